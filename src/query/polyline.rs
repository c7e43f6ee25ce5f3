//! The Fréchet distance between two tracks.

use super::free_space::{self, Stuck};
use crate::frechet::{Bounds, Line, Narrowing, Stopped, Verdict, Watch, padded};
use crate::geometry::Point;
use crate::geometry::vector::max;
use crate::index::spine::Track;

/// With fewer rows than this, simplifying them costs more than it saves.
const MANY_ROWS: usize = 512;

/// Two tracks, in the roles that make a decision cheapest.
pub(super) struct Pair<'p, 'a, const N: usize> {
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
        if self.rows.edges == 1 {
            return (self.track.distance_to_segment(self.rows.head, self.rows.tail, eps), true);
        }
        let ends: Bounds = Bounds::at_least(self.track.end_gap(self.rows.head, self.rows.tail));
        let mut search: Narrowing = Narrowing::new(known.and(ends), eps, self.scale);
        let outcome: Result<Bounds, Stopped> = search.run(|probe, bounds| {
            let verdict: Verdict = self.probe(probe, (probe - bounds.lower) / 4.0, watch)?;
            if matches!(verdict, Verdict::AtLeast(_)) && bounds.upper.is_infinite() {
                *bounds = bounds.and(self.rough());
            }
            Ok(verdict)
        });
        outcome.map_or_else(|Stopped| (search.bounds.and(self.rough()), false), |bounds| (bounds, true))
    }

    /// Whether the distance is at most `limit`.
    pub fn within(&self, limit: f64, watch: &Watch<'_>) -> Result<bool, Stopped> {
        let radius: f64 = padded(limit, self.scale);
        if self.track.end_gap(self.rows.head, self.rows.tail) > radius {
            return Ok(false);
        }
        if self.rows.edges == 1 {
            let line: Line<N> = Line::new(self.rows.head, self.rows.tail);
            return Ok(self.track.reach(1..self.track.edges, &line, radius) == self.track.edges);
        }
        let mut tolerance: f64 = limit / 8.0;
        while let Some((points, error)) = self.coarse_rows(tolerance) {
            let rows: Track<'_, N> = Track::plain(&points);
            if free_space::decide(self.track, &rows, radius + error, watch)?.is_some() {
                return Ok(false);
            } else if error == 0.0 || free_space::decide(self.track, &rows, radius - error, watch)?.is_none()
            {
                return Ok(true);
            }
            tolerance = error / 8.0;
        }
        Ok(free_space::decide(self.track, self.rows, radius, watch)?.is_none())
    }

    /// Bounds from each curve's distance to one spine.
    fn rough(&self) -> Bounds {
        let to_spine = |track: &Track<'a, N>| track.distance_to_segment(self.rows.head, self.rows.tail, 0.25);
        let (a, b): (Bounds, Bounds) = (to_spine(self.track), to_spine(self.rows));
        Bounds { lower: max(max(a.lower - b.upper, b.lower - a.upper), 0.0), upper: a.upper + b.upper }
    }

    fn coarse_rows(&self, tolerance: f64) -> Option<(Vec<Point<N>>, f64)> {
        if self.rows.edges < MANY_ROWS { None } else { self.rows.coarsened(tolerance, self.rows.edges / 3) }
    }

    /// Decides `limit`. A refusal may fall short of it by twice `tolerance`.
    fn probe(&self, limit: f64, tolerance: f64, watch: &Watch<'_>) -> Result<Verdict, Stopped> {
        let coarse: Option<(Vec<Point<N>>, f64)> = self.coarse_rows(tolerance);
        let (rows, error): (Track<'_, N>, f64) =
            coarse.as_ref().map_or((*self.rows, 0.0), |(points, error)| (Track::plain(points), *error));
        Ok(match free_space::decide(self.track, &rows, padded(limit - error, self.scale), watch)? {
            None => Verdict::AtMost(limit),
            Some(stuck) => Verdict::AtLeast(max(limit - 2.0 * error, self.witness(&rows, stuck, limit))),
        })
    }

    /// A lower bound from where a decision failed: the distance of a vertex from the whole other curve.
    fn witness(&self, rows: &Track<'_, N>, stuck: Stuck, limit: f64) -> f64 {
        let of_rows: f64 = summit(rows, stuck.vertex, self.track, limit);
        if of_rows > limit {
            of_rows
        } else {
            max(of_rows, summit(self.track, stuck.blocker, self.rows, limit))
        }
    }
}

/// The distance from `other` of a vertex of `walker`. If that is over `limit`, the vertices after it
/// are often farther still, so this climbs to a local maximum.
pub(super) fn summit<const N: usize>(
    walker: &Track<'_, N>,
    mut vertex: usize,
    other: &Track<'_, N>,
    limit: f64,
) -> f64 {
    let mut height: f64 = other.gap_to(walker.vertex(vertex));
    let mut stride: usize = usize::from(height > limit);
    let mut climbing: bool = true;
    while stride > 0 {
        let ahead: f64 = other.gap_to(walker.vertex(walker.edges.min(vertex + stride)));
        if ahead > height {
            (height, vertex) = (ahead, vertex + stride);
        } else {
            climbing = false;
        }
        stride = if climbing { stride * 2 } else { stride / 2 };
    }
    height
}
