//! A curve by the user's vertices, for queries that choose among them.

use super::globe::{MOST_POINTS, Way};
use crate::Space;
use crate::frechet::Stopped;
use crate::geometry::Point;
use crate::geometry::earth::resize;
use crate::geometry::geodesic::{self, FINEST};
use crate::geometry::vector::gap2;
use crate::index::spine::Track;
use crate::query::Subcurve;

/// A *stop* is a vertex of a stretch, counted from 0. On a geographic curve the direct way between any two, a
/// *leg*, follows the Earth's surface.
#[derive(Clone)]
pub(crate) struct Stops<'a, const N: usize> {
    /// Its ends are those of the way.
    track: Track<'a, N>,
    pub count: usize,
    /// Each stop's vertex of the track; empty where they are the same.
    vertices: Vec<usize>,
    pub way: Option<Way<'a>>,
    /// The longest chord that may stand for a part of a leg.
    pub chord: f64,
}

impl<'a, const N: usize> Stops<'a, N> {
    pub fn new(curve: &Subcurve<'a>, mut track: Track<'a, N>) -> Self {
        let count = curve.vertex_count();
        let vertex = |stop: usize| {
            curve.ruler.point_of(curve.from as usize + stop).saturating_sub(track.base).min(track.edges)
        };
        let vertices: Vec<usize> =
            if curve.ruler.0.is_empty() { Vec::new() } else { (0..count).map(vertex).collect() };
        let way = (curve.space() == Space::Geographic).then(|| Way::new(curve, curve.track()));
        if let Some(way) = &way {
            (track.head, track.tail) = (resize(way.head), resize(way.tail));
        }
        Stops { track, count, vertices, way, chord: FINEST }
    }

    #[inline]
    pub fn is_curved(&self) -> bool {
        N == 3 && self.way.is_some()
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
        self.is_curved() && gap2(start, end) > self.chord * self.chord
    }

    /// Visits the points of the leg after stop `from`, up to stop `to`, each with its fraction, for as long as
    /// `visit` agrees.
    #[inline]
    pub fn leg(&self, from: usize, to: usize, mut visit: impl FnMut(Point<N>, f64) -> bool) -> bool {
        let (start, end) = (self.point(from), self.point(to));
        if !self.bends(start, end) {
            visit(end, 1.0)
        } else if to == from + 1 && !self.vertices.is_empty() {
            let (first, pieces) = (self.vertex(from), self.vertex(to) - self.vertex(from));
            (1..=pieces).all(|piece| visit(self.track.vertex(first + piece), piece as f64 / pieces as f64))
        } else {
            let visit: &mut dyn FnMut(Point<3>, f64) -> bool =
                &mut |point, fraction| visit(resize(point), fraction);
            geodesic::follow(resize(start), resize(end), self.chord, visit)
        }
    }

    /// The polyline through some stops, and for each of its points a fractional index into those.
    pub fn polyline(&self, stops: &[usize]) -> Result<(Vec<Point<N>>, Vec<f64>), Stopped> {
        let (mut points, mut ranks) = (vec![self.point(stops[0])], vec![0.0]);
        for (rank, &[from, to]) in stops.array_windows().enumerate() {
            let take = |point: Point<N>, fraction: f64| {
                points.push(point);
                ranks.push(rank as f64 + fraction);
                points.len() < self.track.edges + MOST_POINTS
            };
            self.leg(from, to, take).then_some(()).ok_or(Stopped)?;
        }
        Ok((points, ranks))
    }

    /// The stretch between two stops, by its first and last vertex.
    pub fn vertices_of(&self, from: usize, to: usize) -> [usize; 2] {
        [self.vertex(from), self.vertex(to)]
    }

    pub fn track(&self) -> &Track<'a, N> {
        &self.track
    }
}
