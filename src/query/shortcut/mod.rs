//! The shortcut Fréchet distance.
//!
//! One curve is *cut*: it may skip vertices. The other is followed *whole*. A *tunnel* matches a
//! shortcut to a stretch of the whole curve, and its *price* is the Fréchet distance between the two.
//! A *gate* is a reached point from which a tunnel can start.

mod decide;
mod gates;
mod problem;
mod restore;
mod solve;

use std::ops::RangeInclusive;

use self::problem::{Problem, Route};
use self::solve::Solution;
use super::{DEFAULT_EPS, Method, Subcurve};
use crate::Result;
use crate::error::non_negative;
use crate::frechet::{Limit, Watch};
use crate::geometry::with_width;

/// Which of the two curves may skip vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cut {
    /// The query.
    #[default]
    Query,
    /// The curve that is being asked about.
    Stored,
}

/// Bounds on a shortcut distance, and the cut curve that achieves the upper one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortcut {
    /// No more than the distance.
    pub lower: f64,
    /// No less than the Fréchet distance between the whole curve and the kept vertices, joined.
    pub upper: f64,
    /// `false` if the query was stopped early. The bounds and `kept` then hold, but the bounds may be
    /// wider than asked for, and more may be dropped than need be.
    pub complete: bool,
    /// The positions of the cut curve's vertices that stay. [`Subcurve::select`] joins them.
    pub kept: Vec<f64>,
    /// The positions of the first and last vertex of each run that goes. Putting a run back would
    /// break `upper`.
    pub dropped: Vec<RangeInclusive<f64>>,
}

/// A shortcut distance to be computed. Made by [`Subcurve::shortcut_distance`].
#[derive(Clone, Copy, Debug)]
#[must_use = "a query does nothing until it is run"]
pub struct ShortcutQuery<'a> {
    curve: Subcurve<'a>,
    query: Subcurve<'a>,
    eps: f64,
    method: Method,
    cut: Cut,
    max_shortcuts: Option<usize>,
    trim: bool,
    limit: Limit<'a>,
}

impl<'a> Subcurve<'a> {
    /// Asks for the least Fréchet distance to `query` when one of the two may skip vertices.
    ///
    /// ```
    /// use jaywalk::Curve;
    ///
    /// let road = Curve::planar([[0.0, 0.0], [30.0, 0.0]])?;
    /// let fixes = Curve::planar([[0.0, 1.0], [10.0, 1.0], [15.0, 80.0], [20.0, 1.0], [30.0, 1.0]])?;
    /// let cleaned = road.view().shortcut_distance(&fixes).run()?;
    /// assert_eq!(cleaned.kept, [0.0, 1.0, 3.0, 4.0]);
    /// assert!(cleaned.upper <= 1.01);
    /// # Ok::<(), jaywalk::Error>(())
    /// ```
    pub fn shortcut_distance(&self, query: impl Into<Subcurve<'a>>) -> ShortcutQuery<'a> {
        ShortcutQuery {
            curve: *self,
            query: query.into(),
            eps: DEFAULT_EPS,
            method: Method::Auto,
            cut: Cut::Query,
            max_shortcuts: None,
            trim: false,
            limit: Limit::default(),
        }
    }
}

impl<'a> ShortcutQuery<'a> {
    /// Asks for `upper <= (1 + eps) * lower`, or `3 + eps` with [`Method::Fast`]. The default is 0.01,
    /// and 0 means exact.
    pub fn eps(self, eps: f64) -> Self {
        ShortcutQuery { eps, ..self }
    }

    /// Chooses [`Method::Auto`], the default, or [`Method::Fast`].
    pub fn method(self, method: Method) -> Self {
        ShortcutQuery { method, ..self }
    }

    /// Chooses the curve that may skip vertices. The default is the query.
    pub fn cut(self, cut: Cut) -> Self {
        ShortcutQuery { cut, ..self }
    }

    /// Allows at most this many dropped runs; 0 gives the plain distance. The default is no limit.
    pub fn max_shortcuts(self, count: usize) -> Self {
        ShortcutQuery { max_shortcuts: Some(count), ..self }
    }

    /// Lets the cut curve also drop vertices at its start and its end, keeping at least one. These two
    /// runs do not count as shortcuts.
    pub fn trim(self, trim: bool) -> Self {
        ShortcutQuery { trim, ..self }
    }

    /// Computes the bounds and the kept vertices.
    ///
    /// Each of about log(1/eps) decisions takes O(m log n) for m cut and n whole vertices, unless the
    /// curves keep passing the same places; then time and memory grow with the number of passes.
    ///
    /// # Errors
    /// [`Error::WrongSpace`](crate::Error::WrongSpace), and [`Error::Invalid`](crate::Error::Invalid)
    /// for a negative `eps` or another method.
    pub fn run(&self) -> Result<Shortcut> {
        self.curve.space().require(self.query.space())?;
        non_negative("eps", self.eps)?;
        if !matches!(self.method, Method::Auto | Method::Fast) {
            return Err(self.method.refused("is not for the shortcut distance; use `auto` or `fast`"));
        }
        Ok(with_width!(self.curve.dimension(), N => self.run_in::<N>()))
    }

    /// The whole curve and the cut one.
    fn sides(&self) -> (&Subcurve<'a>, &Subcurve<'a>) {
        if self.cut == Cut::Query { (&self.curve, &self.query) } else { (&self.query, &self.curve) }
    }

    fn problem<const N: usize>(&self) -> Problem<'a, N> {
        let (whole, cut): (&Subcurve<'a>, &Subcurve<'a>) = self.sides();
        Problem::new(whole, cut, self.max_shortcuts, self.trim)
    }

    fn run_in<const N: usize>(&self) -> Shortcut {
        let watch: Watch<'a> = self.limit.start();
        let problem: Problem<'a, N> = self.problem();
        let Solution { bounds, mut route, complete } = solve::solve(&problem, self.method, self.eps, &watch);
        let complete: bool = complete && restore::restore(&problem, &mut route, bounds.upper, &watch).is_ok();
        let (kept, dropped): (Vec<f64>, Vec<RangeInclusive<f64>>) = positions(self.sides().1, &route);
        Shortcut { lower: bounds.lower, upper: bounds.upper, complete, kept, dropped }
    }
}

/// The kept vertices and the dropped runs.
fn positions(cut: &Subcurve<'_>, route: &Route) -> (Vec<f64>, Vec<RangeInclusive<f64>>) {
    let mut dropped: Vec<RangeInclusive<f64>> = Vec::new();
    let mut expected: usize = 0;
    for &stop in route.iter().chain(&[cut.vertex_count()]) {
        if stop > expected {
            dropped.push(cut.position_of(expected)..=cut.position_of(stop - 1));
        }
        expected = stop + 1;
    }
    (route.iter().map(|&stop| cut.position_of(stop)).collect(), dropped)
}
