//! Questions about one curve, or two.

use jaywalk::formats::Plot;
use jaywalk::{Cut, Matching, Method, Result, Space};
use numpy::{IntoPyArray, PyArray2, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::curve::{Column, Curve};
use crate::failure::{count, guard, invalid};
use crate::running::{heeding, query};

/// `eps`, the method, whether a matching and a plot are wanted, and the time limit.
type Options = (f64, Option<String>, bool, bool, Option<f64>);
/// The pairs in a row; and the positions, points and length of the widest leash.
type Matched<'py> = Option<(Column<'py, f64>, (f64, f64), (Vec<f64>, Vec<f64>), f64)>;
/// `lower`, `upper`, `complete`, the matching and the plot.
type Bounded<'py> = (f64, f64, bool, Matched<'py>, Option<String>);
/// The kept positions, the dropped runs, and the cleaned curve.
type Route<'py> = (Column<'py, f64>, Vec<(f64, f64)>, Curve);

fn matched(py: Python<'_>, matching: Option<Matching>) -> Matched<'_> {
    matching.map(|Matching { pairs, widest, .. }| {
        (
            pairs.into_flattened().into_pyarray(py),
            widest.positions.into(),
            widest.points.into(),
            widest.length,
        )
    })
}

pub fn drawn(is_wanted: bool, draw: impl FnOnce() -> Result<Plot>) -> Result<Option<String>> {
    is_wanted.then(|| Ok(draw()?.to_string())).transpose()
}

fn method(name: Option<String>) -> PyResult<Method> {
    Ok(guard(|| name.map_or(Ok(Method::Auto), |name| name.parse()))?)
}

pub fn cut(name: &str) -> PyResult<Cut> {
    match name {
        "query" => Ok(Cut::Query),
        "stored" => Ok(Cut::Stored),
        _ => invalid(format!("invalid cut: {name:?} is neither \"query\" nor \"stored\"")),
    }
}

#[pyfunction]
#[pyo3(signature = (a, b, eps, name, matching, plot, time_limit, /))]
#[allow(clippy::too_many_arguments, reason = "a tuple would cost the quickest call time")]
pub fn distance<'py>(
    py: Python<'py>,
    a: &Curve,
    b: &Curve,
    eps: Option<f64>,
    name: Option<String>,
    matching: bool,
    plot: bool,
    time_limit: Option<f64>,
) -> PyResult<Bounded<'py>> {
    let method = method(name)?;
    let (found, svg) = query(
        py,
        a.vertices + b.vertices,
        time_limit,
        |(found, _): &(jaywalk::Distance, _)| found.complete,
        |control| {
            let (a, b) = (a.view()?, b.view()?);
            let asked = heeding!(a.distance(b).method(method).matching(matching || plot), control);
            let found = eps.map_or(asked, |eps| asked.eps(eps)).run()?;
            drawn(plot, || Plot::distance(a, b, &found)).map(|svg| (found, svg))
        },
    )?;
    Ok((found.lower, found.upper, found.complete, matched(py, found.matching.filter(|_| matching)), svg))
}

/// The commonest call, without an object for either curve. `None` unless both are planar curves in plain arrays.
#[pyfunction]
#[pyo3(signature = (a, b, eps, /))]
pub fn array_distance(
    a: &Bound<'_, PyAny>,
    b: &Bound<'_, PyAny>,
    eps: Option<f64>,
) -> PyResult<Option<(f64, f64, bool)>> {
    let curve = |array: &Bound<'_, PyAny>| -> Option<jaywalk::Curve> {
        let array = array
            .cast::<PyArray2<f64>>()
            .ok()
            .filter(|array| array.is_c_contiguous() && array.is_aligned())?;
        let coordinates = array.to_vec().ok()?;
        guard(|| jaywalk::Curve::new(Space::Planar(array.shape()[1]), coordinates)).ok()
    };
    let (Some(first), Some(second)) = (curve(a), curve(b)) else { return Ok(None) };
    let vertices = first.vertex_count() + second.vertex_count();
    let found = query(
        a.py(),
        vertices,
        None,
        |found: &jaywalk::Distance| found.complete,
        |control| {
            let asked = heeding!(first.view().distance(&second), control);
            eps.map_or(asked, |eps| asked.eps(eps)).run()
        },
    )?;
    Ok(Some((found.lower, found.upper, found.complete)))
}

#[pyfunction]
#[pyo3(signature = (a, b, distance, time_limit, /))]
pub fn within(
    py: Python<'_>,
    a: &Curve,
    b: &Curve,
    distance: f64,
    time_limit: Option<f64>,
) -> PyResult<bool> {
    query(
        py,
        a.vertices + b.vertices,
        time_limit,
        |_| true,
        |control| heeding!(a.view()?.distance(b.view()?), control).within(distance),
    )
}

/// The rules are the cut side, the limit on shortcuts, and whether to trim. Within a distance, `lower` is 0.
#[pyfunction]
#[pyo3(signature = (a, b, within, rules, options, /))]
pub fn shortcut<'py>(
    py: Python<'py>,
    a: &Curve,
    b: &Curve,
    within: Option<f64>,
    rules: (String, Option<i64>, bool),
    options: Options,
) -> PyResult<Option<(Bounded<'py>, Route<'py>)>> {
    let ((side, most, trim), (eps, name, wants_matching, plot, time_limit)) = (rules, options);
    let (cut, most, method) =
        (cut(&side)?, most.map(|most| count("max_shortcuts", most)).transpose()?, method(name)?);
    let is_complete =
        |found: &Option<((f64, f64, bool), _)>| found.as_ref().is_none_or(|((.., complete), _)| *complete);
    let found = query(py, a.vertices + b.vertices, time_limit, is_complete, |control| {
        let (curve, other) = (a.view()?, b.view()?);
        let asked = curve
            .shortcut_distance(other)
            .cut(cut)
            .trim(trim)
            .eps(eps)
            .method(method)
            .matching(wants_matching || plot);
        let asked = heeding!(most.map_or(asked, |most| asked.max_shortcuts(most)), control);
        let (bounds, svg, kept, dropped, matching) = match within {
            None => {
                let found = asked.run()?;
                let svg = drawn(plot, || Plot::shortcut(curve, other, cut, &found))?;
                ((found.lower, found.upper, found.complete), svg, found.kept, found.dropped, found.matching)
            }
            Some(distance) => {
                let Some(found) = asked.within(distance)? else { return Ok(None) };
                let svg = drawn(plot, || Plot::cleaning(curve, other, cut, &found))?;
                ((0.0, found.upper, true), svg, found.kept, found.dropped, found.matching)
            }
        };
        let cleaned = if cut == Cut::Query { b } else { a }.selection(&kept)?;
        Ok(Some((bounds, (svg, kept, dropped, matching, cleaned))))
    })?;
    Ok(found.map(|((lower, upper, complete), (svg, kept, dropped, matching, cleaned))| {
        let dropped = dropped.into_iter().map(|run| run.into_inner()).collect();
        (
            (lower, upper, complete, matched(py, matching.filter(|_| wants_matching)), svg),
            (kept.into_pyarray(py), dropped, cleaned),
        )
    }))
}

#[pyfunction]
#[pyo3(signature = (curve, vertices, tolerance, plot, time_limit, /))]
pub fn simplify<'py>(
    py: Python<'py>,
    curve: &Curve,
    vertices: Option<i64>,
    tolerance: Option<f64>,
    plot: bool,
    time_limit: Option<f64>,
) -> PyResult<(Column<'py, f64>, f64, Curve, Option<String>)> {
    let goal = match (vertices, tolerance) {
        (Some(vertices), None) => Ok(count("vertices", vertices)?),
        (None, Some(tolerance)) => Err(tolerance),
        _ => return invalid("pass either `vertices` or `tolerance`"),
    };
    let (simple, svg, found) = query(
        py,
        curve.vertices,
        time_limit,
        |_| true,
        |control| {
            let asked = heeding!(curve.view()?.simplify(), control);
            let found = goal
                .map_or_else(|tolerance| asked.tolerance(tolerance), |vertices| asked.vertices(vertices))?;
            Ok((
                curve.selection(&found.kept)?,
                drawn(plot, || Plot::simplification(curve.view()?, &found))?,
                found,
            ))
        },
    )?;
    Ok((found.kept.into_pyarray(py), found.distance, simple, svg))
}
