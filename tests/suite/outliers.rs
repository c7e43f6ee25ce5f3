//! Outliers that are far from an answer do not change it, however many and however far they are.

use fastrand::Rng;
use jaywalk::{Curve, Cut, Space};

use crate::support::shapes::gauss;
use crate::support::*;

/// A place of recordings, and a position that their receivers give when they have none.
#[derive(Clone, Copy, Debug)]
struct Scene {
    space: Space,
    origin: [f64; 2],
    outlier: [f64; 2],
}

const SCENES: [Scene; 6] = [
    Scene { space: Space::Geographic, origin: [8.5, 47.4], outlier: [0.0, 0.0] },
    Scene { space: Space::Planar(2), origin: [5e5, 5.2e6], outlier: [0.0, 0.0] },
    Scene { space: Space::Planar(2), origin: [0.0, 0.0], outlier: [-1e9, -1e9] },
    Scene { space: Space::Planar(2), origin: [100.0, 0.0], outlier: [3.0, 1e16] },
    Scene { space: Space::Planar(2), origin: [5e5, 5.2e6], outlier: [-3.4e38, -3.4e38] },
    Scene { space: Space::Planar(2), origin: [0.0, 0.0], outlier: [-1e149, 1e150] },
];

impl Scene {
    /// Fixes 7 m apart on a winding road, `aside` metres north of it.
    fn ride(&self, rng: &mut Rng, steps: std::ops::Range<usize>, aside: f64) -> Vec<[f64; 2]> {
        let unit = if self.space == Space::Geographic { [75_500.0, 111_180.0] } else { [1.0; 2] };
        let fix = |step: usize| {
            let east = 7.0 * step as f64;
            let metres = [east, 90.0 * (east / 170.0).sin() + aside];
            [0, 1].map(|k| self.origin[k] + (metres[k] + gauss(rng, 1.0)) / unit[k])
        };
        steps.map(fix).collect()
    }

    fn curve(&self, fixes: &[[f64; 2]]) -> Curve {
        Curve::new(self.space, fixes.as_flattened().to_vec()).unwrap()
    }

    /// The fixes as they are, and with outliers anywhere but at the ends and between fixes 270 and 430.
    fn both(&self, rng: &mut Rng, fixes: &[[f64; 2]], count: usize) -> [Curve; 2] {
        let mut spoilt = fixes.to_vec();
        for _ in 0..count {
            spoilt[if rng.bool() { rng.usize(1..270) } else { rng.usize(430..fixes.len() - 1) }] =
                self.outlier;
        }
        [self.curve(fixes), self.curve(&spoilt)]
    }
}

fn for_each_scene(seed: u64, rounds: usize, test: impl Fn(&mut Rng, Scene, usize)) {
    let rng = &mut Rng::with_seed(seed);
    for (scene, count) in
        SCENES.into_iter().flat_map(|scene| [1, 9, 150].map(|count| (scene, count)).into_iter().take(rounds))
    {
        println!("{scene:?}, {count} outliers");
        test(rng, scene, count);
    }
}

#[track_caller]
fn assert_close(a: f64, b: f64, room: f64) {
    assert!((a - b).abs() <= room, "{a} became {b}");
}

pub fn check_overlaps(seed: u64, rounds: usize) {
    for_each_scene(seed, rounds, |rng, scene, count| {
        let (ride, climb) = (scene.ride(rng, 0..1500, 0.0), scene.ride(rng, 300..400, 2.0));
        let (rides, climb) = (scene.both(rng, &ride, count), scene.curve(&climb));
        for has_spoilt_query in [true, false] {
            let [clean, spoilt] = rides.each_ref().map(|ride| {
                let (stored, query) = if has_spoilt_query { (&climb, ride) } else { (ride, &climb) };
                let (_folder, store) = store_of([("s", stored)]);
                store.snapshot().overlap(query).either_direction(true).all_within(25.0).unwrap()
            });
            let ([clean], [spoilt]) = (&clean[..], &spoilt[..]) else {
                panic!("{clean:?} became {spoilt:?}")
            };
            assert!(clean.length > 690.0 && !spoilt.reversed);
            assert_close(clean.length, spoilt.length, 7.0);
            assert_close(clean.query_from, spoilt.query_from, 1.0);
            assert_close(clean.to, spoilt.to, 1.0);
        }
    });
}

#[test]
fn shared_stretches_stay() {
    check_overlaps(0, 3);
}

#[test]
fn located_stretches_and_those_that_are_asked_about_stay() {
    for_each_scene(2, 3, |rng, scene, count| {
        let (ride, climb) = (scene.ride(rng, 0..1500, 0.0), scene.ride(rng, 300..400, 4.0));
        let climb = scene.curve(&climb);
        let [clean, spoilt] = scene.both(rng, &ride, count).map(|ride| {
            let (_folder, store) = store_of([("s", &ride)]);
            let snapshot = store.snapshot();
            let (locate, part) = (
                snapshot.locate(&climb).eps(0.0),
                snapshot.curve("s").unwrap().subcurve(300.5..=399.0).unwrap(),
            );
            let (best, all) = (locate.nearest(1).unwrap().remove(0), locate.all_within(25.0).unwrap());
            assert!(all.len() == 1 && locate.within(0.99 * best.lower).unwrap().is_empty());
            assert!(
                best.lower > 4.0
                    && part.resolution() < 1e-2
                    && snapshot.curve("s").unwrap().resolution() < 1e-2
            );
            [
                best.upper,
                all[0].upper,
                best.from.round(),
                part.distance(&climb).eps(0.0).run().unwrap().upper,
                part.shortcut_distance(&climb).eps(0.0).run().unwrap().upper,
                part.simplify().vertices(9).unwrap().distance,
            ]
        });
        clean.into_iter().zip(spoilt).for_each(|(clean, spoilt)| assert_close(clean, spoilt, 1e-3));
    });
}

#[test]
fn shortcuts_pass_over_them_in_comparisons_and_searches() {
    for_each_scene(3, 2, |rng, scene, count| {
        let ride = scene.ride(rng, 0..500, 0.0);
        let [_, spoilt] = scene.both(rng, &ride, count);
        let kept =
            Vec::from_iter(spoilt.vertices().map(|at| [at[0], at[1]]).filter(|&at| at != scene.outlier));
        // The names are in the opposite order to the distances.
        let roads = [("c", 10.0), ("b", 20.0), ("a", 30.0)]
            .map(|(name, aside)| (name, scene.curve(&scene.ride(rng, 0..500, aside))));
        let (_folder, store) = store_of(roads.iter().map(|(name, road)| (*name, road)));
        let [without, with] = [scene.curve(&kept), spoilt].map(|query| {
            let (snapshot, road) = (store.snapshot(), roads[0].1.view());
            let search = snapshot.search(&query).cut(Cut::Query);
            let names = Vec::from_iter(search.nearest(3).unwrap().into_iter().map(|one| one.name));
            assert_eq!(
                (names.concat(), search.names_within(18.0).unwrap().concat()),
                ("cba".to_owned(), "c".to_owned())
            );
            let cleaned = road.shortcut_distance(&query).within(20.0).unwrap().unwrap();
            assert_eq!(cleaned.kept.len(), kept.len());
            road.shortcut_distance(&query).run().unwrap().upper
        });
        assert_close(without, with, 0.011 * without);
    });
}

#[test]
fn a_curve_with_outliers_changes_no_answer_about_the_others() {
    for_each_scene(4, 1, |rng, scene, count| {
        let rides =
            Vec::from_iter([0.0, 10.0, 30.0].map(|aside| scene.curve(&scene.ride(rng, 0..500, aside))));
        let other = scene.ride(rng, 0..500, 0.0);
        let [_, spoilt] = scene.both(rng, &other, count);
        let (_folder, store) =
            store_of([("a", &rides[0]), ("b", &rides[1]), ("c", &rides[2]), ("spoilt", &spoilt)]);
        let (snapshot, mut pairs) = (store.snapshot(), Vec::new());
        let take = |a, b| {
            pairs.push([a, b]);
            Ok::<(), jaywalk::Error>(())
        };
        snapshot.pairs().names_within(18.0, take).unwrap();
        let names =
            Vec::from_iter(snapshot.search(&rides[2]).nearest(4).unwrap().into_iter().map(|one| one.name));
        assert_eq!((pairs, names.concat()), (vec![["a", "b"]], "cbaspoilt".to_owned()));
        assert_eq!(snapshot.routes().within(18.0).unwrap().len(), 3);
    });
}

/// The long edges to an outlier are priced without being divided, or on one coarse division.
#[test]
fn a_simplification_knows_its_distance_among_outliers() {
    let (rng, scene) = (&mut Rng::with_seed(5), SCENES[0]);
    for (outlier, size) in [
        ([0.0, 0.0], 40),
        ([0.0, 0.0], 700),
        ([8.9, 47.0], 60),
        ([-60.0, 30.0], 40),
        ([170.0, -30.0], 30),
        ([100.0, 0.0], 50),
    ] {
        let mut fixes = scene.ride(rng, 0..size, 0.0);
        (0..4).for_each(|_| fixes[rng.usize(1..size - 1)] = outlier);
        let curve = scene.curve(&fixes);
        let stretch = curve.view().subcurve(0.5..=size as f64 - 1.25).unwrap();
        for count in (2..18).chain([size / 2, size - 6]) {
            let simple = stretch.simplify().vertices(count).unwrap();
            let prices = simple.kept.array_windows().map(|&[from, to]| {
                let (part, leg) = (curve.view().subcurve(from..=to), curve.view().select([from, to]));
                part.unwrap().distance(&leg.unwrap()).eps(0.001).run().unwrap().lower
            });
            let price = prices.fold(0.0, f64::max);
            assert!((price..1.012 * price + 0.1).contains(&simple.distance), "{price}: {simple:?}");
        }
    }
}
