//! Live tracks: curves that grow point by point until they are sealed into a pack.

pub(super) mod log;
mod tracks;

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use self::log::Chunk;
use self::tracks::Track;
pub(super) use self::tracks::Tracks;
use super::batch::check_name;
use super::writer::Transaction;
use super::{Batch, Snapshot, Store};
use crate::{Curve, Error, Result, Space};

/// The tracks of a store that are still growing. Made by [`Store::live`]; any number of threads may
/// use it at once.
///
/// A point is durable once a [`Live::sync`] that began after its append has returned. After a crash,
/// each track has all those points, and perhaps some that followed them, in order. Closing the store
/// syncs too, but cannot report a failure.
///
/// Snapshots, searches and other processes see a track only once it is sealed.
#[derive(Clone, Copy)]
pub struct Live<'s> {
    store: &'s Store,
    tracks: &'s Tracks,
}

impl Store {
    /// The live tracks. The first call opens their log, and reads it once.
    ///
    /// # Errors
    /// [`Error::ReadOnly`], [`Error::Io`], and [`Error::Damaged`] if synced points are missing.
    pub fn live(&self) -> Result<Live<'_>> {
        if let Some(tracks) = self.live.get() {
            return Ok(Live { store: self, tracks });
        }
        // The turn to commit also keeps other threads from opening the log.
        let turn: Transaction<'_> = self.begin()?;
        let tracks: &Tracks = match self.live.get() {
            Some(tracks) => tracks,
            None => {
                let opened: Tracks = Tracks::open(turn.disk, &turn.sealed)?;
                self.live.get_or_init(|| opened)
            }
        };
        Ok(Live { store: self, tracks })
    }
}

impl Live<'_> {
    /// Adds the vertices and times of `points` to the end of a track, which starts if it is new. Their
    /// properties are ignored. O(1) a point.
    ///
    /// # Errors
    /// [`Error::DuplicateName`] if a new track would have the name of a stored curve,
    /// [`Error::WrongSpace`], and [`Error::Invalid`] for the name. After an [`Error::Io`] the points
    /// have been added, but may never become durable.
    pub fn append(&self, name: &str, points: &Curve) -> Result<()> {
        loop {
            let track: Arc<Mutex<Track>> = self.find(name).or_else(|_| self.start(name, points.space()))?;
            let mut track = track.lock();
            if !track.has_ended {
                track.tail.space().require(points.space())?;
                return self.tracks.append(&mut track, points);
            }
            // It is about to leave the roster.
            drop(track);
            std::thread::yield_now();
        }
    }

    /// Makes every point appended so far durable. Takes a few `fsync` calls, however many tracks grew.
    ///
    /// # Errors
    /// [`Error::Io`] and [`Error::Damaged`].
    pub fn sync(&self) -> Result<()> {
        self.tracks.sync()
    }

    /// A track as it stands, for queries. O(n) if it has grown since the last call, and else O(1).
    ///
    /// # Errors
    /// [`Error::UnknownCurve`], [`Error::Io`] and [`Error::Damaged`].
    pub fn curve(&self, name: &str) -> Result<Arc<Curve>> {
        self.with_track(name, |track| self.tracks.curve(track))
    }

    /// The name and the number of points of each track, by name.
    pub fn list(&self) -> Vec<(String, usize)> {
        let tracks: Vec<Arc<Mutex<Track>>> = self.tracks.by_name.read().tracks.values().cloned().collect();
        let describe =
            |track: &Track| (!track.has_ended).then(|| (track.tail.name.clone(), track.tail.end() as usize));
        tracks.iter().filter_map(|track| describe(&track.lock())).collect()
    }

    /// Ends a track and stores it as a curve of the same name, in one durable commit. Whenever a crash
    /// comes, the points are then either in the live track or in the curve, never both.
    ///
    /// # Errors
    /// [`Error::UnknownCurve`], and those of [`Batch::insert`] and [`Batch::commit`].
    pub fn seal(&self, name: &str) -> Result<()> {
        self.seal_as(name, name)
    }

    /// As [`Live::seal`], under another name.
    ///
    /// # Errors
    /// As for [`Live::seal`].
    pub fn seal_as(&self, name: &str, stored_name: &str) -> Result<()> {
        self.end(name, Some(stored_name))
    }

    /// Ends a track and throws its points away, in one durable commit.
    ///
    /// # Errors
    /// [`Error::UnknownCurve`] and [`Error::Io`].
    pub fn discard(&self, name: &str) -> Result<()> {
        self.end(name, None)
    }

    /// The commit that stores a track also lists its id as sealed, which is what ends it.
    fn end(&self, name: &str, stored_name: Option<&str>) -> Result<()> {
        let mut ended = self.tracks.ended.lock();
        let (id, outcome): (u64, Result<()>) = self.with_track(name, |track| {
            let id: u64 = track.tail.id;
            let mut batch: Batch<'_> = self.store.write();
            stored_name
                .map_or(Ok(()), |stored_name| batch.insert(stored_name, &*self.tracks.curve(track)?))?;
            let outcome: Result<()> = batch.commit_with(|transaction| {
                transaction.sealed.retain(|old| !ended.purged.contains(old));
                transaction.sealed.push(id);
            });
            // A commit can fail at its last sync, and yet be seen.
            track.has_ended = self.store.snapshot().manifest.sealed.contains(&id);
            if track.has_ended { Ok((id, outcome)) } else { outcome.map(|()| (id, Ok(()))) }
        })?;
        ended.purged.clear();
        self.tracks.retire(&mut ended, id, name, outcome.is_ok());
        outcome
    }

    fn find(&self, name: &str) -> Result<Arc<Mutex<Track>>> {
        self.tracks
            .by_name
            .read()
            .tracks
            .get(name)
            .cloned()
            .ok_or_else(|| Error::UnknownCurve { name: name.to_owned() })
    }

    /// Works on a track that has points and has not ended.
    fn with_track<R>(&self, name: &str, work: impl FnOnce(&mut Track) -> Result<R>) -> Result<R> {
        let track: Arc<Mutex<Track>> = self.find(name)?;
        let mut track = track.lock();
        if track.has_ended || track.tail.end() == 0 {
            Err(Error::UnknownCurve { name: name.to_owned() })
        } else {
            work(&mut track)
        }
    }

    fn start(&self, name: &str, space: Space) -> Result<Arc<Mutex<Track>>> {
        check_name(name)?;
        let mut roster = self.tracks.by_name.write();
        if let Some(track) = roster.tracks.get(name) {
            return Ok(Arc::clone(track));
        }
        let stored: Snapshot = self.store.snapshot();
        stored.space().or(roster.space).map_or(Ok(()), |fixed| fixed.require(space))?;
        if stored.contains(name)? {
            return Err(Error::DuplicateName { name: name.to_owned() });
        }
        let track: Arc<Mutex<Track>> = Track::new(Chunk::new(roster.next_id, name, space));
        roster.tracks.insert(name.to_owned(), Arc::clone(&track));
        (roster.next_id, roster.space) = (roster.next_id + 1, Some(space));
        Ok(track)
    }
}

impl fmt::Debug for Live<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").field("store", self.store).finish_non_exhaustive()
    }
}
