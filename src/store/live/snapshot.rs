//! The live tracks as any process can see them.

use std::fmt;
use std::sync::OnceLock;

use super::recorded::{Recorded, Remains, Survey};
use crate::parallel::once;
use crate::{Curve, Error, Listing, Result, Snapshot, Space, Store, Subcurve};

/// The live tracks as of their last sync, with the stored curves of the same moment: a track that is being
/// sealed is in one or the other. Made by [`Store::live_snapshot`], and unchanged by what is written later.
pub struct LiveSnapshot {
    stored: Snapshot,
    pub(in crate::store) recorded: Recorded,
    /// Each track's name and size, by name, and its curve once that has been read.
    tracks: Vec<(String, usize, OnceLock<Curve>)>,
    pub(super) survey: OnceLock<Survey>,
}

impl Store {
    /// The live tracks as of their last sync, by any process. It takes no lock and writes nothing. O(tracks).
    ///
    /// # Errors
    /// [`Error::Damaged`], [`Error::NewerFormat`] and [`Error::Io`].
    pub fn live_snapshot(&self) -> Result<LiveSnapshot> {
        let read = Recorded::read_with(&self.folder, || Snapshot::load(&self.folder, &self.snapshot()));
        self.writer.iter().try_for_each(|writer| writer.disk.require_in_place())?;
        let (recorded, stored) = read?;
        let recorded = recorded?;
        let open = recorded.open_tracks(&stored.manifest.sealed).into_iter();
        let tracks = open.map(|(_, name, points)| (name, points as usize, OnceLock::new())).collect();
        Ok(LiveSnapshot { stored, recorded, tracks, survey: OnceLock::new() })
    }
}

impl LiveSnapshot {
    /// The stored curves.
    pub fn stored(&self) -> &Snapshot {
        &self.stored
    }

    /// The space of the stored curves, or else that of the live tracks; `None` if there have been neither.
    pub fn space(&self) -> Option<Space> {
        self.stored.space().or_else(|| self.remains().iter().find_map(|track| track.space))
    }

    /// The live tracks whose names start with `prefix`, by name. Reads no points.
    pub fn list(&self, prefix: &str) -> Vec<Listing<'_>> {
        let tracks = self.tracks.iter().filter(|(name, ..)| name.starts_with(prefix));
        tracks.map(|(name, vertices, _)| Listing { name, vertices: *vertices }).collect()
    }

    /// A live track. The first call verifies the journal of all tracks, and each track is read once.
    ///
    /// # Errors
    /// [`Error::UnknownCurve`] and [`Error::Damaged`].
    pub fn track(&self, name: &str) -> Result<Subcurve<'_>> {
        let rank = self.tracks.binary_search_by_key(&name, |(name, ..)| name);
        let rank = rank.map_err(|_| Error::UnknownCurve { name: name.to_owned() })?;
        let (name, _, read) = &self.tracks[rank];
        let curve = match read.get() {
            Some(curve) => curve,
            None => self.recorded.curve(&self.remains()[rank]).map(|curve| read.get_or_init(|| curve))?,
        };
        Ok(curve.view_as(name))
    }

    /// The stored curve of this name, or else the live track.
    ///
    /// # Errors
    /// [`Error::UnknownCurve`] and [`Error::Damaged`].
    pub fn curve(&self, name: &str) -> Result<Subcurve<'_>> {
        match self.stored.curve(name) {
            Err(Error::UnknownCurve { .. }) => self.track(name),
            stored => stored,
        }
    }

    /// In the order of `tracks`.
    pub(in crate::store) fn remains(&self) -> &[Remains] {
        &once(&self.survey, || self.recorded.survey(&self.stored.manifest.sealed, None)).0
    }
}

impl fmt::Debug for LiveSnapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LiveSnapshot")
            .field("stored", &self.stored)
            .field("tracks", &self.tracks.len())
            .finish()
    }
}
