//! The live tracks of a writer.
//!
//! A track's points are in the journal, synced or pending, and then in its tail. The buffer only repeats
//! the journal.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::buffer::Buffer;
use super::chunk::Chunk;
use super::journal::{JOURNALS, Journal};
use super::marks::Marks;
use super::recorded::{Recorded, Remains, damaged};
use super::reserve;
use crate::store::disk::Disk;
use crate::{Curve, Error, Result, Space, Time};

/// An append syncs by itself once this many bytes wait in memory.
const MOST_PENDING: usize = 8 << 20;
/// The journal is written anew once ended tracks take this much more of it than open ones,
const SLACK: u64 = if cfg!(test) { 0 } else { 256 << 10 };
/// or once there are this many of them, since the manifest has to list them until then.
const MOST_ENDED: usize = 4096;
/// Up to this size, reading all of the journal for one track costs less than keeping a buffer.
const WORTH_A_BUFFER: u64 = if cfg!(test) { 0 } else { 1 << 20 };

pub(super) struct Track {
    tail: Chunk,
    /// The size of its frames.
    bytes: u64,
    pub last_time: Option<Time>,
    /// Why it can only be discarded or salvaged.
    damage: Option<String>,
    /// The whole track, until it next grows.
    curve: Option<Arc<Curve>>,
}

pub(in crate::store) struct Tracks {
    pub(super) by_name: BTreeMap<String, Track>,
    log: Log,
    next_id: u64,
    /// The ids of ended tracks that the manifest must list, since a journal may still hold their points.
    pub(super) ended: Vec<u64>,
    /// Whether a sync has anything to do.
    has_changed: bool,
    /// Whether a track has ended since the last sync, by a commit that may not be durable yet.
    has_ended_one: bool,
}

/// Where frames go.
struct Log {
    journal: Journal,
    buffer: Option<Buffer>,
}

impl Track {
    pub fn id(&self) -> u64 {
        self.tail.id
    }

    pub fn points(&self) -> u64 {
        self.tail.end()
    }

    pub fn require_whole(&self) -> Result<()> {
        self.damage.as_ref().map_or(Ok(()), |reason| Err(damaged(&self.tail.name, reason)))
    }
}

impl Log {
    /// Empties a track's tail.
    fn take(&mut self, track: &mut Track) -> Result<()> {
        if track.tail.len() > 0 {
            let frame = track.tail.frame_into(&mut self.journal.pending)?;
            track.bytes += frame.len() as u64;
            self.buffer.take_if(|buffer| buffer.put(&track.tail, &self.journal.pending[frame]).is_none());
            track.tail.advance();
        }
        Ok(())
    }

    /// A track's points before its tail, if the buffer has them all.
    fn buffered(&mut self, tail: &Chunk) -> Option<Chunk> {
        let mut whole = Chunk::new(tail.id, 0, "", tail.space());
        self.buffer.take_if(|buffer| buffer.gather(&mut whole).is_none() || whole.end() != tail.first);
        self.buffer.as_ref().map(|_| whole)
    }

    /// The same from the journal. On the way it fills a new buffer with the tracks that are `wanted`.
    fn replay(&mut self, tail: &Chunk, wanted: Option<Marks>) -> Result<Chunk> {
        let mut whole = Chunk::new(tail.id, 0, "", tail.space());
        let mut buffer = wanted.as_ref().and_then(|_| Buffer::new(&self.journal.disk));
        self.journal.read(|chunk, frame| {
            if wanted.as_ref().is_some_and(|wanted| wanted.contains_key(&chunk.id)) {
                buffer.take_if(|buffer| buffer.put(&chunk, frame).is_none());
            }
            if (chunk.id, chunk.first, chunk.space()) == (tail.id, whole.end(), tail.space()) {
                whole.append(&chunk);
            }
            Ok(())
        })?;
        self.buffer = buffer;
        if whole.end() == tail.first {
            Ok(whole)
        } else {
            Err(damaged(&tail.name, "some of its points are lost"))
        }
    }
}

impl Tracks {
    /// Reads the journal, and writes nothing. `ended` are the ids that the manifest lists.
    pub fn open(disk: &Disk, ended: &[u64]) -> Result<Tracks> {
        let recorded = Recorded::read(&disk.folder)?;
        let (remains, fault) = recorded.survey(ended);
        let track = |found: Remains| {
            let tail =
                Chunk::new(found.id, found.points, &found.name, found.space.unwrap_or(Space::Geographic));
            let bytes = found.frames.iter().map(|frame| frame.len() as u64).sum();
            let track =
                Track { tail, bytes, last_time: found.last_time, damage: found.damage(), curve: None };
            (found.name, track)
        };
        if recorded.is_as_stated() {
            JOURNALS.discard_all(disk, |journal| journal == recorded.extent.journal)?;
        }
        let journal = Journal {
            disk: disk.clone(),
            extent: recorded.extent,
            is_unsound: fault.is_some() || !recorded.is_as_stated(),
            is_new: recorded.is_blank(),
            pending: recorded.converted,
        };
        Ok(Tracks {
            by_name: remains.into_iter().map(track).collect(),
            next_id: recorded.marks.keys().chain(ended).max().map_or(0, |id| id + 1),
            ended: ended.to_vec(),
            has_changed: false,
            has_ended_one: true,
            log: Log { journal, buffer: None },
        })
    }

    /// That of the tracks that can be sealed.
    pub(super) fn space(&self) -> Option<Space> {
        self.by_name.values().find(|track| track.damage.is_none()).map(|track| track.tail.space())
    }

    pub(super) fn find(&self, name: &str) -> Result<&Track> {
        self.by_name.get(name).ok_or_else(|| Error::UnknownCurve { name: name.to_owned() })
    }

    /// Adds points to a track. One that is new starts, if `may_start` allows it.
    pub fn append<'p>(
        &mut self,
        name: &str,
        space: Space,
        points: impl Iterator<Item = (&'p [f64], Option<Time>)>,
        may_start: impl FnOnce(&Tracks) -> Result<()>,
    ) -> Result<()> {
        let track = match self.by_name.get_mut(name) {
            Some(track) => track,
            None => {
                may_start(self)?;
                let tail = Chunk::new(self.next_id, 0, name, space);
                self.next_id += 1;
                self.by_name.entry(name.to_owned()).or_insert(Track {
                    tail,
                    bytes: 0,
                    last_time: None,
                    damage: None,
                    curve: None,
                })
            }
        };
        track.require_whole()?;
        track.tail.space().require(space)?;
        (track.curve, self.has_changed) = (None, true);
        for (vertex, time) in points {
            track.tail.push(vertex, time);
            track.last_time = time.or(track.last_time);
            if track.tail.is_full() {
                self.log.take(track)?;
            }
        }
        if self.log.journal.pending.len() > MOST_PENDING { self.sync() } else { Ok(()) }
    }

    pub(super) fn curve(&mut self, name: &str) -> Result<Arc<Curve>> {
        let track = self.find(name)?;
        track.require_whole()?;
        if let Some(curve) = &track.curve {
            return Ok(Arc::clone(curve));
        }
        let tail = track.tail.clone();
        let mut whole = match self.log.buffered(&tail) {
            Some(whole) => whole,
            None => {
                let is_worth_a_buffer = self.log.journal.bytes() > WORTH_A_BUFFER && self.by_name.len() > 1;
                self.log.replay(&tail, is_worth_a_buffer.then(|| self.marks()))?
            }
        };
        whole.append(&tail);
        let curve = Arc::new(whole.into_curve()?);
        self.by_name.get_mut(name).into_iter().for_each(|track| track.curve = Some(Arc::clone(&curve)));
        Ok(curve)
    }

    fn marks(&self) -> Marks {
        self.by_name.iter().map(|(name, track)| (track.id(), (name.clone(), track.points()))).collect()
    }

    pub fn sync(&mut self) -> Result<()> {
        if !self.has_changed {
            return Ok(());
        }
        self.by_name.values_mut().try_for_each(|track| self.log.take(track))?;
        let marks = self.marks();
        if self.has_ended_one {
            // The marks may not forget a track before the commit that ended it is durable.
            self.log.journal.disk.sync_folder()?;
        }
        let is_wasteful = std::mem::take(&mut self.has_ended_one) && self.is_wasteful();
        if is_wasteful || self.log.journal.cannot_append() {
            // sled's files never shrink.
            self.log.buffer = None;
            match self.log.journal.rewrite(&marks) {
                Ok(()) => self.ended.clear(),
                Err(error) if self.log.journal.cannot_append() => return Err(error),
                // There may be room for the new points, though not for a copy.
                Err(_) => self.log.journal.append(&marks)?,
            }
        } else {
            self.log.journal.append(&marks)?;
        }
        self.has_changed = false;
        if marks.is_empty() {
            reserve::release(&self.log.journal.disk)
        } else {
            reserve::keep(&self.log.journal.disk)
        }
        Ok(())
    }

    fn is_wasteful(&self) -> bool {
        let open: u64 = self.by_name.values().map(|track| track.bytes).sum();
        self.by_name.is_empty()
            || self.log.journal.bytes() > 2 * open + SLACK
            || self.ended.len() > MOST_ENDED
    }

    /// Forgets the tracks that a commit has ended, and reclaims their room if that is due.
    pub(super) fn retire(&mut self, names: impl Iterator<Item = impl AsRef<str>>) {
        for track in names.filter_map(|name| self.by_name.remove(name.as_ref())) {
            self.log.buffer.take_if(|buffer| buffer.remove(track.id()).is_none());
            self.ended.push(track.id());
        }
        (self.has_changed, self.has_ended_one) = (true, true);
        if self.is_wasteful() {
            // The commit stands without this, and the next sync reports what is wrong.
            let _ = self.sync();
        }
    }

    /// Gives up the room that is held for a full disk.
    pub(super) fn make_room(&mut self) {
        self.log.buffer = None;
        reserve::release(&self.log.journal.disk);
    }
}

impl Drop for Tracks {
    fn drop(&mut self) {
        // Only a call of `sync` can report a failure.
        let _ = self.sync();
    }
}
