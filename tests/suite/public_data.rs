//! Checks on public data sets, which are not part of the project. They run with `--ignored`, and with
//! `JAYWALK_DATA` naming the folder that holds them.

use std::collections::BTreeSet;

use jaywalk::{Curve, Cut, Store};
use serde_json::{Value, json};

use crate::support::*;

fn path(name: &str) -> String {
    let folder = std::env::var("JAYWALK_DATA").expect("JAYWALK_DATA names the folder of data sets");
    format!("{}/{name}", std::path::absolute(folder).unwrap().display())
}

pub fn imported(name: &str, flags: &str) -> (Shell, Value) {
    let shell = Shell::new();
    let counts = shell.json(&format!("import s '{}' {flags}", path(name)));
    (shell, counts)
}

fn rows(name: &str) -> Vec<Vec<String>> {
    std::fs::read_to_string(path(name))
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect()
}

#[test]
#[ignore = "needs JAYWALK_DATA"]
fn every_set_imports() {
    for (name, flags, curves, vertices) in [
        ("pigeons", "", 13, 94_701),
        ("hurdat2", "", 1813, 49_085),
        // One of the 999 trips is empty.
        ("porto", "--geographic", 998, 47_304),
        ("ais_nyharbor", "", 295, 8689),
        ("liverpool_bus", "", 16, 1533),
        ("naturalearth", "--geographic", 1431, 91_012),
    ] {
        let counts = imported(name, flags).1;
        assert_eq!((&counts["curves"], &counts["vertices"]), (&json!(curves), &json!(vertices)), "{name}");
    }
    for row in rows("expected/formats.tsv") {
        let (name, vertices) =
            (format!("formats/{}", row[0]), row[1].parse::<u64>().unwrap() + row[2].parse::<u64>().unwrap());
        let flags = if name.contains("fmm") {
            "--planar"
        } else if name.ends_with(".wkt") && !name.contains("epsg") {
            "--geographic"
        } else {
            "--keep-invisible"
        };
        if vertices == 0 {
            Shell::new().fails(&format!("import s '{}'", path(&name)), 1, "no curve");
        } else {
            assert_eq!(imported(&name, flags).1["vertices"], vertices, "{name}");
        }
    }
}

#[test]
#[ignore = "needs JAYWALK_DATA"]
fn range_searches_give_the_listed_names() {
    for (name, expected, curves, vertices) in
        [("characters", "characters", 2858, 345_782), ("chicago/trips", "chicago", 889, 118_360)]
    {
        let (shell, counts) = imported(name, "");
        assert_eq!((&counts["curves"], &counts["vertices"]), (&json!(curves), &json!(vertices)));
        let snapshot = Store::open_read_only(shell.path("s")).unwrap().snapshot();
        let searches = rows(&format!("expected/{expected}_within.tsv"));
        assert_eq!(searches.len(), 500);
        for row in searches {
            let (search, radius) =
                (snapshot.search(snapshot.curve(&row[0]).unwrap()), row[1].parse().unwrap());
            let listed: BTreeSet<String> = row[2].split(' ').map(str::to_owned).collect();
            assert_eq!(BTreeSet::from_iter(search.names_within(radius).unwrap()), listed);
            assert_eq!(
                BTreeSet::from_iter(search.nearest(listed.len()).unwrap().into_iter().map(|one| one.name)),
                listed
            );
        }
    }
}

#[test]
#[ignore = "needs JAYWALK_DATA"]
fn geodesic_distances_hold() {
    for line in std::fs::read_to_string(path("expected/geographic.jsonl")).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let curve = |key: &str| {
            Curve::geographic(serde_json::from_value::<Vec<[f64; 2]>>(case[key].clone()).unwrap()).unwrap()
        };
        let (found, metres) = (
            curve("stored").view().distance(&curve("query")).eps(0.0).run().unwrap().upper,
            case["metres"].as_f64().unwrap(),
        );
        assert!((found - metres).abs() <= 1e-3 * metres + 0.1, "{}: {found}", case["case"]);
    }
}

#[test]
#[ignore = "needs JAYWALK_DATA"]
fn birds_are_simplified_and_cleaned() {
    let (shell, _) = imported("pigeons", "");
    let snapshot = Store::open_read_only(shell.path("s")).unwrap().snapshot();
    let flights: Vec<_> =
        snapshot.list("").unwrap().iter().map(|listing| snapshot.curve(listing.name).unwrap()).collect();
    for pair in flights.windows(2) {
        let simple = pair[0].simplify().tolerance(20.0).unwrap();
        assert!(
            simple.kept.len() < 1500 && pair[0].within(&pair[0].select(simple.kept).unwrap(), 20.0).unwrap()
        );
        let cut = pair[0].shortcut_distance(pair[1]).run().unwrap();
        assert!(cut.complete && pair[0].within(&pair[1].select(cut.kept).unwrap(), cut.upper + 0.1).unwrap());
    }

    let (shell, _) = imported("formats/csv/movebank", "--keep-invisible");
    let snapshot = Store::open_read_only(shell.path("s")).unwrap().snapshot();
    let bird = snapshot.curve("5515879").unwrap();
    let mended = bird
        .select((0..bird.vertex_count()).filter(|&vertex| vertex != 720).map(|vertex| vertex as f64))
        .unwrap();
    assert!(bird.distance(&mended).run().unwrap().lower > 2e5);
    let cut = bird.shortcut_distance(&mended).cut(Cut::Stored).run().unwrap();
    assert_eq!((cut.dropped, cut.upper < 0.1), (vec![720.0..=720.0], true));
}

#[test]
#[ignore = "needs JAYWALK_DATA"]
fn the_join_of_pen_strokes_has_the_known_size() {
    let snapshot = Store::open_read_only(imported("characters", "").0.path("s")).unwrap().snapshot();
    assert_eq!(crate::collections::names_within(snapshot.pairs(), 12.0).len(), 80_293);
}
