//! The curves that a command can name: the stored ones, and the live tracks.

use std::path::Path;
use std::sync::OnceLock;

use jaywalk::{Error, LiveSnapshot, Snapshot, Space, Store, Subcurve};

use crate::failure::{Failure, Outcome};

/// Live tracks are read only when needed, so they cannot slow down or fail a question about stored curves.
pub struct Curves {
    store: Store,
    pub stored: Snapshot,
    live: OnceLock<Result<LiveSnapshot, String>>,
}

impl Curves {
    pub fn open(path: &Path) -> Outcome<Curves> {
        let store = Store::open_read_only(path)?;
        Ok(Curves { stored: store.snapshot(), store, live: OnceLock::new() })
    }

    pub fn live(&self) -> Outcome<&LiveSnapshot> {
        let read = || self.store.live_snapshot().map_err(|error| Failure::from(error).to_string());
        self.live.get_or_init(read).as_ref().map_err(|message| Failure::Other(message.clone()))
    }

    /// The stored curve of this name, or else the live track.
    pub fn named(&self, name: &str) -> Outcome<Subcurve<'_>> {
        match self.stored.curve(name) {
            Err(Error::UnknownCurve { .. }) => Ok(self.live()?.curve(name)?),
            curve => Ok(curve?),
        }
    }

    pub fn space(&self) -> Option<Space> {
        self.stored.space().or_else(|| self.live().ok()?.space())
    }
}
