//! What is not ours stays as it is, and a failure stays a failure.

use std::fs;
use std::time::Duration;

use jaywalk::{Error, Store};

use crate::command::stocked;
use crate::sharing::level;
use crate::support::*;

fn commit(store: &Store, name: &str) {
    let mut batch = store.write();
    batch.insert(name, &level(0, 2)).and_then(|()| batch.commit()).unwrap();
}

#[test]
fn only_a_new_and_empty_store_is_abandoned() {
    let shell = Shell::new();
    let path = shell.path("a/b/s");
    Store::open(&path).unwrap().abandon().unwrap();
    assert_eq!(shell.path("a").exists(), !cfg!(unix));
    drop(Store::open(&path).unwrap());
    Store::open(&path).unwrap().abandon().unwrap();
    assert!(Store::open_read_only(&path).is_ok());

    let [with_curve, with_track] = ["c", "t"].map(|name| Store::open(shell.path(name)).unwrap());
    commit(&with_curve, "a");
    with_track.live().unwrap().append("a", &level(0, 2)).unwrap();
    with_curve.abandon().and_then(|()| with_track.abandon()).unwrap();
    assert_eq!([shell.ok("list c"), shell.ok("list t --live")], ["a\t2\n"; 2]);
}

#[test]
fn writers_that_race_with_abandoning_ones_lose_no_commit() {
    let shell = Shell::new();
    for round in 0..40 {
        let path = shell.path(&round.to_string());
        let open = || Store::options().wait(Duration::from_secs(600)).open(&path).unwrap();
        std::thread::scope(|scope| {
            for name in ["a", "b"] {
                scope.spawn(|| (0..3).for_each(|_| open().abandon().unwrap()));
                scope.spawn(move || commit(&open(), name));
            }
        });
        assert_eq!(Store::open_read_only(&path).unwrap().snapshot().info().curves, 2);
    }
}

#[test]
fn other_files_in_a_store_stay() {
    let shell = stocked();
    let mine =
        ["live/mine.csv", "live/db", "live/conf", "00000001.pack", "00000001.journal", "jaywalk-draft-notes"];
    mine.iter().for_each(|name| shell.write(&format!("s/{name}"), "these are my own notes"));
    for name in ["t", "u"] {
        assert_eq!(shell.feed(&format!("append s {name}"), "0 0\n").status, 0);
        for line in ["list s --live", "seal s --all", "compact s", "check s"] {
            shell.ok(line);
        }
    }
    assert!(
        mine.iter()
            .all(|name| fs::read(shell.path(&format!("s/{name}"))).unwrap() == b"these are my own notes")
    );
    assert_eq!(shell.json("info s")["curves"], 4);
}

#[test]
fn a_backup_takes_an_empty_file_system_but_not_a_store() {
    let shell = stocked();
    fs::create_dir_all(shell.path("disk/lost+found")).unwrap();
    shell.ok("backup s disk");
    shell.fails("backup s disk", 1, "holds a store already");
    // As after a kill just before the end of the copy that made `s`.
    shell.write("s/jaywalk-unfinished", "");
    shell.fails("backup s s", 1, "holds a store already");
    shell.ok("remove s road");
    assert!(matches!(
        Store::open(shell.path("disk")).unwrap().snapshot().backup(shell.path("s")),
        Err(Error::Invalid { .. })
    ));
}

#[cfg(unix)]
#[test]
fn modes_survive_commits_and_backups() {
    use std::os::unix::fs::PermissionsExt;

    for mode in [0o600, 0o666] {
        let shell = stocked();
        fs::set_permissions(shell.path("s/MANIFEST"), PermissionsExt::from_mode(mode)).unwrap();
        assert_eq!(shell.feed("append s t", "0 0\n").status, 0);
        for line in
            ["import s table.csv --prefix new", "compact s", "backup s copy", "check s --salvage saved"]
        {
            shell.ok(line);
        }
        for entry in ["s", "copy", "saved"]
            .iter()
            .flat_map(|name| fs::read_dir(shell.path(name)).unwrap())
            .map(Result::unwrap)
        {
            assert!(
                entry.file_name() == "LOCK" || entry.metadata().unwrap().permissions().mode() & 0o777 == mode,
                "{entry:?}"
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn an_output_through_a_link_is_whole_or_not_at_all() {
    let shell = stocked();
    shell.write("deep/real.gpx", "precious");
    for (target, link) in [
        ("real.gpx", "deep/near.gpx"),
        ("deep/near.gpx", "link.gpx"),
        ("new.wkt", "dangling.wkt"),
        ("loop.wkt", "loop.wkt"),
    ] {
        std::os::unix::fs::symlink(target, shell.path(link)).unwrap();
    }
    shell.fails("export s -o link.gpx", 1, "GPX cannot hold");
    assert_eq!(fs::read(shell.path("deep/real.gpx")).unwrap(), b"precious");
    shell.ok("export s road -o link.gpx --format wkt");
    shell.ok("export s road -o dangling.wkt");
    let wkt = shell.ok("export s road --format wkt");
    assert!(
        ["deep/real.gpx", "new.wkt"].iter().all(|name| fs::read_to_string(shell.path(name)).unwrap() == wkt)
    );
    assert!(
        shell.path("link.gpx").is_symlink()
            && shell.ok("export s road -o /dev/stdout --format wkt").starts_with(&wkt)
    );
    shell.fails("export s -o loop.wkt", 1, "loop");
}

#[test]
fn a_closed_pipe_ends_neither_the_work_nor_a_failure() {
    let shell = Shell::new();
    let status = |line: &str| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let input = fs::File::open(shell.path("input")).unwrap();
        shell.command(line).stdin(input).stdout(writer).output().unwrap().status.code().unwrap()
    };
    shell.write(
        "input",
        (0..40).fold("id,x,y\n".to_owned(), |text, rank| text + &format!("v{rank:04000},0,0\n")),
    );
    assert_eq!([status("append s --id-column id"), status("seal s --all"), status("export s")], [0; 3]);
    assert_eq!((shell.ok("list s --live").len(), shell.ok("list s").lines().count()), (0, 40));

    let good = "{\"op\":\"search\",\"query\":[[0,0]],\"nearest\":40}\n";
    shell.write("input", format!("{good}{good}nonsense\n"));
    assert_eq!([status("batch s --threads 1"), status("batch s --threads 2")], [1; 2]);
    shell.ok("compact s");
    let (name, mut bytes) = contents(&shell.path("s")).remove(0);
    bytes[16..150_000].fill(0);
    shell.write(&format!("s/{name}"), bytes);
    assert_eq!(status("check s"), 1);
}
