//! The choice of algorithm.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// How a distance is computed. Every method returns true bounds; they differ in how tight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Any query, within `1 + eps`, using whatever is stored and helps.
    #[default]
    Auto,
    /// The distance to a segment, within a factor of 3, without refining the spine tree.
    Spine,
    /// The distance to a segment, within `1 + eps`, from grid tables built for at most `eps / 2`.
    Grid,
    /// The distance to a polyline, within a factor of 23, from per-node permutations.
    Permutation,
    /// The shortcut distance, within `3 + eps`.
    Fast,
}

const NAMES: [(Method, &str); 5] = [
    (Method::Auto, "auto"),
    (Method::Spine, "spine"),
    (Method::Grid, "grid"),
    (Method::Permutation, "permutation"),
    (Method::Fast, "fast"),
];

impl Method {
    pub(crate) fn refused(self, purpose: &str) -> Error {
        Error::invalid("method", format!("`{self}` {purpose}"))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES.iter().find(|(method, _)| method == self).map_or("", |(_, name)| name))
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Method, Error> {
        NAMES.iter().find(|(_, name)| *name == text).map(|(method, _)| *method).ok_or_else(|| {
            Error::invalid(
                "method",
                format!("{text:?} is none of {}", NAMES.map(|(_, name)| name).join(", ")),
            )
        })
    }
}
