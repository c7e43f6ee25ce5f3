//! The options for reading a file, and the choice of its format.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::collector::Collector;
use super::text::Text;
use super::{Fault, Format, geojson, gpx, table, wkt};
use crate::{Curve, Error, Space};

/// What reading a file turns up.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// A curve.
    #[non_exhaustive]
    Curve {
        /// Its id in the file, or else the file's stem. No two curves of one file get the same.
        name: String,
        /// Its vertices, times and properties.
        curve: Curve,
    },
    /// A choice that the reader made, such as of columns.
    Note(String),
    /// Something that was skipped, and where.
    Warning(String),
}

/// Reads curves from GPX, GeoJSON, WKT, CSV or plain text, gzipped or not.
///
/// It works out the format, the encoding and the meaning of columns by itself, and stops where that
/// is ambiguous. Its errors then name a flag of the command; the method of the same name does the same.
#[derive(Clone, Debug, Default)]
#[must_use = "a reader does nothing until it is given a file"]
pub struct Reader {
    pub(super) geographic: Option<bool>,
    pub(super) usual: Option<Space>,
    pub(super) name: Option<String>,
    pub(super) columns: Vec<String>,
    pub(super) id_column: Option<String>,
    pub(super) time_column: Option<String>,
    pub(super) time_format: Option<String>,
    pub(super) separator: Option<char>,
    pub(super) decimal: Option<char>,
    pub(super) split_segments: bool,
    pub(super) encoding: Option<String>,
}

impl Reader {
    /// A reader that works out everything by itself.
    pub fn new() -> Reader {
        Reader::default()
    }

    /// Takes coordinates as longitude and latitude, whatever the file suggests.
    pub fn geographic(self) -> Reader {
        Reader { geographic: Some(true), ..self }
    }

    /// Takes coordinates as Euclidean, whatever the file suggests.
    pub fn planar(self) -> Reader {
        Reader { geographic: Some(false), ..self }
    }

    /// Takes coordinates to be of this kind, planar or geographic, unless the file says otherwise.
    pub fn assume(self, space: Space) -> Reader {
        Reader { usual: Some(space), ..self }
    }

    /// Names curves that have no id after this, instead of the file's stem.
    pub fn name(self, name: impl Into<String>) -> Reader {
        Reader { name: Some(name.into()), ..self }
    }

    /// The coordinate columns, by header or by number from 1: x or longitude first. A single column
    /// may hold whole lines as WKT or JSON.
    pub fn columns(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Reader {
        Reader { columns: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// The column, or the property in GPX and GeoJSON, that names curves; `"none"` for none.
    pub fn id_column(self, column: impl Into<String>) -> Reader {
        Reader { id_column: Some(column.into()), ..self }
    }

    /// The column of times; `"DATE+TIME"` for two, and `"none"` for none.
    pub fn time_column(self, column: impl Into<String>) -> Reader {
        Reader { time_column: Some(column.into()), ..self }
    }

    /// How times are written, as for `strptime`: `"%d/%m/%Y %H:%M"`.
    pub fn time_format(self, format: impl Into<String>) -> Reader {
        Reader { time_format: Some(format.into()), ..self }
    }

    /// The ASCII character between cells. A space stands for any run of blanks.
    pub fn separator(self, separator: char) -> Reader {
        Reader { separator: Some(separator), ..self }
    }

    /// The decimal mark, `'.'` or `','`. The other then groups thousands.
    pub fn decimal(self, mark: char) -> Reader {
        Reader { decimal: Some(mark), ..self }
    }

    /// The encoding of a file without a byte-order mark, such as `"shift_jis"`.
    pub fn encoding(self, label: impl Into<String>) -> Reader {
        Reader { encoding: Some(label.into()), ..self }
    }

    /// Makes a curve of each segment of a GPX track, instead of joining them.
    pub fn split_segments(self, split: bool) -> Reader {
        Reader { split_segments: split, ..self }
    }

    /// Reads `input` to its end and hands each [`Event`] to `sink`. `path` is not opened: it gives the
    /// name in messages, the stem, and a hint of the format.
    ///
    /// Time is linear. Memory holds one curve and the names; rows of a large table wait in temporary
    /// files, since a later row may continue any curve.
    ///
    /// # Errors
    /// [`Error::Input`], also for a file without a curve; [`Error::Invalid`] for a bad option; and any
    /// error of `sink`, which ends the reading.
    pub fn read<E: From<Error>>(
        &self,
        input: impl Read,
        path: impl AsRef<Path>,
        mut sink: impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut refused, path): (Option<E>, &Path) = (None, path.as_ref());
        let mut sink = |event| sink(event).map_err(|error| refused = Some(error)).is_ok();
        let outcome = self
            .text(Box::new(input), path, false)
            .and_then(|text| self.parse(text, &mut Collector::new(self, path, &mut sink, None)));
        refused.map_or_else(|| outcome.map_err(E::from), Err)
    }

    /// Checks the options, and starts decoding.
    pub(super) fn text<'r>(
        &self,
        input: Box<dyn Read + 'r>,
        path: &Path,
        is_feed: bool,
    ) -> Result<Text<'r>, Error> {
        if self.separator.is_some_and(|c| !c.is_ascii() || "\"\r\n".contains(c)) {
            return Err(Error::invalid(
                "separator",
                "it must be an ASCII character, and no quote or line end",
            ));
        } else if self.decimal.is_some_and(|c| c != '.' && c != ',') {
            return Err(Error::invalid("decimal mark", "it must be `.` or `,`"));
        }
        let known = |label: &String| {
            Encoding::for_label(label.as_bytes())
                .ok_or_else(|| Error::invalid("encoding", format!("{label:?} is unknown")))
        };
        let encoding: Option<&'static Encoding> = self.encoding.as_ref().map(known).transpose()?;
        Text::new(input, encoding, is_feed).map_err(|error| unreadable(path, &error))
    }

    pub(super) fn parse(&self, text: Text<'_>, out: &mut Collector<'_>) -> Result<(), Error> {
        let meter = text.meter.clone();
        let format = detect(text.ahead().map_err(|error| unreadable(out.path, &error))?, out.path);
        let parse = || -> Result<(), Fault> {
            match format {
                Format::Csv => table::read(text, out)?,
                Format::GeoJson => geojson::read(text, out)?,
                Format::Gpx => gpx::read(text, out)?,
                Format::Wkt => wkt::read(text, out)?,
            }
            match meter.encoding.get() {
                Some((encoding, true)) => {
                    out.note(format!("not UTF-8, so read as {} (see --encoding)", encoding.name()))?
                }
                Some((encoding, false)) => out.note(format!("read as {}", encoding.name()))?,
                None => {}
            }
            out.finish()
        };
        parse().map_err(|reason| Error::Input { path: out.path.to_owned(), line: out.line, reason })
    }
}

pub(super) fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    Error::Input { path: path.to_owned(), line: None, reason: error.to_string() }
}

/// The format of a file. Its start counts for more than its name.
pub(super) fn detect(start: &str, path: &Path) -> Format {
    let start: &str = start.trim_start();
    let named: Option<Format> = Format::of_path(path);
    if start.starts_with("<?xml") || start.starts_with("<gpx") {
        Format::Gpx
    } else if start.starts_with(['{', '\x1e']) {
        Format::GeoJson
    } else if wkt::starts_geometry(start) {
        Format::Wkt
    } else if let Some(named) = named {
        named
    } else if start.starts_with('<') {
        Format::Gpx
    } else if geojson::starts_geometry(start) {
        Format::GeoJson
    } else {
        Format::Csv
    }
}
