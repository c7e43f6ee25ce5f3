//! Building a spine tree, children first, so that large nodes are measured with the tree below them.

use std::array::from_fn;

use super::view::{Axis, LEAF, Node, OFFSET_UNIT, SpineTree, record_words, tree_words};
use crate::geometry::vector::{add_scaled, magnitude, max, min, sub};
use crate::geometry::{Point, Points, with_width};
use crate::index::short_float;
use crate::parallel;

/// The edges that one thread takes at a time: a subtree that fits the cache.
const SHARE: usize = 1 << 14;

/// The tree of a polyline, built on up to `threads` threads.
pub(crate) fn build(points: &[f64], dimension: usize, threads: usize) -> Vec<u32> {
    with_width!(dimension, N => build_in::<N>(Points::new(points, dimension), threads))
}

fn build_in<const N: usize>(points: Points<'_, N>, threads: usize) -> Vec<u32> {
    let mut words: Vec<u32> = vec![0; tree_words(points.len(), points.dimension())];
    let shares = words.chunks_mut(2 * SHARE / LEAF * record_words(points.dimension())).enumerate();
    let roots: Vec<Option<Summary<N>>> = parallel::map(shares, threads, |(rank, words)| {
        let part: Points<'_, N> = points.slice(rank * SHARE..points.len().min((rank + 1) * SHARE + 1));
        let leaves: Vec<Summary<N>> = (0..(part.len() - 1) / LEAF)
            .map(|leaf| Summary::of(part.slice(leaf * LEAF..(leaf + 1) * LEAF + 1)))
            .collect();
        fit_level(part, words, &leaves, LEAF);
        fit_above(part, words, leaves, LEAF).filter(|_| part.len() > SHARE)
    });
    fit_above(points, &mut words, roots.into_iter().flatten().collect(), SHARE);
    words
}

/// Fits every level above the nodes of `edges` edges, and returns the summary of the largest node.
fn fit_above<const N: usize>(
    points: Points<'_, N>,
    words: &mut [u32],
    mut level: Vec<Summary<N>>,
    mut edges: usize,
) -> Option<Summary<N>> {
    while level.len() > 1 {
        level = level.as_chunks().0.iter().map(|[left, right]| left.join(right, edges)).collect();
        edges *= 2;
        fit_level(points, words, &level, edges);
    }
    level.pop()
}

fn fit_level<const N: usize>(points: Points<'_, N>, words: &mut [u32], level: &[Summary<N>], edges: usize) {
    let length: usize = record_words(points.dimension());
    for (rank, summary) in level.iter().enumerate() {
        let node: Node = Node { first: rank * edges, edges };
        let record: Record = fit(&SpineTree::new(points, words), node, summary);
        words[node.slot() * length..][..length].copy_from_slice(&record[..length]);
    }
}

type Record = [u32; 18];

/// Measures the spine, and takes the best of three axes: the spine, the least-squares line through
/// time, and the centre of the bounding box, which suits a node that goes round and round.
fn fit<const N: usize>(tree: &SpineTree<'_, N>, node: Node, summary: &Summary<N>) -> Record {
    let (first, last): (Point<N>, Point<N>) = (tree.points.get(node.first), tree.points.get(node.last()));
    let measure = |start: Point<N>, end: Point<N>| short_float::round_up(tree.measure(node, start, end));
    let mut best: Record = [0; 18];
    best[..2].fill(measure(first, last));
    let unit: f64 = short_float::widen(best[0]) * OFFSET_UNIT;
    let steps = |offset: f64| -> u32 { u32::from((offset / unit) as i16 as u16) };

    let half: Point<N> = sub(summary.high, summary.low).map(|extent| extent / 2.0);
    let centre: Point<N> = add_scaled(summary.low, 1.0, half);
    for ((start, end), at_best) in
        [(summary.regression(node.edges), 0.0), ((centre, centre), magnitude(half))]
    {
        if at_best >= short_float::widen(best[1]) {
            continue;
        }
        let mut candidate: Record = best;
        for k in 0..N {
            candidate[2 + k] = steps(start[k] - first[k]) | steps(end[k] - last[k]) << 16;
        }
        let axis: Axis<N> = Axis::decode(&candidate, first, last);
        candidate[1] = measure(axis.start, axis.end);
        if candidate[1] < best[1] {
            best = candidate;
        }
    }
    best
}

/// Sums over a node's vertices but the last, taken relative to the first, and its bounding box.
#[derive(Clone, Copy)]
struct Summary<const N: usize> {
    origin: Point<N>,
    sum: Point<N>,
    /// Each vertex weighted by its rank in the node.
    moment: Point<N>,
    low: Point<N>,
    high: Point<N>,
}

impl<const N: usize> Summary<N> {
    fn of(points: Points<'_, N>) -> Self {
        let (origin, last): (Point<N>, Point<N>) = (points.get(0), points.get(LEAF));
        let mut all: Self = Summary { origin, sum: [0.0; N], moment: [0.0; N], low: last, high: last };
        for (rank, point) in points.iter().take(LEAF).enumerate() {
            all.sum = add_scaled(all.sum, 1.0, sub(point, origin));
            all.moment = add_scaled(all.moment, rank as f64, sub(point, origin));
            all.low = from_fn(|k| min(all.low[k], point[k]));
            all.high = from_fn(|k| max(all.high[k], point[k]));
        }
        all
    }

    /// Joins two nodes of `edges` edges each.
    fn join(&self, right: &Self, edges: usize) -> Self {
        let (count, shift): (f64, Point<N>) = (edges as f64, sub(right.origin, self.origin));
        let right_sum: Point<N> = add_scaled(right.sum, count, shift);
        let right_moment: Point<N> = add_scaled(right.moment, count * (count - 1.0) / 2.0, shift);
        Summary {
            origin: self.origin,
            sum: add_scaled(self.sum, 1.0, right_sum),
            moment: from_fn(|k| self.moment[k] + right_moment[k] + count * right_sum[k]),
            low: from_fn(|k| min(self.low[k], right.low[k])),
            high: from_fn(|k| max(self.high[k], right.high[k])),
        }
    }

    /// The ends of the least-squares fit of position against rank.
    fn regression(&self, edges: usize) -> (Point<N>, Point<N>) {
        let count: f64 = edges as f64;
        let (middle, spread): (f64, f64) = ((count - 1.0) / 2.0, count * (count * count - 1.0) / 12.0);
        let slope: Point<N> = add_scaled(self.moment, -middle, self.sum).map(|c| c / spread);
        let mean: Point<N> = add_scaled(self.origin, 1.0 / count, self.sum);
        (add_scaled(mean, -middle, slope), add_scaled(mean, count - middle, slope))
    }
}
