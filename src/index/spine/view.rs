//! Reading a spine tree in place.

use std::array::from_fn;

use crate::frechet::{Line, Window};
use crate::geometry::{Point, Points};
use crate::index::short_float;

/// The edges of the smallest node.
pub(super) const LEAF: usize = 16;
/// An axis's ends are stored as offsets from the spine's, in this share of the node's error.
pub(super) const OFFSET_UNIT: f64 = 1.0 / 8192.0;

/// The edges from vertex `first` on. `edges` is `LEAF` times a power of two, and divides `first`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub first: usize,
    pub edges: usize,
}

impl Node {
    /// The sizes of nodes, from `smallest` to at most `largest` edges.
    pub fn sizes(smallest: usize, largest: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(smallest), |size| size.checked_mul(2))
            .take_while(move |&size| size <= largest)
    }

    /// The nodes of one size, on a curve with `edges`.
    pub fn level(size: usize, edges: usize) -> impl Iterator<Item = Node> {
        (0..edges / size).map(move |rank| Node { first: rank * size, edges: size })
    }

    #[inline(always)]
    pub fn last(self) -> usize {
        self.first + self.edges
    }

    #[inline(always)]
    pub fn middle(self) -> usize {
        self.first + self.edges / 2
    }

    pub fn halves(self) -> [Node; 2] {
        [self.first, self.middle()].map(|first| Node { first, edges: self.edges / 2 })
    }

    /// Records are in symmetric order, so a subtree's are contiguous.
    #[inline(always)]
    pub(super) fn slot(self) -> usize {
        (2 * self.first + self.edges) / LEAF - 1
    }
}

/// The words of one node's record: error, radius, and a pair of offsets a dimension.
#[inline(always)]
pub(super) fn record_words(dimension: usize) -> usize {
    2 + dimension
}

/// The words of the tree of a curve with `vertices`.
pub(super) fn tree_words(vertices: usize, dimension: usize) -> usize {
    (2 * ((vertices - 1) / LEAF)).saturating_sub(1) * record_words(dimension)
}

/// Whether `words` can be read as a tree without any arithmetic going astray.
pub(crate) fn is_well_formed(words: &[u32], vertices: usize, dimension: usize) -> bool {
    words.len() == tree_words(vertices, dimension)
        && words
            .chunks_exact(record_words(dimension))
            .all(|record| short_float::is_valid(record[0].max(record[1])))
}

/// A segment within Fréchet distance `radius` of a node.
#[derive(Clone, Copy)]
pub(crate) struct Axis<const N: usize> {
    pub start: Point<N>,
    pub end: Point<N>,
    pub radius: f64,
}

impl<const N: usize> Axis<N> {
    #[inline(always)]
    pub(super) fn decode(record: &[u32], first: Point<N>, last: Point<N>) -> Self {
        let unit: f64 = short_float::widen(record[0]) * OFFSET_UNIT;
        let offset = |k: usize, shift: u32| -> f64 {
            record.get(2 + k).map_or(0.0, |word| f64::from((word >> shift) as i16) * unit)
        };
        Axis {
            start: from_fn(|k| first[k] + offset(k, 0)),
            end: from_fn(|k| last[k] + offset(k, 16)),
            radius: short_float::widen(record[1]),
        }
    }

    /// A window that asks at least as much as the node's own. `None` proves nothing.
    #[inline(always)]
    pub fn window(&self, line: &Line<N>, radius: f64) -> Option<Window> {
        let spare: f64 = radius - self.radius;
        if spare < 0.0 {
            return None;
        }
        line.window(self.start, spare)?.then(line.window(self.end, spare)?)
    }
}

/// A stretch of a curve, as a walk offers it.
#[derive(Clone, Copy)]
pub(crate) enum Piece {
    Node(Node),
    /// The edges between two vertices, to be looked at one by one.
    Edges(usize, usize),
}

/// What a walk does after a piece.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Next,
    /// Offer this node again in smaller pieces.
    Split,
    Stop,
}

/// A curve's points with their tree. With no words there are no nodes, and walks offer only edges.
#[derive(Clone, Copy)]
pub(crate) struct SpineTree<'a, const N: usize> {
    pub points: Points<'a, N>,
    words: &'a [u32],
}

impl<'a, const N: usize> SpineTree<'a, N> {
    #[inline(always)]
    pub fn new(points: Points<'a, N>, words: &'a [u32]) -> Self {
        SpineTree { points, words }
    }

    #[inline(always)]
    fn record(&self, node: Node) -> &'a [u32] {
        let words: usize = record_words(self.points.dimension());
        &self.words[node.slot() * words..][..words]
    }

    /// The node's Fréchet distance to its spine, rounded up.
    #[inline(always)]
    pub fn error(&self, node: Node) -> f64 {
        short_float::widen(self.record(node)[0])
    }

    /// The same, rounded down.
    pub fn least_error(&self, node: Node) -> f64 {
        self.error(node) / short_float::ROUNDING
    }

    #[inline(always)]
    pub fn axis(&self, node: Node) -> Axis<N> {
        Axis::decode(self.record(node), self.points.get(node.first), self.points.get(node.last()))
    }

    /// Offers the edges between vertices `first` and `last` in order, as the largest nodes that fit.
    /// Anything under `smallest` edges, a node size, comes as edges. Needs no stack.
    #[inline(always)]
    pub fn walk(&self, first: usize, last: usize, smallest: usize, mut visit: impl FnMut(Piece) -> Step) {
        let unlimited: usize = if self.words.is_empty() { 0 } else { usize::MAX };
        let (mut at, mut cap): (usize, usize) = (first, unlimited);
        while at < last {
            let aligned: u32 = at.trailing_zeros().min((last - at).ilog2());
            let edges: usize = cap.min(1 << aligned);
            let (piece, end): (Piece, usize) = if edges >= smallest {
                (Piece::Node(Node { first: at, edges }), at + edges)
            } else {
                let end: usize = last.min((at | (smallest - 1)) + 1);
                (Piece::Edges(at, end), end)
            };
            match visit(piece) {
                Step::Stop => return,
                Step::Split if edges >= smallest => cap = edges / 2,
                _ => (at, cap) = (end, unlimited),
            }
        }
    }
}
