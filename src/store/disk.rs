//! Every change to a store's folder goes through here, so that tests can record it or make it fail.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::NamedTempFile;

use crate::Result;
use crate::error::AtPath;

/// Files that are still being written start with this.
pub(super) const DRAFT_PREFIX: &str = "jaywalk-draft-";
const BUFFER: usize = 1 << 20;

/// A change that is about to be made.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(test), allow(dead_code, reason = "only tests' observers read the fields"))]
pub(super) enum Operation<'a> {
    Create(&'a Path),
    Append(&'a Path, &'a [u8]),
    Sync(&'a Path),
    Rename(&'a Path, &'a Path),
    Remove(&'a Path),
    SyncFolder,
    /// Syncing or removing something that sled wrote.
    Foreign(&'a Path),
}

/// Sees each operation first, and may fail it.
pub(super) type Observer = Arc<dyn Fn(Operation<'_>) -> io::Result<()> + Send + Sync>;

#[derive(Clone)]
pub(super) struct Disk {
    pub folder: PathBuf,
    pub observer: Option<Observer>,
}

/// A file being written. It disappears unless it is published.
pub(super) struct Draft {
    disk: Disk,
    file: NamedTempFile,
    buffer: Vec<u8>,
    length: u64,
    /// After a failed write the file's contents are unknown.
    spoilt: bool,
}

impl Disk {
    fn perform(&self, operation: Operation<'_>, action: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        self.observer.as_ref().map_or(Ok(()), |observer| observer(operation)).and_then(|()| action())
    }

    pub fn draft(&self) -> Result<Draft> {
        let mut builder: tempfile::Builder<'_, '_> = tempfile::Builder::new();
        // The default would hide the store from other users, whatever the umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file: NamedTempFile = builder.prefix(DRAFT_PREFIX).tempfile_in(&self.folder).at(&self.folder)?;
        self.perform(Operation::Create(file.path()), || Ok(())).at(&self.folder)?;
        Ok(Draft { disk: self.clone(), file, buffer: Vec::new(), length: 0, spoilt: false })
    }

    /// Makes earlier renames durable.
    pub fn sync_folder(&self) -> Result<()> {
        self.perform(Operation::SyncFolder, || sync_folder(&self.folder)).at(&self.folder)
    }

    /// Syncs a file or folder of sled's, unless sled has deleted it.
    pub fn sync_foreign(&self, path: &Path) -> Result<()> {
        let sync = || {
            if path.is_dir() { sync_folder(path) } else { File::options().write(true).open(path)?.sync_all() }
        };
        self.perform(Operation::Foreign(path), || unless_missing(sync())).at(path)
    }

    pub fn discard_foreign(&self, folder: &Path) -> Result<()> {
        self.perform(Operation::Foreign(folder), || unless_missing(fs::remove_dir_all(folder))).at(folder)
    }

    /// Deletes a file that nothing needs. If that fails, the next writer to open the store tries again.
    pub fn discard(&self, name: &str) {
        let path: PathBuf = self.folder.join(name);
        let _ = self.perform(Operation::Remove(&path), || fs::remove_file(&path));
    }
}

fn unless_missing(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// Only Unix can sync a folder.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

impl Draft {
    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        if self.buffer.len() + bytes.len() > BUFFER {
            self.flush()?;
        }
        if bytes.len() > BUFFER {
            return self.write(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// Syncs the file and gives it its name, replacing any file of that name in one step.
    pub fn publish(mut self, name: &str) -> Result<PathBuf> {
        self.flush()?;
        let (from, to): (PathBuf, PathBuf) = (self.file.path().to_owned(), self.disk.folder.join(name));
        self.disk.perform(Operation::Sync(&from), || self.file.as_file().sync_all()).at(&to)?;
        let persist = || -> io::Result<()> { Ok(self.file.persist(&to).map(drop)?) };
        self.disk.perform(Operation::Rename(&from, &to), persist).at(&to)?;
        Ok(to)
    }

    fn flush(&mut self) -> Result<()> {
        let mut buffer: Vec<u8> = std::mem::take(&mut self.buffer);
        self.write(&buffer)?;
        buffer.clear();
        self.buffer = buffer;
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if std::mem::replace(&mut self.spoilt, true) {
            return Err(io::Error::other("an earlier write of this batch failed")).at(&self.disk.folder);
        }
        let write = || -> io::Result<()> { self.file.as_file().write_all(bytes) };
        self.disk.perform(Operation::Append(self.file.path(), bytes), write).at(&self.disk.folder)?;
        self.spoilt = false;
        Ok(())
    }
}
