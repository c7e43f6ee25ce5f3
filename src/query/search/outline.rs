//! Lower bounds from outlines alone.

use std::array::from_fn;

use crate::geometry::vector::{dot, magnitude, max, min, sub};
use crate::geometry::{Point, Points};
use crate::index::spine::Track;

/// Which of the facts about equal curves still hold for a kind of match.
#[derive(Clone, Copy)]
pub(super) struct Demands {
    /// The ends are matched to each other.
    pub ends: bool,
    /// Every point of the query is near the stored curve's bounding box.
    pub query_inside: bool,
    /// Every point of the stored curve is near the query's bounding box.
    pub stored_inside: bool,
}

/// A query's outline.
pub(super) struct Outline<const N: usize> {
    start: Point<N>,
    end: Point<N>,
    low: Point<N>,
    high: Point<N>,
    dimension: usize,
    demands: Demands,
}

impl<const N: usize> Outline<N> {
    pub fn of(query: &Track<'_, N>, demands: Demands) -> Self {
        let (mut low, mut high) = (query.head, query.head);
        for point in query.vertices() {
            (low, high) = (from_fn(|k| min(low[k], point[k])), from_fn(|k| max(high[k], point[k])));
        }
        Outline {
            start: query.head,
            end: query.tail,
            low,
            high,
            dimension: query.tree.points.dimension(),
            demands,
        }
    }

    /// The largest coordinate.
    pub fn scale(&self) -> f64 {
        max(magnitude(self.low), magnitude(self.high))
    }

    /// The square of a lower bound on the distance to any curve whose outline lies between two.
    #[inline]
    pub fn floor2(&self, least: &[f64], most: &[f64]) -> f64 {
        let (least, most) = (Points::new(least, self.dimension), Points::new(most, self.dimension));
        let outside2 = |point: Point<N>, corner: usize| -> f64 {
            let (below, above) = (sub(least.get(corner), point), sub(point, most.get(corner)));
            let outside: Point<N> = from_fn(|k| max(max(below[k], above[k]), 0.0));
            dot(outside, outside)
        };
        let excess = |a: Point<N>, b: Point<N>| -> f64 { sub(a, b).into_iter().fold(0.0, max) };
        let mut boxes = 0.0;
        if self.demands.query_inside {
            boxes = max(excess(least.get(2), self.low), excess(self.high, most.get(3)));
        }
        if self.demands.stored_inside {
            boxes = max(boxes, max(excess(self.low, most.get(2)), excess(least.get(3), self.high)));
        }
        let ends2 = if self.demands.ends { max(outside2(self.start, 0), outside2(self.end, 1)) } else { 0.0 };
        max(ends2, boxes * boxes)
    }
}
