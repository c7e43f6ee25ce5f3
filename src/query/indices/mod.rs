//! The optional indices of stored curves.

mod audit;
mod plan;
mod stored;

pub(crate) use plan::IndexPlan;
pub use plan::Indices;
pub use stored::IndexInfo;
