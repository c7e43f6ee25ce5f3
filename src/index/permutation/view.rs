//! Reading permutations in place.

use bytemuck::{Pod, Zeroable};

use crate::index::short_float;
use crate::index::spine::Node;

/// A node stores this share of its permutation. A query that needs more of it takes its halves, and
/// in the end all its vertices, which are then at most this many times what was asked for.
pub(super) const STORED_SHARE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Entry {
    pub(super) vertex: u32,
    /// A short float: the error of the prefix that ends here. The first entry repeats the second's.
    pub(super) error: u32,
}

/// All or the start of a permutation. It begins with the two ends.
#[derive(Clone, Copy)]
pub(crate) struct Permutation<'a>(pub &'a [Entry]);

impl Permutation<'_> {
    pub fn is_well_formed(&self, vertices: usize) -> bool {
        self.0.iter().zip([0, vertices - 1]).all(|(entry, end)| entry.vertex as usize == end)
            && self
                .0
                .iter()
                .all(|entry| (entry.vertex as usize) < vertices && short_float::is_valid(entry.error))
    }

    /// No less than the Fréchet distance between the curve and its first `count` vertices.
    pub fn error(&self, count: usize) -> f64 {
        short_float::widen(self.0[count - 1].error)
    }

    /// The length of the shortest prefix within `tolerance`. Errors need not fall with every vertex.
    pub fn count_within(&self, tolerance: f64) -> usize {
        (2..self.0.len()).find(|&count| self.error(count) <= tolerance).unwrap_or(self.0.len())
    }

    /// The first `count` vertices in their order along the curve. O(count), by radix sort.
    pub fn prefix(&self, count: usize) -> Vec<u32> {
        let mut vertices: Vec<u32> = self.0[..count].iter().map(|entry| entry.vertex).collect();
        if count <= 256 {
            vertices.sort_unstable();
            return vertices;
        }
        let mut sorted: Vec<u32> = vec![0; count];
        for shift in [0, 8, 16, 24] {
            let digit = |vertex: u32| -> usize { usize::from((vertex >> shift) as u8) };
            let mut starts: [usize; 257] = [0; 257];
            vertices.iter().for_each(|&vertex| starts[digit(vertex) + 1] += 1);
            (1..starts.len()).for_each(|digit| starts[digit] += starts[digit - 1]);
            for &vertex in &vertices {
                sorted[starts[digit(vertex)]] = vertex;
                starts[digit(vertex)] += 1;
            }
            std::mem::swap(&mut vertices, &mut sorted);
        }
        vertices
    }
}

/// After one entry of zeros, which keeps the section from being empty: the start of each large
/// node's permutation, by size and in order. Vertices count from the node's first.
#[derive(Clone, Copy)]
pub(crate) struct NodePermutations<'a> {
    pub entries: &'a [Entry],
    pub edges: usize,
}

impl<'a> NodePermutations<'a> {
    /// The edges of the smallest node that has a permutation.
    pub const SMALLEST: usize = 128;

    pub(super) fn nodes(edges: usize) -> impl Iterator<Item = Node> {
        Node::sizes(Self::SMALLEST, edges).flat_map(move |size| Node::level(size, edges))
    }

    /// The entries of the nodes of up to `largest` edges, and the first one.
    fn entries_up_to(edges: usize, largest: usize) -> usize {
        1 + Node::sizes(Self::SMALLEST, largest)
            .map(|size| edges / size * (size / STORED_SHARE))
            .sum::<usize>()
    }

    pub fn bytes(edges: usize) -> usize {
        size_of::<Entry>() * Self::entries_up_to(edges, edges)
    }

    pub fn is_well_formed(&self) -> bool {
        size_of_val(self.entries) == Self::bytes(self.edges)
            && Self::nodes(self.edges).all(|node| self.of(node).is_well_formed(node.edges + 1))
    }

    pub fn of(&self, node: Node) -> Permutation<'a> {
        let start: usize = Self::entries_up_to(self.edges, node.edges / 2) + node.first / STORED_SHARE;
        Permutation(&self.entries[start..][..node.edges / STORED_SHARE])
    }
}
