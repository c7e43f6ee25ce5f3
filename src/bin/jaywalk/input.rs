//! Reading the files and inline geometries that the command line names.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use jaywalk::formats::{Event, Reader};
use jaywalk::{Curve, Space};

use crate::args::Reading;
use crate::console;
use crate::failure::{Failure, Outcome};
use crate::request::{Query, Reference};

impl Reading {
    /// A reader with these flags, for a store of `space`.
    pub fn reader(&self, space: Option<Space>) -> Reader {
        let mut reader: Reader = Reader::new().columns(&self.columns).split_segments(self.split_segments);
        reader = if self.planar { reader.planar() } else { reader };
        reader = if self.geographic { reader.geographic() } else { reader };
        reader = space.into_iter().fold(reader, Reader::assume);
        reader = self.id_column.iter().fold(reader, Reader::id_column);
        reader = self.time_column.iter().fold(reader, Reader::time_column);
        reader = self.time_format.iter().fold(reader, Reader::time_format);
        reader = self.separator.into_iter().fold(reader, Reader::separator);
        reader = self.decimal.iter().flat_map(|mark| mark.chars()).fold(reader, Reader::decimal);
        self.encoding.iter().fold(reader, Reader::encoding)
    }
}

/// A file, or standard input for `-`, with the name to read it under.
pub fn open(path: &Path) -> Outcome<(Box<dyn Read>, &Path)> {
    if path == "-" {
        Ok((Box::new(io::stdin().lock()), Path::new("stdin")))
    } else {
        Ok((Box::new(File::open(path).map_err(Failure::at(path))?), path))
    }
}

/// What to try when a file's curves are not in the store's space.
pub fn space_hint(store: Space, file: Space) -> &'static str {
    match (store, file) {
        (Space::Geographic, _) => "the store holds longitudes and latitudes",
        (_, Space::Geographic) => "to take the numbers as they are, pass --planar",
        _ => "choose the coordinates with --columns",
    }
}

/// The curve that a `QUERY` argument stands for.
pub fn query(argument: &str, reading: &Reading, space: Option<Space>) -> Outcome<Query> {
    let is_file: bool = argument == "-" || Path::new(argument).exists();
    if let Some(name) = argument.strip_prefix('@').filter(|_| !is_file) {
        return Ok(Query::Stored(Reference { curve: name.to_owned(), from: None, to: None }));
    }
    let (input, path): (Box<dyn Read + '_>, &Path) = match argument.trim() {
        inline if !is_file && inline.starts_with(['[', '{']) => {
            (Box::new(inline.as_bytes()), Path::new("query.json"))
        }
        inline
            if !is_file
                && (inline.contains('(') && !Path::new(inline).extension().is_some_and(is_word)
                    || inline.to_uppercase().ends_with(" EMPTY")) =>
        {
            (Box::new(inline.as_bytes()), Path::new("query.wkt"))
        }
        _ => open(Path::new(argument))?,
    };
    let mut found: Option<Curve> = None;
    reading.reader(space.or(Some(Space::Planar(2)))).read(input, path, |event| {
        match event {
            Event::Curve { .. } if found.is_some() => {
                return Err(Failure::at(path)("the file holds several curves, and a query is one"));
            }
            Event::Curve { curve, .. } => found = Some(curve),
            Event::Note(note) if is_file => console::tell(format_args!("note: {}: {note}", path.display())),
            Event::Warning(warning) => console::tell(format_args!("warning: {warning}")),
            _ => {}
        }
        Ok(())
    })?;
    let curve: Curve = found.ok_or(jaywalk::Error::EmptyCurve)?;
    match space.filter(|&space| space != curve.space()) {
        Some(space) => Err(Failure::Other(format!(
            "wrong dimension or kind of coordinates: the store is {space}, and the query is {}{}",
            curve.space(),
            if is_file { format!("; {}", space_hint(space, curve.space())) } else { String::new() },
        ))),
        None => Ok(Query::Curve(Box::new(curve))),
    }
}

fn is_word(extension: &std::ffi::OsStr) -> bool {
    extension.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic)
}
