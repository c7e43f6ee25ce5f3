//! The points of live tracks, in sled.
//!
//! sled's flush does not survive a power loss on Linux, and it takes a damaged log for one that ends
//! early. So this syncs sled's files itself, gives each chunk a checksum, and then notes in a file of
//! its own how many points are durable. A log with fewer is damaged.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::error::AtPath;
use crate::query::{decode, encode};
use crate::store::disk::Disk;
use crate::store::{code_space, envelope, space_code};
use crate::{Curve, Error, Result, Space, Time};

pub(in crate::store) const FOLDER: &str = "live";
pub(in crate::store) const MARKS: &str = "SYNCED";
const MAGIC: &[u8; 8] = b"JAYWALKL";
const CACHE_BYTES: u64 = 32 << 20;
/// sled's threads can hold its lock for a moment after it was closed.
const LOCK_PATIENCE: Duration = Duration::from_secs(5);

/// For each track's id, its name and the number of its points that are durable.
pub(in crate::store) type Marks = BTreeMap<u64, (String, u64)>;

/// Consecutive points of one track.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::store) struct Chunk {
    pub id: u64,
    /// The number of points before these.
    pub first: u64,
    pub name: String,
    space: u32,
    coordinates: Vec<f64>,
    /// A raw time for each point.
    times: Vec<i64>,
}

impl Chunk {
    pub fn new(id: u64, name: &str, space: Space) -> Chunk {
        Chunk {
            id,
            first: 0,
            name: name.to_owned(),
            space: space_code(space),
            coordinates: Vec::new(),
            times: Vec::new(),
        }
    }

    pub fn space(&self) -> Space {
        // `decode` lets no other code in.
        code_space(self.space).unwrap_or(Space::Geographic)
    }

    /// The number of points up to the end of these.
    pub fn end(&self) -> u64 {
        self.first + self.times.len() as u64
    }

    pub fn words(&self) -> usize {
        self.coordinates.len() + self.times.len()
    }

    pub fn push(&mut self, vertex: &[f64], time: Option<Time>) {
        self.coordinates.extend(vertex);
        self.times.push(Time::to_raw(time));
    }

    pub fn append(&mut self, next: &Chunk) {
        self.coordinates.extend(&next.coordinates);
        self.times.extend(&next.times);
    }

    /// Becomes the empty chunk that follows this one.
    pub fn advance(&mut self) {
        self.first = self.end();
        self.coordinates.clear();
        self.times.clear();
    }

    pub fn into_curve(self) -> Result<Curve> {
        Curve::new(self.space(), self.coordinates)?.with_raw_times(self.times)
    }

    fn key(&self) -> Vec<u8> {
        [self.id.to_be_bytes(), self.first.to_be_bytes()].concat()
    }

    fn decode(key: &[u8], value: &[u8]) -> Option<Chunk> {
        let (body, checksum): (&[u8], &[u8; 4]) = value.split_last_chunk()?;
        let chunk: Chunk =
            decode(Some(body).filter(|body| crc32fast::hash(body).to_le_bytes() == *checksum)?)?;
        let is_whole: bool =
            chunk.coordinates.len() == code_space(chunk.space)?.dimension() * chunk.times.len();
        (is_whole && chunk.key() == key && chunk.id.max(chunk.first) < 1 << 62).then_some(chunk)
    }
}

pub(in crate::store) struct Log {
    db: sled::Db,
    folder: PathBuf,
}

/// The marks of a store; `None` if it has no such file.
pub(in crate::store) fn read_marks(store: &Path) -> Result<Option<Marks>> {
    match envelope::read(&store.join(MARKS), MAGIC, |marks: &Marks| marks.keys().all(|&id| id < 1 << 62)) {
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => Ok(None),
        marks => marks.map(Some),
    }
}

pub(super) fn write_marks(disk: &Disk, marks: &Marks) -> Result<()> {
    envelope::write(disk, MARKS, MAGIC, marks)?;
    disk.sync_folder()
}

impl Log {
    pub fn open(folder: PathBuf) -> Result<Log> {
        let config: sled::Config =
            sled::Config::new().path(&folder).cache_capacity(CACHE_BYTES).flush_every_ms(None);
        let started: Instant = Instant::now();
        loop {
            match guarded(&folder, || config.open()) {
                Err(Error::Io { cause, .. })
                    if cause.to_string().contains("acquire lock") && started.elapsed() < LOCK_PATIENCE =>
                {
                    std::thread::sleep(Duration::from_millis(2));
                }
                db => return Ok(Log { db: db?, folder }),
            }
        }
    }

    pub fn put(&self, chunk: &Chunk) -> Result<()> {
        let mut value: Vec<u8> = encode("points", chunk)?;
        value.extend(crc32fast::hash(&value).to_le_bytes());
        guarded(&self.folder, || self.db.insert(chunk.key(), value).map(drop))
    }

    /// Visits the chunks of one track, or of all, in order. It leaves out any that is damaged, and so
    /// does not continue its track, and those after it.
    pub fn scan(&self, id: Option<u64>, mut visit: impl FnMut(Chunk)) -> Result<()> {
        let mut last: Option<(u64, u64, u32)> = None;
        guarded(&self.folder, || {
            for entry in self.db.scan_prefix(id.map_or(Vec::new(), |id| id.to_be_bytes().to_vec())) {
                let (key, value): (sled::IVec, sled::IVec) = entry?;
                let continues =
                    |chunk: &Chunk| chunk.first == 0 || last == Some((chunk.id, chunk.first, chunk.space));
                if let Some(chunk) = Chunk::decode(&key, &value).filter(continues) {
                    last = Some((chunk.id, chunk.end(), chunk.space));
                    visit(chunk);
                }
            }
            Ok(())
        })
    }

    /// Removes the chunks for which `is_unwanted` holds, given the track's id and their first point.
    pub fn remove(&self, id: Option<u64>, is_unwanted: impl Fn(u64, u64) -> bool) -> Result<()> {
        guarded(&self.folder, || {
            for key in self.db.scan_prefix(id.map_or(Vec::new(), |id| id.to_be_bytes().to_vec())).keys() {
                let key: sled::IVec = key?;
                if !matches!(key.as_chunks(), (&[id, first], []) if !is_unwanted(u64::from_be_bytes(id), u64::from_be_bytes(first)))
                {
                    self.db.remove(key)?;
                }
            }
            Ok(())
        })
    }

    /// Makes everything written so far durable, and then says so.
    pub fn sync(&self, disk: &Disk, marks: &Marks) -> Result<()> {
        guarded(&self.folder, || self.db.flush())?;
        for folder in [self.folder.join("blobs"), self.folder.clone()] {
            let paths = fs::read_dir(&folder).at(&folder)?.map(|entry| Ok(entry?.path()));
            let paths: Vec<PathBuf> = paths.collect::<io::Result<_>>().at(&folder)?;
            paths
                .iter()
                .filter(|path| path.is_file())
                .chain([&folder])
                .try_for_each(|path| disk.sync_foreign(path))?;
        }
        write_marks(disk, marks)
    }

    pub fn damaged(&self, reason: impl Into<String>) -> Error {
        Error::damaged(self.folder.display(), reason)
    }
}

/// Calls sled, which panics on some damaged files.
fn guarded<T>(folder: &Path, call: impl FnOnce() -> sled::Result<T>) -> Result<T> {
    match panic::catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(sled::Error::Io(cause))) => Err(cause).at(folder),
        Ok(Err(error)) => Err(Error::damaged(folder.display(), error.to_string())),
        Err(_) => Err(Error::damaged(folder.display(), "the log of live tracks cannot be read")),
    }
}
