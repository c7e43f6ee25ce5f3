//! Times that are written as numbers.

use std::ops::Range;

use jiff::civil::DateTime;

use crate::Time;

/// The seconds since 1970 of the years 1980 to 2099. A smaller number more likely counts from the start of a track.
const PLAUSIBLE: Range<f64> = 315_532_800.0..4_102_444_800.0;
/// The days of 1970 to 2099 in a spreadsheet.
pub(crate) const SERIALS: Range<f64> = 25_569.0..73_051.0;

/// What a number counts.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Seconds,
    Milliseconds,
    Spreadsheet,
}

pub(super) fn unit(format: &str) -> Option<Unit> {
    match format {
        "%s" | "seconds" => Some(Unit::Seconds),
        "milliseconds" => Some(Unit::Milliseconds),
        "spreadsheet" => Some(Unit::Spreadsheet),
        _ => None,
    }
}

impl Unit {
    pub fn read(self, number: f64) -> Option<Time> {
        let micros = match self {
            Unit::Seconds => number * 1e6,
            Unit::Milliseconds => number * 1e3,
            // A spreadsheet has no finer times, and the rest is rounding.
            Unit::Spreadsheet => ((number - SERIALS.start) * 86_400e3).round() * 1e3,
        };
        (micros.abs() < 1e18).then(|| Time::from_unix_micros(micros.round() as i64))
    }
}

#[inline]
pub(crate) fn number(text: &str) -> Option<f64> {
    let with_comma = || text.contains(',').then(|| text.replace(',', ".").parse().ok())?;
    text.parse().ok().or_else(with_comma).filter(|number: &f64| number.is_finite())
}

/// A plausible time in seconds, milli-, micro- or nanoseconds. Its size tells which.
pub(crate) fn since_1970(number: f64) -> Option<Time> {
    let to_second =
        [1.0, 1e3, 1e6, 1e9].into_iter().find(|to_second| PLAUSIBLE.contains(&(number / to_second)))?;
    let micros = if to_second > 1e6 { number / 1e3 } else { number * (1e6 / to_second) };
    Some(Time::from_unix_micros(micros.round() as i64))
}

/// A date like `20240531`, perhaps followed by the hour, the minute, the second and its fraction.
pub(super) fn compact(text: &str) -> Option<DateTime> {
    let (digits, fraction) = match text.split_once('.') {
        Some(parts) => parts,
        None => text.split_at_checked(if text.len() == 17 { 14 } else { text.len() })?,
    };
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    // Up to 2030, ten digits from 18 on are seconds since 1970.
    let centuries = if digits.len() == 10 { &["19", "20"][..] } else { &["18", "19", "20"] };
    let has_room = digits.len() == 14 || fraction.bytes().all(|byte| byte == b'0');
    let is_number = matches!(digits.len(), 8 | 10 | 12 | 14) && is_digits(digits) && is_digits(fraction);
    if !(is_number && has_room && centuries.contains(&&digits[..2])) {
        return None;
    }
    let pair = |at: usize| digits.get(at..at + 2).map_or(Some(0), |pair| pair.parse().ok());
    let nanos = format!("{fraction:0<9.9}").parse().ok()?;
    DateTime::new(digits[..4].parse().ok()?, pair(4)?, pair(6)?, pair(8)?, pair(10)?, pair(12)?, nanos).ok()
}
