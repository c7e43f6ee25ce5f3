//! Trials: queries run with shrunken thresholds, and with every bound confirmed by a plain decision.
//!
//! They serve this project's tests and fuzzing, and are no part of its interface. Without the feature
//! `trials` there are none, and the rest of this file compiles to nothing.

use std::cell::Cell;

/// A bit for each threshold.
#[derive(Clone, Copy)]
struct Trial {
    shrunk: u64,
    passed: u64,
}

thread_local! {
    static TRIAL: Cell<Option<Trial>> = const { Cell::new(None) };
}

#[inline(always)]
fn current() -> Option<Trial> {
    if cfg!(feature = "trials") { TRIAL.get() } else { None }
}

#[inline(always)]
pub(crate) fn is_running() -> bool {
    current().is_some()
}

#[inline(always)]
pub(crate) fn shrinks(bit: u64) -> bool {
    current().is_some_and(|trial| trial.shrunk & bit != 0)
}

#[inline(always)]
pub(crate) fn note(bit: u64) {
    if let Some(trial) = current() {
        TRIAL.set(Some(Trial { passed: trial.passed | bit, ..trial }));
    }
}

/// Runs `work` as a trial, on this thread alone. Each bit of `shrunk` shrinks one threshold. Returns
/// the names of the thresholds whose paths were not taken.
///
/// Some thresholds shape indices, so a curve or a store must not outlive the trial that made it.
///
/// # Panics
/// If a plain decision contradicts a bound.
#[cfg(feature = "trials")]
pub fn run(shrunk: u64, work: impl FnOnce()) -> Vec<&'static str> {
    let outer = TRIAL.replace(Some(Trial { shrunk, passed: 0 }));
    work();
    let passed = TRIAL.replace(outer).map_or(0, |trial| trial.passed);
    let names = crate::thresholds::NAMES.iter().enumerate();
    names.filter(|(rank, _)| passed & 1 << rank == 0).map(|(_, name)| *name).collect()
}
