//! Changes that are committed together.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use super::pack::PackWriter;
use super::writer::Transaction;
use super::{Snapshot, Store};
use crate::{Curve, Error, Indices, Result, Space};

const LONGEST_NAME: usize = 4096;

/// Changes to a store that take effect together, or not at all. Made by [`Store::write`].
///
/// Curves go to a temporary file as they are added, so a batch may be far larger than memory.
/// Dropping a batch discards it.
#[must_use = "a batch changes nothing until it is committed"]
pub struct Batch<'s> {
    store: &'s Store,
    base: Snapshot,
    indices: Indices,
    pack: Option<PackWriter>,
    changes: HashMap<Arc<str>, Change>,
}

#[derive(Clone, Copy)]
struct Change {
    /// Whether the store must have the name, or must not, when the batch is committed.
    must_exist: Option<bool>,
    /// The new curve, in the pack being written.
    ticket: Option<usize>,
}

impl Store {
    /// Starts a set of changes that are committed together. Several threads may each have one.
    pub fn write(&self) -> Batch<'_> {
        Batch {
            store: self,
            base: self.snapshot(),
            indices: Indices::new(),
            pack: None,
            changes: HashMap::new(),
        }
    }
}

impl Batch<'_> {
    /// Builds these optional indices for each curve that is inserted or replaced from now on. Those
    /// calls can then also fail with [`Error::OverBudget`].
    pub fn set_indices(&mut self, indices: Indices) {
        self.indices = indices;
    }

    /// Adds a curve under a new name of 1 to 4096 bytes, and builds its spine tree on all cores.
    /// O(n log n) at worst, and close to linear. The first curve fixes the store's [`Space`].
    ///
    /// # Errors
    /// [`Error::DuplicateName`], [`Error::WrongSpace`], [`Error::Invalid`] for the name,
    /// [`Error::ReadOnly`], [`Error::Damaged`] and [`Error::Io`]. After all but the last, the batch
    /// can go on.
    pub fn insert(&mut self, name: &str, curve: &Curve) -> Result<()> {
        if self.contains(name)? {
            return Err(Error::DuplicateName { name: name.to_owned() });
        }
        self.put(name, curve, Some(false))
    }

    /// As [`Batch::insert`], but takes the place of any curve of that name, and of its indices.
    ///
    /// # Errors
    /// As for [`Batch::insert`], without [`Error::DuplicateName`].
    pub fn replace(&mut self, name: &str, curve: &Curve) -> Result<()> {
        self.put(name, curve, None)
    }

    /// Removes a curve. Its bytes stay in the store's files until they are merged or compacted.
    ///
    /// # Errors
    /// [`Error::UnknownCurve`], [`Error::ReadOnly`] and [`Error::Damaged`].
    pub fn remove(&mut self, name: &str) -> Result<()> {
        self.store.writer()?;
        if !self.contains(name)? {
            return Err(Error::UnknownCurve { name: name.to_owned() });
        }
        self.record(name.into(), Change { must_exist: Some(true), ticket: None });
        Ok(())
    }

    /// Makes the changes durable and visible. Now and then this also merges small packs.
    ///
    /// # Errors
    /// [`Error::Io`]; or [`Error::DuplicateName`], [`Error::UnknownCurve`] or [`Error::WrongSpace`]
    /// if another thread's commit came first, or live tracks of another space did. Nothing has then changed, with one exception: if the very
    /// last sync fails, the whole commit is visible but may not survive a power loss.
    pub fn commit(self) -> Result<()> {
        if self.changes.is_empty() {
            return self.store.writer().map(drop);
        }
        let space = self.pack.as_ref().filter(|pack| !pack.is_empty()).map(|pack| pack.space);
        self.store.beside_live_tracks(space, || self.commit_with(|_| ()))
    }

    /// Commits, with what `amend` adds once it is this batch's turn.
    pub(super) fn commit_with(self, amend: impl FnOnce(&mut Transaction<'_>)) -> Result<()> {
        let mut transaction = self.store.begin()?;
        amend(&mut transaction);
        let mut departed = Vec::new();
        for (name, change) in self.changes {
            match (transaction.base.place(&name)?, change.must_exist) {
                (Some(_), Some(false)) => return Err(Error::DuplicateName { name: name.to_string() }),
                (None, Some(true)) => return Err(Error::UnknownCurve { name: name.to_string() }),
                (Some(place), _) => {
                    transaction.remove(place)?;
                    departed.push((name, place));
                }
                (None, _) => {}
            }
        }
        self.pack.map_or(Ok(()), |pack| transaction.add(pack))?;
        let trips = departed.iter().map(|(name, place)| (&**name, transaction.base.period(*place)));
        self.store.writer()?.note_departures(trips)?;
        self.store.commit(transaction)
    }

    fn contains(&self, name: &str) -> Result<bool> {
        self.changes.get(name).map_or_else(|| self.base.contains(name), |change| Ok(change.ticket.is_some()))
    }

    fn put(&mut self, name: &str, curve: &Curve, must_exist: Option<bool>) -> Result<()> {
        check_name(name)?;
        self.pack(curve.space())?;
        let optional = self.indices.build(&curve.view())?;
        let name: Arc<str> = name.into();
        let ticket = self.pack(curve.space())?.add_curve(name.clone(), curve, &optional)?;
        self.record(name, Change { must_exist, ticket: Some(ticket) });
        Ok(())
    }

    /// The pack being written, if it can take a curve in `space`.
    fn pack(&mut self, space: Space) -> Result<&mut PackWriter> {
        self.base
            .space()
            .or(self.pack.as_ref().map(|pack| pack.space))
            .map_or(Ok(()), |fixed| fixed.require(space))?;
        let pack = match self.pack.take() {
            Some(pack) => pack,
            None => PackWriter::new(&self.store.writer()?.disk, space)?,
        };
        Ok(self.pack.insert(pack))
    }

    /// Notes a change. What the first change of a name assumed about the store still has to hold.
    fn record(&mut self, name: Arc<str>, change: Change) {
        let entry = self.changes.entry(name).or_insert(Change { ticket: None, ..change });
        if let (Some(earlier), Some(pack)) =
            (std::mem::replace(&mut entry.ticket, change.ticket), &mut self.pack)
        {
            pack.withdraw(earlier);
        }
    }
}

pub(super) fn check_name(name: &str) -> Result<()> {
    match name.len() {
        1..=LONGEST_NAME => Ok(()),
        length => {
            Err(Error::invalid("name", format!("it has {length} bytes, and must have 1 to {LONGEST_NAME}")))
        }
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("store", self.store).field("changes", &self.changes.len()).finish()
    }
}
