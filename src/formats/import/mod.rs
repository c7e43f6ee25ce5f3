//! Adding the curves in files and folders to a store.

mod ask;
mod files;
mod pipeline;
#[cfg(feature = "bindings")]
pub(crate) mod shares;

pub use ask::{Import, Imported};
