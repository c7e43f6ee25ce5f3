//! Answering a request with the library.

use std::time::{Duration, Instant};

use jaywalk::{
    Cleaned, Cut, Distance, DistanceQuery, Locate, Match, Method, Occurrence, Overlap, Search, Shared,
    Shortcut, ShortcutQuery, Simplified, SimplifyQuery,
};

use crate::args;
use crate::curves::Curves;
use crate::failure::{Failure, Outcome};
use crate::request::{Op, Request, Side, required};

pub enum Answer {
    Distance(Distance),
    Within(bool),
    Shortcut(Shortcut),
    Cleaned(Cleaned),
    /// The distance that no cleaning comes within, and the shortcut distance.
    OutOfReach(f64, Shortcut),
    Simplified(Simplified),
    Names(Vec<String>),
    Matches(Vec<Match>),
    Occurrences(Vec<Occurrence>),
    Shared(Vec<Shared>),
    Error(String),
}

pub fn answer(request: &Request, curves: &Curves) -> Outcome<Answer> {
    request.check_fields()?;
    Ok(match request.op {
        Op::Distance => Answer::Distance(distance(request, curves)?.run()?),
        Op::Within => Answer::Within(distance(request, curves)?.within(required(request.within, "within")?)?),
        Op::Shortcut => shortcut(request, curves)?,
        Op::Simplify => Answer::Simplified(simplify(request, curves)?),
        Op::Search => search(request, curves)?,
        Op::Locate => locate(request, curves)?,
        Op::Overlap => Answer::Shared(overlap(request, curves)?),
    })
}

fn one_of(first: &str, second: &str) -> Failure {
    Failure::Other(format!("give exactly one of `{first}` and `{second}`"))
}

/// Sets an option of a builder, if the request has it.
trait With: Sized {
    fn with<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> With for T {}

impl Request {
    fn method(&self) -> Outcome<Option<Method>> {
        Ok(self.method.as_deref().map(str::parse).transpose()?)
    }

    fn time_limit(&self) -> Outcome<Option<Duration>> {
        let limit = self.time_limit.map(args::duration);
        limit.transpose().map_err(|reason| Failure::Other(format!("invalid time limit: {reason}")))
    }

    pub fn cut(&self) -> Cut {
        if self.cut == Some(Side::Stored) { Cut::Stored } else { Cut::Query }
    }
}

fn distance<'a>(request: &'a Request, curves: &'a Curves) -> Outcome<DistanceQuery<'a>> {
    let (curve, query) = (request.stretch(curves)?, request.query(curves)?);
    Ok(curve
        .distance(query)
        .with(request.eps, DistanceQuery::eps)
        .with(request.method()?, DistanceQuery::method)
        .with(request.matching, DistanceQuery::matching)
        .with(request.time_limit()?, DistanceQuery::time_limit))
}

fn simplify(request: &Request, curves: &Curves) -> Outcome<Simplified> {
    let asked = request.stretch(curves)?.simplify().with(request.time_limit()?, SimplifyQuery::time_limit);
    match (request.vertices, request.tolerance) {
        (Some(count), None) => Ok(asked.vertices(count)?),
        (None, Some(tolerance)) => Ok(asked.tolerance(tolerance)?),
        _ => Err(one_of("vertices", "tolerance")),
    }
}

fn shortcut(request: &Request, curves: &Curves) -> Outcome<Answer> {
    let (curve, query) = (request.stretch(curves)?, request.query(curves)?);
    let asked = curve
        .shortcut_distance(query)
        .cut(request.cut())
        .with(request.max_shortcuts, ShortcutQuery::max_shortcuts)
        .with(request.trim, ShortcutQuery::trim)
        .with(request.eps, ShortcutQuery::eps)
        .with(request.method()?, ShortcutQuery::method)
        .with(request.matching, ShortcutQuery::matching)
        .with(request.time_limit()?, ShortcutQuery::time_limit);
    let (Some(distance), started) = (request.within, Instant::now()) else {
        return Ok(Answer::Shortcut(asked.run()?));
    };
    if let Some(cleaned) = asked.within(distance)? {
        return Ok(Answer::Cleaned(cleaned));
    }
    let rest = request.time_limit()?.map(|limit| limit.saturating_sub(started.elapsed()));
    Ok(Answer::OutOfReach(distance, asked.matching(false).with(rest, ShortcutQuery::time_limit).run()?))
}

fn search(request: &Request, curves: &Curves) -> Outcome<Answer> {
    let by_shortcuts = request.shortcut.unwrap_or(request.cut.is_some() || request.max_shortcuts.is_some());
    let chosen = request.chosen(curves)?;
    let search = chosen
        .search(request.query(curves)?)
        .with(by_shortcuts.then(|| request.cut()), Search::cut)
        .with(request.max_shortcuts.filter(|_| by_shortcuts), Search::max_shortcuts)
        .with(request.eps, Search::eps)
        .with(request.prefix.as_deref(), Search::prefix)
        .with(request.either_direction, Search::either_direction)
        .with(request.time_limit()?, Search::time_limit);
    Ok(match (request.within, request.nearest, request.distances != Some(false)) {
        (Some(distance), None, true) => Answer::Matches(search.within(distance)?),
        (Some(distance), None, false) => Answer::Names(search.names_within(distance)?),
        (None, Some(count), true) => Answer::Matches(search.nearest(count)?),
        (None, Some(count), false) => {
            Answer::Names(search.nearest(count)?.into_iter().map(|found| found.name).collect())
        }
        _ => return Err(one_of("within", "nearest")),
    })
}

fn locate(request: &Request, curves: &Curves) -> Outcome<Answer> {
    let chosen = request.chosen(curves)?;
    let locate = chosen
        .locate(request.query(curves)?)
        .with(request.curve.as_deref(), Locate::curve)
        .with(request.eps, Locate::eps)
        .with(request.prefix.as_deref(), Locate::prefix)
        .with(request.either_direction, Locate::either_direction)
        .with(request.time_limit()?, Locate::time_limit);
    let found = match (request.within, request.nearest, request.all == Some(true)) {
        (Some(distance), None, true) => locate.all_within(distance)?,
        (Some(distance), None, false) => locate.within(distance)?,
        (None, Some(count), false) => locate.nearest(count)?,
        (None, Some(_), true) => {
            return Err(Failure::Other("`all` needs `within`, not `nearest`".to_owned()));
        }
        _ => return Err(one_of("within", "nearest")),
    };
    Ok(if request.distances == Some(false) {
        Answer::Names(found.into_iter().map(|found| found.name).collect())
    } else {
        Answer::Occurrences(found)
    })
}

fn overlap(request: &Request, curves: &Curves) -> Outcome<Vec<Shared>> {
    let (chosen, distance) = (request.chosen(curves)?, required(request.within, "within")?);
    let overlap = chosen
        .overlap(request.query(curves)?)
        .threads(request.threads.unwrap_or(1))
        .with(request.curve.as_deref(), Overlap::curve)
        .with(request.min_length, Overlap::min_length)
        .with(request.eps, Overlap::eps)
        .with(request.prefix.as_deref(), Overlap::prefix)
        .with(request.either_direction, Overlap::either_direction)
        .with(request.time_limit()?, Overlap::time_limit);
    Ok(if request.all == Some(true) { overlap.all_within(distance) } else { overlap.within(distance) }?)
}
