use std::sync::atomic::AtomicBool;
use std::time::Duration;

use fastrand::Rng;
use jaywalk::formats::Plot;
use jaywalk::{Curve, Cut, Matching};

use crate::support::shapes::{self, Line, curve};
use crate::support::*;

/// A curve by the positions of its vertices.
struct Side(Vec<f64>, Line);

impl Side {
    fn of(line: &[Vec<f64>], positions: Vec<f64>) -> Side {
        let points = positions.iter().map(|&position| plain::at(line, position)).collect();
        Side(positions, points)
    }

    fn at(&self, position: f64) -> Vec<f64> {
        let before = self.0.partition_point(|&p| p <= position) - 1;
        let fraction =
            self.0.get(before + 1).map_or(0.0, |next| (position - self.0[before]) / (next - self.0[before]));
        plain::at(&self.1[before..], fraction)
    }
}

/// Walks a matching. With a pair at every vertex, the leash is longest at a pair.
fn walk(matching: &Matching, sides: [Side; 2], (lower, upper): (f64, f64)) {
    let room = 10.0 * room(upper, &[&sides[0].1, &sides[1].1]);
    for (k, side) in sides.iter().enumerate() {
        let own: Vec<f64> = matching.pairs.iter().map(|pair| pair[k]).collect();
        assert!(own.is_sorted() && (own.first(), own.last()) == (side.0.first(), side.0.last()));
        assert!(side.0.iter().all(|vertex| own.binary_search_by(|p| p.total_cmp(vertex)).is_ok()));
    }
    let leash = |pair: &[f64; 2]| plain::gap(&sides[0].at(pair[0]), &sides[1].at(pair[1]));
    let width = matching.pairs.iter().map(leash).fold(0.0, f64::max);
    assert!(lower - room <= width && width <= upper + room, "{width} is outside [{lower}, {upper}]");
    let widest = &matching.widest;
    for length in [widest.length, leash(&widest.positions), plain::gap(&widest.points[0], &widest.points[1])]
    {
        assert!((length - width).abs() <= room);
    }
}

pub fn check_matchings(rng: &mut Rng, shape: shapes::Shape, rounds: usize, long: usize) {
    for _ in 0..rounds {
        let (size, query_size) = ([1, 2, 9, 60, long][rng.usize(0..5)], [1, 2, 6, 40][rng.usize(0..4)]);
        let line = shape(rng, size);
        let (from, to) = some_range(rng, size);
        let query_line = follower(rng, &plain::stretch(&line, from, to), query_size);
        let query_line = with_spikes(rng, query_line);
        let (stored, query, eps) = (curve(&line), curve(&query_line), [0.0, 0.1][rng.usize(0..2)]);
        let part = stored.view().subcurve(from..=to).unwrap();
        let whole = || {
            [
                Side::of(&line, plain::positions(from, to)),
                Side::of(&query_line, plain::positions(0.0, (query_size - 1) as f64)),
            ]
        };

        let found = part.distance(&query).eps(eps).matching(true).run().unwrap();
        walk(found.matching.as_ref().unwrap(), whole(), (found.lower, found.upper));
        assert!(!Plot::distance(part, query.view(), &found).unwrap().to_string().contains("NaN"));

        let (cut, k, source) =
            if size < 100 && rng.bool() { (Cut::Stored, 0, &line) } else { (Cut::Query, 1, &query_line) };
        let found =
            part.shortcut_distance(&query).cut(cut).trim(rng.bool()).eps(eps).matching(true).run().unwrap();
        let mut sides = whole();
        sides[k] = Side::of(source, found.kept.clone());
        walk(found.matching.as_ref().unwrap(), sides, (found.lower, found.upper));
        assert!(!Plot::shortcut(part, query.view(), cut, &found).unwrap().to_string().contains("NaN"));
    }
}

#[test]
fn matchings_are_as_wide_as_their_bounds() {
    for_each_shape(|rng, shape| check_matchings(rng, shape, 60, 700));
}

#[test]
fn a_matching_through_a_wide_free_space() {
    let rng = &mut Rng::with_seed(1);
    let (a, b) = (shapes::crawl(rng, 3000), shapes::crawl(rng, 2500));
    let found = curve(&a).view().distance(&curve(&b)).matching(true).run().unwrap();
    let sides = [&a, &b].map(|line| Side::of(line, plain::positions(0.0, (line.len() - 1) as f64)));
    walk(&found.matching.unwrap(), sides, (found.lower, found.upper));
}

#[test]
fn stopped_queries_keep_true_bounds() {
    let rng = &mut Rng::with_seed(2);
    let line = shapes::drive(rng, 6000);
    let copy = shapes::noisy(rng, &line, 1.0);
    let (a, b, raised) = (curve(&line), curve(&with_spikes(rng, copy)), AtomicBool::new(true));

    let asked = a.view().distance(&b).eps(0.0).matching(true);
    let truth = asked.time_limit(Duration::MAX).run().unwrap();
    for stopped in
        [asked.cancel_on(&raised), asked.time_limit(Duration::ZERO)].map(|asked| asked.run().unwrap())
    {
        assert!(
            truth.complete && !stopped.complete && stopped.matching.is_none() && stopped.upper.is_finite()
        );
        assert!(stopped.lower <= truth.upper && truth.lower <= stopped.upper);
    }
    let asked = a.view().shortcut_distance(&b);
    let truth = asked.run().unwrap();
    for stopped in
        [asked.cancel_on(&raised), asked.time_limit(Duration::ZERO)].map(|asked| asked.run().unwrap())
    {
        assert!(!stopped.complete && stopped.lower <= truth.upper);
        assert!(a.view().within(&b.view().select(stopped.kept).unwrap(), stopped.upper).unwrap());
    }
}

#[test]
fn plots_are_small_and_names_stay_text() {
    let rng = &mut Rng::with_seed(3);
    let cloud = Curve::planar((0..60_000).map(|_| [rng.f64(), rng.f64()])).unwrap();
    let name = "</text><script>alert(1)</script>&\u{1}";
    let (_folder, store) = store_of([(name, &cloud)]);
    let snapshot = store.snapshot();
    let stored = snapshot.curve(name).unwrap();
    let svg = Plot::simplification(stored, &stored.simplify().vertices(9).unwrap()).unwrap().to_string();
    assert!(svg.len() < 300_000 && svg.contains("widest leash") && svg.contains("&lt;script&gt;"));
    let mut xml = quick_xml::Reader::from_str(&svg);
    while let event = xml.read_event().unwrap()
        && event != quick_xml::events::Event::Eof
    {
        assert!(!matches!(event, quick_xml::events::Event::Start(tag) if tag.name().as_ref() == "script"));
    }
}
