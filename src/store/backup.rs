//! Copying a snapshot to a new store.

use std::path::Path;

use super::merge::copy_live;
use super::pack::PackWriter;
use super::writer::Transaction;
use super::{Snapshot, Store};
use crate::Result;
use crate::query::{Section, Sections};

impl Snapshot {
    /// Writes this snapshot, compacted, as a new store in a missing or empty folder. Commits may go on
    /// meanwhile. Live tracks are not part of a snapshot. O(bytes).
    ///
    /// The manifest is written last, so an interrupted copy does not open as a store.
    ///
    /// # Errors
    /// [`Error::Damaged`](crate::Error::Damaged) rather than a copy of damage,
    /// [`Error::Invalid`](crate::Error::Invalid) if there is a store already,
    /// [`Error::NotAStore`](crate::Error::NotAStore) and [`Error::Io`](crate::Error::Io).
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        for (entry, pack) in self.entries() {
            for slot in (0..pack.curves()).filter(|&slot| !entry.is_dead(slot)) {
                Section::ALL.iter().try_for_each(|&section| pack.section(slot, section).map(drop))?;
            }
        }
        let store: Store = Store::blank(path.as_ref(), self.space())?;
        let mut copy: Option<PackWriter> =
            self.space().map(|space| PackWriter::new(&store.writer()?.disk, space)).transpose()?;
        if let Some(copy) = &mut copy {
            self.entries().try_for_each(|(entry, pack)| copy_live(entry, pack, copy))?;
        }
        store.fill(copy)
    }
}

impl Store {
    /// Gives a blank store its curves and its first manifest.
    pub(super) fn fill(&self, pack: Option<PackWriter>) -> Result<()> {
        let mut transaction: Transaction<'_> = self.begin()?;
        pack.map_or(Ok(()), |pack| transaction.add(pack))?;
        transaction.commit()
    }
}
