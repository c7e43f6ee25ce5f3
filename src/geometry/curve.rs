//! A curve in memory.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::vector::max;
use super::{Point, Space, Time, Values, earth, values};
use crate::{Error, Result};

/// Sums of 16 squared differences of coordinates up to this size stay finite.
pub(crate) const LARGEST_COORDINATE: f64 = 1e150;
/// The rounding allowance of a curve this small still has a square that is a normal number.
const SMALLEST_EXTENT: f64 = 1e-140;
/// Indices store vertex numbers in 32 bits.
const MOST_VERTICES: usize = 2_000_000_000;

/// A value attached to a curve under a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// Plain text.
    Text(String),
    /// The JSON text of a number, boolean, null, array or object.
    Json(String),
}

impl From<&str> for Property {
    fn from(text: &str) -> Property {
        Property::Text(text.to_owned())
    }
}

impl From<String> for Property {
    fn from(text: String) -> Property {
        Property::Text(text)
    }
}

/// A curve's properties, as they are stored: whether the text is JSON, and the text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Properties(pub BTreeMap<String, (bool, String)>);

impl Properties {
    pub fn into_map(self) -> BTreeMap<String, Property> {
        let value = |json: bool, text: String| if json { Property::Json(text) } else { Property::Text(text) };
        self.0.into_iter().map(|(key, (json, text))| (key, value(json, text))).collect()
    }
}

/// A polygonal curve in memory: one or more vertices, with optional times, values and properties.
///
/// A *position* on it is a vertex number from 0; 2.5 is halfway along the edge from vertex 2 to
/// vertex 3. Repeated points are kept.
///
/// ```
/// use jaywalk::Curve;
///
/// let road = Curve::planar([[0.0, 0.0], [5.0, 2.0], [10.0, 0.0]])?;
/// let line = Curve::planar([[0.0, 0.0], [10.0, 0.0]])?;
/// assert_eq!(road.view().distance(&line).eps(0.0).run()?.upper, 2.0);
/// # Ok::<(), jaywalk::Error>(())
/// ```
#[derive(Clone)]
pub struct Curve {
    space: Space,
    coordinates: Vec<f64>,
    /// The Earth-centred points of a geographic curve.
    centred: Vec<Point<3>>,
    /// Raw values, one a vertex, or none at all.
    pub(crate) times: Vec<i64>,
    /// Whether every vertex has a time, and none is earlier than the one before.
    pub(crate) times_are_ordered: bool,
    pub(crate) values: Values,
    pub(crate) properties: Properties,
    /// The spine tree, left here by the first query that needs one.
    pub(crate) spines: OnceLock<Vec<f64>>,
    /// The same for the index of long edges.
    pub(crate) long_edges: OnceLock<Vec<f32>>,
}

impl Curve {
    /// A curve from the coordinates of its vertices, one vertex after another. O(n).
    ///
    /// # Errors
    /// [`Error::EmptyCurve`], [`Error::NotFinite`], [`Error::Magnitude`], [`Error::Latitude`], and
    /// [`Error::Invalid`] for a dimension outside 1 to 16 or one that does not divide the length.
    pub fn new(space: Space, coordinates: Vec<f64>) -> Result<Curve> {
        space.check(&coordinates)?;
        let centred = match space {
            Space::Planar(_) => Vec::new(),
            Space::Geographic => earth::embed(coordinates.as_chunks().0),
        };
        let properties = Properties::default();
        Ok(Curve {
            space,
            coordinates,
            centred,
            times: Vec::new(),
            times_are_ordered: false,
            values: Values::default(),
            properties,
            spines: OnceLock::new(),
            long_edges: OnceLock::new(),
        })
    }

    /// A curve through Euclidean points. O(n).
    ///
    /// # Errors
    /// As for [`Curve::new`].
    pub fn planar<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> Result<Curve> {
        Curve::new(Space::Planar(D), points.into_iter().flatten().collect())
    }

    /// A curve through `[longitude, latitude]` points, joined by geodesics. Longitudes wrap. O(n).
    ///
    /// # Errors
    /// As for [`Curve::new`].
    pub fn geographic(points: impl IntoIterator<Item = [f64; 2]>) -> Result<Curve> {
        Curve::new(Space::Geographic, points.into_iter().flatten().collect())
    }

    /// Sets a [`Time`] or an `Option<Time>` for each vertex. They need not be in order. O(n).
    ///
    /// # Errors
    /// [`Error::Invalid`] unless there are as many as vertices.
    pub fn with_times<T: Into<Option<Time>>>(self, times: impl IntoIterator<Item = T>) -> Result<Curve> {
        let raw: Vec<i64> =
            times.into_iter().take(self.vertex_count() + 1).map(|time| Time::to_raw(time.into())).collect();
        self.with_raw_times(raw)
    }

    pub(crate) fn with_raw_times(mut self, raw: Vec<i64>) -> Result<Curve> {
        let vertices = self.vertex_count();
        self.times = raw;
        if self.times.len() != vertices {
            return Err(Error::invalid("times", format!("the curve's {vertices} vertices need one each")));
        }
        self.times_are_ordered = Time::first_out_of_order(&self.times).is_none();
        if self.times.iter().all(|&raw| Time::from_raw(raw).is_none()) {
            self.times = Vec::new();
        }
        Ok(self)
    }

    /// Sets a column of values, such as heights: an `f64` or an `Option<f64>` for each vertex. NaN stands for a missing
    /// one too, and a column without any is removed. Values take no part in distances. O(n).
    ///
    /// Heights in metres are called `elevation`, and the numbers of a track's segments `segment`.
    ///
    /// ```
    /// use jaywalk::Curve;
    ///
    /// let climb = Curve::planar([[0.0, 0.0], [80.0, 0.0]])?.with_values("elevation", [100.0, 110.0])?;
    /// let end = climb.view().subcurve(0.5..)?.to_curve()?;
    /// assert!(end.values().eq([("elevation", &[105.0, 110.0][..])]));
    /// # Ok::<(), jaywalk::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] unless there are as many as vertices, none is infinite, the name has 1 to 255 bytes, and
    /// the curve is left with at most 256 columns.
    pub fn with_values<T: Into<Option<f64>>>(
        self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = T>,
    ) -> Result<Curve> {
        let raw =
            values.into_iter().take(self.vertex_count() + 1).map(|value| value.into().unwrap_or(f64::NAN));
        self.with_column(name.into(), raw.collect())
    }

    fn with_column(mut self, name: String, column: Vec<f64>) -> Result<Curve> {
        let vertices = self.vertex_count();
        if column.len() != vertices {
            let reason = format!("the curve's {vertices} vertices need one of {name:?} each");
            return Err(Error::invalid("values", reason));
        }
        self.values.0.remove(&name);
        if column.iter().any(|value| !value.is_nan()) {
            values::check((&name, &column), self.values.0.len())?;
            self.values.0.insert(name, column);
        }
        Ok(self)
    }

    /// Sets columns that may lack the missing values at their ends.
    pub(crate) fn with_raw_values(self, mut values: Values) -> Result<Curve> {
        values.complete(self.vertex_count());
        values.0.into_iter().try_fold(self, |curve, (name, column)| curve.with_column(name, column))
    }

    /// Sets a property.
    #[must_use]
    pub fn with_property(mut self, key: impl Into<String>, value: impl Into<Property>) -> Curve {
        let value = match value.into() {
            Property::Text(text) => (false, text),
            Property::Json(text) => (true, text),
        };
        self.properties.0.insert(key.into(), value);
        self
    }

    /// The space that the curve lies in.
    pub fn space(&self) -> Space {
        self.space
    }

    /// The number of vertices: at least 1.
    pub fn vertex_count(&self) -> usize {
        self.coordinates.len() / self.space.dimension()
    }

    /// Each vertex's coordinates, as they were given.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = &[f64]> + DoubleEndedIterator + Clone {
        self.coordinates.chunks_exact(self.space.dimension())
    }

    /// Each vertex's time, where it has one.
    pub fn times(&self) -> impl ExactSizeIterator<Item = Option<Time>> + DoubleEndedIterator + Clone {
        (0..self.vertex_count()).map(|vertex| self.times.get(vertex).copied().and_then(Time::from_raw))
    }

    /// The columns of values, by name. Each has a number for every vertex, which is NaN where the value is missing.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> + Clone {
        self.values.columns()
    }

    /// A copy of the properties.
    pub fn properties(&self) -> BTreeMap<String, Property> {
        self.properties.clone().into_map()
    }

    pub(crate) fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The vertices in Euclidean space.
    pub(crate) fn points(&self) -> &[f64] {
        if self.centred.is_empty() { &self.coordinates } else { self.centred.as_flattened() }
    }
}

impl Space {
    pub(crate) fn checked(self) -> Result<Space> {
        match self.dimension() {
            1..=16 => Ok(self),
            other => {
                Err(Error::invalid("dimension", format!("a point has 1 to 16 coordinates, not {other}")))
            }
        }
    }

    pub(crate) fn require(self, found: Space) -> Result<()> {
        if self == found { Ok(()) } else { Err(Error::WrongSpace { expected: self, found }) }
    }

    /// Refuses coordinates that are not a curve in this space.
    pub(crate) fn check(self, coordinates: &[f64]) -> Result<()> {
        if coordinates.is_empty() {
            return Err(Error::EmptyCurve);
        }
        let (count, dimension) = (coordinates.len(), self.checked()?.dimension());
        if count % dimension != 0 {
            return Err(Error::invalid(
                "curve",
                format!("{count} numbers are not points of {dimension} each"),
            ));
        }
        if count / dimension > MOST_VERTICES {
            return Err(Error::invalid("curve", format!("it has more than {MOST_VERTICES} vertices")));
        }
        let mut largest = 0.0;
        for (index, &value) in coordinates.iter().enumerate() {
            let vertex = || -> usize { index / dimension };
            if !value.is_finite() {
                return Err(Error::NotFinite { vertex: vertex(), value });
            } else if self == Space::Geographic && index % 2 == 1 && value.abs() > 90.0 {
                return Err(Error::Latitude { vertex: vertex(), value });
            } else if value.abs() > LARGEST_COORDINATE {
                return Err(Error::Magnitude { vertex: vertex(), value });
            }
            largest = max(largest, value.abs());
        }
        if self != Space::Geographic && largest > 0.0 && largest < SMALLEST_EXTENT {
            let index = coordinates.iter().position(|value| value.abs() == largest).unwrap_or(0);
            return Err(Error::Magnitude { vertex: index / dimension, value: coordinates[index] });
        }
        Ok(())
    }
}

impl PartialEq for Curve {
    fn eq(&self, other: &Curve) -> bool {
        (self.space, &self.coordinates, &self.times, &self.values, &self.properties)
            == (other.space, &other.coordinates, &other.times, &other.values, &other.properties)
    }
}

impl fmt::Debug for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Curve")
            .field("space", &self.space)
            .field("vertices", &self.vertex_count())
            .field("first", &self.vertices().take(4).collect::<Vec<&[f64]>>())
            .finish_non_exhaustive()
    }
}
