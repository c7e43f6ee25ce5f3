//! Trials: queries run with shrunken thresholds, and with every bound confirmed by a plain decision.
//!
//! They serve this project's tests and fuzzing, and are no part of its interface.

#[cfg(feature = "trials")]
mod run;
mod state;

#[cfg(feature = "trials")]
pub use run::run;
pub(crate) use state::{is_running, note, shrinks};
