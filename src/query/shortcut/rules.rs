//! Which shortcut distance is meant, and how a search asks for it.

use super::gates::Toll;
use super::problem::Problem;
use super::solve::Solution;
use super::{decide, solve};
use crate::frechet::{Bounds, Stopped, Watch, padded};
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

    pub(super) fn problem<'a, const N: usize>(
        self,
        curve: &Subcurve<'a>,
        query: &Subcurve<'a>,
    ) -> Problem<'a, N> {
        let [whole, cut] = self.by_role([curve, query]);
        Problem::new(whole, cut, self.max_shortcuts, self.trim)
    }

    pub fn is_within<const N: usize>(
        self,
        curve: &Subcurve<'_>,
        query: &Subcurve<'_>,
        limit: f64,
        watch: &Watch<'_>,
    ) -> Result<bool, Stopped> {
        let problem: Problem<'_, N> = self.problem(curve, query);
        let radius = padded(limit, problem.scale);
        Ok(problem.end_gap() <= radius
            && decide::decide(&problem, &problem.simplified(0.0), radius, Toll::Exact, watch)?.is_some())
    }

    /// Bounds, and whether they are within `1 + eps`.
    pub fn measure<const N: usize>(
        self,
        curve: &Subcurve<'_>,
        query: &Subcurve<'_>,
        eps: f64,
        watch: &Watch<'_>,
    ) -> (Bounds, bool) {
        let Solution { bounds, complete, .. } =
            solve::solve(&self.problem::<N>(curve, query), Method::Auto, eps, watch);
        (bounds, complete)
    }
}
