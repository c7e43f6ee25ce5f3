//! Splitting text into rows of cells.

use std::io::{self, BufRead, Read};

use csv::StringRecord;

use crate::formats::read::fault::Fault;

enum Splitter<R> {
    Delimited(Box<csv::Reader<Watched<R>>>),
    /// Cells between runs of blanks.
    Spaced(R, String),
}

/// Notes when its end was read.
struct Watched<R> {
    text: R,
    ended: bool,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.text.read(buffer).inspect(|&bytes| self.ended = bytes == 0)
    }
}

pub(crate) struct Rows<R> {
    splitter: Splitter<R>,
    /// The line on which the last row ended.
    pub line: u64,
}

impl<R: BufRead> Rows<R> {
    /// Every line of `text` must end with `\n`.
    pub fn new(text: R, separator: u8) -> Self {
        let splitter = if separator == b' ' {
            Splitter::Spaced(text, String::new())
        } else {
            let mut builder = csv::ReaderBuilder::new();
            Splitter::Delimited(Box::new(
                builder
                    .delimiter(separator)
                    .has_headers(false)
                    .flexible(true)
                    .from_reader(Watched { text, ended: false }),
            ))
        };
        Rows { splitter, line: 0 }
    }

    /// Reads the next row; `false` at the end.
    #[inline]
    pub fn next(&mut self, row: &mut StringRecord) -> Result<bool, Fault> {
        self.line += 1;
        match &mut self.splitter {
            Splitter::Delimited(reader) => {
                let more = reader.read_record(row).map_err(|error| error.to_string())?;
                // Every line ends, so only a row with an open quote runs into the end of the text.
                if more && reader.get_ref().ended {
                    return Err("a quote is never closed".to_owned());
                }
                self.line = reader.position().line() - 1;
                Ok(more)
            }
            Splitter::Spaced(text, line) => {
                line.clear();
                row.clear();
                let more = text.read_line(line).map_err(|error| error.to_string())? > 0;
                row.extend(line.split_ascii_whitespace());
                Ok(more)
            }
        }
    }
}
