#![doc = include_str!("../README.md")]

mod error;
#[cfg(feature = "formats")]
pub mod formats;
mod frechet;
mod geometry;
mod index;
mod parallel;
mod query;
mod store;

pub use error::{Error, Result};
pub use geometry::{Curve, Property, Space, Time};
pub use query::{Cut, Distance, DistanceQuery, Method, Shortcut, ShortcutQuery, Subcurve};
pub use store::{Batch, Listing, OpenOptions, Snapshot, Store, StoreInfo};
