//! Queries on curves and their indices. Nothing here knows of files.

mod distance;
mod free_space;
mod method;
mod polyline;
mod ruler;
mod shortcut;
mod source;
mod subcurve;
mod times;

pub use distance::{Distance, DistanceQuery};
pub use method::Method;
pub use shortcut::{Cut, Shortcut, ShortcutQuery};
pub(crate) use source::{Section, Sections, Source, decode, encode};
pub use subcurve::Subcurve;

/// The `eps` of a query that sets none.
const DEFAULT_EPS: f64 = 0.01;
