//! The writer's way to its live tracks.

use std::collections::BTreeMap;
use std::fmt;
use std::io::ErrorKind;
use std::sync::Arc;

use parking_lot::{MappedMutexGuard, MutexGuard};

use super::tracks::Tracks;
use crate::geometry::{Column, Period};
use crate::store::Store;
use crate::store::batch::check_name;
use crate::{Curve, Error, Result, Space, Time};

/// The names of tracks that end, each with the name under which it is stored, if it is kept.
type Endings<'n> = BTreeMap<&'n str, Option<&'n str>>;

/// The tracks of a store that are still growing. Made by [`Store::live`]; any number of threads may
/// use it, and they take turns.
///
/// A point is durable once a [`Live::sync`] that began after its append has returned. After a crash,
/// each track has all those points, and perhaps some that followed them, in order. Closing the store
/// syncs too, but cannot report a failure.
///
/// Snapshots and searches see a track only once it is sealed. [`Store::live_snapshot`] shows it as of the
/// last sync, in any process.
#[derive(Clone, Copy)]
pub struct Live<'s> {
    pub(super) store: &'s Store,
}

impl Store {
    /// The live tracks. The first call reads their journal. A damaged track is still listed and can be
    /// discarded; all else that needs it fails with [`Error::Damaged`].
    ///
    /// # Errors
    /// [`Error::ReadOnly`], [`Error::Io`], [`Error::NewerFormat`] and [`Error::Damaged`].
    pub fn live(&self) -> Result<Live<'_>> {
        self.tracks().map(|_| Live { store: self })
    }

    /// The turn to use the live tracks. It is never taken while holding the turn to commit.
    pub(in crate::store) fn tracks(&self) -> Result<MappedMutexGuard<'_, Tracks>> {
        let mut tracks = self.live.lock();
        if tracks.is_none() {
            *tracks = Some(Tracks::open(&self.writer()?.disk, &self.snapshot().manifest.sealed)?);
        }
        MutexGuard::try_map(tracks, Option::as_mut).map_err(|_| Error::ReadOnly)
    }

    /// Runs a `commit` of curves in `space`, unless it would fix a space in which the live tracks could never
    /// be sealed.
    pub(in crate::store) fn beside_live_tracks(
        &self,
        space: Option<Space>,
        commit: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let Some(space) = space.filter(|_| self.snapshot().space().is_none()) else { return commit() };
        let tracks = match self.tracks() {
            Err(Error::Damaged { .. }) => return commit(),
            tracks => tracks?,
        };
        tracks.space().map_or(Ok(()), |fixed| fixed.require(space)).and_then(|()| commit())
    }
}

impl Live<'_> {
    /// Adds the vertices, times and values of `points` to the end of a track, which starts if it is new. Their
    /// properties are ignored. O(1) a point; it syncs whenever 8 MiB have gathered.
    ///
    /// # Errors
    /// [`Error::DuplicateName`] if a new track would have the name of a stored curve,
    /// [`Error::WrongSpace`], [`Error::Damaged`], and [`Error::Invalid`] for the name or for over 256 columns of values. After an [`Error::Io`]
    /// the points have been added, and the next sync tries again to make them durable.
    pub fn append(&self, name: &str, points: &Curve) -> Result<()> {
        self.extend(
            name,
            points.space(),
            points.vertices().zip(points.times()),
            &Vec::from_iter(points.values()),
        )
    }

    /// As `append`, for valid vertices and values.
    pub(crate) fn extend<'p>(
        &self,
        name: &str,
        space: Space,
        points: impl Iterator<Item = (&'p [f64], Option<Time>)>,
        columns: &[Column<'_>],
    ) -> Result<()> {
        self.store.tracks()?.append(name, space, points, columns, |tracks| {
            check_name(name)?;
            let stored = self.store.snapshot();
            stored.space().or_else(|| tracks.space()).map_or(Ok(()), |fixed| fixed.require(space))?;
            if stored.contains(name)? { Err(Error::DuplicateName { name: name.to_owned() }) } else { Ok(()) }
        })
    }

    /// Makes every point appended so far durable, and visible to other processes. Takes three `fsync`
    /// calls, however many tracks grew.
    ///
    /// # Errors
    /// [`Error::Io`]. The points stay in memory, and the next sync tries again.
    pub fn sync(&self) -> Result<()> {
        self.store.tracks()?.sync()
    }

    /// A track as it stands, for queries. O(n) if it has grown since the last call, and else O(1).
    ///
    /// # Errors
    /// [`Error::UnknownCurve`], [`Error::Io`] and [`Error::Damaged`].
    pub fn curve(&self, name: &str) -> Result<Arc<Curve>> {
        self.store.tracks()?.curve(name)
    }

    /// The name and the number of points of each track, by name.
    pub fn list(&self) -> Vec<(String, usize)> {
        let list = |tracks: &Tracks| {
            tracks.by_name.iter().map(|(name, track)| (name.clone(), track.points() as usize)).collect()
        };
        self.store.live.lock().as_ref().map_or(Vec::new(), list)
    }

    /// The space of the store's curves, or else that of its tracks; `None` while it has had neither.
    pub fn space(&self) -> Option<Space> {
        self.store.snapshot().space().or_else(|| self.store.live.lock().as_ref()?.space())
    }

    /// The latest time on a track that is whole.
    #[cfg(feature = "formats")]
    pub(crate) fn last_time(&self, name: &str) -> Result<Option<Time>> {
        self.store.tracks()?.find(name).and_then(|track| track.require_whole().map(|()| track.last_time))
    }

    /// Ends a track and stores it as a curve of the same name, in one durable commit. Whenever a crash
    /// comes, the points are then either in the live track or in the curve, never both.
    ///
    /// # Errors
    /// [`Error::UnknownCurve`], and those of [`Batch::insert`](crate::Batch::insert) and
    /// [`Batch::commit`](crate::Batch::commit).
    pub fn seal(&self, name: &str) -> Result<()> {
        self.seal_as(name, name)
    }

    /// As [`Live::seal`], under another name.
    ///
    /// # Errors
    /// As for [`Live::seal`].
    pub fn seal_as(&self, name: &str, stored_name: &str) -> Result<()> {
        self.end(&Endings::from([(name, Some(stored_name))]))
    }

    /// Seals several tracks, each under its own name, in one commit: all of them or none.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let store = jaywalk::Store::open(&folder)?;
    /// let (live, point) = (store.live()?, jaywalk::Curve::planar([[0.0, 0.0]])?);
    /// live.append("bus", &point)?;
    /// live.append("van", &point)?;
    /// live.seal_many(&["bus", "van"])?;
    /// assert_eq!(store.snapshot().info().curves, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Live::seal`].
    pub fn seal_many(&self, names: &[impl AsRef<str>]) -> Result<()> {
        self.end(&names.iter().map(|name| (name.as_ref(), Some(name.as_ref()))).collect())
    }

    /// Ends a track and throws its points away, in one durable commit. This works on a damaged track, and
    /// on a full disk.
    ///
    /// # Errors
    /// [`Error::UnknownCurve`] and [`Error::Io`].
    pub fn discard(&self, name: &str) -> Result<()> {
        self.discard_many(&[name])
    }

    /// Discards several tracks in one commit: all of them or none.
    ///
    /// # Errors
    /// As for [`Live::discard`].
    pub fn discard_many(&self, names: &[impl AsRef<str>]) -> Result<()> {
        let endings: Endings<'_> = names.iter().map(|name| (name.as_ref(), None)).collect();
        match self.end(&endings) {
            Err(Error::Io { cause, .. })
                if matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
                    && self.store.tracks()?.find(names[0].as_ref()).is_ok() =>
            {
                self.store.tracks()?.make_room();
                self.end(&endings)
            }
            outcome => outcome,
        }
    }

    /// Ends tracks in one commit. Listing their ids in the manifest is what ends them.
    fn end(&self, endings: &Endings<'_>) -> Result<()> {
        if endings.is_empty() {
            return Ok(());
        }
        let mut tracks = self.store.tracks()?;
        let (mut batch, mut ids, mut departed) = (self.store.write(), tracks.ended.clone(), Vec::new());
        tracks.read(&Vec::from_iter(
            endings.iter().filter(|(_, stored)| stored.is_some()).map(|(name, _)| *name),
        ))?;
        for (&name, &stored_name) in endings {
            let track = tracks.find(name)?;
            ids.push(track.id());
            // A feed may bring the points of a discarded track again.
            let period = stored_name.map_or(Period::default(), |_| track.period);
            departed.extend((stored_name != Some(name)).then_some((name, period)));
            stored_name.map_or(Ok(()), |stored_name| batch.insert(stored_name, &*tracks.curve(name)?))?;
        }
        let outcome = batch.commit_with(|transaction| transaction.sealed.clone_from(&ids));
        // A commit can fail at its last sync, and yet be seen.
        if self.store.snapshot().manifest.sealed == ids {
            tracks.retire(endings.keys());
        }
        // Only now are the points durable, and may a restarted feed be told to skip them.
        let writer = outcome.and_then(|()| self.store.writer())?;
        if let Err(error) = writer.note_departures(departed.into_iter()) {
            writer.warn(format!("a feed may use the number of an ended trip again: {error}"));
        }
        Ok(())
    }
}

impl fmt::Debug for Live<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").field("store", self.store).finish_non_exhaustive()
    }
}
