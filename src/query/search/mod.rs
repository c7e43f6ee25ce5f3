//! Queries over many curves: which are similar to a query, and where along them it occurs.

mod containment;
mod locate;
mod locating;
mod occurrences;
mod outline;
mod rank;
mod scope;
mod shelf;
mod similar;

pub use locate::{Locate, Occurrence};
pub(crate) use shelf::{Library, Outlined, Shelf};
pub use similar::{Match, Search};
