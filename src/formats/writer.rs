//! Writing curves to a file.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use super::{geojson, gpx, table, wkt};
use crate::{Curve, Error, Result, Space};

/// A file format. Coordinates are written so that they read back to the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A row for each vertex, with names and times, in any dimension.
    Csv,
    /// A feature collection, with names, times and properties, in 2 or 3 dimensions.
    GeoJson,
    /// A track for each geographic curve, with names and times.
    Gpx,
    /// A geometry a line, in 2 or 3 dimensions, without names or times.
    Wkt,
}

impl Format {
    /// The format that a file's extension stands for, looking past `.gz`.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Format> {
        match without_gz(path.as_ref()).extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" | "tsv" | "txt" | "xy" | "xyz" => Some(Format::Csv),
            "geojson" | "json" | "geojsonl" | "geojsons" | "ndjson" | "jsonl" => Some(Format::GeoJson),
            other => other.parse().ok(),
        }
    }
}

/// The file's name, less any `.gz`.
pub(super) fn without_gz(path: &Path) -> &Path {
    let is_packed: bool = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    path.file_stem().filter(|_| is_packed).map_or(path, Path::new)
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Format> {
        match text.to_ascii_lowercase().as_str() {
            "csv" => Ok(Format::Csv),
            "geojson" => Ok(Format::GeoJson),
            "gpx" => Ok(Format::Gpx),
            "wkt" => Ok(Format::Wkt),
            _ => Err(Error::invalid("format", format!("{text:?} is none of csv, geojson, gpx, wkt"))),
        }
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
        match (format, space) {
            (Format::Csv, _) => table::write_header(&mut out, space)?,
            (Format::Gpx, Space::Geographic) => gpx::write_header(&mut out)?,
            (Format::GeoJson, Space::Geographic | Space::Planar(2 | 3)) => {
                out.write_all(geojson::HEADER.as_bytes())?
            }
            (Format::Wkt, Space::Geographic | Space::Planar(2 | 3)) => {}
            _ => {
                let name: String = format!("{format:?}").to_uppercase();
                return Err(io::Error::new(
                    io::ErrorKind::InvalidInput,
                    format!("{name} cannot hold {space} curves; use CSV"),
                ));
            }
        }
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
        if !std::mem::take(&mut self.is_first) && self.format == Format::GeoJson {
            self.out.write_all(b",\n")?;
        }
        match self.format {
            Format::Csv => table::write(&mut self.out, name, curve),
            Format::GeoJson => geojson::write(&mut self.out, name, curve),
            Format::Gpx => gpx::write(&mut self.out, name, curve),
            Format::Wkt => wkt::write(&mut self.out, curve),
        }
    }

    /// Ends the file, flushes it, and gives the output back.
    ///
    /// # Errors
    /// Those of the output.
    pub fn finish(mut self) -> io::Result<W> {
        let footer: &str = match self.format {
            Format::GeoJson => geojson::FOOTER,
            Format::Gpx => gpx::FOOTER,
            Format::Csv | Format::Wkt => "",
        };
        self.out.write_all(footer.as_bytes())?;
        self.out.flush()?;
        Ok(self.out)
    }
}
