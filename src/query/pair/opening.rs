//! What passes over the vertices can say about a pair, before any decision.

use super::polyline::Pair;
use crate::frechet::quick::{self, Widest};
use crate::frechet::{Bounds, Stopped, Watch, kernel};
use crate::geometry::Points;
use crate::geometry::vector::{gap2, max};
use crate::thresholds::{
    DETOUR_LEASH, DETOUR_ROWS, SHORT, SHORT_A_ROW, TABLE_EDGES, TABLE_LEASH, TABLE_ROWS,
};

/// The first bounds on a distance.
pub(super) struct Opening {
    pub bounds: Bounds,
    /// Whether the upper one is likely to be the answer. No walk from vertex to vertex will do better then.
    pub is_close: bool,
}

impl<'a, const N: usize> Pair<'_, 'a, N> {
    /// `known` has at least the distance of the ends. This needs no tree, and may leave the upper bound infinite.
    pub(super) fn open(&self, mut known: Bounds, eps: f64, watch: &Watch<'_>) -> Result<Opening, Stopped> {
        if self.rows.edges >= DETOUR_ROWS.get()
            && !self.is_detour
            && self.is_even()
            && !self.is_dense(known.lower, DETOUR_LEASH.get())
        {
            DETOUR_ROWS.passed();
            let found = self.by_detours(known.lower, eps, watch)?;
            known = known.and(found);
            if found.upper.is_finite() {
                return Ok(Opening { bounds: known, is_close: true });
            }
        }
        let Some((track, rows)) = self.few_vertices() else {
            return Ok(Opening { bounds: known, is_close: false });
        };
        let floor2 = known.lower * known.lower;
        if self.track.edges <= TABLE_EDGES.get()
            && self.rows.edges >= TABLE_ROWS.get()
            && self.is_dense(known.lower, TABLE_LEASH.get())
        {
            TABLE_EDGES.passed();
            TABLE_ROWS.passed();
            TABLE_LEASH.passed();
            // The ends often decide, and then the walk that proves it is easily found.
            let is_enough =
                starts_within(track, rows, floor2) && quick::leaps(track, rows, floor2 * (1.0 + 1e-15));
            let upper = if is_enough {
                known.lower
            } else {
                max(kernel::discrete(track, rows, known.lower), known.lower)
            };
            return Ok(Opening { bounds: known.and(Bounds::at_most(upper)), is_close: upper.is_finite() });
        }
        // Where a greedy walk is widest, either vertex may be far from all of the other curve.
        let Widest { gap2, vertices: [on_track, on_rows] } = quick::walk(track, rows, floor2);
        let found = match gap2 <= floor2 {
            true => Bounds::exactly(known.lower),
            false => Bounds {
                lower: max(self.track.gap_to(rows.get(on_rows)), self.rows.gap_to(track.get(on_track))),
                upper: gap2.sqrt(),
            },
        };
        Ok(Opening { bounds: known.and(found), is_close: false })
    }

    /// For tracks whose ends are within `radius`. Walks are only tried if one `may_walk`.
    #[inline]
    pub(super) fn quick_decision(&self, radius: f64, may_walk: bool) -> Option<bool> {
        let ((track, rows), radius2) = (self.few_vertices()?, radius * radius);
        let may_walk = may_walk && starts_within(track, rows, radius2);
        if may_walk
            && quick::stride(track, rows, [0, 0], radius2, |_, _| ()) == [track.len() - 1, rows.len() - 1]
        {
            Some(true)
        } else if quick::refutes(rows, self.track.outer_points(), radius2)
            || quick::refutes(track, self.rows.outer_points(), radius2)
        {
            Some(false)
        } else {
            (may_walk && self.is_dense(radius, TABLE_LEASH.get()) && quick::leaps(track, rows, radius2))
                .then_some(true)
        }
    }

    /// The vertices of both tracks, if a pass over them is cheap.
    #[inline]
    fn few_vertices(&self) -> Option<(Points<'a, N>, Points<'a, N>)> {
        self.is_short().then(|| self.track.inner_points().zip(self.rows.inner_points()))?
    }

    #[inline]
    pub(super) fn is_short(&self) -> bool {
        if self.track.edges > SHORT.get() {
            SHORT.passed();
            return false;
        }
        self.is_even()
    }

    /// Whether the track has few edges for each row.
    #[inline]
    pub(super) fn is_even(&self) -> bool {
        let is_even = self.track.edges <= SHORT_A_ROW.get() * self.rows.edges;
        if !is_even {
            SHORT_A_ROW.passed();
        }
        is_even
    }

    /// Whether `leash` is over `count` times the usual edge, by a sample.
    pub(super) fn is_dense(&self, leash: f64, count: usize) -> bool {
        let mut sum2 = 0.0;
        for points in [self.track.outer_points(), self.rows.outer_points()] {
            let last = points.len() - 1;
            for edge in [last / 8, last / 8 * 3, last / 2, last / 8 * 7] {
                sum2 += gap2(points.get(edge), points.get(last.min(edge + 1)));
            }
        }
        sum2 * (count * count) as f64 / 8.0 < leash * leash
    }
}

/// A track that starts inside an edge has another first vertex than its head.
#[inline]
fn starts_within<const N: usize>(a: Points<'_, N>, b: Points<'_, N>, radius2: f64) -> bool {
    gap2(a.get(0), b.get(0)) <= radius2 * (1.0 + 1e-15)
}
