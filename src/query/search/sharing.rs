//! The longest stretch of a query that is within a distance of some stretch of a track.
//!
//! A part of a shared stretch is shared too, so the farthest mark that can be reached never falls as the start moves on. The
//! reach from the end of a range of starts therefore bounds that of them all. Ranges are halved,
//! the most promising first, until none can gain more than the tolerance.

use std::collections::{BinaryHeap, HashMap};

use super::tape::Tape;
use crate::frechet::{Stopped, Watch};
use crate::geometry::Point;
use crate::geometry::vector::{max, min};
use crate::index::spine::{Run, Track};
use crate::query::pair::free_space::Front;

/// Marks are found to this share of the distance,
const GRAIN: f64 = 1.0 / 64.0;
/// but no closer than this share of the tape's length, which is a few times their rounding.
const FINEST_MARK: f64 = 1e-15;
/// A search ends once it has tried this many starts near the track, and this many more for each edge of the query. A query that
/// runs against the track is near it everywhere and follows it nowhere, which at a tiny distance would take for ever to prove.
/// Starts that are far from the track, as on the way to an outlier, do not count.
const PATIENCE: (usize, usize) = (1 << 16, 16);

/// What is known of one start.
#[derive(Clone, Copy)]
struct Reach {
    /// How much farther it is from the track than the distance; 0 if it is near.
    excess: f64,
    /// If it is near: a mark that is reached, and one that none is beyond.
    ends: Option<[f64; 2]>,
}

pub(super) struct Sharing<'s, const N: usize> {
    track: Track<'s, N>,
    tape: &'s Tape<N>,
    radius: f64,
    eps: f64,
    grain: f64,
    watch: &'s Watch<'s>,
    /// By the bits of the start. Searches for further stretches halve the same ranges.
    known: HashMap<u64, Reach>,
}

impl<'s, const N: usize> Sharing<'s, N> {
    pub fn new(track: Track<'s, N>, tape: &'s Tape<N>, radius: f64, eps: f64, watch: &'s Watch<'s>) -> Self {
        let grain = max(min(GRAIN * radius, tape.length()), FINEST_MARK * tape.length());
        Sharing { track, tape, radius, eps, grain, watch, known: HashMap::new() }
    }

    /// The longest shared stretch between two marks, if it has the length `least`.
    pub fn longest(&mut self, [first, last]: [f64; 2], least: f64) -> Result<Option<[f64; 2]>, Stopped> {
        let mut best: Option<[f64; 2]> = None;
        // Each range of starts under the longest that it may hold. Numbers that are not negative sort as their bits do.
        let mut pending: BinaryHeap<(u64, [u64; 2])> = BinaryHeap::new();
        let mut ranges = [Some([first; 2]), Some([0.0, self.tape.length()])];
        let mut patience = PATIENCE.0 + PATIENCE.1 * self.tape.points.len();
        loop {
            for range in ranges.into_iter().flatten() {
                let (from, to) = (max(range[0], first), min(range[1], last));
                if from > to {
                    continue;
                }
                let reach = self.reach(to)?;
                let [reached, limit] =
                    reach.ends.map_or([f64::NEG_INFINITY, to], |ends| ends.map(|end| min(end, last)));
                if reached - to >= least && best.is_none_or(|[start, end]| reached - to > end - start) {
                    best = Some([to, reached]);
                }
                // The query is far for this long before a far start, and so earlier stretches have ended by then.
                let limit = limit - reach.excess;
                patience = patience.saturating_sub(usize::from(reach.ends.is_some()));
                if patience > 0 && to - from > self.grain && limit - from >= least {
                    pending.push(((limit - from).abs().to_bits(), range.map(f64::to_bits)));
                }
            }
            self.watch.spend(4)?;
            let enough = best.map_or(-1.0, |[start, end]| {
                end - start + max(self.radius, min(self.eps, 1.0) * (end - start)) / 4.0
            });
            let Some((_, range)) = pending.pop().filter(|(most, _)| f64::from_bits(*most) > enough) else {
                return Ok(best);
            };
            let [from, to] = range.map(f64::from_bits);
            ranges = [Some([from, from.midpoint(to)]), Some([from.midpoint(to), to])];
        }
    }

    fn reach(&mut self, start: f64) -> Result<Reach, Stopped> {
        if let Some(&known) = self.known.get(&start.to_bits()) {
            return Ok(known);
        }
        let point = self.tape.point(start);
        self.watch.scan(self.track.edges)?;
        let reach = Front::with(|front| {
            front.runs.clear();
            self.track.runs_near(0..self.track.edges, point, self.radius, 0, &mut front.runs);
            if front.runs.is_empty() {
                return Ok(Reach {
                    excess: max(0.999 * self.track.gap_to(point) - self.radius, 0.0),
                    ends: None,
                });
            }
            Ok(Reach { excess: 0.0, ends: Some(self.follow(front, start)?) })
        })?;
        self.known.insert(start.to_bits(), reach);
        Ok(reach)
    }

    /// Takes a front on from a mark until it dies out, and narrows down where on that edge it does.
    fn follow(&self, front: &mut Front, start: f64) -> Result<[f64; 2], Stopped> {
        let (mut mark, mut point, mut before): (f64, Point<N>, Vec<Run>) =
            (start, self.tape.point(start), Vec::new());
        for vertex in self.tape.spot(start).edge + 1..self.tape.points.len() {
            before.clone_from(&front.runs);
            front.cross(&self.track, point, self.tape.points[vertex], self.radius, self.watch)?;
            if !front.runs.is_empty() {
                (mark, point) = (self.tape.marks[vertex], self.tape.points[vertex]);
                continue;
            }
            let [mut reached, mut limit] = [mark, self.tape.marks[vertex]];
            while limit - reached > self.grain {
                let middle = reached.midpoint(limit);
                front.runs.clone_from(&before);
                front.cross(&self.track, point, self.tape.point(middle), self.radius, self.watch)?;
                *if front.runs.is_empty() { &mut limit } else { &mut reached } = middle;
            }
            return Ok([reached, limit]);
        }
        Ok([self.tape.length(); 2])
    }
}
