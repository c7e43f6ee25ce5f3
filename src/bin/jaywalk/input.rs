//! Reading the files and inline geometries that the command line names.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use jaywalk::Space;
use jaywalk::formats::{Event, Reader};

use crate::args::Reading;
use crate::console;
use crate::failure::{Failure, Outcome};
use crate::request::{Query, Reference};

impl Reading {
    /// A reader with these flags.
    pub fn reader(&self) -> Reader {
        let mut reader = Reader::new().columns(&self.columns).split_segments(self.split_segments);
        reader = if self.planar { reader.planar() } else { reader };
        reader = if self.geographic { reader.geographic() } else { reader };
        reader = self.id_column.iter().fold(reader, Reader::id_column);
        reader = self.time_column.iter().fold(reader, Reader::time_column);
        reader = self.time_format.iter().fold(reader, Reader::time_format);
        reader = self.separator.into_iter().fold(reader, Reader::separator);
        reader = self.decimal.iter().flat_map(|mark| mark.chars()).fold(reader, Reader::decimal);
        self.encoding.iter().fold(reader, Reader::encoding)
    }
}

/// A file, or standard input for `-`, with the name to read it under.
fn open(path: &Path) -> Outcome<(Box<dyn Read>, &Path)> {
    if path == "-" {
        Ok((Box::new(io::stdin().lock()), Path::new("stdin")))
    } else {
        Ok((Box::new(File::open(path).map_err(Failure::at(path))?), path))
    }
}

/// The curve that a `QUERY` argument stands for.
pub fn query(argument: &str, reading: &Reading, space: Option<Space>) -> Outcome<Query> {
    let is_file = argument == "-" || Path::new(argument).exists();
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
    let curve = reading.reader().assume(Space::Planar(2)).read_one(input, path, space, |event| {
        if is_file || matches!(event, Event::Warning(_)) {
            console::remark(Some(path), event);
        }
    })?;
    Ok(Query::Curve(Box::new(curve)))
}

fn is_word(extension: &std::ffi::OsStr) -> bool {
    extension.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic)
}
