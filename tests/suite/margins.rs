//! Cases that fail if one allowance for rounding or for an error is left out.

use fastrand::Rng;
use jaywalk::{Curve, Cut, Method};

use crate::support::shapes::{self, Line, curve};
use crate::support::*;

fn moved(line: &[Vec<f64>], length: f64, angle: f64) -> Line {
    line.iter()
        .map(|vertex| vec![vertex[0] + length * angle.cos(), vertex[1] + length * angle.sin()])
        .collect()
}

/// Far from the origin, where a coordinate's last bit is a millionth of the distances asked about.
fn far(rng: &mut Rng, vertices: usize) -> Line {
    shapes::mapped(shapes::drive(rng, vertices), |c| c + 9e6)
}

/// A moved copy is as far away as it was moved, at every vertex.
#[test]
fn a_tie_counts_as_within_on_every_path() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..60 {
        let line = far(rng, 12);
        let (_folder, store) = store_of([("a", &curve(&line))]);
        let (snapshot, query) = (store.snapshot(), curve(&moved(&line, 1e-3, 7.0 * rng.f64())));
        let (stored, search) = (snapshot.curve("a").unwrap(), snapshot.search(&query));
        assert!(stored.within(&query, 1e-3).unwrap());
        assert!(
            [search, search.cut(Cut::Query)].iter().all(|search| search.within(1e-3).unwrap().len() == 1)
        );
        assert_eq!(stored.shortcut_distance(&query).eps(0.0).run().unwrap().dropped, []);

        let angle = (line[1][1] - line[0][1]).atan2(line[1][0] - line[0][0]) + std::f64::consts::FRAC_PI_2;
        let beside = curve(&moved(&plain::stretch(&line, 0.2, 0.7), 1e-3, angle));
        let locate = snapshot.locate(&beside);
        assert_eq!([locate.within(1e-3).unwrap().len(), locate.all_within(1e-3).unwrap().len()], [1, 1]);
    }
}

/// Where the ends are the widest moment, the first probe is the distance itself, and must end the search.
#[test]
fn a_witness_is_accepted_as_the_answer() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..60 {
        let line = far(rng, 5);
        // With equal vertices a greedy walk settles it, and with others the free space.
        let copy = moved(&shapes::divided(&line, 1 + round % 3), 1e-3, 7.0 * rng.f64());
        let (stored, query) = (curve(&shapes::divided(&line, 1 + round % 2)), curve(&copy));
        let found = stored.view().distance(&query).eps(0.0).run().unwrap();
        let cut = stored.view().shortcut_distance(&query).eps(0.0).run().unwrap();
        let (_folder, store) = store_of([("a", &stored)]);
        let part = curve(&plain::stretch(&line, 0.3, 3.6));
        let located = store.snapshot().locate(&part).eps(0.0).nearest(1).unwrap().remove(0);
        assert!(
            found.upper < 1e-3 + 1e-8 && cut.upper < 1e-3 + 1e-8 && located.upper < 1e-8,
            "{found:?} {cut:?} {located:?}"
        );
    }
}

/// Beside a straight line every vertex ties, and rounding puts some just beyond the ends' distance.
#[test]
fn rounding_alone_drops_no_vertex() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..30 {
        let line = far(rng, 2);
        let angle = (line[1][1] - line[0][1]).atan2(line[1][0] - line[0][0]) + std::f64::consts::FRAC_PI_2;
        let beside = shapes::divided(&moved(&line, 1e-3, angle), 7);
        let mut spiked = beside.clone();
        spiked.insert(3, moved(&line, 50.0, angle).remove(0));
        for (whole, cut, dropped) in [(line.clone(), &beside, 0), (shapes::divided(&line, 5), &spiked, 1)] {
            let found = curve(&whole).view().shortcut_distance(&curve(cut)).eps(0.0).run().unwrap();
            assert!(found.kept.len() + dropped == cut.len() && found.upper < 1e-3 + 1e-8, "{found:?}");
        }
        // Around a corner no shortcut will do, so the decisions have to accept the tie.
        let corner = [line.clone(), vec![moved(&line, 9.0, angle).remove(1)]].concat();
        let (whole, cut) = (curve(&shapes::divided(&corner, 5)), curve(&shapes::divided(&corner, 7)));
        let found = whole.view().shortcut_distance(&cut).eps(0.0).run().unwrap();
        assert!(found.upper < 1e-8 && found.dropped.is_empty(), "{found:?}");
        assert!(whole.view().distance(&cut).eps(0.0).run().unwrap().upper < 1e-8);
    }
}

/// Merging stops loses the tip of a spike, so a refusal says less than it seems to.
#[test]
fn merged_stops_do_not_raise_the_lower_bound() {
    let rng = &mut Rng::with_seed(6);
    let whole = Curve::planar([[0.0], [100.0], [0.0]]).unwrap();
    for _ in 0..200 {
        let gap = 20.0 * rng.f64();
        let cut = curve(&shapes::divided(&[vec![0.0], vec![100.0 - gap], vec![0.0]], 300));
        let found = whole.view().shortcut_distance(&cut).method(Method::Fast).eps(0.0).run().unwrap();
        assert_brackets((found.lower, found.upper), gap, 3.0, 1e-7);
    }
}

/// It also hides small bumps, which stay on the route.
#[test]
fn merged_stops_do_not_lower_the_upper_bound() {
    let rng = &mut Rng::with_seed(7);
    let arc =
        |step: u32, radius: f64| <[f64; 2]>::from((f64::from(step) / 200.0).sin_cos()).map(|c| c * radius);
    let whole = Curve::planar((0..=100).map(|step| arc(10 * step, 100.0))).unwrap();
    for _ in 0..20 {
        let bump = 2.0 * rng.f64();
        let height = |step: u32| {
            if step.is_multiple_of(1000) {
                0.0
            } else if step % 201 == 100 {
                10.0 + bump
            } else {
                10.0
            }
        };
        let cut = Curve::planar((0..=1000).map(|step| arc(step, 100.0 + height(step)))).unwrap();
        let found = whole.view().shortcut_distance(&cut).max_shortcuts(1).run().unwrap();
        assert!(whole.view().within(&cut.view().select(found.kept).unwrap(), found.upper + 1e-9).unwrap());
    }
}

#[test]
fn curves_that_differ_by_rounding_go_by_name() {
    let rng = &mut Rng::with_seed(3);
    let line = far(rng, 4);
    let copies = Vec::from_iter(
        (10..50).map(|rank| (format!("t{rank}"), curve(&moved(&line, 1e-3, 7.0 * rng.f64())))),
    );
    let (_folder, store) = store_of(copies.iter().map(|(name, copy)| (name, copy)));
    let found = store.snapshot().search(&curve(&line)).nearest(4).unwrap();
    assert!(found.iter().map(|one| &one.name).eq(["t10", "t11", "t12", "t13"]));
}

/// Its distance from a good vertex is rounded by more than the whole leash.
#[test]
fn an_outlier_of_any_size_is_dropped() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..40 {
        let line = shapes::drive(rng, 9);
        let mut fixes = line.clone();
        fixes.insert(5, vec![1e18 * rng.f64(), 1e18 * rng.f64()]);
        let found = curve(&line).view().shortcut_distance(&curve(&fixes)).run().unwrap();
        assert_eq!((found.dropped, found.upper), (vec![5.0..=5.0], 0.0));
    }
}

#[test]
fn the_resolution_covers_the_largest_coordinate() {
    // The ends of the curve, and of its one large node, are at the origin.
    let bump = Curve::planar((0..=64).map(|step| [if step == 20 { 1e6 } else { 0.0 }, 0.0])).unwrap();
    bump.prepare();
    assert!((1e-6..4e-6).contains(&bump.view().resolution()));
}

/// Stops that lie close together are merged for a decision, which costs both bounds their error.
pub fn check_dense_cuts(rng: &mut Rng, shape: shapes::Shape, rounds: usize) {
    for _ in 0..rounds {
        let whole = shape(rng, 5);
        let corners = shapes::noisy(rng, &whole, 0.1 * extent(&whole));
        let mut cut = shapes::divided(&corners, 12);
        (cut[0], cut[48]) = (whole[0].clone(), whole[4].clone());
        let (stored, query) = (curve(&whole), curve(&cut));
        for most in [1, 48] {
            let found = stored.view().shortcut_distance(&query).max_shortcuts(most).eps(0.0).run().unwrap();
            let (rules, room) = (
                plain::Rules { shortcuts: (most == 1).then_some(1), ..Default::default() },
                room(found.upper, &[&whole, &cut]),
            );
            assert!(plain::within(&whole, &cut, found.upper + room, rules));
            assert!(found.lower <= room || !plain::within(&whole, &cut, found.lower - room, rules));
            let fast = stored
                .view()
                .shortcut_distance(&query)
                .max_shortcuts(most)
                .method(Method::Fast)
                .eps(0.0)
                .run()
                .unwrap();
            assert_brackets((fast.lower, fast.upper), found.upper, 3.0, room);
        }
    }
}

#[test]
fn dense_cuts() {
    for_each_shape(|rng, shape| check_dense_cuts(rng, shape, 4));
}
