//! Longitude and latitude as Earth-centred metres on WGS84.
//!
//! Distances are computed between polylines in three dimensions. A long edge is divided along its
//! geodesic, so that no straight piece sags noticeably below the surface.

use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use super::Point;
use super::vector::{gap, gap2};
use crate::thresholds::EARTH_SHARE;
use crate::{Error, Result, parallel};

/// The longest straight piece, in metres. It sags 0.079 m.
pub(crate) const LONGEST_PIECE: f64 = 2000.0;
/// The most points that dividing one curve may add: 100 million kilometres of long edges.
const MOST_ADDED: f64 = 5e7;
const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY2: f64 = FLATTENING * (2.0 - FLATTENING);

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// A geographic curve as a polyline in space.
#[derive(Clone, Debug)]
pub(crate) struct Embedding {
    pub points: Vec<Point<3>>,
    /// The index in `points` of each vertex; empty where no edge was divided.
    pub anchors: Vec<u32>,
}

pub(crate) fn embed(vertices: &[[f64; 2]]) -> Result<Embedding> {
    let mut corners = vec![[0.0; 3]; vertices.len()];
    if vertices.len() > EARTH_SHARE.get() {
        EARTH_SHARE.passed();
    }
    parallel::map(
        corners.chunks_mut(EARTH_SHARE.get()).zip(vertices.chunks(EARTH_SHARE.get())),
        parallel::cores(),
        |(corners, vertices)| {
            corners.iter_mut().zip(vertices).for_each(|(corner, &vertex)| *corner = to_centred(vertex));
        },
    );
    let long_edges = corners.array_windows().filter(|[a, b]| is_long(*a, *b));
    let added: f64 = long_edges.map(|[a, b]| gap(*a, *b) / LONGEST_PIECE).sum();
    if added == 0.0 {
        return Ok(Embedding { points: corners, anchors: Vec::new() });
    }
    if added > MOST_ADDED {
        let reason = "its long edges add up to more than 100 million km; are the coordinates planar?";
        return Err(Error::invalid("geographic curve", reason));
    }
    let mut points = Vec::with_capacity(corners.len() + added as usize);
    let mut anchors = Vec::with_capacity(corners.len());
    for (index, &corner) in corners.iter().enumerate() {
        if index > 0 && is_long(corners[index - 1], corner) {
            points.extend(Arc::new(vertices[index - 1], vertices[index]).inner_points());
        }
        anchors.push(points.len() as u32);
        points.push(corner);
    }
    Ok(Embedding { points, anchors })
}

/// Whether the straight line between two points sags too far to stand for the geodesic.
#[inline]
pub(crate) fn is_long<const N: usize>(a: Point<N>, b: Point<N>) -> bool {
    gap2(a, b) > LONGEST_PIECE * LONGEST_PIECE
}

/// At least how far a geodesic strays from a chord of this length; twice that for a short one.
pub(crate) fn sag(chord: f64) -> f64 {
    chord * chord / (4.0 * 6.3e6)
}

/// The longitude and latitude at `fraction` of the geodesic between two vertices.
pub(crate) fn interpolate(a: [f64; 2], b: [f64; 2], fraction: f64) -> [f64; 2] {
    Arc::new(a, b).at(fraction)
}

/// The geodesic between two Earth-centred points, ends included. `N` is 3.
pub(crate) fn geodesic<const N: usize>(a: Point<N>, b: Point<N>) -> Vec<Point<N>> {
    let arc = Arc::new(to_degrees(a), to_degrees(b));
    [a].into_iter().chain(arc.inner_points().map(resize)).chain([b]).collect()
}

fn resize<const A: usize, const B: usize>(point: Point<A>) -> Point<B> {
    std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0))
}

pub(crate) fn to_centred([longitude, latitude]: [f64; 2]) -> Point<3> {
    let (sin_lon, cos_lon) = wrap(longitude).to_radians().sin_cos();
    let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
    let normal = RADIUS / (1.0 - ECCENTRICITY2 * sin_lat * sin_lat).sqrt();
    [normal * cos_lat * cos_lon, normal * cos_lat * sin_lon, normal * (1.0 - ECCENTRICITY2) * sin_lat]
}

/// The inverse of `to_centred`, for a point on the surface.
pub(crate) fn to_degrees<const N: usize>(point: Point<N>) -> [f64; 2] {
    let [x, y, z] = resize(point);
    [y.atan2(x).to_degrees(), z.atan2((1.0 - ECCENTRICITY2) * x.hypot(y)).to_degrees()]
}

fn wrap(longitude: f64) -> f64 {
    // A remainder is slow, and the compiler would compute it for every longitude.
    #[cold]
    #[inline(never)]
    fn around(longitude: f64) -> f64 {
        (longitude % 360.0 + 540.0) % 360.0 - 180.0
    }
    if longitude.abs() <= 180.0 { longitude } else { around(longitude) }
}

struct Arc {
    start: [f64; 2],
    azimuth: f64,
    length: f64,
}

impl Arc {
    fn new(a: [f64; 2], b: [f64; 2]) -> Arc {
        let start = [wrap(a[0]), a[1]];
        let (length, azimuth, _, _) = WGS84.inverse(a[1], start[0], b[1], wrap(b[0]));
        Arc { start, azimuth, length }
    }

    fn at(&self, fraction: f64) -> [f64; 2] {
        let (latitude, longitude) =
            WGS84.direct(self.start[1], self.start[0], self.azimuth, fraction * self.length);
        [longitude, latitude]
    }

    fn inner_points(self) -> impl Iterator<Item = Point<3>> {
        let pieces = (self.length / LONGEST_PIECE).ceil() as usize;
        (1..pieces).map(move |piece| to_centred(self.at(piece as f64 / pieces as f64)))
    }
}
