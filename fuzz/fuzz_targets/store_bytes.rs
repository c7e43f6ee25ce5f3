//! Edits to the files of a store of each format, with the checksums repaired so that they reach the index views.
//! Answers may then be wrong, but nothing may panic or hang.
#![no_main]

#[path = "../../tests/suite/golden/repair.rs"]
mod repair;

use std::fs;

use jaywalk::{Curve, Cut, Error, Filter, Method, Snapshot, Store, Time};

macro_rules! golden {
    ($store:literal: $($file:literal),+) => { vec![$(($file, include_bytes!(concat!("../../tests/golden/", $store, "/", $file)).to_vec())),+] };
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((choice, edits)) = data.split_first() else { return };
    let mut files: Vec<(&str, Vec<u8>)> = match choice % 4 {
        0 => golden!("planar": "MANIFEST", "00000001.pack", "00000002.pack"),
        1 => golden!("geographic": "MANIFEST", "00000000.pack", "00000001.pack"),
        2 => golden!("planar-2": "MANIFEST", "00000004.pack"),
        _ => {
            golden!("geographic-2": "MANIFEST", "00000002.pack", "00000003.pack", "SYNCED", "00000001.journal")
        }
    };
    let fingerprints: Vec<[u8; 4]> = files.iter().map(|(_, bytes)| *bytes.last_chunk().unwrap()).collect();
    for &[how, low, high, value] in edits.as_chunks().0 {
        let count: usize = files.len();
        let bytes: &mut Vec<u8> = &mut files[usize::from(how) % count].1;
        let at: usize = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
        let run: usize = [1, 1, 4, 8][usize::from(how) / count % 4];
        bytes[at..].iter_mut().take(run).for_each(|byte| *byte = value);
    }
    for pack in 1..files.len().min(3) {
        let new: u32 = repair::pack(&mut files[pack].1).unwrap();
        if let Some(at) = files[0].1.windows(4).position(|word| word == fingerprints[pack]) {
            files[0].1[at..at + 4].copy_from_slice(&new.to_le_bytes());
        }
    }
    for (name, bytes) in &mut files {
        match *name {
            "MANIFEST" | "SYNCED" => _ = repair::envelope(bytes),
            "00000001.journal" => _ = repair_frames(bytes),
            _ => {}
        }
    }

    let folder: tempfile::TempDir = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let _ = Store::check(&folder).salvage_to(folder.path().join("saved")).run();
    if let Ok(store) = Store::open(&folder) {
        ask(&store.snapshot());
        let _ = store.live_snapshot().and_then(|live| live.track("walking")?.to_curve());
        let _ = store.live().and_then(|live| live.seal("walking"));
        let mut batch = store.write();
        let _ = (batch.remove("short-1"), batch.remove("ferry"), batch.commit(), store.compact());
    }
});

/// Gives each frame of a journal its checksum, as far as their sizes lead.
fn repair_frames(journal: &mut [u8]) -> Option<()> {
    let mut rest: &mut [u8] = journal.get_mut(12..)?;
    loop {
        let (head, body) = rest.split_first_chunk_mut::<8>()?;
        let (frame, later) = body.split_at_mut_checked(u32::from_le_bytes(*head.last_chunk()?) as usize)?;
        let (covered, checksum) = frame.split_last_chunk_mut()?;
        (*checksum, rest) = (crc32fast::hash(covered).to_le_bytes(), later);
    }
}

fn ask(snapshot: &Snapshot) {
    let Some(space) = snapshot.space() else { return };
    let line = |vertices: usize| {
        Curve::new(space, (0..vertices * space.dimension()).map(|k| (k * k) as f64 / 400.0).collect())
            .unwrap()
    };
    let (segment, polyline): (Curve, Curve) = (line(2), line(3));
    let _ = (
        snapshot.info(),
        snapshot.search(&polyline).either_direction(true).nearest(2),
        snapshot.search(&segment).cut(Cut::Query).within(5.0),
    );
    let _ = (snapshot.locate(&polyline).nearest(2), snapshot.locate(&segment).prefix("l").all_within(9.0));
    let filter = Filter::new().after(Time::from_unix_micros(0)).bbox([-5.0, 0.0, 5.0, 60.0]);
    let _ = (
        snapshot.filter(&filter).and_then(|chosen| chosen.filter(&Filter::new().property("rider", "7"))),
        snapshot.overlap(&polyline).threads(1).min_length(0.0).within(2.0),
        snapshot.pairs().threads(1).within(3.0, |_| Ok::<(), Error>(())),
        snapshot.routes().threads(1).within(3.0),
    );
    for listing in snapshot
        .list("")
        .unwrap_or_default()
        .iter()
        .filter(|listing| listing.name < "short-1" || listing.name > "short-9")
    {
        let Ok(whole) = snapshot.curve(listing.name) else { continue };
        let _ = (
            whole.to_curve(),
            whole.indices(),
            whole.value_at("elevation", 0.5),
            whole.during(Time::from_unix_micros(1_714_550_405_000_000)..),
        );
        for part in [Ok(whole), whole.subcurve(0.5..=whole.range().end() - 0.25)].into_iter().flatten() {
            for method in [Method::Auto, Method::Spine, Method::Grid, Method::Permutation] {
                let _ = [&segment, &polyline]
                    .map(|query| part.distance(query).method(method).matching(true).run());
            }
            let _ =
                (part.shortcut_distance(&polyline).matching(true).run(), part.distance(whole).eps(0.5).run());
            let _ = (
                part.simplify().tolerance(3.0),
                part.simplify().vertices(5).map(|simple| part.select(simple.kept)),
            );
        }
    }
}
