//! The one place that maps a file into memory.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::path::Path;

use memmap2::Mmap;

/// Maps a pack, read-only.
pub(super) fn map(path: &Path) -> io::Result<Mmap> {
    let file: File = File::open(path)?;
    // SAFETY: the bytes must not change while they are mapped. A pack is complete before it gets its
    // name, and jaywalk never writes to it or shortens it afterwards; deleting it leaves the mapping
    // valid. No library can stop another program from altering the file: `Store` documents that.
    unsafe { Mmap::map(&file) }
}
