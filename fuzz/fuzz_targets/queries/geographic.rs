//! Queries on geographic curves, against brute force on curves in space that sample the geodesics.

use jaywalk::{Curve, Indices, Subcurve};

use crate::overlap::{some_length, split};
use crate::plain::{self, Rules};
use crate::shapes::Line;
use crate::store_of;

/// A lattice's cell in degrees, and the length in metres of the chords that sample its geodesics.
const CELLS: [(f64, f64); 4] = [(1e-4, 2e3), (0.003, 1e3), (0.02, 4e3), (0.3, 6e4)];
/// Its corner: anywhere, on the equator, before the antimeridian and near the pole.
const CORNERS: [[f64; 2]; 4] = [[8.5, 47.4], [-0.01, -0.01], [179.99, -60.0], [30.0, 85.4]];

fn centred(vertex: &[f64]) -> Vec<f64> {
    let (lon, lat, squash) =
        (vertex[0].to_radians(), vertex[1].to_radians(), f64::powi(1.0 - 1.0 / 298.257_223_563, 2));
    let normal: f64 = 6_378_137.0 / (1.0 - (1.0 - squash) * lat.sin().powi(2)).sqrt();
    vec![normal * lat.cos() * lon.cos(), normal * lat.cos() * lon.sin(), normal * squash * lat.sin()]
}

fn sampled(stretch: Subcurve<'_>, chord: f64) -> Line {
    let curve: Curve = stretch.to_curve().unwrap();
    let corners: Line = curve.vertices().map(centred).collect();
    let positions = corners.windows(2).enumerate().flat_map(|(edge, ends)| {
        let pieces: f64 = (plain::gap(&ends[0], &ends[1]) / chord).ceil().max(1.0);
        (1..=pieces as usize).map(move |piece| edge as f64 + piece as f64 / pieces)
    });
    curve.view().select([0.0].into_iter().chain(positions)).unwrap().vertices().map(centred).collect()
}

pub fn ask(mode: u8, extra: u8, data: &[u8]) {
    let Some((query, stored)) = split(data, 20) else { return };
    let ((cell, chord), corner) = (CELLS[usize::from(mode / 4 % 4)], CORNERS[usize::from(mode / 16)]);
    let [stored, query] = [stored, query].map(|bytes| {
        let vertex =
            |byte: &u8| [corner[0] + cell * f64::from(byte % 16), corner[1] + cell * f64::from(byte / 16)];
        Curve::geographic(bytes.iter().map(vertex)).unwrap()
    });
    let (_folder, store) = store_of(&stored, Indices::new());
    let snapshot = store.snapshot();
    let whole: Subcurve<'_> = snapshot.curve("a").unwrap();
    let (whole_line, query_line): (Line, Line) = (sampled(whole, chord), sampled(query.view(), chord));
    // The model's own allowance, and the sag of the samples' chords.
    let room = |distance: f64| -> f64 { 1e-3 * distance + 0.1 + chord * chord / 2e7 };
    let eps: f64 = [0.0, 0.1][usize::from(extra % 2)];
    let strict: Rules = Rules { shortcuts: Some(0), ..Rules::default() };
    let check = |lower: f64, upper: f64, [a, b]: [&Line; 2], rules: Rules| {
        assert!(lower <= upper && upper <= (1.0 + eps + 1e-9) * lower + 1e-5);
        assert!(plain::within(a, b, upper + room(upper), rules));
        assert!(lower <= room(lower) || !plain::within(a, b, lower - room(lower), rules));
    };
    match mode % 4 {
        0 => {
            let last: f64 = *whole.range().end();
            let part = whole
                .subcurve(
                    last * f64::from(extra / 2 % 8) / 16.0..=last * (1.0 - f64::from(extra / 16) / 32.0),
                )
                .unwrap();
            let found = part.distance(&query).eps(eps).matching(true).run().unwrap();
            check(found.lower, found.upper, [&sampled(part, chord), &query_line], strict);
            assert!(part.within(&query, found.upper * (1.0 + 1e-8) + 1e-5).unwrap());
            assert!(found.lower < 1e-4 || !part.within(&query, found.lower * (1.0 - 1e-8) - 1e-5).unwrap());
        }
        1 => {
            let best = snapshot.locate(&query).curve("a").eps(eps).nearest(1).unwrap().remove(0);
            check(best.lower, best.upper, [&whole_line, &query_line], Rules { anywhere: true, ..strict });
            let part: Line = sampled(whole.subcurve(best.from..=best.to).unwrap(), chord);
            assert!(plain::is_within(&part, &query_line, best.upper + room(best.upper)));
        }
        2 => {
            let (limit, least): (f64, f64) =
                (111e3 * cell * f64::from(extra / 2 % 16) / 4.0, 111e3 * cell / 8.0);
            let asked = snapshot.overlap(&query).curve("a").either_direction(extra >= 128).min_length(least);
            let all = asked.all_within(limit).unwrap();
            let best: f64 = some_length(&whole_line, &query_line, limit - room(limit), 1);
            assert!(
                all.first().map_or(least + limit / 16.0, |one| one.length)
                    >= best - limit.max(0.01 * best) - room(best)
            );
            for one in all {
                let mut part: Line =
                    sampled(query.view().subcurve(one.query_from..=one.query_to).unwrap(), chord);
                if one.reversed {
                    part.reverse();
                }
                let own: Line = sampled(whole.subcurve(one.from..=one.to).unwrap(), chord);
                assert!(plain::is_within(&own, &part, limit + room(limit)));
            }
        }
        _ => {
            let found = whole.shortcut_distance(&query).eps(eps).run().unwrap();
            let route = |kept: Vec<f64>| sampled(query.view().select(kept).unwrap().view(), chord);
            check(found.lower, found.upper, [&whole_line, &route(found.kept)], strict);
            // The bits of `extra` choose another route, which cannot be closer.
            let last: usize = query.vertex_count() - 1;
            let other =
                (0..=last).filter(|&vertex| vertex == 0 || vertex == last || extra >> vertex & 1 == 1);
            let other: Line = route(other.map(|vertex| vertex as f64).collect());
            assert!(
                found.lower <= room(found.lower)
                    || !plain::is_within(&whole_line, &other, found.lower - room(found.lower))
            );
        }
    }
}
