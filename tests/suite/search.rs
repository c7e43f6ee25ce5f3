use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use jaywalk::{Curve, Cut, Error, Store, Time};
use tempfile::TempDir;

use crate::support::plain::{self, Rules};
use crate::support::shapes::{self, Line, Shape, curve};
use crate::support::*;

/// Several packs, with replaced and removed curves in them.
pub fn stocked(
    rng: &mut Rng,
    shape: Shape,
    count: usize,
    longest: usize,
) -> (TempDir, Store, BTreeMap<String, Line>) {
    let ((folder, store), mut lines) = (store_of::<&str>([]), BTreeMap::new());
    for share in [1, 4, 4] {
        let mut batch = store.write();
        for _ in 0..count / share {
            let (name, size) =
                (format!("{}-{}", rng.char('a'..='b'), rng.usize(0..count)), rng.usize(1..longest));
            let line = shape(rng, size);
            if share > 1 && rng.bool() && lines.remove(&name).is_some() {
                batch.remove(&name).unwrap();
            } else {
                batch.replace(&name, &curve(&line)).unwrap();
                lines.insert(name, line);
            }
        }
        batch.commit().unwrap();
    }
    (folder, store, lines)
}

pub fn backwards(line: &[Vec<f64>]) -> Line {
    line.iter().rev().cloned().collect()
}

/// `found` must be the closest of `truths`, in order, with true bounds.
fn check_ranking(found: &[(&str, f64, f64)], truths: &BTreeMap<&str, f64>, eps: f64, room: f64) {
    let mut sorted: Vec<f64> = truths.values().copied().collect();
    sorted.sort_by(f64::total_cmp);
    for (&(name, lower, upper), expected) in found.iter().zip(sorted) {
        assert!((truths[name] - expected).abs() <= room, "{name} is out of order");
        assert_brackets((lower, upper), truths[name], 1.0 + eps, room);
    }
    assert!(found.is_sorted_by(|a, b| a.1 <= b.1 && a.2 <= b.2));
    assert!((1..found.len()).all(|rank| found[..rank].iter().all(|earlier| earlier.0 != found[rank].0)));
}

fn check_count(found: usize, truths: &BTreeMap<&str, f64>, limit: f64, room: f64) {
    let within = |limit: f64| truths.values().filter(|&&truth| truth <= limit).count();
    assert!((within(limit - room)..=within(limit + room)).contains(&found));
}

pub fn check_search(rng: &mut Rng, shape: Shape, curves: usize) {
    let (_folder, store, lines) = stocked(rng, shape, curves, 9);
    let snapshot = store.snapshot();
    for round in 0..10 {
        let query_line = follower(rng, lines.values().nth(round).unwrap(), 1 + round % 6);
        let (prefix, either, eps) =
            (["", "a", "b-1"][rng.usize(0..3)], rng.bool(), [0.0, 0.01, 2.0][rng.usize(0..3)]);
        let (cut, most) = [
            (None, Some(0)),
            (Some(Cut::Query), None),
            (Some(Cut::Stored), None),
            (Some(Cut::Query), Some(1)),
        ][round % 5 % 4];
        let query_line = if cut.is_some() { with_spikes(rng, query_line) } else { query_line };
        let query_line = if either && rng.bool() { backwards(&query_line) } else { query_line };
        let distance = |line: &Line, query: &Line| {
            let (whole, cut) = if cut == Some(Cut::Stored) { (query, line) } else { (line, query) };
            plain::distance_by(whole, cut, Rules { shortcuts: most, ..Rules::default() })
        };
        let least = |line: &Line| {
            distance(line, &query_line).min(if either {
                distance(line, &backwards(&query_line))
            } else {
                f64::MAX
            })
        };
        let truths: BTreeMap<&str, f64> = lines
            .iter()
            .filter(|(name, _)| name.starts_with(prefix))
            .map(|(name, line)| (name.as_str(), least(line)))
            .collect();
        let room = lines
            .iter()
            .filter_map(|(name, line)| Some(room(*truths.get(name.as_str())?, &[line, &query_line])))
            .fold(0.0, f64::max);

        let query = curve(&query_line);
        let mut search = snapshot.search(&query).prefix(prefix).either_direction(either).eps(eps);
        if let Some(cut) = cut {
            search = most.map_or(search, |most| search.max_shortcuts(most)).cut(cut);
        }
        let (count, limit) = (rng.usize(0..12), truths.values().next().copied().unwrap_or(0.0));
        let (nearest, within) = (search.nearest(count).unwrap(), search.within(limit).unwrap());
        assert_eq!(nearest.len(), count.min(truths.len()));
        check_count(within.len(), &truths, limit, room);
        for found in [&nearest, &within] {
            check_ranking(
                &found.iter().map(|one| (one.name.as_str(), one.lower, one.upper)).collect::<Vec<_>>(),
                &truths,
                eps,
                room,
            );
            let directed = |reversed| if reversed { backwards(&query_line) } else { query_line.clone() };
            assert!(
                found
                    .iter()
                    .take(3)
                    .all(|one| distance(&lines[&one.name], &directed(one.reversed)) <= one.upper + room)
            );
        }
        let mut names = search.names_within(limit).unwrap();
        names.retain(|name| !within.iter().any(|one| one.name == *name));
        assert_eq!((names.len(), search.names_within(limit).unwrap().len()), (0, within.len()));
    }
}

#[test]
fn search_matches_brute_force() {
    for_each_shape(|rng, shape| check_search(rng, shape, 110));
}

pub fn check_locate(rng: &mut Rng, shape: Shape, longest: usize) {
    let (_folder, store, lines) = stocked(rng, shape, 16, longest);
    let snapshot = store.snapshot();
    for (round, source) in lines.values().enumerate().take(6) {
        let (from, to) = some_range(rng, source.len());
        let query_line = follower(rng, &plain::stretch(source, from, to.min(from + 40.0)), 1 + round);
        let (either, eps) = (rng.bool(), [0.0, 0.01, 1.0][rng.usize(0..3)]);
        let query_line = if either && rng.bool() { backwards(&query_line) } else { query_line };
        let distance = |line: &Line, query: &Line| {
            plain::distance_by(line, query, Rules { shortcuts: Some(0), trim: false, anywhere: true })
        };
        let least = |line: &Line| {
            distance(line, &query_line).min(if either {
                distance(line, &backwards(&query_line))
            } else {
                f64::MAX
            })
        };
        let truths: BTreeMap<&str, f64> =
            lines.iter().map(|(name, line)| (name.as_str(), least(line))).collect();
        let room = lines
            .iter()
            .map(|(name, line)| room(truths[name.as_str()], &[line, &query_line]))
            .fold(0.0, f64::max);

        let query = curve(&query_line);
        let locate = snapshot.locate(&query).either_direction(either).eps(eps);
        let (&first, &limit) = truths.first_key_value().unwrap();
        let (nearest, within, all) =
            (locate.nearest(4).unwrap(), locate.within(limit).unwrap(), locate.all_within(limit).unwrap());
        check_count(within.len(), &truths, limit, room);
        for found in [&nearest, &within] {
            check_ranking(
                &found.iter().map(|one| (one.name.as_str(), one.lower, one.upper)).collect::<Vec<_>>(),
                &truths,
                eps,
                room,
            );
        }
        let only = locate.curve(first).nearest(3).unwrap();
        assert_brackets((only[0].lower, only[0].upper), limit, 1.0 + eps, room);
        assert_eq!((nearest.len(), only.len()), (4, 1));

        assert!(
            within.iter().all(|best| all.iter().any(|one| one.name == best.name))
                && all.iter().all(|one| one.upper <= limit + room)
        );
        for (rank, a) in all.iter().enumerate() {
            assert!(all[..rank].iter().all(|b| a.name != b.name || a.to <= b.from || b.to <= a.from));
        }
        for one in nearest.iter().chain(&only).chain(all.iter().take(12)) {
            let directed = if one.reversed { backwards(&query_line) } else { query_line.clone() };
            let truth = plain::frechet(&plain::stretch(&lines[&one.name], one.from, one.to), &directed);
            assert_brackets((one.lower, one.upper), truth, 1.0 + eps, room);
        }
    }
}

#[test]
fn locate_matches_brute_force() {
    for_each_shape(|rng, shape| check_locate(rng, shape, 260));
}

#[test]
fn every_lap_is_found_with_its_times() {
    let rng = &mut Rng::with_seed(1);
    let circle = |step: i32| (f64::from(step) / 100.0 * std::f64::consts::TAU).sin_cos().into();
    let lap: Line = (0..=100).map(circle).map(|point: [f64; 2]| point.to_vec()).collect();
    let race =
        shapes::noisy(rng, &(-30..=1230).map(circle).map(|point| point.to_vec()).collect::<Line>(), 0.002);
    let timed =
        curve(&race).with_times((0..=1260).map(|second| Time::from_unix_micros(second * 1_000_000))).unwrap();
    let (_folder, store) = store_of([("race", &timed)]);
    let snapshot = store.snapshot();

    let mut laps = snapshot.locate(&curve(&lap)).all_within(0.2).unwrap();
    laps.sort_by(|a, b| a.from.total_cmp(&b.from));
    assert_eq!(laps.len(), 12);
    for (start, found) in (30..).step_by(100).map(f64::from).zip(laps) {
        assert!(
            (found.from - start).abs() < 0.5 && (found.to - start - 100.0).abs() < 0.5 && found.upper < 0.02
        );
        assert!((found.to_time.unwrap().unix_micros() as f64 - found.to * 1e6).abs() < 1.0);
    }
    assert_eq!(snapshot.locate(&curve(&lap[..1])).all_within(0.2).unwrap().len(), 13);
    assert_eq!(snapshot.locate(&curve(&backwards(&lap))).all_within(0.2).unwrap().len(), 0);
    assert_eq!(
        snapshot.locate(&curve(&backwards(&lap))).either_direction(true).all_within(0.2).unwrap().len(),
        12
    );
}

#[test]
fn ties_go_by_name_at_any_eps() {
    for_each_shape(|rng, shape| {
        // Copies and mirror images of three curves, around a query that is its own mirror image.
        let query_line = vec![vec![0.0; shape(rng, 1)[0].len()]; 3];
        let kinds = [5, 9, 14].map(|size| shape(rng, size));
        let mut members = Vec::from_iter((0..45).map(|rank| (format!("t{}", 10 + rank), rng.usize(0..3))));
        rng.shuffle(&mut members);
        let curves = Vec::from_iter(members.iter().map(|(name, kind)| {
            let sign = if rng.bool() { 1.0 } else { -1.0 };
            (name, curve(&shapes::mapped(kinds[*kind].clone(), |c| sign * c)))
        }));
        let (_folder, store) = store_of(curves.iter().map(|(name, curve)| (name, curve)));
        let (snapshot, query) = (store.snapshot(), curve(&query_line));
        let ranked = |distance: &dyn Fn(&Line) -> f64| {
            let (distances, mut ranked) = (kinds.each_ref().map(distance), members.clone());
            ranked.sort_by(|a, b| distances[a.1].total_cmp(&distances[b.1]).then(a.0.cmp(&b.0)));
            Vec::from_iter(ranked.into_iter().map(|(name, _)| name))
        };
        let by_farthest =
            ranked(&|line| line.iter().map(|v| plain::gap(v, &query_line[0])).fold(0.0, f64::max));
        let located = snapshot.locate(&query).eps(0.0).nearest(45).unwrap();
        for (eps, count) in [(0.0, 3), (0.01, 3), (0.01, 20), (3.0, 1), (3.0, 31)] {
            let found = snapshot.search(&query).eps(eps).nearest(count).unwrap();
            assert!(found.iter().map(|one| &one.name).eq(&by_farthest[..count]), "{found:?}");
            let found = snapshot.locate(&query).eps(eps).nearest(count).unwrap();
            assert!(found.iter().map(|one| &one.name).eq(located[..count].iter().map(|one| &one.name)));
        }
        assert!(located.is_sorted_by(|a, b| a.upper < b.upper || a.name < b.name));
    });
}

#[test]
fn copies_of_the_query_go_by_name() {
    let copy = Curve::planar([[0.0, 0.0], [5.0, 3.0], [10.0, 0.0]]).unwrap();
    let (_folder, store) = store_of((10..50).map(|rank| (format!("t{rank}"), &copy)));
    let snapshot = store.snapshot();
    let near = Curve::planar([[0.0, 0.1], [3.3, 2.9], [7.1, 1.0], [10.0, 0.3]]).unwrap();
    for (query, eps) in [&copy, &near].into_iter().flat_map(|query| [0.0, 0.01, 1.0].map(|eps| (query, eps)))
    {
        let search = snapshot.search(query).eps(eps);
        for search in [search, search.cut(Cut::Query), search.either_direction(true)] {
            assert!(search.nearest(3).unwrap().iter().map(|one| &one.name).eq(["t10", "t11", "t12"]));
        }
    }
}

#[test]
fn searches_run_in_parallel_and_can_be_stopped() {
    let (_folder, store, lines) = stocked(&mut Rng::with_seed(2), shapes::drive, 600, 30);
    let (snapshot, queries) = (store.snapshot(), Vec::from_iter(lines.values().map(|line| curve(line))));
    let answers = snapshot.in_parallel(&queries, 3, |snapshot, query| {
        snapshot.search(query).nearest(1).unwrap().remove(0).name
    });
    assert_eq!(answers, Vec::from_iter(lines.into_keys()));

    let search = snapshot.search(&queries[0]);
    assert!(matches!(search.time_limit(Duration::ZERO).within(1e9), Err(Error::Stopped)));
    assert!(matches!(search.within(-1.0), Err(Error::Invalid { .. })));
    assert!(matches!(
        snapshot.search(&Curve::planar([[0.0]]).unwrap()).nearest(1),
        Err(Error::WrongSpace { .. })
    ));
    assert!(matches!(snapshot.locate(&queries[0]).curve("?").nearest(1), Err(Error::UnknownCurve { .. })));
}
