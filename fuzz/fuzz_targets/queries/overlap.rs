//! Shared stretches of planar curves, of which one may have a far outlier.

use jaywalk::{Indices, Shared};

use crate::plain::{self, Rules};
use crate::shapes::{Line, curve};
use crate::{line, store_of};

const ANYWHERE: Rules = Rules { shortcuts: Some(0), trim: false, anywhere: true };

fn length(line: &[Vec<f64>]) -> f64 {
    line.windows(2).map(|edge| plain::gap(&edge[0], &edge[1])).sum()
}

/// A length that some stretch within `limit` has, found among a few places on each edge of the query.
pub fn some_length(stored: &Line, query: &Line, limit: f64, places_an_edge: usize) -> f64 {
    let position = |place: usize| place as f64 / places_an_edge as f64;
    let (last, mut end, mut best) = (places_an_edge * (query.len() - 1), 0, 0.0_f64);
    for start in 0..=last {
        end = end.max(start);
        while let Some(part) = (end <= last).then(|| plain::stretch(query, position(start), position(end)))
            && limit >= 0.0
            && plain::within(stored, &part, limit, ANYWHERE)
        {
            (best, end) = (best.max(length(&part)), end + 1);
        }
    }
    best
}

/// Splits the bytes into the vertices of a query and those of a stored curve.
pub fn split(data: &[u8], most: usize) -> Option<(&[u8], &[u8])> {
    let (&size, points) = data[..data.len().min(most)].split_first()?;
    points.split_at_checked(usize::from(size % 8) + 1).filter(|(_, stored)| !stored.is_empty())
}

pub fn ask(mode: u8, extra: u8, data: &[u8]) {
    let Some((query, stored)) = split(data, 28) else { return };
    let (scale, shift): (f64, f64) =
        [(1.0, 0.0), (0.1, 0.0), (1e-3, 1e6), (1e100, 0.0)][usize::from(mode / 16)];
    let (stored, query): (Line, Line) = (
        line(stored, [1, 4][usize::from(extra % 2)], scale, shift),
        line(query, [1, 3][usize::from(extra / 2 % 2)], scale, shift),
    );
    let (limit, either): (f64, bool) = (scale * f64::from(extra / 8 % 16) / 4.0, extra >= 128);
    let room: f64 = 1e-6 * scale + 1e-10 * shift;
    // An outlier at the end of a curve takes no shared stretch away.
    let outlier: Vec<f64> = vec![[-1e7, 1e30][usize::from(mode / 4 % 2)] * (scale + shift), shift];
    let [whole_stored, whole_query] = [(&stored, 1), (&query, 2)].map(|(line, side)| {
        Vec::from_iter(line.iter().chain((mode % 4 == side).then_some(&outlier)).cloned())
    });
    let (_folder, store) = store_of(&curve(&whole_stored), Indices::new());
    let (snapshot, asked) = (store.snapshot(), curve(&whole_query));
    let all: Vec<Shared> = snapshot
        .overlap(&asked)
        .curve("a")
        .either_direction(either)
        .min_length(0.1 * scale)
        .all_within(limit)
        .unwrap();
    let best: f64 = some_length(&stored, &query, limit - room, 4);
    assert!(
        all.first().map_or(0.1 * scale + limit / 16.0, |one| one.length)
            >= best - limit.max(0.01 * best) - room
    );
    for one in &all {
        let mut part: Line = plain::stretch(&whole_query, one.query_from, one.query_to);
        // A position on the edge to an outlier is only as precise as that edge is short.
        if one.query_to <= (query.len() - 1) as f64
            && one.to <= (stored.len() - 1) as f64
            && matches!(mode % 4, 0 | 3)
        {
            assert!((length(&part) - one.length).abs() <= room);
            if one.reversed {
                part.reverse();
            }
            assert!(plain::is_within(&plain::stretch(&stored, one.from, one.to), &part, limit + room));
        }
        assert!(one.length <= length(&query) + 50.0 * scale);
    }
}
