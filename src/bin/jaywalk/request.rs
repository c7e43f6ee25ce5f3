//! Questions, as `batch` reads them and as the other commands build them.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use jaywalk::{Curve, Filter, Snapshot, Space, Subcurve, Time};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use crate::curves::Curves;
use crate::failure::{Failure, Outcome};

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Op {
    #[default]
    Distance,
    Within,
    Shortcut,
    Simplify,
    Search,
    Locate,
    Overlap,
}

#[derive(Clone, Copy, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    #[value(alias = "b", alias = "B")]
    Query,
    #[value(alias = "a", alias = "A")]
    Stored,
}

/// The fields of every kind of request.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a request object")]
pub struct Request {
    pub op: Op,
    /// Comes back in the answer.
    pub id: Option<Value>,
    pub curve: Option<String>,
    pub from: Option<Mark>,
    pub to: Option<Mark>,
    pub query: Option<Query>,
    pub eps: Option<f64>,
    pub method: Option<String>,
    pub within: Option<f64>,
    pub cut: Option<Side>,
    pub max_shortcuts: Option<usize>,
    pub trim: Option<bool>,
    pub matching: Option<bool>,
    /// In seconds.
    pub time_limit: Option<f64>,
    pub vertices: Option<usize>,
    pub tolerance: Option<f64>,
    pub nearest: Option<usize>,
    pub distances: Option<bool>,
    pub prefix: Option<String>,
    pub either_direction: Option<bool>,
    pub shortcut: Option<bool>,
    pub all: Option<bool>,
    pub min_length: Option<f64>,
    #[serde(rename = "where")]
    pub properties: Option<Map<String, Value>>,
    pub after: Option<String>,
    pub before: Option<String>,
    pub bbox: Option<[f64; 4]>,
    /// From the command line, in place of those four.
    #[serde(skip)]
    pub filter: Filter,
    /// `batch` has a thread for each request already.
    #[serde(skip)]
    pub threads: Option<usize>,
}

impl Request {
    /// Refuses a field that the operation would ignore.
    pub fn check_fields(&self) -> Outcome {
        use Op::*;
        let fields: [(&str, bool, &[Op]); _] = [
            ("curve", self.curve.is_some(), &[Distance, Within, Shortcut, Simplify, Locate, Overlap]),
            ("from", self.from.is_some(), &[Distance, Within, Shortcut, Simplify]),
            ("to", self.to.is_some(), &[Distance, Within, Shortcut, Simplify]),
            ("query", self.query.is_some(), &[Distance, Within, Shortcut, Search, Locate, Overlap]),
            ("eps", self.eps.is_some(), &[Distance, Shortcut, Search, Locate, Overlap]),
            ("method", self.method.is_some(), &[Distance, Shortcut]),
            ("within", self.within.is_some(), &[Within, Shortcut, Search, Locate, Overlap]),
            ("cut", self.cut.is_some(), &[Shortcut, Search]),
            ("max_shortcuts", self.max_shortcuts.is_some(), &[Shortcut, Search]),
            ("trim", self.trim.is_some(), &[Shortcut]),
            ("matching", self.matching.is_some(), &[Distance, Shortcut]),
            ("vertices", self.vertices.is_some(), &[Simplify]),
            ("tolerance", self.tolerance.is_some(), &[Simplify]),
            ("nearest", self.nearest.is_some(), &[Search, Locate]),
            ("distances", self.distances.is_some(), &[Search, Locate]),
            ("prefix", self.prefix.is_some(), &[Search, Locate, Overlap]),
            ("either_direction", self.either_direction.is_some(), &[Search, Locate, Overlap]),
            ("shortcut", self.shortcut.is_some(), &[Search]),
            ("all", self.all.is_some(), &[Locate, Overlap]),
            ("min_length", self.min_length.is_some(), &[Overlap]),
            ("where", self.properties.is_some(), &[Search, Locate, Overlap]),
            ("after", self.after.is_some(), &[Search, Locate, Overlap]),
            ("before", self.before.is_some(), &[Search, Locate, Overlap]),
            ("bbox", self.bbox.is_some(), &[Search, Locate, Overlap]),
        ];
        match fields.iter().find(|(_, is_given, ops)| *is_given && !ops.contains(&self.op)) {
            Some((field, _, _)) => {
                Err(Failure::Other(format!("the field `{field}` does not apply to this op")))
            }
            None => Ok(()),
        }
    }

    /// The stored curves that pass the request's filters.
    pub fn chosen<'s>(&self, curves: &'s Curves) -> Outcome<Cow<'s, Snapshot>> {
        let mut filter = self.bbox.into_iter().fold(self.filter.clone(), Filter::bbox);
        filter = self.after.as_deref().map(str::parse).transpose()?.into_iter().fold(filter, Filter::after);
        filter = self.before.as_deref().map(str::parse).transpose()?.into_iter().fold(filter, Filter::before);
        for (key, values) in self.properties.iter().flatten() {
            for value in values
                .as_array()
                .filter(|list| !list.is_empty())
                .map_or(std::slice::from_ref(values), Vec::as_slice)
            {
                filter =
                    filter.property(key, value.as_str().map_or_else(|| value.to_string(), str::to_owned));
            }
        }
        let is_filtered = filter != Filter::new();
        if self.curve.is_some()
            && (is_filtered || self.prefix.as_ref().is_some_and(|prefix| !prefix.is_empty()))
        {
            return Err(Failure::Other("give `curve` or filters such as `prefix`, not both".to_owned()));
        }
        Ok(if is_filtered {
            Cow::Owned(curves.stored.filter(&filter)?)
        } else {
            Cow::Borrowed(&curves.stored)
        })
    }

    /// The stored stretch that the request is about.
    pub fn stretch<'s>(&'s self, curves: &'s Curves) -> Outcome<Subcurve<'s>> {
        stretch(curves.named(required(self.curve.as_ref(), "curve")?)?, self.from, self.to)
    }

    /// The query. A list of points becomes a curve first.
    pub fn query<'s>(&'s self, curves: &'s Curves) -> Outcome<Subcurve<'s>> {
        match required(self.query.as_ref(), "query")? {
            Query::Curve(curve, None) => Ok(curve.view()),
            Query::Curve(curve, Some(label)) => Ok(curve.view_as(label)),
            Query::Stored(stored) => stretch(curves.named(&stored.curve)?, stored.from, stored.to),
            Query::Points { .. } => Err(Failure::Other("the query's points have no space".to_owned())),
        }
    }

    /// Makes a curve of a list of points, which are of the store's kind.
    pub fn resolve_points(&mut self, store: Option<Space>) -> Outcome {
        if let Some(Query::Points { dimension, coordinates }) = &mut self.query {
            let space = if store == Some(Space::Geographic) && *dimension == 2 {
                Space::Geographic
            } else {
                Space::Planar(*dimension)
            };
            let curve = Curve::new(space, std::mem::take(coordinates))
                .map_err(|error| Failure::Other(format!("query: {error}")))?;
            self.query = Some(Query::Curve(Box::new(curve), None));
        }
        Ok(())
    }
}

pub fn required<T>(value: Option<T>, field: &str) -> Outcome<T> {
    value.ok_or_else(|| Failure::Other(format!("missing field `{field}`")))
}

pub fn stretch(whole: Subcurve<'_>, from: Option<Mark>, to: Option<Mark>) -> Outcome<Subcurve<'_>> {
    let from = match from {
        Some(Mark::Position(position)) => position,
        Some(Mark::Time(time)) => *whole.during(time..)?.range().start(),
        None => 0.0,
    };
    let to = match to {
        Some(Mark::Position(position)) => position,
        Some(Mark::Time(time)) => *whole.during(..=time)?.range().end(),
        None => *whole.range().end(),
    };
    Ok(whole.subcurve(from..=to)?)
}

/// An end of a stretch.
#[derive(Clone, Copy)]
pub enum Mark {
    Position(f64),
    Time(Time),
}

impl FromStr for Mark {
    type Err = String;

    fn from_str(text: &str) -> Result<Mark, String> {
        let mark = text.parse().map(Mark::Position).ok().or_else(|| text.parse().map(Mark::Time).ok());
        mark.ok_or_else(|| {
            format!("{text:?} is neither a position like 12.5 nor a time like 2024-05-01T08:30:00Z")
        })
    }
}

impl<'de> Deserialize<'de> for Mark {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Mark, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) => text.parse().map(Mark::Time).map_err(de::Error::custom),
            other => other
                .as_f64()
                .map(Mark::Position)
                .ok_or_else(|| de::Error::custom("`from` and `to` are positions or times")),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    pub curve: String,
    pub from: Option<Mark>,
    pub to: Option<Mark>,
}

pub enum Query {
    Points {
        dimension: usize,
        coordinates: Vec<f64>,
    },
    /// With the name of its file.
    Curve(Box<Curve>, Option<String>),
    Stored(Reference),
}

impl<'de> Deserialize<'de> for Query {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Query, D::Error> {
        deserializer.deserialize_any(QueryVisitor)
    }
}

struct QueryVisitor;

impl<'de> Visitor<'de> for QueryVisitor {
    type Value = Query;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of points, or {\"curve\": NAME}")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Query, A::Error> {
        Reference::deserialize(MapAccessDeserializer::new(map)).map(Query::Stored)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut points: A) -> Result<Query, A::Error> {
        let mut coordinates = Vec::new();
        let dimension = points.next_element_seed(Point(&mut coordinates))?.unwrap_or(0);
        while let Some(length) = points.next_element_seed(Point(&mut coordinates))? {
            if length != dimension {
                return Err(de::Error::custom(format!(
                    "wrong dimension: the query has points of {dimension} and of {length} coordinates"
                )));
            }
        }
        Ok(Query::Points { dimension, coordinates })
    }
}

/// Appends one point's coordinates, and gives their number.
struct Point<'c>(&'c mut Vec<f64>);

impl<'de> DeserializeSeed<'de> for Point<'_> {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Point<'_> {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a point: a list of numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<usize, A::Error> {
        let before = self.0.len();
        while let Some(number) = numbers.next_element()? {
            self.0.push(number);
        }
        Ok(self.0.len() - before)
    }
}
