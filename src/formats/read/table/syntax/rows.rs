//! Splitting text into rows of cells.

use std::io::{self, Read};

use csv::StringRecord;
use memchr::memchr;

use crate::formats::read::fault::Fault;

/// Notes when its end was read.
struct Watched<'t> {
    text: &'t [u8],
    ended: bool,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.text.read(buffer).inspect(|&bytes| self.ended = bytes == 0)
    }
}

pub(crate) struct Rows<'t> {
    /// From the start of the next row.
    rest: &'t [u8],
    separator: u8,
    /// It has read up to `rest`.
    reader: Option<Box<csv::Reader<Watched<'t>>>>,
    /// The line on which the last row ended.
    pub line: u64,
}

impl<'t> Rows<'t> {
    /// Every line of `text` must end with `\n`. A blank as the separator stands for any run of them.
    pub fn new(text: &'t [u8], separator: u8) -> Self {
        Rows { rest: text, separator, reader: None, line: 0 }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// Reads the next row; `false` at the end. After a fault it goes on with the next line.
    #[inline]
    pub fn next(&mut self, row: &mut StringRecord) -> Result<bool, Fault> {
        if self.separator == b' ' {
            row.clear();
            let Some(line) = self.take_line() else { return Ok(false) };
            row.extend(str::from_utf8(line).map_err(|error| error.to_string())?.split_ascii_whitespace());
            return Ok(true);
        }
        let start = || {
            let mut builder = csv::ReaderBuilder::new();
            builder.delimiter(self.separator).has_headers(false).flexible(true);
            Box::new(builder.from_reader(Watched { text: self.rest, ended: false }))
        };
        let reader = self.reader.get_or_insert_with(start);
        let before = reader.position().clone();
        let fault = match reader.read_record(row) {
            // Every line ends, so only a row with an open quote runs into the end of the text.
            Ok(true) if reader.get_ref().ended => "a quote is never closed".to_owned(),
            Ok(more) => {
                self.line += reader.position().line() - before.line();
                self.rest = &self.rest[(reader.position().byte() - before.byte()) as usize..];
                return Ok(more);
            }
            Err(error) => error.to_string(),
        };
        self.reader = None;
        while self.take_line().is_some_and(<[u8]>::is_empty) {}
        Err(fault)
    }

    fn take_line(&mut self) -> Option<&'t [u8]> {
        let (line, rest) = self.rest.split_at(memchr(b'\n', self.rest)?);
        (self.rest, self.line) = (&rest[1..], self.line + 1);
        Some(line)
    }
}
