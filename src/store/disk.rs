//! Every change to a store's folder goes through here, so that tests can record it or make it fail.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::{NamedTempFile, TempDir};

use crate::Result;
use crate::error::AtPath;

/// Files that are still being written start with this.
const DRAFT_PREFIX: &str = "jaywalk-draft-";
/// The letters and digits that follow it.
const DRAFT_LETTERS: usize = 6;
const BUFFER: usize = 1 << 20;

/// A change that is about to be made.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(test), allow(dead_code, reason = "only tests' observers read the fields"))]
pub(super) enum Operation<'a> {
    Create(&'a Path),
    Append(&'a Path, &'a [u8]),
    Truncate(&'a Path, u64),
    Sync(&'a Path),
    Rename(&'a Path, &'a Path),
    Remove(&'a Path),
    SyncFolder,
}

/// Sees each operation first, and may fail it.
pub(super) type Observer = Arc<dyn Fn(Operation<'_>) -> io::Result<()> + Send + Sync>;

#[derive(Clone)]
pub(super) struct Disk {
    pub folder: PathBuf,
    /// The file whose permissions new files get, if it is there.
    pub model: PathBuf,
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
        // A copy is to be written to, even if its source is not.
        self.draft_with(!self.model.starts_with(&self.folder))
    }

    /// A draft that can be opened again for writing, whatever the other files allow.
    pub fn draft_for_appending(&self) -> Result<Draft> {
        self.draft_with(true)
    }

    fn draft_with(&self, must_be_writable: bool) -> Result<Draft> {
        let create = |path: &Path| create_like(path, &self.model, must_be_writable);
        let file = drafts().make_in(&self.folder, create).at(&self.folder)?;
        self.perform(Operation::Create(file.path()), || Ok(())).at(&self.folder)?;
        Ok(Draft { disk: self.clone(), file, buffer: Vec::new(), length: 0, spoilt: false })
    }

    /// A private folder for files that nothing rests on. The next writer deletes it, if it is left.
    pub fn scratch(&self) -> io::Result<TempDir> {
        let mut builder = drafts();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        builder.tempdir_in(&self.folder)
    }

    /// Puts `bytes` after the first `length` of a file, in place of whatever follows those, and syncs it.
    pub fn extend(&self, name: &str, length: u64, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(name);
        let mut file = File::options().write(true).open(&path).at(&path)?;
        let truncate =
            |file: &File| self.perform(Operation::Truncate(&path, length), || file.set_len(length));
        if file.seek(SeekFrom::End(0)).at(&path)? != length {
            truncate(&file).and_then(|()| file.seek(SeekFrom::Start(length))).at(&path)?;
        }
        let outcome = self
            .perform(Operation::Append(&path, bytes), || (&file).write_all(bytes))
            .and_then(|()| self.perform(Operation::Sync(&path), || file.sync_all()));
        // On a full disk, half a write would take the last of the room.
        outcome.inspect_err(|_| _ = truncate(&file)).at(&path)
    }

    /// Makes earlier renames durable.
    pub fn sync_folder(&self) -> Result<()> {
        self.perform(Operation::SyncFolder, || sync_folder(&self.folder)).at(&self.folder)
    }

    pub fn remove(&self, name: impl AsRef<Path>) -> Result<()> {
        let path = self.folder.join(name);
        self.perform(Operation::Remove(&path), || fs::remove_file(&path)).at(&path)
    }

    /// Deletes a file that nothing needs. If that fails, the next writer to open the store tries again.
    pub fn discard(&self, name: impl AsRef<Path>) {
        let _ = self.remove(name);
    }

    /// Deletes the drafts and scratch folders of earlier writers.
    pub fn discard_drafts(&self) -> Result<()> {
        for name in file_names(&self.folder)?.iter().filter(|name| is_draft(name)) {
            match self.folder.join(name) {
                path if path.is_dir() => _ = fs::remove_dir_all(path),
                _ => self.discard(name),
            }
        }
        Ok(())
    }
}

fn drafts() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(DRAFT_PREFIX).rand_bytes(DRAFT_LETTERS);
    builder
}

pub(super) fn is_draft(name: &str) -> bool {
    let is_random =
        |rest: &str| rest.len() == DRAFT_LETTERS && rest.bytes().all(|byte| byte.is_ascii_alphanumeric());
    name.strip_prefix(DRAFT_PREFIX).is_some_and(is_random)
}

/// Creates a file with the mode of `model`, and as far as this process may, with its owner and group.
#[cfg(unix)]
pub(crate) fn create_like(path: &Path, model: &Path, must_be_writable: bool) -> io::Result<File> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

    let Ok(model) = fs::metadata(model) else { return File::create_new(path) };
    let file = File::options().write(true).create_new(true).mode(0o600).open(path)?;
    // Some file systems have neither owners nor modes.
    let _ = fchown(&file, Some(model.uid()), Some(model.gid()))
        .or_else(|_| fchown(&file, None, Some(model.gid())));
    let _ = file.set_permissions(PermissionsExt::from_mode(
        model.mode() & 0o777 | if must_be_writable { 0o200 } else { 0 },
    ));
    Ok(file)
}

/// Elsewhere a new file inherits its folder's permissions.
#[cfg(not(unix))]
pub(crate) fn create_like(path: &Path, _: &Path, _: bool) -> io::Result<File> {
    File::create_new(path)
}

pub(super) fn file_names(folder: &Path) -> Result<Vec<String>> {
    let names =
        fs::read_dir(folder).at(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    names.collect::<io::Result<Vec<String>>>().at(folder)
}

/// Only Unix can sync a folder.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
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
        let (from, to) = (self.file.path().to_owned(), self.disk.folder.join(name));
        self.disk.perform(Operation::Sync(&from), || self.file.as_file().sync_all()).at(&to)?;
        let persist = || -> io::Result<()> { Ok(self.file.persist(&to).map(drop)?) };
        self.disk.perform(Operation::Rename(&from, &to), persist).at(&to)?;
        Ok(to)
    }

    fn flush(&mut self) -> Result<()> {
        let mut buffer = std::mem::take(&mut self.buffer);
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
