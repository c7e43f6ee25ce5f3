//! Shared stretches.

use fastrand::Rng;
use jaywalk::{Curve, Shared};
use serde_json::json;

use crate::search::backwards;
use crate::support::plain::{self, Rules};
use crate::support::shapes::{Line, Shape, curve};
use crate::support::*;

fn length(line: &[Vec<f64>]) -> f64 {
    line.windows(2).map(|edge| plain::gap(&edge[0], &edge[1])).sum()
}

/// The longest shared stretch whose ends are among some places on each edge.
fn longest(stored: &Line, query: &Line, limit: f64) -> Option<f64> {
    let stops = Vec::from_iter((0..=6 * (query.len() - 1)).map(|step| step as f64 / 6.0));
    let (mut end, mut best) = (0, None::<f64>);
    for start in 0..stops.len() {
        end = end.max(start);
        while let Some(part) = stops.get(end).map(|&to| plain::stretch(query, stops[start], to))
            && plain::within(stored, &part, limit, Rules { shortcuts: Some(0), trim: false, anywhere: true })
        {
            (best, end) = (Some(length(&part).max(best.unwrap_or(0.0))), end + 1);
        }
    }
    best
}

/// Returns the number of cases with several stretches.
pub fn check_overlap(rng: &mut Rng, shape: Shape, rounds: usize) -> usize {
    let mut several = 0;
    for round in 0..rounds {
        let stored = shape(rng, [1, 2, 12, 40, 40][round % 5]);
        let piece = |rng: &mut Rng| {
            let ((from, to), size) = (some_range(rng, stored.len()), rng.usize(1..9));
            let line = follower(rng, &plain::stretch(&stored, from, to), size);
            if rng.u8(0..4) == 0 { backwards(&line) } else { line }
        };
        let whole = [piece(rng), shape(rng, 2), piece(rng), piece(rng)].concat();
        let (from, to) = some_range(rng, whole.len());
        let (query, either) = (plain::stretch(&whole, from, to), rng.bool());
        let (limit, room) = (
            extent(&whole) * [1e-3, 0.02, 0.3][rng.usize(0..3)],
            100.0 * room(extent(&whole), &[&stored, &whole]),
        );
        let ((_folder, store), whole_curve) = (store_of([("s", &curve(&stored))]), curve(&whole));
        let snapshot = store.snapshot();
        let asked = snapshot
            .overlap(whole_curve.view().subcurve(from..=to).unwrap())
            .either_direction(either)
            .min_length(0.0);
        let all = asked.all_within(limit).unwrap();
        assert_eq!(
            all.iter().filter(|one| asked.within(limit).unwrap() == [(*one).clone()]).count(),
            all.len().min(1)
        );

        let directions = [query.clone(), backwards(&query)].into_iter().take(1 + usize::from(either));
        let best = directions
            .filter_map(|query| longest(&stored, &query, (limit - room).max(0.0)))
            .reduce(f64::max)
            .unwrap_or(0.0);
        let found = all.first().map_or(0.0, |one| one.length);
        assert!(found >= best - limit.max(0.01 * best) - room, "{found} for {best}");
        for (rank, one) in all.iter().enumerate() {
            let part = plain::stretch(&whole, one.query_from, one.query_to);
            assert!(
                from <= one.query_from && one.query_to <= to && (length(&part) - one.length).abs() <= room
            );
            let part = if one.reversed { backwards(&part) } else { part };
            assert!(
                plain::is_within(&plain::stretch(&stored, one.from, one.to), &part, limit + room),
                "{one:?}"
            );
            let is_apart = |other: &Shared| {
                let (from, to) = (one.query_from.max(other.query_from), one.query_to.min(other.query_to));
                from >= to || length(&plain::stretch(&whole, from, to)) <= room
            };
            assert!(
                all[..rank].iter().all(|other| other.length >= one.length && is_apart(other))
                    && (either || !one.reversed)
            );
        }
        several += usize::from(all.len() > 1);
    }
    several
}

#[test]
fn the_longest_shared_stretch_is_found() {
    let mut several = 0;
    for_each_shape(|rng, shape| several += check_overlap(rng, shape, 40));
    assert!(several > 50, "{several}");
}

#[test]
fn long_edges_share_their_geodesics() {
    let flight = Curve::geographic([[170.0, 60.0], [-170.0, 60.0]]).unwrap();
    let middle = flight.view().select([0.25, 0.5]).unwrap();
    let joining =
        Curve::geographic([[170.0, 50.0]].into_iter().chain(middle.vertices().map(|at| [at[0], at[1]])))
            .unwrap();
    let parallel = Curve::geographic((0..=2000).map(|step| [170.0 + f64::from(step) / 100.0, 60.0])).unwrap();
    let (_folder, store) = store_of([("joining", &joining), ("parallel", &parallel)]);
    let found = store.snapshot().overlap(&flight).min_length(5000.0).within(50.0).unwrap();
    let [Shared { name, from, to, query_from, query_to, length, .. }] = &found[..] else {
        panic!("{found:?}")
    };
    let errors = [from - 1.0, to - 2.0, query_from - 0.25, query_to - 0.5, length / 277_900.0 - 1.0];
    assert!(name == "joining" && errors.iter().all(|error| error.abs() < 0.01), "{found:?}");
}

#[test]
fn the_command_and_batch_give_stretches() {
    let shell = Shell::new();
    shell.write(
        "t.csv",
        "id,x,y,time\nalong,40,90,1e9\nalong,40,0,2e9\nalong,90,0,3e9\nacross,20,-50,\nacross,20,50,\n",
    );
    shell.ok("import s t.csv");
    let query = "'LINESTRING(0 0, 100 0)'";
    let found = shell.json(&format!("overlap s {query} --within 1 --plot o.svg"))["matches"].take();
    assert_eq!(
        (found.as_array().unwrap().len(), &found[0]["curve"], &found[0]["to"]),
        (1, &json!("along"), &json!(2))
    );
    assert!((51.0..=52.0).contains(&found[0]["length"].as_f64().unwrap()) && found[0]["to_time"].is_string());
    assert!(std::fs::read_to_string(shell.path("o.svg")).unwrap().contains("1 match, sharing"));
    assert_eq!(shell.ok(&format!("overlap s {query} --within 1 --min-length 1")).lines().count(), 2);

    let request = json!({"op": "overlap", "query": [[0, 0], [100, 0]], "within": 1, "min_length": 1, "after": "2020-01-01"});
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&shell.feed("batch s", format!("{request}\n")).out)
            .unwrap()["matches"],
        found
    );
    shell.fails(&format!("overlap s {query} --within 1 --curve alng"), 1, "did you mean \"along\"");
}

#[test]
fn a_distance_of_nothing_finds_edges_in_common_and_no_more() {
    let line = |points: &[[f64; 2]]| Curve::planar(points.iter().copied()).unwrap();
    let (_folder, store) = store_of([("road", &line(&[[0.0, 0.0], [10.0, 0.0]]))]);
    let lengths = |query: &[[f64; 2]], limit: f64| {
        let found = store.snapshot().overlap(&line(query)).all_within(limit).unwrap();
        Vec::from_iter(found.iter().map(|one| one.length.round()))
    };
    for limit in [0.0, 1e-6] {
        assert_eq!(lengths(&[[10.0, 0.0], [0.0, 0.0]], limit), [0.0; 0]);
        assert_eq!(lengths(&[[5.0, -5.0], [5.0, 5.0]], limit), [0.0; 0]);
        assert_eq!(lengths(&[[3.0, 0.0], [10.0, 0.0], [0.0, 0.0]], limit), [7.0]);
    }
}

#[test]
fn batch_refuses_a_prefix_beside_a_curve() {
    let shell = crate::command::stocked();
    for op in ["overlap", "locate"] {
        let request = json!({"op": op, "query": [[0, 0]], "within": 1, "curve": "road", "prefix": "x"});
        assert!(shell.feed("batch s", format!("{request}\n")).out.contains("not both"));
    }
}

#[test]
fn a_point_at_the_origin_shares_nothing_with_the_way_to_an_outlier() {
    let (_folder, store) = store_of([("a", &Curve::planar([[0.0; 2]; 2]).unwrap())]);
    let query = Curve::planar([[0.0, 0.0], [1e29, 0.0]]).unwrap();
    assert_eq!(store.snapshot().overlap(&query).min_length(0.01).within(0.0).unwrap().len(), 0);
}
