//! Answers as JSON. Programs rely on these fields: add, but never rename or remove.

use std::ops::RangeInclusive;

use jaywalk::{Matching, Time};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::answer::Answer;

/// An answer, with the `id` of its request.
pub struct Reply<'a>(pub Option<Value>, pub &'a Answer);

/// Written as an integer where it is a vertex, so that programs can index with it.
struct Position(f64);

/// A list that is written as it is made.
struct List<I>(I);

#[derive(Default, Serialize)]
struct Found<'a> {
    curve: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    query_from: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    query_to: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    length: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reversed: Option<bool>,
}

#[derive(Serialize)]
struct Widest<'a> {
    positions: [Position; 2],
    points: &'a [Vec<f64>; 2],
    length: f64,
}

impl Serialize for Reply<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.iter().try_for_each(|id| map.serialize_entry("id", id))?;
        match self.1 {
            Answer::Distance(found) => {
                measured(&mut map, (found.lower, found.upper), found.complete, found.matching.as_ref())?
            }
            Answer::Within(within) => map.serialize_entry("within", within)?,
            Answer::Shortcut(found) => {
                measured(&mut map, (found.lower, found.upper), found.complete, found.matching.as_ref())?;
                route(&mut map, &found.kept, &found.dropped)?;
            }
            Answer::Cleaned(found) => {
                map.serialize_entry("within", &true)?;
                map.serialize_entry("upper", &found.upper)?;
                matched(&mut map, found.matching.as_ref())?;
                route(&mut map, &found.kept, &found.dropped)?;
            }
            Answer::OutOfReach(_, least) => {
                map.serialize_entry("within", &false)?;
                measured(&mut map, (least.lower, least.upper), least.complete, None)?;
            }
            Answer::Simplified(found) => {
                map.serialize_entry("kept", &List(found.kept.iter().copied().map(Position)))?;
                map.serialize_entry("distance", &found.distance)?;
            }
            Answer::Names(names) => map.serialize_entry(
                "matches",
                &List(names.iter().map(|curve| Found { curve, ..Found::default() })),
            )?,
            Answer::Matches(matches) => {
                let matches = matches
                    .iter()
                    .map(|found| Found::new(&found.name, (found.lower, found.upper), found.reversed));
                map.serialize_entry("matches", &List(matches))?;
            }
            Answer::Occurrences(matches) => {
                let matches = matches.iter().map(|found| Found {
                    from: Some(Position(found.from)),
                    to: Some(Position(found.to)),
                    from_time: found.from_time.as_ref().map(Time::to_string),
                    to_time: found.to_time.as_ref().map(Time::to_string),
                    ..Found::new(&found.name, (found.lower, found.upper), found.reversed)
                });
                map.serialize_entry("matches", &List(matches))?;
            }
            Answer::Shared(matches) => {
                let matches = matches.iter().map(|found| Found {
                    curve: &found.name,
                    from: Some(Position(found.from)),
                    to: Some(Position(found.to)),
                    query_from: Some(Position(found.query_from)),
                    query_to: Some(Position(found.query_to)),
                    length: Some(found.length),
                    from_time: found.from_time.as_ref().map(Time::to_string),
                    to_time: found.to_time.as_ref().map(Time::to_string),
                    reversed: Some(found.reversed),
                    ..Found::default()
                });
                map.serialize_entry("matches", &List(matches))?;
            }
            Answer::Error(message) => map.serialize_entry("error", message)?,
        }
        map.end()
    }
}

impl<'a> Found<'a> {
    fn new(curve: &'a str, (lower, upper): (f64, f64), reversed: bool) -> Self {
        Found { curve, lower: Some(lower), upper: Some(upper), reversed: Some(reversed), ..Found::default() }
    }
}

fn measured<M: SerializeMap>(
    map: &mut M,
    (lower, upper): (f64, f64),
    complete: bool,
    matching: Option<&Matching>,
) -> Result<(), M::Error> {
    map.serialize_entry("lower", &lower)?;
    map.serialize_entry("upper", &upper)?;
    map.serialize_entry("complete", &complete)?;
    matched(map, matching)
}

fn route<M: SerializeMap>(
    map: &mut M,
    kept: &[f64],
    dropped: &[RangeInclusive<f64>],
) -> Result<(), M::Error> {
    map.serialize_entry("kept", &List(kept.iter().copied().map(Position)))?;
    map.serialize_entry("dropped", &List(dropped.iter().map(|run| [*run.start(), *run.end()].map(Position))))
}

fn matched<M: SerializeMap>(map: &mut M, matching: Option<&Matching>) -> Result<(), M::Error> {
    let Some(Matching { pairs, widest, .. }) = matching else { return Ok(()) };
    map.serialize_entry(
        "widest",
        &Widest { positions: widest.positions.map(Position), points: &widest.points, length: widest.length },
    )?;
    map.serialize_entry("matching", &List(pairs.iter().map(|pair| pair.map(Position))))
}

impl Serialize for Position {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 {
            serializer.serialize_u64(self.0 as u64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}
