//! `Locate::all_within`.

use fastrand::Rng;
use jaywalk::{Curve, Occurrence};

use crate::support::plain::{self, Rules};
use crate::support::shapes::{self, Line, Shape, curve};
use crate::support::*;

fn all(stored: &Curve, query: &Curve, limit: f64, eps: f64) -> Vec<Occurrence> {
    let (_folder, store) = store_of([("a", stored)]);
    store.snapshot().locate(query).either_direction(true).eps(eps).all_within(limit).unwrap()
}

/// How many stretches fit, by taking again and again the one that ends first. `None` where that is a close call.
fn most_that_fit(line: &Line, queries: &[Line], limit: f64) -> Option<usize> {
    let last = (line.len() - 1) as f64;
    let count = |limit: f64| {
        let holds = |from: f64, to: f64| {
            let (part, rules) =
                (plain::stretch(line, from, to), Rules { shortcuts: Some(0), trim: false, anywhere: true });
            queries.iter().any(|query| plain::within(&part, query, limit, rules))
        };
        let next = |&from: &f64| {
            let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
                middle if holds(from, middle) => (low, middle),
                middle => (middle, high),
            };
            holds(from, last).then(|| (0..30).fold((from, last), halve).1)
        };
        std::iter::successors(Some(0.0), next).count() - 1
    };
    Some(count(limit * 0.999)).filter(|&fewer| fewer == count(limit * 1.001))
}

/// A curve that goes back and forth over a shape, and a stretch of it as the query.
pub fn check_occurrences(rng: &mut Rng, shape: Shape, rounds: usize) {
    for _ in 0..rounds {
        let road = shape(rng, 6);
        let mut at = rng.usize(0..6);
        let steps = (0..30).map(|_| {
            at = if at == 0 || (at < 5 && rng.bool()) { at + 1 } else { at - 1 };
            road[at].clone()
        });
        let steps = Vec::from_iter(steps);
        let line = shapes::noisy(rng, &steps, 0.02 * extent(&road));
        let from = 26.0 * rng.f64();
        let to = from + 3.0 * rng.f64();
        let query_line = plain::stretch(&line, from, to);
        let limit = extent(&road) * [0.03, 0.1, 0.3][rng.usize(0..3)];
        let room = room(limit, &[&line]);
        let queries = [query_line.clone(), query_line.iter().rev().cloned().collect()];

        let (_folder, store) = store_of([("a", &curve(&line))]);
        let (snapshot, query) = (store.snapshot(), curve(&query_line));
        let mut counts = Vec::new();
        for directions in [1, 2] {
            let ask = |eps| {
                snapshot.locate(&query).either_direction(directions == 2).eps(eps).all_within(limit).unwrap()
            };
            let (count, mut finds_itself) = (ask(0.0).len(), true);
            for eps in [0.0, 0.01, 2.0] {
                let mut found = ask(eps);
                assert_eq!(found.len(), count);
                for one in &found {
                    let truth = plain::frechet(
                        &plain::stretch(&line, one.from, one.to),
                        &queries[usize::from(one.reversed)],
                    );
                    assert_brackets((one.lower, one.upper), truth, 1.0 + eps, room);
                    assert!(one.upper <= limit);
                }
                finds_itself &= found[0].upper <= room;
                found.sort_by(|a, b| a.from.total_cmp(&b.from).then(a.to.total_cmp(&b.to)));
                assert!(found.is_sorted_by(|a, b| a.to <= b.from));
            }
            // With its ends this far apart, the query cannot fit without the track moving on.
            if plain::gap(&query_line[0], &queries[1][0]) > 2.01 * limit + room {
                let fit =
                    |from, to| most_that_fit(&plain::stretch(&line, from, to), &queries[..directions], limit);
                assert!(fit(0.0, 29.0).is_none_or(|most| most == count));
                assert!(
                    finds_itself || fit(0.0, from).zip(fit(to, 29.0)).is_none_or(|(a, b)| a + 1 + b < count)
                );
            }
            if extent(&query_line) < limit {
                assert!(finds_itself);
            }
            counts.push(count);
        }
        assert!(1 <= counts[0] && (counts[0] <= counts[1] || extent(&query_line) <= 2.0 * limit));
    }
}

#[test]
fn as_many_as_fit_and_the_closest_among_them() {
    for_each_shape(|rng, shape| check_occurrences(rng, shape, 25));
}

#[test]
fn one_pass_is_one_stretch_in_either_direction() {
    let (road, query) = (Curve::planar([[0.0], [100.0]]).unwrap(), Curve::planar([[40.0], [60.0]]).unwrap());
    for (limit, eps) in [(15.0, 0.0), (15.0, 0.01), (10.0, 1.0), (100.0, 0.01)] {
        let found = all(&road, &query, limit, eps);
        let [one] = &found[..] else { panic!("{found:?}") };
        assert!(!one.reversed && one.upper < 1e-9 && (one.from - 0.4).abs() + (one.to - 0.6).abs() < 1e-9);
    }
}

#[test]
fn out_and_back_are_two_stretches() {
    let trip = Curve::planar([[0.0, 0.0], [30.0, 10.0], [0.0, 0.0]]).unwrap();
    let query = Curve::planar([[10.0, 0.0], [0.0, 0.0], [30.0, 10.0]]).unwrap();
    for eps in [0.0, 0.01, 1.0] {
        let mut found = all(&trip, &query, 11.0, eps);
        found.sort_by_key(|one| one.reversed);
        assert!(found.iter().map(|one| one.reversed).eq([false, true]));
        assert!(found[0].to <= found[1].from && (found[0].to - 1.0).abs() < 0.4);
    }
}

#[test]
fn a_tangent_is_one_visit() {
    let trip = Curve::planar([[2.0, 2.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]]).unwrap();
    assert_eq!(all(&trip, &Curve::planar([[1.0, 0.0], [2.0, 1.0]]).unwrap(), 1.0, 0.01).len(), 2);
}

/// Its widest pair of vertices holds neither the first nor the one farthest from that.
#[test]
fn a_query_just_over_twice_the_distance_wide_fits_as_often_as_it_can() {
    let points =
        [[0.0, 4.0], [7.0, 5.0], [5.0, 0.0], [2.0, 8.0], [6.0, 1.0], [0.0, 3.0], [8.0, 6.0], [6.0, 8.0]];
    let (_folder, store) = store_of([("a", &Curve::planar(points).unwrap())]);
    let query = Curve::planar(points.into_iter().take(5)).unwrap();
    assert_eq!(store.snapshot().locate(&query).all_within(4.113).unwrap().len(), 2);
}

/// A track that wavers at the edge of the leash, on its way to the query's end, still gets there.
#[test]
fn a_stretch_does_not_end_at_the_first_touch() {
    let trip = Curve::planar([[0.0], [91.0], [89.0], [100.0]]).unwrap();
    let found = all(&trip, &Curve::planar([[0.0], [100.0]]).unwrap(), 10.0, 0.0);
    assert_eq!((found.len(), found[0].to), (1, 3.0));
    assert!((found[0].upper - 1.0).abs() < 1e-9);
}
