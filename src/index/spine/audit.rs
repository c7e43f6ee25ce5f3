//! Measuring a stored tree again.

use super::view::{Axis, Node, SpineTree};
use crate::frechet::{Bounds, Line};
use crate::geometry::Point;
use crate::geometry::vector::{gap, max};
use crate::thresholds::LEAF;

impl<const N: usize> SpineTree<'_, N> {
    /// The distance between a node and a segment. It does not read the node's own record.
    pub(super) fn measure(&self, node: Node, start: Point<N>, end: Point<N>, eps: f64) -> Bounds {
        let floor = max(gap(start, self.points.get(node.first)), gap(end, self.points.get(node.last())));
        // The last vertex is settled by the floor, and leaving it out keeps the walk below the node.
        self.leash(node.first, node.last() - 1, &Line::new(start, end), floor, eps)
    }

    /// Whether every error and radius is right to within `noise`. Children come first, since their
    /// parent is measured with them.
    pub fn is_true(&self, noise: f64) -> bool {
        let edges = self.points.len() - 1;
        Node::sizes(LEAF.get(), edges).flat_map(|size| Node::level(size, edges)).all(|node| {
            let Axis { start, end, radius } = self.axis(node);
            let error =
                self.measure(node, self.points.get(node.first), self.points.get(node.last()), 0.0).upper;
            (error - self.error(node)).abs() <= 1e-9 * error + noise
                && self.measure(node, start, end, 0.0).upper <= radius * (1.0 + 1e-9) + noise
        })
    }
}
