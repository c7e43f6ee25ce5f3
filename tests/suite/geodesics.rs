//! Long geographic edges, held against curves in space that sample the geodesics densely.

use fastrand::Rng;
use geographiclib_rs::{Geodesic, InverseGeodesic};
use jaywalk::{Curve, Cut, Matching, Method, Subcurve};

use crate::geographic::{aside, go, somewhere};
use crate::support::*;

type Degrees = [f64; 2];

fn centred(vertex: &[f64]) -> [f64; 3] {
    let (lon, lat, flattening) = (vertex[0].to_radians(), vertex[1].to_radians(), 1.0 / 298.257_223_563);
    let squash = f64::powi(1.0 - flattening, 2);
    let normal = 6_378_137.0 / (1.0 - (1.0 - squash) * lat.sin().powi(2)).sqrt();
    [normal * lat.cos() * lon.cos(), normal * lat.cos() * lon.sin(), normal * squash * lat.sin()]
}

fn course(a: &[f64], b: &[f64]) -> (f64, f64) {
    let (length, bearing, _, _) = Geodesic::wgs84().inverse(a[1], a[0], b[1], b[0]);
    (length, bearing)
}

/// Points so close that their chords are lost beside `distance`.
fn sampled(curve: &Curve, distance: f64) -> Curve {
    let (vertices, step) = (Vec::from_iter(curve.vertices()), (distance * 2e5).sqrt().clamp(1500.0, 4e4));
    let edges = vertices.array_windows().flat_map(|[a, b]| {
        let (length, bearing) = course(a, b);
        let count = (length / step).ceil();
        (1..=count as usize)
            .map(move |rank| centred(&go([a[0], a[1]], bearing, length * rank as f64 / count).0))
    });
    Curve::planar([centred(vertices[0])].into_iter().chain(edges)).unwrap()
}

/// Given roughly what it is.
fn truth(a: &Curve, b: &Curve, roughly: f64) -> f64 {
    sampled(a, roughly).view().distance(&sampled(b, roughly)).eps(1e-5).run().unwrap().upper
}

/// Less than half of what is promised.
fn room(distance: f64) -> f64 {
    4e-4 * distance + 0.09
}

#[track_caller]
fn assert_holds((lower, upper): (f64, f64), truth: f64, eps: f64) {
    assert!(lower - room(truth) <= truth && truth <= upper + room(truth), "{lower}..{upper} misses {truth}");
    assert!(upper <= lower * (1.0 + eps + 1e-9) + 1e-5, "{lower}..{upper} is wider than {eps}");
}

/// A route of long edges, some nearly to the antipodes, and a track that follows it with other vertices. With
/// `bursts`, both also have runs of short edges.
fn flights(rng: &mut Rng, most_edges: usize, bursts: bool) -> [Curve; 2] {
    let length = [3e3, 2e4, 1e5, 3e5, 6e5, 1.9e6, 6e6, 1.99e7][rng.usize(0..8)];
    let across = if rng.usize(0..6) == 0 { 0.0 } else { f64::powf(length, rng.f64()) / 4.0 };
    let (mut route, mut track): (Vec<Degrees>, Vec<Degrees>) = (vec![somewhere(rng)], Vec::new());
    let (shares_ends, is_aligned) = (rng.bool(), rng.usize(0..4) == 0);
    for edge in 0..rng.usize(1..=if length > 2e6 { 2 } else { most_edges }) {
        let (start, bearing) = (route[route.len() - 1], 360.0 * rng.f64());
        let length = length * if edge == 0 { 1.0 } else { rng.f64() };
        let mut shares = Vec::from_iter((0..if is_aligned { 0 } else { rng.usize(0..3) }).map(|_| rng.f64()));
        shares.sort_by(f64::total_cmp);
        // Now and then the track goes back.
        shares.extend(
            (rng.usize(0..5) == 0)
                .then(|| shares.last().map(|last| (last - across / length).max(0.0)))
                .flatten(),
        );
        track.extend(
            [0.0]
                .into_iter()
                .chain(shares)
                .map(|share| aside(start, bearing, share * length, across * (rng.f64() - 0.3))),
        );
        route.push(go(start, bearing, length).0);
        for _ in 0..if bursts && rng.bool() { rng.usize(0..150) } else { 0 } {
            track.push(go(route[route.len() - 1], 360.0 * rng.f64(), across.min(500.0) * rng.f64()).0);
            route.push(go(route[route.len() - 1], bearing + 90.0 * rng.f64(), 30.0).0);
        }
    }
    track.push(route[route.len() - 1]);
    track[0] = if shares_ends { route[0] } else { track[0] };
    [route, track].map(|vertices| Curve::geographic(vertices).unwrap())
}

pub fn cases(seed: u64, count: u64) -> impl Iterator<Item = Rng> {
    let base =
        1000 * (seed + 10 * std::env::var("JAYWALK_SEED").map_or(0, |seed| seed.parse::<u64>().unwrap()));
    (base..base + count).map(|seed| (println!("seed {seed}"), Rng::with_seed(seed)).1)
}

fn point(curve: &Subcurve<'_>, position: f64) -> [f64; 3] {
    centred(curve.select([position]).unwrap().vertices().next().unwrap())
}

/// Walks a matching over the surface.
#[track_caller]
fn check_matching(matching: &Matching, place: impl Fn(usize, f64) -> [f64; 3], upper: f64) {
    let gap = |[a, b]: [[f64; 3]; 2]| (0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt();
    for [from, to] in matching.pairs.array_windows().step_by(1 + matching.pairs.len() / 150) {
        assert!(from[0] <= to[0] && from[1] <= to[1]);
        for share in [0.0, 0.3] {
            let leash = gap([0, 1].map(|side| place(side, from[side] + share * (to[side] - from[side]))));
            assert!(leash <= upper + room(upper), "{leash} > {upper} after {from:?}");
        }
    }
    for side in 0..2 {
        let miss =
            gap([centred(&matching.widest.points[side]), place(side, matching.widest.positions[side])]);
        assert!(miss <= 0.01 * upper + 0.1, "{miss}");
    }
}

#[test]
fn every_way_of_asking_gives_one_distance() {
    check_distances(cases(1, 90));
}

pub fn check_distances(cases: impl Iterator<Item = Rng>) {
    for mut rng in cases {
        let curves = flights(&mut rng, 4, true);
        let (_folder, store) = store_of([("a", &curves[0])]);
        let snapshot = store.snapshot();
        let (mut a, mut b) = (snapshot.curve("a").unwrap(), curves[1].view());
        let is_whole = rng.bool();
        if !is_whole {
            // Stretches whose ends lie inside edges, and near each other.
            b = b.subcurve(0.4 * rng.f64()..=b.range().end() - 0.4 * rng.f64()).unwrap();
            let found = snapshot.locate(b).nearest(1).unwrap().remove(0);
            a = a.subcurve(found.from..=found.to).unwrap();
        }
        let exact = a.distance(b).eps(0.0).run().unwrap();
        let truth = truth(&a.to_curve().unwrap(), &b.to_curve().unwrap(), exact.upper);
        let (under, over) = (exact.lower * (1.0 - 1e-8) - 1e-5, exact.upper * (1.0 + 1e-8) + 1e-5);
        for eps in [0.0, 0.002, 0.01, 0.2, 3.0] {
            let found = a.distance(b).eps(eps).matching(true).run().unwrap();
            assert_holds((found.lower, found.upper), truth, eps);
            assert!(found.complete && found.lower <= over && under <= found.upper, "{exact:?} at {eps}");
            let matching = found.matching.unwrap();
            assert_eq!(
                [matching.pairs[0], matching.pairs[matching.pairs.len() - 1]],
                [[*a.range().start(), *b.range().start()], [*a.range().end(), *b.range().end()]]
            );
            check_matching(&matching, |side, position| point([&a, &b][side], position), found.upper);
        }
        for factor in [1.0, 1.001, 1.03, 3.0] {
            for (limit, is_within) in
                [(over * factor, true), (under / factor, false)].into_iter().filter(|(limit, _)| *limit > 0.0)
            {
                assert_eq!(
                    (a.within(b, limit).unwrap(), b.within(a, limit).unwrap()),
                    (is_within, is_within),
                    "{limit}, {exact:?}"
                );
                assert!(
                    !is_whole || snapshot.search(b).within(limit).unwrap().len() == usize::from(is_within)
                );
            }
        }
        assert!(a.distance(a).eps(0.0).run().unwrap().upper < 1e-5);
    }
}

#[test]
fn a_stretch_is_found_along_long_edges() {
    check_stretches(cases(2, 60));
}

pub fn check_stretches(cases: impl Iterator<Item = Rng>) {
    for mut rng in cases {
        let [route, track] = flights(&mut rng, 4, true);
        let mut ends = [(); 2].map(|()| rng.f64() * (track.vertex_count() - 1) as f64);
        ends.sort_by(f64::total_cmp);
        // A short query often has no long edge of its own.
        ends[1] = if rng.bool() { ends[1] } else { ends[1].min(ends[0] + 10f64.powf(5.0 * rng.f64() - 4.0)) };
        let query = track.view().subcurve(ends[0]..=ends[1]).unwrap();
        let (_folder, store) = store_of([("route", &route)]);
        let snapshot = store.snapshot();
        let exact = snapshot.locate(query).eps(0.0).nearest(1).unwrap().remove(0);
        let (_folder, dense) = store_of([("route", &sampled(&route, exact.upper))]);
        let copy = query.to_curve().unwrap();
        let best =
            dense.snapshot().locate(&sampled(&copy, exact.upper)).eps(1e-5).nearest(1).unwrap()[0].upper;
        let (under, over) = (exact.lower * (1.0 - 1e-8) - 1e-5, exact.upper * (1.0 + 1e-8) + 1e-5);
        for eps in [0.0, 0.01, 0.5] {
            let locate = snapshot.locate(query).eps(eps);
            let all = locate.all_within(over * 1.01).unwrap().remove(0);
            for found in [locate.nearest(1).unwrap().remove(0), locate.within(over).unwrap().remove(0), all] {
                assert_holds((found.lower, found.upper), best, eps.max(0.011));
                assert!(under <= found.upper);
                let own = truth(
                    &route.view().subcurve(found.from..=found.to).unwrap().to_curve().unwrap(),
                    &copy,
                    found.upper,
                );
                assert!(own <= found.upper + room(own), "{own}: {found:?}");
            }
            assert!(
                under < 0.0
                    || locate.within(under).unwrap().len() + locate.all_within(under).unwrap().len() == 0
            );
        }
    }
}

#[test]
fn shortcuts_are_found_where_a_geodesic_can_leave_the_leash_and_come_back() {
    let mut wide = 0;
    for mut rng in cases(7, 60) {
        let mut anywhere = |count: usize| {
            Vec::from_iter(
                (0..count).map(|_| [360.0 * rng.f64() - 180.0, (2.0 * rng.f64() - 1.0).asin().to_degrees()]),
            )
        };
        let (whole, between) = (anywhere(4), anywhere(2));
        let cut = Curve::geographic([whole[0], between[0], between[1], whole[3]]).unwrap();
        let whole = Curve::geographic(whole).unwrap();
        let routes = [&[0.0, 3.0][..], &[0.0, 1.0, 3.0], &[0.0, 2.0, 3.0], &[0.0, 1.0, 2.0, 3.0]];
        let distance = |kept: &[f64]| {
            whole
                .view()
                .distance(&cut.view().select(kept.iter().copied()).unwrap())
                .eps(0.001)
                .run()
                .unwrap()
                .upper
        };
        let best = routes.map(distance).into_iter().fold(f64::MAX, f64::min);
        let asked = whole.view().shortcut_distance(&cut).eps(0.001);
        let found = if rng.bool() { asked } else { asked.max_shortcuts(1) }.run().unwrap();
        assert!(found.lower <= best + room(best), "{best}: {found:?}");
        assert!(distance(&found.kept) <= 1.002 * found.upper, "{found:?}");
        wide += usize::from(best > 9e6);
    }
    assert!(wide > 10);
    // By the ends of runs alone, this would be 10,580 km.
    let whole =
        Curve::geographic([[22.0, -11.0], [-58.0, 25.0], [111.0, 54.0], [-84.0, -32.0], [-127.0, -5.0]])
            .unwrap();
    let cut = Curve::geographic([[22.0, -11.0], [27.0, -33.0], [156.0, 29.0], [-127.0, -5.0]]).unwrap();
    assert!(whole.view().shortcut_distance(&cut).run().unwrap().lower < 9.07e6);
}

#[test]
fn shortcuts_and_simplifications_follow_geodesics() {
    let mut dropped = 0;
    // In the last case, only a gate far back has an affordable way across the antipodes.
    for mut rng in cases(3, 40).chain([Rng::with_seed(133_028)]) {
        let [route, track] = flights(&mut rng, 2, false);
        let mut fixes = Vec::from_iter(track.vertices().take(5).map(|vertex| [vertex[0], vertex[1]]));
        let last = route.vertices().next_back().map(|vertex| [vertex[0], vertex[1]]);
        fixes.extend(last);
        fixes.insert(rng.usize(1..fixes.len()), [[0.0, 0.0], go(fixes[0], 10.0, 5e4).0][rng.usize(0..2)]);
        let noisy = Curve::geographic(fixes.clone()).unwrap();
        let select = |kept: &[f64]| noisy.view().select(kept.iter().copied()).unwrap();
        let subsets = (0..1 << (fixes.len() - 2)).map(|bits: usize| {
            let bits = bits << 1 | 1 | 1 << (fixes.len() - 1);
            select(&Vec::from_iter(
                (0..fixes.len()).filter(|stop| bits >> stop & 1 == 1).map(|stop| stop as f64),
            ))
        });
        // The plain distance has been held against the samples.
        let best = subsets
            .map(|cut| route.view().distance(&cut).eps(0.001).run().unwrap().upper)
            .fold(f64::MAX, f64::min);
        for (method, eps, ratio) in
            [(Method::Auto, 0.002, 0.002), (Method::Auto, 0.1, 0.1), (Method::Fast, 0.5, 2.5)]
        {
            let found =
                route.view().shortcut_distance(&noisy).method(method).eps(eps).matching(true).run().unwrap();
            assert!(
                found.complete && found.lower <= best + room(best),
                "{best}: {:?}",
                (found.lower, found.upper)
            );
            let cleaned = select(&found.kept);
            let own = truth(&route, &cleaned, found.upper);
            assert_holds((found.lower, found.upper), own.max(found.lower), ratio);
            let rank = |position: f64| {
                let next = found.kept.partition_point(|&kept| kept < position).max(1);
                (next - 1) as f64
                    + (position - found.kept[next - 1]) / (found.kept[next] - found.kept[next - 1])
            };
            let place = |side, position| {
                if side == 0 {
                    point(&route.view(), position)
                } else {
                    point(&cleaned.view(), rank(position))
                }
            };
            check_matching(found.matching.as_ref().unwrap(), place, found.upper);
            dropped += found.dropped.len();
        }
        let asked = route.view().shortcut_distance(&noisy);
        let limit = best + room(best);
        let cleaned = asked.within(limit).unwrap().unwrap();
        assert!(truth(&route, &select(&cleaned.kept), limit) <= limit + room(limit));
        assert!(best < 1.0 || asked.within(best * 0.998 - 0.2).unwrap().is_none());
        let all = route.view().distance(&noisy).eps(0.0).run().unwrap().upper;
        assert_eq!(asked.within(all).unwrap().unwrap().dropped, []);
        let (_folder, store) = store_of([("noisy", &noisy), ("route", &route)]);
        let snapshot = store.snapshot();
        for (query, cut, name) in [(&route, Cut::Stored, "noisy"), (&noisy, Cut::Query, "route")] {
            let search = snapshot.search(query).prefix(name).cut(cut);
            assert!(search.names_within(best + room(best)).unwrap() == [name]);
            assert!(best < 1.0 || search.names_within(best * 0.998 - 0.2).unwrap().is_empty());
        }

        for count in [2, 3, fixes.len() - 1] {
            let simple = noisy.view().simplify().vertices(count).unwrap();
            let prices = simple.kept.array_windows().map(|&[from, to]| {
                let part = noisy.view().subcurve(from..=to).unwrap().to_curve().unwrap();
                truth(&part, &select(&[from, to]), simple.distance)
            });
            // Along a long leg, anything under 0.1 m is reported as about that.
            let price = prices.fold(0.0, f64::max);
            assert_holds(
                (simple.distance / 1.01, simple.distance),
                price.max(simple.distance.min(0.1)),
                0.01,
            );
        }
    }
    assert!(dropped > 90);
}

/// The middle of each edge lies far outside the box of its ends.
#[test]
fn a_search_by_boxes_allows_for_the_bulge() {
    for ends in [[[-30.0, 0.0], [30.0, 0.0]], [[0.0, 80.0], [180.0, 80.0]], [[170.0, -50.0], [-140.0, -50.0]]]
    {
        let direct = Curve::geographic(ends).unwrap();
        let along = direct.view().select((0..=40).map(|step| f64::from(step) / 40.0)).unwrap();
        let spike = Curve::geographic([ends[0], go(ends[0], 30.0, 900.0).0, ends[1]]).unwrap();
        let (_folder, store) = store_of([("along", &along), ("direct", &direct), ("spike", &spike)]);
        let snapshot = store.snapshot();
        for query in [&along, &direct] {
            assert_eq!(snapshot.search(query).within(0.2).unwrap().len(), 2);
            assert_eq!(snapshot.search(query).cut(Cut::Stored).names_within(0.2).unwrap().len(), 3);
            assert_eq!(
                snapshot.locate(query.view().subcurve(0.4..=0.6).unwrap()).within(0.2).unwrap().len(),
                2
            );
        }
        assert_eq!(snapshot.search(&spike).cut(Cut::Query).names_within(0.2).unwrap().len(), 3);
    }
}

#[test]
fn far_apart_vertices_take_no_more_room_than_near_ones() {
    let rng = &mut Rng::with_seed(4);
    let far = Vec::from_iter((0..2000).map(|_| [360.0 * rng.f64(), 170.0 * rng.f64() - 85.0]));
    let curve = Curve::geographic(far.clone()).unwrap();
    let (_folder, store) = store_of([("far", &curve)]);
    assert!(store.snapshot().info().bytes < 46 * 2000);
    assert!(curve.view().distance(&curve).eps(0.0).run().unwrap().upper < 1e-5);
    assert!(curve.view().shortcut_distance(&curve).run().unwrap().dropped.is_empty());
}

/// The chord of the first edge is 60 m down, so that by chords the last edge is always the closer.
#[test]
fn a_long_edge_competes_with_short_ones_by_its_geodesic() {
    let curve = Curve::geographic([[0.0, 0.0], [0.5, 0.0], [0.25, 0.0003], [0.2501, 0.0003]]).unwrap();
    let (_folder, store) = store_of([("a", &curve)]);
    let snapshot = store.snapshot();
    for (latitude, position) in [(0.0001, 0.5), (0.0002, 2.0)] {
        let query = Curve::geographic([[0.25, latitude]]).unwrap();
        let found = snapshot.locate(&query).eps(0.0).nearest(1).unwrap().remove(0);
        assert!((found.upper - 11.057).abs() < 0.01 && (found.from - position).abs() < 1e-3, "{found:?}");
    }
}

#[test]
fn of_two_shortest_ways_all_take_the_same() {
    for (longitude, excess) in [-170.0, -170.3]
        .into_iter()
        .flat_map(|lon| [0.0, 1e-14, -1e-13, 1e-12, -1e-12, 1e-9].map(|excess| (lon, excess)))
    {
        let curve = Curve::geographic([[10.0, 20.0], [longitude, excess - 20.0]]).unwrap();
        let middle = curve.view().subcurve(0.499..=0.501).unwrap();
        let (copy, (_folder, store)) = (middle.to_curve().unwrap(), store_of([("a", &curve)]));
        assert!(
            middle.within(&copy, 0.1).unwrap()
                && store.snapshot().locate(&copy).within(0.1).unwrap().len() == 1
        );
    }
}

/// The legs stay about equally long, which is what keeps this from taking quadratic time.
#[test]
fn vertices_on_one_geodesic_are_thinned_evenly() {
    let flight = Curve::geographic([[-74.0, 40.7], [-70.0, 42.0]]).unwrap();
    let along = flight.view().select((0..=300).map(|step| f64::from(step) / 300.0)).unwrap();
    let simple = along.view().simplify().vertices(11).unwrap();
    assert!(simple.distance < 0.1 && simple.kept.is_sorted_by(|a, b| b - a < 70.0), "{simple:?}");
    let repeated = flight.view().select([0.0, 0.0, 1.0, 1.0]).unwrap();
    assert_eq!(repeated.view().simplify().tolerance(0.0).unwrap().kept, [0.0, 3.0]);
}

/// From the far side of the Earth, a chord is nearer than its ends, and its geodesic farther.
#[test]
fn nothing_goes_through_the_earth() {
    let far = Curve::geographic([[-95.0, 0.0]]).unwrap();
    let (_folder, store) = store_of([("a", &Curve::geographic([[0.0, 0.0], [170.0, 0.0]]).unwrap())]);
    let count = |limit: f64| store.snapshot().locate(&far).within(limit).unwrap().len();
    assert_eq!([9.3e6, 9.5e6].map(count), [0, 1]);
    let cut = Curve::geographic([[0.0, 0.0], [85.0, 10.0], [170.0, 0.0]]).unwrap();
    assert!(far.view().shortcut_distance(&cut).run().unwrap().upper > 1.27e7);
}
