//! Feeds that are started again.

use std::time::Duration;

use fastrand::Rng;
use jaywalk::Store;
use jaywalk::formats::{Feed, Reader};

use crate::support::*;

/// Each trip's name and the x of its points, stored or live.
fn trips(store: &Store) -> Vec<(String, Vec<f64>)> {
    let live = store.live_snapshot().unwrap();
    let names = live.stored().list("").unwrap().into_iter().chain(live.list("")).map(|listing| listing.name);
    let xs = |name: &str| live.curve(name).unwrap().to_curve().unwrap().vertices().map(|at| at[0]).collect();
    let mut trips = Vec::from_iter(names.map(|name| (name.to_owned(), xs(name))));
    trips.sort_by(|a, b| a.0.cmp(&b.0));
    trips
}

/// Returns the numbers of points that were appended and skipped.
fn feed(store: &Store, gap: Option<u64>, rows: &[String]) -> [usize; 2] {
    let feed = Feed::new(store, Reader::new().id_column("id"));
    let mut feed = gap.map(Duration::from_secs).into_iter().fold(feed, Feed::seal_after);
    feed.run(std::io::Cursor::new(format!("id,x,y,time\n{}", rows.concat())), "stdin", |_| ()).unwrap();
    [feed.points(), feed.skipped()].map(|count| count as usize)
}

/// The log has pauses, rows that repeat, clocks that go back and rows without a time. Each run reads it from its start to a later end.
#[test]
fn a_feed_that_is_restarted_anywhere_stores_each_point_once() {
    for seed in 0..12 {
        let (rng, gap, mut clocks) =
            (&mut Rng::with_seed(seed), (seed % 3 > 0).then_some(600), [1_700_000_000; 3]);
        let mut rows: Vec<String> = Vec::new();
        for step in 0..150 {
            let id = rng.usize(0..3);
            clocks[id] += [0, 1, 1, 1, 5, 5, 5, 5, -3, 900, -2000][rng.usize(0..11)];
            let time = if step > 20 && rng.u8(0..12) == 0 { String::new() } else { clocks[id].to_string() };
            rows.extend(vec![
                format!("v{id},{step},0,{time}\n");
                1 + usize::from(!time.is_empty() && rng.u8(0..8) == 0)
            ]);
        }
        let ((_folder, store), mut fed) = (store_of::<&str>([]), 0);
        for end in [40, 40, 41, 90, rows.len(), rows.len()] {
            assert_eq!(feed(&store, gap, &rows[..end]), [end - fed, fed], "seed {seed}, {end} rows");
            fed = end;
        }
        let trips = trips(&store);
        assert!(
            trips.iter().map(|(_, xs)| xs.len()).sum::<usize>() == rows.len()
                && trips.iter().all(|(_, xs)| xs.is_sorted())
        );
    }
}

fn rows(seconds: &[u32]) -> Vec<String> {
    seconds.iter().map(|second| format!("bus,{second},0,{}\n", 1_700_000_000 + second)).collect()
}

#[test]
fn only_points_that_are_stored_are_skipped_and_older_ones_start_a_trip() {
    let (_folder, store) = store_of::<&str>([]);
    assert_eq!(feed(&store, Some(600), &rows(&[3000, 3010, 5000, 5010, 5020])), [5, 0]);
    // `tail -f` repeats the last lines only.
    assert_eq!(feed(&store, Some(600), &rows(&[5010, 5020, 5030])), [1, 2]);
    assert_eq!(feed(&store, Some(600), &rows(&[0, 10, 3000])), [2, 1]);
    let expected = [
        ("bus", vec![3000.0, 3010.0]),
        ("bus#2", vec![5000.0, 5010.0, 5020.0, 5030.0]),
        ("bus#3", vec![0.0, 10.0]),
    ];
    assert_eq!(trips(&store), expected.map(|(name, xs)| (name.to_owned(), xs)));
}

#[test]
fn points_without_times_are_skipped_only_if_a_whole_trip_comes_again() {
    let rows = |xs: &[u32]| Vec::from_iter(xs.iter().map(|x| format!("bus,{x},0,\n")));
    let (_folder, store) = store_of::<&str>([]);
    assert_eq!(feed(&store, Some(600), &rows(&[1, 2, 3])), [3, 0]);
    store.live().unwrap().seal("bus").unwrap();
    assert_eq!(feed(&store, Some(600), &rows(&[1, 2, 3, 4, 5])), [2, 3]);
    assert_eq!(feed(&store, Some(600), &rows(&[1, 2, 3, 4, 5, 6])), [1, 5]);
    // These begin like the first trip, and are new.
    assert_eq!(feed(&store, Some(600), &rows(&[1, 2, 9])), [3, 0]);
    assert_eq!(feed(&store, Some(600), &rows(&[1, 2])), [2, 0]);
    assert_eq!(trips(&store)[1].1, [4.0, 5.0, 6.0, 1.0, 2.0, 9.0, 1.0, 2.0]);
}

#[test]
fn a_vehicle_without_times_that_was_parked_resumes_too() {
    let rows = [1, 1, 2, 3].map(|x| format!("bus,{x},0,\n"));
    let (_folder, store) = store_of::<&str>([]);
    for (end, counts) in [(2, [2, 0]), (4, [2, 2]), (4, [0, 4])] {
        assert_eq!(feed(&store, Some(600), &rows[..end]), counts);
    }
}

/// The clock of `b` is 500 s ahead, and only the rows before the restart show that.
#[test]
fn a_restart_cuts_no_trip_that_one_run_keeps_whole() {
    let log = [("b", 1059), ("b", 1064), ("b", 1124), ("a", 626), ("a", 626), ("a", 725), ("a", 2085)];
    let log = log.into_iter().chain([("b", 2586), ("b", 2591), ("b", 2592), ("a", 2092)]);
    let rows = Vec::from_iter(
        log.enumerate().map(|(x, (id, time))| format!("{id},{x},0,{}\n", 1_700_000_000 + time)),
    );
    let [whole, restarted] = [rows.len(), 3].map(|first| {
        let (_folder, store) = store_of::<&str>([]);
        feed(&store, Some(100), &rows[..first]);
        feed(&store, Some(100), &rows);
        trips(&store)
    });
    assert_eq!(whole, restarted);
}

#[test]
fn trips_that_have_left_keep_their_numbers_and_do_not_come_back() {
    let shell = Shell::new();
    let feed = |store: &str, seconds: &[u32]| {
        let line = format!("append {store} --id-column id --seal-after 10m --json");
        shell.feed(&line, format!("id,x,y,time\n{}", rows(seconds).concat()))
    };
    feed("s", &[0, 1000, 2000]);
    shell.ok("seal s --all");
    shell.ok("remove s bus bus#2 bus#3");
    shell.ok("backup s copy");
    shell.ok("check s --salvage saved");
    for store in ["s", "copy", "saved"] {
        let ran = feed(store, &[0, 1000, 2000, 3000]);
        assert_eq!(ran.out, "{\"points\":1,\"sealed\":0,\"skipped\":3}\n");
        assert!(ran.err.contains("skipped 3 points from the time of trips that were removed"), "{ran:?}");
        assert_eq!(shell.ok(&format!("list {store} --live")), "bus#4\t1\n");
    }
    assert!(feed("s", &[3000]).err.contains("skipped 1 point that the store has already"));
    shell.ok("seal s bus#4 --as monday");
    feed("s", &[3000, 4000]);
    // A discarded trip may be fed again.
    shell.ok("seal s bus#5 --discard");
    feed("s", &[3000, 4000]);
    assert_eq!(shell.ok("list s --live"), "bus#6\t1\n");

    shell.write("s/jaywalk-trips", "JAYWALKT and nonsense");
    assert!(shell.feed("check s", "").out.contains("jaywalk-trips is damaged"));
    assert!(feed("s", &[4000]).err.contains("begun anew"));
    shell.ok("check s");
}

#[test]
fn a_removed_trip_with_a_wild_time_keeps_out_nothing_that_is_still_to_come() {
    let (_folder, store) = store_of::<&str>([]);
    let row = |time: &str| [format!("bus,1,0,{time}\n")];
    feed(&store, Some(600), &[row("2024-01-01T00:00Z"), row("2999-01-01T00:00Z")].concat());
    store.live().unwrap().seal_as("bus#2", "wild").unwrap();
    let mut batch = store.write();
    batch.remove("bus").and_then(|()| batch.commit()).unwrap();
    assert_eq!(feed(&store, Some(600), &row("2025-01-01T00:00Z")), [1, 0]);
}
