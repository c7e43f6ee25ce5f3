use fastrand::Rng;
use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};
use jaywalk::formats::Plot;
use jaywalk::{Curve, Cut, Error, Indices, Method, Time};

use crate::support::*;

/// The point and the bearing after `metres` along a geodesic.
pub fn go([lon, lat]: [f64; 2], bearing: f64, metres: f64) -> ([f64; 2], f64) {
    let (lat, lon, bearing): (f64, f64, f64) = Geodesic::wgs84().direct(lat, lon, bearing, metres);
    ([lon, lat], bearing)
}

pub fn aside(start: [f64; 2], bearing: f64, along: f64, across: f64) -> [f64; 2] {
    let (foot, bearing) = go(start, bearing, along);
    go(foot, bearing + 90.0, across).0
}

/// Often at a pole or on the antimeridian.
pub fn somewhere(rng: &mut Rng) -> [f64; 2] {
    [
        [360.0 * rng.f64() - 180.0, 179.99, -539.99][rng.usize(0..3)],
        [180.0 * rng.f64() - 90.0, 89.99, -90.0][rng.usize(0..3)],
    ]
}

#[track_caller]
fn assert_metres(found: f64, truth: f64) {
    assert!((found - truth).abs() <= 1e-3 * truth + 0.1, "{found} m is not {truth} m");
}

#[test]
fn distances_are_geodesic() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..150 {
        let (start, bearing, length) = (somewhere(rng), 360.0 * rng.f64(), 10f64.powf(3.0 + 3.0 * rng.f64()));
        let across = if rng.bool() { 0.0 } else { (length / 2.0).powf(rng.f64()) };
        let end = go(start, bearing, length).0;
        let (direct, detour) = (
            Curve::geographic([start, end]).unwrap(),
            Curve::geographic([start, aside(start, bearing, 0.4 * length, across), end]).unwrap(),
        );
        let (_folder, store) = store_of([("direct", &direct), ("detour", &detour)]);
        let snapshot = store.snapshot();
        let (stored_direct, stored_detour) =
            (snapshot.curve("direct").unwrap(), snapshot.curve("detour").unwrap());
        assert_eq!(stored_detour.to_curve().unwrap(), detour);

        assert_metres(stored_direct.distance(&detour).eps(0.0).run().unwrap().upper, across);
        let simplified = stored_detour.simplify().vertices(2).unwrap().distance;
        assert!(across * 0.999 - 0.1 <= simplified && simplified <= across * 1.011 + 0.1);
        let spine = stored_detour.distance(&direct).method(Method::Spine).run().unwrap();
        assert!(spine.lower <= across * 1.001 + 0.1 && across <= spine.upper * 1.001 + 0.1);

        let apex = detour.view().select([1.0]).unwrap();
        let found = snapshot.locate(&apex).curve("direct").eps(0.0).nearest(1).unwrap().remove(0);
        assert_metres(found.upper, across);
        assert!((found.from - 0.4).abs() < 2e-3);
        let foot = stored_direct.select([0.4]).unwrap().vertices().next().unwrap().to_vec();
        let apex = apex.vertices().next().unwrap();
        assert_metres(Geodesic::wgs84().inverse(foot[1], foot[0], apex[1], apex[0]), across);
    }
}

#[test]
fn long_shortcuts_follow_the_surface() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..12 {
        let (start, bearing) = (somewhere(rng), 360.0 * rng.f64());
        let at = |km: f64, across: f64| aside(start, bearing, 1e3 * km, across);
        let road =
            Curve::geographic([at(0.0, 0.0), at(1.0, 0.0), at(60.0, 3.0), at(120.0, 0.0), at(121.0, 0.0)])
                .unwrap();
        let fixes = Curve::geographic([
            at(0.0, 0.0),
            at(0.5, 0.0),
            at(50.0, 9e4),
            at(70.0, 500.0),
            at(120.5, 0.0),
            at(121.0, 0.0),
        ])
        .unwrap();
        let found = road.view().shortcut_distance(&fixes).eps(0.0).matching(true).run().unwrap();
        assert_metres(found.upper, 3.0);
        assert!(found.dropped.len() == 1 && [2.0, 3.0].iter().all(|spike| found.dropped[0].contains(spike)));
        assert!((found.matching.as_ref().unwrap().widest.positions[0] - 2.0).abs() < 0.05);
        assert!(
            Plot::shortcut(road.view(), fixes.view(), Cut::Query, &found)
                .unwrap()
                .to_string()
                .contains(" km<")
        );

        let (_folder, store) = store_of([("fixes", &fixes)]);
        store.index(Indices::new().permutations()).run().unwrap();
        let snapshot = store.snapshot();
        assert_eq!(snapshot.search(&road).cut(Cut::Stored).names_within(3.2).unwrap(), ["fixes"]);
        assert!(snapshot.search(&road).names_within(8e4).unwrap().is_empty());
        let part = snapshot.curve("fixes").unwrap().subcurve(0.5..=4.5).unwrap();
        assert_eq!(part.shortcut_distance(&road).cut(Cut::Stored).run().unwrap().kept, [0.5, 1.0, 4.0, 4.5]);
        let bounds =
            snapshot.curve("fixes").unwrap().distance(&road).method(Method::Permutation).run().unwrap();
        assert!(bounds.lower < 9.01e4 && bounds.upper > 8.99e4);
    }
}

#[test]
fn bad_degrees_are_refused() {
    let error = Curve::geographic([[51.5, 120.0]]).unwrap_err();
    assert!(matches!(error, Error::Latitude { .. }) && error.to_string().contains("swapped"));
    let (sphere, plane) = (Curve::geographic([[0.0, 0.0]]).unwrap(), Curve::planar([[0.0, 0.0]]).unwrap());
    assert!(matches!(sphere.view().distance(&plane).run(), Err(Error::WrongSpace { .. })));
}

#[test]
fn stretches_by_time() {
    let at = |second: i64| Time::from_unix_micros(second * 1_000_000);
    let timed = |seconds: [Option<i64>; 4]| {
        Curve::planar([[0.0], [1.0], [2.0], [3.0]])
            .unwrap()
            .with_times(seconds.map(|second| second.map(at)))
            .unwrap()
    };
    let curves = [
        ("good", timed([10, 20, 20, 40].map(Some))),
        ("vertex 2 is earlier", timed([10, 20, 15, 40].map(Some))),
        ("vertex 1 has no time", timed([Some(10), None, Some(30), Some(40)])),
        ("no times", timed([None; 4])),
    ];
    let (_folder, store) = store_of(curves.iter().map(|(name, curve)| (name, curve)));
    let snapshot = store.snapshot();
    for good in [curves[0].1.view(), snapshot.curve("good").unwrap()] {
        assert_eq!(good.during(at(15)..=at(25)).unwrap().range(), 0.5..=2.25);
        assert_eq!(good.during(at(20)..=at(20)).unwrap().range(), 1.0..=2.0);
        assert_eq!(good.during(at(10)..=at(40)).unwrap().range(), 0.0..=3.0);
        assert_eq!(good.time_at(2.5).unwrap(), Some(at(30)));
        assert!(good.during(at(9)..).unwrap_err().to_string().contains("runs from 1970-01-01T00:00:10Z"));
        assert!(good.during(at(30)..=at(12)).unwrap_err().to_string().contains("is after"));
    }
    for (reason, curve) in &curves[1..] {
        for view in [curve.view(), snapshot.curve(reason).unwrap()] {
            assert!(view.during(at(12)..).unwrap_err().to_string().contains(reason));
        }
    }
}
