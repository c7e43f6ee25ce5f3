//! Finding the column of times, and how they are written.

use super::timing::{Times, bare, digits_of_day, split_zone};
use super::titles::{find, key, optional, words};
use crate::formats::Reader;
use crate::formats::read::clock::numbers::{SERIALS, number};
use crate::formats::read::clock::zones;
use crate::formats::read::fault::{Fault, quoted};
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
    "gmttime",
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
    "gmtdate",
    "fecha",
];
const DATES: &[&str] =
    &["date", "dateutc", "utcdate", "localdate", "datum", "gpsdate", "gmtdate", "fecha", "data", "yyyymmdd"];
/// These are times only beside a date.
const HOURS: &[&str] = &["hour", "heure", "hora", "ora", "tijd", "timeofday"];

/// How surely a title marks times, the surest first.
pub(crate) fn rank(title: &str) -> Option<usize> {
    let key = key(split_zone(title).0);
    let named = TIMES.iter().position(|name| key == *name || key.strip_suffix("utc") == Some(name));
    named.or_else(|| words(title).iter().any(|word| word == "timestamp").then_some(TIMES.len()))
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
        .position(|times| is_readable(times) && times.varies(sample))
        .or_else(|| candidates.iter().position(is_readable))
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
    let unknown = times.zone_names(sample).filter(is_zone).find(|name| zones::named(name).is_none());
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
    let is_of_day = |column: usize| {
        let has_colon = |text: &str| bare(text).find(':').is_some_and(|colon| colon <= 2);
        sample.values(column).next().is_some_and(has_colon) || digits_of_day(sample, column).is_some()
    };
    let keys = Vec::from_iter(titles.iter().map(|title| key(split_zone(title).0)));
    let dates = Vec::from_iter(DATES.iter().filter_map(|name| keys.iter().position(|key| key == name)));
    let is_hours =
        |column: usize| HOURS.contains(&keys[column].as_str()) && !dates.is_empty() && is_of_day(column);
    let ranks = (0..titles.len())
        .map(|column| Some((rank(&titles[column]).or(is_hours(column).then_some(usize::MAX))?, column)));
    let mut ranked = Vec::from_iter(ranks.flatten());
    ranked.sort_unstable();
    let times = |&(_, column): &(usize, usize)| {
        // `GMT Time` goes with `GMT Date`.
        let partner =
            dates.iter().find(|&&date| key(&titles[date]).replace("date", "time") == key(&titles[column]));
        match partner.or(dates.first()) {
            Some(&date) if !dates.contains(&column) && is_of_day(column) => {
                Times::new(sample, date, Some(column), format)
            }
            _ => Times::new(sample, column, None, format),
        }
    };
    let mut all = Vec::from_iter(ranked.iter().take(16).map(times));
    // A date alone would hide that its times of day cannot be read.
    if all.iter().any(|times| times.of_day.is_some()) {
        all.retain(|times| times.of_day.is_some() || !dates.contains(&times.column));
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
