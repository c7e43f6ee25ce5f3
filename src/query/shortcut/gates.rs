//! The gates reached so far, and the search for an affordable tunnel from one of them.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::blockers::Blockers;
use super::problem::Problem;
use super::surface::CONVEX;
use crate::frechet::{Line, Stopped, Watch};
use crate::geometry::vector::{gap, gap2, max};
use crate::geometry::{Point, geodesic};
use crate::index::spine::{Run, Spot, Track};
use crate::query::pair::free_space::Front;
use crate::thresholds::{FAVOURITE, FIRST_BEND, NEAREST_GATES};

/// Which tunnels a decision takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Toll {
    /// Any with a price within the radius.
    Exact,
    /// The same, with every gate tested from scratch. It confirms the others in trials.
    Plain,
    /// The one from the nearest gate, if its price is within three times the radius. If it is not,
    /// no tunnel to the same place is within the radius (the paper's monotonicity lemma).
    Triple,
    /// As `Exact`, but only near the farthest point reached, and from the nearest gates. This finds
    /// most routes quickly, and proves nothing when it does not.
    Near,
}

/// A reached run, by the stop it was reached at and its tag.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub stop: u32,
    pub tag: u32,
}

/// The end of a reached run: no earlier point of the run is a better start for a tunnel.
/// Ordered along the whole curve.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Gate {
    edge: u32,
    /// The bits of a fraction, which sort as it does.
    fraction: u64,
    stop: u32,
}

impl Gate {
    fn before(edge: usize) -> Gate {
        Gate { edge: edge as u32, fraction: 0, stop: 0 }
    }
}

/// What all tunnel tests of one decision share.
pub(super) struct Tunnels<'p, 'a, const N: usize> {
    pub problem: &'p Problem<'a, N>,
    pub radius: f64,
    pub toll: Toll,
    pub watch: &'p Watch<'p>,
    pub blockers: Blockers,
}

#[derive(Default)]
pub(super) struct Gates {
    tags: BTreeMap<Gate, u32>,
    /// The reached runs that lie in no other, by last edge; their starts are in order too.
    widest: BTreeMap<usize, (Spot, Source)>,
    /// No gate is on or after this edge,
    frontier: usize,
    /// and so no tunnel from one ends on or after this edge.
    pub horizon: usize,
    /// A stop, and an edge from before which no tunnel to it gets any farther.
    barrier: Cell<(usize, usize)>,
    /// The last gate that served after a long search, with its tag. It mostly serves the next stop too.
    favourite: Cell<Option<(Gate, u32)>>,
}

impl Gates {
    pub fn len(&self) -> usize {
        self.tags.len()
    }

    pub fn add<const N: usize>(&mut self, tunnels: &Tunnels<'_, '_, N>, run: &Run, stop: usize) {
        let source = Source { stop: stop as u32, tag: run.tag as u32 };
        let end = tunnels.problem.whole.run_end(run, tunnels.problem.cut.point(stop), tunnels.radius);
        let gate = Gate { edge: end.edge as u32, fraction: end.fraction.abs().to_bits(), stop: source.stop };
        self.tags.insert(gate, source.tag);
        // On the Earth, the nearest gate cannot always speak for the others.
        if tunnels.toll == Toll::Triple && !tunnels.problem.cut.is_curved() {
            let on_edge = self.tags.range(Gate::before(end.edge)..Gate::before(end.edge + 1));
            if let Some((&shadowed, _)) = on_edge.rev().nth(1) {
                self.tags.remove(&shadowed);
            }
        }

        self.widen(run, source);
        if run.last >= self.frontier {
            self.frontier = run.last + FIRST_BEND.get() / 2 + self.horizon.saturating_sub(run.last) / 4;
            self.horizon = tunnels.horizon(self.frontier, tunnels.problem.whole.edges);
        }
    }

    fn widen(&mut self, run: &Run, source: Source) {
        // Most runs lie beyond all others, and the end of a map is found without comparing keys.
        if self.widest.last_key_value().is_none_or(|(&last, _)| last <= run.last) {
            while let Some(inner) = self.widest.last_entry().filter(|entry| run.start <= entry.get().0) {
                inner.remove();
            }
            self.widest.entry(run.last).or_insert((run.start, source));
        } else if self.widest.range(run.last..).next().is_none_or(|(_, (start, _))| run.start <= *start) {
            while let Some((&last, (start, _))) = self.widest.range(..run.last).next_back()
                && run.start <= *start
            {
                self.widest.remove(&last);
            }
            self.widest.insert(run.last, (run.start, source));
        }
    }

    /// Drops what ends before `edge`.
    pub fn forget_before(&mut self, edge: usize) {
        (self.tags, self.widest) = (self.tags.split_off(&Gate::before(edge)), self.widest.split_off(&edge));
    }

    /// The earliest spot of `target`, a free run at `stop`, at which a tunnel can end.
    pub fn tunnel<const N: usize>(
        &self,
        tunnels: &Tunnels<'_, '_, N>,
        target: &Run,
        stop: usize,
    ) -> Result<Option<(Spot, Source)>, Stopped> {
        // While the whole curve's walker stands still, or stays on one edge, any straight shortcut is affordable.
        let standing = self
            .widest
            .range(target.start.edge..)
            .next()
            .map(|(&last, &(start, source))| (start, last, source));
        if let Some((start, last, source)) = standing.filter(|(start, ..)| *start <= target.start)
            && tunnels.keeps_to(
                start.later(Spot::vertex(target.start.edge)),
                last > target.start.edge,
                target.start,
                [source.stop as usize, stop],
            )?
        {
            return Ok(Some((target.start, source)));
        }
        // A tunnel from before the run that reaches any of it also reaches its start.
        let end = tunnels.problem.cut.point(stop);
        let first = Some(self.barrier.get()).filter(|&(own, _)| own == stop).map_or(0, |(_, edge)| edge);
        let gates =
            self.tags.range(Gate::before(first.min(target.start.edge))..Gate::before(target.start.edge));
        if let Some((gate, tag)) = self
            .favourite
            .get()
            .filter(|(gate, _)| (first..target.start.edge).contains(&(gate.edge as usize)))
        {
            if tunnels.excess(&gate, target, stop, 1.0)?.is_none() {
                FAVOURITE.passed();
                return Ok(Some((target.start, Source { stop: gate.stop, tag })));
            }
            self.favourite.set(None);
        }
        // The start of the last tunnel that was refused, and the square of how far it could move and still be. Every gate from
        // here on has to pass the same obstacle.
        let mut shadow: (Point<N>, f64) = (end, -1.0);
        for (rank, (gate, &tag)) in gates.rev().enumerate() {
            tunnels.watch.spend(1)?;
            let affords =
                |factor: f64| tunnels.excess(gate, target, stop, factor).map(|excess| excess.is_none());
            let start = tunnels.problem.cut.point(gate.stop as usize);
            if gap2(start, shadow.0) >= shadow.1 {
                match tunnels.excess(
                    gate,
                    target,
                    stop,
                    if tunnels.toll == Toll::Triple { 3.0 } else { 1.0 },
                )? {
                    None => {
                        if tunnels.toll == Toll::Exact && rank >= FAVOURITE.get() {
                            self.favourite.set(Some((*gate, tag)));
                        }
                        return Ok(Some((target.start, Source { stop: gate.stop, tag })));
                    }
                    Some(excess) => shadow = (start, excess * excess),
                }
            }
            if tunnels.toll == Toll::Near && rank == NEAREST_GATES.get() {
                NEAREST_GATES.passed();
                break;
            }
            // Giving up late only costs time, so the tests for it are made ever more rarely.
            let is_due = (rank + 1).is_power_of_two();
            if (tunnels.is_monotone(gate, end)
                && (tunnels.toll == Toll::Triple || (is_due && !affords(3.0)?)))
                || (is_due
                    && tunnels.toll != Toll::Plain
                    && rank >= FIRST_BEND.get() + 4 * (target.start.edge - gate.edge as usize)
                    && tunnels.is_bent(gate.edge as usize + 1, target.start.edge))
            {
                break;
            }
        }
        // A tunnel to a later target could have ended at this one.
        if tunnels.toll == Toll::Exact && (tunnels.radius < CONVEX || !tunnels.problem.cut.is_curved()) {
            self.barrier.set((stop, target.start.edge));
        }
        let run_end = || tunnels.problem.whole.run_end(target, end, tunnels.radius);
        match standing.filter(|&(start, ..)| target.start < start && start <= run_end()) {
            Some((start, _, source))
                if tunnels.keeps_to(start, true, start, [source.stop as usize, stop])? =>
            {
                Ok(Some((start, source)))
            }
            _ => Ok(None),
        }
    }
}

impl<const N: usize> Tunnels<'_, '_, N> {
    /// Whether the paper's monotonicity lemma holds for a tunnel. It needs two ways to one end to draw together
    /// all along, as geodesics do only over their last quarter of the globe.
    #[inline]
    fn is_monotone(&self, gate: &Gate, end: Point<N>) -> bool {
        let cut = &self.problem.cut;
        !cut.is_curved() || gap(cut.point(gate.stop as usize), end) + 3.0 * self.radius < CONVEX
    }

    /// Whether a leg stays within reach of a walker who goes from `from` to `to` on one edge, or who can stand at
    /// `to` throughout. Its ends do.
    #[inline]
    fn keeps_to(
        &self,
        from: Spot,
        can_stand: bool,
        to: Spot,
        [first, last]: [usize; 2],
    ) -> Result<bool, Stopped> {
        let cut = &self.problem.cut;
        if !cut.bends(cut.point(first), cut.point(last)) || (can_stand && self.radius < CONVEX) {
            return Ok(true);
        }
        let mut front = Front::default();
        front.runs.push(Run { start: from, last: from.edge, tag: 0 });
        self.problem.cross(&mut front, first, last, self.radius, self.watch)?;
        Ok(front.runs.iter().any(|run| (run.start.edge..=run.last).contains(&to.edge)))
    }

    /// `None` if the tunnel from `gate` to `target` costs at most `factor` times the radius. Else how far its start could at
    /// least move without changing that.
    fn excess(&self, gate: &Gate, target: &Run, stop: usize, factor: f64) -> Result<Option<f64>, Stopped> {
        let whole = &self.problem.whole;
        let (start, end) = (self.problem.cut.point(gate.stop as usize), self.problem.cut.point(stop));
        let (line, radius) = (Line::new(start, end), factor * self.radius);
        let long = self.problem.cut.bends(start, end);
        let chord_radius = if long { radius + geodesic::bulge(line.length) } else { radius };
        let vertices = gate.edge as usize + 1..target.start.edge + 1;
        if let Some(needed) = self.blockers.refusal(whole, &vertices, &line, chord_radius) {
            let may_bend =
                self.problem.cut.is_curved() && line.length + needed - radius > self.problem.cut.chord;
            let bulge = if may_bend { geodesic::bulge(line.length + needed - radius) } else { 0.0 };
            return Ok(Some(max(needed - radius - bulge, 0.0)));
        }
        let reached = whole.reach(vertices.clone(), &line, chord_radius);
        self.watch.scan(reached - vertices.start)?;
        if reached < vertices.end {
            if self.toll != Toll::Plain {
                self.blockers.learn(whole, &vertices, reached, &line, chord_radius);
            }
            return Ok(Some(0.0));
        } else if !long {
            return Ok(None);
        }
        let mut front = Front::default();
        let last = gate.edge as usize;
        front.runs.push(Run {
            start: Spot { edge: last, fraction: f64::from_bits(gate.fraction) },
            last,
            tag: 0,
        });
        self.problem.cross(&mut front, gate.stop as usize, stop, radius, self.watch)?;
        Ok(front
            .runs
            .iter()
            .all(|run| !(run.start.edge..=run.last).contains(&target.start.edge))
            .then_some(0.0))
    }

    /// Whether no tunnel passes two vertices. A stretch within the radius of any segment has no part that is farther than twice
    /// the radius from its own spine.
    fn is_bent(&self, first: usize, last: usize) -> bool {
        let whole = &self.problem.whole;
        let part = Track::between(whole.tree, whole.base + first, whole.base + last);
        let chord = gap(part.head, part.tail) + 2.0 * self.radius;
        let sag = if self.problem.cut.is_curved() { geodesic::bulge(chord) } else { 0.0 };
        part.distance_to_segment(part.head, part.tail, 0.5).lower > 2.0 * self.radius + sag
    }

    /// An edge that no tunnel from before vertex `first` reaches. It is looked for before edge `end`, which stands in for it.
    pub fn horizon(&self, first: usize, end: usize) -> usize {
        let lasts = (FIRST_BEND.get().ilog2()..usize::BITS - 1).map(|doublings| first + (1 << doublings));
        lasts
            .take_while(|&last| last < end)
            .find(|&last| self.is_bent(first, last))
            .inspect(|_| FIRST_BEND.passed())
            .unwrap_or(end)
    }
}
