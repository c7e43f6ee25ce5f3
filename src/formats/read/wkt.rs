//! Well-known text: geometries one after another, each on one line or several.

use std::io::BufRead;

use wkt::Wkt;
use wkt::types::Coord;

use super::collector::{Claim, Collector};
use super::fault::{DEEPEST, Fault, quoted};
use super::line::Line;
use super::syntax::Syntax;
use super::text::{LONGEST_GEOMETRY, Text, too_long};
use crate::formats::Format;
use crate::formats::conventions::MEASURE;

const KEYWORDS: [&str; 8] = [
    "POINT",
    "LINESTRING",
    "LINEARRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
];

pub(super) fn starts_geometry(text: &str) -> bool {
    let start = without_srid(text).1.chars().take(48).collect::<String>().to_ascii_uppercase();
    KEYWORDS.iter().filter_map(|keyword| start.strip_prefix(keyword)).any(|rest| {
        let rest = rest.trim_start().trim_start_matches(['Z', 'M']).trim_start();
        rest.starts_with('(') || rest.starts_with("EMPTY")
    })
}

/// Splits off PostGIS's `SRID=4326;`.
fn without_srid(text: &str) -> (Claim, &str) {
    let srid = text
        .split_at_checked(5)
        .filter(|(start, _)| start.eq_ignore_ascii_case("SRID="))
        .and_then(|(_, rest)| rest.split_once(';'));
    match srid {
        Some(("4326" | "4269" | "4258", rest)) => (Claim::Geographic, rest.trim_start()),
        Some(("0", rest)) => (Claim::Nothing, rest.trim_start()),
        Some((_, rest)) => (Claim::Planar, rest.trim_start()),
        None => (Claim::Nothing, text),
    }
}

pub(super) const SYNTAX: Syntax =
    Syntax { extensions: Format::Wkt.extensions(), is_certain: starts_geometry, is_likely: |_| false, read };

fn read(mut text: Text<'_>, out: &mut Collector<'_>) -> Result<(), Fault> {
    let mut geometry = String::new();
    let mut depth: i64 = 0;
    loop {
        if geometry.is_empty() {
            out.line = Some(text.meter.line());
            text.meter.allow(LONGEST_GEOMETRY);
        }
        let start = geometry.len();
        if text.read_line(&mut geometry).map_err(|error| error.to_string())? == 0 {
            return if geometry.is_empty() { Ok(()) } else { Err("the geometry is cut short".to_owned()) };
        } else if geometry.len() > LONGEST_GEOMETRY {
            return Err(too_long(LONGEST_GEOMETRY).to_string());
        }
        let line = geometry[start..].trim().trim_end_matches(';');
        if line.is_empty() || line.starts_with('#') {
            geometry.truncate(start);
            continue;
        }
        depth += line.bytes().map(|byte| i64::from(byte == b'(') - i64::from(byte == b')')).sum::<i64>();
        let awaits_bracket = start == 0
            && KEYWORDS
                .iter()
                .any(|keyword| line.trim_end_matches([' ', 'Z', 'M']).eq_ignore_ascii_case(keyword));
        if depth <= 0 && !awaits_bracket {
            let (claim, lines, _) = parse(geometry.trim().trim_end_matches(';'))?;
            if lines.is_empty() {
                out.skip("geometry that is no line");
            }
            out.feature(None, claim, lines, &[])?;
            geometry.clear();
        }
    }
}

/// The lines of one geometry, and whether it is a single point.
pub(super) fn parse(text: &str) -> Result<(Claim, Vec<Line>, bool), Fault> {
    let (claim, text) = without_srid(text);
    let invalid = |reason: &str| format!("{} is not valid WKT: {reason}", quoted(text));
    // The parser recurses on brackets, and ignores whatever follows the last one it needs.
    let mut depth: usize = 0;
    for (index, byte) in text.bytes().enumerate() {
        depth = if byte == b')' { depth.saturating_sub(1) } else { depth + usize::from(byte == b'(') };
        if depth > DEEPEST {
            return Err(format!("brackets nest deeper than the limit of {DEEPEST}"));
        } else if byte == b')' && depth == 0 && index + 1 < text.len() {
            return Err(invalid("something follows the geometry"));
        }
    }
    // PostGIS writes three coordinates without announcing them.
    let with_z =
        || text.split_once('(').and_then(|(keyword, rest)| format!("{keyword} Z ({rest}").parse().ok());
    let geometry = text.parse().or_else(|reason| with_z().ok_or_else(|| invalid(reason)))?;
    let mut lines = Vec::new();
    match &geometry {
        Wkt::Point(point) => lines.push(line(point.coord().map_or(&[], std::slice::from_ref))),
        other => gather(other, &mut lines),
    }
    Ok((claim, lines, matches!(geometry, Wkt::Point(_))))
}

fn gather(geometry: &Wkt<f64>, lines: &mut Vec<Line>) {
    let mut add = |strings: &[wkt::types::LineString<f64>]| {
        lines.extend(strings.iter().map(|string| line(string.coords())))
    };
    match geometry {
        Wkt::LineString(string) => add(std::slice::from_ref(string)),
        Wkt::MultiLineString(strings) => add(strings.line_strings()),
        Wkt::Polygon(polygon) => add(polygon.rings()),
        Wkt::MultiPolygon(polygons) => polygons.polygons().iter().for_each(|polygon| add(polygon.rings())),
        Wkt::GeometryCollection(members) => {
            members.geometries().iter().for_each(|member| gather(member, lines))
        }
        Wkt::Point(_) | Wkt::MultiPoint(_) => {}
    }
}

fn line(coords: &[Coord<f64>]) -> Line {
    let dimension = 2 + usize::from(coords.first().is_some_and(|coord| coord.z.is_some()));
    let coordinates: Vec<f64> =
        coords.iter().flat_map(|coord| [Some(coord.x), Some(coord.y), coord.z]).flatten().collect();
    let mut line = Line { coordinates, ..Line::new(dimension) };
    if coords.iter().any(|coord| coord.m.is_some()) {
        line.add(MEASURE, coords.iter().map(|coord| coord.m.unwrap_or(f64::NAN)).collect());
    }
    line
}
