//! The Fréchet distance between two tracks.

use super::obstacle::Obstacles;
use super::opening::Opening;
use super::{free_space, sparse};
use crate::frechet::{Bounds, Line, Narrowing, Probe, Stopped, Verdict, Watch, padded};
use crate::geometry::Point;
use crate::geometry::vector::max;
use crate::index::spine::Track;
use crate::thresholds::{EDGES_A_SAMPLE, FEWER_ROWS, MANY_ROWS, SAMPLES_A_ROW};

/// Two tracks, in the roles that make a decision cheapest.
pub(crate) struct Pair<'p, 'a, const N: usize> {
    pub(super) track: &'p Track<'a, N>,
    pub(super) rows: &'p Track<'a, N>,
    /// Where the two are within a leash, both lie within that leash of either, so one's scale serves.
    pub(super) scale: f64,
    /// Whether it is part of a longer pair's walk, and so must not start one of its own.
    pub(super) is_detour: bool,
}

impl<'p, 'a, const N: usize> Pair<'p, 'a, N> {
    pub fn new(a: &'p Track<'a, N>, b: &'p Track<'a, N>) -> Self {
        Pair::with_scale(a, b, if a.edges >= b.edges { b } else { a }.scale())
    }

    /// As `new`, given the largest coordinate of either track.
    #[inline]
    pub fn with_scale(a: &'p Track<'a, N>, b: &'p Track<'a, N>, scale: f64) -> Self {
        let (track, rows) = if a.edges >= b.edges { (a, b) } else { (b, a) };
        Pair { track, rows, scale, is_detour: false }
    }

    /// Bounds within `1 + eps` and `true`, or those reached when the watch ran out and `false`.
    pub fn measure(&self, known: Bounds, eps: f64, watch: &Watch<'_>) -> (Bounds, bool) {
        self.measure_with(known, eps, watch, || None)
    }

    /// The same, where `indexed` may give both tracks with their trees. It is only asked if decisions are needed.
    #[inline]
    pub fn measure_with(
        &self,
        known: Bounds,
        eps: f64,
        watch: &Watch<'_>,
        indexed: impl FnOnce() -> Option<(Track<'a, N>, Track<'a, N>)>,
    ) -> (Bounds, bool) {
        let (bounds, is_complete) = if self.rows.edges == 1 {
            (self.track.distance_to_segment(self.rows.head, self.rows.tail, eps), true)
        } else {
            let floor = known.and(Bounds::at_least(self.track.end_gap(self.rows.head, self.rows.tail)));
            let opening = self.open(floor, eps, watch).unwrap_or(Opening { bounds: floor, is_close: false });
            self.confirm(opening.bounds.beyond(known));
            if opening.bounds.upper.is_finite() && opening.bounds.is_within(eps, self.scale) {
                (opening.bounds, true)
            } else {
                let (a, b) = indexed().unwrap_or((*self.track, *self.rows));
                Pair::with_scale(&a, &b, self.scale).narrow(opening, eps, watch)
            }
        };
        self.confirm(bounds.beyond(known));
        (bounds, is_complete)
    }

    /// Whether the distance is at most `limit`.
    pub fn within(&self, limit: f64, watch: &Watch<'_>) -> Result<bool, Stopped> {
        let is_within = self.decide(limit, watch)?;
        self.confirm(if is_within { Bounds::at_most(limit) } else { Bounds::at_least(limit) });
        Ok(is_within)
    }

    /// In a trial, holds `bounds` against the decision that reads every edge.
    #[inline]
    pub fn confirm(&self, bounds: Bounds) {
        bounds.confirm(
            || max(self.track.scale(), self.rows.scale()),
            |radius| free_space::decide(&self.track.without_tree(), self.rows, radius, &Watch::default()),
        );
    }

    fn narrow(
        &self,
        Opening { mut bounds, is_close }: Opening,
        eps: f64,
        watch: &Watch<'_>,
    ) -> (Bounds, bool) {
        if !is_close && (!self.is_short() || bounds.upper == f64::INFINITY) {
            let rough = self.rough();
            self.confirm(rough);
            bounds = bounds.and(rough);
        }
        let mut search = Narrowing::new(bounds, eps, self.scale);
        if is_close {
            search.descend(max(eps, 1e-3));
        } else if !bounds.is_within(eps, self.scale)
            && let Some(estimate) = self.estimate(bounds.lower, eps, watch)
        {
            search.expect(estimate);
        }
        // A refusal after thinning proves nothing, but is mostly right. So the first search believes it, and a second confirms it.
        for is_sparse in [!self.is_even(), false] {
            let outcome = search.run(|probe| {
                let (verdict, proved) = self.probe(probe, !is_close, is_sparse, watch)?;
                self.confirm(proved);
                bounds = bounds.and(proved);
                Ok(verdict)
            });
            if outcome.is_err() || bounds == search.bounds {
                return (bounds, outcome.is_ok());
            }
            search = Narrowing::new(bounds, eps, self.scale);
            search.bisect();
            search.descend(eps);
        }
        (bounds, true)
    }

    fn decide(&self, limit: f64, watch: &Watch<'_>) -> Result<bool, Stopped> {
        let radius = padded(limit, self.scale);
        if self.track.end_gap(self.rows.head, self.rows.tail) > radius {
            return Ok(false);
        }
        if self.rows.edges == 1 {
            let line = Line::new(self.rows.head, self.rows.tail);
            return Ok(self.track.reach(1..self.track.edges, &line, radius) == self.track.edges);
        }
        if let Some(is_within) = self.quick_decision(radius, true) {
            return Ok(is_within);
        }
        let mut tolerance = limit / 8.0;
        while let Some((points, error)) = self.coarse_rows(tolerance) {
            let rows = Track::plain(&points);
            if !free_space::decide(self.track, &rows, radius + error, watch)? {
                return Ok(false);
            } else if error == 0.0 || free_space::decide(self.track, &rows, radius - error, watch)? {
                return Ok(true);
            }
            tolerance = error / 8.0;
        }
        if !self.is_even()
            && let Some(is_within) =
                sparse::decide(self.track, self.rows, radius, watch, &mut Obstacles::new(false))?
        {
            return Ok(is_within);
        }
        free_space::decide(self.track, self.rows, radius, watch)
    }

    /// For a long track against few rows, the distance of a sample of its vertices. It proves nothing,
    /// but saves most of the probes.
    fn estimate(&self, floor: f64, eps: f64, watch: &Watch<'_>) -> Option<f64> {
        let (edges, count) = (self.track.edges, SAMPLES_A_ROW.get() * self.rows.edges);
        if edges < EDGES_A_SAMPLE.get() * count {
            return None;
        }
        SAMPLES_A_ROW.passed();
        EDGES_A_SAMPLE.passed();
        let sample: Vec<Point<N>> = (0..=count)
            .map(|rank| self.track.vertex((edges as u64 * rank as u64 / count as u64) as usize))
            .collect();
        let (sample, known) = (Track::plain(&sample), Bounds::at_least(floor));
        Some(
            Pair::with_scale(&sample, self.rows, self.scale)
                .measure(known, Narrowing::leeway(eps) / 2.0, watch)
                .0
                .lower,
        )
    }

    /// Bounds from each curve's distance to one spine.
    pub fn rough(&self) -> Bounds {
        let to_spine = |track: &Track<'a, N>| track.distance_to_segment(self.rows.head, self.rows.tail, 0.25);
        let (a, b) = (to_spine(self.track), to_spine(self.rows));
        Bounds { lower: max(max(a.lower - b.upper, b.lower - a.upper), 0.0), upper: a.upper + b.upper }
    }

    fn coarse_rows(&self, tolerance: f64) -> Option<(Vec<Point<N>>, f64)> {
        if self.rows.edges < MANY_ROWS.get() {
            return None;
        }
        MANY_ROWS.passed();
        self.rows.coarsened(tolerance, self.rows.edges / FEWER_ROWS.get()).inspect(|_| FEWER_ROWS.passed())
    }

    /// A verdict, and what it proves. That is less only after thinning.
    fn probe(
        &self,
        Probe { limit, tolerance, wants_hint }: Probe,
        may_walk: bool,
        is_sparse: bool,
        watch: &Watch<'_>,
    ) -> Result<(Verdict, Bounds), Stopped> {
        let accepted = Ok((Verdict::AtMost(limit), Bounds::at_most(limit)));
        match self.quick_decision(padded(limit, self.scale), may_walk) {
            Some(true) => return accepted,
            // Close to the answer, a real refusal is worth more for its hint.
            Some(false) if !wants_hint => {
                return Ok((Verdict::AtLeast { lower: limit, hint: None }, Bounds::at_least(limit)));
            }
            _ => {}
        }
        let coarse = self.coarse_rows(tolerance);
        let (rows, error) =
            coarse.as_ref().map_or((*self.rows, 0.0), |(points, error)| (Track::plain(points), *error));
        let radius = padded(limit - error, self.scale);
        let mut obstacles = Obstacles::new(error == 0.0 && wants_hint);
        let outcome = match is_sparse {
            true => sparse::decide(self.track, &rows, radius, watch, &mut obstacles)?,
            false => Some(free_space::decide_noting(self.track, &rows, radius, watch, &mut obstacles)?),
        };
        if outcome == Some(true) {
            return accepted;
        }
        let witness = obstacles.witness(self.track, &rows, error, limit);
        let lower = max(limit - 2.0 * error, witness);
        let verdict = Verdict::AtLeast { lower, hint: obstacles.hint(self.track, &rows, radius) };
        Ok((verdict, Bounds::at_least(if outcome.is_some() { lower } else { witness })))
    }
}
