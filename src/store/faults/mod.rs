//! A store's whole life, with a failure, a power loss or a kill at every operation on the disk.

mod power;
mod script;

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use tempfile::TempDir;

use self::script::{STEPS, open, recover, state_of, states};
use super::disk::Operation;

/// Fails operation number `nth`; a full disk then also fails each write until `has_room` is set.
fn run_with_failure(nth: usize, is_disk_full: bool) -> bool {
    let (folder, count, has_room) =
        (TempDir::new().unwrap(), Arc::new(AtomicUsize::new(0)), Arc::new(AtomicUsize::new(0)));
    let (counter, room) = (count.clone(), has_room.clone());
    let observer = Arc::new(move |operation: Operation<'_>| {
        let rank = counter.fetch_add(1, SeqCst);
        match operation {
            Operation::Append(path, bytes) if is_disk_full && rank >= nth && room.load(SeqCst) == 0 => {
                std::fs::File::options().append(true).open(path)?.write_all(&bytes[..bytes.len() / 2])?;
                Err(ErrorKind::StorageFull.into())
            }
            _ if rank == nth => Err(io::Error::other("injected")),
            _ => Ok(()),
        }
    });
    let mut store = open(folder.path(), observer.clone()).or_else(|_| {
        has_room.store(1, SeqCst);
        open(folder.path(), observer.clone())
    });
    for (rank, step) in STEPS.iter().enumerate() {
        if step(store.as_ref().unwrap()).is_err() {
            has_room.store(1, SeqCst);
            // Half the time, the handle that saw the failure carries on.
            if nth.is_multiple_of(2) {
                drop(store);
                recover(folder.path(), rank, rank + 1);
                store = open(folder.path(), observer.clone());
            }
            let store = store.as_ref().unwrap();
            if state_of(store) != states()[rank + 1] {
                assert_eq!(state_of(store), states()[rank], "operation {nth}, step {rank}");
                step(store).unwrap();
            }
        }
    }
    let has_failed = count.load(SeqCst) > nth;
    has_room.store(1, SeqCst);
    drop(store);
    recover(folder.path(), STEPS.len(), STEPS.len());
    has_failed
}

#[test]
fn any_one_operation_may_fail() {
    assert!((0..).take_while(|&nth| run_with_failure(nth, false)).count() > 100);
}

#[test]
fn the_disk_may_fill_at_any_operation() {
    assert!((0..).take_while(|&nth| run_with_failure(nth, true)).count() > 100);
}

/// The same test runs in a child process, which waits at one operation to be killed.
#[test]
fn a_process_may_be_killed_at_any_operation() {
    if let (Ok(folder), Ok(nth)) = (std::env::var("VICTIM_FOLDER"), std::env::var("VICTIM_OPERATION")) {
        let (count, nth) = (AtomicUsize::new(0), nth.parse::<usize>().unwrap());
        let observer = Arc::new(move |_: Operation<'_>| {
            if count.fetch_add(1, SeqCst) == nth {
                println!("\nwaiting");
                io::stdin().read_line(&mut String::new())?;
            }
            Ok(())
        });
        let store = open(folder.as_ref(), observer).unwrap();
        return STEPS.iter().for_each(|step| step(&store).map(|()| println!("\nreturned")).unwrap());
    }
    let kill_at = |nth: &usize| {
        let folder = TempDir::new().unwrap();
        let mut command = Command::new(std::env::current_exe().unwrap());
        command
            .args(["--nocapture", "killed_at_any_operation"])
            .env("VICTIM_FOLDER", folder.path())
            .env("VICTIM_OPERATION", nth.to_string());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let returned = lines.take_while(|line| line != "waiting").filter(|line| line == "returned").count();
        child.kill().and_then(|()| child.wait()).unwrap();
        recover(folder.path(), returned, STEPS.len().min(returned + 1));
        returned < STEPS.len()
    };
    assert!((0..).take_while(kill_at).count() > 100);
}
