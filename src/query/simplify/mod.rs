//! Simplification, by the universal vertex permutation.

mod ask;
mod order;

pub use ask::{Simplified, SimplifyQuery};
