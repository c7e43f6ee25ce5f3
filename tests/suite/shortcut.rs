use fastrand::Rng;
use jaywalk::{Cut, Method, Shortcut};

use crate::support::plain::{self, Rules};
use crate::support::shapes::{Line, Shape, curve, drive, gauss, mapped, noisy};
use crate::support::*;

/// The kept vertices lie within `upper`, and no dropped run can come back.
pub fn check_route(
    found: &Shortcut,
    whole: &[Vec<f64>],
    cut: &[Vec<f64>],
    positions: &[f64],
    rules: Rules,
    room: f64,
) {
    let ranks: Vec<usize> =
        found.kept.iter().map(|kept| positions.iter().position(|p| p == kept).unwrap()).collect();
    assert!(ranks.is_sorted_by(|a, b| a < b));
    assert!(rules.trim || (ranks[0], ranks[ranks.len() - 1]) == (0, cut.len() - 1));
    let shortcuts = ranks.windows(2).filter(|pair| pair[1] - pair[0] > 1).count();
    assert!(rules.shortcuts.is_none_or(|most| shortcuts <= most));
    let joined = |extra: &dyn Fn(f64) -> bool| -> Line {
        (0..cut.len())
            .filter(|rank| ranks.contains(rank) || extra(positions[*rank]))
            .map(|rank| cut[rank].clone())
            .collect()
    };
    assert!(plain::is_within(whole, &joined(&|_| false), found.upper + room));
    assert!(
        positions.iter().all(|p| found.kept.contains(p) != found.dropped.iter().any(|run| run.contains(p)))
    );
    for run in &found.dropped {
        let restored = joined(&|position| run.contains(&position));
        assert!(
            found.upper < room || !plain::is_within(whole, &restored, found.upper - room),
            "{run:?} could be kept"
        );
    }
}

pub fn check_rules(rng: &mut Rng, shape: Shape, rounds: usize, all_rules: &[Rules]) {
    for _ in 0..rounds {
        let size = [1, 2, 3, 12, 30, 30, 130][rng.usize(0..7)];
        let line = shape(rng, size);
        let (from, to) = some_range(rng, size);
        let part_line = plain::stretch(&line, from, to);
        let query_size = [1, 2, 3, 8, 20][rng.usize(0..5)];
        let query_line = follower(rng, &part_line, query_size);
        let query_line = with_spikes(rng, query_line);
        let (stored, query) = (curve(&line), curve(&query_line));
        stored.prepare();
        let (side, whole, cut, positions) = if size <= 30 && rng.bool() {
            (Cut::Stored, &query_line, &part_line, plain::positions(from, to))
        } else {
            (Cut::Query, &part_line, &query_line, plain::positions(0.0, (query_size - 1) as f64))
        };
        for &rules in all_rules {
            let truth = plain::distance_by(whole, cut, rules);
            let room = room(truth, &[whole, cut]);
            let mut asked = stored
                .view()
                .subcurve(from..=to)
                .unwrap()
                .shortcut_distance(&query)
                .cut(side)
                .trim(rules.trim);
            asked = rules.shortcuts.map_or(asked, |most| asked.max_shortcuts(most));
            for (method, eps, ratio) in [
                (Method::Auto, 0.0, 1.0),
                (Method::Auto, 0.05, 1.05),
                (Method::Fast, 0.0, 3.0),
                (Method::Fast, 0.5, 3.5),
            ] {
                let found = asked.method(method).eps(eps).run().unwrap();
                assert_brackets((found.lower, found.upper), truth, ratio, room);
                assert!(found.complete);
                check_route(&found, whole, cut, &positions, rules, room);
            }
        }
    }
}

#[test]
fn any_number_of_shortcuts() {
    for_each_shape(|rng, shape| check_rules(rng, shape, 40, &[Rules::default()]));
}

#[test]
fn a_limit_on_shortcuts() {
    for_each_shape(|rng, shape| {
        check_rules(
            rng,
            shape,
            12,
            &[0, 1, 2, 4].map(|most| Rules { shortcuts: Some(most), ..Rules::default() }),
        )
    });
}

/// Long enough for horizons, blocks of stops, and gaps that the quick search gives up on.
#[test]
fn long_curves_with_long_detours() {
    for_each_shape(|rng, shape| {
        let whole = shape(rng, 90);
        let mut cut = follower(rng, &whole, 70);
        let (at, detour) = (rng.usize(1..70), [3, 300][rng.usize(0..2)]);
        cut.splice(at..at, mapped(shape(rng, detour), |c| c + 3.0 * extent(&whole)));
        let found = curve(&whole).view().shortcut_distance(&curve(&cut)).eps(0.0).run().unwrap();
        let (rules, room) = (Rules::default(), room(found.upper, &[&whole, &cut]));
        assert!(
            found.upper <= found.lower + room
                && (found.lower <= room || !plain::within(&whole, &cut, found.lower - room, rules))
        );
        check_route(&found, &whole, &cut, &plain::positions(0.0, (cut.len() - 1) as f64), rules, room);
    });
}

#[test]
fn bursts_of_outliers_go_and_good_points_stay() {
    let rng = &mut Rng::with_seed(1);
    let road = drive(rng, 5000);
    let mut fixes = noisy(rng, &road, 1.0);
    let is_outlier = |vertex: usize| (250..=250 + vertex / 500 % 5).contains(&(vertex % 500));
    (0..5000).filter(|&vertex| is_outlier(vertex)).for_each(|vertex| fixes[vertex][1] += 900.0);
    let found = curve(&road).view().shortcut_distance(&curve(&fixes)).run().unwrap();
    assert!(found.kept.len() > 4930 && !found.kept.iter().any(|&vertex| is_outlier(vertex as usize)));
}

#[test]
fn trimmed_ends() {
    for_each_shape(|rng, shape| {
        check_rules(
            rng,
            shape,
            12,
            &[None, Some(0), Some(1)].map(|shortcuts| Rules { shortcuts, trim: true, anywhere: false }),
        )
    });
}

/// A ship at anchor, or laps of a track with a few outliers. Both keep coming back, so that few stretches bend by twice the leash.
fn returning(rng: &mut Rng, size: usize, has_laps: bool) -> Line {
    let (mut drift, keep, pace) = ([0.0; 2], [0.0, 0.8][rng.usize(0..2)], 0.4 + 0.4 * rng.f64());
    let fix = |step: usize| {
        drift = drift.map(|own: f64| keep * own + gauss(rng, 1.0));
        let (sin, cos) = (pace * step as f64).sin_cos();
        let outlier = if rng.usize(0..size) < 3 { 60.0 } else { 0.0 };
        let place = if has_laps { [20.0 * cos + outlier, 11.0 * sin] } else { [0.0; 2] };
        vec![place[0] + drift[0], place[1] + drift[1]]
    };
    (0..size).map(fix).collect()
}

pub fn check_returning(rng: &mut Rng, size: usize) {
    let has_laps = rng.bool();
    let [whole, mut cut] = [(); 2].map(|()| returning(rng, size, has_laps));
    let whole =
        if rng.bool() { Vec::from_iter(whole.into_iter().filter(|fix| fix[0] < 30.0)) } else { whole };
    (cut[0], cut[size - 1]) = (whole[0].clone(), whole[whole.len() - 1].clone());
    let (stored, query) = (curve(&whole), curve(&cut));
    for shortcuts in [None, Some(rng.usize(1..5))] {
        let rules = Rules { shortcuts, trim: rng.u8(0..4) == 0, anywhere: false };
        let asked = stored.view().shortcut_distance(&query).trim(rules.trim);
        let asked = shortcuts.map_or(asked, |most| asked.max_shortcuts(most));
        for (method, eps, ratio) in
            [(Method::Auto, 0.0, 1.0), (Method::Auto, 0.01, 1.01), (Method::Fast, 0.1, 3.1)]
        {
            let found = asked.method(method).eps(eps).run().unwrap();
            let room = room(found.upper, &[&whole, &cut]);
            assert!(found.complete && found.upper <= ratio * found.lower + room);
            assert!(found.lower <= room || !plain::within(&whole, &cut, found.lower - room, rules));
            check_route(&found, &whole, &cut, &plain::positions(0.0, (size - 1) as f64), rules, room);
        }
    }
}

#[test]
fn ships_at_anchor_and_laps() {
    for_each_shape(|rng, _| check_returning(rng, 130));
}
