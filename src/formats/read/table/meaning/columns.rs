//! Finding the columns of coordinates and times.

use super::ids;
use super::marks::usual_mark;
use super::others::{self, Other};
use super::titles::{LATITUDES, LONGITUDES, likeness, named_axes, own_dimension, same_title, words};
use crate::formats::Reader;
use crate::formats::read::clock::Clock;
use crate::formats::read::collector::Claim;
use crate::formats::read::fault::{Fault, quoted};
use crate::formats::read::number::{self, Bearing, Decimal};
use crate::formats::read::table::syntax::cells::{is_geometry, is_number};
use crate::formats::read::table::syntax::dialect::Sample;

/// The better name first.
const TIMES: &[&str] = &[
    "timestamp",
    "datetime",
    "basedatetime",
    "isotime",
    "time",
    "recordedat",
    "gpstime",
    "utctime",
    "localtime",
    "unixtime",
    "epoch",
    "date",
    "utc",
    "ts",
    "t",
    "zeit",
    "datum",
];
pub(crate) struct Axis {
    pub column: usize,
    /// A column that holds only N and S, or E and W.
    pub hemisphere: Option<usize>,
}

pub(crate) enum Shape {
    /// A row is a vertex.
    Points(Vec<Axis>),
    /// A cell of this column is a line, or a point.
    Geometry(usize),
}

pub(crate) struct Columns {
    pub shape: Shape,
    pub claim: Claim,
    pub decimal: Decimal,
    pub id: Option<usize>,
    /// A column, or a date and a time of day.
    pub time: Option<(usize, Option<usize>)>,
    pub clock: Clock,
    pub others: Vec<Other>,
}

impl Columns {
    pub fn choose(sample: &Sample, options: &Reader) -> Result<Columns, Fault> {
        let header = sample.header.as_deref().unwrap_or_default();
        // The values in a table of ours may be called anything.
        let own = own_dimension(header).filter(|_| options.columns.is_empty());
        let time = match own {
            Some(dimension) if options.time_column.is_none() => Some((dimension + 1, None)),
            _ => choose_time(sample, options)?,
        };
        let given_id =
            options.id_column.as_ref().map(|name| optional(sample, name, "--id-column")).transpose()?;
        let given_id = given_id.or(own.map(|_| Some(0)));
        let mut spoken_for: Vec<usize> =
            time.iter().flat_map(|&(first, second)| [Some(first), second]).flatten().collect();
        spoken_for.extend(given_id.flatten());
        let mut chosen = if let Some(dimension) = own {
            (1..=dimension).collect()
        } else if options.columns.is_empty() {
            guess_coordinates(sample, &spoken_for)?
        } else {
            options
                .columns
                .iter()
                .map(|name| find(sample, name, "--columns"))
                .collect::<Result<_, Fault>>()?
        };

        let bearing = |column: usize| {
            sample.values(column).next().and_then(|text| number::coordinate(text, Decimal::Either).ok()?.1)
        };
        if options.columns.is_empty()
            && chosen.len() == 2
            && header.is_empty()
            && bearing(chosen[0]) == Some(Bearing::Latitude)
        {
            chosen.swap(0, 1);
        }
        let is_degrees = |&column: &usize| {
            bearing(column).is_some()
                || header
                    .get(column)
                    .is_some_and(|title| likeness(title, LONGITUDES).max(likeness(title, LATITUDES)) > 0)
        };
        let claim = if chosen.len() >= 2 && chosen[..2].iter().all(is_degrees) {
            Claim::Geographic
        } else {
            Claim::Planar
        };
        let geographic = options
            .geographic
            .unwrap_or(claim == Claim::Geographic || options.usual == Some(crate::Space::Geographic));
        let decimal = match options.decimal {
            Some(mark) => Decimal::Given(mark),
            None if geographic => Decimal::Either,
            None => Decimal::Seen(usual_mark(sample, &chosen)),
        };
        let is_lines =
            chosen.len() == 1 && sample.values(chosen[0]).next().is_none_or(|text| !is_number(text));
        let shape = if is_lines {
            Shape::Geometry(chosen[0])
        } else {
            Shape::Points(
                chosen
                    .iter()
                    .enumerate()
                    .map(|(rank, &column)| Axis {
                        column,
                        hemisphere: hemisphere(sample, column, rank, geographic),
                    })
                    .collect(),
            )
        };
        let one_row_a_curve =
            is_lines && !sample.values(chosen[0]).all(|text| text.to_ascii_lowercase().contains("point"));
        let time = time.filter(|(column, _)| !one_row_a_curve && !chosen.contains(column));
        spoken_for.extend(&chosen);
        let id = given_id.map_or_else(|| ids::choose(sample, &spoken_for, one_row_a_curve), Ok)?;
        let mut clock = Clock { format: options.time_format.clone(), day_first: None };
        time.iter().flat_map(|&(column, _)| sample.values(column)).for_each(|text| clock.study(text));
        spoken_for.extend(id);
        if let Shape::Points(axes) = &shape {
            spoken_for.extend(axes.iter().flat_map(|axis| axis.hemisphere));
        }
        let others = others::choose(sample, &spoken_for, &chosen, options, own.is_some());
        Ok(Columns { shape, claim, decimal, id, time, clock, others })
    }

    pub fn describe(&self, sample: &Sample) -> String {
        let mut parts = vec![match &self.shape {
            Shape::Points(axes) => {
                format!(
                    "coordinates in columns {}",
                    axes.iter().map(|axis| sample.title(axis.column)).collect::<Vec<String>>().join(", ")
                )
            }
            Shape::Geometry(column) => format!("geometry in column {}", sample.title(*column)),
        }];
        parts.extend((self.decimal == Decimal::Seen(',')).then(|| "decimal commas".to_owned()));
        parts.push(self.id.map_or("no ids".to_owned(), |column| format!("ids in {}", sample.title(column))));
        parts.extend(self.time.map(|(first, second)| match second {
            Some(second) => format!("times in {} and {}", sample.title(first), sample.title(second)),
            None => format!("times in {}", sample.title(first)),
        }));
        parts.join("; ")
    }
}

fn guess_coordinates(sample: &Sample, spoken_for: &[usize]) -> Result<Vec<usize>, Fault> {
    let header = sample.header.as_deref().unwrap_or_default();
    let ambiguous = |columns: &[usize]| -> Fault {
        let titles: Vec<String> = columns.iter().take(20).map(|&column| sample.title(column)).collect();
        format!(
            "cannot tell which of the columns {} hold the coordinates: name them with --columns X,Y",
            titles.join(", ")
        )
    };
    let free = || (0..sample.width()).filter(|column| !spoken_for.contains(column));
    let lines: Vec<usize> =
        free().filter(|&column| sample.values(column).take(50).any(is_geometry)).collect();
    let has_lines = lines
        .iter()
        .any(|&column| !sample.values(column).all(|text| text.to_ascii_lowercase().contains("point")));
    match named_axes(header).filter(|_| !has_lines) {
        Some(axes) if axes.iter().all(|found| found.len() == 1) => return Ok(axes.concat()),
        Some(axes) => return Err(ambiguous(&axes.concat())),
        None if lines.len() == 1 => return Ok(lines),
        None if lines.len() > 1 => return Err(ambiguous(&lines)),
        None => {}
    }
    let is_numeric = |&column: &usize| sample.values(column).next().is_some_and(is_number);
    if header.is_empty() {
        let first: Vec<usize> =
            free().skip_while(|&column| sample.values(column).next().is_none()).take(2).collect();
        return match first[..] {
            [x, _] if sample.values(x).any(is_number) => Ok(first),
            [_, _] => Err("without a header the first two columns are x and y: number others with --columns and --id-column".to_owned()),
            _ => Err("a row needs an x and a y; for a 1-D curve, pass --columns 1".to_owned()),
        };
    }
    let numeric: Vec<usize> =
        free().filter(|&column| ids::rank(&header[column]).is_none()).filter(is_numeric).collect();
    if numeric.len() == 2 { Ok(numeric) } else { Err(ambiguous(&(0..header.len()).collect::<Vec<usize>>())) }
}

fn choose_time(sample: &Sample, options: &Reader) -> Result<Option<(usize, Option<usize>)>, Fault> {
    if let Some(name) = &options.time_column {
        return match (optional(sample, name, "--time-column"), name.split_once('+')) {
            (Err(_), Some((date, time))) => {
                Ok(Some((find(sample, date, "--time-column")?, Some(find(sample, time, "--time-column")?))))
            }
            (found, _) => Ok(found?.map(|column| (column, None))),
        };
    }
    let keys: Vec<Vec<String>> = sample.header.iter().flatten().map(|title| words(title)).collect();
    let named = |name: &&str| {
        keys.iter().position(|words| words.concat() == *name || words.concat() == format!("{name}utc"))
    };
    let Some(column) = TIMES
        .iter()
        .find_map(named)
        .or_else(|| keys.iter().position(|words| words.iter().any(|word| word == "timestamp")))
    else {
        return Ok(None);
    };
    let is_of_day = |text: &str| text.find(':').is_some_and(|colon| colon <= 2);
    Ok(match ["date", "utcdate", "localdate", "datum"].iter().find_map(named) {
        Some(date) if sample.values(column).next().is_some_and(is_of_day) => Some((date, Some(column))),
        _ => Some((column, None)),
    })
}

fn hemisphere(sample: &Sample, column: usize, rank: usize, geographic: bool) -> Option<usize> {
    let letters = if rank == 0 { ["E", "W", "e", "w"] } else { ["N", "S", "n", "s"] };
    let mut values = sample.values(column + 1).peekable();
    (geographic && values.peek().is_some() && values.all(|text| letters.contains(&text)))
        .then_some(column + 1)
}

fn optional(sample: &Sample, name: &str, flag: &str) -> Result<Option<usize>, Fault> {
    find(sample, name, flag).map(Some).or_else(|fault| if name == "none" { Ok(None) } else { Err(fault) })
}

/// The column with this title, or else with this number.
fn find(sample: &Sample, name: &str, flag: &str) -> Result<usize, Fault> {
    let header = sample.header.as_deref().unwrap_or_default();
    let titled = header
        .iter()
        .position(|title| title == name)
        .or_else(|| header.iter().position(|title| same_title(title, name)));
    let numbered =
        || name.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < sample.width());
    titled.or_else(numbered).ok_or_else(|| {
        let titles: Vec<String> = (0..sample.width().min(40)).map(|column| sample.title(column)).collect();
        format!(
            "{flag}: there is no column {}; the columns are {} (numbers count from 1)",
            quoted(name),
            titles.join(", ")
        )
    })
}
