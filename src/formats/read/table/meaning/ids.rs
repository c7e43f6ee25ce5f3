//! Finding the column that tells curves apart.

use std::collections::{HashMap, HashSet};

use super::titles::words;
use crate::formats::read::fault::Fault;
use crate::formats::read::table::syntax::cells::cell;
use crate::formats::read::table::syntax::dialect::Sample;

const JOURNEYS: &[&str] =
    &["curve", "track", "trip", "trajectory", "traj", "stroke", "flight", "journey", "ride"];
const MOVERS: &[&str] =
    &["mmsi", "individuallocalidentifier", "icao24", "vehicle", "device", "animal", "individual"];

/// How surely a title marks ids, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Journey,
    Bare,
    Mover,
    /// Some other `..._id`, which may as well number the rows.
    Other,
    /// Used only where there is nothing else.
    Name,
}

pub(crate) fn rank(title: &str) -> Option<Rank> {
    let words = words(title);
    let key = words.concat();
    let subject = ["id", "no", "name"].iter().find_map(|suffix| key.strip_suffix(suffix)).unwrap_or(&key);
    match key.as_str() {
        "id" => Some(Rank::Bare),
        // To a pilot, `track` is a heading; `choose` sees that from the values.
        _ if JOURNEYS.contains(&subject) => Some(Rank::Journey),
        _ if MOVERS.contains(&subject) => Some(Rank::Mover),
        "name" | "route" | "line" => Some(Rank::Name),
        _ if words.last().is_some_and(|word| word == "id") => Some(Rank::Other),
        _ => None,
    }
}

pub(crate) fn choose(
    sample: &Sample,
    spoken_for: &[usize],
    one_row_a_curve: bool,
) -> Result<Option<usize>, Fault> {
    let titles =
        sample.header.iter().flatten().enumerate().filter(|(column, _)| !spoken_for.contains(column));
    let mut candidates: Vec<(Rank, usize)> =
        titles.filter_map(|(column, title)| Some((rank(title)?, column))).collect();
    candidates.retain(|&(_, column)| sample.values(column).next().is_some());
    candidates.sort();
    if one_row_a_curve {
        return Ok(candidates.first().map(|&(_, column)| column));
    }
    let is_unique = |column: usize| -> bool {
        let distinct = sample.values(column).collect::<HashSet<&str>>().len();
        distinct > 2 && distinct == sample.values(column).count()
    };
    let is_measure = |column: usize| {
        sample.values(column).any(|text| text.parse::<f64>().is_ok_and(|value| value.fract() != 0.0))
    };
    let counts_rows =
        |column: usize| is_unique(column) && sample.values(column).all(|text| text.parse::<i64>().is_ok());
    candidates.retain(|&(rank, column)| match rank {
        Rank::Journey => {
            words(&sample.header.iter().flatten().nth(column).cloned().unwrap_or_default()) != ["track"]
                || !is_measure(column)
        }
        Rank::Mover => true,
        Rank::Bare => !counts_rows(column),
        Rank::Other | Rank::Name => !is_unique(column),
    });
    if candidates.len() > 1 {
        candidates.retain(|&(rank, column)| rank != Rank::Bare || !is_unique(column));
    }
    let Some(&(first_rank, first)) = candidates.first() else { return Ok(None) };
    let is_rival = |&&(rank, column): &&(Rank, usize)| {
        (rank <= Rank::Mover || rank == first_rank)
            && !(determines(sample, first, column) && determines(sample, column, first))
    };
    if let Some(&(_, rival)) = candidates.iter().find(is_rival) {
        let (first, rival) = (sample.title(first), sample.title(rival));
        Err(format!(
            "the columns {first} and {rival} split the rows into curves differently: choose with --id-column"
        ))
    } else if first_rank == Rank::Bare && is_unique(first) && sample.rows.len() > 16 {
        let title = sample.title(first);
        Err(format!("column {title} may name curves or single rows: pass it, or `none`, as --id-column"))
    } else {
        Ok(Some(first))
    }
}

/// A column called `id` that was passed over as a count of rows, and its first value. If that comes
/// again, there were only more curves than the sample has rows.
pub(crate) fn row_counter(sample: &Sample) -> Option<(usize, &str)> {
    let column = sample.header.iter().flatten().position(|title| rank(title) == Some(Rank::Bare))?;
    Some((column, sample.values(column).next()?))
}

/// Whether rows that agree in one column always agree in another.
fn determines(sample: &Sample, column: usize, other: usize) -> bool {
    let mut seen = HashMap::new();
    sample
        .rows
        .iter()
        .all(|row| *seen.entry(cell(row, column)).or_insert(cell(row, other)) == cell(row, other))
}
