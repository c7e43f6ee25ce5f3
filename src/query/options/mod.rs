//! The options of queries.

mod common;
mod method;

pub(super) use common::{DEFAULT_EPS, pair_options};
pub use method::Method;
