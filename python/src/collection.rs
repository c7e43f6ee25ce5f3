//! Questions about all pairs of a collection.

use std::collections::HashMap;

use jaywalk::formats::Plot;
use jaywalk::{CurvePair, Distances, Error, Result, Subcurve};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::compare::drawn;
use crate::curve::{Column, Curve};
use crate::failure::count;
use crate::running::{Progress, brief, heeding, long};
use crate::snapshot::{Snapshot, Wanted};

/// Whether either direction counts, the threads, who hears of progress, and the time limit.
type Effort<'py> = (bool, i64, Progress<'py>, Option<f64>);
/// For each pair: the ranks of its curves by name, its bounds, and whether it is reversed.
type Columns<'py> =
    (Column<'py, i64>, Column<'py, i64>, Column<'py, f64>, Column<'py, f64>, Column<'py, bool>);
/// Each route's name and members.
type Groups = Vec<(String, Vec<String>)>;

/// Runs `$work` on a builder that has been given an `Effort`.
macro_rules! with_effort {
    ($py:expr, $effort:expr, $asked:ident = $builder:expr => $work:expr) => {{
        let (either, threads, progress, time_limit): Effort<'_> = $effort;
        let threads = count("threads", threads)?;
        long($py, time_limit, progress, |control| {
            let report = control.reporter();
            let $asked =
                heeding!($builder, control).either_direction(either).threads(threads).progress(&report);
            $work
        })
    }};
}

fn join<'s>(own: &'s Snapshot, other: Option<&'s Snapshot>) -> jaywalk::Pairs<'s> {
    other.map_or_else(|| own.0.pairs(), |other| own.0.pairs_with(&other.0))
}

fn ranks(snapshot: &Snapshot) -> Result<HashMap<&str, i64>> {
    Ok(snapshot.0.list("")?.into_iter().map(|listing| listing.name).zip(0..).collect())
}

#[pyfunction]
#[pyo3(signature = (rows, columns, eps, effort, /))]
pub fn distances<'py>(
    py: Python<'py>,
    rows: Vec<Py<Curve>>,
    columns: Option<Vec<Py<Curve>>>,
    eps: f64,
    effort: Effort<'py>,
) -> PyResult<Column<'py, f64>> {
    fn views(curves: &[Py<Curve>]) -> Result<Vec<Subcurve<'_>>> {
        curves.iter().map(|curve| curve.get().view()).collect()
    }
    let (rows, columns) = brief(py, || Ok((views(&rows)?, columns.as_deref().map(views).transpose()?)))?;
    let table = columns
        .as_ref()
        .map_or_else(|| Distances::among(&rows), |columns| Distances::between(&rows, columns));
    Ok(with_effort!(py, effort, asked = table.eps(eps) => asked.run())?.into_pyarray(py))
}

/// `names_only` is as for a search.
#[pyfunction]
#[pyo3(signature = (own, other, wanted, names_only, eps, effort, /))]
pub fn pairs<'py>(
    py: Python<'py>,
    own: &Snapshot,
    other: Option<&Snapshot>,
    wanted: (Option<f64>, Option<i64>),
    names_only: bool,
    eps: f64,
    effort: Effort<'py>,
) -> PyResult<Columns<'py>> {
    let (wanted, names_only) = (Wanted::new(wanted, None)?, names_only && !effort.0);
    let mut found = (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    with_effort!(py, effort, asked = join(own, other).eps(eps) => {
        let (first, second) = (ranks(own)?, other.map(ranks).transpose()?);
        let mut add = |a: &str, b: &str, lower: f64, upper: f64, reversed: bool| {
            found.extend([(first[a], second.as_ref().unwrap_or(&first)[b], lower, upper, reversed)]);
            Ok::<(), Error>(())
        };
        let whole = |pair: CurvePair<'_>| add(pair.a, pair.b, pair.lower, pair.upper, pair.reversed);
        match wanted {
            Wanted::Within(distance) if names_only => asked.names_within(distance, |a, b| add(a, b, 0.0, distance, false)),
            Wanted::Within(distance) => asked.within(distance, whole),
            Wanted::Nearest(count) => asked.nearest(count, whole),
        }
    })?;
    Ok((
        found.0.into_pyarray(py),
        found.1.into_pyarray(py),
        found.2.into_pyarray(py),
        found.3.into_pyarray(py),
        found.4.into_pyarray(py),
    ))
}

#[pyfunction]
#[pyo3(signature = (own, other, eps, effort, /))]
pub fn matrix<'py>(
    py: Python<'py>,
    own: &Snapshot,
    other: Option<&Snapshot>,
    eps: f64,
    effort: Effort<'py>,
) -> PyResult<Column<'py, f64>> {
    Ok(with_effort!(py, effort, asked = join(own, other).eps(eps) => Ok(asked.matrix()?.distances))?
        .into_pyarray(py))
}

#[pyfunction]
#[pyo3(signature = (own, distance, plot, effort, /))]
pub fn routes(
    py: Python<'_>,
    own: &Snapshot,
    distance: f64,
    plot: bool,
    effort: Effort<'_>,
) -> PyResult<(Groups, Option<String>)> {
    with_effort!(py, effort, asked = own.0.routes() => {
        let found = asked.within(distance)?;
        let plain = |route: &jaywalk::Route<'_>| (route.name.to_owned(), route.members.iter().map(|&name| name.to_owned()).collect());
        Ok((found.iter().map(plain).collect(), drawn(plot, || Plot::routes(&own.0, &found))?))
    })
}
