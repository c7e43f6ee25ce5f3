//! The syntax of a table: its separator, header, rows and cells. It knows no column by name.

pub(super) mod blocks;
pub(super) mod cells;
pub(super) mod dialect;
pub(super) mod rows;
