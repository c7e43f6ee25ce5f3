//! The order in which curves are divided among shards.

use crate::Curve;

/// Cells to the unit. They are 7 mm wide on the Earth, and reach to ±5e11 in the plane; beyond that, the last one counts.
const DENSITY: f64 = (1 << 24) as f64;

/// The place of a curve's first point on a Hilbert curve, and then its name, so that even the trips from one depot can be divided.
///
/// The grid is the same for all data: no task has to know the others' curves, and no outlier makes it coarser.
pub type Key = (u128, String);

pub(super) fn key(name: &str, curve: &Curve) -> Key {
    let cell = |axis: usize| -> u64 {
        let coordinate = curve.vertices().next().and_then(|first| first.get(axis)).unwrap_or(&0.0);
        ((coordinate * DENSITY) as i64).cast_unsigned() ^ (1 << 63)
    };
    (fast_hilbert::xy2h(cell(0), cell(1), 64), name.to_owned())
}
