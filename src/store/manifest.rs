//! The file that says which packs, and which of their curves, make up the store.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{VERSION, code_space, require_version};
use crate::error::AtPath;
use crate::query::{decode, encode};
use crate::{Error, Result};

pub(super) const MANIFEST: &str = "MANIFEST";
const MAGIC: &[u8; 8] = b"JAYWALKM";
/// More than any manifest that can be written.
const LONGEST: u64 = 257 << 20;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest {
    /// A space code; 0 until the first curve.
    pub space: u32,
    /// Above the id of every pack that any manifest has named.
    pub next_pack: u64,
    pub packs: Vec<PackEntry>,
    /// The ids of live tracks that are now in packs, while their points may remain in the live log.
    pub sealed: Vec<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct PackEntry {
    pub id: u64,
    pub bytes: u64,
    /// The checksum in the pack's footer.
    pub fingerprint: u32,
    /// The slots of removed and replaced curves, ascending, and what they add up to.
    pub dead: Vec<u32>,
    pub dead_vertices: u64,
    pub dead_bytes: u64,
}

impl PackEntry {
    #[inline]
    pub fn is_dead(&self, slot: usize) -> bool {
        self.dead.binary_search(&(slot as u32)).is_ok()
    }

    pub fn live_bytes(&self) -> u64 {
        self.bytes.saturating_sub(self.dead_bytes)
    }
}

impl Manifest {
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes: Vec<u8> = [&MAGIC[..], &VERSION.to_le_bytes(), &encode("removals", self)?].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    pub fn read(folder: &Path) -> Result<Manifest> {
        let path: PathBuf = folder.join(MANIFEST);
        let mut bytes: Vec<u8> = Vec::new();
        File::open(&path).and_then(|file| file.take(LONGEST).read_to_end(&mut bytes)).at(&path)?;

        let damaged = |reason: &str| Error::damaged(path.display(), reason);
        let (covered, checksum): (&[u8], &[u8; 4]) =
            bytes.split_last_chunk().ok_or_else(|| damaged("it is cut short"))?;
        let rest: &[u8] =
            covered.strip_prefix(MAGIC).ok_or_else(|| damaged("it does not start as a manifest does"))?;
        let (version, body): (&[u8; 4], &[u8]) =
            rest.split_first_chunk().ok_or_else(|| damaged("it is cut short"))?;
        if crc32fast::hash(covered) != u32::from_le_bytes(*checksum) {
            let found: u32 = u32::from_le_bytes(*version);
            let hint: String = if found > VERSION {
                format!(", or it has the newer format version {found}")
            } else {
                String::new()
            };
            return Err(damaged(&format!("its checksum does not match{hint}")));
        }
        require_version(&path, u32::from_le_bytes(*version))?;
        decode(body).filter(Manifest::is_sound).ok_or_else(|| damaged("its contents make no sense"))
    }

    fn is_sound(&self) -> bool {
        (code_space(self.space).is_some() || (self.space == 0 && self.packs.is_empty()))
            && self.next_pack < 1 << 62
            && self.packs.is_sorted_by(|a, b| a.id < b.id)
            && self.packs.iter().all(|pack| pack.id < self.next_pack && pack.dead.is_sorted_by(|a, b| a < b))
    }
}
