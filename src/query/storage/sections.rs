//! Where a curve's data lives: in memory, or in sections that something else keeps.

use crate::{Curve, Result};

/// The parts of a stored curve. The numbers are part of the storage format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    Points = 1,
    Spines = 2,
    /// Of format 1, which divided long edges before it stored them.
    Anchors = 3,
    Degrees = 4,
    OrderedTimes = 5,
    /// Times of which some are missing or out of order.
    LooseTimes = 6,
    Properties = 7,
    Permutation = 8,
    NodePermutations = 9,
    Grid = 10,
    LongEdges = 11,
    Values = 12,
}

impl Section {
    pub const ALL: [Section; 12] = {
        use Section::*;
        [
            Points,
            Spines,
            LongEdges,
            Anchors,
            Degrees,
            OrderedTimes,
            LooseTimes,
            Values,
            Properties,
            Permutation,
            NodePermutations,
            Grid,
        ]
    };

    /// Whether it can be computed from the other sections.
    pub fn is_index(self) -> bool {
        matches!(self, Section::Spines | Section::LongEdges) || self.is_optional_index()
    }

    pub fn is_optional_index(self) -> bool {
        matches!(self, Section::Permutation | Section::NodePermutations | Section::Grid)
    }

    pub fn title(self) -> &'static str {
        match self {
            Section::Points => "vertices",
            Section::Spines => "spine tree",
            Section::LongEdges => "index of long edges",
            Section::Anchors => "vertex numbers",
            Section::Degrees => "longitudes and latitudes",
            Section::OrderedTimes | Section::LooseTimes => "times",
            Section::Values => "values",
            Section::Properties => "properties",
            Section::Permutation => "vertex permutation",
            Section::NodePermutations => "per-node permutations",
            Section::Grid => "grid tables",
        }
    }
}

/// Hands out sections on demand, so that a query pays for verifying only those it reads.
pub(crate) trait Sections: Sync + std::panic::RefUnwindSafe {
    /// The verified bytes of a section, aligned to 8; empty if the curve has none.
    fn section(&self, slot: usize, section: Section) -> Result<&[u8]>;

    /// The size of a section, without reading it.
    fn section_bytes(&self, slot: usize, section: Section) -> Result<usize>;
}

#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    /// With the name of a live track.
    Memory(&'a Curve, Option<&'a str>),
    Stored {
        name: &'a str,
        spines: &'a [f64],
        long_edges: &'a [f32],
        sections: &'a dyn Sections,
        slot: usize,
    },
}
