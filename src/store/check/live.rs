//! Checking live tracks. Opening sled changes its files, so this opens a copy.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::Inspection;
use crate::error::AtPath;
use crate::store::live::log::{self, Chunk, Log, Marks};
use crate::store::lock::Lock;
use crate::{Curve, Error, Live, Result};

impl Inspection<'_> {
    /// `sealed` are the ids of the tracks that have ended, if the manifest is there to tell.
    pub(super) fn live_tracks(&mut self, sealed: Option<&[u64]>) -> Result<()> {
        let has_ended = |id: &u64| sealed.is_some_and(|sealed| sealed.contains(id));
        let folder: PathBuf = self.folder.join(log::FOLDER);
        if !folder.exists() && !self.folder.join(log::MARKS).exists() {
            self.report.live_tracks = Some(0);
            return Ok(());
        }
        // A writer would change the files during the copy.
        let Ok(lock) = Lock::against_writers(self.folder) else { return Ok(()) };
        let marks: Result<Option<Marks>> = log::read_marks(self.folder);
        let copy: TempDir = tempfile::tempdir().at(&std::env::temp_dir())?;
        let copied: io::Result<()> = copy_files(&folder, copy.path())
            .and_then(|()| copy_files(&folder.join("blobs"), &copy.path().join("blobs")));
        drop(lock);
        copied.at(&folder)?;

        let mut tracks: BTreeMap<u64, Chunk> = BTreeMap::new();
        if !matches!(&marks, Ok(Some(marks)) if marks.keys().all(has_ended)) {
            let gather = |chunk: Chunk| {
                _ = tracks.entry(chunk.id).and_modify(|track| track.append(&chunk)).or_insert(chunk)
            };
            match Log::open(copy.path().to_owned()).and_then(|log| log.scan(None, gather)) {
                Err(Error::Damaged { reason, .. }) => {
                    self.problem(None, Error::damaged(folder.display(), reason))
                }
                Err(error) => self.problem(None, Error::damaged(folder.display(), error.to_string())),
                Ok(()) => {}
            }
        }
        for (id, (name, synced)) in
            marks.map_err(|error| self.problem(None, error)).ok().flatten().unwrap_or_default()
        {
            let points: u64 = tracks.get(&id).map_or(0, Chunk::end);
            if !has_ended(&id) && points < synced {
                self.problem(
                    Some(&name),
                    format_args!("live track {name:?} has {points} of the {synced} points that were synced"),
                );
            }
        }
        // Without a manifest, a track that has a curve's name was most likely sealed.
        tracks.retain(|id, track| !has_ended(id) && (sealed.is_some() || !self.seen.contains(&track.name)));
        self.report.live_tracks = Some(tracks.len());
        let Some(rescue) = self.rescue.take().filter(|_| !tracks.is_empty()) else { return Ok(()) };
        let live: Live<'_> = rescue.store.live()?;
        for track in tracks.into_values() {
            let name: String = track.name.clone();
            let free_name: String =
                if self.seen.contains(&name) { format!("{name} (live)") } else { name.clone() };
            let curve: Result<Curve> = track.into_curve();
            if let Err(error) = curve.and_then(|curve| live.append(&free_name, &curve)) {
                self.problem(Some(&name), format_args!("live track {name:?} could not be copied: {error}"));
            }
        }
        live.sync()
    }
}

fn copy_files(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    if !from.is_dir() {
        return Ok(());
    }
    for entry in fs::read_dir(from)? {
        let entry: fs::DirEntry = entry?;
        if entry.path().is_file() {
            // Not `fs::copy`, which would keep the files read-only if they are.
            io::copy(&mut File::open(entry.path())?, &mut File::create(to.join(entry.file_name()))?)?;
        }
    }
    Ok(())
}
