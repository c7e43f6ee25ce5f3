//! The two curves of a shortcut distance, and the ways of going along the cut one.

use crate::frechet::{Bounds, Stopped, Watch};
use crate::geometry::Point;
use crate::geometry::vector::{gap, gap2, max, min};
use crate::index::spine::Track;
use crate::query::Subcurve;
use crate::query::pair::free_space::Front;
use crate::query::pair::polyline::Pair;
use crate::query::pair::stops::Stops;
use crate::trial;

/// The stops of the cut curve that are kept, in order.
pub(super) type Route = Vec<usize>;

pub(super) struct Problem<'a, const N: usize> {
    pub whole: Track<'a, N>,
    pub cut: Stops<'a, N>,
    /// `None` also where the limit could never be reached.
    pub max_shortcuts: Option<usize>,
    pub trim: bool,
    pub scale: f64,
}

impl<'a, const N: usize> Problem<'a, N> {
    pub fn new(whole: &Subcurve<'a>, cut: &Subcurve<'a>, max_shortcuts: Option<usize>, trim: bool) -> Self {
        let (whole, cut) = (whole.indexed_track(), Stops::new(cut, cut.track()));
        let max_shortcuts = max_shortcuts.filter(|&count| count == 0 || count < cut.count / 2);
        // Outliers do not count towards the scale: what is kept lies near the whole curve.
        Problem { whole, cut, max_shortcuts, trim, scale: whole.scale() }
    }

    /// The least distance between the ends.
    pub fn end_gap(&self) -> f64 {
        if !self.trim {
            return self.whole.end_gap(self.cut.point(0), self.cut.point(self.cut.count - 1));
        }
        let nearest = |end: Point<N>| {
            (0..self.cut.count).map(|stop| gap(self.cut.point(stop), end)).fold(f64::INFINITY, min)
        };
        max(nearest(self.whole.head), nearest(self.whole.tail))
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
        let (mut start, mut outcome) = (self.cut.point(from), watch.spend(1));
        self.cut.leg(from, to, |end| {
            outcome = outcome.and_then(|()| front.cross(&self.whole, start, end, radius, watch).map(drop));
            start = end;
        });
        outcome
    }

    /// The Fréchet distance between a route and the whole curve.
    pub fn measure(&self, route: &[usize], known: Bounds, eps: f64, watch: &Watch<'_>) -> (Bounds, bool) {
        Pair::new(&self.whole, &Track::plain(&self.cut.polyline(route).0)).measure(known, eps, watch)
    }

    /// In a trial, makes sure that a route is within `upper` of the whole curve.
    pub fn confirm_route(&self, route: &[usize], upper: f64) {
        if trial::is_running() {
            Pair::new(&self.whole, &Track::plain(&self.cut.polyline(route).0))
                .confirm(Bounds::at_most(upper));
        }
    }

    /// The stops that remain when each one within `tolerance` of the last to remain is left out.
    /// No shortcut distance changes by more than `tolerance`.
    pub fn simplified(&self, tolerance: f64) -> Route {
        let mut route = vec![0];
        let mut current = self.cut.point(0);
        for stop in 1..self.cut.count {
            let point = self.cut.point(stop);
            if stop == self.cut.count - 1 || gap2(point, current) > tolerance * tolerance {
                route.push(stop);
                current = point;
            }
        }
        route
    }
}
