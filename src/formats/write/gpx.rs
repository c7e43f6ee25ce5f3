//! GPX 1.1: a track for each curve.

use std::io::{self, Write};

use super::layout::Layout;
use crate::formats::conventions::{CREATOR, PROPERTIES, xml_text};
use crate::{Curve, Property, Space};

pub(super) const LAYOUT: Layout = Layout {
    holds: |space| space == Space::Geographic,
    header,
    curve: write,
    between: "",
    footer: "</gpx>\n",
};

fn header(out: &mut dyn Write, _: Space) -> io::Result<()> {
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
    writeln!(out, "<gpx version=\"1.1\" creator=\"{CREATOR}\" xmlns=\"http://www.topografix.com/GPX/1/1\">")
}

fn write(out: &mut dyn Write, name: &str, curve: &Curve) -> io::Result<()> {
    writeln!(out, "<trk>\n  <name>{}</name>", xml_text(name))?;
    let properties = curve.properties();
    for key in &PROPERTIES[1..] {
        if let Some(Property::Text(text)) = properties.get(*key) {
            writeln!(out, "  <{key}>{}</{key}>", xml_text(text))?;
        }
    }
    writeln!(out, "  <trkseg>")?;
    for (vertex, time) in curve.vertices().zip(curve.times()) {
        // The schema's decimals have no exponent, and `Display` writes none.
        write!(out, "    <trkpt lat=\"{}\" lon=\"{}\"", vertex[1], vertex[0])?;
        match time {
            Some(time) => writeln!(out, "><time>{time}</time></trkpt>")?,
            None => writeln!(out, "/>")?,
        }
    }
    writeln!(out, "  </trkseg>\n</trk>")
}
