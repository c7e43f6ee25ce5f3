//! Queries on curves full of ties, against brute force. The first byte chooses the kind of curves and of query. The next five
//! say which thresholds are shrunk; three of them count twice.
#![no_main]

#[path = "queries/geographic.rs"]
mod geographic;
#[path = "queries/overlap.rs"]
mod overlap;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../tests/suite/support/plain.rs"]
mod plain;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../tests/suite/support/shapes.rs"]
mod shapes;

use jaywalk::{Curve, Indices, Method, Store, Subcurve, trial};
use plain::Rules;
use shapes::{Line, curve};

/// A byte is a point of a 16 by 16 lattice. If `stretch` is over 1, each edge is divided that often,
/// with a wobble, so that short inputs make curves with deep trees.
fn line(bytes: &[u8], stretch: usize, scale: f64, shift: f64) -> Line {
    let corners: Line = bytes.iter().map(|byte| vec![(byte % 16).into(), (byte / 16).into()]).collect();
    let point = |step: usize| -> Vec<f64> {
        let wobble: f64 = (step % stretch * usize::from(bytes[step / stretch]) % 5) as f64 / 8.0;
        plain::at(&corners, step as f64 / stretch as f64)
            .iter()
            .map(|c| (c + wobble) * scale + shift)
            .collect()
    };
    (0..=(bytes.len() - 1) * stretch).map(point).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Some((&[kind, a, b, c, d, e, extra], rest)) = data.split_first_chunk() {
        trial::run(u64::from_le_bytes([a, b, c, d, e, b, c, d]), || match kind % 4 {
            2 => overlap::ask(kind / 4, extra, rest),
            3 => geographic::ask(kind / 4, extra, rest),
            _ => ask(extra, rest),
        });
    }
});

/// Stores a curve and its halves, for as long as the folder is kept.
fn store_of(whole: &Curve, indices: Indices) -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let mut batch = store.write();
    batch.set_indices(indices);
    batch.insert("a", whole).unwrap();
    batch.set_indices(Indices::new());
    let last = *whole.view().range().end();
    for (rank, from) in [0.0, 0.1, 0.2, 0.3, 0.4, 0.5].into_iter().enumerate() {
        let half = whole.view().subcurve(from * last..=(from + 0.5) * last).unwrap();
        batch.insert(&format!("b{rank}"), &half.to_curve().unwrap()).unwrap();
    }
    batch.commit().unwrap();
    (folder, store)
}

fn ask(extra: u8, data: &[u8]) {
    let Some((&[mode, size, from, to], points)) = data[..data.len().min(40)].split_first_chunk() else {
        return;
    };
    let Some((query, stored)) =
        points.split_at_checked(usize::from(size % 8) + 1).filter(|(_, stored)| !stored.is_empty())
    else {
        return;
    };
    let (scale, shift): (f64, f64) =
        [(1.0, 0.0), (0.1, 0.0), (1e-3, 1e6), (1e100, 0.0)][usize::from(mode % 4)];
    let (stretch, eps): (usize, f64) =
        ([1, 1, 4, 16][usize::from(mode / 4 % 4)], [0.0, 0.1][usize::from(mode / 16 % 2)]);
    let (whole_line, query_line): (Line, Line) = (
        line(stored, stretch, scale, shift),
        line(query, [1, 1, 2, 5][usize::from(extra % 4)], scale, shift),
    );
    let last: f64 = (whole_line.len() - 1) as f64;
    let from: f64 = (f64::from(from) / 4.0).min(last);
    let to: f64 = (last - f64::from(to) / 4.0).max(from);
    let (whole, query): (Curve, Curve) = (curve(&whole_line), curve(&query_line));
    whole.prepare();
    let (part, part_line): (Subcurve<'_>, Line) =
        (whole.view().subcurve(from..=to).unwrap(), plain::stretch(&whole_line, from, to));

    let room = |distance: f64| -> f64 { 1e-9 * distance + 1e-12 * (16.0 * scale + shift) };
    let check = |lower: f64, upper: f64, ratio: f64, line: &Line, rules: Rules| {
        assert!(lower <= upper && upper <= ratio * lower + room(upper));
        assert!(plain::within(line, &query_line, upper + room(upper), rules));
        assert!(lower <= room(lower) || !plain::within(line, &query_line, lower - room(lower), rules));
    };
    let strict: Rules = Rules { shortcuts: Some(0), ..Rules::default() };
    match mode / 32 {
        1 if extra >= 128 => {
            // Grid tables for the usual thresholds would take too long to build.
            let grid = query_line.len() <= 2 && whole_line.len() < 40;
            let (_folder, store) =
                store_of(&whole, if grid { Indices::new().grid(1.0) } else { Indices::new().permutations() });
            let snapshot = store.snapshot();
            let (method, ratio) = if grid { (Method::Grid, 3.0) } else { (Method::Permutation, 23.0) };
            let stored = snapshot.curve("a").unwrap().subcurve(from..=to).unwrap();
            let found = stored.distance(&query).method(method).run().unwrap();
            check(found.lower, found.upper, ratio, &part_line, strict);
            let simple = stored.simplify().vertices(usize::from(size / 8) + 2).unwrap();
            let kept: Line = simple.kept.iter().map(|&position| plain::at(&whole_line, position)).collect();
            assert!(plain::is_within(&part_line, &kept, simple.distance + room(simple.distance)));

            let search = snapshot.search(&query).prefix(["", "b", "b1"][usize::from(extra / 4 % 3)]);
            let (ranked, few) = (search.eps(0.0).nearest(7).unwrap(), search.eps(eps).nearest(2).unwrap());
            assert!(few.iter().zip(&ranked).all(|(a, b)| a.name == b.name));
            let (limit, mut pairs) = (scale * f64::from(size / 8), Vec::new());
            let take = |a, b| {
                pairs.push((a, b));
                Ok::<(), jaywalk::Error>(())
            };
            snapshot.pairs().threads(1).names_within(limit, take).unwrap();
            for (a, b) in [("a", "b0"), ("b0", "b1"), ("b2", "b5")] {
                let is_within = snapshot.curve(a).unwrap().within(snapshot.curve(b).unwrap(), limit).unwrap();
                assert_eq!(pairs.contains(&(a, b)), is_within);
            }
            for one in few {
                let line: Line = snapshot
                    .curve(&one.name)
                    .unwrap()
                    .to_curve()
                    .unwrap()
                    .vertices()
                    .map(<[f64]>::to_vec)
                    .collect();
                check(one.lower, one.upper, 1.0 + eps, &line, strict);
            }
        }
        0 | 1 => {
            if query_line.len() <= 2 {
                let found = part.distance(&query).method(Method::Spine).run().unwrap();
                check(found.lower, found.upper, 3.0, &part_line, strict);
            }
            let found = part.distance(&query).eps(eps).matching(true).run().unwrap();
            check(found.lower, found.upper, 1.0 + eps, &part_line, strict);
            assert!(
                part.within(&query, found.upper).unwrap()
                    && found.matching.unwrap().widest.length <= found.upper + room(found.upper)
            );
        }
        2 => {
            let (_folder, store) = store_of(&whole, Indices::new());
            let snapshot = store.snapshot();
            let locate = snapshot.locate(&query).curve("a").eps(eps);
            let best = locate.nearest(1).unwrap().remove(0);
            check(best.lower, best.upper, 1.0 + eps, &whole_line, Rules { anywhere: true, ..strict });
            let (locate, limit) =
                (locate.either_direction(extra >= 128), best.upper + scale * f64::from(size / 8) / 4.0);
            let mut all = locate.all_within(limit).unwrap();
            assert!(!all.is_empty() && all.len() == locate.eps(1.0).all_within(limit).unwrap().len());
            all.sort_by(|a, b| a.from.total_cmp(&b.from).then(a.to.total_cmp(&b.to)));
            assert!(all.is_sorted_by(|a, b| a.to <= b.from) && all.iter().all(|one| one.upper <= limit));
            for one in all.iter().chain([&best]) {
                let mut stretch = plain::stretch(&whole_line, one.from, one.to);
                if one.reversed {
                    stretch.reverse();
                }
                check(one.lower, one.upper, 1.0 + eps, &stretch, strict);
            }
        }
        variant => {
            let rules: Rules = Rules {
                shortcuts: (size < 128).then_some(usize::from(size / 32)),
                trim: variant % 2 == 0,
                anywhere: false,
            };
            let (method, ratio): (Method, f64) =
                if variant > 5 { (Method::Fast, 3.0 + eps) } else { (Method::Auto, 1.0 + eps) };
            let asked =
                part.shortcut_distance(&query).method(method).eps(eps).trim(rules.trim).matching(true);
            let asked = rules.shortcuts.map_or(asked, |most| asked.max_shortcuts(most));
            let found = asked.run().unwrap();
            check(found.lower, found.upper, ratio, &part_line, rules);
            let limit: f64 = found.upper + room(found.upper) + scale * f64::from(extra / 32) / 2.0;
            let cleaned = asked.within(limit).unwrap().unwrap();
            assert!(found.complete && cleaned.upper <= limit);
            for (kept, upper) in [(found.kept, found.upper), (cleaned.kept, cleaned.upper)] {
                let kept: Line = kept.iter().map(|&vertex| query_line[vertex as usize].clone()).collect();
                assert!(plain::is_within(&part_line, &kept, upper + room(upper)));
            }
        }
    }
}
