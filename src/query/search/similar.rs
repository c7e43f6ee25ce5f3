//! Searching for whole curves that are like a query.

use super::outline::{Demands, Outline};
use super::rank::{Found, Measure, Ranking};
use super::scope::{Scope, Wanted, directions, scope_options};
use super::{Library, Shelf};
use crate::frechet::{Bounds, Stopped, Watch};
use crate::geometry::with_width;
use crate::index::spine::Track;
use crate::query::globe::{Way, Ways, Whole};
use crate::query::pair::polyline::Pair;
use crate::query::shortcut::Rules;
use crate::thresholds::COSTLY_EDGES;
use crate::{Curve, Cut, Result, Space, Subcurve};

/// A curve that a [`Search`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Match {
    /// Its name.
    pub name: String,
    /// No more than its distance.
    pub lower: f64,
    /// No less than its distance.
    pub upper: f64,
    /// Whether `upper` is for the query backwards.
    pub reversed: bool,
}

/// A search for similar curves. Made by [`Snapshot::search`](crate::Snapshot::search).
///
/// It reads only the curves whose end points and bounding boxes allow a match, so its time follows the
/// number of those, and grows with the logarithm of the store's size.
///
/// # Errors
/// Each way of running it can fail with [`Error::WrongSpace`](crate::Error::WrongSpace),
/// [`Error::Invalid`](crate::Error::Invalid) for a negative distance or `eps`,
/// [`Error::Damaged`](crate::Error::Damaged) and [`Error::Stopped`](crate::Error::Stopped).
#[derive(Clone, Copy, Debug)]
#[must_use = "a search does nothing until it is given a distance or a count"]
pub struct Search<'a> {
    scope: Scope<'a>,
    shortcuts: Option<Rules>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(library: &'a dyn Library, query: Subcurve<'a>) -> Self {
        Search { scope: Scope::new(library, query), shortcuts: None }
    }

    scope_options!();

    /// Searches by the shortcut distance, with this side cut.
    pub fn cut(self, cut: Cut) -> Self {
        Search { shortcuts: Some(Rules { cut, ..self.shortcuts.unwrap_or_default() }), ..self }
    }

    /// Searches by the shortcut distance with at most this many shortcuts, by default in the query.
    pub fn max_shortcuts(self, count: usize) -> Self {
        Search {
            shortcuts: Some(Rules { max_shortcuts: Some(count), ..self.shortcuts.unwrap_or_default() }),
            ..self
        }
    }

    /// Every curve within `distance`, closest first. A tie counts as within.
    ///
    /// # Errors
    /// See [`Search`].
    pub fn within(&self, distance: f64) -> Result<Vec<Match>> {
        self.find(Wanted::Within(distance))
    }

    /// The `count` nearest curves, or all if there are fewer, closest first. Ties go by name.
    ///
    /// # Errors
    /// See [`Search`].
    pub fn nearest(&self, count: usize) -> Result<Vec<Match>> {
        self.find(Wanted::Nearest(count))
    }

    /// The names of the curves within `distance`, in no particular order. Several times faster than
    /// [`Search::within`].
    ///
    /// # Errors
    /// See [`Search`].
    pub fn names_within(&self, distance: f64) -> Result<Vec<String>> {
        let (backwards, shelves, watch) = self.start(Wanted::Within(distance))?;
        let mut names = Vec::new();
        with_width!(self.scope.query.dimension(), N => {
            let ranking: Ranking<'_, Similarity<'_, N>, N> = self.ranking(&backwards, &watch);
            ranking.candidates(&shelves, distance, |curve| {
                names.extend(ranking.is_within(&curve, distance)?.then(|| curve.name().unwrap_or_default().to_owned()));
                Ok(())
            })?;
        });
        Ok(names)
    }

    fn find(&self, wanted: Wanted) -> Result<Vec<Match>> {
        let (backwards, shelves, watch) = self.start(wanted)?;
        let found = with_width!(self.scope.query.dimension(), N => self.ranking::<N>(&backwards, &watch).find(&shelves, wanted, self.scope.eps))?;
        let describe = |Found { curve, bounds, is_reversed, .. }: Found<'_, ()>| Match {
            name: curve.name().unwrap_or_default().to_owned(),
            lower: bounds.lower,
            upper: bounds.upper,
            reversed: is_reversed,
        };
        Ok(found.into_iter().map(describe).collect())
    }

    fn start(&self, wanted: Wanted) -> Result<(Option<Curve>, Vec<Shelf<'a>>, Watch<'a>)> {
        Ok((
            self.scope.prepare(wanted)?,
            self.scope.library.shelves(self.scope.prefix)?,
            self.scope.limit.start(),
        ))
    }

    fn ranking<'q, const N: usize>(
        &'q self,
        backwards: &'q Option<Curve>,
        watch: &'q Watch<'q>,
    ) -> Ranking<'q, Similarity<'q, N>, N> {
        ranking(self.scope.query, backwards, self.shortcuts, watch)
    }
}

/// The distance of whole curves to a query, and to the same `backwards` if that is given.
pub(super) fn ranking<'q, const N: usize>(
    query: Subcurve<'q>,
    backwards: &'q Option<Curve>,
    shortcuts: Option<Rules>,
    watch: &'q Watch<'q>,
) -> Ranking<'q, Similarity<'q, N>, N> {
    let shortcuts = shortcuts.filter(|rules| rules.max_shortcuts != Some(0));
    let demands = Demands::whole(shortcuts.map(|rules| rules.cut));
    let similarity = |query: Subcurve<'q>| Similarity::new(query, Outline::of(&query, demands), shortcuts);
    Ranking { directions: directions(query, backwards).map(similarity).collect(), watch }
}

/// The same without shortcuts, for a curve whose outline is stored.
pub(super) fn stored_ranking<'q, const N: usize>(
    query: Subcurve<'q>,
    backwards: &'q Option<Curve>,
    outline: &[f64],
    watch: &'q Watch<'q>,
) -> Ranking<'q, Similarity<'q, N>, N> {
    let similarity = |(query, is_reversed): (Subcurve<'q>, bool)| {
        Similarity::new(query, Outline::stored(outline, query.space(), is_reversed), None)
    };
    Ranking { directions: directions(query, backwards).zip([false, true]).map(similarity).collect(), watch }
}

pub(super) struct Similarity<'q, const N: usize> {
    query: Subcurve<'q>,
    track: Track<'q, N>,
    way: Option<Way<'q>>,
    outline: Outline<N>,
    shortcuts: Option<Rules>,
}

impl<'q, const N: usize> Similarity<'q, N> {
    fn new(query: Subcurve<'q>, outline: Outline<N>, shortcuts: Option<Rules>) -> Self {
        let way = (query.space() == Space::Geographic).then(|| Way::new(&query, query.track()));
        Similarity { query, track: query.indexed_track(), way, outline, shortcuts }
    }

    /// The query's way, if it or the curve has long edges.
    #[inline]
    fn way_beside(&self, curve: &Subcurve<'_>) -> Option<&Way<'q>> {
        self.way.as_ref().filter(|_| N == 3 && curve.bends_with(&self.query))
    }
}

impl<const N: usize> Measure<N> for Similarity<'_, N> {
    type Detail = ();

    fn outline(&self) -> &Outline<N> {
        &self.outline
    }

    fn is_costly(&self) -> bool {
        self.shortcuts
            .filter(|_| self.track.edges > COSTLY_EDGES.get())
            .inspect(|_| COSTLY_EDGES.passed())
            .is_some()
    }

    #[inline]
    fn is_within(&self, curve: &Subcurve<'_>, limit: f64, watch: &Watch<'_>) -> Result<bool, Stopped> {
        match (self.shortcuts, self.way_beside(curve)) {
            (None, None) => {
                Pair::with_scale(&curve.track(), &self.track, self.outline.scale()).within(limit, watch)
            }
            (None, Some(way)) => {
                Ways([&Way::new(curve, curve.track()), way]).is_within::<Whole>(limit, watch)
            }
            (Some(rules), _) => rules.is_within::<N>(curve, &self.query, limit, watch),
        }
    }

    fn measure(
        &self,
        curve: &Subcurve<'_>,
        known: Bounds,
        eps: f64,
        watch: &Watch<'_>,
    ) -> Result<(Bounds, ()), Stopped> {
        let (bounds, complete) = match (self.shortcuts, self.way_beside(curve)) {
            (None, None) => {
                let indexed = || Some((curve.indexed_track(), self.track));
                Pair::with_scale(&curve.track(), &self.track, self.outline.scale())
                    .measure_with(known, eps, watch, indexed)
            }
            (None, Some(way)) => {
                let (bounds, stage) =
                    Ways([&Way::new(curve, curve.track()), way]).measure::<Whole>(known, eps, watch);
                (bounds, stage.is_some())
            }
            (Some(rules), _) => rules.measure::<N>(curve, &self.query, known, eps, watch),
        };
        if complete { Ok((bounds.and(known), ())) } else { Err(Stopped) }
    }
}
