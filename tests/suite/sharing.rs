use std::collections::BTreeSet;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use jaywalk::{Curve, Error, Store, Time};

use crate::store::everything;
use crate::support::*;

fn level(height: u32, size: u32) -> Curve {
    Curve::planar((0..size).map(|step| [f64::from(step), f64::from(height)])).unwrap()
}

/// Each commit raises two curves of a new pair to one height.
#[test]
fn readers_in_other_processes_and_threads_see_whole_commits() {
    let shell = Shell::new();
    let (store, is_done) = (Store::open(shell.path("s")).unwrap(), AtomicBool::new(false));
    let commit = |height: u32| {
        let mut batch = store.write();
        for name in ["all".to_owned(), format!("{}-left", height % 7), format!("{}-right", height % 7)] {
            batch.replace(&name, &level(height, 40)).unwrap();
        }
        batch.commit().unwrap();
    };
    let check = |curves: Vec<(String, f64)>| {
        let height = |name: &str| curves.iter().find(|(other, _)| other == name).unwrap().1;
        assert!(
            curves
                .iter()
                .all(|(name, own)| *own == height(&name.replace("left", "right")) && *own <= height("all"))
        );
        assert_eq!(height(&format!("{}-left", height("all") % 7.0)), height("all"));
        height("all") as u32
    };
    let heights = |snapshot| {
        Vec::from_iter(
            everything(&snapshot)
                .into_iter()
                .map(|(name, curve)| (name, curve.vertices().last().unwrap()[1])),
        )
    };
    let in_process = || {
        let text = shell.ok("export s --from 39");
        check(
            text.lines()
                .skip(1)
                .map(|line| line.split(',').collect::<Vec<_>>())
                .map(|cells| (cells[0].replace('"', ""), cells[2].parse().unwrap()))
                .collect(),
        )
    };
    commit(0);
    let (first, reader) = (store.snapshot(), Store::open_read_only(shell.path("s")).unwrap());
    std::thread::scope(|scope| {
        let writers = [
            scope.spawn(|| (1..).take_while(|_| !is_done.load(Ordering::Relaxed)).for_each(commit)),
            scope.spawn(|| {
                (0..).take_while(|_| !is_done.load(Ordering::Relaxed)).for_each(|_| {
                    store.compact().map(|()| std::thread::sleep(Duration::from_millis(7))).unwrap()
                })
            }),
        ];
        let watch = |read: &(dyn Fn() -> u32 + Sync)| {
            let mut seen = BTreeSet::new();
            while seen.len() < 40 && !writers.iter().any(|writer| writer.is_finished()) {
                let height = read();
                assert!(seen.last().is_none_or(|last| *last <= height));
                seen.insert(height);
            }
        };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            std::thread::scope(|readers| {
                readers.spawn(|| watch(&in_process));
                readers.spawn(|| watch(&in_process));
                readers.spawn(|| watch(&|| check(heights(reader.refresh().unwrap()))));
                readers.spawn(|| watch(&|| check(heights(store.snapshot()))));
                for copy in 0..5 {
                    shell.ok("check s");
                    shell.ok(&format!("backup s copy{copy}"));
                    check(heights(Store::open(shell.path(&format!("copy{copy}"))).unwrap().snapshot()));
                }
            })
        }));
        is_done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
    assert_eq!(check(heights(first)), 0);
}

#[test]
fn a_second_writer_waits_or_is_told() {
    let shell = Shell::new();
    let store = Store::open(shell.path("s")).unwrap();
    shell.fails("compact s --wait 0", 1, "locked by another writer");
    let waiting = shell.command("compact s --wait 600").spawn().unwrap();
    drop(store);
    assert!(waiting.wait_with_output().unwrap().status.success());
}

#[test]
fn reading_writes_nothing() {
    let shell = crate::command::stocked();
    std::fs::remove_file(shell.path("s/LOCK")).unwrap();
    let stamp =
        || (contents(&shell.path("s")), std::fs::metadata(shell.path("s")).unwrap().modified().unwrap());
    let before = stamp();
    for line in
        ["list s", "info s road", "search s @road --nearest 1", "export s", "check s", "backup s copy"]
    {
        shell.ok(line);
    }
    assert_eq!(stamp(), before);
}

#[test]
fn packs_stay_few_and_compaction_reclaims() {
    let (_folder, store) = store_of::<&str>([]);
    for height in 0..300 {
        let mut batch = store.write();
        batch.insert(&height.to_string(), &level(height, 200)).and_then(|()| batch.commit()).unwrap();
        assert!(store.snapshot().info().packs <= 15);
    }
    let mut batch = store.write();
    (0..300)
        .filter(|height| height % 3 > 0)
        .try_for_each(|height| batch.remove(&height.to_string()))
        .and_then(|()| batch.commit())
        .unwrap();
    let before = store.snapshot();
    store.compact().unwrap();
    let after = store.snapshot();
    assert_eq!(
        (after.info().packs, after.info().reclaimable_bytes, everything(&after)),
        (1, 0, everything(&before))
    );
    assert!(
        after.info().bytes <= before.info().bytes - before.info().reclaimable_bytes
            && after.info().bytes < 100 * 4000
    );
}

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

#[test]
fn a_feed_is_appended_and_sealed() {
    let shell = Shell::new();
    let ran = shell.feed(
        "append s walk",
        "lat;lon;time\n51,5;0;2024-05-01 08:00\n\n51,6;0;2024-05-01 08:05\nfix lost;0;\n51,7;0;\n",
    );
    assert!(
        ran.status == 1 && ran.err.contains("line 5") && ran.err.contains("2 points before it"),
        "{ran:?}"
    );
    assert_eq!(shell.feed("append s walk --json", "0 51.7").out, "{\"points\":1}\n");
    assert_eq!(shell.feed("append s --id-column id", "id,lon,lat\na,1,1\nb,2,2\na,1,1.01\n").status, 0);
    assert_eq!(
        (shell.ok("list s"), shell.ok("list s --live")),
        (String::new(), "a\t2\nb\t1\nwalk\t3\n".to_owned())
    );
    assert_eq!(shell.json("check s --salvage saved")["live_tracks"], 3);
    assert_eq!(shell.ok("list saved --live"), shell.ok("list s --live"));
    shell.ok("seal s walk --as monday");
    shell.fails("seal s walk", 1, "no live track");
    shell.ok("seal s --all");
    assert_eq!(shell.ok("list s"), "a\t2\nb\t1\nmonday\t3\n");
    assert_eq!(shell.json("info s monday")["from_time"], "2024-05-01T08:00:00Z");
}

#[test]
fn a_feed_that_pauses_is_durable() {
    let shell = Shell::new();
    let mut child = shell.command("append s t").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"0 0\n1 1\n2 2\n3").unwrap();
    let has_synced = || {
        std::fs::read(shell.path("s/SYNCED"))
            .is_ok_and(|bytes| bytes.windows(9).any(|mark| mark == b"t\x03\0\0\0\0\0\0\0"))
    };
    while !has_synced() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(shell.json("seal s t")["vertices"], 3);
}

#[test]
fn handles_and_results_cross_threads() {
    fn shared<T: Send + Sync>(value: T) -> T {
        value
    }
    let (_folder, store) = store_of([("a", &level(0, 9))]);
    let (snapshot, query) = (shared(&store).snapshot(), level(2, 9));
    let (search, distance) =
        (shared(snapshot.search(&query)), shared(snapshot.curve("a").unwrap().distance(&query)));
    let batch = shared(store.write());
    let answers = std::thread::scope(|scope| {
        scope.spawn(move || (batch.commit(), search.nearest(1), distance.run())).join().unwrap()
    });
    assert_eq!((answers.0.is_ok(), answers.1.unwrap()[0].lower, answers.2.unwrap().lower), (true, 2.0, 2.0));
}
