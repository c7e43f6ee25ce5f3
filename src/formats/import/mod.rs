//! Adding the curves in files and folders to a store.

mod ask;
mod files;
mod pipeline;

pub use ask::{Import, Imported};
