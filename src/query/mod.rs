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

/// The options that the plain and the shortcut distance both have.
macro_rules! pair_options {
    () => {
        /// Also finds a [`Matching`], at the cost of one more decision and O(n) memory.
        pub fn matching(self, matching: bool) -> Self {
            Self { matching, ..self }
        }

        /// Stops after about this long. `run` then gives the bounds reached so far, with `complete` false.
        pub fn time_limit(self, limit: std::time::Duration) -> Self {
            Self { limit: Limit { time: Some(limit), ..self.limit }, ..self }
        }

        /// Stops in the same way soon after any thread sets `flag`.
        pub fn cancel_on(self, flag: &'a std::sync::atomic::AtomicBool) -> Self {
            Self { limit: Limit { cancel: Some(flag), ..self.limit }, ..self }
        }
    };
}
use pair_options;
