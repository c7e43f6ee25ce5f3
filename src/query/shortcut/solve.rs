//! From decisions to the shortcut distance.

use super::coarse::Coarse;
use super::decide::decide;
use super::problem::{Problem, Route};
use super::tunnels::Toll;
use crate::frechet::{Bounds, Narrowing, Probe, Stopped, Verdict, Watch, padded};
use crate::geometry::vector::gap;
use crate::query::Method;
use crate::thresholds::{FEW_STOPS, ROUGHNESS};

/// If a route needs improving more often than this, bisection takes over.
const MOST_STEPS: usize = 8;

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
    /// Whether the distance is so large that few vertices matter.
    is_far: bool,
    bounds: Bounds,
    route: Route,
}

/// The route is of no use if `known` has an upper bound.
pub(super) fn solve<const N: usize>(
    problem: &Problem<'_, N>,
    known: Bounds,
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
    let bounds = Bounds::at_least(problem.end_gap()).and(Bounds::at_most(upper)).and(known);
    let mut solver =
        Solver { problem, watch, distinct: problem.simplified(0.0), is_far: false, bounds, route };
    let complete = solver.run(method, eps).is_ok();
    confirm(problem, solver.bounds.beyond(known));
    Solution { bounds: solver.bounds, route: solver.route, complete }
}

/// In a trial, holds `bounds` against the plain decision on every stop.
fn confirm<const N: usize>(problem: &Problem<'_, N>, bounds: Bounds) {
    bounds.confirm(
        || problem.scale + bounds.lower,
        |radius| {
            let stops = Vec::from_iter(0..problem.cut.count);
            Ok(decide(problem, &stops, radius, Toll::Plain, &Watch::default())?.is_some())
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
        if self.bounds.lower == 0.0 {
            let exact = Coarse::new(self.problem, &self.distinct, 0.0, 0.0, false);
            self.learn((exact.decide(0.0, Toll::Exact, self.watch)?, 0.0), 0.0, Toll::Exact);
        }
        self.is_far = !self.is_near()? && self.descend(eps)?;
        if self.is_far {
            if self.distinct.len() > FEW_STOPS.get() / 4 && self.problem.max_shortcuts.is_none() {
                self.approach(eps.clamp(0.005, 0.25))?;
            }
            return self.narrow(Toll::Exact, eps, None);
        }
        // The route that is found near the diagonal is usually the best, and one exact refusal proves it.
        self.narrow(Toll::Near, eps / 2.0, None)?;
        // That can be slow. The paper's decision gives bounds to fall back on, and mends a bad route.
        self.narrow(Toll::Triple, 3.0, Some(self.bounds.upper / 3.99))?;
        let mut search = Narrowing::new(self.bounds, eps, self.problem.scale);
        // Refusals cost the most, so a better route is looked for just below the last.
        search.bisect();
        search.descend(eps);
        self.probe(search, Toll::Exact)
    }

    /// A limit on shortcuts makes an exact decision far slower: it has layers, and no band.
    fn few_stops(&self) -> usize {
        FEW_STOPS.get() / if self.problem.max_shortcuts.is_some() { 8 } else { 1 }
    }

    /// Whether there are many stops, and a route near the diagonal is within a few steps' length.
    fn is_near(&mut self) -> Result<bool, Stopped> {
        let (problem, count) = (self.problem, self.distinct.len());
        if count <= self.few_stops() {
            return Ok(false);
        }
        let step = |rank: usize| {
            gap(problem.cut.point(self.distinct[rank]), problem.cut.point(self.distinct[rank + 1]))
        };
        let mut steps: [f64; 9] = std::array::from_fn(|pick| step((count - 1) / 9 * pick));
        steps.sort_by(f64::total_cmp);
        let limit = 2.0 * steps[4];
        if self.bounds.lower < limit && limit < self.bounds.upper {
            let route =
                decide(problem, &self.distinct, padded(limit, problem.scale), Toll::Near, self.watch)?;
            self.learn((route, 0.0), limit, Toll::Near);
        }
        Ok(self.bounds.upper <= limit)
    }

    /// Halves the upper bound for as long as few stops can decide that. Returns whether they brought the bounds close.
    fn descend(&mut self, eps: f64) -> Result<bool, Stopped> {
        let problem = self.problem;
        while self.distinct.len() > self.few_stops() && !self.bounds.is_within(eps.max(2.0), problem.scale) {
            let limit = self.bounds.upper / 2.0;
            let coarse = Coarse::new(problem, &self.distinct, limit, limit / 8.0, true);
            if coarse.rows().len()
                > (self.distinct.len() / 4 * 3).clamp(FEW_STOPS.get(), 16 * FEW_STOPS.get())
            {
                return Ok(false);
            }
            let verdict = (coarse.decide(limit, Toll::Exact, self.watch)?, coarse.shortfall());
            self.learn(verdict, limit, Toll::Exact);
        }
        FEW_STOPS.passed();
        Ok(true)
    }

    /// Refusing on many stops takes far longer than accepting. So this finds a good route on a few of them, and then steps down
    /// to a single refusal, with as much room for errors as `eps` leaves.
    fn approach(&mut self, eps: f64) -> Result<(), Stopped> {
        let problem = self.problem;
        let mut search = Narrowing::new(self.bounds, eps, problem.scale);
        ROUGHNESS.passed();
        search.bisect();
        search.run(|Probe { limit, tolerance, .. }| {
            let coarse = Coarse::new(
                problem,
                &self.distinct,
                limit,
                tolerance.max(ROUGHNESS.get() as f64 * eps * limit).min(limit / 4.0),
                true,
            );
            let verdict = (coarse.decide(limit + coarse.rise, Toll::Exact, self.watch)?, coarse.shortfall());
            Ok(match self.learn(verdict, limit + coarse.rise, Toll::Exact) {
                Verdict::AtMost(_) => Verdict::AtMost(limit),
                Verdict::AtLeast { .. } => Verdict::AtLeast { lower: limit, hint: None },
            })
        })?;
        for _ in 0..MOST_STEPS {
            if self.bounds.is_within(eps, problem.scale) {
                break;
            }
            let goal = Narrowing::just_below(self.bounds.upper, eps, problem.scale);
            let coarse = Coarse::new(problem, &self.distinct, goal, 0.35 * (self.bounds.upper - goal), true);
            let limit = goal + coarse.shortfall();
            let verdict = (coarse.decide(limit, Toll::Exact, self.watch)?, coarse.shortfall());
            self.learn(verdict, limit, Toll::Exact);
        }
        Ok(())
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
        // On many stops, even a likely answer is only worth a fine decision once the coarse ones have come close to it.
        let is_likely = self.bounds.is_within(0.05, problem.scale) && self.bounds.lower <= problem.end_gap();
        if self.is_far && self.distinct.len() > FEW_STOPS.get() && !is_likely {
            search.bisect();
        }
        first.into_iter().for_each(|probe| search.try_first(probe));
        self.probe(search, toll)
    }

    fn probe(&mut self, mut search: Narrowing, toll: Toll) -> Result<(), Stopped> {
        search.run(|Probe { limit, tolerance, .. }| {
            let coarse = Coarse::new(self.problem, &self.distinct, limit, tolerance, self.is_far);
            let verdict = (coarse.decide(limit, toll, self.watch)?, coarse.shortfall());
            Ok(self.learn(verdict, limit, toll))
        })?;
        Ok(())
    }

    /// Takes in what a decision with some shortfall has found at `limit`.
    fn learn(&mut self, (route, shortfall): (Option<Route>, f64), limit: f64, toll: Toll) -> Verdict {
        let Some(route) = route else {
            let refused = Bounds::at_least(limit - shortfall);
            if toll != Toll::Near {
                confirm(self.problem, refused);
                self.bounds = self.bounds.and(refused);
            }
            return Verdict::AtLeast { lower: refused.lower, hint: None };
        };
        let upper = if toll == Toll::Triple { 3.0 * limit } else { limit };
        self.problem.confirm_route(&route, upper);
        if upper < self.bounds.upper {
            (self.bounds.upper, self.route) = (upper, route);
        }
        Verdict::AtMost(limit)
    }
}

/// Whether the distance is at most `limit`.
pub(super) fn is_within<const N: usize>(
    problem: &Problem<'_, N>,
    limit: f64,
    watch: &Watch<'_>,
) -> Result<bool, Stopped> {
    if problem.end_gap() > padded(limit, problem.scale) {
        return Ok(false);
    }
    let distinct = problem.simplified(0.0);
    for share in [8.0, 64.0] {
        let coarse = Coarse::new(problem, &distinct, limit, limit / share, true);
        if coarse.shortfall() == 0.0 || distinct.len().max(problem.whole.edges) < FEW_STOPS.get() / 8 {
            break;
        } else if coarse.decide(limit + coarse.shortfall(), Toll::Exact, watch)?.is_none() {
            confirm(problem, Bounds::at_least(limit));
            return Ok(false);
        } else if let Some(route) = coarse.decide(limit, Toll::Exact, watch)? {
            problem.confirm_route(&route, limit);
            return Ok(true);
        }
    }
    let is_within = decide(problem, &distinct, padded(limit, problem.scale), Toll::Exact, watch)?.is_some();
    confirm(problem, if is_within { Bounds::at_most(limit) } else { Bounds::at_least(limit) });
    Ok(is_within)
}
