//! Looking for damage, and saving what is intact.

mod curves;
mod live;
mod packs;

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use super::backup::Destination;
use super::folder::has_store;
use super::live::Recorded;
use super::manifest::{Manifest, PackEntry};
use super::pack::PACKS;
use super::{Store, code_space};
use crate::{Error, Result, Space};

/// A check of a store's files. Made by [`Store::check`].
#[must_use = "a check does nothing until it is run"]
pub struct Check<'a> {
    folder: PathBuf,
    salvage: Option<PathBuf>,
    progress: Box<dyn Fn(u64, u64) + Send + Sync + 'a>,
}

/// What a [`Check`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The number of curves whose vertices, times and properties are intact. A salvage copies these.
    pub intact_curves: usize,
    /// The number of live tracks that have intact points, as of their last sync. It is never `None`.
    pub live_tracks: Option<usize>,
    /// Empty if the store is sound.
    pub problems: Vec<Problem>,
}

/// One piece of damage.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The curve or live track that it affects, if that is known.
    pub curve: Option<String>,
    /// What is wrong, and where.
    pub description: String,
}

impl Store {
    /// Prepares to check the store in a folder. It need not open, and it is not changed.
    pub fn check<'a>(path: impl AsRef<Path>) -> Check<'a> {
        Check { folder: path.as_ref().to_owned(), salvage: None, progress: Box::new(|_, _| ()) }
    }
}

/// A check that is under way.
struct Inspection<'c> {
    report: Report,
    space: Option<Space>,
    /// The names met so far. Packs are taken newest first, so a later meeting is with an old version.
    seen: HashSet<String>,
    rescue: Option<Destination>,
    progress: &'c dyn Fn(u64),
}

impl<'a> Check<'a> {
    /// Also copies everything that is intact to a new store in a missing or empty folder. A damaged
    /// spine tree is rebuilt, and a damaged optional index left out. If the manifest or a directory is
    /// lost, curves that were removed can come back. A live track that has lost points keeps all the others,
    /// joined across the gap.
    pub fn salvage_to(self, path: impl AsRef<Path>) -> Self {
        Check { salvage: Some(path.as_ref().to_owned()), ..self }
    }

    /// Reports the bytes done and the bytes in all.
    pub fn progress(self, report: impl Fn(u64, u64) + Send + Sync + 'a) -> Self {
        Check { progress: Box::new(report), ..self }
    }

    /// Verifies every checksum, and measures again what the indices claim; of each grid table, a sample.
    /// This takes about as long as building them.
    ///
    /// # Errors
    /// Damage goes in the report. Errors are [`Error::NotAStore`], [`Error::NewerFormat`],
    /// [`Error::Invalid`] for a salvage into an existing store, and [`Error::Io`].
    pub fn run(&self) -> Result<Report> {
        let (recorded, (manifest, packs, problems)) = Recorded::read_with(&self.folder, || self.open())?;
        let total: u64 = packs.iter().map(packs::Opened::bytes).sum();
        let done: std::cell::Cell<u64> = std::cell::Cell::new(0);
        let progress = |bytes: u64| {
            done.set(done.get() + bytes);
            (self.progress)(done.get(), total);
        };
        let space: Option<Space> = manifest.as_ref().and_then(|manifest| code_space(manifest.space));
        let rescue = self
            .salvage
            .as_ref()
            .map(|path| Destination::start(path, &self.folder, space, None))
            .transpose()?;
        let report: Report = Report { problems, ..Report::default() };
        let mut inspection: Inspection<'_> =
            Inspection { report, space, seen: HashSet::new(), rescue, progress: &progress };
        packs.iter().rev().try_for_each(|pack| inspection.pack(pack, manifest.is_some()))?;
        inspection.live_tracks(recorded, manifest.as_ref().map_or(&[], |manifest| &manifest.sealed))?;
        inspection.rescue.map_or(Ok(()), Destination::finish)?;
        (self.progress)(total, total);
        Ok(inspection.report)
    }

    /// Maps the packs of one commit, or every pack there is if the manifest is lost.
    fn open(&self) -> Result<(Option<Manifest>, Vec<packs::Opened>, Vec<Problem>)> {
        let read = || {
            has_store(&self.folder).and_then(|exists| {
                if exists { Manifest::read(&self.folder) } else { Err(Error::no_store(&self.folder)) }
            })
        };
        loop {
            let mut problems: Vec<Problem> = Vec::new();
            let manifest: Option<Manifest> = match read() {
                Err(error @ Error::Damaged { .. }) => {
                    problems.push(Problem { curve: None, description: error.to_string() });
                    None
                }
                manifest => Some(manifest?),
            };
            let mut entries: Vec<PackEntry> = match &manifest {
                Some(manifest) => manifest.packs.clone(),
                None => PACKS
                    .all_in(&self.folder)?
                    .into_iter()
                    .map(|id| PackEntry { id, ..PackEntry::default() })
                    .collect(),
            };
            entries.sort_by_key(|entry| entry.id);
            let open = |entry: PackEntry| packs::Opened::new(&self.folder, manifest.as_ref(), entry);
            let packs: Vec<packs::Opened> = entries.into_iter().map(open).collect::<Result<_>>()?;
            // A writer may have merged a pack away since the manifest was read.
            if manifest.is_none() || packs.iter().all(packs::Opened::exists) || read().ok() == manifest {
                return Ok((manifest, packs, problems));
            }
        }
    }
}

impl Inspection<'_> {
    fn problem(&mut self, curve: Option<&str>, description: impl ToString) {
        self.report
            .problems
            .push(Problem { curve: curve.map(str::to_owned), description: description.to_string() });
    }
}

impl fmt::Debug for Check<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Check")
            .field("folder", &self.folder)
            .field("salvage", &self.salvage)
            .finish_non_exhaustive()
    }
}
