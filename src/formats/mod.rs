//! Reading and writing users' files: GPX, GeoJSON, WKT, CSV and plain text. Needs the `formats`
//! feature.
//!
//! ```
//! use jaywalk::formats::{Event, Reader};
//!
//! let csv = "trip;lat;lon\nnorth;51,50;-0,12\nnorth;51,51;-0,12\n";
//! let mut names = Vec::new();
//! Reader::new().read(csv.as_bytes(), "trips.csv", |event| {
//!     if let Event::Curve { name, curve, .. } = event {
//!         names.push((name, curve.vertex_count()));
//!     }
//!     Ok::<(), jaywalk::Error>(())
//! })?;
//! assert_eq!(names, [("north".to_owned(), 2)]);
//! # Ok::<(), jaywalk::Error>(())
//! ```

mod canvas;
mod clock;
mod collector;
mod feed;
mod geojson;
mod gpx;
mod number;
mod plot;
mod reader;
mod save;
mod table;
mod text;
mod wkt;
mod writer;

pub use feed::Feed;
pub use plot::Plot;
pub use reader::{Event, Reader};
pub use save::save;
pub use writer::{Format, Writer};

/// Why a file cannot be read. The reader adds where.
type Fault = String;

const NO_CURVE: &str = "the file holds no curve";

/// The deepest nesting of elements, arrays or brackets in any file.
const DEEPEST: usize = 128;

/// A piece of a file, short and harmless enough for a message.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}
