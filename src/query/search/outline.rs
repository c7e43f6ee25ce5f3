//! Lower bounds from outlines alone.

use std::array::from_fn;

use crate::geometry::earth::resize;
use crate::geometry::vector::{dot, gap, magnitude, max, sub};
use crate::geometry::{Point, Points, geodesic};
use crate::index::search::bounding_box;
use crate::query::globe::Way;
use crate::{Space, Subcurve};

/// Which of the facts about equal curves still hold for a kind of match.
#[derive(Clone, Copy)]
pub(super) struct Demands {
    /// The ends are matched to each other.
    pub ends: bool,
    /// Every point of the query is near the stored curve's bounding box.
    pub query_inside: bool,
    /// Every point of the stored curve is near the query's bounding box.
    pub stored_inside: bool,
    /// Whether one of the two takes shortcuts. Over the surface, those can leave its box.
    pub is_cut: bool,
}

/// A query's outline.
pub(super) struct Outline<const N: usize> {
    start: Point<N>,
    end: Point<N>,
    low: Point<N>,
    high: Point<N>,
    dimension: usize,
    demands: Demands,
    is_curved: bool,
}

impl<const N: usize> Outline<N> {
    pub fn of(query: &Subcurve<'_>, demands: Demands) -> Self {
        let (track, is_curved) = (query.track::<N>(), N == 3 && query.space() == Space::Geographic);
        let ([start, end], [low, high]) = if is_curved {
            let way = Way::new(query, query.track());
            ([way.head, way.tail].map(resize), bounding_box(way.vertices(), true).map(resize))
        } else {
            ([track.head, track.tail], bounding_box(track.vertices(), false))
        };
        Outline { start, end, low, high, dimension: query.dimension(), demands, is_curved }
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
        if N == 3 && self.is_curved {
            let cut =
                if self.demands.query_inside { [least.get(2), most.get(3)] } else { [self.low, self.high] };
            let bulge = if self.demands.is_cut { geodesic::bulge(gap(cut[0], cut[1])) } else { 0.0 };
            // Boxes are those of the geodesics, and distances those of some chords.
            boxes = max((boxes - bulge) * 0.999 - 2.0 * geodesic::BOX_ERROR, 0.0);
        }
        let ends2 = if self.demands.ends { max(outside2(self.start, 0), outside2(self.end, 1)) } else { 0.0 };
        max(ends2, boxes * boxes)
    }
}
