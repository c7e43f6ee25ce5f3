//! The live tracks of an open store.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use parking_lot::{Mutex, RwLock};

use super::log::{self, Chunk, Log, Marks};
use crate::store::disk::Disk;
use crate::{Curve, Result, Space};

/// A chunk is written when it has about this many numbers, which keeps sled's pages small.
const CHUNK_WORDS: usize = 256;

pub(super) struct Track {
    /// The points that are not in the log yet.
    pub tail: Chunk,
    /// The whole track, until it next grows.
    curve: Option<Arc<Curve>>,
    /// Sealed or discarded.
    pub has_ended: bool,
}

pub(in crate::store) struct Tracks {
    disk: Disk,
    log: Log,
    pub(super) by_name: RwLock<Roster>,
    /// Holding this is the turn to sync.
    pub(super) ended: Mutex<Ended>,
}

#[derive(Default)]
pub(super) struct Roster {
    pub tracks: BTreeMap<String, Arc<Mutex<Track>>>,
    pub next_id: u64,
    /// That of the tracks, which counts while the store has none of its own.
    pub space: Option<Space>,
}

#[derive(Default)]
pub(super) struct Ended {
    /// The ids of ended tracks that are gone from the log for good, so the manifest may forget them.
    pub purged: BTreeSet<u64>,
    /// The marks of ended tracks that must stay until the commit that ended them is durable.
    pub pending: Marks,
    /// What was last written.
    marks: Option<Marks>,
}

impl Track {
    pub fn new(tail: Chunk) -> Arc<Mutex<Track>> {
        Arc::new(Mutex::new(Track { tail, curve: None, has_ended: false }))
    }
}

impl Tracks {
    /// Reads the log. `sealed` are the ids of the tracks that a durable manifest says have ended.
    pub fn open(disk: &Disk, sealed: &[u64]) -> Result<Tracks> {
        let marks: Option<Marks> = log::read_marks(&disk.folder)?;
        let folder: std::path::PathBuf = disk.folder.join(log::FOLDER);
        match &marks {
            // Nothing in the log was promised to last. sled's files never shrink, and a crash while
            // they were being made can leave them unreadable, so start afresh.
            Some(marks) if marks.keys().all(|id| sealed.contains(id)) => disk.discard_foreign(&folder)?,
            // The marks come first, so a log without them has lost them, and is read for what it has.
            None if !folder.exists() => log::write_marks(disk, &Marks::new())?,
            _ => {}
        }
        let marks: Marks = marks.unwrap_or_default();
        let log: Log = Log::open(folder)?;
        let mut tails: BTreeMap<u64, Chunk> = BTreeMap::new();
        log.scan(None, |chunk| _ = tails.insert(chunk.id, chunk))?;
        tails.retain(|id, _| !sealed.contains(id));
        let points = |id: u64| tails.get(&id).map_or(0, Chunk::end);
        if let Some((&id, (name, synced))) =
            marks.iter().find(|&(&id, &(_, synced))| !sealed.contains(&id) && points(id) < synced)
        {
            return Err(log.damaged(format!(
                "live track {name:?} has {} of the {synced} points that were synced",
                points(id)
            )));
        }
        log.remove(None, |id, first| first >= points(id))?;

        let next_id: u64 = tails.keys().chain(marks.keys()).chain(sealed).max().map_or(0, |id| id + 1);
        let track = |mut tail: Chunk| {
            tail.advance();
            (tail.name.clone(), Track::new(tail))
        };
        let space: Option<Space> = tails.values().next().map(Chunk::space);
        let roster: Roster = Roster { tracks: tails.into_values().map(track).collect(), next_id, space };
        let tracks: Tracks =
            Tracks { disk: disk.clone(), log, by_name: RwLock::new(roster), ended: Mutex::default() };
        // The log's folder must be durable before any mark relies on it.
        disk.sync_folder()?;
        tracks.sync()?;
        tracks.ended.lock().purged.extend(sealed);
        Ok(tracks)
    }

    pub(super) fn append(&self, track: &mut Track, points: &Curve) -> Result<()> {
        track.curve = None;
        let mut outcome: Result<()> = Ok(());
        for (vertex, time) in points.vertices().zip(points.times()) {
            track.tail.push(vertex, time);
            // After a failure the points wait in the tail, for a later sync to try again.
            if track.tail.words() >= CHUNK_WORDS && outcome.is_ok() {
                outcome = self.write_tail(track);
            }
        }
        outcome
    }

    fn write_tail(&self, track: &mut Track) -> Result<()> {
        if track.tail.words() > 0 {
            self.log.put(&track.tail)?;
            track.tail.advance();
        }
        Ok(())
    }

    pub(super) fn curve(&self, track: &mut Track) -> Result<Arc<Curve>> {
        if let Some(curve) = &track.curve {
            return Ok(Arc::clone(curve));
        }
        let mut whole: Chunk = Chunk::new(track.tail.id, "", track.tail.space());
        self.log.scan(Some(track.tail.id), |chunk| whole.append(&chunk))?;
        if whole.end() != track.tail.first {
            return Err(self.log.damaged(format!("points of live track {:?} are missing", track.tail.name)));
        }
        whole.append(&track.tail);
        Ok(Arc::clone(track.curve.insert(Arc::new(whole.into_curve()?))))
    }

    pub fn sync(&self) -> Result<()> {
        self.sync_with(&mut self.ended.lock(), false)
    }

    fn sync_with(&self, ended: &mut Ended, has_removed: bool) -> Result<()> {
        let tracks: Vec<Arc<Mutex<Track>>> = self.by_name.read().tracks.values().cloned().collect();
        let mut marks: Marks = ended.pending.clone();
        for track in tracks {
            let mut track = track.lock();
            self.write_tail(&mut track)?;
            marks.insert(track.tail.id, (track.tail.name.clone(), track.tail.first));
        }
        if has_removed || ended.marks.as_ref() != Some(&marks) {
            self.log.sync(&self.disk, &marks)?;
            ended.marks = Some(marks);
        }
        Ok(())
    }

    /// Takes a track that has ended off the roster. Unless that is durable, its mark stays.
    pub(super) fn retire(&self, ended: &mut Ended, id: u64, name: &str, is_durable: bool) {
        self.by_name.write().tracks.remove(name);
        if is_durable {
            // If this fails, the manifest keeps the id, and the next opening removes the points.
            if self.log.remove(Some(id), |_, _| true).and_then(|()| self.sync_with(ended, true)).is_ok() {
                ended.purged.insert(id);
            }
        } else {
            ended.pending.extend(ended.marks.as_ref().and_then(|marks| Some((id, marks.get(&id)?.clone()))));
        }
    }
}

impl Drop for Tracks {
    fn drop(&mut self) {
        // Only a call of `sync` can report a failure.
        let _ = self.sync();
    }
}
