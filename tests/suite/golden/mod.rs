//! Stores of each format version, as committed in `tests/golden`. Every release must read them, so they
//! are never written again; `tests/golden/README.md` says what they hold.

pub mod format;
pub mod repair;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use jaywalk::{Curve, Property, Space, Store, Time};
use serde_json::Value;
use tempfile::TempDir;

use self::format::{Cursor, Pack, Record};
use crate::store::everything;
use crate::support::shapes::Line;
use crate::support::*;

const STORES: [&str; 4] = ["planar", "geographic", "planar-2", "geographic-2"];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name)
}

pub fn copy(name: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    for inner in ["", "live"].into_iter().filter(|inner| path(name).join(inner).exists()) {
        fs::create_dir_all(folder.path().join(inner)).unwrap();
        for (file, bytes) in contents(&path(name).join(inner)) {
            fs::write(folder.path().join(inner).join(file), bytes).unwrap();
        }
    }
    folder
}

#[test]
fn the_recorded_answers_hold() {
    for name in STORES {
        let (folder, shell) = (copy(name), Shell::new());
        let cases: Vec<Value> = BTreeSet::from([name, name.trim_end_matches("-2")])
            .iter()
            .map(|name| fs::read_to_string(path(&format!("{name}.jsonl"))).unwrap())
            .collect::<String>()
            .lines()
            .map(|line| line.parse().unwrap())
            .collect();
        let requests: String = cases.iter().map(|case| format!("{}\n", case["request"])).collect();
        let ran = shell.feed(&format!("batch '{}'", folder.path().display()), requests);
        assert_eq!((ran.status, ran.out.lines().count()), (0, cases.len()));
        for (case, answer) in cases.iter().zip(ran.out.lines().map(|line| line.parse::<Value>().unwrap())) {
            if let Some(distance) = case["distance"].as_f64() {
                let bounds = (answer["lower"].as_f64().unwrap(), answer["upper"].as_f64().unwrap());
                assert_brackets(bounds, distance, case["ratio"].as_f64().unwrap(), 1e-5);
            } else {
                assert_eq!(answer, case["answer"]);
            }
        }
        assert_eq!(Store::check(&folder).run().unwrap().problems, []);
    }
    let folder = copy("geographic");
    let store = Store::open(&folder).unwrap();
    assert_eq!(store.live().unwrap().list(), [("walking".to_owned(), 2)]);
    assert_eq!(
        *store.live().unwrap().curve("walking").unwrap(),
        Curve::geographic([[10.0, 50.0], [10.001, 50.0]]).unwrap()
    );
}

fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|word| f64::from_le_bytes(*word)).collect()
}

pub fn curve_of(bytes: &[u8], space: usize, record: &Record) -> Curve {
    let section = |kind| record.sections.get(&kind).map(|range| &bytes[range.clone()]);
    let mut curve = match space {
        0x102 => Curve::new(Space::Geographic, floats(section(4).unwrap())).unwrap(),
        dimension => Curve::new(Space::Planar(dimension), floats(section(1).unwrap())).unwrap(),
    };
    if let Some(times) = section(5).or(section(6)) {
        let micros = times.as_chunks().0.iter().map(|word| i64::from_le_bytes(*word));
        curve = curve
            .with_times(micros.map(|micros| (micros != i64::MIN).then(|| Time::from_unix_micros(micros))))
            .unwrap();
    }
    if let Some(mut at) = section(12).map(|bytes| Cursor(bytes, 0)) {
        let (names, vertices) = (at.list(Cursor::text), curve.vertex_count());
        at.1 = at.1.next_multiple_of(8);
        for name in names {
            curve = curve.with_values(name, floats(at.take(8 * vertices))).unwrap();
        }
    }
    let properties = section(7)
        .map_or(Vec::new(), |bytes| Cursor(bytes, 0).list(|at| (at.text(), at.number(1), at.text())));
    properties.into_iter().fold(curve, |curve, (key, json, text)| {
        curve.with_property(key, if json == 1 { Property::Json(text) } else { Property::Text(text) })
    })
}

/// Holds each index of a plane curve against brute force.
fn check_indices(bytes: &[u8], record: &Record) {
    let at = |kind, offset| Cursor(bytes, record.sections[&kind].start + offset);
    let line: Line = floats(&bytes[record.sections[&1].clone()]).chunks(2).map(<[f64]>::to_vec).collect();
    let (edges, last) = (line.len() - 1, line.last().unwrap());
    assert_eq!(record.outline[..4], [&line[0][..], last].concat());
    let nodes = |smallest: usize| {
        (0..9)
            .map(move |level| smallest << level)
            .flat_map(|size| (0..edges / size).map(move |rank| (rank * size, size)))
    };
    let assert_near = |stored: f64, truth: f64, ratio: f64| {
        assert!(truth - 1e-9 <= stored && stored <= truth * ratio + 1e-9, "{stored} for {truth}")
    };

    for (first, size) in nodes(32) {
        let (leaves, part) = (edges / 32, &line[first..=first + size]);
        let mut node = at(2, 48 * (2 * leaves - 2 * leaves / (size / 32) + first / size));
        let axis = [(); 2].map(|()| vec![node.float(), node.float()]);
        assert_near(node.float(), plain::frechet(part, &axis), 1.001);
        assert_near(node.float(), plain::frechet(part, &[part[0].clone(), part[size].clone()]), 1.0);
    }
    let check_prefix = |entries: &mut Cursor<'_>, part: &[Vec<f64>], count: usize| {
        let mut prefix: Vec<(usize, f64)> =
            (0..count).map(|_| (entries.number(4), entries.short_float())).collect();
        let error = prefix[count - 1].1;
        prefix.sort_by_key(|entry| entry.0);
        let prices = prefix
            .windows(2)
            .map(|pair| &part[pair[0].0..=pair[1].0])
            .map(|run| plain::frechet(run, &[run[0].clone(), run[run.len() - 1].clone()]));
        assert_near(error, prices.fold(0.0, f64::max), 1.011);
    };
    check_prefix(&mut at(8, 0), &line, 9);
    let mut entries = at(9, 8);
    nodes(128).for_each(|(first, size)| check_prefix(&mut entries, &line[first..=first + size], size / 8));
    assert_eq!(entries.1, record.sections[&9].end);

    let mut grid = at(10, 0);
    let (eps, _smallest, error) = (grid.float(), grid.number(8), grid.float());
    let allowed = 0.95 * eps / 2.0;
    let side = (2f64.sqrt() / allowed).ceil();
    let reach = 1.0 - side.powi(-2) / 2.0 + (allowed * allowed - side.powi(-2) + side.powi(-4) / 4.0).sqrt();
    let radii: Vec<f64> = (0..)
        .map(|ring| allowed / 2.0 * reach.powi(2 * ring))
        .take_while(|inner| inner * eps < 1.0)
        .map(|inner| inner * reach)
        .collect();
    let mut points = vec![[0.0; 2]];
    for (radius, direction) in
        radii.iter().flat_map(|radius| (0..4 * side as usize).map(move |direction| (radius, direction)))
    {
        let mut on_cube = [(2 * (direction / 4) + 1) as f64 / side - 1.0; 2];
        on_cube[direction % 4 / 2] = [1.0, -1.0][direction % 2];
        points.push(on_cube.map(|c| error * radius * c / on_cube[0].hypot(on_cube[1])));
    }
    let unit = error * (1.0 + radii.last().unwrap()) * 1.02 / 65535.0;
    for entry in (0..points.len().pow(2)).step_by(97) {
        let moved = |end: &[f64], by: [f64; 2]| vec![end[0] + by[0], end[1] + by[1]];
        let truth = plain::frechet(
            &line,
            &[moved(&line[0], points[entry / points.len()]), moved(last, points[entry % points.len()])],
        );
        assert_near(unit * at(10, 24 + 2 * entry).number(2) as f64, truth, 1.001 + 0.02 * eps);
    }
}

#[test]
fn a_separate_reader_finds_the_same() {
    let mut kinds = [BTreeSet::new(), BTreeSet::new()];
    for name in STORES {
        let version = 1 + usize::from(name.ends_with("-2"));
        let (space, packs, sealed) = format::manifest(&fs::read(path(name).join("MANIFEST")).unwrap());
        let mut expected = everything(&Store::open_read_only(path(name)).unwrap().snapshot());
        for listed in packs {
            let bytes = fs::read(path(name).join(&listed.file)).unwrap();
            let pack = Pack::read(&bytes);
            assert_eq!(
                (bytes.len(), pack.fingerprint, pack.space, usize::from(bytes[8])),
                (listed.bytes, listed.fingerprint, space, version)
            );
            for (_, record) in pack.records.iter().enumerate().filter(|(slot, _)| !listed.dead.contains(slot))
            {
                assert_eq!(expected.remove(&record.name), Some(curve_of(&bytes, space, record)));
                kinds[version - 1].extend(record.sections.keys().copied());
                if record.sections.contains_key(&10) {
                    check_indices(&bytes, record);
                }
            }
        }
        assert!(expected.is_empty() && sealed.len() == usize::from(name.starts_with("geographic")));
    }
    assert_eq!(kinds, [(1..=10).collect(), (1..=12).filter(|&kind| kind != 3).collect()]);
    let marks = fs::read(path("geographic/SYNCED")).unwrap();
    assert_eq!(
        format::open_envelope(&marks, b"JAYWALKL").list(|at| (at.number(8), at.text(), at.number(8))),
        [(1, "walking".to_owned(), 2)]
    );
}

#[test]
fn format_2_keeps_its_values_and_its_journal() {
    let seconds = |seconds: i64| Some(Time::from_unix_micros(seconds * 1_000_000));
    let climb = Curve::planar([[900.0, 900.0], [980.0, 900.0], [980.0, 960.0]])
        .and_then(|curve| curve.with_times([0, 60, 120].map(seconds)))
        .and_then(|curve| curve.with_values("elevation", [Some(100.0), Some(110.0), None]))
        .and_then(|curve| curve.with_values("heart_rate", [90.0, 120.0, 150.0]));
    let [old, mut new] =
        ["planar", "planar-2"].map(|name| everything(&Store::open_read_only(path(name)).unwrap().snapshot()));
    assert_eq!(
        new.remove("climb").unwrap(),
        climb.unwrap().with_property("rider", Property::Json("7".into()))
    );
    assert_eq!(new, old);

    let walking = Curve::geographic([[10.0, 50.0], [10.001, 50.0], [10.002, 50.0]])
        .and_then(|curve| curve.with_times([None, None, seconds(7)]))
        .and_then(|curve| curve.with_values("elevation", [None, None, Some(312.5)]));
    let folder = copy("geographic-2");
    let store = Store::open(&folder).unwrap();
    assert_eq!(store.live().unwrap().list(), [("walking".to_owned(), 3)]);
    assert_eq!(*store.live().unwrap().curve("walking").unwrap(), walking.unwrap());
    let tracks = format::live_tracks(|name| fs::read(path("geographic-2").join(name)).unwrap());
    let (name, coordinates, times, values) = &tracks[&1];
    assert_eq!(
        (&**name, coordinates[4], times[2], values["elevation"][2]),
        ("walking", 10.002, 7_000_000, 312.5)
    );
}

#[test]
fn writing_upgrades_a_store_and_the_separate_reader_follows() {
    let folder = copy("geographic");
    fs::write(folder.path().join("live/mine.csv"), "mine").unwrap();
    let store = Store::open(&folder).unwrap();
    let before = everything(&store.snapshot());
    assert_eq!(store.snapshot().info().format_version, 1);
    let step = Curve::geographic([[10.002, 50.0]]).unwrap().with_times([Time::from_unix_micros(7)]).unwrap();
    store.live().and_then(|live| live.append("walking", &step).and_then(|()| live.sync())).unwrap();
    store.compact().unwrap();
    assert_eq!((store.snapshot().info().format_version, everything(&store.snapshot())), (2, before.clone()));
    assert_eq!(contents(&folder.path().join("live")), [("mine.csv".to_owned(), b"mine".to_vec())]);

    let file = |name: &str| fs::read(folder.path().join(name)).unwrap();
    let (space, packs, _) = format::manifest(&file("MANIFEST"));
    let bytes = file(&packs[0].file);
    let curves = Pack::read(&bytes)
        .records
        .into_iter()
        .map(|record| (record.name.clone(), curve_of(&bytes, space, &record)));
    assert!(bytes[8] == 2 && curves.eq(before));
    let coordinates = vec![10.0, 50.0, 10.001, 50.0, 10.002, 50.0];
    let walking = ("walking".to_owned(), coordinates, vec![i64::MIN, i64::MIN, 7], [].into());
    assert_eq!(Vec::from_iter(format::live_tracks(file).into_values()), [walking]);
}

#[test]
fn compacting_undivides_long_edges_and_keeps_their_indices() {
    let folder = copy("geographic");
    let store = Store::open(&folder).unwrap();
    // This leaves a single pack of the current format, with the records still divided.
    store.index(jaywalk::Indices::new().permutations()).run().unwrap();
    let old = store.snapshot();
    store.compact().unwrap();
    let new = store.snapshot();
    assert!(everything(&new) == everything(&old) && new.info().bytes < old.info().bytes);
    let [divided, whole] = [&old, &new].map(|snapshot| snapshot.curve("ferry").unwrap());
    assert!(whole.indices().unwrap().permutations_bytes > 0 && divided.within(whole, 0.1).unwrap());
    assert_eq!(Store::check(&folder).run().unwrap().problems, []);

    let (_, packs, _) = format::manifest(&fs::read(folder.path().join("MANIFEST")).unwrap());
    let bytes = fs::read(folder.path().join(&packs[0].file)).unwrap();
    let ferry = Pack::read(&bytes).records.into_iter().find(|record| record.name == "ferry").unwrap();
    let points = floats(&bytes[ferry.sections[&1].clone()]);
    let edge =
        |from: usize| (from..from + 3).map(|k| (points[k] - points[k + 3]).powi(2)).sum::<f64>().sqrt();
    let words = bytes[ferry.sections[&11].clone()].as_chunks().0.iter().map(|word| f32::from_le_bytes(*word));
    assert!(points.len() == 9 && words.eq([0.0, (edge(0).max(edge(3)) as f32).next_up()]));
}

/// sled's log still holds the track, as it can after damage.
#[test]
fn an_old_track_without_a_mark_has_ended() {
    let folder = copy("geographic");
    let mut marks = fs::read(folder.path().join("SYNCED")).unwrap();
    // The one mark goes to another id.
    marks[20] = 9;
    repair::envelope(&mut marks).unwrap();
    fs::write(folder.path().join("SYNCED"), marks).unwrap();
    let store = Store::open(&folder).unwrap();
    assert_eq!(store.live().unwrap().list(), [("walking".to_owned(), 2)]);
    assert!(matches!(store.live().unwrap().curve("walking"), Err(jaywalk::Error::Damaged { .. })));
}

#[test]
fn old_live_tracks_are_read_in_place_and_outlast_damage_to_sled() {
    let (folder, walking) = (copy("geographic"), Curve::geographic([[10.0, 50.0], [10.001, 50.0]]).unwrap());
    let track = |folder: &Path| Store::open_read_only(folder)?.live_snapshot()?.track("walking")?.to_curve();
    let all = |folder: &Path| [contents(folder), contents(&folder.join("live"))];
    let before = all(folder.path());
    assert_eq!((track(folder.path()).unwrap(), all(folder.path())), (walking.clone(), before.clone()));

    let names = before[1].iter().map(|(name, _)| format!("live/{name}"));
    for (name, index) in
        names.chain(["SYNCED".to_owned()]).flat_map(|name| [5, 13, 30].map(|index| (name.clone(), index)))
    {
        let (folder, saved) = (copy("geographic"), TempDir::new().unwrap());
        let mut bytes = fs::read(folder.path().join(&name)).unwrap();
        bytes[index] ^= 0xff;
        fs::write(folder.path().join(&name), bytes).unwrap();
        Store::check(&folder).salvage_to(&saved).run().unwrap();
        assert_eq!(track(saved.path()).unwrap(), walking, "{name}");
        Store::open(&folder).unwrap().live().unwrap().discard("walking").unwrap();
        assert_eq!(Store::check(&folder).run().unwrap().problems, []);
    }
}
