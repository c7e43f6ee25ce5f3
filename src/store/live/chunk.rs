//! Consecutive points of one live track, and their bytes.
//!
//! A chunk says whose points it holds and where they belong, so it is of use whatever is lost around it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::query::{decode, encode};
use crate::store::{code_space, space_code};
use crate::{Curve, Result, Space, Time};

/// Starts a *frame*: this, the size of a sealed chunk as `u32`, and that chunk.
pub(super) const FRAME: [u8; 4] = *b"JWLP";
/// A chunk is full at about this many numbers, which bounds what one bad byte can cost.
const FULL: usize = 256;
/// More than the bytes of a full chunk with the longest name.
pub(super) const LONGEST: usize = 8 << 10;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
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
    pub fn new(id: u64, first: u64, name: &str, space: Space) -> Chunk {
        let (coordinates, times) = Default::default();
        Chunk { id, first, name: name.to_owned(), space: space_code(space), coordinates, times }
    }

    pub fn space(&self) -> Space {
        // `unseal` lets no other code in.
        code_space(self.space).unwrap_or(Space::Geographic)
    }

    pub fn len(&self) -> u64 {
        self.times.len() as u64
    }

    /// The number of points up to the end of these.
    pub fn end(&self) -> u64 {
        self.first + self.len()
    }

    pub fn is_full(&self) -> bool {
        self.coordinates.len() + self.times.len() >= FULL
    }

    pub fn points(&self) -> impl DoubleEndedIterator<Item = (&[f64], Option<Time>)> {
        self.coordinates
            .chunks_exact(self.space().dimension())
            .zip(self.times.iter().copied().map(Time::from_raw))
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

    /// Adds this chunk's frame to `bytes`, and returns where that is.
    pub fn frame_into(&self, bytes: &mut Vec<u8>) -> Result<Range<usize>> {
        let (body, start) = (encode("points", self)?, bytes.len());
        bytes.extend(FRAME);
        bytes.extend((body.len() as u32 + 4).to_le_bytes());
        bytes.extend(&body);
        bytes.extend(crc32fast::hash(&body).to_le_bytes());
        Ok(start..bytes.len())
    }

    /// The chunk in an encoding that is followed by its checksum.
    pub fn unseal(sealed: &[u8]) -> Option<Chunk> {
        let (body, checksum) = sealed.split_last_chunk::<4>()?;
        let chunk: Chunk =
            decode(Some(body).filter(|body| crc32fast::hash(body).to_le_bytes() == *checksum)?)?;
        let is_whole = chunk.coordinates.len() == code_space(chunk.space)?.dimension() * chunk.times.len();
        (is_whole && chunk.len() > 0 && chunk.id.max(chunk.first) < 1 << 62).then_some(chunk)
    }

    /// The chunk of the frame that `bytes` start with, and the frame's size.
    pub fn unframe(bytes: &[u8]) -> Option<(Chunk, usize)> {
        let (size, rest) = bytes.strip_prefix(&FRAME)?.split_first_chunk()?;
        let size = Some(u32::from_le_bytes(*size) as usize).filter(|&size| size <= LONGEST)?;
        Some((Chunk::unseal(rest.get(..size)?)?, 8 + size))
    }
}

/// Each intact frame in `bytes`, and where it is. Whatever lies between them is passed over.
pub(super) fn frames(bytes: &[u8]) -> impl Iterator<Item = (Chunk, Range<usize>)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (start, (chunk, size)) =
            (next..bytes.len()).find_map(|at| Some((at, Chunk::unframe(&bytes[at..])?)))?;
        next = start + size;
        Some((chunk, start..next))
    })
}
