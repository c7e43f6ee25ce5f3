//! A point against an edge, in fractions of the edge.

use super::line::NEGLIGIBLE2;
use crate::geometry::Point;
use crate::geometry::vector::{add_scaled, dot, gap2, max, min, sub};

/// The first and last fraction of the edge `a b` within a squared distance of `centre`.
#[inline(always)]
pub(crate) fn free_part<const N: usize>(
    a: Point<N>,
    b: Point<N>,
    centre: Point<N>,
    radius2: f64,
) -> Option<(f64, f64)> {
    let (span, relative) = (sub(b, a), sub(centre, a));
    let (a_free, b_free) = (dot(relative, relative) <= radius2, gap2(b, centre) <= radius2);
    let (along, length2) = (dot(relative, span), dot(span, span));
    let end_free = a_free || b_free;
    if (a_free && b_free) || length2 < NEGLIGIBLE2 {
        return end_free.then_some((0.0, 1.0));
    }
    if !end_free && (along <= 0.0 || along >= length2) {
        return None;
    }
    let inverse = 1.0 / length2;
    let foot = along * inverse;
    let across = add_scaled(relative, -foot, span);
    let spare2 = radius2 - dot(across, across);
    if spare2 < 0.0 && !end_free {
        return None;
    }
    // The tests on the two ends are final, so that neighbouring edges agree about their shared vertex.
    let half = (max(spare2, 0.0) * inverse).sqrt();
    let first = if a_free { 0.0 } else { min(max(foot - half, 0.0), 1.0) };
    let last = if b_free { 1.0 } else { max(min(foot + half, 1.0), 0.0) };
    Some((first, last))
}

/// The fraction of the edge `a b` that is nearest to `centre`, and its squared distance.
#[inline(always)]
pub(crate) fn nearest<const N: usize>(a: Point<N>, b: Point<N>, centre: Point<N>) -> (f64, f64) {
    let (span, relative) = (sub(b, a), sub(centre, a));
    let (along, length2) = (dot(relative, span), dot(span, span));
    if along <= 0.0 {
        (0.0, dot(relative, relative))
    } else if along >= length2 {
        (1.0, gap2(b, centre))
    } else {
        let foot = along / length2;
        let across = add_scaled(relative, -foot, span);
        (foot, dot(across, across))
    }
}
