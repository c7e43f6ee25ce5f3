//! The meaning of a table's columns: coordinates, times and ids.

pub(super) mod columns;
pub(super) mod ids;
pub(super) mod titles;
