//! Writing curves to a file.

use std::io::{self, Write};

use super::layout::Layout;
use super::{csv, geojson, gpx, wkt};
use crate::formats::Format;
use crate::{Curve, Space};

fn layout(format: Format) -> Layout {
    match format {
        Format::Csv => csv::LAYOUT,
        Format::GeoJson => geojson::LAYOUT,
        Format::Gpx => gpx::LAYOUT,
        Format::Wkt => wkt::LAYOUT,
    }
}

/// Writes curves of one space, one after another. It makes many small writes, so give it a buffer.
#[derive(Debug)]
#[must_use = "a file is incomplete until its writer is finished"]
pub struct Writer<W: Write> {
    out: W,
    format: Format,
    space: Space,
    is_first: bool,
}

impl<W: Write> Writer<W> {
    /// Starts a file.
    ///
    /// # Errors
    /// Those of `out`, and `InvalidInput` if the format cannot hold curves of this space.
    pub fn new(mut out: W, format: Format, space: Space) -> io::Result<Writer<W>> {
        if !(layout(format).holds)(space) {
            let name = format!("{format:?}").to_uppercase();
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!("{name} cannot hold {space} curves; use CSV"),
            ));
        }
        (layout(format).header)(&mut out, space)?;
        Ok(Writer { out, format, space, is_first: true })
    }

    /// Adds a curve. The name is only ever written as text. O(n).
    ///
    /// # Errors
    /// Those of the output, and `InvalidInput` for a curve of another space.
    pub fn write(&mut self, name: &str, curve: &Curve) -> io::Result<()> {
        self.space
            .require(curve.space())
            .map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        if !std::mem::take(&mut self.is_first) {
            self.out.write_all(layout(self.format).between.as_bytes())?;
        }
        (layout(self.format).curve)(&mut self.out, name, curve)
    }

    /// Ends the file, flushes it, and gives the output back.
    ///
    /// # Errors
    /// Those of the output.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.write_all(layout(self.format).footer.as_bytes())?;
        self.out.flush()?;
        Ok(self.out)
    }
}
