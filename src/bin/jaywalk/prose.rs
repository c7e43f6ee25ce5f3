//! Answers for people.

use std::ops::RangeInclusive;

use jaywalk::{Matching, Space, Time};

use crate::answer::Answer;
use crate::console::{count, shown};

/// Long lists are cut after this many items; `--json` has them all.
const MOST_LISTED: usize = 20;

/// How to write lengths, and what to call the two curves.
#[derive(Clone, Copy)]
pub struct Units {
    suffix: &'static str,
    /// A length up to this is rounding, and is written as 0.
    resolution: f64,
    sides: [&'static str; 2],
}

impl Units {
    pub fn of(space: Option<Space>, resolution: f64, has_store: bool) -> Units {
        let sides = if has_store { ["the stored curve", "the query"] } else { ["A", "B"] };
        Units { suffix: if space == Some(Space::Geographic) { " m" } else { "" }, resolution, sides }
    }

    fn number(self, value: f64, round: fn(f64) -> f64) -> String {
        if value <= self.resolution { "0".to_owned() } else { rounded(value, round) }
    }

    fn length(self, value: f64, round: fn(f64) -> f64) -> String {
        self.number(value, round) + self.suffix
    }

    pub fn interval(self, lower: f64, upper: f64) -> String {
        if upper - lower <= 1e-9 * upper || upper <= self.resolution {
            self.length(upper, f64::round)
        } else {
            format!("{} to {}", self.number(lower, f64::floor), self.length(upper, f64::ceil))
        }
    }
}

pub fn describe(answer: &Answer, units: Units) -> String {
    let found = |name: &str, lower: f64, upper: f64, reversed: bool| {
        format!(
            "{}\t{}{}",
            shown(name),
            units.interval(lower, upper),
            if reversed { ", reversed" } else { "" }
        )
    };
    let lines = match answer {
        Answer::Distance(result) => [
            vec![format!("distance: {}", units.interval(result.lower, result.upper))],
            extras(result.complete, result.matching.as_ref(), units),
        ]
        .concat(),
        Answer::Within(within) => vec![if *within { "yes" } else { "no" }.to_owned()],
        Answer::Shortcut(result) => {
            let distance = format!("shortcut distance: {}", units.interval(result.lower, result.upper));
            let main = vec![distance, route(&result.kept, &result.dropped)];
            [main, extras(result.complete, result.matching.as_ref(), units)].concat()
        }
        Answer::Cleaned(result) => {
            let distance = format!("cleaned to within {}", units.length(result.upper, f64::ceil));
            let main = vec![distance, route(&result.kept, &result.dropped)];
            [main, extras(true, result.matching.as_ref(), units)].concat()
        }
        Answer::OutOfReach(distance, least) => {
            // Rounded up, it can be asked for as it stands.
            let reached = units.length(least.upper, f64::ceil);
            let least = match least.upper <= 1.011 * least.lower {
                true => reached,
                false => format!("{} to {reached}", units.number(least.lower.max(*distance), f64::floor)),
            };
            vec![format!(
                "{distance}{} cannot be reached; the least distance that can is {least}",
                units.suffix
            )]
        }
        Answer::Simplified(result) => vec![
            format!("within {}", units.length(result.distance, f64::ceil)),
            format!(
                "kept {}{}",
                count(result.kept.len(), "vertex"),
                listed(result.kept.iter().map(f64::to_string))
            ),
        ],
        Answer::Names(names) => names.iter().map(|name| shown(name).into_owned()).collect(),
        Answer::Matches(matches) => {
            matches.iter().map(|one| found(&one.name, one.lower, one.upper, one.reversed)).collect()
        }
        Answer::Occurrences(matches) => {
            let line = |one: &jaywalk::Occurrence| {
                let times = span(one.from_time, one.to_time);
                format!(
                    "{}\tfrom {:.2} to {:.2}{times}",
                    found(&one.name, one.lower, one.upper, one.reversed),
                    one.from,
                    one.to
                )
            };
            matches.iter().map(line).collect()
        }
        Answer::Shared(matches) => {
            let line = |one: &jaywalk::Shared| {
                let times = span(one.from_time, one.to_time);
                let (length, reversed) =
                    (units.length(one.length, f64::round), if one.reversed { ", reversed" } else { "" });
                let ([from, to], [start, end]) = ([one.from, one.to], [one.query_from, one.query_to]);
                format!(
                    "{}\t{length}{reversed}\tfrom {from:.2} to {to:.2}\tquery from {start:.2} to {end:.2}{times}",
                    shown(&one.name)
                )
            };
            matches.iter().map(line).collect()
        }
        Answer::Error(message) => vec![message.clone()],
    };
    lines.join("\n")
}

/// A tab and the times of a stretch, if both ends have one.
fn span(from: Option<Time>, to: Option<Time>) -> String {
    from.zip(to).map_or(String::new(), |(from, to)| format!("\t{from} to {to}"))
}

fn route(kept: &[f64], dropped: &[RangeInclusive<f64>]) -> String {
    let run = |run: &RangeInclusive<f64>| match run.clone().into_inner() {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    };
    let runs = listed(dropped.iter().map(run));
    format!("kept {}, dropped {}{runs}", count(kept.len(), "vertex"), count(dropped.len(), "run"))
}

fn extras(complete: bool, matching: Option<&Matching>, units: Units) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(Matching { pairs, widest, .. }) = matching {
        let ([stored, query], [first, second]) = (widest.positions, units.sides);
        let length = units.length(widest.length, f64::round);
        lines.push(format!("widest leash: {length}, from {stored:.2} on {first} to {query:.2} on {second}"));
        lines.push(format!(
            "matching of {}{}",
            count(pairs.len(), "pair"),
            listed(pairs.iter().map(|[a, b]| format!("{a:.2}~{b:.2}")))
        ));
    }
    lines.extend(
        (!complete).then(|| "stopped early: the bounds hold, but may be wider than asked for".to_owned()),
    );
    lines
}

/// A colon and the first items, or nothing.
pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = if items.len() > MOST_LISTED { ", ... (--json lists all)" } else { "" };
    let items: Vec<String> = items.take(MOST_LISTED).collect();
    if items.is_empty() { String::new() } else { format!(": {}{more}", items.join(", ")) }
}

/// Seven significant digits, rounded in a given direction.
fn rounded(value: f64, round: fn(f64) -> f64) -> String {
    if (1e-6..1e15).contains(&value) {
        let scale = 10f64.powi((6 - value.log10().floor() as i32).max(0));
        (round(value * scale) / scale).to_string()
    } else {
        format!("{value:e}")
    }
}
