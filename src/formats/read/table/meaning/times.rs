//! Finding the column of times, and how they are written.

use csv::StringRecord;

use super::titles::{find, key, optional, words};
use crate::formats::Reader;
use crate::formats::read::clock::numbers::{SERIALS, number};
use crate::formats::read::clock::{Clock, zones};
use crate::formats::read::fault::{Fault, quoted};
use crate::formats::read::table::syntax::cells::{cell, is_missing};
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
    "uhrzeit",
    "zeitstempel",
    "timelocal",
    "datetimelocal",
    "utcdatetime",
    "localdatetime",
    "gpsdatetime",
    "acquisitiontime",
    "fixtime",
    "hhmmss",
    "hhmm",
    "utcdate",
    "localdate",
    "gpsdate",
];
const DATES: &[&str] = &["date", "dateutc", "utcdate", "localdate", "datum", "gpsdate", "yyyymmdd"];
/// The rows on which a choice is tried.
const TRIED: usize = 100;

/// How surely a title marks times, the surest first.
pub(crate) fn rank(title: &str) -> Option<usize> {
    let key = key(title);
    let named = TIMES.iter().position(|name| key == *name || key.strip_suffix("utc") == Some(name));
    named.or_else(|| words(title).iter().any(|word| word == "timestamp").then_some(TIMES.len()))
}

pub(crate) struct Times {
    pub column: usize,
    /// If that holds dates: a column of times of day, and the number of digits that those without colons have.
    pub of_day: Option<(usize, usize)>,
    pub clock: Clock,
}

/// What a table has for times.
#[derive(Default)]
pub(super) struct Found {
    pub times: Option<Times>,
    /// A column that is called like times, but counts something unknown.
    pub counter: Option<usize>,
    /// A warning, or a fault, should the times be used.
    pub doubt: Option<Result<String, Fault>>,
}

impl Times {
    pub fn new(sample: &Sample, column: usize, of_day: Option<usize>, format: Option<&str>) -> Times {
        let of_day = of_day.map(|column| (column, digits_of_day(sample, column).unwrap_or(0)));
        let mut times = Times { column, of_day, clock: Clock::new(format) };
        sample.values(column).for_each(|text| times.clock.study(text));
        let zone =
            times.bracketed(sample).find_map(zones::named).filter(|zone| *zone != jiff::tz::TimeZone::UTC);
        times.clock.zone = zone;
        times
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + use<> {
        [self.column].into_iter().chain(self.of_day.map(|(column, _)| column))
    }

    /// What the titles have in brackets.
    fn bracketed<'s>(&self, sample: &'s Sample) -> impl Iterator<Item = &'s str> {
        self.columns().filter_map(|column| zones::bracketed(sample.titles().get(column)?).1)
    }

    /// A row's time as one text, which may be put together in `joined`.
    #[inline]
    pub fn text<'t>(&self, row: &'t StringRecord, joined: &'t mut String) -> &'t str {
        let first = cell(row, self.column);
        let Some((column, digits)) = self.of_day else { return first };
        let second = cell(row, column);
        if is_missing(first) || is_missing(second) {
            // A date alone is not midnight.
            return if is_missing(first) { second } else { "" };
        }
        joined.clear();
        joined.extend([
            first.strip_suffix("00:00:00").map_or(first, |date| date.trim_end_matches([' ', 'T'])),
            " ",
        ]);
        joined.extend(std::iter::repeat_n(
            '0',
            digits.saturating_sub(second.find('.').unwrap_or(second.len())),
        ));
        joined.push_str(second);
        joined
    }

    /// Among the first rows that have a time: those where it can be read, and all.
    fn readable(&self, sample: &Sample) -> (usize, usize) {
        let mut joined = String::new();
        let reads = |row: &StringRecord| {
            let text = self.text(row, &mut joined);
            (!is_missing(text)).then(|| self.clock.read(text).is_some() || self.clock.lacks_order(text))
        };
        sample
            .data()
            .filter_map(reads)
            .take(TRIED)
            .fold((0, 0), |(read, all), reads| (read + usize::from(reads), all + 1))
    }
}

/// 6 if a column surely holds `hhmmss`, and 4 for `hhmm`. Spreadsheets drop the leading zeros.
fn digits_of_day(sample: &Sample, column: usize) -> Option<usize> {
    let whole = || sample.values(column).map(|text| text.split('.').next().unwrap_or_default());
    let values: Vec<u32> = whole().map(|text| text.parse().ok()).collect::<Option<_>>()?;
    let (shortest, longest) = (whole().map(str::len).min()?, whole().map(str::len).max()?);
    let is_sixtieths = values.iter().all(|value| value % 100 < 60 && (longest < 5 || value / 100 % 100 < 60));
    let is_hours = longest > 2 && values.iter().all(|value| value % 100 == 0);
    match longest {
        6 if is_sixtieths && values.iter().all(|&value| value < 240_000) => Some(6),
        3 | 4 if is_sixtieths && (shortest == 4 || is_hours) && values.iter().all(|&value| value < 2400) => {
            Some(4)
        }
        _ => None,
    }
}

pub(super) fn choose(sample: &Sample, options: &Reader) -> Result<Found, Fault> {
    let format = options.time_format.as_deref();
    let mut candidates: Vec<Times> = match &options.time_column {
        Some(name) => match (optional(sample, name, "--time-column"), name.split_once('+')) {
            (Err(_), Some((date, time))) => {
                let (date, time) =
                    (find(sample, date, "--time-column")?, find(sample, time, "--time-column")?);
                vec![Times::new(sample, date, Some(time), format)]
            }
            (found, _) => Vec::from_iter(found?.map(|column| Times::new(sample, column, None, format))),
        },
        None => titled(sample, format),
    };
    let is_readable = |times: &Times| matches!(times.readable(sample), (read @ 1.., all) if 2 * read >= all);
    let is_filled = |times: &Times| sample.values(times.column).next().is_some();
    let chosen = candidates
        .iter()
        .position(is_readable)
        .or_else(|| candidates.iter().position(is_filled))
        .unwrap_or(0);
    if candidates.is_empty() {
        return Ok(Found::default());
    }
    let times = candidates.swap_remove(chosen);
    let is_zone = |name: &&str| {
        name.contains('/') && name.starts_with(char::is_uppercase) && !name.contains("YY")
            || (matches!(name.len(), 3 | 4)
                && name.ends_with('T')
                && name.bytes().all(|byte| byte.is_ascii_uppercase()))
    };
    let unknown = times.bracketed(sample).filter(is_zone).find(|name| zones::named(name).is_none());
    let warning = unknown.map(|name| {
        format!("the zone {} is unknown or ambiguous, and times without one are taken as UTC", quoted(name))
    });
    let is_numeric = is_filled(&times) && sample.values(times.column).all(|text| number(text).is_some());
    if is_numeric && format.is_none() && times.readable(sample).0 == 0 {
        let (counter, was_named) = (Some(times.column), options.time_column.is_some());
        return Ok(of_numbers(sample, times, was_named).unwrap_or_else(|fault| Found {
            times: None,
            counter,
            doubt: Some(Err(fault)),
        }));
    }
    Ok(Found { times: Some(times), counter: None, doubt: warning.map(Ok) })
}

/// The columns that are called like times, the best first.
fn titled(sample: &Sample, format: Option<&str>) -> Vec<Times> {
    let titles = sample.titles();
    let mut ranked =
        Vec::from_iter(titles.iter().enumerate().filter_map(|(column, title)| Some((rank(title)?, column))));
    ranked.sort_unstable();
    let date = DATES.iter().find_map(|name| titles.iter().position(|title| key(title) == *name));
    let is_of_day = |column: usize| {
        let has_colon = |text: &str| text.find(':').is_some_and(|colon| colon <= 2);
        sample.values(column).next().is_some_and(has_colon) || digits_of_day(sample, column).is_some()
    };
    let times = |&(_, column): &(usize, usize)| match date {
        Some(date) if date != column && is_of_day(column) => Times::new(sample, date, Some(column), format),
        _ => Times::new(sample, column, None, format),
    };
    let mut all = Vec::from_iter(ranked.iter().take(16).map(times));
    // A date alone would hide that its times of day cannot be read.
    if all.iter().any(|times| times.of_day.is_some()) {
        all.retain(|times| times.of_day.is_some() || Some(times.column) != date);
    }
    all
}

/// For a column of numbers that are no times since 1970.
fn of_numbers(sample: &Sample, times: Times, was_named: bool) -> Result<Found, Fault> {
    let (column, title) = (times.column, sample.title(times.column));
    let values = || sample.values(column).filter_map(number);
    let is_serial = values().all(|value| SERIALS.contains(&value));
    let is_date = sample
        .titles()
        .get(column)
        .is_some_and(|title| ["date", "datum"].iter().any(|word| key(title).contains(word)));
    let first = quoted(sample.values(column).next().unwrap_or_default());
    let (format, warning) = if is_date && is_serial && times.of_day.is_none() {
        (Some("spreadsheet"), None)
    } else if is_date || times.of_day.is_some() {
        let like = if times.of_day.is_some() { "%y%m%d %H%M%S" } else { "%y%m%d" };
        return Err(format!(
            "column {title}: the date {first} can be read in several ways; pass a --time-format such as \"{like}\", or --time-column none"
        ));
    } else if is_serial && values().any(|value| value.fract() != 0.0) {
        return Err(format!(
            "column {title}: {first} may count days or seconds; pass --time-format spreadsheet or seconds, or --time-column none"
        ));
    } else if was_named {
        (Some("seconds"), Some("they are taken as seconds since then"))
    } else {
        (None, Some("they are kept as values"))
    };
    Ok(Found {
        times: format.map(|format| Times::new(sample, column, None, Some(format))),
        counter: format.is_none().then_some(column),
        doubt: warning.map(|fate| {
            Ok(format!(
                "the numbers in column {title} are no plausible times since 1970; {fate} (see --time-format)"
            ))
        }),
    })
}
