//! The bytes of properties, manifests and live points.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// The most bytes that one encoded value may take.
const ENCODED_LIMIT: usize = 256 << 20;

/// The encoding of properties and manifests: bincode with fixed-width little-endian integers.
fn encoding() -> impl bincode::config::Config {
    bincode::config::legacy().with_limit::<ENCODED_LIMIT>()
}

pub(crate) fn encode(what: &'static str, value: &impl Serialize) -> Result<Vec<u8>> {
    match bincode::serde::encode_to_vec(value, encoding()) {
        Ok(bytes) if bytes.len() <= ENCODED_LIMIT => Ok(bytes),
        Ok(_) => Err(Error::invalid(what, "they take more than 256 MiB")),
        Err(error) => Err(Error::invalid(what, error.to_string())),
    }
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (value, used) = bincode::serde::decode_from_slice(bytes, encoding()).ok()?;
    (used == bytes.len()).then_some(value)
}
