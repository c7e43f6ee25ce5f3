//! Tracks as people have them: two recordings of one way, far-apart dense ones, and many in one city.

use fastrand::Rng;
use jaywalk::{Curve, Cut, Snapshot};

use crate::support::plain::{self, Rules};
use crate::support::shapes::{self, Line, Shape, curve};
use crate::support::*;
use crate::{distance, shortcut};

/// Another recording of a line: at another pace, with stops and noise, and perhaps far to one side.
pub fn companion(rng: &mut Rng, line: &[Vec<f64>]) -> Line {
    let step = line.windows(2).map(|edge| plain::gap(&edge[0], &edge[1])).sum::<f64>() / line.len() as f64;
    let (fine, is_steady, mut copy, mut at) = (shapes::divided(line, 4), rng.bool(), Line::new(), 0);
    while at < fine.len() - 1 {
        copy.push(fine[at].clone());
        at += if is_steady { 4 } else { rng.usize(0..9) };
    }
    copy.push(line[line.len() - 1].clone());
    let (noise, shift) =
        (step * [0.0, 0.1, 0.6][rng.usize(0..3)], step * [0.0, 0.0, 0.0, 6.0][rng.usize(0..4)]);
    shapes::mapped(shapes::noisy(rng, &copy, noise), |c| c + shift)
}

pub fn check_companions(rng: &mut Rng, shape: Shape, sizes: &[usize]) {
    for &size in sizes {
        let line = shape(rng, size);
        let other = companion(rng, &line);
        let mut range = |line: &Line| {
            let [head, tail] = [(); 2].map(|()| if rng.bool() { 0.0 } else { rng.f64() / 2.0 });
            (head, (line.len() - 1) as f64 - tail)
        };
        let ((from, to), (start, end), a, b) = (range(&line), range(&other), curve(&line), curve(&other));
        let (part, other_part) =
            (a.view().subcurve(from..=to).unwrap(), b.view().subcurve(start..=end).unwrap());
        distance::check(
            part,
            &plain::stretch(&line, from, to),
            other_part,
            &plain::stretch(&other, start, end),
        );
    }
}

#[test]
fn two_recordings_of_one_way() {
    for_each_shape(|rng, shape| check_companions(rng, shape, &[30, 120, 420]));
}

/// A divided line, and a copy that first hurries along most of its corners. The later stops lie far behind what has been reached.
pub fn with_false_start(rng: &mut Rng, shape: Shape, corners: usize, pieces: usize) -> (Line, Line) {
    let line = shape(rng, corners);
    let whole = shapes::divided(&line, pieces);
    let cut = shapes::noisy(
        rng,
        &[&line[..corners * 4 / 5], &whole].concat(),
        0.02 * extent(&line) / corners as f64,
    );
    (whole, cut)
}

pub fn check_shortcuts(rng: &mut Rng, shape: Shape, sizes: &[usize]) {
    for &size in sizes {
        let (whole, mut cut) = match rng.u8(0..3) {
            0 => {
                let whole = shape(rng, size);
                let cut = companion(rng, &whole);
                (whole, with_spikes(rng, cut))
            }
            1 => with_false_start(rng, shape, size / 3, 3),
            _ => [(); 2].map(|()| shapes::divided(&shape(rng, 5), size / 4)).into(),
        };
        let last = cut.len() - 1;
        (cut[0], cut[last]) = (whole[0].clone(), whole[whole.len() - 1].clone());
        let rules = Rules {
            shortcuts: [None, None, None, Some(2)][rng.usize(0..4)],
            trim: rng.u8(0..4) == 0,
            anywhere: false,
        };
        let (stored, query) = (curve(&whole), curve(&cut));
        let asked = stored.view().shortcut_distance(&query).trim(rules.trim);
        for eps in [0.0, 0.01, 0.2] {
            let found =
                rules.shortcuts.map_or(asked, |most| asked.max_shortcuts(most)).eps(eps).run().unwrap();
            let room = room(found.upper, &[&whole, &cut]);
            assert!(found.complete && found.upper <= (1.0 + eps) * found.lower + room);
            assert!(found.lower <= room || !plain::within(&whole, &cut, found.lower - room, rules));
            shortcut::check_route(&found, &whole, &cut, &plain::positions(0.0, last as f64), rules, room);
        }
    }
}

#[test]
fn shortcuts_between_dense_tracks() {
    for_each_shape(|rng, shape| check_shortcuts(rng, shape, &[40, 90]));
}

/// A plane line near 60° north, with its unit as `metres`.
fn on_earth(line: &[Vec<f64>], metres: f64) -> Curve {
    Curve::geographic(
        line.iter().map(|vertex| [vertex[0] * metres / 55.8e3, 60.0 + vertex[1] * metres / 111.4e3]),
    )
    .unwrap()
}

/// Shortcuts of many kilometres. Every way of asking must bracket the exact value, for which no leg is straightened at the end.
pub fn check_flights(rng: &mut Rng, rounds: usize, vertices: usize) {
    for metres in [100.0, 3000.0].into_iter().cycle().take(rounds) {
        let road = shapes::drive(rng, vertices);
        let mut other = shapes::noisy(rng, &road, 15.0);
        (other[0], other[vertices - 1]) = (road[0].clone(), road[vertices - 1].clone());
        let (whole, cut) =
            (on_earth(&shapes::divided(&road, 3), metres), on_earth(&shapes::divided(&other, 3), metres));
        let [exact, usual] =
            [0.0, 0.01].map(|eps| whole.view().shortcut_distance(&cut).eps(eps).run().unwrap());
        assert_brackets((usual.lower, usual.upper), exact.upper, 1.01, 1e-4);
        let (_folder, store) = store_of([("a", &whole)]);
        let count = |share: f64| {
            store.snapshot().search(&cut).cut(Cut::Query).names_within(share * exact.upper).unwrap().len()
        };
        assert_eq!([0.7, 0.999_99, 1.000_01, 1.4].map(count), [0, 0, 1, 1]);
    }
}

/// A flight of thousands of kilometres that weaves about its plan, so that its shortcuts pass the plan on one side.
pub fn check_weaving_flight(rng: &mut Rng, fixes: usize) {
    let (start, [east, north]) =
        ([360.0 * rng.f64(), 100.0 * rng.f64() - 50.0], [(); 2].map(|()| 40.0 * rng.f64() - 20.0));
    let (arch, weave, turns) = (4.0 * rng.f64(), 0.3 + rng.f64(), 6.0 + 9.0 * rng.f64());
    let flight = |count: usize, weave: f64| {
        let fix = |share: f64| {
            let aside = (std::f64::consts::PI * share).sin() * (arch + weave * (turns * share).sin());
            [start[0] + east * share + 0.3 * weave, start[1] + north * share + aside]
        };
        Curve::geographic((0..count).map(|rank| fix(rank as f64 / (count - 1) as f64))).unwrap()
    };
    let (plan, flown) = (flight(7, 0.0), flight(fixes, weave));
    let found = plan.view().shortcut_distance(&flown).run().unwrap();
    let kept = plan.view().distance(&flown.view().select(found.kept).unwrap()).run().unwrap();
    assert!(found.complete && found.upper <= 1.0101 * found.lower && kept.lower <= 1.001 * found.upper);
}

#[test]
fn shortcuts_between_flights() {
    check_flights(&mut Rng::with_seed(2), 6, 30);
}

/// Asking about one curve by name reads no footprint.
#[test]
fn footprints_lose_no_match_in_a_city() {
    let rng = &mut Rng::with_seed(1);
    let trips = Vec::from_iter((0..250).map(|_| shapes::city_trip(rng)));
    let names = Vec::from_iter((0..trips.len()).map(|rank| format!("{rank:03}")));
    // At 100 metres to the unit, the edges are long geodesics.
    for metres in [None, Some(1.0), Some(100.0)] {
        let place = |line: &[Vec<f64>]| metres.map_or_else(|| curve(line), |metres| on_earth(line, metres));
        let curves = Vec::from_iter(trips.iter().map(|trip| place(trip)));
        let (_folder, store) = store_of(names.iter().zip(&curves).skip(100));
        let mut batch = store.write();
        names.iter().zip(&curves).take(100).for_each(|(name, curve)| batch.insert(name, curve).unwrap());
        batch.commit().and_then(|()| store.compact()).unwrap();
        let (snapshot, limit, mut others): (Snapshot, f64, usize) =
            (store.snapshot(), 30.0 * metres.unwrap_or(1.0), 0);
        for trip in trips.iter().filter(|trip| trip.len() > 12).take(8) {
            let (short, long) = (place(&trip[3..6]), place(&trip[..12]));
            let (locate, overlap) = (snapshot.locate(&short).either_direction(true), snapshot.overlap(&long));
            let mut located =
                Vec::from_iter(locate.within(limit).unwrap().into_iter().map(|found| found.name));
            let mut shared =
                Vec::from_iter(overlap.within(limit).unwrap().into_iter().map(|found| found.name));
            located.sort();
            shared.sort();
            assert!(
                located.iter().eq(names.iter().filter(|name| !locate
                    .curve(name)
                    .within(limit)
                    .unwrap()
                    .is_empty()))
            );
            assert!(
                shared.iter().eq(names.iter().filter(|name| !overlap
                    .curve(name)
                    .within(limit)
                    .unwrap()
                    .is_empty()))
            );
            others += located.len() + shared.len() - 2;
        }
        assert!(others > 20, "{others}");
    }
}
