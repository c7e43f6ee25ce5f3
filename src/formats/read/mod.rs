//! Reading curves. A format is a file here with a `Syntax`, and an entry in `registry`.

mod clock;
pub(super) mod collector;
mod event;
pub(super) mod fault;
mod geojson;
mod gpx;
mod line;
mod number;
mod one;
mod options;
pub(super) mod reader;
pub(super) mod registry;
mod syntax;
pub(super) mod table;
pub(super) mod text;
mod wkt;

pub use event::Event;
pub use options::Reader;
