//! Writing many stretches in one go.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use super::{Writer, save};
use crate::formats::Format;
use crate::{Error, Result, Space, Subcurve};

/// Writes named curves, or stretches of them, with their times and properties.
///
/// ```
/// use jaywalk::Curve;
/// use jaywalk::formats::{Export, Format};
///
/// let (road, mut text) = (Curve::planar([[0.0, 0.0], [4.0, 2.0]])?, Vec::new());
/// Export::new([("road", road.view().subcurve(..=0.5)?)]).format(Format::Wkt).write(&mut text)?;
/// assert_eq!(text, b"LINESTRING (0.0 0.0, 2.0 1.0)\n");
/// # Ok::<(), jaywalk::Error>(())
/// ```
#[must_use = "an export does nothing until it is saved or written"]
pub struct Export<'a> {
    curves: Vec<(&'a str, Subcurve<'a>)>,
    format: Option<Format>,
    progress: Box<dyn Fn(u64, u64) + Send + Sync + 'a>,
}

/// What an [`Export`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exported {
    /// The number of curves.
    pub curves: usize,
    /// Their vertices.
    pub vertices: u64,
}

impl<'a> Export<'a> {
    /// An export of one or more curves of one space.
    pub fn new(curves: impl IntoIterator<Item = (&'a str, Subcurve<'a>)>) -> Self {
        Export { curves: curves.into_iter().collect(), format: None, progress: Box::new(|_, _| ()) }
    }

    /// Sets the format. By default a file's name decides; other output is GeoJSON for geographic curves, and
    /// CSV for planar ones.
    pub fn format(self, format: Format) -> Self {
        Export { format: Some(format), ..self }
    }

    /// Reports the vertices done and the vertices in all.
    pub fn progress(self, report: impl Fn(u64, u64) + Send + Sync + 'a) -> Self {
        Export { progress: Box::new(report), ..self }
    }

    /// Writes a file, as [`save`] does.
    ///
    /// # Errors
    /// As for [`Export::write`], and [`Error::Invalid`] if neither the name nor an option gives the format.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Exported> {
        let path = path.as_ref();
        let format = self.format.or_else(|| Format::of_path(path)).ok_or_else(|| {
            Error::invalid(
                "format",
                format!("the name {} must end in .csv, .geojson, .gpx or .wkt", path.display()),
            )
        })?;
        save(path, |out| self.fill(out, format, path)).map(|()| self.totals())
    }

    /// Writes to anything else. It makes many small writes, so give it a buffer.
    ///
    /// # Errors
    /// [`Error::Invalid`] without a curve, or if the format cannot hold one; [`Error::Damaged`] and [`Error::Io`].
    pub fn write(&self, mut out: impl Write) -> Result<Exported> {
        let usual = if self.space()? == Space::Geographic { Format::GeoJson } else { Format::Csv };
        self.fill(&mut out, self.format.unwrap_or(usual), Path::new("the output")).map(|()| self.totals())
    }

    fn space(&self) -> Result<Space> {
        self.curves
            .first()
            .map(|(_, curve)| curve.space())
            .ok_or_else(|| Error::invalid("export", "it has no curve"))
    }

    fn totals(&self) -> Exported {
        Exported {
            curves: self.curves.len(),
            vertices: self.curves.iter().map(|(_, curve)| curve.vertex_count() as u64).sum(),
        }
    }

    fn fill(&self, out: &mut dyn Write, format: Format, path: &Path) -> Result<()> {
        let failed = |cause: io::Error| match cause.kind() {
            io::ErrorKind::InvalidInput => Error::invalid("format", cause.to_string()),
            _ => Error::Io { path: path.to_owned(), cause },
        };
        let mut writer = Writer::new(out, format, self.space()?).map_err(failed)?;
        let (mut done, total) = (0, self.totals().vertices);
        for (name, curve) in &self.curves {
            writer.write(name, &curve.to_curve()?).map_err(failed)?;
            done += curve.vertex_count() as u64;
            (self.progress)(done, total);
        }
        writer.finish().map(drop).map_err(failed)
    }
}

impl fmt::Debug for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Export")
            .field("curves", &self.curves.len())
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}
