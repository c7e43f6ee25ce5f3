//! CSV: a row for each vertex.

use std::borrow::Cow;
use std::io::{self, Write};

use super::layout::Layout;
use crate::formats::conventions::needs_guard;
use crate::{Curve, Space};

pub(super) const LAYOUT: Layout = Layout { holds: |_| true, header, curve: write, between: "", footer: "" };

fn header(out: &mut dyn Write, space: Space) -> io::Result<()> {
    let axes = match space {
        Space::Geographic => "longitude,latitude".to_owned(),
        Space::Planar(dimension @ (2 | 3)) => ["x", "y", "z"][..dimension].join(","),
        Space::Planar(dimension) => {
            (1..=dimension).map(|axis| format!("x{axis}")).collect::<Vec<String>>().join(",")
        }
    };
    writeln!(out, "curve,{axes},time")
}

fn write(out: &mut dyn Write, name: &str, curve: &Curve) -> io::Result<()> {
    let name: Cow<'_, str> = if needs_guard(name) { format!("'{name}").into() } else { name.into() };
    // Quoted always: a spreadsheet set to another separator must not find a formula inside it.
    let name = format!("\"{}\"", name.replace('"', "\"\""));
    for (vertex, time) in curve.vertices().zip(curve.times()) {
        out.write_all(name.as_bytes())?;
        vertex.iter().try_for_each(|value| write!(out, ",{value:?}"))?;
        match time {
            Some(time) => writeln!(out, ",{time}")?,
            None => writeln!(out, ",")?,
        }
    }
    Ok(())
}
