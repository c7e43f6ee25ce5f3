//! From decisions to the shortcut distance.

use super::decide::decide;
use super::gates::Toll;
use super::problem::{Problem, Route};
use crate::frechet::{Bounds, Narrowing, Stopped, Verdict, Watch, padded};
use crate::geometry::vector::min;
use crate::query::Method;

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
    let (last, unknown): (usize, Bounds) = (problem.cut.count - 1, Bounds::at_least(0.0));
    if !problem.trim && (last < 2 || problem.max_shortcuts == Some(0)) {
        let route: Route = (0..problem.cut.count).collect();
        let (bounds, complete): (Bounds, bool) = problem.measure(&route, unknown, eps, watch);
        return Solution { bounds, route, complete };
    }
    let route: Route = if problem.trim { vec![0] } else { vec![0, last] };
    let upper: f64 = problem.measure(&route, unknown, 0.1, watch).0.upper;
    let bounds: Bounds = Bounds::at_least(problem.end_gap()).and(Bounds { lower: 0.0, upper });
    let mut solver: Solver<'_, '_, N> =
        Solver { problem, watch, distinct: problem.simplified(0.0), bounds, route };
    let complete: bool = solver.run(method, eps).is_ok();
    Solution { bounds: solver.bounds, route: solver.route, complete }
}

impl<const N: usize> Solver<'_, '_, N> {
    fn run(&mut self, method: Method, eps: f64) -> Result<(), Stopped> {
        // The paper's decision tries one tunnel a target, so it is the cheap way to get close.
        self.narrow(Toll::Triple, 0.5)?;
        self.tighten(0.1);
        if method != Method::Fast {
            self.narrow(Toll::Exact, eps)
        } else if self.bounds.is_within(2.0 + eps, self.problem.scale) {
            Ok(())
        } else {
            self.narrow(Toll::Triple, eps / 3.0)?;
            self.tighten(0.01);
            Ok(())
        }
    }

    /// A route is usually much closer than three times the radius that found it.
    fn tighten(&mut self, eps: f64) {
        self.bounds.upper =
            self.problem.measure(&self.route, self.bounds, eps, self.watch).0.upper.min(self.bounds.upper);
        self.bounds.lower = min(self.bounds.lower, self.bounds.upper);
    }

    /// Narrows the least radius that `toll` accepts to within `1 + eps`.
    fn narrow(&mut self, toll: Toll, eps: f64) -> Result<(), Stopped> {
        let problem: &Problem<'_, N> = self.problem;
        let mut search: Narrowing = Narrowing::new(self.bounds, eps, problem.scale);
        search.run(|probe, bounds| {
            let tolerance: f64 = (probe - bounds.lower) / 4.0;
            let coarse: Route = problem.simplified(tolerance);
            let (rows, error): (&[usize], f64) = if 2 * coarse.len() < self.distinct.len() {
                (&coarse, tolerance)
            } else {
                (&self.distinct, 0.0)
            };
            let Some(route) = decide(problem, rows, padded(probe - error, problem.scale), toll, self.watch)?
            else {
                self.bounds = self.bounds.and(Bounds::at_least(probe - 2.0 * error));
                return Ok(Verdict::AtLeast { lower: probe - 2.0 * error, hint: None });
            };
            let upper: f64 = if toll == Toll::Triple { 3.0 * probe } else { probe };
            if upper < self.bounds.upper {
                (self.bounds.upper, self.route) = (upper, route);
            }
            Ok(Verdict::AtMost(probe))
        })?;
        Ok(())
    }
}
