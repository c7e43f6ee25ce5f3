//! The part of the whole curve that an exact decision still follows.
//!
//! On a curve that crawls under noise, nearly everything behind the farthest point reached is reached too, and none of it
//! matters. So a decision forgets what lies before some edge. No tunnel from there passes the next bend. If every target up to
//! that bend is *assumed* to be reached, the decision reaches all that the full one does, and its refusal is a proof. If none
//! is, it reaches nothing more, and its route is real.

use super::tunnels::Tunnels;

#[derive(Clone, Copy)]
pub(super) struct Band {
    /// At least this many edges before the farthest are followed exactly.
    width: usize,
    is_lenient: bool,
    /// Edges before this are forgotten,
    pub first: usize,
    /// and no tunnel from them ends on or after this one.
    bend: usize,
    /// How far the decision has to get for the next move.
    due: usize,
}

impl Band {
    pub const ALL: Band = Band::new(usize::MAX, false);

    pub const fn new(width: usize, is_lenient: bool) -> Band {
        Band { width, is_lenient, first: 0, bend: 0, due: width.saturating_mul(3) }
    }

    /// Whether a target that starts on this edge counts as reached, whatever the gates say.
    #[inline]
    pub fn assumes(&self, edge: usize) -> bool {
        self.is_lenient && edge < self.bend
    }

    /// Whether the decision has reached all that the full one does.
    pub fn is_complete(&self) -> bool {
        self.is_lenient || self.first == 0
    }

    /// Moves up behind the edge `farthest`, if there is a bend to move behind. Returns whether it did.
    #[inline]
    pub fn follow<const N: usize>(&mut self, farthest: usize, tunnels: &Tunnels<'_, '_, N>) -> bool {
        if farthest < self.due {
            return false;
        }
        self.due = farthest + self.width.div_ceil(2);
        let (first, end) = (farthest - 2 * self.width, farthest - self.width + 1);
        let bend = tunnels.horizon(first, end);
        if bend < end {
            (self.first, self.bend) = (first, bend);
        }
        bend < end
    }
}
