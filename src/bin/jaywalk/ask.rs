//! The commands that ask one question.

use jaywalk::{Snapshot, Space, Store};

use crate::answer::{Answer, Cleaned, Measured, answer};
use crate::args::{self, Comparison, Reading};
use crate::console::{Console, Rounded, count};
use crate::failure::Outcome;
use crate::input;
use crate::request::{Op, Request};

/// Runs listed for people; `--json` has them all.
const MOST_RUNS: usize = 20;

pub fn distance(args: &args::Distance, console: &mut Console) -> Outcome {
    let op: Op = if args.within.is_some() { Op::Within } else { Op::Distance };
    compare(
        &args.comparison,
        &args.reading,
        Request { op, within: args.within, ..Request::default() },
        console,
    )
}

pub fn shortcut(args: &args::Shortcut, console: &mut Console) -> Outcome {
    let (cut, max_shortcuts, trim) = (Some(args.cut), args.max_shortcuts, Some(args.trim));
    compare(
        &args.comparison,
        &args.reading,
        Request { op: Op::Shortcut, cut, max_shortcuts, trim, ..Request::default() },
        console,
    )
}

fn compare(args: &Comparison, reading: &Reading, request: Request, console: &mut Console) -> Outcome {
    let snapshot: Snapshot = Store::open_read_only(&args.store)?.snapshot();
    let request: Request = Request {
        curve: Some(args.name.clone()),
        from: args.stretch.from,
        to: args.stretch.to,
        query: Some(input::query(&args.query, reading, snapshot.space())?),
        eps: args.eps,
        method: args.method.map(|method| method.to_string()),
        ..request
    };
    let answer: Answer = answer(&request, &snapshot)?;
    console.print(&answer, describe(&answer, snapshot.space()))
}

/// An answer for people.
fn describe(answer: &Answer, space: Option<Space>) -> String {
    let unit: &str = if space == Some(Space::Geographic) { " m" } else { "" };
    match answer {
        Answer::Distance(Measured { lower, upper, complete, cleaned }) => {
            let kind: &str = if cleaned.is_some() { "shortcut distance" } else { "distance" };
            let mut lines: Vec<String> = vec![format!("{kind}: {}{unit}", interval(*lower, *upper))];
            lines.extend(
                (!complete)
                    .then(|| "stopped early: the bounds hold, but may be wider than asked for".to_owned()),
            );
            lines.extend(cleaned.iter().map(describe_runs));
            lines.join("\n")
        }
        Answer::Within { within } => if *within { "yes" } else { "no" }.to_owned(),
        Answer::Error { error } => error.clone(),
    }
}

fn interval(lower: f64, upper: f64) -> String {
    if upper - lower <= 1e-9 * upper {
        Rounded(upper, f64::round).to_string()
    } else {
        format!("{} to {}", Rounded(lower, f64::floor), Rounded(upper, f64::ceil))
    }
}

fn describe_runs(Cleaned { kept, dropped }: &Cleaned) -> String {
    let mut runs: Vec<String> = dropped
        .iter()
        .take(MOST_RUNS)
        .map(
            |[first, last]| {
                if first.0 == last.0 { first.0.to_string() } else { format!("{}-{}", first.0, last.0) }
            },
        )
        .collect();
    runs.extend((dropped.len() > MOST_RUNS).then(|| "... (--json lists all)".to_owned()));
    let colon: &str = if runs.is_empty() { "" } else { ": " };
    format!(
        "kept {}, dropped {}{colon}{}",
        count(kept.len(), "vertex"),
        count(dropped.len(), "run"),
        runs.join(", ")
    )
}
