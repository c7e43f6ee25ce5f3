//! The formats that can be written, and what the name of a file says.

use std::path::Path;
use std::str::FromStr;

use crate::{Error, Result};

/// A file format. Coordinates are written so that they read back to the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A row for each vertex, with names, times and values, in any dimension.
    Csv,
    /// A feature collection, with names, times, values and properties, in 2 or 3 dimensions.
    GeoJson,
    /// A track for each geographic curve, with names, times, values and titles. Longitudes are wrapped.
    Gpx,
    /// A geometry a line, in 2 or 3 dimensions, without names or times.
    Wkt,
    /// As `Csv`, with tabs between the cells.
    Tsv,
    /// As `GeoJson`, with a feature a line and no collection around them.
    GeoJsonLines,
}

impl Format {
    /// The format that a file's extension stands for, looking past `.gz`.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Format> {
        [Format::Tsv, Format::Csv, Format::GeoJsonLines, Format::GeoJson, Format::Gpx, Format::Wkt]
            .into_iter()
            .find(|format| has_extension(path.as_ref(), format.extensions()))
    }

    /// Those of a format take in those of its variant.
    pub(super) const fn extensions(self) -> &'static [&'static str] {
        match self {
            Format::Csv => &["csv", "tsv", "txt", "xy", "xyz"],
            Format::GeoJson => &["geojson", "json", "geojsonl", "geojsons", "ndjson", "jsonl"],
            Format::Tsv => &["tsv"],
            Format::GeoJsonLines => &["geojsonl", "geojsons", "ndjson", "jsonl"],
            Format::Gpx => &["gpx"],
            Format::Wkt => &["wkt"],
        }
    }
}

/// Whether a file's extension is one of these, looking past `.gz`.
pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    without_gz(path)
        .extension()
        .is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

pub(super) fn is_gz(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The file's name, less any `.gz`.
pub(super) fn without_gz(path: &Path) -> &Path {
    path.file_stem().filter(|_| is_gz(path)).map_or(path, Path::new)
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Format> {
        match text.to_ascii_lowercase().as_str() {
            "csv" => Ok(Format::Csv),
            "geojson" => Ok(Format::GeoJson),
            "tsv" => Ok(Format::Tsv),
            "ndjson" | "geojsonl" => Ok(Format::GeoJsonLines),
            "gpx" => Ok(Format::Gpx),
            "wkt" => Ok(Format::Wkt),
            _ => Err(Error::invalid(
                "format",
                format!("{text:?} is none of csv, tsv, geojson, ndjson, gpx, wkt"),
            )),
        }
    }
}
