//! From decisions to the shortcut distance.

use super::decide::decide;
use super::gates::Toll;
use super::problem::{Problem, Route};
use crate::frechet::{Bounds, Narrowing, Probe, Stopped, Verdict, Watch, padded};
use crate::query::Method;
use crate::thresholds::FEWER_STOPS;

pub(super) struct Solution {
    pub bounds: Bounds,
    /// Lies within `bounds.upper` of the whole curve.
    pub route: Route,
    pub complete: bool,
}

struct Solver<'p, 'a, const N: usize> {
    problem: &'p Problem<'a, N>,
    watch: &'p Watch<'p>,
    /// The stops, without repeats of a point.
    distinct: Route,
    bounds: Bounds,
    route: Route,
}

pub(super) fn solve<const N: usize>(
    problem: &Problem<'_, N>,
    method: Method,
    eps: f64,
    watch: &Watch<'_>,
) -> Solution {
    let (last, unknown) = (problem.cut.count - 1, Bounds::at_least(0.0));
    if !problem.trim && (last < 2 || problem.max_shortcuts == Some(0)) {
        let route: Route = (0..problem.cut.count).collect();
        let (bounds, complete) = problem.measure(&route, unknown, eps, watch);
        return Solution { bounds, route, complete };
    }
    let route = if problem.trim { vec![0] } else { vec![0, last] };
    let upper = problem.measure(&route, unknown, 0.1, watch).0.upper;
    let bounds = Bounds::at_least(problem.end_gap()).and(Bounds::at_most(upper));
    let mut solver = Solver { problem, watch, distinct: problem.simplified(0.0), bounds, route };
    let complete = solver.run(method, eps).is_ok();
    confirm(problem, solver.bounds);
    Solution { bounds: solver.bounds, route: solver.route, complete }
}

/// In a trial, holds `bounds` against the exact decision on every stop.
fn confirm<const N: usize>(problem: &Problem<'_, N>, bounds: Bounds) {
    bounds.confirm(
        || problem.scale + bounds.lower,
        |radius| {
            let stops = Vec::from_iter(0..problem.cut.count);
            Ok(decide(problem, &stops, radius, Toll::Exact, &Watch::default())?.is_some())
        },
    );
}

impl<const N: usize> Solver<'_, '_, N> {
    fn run(&mut self, method: Method, eps: f64) -> Result<(), Stopped> {
        if method == Method::Fast {
            self.narrow(Toll::Triple, 0.5, None)?;
            self.tighten(0.1);
            if !self.bounds.is_within(2.0 + eps, self.problem.scale) {
                self.narrow(Toll::Triple, eps / 3.0, None)?;
                self.tighten(0.01);
            }
            return Ok(());
        }
        // The route that is found near the diagonal is usually the best, and one exact refusal proves it.
        self.narrow(Toll::Near, eps / 2.0, None)?;
        // That can be slow. The paper's decision gives bounds to fall back on, and mends a bad route.
        self.narrow(Toll::Triple, 3.0, Some(self.bounds.upper / 3.99))?;
        self.narrow(Toll::Exact, eps, Some(Narrowing::just_below(self.bounds.upper, eps, self.problem.scale)))
    }

    /// A route is usually much closer than three times the radius that found it.
    fn tighten(&mut self, eps: f64) {
        let (measured, _) = self.problem.measure(&self.route, self.bounds, eps, self.watch);
        self.bounds = self.bounds.and(Bounds::at_most(measured.upper));
    }

    /// Narrows the least radius that `toll` accepts to within `1 + eps`, trying `first` first.
    fn narrow(&mut self, toll: Toll, eps: f64, first: Option<f64>) -> Result<(), Stopped> {
        let problem = self.problem;
        let mut search = Narrowing::new(self.bounds, eps, problem.scale);
        first.into_iter().for_each(|probe| search.try_first(probe));
        search.run(|Probe { limit: probe, tolerance, .. }| {
            let coarse =
                (tolerance > 0.0 && problem.keeps_legs_close(probe)).then(|| problem.simplified(tolerance));
            let coarse = coarse
                .filter(|coarse| FEWER_STOPS.get() * coarse.len() < self.distinct.len())
                .inspect(|_| FEWER_STOPS.passed());
            let (rows, error) = coarse.as_ref().map_or((&self.distinct, 0.0), |coarse| (coarse, tolerance));
            let Some(route) = decide(problem, rows, padded(probe - error, problem.scale), toll, self.watch)?
            else {
                if toll != Toll::Near {
                    let refused = Bounds::at_least(probe - 2.0 * error);
                    confirm(problem, refused);
                    self.bounds = self.bounds.and(refused);
                }
                return Ok(Verdict::AtLeast { lower: probe - 2.0 * error, hint: None });
            };
            let upper = if toll == Toll::Triple { 3.0 * probe } else { probe };
            problem.confirm_route(&route, upper);
            if upper < self.bounds.upper {
                (self.bounds.upper, self.route) = (upper, route);
            }
            Ok(Verdict::AtMost(probe))
        })?;
        Ok(())
    }
}
