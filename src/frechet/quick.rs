//! Linear passes that settle most pairs of short curves. Each can prove only a yes, or only a no.

use crate::geometry::Points;
use crate::geometry::vector::{dot, gap2, max, min, sub};

/// The widest moment of a walk.
#[derive(Clone, Copy)]
pub(crate) struct Widest {
    pub gap2: f64,
    pub vertices: [usize; 2],
}

/// Pairs up vertices, which bounds the Fréchet distance from above. It stops at the first pair beyond
/// the squared distance `limit2`.
///
/// While the walkers are within `relaxed2` they step together, which costs one predictable test. Beyond
/// it, they take whichever step leaves them closest.
#[inline]
pub(crate) fn walk<const N: usize>(a: Points<'_, N>, b: Points<'_, N>, relaxed2: f64, limit2: f64) -> Widest {
    let (a_last, b_last) = (a.len() - 1, b.len() - 1);
    let (mut i, mut j) = (0, 0);
    let mut widest = Widest { gap2: max(gap2(a.get(0), b.get(0)), relaxed2), vertices: [0, 0] };
    while (i < a_last || j < b_last) && widest.gap2 <= limit2 {
        let (next_i, next_j) = (a_last.min(i + 1), b_last.min(j + 1));
        let (a_next, b_next) = (a.get(next_i), b.get(next_j));
        let mut best = (gap2(a_next, b_next), next_i, next_j);
        if best.0 > relaxed2 {
            if i < a_last && j < b_last {
                for step in [(gap2(a_next, b.get(j)), next_i, j), (gap2(a.get(i), b_next), i, next_j)] {
                    best = if step.0 < best.0 { step } else { best };
                }
            }
            if best.0 > widest.gap2 {
                widest = Widest { gap2: best.0, vertices: [best.1, best.2] };
            }
        }
        (_, i, j) = best;
    }
    widest
}

/// Whether `line` fails to pass every second one of `visitors` in order, within a squared distance.
///
/// This lets the line stray between two meetings, and gives an edge the benefit of the doubt as
/// `kernel::count_clear` does, so it never refuses curves that are within the distance.
#[inline]
pub(crate) fn refutes<const N: usize>(visitors: Points<'_, N>, line: Points<'_, N>, radius2: f64) -> bool {
    let mut ahead = line.iter();
    let (Some(mut start), Some(mut end)) = (ahead.next(), ahead.next()) else { return false };
    for visitor in visitors.iter().step_by(2) {
        loop {
            let (a, b) = (sub(start, visitor), sub(end, visitor));
            if min(dot(a, b), min(dot(a, a), dot(b, b))) <= radius2 {
                break;
            }
            let Some(next) = ahead.next() else { return true };
            (start, end) = (end, next);
        }
    }
    false
}

/// Whether a walk stays within a squared distance if `leader` always goes as far ahead as it can.
/// Between curves that are far apart, this often succeeds where staying close does not.
#[inline]
pub(crate) fn leads<const N: usize>(leader: Points<'_, N>, follower: Points<'_, N>, radius2: f64) -> bool {
    let mut at = 0;
    for (rank, point) in follower.iter().enumerate() {
        let is_near = |vertex: usize| vertex < leader.len() && gap2(leader.get(vertex), point) <= radius2;
        if !is_near(at) && (rank == 0 || !is_near(at + 1)) {
            return false;
        }
        while is_near(at + 1) {
            at += 1;
        }
    }
    at == leader.len() - 1
}
