//! What a reader hands on.

use crate::Curve;

/// What reading a file turns up.
#[derive(Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "nearly all events are curves")]
pub enum Event {
    /// A curve.
    #[non_exhaustive]
    Curve {
        /// Its id in the file, or else the file's stem. No two curves of one file get the same.
        name: String,
        /// Its vertices, times and properties.
        curve: Curve,
    },
    /// A choice that the reader made, such as of columns.
    Note(String),
    /// Something that was skipped or is doubtful, and where.
    Warning(String),
}
