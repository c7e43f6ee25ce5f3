//! Looking for damage, and saving what is intact.

mod ask;
mod curves;
mod inspection;
mod live;
mod packs;

pub use ask::Check;
pub use inspection::{Problem, Report};
