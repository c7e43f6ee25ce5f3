//! Curves on disk: immutable packs, and a manifest that names the current ones.
//!
//! `storage_format.md` describes the bytes and the commit protocol.

mod backup;
mod batch;
mod check;
mod disk;
mod envelope;
#[cfg(test)]
mod faults;
mod folder;
mod handle;
mod indexing;
mod live;
mod lock;
mod manifest;
mod mapping;
mod merge;
mod numbered;
mod open;
mod pack;
mod search;
mod snapshot;
mod writer;

pub use batch::Batch;
pub use check::{Check, Problem, Report};
#[cfg(feature = "formats")]
pub(crate) use disk::{create_like, sync_folder};
pub use handle::Store;
pub use indexing::{IndexJob, Indexed};
pub use live::{Live, LiveSnapshot};
pub use open::OpenOptions;
pub use snapshot::{Listing, Snapshot, StoreInfo};

use std::path::Path;

use crate::{Error, Result, Space};

#[cfg(target_endian = "big")]
compile_error!("jaywalk reads little-endian files in place, and so needs a little-endian processor");

/// The format version that this release writes, and the newest that it reads.
const VERSION: u32 = 2;

fn require_version(path: &Path, found: u32) -> Result<()> {
    match found {
        1..=VERSION => Ok(()),
        0 => Err(Error::damaged(path.display(), "its format version is 0")),
        _ => Err(Error::NewerFormat { path: path.to_owned(), found, supported: VERSION }),
    }
}

/// A space as it is stored: its dimension, or this for a geographic one. 0 is no space yet.
const GEOGRAPHIC: u32 = 0x102;

fn space_code(space: Space) -> u32 {
    match space {
        Space::Planar(dimension) => dimension as u32,
        Space::Geographic => GEOGRAPHIC,
    }
}

fn code_space(code: u32) -> Option<Space> {
    if code == GEOGRAPHIC { Some(Space::Geographic) } else { Space::Planar(code as usize).checked().ok() }
}
