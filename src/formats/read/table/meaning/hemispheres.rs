//! Columns that give the sign of a coordinate.

use super::titles::{key, words};
use crate::formats::read::table::syntax::dialect::Sample;

/// For longitudes and for latitudes: the positive words, and the negative ones.
const WORDS: [[&[&str]; 2]; 2] = [
    [&["e", "east", "ost", "est"], &["w", "west", "ouest"]],
    [&["n", "north", "nord"], &["s", "south", "sud", "süd"]],
];

/// The sign that a cell gives the axis of this rank.
#[inline]
pub(crate) fn sign(text: &str, rank: usize) -> Option<f64> {
    let side =
        WORDS.get(rank)?.iter().position(|side| side.iter().any(|word| word.eq_ignore_ascii_case(text)))?;
    Some([1.0, -1.0][side])
}

/// The columns of hemispheres for those of longitude and latitude.
pub(super) fn find(sample: &Sample, axes: [usize; 2]) -> [Option<usize>; 2] {
    let is_titled = |column: usize, rank: usize| {
        sample.titles().get(column).is_some_and(|title| {
            [["ew", "we", "eastwest"], ["ns", "sn", "northsouth"]][rank]
                .iter()
                .any(|own| key(title) == *own || words(title).last().is_some_and(|word| word == own))
                || words(title).iter().any(|word| word.starts_with("hem"))
                || (words(title).len() > 1 && key(title).starts_with(["lon", "lat"][rank]))
                || key(title).starts_with(["gpslon", "gpslat"][rank])
        })
    };
    // The cells that name a hemisphere, and all cells.
    let counts = |column: usize, rank: usize| {
        (
            sample.values(column).filter(|text| sign(text, rank).is_some()).count(),
            sample.values(column).count(),
        )
    };
    let is_mostly =
        |column: usize, rank: usize| matches!(counts(column, rank), (named @ 1.., all) if 2 * named >= all);
    let [after, before] = [1, -1].map(|step| {
        let beside =
            |rank: usize| axes[rank].checked_add_signed(step).filter(|&column| is_mostly(column, rank));
        [beside(0), beside(1)]
    });
    // Alone and with other cells, such a column may be any flag.
    let pair = [after, before].into_iter().find(|pair| pair.iter().all(Option::is_some));
    [0, 1].map(|rank| {
        let titled =
            || (0..sample.width()).find(|&column| is_titled(column, rank) && is_mostly(column, rank));
        let whole =
            after[rank].filter(|&column| matches!(counts(column, rank), (named, all) if named == all));
        pair.and_then(|pair| pair[rank]).or_else(titled).or(whole)
    })
}
