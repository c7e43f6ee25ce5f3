//! Live tracks: curves that grow point by point until they are sealed into a pack.

mod buffer;
mod chunk;
mod handle;
mod journal;
mod marks;
mod old_log;
mod recorded;
mod reserve;
mod snapshot;
mod tracks;

pub use handle::Live;
pub(super) use journal::JOURNALS;
pub(super) use marks::SYNCED;
pub(super) use recorded::{Recorded, Remains, damaged};
pub(super) use reserve::RESERVE;
pub use snapshot::LiveSnapshot;
pub(super) use tracks::Tracks;
