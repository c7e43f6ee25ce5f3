//! A curve by the user's vertices, for queries that choose among them.

use super::polyline::Pair;
use crate::Space;
use crate::frechet::{Bounds, Stopped, Watch};
use crate::geometry::{Point, earth};
use crate::index::spine::{Spot, Track};
use crate::query::Subcurve;

/// A *stop* is a vertex of a stretch, counted from 0. On a geographic curve there may be more points
/// between two stops, and the direct way between any two, a *leg*, follows the Earth's surface.
pub(crate) struct Stops<'a, const N: usize> {
    track: Track<'a, N>,
    pub count: usize,
    /// Each stop's vertex of the track; empty where they are the same.
    vertices: Vec<usize>,
    pub is_curved: bool,
}

impl<'a, const N: usize> Stops<'a, N> {
    pub fn new(curve: &Subcurve<'a>, track: Track<'a, N>) -> Self {
        let count = curve.vertex_count();
        let vertex = |stop: usize| {
            curve.ruler.point_of(curve.from as usize + stop).saturating_sub(track.base).min(track.edges)
        };
        let vertices: Vec<usize> =
            if curve.ruler.0.is_empty() { Vec::new() } else { (0..count).map(vertex).collect() };
        Stops { track, count, vertices, is_curved: curve.space() == Space::Geographic }
    }

    #[inline]
    fn vertex(&self, stop: usize) -> usize {
        self.vertices.get(stop).copied().unwrap_or(stop)
    }

    #[inline]
    pub fn point(&self, stop: usize) -> Point<N> {
        self.track.vertex(self.vertex(stop))
    }

    /// Whether the leg between two points is more than a segment.
    #[inline]
    pub fn bends(&self, start: Point<N>, end: Point<N>) -> bool {
        self.is_curved && earth::is_long(start, end)
    }

    /// Visits the points of the leg after stop `from`; stop `to` comes last.
    #[inline]
    pub fn leg(&self, from: usize, to: usize, mut visit: impl FnMut(Point<N>)) {
        if !self.bends(self.point(from), self.point(to)) {
            visit(self.point(to));
        } else if to == from + 1 {
            (self.vertex(from) + 1..=self.vertex(to)).for_each(|vertex| visit(self.track.vertex(vertex)));
        } else {
            earth::geodesic(self.point(from), self.point(to)).into_iter().skip(1).for_each(visit);
        }
    }

    /// The polyline through some stops, and the index in it of each.
    pub fn polyline(&self, stops: &[usize]) -> (Vec<Point<N>>, Vec<u32>) {
        let (mut points, mut anchors) = (vec![self.point(stops[0])], vec![0]);
        for &[from, to] in stops.array_windows() {
            self.leg(from, to, |point| points.push(point));
            anchors.push(points.len() as u32 - 1);
        }
        (points, anchors)
    }

    /// An upper bound, within `1 + eps`, on the Fréchet distance between a leg and what it replaces.
    pub fn price(&self, from: usize, to: usize, eps: f64, watch: &Watch<'_>) -> Result<f64, Stopped> {
        let part = self
            .track
            .part(Spot::vertex(self.vertex(from)), Spot { edge: self.vertex(to) - 1, fraction: 1.0 });
        watch.scan(part.edges)?;
        if !self.bends(part.head, part.tail) {
            return Ok(part.distance_to_segment(part.head, part.tail, eps).upper);
        }
        let leg = earth::geodesic(part.head, part.tail);
        watch.spend(leg.len())?;
        let (bounds, is_complete) =
            Pair::new(&part, &Track::plain(&leg)).measure(Bounds::at_least(0.0), eps, watch);
        if is_complete { Ok(bounds.upper) } else { Err(Stopped) }
    }
}
