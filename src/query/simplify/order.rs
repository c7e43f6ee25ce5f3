//! The permutation of a stretch's own vertices.

use crate::frechet::{Stopped, Watch};
use crate::geometry::with_width;
use crate::index::permutation::{self, Entry, PRECISION};
use crate::query::Subcurve;
use crate::query::stops::Stops;

impl<'a> Subcurve<'a> {
    pub(crate) fn build_permutation(&self, watch: &Watch<'_>) -> Result<Vec<Entry>, Stopped> {
        with_width!(self.dimension(), N => {
            let stops: Stops<'a, N> = Stops::new(self, self.indexed_track());
            permutation::build(stops.count, |from, to| stops.price(from, to, PRECISION, watch))
        })
    }
}
