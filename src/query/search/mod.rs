//! Queries over many curves: which are similar to a query or to each other, and where along them a query occurs.

mod containment;
mod distances;
mod effort;
mod join;
mod locate;
mod matrix;
mod occurrences;
mod outline;
mod overlap;
mod pairs;
mod rank;
mod routes;
mod scope;
mod sharing;
mod shelf;
mod sieve;
mod similar;
mod tape;
pub(crate) mod ties;
mod tree;

#[cfg(feature = "bindings")]
pub(crate) use self::{
    outline::{Demands, Outline, Spread},
    scope::{backwards, directions},
};
pub use distances::Distances;
pub use locate::{Locate, Occurrence};
pub use matrix::Matrix;
pub use overlap::{Overlap, Shared};
pub use pairs::{CurvePair, Pairs};
pub use routes::{Route, Routes};
pub(crate) use shelf::{Library, Outlined, Shelf};
pub use similar::{Match, Search};
