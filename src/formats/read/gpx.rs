//! GPX 1.0 and 1.1: a curve for each track and route.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::clock::Clock;
use super::collector::{Claim, Collector, LIVE_PROPERTIES, check_vertex};
use super::fault::{DEEPEST, Fault, quoted};
use super::line::Line;
use super::number::{self, Decimal};
use super::syntax::Syntax;
use super::text::{LONGEST_LINE, Text};
use crate::formats::Format;
use crate::formats::conventions::{CREATOR, ELEVATION, PROPERTIES, usual_name};
use crate::geometry::values::SEGMENT;
use crate::{Property, Time};

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Root,
    Track,
    Segment,
    Point,
    Time,
    /// Anything else inside a point.
    Value,
    Property(&'static str),
    /// Those of a track.
    Extensions,
    Id,
    Other,
}

#[derive(Default)]
struct Parser {
    open: Vec<Element>,
    is_ours: bool,
    text: String,
    lines: Vec<Line>,
    properties: Vec<(String, Property)>,
    /// The name of the track in a file of ours, where it has a title too.
    own_id: Option<String>,
    /// The name of the latest value.
    field: String,
    /// The number of the latest point's segment, and whether the next point starts another.
    segment: f64,
    is_at_break: bool,
}

pub(super) const SYNTAX: Syntax = Syntax {
    extensions: Format::Gpx.extensions(),
    is_certain: |start| start.starts_with("<?xml") || start.starts_with("<gpx"),
    is_likely: |start| start.starts_with('<'),
    read,
};

fn read(text: Text<'_>, out: &mut Collector<'_>) -> Result<(), Fault> {
    let meter = text.meter.clone();
    let mut xml = quick_xml::Reader::from_reader(text);
    xml.config_mut().expand_empty_elements = true;
    xml.config_mut().allow_dangling_amp = true;
    let (mut parser, mut buffer): (Parser, Vec<u8>) = Default::default();
    loop {
        buffer.clear();
        out.line = Some(meter.line());
        let event = xml.read_event_into(&mut buffer).map_err(|error| format!("invalid XML: {error}"))?;
        let wants_text = matches!(
            parser.open.last(),
            Some(Element::Time | Element::Value | Element::Property(_) | Element::Id)
        );
        if !wants_text || parser.text.is_empty() {
            meter.allow(LONGEST_LINE);
        }
        match event {
            Event::Start(tag) => parser.open(&tag, out)?,
            Event::End(_) => parser.close(out)?,
            Event::Text(text) if wants_text => parser.text += &text.xml10_content(),
            Event::CData(text) if wants_text => parser.text += &text.xml10_content(),
            // Entities that the file defines are never expanded.
            Event::GeneralRef(name) if wants_text => {
                match (name.resolve_char_ref(), resolve_predefined_entity(&name)) {
                    (Ok(Some(character)), _) => parser.text.push(character),
                    (_, Some(text)) => parser.text += text,
                    _ => parser.text.extend(["&", &name, ";"]),
                }
            }
            Event::Eof if parser.open.is_empty() => return Ok(()),
            Event::Eof => return Err("the XML is cut short".to_owned()),
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<Option<String>, Fault> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| format!("invalid XML: {error}"))?;
        if attribute.key.as_ref().eq_ignore_ascii_case(name) {
            let value = attribute
                .normalized_value(XmlVersion::Explicit1_0)
                .map_err(|error| format!("invalid XML: {error}"))?;
            return Ok(Some(value.into_owned()));
        }
    }
    Ok(None)
}

impl Parser {
    fn open(&mut self, tag: &BytesStart<'_>, out: &mut Collector<'_>) -> Result<(), Fault> {
        let local = tag.local_name();
        let is = |name: &str| local.as_ref().eq_ignore_ascii_case(name);
        let element = match self.open.last() {
            None if is("gpx") => Element::Root,
            None => return Err(format!("this XML is not GPX: its root is {}", quoted(local.as_ref()))),
            Some(Element::Root) if is("trk") || is("rte") => Element::Track,
            Some(Element::Track) if is("trkseg") => Element::Segment,
            Some(Element::Track | Element::Segment) if is("trkpt") || is("rtept") => Element::Point,
            Some(Element::Track) if is("extensions") => Element::Extensions,
            Some(Element::Extensions) if self.is_ours && is("id") => Element::Id,
            Some(Element::Track) => {
                PROPERTIES.into_iter().find(|name| is(name)).map_or(Element::Other, Element::Property)
            }
            Some(Element::Point) if is("time") => Element::Time,
            Some(Element::Point | Element::Value) => Element::Value,
            _ => Element::Other,
        };
        match element {
            Element::Root => {
                self.is_ours = attribute(tag, "creator")?.is_some_and(|creator| creator == CREATOR)
            }
            Element::Track => (self.segment, self.is_at_break) = (0.0, true),
            Element::Segment if out.options.split_segments => self.lines.push(Line::new(2)),
            Element::Segment => self.is_at_break = true,
            Element::Point => self.point(tag, out)?,
            Element::Value => match is("value").then(|| attribute(tag, "name")).transpose()?.flatten() {
                Some(name) => self.field = name,
                None => usual_name(local.as_ref()).clone_into(&mut self.field),
            },
            _ => {}
        }
        if element != Element::Other {
            self.text.clear();
        }
        self.open.push(element);
        if self.open.len() > DEEPEST {
            Err(format!("elements nest deeper than the limit of {DEEPEST}"))
        } else {
            Ok(())
        }
    }

    fn point(&mut self, tag: &BytesStart<'_>, out: &Collector<'_>) -> Result<(), Fault> {
        let degrees = |name: &str| -> Result<f64, Fault> {
            let text = attribute(tag, name)?.ok_or_else(|| format!("a point has no `{name}`"))?;
            number::coordinate(&text, Decimal::Either)
                .map(|(value, _)| value)
                .map_err(|fault| format!("`{name}`: {fault}"))
        };
        let vertex = [degrees("lon")?, degrees("lat")?];
        check_vertex(&vertex, out.options.geographic != Some(false))?;
        let mut line = self.lines.pop().unwrap_or(Line::new(2));
        line.coordinates.extend(vertex);
        line.times.push(Time::to_raw(None));
        self.lines.push(line);
        self.segment += f64::from(std::mem::take(&mut self.is_at_break));
        Ok(())
    }

    /// Takes the text of an element inside a point.
    fn value(&mut self, out: &mut Collector<'_>) {
        let (text, Some(line)) = (self.text.trim(), self.lines.last_mut()) else { return };
        match number::value(text, Decimal::Either) {
            Some(number) if self.field == SEGMENT && self.is_ours && !number.is_nan() => {
                self.segment = number
            }
            Some(value) if self.field == SEGMENT => line.set("segment_", line.vertices() - 1, value),
            Some(value) => line.set(&self.field, line.vertices() - 1, value),
            None if text.is_empty() => {}
            None if self.field == ELEVATION => out.skip("height that is no number"),
            None => out.leave_out(&format!("the text in {} of points", quoted(&self.field))),
        }
        self.text.clear();
    }

    /// A track of one segment needs no numbers, and so gets them only with its second.
    fn number_segment(&mut self) {
        let Some(line) = self.lines.last_mut() else { return };
        match line.values.0.contains_key(SEGMENT) {
            false if self.segment == 1.0 => return,
            false => line.add(SEGMENT, vec![1.0; line.vertices()]),
            true => {}
        }
        line.set(SEGMENT, line.vertices() - 1, self.segment);
    }

    fn close(&mut self, out: &mut Collector<'_>) -> Result<(), Fault> {
        match self.open.pop() {
            Some(Element::Time) => {
                let clock = Clock { format: out.options.time_format.clone(), day_first: None };
                let time = clock.read(self.text.trim());
                if time.is_none() && !self.text.trim().is_empty() {
                    out.skip("time that is unreadable (see --time-format)");
                }
                if let Some(last) = self.lines.last_mut().and_then(|line| line.times.last_mut()) {
                    *last = Time::to_raw(time);
                }
            }
            Some(Element::Property(key)) => {
                self.properties
                    .push((key.to_owned(), if self.is_ours { &self.text } else { self.text.trim() }.into()));
            }
            Some(Element::Value) => self.value(out),
            Some(Element::Id) => self.own_id = Some(self.text.clone()),
            Some(Element::Point) => {
                self.number_segment();
                // The id may follow the points.
                if out.is_feed() && (self.id_key(out).is_none() || self.id(out).is_some()) {
                    self.hand_on(out)?;
                }
            }
            Some(Element::Track) => {
                if out.is_feed() {
                    self.hand_on(out)?;
                }
                let id = self.id(out);
                if self.own_id.take().is_none() && self.is_ours {
                    self.properties.retain(|(key, _)| key != "name");
                }
                let (lines, properties) =
                    (std::mem::take(&mut self.lines), std::mem::take(&mut self.properties));
                if lines.is_empty() {
                    out.skip("empty curve");
                } else if !out.is_feed() {
                    out.feature(id.as_deref(), Claim::Geographic, lines, &properties)?;
                } else if !properties.is_empty() {
                    out.leave_out(LIVE_PROPERTIES);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives a feed the points that it does not have yet.
    fn hand_on(&mut self, out: &mut Collector<'_>) -> Result<(), Fault> {
        let waiting = self.lines.iter_mut().filter(|line| !line.times.is_empty());
        let waiting = Vec::from_iter(waiting.map(|line| std::mem::replace(line, Line::new(2))));
        out.feature(self.id(out).as_deref(), Claim::Geographic, waiting, &[])
    }

    /// The property that names a track.
    fn id_key<'o>(&self, out: &'o Collector<'_>) -> Option<&'o str> {
        let key = out.options.id_column.as_deref().or(self.is_ours.then_some("name"));
        key.filter(|key| PROPERTIES.contains(key))
    }

    fn id(&self, out: &Collector<'_>) -> Option<String> {
        if self.own_id.is_some() && out.options.id_column.is_none() {
            return self.own_id.clone();
        }
        let key = self.id_key(out);
        self.properties.iter().find_map(|property| match property {
            (name, Property::Text(text)) if Some(name.as_str()) == key => Some(text.clone()),
            _ => None,
        })
    }
}
