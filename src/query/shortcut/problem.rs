//! The two curves of a shortcut distance, and the ways of going along the cut one.

use crate::Space;
use crate::frechet::{Bounds, Stopped, Watch};
use crate::geometry::{Point, earth};
use crate::index::spine::Track;
use crate::query::Subcurve;
use crate::query::free_space::Front;
use crate::query::polyline::Pair;

/// The stops that are kept, in order. A *stop* is a vertex of the cut curve, counted from 0.
pub(super) type Route = Vec<usize>;

pub(super) struct Problem<'a, const N: usize> {
    pub whole: Track<'a, N>,
    cut: Track<'a, N>,
    pub stops: usize,
    /// Each stop's vertex of `cut`, which has more where geographic edges were divided.
    vertices: Vec<usize>,
    /// Whether long shortcuts follow the Earth's surface.
    pub curved: bool,
    /// `None` also where the limit could never be reached.
    pub max_shortcuts: Option<usize>,
    pub trim: bool,
    pub scale: f64,
}

impl<'a, const N: usize> Problem<'a, N> {
    pub fn new(whole: &Subcurve<'a>, cut: &Subcurve<'a>, max_shortcuts: Option<usize>, trim: bool) -> Self {
        let (track, stops): (Track<'a, N>, usize) = (cut.track(), cut.vertex_count());
        let vertex = |stop: usize| -> usize {
            cut.ruler.point_of(cut.from as usize + stop).saturating_sub(track.base).min(track.edges)
        };
        let vertices: Vec<usize> =
            if cut.ruler.0.is_empty() { Vec::new() } else { (0..stops).map(vertex).collect() };
        let curved: bool = whole.space() == Space::Geographic;
        let max_shortcuts: Option<usize> = max_shortcuts.filter(|&count| count == 0 || count < stops / 2);
        // Outliers do not count towards the scale: what is kept lies near the whole curve.
        let whole: Track<'a, N> = whole.indexed_track();
        Problem { whole, cut: track, stops, vertices, curved, max_shortcuts, trim, scale: whole.scale() }
    }

    #[inline]
    fn vertex(&self, stop: usize) -> usize {
        self.vertices.get(stop).copied().unwrap_or(stop)
    }

    #[inline]
    pub fn point(&self, stop: usize) -> Point<N> {
        self.cut.vertex(self.vertex(stop))
    }

    /// Visits the points after stop `from` on the direct way to stop `to`, which comes last.
    #[inline]
    fn leg(&self, from: usize, to: usize, mut visit: impl FnMut(Point<N>)) {
        if !self.curved || !earth::is_long(self.point(from), self.point(to)) {
            visit(self.point(to));
        } else if to == from + 1 {
            (self.vertex(from) + 1..=self.vertex(to)).for_each(|vertex| visit(self.cut.vertex(vertex)));
        } else {
            earth::geodesic(self.point(from), self.point(to)).into_iter().skip(1).for_each(visit);
        }
    }

    /// Takes a front from one stop directly to another.
    #[inline]
    pub fn cross(
        &self,
        front: &mut Front,
        from: usize,
        to: usize,
        radius: f64,
        watch: &Watch<'_>,
    ) -> Result<(), Stopped> {
        let (mut start, mut steps): (Point<N>, usize) = (self.point(from), 1);
        self.leg(from, to, |end| {
            steps += front.runs.len();
            front.cross(&self.whole, start, end, radius);
            start = end;
        });
        watch.spend(steps)
    }

    /// The polyline of a route, and the index in it of each kept stop.
    pub fn polyline(&self, route: &[usize]) -> (Vec<Point<N>>, Vec<u32>) {
        let (mut points, mut anchors): (Vec<Point<N>>, Vec<u32>) = (vec![self.point(route[0])], vec![0]);
        for &[from, to] in route.array_windows() {
            self.leg(from, to, |point| points.push(point));
            anchors.push(points.len() as u32 - 1);
        }
        (points, anchors)
    }

    /// The Fréchet distance between a route and the whole curve.
    pub fn measure(&self, route: &[usize], known: Bounds, eps: f64, watch: &Watch<'_>) -> (Bounds, bool) {
        Pair::new(&self.whole, &Track::plain(&self.polyline(route).0)).measure(known, eps, watch)
    }

    /// The stops that remain when each one within `tolerance` of the last to remain is left out.
    /// No shortcut distance changes by more than `tolerance`.
    pub fn simplified(&self, tolerance: f64) -> Route {
        let mut route: Route = vec![0];
        let mut current: Point<N> = self.point(0);
        for stop in 1..self.stops {
            let point: Point<N> = self.point(stop);
            if stop == self.stops - 1 || crate::geometry::vector::gap2(point, current) > tolerance * tolerance
            {
                route.push(stop);
                current = point;
            }
        }
        route
    }
}
