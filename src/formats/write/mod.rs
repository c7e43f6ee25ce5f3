//! Writing curves. A format is a file here with a `Layout`, and a line in `writer`'s `layout`.

mod csv;
mod export;
mod geojson;
mod gpx;
mod layout;
mod matrix;
mod save;
mod wkt;
mod writer;

pub use export::{Export, Exported};
pub use save::save;
pub use writer::Writer;
