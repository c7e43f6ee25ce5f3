//! Queries on geographic curves with long edges, which are divided only as far as an answer needs.
//!
//! The algorithms know only straight edges. A `Way` is a stretch whose edges are geodesics; it hands them
//! polylines of ever shorter chords, and `Slack` says what their answers prove. `docs/geography.md` has the
//! argument.

mod division;
mod slack;
mod stages;
mod way;
mod whole;

pub(super) use division::{Divided, MOST_POINTS, Pieces};
pub(super) use slack::{Slack, coarser_chord, fitting_chord};
pub(super) use stages::{Question, Stage, Ways};
pub(super) use way::Way;
pub(super) use whole::Whole;
