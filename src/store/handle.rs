//! An open store.

use std::fmt;
use std::path::PathBuf;

use parking_lot::{Mutex, RwLock};

use super::Snapshot;
use super::live::Tracks;
use super::writer::{Transaction, Writer};
use crate::{Error, Result};

/// A folder of curves. Share it between threads by reference or in an `Arc`.
///
/// Readers take a [`Snapshot`] and never wait. One `Store` at a time, among all processes, may be
/// open for writing.
///
/// Curves are read through memory maps. Another program that truncates or rewrites the folder's files
/// while they are open can crash this process or change its answers; no checksum can prevent that.
pub struct Store {
    pub(super) folder: PathBuf,
    pub(super) current: RwLock<Snapshot>,
    /// Keeps two refreshes from finishing out of order.
    pub(super) refreshing: Mutex<()>,
    /// Comes before the writer, so that it is closed while the lock is held.
    pub(super) live: Mutex<Option<Tracks>>,
    pub(super) writer: Option<Writer>,
}

impl Store {
    pub(super) fn new(folder: PathBuf, snapshot: Snapshot, writer: Option<Writer>) -> Store {
        Store {
            folder,
            current: RwLock::new(snapshot),
            refreshing: Mutex::new(()),
            live: Mutex::new(None),
            writer,
        }
    }

    /// The store as of the last commit that this handle made or saw. O(1).
    pub fn snapshot(&self) -> Snapshot {
        self.current.read().clone()
    }

    /// Catches up with the commits of another process, and returns the new snapshot. O(packs).
    ///
    /// # Errors
    /// [`Error::Damaged`], [`Error::NewerFormat`] and [`Error::Io`]. The old snapshot stays current.
    pub fn refresh(&self) -> Result<Snapshot> {
        if self.writer.is_none() {
            let _turn = self.refreshing.lock();
            let latest = Snapshot::load(&self.folder, &self.snapshot())?;
            *self.current.write() = latest;
        }
        Ok(self.snapshot())
    }

    pub(super) fn writer(&self) -> Result<&Writer> {
        self.writer.as_ref().ok_or(Error::ReadOnly)
    }

    pub(super) fn begin(&self) -> Result<Transaction<'_>> {
        Ok(self.writer()?.begin(&self.current))
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store")
            .field("folder", &self.folder)
            .field("read_only", &self.writer.is_none())
            .finish()
    }
}
