//! What coordinates mean.

use std::fmt;

/// The space that a curve lies in. All curves of a store, and both curves of a query, share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Space {
    /// Euclidean coordinates in 1 to 16 dimensions. Distances are in their unit.
    Planar(usize),
    /// Longitude and latitude in degrees on WGS84. Distances are in metres.
    Geographic,
}

impl Space {
    /// The number of coordinates of one vertex.
    pub fn dimension(self) -> usize {
        match self {
            Space::Planar(dimension) => dimension,
            Space::Geographic => 2,
        }
    }

    /// The dimension of the Euclidean space in which distances are computed.
    pub(crate) fn embedded_dimension(self) -> usize {
        match self {
            Space::Planar(dimension) => dimension,
            Space::Geographic => 3,
        }
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Space::Planar(dimension) => write!(f, "{dimension}-D planar"),
            Space::Geographic => f.write_str("geographic (longitude, latitude)"),
        }
    }
}
