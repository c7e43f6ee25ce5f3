//! A borrowed stretch of a curve, and its track.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use super::ruler::Ruler;
use crate::frechet::RESOLUTION;
use crate::geometry::{Points, Properties, with_width};
use crate::index::long_edges;
use crate::index::spine::{self, SpineTree, Spot, Track};
use crate::query::{Section, Source, decode};
use crate::thresholds::WORTH_A_TREE;
use crate::{Curve, Error, Property, Result, Space, parallel};

/// A borrowed stretch of a curve, stored or in memory. Copying one is free.
///
/// Positions always count from the start of the whole curve, also on a stretch of it.
#[derive(Clone, Copy)]
pub struct Subcurve<'a> {
    space: Space,
    pub(crate) points: &'a [f64],
    pub(crate) ruler: Ruler<'a>,
    pub(crate) source: Source<'a>,
    pub(crate) from: f64,
    pub(crate) to: f64,
}

impl Curve {
    /// Builds the curve's spine tree now, on all cores, and keeps it. Close to O(n).
    ///
    /// This is never required: inserting the curve builds the tree, and so does the first polyline or
    /// shortcut query on a long one. It speeds up repeated segment queries in memory, and lets a
    /// program build on other threads than the one that inserts.
    pub fn prepare(&self) {
        self.view().spines(parallel::cores());
    }

    /// The whole curve, for queries. O(1).
    pub fn view(&self) -> Subcurve<'_> {
        Subcurve::whole(self.space(), self.points(), &[], Source::Memory(self, None))
    }

    /// As [`Curve::view`], under a name, which a plot shows.
    pub fn view_as<'a>(&'a self, name: &'a str) -> Subcurve<'a> {
        Subcurve { source: Source::Memory(self, Some(name)), ..self.view() }
    }
}

impl<'a> From<&'a Curve> for Subcurve<'a> {
    fn from(curve: &'a Curve) -> Self {
        curve.view()
    }
}

impl<'a> From<&Subcurve<'a>> for Subcurve<'a> {
    fn from(subcurve: &Subcurve<'a>) -> Self {
        *subcurve
    }
}

impl<'a> Subcurve<'a> {
    #[inline]
    pub(crate) fn whole(space: Space, points: &'a [f64], anchors: &'a [u32], source: Source<'a>) -> Self {
        let mut whole = Subcurve { space, points, ruler: Ruler(anchors), source, from: 0.0, to: 0.0 };
        whole.to = (whole.curve_vertices() - 1) as f64;
        whole
    }

    /// The stretch between two positions, both included. O(1).
    ///
    /// # Errors
    /// [`Error::PositionOutOfRange`] outside this stretch, and [`Error::FromAfterTo`].
    pub fn subcurve(&self, positions: impl RangeBounds<f64>) -> Result<Subcurve<'a>> {
        let from = self.checked(bound(positions.start_bound()).unwrap_or(self.from))?;
        let to = self.checked(bound(positions.end_bound()).unwrap_or(self.to))?;
        if from > to { Err(Error::FromAfterTo { from, to }) } else { Ok(Subcurve { from, to, ..*self }) }
    }

    /// The name of the stored curve or live track; for a [`Curve`], that of [`Curve::view_as`].
    pub fn name(&self) -> Option<&'a str> {
        match self.source {
            Source::Memory(_, name) => name,
            Source::Stored { name, .. } => Some(name),
        }
    }

    /// The space that the curve lies in.
    pub fn space(&self) -> Space {
        self.space
    }

    /// The positions of the two ends.
    pub fn range(&self) -> RangeInclusive<f64> {
        self.from..=self.to
    }

    /// The number of vertices, with ends that lie inside edges. O(1).
    pub fn vertex_count(&self) -> usize {
        if self.from == self.to { 1 } else { (self.to.ceil() - self.from.floor()) as usize + 1 }
    }

    /// The length below which a distance to this stretch is lost in rounding: about `1e-12` of its largest
    /// coordinate but for outliers, and some micrometres on the Earth. An exact match may measure this much. O(log n) for a
    /// stored curve.
    #[doc(hidden)]
    pub fn resolution(&self) -> f64 {
        RESOLUTION * with_width!(self.dimension(), N => self.track::<N>().usual_scale())
    }

    /// The whole curve's properties.
    ///
    /// # Errors
    /// [`Error::Damaged`].
    pub fn properties(&self) -> Result<BTreeMap<String, Property>> {
        Ok(self.raw_properties()?.into_map())
    }

    pub(crate) fn checked(&self, position: f64) -> Result<f64> {
        if self.range().contains(&position) {
            Ok(position + 0.0)
        } else {
            Err(Error::PositionOutOfRange { position, first: self.from, last: self.to })
        }
    }

    /// The number of vertices of the whole curve.
    #[inline]
    pub(crate) fn curve_vertices(&self) -> usize {
        if self.ruler.0.is_empty() { self.points.len() / self.dimension() } else { self.ruler.0.len() }
    }

    /// The number of edges of the whole polyline.
    pub(crate) fn edges(&self) -> usize {
        self.points.len() / self.dimension() - 1
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.range() == (0.0..=(self.curve_vertices() - 1) as f64)
    }

    /// The position of this stretch's vertex number `rank`.
    pub(crate) fn position_of(&self, rank: usize) -> f64 {
        (self.from.floor() + rank as f64).clamp(self.from, self.to)
    }

    /// The position of a spot of this stretch's track.
    pub(crate) fn position<const N: usize>(&self, track: &Track<'_, N>, spot: Spot) -> f64 {
        self.ruler.position(track.on_curve(spot)).clamp(self.from, self.to)
    }

    /// The dimension of the points.
    #[inline]
    pub(crate) fn dimension(&self) -> usize {
        self.space.embedded_dimension()
    }

    /// The track, with a spine tree if there is one already.
    #[inline]
    pub(crate) fn track<const N: usize>(&self) -> Track<'a, N> {
        self.track_with(match self.source {
            Source::Memory(curve, _) => curve.spines.get().map_or(&[], Vec::as_slice),
            Source::Stored { spines, .. } => spines,
        })
    }

    /// The track, for work that would repay building a spine tree.
    #[inline]
    pub(crate) fn indexed_track<const N: usize>(&self) -> Track<'a, N> {
        let track = self.track();
        if track.edges <= WORTH_A_TREE.get() {
            return track;
        }
        WORTH_A_TREE.passed();
        self.track_with(self.spines(parallel::cores()))
    }

    /// The spine tree's words, built on up to `threads` threads if there are none yet.
    pub(crate) fn spines(&self, threads: usize) -> &'a [f64] {
        match self.source {
            Source::Memory(curve, _) => parallel::once::<Vec<f64>>(&curve.spines, || {
                spine::build(self.points, self.dimension(), threads)
            }),
            Source::Stored { spines, .. } => spines,
        }
    }

    /// The words of the whole curve's index of long edges; none unless it is geographic and has some.
    #[inline]
    pub(crate) fn long_edges(&self) -> &'a [f32] {
        match self.source {
            Source::Memory(curve, _) if self.space == Space::Geographic => {
                parallel::once::<Vec<f32>>(&curve.long_edges, || long_edges::build(self.points))
            }
            Source::Memory(..) => &[],
            Source::Stored { long_edges, .. } => long_edges,
        }
    }

    /// Whether either of two whole curves has edges that are more than segments.
    #[inline]
    pub(crate) fn bends_with(&self, other: &Subcurve<'_>) -> bool {
        self.space == Space::Geographic && !(self.long_edges().is_empty() && other.long_edges().is_empty())
    }

    #[inline]
    pub(crate) fn track_with<const N: usize>(&self, spines: &'a [f64]) -> Track<'a, N> {
        let tree = SpineTree::new(Points::new(self.points, self.dimension()), spines);
        let last = tree.points.len() - 1;
        if self.from == 0.0 && self.to == last as i64 as f64 && self.ruler.0.is_empty() {
            return Track::between(tree, 0, last);
        }
        Track::new(tree, self.ruler.spot(self.from), self.ruler.spot(self.to))
    }

    /// A stored section; empty for a curve in memory.
    pub(crate) fn section(&self, section: Section) -> Result<&'a [u8]> {
        match self.source {
            Source::Memory(..) => Ok(&[]),
            Source::Stored { sections, slot, .. } => sections.section(slot, section),
        }
    }

    pub(super) fn raw_properties(&self) -> Result<Properties> {
        match (self.source, self.section(Section::Properties)?) {
            (Source::Memory(curve, _), _) => Ok(curve.properties.clone()),
            (_, []) => Ok(Properties::default()),
            (_, bytes) => decode(bytes).ok_or_else(|| self.damaged("its properties cannot be decoded")),
        }
    }

    pub(crate) fn damaged(&self, reason: &str) -> Error {
        Error::damaged(format_args!("curve {:?}", self.name().unwrap_or_default()), reason)
    }
}

pub(crate) fn bound<T: Copy>(bound: Bound<&T>) -> Option<T> {
    match bound {
        Bound::Included(value) | Bound::Excluded(value) => Some(*value),
        Bound::Unbounded => None,
    }
}

impl fmt::Debug for Subcurve<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subcurve")
            .field("name", &self.name())
            .field("space", &self.space)
            .field("range", &self.range())
            .finish()
    }
}
