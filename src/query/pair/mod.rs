//! Algorithms on two tracks, which all kinds of query share. Nothing here is asked for directly.

mod detours;
pub(super) mod free_space;
pub(super) mod matching;
pub(super) mod obstacle;
mod opening;
pub(super) mod polyline;
mod sparse;
