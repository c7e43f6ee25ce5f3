//! Answering a request.

use jaywalk::{Cut, DistanceQuery, Method, ShortcutQuery, Snapshot, Subcurve};
use serde::{Serialize, Serializer};

use crate::failure::Outcome;
use crate::request::{Op, Request, Side, required};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Answer {
    Distance(Measured),
    Within { within: bool },
    Error { error: String },
}

#[derive(Serialize)]
pub struct Measured {
    pub lower: f64,
    pub upper: f64,
    pub complete: bool,
    #[serde(flatten)]
    pub cleaned: Option<Cleaned>,
}

#[derive(Serialize)]
pub struct Cleaned {
    pub kept: Vec<Position>,
    pub dropped: Vec<[Position; 2]>,
}

/// Written as an integer where it is a vertex, so that programs can index with it.
#[derive(Clone, Copy)]
pub struct Position(pub f64);

impl Serialize for Position {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 {
            serializer.serialize_u64(self.0 as u64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

pub fn answer(request: &Request, snapshot: &Snapshot) -> Outcome<Answer> {
    request.check_fields()?;
    match request.op {
        Op::Distance => distance(request, snapshot),
        Op::Shortcut => shortcut(request, snapshot),
        Op::Within => {
            let within: bool = request
                .stretch(snapshot)?
                .within(request.query(snapshot)?, required(request.within, "within")?)?;
            Ok(Answer::Within { within })
        }
    }
}

fn method(request: &Request) -> Outcome<Method> {
    Ok(request.method.as_deref().map_or(Ok(Method::Auto), str::parse)?)
}

fn distance(request: &Request, snapshot: &Snapshot) -> Outcome<Answer> {
    let (curve, query): (Subcurve<'_>, Subcurve<'_>) = (request.stretch(snapshot)?, request.query(snapshot)?);
    let mut asked: DistanceQuery<'_> = curve.distance(query).method(method(request)?);
    asked = request.eps.into_iter().fold(asked, DistanceQuery::eps);
    let jaywalk::Distance { lower, upper, complete, .. } = asked.run()?;
    Ok(Answer::Distance(Measured { lower, upper, complete, cleaned: None }))
}

fn shortcut(request: &Request, snapshot: &Snapshot) -> Outcome<Answer> {
    let (curve, query): (Subcurve<'_>, Subcurve<'_>) = (request.stretch(snapshot)?, request.query(snapshot)?);
    let mut asked: ShortcutQuery<'_> =
        curve.shortcut_distance(query).method(method(request)?).trim(request.trim == Some(true));
    asked = request.eps.into_iter().fold(asked, ShortcutQuery::eps);
    asked = request.cut.map(Cut::from).into_iter().fold(asked, ShortcutQuery::cut);
    asked = request.max_shortcuts.into_iter().fold(asked, ShortcutQuery::max_shortcuts);
    let jaywalk::Shortcut { lower, upper, complete, kept, dropped, .. } = asked.run()?;
    let dropped: Vec<[Position; 2]> =
        dropped.iter().map(|run| [Position(*run.start()), Position(*run.end())]).collect();
    let cleaned: Cleaned = Cleaned { kept: kept.into_iter().map(Position).collect(), dropped };
    Ok(Answer::Distance(Measured { lower, upper, complete, cleaned: Some(cleaned) }))
}

impl From<Side> for Cut {
    fn from(side: Side) -> Cut {
        if side == Side::Query { Cut::Query } else { Cut::Stored }
    }
}
