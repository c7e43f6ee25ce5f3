//! Which shortcut distance is meant, and how a search asks for it.

use super::problem::Problem;
use super::solve::Solution;
use super::{solve, surface};
use crate::frechet::{Bounds, Stopped, Watch};
use crate::query::globe::Pieces;
use crate::query::stops::Stops;
use crate::query::{Method, Subcurve};

/// Which of the two curves may skip vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cut {
    /// The query.
    #[default]
    Query,
    /// The curve that is being asked about.
    Stored,
}

/// Which shortcut distance is meant.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    pub cut: Cut,
    pub max_shortcuts: Option<usize>,
    pub trim: bool,
}

impl Rules {
    /// Turns a pair for the curve and the query into one for the whole and the cut side, and back.
    pub(super) fn by_role<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        if self.cut == Cut::Query { [first, second] } else { [second, first] }
    }

    /// Does `work` on the problem, and on the pieces of the whole curve if that had to be divided.
    pub(super) fn with_problem<const N: usize, R>(
        self,
        curve: &Subcurve<'_>,
        query: &Subcurve<'_>,
        watch: &Watch<'_>,
        work: impl FnOnce(&Problem<'_, N>, Option<&Pieces>) -> R,
    ) -> Result<R, Stopped> {
        let [whole, cut] = self.by_role([curve, query]);
        let (mut stops, mut pieces) = (Stops::new(cut, cut.track()), None);
        if stops.is_curved() {
            (stops.chord, pieces) = surface::divide(whole, cut, self.trim, watch)?;
        }
        let track = pieces.as_ref().map_or_else(|| whole.indexed_track(), Pieces::track);
        Ok(work(&Problem::new(track, stops, self.max_shortcuts, self.trim), pieces.as_ref()))
    }

    pub fn is_within<const N: usize>(
        self,
        curve: &Subcurve<'_>,
        query: &Subcurve<'_>,
        limit: f64,
        watch: &Watch<'_>,
    ) -> Result<bool, Stopped> {
        self.with_problem(curve, query, watch, |problem: &Problem<'_, N>, _| {
            solve::is_within(problem, limit, watch)
        })?
    }

    /// Bounds, and whether they are within `1 + eps`.
    pub fn measure<const N: usize>(
        self,
        curve: &Subcurve<'_>,
        query: &Subcurve<'_>,
        known: Bounds,
        eps: f64,
        watch: &Watch<'_>,
    ) -> (Bounds, bool) {
        let solve = |problem: &Problem<'_, N>, _: Option<&Pieces>| {
            solve::solve(problem, known, Method::Auto, eps, watch)
        };
        let solution = self.with_problem(curve, query, watch, solve);
        solution
            .map_or((Bounds::at_least(0.0), false), |Solution { bounds, complete, .. }| (bounds, complete))
    }
}
