//! Simplification, by the universal vertex permutation.

mod ask;
mod order;
mod prices;

pub use ask::{Simplified, SimplifyQuery};
pub(super) use prices::Prices;
