//! Splitting text into rows of cells.

use std::io::{self, Read};

use csv::StringRecord;
use memchr::memchr;

use crate::formats::read::fault::Fault;

const REREADINGS: usize = 8;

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
    /// The lines on which the last row started and ended.
    pub first_line: u64,
    pub line: u64,
    /// The bytes that may yet be read again after faults.
    allowance: usize,
}

impl<'t> Rows<'t> {
    /// Every line of `text` must end with `\n`. A blank as the separator stands for any run of them.
    pub fn new(text: &'t [u8], separator: u8) -> Self {
        Rows {
            rest: text,
            separator,
            reader: None,
            first_line: 0,
            line: 0,
            allowance: REREADINGS * text.len(),
        }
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
            self.first_line = self.line;
            return Ok(true);
        }
        let start = || {
            let mut builder = csv::ReaderBuilder::new();
            builder.delimiter(self.separator).has_headers(false).flexible(true);
            Box::new(builder.from_reader(Watched { text: self.rest, ended: false }))
        };
        let reader = self.reader.get_or_insert_with(start);
        let before = reader.position().clone();
        let more = reader.read_record(row).map_err(|error| error.to_string());
        let (text, rest) = self.rest.split_at((reader.position().byte() - before.byte()) as usize);
        let (blanks, lines) = (
            text.iter().take_while(|&&byte| byte == b'\n').count(),
            reader.position().line() - before.line(),
        );
        self.first_line = self.line + blanks as u64 + 1;
        // Every line ends, so only a row with an open quote runs into the end of the text.
        let is_open = more == Ok(true)
            && (reader.get_ref().ended
                || (lines > blanks as u64 + 1 && has_stray_quote(text, self.separator)));
        if is_open && text.len() <= self.allowance {
            (self.reader, self.allowance) = (None, self.allowance - text.len());
            while self.take_line().is_some_and(<[u8]>::is_empty) {}
        } else {
            (self.rest, self.line) = (rest, self.line + lines);
        }
        if is_open { Err("a quote is never closed".to_owned()) } else { more }
    }

    fn take_line(&mut self) -> Option<&'t [u8]> {
        let (line, rest) = self.rest.split_at(memchr(b'\n', self.rest)?);
        (self.rest, self.line) = (&rest[1..], self.line + 1);
        Some(line)
    }
}

/// Whether a quoted cell over several lines ends in the middle of a cell. Then its first quote was not meant to open one.
fn has_stray_quote(row: &[u8], separator: u8) -> bool {
    let (mut is_open, mut has_line_end, mut at) = (false, false, 0);
    while let Some(&byte) = row.get(at) {
        let next = || row[at + 1..].iter().copied().find(|&byte| byte != b' ').unwrap_or(b'\n');
        match byte {
            b'"' if !is_open => {
                (is_open, has_line_end) = (at == 0 || [separator, b'\n'].contains(&row[at - 1]), false)
            }
            b'"' if row.get(at + 1) == Some(&b'"') => at += 1,
            b'"' if has_line_end && ![separator, b'\n'].contains(&next()) => return true,
            b'"' => is_open = false,
            _ => has_line_end |= byte == b'\n',
        }
        at += 1;
    }
    false
}
