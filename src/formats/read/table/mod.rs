//! CSV, TSV and plain text.

mod extras;
mod groups;
mod meaning;
mod syntax;

use csv::StringRecord;

use self::extras::Extras;
use self::groups::Groups;
use self::meaning::columns::{Columns, Shape};
use self::meaning::{ids, titles};
use self::syntax::cells::{cell, is_missing, is_number, unguarded};
use self::syntax::dialect::{Hints, Sample};
use self::syntax::rows::Rows;
use super::collector::{Claim, Collector, check_vertex, with_properties};
use super::fault::{Fault, quoted};
use super::line::Line;
use super::number::{self, Bearing};
use super::syntax::Syntax;
use super::text::Text;
use super::{geojson, wkt};
use crate::formats::Format;
use crate::{Property, Time};

/// The start of a table, from which its layout is worked out.
pub(crate) const SAMPLE_BYTES: usize = 256 << 10;
pub(crate) const SAMPLE_LINES: usize = 8;

pub(super) const SYNTAX: Syntax =
    Syntax { extensions: Format::Csv.extensions(), is_certain: |_| false, is_likely: |_| false, read };

fn read(mut text: Text<'_>, out: &mut Collector<'_>) -> Result<(), Fault> {
    let start = text.peek(SAMPLE_BYTES, SAMPLE_LINES).map_err(|error| error.to_string())?;
    let titles = start.lines().next().unwrap_or_default().split(',').take(18).map(str::to_owned);
    let is_ours = titles::own_dimension(&Vec::from_iter(titles)).is_some();
    let hints = Hints {
        separator: out.options.separator.or(is_ours.then_some(',')),
        has_one_axis: out.options.columns.len() == 1,
        names_coordinates: &|row| titles::names_coordinates(row, out.options),
    };
    let sample = Sample::take(start, &hints)?;
    out.line = Some(sample.header_line);
    let columns = Columns::choose(&sample, out.options)?;
    out.note(format!("{}; {}", sample.describe(), columns.describe(&sample)))?;
    let geographic = match columns.shape {
        Shape::Points(_) => out.is_geographic(columns.claim, &Line::default())?,
        Shape::Geometry(_) => false,
    };
    let extras = Extras::new(&columns.others, out);
    let groups = Groups::new(columns.time.is_some(), extras.count());
    let counter =
        ids::row_counter(&sample).filter(|_| columns.id.is_none() && out.options.id_column.is_none());
    let mut table = Table {
        columns: &columns,
        extras,
        sample: &sample,
        geographic,
        counter,
        has_rows: false,
        groups,
        vertex: Vec::new(),
        joined: String::new(),
    };

    let meter = text.meter.clone();
    let mut rows = Rows::new(text, sample.separator);
    let mut row = StringRecord::new();
    loop {
        meter.allow(super::text::LONGEST_LINE);
        let more = rows.next(&mut row);
        (out.line, out.is_in_doubt) = (Some(rows.line), more.is_err());
        if !more? {
            break;
        } else if rows.line >= sample.first_line
            && let Err(fault) = table.row(&row, out)
            && !sample.is_filler(&row)
        {
            return Err(fault);
        }
    }
    out.line = None;
    table.extras.settle(out)?;
    table.groups.drain(|number, name, mut line, values| {
        let properties = table.extras.finish(number, values, &mut line);
        if columns.id.is_some() {
            let curve = out
                .curve(columns.claim, line)
                .map_err(|fault| format!("curve {}: {fault}", quoted(&name)))?;
            out.send_curve(name, with_properties(curve, &properties))
        } else {
            out.feature(None, columns.claim, vec![line], &properties)
        }
    })
}

struct Table<'s> {
    columns: &'s Columns,
    extras: Extras<'s>,
    sample: &'s Sample,
    geographic: bool,
    /// See `ids::row_counter`.
    counter: Option<(usize, &'s str)>,
    has_rows: bool,
    groups: Groups,
    vertex: Vec<f64>,
    joined: String,
}

impl Table<'_> {
    fn row(&mut self, row: &StringRecord, out: &mut Collector<'_>) -> Result<(), Fault> {
        if let Some(header) = &self.sample.header
            && row.len() > header.len()
            && self.sample.separator != b' '
            && (header.len()..row.len()).any(|column| !cell(row, column).is_empty())
        {
            return Err(format!("the row has {} cells, but the header has {}", row.len(), header.len()));
        }
        if row.get(0).is_some_and(|first| first.starts_with('#')) && self.columns.id != Some(0) {
            return Ok(());
        }
        let id = self.columns.id.map_or("", |column| unguarded(row, column));
        self.vertex.clear();
        match &self.columns.shape {
            Shape::Points(axes) => {
                if axes.iter().all(|axis| axis.column < row.len() && is_missing(cell(row, axis.column)))
                    && !self.sample.is_filler(row)
                {
                    out.skip("row without coordinates");
                    return Ok(());
                }
                for (rank, axis) in axes.iter().enumerate() {
                    let fault = |reason: &str| format!("column {}: {reason}", self.sample.title(axis.column));
                    let (mut value, bearing) = match cell(row, axis.column) {
                        "" => return Err(fault("the coordinate is missing")),
                        text => number::coordinate(text, self.columns.decimal).map_err(|reason| {
                            // A later number may show which mark is the decimal one.
                            out.is_in_doubt = is_number(text);
                            fault(&reason)
                        })?,
                    };
                    if bearing.is_some_and(|bearing| (bearing == Bearing::Latitude) != (rank == 1)) {
                        return Err(fault(
                            "the hemisphere does not fit; are longitude and latitude swapped (see --columns)?",
                        ));
                    }
                    if axis
                        .hemisphere
                        .is_some_and(|column| matches!(cell(row, column), "S" | "s" | "W" | "w"))
                    {
                        value = -value.abs();
                    }
                    self.vertex.push(value);
                }
            }
            Shape::Geometry(column) => {
                let (claim, mut lines, is_point) = geometry(cell(row, *column))?;
                let Some(point) = lines.pop_if(|line| is_point && !line.coordinates.is_empty()) else {
                    if self.sample.is_filler(row) {
                        return Ok(());
                    }
                    return out.feature(Some(id), claim, lines, &self.properties(row, *column));
                };
                self.geographic = out.is_geographic(claim, &point)?;
                if !point.values.0.is_empty() {
                    out.leave_out("the M of points");
                }
                self.vertex = point.coordinates;
            }
        }
        if self.geographic && self.vertex.len() < 2 {
            return Err("a geographic point needs a longitude and a latitude".to_owned());
        }
        check_vertex(&self.vertex, self.geographic)?;
        if let (Some(column), "") = (self.columns.id, id) {
            return Err(format!("column {}: the id is missing", self.sample.title(column)));
        }
        if let Some((column, _)) =
            self.counter.filter(|&(column, first)| cell(row, column) == first && self.has_rows)
        {
            return Err(format!(
                "column {} seemed to count rows, but repeats: pass it, or `none`, as --id-column",
                self.sample.title(column)
            ));
        }
        let time = self.time(row, out)?;
        self.has_rows = true;
        if out.is_feed() {
            self.extras.take(row, 0, out);
            out.fix(self.columns.id.map(|_| id), self.geographic, &self.vertex, time, &self.extras.of_row())
        } else {
            self.extras.take(row, self.groups.select(id), out);
            self.groups.push(&self.vertex, &self.extras.numbers, time)
        }
    }

    fn time(&mut self, row: &StringRecord, out: &mut Collector<'_>) -> Result<Option<Time>, Fault> {
        let Some(columns) = self.columns.time else { return Ok(None) };
        let text = match columns {
            (column, None) => cell(row, column),
            (date, Some(time)) => {
                self.joined.clear();
                self.joined.extend([cell(row, date), " ", cell(row, time)]);
                self.joined.trim()
            }
        };
        let time = self.columns.clock.read(text);
        if time.is_none() && out.is_opening && self.columns.clock.lacks_order(text) {
            out.is_in_doubt = true;
            return Err(format!(
                "no date has shown yet whether {} has the day or the month first (see --time-format)",
                quoted(text)
            ));
        } else if time.is_none() && !is_missing(text) {
            out.skip("time that is unreadable or ambiguous (see --time-format)");
        }
        Ok(time)
    }

    /// The other cells of a row that holds a whole line.
    fn properties(&self, row: &StringRecord, geometry: usize) -> Vec<(String, Property)> {
        let titles = self.sample.header.iter().flatten().enumerate();
        titles
            .filter(|&(column, _)| {
                column != geometry && Some(column) != self.columns.id && !cell(row, column).is_empty()
            })
            .map(|(column, title)| (title.clone(), cell(row, column).into()))
            .collect()
    }
}

/// The lines in a cell, and whether the cell is a single point.
fn geometry(cell: &str) -> Result<(Claim, Vec<Line>, bool), Fault> {
    if is_missing(cell) {
        Ok((Claim::Nothing, vec![Line::default()], false))
    } else if cell.starts_with(['[', '{']) {
        geojson::parse_cell(cell)
    } else {
        wkt::parse(cell)
    }
}
