//! Well-known text: a geometry a line.

use std::io::{self, Write};

use super::layout::Layout;
use crate::Curve;

pub(super) const LAYOUT: Layout = Layout {
    holds: |space| matches!(space.dimension(), 2 | 3),
    header: |_, _| Ok(()),
    curve: write,
    between: "",
    footer: "",
};

fn write(out: &mut dyn Write, _: &str, curve: &Curve) -> io::Result<()> {
    let keyword = if curve.vertex_count() == 1 { "POINT" } else { "LINESTRING" };
    write!(out, "{keyword}{} (", if curve.space().dimension() == 3 { " Z" } else { "" })?;
    for (rank, vertex) in curve.vertices().enumerate() {
        write!(out, "{}{:?}", if rank > 0 { ", " } else { "" }, vertex[0])?;
        vertex[1..].iter().try_for_each(|value| write!(out, " {value:?}"))?;
    }
    writeln!(out, ")")
}
