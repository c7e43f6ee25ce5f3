//! The states of a [sweep](super::sweep), and their order by the number of stops that they have kept.

use std::ops::Index;

use super::problem::Route;
use crate::index::spine::{Run, Spot};
use crate::thresholds::HELD_RUNS;

pub(super) struct State {
    pub stop: usize,
    /// The stops of the way here, this one included.
    pub kept: usize,
    /// The start of the first run.
    pub start: Spot,
    /// Empty once they have been forgotten.
    pub runs: Box<[Run]>,
    parent: Option<usize>,
    /// The state before it on its rung of a ladder.
    pub beside: Option<usize>,
}

/// All states, by age. The oldest forget their runs, so that memory stays linear.
#[derive(Default)]
pub(super) struct States {
    all: Vec<State>,
    forgetful: usize,
    held: usize,
}

impl States {
    /// The number of the new state; `None` without a run.
    pub fn add(&mut self, stop: usize, parent: Option<usize>, runs: &[Run]) -> Option<usize> {
        let (start, kept) = (runs.first()?.start, parent.map_or(1, |parent| self[parent].kept + 1));
        while self.held > HELD_RUNS.get() {
            HELD_RUNS.passed();
            self.held -= std::mem::take(&mut self.all[self.forgetful].runs).len();
            self.forgetful += 1;
        }
        self.held += runs.len();
        self.all.push(State { stop, kept, start, runs: runs.into(), parent, beside: None });
        Some(self.all.len() - 1)
    }

    pub fn route(&self, end: usize) -> Route {
        let lineage = std::iter::successors(Some(end), |&state| self[state].parent);
        let mut route: Route = lineage.map(|state| self[state].stop).collect();
        route.reverse();
        route
    }
}

impl Index<usize> for States {
    type Output = State;

    fn index(&self, state: usize) -> &State {
        &self.all[state]
    }
}

/// States on *rungs*, by the number of stops that they have kept, from 1.
#[derive(Default)]
pub(super) struct Ladder(Vec<Rung>);

#[derive(Clone, Copy)]
struct Rung {
    /// The earliest start on this rung or above it.
    earliest: Spot,
    newest: Option<usize>,
}

impl Ladder {
    /// The most stops that any state has kept.
    pub fn height(&self) -> usize {
        self.0.len()
    }

    /// Returns the number of rungs that this has changed.
    pub fn add(&mut self, states: &mut States, state: usize) -> usize {
        let State { kept, start, ref mut beside, .. } = states.all[state];
        self.0.resize(kept.max(self.0.len()), Rung { earliest: Spot::vertex(usize::MAX), newest: None });
        *beside = self.0[kept - 1].newest.replace(state);
        let later = self.0[..kept].iter_mut().rev().take_while(|rung| start < rung.earliest);
        later.map(|rung| rung.earliest = start).count()
    }

    /// The highest rung under `kept` that may hold a state which starts before `bar`, or 0; and its newest state.
    pub fn rung_before(&self, kept: usize, bar: Spot) -> (usize, Option<usize>) {
        let below = &self.0[..self.0.len().min(kept - 1)];
        let rung = match below.last() {
            Some(top) if top.earliest < bar => below.len(),
            _ => below.partition_point(|rung| rung.earliest < bar),
        };
        (rung, below[..rung].last().and_then(|rung| rung.newest))
    }
}
