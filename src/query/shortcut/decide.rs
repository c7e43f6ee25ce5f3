//! Deciding the shortcut distance for one radius.
//!
//! Stops are taken in order. The spine tree gives the runs of the whole curve near each stop, the
//! *targets*. A target that the step from the stop before does not wholly reach is tried by tunnel.

use super::band::Band;
use super::blockers::Blockers;
use super::gates::Gates;
use super::problem::{Problem, Route};
use super::targets::Targets;
use super::tunnels::{Source, Toll, Tunnels};
use crate::frechet::{Stopped, Watch};
use crate::geometry::vector::gap2;
use crate::index::spine::{Run, Spot};
use crate::query::pair::free_space::Front;
use crate::thresholds::{AHEAD, BAND, EXACT_BAND, PATIENCE};

/// A decision gives up past this many gates and jumps (about 1 GB), plus 8 for each vertex.
const MOST_RECORDS: usize = 24 << 20;

/// How a reached run came about: runs carry the index of their latest jump as their tag.
#[derive(Clone, Copy)]
struct Jump {
    /// The start of the tunnel; `None` where the route begins.
    from: Option<Source>,
    to: u32,
    /// Whether the route only begins here because the band says so.
    is_assumed: bool,
}

/// What is reached with one number of shortcuts, and not with fewer. Without a limit there is one
/// layer, and its tunnels lead back into it.
#[derive(Default)]
struct Layer {
    front: Front,
    /// The runs of the current stop, as they are settled.
    settled: Vec<Run>,
    gates: Gates,
}

struct Decision<'p, 'a, const N: usize> {
    tunnels: Tunnels<'p, 'a, N>,
    layers: Vec<Layer>,
    jumps: Vec<Jump>,
    band: Band,
}

/// What a decision within a band has found.
enum Outcome {
    Route(Route),
    Refusal,
    /// Either, but it rests on what the band left out.
    Doubt,
}

/// A route within `radius`, or with [`Toll::Triple`] within three times that. Except with
/// [`Toll::Near`], `None` proves that there is none within `radius`. Only `rows`, which hold the first and last stop, are looked at; the
/// route keeps the other stops wherever it does not jump.
pub(super) fn decide<const N: usize>(
    problem: &Problem<'_, N>,
    rows: &[usize],
    radius: f64,
    toll: Toll,
    watch: &Watch<'_>,
) -> Result<Option<Route>, Stopped> {
    let has_band = toll == Toll::Exact && problem.max_shortcuts.is_none();
    let widths = std::iter::successors(has_band.then(|| EXACT_BAND.get()), |width| width.checked_mul(8));
    for width in widths.take_while(|&width| width < problem.whole.edges / 3) {
        for is_lenient in [true, false] {
            match within_band(problem, rows, (radius, toll), Band::new(width, is_lenient), watch)? {
                Outcome::Route(route) => return Ok(Some(route)),
                Outcome::Refusal => return Ok(None),
                Outcome::Doubt => {}
            }
        }
    }
    Ok(match within_band(problem, rows, (radius, toll), Band::ALL, watch)? {
        Outcome::Route(route) => Some(route),
        Outcome::Refusal | Outcome::Doubt => None,
    })
}

fn within_band<const N: usize>(
    problem: &Problem<'_, N>,
    rows: &[usize],
    (radius, toll): (f64, Toll),
    band: Band,
    watch: &Watch<'_>,
) -> Result<Outcome, Stopped> {
    let tunnels = Tunnels { problem, radius, toll, watch, blockers: Blockers::default() };
    let mut decision = Decision { tunnels, layers: vec![Layer::default()], jumps: Vec::new(), band };
    let mut targets = Targets::default();
    let (mut farthest, mut last_reached): (usize, usize) = (0, 0);
    for (rank, &stop) in rows.iter().enumerate() {
        let point = problem.cut.point(stop);
        let may_begin = (rank == 0 || problem.trim) && gap2(point, problem.whole.head) <= radius * radius;
        let (mut horizon, mut records) = (0, decision.jumps.len());
        for layer in &mut decision.layers {
            if !layer.front.runs.is_empty() {
                problem.cross(&mut layer.front, rows[rank - 1], stop, radius, watch)?;
            }
            (horizon, records) = (horizon.max(layer.gates.horizon), records + layer.gates.len());
        }
        if records > MOST_RECORDS + 8 * (problem.cut.count + problem.whole.edges) {
            return Err(Stopped);
        }
        if toll == Toll::Near && rank > last_reached + PATIENCE.get() {
            PATIENCE.passed();
            break;
        }
        if decision.band.follow(farthest, &decision.tunnels) {
            decision.layers.iter_mut().for_each(|layer| layer.gates.forget_before(decision.band.first));
        }
        let first: usize =
            if toll == Toll::Near { farthest.saturating_sub(BAND.get()) } else { decision.band.first };
        if toll == Toll::Near && first > 0 && rank.is_multiple_of(BAND.get()) {
            BAND.passed();
            decision
                .layers
                .iter_mut()
                .for_each(|layer| layer.gates.forget_before(first.saturating_sub(BAND.get())));
        }
        watch.scan(targets.find(
            problem,
            rows,
            rank,
            first..if may_begin { problem.whole.edges } else { horizon },
            radius,
        ))?;
        watch.spend(targets.runs.len() * decision.layers.len())?;
        if toll == Toll::Near {
            let near = targets.runs.partition_point(|run| run.last < farthest) + AHEAD.get();
            if targets.runs.len() > near {
                AHEAD.passed();
                targets.runs.truncate(near);
            }
        }
        for target in &targets.runs {
            decision.settle(target, stop, may_begin && target.start == Spot::START)?;
        }
        for layer in &mut decision.layers {
            std::mem::swap(&mut layer.front.runs, &mut layer.settled);
            layer.settled.clear();
            if let Some(run) = layer.front.runs.last() {
                (farthest, last_reached) = (farthest.max(run.last), rank);
            }
            layer.front.runs.iter().for_each(|run| layer.gates.add(&decision.tunnels, run, stop));
        }
        if (problem.trim || rank == rows.len() - 1)
            && let Some(run) =
                decision.layers.iter().find_map(|layer| layer.front.finish(&problem.whole, point, radius))
        {
            return Ok(decision
                .route(Source { stop: stop as u32, tag: run.tag as u32 })
                .map_or(Outcome::Doubt, Outcome::Route));
        }
    }
    Ok(if decision.band.is_complete() { Outcome::Refusal } else { Outcome::Doubt })
}

impl<const N: usize> Decision<'_, '_, N> {
    /// Finds how much of `target` each layer reaches that no lower one does.
    fn settle(&mut self, target: &Run, stop: usize, begins: bool) -> Result<(), Stopped> {
        let limit = self.tunnels.problem.max_shortcuts;
        let mut reached = Spot::vertex(target.last + 1);
        for depth in 0..=limit.unwrap_or(0).min(self.layers.len()) {
            let stepped: &[Run] = self.layers.get(depth).map_or(&[], |layer| &layer.front.runs);
            let stepped = stepped.get(stepped.partition_point(|run| run.last < target.start.edge));
            let mut found = stepped.filter(|run| run.start < reached).copied();
            let so_far = found.map_or(reached, |run| run.start);
            if so_far > target.start {
                let below = if limit.is_some() { depth.checked_sub(1) } else { Some(0) };
                let jump = match below.map(|below| &self.layers[below].gates) {
                    _ if begins => Some((target.start, None)),
                    Some(gates) if target.start.edge < gates.horizon => gates
                        .tunnel(&self.tunnels, target, stop, so_far)?
                        .map(|(start, source)| (start, Some(source))),
                    _ => None,
                };
                let is_assumed = self.band.assumes(target.start.edge)
                    && jump.is_none_or(|(start, _)| start > target.start);
                let jump = if is_assumed {
                    EXACT_BAND.passed();
                    Some((target.start, None))
                } else {
                    jump
                };
                if let Some((start, from)) = jump.filter(|(start, _)| *start < so_far) {
                    found = Some(Run { start, last: target.last, tag: self.jumps.len() });
                    self.jumps.push(Jump { from, to: stop as u32, is_assumed });
                }
            }
            let Some(run) = found else { continue };
            if depth == self.layers.len() {
                self.layers.push(Layer::default());
            }
            // At a tangent, rounding can make the step and the tree disagree on a run's extent.
            reached = run.start.later(target.start);
            self.layers[depth].settled.push(Run { start: reached, last: target.last, tag: run.tag });
            if reached == target.start {
                break;
            }
        }
        Ok(())
    }

    /// `None` if it rests on an assumption.
    fn route(&self, end: Source) -> Option<Route> {
        let mut route = Vec::new();
        let mut next = Some(end);
        while let Some(source) = next {
            let jump = Some(self.jumps[source.tag as usize]).filter(|jump| !jump.is_assumed)?;
            route.extend((jump.to as usize..=source.stop as usize).rev());
            next = jump.from;
        }
        route.reverse();
        Some(route)
    }
}
