//! A snapshot's catalogue, and the questions about one query.

use std::path::PathBuf;

use jaywalk::formats::Plot;
use jaywalk::{Filter, Result, Space, Subcurve, Time, shards};
use pyo3::prelude::*;

use crate::compare::{cut, drawn};
use crate::curve::{Curve, micros};
use crate::failure::{UnknownCurveError, count, guard, invalid};
use crate::running::{Progress, brief, heeding, long, query};

/// `eps`, the prefix, whether either direction counts, whether a plot is wanted, and the time limit.
type Scope = (f64, String, bool, bool, Option<f64>);
type Found<T> = PyResult<(Vec<T>, Option<String>)>;
/// The name, the two positions, and their times.
type Stretch = (String, f64, f64, Option<i64>, Option<i64>);
/// A stretch, some more numbers, and whether it is reversed.
type Placed<T> = (Stretch, T, bool);

#[derive(Clone, Copy)]
pub enum Wanted {
    Within(f64),
    Nearest(usize),
}

impl Wanted {
    /// `needs_distance` names an option that was given, and makes no sense with `nearest`.
    pub fn new(
        (within, nearest): (Option<f64>, Option<i64>),
        needs_distance: Option<&str>,
    ) -> PyResult<Wanted> {
        match (within, nearest, needs_distance) {
            (Some(distance), None, _) => Ok(Wanted::Within(distance)),
            (None, Some(nearest), None) => count("nearest", nearest).map(Wanted::Nearest),
            (None, Some(_), Some(option)) => invalid(format!("`{option}` needs `within`, not `nearest`")),
            _ => invalid("pass either `within` or `nearest`"),
        }
    }
}

#[pyclass(frozen, module = "jaywalk._native")]
pub struct Snapshot(pub jaywalk::Snapshot);

impl Snapshot {
    fn stretches<'s>(
        &'s self,
        all: impl Iterator<Item = (&'s str, f64, f64, f64)>,
    ) -> Result<Vec<(Subcurve<'s>, f64)>> {
        all.map(|(name, from, to, label)| Ok((self.0.curve(name)?.subcurve(from..=to)?, label))).collect()
    }
}

#[pymethods]
impl Snapshot {
    /// One without curves.
    #[new]
    fn new() -> Snapshot {
        Snapshot(jaywalk::Snapshot::default())
    }

    fn commit(&self) -> PyResult<String> {
        Ok(guard(|| shards::commit(&self.0))?)
    }

    #[pyo3(signature = (names, /))]
    fn only(&self, py: Python<'_>, names: Vec<String>) -> PyResult<Snapshot> {
        brief(py, || shards::only(&self.0, &names).map(Snapshot))
    }

    /// Whether it is geographic, and its dimension.
    fn space(&self) -> Option<(bool, usize)> {
        self.0.space().map(|space| (space == Space::Geographic, space.dimension()))
    }

    fn info(&self) -> (u32, usize, u64, usize, u64, u64) {
        let info = self.0.info();
        (info.format_version, info.curves, info.vertices, info.packs, info.bytes, info.reclaimable_bytes)
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<&str>> {
        brief(py, || Ok(self.0.list("")?.into_iter().map(|listing| listing.name).collect()))
    }

    #[pyo3(signature = (name, /))]
    fn contains(&self, name: &str) -> PyResult<bool> {
        Ok(guard(|| self.0.contains(name))?)
    }

    #[pyo3(signature = (name, /))]
    fn curve(&self, py: Python<'_>, name: String) -> PyResult<Curve> {
        if self.contains(&name)? {
            return brief(py, || Curve::stored(&self.0, name));
        }
        let similar = Vec::from_iter(
            brief(py, || Ok(self.0.similar_names(&name)))?.iter().map(|name| format!("{name:?}")),
        );
        let hint =
            if similar.is_empty() { String::new() } else { format!("; is it {}?", similar.join(" or ")) };
        Err(UnknownCurveError::new_err(format!("no curve is named {name:?}{hint}")))
    }

    #[pyo3(signature = (prefix, properties, span, bbox, /))]
    fn filter(
        &self,
        py: Python<'_>,
        prefix: String,
        properties: Vec<(String, String)>,
        span: (Option<i64>, Option<i64>),
        bbox: Option<[f64; 4]>,
    ) -> PyResult<Snapshot> {
        let filter = properties
            .into_iter()
            .fold(Filter::new().prefix(prefix), |filter, (key, value)| filter.property(key, value));
        let filter = span.0.map(Time::from_unix_micros).into_iter().fold(filter, Filter::after);
        let filter = span.1.map(Time::from_unix_micros).into_iter().fold(filter, Filter::before);
        brief(py, || self.0.filter(&bbox.into_iter().fold(filter, Filter::bbox)).map(Snapshot))
    }

    #[pyo3(signature = (path, /))]
    fn backup(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        long(py, None, None, |control| self.0.backup_unless(path, &control.flag))
    }

    /// With `names_only`, the bounds are those that were asked for. It would leave the direction unknown, so it needs just one.
    #[pyo3(signature = (curve, wanted, names_only, rules, scope, /))]
    fn search(
        &self,
        py: Python<'_>,
        curve: &Curve,
        wanted: (Option<f64>, Option<i64>),
        names_only: bool,
        rules: (Option<String>, Option<i64>),
        scope: Scope,
    ) -> Found<(String, f64, f64, bool)> {
        let (wanted, (eps, prefix, either, plot, time_limit)) = (Wanted::new(wanted, None)?, scope);
        let (side, most) = (
            rules.0.as_deref().map(cut).transpose()?,
            rules.1.map(|most| count("max_shortcuts", most)).transpose()?,
        );
        query(
            py,
            curve.vertices,
            time_limit,
            |_| true,
            |control| {
                let asked = heeding!(
                    self.0.search(curve.view()?).eps(eps).prefix(&prefix).either_direction(either),
                    control
                );
                let asked = side.map_or(asked, |side| asked.cut(side));
                let asked = most.map_or(asked, |most| asked.max_shortcuts(most));
                let plain = |one: jaywalk::Match| (one.name, one.lower, one.upper, one.reversed);
                let found: Vec<_> = match wanted {
                    Wanted::Within(distance) if names_only && !either => asked
                        .names_within(distance)?
                        .into_iter()
                        .map(|name| (name, 0.0, distance, false))
                        .collect(),
                    Wanted::Within(distance) => asked.within(distance)?.into_iter().map(plain).collect(),
                    Wanted::Nearest(count) => asked.nearest(count)?.into_iter().map(plain).collect(),
                };
                let curves = || {
                    found
                        .iter()
                        .map(|(name, _, upper, _)| Ok((self.0.curve(name)?, *upper)))
                        .collect::<Result<Vec<_>>>()
                };
                drawn(plot, || Plot::matches(curve.view()?, &curves()?)).map(|svg| (found, svg))
            },
        )
    }

    #[pyo3(signature = (curve, wanted, all, name, scope, /))]
    fn locate(
        &self,
        py: Python<'_>,
        curve: &Curve,
        wanted: (Option<f64>, Option<i64>),
        all: bool,
        name: Option<&str>,
        scope: Scope,
    ) -> Found<Placed<(f64, f64)>> {
        let (wanted, (eps, prefix, either, plot, time_limit)) =
            (Wanted::new(wanted, all.then_some("all"))?, scope);
        query(
            py,
            curve.vertices,
            time_limit,
            |_| true,
            |control| {
                let asked = heeding!(
                    self.0.locate(curve.view()?).eps(eps).prefix(&prefix).either_direction(either),
                    control
                );
                let asked = name.map_or(asked, |name| asked.curve(name));
                let found = match wanted {
                    Wanted::Within(distance) if all => asked.all_within(distance)?,
                    Wanted::Within(distance) => asked.within(distance)?,
                    Wanted::Nearest(count) => asked.nearest(count)?,
                };
                let stretches = found.iter().map(|one| (one.name.as_str(), one.from, one.to, one.upper));
                let svg = drawn(plot, || Plot::matches(curve.view()?, &self.stretches(stretches)?))?;
                let plain = |one: jaywalk::Occurrence| {
                    (
                        (one.name, one.from, one.to, micros(one.from_time), micros(one.to_time)),
                        (one.lower, one.upper),
                        one.reversed,
                    )
                };
                Ok((found.into_iter().map(plain).collect(), svg))
            },
        )
    }

    /// The lengths are the distance and the least that counts.
    #[pyo3(signature = (curve, lengths, all, name, scope, effort, /))]
    fn overlap(
        &self,
        curve: &Bound<'_, Curve>,
        lengths: (f64, Option<f64>),
        all: bool,
        name: Option<&str>,
        scope: Scope,
        effort: (i64, Progress<'_>),
    ) -> Found<Placed<(f64, f64, f64)>> {
        let (py, curve, (distance, least), (eps, prefix, either, plot, time_limit)) =
            (curve.py(), curve.get(), lengths, scope);
        let threads = count("threads", effort.0)?;
        long(py, time_limit, effort.1, |control| {
            let report = control.reporter();
            let asked = heeding!(
                self.0.overlap(curve.view()?).eps(eps).prefix(&prefix).either_direction(either),
                control
            )
            .threads(threads)
            .progress(&report);
            let asked = name.map_or(asked, |name| asked.curve(name));
            let asked = least.map_or(asked, |least| asked.min_length(least));
            let found = if all { asked.all_within(distance)? } else { asked.within(distance)? };
            let stretches = found.iter().map(|one| (one.name.as_str(), one.from, one.to, one.length));
            let svg = drawn(plot, || Plot::overlaps(curve.view()?, &self.stretches(stretches)?))?;
            let plain = |one: jaywalk::Shared| {
                (
                    (one.name, one.from, one.to, micros(one.from_time), micros(one.to_time)),
                    (one.query_from, one.query_to, one.length),
                    one.reversed,
                )
            };
            Ok((found.into_iter().map(plain).collect(), svg))
        })
    }
}
