//! Sizing and filling grid tables.

use std::ops::RangeInclusive;

use super::rings::Rings;
use super::view::{ENTRY_PRECISION, Header, Table};
use crate::geometry::Point;
use crate::index::spine::{Node, SpineTree, Track};
use crate::parallel;
use crate::thresholds::GRID_LEAVES;

/// Which stretches of a curve get tables: the whole curve, and then the nodes from `smallest` edges
/// up, by size and in order. A curve under [`GRID_LEAVES`] leaves gets none.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub eps: f64,
    pub smallest: usize,
    edges: usize,
    rings: Rings,
}

impl Plan {
    /// Below this, entries of 16 bits are too coarse.
    pub const EPS: RangeInclusive<f64> = 0.05..=1.0;

    /// A table for the whole curve only.
    pub fn new(edges: usize, dimension: usize, eps: f64) -> Plan {
        Plan {
            eps,
            smallest: edges.next_power_of_two().max(GRID_LEAVES.edges()),
            edges,
            rings: Rings::new(dimension, eps),
        }
    }

    pub fn down_to(self, smallest: usize) -> Plan {
        Plan { smallest: smallest.min(self.smallest), ..self }
    }

    fn sizes(&self) -> impl Iterator<Item = usize> {
        Node::sizes(self.smallest, self.edges.saturating_sub(1))
    }

    /// The stretches that have tables, in order.
    pub(super) fn nodes(&self) -> impl Iterator<Item = Node> {
        let nodes = self.sizes().flat_map(|size| Node::level(size, self.edges));
        [Node { first: 0, edges: self.edges }].into_iter().chain(nodes).take(self.tables())
    }

    pub fn tables(&self) -> usize {
        usize::from(self.edges >= GRID_LEAVES.edges())
            + self.sizes().map(|size| self.edges / size).sum::<usize>()
    }

    pub(super) fn rank(&self, node: Node) -> Option<usize> {
        if node.edges == self.edges {
            return (self.tables() > 0).then_some(0);
        }
        let before: usize =
            self.sizes().take_while(|&size| size < node.edges).map(|size| self.edges / size).sum();
        (node.edges >= self.smallest && node.edges.is_power_of_two() && node.first.is_multiple_of(node.edges))
            .then(|| 1 + before + node.first / node.edges)
    }

    /// The error, and the entries with padding.
    pub(super) fn table_bytes(&self) -> u64 {
        (self.rings.points() as u64).saturating_pow(2).div_ceil(4).saturating_add(1).saturating_mul(8)
    }

    pub fn bytes(&self) -> u64 {
        self.table_bytes().saturating_mul(self.tables() as u64).saturating_add(size_of::<Header>() as u64)
    }

    pub(super) fn table<'a>(&self, error: f64, entries: &'a [[u8; 2]]) -> Table<'a> {
        Table { rings: self.rings, eps: self.eps, error, entries }
    }
}

/// The tables of a plan, filled on all cores; `None` without the memory for them. `progress` is told
/// of bytes as they are done.
pub(crate) fn build<const N: usize>(
    tree: SpineTree<'_, N>,
    plan: Plan,
    progress: &(dyn Fn(u64) + Sync),
) -> Option<Vec<u8>> {
    let mut bytes: Vec<u8> = bytemuck::try_zeroed_vec(usize::try_from(plan.bytes()).ok()?).ok()?;
    let (header, tables): (&mut [u8], &mut [u8]) = bytes.split_at_mut(size_of::<Header>());
    header.copy_from_slice(bytemuck::bytes_of(&Header { eps: plan.eps, smallest: plan.smallest as u64 }));
    let points: usize = plan.rings.points();
    for (node, bytes) in plan.nodes().zip(tables.chunks_exact_mut(plan.table_bytes() as usize)) {
        let track: Track<'_, N> = Track::between(tree, node.first, node.last());
        let table: Table<'_> = plan.table(track.distance_to_segment(track.head, track.tail, 0.0).upper, &[]);
        bytes[..8].copy_from_slice(&table.error.to_le_bytes());
        // A straight node is its spine, and its entries are never read.
        if table.error > 0.0 {
            let ends: Vec<Point<N>> = (0..points).map(|index| table.grid_point(track.tail, index)).collect();
            let rows = bytes[8..].as_chunks_mut::<2>().0.chunks_exact_mut(points).enumerate();
            parallel::map(rows, parallel::cores(), |(index, row)| {
                let (start, unit): (Point<N>, f64) = (table.grid_point(track.head, index), table.unit());
                for (entry, &end) in row.iter_mut().zip(&ends) {
                    let distance: f64 =
                        track.distance_to_segment(start, end, ENTRY_PRECISION * plan.eps).upper;
                    *entry = ((distance / unit).ceil() as u16).to_le_bytes();
                }
            });
        }
        progress(plan.table_bytes());
    }
    Some(bytes)
}
