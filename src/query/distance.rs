//! The Fréchet distance, as users ask for it.

use super::polyline::Pair;
use super::{DEFAULT_EPS, Method, Subcurve};
use crate::error::non_negative;
use crate::frechet::{Bounds, Limit, Watch};
use crate::geometry::with_width;
use crate::index::spine::Track;
use crate::{Result, parallel};

/// Bounds on a distance.
///
/// The true value lies between them. Rounding may move either by `1e-9` of the distance plus `1e-12`
/// of the largest coordinate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distance {
    /// No more than the distance.
    pub lower: f64,
    /// No less than the distance.
    pub upper: f64,
    /// `false` if the query was stopped early. The bounds then hold, but may be wider than asked for.
    pub complete: bool,
}

/// A Fréchet distance to be computed. Made by [`Subcurve::distance`].
#[derive(Clone, Copy, Debug)]
#[must_use = "a query does nothing until it is run"]
pub struct DistanceQuery<'a> {
    curve: Subcurve<'a>,
    query: Subcurve<'a>,
    eps: f64,
    method: Method,
    limit: Limit<'a>,
}

impl<'a> Subcurve<'a> {
    /// Asks for the continuous Fréchet distance to a point, a segment, a polyline or another stretch.
    pub fn distance(&self, query: impl Into<Subcurve<'a>>) -> DistanceQuery<'a> {
        let limit: Limit<'a> = Limit::default();
        DistanceQuery { curve: *self, query: query.into(), eps: DEFAULT_EPS, method: Method::Auto, limit }
    }

    /// Whether the Fréchet distance to `query` is at most `distance`. A tie counts as within. This
    /// costs one of the several decisions that [`Subcurve::distance`] makes.
    ///
    /// # Errors
    /// [`Error::WrongSpace`](crate::Error::WrongSpace), and [`Error::Invalid`](crate::Error::Invalid)
    /// for a negative or non-finite distance.
    pub fn within(&self, query: impl Into<Subcurve<'a>>, distance: f64) -> Result<bool> {
        let query: Subcurve<'a> = query.into();
        self.space().require(query.space())?;
        let distance: f64 = non_negative("distance", distance)?;
        Ok(with_width!(self.dimension(), N => {
            let (curve, query): (Track<'a, N>, Track<'a, N>) = tracks(self, &query);
            Pair::new(&curve, &query).within(distance, &Watch::default()).is_ok_and(|within| within)
        }))
    }
}

/// Two curves' tracks. Against a segment, one scan is cheaper than building a missing tree.
#[inline]
fn tracks<'a, const N: usize>(a: &Subcurve<'a>, b: &Subcurve<'a>) -> (Track<'a, N>, Track<'a, N>) {
    let plain: (Track<'a, N>, Track<'a, N>) = (a.track(), b.track());
    if plain.0.edges.min(plain.1.edges) == 1 { plain } else { (a.indexed_track(), b.indexed_track()) }
}

impl<'a> DistanceQuery<'a> {
    /// Asks for `upper <= (1 + eps) * lower`. The default is 0.01, and 0 means exact.
    pub fn eps(self, eps: f64) -> Self {
        DistanceQuery { eps, ..self }
    }

    /// Chooses the algorithm. The default is [`Method::Auto`].
    pub fn method(self, method: Method) -> Self {
        DistanceQuery { method, ..self }
    }

    /// Computes the bounds.
    ///
    /// A stored curve against a segment typically takes O(log n) and allocates nothing; against a
    /// polyline of k vertices, O(k log n) for each of about log(1/eps) decisions. Curves that keep
    /// passing near each other can take O(kn) a decision. Memory is linear.
    ///
    /// # Errors
    /// [`Error::WrongSpace`](crate::Error::WrongSpace), and [`Error::Invalid`](crate::Error::Invalid)
    /// for a negative `eps` or a method that does not fit the query.
    pub fn run(&self) -> Result<Distance> {
        self.curve.space().require(self.query.space())?;
        non_negative("eps", self.eps)?;
        with_width!(self.curve.dimension(), N => self.run_in::<N>())
    }

    fn run_in<const N: usize>(&self) -> Result<Distance> {
        let watch: Watch<'a> = self.limit.start();
        let (curve, query): (Track<'a, N>, Track<'a, N>) = tracks(&self.curve, &self.query);
        let refine = |known: Bounds, eps: f64| Pair::new(&curve, &query).measure(known, eps, &watch);
        let unknown: Bounds = Bounds::at_least(0.0);
        if matches!(self.method, Method::Spine | Method::Grid) && self.query.vertex_count() > 2 {
            return Err(self.method.refused("needs a query of one or two vertices; use `auto`"));
        }
        let (bounds, complete): (Bounds, bool) = match self.method {
            Method::Auto => refine(unknown, self.eps),
            // A long geographic segment is an arc, not a segment.
            Method::Spine if query.edges > 1 => refine(unknown, 2.0),
            Method::Spine => {
                let curve: Track<'a, N> = self.curve.track_with(self.curve.spines(parallel::cores()));
                (curve.spine_bounds(query.head, query.tail), true)
            }
            Method::Grid | Method::Permutation => return Err(self.method.refused("needs an index")),
            Method::Fast => return Err(self.method.refused("is for the shortcut distance")),
        };
        Ok(Distance { lower: bounds.lower, upper: bounds.upper, complete })
    }
}
