//! GeoJSON, one feature at a time: a collection, or values one after another.

use std::fmt;
use std::io::{BufRead, Read};

use geojson::{Geometry, GeometryValue, Position};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::clock::{self, Clock};
use super::collector::{Claim, Collector};
use super::fault::{DEEPEST, Fault, quoted};
use super::line::{Line, axis_name};
use super::number::{self, Decimal};
use super::syntax::Syntax;
use super::text::{LONGEST_GEOMETRY, Meter, Text};
use crate::formats::Format;
use crate::formats::conventions::{ONE_VERTEX, TIMES, VALUES};
use crate::{Property, Time};

const GEOMETRIES: [&str; 7] =
    ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection"];
pub(super) fn starts_geometry(text: &str) -> bool {
    let is_list = text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['[', ']']));
    is_list || (text.starts_with('{') && text.contains("\"coordinates\""))
}

pub(super) const SYNTAX: Syntax = Syntax {
    extensions: Format::GeoJson.extensions(),
    is_certain: |start| start.starts_with(['{', '\x1e']),
    is_likely: starts_geometry,
    read,
};

fn read(mut text: Text<'_>, out: &mut Collector<'_>) -> Result<(), Fault> {
    let meter = text.meter.clone();
    loop {
        meter.allow(LONGEST_GEOMETRY);
        // Record separators come between the values of a GeoJSON text sequence.
        let is_gap = |byte: &&u8| byte.is_ascii_whitespace() || **byte == 0x1e;
        let ahead = text.fill_buf().map_err(|error| error.to_string())?;
        match (ahead.len(), ahead.iter().take_while(is_gap).count()) {
            (0, _) => return Ok(()),
            (_, gap @ 1..) => text.consume(gap),
            _ => {
                let mut stream = Stream { out, meter: &meter, fault: None };
                let outcome =
                    serde_json::Deserializer::from_reader(text.by_ref()).deserialize_any(&mut stream);
                if let Err(error) = outcome {
                    let fault = stream.fault;
                    return Err(fault.unwrap_or_else(|| {
                        out.line = Some(meter.line() - u64::from(error.is_eof()));
                        syntax_fault(&error)
                    }));
                }
            }
        }
    }
}

fn syntax_fault(error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    // The parser counts lines from the start of the value, not of the file.
    let message = message.split(" at line ").next().unwrap_or_default();
    match message {
        "recursion limit exceeded" => format!("the JSON nests deeper than the limit of {DEEPEST}"),
        _ if error.is_io() => message.to_owned(),
        _ => format!("invalid JSON: {message}"),
    }
}

/// Visits a top-level value, and takes a collection's features as they come.
struct Stream<'s, 'a> {
    out: &'s mut Collector<'a>,
    meter: &'s Meter,
    fault: Option<Fault>,
}

impl Stream<'_, '_> {
    fn take<E: de::Error>(&mut self, value: Value, line: u64) -> Result<(), E> {
        self.out.line = Some(line);
        self.meter.allow(LONGEST_GEOMETRY);
        self.fault = feature(value, self.out).err();
        self.fault.as_ref().map_or(Ok(()), |fault| Err(E::custom(fault)))
    }
}

impl<'de> DeserializeSeed<'de> for &mut Stream<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for &mut Stream<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a GeoJSON object, or a list of features or points")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (mut members, line) = (Map::new(), self.meter.line());
        let mut is_collection = false;
        while let Some(key) = map.next_key::<String>()? {
            if key.eq_ignore_ascii_case("features") {
                map.next_value_seed(&mut *self)?;
                is_collection = true;
            } else {
                members.insert(key, map.next_value()?);
            }
        }
        if is_collection { Ok(()) } else { self.take(Value::Object(members), line) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let (mut points, first_line) = (Vec::new(), self.meter.line());
        while let Some(item) = items.next_element::<Value>()? {
            if item.is_array() { points.push(item) } else { self.take(item, self.meter.line())? }
        }
        if points.is_empty() { Ok(()) } else { self.take(Value::Array(points), first_line) }
    }
}

/// Takes a member out of an object, in whatever case its key is.
fn take(value: &mut Value, key: &str) -> Value {
    let member = value
        .as_object_mut()
        .and_then(|members| members.iter_mut().find(|(name, _)| name.eq_ignore_ascii_case(key)));
    member.map_or(Value::Null, |(_, member)| member.take())
}

fn feature(mut value: Value, out: &mut Collector<'_>) -> Result<(), Fault> {
    let is_feature = value.as_object().is_some_and(|members| {
        members.iter().any(|(key, kind)| {
            key.eq_ignore_ascii_case("type")
                && kind.as_str().is_some_and(|kind| kind.eq_ignore_ascii_case("feature"))
        })
    });
    let (mut properties, own_id) = (take(&mut value, "properties"), take(&mut value, "id"));
    let is_curve = take(&mut value, ONE_VERTEX) == true;
    let (claim, mut lines, is_point) = parse(if is_feature { take(&mut value, "geometry") } else { value })?;
    if lines.is_empty() || (is_point && !is_curve) {
        out.skip("feature that is no line");
        return Ok(());
    }
    if take_times(&mut properties, &mut lines) == Some(false) {
        out.skip("times that do not match their line");
    }
    take_values(&mut properties, &mut lines);
    let id = match out.options.id_column.as_deref() {
        None => Some(&own_id),
        Some(key) => properties.get(key).or((key == "id").then_some(&own_id)),
    };
    let id =
        id.filter(|id| !id.is_null()).map(|id| id.as_str().map_or_else(|| id.to_string(), str::to_owned));
    let property = |value: Value| {
        if let Value::String(text) = value { Property::Text(text) } else { Property::Json(value.to_string()) }
    };
    let members = if let Value::Object(members) = properties { members } else { Map::new() };
    let properties: Vec<(String, Property)> =
        members.into_iter().map(|(key, value)| (key, property(value))).collect();
    out.feature(id.as_deref(), claim, lines, &properties)
}

/// Moves the times of the vertices from the properties to the lines. `Some(false)` if they do not fit.
fn take_times(properties: &mut Value, lines: &mut [Line]) -> Option<bool> {
    let (parent, key) = [("", TIMES), ("/coordinateProperties", "times"), ("", "times")]
        .into_iter()
        .find(|(parent, key)| properties.pointer(parent).is_some_and(|parent| parent[key].is_array()))?;
    let holder = properties.pointer_mut(parent)?.as_object_mut()?;
    let Some(all) = of_vertices(&holder[key], lines) else { return Some(false) };
    let time = |value: &Value| -> Option<Time> {
        value
            .as_str()
            .map_or_else(|| clock::from_number(value.as_f64()?), |text| Clock::default().read(text.trim()))
    };
    let mut times = all.map(time).map(Time::to_raw);
    lines.iter_mut().for_each(|line| line.times = times.by_ref().take(line.vertices()).collect());
    drop(times);
    holder.remove(key);
    Some(true)
}

/// Moves the lists of numbers that have one for each vertex from the properties to the lines.
fn take_values(properties: &mut Value, lines: &mut [Line]) {
    let Some(Value::Object(holder)) = properties.get_mut(VALUES) else { return };
    holder.retain(|name, list| {
        let number = |item: &Value| item.as_f64().or(item.is_null().then_some(f64::NAN));
        let Some(all) =
            of_vertices(list, lines).and_then(|items| items.map(number).collect::<Option<Vec<f64>>>())
        else {
            return true;
        };
        let mut all = all.into_iter();
        lines.iter_mut().for_each(|line| line.add(name, all.by_ref().take(line.vertices()).collect()));
        false
    });
    if holder.is_empty() {
        properties.as_object_mut().map(|properties| properties.remove(VALUES));
    }
}

/// The items of a list, or of a list of lists, if there is one for each vertex of `lines`.
fn of_vertices<'v>(list: &'v Value, lines: &[Line]) -> Option<impl Iterator<Item = &'v Value> + use<'v>> {
    let all = list
        .as_array()?
        .iter()
        .flat_map(|item| item.as_array().map_or(std::slice::from_ref(item), Vec::as_slice));
    (all.clone().count() == lines.iter().map(Line::vertices).sum::<usize>()).then_some(all)
}

/// As `parse`, for the text of a table's cell.
pub(super) fn parse_cell(text: &str) -> Result<(Claim, Vec<Line>, bool), Fault> {
    parse(serde_json::from_str(text).map_err(|error| syntax_fault(&error))?)
}

/// The lines of a geometry or of a bare list of points, and whether it is a single point.
fn parse(mut value: Value) -> Result<(Claim, Vec<Line>, bool), Fault> {
    let invalid = |error: serde_json::Error| format!("invalid GeoJSON geometry: {error}");
    let mut lines: Vec<Line> = Vec::new();
    if value.is_array() {
        read_strings(&mut value);
        lines.push(line(&serde_json::from_value::<Vec<Position>>(value).map_err(invalid)?)?);
        return Ok((Claim::Nothing, lines, false));
    } else if value.is_null() {
        return Ok((Claim::Geographic, lines, false));
    }
    let geometry: Geometry = serde_json::from_value(regular(value)?).map_err(invalid)?;
    match &geometry.value {
        GeometryValue::Point { coordinates } => lines.push(line(std::slice::from_ref(coordinates))?),
        other => gather(other, &mut lines)?,
    }
    Ok((Claim::Geographic, lines, matches!(geometry.value, GeometryValue::Point { .. })))
}

/// A geometry with the standard's spelling. The JSON parser has bounded its depth.
fn regular(mut value: Value) -> Result<Value, Fault> {
    let kind = take(&mut value, "type");
    let kind = kind.as_str().ok_or("this JSON is not GeoJSON: an object has no \"type\"")?;
    let kind: &str = GEOMETRIES
        .iter()
        .find(|known| known.eq_ignore_ascii_case(kind.trim()))
        .ok_or_else(|| format!("{} is not a GeoJSON geometry", quoted(kind)))?;
    let (key, content): (&str, Value) = match take(&mut value, "geometries") {
        Value::Array(members) => {
            ("geometries", members.into_iter().map(regular).collect::<Result<Value, Fault>>()?)
        }
        _ => {
            let mut coordinates = take(&mut value, "coordinates");
            read_strings(&mut coordinates);
            ("coordinates", coordinates)
        }
    };
    Ok(Value::from_iter([("type", Value::from(kind)), (key, content)]))
}

/// Turns numbers that were written as strings into numbers.
fn read_strings(value: &mut Value) {
    if let Value::Array(items) = value {
        items.iter_mut().for_each(read_strings);
    } else if let Some(Ok((number, _))) = value.as_str().map(|text| number::coordinate(text, Decimal::Either))
        && number.is_finite()
    {
        *value = number.into();
    }
}

fn gather(geometry: &GeometryValue, lines: &mut Vec<Line>) -> Result<(), Fault> {
    let strings = match geometry {
        GeometryValue::LineString { coordinates } => vec![coordinates],
        GeometryValue::MultiLineString { coordinates } | GeometryValue::Polygon { coordinates } => {
            coordinates.iter().collect()
        }
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().flatten().collect(),
        GeometryValue::GeometryCollection { geometries } => {
            return geometries.iter().try_for_each(|member| gather(&member.value, lines));
        }
        GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => Vec::new(),
    };
    strings.into_iter().try_for_each(|positions| line(positions).map(|line| lines.push(line)))
}

fn line(positions: &[Position]) -> Result<Line, Fault> {
    let lengths = || positions.iter().map(Position::len);
    let dimension = lengths().min().unwrap_or(2);
    // Some points may lack their height.
    if dimension < 2 && (dimension == 0 || lengths().any(|length| length != dimension)) {
        return Err("a point has too few coordinates".to_owned());
    }
    let coordinates: Vec<f64> =
        positions.iter().flat_map(|position| &position[..dimension]).copied().collect();
    let mut line = Line { coordinates, ..Line::new(dimension) };
    for (vertex, position) in positions.iter().enumerate() {
        (dimension..position.len()).for_each(|axis| line.set(&axis_name(axis), vertex, position[axis]));
    }
    Ok(line)
}
