//! Algorithms on two tracks, which all kinds of query share. Nothing here is asked for directly.

pub(super) mod free_space;
pub(super) mod matching;
pub(super) mod obstacle;
pub(super) mod polyline;
