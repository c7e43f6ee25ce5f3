//! The lock that admits one writer at a time, among all processes.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

use crate::Result;
use crate::error::AtPath;

pub(super) const LOCK: &str = "LOCK";

/// The operating system releases it if the process dies.
pub(super) struct Lock(File);

impl Lock {
    /// Takes the lock; `None` if another writer has it, or has just given up the store and its folder.
    pub fn try_take(folder: &Path) -> Result<Option<Lock>> {
        let path = folder.join(LOCK);
        match File::options().create(true).truncate(false).write(true).open(&path) {
            // The folder may be back already, made by a third writer.
            Err(cause) if cause.kind() == ErrorKind::NotFound && !path.is_symlink() => Ok(None),
            file => Lock::on(file.at(&path)?, &path),
        }
    }

    /// A file that was deleted after it was opened locks nobody out.
    fn on(file: File, path: &Path) -> Result<Option<Lock>> {
        match file.try_lock() {
            Ok(()) => Ok(Some(Lock(file)).filter(|lock| is_at(&lock.0, path))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(cause).at(path),
        }
    }

    /// Deletes the file, as the holder's last act. Only Unix can tell a deleted file from its successor.
    pub fn discard(&self, folder: &Path) {
        if cfg!(unix) && self.0.metadata().is_ok_and(|file| file.len() == 0) {
            let _ = fs::remove_file(folder.join(LOCK));
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let identity = |file: fs::Metadata| (file.dev(), file.ino());
    file.metadata()
        .map(identity)
        .is_ok_and(|open| path.metadata().map(identity).is_ok_and(|named| open == named))
}

#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> bool {
    true
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing the file is not enough while a child process that is being started shares it.
        let _ = self.0.unlock();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_was_opened_before_it_was_deleted_is_no_lock() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(LOCK);
        let first = Lock::try_take(folder.path()).unwrap().unwrap();
        let [early, late] = [(); 2].map(|()| File::open(&path).unwrap());
        first.discard(folder.path());
        drop(first);
        assert!(Lock::on(early, &path).unwrap().is_none());
        let _third = Lock::try_take(folder.path()).unwrap().unwrap();
        assert!(Lock::on(late, &path).unwrap().is_none() && Lock::try_take(folder.path()).unwrap().is_none());
    }
}
