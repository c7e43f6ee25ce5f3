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
mod thresholds;
#[cfg(feature = "trials")]
#[doc(hidden)]
pub mod trial;
#[cfg(not(feature = "trials"))]
mod trial;

pub use error::{Error, Result};
pub use geometry::{Curve, Property, Space, Time};
pub use query::{
    Cleaned, Cut, Distance, DistanceQuery, IndexInfo, Indices, Leash, Locate, Match, Matching, Method,
    Occurrence, Search, Shortcut, ShortcutQuery, Simplified, SimplifyQuery, Subcurve,
};
pub use store::{
    Batch, Check, IndexJob, Indexed, Listing, Live, LiveSnapshot, OpenOptions, Problem, Report, Snapshot,
    Store, StoreInfo,
};
