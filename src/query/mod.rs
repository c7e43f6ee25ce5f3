//! Queries on curves and their indices. Nothing here knows of files.

mod audit;
mod by_grid;
mod by_permutation;
mod distance;
mod free_space;
mod indices;
mod matching;
mod method;
mod obstacle;
mod polyline;
mod ruler;
mod search;
mod shortcut;
mod simplify;
mod source;
mod stops;
mod subcurve;
mod times;

pub use distance::{Distance, DistanceQuery};
pub(crate) use indices::IndexPlan;
pub use indices::{IndexInfo, Indices};
pub use matching::{Leash, Matching};
pub use method::Method;
pub(crate) use search::{Library, Outlined, Shelf};
pub use search::{Locate, Match, Occurrence, Search};
pub use shortcut::{Cut, Shortcut, ShortcutQuery};
pub use simplify::{Simplified, SimplifyQuery};
pub(crate) use source::{Section, Sections, Source, decode, encode};
pub use subcurve::Subcurve;

/// The `eps` of a query that sets none.
const DEFAULT_EPS: f64 = 0.01;
