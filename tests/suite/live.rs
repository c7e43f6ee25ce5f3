//! Live tracks, through the library.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use jaywalk::{Curve, Error, Store, Time};
use tempfile::TempDir;

use crate::sharing::level;
use crate::store::everything;
use crate::support::*;

#[test]
fn live_tracks_grow_from_many_threads() {
    let (folder, store) = store_of([("stored", &level(0, 1))]);
    let time = |step: u32| Time::from_unix_micros(step.into());
    let whole = |height: u32, size: u32| level(height, size).with_times((0..size).map(time)).unwrap();
    std::thread::scope(|scope| {
        for height in 0..4 {
            let (live, name) = (store.live().unwrap(), format!("t{height}"));
            scope.spawn(move || {
                for step in 0..700 {
                    live.append(
                        &name,
                        &Curve::planar([[step.into(), height.into()]])
                            .unwrap()
                            .with_times([time(step)])
                            .unwrap(),
                    )
                    .unwrap();
                    if step % 150 == 0 {
                        live.sync().unwrap();
                        assert_eq!(*live.curve(&name).unwrap(), whole(height, step + 1));
                    }
                }
            });
        }
    });
    let live = store.live().unwrap();
    assert!(matches!(live.append("stored", &level(0, 1)), Err(Error::DuplicateName { .. })));
    assert!(matches!(live.append("t0", &Curve::planar([[0.0]]).unwrap()), Err(Error::WrongSpace { .. })));
    assert!(matches!(live.seal_as("t0", "stored"), Err(Error::DuplicateName { .. })));
    assert!(!store.snapshot().contains("t0").unwrap());
    live.seal("t0").and_then(|()| live.discard("t1")).and_then(|()| live.append("t1", &whole(9, 1))).unwrap();
    assert!(matches!(live.seal("t0"), Err(Error::UnknownCurve { .. })));
    drop(store);

    let store = Store::open(&folder).unwrap();
    assert_eq!(
        store.live().unwrap().list(),
        [("t1", 1), ("t2", 700), ("t3", 700)].map(|(name, size)| (name.to_owned(), size))
    );
    assert_eq!(
        (&everything(&store.snapshot())["t0"], &*store.live().unwrap().curve("t3").unwrap()),
        (&whole(0, 700), &whole(3, 700))
    );
}

#[test]
fn a_seal_takes_exactly_the_points_whose_appends_succeeded() {
    let (_folder, store) = store_of::<&str>([]);
    let live = store.live().unwrap();
    live.append("t", &level(0, 1)).unwrap();
    let appended = std::thread::scope(|scope| {
        let appender = scope.spawn(|| (1..).take_while(|_| live.append("t", &level(0, 1)).is_ok()).count());
        live.seal("t").unwrap();
        appender.join().unwrap()
    });
    assert_eq!((store.snapshot().curve("t").unwrap().vertex_count(), live.list().len()), (1 + appended, 0));
}

fn size(folder: &Path) -> usize {
    contents(folder).iter().filter(|(name, _)| name.ends_with(".journal")).map(|(_, bytes)| bytes.len()).sum()
}

/// Large enough for the buffer, which is built, used and built again on the way.
#[test]
fn the_journal_follows_the_open_tracks() {
    let (folder, store) = store_of::<&str>([]);
    let live = store.live().unwrap();
    live.append("long", &level(0, 50_000)).unwrap();
    let mut buffered = 0;
    for round in 1..=60 {
        let name = format!("t{round}");
        live.append(&name, &level(round, 2000)).and_then(|()| live.append("long", &level(round, 1))).unwrap();
        live.sync().and_then(|()| live.seal(&name)).unwrap();
        assert_eq!(store.snapshot().curve(&name).unwrap().to_curve().unwrap(), level(round, 2000));
        assert!(size(folder.path()) < 3_000_000);
        buffered += usize::from(fs::read_dir(&folder).unwrap().any(|entry| entry.unwrap().path().is_dir()));
    }
    assert_eq!(live.curve("long").unwrap().vertex_count(), 50_060);
    assert!((10..50).contains(&buffered));
    live.seal("long").unwrap();
    assert_eq!(
        (size(folder.path()), fs::read_dir(&folder).unwrap().count()),
        (0, store.snapshot().info().packs + 3)
    );
}

#[test]
fn readers_see_each_synced_point_once_while_tracks_are_sealed() {
    let ((folder, store), is_done) = (store_of::<&str>([]), AtomicBool::new(false));
    let (live, reader) = (store.live().unwrap(), Store::open_read_only(&folder).unwrap());
    live.append("unsynced", &level(0, 1)).unwrap();
    assert!(reader.live_snapshot().unwrap().list("").is_empty());
    live.discard("unsynced").unwrap();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for rank in (0..).take_while(|_| !is_done.load(Ordering::Relaxed)) {
                // Now and then no track is open, and the journal goes.
                live.append(&format!("{rank:06}"), &level(rank, 10)).and_then(|()| live.sync()).unwrap();
                for (name, _) in live.list().iter().filter(|_| rank % 3 == 0) {
                    live.seal(name).unwrap();
                }
            }
        });
        let watch = || {
            let mut seen = 0;
            while seen < 150 && !writer.is_finished() {
                let now = reader.live_snapshot().unwrap();
                let mut names = Vec::from_iter(
                    [now.stored().list("").unwrap(), now.list("")].concat().iter().map(|one| one.name),
                );
                names.sort();
                assert!(
                    names.len() >= seen && names.iter().zip(0..).all(|(name, rank)| name.parse() == Ok(rank)),
                    "{names:?}"
                );
                seen = names.len();
                if let Some(last) = names.last() {
                    assert_eq!(now.curve(last).unwrap().to_curve().unwrap(), level(seen as u32 - 1, 10));
                    assert_eq!(Store::check(&folder).run().unwrap().problems, []);
                }
            }
        };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(watch));
        is_done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
}

#[test]
fn no_curve_strands_a_live_track() {
    let folder = TempDir::new().unwrap();
    Store::open(&folder)
        .unwrap()
        .live()
        .unwrap()
        .append("t", &Curve::geographic([[1.0, 2.0]]).unwrap())
        .unwrap();
    let store = Store::open(&folder).unwrap();
    let insert = || {
        let mut batch = store.write();
        batch.insert("a", &level(0, 2)).and_then(|()| batch.commit())
    };
    assert!(matches!(insert(), Err(Error::WrongSpace { .. })));
    store.live().and_then(|live| live.discard("t")).and_then(|()| insert()).unwrap();
}

#[test]
fn damage_costs_one_chunk_and_never_gives_wrong_points() {
    let (folder, store) = store_of::<&str>([]);
    let tracks = [("t", level(1, 200)), ("u", level(2, 5))];
    tracks.iter().for_each(|(name, points)| store.live().unwrap().append(name, points).unwrap());
    drop(store);
    let mut files = contents(folder.path());
    files.retain(|(name, _)| name != "jaywalk-reserve");
    for (name, bytes) in files.iter().filter(|(name, _)| name == "SYNCED" || name.ends_with(".journal")) {
        let places =
            (0..bytes.len()).filter(|index| *index < 100 || index % 53 == 0 || bytes.len() - index < 20);
        let flips = places.clone().map(|index| {
            Some([&bytes[..index], &[bytes[index] ^ 1 << (index % 8)], &bytes[index + 1..]].concat())
        });
        for damaged in
            flips.chain(places.step_by(7).map(|length| Some(bytes[..length].to_vec()))).chain([None])
        {
            let (copy, saved) = (TempDir::new().unwrap(), TempDir::new().unwrap());
            for (other, own) in &files {
                (if other == name { damaged.as_ref() } else { Some(own) })
                    .iter()
                    .for_each(|bytes| fs::write(copy.path().join(other), bytes).unwrap());
            }
            let report = Store::check(&copy).salvage_to(&saved).run().unwrap();
            assert!(!report.problems.is_empty() && Store::check(&saved).run().unwrap().problems.is_empty());

            let (store, saved) = (Store::open(&copy).unwrap(), Store::open(&saved).unwrap());
            let (live, mut lost) = (store.live().unwrap(), 0);
            // The other track can go on, and that does not hide the damage.
            live.append("new", &level(0, 1)).and_then(|()| live.sync()).unwrap();
            for (track, points) in &tracks {
                let is_named = report.problems.iter().any(|problem| problem.curve.as_deref() == Some(track));
                let seen = store.live_snapshot().unwrap().track(track).and_then(|track| track.to_curve());
                for found in [seen, live.curve(track).map(|curve| Curve::clone(&curve))] {
                    assert!(if is_named {
                        matches!(found, Err(Error::Damaged { .. }))
                    } else {
                        found.unwrap() == *points
                    });
                }
                let kept = saved
                    .live()
                    .unwrap()
                    .curve(track)
                    .map_or(Vec::new(), |kept| kept.vertices().map(<[f64]>::to_vec).collect());
                assert!(
                    kept.is_sorted_by(|a, b| a < b)
                        && kept.iter().all(|vertex| points.vertices().any(|own| own == vertex))
                );
                assert_eq!(is_named, kept.len() < points.vertex_count());
                lost += points.vertex_count() - kept.len();
                live.discard(track).unwrap();
            }
            let is_flip = damaged.is_some_and(|damaged| damaged.len() == bytes.len());
            assert!(if name == "SYNCED" { lost == 0 } else { !is_flip || lost <= 86 });
            drop(store);
            assert_eq!(Store::check(&copy).run().unwrap().problems, []);
        }
    }
}
