//! Distances in 32 bits: the high half of an `f64`. Unlike an `f32`, it spans every valid coordinate.

/// The smallest short float that is no less than `distance`.
pub(crate) fn round_up(distance: f64) -> u32 {
    distance.abs().to_bits().div_ceil(1 << 32) as u32
}

#[inline(always)]
pub(crate) fn widen(word: u32) -> f64 {
    f64::from_bits(u64::from(word) << 32)
}

/// Whether `word` can be the distance between two valid points.
pub(crate) fn is_valid(word: u32) -> bool {
    word <= round_up(1e152)
}
