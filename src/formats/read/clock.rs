//! Times as people write them.

use jiff::civil::{Date, DateTime};
use jiff::fmt::strtime;
use jiff::tz::{Offset, TimeZone};

use crate::Time;

/// Reads the times of one file. A time without an offset is in UTC.
#[derive(Default)]
pub(crate) struct Clock {
    /// A `strptime` format that the user gave.
    pub format: Option<String>,
    /// In dates like `01/02/2024`, if some date in the file shows it.
    pub day_first: Option<bool>,
}

impl Clock {
    /// Learns the order of day and month from a date that allows only one.
    pub fn study(&mut self, text: &str) {
        if let Some(([first, second, _], _, _)) = split_date(text)
            && (first > 12) != (second > 12)
            && first < 100
        {
            self.day_first = Some(first > 12);
        }
    }

    pub fn read(&self, text: &str) -> Option<Time> {
        if let Some(format) = &self.format {
            let parts = strtime::parse(format, text).ok()?;
            return parts
                .to_timestamp()
                .ok()
                .or_else(|| Offset::UTC.to_timestamp(parts.to_datetime().ok()?).ok())
                .map(time);
        }
        if text.as_bytes().get(4) != Some(&b'-')
            && let Ok(number) = text.parse()
        {
            return from_number(number);
        }
        text.parse()
            .ok()
            .or_else(|| self.read_local(text))
            .or_else(|| from_number(text.replace(',', ".").parse().ok()?))
    }

    /// Whether a date could be read, once the order of day and month is known.
    pub fn lacks_order(&self, text: &str) -> bool {
        self.format.is_none()
            && self.day_first.is_none()
            && Clock { format: None, day_first: Some(true) }.read_local(text).is_some()
    }

    fn read_local(&self, text: &str) -> Option<Time> {
        let ([first, second, third], mark, rest) = split_date(text)?;
        let (year, month, day) = if first >= 100 {
            (first, second, third)
        } else if third < 100 {
            return None;
        } else if mark == '.' || first > 12 || (second <= 12 && (first == second || self.day_first?)) {
            (third, second, first)
        } else {
            (third, first, second)
        };
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        let rest = rest.trim_start_matches([' ', 'T', ',']);
        let of_day = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"]
            .iter()
            .find_map(|format| strtime::parse(format, rest).ok()?.to_time().ok());
        match of_day {
            Some(of_day) => TimeZone::UTC.to_timestamp(DateTime::from_parts(date, of_day)).ok().map(time),
            None => format!("{date} {rest}").trim_end().parse().ok(),
        }
    }
}

fn time(timestamp: jiff::Timestamp) -> Time {
    Time::from_unix_micros(timestamp.as_microsecond())
}

/// Time since 1970. Its size tells seconds from milli-, micro- and nanoseconds.
pub(crate) fn from_number(number: f64) -> Option<Time> {
    let micros = match number.abs() {
        ..1e11 => number * 1e6,
        ..1e14 => number * 1e3,
        ..1e17 => number,
        ..1e20 => number / 1e3,
        _ => return None,
    };
    Some(Time::from_unix_micros(micros.round() as i64))
}

/// The three numbers of a date, the mark between them, and what follows.
fn split_date(text: &str) -> Option<([i16; 3], char, &str)> {
    let mark = text.chars().find(|c| "/.-".contains(*c))?;
    let mut parts = text.splitn(3, mark);
    let (first, second, rest) = (parts.next()?, parts.next()?, parts.next()?);
    let (third, rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    Some(([first.parse().ok()?, second.parse().ok()?, third.parse().ok()?], mark, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        let mut clock = Clock::default();
        let expected = Some(Time::from_unix_micros(1_304_699_525_000_000));
        for text in [
            "2011-05-06T16:32:05Z",
            "2011-05-06 18:32:05+02:00",
            "2011-05-06 16:32:05.000",
            "2011-05-06 16:32:05 UTC",
            "2011/05/06 16:32:05",
            "2011/5/6 4:32:05 PM",
            "06.05.2011 16:32:05",
            "1304699525",
            "1304699525,0",
            "1304699525000",
        ] {
            assert_eq!(clock.read(text), expected, "{text}");
        }
        assert_eq!(clock.read("06/05/2011 16:32:05"), None);
        clock.study("25/05/2011");
        assert_eq!(clock.read("06/05/2011 16:32:05"), expected);
        clock.study("05/25/2011");
        assert_eq!(clock.read("05/06/2011 16:32:05"), expected);
        assert_eq!(clock.read("NaN"), None);
        clock.format = Some("%d %b %y %H%M%S".to_owned());
        assert_eq!(clock.read("06 May 11 163205"), expected);
    }
}
