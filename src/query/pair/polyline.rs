//! The Fréchet distance between two tracks.

use super::free_space;
use super::obstacle::Obstacles;
use crate::frechet::quick::{self, Widest};
use crate::frechet::{Bounds, Line, Narrowing, Probe, Stopped, Verdict, Watch, padded};
use crate::geometry::vector::max;
use crate::geometry::{Point, Points};
use crate::index::spine::Track;
use crate::thresholds::{EDGES_A_SAMPLE, FEWER_ROWS, MANY_ROWS, SAMPLES_A_ROW, SHORT, SHORT_A_ROW};

/// Two tracks, in the roles that make a decision cheapest.
pub(crate) struct Pair<'p, 'a, const N: usize> {
    track: &'p Track<'a, N>,
    rows: &'p Track<'a, N>,
    /// Where the two are within a leash, both lie within that leash of either, so one's scale serves.
    scale: f64,
}

impl<'p, 'a, const N: usize> Pair<'p, 'a, N> {
    pub fn new(a: &'p Track<'a, N>, b: &'p Track<'a, N>) -> Self {
        Pair::with_scale(a, b, if a.edges >= b.edges { b } else { a }.scale())
    }

    /// As `new`, given the largest coordinate of either track.
    #[inline]
    pub fn with_scale(a: &'p Track<'a, N>, b: &'p Track<'a, N>, scale: f64) -> Self {
        if a.edges >= b.edges { Pair { track: a, rows: b, scale } } else { Pair { track: b, rows: a, scale } }
    }

    /// Bounds within `1 + eps` and `true`, or those reached when the watch ran out and `false`.
    pub fn measure(&self, known: Bounds, eps: f64, watch: &Watch<'_>) -> (Bounds, bool) {
        let (bounds, is_complete) = self.narrow(known, eps, watch);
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

    fn narrow(&self, known: Bounds, eps: f64, watch: &Watch<'_>) -> (Bounds, bool) {
        if self.rows.edges == 1 {
            return (self.track.distance_to_segment(self.rows.head, self.rows.tail, eps), true);
        }
        let ends = Bounds::at_least(self.track.end_gap(self.rows.head, self.rows.tail));
        let known = known.and(ends);
        let first = self.quick_bounds(known.lower).unwrap_or_else(|| self.rough());
        self.confirm(first.beyond(known));
        let mut search = Narrowing::new(known.and(first), eps, self.scale);
        if !search.bounds.is_within(eps, self.scale)
            && let Some(estimate) = self.estimate(search.bounds.lower, eps, watch)
        {
            search.expect(estimate);
        }
        let probe = |probe| self.probe(probe, watch).inspect(|verdict| self.confirm(verdict.bounds()));
        let is_complete = search.run(probe).is_ok();
        (search.bounds, is_complete)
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
        if let Some(is_within) = self.quick_decision(radius) {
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
        free_space::decide(self.track, self.rows, radius, watch)
    }

    /// The vertices of both tracks, if a pass over them is cheap.
    #[inline]
    fn vertices(&self) -> Option<(Points<'a, N>, Points<'a, N>)> {
        if self.track.edges > SHORT.get() {
            SHORT.passed();
            return None;
        } else if self.track.edges > SHORT_A_ROW.get() * self.rows.edges {
            SHORT_A_ROW.passed();
            return None;
        }
        self.track.inner_points().zip(self.rows.inner_points())
    }

    /// For tracks whose ends are within `radius`.
    #[inline]
    fn quick_decision(&self, radius: f64) -> Option<bool> {
        let ((track, rows), radius2) = (self.vertices()?, radius * radius);
        if quick::walk(track, rows, 0.9 * radius2, radius2).gap2 <= radius2 {
            Some(true)
        } else if quick::refutes(rows, self.track.outer_points(), radius2)
            || quick::refutes(track, self.rows.outer_points(), radius2)
        {
            Some(false)
        } else {
            (quick::leads(track, rows, radius2) || quick::leads(rows, track, radius2)).then_some(true)
        }
    }

    /// The width of a greedy walk, and witnesses from where it is widest. `floor` is no less than the
    /// distance between the ends.
    fn quick_bounds(&self, floor: f64) -> Option<Bounds> {
        let (track, rows) = self.vertices()?;
        let Widest { gap2, vertices: [on_track, on_rows] } =
            quick::walk(track, rows, floor * floor, f64::INFINITY);
        if gap2 <= floor * floor {
            return Some(Bounds::exactly(floor));
        }
        Some(Bounds {
            lower: max(self.track.gap_to(rows.get(on_rows)), self.rows.gap_to(track.get(on_track))),
            upper: gap2.sqrt(),
        })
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

    fn probe(
        &self,
        Probe { limit, tolerance, wants_hint }: Probe,
        watch: &Watch<'_>,
    ) -> Result<Verdict, Stopped> {
        match self.quick_decision(padded(limit, self.scale)) {
            Some(true) => return Ok(Verdict::AtMost(limit)),
            // Close to the answer, a real refusal is worth more for its hint.
            Some(false) if !wants_hint => return Ok(Verdict::AtLeast { lower: limit, hint: None }),
            _ => {}
        }
        let coarse = self.coarse_rows(tolerance);
        let (rows, error) =
            coarse.as_ref().map_or((*self.rows, 0.0), |(points, error)| (Track::plain(points), *error));
        let radius = padded(limit - error, self.scale);
        let mut obstacles = Obstacles::new(error == 0.0 && wants_hint);
        if free_space::decide_noting(self.track, &rows, radius, watch, &mut obstacles)? {
            return Ok(Verdict::AtMost(limit));
        }
        let lower = max(limit - 2.0 * error, obstacles.witness(self.track, &rows, error, limit));
        Ok(Verdict::AtLeast { lower, hint: obstacles.hint(self.track, &rows, radius) })
    }
}
