//! What must hold on real tracks, where brute force is too slow. These run as `public_data` does.

use fastrand::Rng;
use jaywalk::{Curve, Snapshot, Space, Store, Subcurve};

use crate::public_data::imported;
use crate::support::{plain, shapes};

const SETS: [(&str, &str); 8] = [
    ("chicago/trips", ""),
    ("characters", ""),
    ("pigeons", ""),
    ("hurdat2", ""),
    ("porto", "--geographic"),
    ("ais_nyharbor", ""),
    ("liverpool_bus", "--id-column trip_id"),
    ("naturalearth", "--geographic"),
];

fn with_set(name: &str, flags: &str, test: impl FnOnce(&Snapshot, &[Subcurve<'_>])) {
    println!("set {name}");
    let (shell, _) = imported(name, flags);
    let snapshot = Store::open_read_only(shell.path("s")).unwrap().snapshot();
    let curves =
        Vec::from_iter(snapshot.list("").unwrap().iter().map(|one| snapshot.curve(one.name).unwrap()));
    test(&snapshot, &curves);
}

fn backwards(curve: &Subcurve<'_>) -> Curve {
    curve.select((0..curve.vertex_count()).rev().map(|vertex| vertex as f64)).unwrap()
}

fn divided(curve: &Subcurve<'_>, pieces: usize) -> Curve {
    curve.select((0..=(curve.vertex_count() - 1) * pieces).map(|step| step as f64 / pieces as f64)).unwrap()
}

/// Every way of asking for one pair's distance gives an interval that meets the exact one.
fn check_pair(a: Subcurve<'_>, b: Subcurve<'_>) -> f64 {
    let exact = a.distance(b).eps(0.0).run().unwrap().upper;
    let rounding = 1e-9 * exact + a.resolution() + b.resolution();
    // A geodesic is divided in other places in a new curve.
    let model = rounding + if a.space() == Space::Geographic { 0.16 + 3e-4 * exact } else { 0.0 };
    let agree = |x: Subcurve<'_>, y: Subcurve<'_>, room: f64| {
        for eps in [0.0, 0.01, 0.3] {
            let found = x.distance(y).eps(eps).run().unwrap();
            assert!(
                found.lower - room <= exact && exact <= found.upper + room,
                "{a:?} {b:?}: {found:?}, {exact}"
            );
            assert!(found.upper <= (1.0 + eps) * found.lower + rounding);
        }
        assert!(x.within(y, exact + room).unwrap() && (exact <= room || !x.within(y, exact - room).unwrap()));
    };
    agree(a, b, rounding);
    agree(b, a, rounding);
    agree(backwards(&a).view(), backwards(&b).view(), model);
    // Enough pieces for the rows to be simplified, unless that makes too many.
    let pieces = |curve: &Subcurve<'_>| (1200 / curve.vertex_count()).clamp(2, 40);
    agree(divided(&a, pieces(&a)).view(), divided(&b, pieces(&b)).view(), model);
    exact
}

#[test]
#[ignore = "needs JAYWALK_DATA"]
fn distances_agree_with_each_other_and_with_search() {
    let rng = &mut Rng::with_seed(1);
    for (name, flags) in SETS {
        with_set(name, flags, |snapshot, curves| {
            for _ in 0..(curves.len() / 8).clamp(2, 12) {
                let query = curves[rng.usize(0..curves.len())];
                check_pair(query, curves[rng.usize(0..curves.len())]);
                let nearest = snapshot.search(query).nearest(4).unwrap();
                let exact = Vec::from_iter(
                    nearest.iter().map(|one| check_pair(query, snapshot.curve(&one.name).unwrap())),
                );
                let room = 1e-9 * exact[3] + query.resolution();
                assert!(exact.is_sorted_by(|a, b| *a <= b + room));
                assert!(
                    nearest
                        .iter()
                        .zip(&exact)
                        .all(|(one, &d)| one.lower - room <= d && d <= one.upper + room)
                );

                let mut names = snapshot.search(query).names_within(exact[3] + room).unwrap();
                names.sort();
                let within =
                    |limit: f64| curves.iter().filter(move |curve| curve.within(query, limit).unwrap());
                assert!(within(exact[3] + room).map(|curve| curve.name().unwrap()).eq(&names));
                assert!(exact[3] <= room || within(exact[3] - room).count() < 4);
            }
        });
    }
}

#[cfg(feature = "trials")]
#[test]
#[ignore = "needs JAYWALK_DATA"]
fn storms_are_confirmed_by_the_plain_decision() {
    with_set("hurdat2", "", |snapshot, storms| {
        let distance = |a: &str, b: &str| check_pair(snapshot.curve(a).unwrap(), snapshot.curve(b).unwrap());
        jaywalk::trial::run(0, || {
            assert_eq!(distance("AL081999", "AL041851").round(), 777_646.0);
            for storm in storms.iter().step_by(120) {
                let nearest = snapshot.search(storm).nearest(3).unwrap();
                assert!(distance(storm.name().unwrap(), &nearest[2].name) <= nearest[2].upper + 1e-3);
            }
        });
    });
}

#[test]
#[ignore = "needs JAYWALK_DATA"]
fn stretches_of_bus_trips_find_themselves() {
    let rng = &mut Rng::with_seed(2);
    with_set("liverpool_bus", "--id-column trip_id", |snapshot, trips| {
        for trip in trips.iter().cycle().take(1600) {
            let from = rng.usize(0..trip.vertex_count());
            let part = trip
                .subcurve(from as f64..=(from + rng.usize(1..20)).min(trip.vertex_count() - 1) as f64)
                .unwrap();
            let locate = snapshot.locate(part).curve(trip.name().unwrap());
            let one_way = locate.all_within(150.0).unwrap();
            let [exact, loose] =
                [0.0, 1.0].map(|eps| locate.either_direction(true).eps(eps).all_within(150.0).unwrap());
            assert!(exact.len() == loose.len() && exact.len() >= one_way.len());
            assert!(
                [&one_way, &exact, &loose].iter().all(|found| found[0].upper < 1e-3),
                "{part:?}: {exact:?}"
            );
        }
    });
}

/// Bus trips against their nearest neighbours, with spikes off the route and fixes from elsewhere on it.
#[test]
#[ignore = "needs JAYWALK_DATA"]
fn cleaning_drops_the_fewest_vertices() {
    with_set("chicago/trips", "", |snapshot, curves| {
        let rng = &mut Rng::with_seed(1);
        let line =
            |curve: Subcurve<'_>| Vec::from_iter(curve.to_curve().unwrap().vertices().map(<[f64]>::to_vec));
        let (mut dropped, mut fewest) = (0, 0);
        for trip in curves.iter().step_by(15) {
            let nearest = snapshot.search(trip).nearest(2).unwrap().remove(1);
            let (route, mut fixes) = (snapshot.curve(&nearest.name).unwrap(), line(*trip));
            assert_eq!(route.shortcut_distance(trip).within(nearest.upper).unwrap().unwrap().dropped, []);
            for _ in 0..5 {
                let spike = shapes::noisy(rng, &fixes, [0.0, 60.0, 400.0][fixes.len() % 3]);
                fixes.insert(rng.usize(1..fixes.len()), rng.choice(spike).unwrap());
            }
            let spiky = shapes::curve(&fixes);
            let asked = route.shortcut_distance(&spiky);
            for limit in [nearest.upper, 1.1 * asked.run().unwrap().upper].map(|limit| limit + 0.01) {
                dropped += fixes.len() - asked.within(limit).unwrap().unwrap().kept.len();
                fewest +=
                    plain::fewest_dropped(&line(route), &fixes, limit, plain::Rules::default()).unwrap();
            }
        }
        println!("{dropped} dropped, of which {fewest} had to be");
        assert!(fewest > 500 && (fewest..=fewest + fewest / 20).contains(&dropped), "{dropped} for {fewest}");
    });
}
