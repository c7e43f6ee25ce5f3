//! The lock that admits one writer at a time, among all processes.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::AtPath;
use crate::{Error, Result};

pub(super) const LOCK: &str = "LOCK";

/// The operating system releases it if the process dies.
pub(super) struct Lock(File);

impl Lock {
    pub fn for_writing(folder: &Path, wait: Duration) -> Result<Lock> {
        let path: PathBuf = folder.join(LOCK);
        let started: Instant = Instant::now();
        loop {
            // Opened anew each time: the writer being waited for may delete a store that it had just made.
            let file: File =
                File::options().create(true).truncate(false).write(true).open(&path).at(&path)?;
            match file.try_lock() {
                Ok(()) => return Ok(Lock(file)),
                Err(TryLockError::Error(cause)) => return Err(cause).at(&path),
                Err(TryLockError::WouldBlock) if started.elapsed() >= wait => {
                    return Err(Error::Locked { path: folder.to_owned() });
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
            }
        }
    }

    /// Keeps writers out, without writing. `None` where there is no lock file, and so no writer.
    pub fn against_writers(folder: &Path) -> Result<Option<Lock>, TryLockError> {
        File::open(folder.join(LOCK)).ok().map(|file| file.try_lock_shared().map(|()| Lock(file))).transpose()
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing the file is not enough while a child process that is being started shares it.
        let _ = self.0.unlock();
    }
}
