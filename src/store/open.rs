//! Opening and creating stores.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::disk::{self, DRAFT_PREFIX, Disk, Observer};
use super::lock::{LOCK, Lock};
use super::manifest::{MANIFEST, Manifest};
use super::writer::Writer;
use super::{Snapshot, Store, pack, space_code};
use crate::error::AtPath;
use crate::{Error, Result, Space};

/// How to open a store. Made by [`Store::options`].
#[derive(Clone, Debug)]
#[must_use = "options do nothing until a store is opened with them"]
pub struct OpenOptions {
    read_only: bool,
    create: bool,
    wait: Duration,
}

impl Default for OpenOptions {
    fn default() -> OpenOptions {
        OpenOptions { read_only: false, create: true, wait: Duration::ZERO }
    }
}

impl OpenOptions {
    /// Takes no lock and writes nothing. The default is `false`.
    pub fn read_only(self, read_only: bool) -> OpenOptions {
        OpenOptions { read_only, ..self }
    }

    /// Whether a writer creates the store in a missing or empty folder. The default is `true`.
    pub fn create(self, create: bool) -> OpenOptions {
        OpenOptions { create, ..self }
    }

    /// How long a writer waits for another to close the store. The default is not at all.
    pub fn wait(self, wait: Duration) -> OpenOptions {
        OpenOptions { wait, ..self }
    }

    /// Opens the store, reading headers only. A writer also deletes what interrupted commits left.
    ///
    /// # Errors
    /// [`Error::NotAStore`], [`Error::Locked`], [`Error::NewerFormat`], [`Error::Damaged`] and
    /// [`Error::Io`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Store> {
        self.open_observed(path.as_ref(), None)
    }

    pub(super) fn open_observed(&self, path: &Path, observer: Option<Observer>) -> Result<Store> {
        let exists: bool = has_store(path)?;
        if !exists && (self.read_only || !self.create) {
            return Err(Error::no_store(path));
        }
        // The process may change its directory while the store is open.
        let folder: PathBuf = std::path::absolute(path).at(path)?;
        let (snapshot, writer): (Snapshot, Option<Writer>) = if self.read_only {
            (Snapshot::load(&folder, &Snapshot::default())?, None)
        } else {
            // A file that only shares the manifest's name must not get a lock file beside it.
            if exists {
                Manifest::read(&folder).map(drop)?
            } else {
                create_folder(&folder)?
            }
            let (snapshot, writer): (Snapshot, Writer) =
                self.open_writer(Disk { folder: folder.clone(), observer })?;
            (snapshot, Some(writer))
        };
        Ok(Store::new(folder, snapshot, writer))
    }

    fn open_writer(&self, disk: Disk) -> Result<(Snapshot, Writer)> {
        let lock: Lock = Lock::for_writing(&disk.folder, self.wait)?;
        if !has_store(&disk.folder)? {
            Manifest::default().write(&disk)?;
        }
        let snapshot: Snapshot = Snapshot::load(&disk.folder, &Snapshot::default())?;
        // Only a manifest that is whole, and durable, may decide what is left over.
        disk.sync_folder()?;
        let is_listed = |id: u64| snapshot.manifest.packs.iter().any(|entry| entry.id == id);
        for name in file_names(&disk.folder)? {
            if is_draft(&name) || pack::id_of(&name).is_some_and(|id| !is_listed(id)) {
                disk.discard(&name);
            }
        }
        let writer: Writer = Writer::new(disk, lock, snapshot.manifest.next_pack);
        Ok((snapshot, writer))
    }
}

impl Store {
    /// A new store that has no manifest until its first commit.
    pub(super) fn blank(path: &Path, space: Option<Space>) -> Result<Store> {
        let require_room = || match has_store(path)? {
            true => Err(Error::invalid("destination", format!("{} holds a store already", path.display()))),
            false => Ok(()),
        };
        let folder: PathBuf = std::path::absolute(path).at(path)?;
        require_room().and_then(|()| create_folder(&folder))?;
        let lock: Lock = Lock::for_writing(&folder, Duration::ZERO)?;
        require_room()?;
        let manifest: Manifest = Manifest { space: space.map_or(0, space_code), ..Manifest::default() };
        let writer: Writer = Writer::new(Disk { folder: folder.clone(), observer: None }, lock, 0);
        Ok(Store::new(folder, Snapshot { manifest: manifest.into(), ..Snapshot::default() }, Some(writer)))
    }
}

/// Whether there is a store at `path`, as opposed to room for one.
pub(super) fn has_store(path: &Path) -> Result<bool> {
    let has_manifest = || path.join(MANIFEST).is_file();
    if has_manifest() {
        return Ok(true);
    }
    let refused = |reason: &'static str| Err(Error::NotAStore { path: path.to_owned(), reason });
    let names: Vec<String> = match file_names(path) {
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => return Ok(false),
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotADirectory => {
            return refused("it is a file, not a folder");
        }
        names => names?,
    };
    if names.iter().all(|name| name == LOCK || is_draft(name)) {
        Ok(false)
    } else if has_manifest() {
        // Another process has just created it.
        Ok(true)
    } else if names.iter().any(|name| pack::id_of(name).is_some() || name == super::live::log::MARKS) {
        Err(Error::damaged(path.display(), "its MANIFEST is missing"))
    } else {
        refused("the folder holds other files")
    }
}

fn is_draft(name: &str) -> bool {
    name.strip_prefix(DRAFT_PREFIX).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

pub(super) fn file_names(folder: &Path) -> Result<Vec<String>> {
    let names =
        fs::read_dir(folder).at(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    names.collect::<std::io::Result<Vec<String>>>().at(folder)
}

/// Creates a folder and its missing parents, durably.
fn create_folder(folder: &Path) -> Result<()> {
    let missing: usize = folder.ancestors().take_while(|ancestor| !ancestor.exists()).count();
    fs::create_dir_all(folder).at(folder)?;
    folder.ancestors().skip(1).take(missing).try_for_each(|parent| disk::sync_folder(parent).at(parent))
}
