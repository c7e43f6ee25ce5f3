//! What every format does with its lines: decide their space, name them, and hand them on.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::fault::{Fault, NO_CURVE, listed, no_such_values};
use super::line::{Line, axis_name};
use super::{Event, Reader};
use crate::formats::format::without_gz;
use crate::geometry::Column;
use crate::geometry::values::MOST_COLUMNS;
use crate::{Curve, Live, Property, Space, Time};

const STOPPED: &str = "reading was stopped";
pub(super) const LIVE_PROPERTIES: &str = "properties, which live tracks do not have";
pub(super) const TOO_MANY_VALUES: &str = "values past the limits of 256 columns, and 255 bytes for a name";
/// The most names that are gathered for a message.
const MOST_NAMES: usize = 1000;

/// What a file says about its coordinates.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    Geographic,
    /// Columns that are not called longitude and latitude.
    Planar,
    /// A bare geometry, as often one as the other.
    Nothing,
}

/// One point of a feed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Fix<'a> {
    /// The id of its curve, or else the stem.
    pub id: &'a str,
    pub space: Space,
    pub vertex: &'a [f64],
    pub time: Option<Time>,
    /// Each has one value.
    pub values: &'a [Column<'a>],
}

impl Fix<'_> {
    pub fn append_to(self, live: Live<'_>, track: &str) -> crate::Result<()> {
        live.extend(track, self.space, std::iter::once((self.vertex, self.time)), self.values)
    }
}

/// Takes the points of a feed as they come; `false` ends the reading.
pub(crate) type Fixes<'a> = &'a mut dyn FnMut(Fix<'_>) -> bool;

pub(crate) struct Collector<'a> {
    pub options: &'a Reader,
    /// For a feed, in place of whole curves.
    fixes: Option<Fixes<'a>>,
    /// Whether the text is only the start of a feed, so that what is in doubt may yet be settled.
    pub is_opening: bool,
    /// Set with a fault that more text could take away.
    pub is_in_doubt: bool,
    pub path: &'a Path,
    sink: &'a mut dyn FnMut(Event) -> bool,
    /// The line of the file that a fault would be about.
    pub line: Option<u64>,
    geographic: Option<bool>,
    stem: String,
    /// The first curve without an id. It takes the bare stem only if no other follows.
    first: Option<Curve>,
    unnamed: usize,
    /// The names given so far, each with the last suffix tried for it.
    taken: HashMap<Box<str>, usize>,
    curves: usize,
    /// For each kind of thing skipped: the first line, and the count.
    skipped: Vec<(String, Option<u64>, usize)>,
    /// What the file has that curves cannot hold.
    left_out: BTreeSet<String>,
    /// The names of the file's values, kept or not, if there is a choice among them.
    offered: BTreeSet<String>,
}

impl<'a> Collector<'a> {
    pub fn new(
        options: &'a Reader,
        path: &'a Path,
        sink: &'a mut dyn FnMut(Event) -> bool,
        fixes: Option<Fixes<'a>>,
    ) -> Self {
        let stem = options.name.clone().unwrap_or_else(|| {
            let unpacked = without_gz(path);
            unpacked.file_stem().map_or("curve".into(), |stem| stem.to_string_lossy().into_owned())
        });
        let (taken, skipped, left_out, offered) = Default::default();
        Collector {
            options,
            fixes,
            is_opening: false,
            is_in_doubt: false,
            path,
            sink,
            line: None,
            geographic: None,
            stem,
            first: None,
            unnamed: 0,
            taken,
            curves: 0,
            skipped,
            left_out,
            offered,
        }
    }

    fn send(&mut self, event: Event) -> Result<(), Fault> {
        if (self.sink)(event) { Ok(()) } else { Err(STOPPED.to_owned()) }
    }

    pub fn is_feed(&self) -> bool {
        self.fixes.is_some()
    }

    /// Hands on a checked vertex of a feed.
    pub fn fix(
        &mut self,
        id: Option<&str>,
        geographic: bool,
        vertex: &[f64],
        time: Option<Time>,
        values: &[Column<'_>],
    ) -> Result<(), Fault> {
        let space = if geographic { Space::Geographic } else { Space::Planar(vertex.len()) };
        let space = space.checked().map_err(|error| error.to_string())?;
        let (vertex, heights) = vertex.split_at(space.dimension());
        let (name, mut all) = (axis_name(2), Vec::new());
        let values = match heights.get(..1).filter(|_| self.keeps(&name)) {
            Some(height) if values.len() < MOST_COLUMNS => {
                all.extend([(&*name, height)].iter().chain(values));
                &all
            }
            _ => values,
        };
        let fix = Fix { id: id.unwrap_or(&self.stem), space, vertex, time, values };
        self.curves = 1;
        if self.fixes.as_mut().is_some_and(|take| take(fix)) { Ok(()) } else { Err(STOPPED.to_owned()) }
    }

    pub fn note(&mut self, note: String) -> Result<(), Fault> {
        self.send(Event::Note(note))
    }

    /// Whether the values of this name, which the file has, are wanted.
    pub fn keeps(&mut self, name: &str) -> bool {
        if self.options.values.0.is_some() && self.offered.len() < MOST_NAMES && !self.offered.contains(name)
        {
            self.offered.insert(name.to_owned());
        }
        self.options.values.keeps(name)
    }

    /// Names something for one note at the end, or for a feed at once.
    pub fn leave_out(&mut self, what: &str) {
        if self.left_out.len() < MOST_NAMES && !self.left_out.contains(what) {
            self.left_out.insert(what.to_owned());
            if self.is_feed() {
                let _ = self.note(format!("left out: {what}"));
            }
        }
    }

    /// Counts something towards one warning at the end. A feed has no end, and warns at the first.
    pub fn skip(&mut self, what: &str) {
        self.skip_many(what, self.line, 1);
    }

    /// The same for several things, from this line on.
    pub fn skip_many(&mut self, what: &str, line: Option<u64>, count: usize) {
        match self.skipped.iter_mut().find(|(kind, _, _)| kind == what) {
            Some((_, _, known)) => *known += count,
            None => {
                self.skipped.push((what.to_owned(), line, count));
                if self.is_feed() {
                    let _ = self.warn(what, line, count);
                }
            }
        }
    }

    fn warn(&mut self, what: &str, line: Option<u64>, count: usize) -> Result<(), Fault> {
        let place = line.map_or(String::new(), |line| format!(", line {line}"));
        let more = if count > 1 { format!(", and {} more like it", count - 1) } else { String::new() };
        self.send(Event::Warning(format!("{}{place}: skipped: {what}{more}", self.path.display())))
    }

    /// Whether the file's coordinates are geographic. The first call settles it.
    pub fn is_geographic(&mut self, claim: Claim, first: &Line) -> Result<bool, Fault> {
        if let Some(settled) = self.geographic.or(self.options.geographic) {
            return Ok(settled);
        }
        let fits = |vertex: &[f64]| matches!(vertex, [x, y, ..] if x.abs() <= 360.0 && y.abs() <= 90.0);
        let geographic = match (claim, self.options.usual) {
            (Claim::Geographic, _) => true,
            (_, Some(Space::Geographic)) => {
                self.note("coordinates taken as longitude and latitude, like the other curves'".to_owned())?;
                true
            }
            (_, Some(_)) => false,
            (Claim::Nothing, None) if first.coordinates.chunks(first.dimension.max(1)).all(fits) => {
                return Err("the coordinates could be planar, or longitude and latitude: pass --planar or --geographic".to_owned());
            }
            (_, None) => {
                self.note(
                    "coordinates taken as planar (for longitude and latitude, pass --geographic)".to_owned(),
                )?;
                false
            }
        };
        Ok(*self.geographic.insert(geographic))
    }

    /// Hands on the lines of one feature or row. Several lines get the suffixes `-1`, `-2` and so on.
    pub fn feature(
        &mut self,
        id: Option<&str>,
        claim: Claim,
        mut lines: Vec<Line>,
        properties: &[(String, Property)],
    ) -> Result<(), Fault> {
        for _ in lines.extract_if(.., |line| line.coordinates.is_empty()) {
            self.skip("empty curve");
        }
        let id = id.filter(|id| !id.is_empty());
        let several = lines.len() > 1;
        for (rank, line) in lines.into_iter().enumerate() {
            let curve = self.curve(claim, line)?;
            if self.is_feed() {
                if !properties.is_empty() {
                    self.leave_out(LIVE_PROPERTIES);
                }
                for (rank, (vertex, time)) in curve.vertices().zip(curve.times()).enumerate() {
                    let values =
                        Vec::from_iter(curve.values().map(|(name, column)| (name, &column[rank..=rank])));
                    self.fix(id, curve.space() == Space::Geographic, vertex, time, &values)?;
                }
                continue;
            }
            let curve = with_properties(curve, properties);
            match id {
                Some(id) if several => self.send_named(format!("{id}-{}", rank + 1), curve)?,
                Some(id) => self.send_named(id.to_owned(), curve)?,
                None => self.send_unnamed(curve)?,
            }
        }
        Ok(())
    }

    pub fn curve(&mut self, claim: Claim, mut line: Line) -> Result<Curve, Fault> {
        let space =
            if self.is_geographic(claim, &line)? { Space::Geographic } else { Space::Planar(line.dimension) };
        if line.dimension < space.dimension() {
            return Err("a geographic point needs a longitude and a latitude".to_owned());
        } else if line.dimension > space.dimension() {
            // Heights play no part in distances over the surface.
            line.flatten();
        }
        if line.has_lost_values {
            self.skip(TOO_MANY_VALUES);
        }
        line.values.0.retain(|name, _| self.keeps(name));
        let curve = Curve::new(space, line.coordinates).and_then(|curve| curve.with_raw_values(line.values));
        let curve = if line.times.is_empty() {
            curve
        } else {
            curve.and_then(|curve| curve.with_raw_times(line.times))
        };
        curve.map_err(|error| error.to_string())
    }

    /// Hands on a curve whose name is known to be unique.
    pub fn send_curve(&mut self, name: String, curve: Curve) -> Result<(), Fault> {
        self.curves += 1;
        self.send(Event::Curve { name, curve })
    }

    fn send_named(&mut self, wanted: String, curve: Curve) -> Result<(), Fault> {
        let mut name = wanted.clone();
        while self.taken.contains_key(name.as_str()) {
            let suffix = self.taken.entry(wanted.as_str().into()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}-{suffix}");
        }
        self.taken.insert(name.as_str().into(), 1);
        self.send_curve(name, curve)
    }

    fn send_unnamed(&mut self, curve: Curve) -> Result<(), Fault> {
        self.unnamed += 1;
        if self.unnamed == 1 {
            self.first = Some(curve);
            return Ok(());
        }
        if let Some(first) = self.first.take() {
            self.send_named(format!("{}-1", self.stem), first)?;
        }
        self.send_named(format!("{}-{}", self.stem, self.unnamed), curve)
    }

    pub fn finish(&mut self) -> Result<(), Fault> {
        self.line = None;
        if let Some(only) = self.first.take() {
            self.send_named(self.stem.clone(), only)?;
        }
        for (what, line, count) in std::mem::take(&mut self.skipped) {
            if !self.is_feed() || (count > 1 && !self.is_opening) {
                self.warn(&what, line, count)?;
            }
        }
        if self.curves == 0 {
            return Err(NO_CURVE.to_owned());
        } else if !self.left_out.is_empty() && !self.is_feed() {
            self.note(format!("left out: {}", listed(self.left_out.clone())))?;
        }
        let offered = || self.offered.iter().map(String::as_str);
        match self.options.values.missing(offered()).filter(|_| !self.is_opening) {
            Some(name) => self.send(Event::Warning(format!(
                "{}: {}",
                self.path.display(),
                no_such_values(name, offered())
            ))),
            None => Ok(()),
        }
    }
}

pub(crate) fn with_properties(curve: Curve, properties: &[(String, Property)]) -> Curve {
    properties.iter().fold(curve, |curve, (key, value)| curve.with_property(key, value.clone()))
}

/// Refuses a vertex while the line that it is on is still known.
#[inline]
pub(crate) fn check_vertex(vertex: &[f64], geographic: bool) -> Result<(), Fault> {
    match vertex.iter().find(|value| !(0.0..=crate::geometry::LARGEST_COORDINATE).contains(&value.abs())) {
        Some(value) if value.is_finite() => {
            Err(format!("the square of the coordinate {value:e} would overflow (the limit is 1e150)"))
        }
        Some(value) => Err(format!("the coordinate {value} is not a finite number")),
        None if geographic && vertex[1].abs() > 90.0 => Err(format!(
            "the latitude {} is past 90; are longitude and latitude swapped (see --columns), or are the coordinates planar (--planar)?",
            vertex[1]
        )),
        None => Ok(()),
    }
}
