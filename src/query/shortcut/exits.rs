//! The places from which the rest of a route can still be finished.
//!
//! Where the whole curve keeps coming back, a changed front neither dies out nor catches up with the unchanged front, so every test
//! of a change would walk to the end of the route. One walk backwards answers all those tests at their first stop.

use std::collections::HashMap;

use super::problem::Problem;
use crate::frechet::{Stopped, Watch};
use crate::geometry::Points;
use crate::index::spine::{self, SpineTree, Spot, Track};
use crate::query::pair::free_space::Front;
use crate::thresholds::HELD_RUNS;

/// For some stops that follow a dropped run, the stretches of the whole curve from which the route can be finished, in order. Each
/// stretch has its first edge and its last spot.
#[derive(Default)]
pub(super) struct Exits(HashMap<usize, Vec<(usize, Spot)>>);

impl Exits {
    /// `backwards` is the rest of a route, from its last stop on.
    pub fn new<const N: usize>(
        problem: &Problem<'_, N>,
        backwards: &[usize],
        radius: f64,
        watch: &Watch<'_>,
    ) -> Result<Exits, Stopped> {
        let (points, last) = (Vec::from_iter(problem.whole.vertices().rev()), problem.whole.edges - 1);
        let spines = spine::build_until(points.as_flattened(), N, 1, watch.deadline())?;
        let whole = Track::between(SpineTree::new(Points::of(&points), &spines), 0, last + 1);
        let (mut exits, mut front, mut leg, mut held) = (Exits::default(), Front::default(), Vec::new(), 0);
        for (rank, &stop) in backwards.iter().enumerate() {
            if rank == 0 {
                front.start(&whole, problem.cut.point(stop), radius);
            } else {
                // A geodesic is divided from its start, so that both directions see the same chords.
                leg.clear();
                leg.push(problem.cut.point(stop));
                problem.cut.leg(stop, backwards[rank - 1], |point, _| (leg.push(point), true).1);
                for &[end, start] in leg.array_windows().rev() {
                    front.cross(&whole, start, end, radius, watch)?;
                }
            }
            let follows_gap = backwards.get(rank + 1).is_none_or(|&before| before + 1 < stop);
            // The memory is shared out evenly along the route.
            if follows_gap && held / (rank + 1) <= HELD_RUNS.get() / backwards.len() {
                held += front.runs.len();
                let turned = front.runs.iter().rev().map(|run| {
                    (
                        last - run.last,
                        Spot { edge: last - run.start.edge, fraction: 1.0 - run.start.fraction },
                    )
                });
                exits.0.insert(stop, turned.collect());
            }
        }
        Ok(exits)
    }

    /// Whether the route can be finished from a front at `stop`, if that is known.
    pub fn is_open(&self, stop: usize, front: &Front) -> Option<bool> {
        let mut exits = self.0.get(&stop)?.iter().peekable();
        // An edge has one free interval, so two stretches that share an edge are parts of one free run.
        Some(front.runs.iter().any(|run| {
            while exits.next_if(|(_, end)| *end < run.start).is_some() {}
            exits.peek().is_some_and(|(first, _)| *first <= run.last)
        }))
    }
}
