//! The meaning of a table's columns: coordinates, times, ids and the others.

pub(super) mod columns;
pub(super) mod ids;
mod marks;
pub(super) mod others;
pub(super) mod titles;
