//! The view of a curve that every query starts from, with its positions and times.

pub(super) mod ruler;
mod subcurve;
mod times;

pub use subcurve::Subcurve;
