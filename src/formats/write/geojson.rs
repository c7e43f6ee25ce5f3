//! GeoJSON: a collection with one feature a line.

use std::io::{self, Write};

use serde_json::{Map, Value};

use super::layout::Layout;
use crate::formats::conventions::{ONE_VERTEX, TIMES};
use crate::{Curve, Property};

pub(super) const LAYOUT: Layout = Layout {
    holds: |space| matches!(space.dimension(), 2 | 3),
    header: |out, _| writeln!(out, "{{\"type\":\"FeatureCollection\",\"features\":["),
    curve: write,
    between: ",\n",
    footer: "\n]}\n",
};

fn write(out: &mut dyn Write, name: &str, curve: &Curve) -> io::Result<()> {
    let value = |property: Property| match property {
        Property::Json(text) => serde_json::from_str(&text).unwrap_or(Value::String(text)),
        Property::Text(text) => Value::String(text),
    };
    let mut properties: Map<String, Value> =
        curve.properties().into_iter().map(|(key, property)| (key, value(property))).collect();
    if curve.times().any(|time| time.is_some()) {
        properties
            .insert(TIMES.to_owned(), curve.times().map(|time| time.map(|time| time.to_string())).collect());
    }
    write!(
        out,
        "{{\"type\":\"Feature\",\"id\":{},\"properties\":{},",
        Value::from(name),
        Value::Object(properties)
    )?;
    let vertices: Vec<&[f64]> = curve.vertices().collect();
    if let [only] = vertices[..] {
        write!(
            out,
            "\"{ONE_VERTEX}\":true,\"geometry\":{{\"type\":\"Point\",\"coordinates\":{}",
            Value::from(only)
        )?;
    } else {
        write!(out, "\"geometry\":{{\"type\":\"LineString\",\"coordinates\":")?;
        serde_json::to_writer(&mut *out, &vertices)?;
    }
    write!(out, "}}}}")
}
