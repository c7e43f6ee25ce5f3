//! The stretch of one track that is closest to a query.
//!
//! This is the free-space decision with a free start and a free end: it sets out from every run near
//! the query's first vertex, which the spine tree finds without reading the rest of the track.

use crate::frechet::{Bounds, Narrowing, Probe, Stopped, Verdict, Watch, padded, roomy};
use crate::geometry::Point;
use crate::geometry::vector::max;
use crate::index::spine::{Run, Spot, Track};
use crate::query::pair::free_space::{self, Front};
use crate::query::pair::obstacle::Obstacles;
use crate::query::pair::polyline::Pair;
use crate::trial;

/// A way along the track: the run it starts in, and the run it ends in.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    start: Run,
    pub end: Run,
}

#[derive(Clone, Copy)]
pub(super) struct Locating<'l, 'a, const N: usize> {
    pub track: Track<'a, N>,
    pub query: &'l Track<'a, N>,
    /// Only a passage whose last run reaches this edge counts.
    pub least_end: usize,
    pub scale: f64,
    pub watch: &'l Watch<'l>,
}

/// A stretch of the whole curve, with bounds on its distance.
pub(super) type Located = (Bounds, [Spot; 2]);

impl<'l, 'a, const N: usize> Locating<'l, 'a, N> {
    pub fn new(track: Track<'a, N>, query: &'l Track<'a, N>, query_scale: f64, watch: &'l Watch<'l>) -> Self {
        Locating { track, query, least_end: 0, scale: track.scale_beside(query_scale), watch }
    }

    /// The same search between two spots of the whole curve, for stretches that go on to `end`.
    pub fn between(&self, from: Spot, to: Spot, end: Spot) -> Self {
        let track = Track::new(self.track.tree, from, to);
        Locating { track, least_end: end.edge.saturating_sub(track.base).min(track.edges - 1), ..*self }
    }

    /// The runs of the track within `radius` of a point.
    pub fn visits(&self, point: Point<N>, radius: f64) -> Result<Vec<Run>, Stopped> {
        let mut runs = Vec::new();
        self.track.runs_near(0..self.track.edges, point, radius, 0, &mut runs);
        self.watch.scan(self.track.edges).map(|()| runs)
    }

    /// The passage from one of `starts` that ends first, on edge `least_end` or later.
    pub fn passage(
        &self,
        starts: &[Run],
        least_end: usize,
        radius: f64,
        obstacles: &mut Obstacles,
    ) -> Result<Option<Passage>, Stopped> {
        Front::with(|front| {
            front.runs.clear();
            front.runs.extend(starts.iter().enumerate().map(|(tag, run)| Run { tag, ..*run }));
            front.follow(&self.track, self.query, radius, self.watch, obstacles)?;
            Ok(front
                .runs
                .iter()
                .find(|run| run.last >= least_end)
                .map(|&end| Passage { start: starts[end.tag], end }))
        })
    }

    fn decide(&self, radius: f64, obstacles: &mut Obstacles) -> Result<Option<Passage>, Stopped> {
        self.passage(&self.visits(self.query.head, radius)?, self.least_end, radius, obstacles)
    }

    pub fn is_within(&self, limit: f64) -> Result<bool, Stopped> {
        Ok(self.decide(padded(limit, self.scale), &mut Obstacles::new(false))?.is_some())
    }

    /// The ends, on the whole curve, of some stretch within `radius`.
    pub fn any(&self, radius: f64) -> Result<Option<[Spot; 2]>, Stopped> {
        let Some(passage) = self.decide(radius, &mut Obstacles::new(false))? else { return Ok(None) };
        let ends = self.ends(passage, radius)?;
        if trial::is_running() {
            Pair::new(&self.track.part(ends[0], ends[1]), self.query).confirm(Bounds::at_most(radius));
        }
        Ok(Some(ends.map(|spot| self.track.on_curve(spot))))
    }

    /// The closest stretch, within `1 + eps`.
    pub fn closest(&self, known: Bounds, eps: f64) -> Result<Located, Stopped> {
        let (spot, head_gap2) = self.track.nearest(0..self.track.edges, self.query.head);
        // Until a passage is found, the stretch is a single point.
        let mut best: Option<(Passage, f64)> = None;
        if known.upper.is_finite() {
            let radius = roomy(known.upper, self.scale);
            best = self.decide(radius, &mut Obstacles::new(false))?.map(|passage| (passage, radius));
        }
        let point = self.track.point(spot);
        let upper = if best.is_some() {
            known.upper
        } else {
            self.query.distance_to_segment(point, point, 0.0).upper
        };
        let lower = max(known.lower, max(head_gap2.sqrt(), self.track.gap_to(self.query.tail)));
        let bounds = Narrowing::new(Bounds::at_least(lower).and(Bounds::at_most(upper)), eps, self.scale)
            .sharpened()
            .run(|Probe { limit: probe, wants_hint, .. }| {
                let (radius, mut obstacles) = (padded(probe, self.scale), Obstacles::new(wants_hint));
                if let Some(passage) = self.decide(radius, &mut obstacles)? {
                    best = Some((passage, radius));
                    return Ok(Verdict::AtMost(probe));
                }
                let lower = max(probe, obstacles.witness_on_rows(&self.track, self.query, probe));
                self.confirm(Bounds::at_least(lower));
                Ok(Verdict::AtLeast { lower, hint: obstacles.hint(&self.track, self.query, radius) })
            })?;
        let ends = best.map_or(Ok([spot; 2]), |(passage, radius)| self.ends(passage, radius))?;
        self.confirm(bounds);
        if trial::is_running() {
            Pair::new(&self.track.part(ends[0], ends[1]), self.query).confirm(Bounds::at_most(bounds.upper));
        }
        Ok((bounds, ends.map(|spot| self.track.on_curve(spot))))
    }

    /// In a trial, holds `bounds` against the decision that reads every edge.
    fn confirm(&self, bounds: Bounds) {
        bounds.confirm(
            || self.scale,
            |radius| {
                let plain = Locating { track: self.track.without_tree(), ..*self };
                Ok(plain.decide(radius, &mut Obstacles::new(false))?.is_some())
            },
        );
    }

    /// The ends of a passage, as near to the query's as the radius allows.
    fn ends(&self, Passage { start, end }: Passage, radius: f64) -> Result<[Spot; 2], Stopped> {
        let nearest = |run: Run, point: Point<N>| {
            self.track.nearest(run.start.edge..run.last + 1, point).0.later(run.start)
        };
        // Ending later in the same run is always possible; starting later is not.
        let to =
            nearest(Run { start: end.start.later(Spot::vertex(self.least_end)), ..end }, self.query.tail);
        let from = nearest(start, self.query.head).earlier(to);
        let holds = free_space::decide(&self.track.part(from, to), self.query, radius, self.watch)?;
        Ok([if holds { from } else { start.start }, to])
    }
}
