//! Points, curves, times, and the Earth.

mod curve;
pub(crate) mod earth;
pub(crate) mod geodesic;
#[cfg(feature = "geo-types")]
mod interop;
mod points;
mod space;
mod time;
pub(crate) mod values;
pub(crate) mod vector;

pub use curve::{Curve, Property};
pub(crate) use curve::{LARGEST_COORDINATE, Properties};
pub(crate) use points::{Points, with_width};
pub use space::Space;
pub(crate) use time::Period;
pub use time::Time;
pub(crate) use values::{Column, Values};
pub(crate) use vector::Point;
