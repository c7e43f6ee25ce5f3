//! From a file's bytes to UTF-8 with `\n` line ends: gzip, encodings, and the limits on size.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};
use std::rc::Rc;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

/// The most text in one line, row or XML element.
pub(crate) const LONGEST_LINE: usize = 64 << 20;
/// The most text in one GeoJSON feature or WKT geometry.
pub(crate) const LONGEST_GEOMETRY: usize = 512 << 20;
/// A gzip file may unpack to this many times its size, beyond the first `LONGEST_LINE` bytes.
const MOST_EXPANSION: usize = 250;
const CHUNK: usize = 64 << 10;
/// The bytes that are searched for a sign of the encoding.
const SNIFFED: usize = 256;

/// What a parser needs to know of the text while a library holds it.
#[derive(Default)]
pub(crate) struct Meter {
    newlines: Cell<u64>,
    allowance: Cell<usize>,
    limit: Cell<usize>,
    /// Set where the text is not UTF-8, with whether that is a guess.
    pub encoding: Cell<Option<(&'static Encoding, bool)>>,
    /// Set at the end, if the last line has no line end.
    pub is_cut: Cell<bool>,
}

impl Meter {
    /// Starts a new item, which may take up to `limit` bytes.
    #[inline]
    pub fn allow(&self, limit: usize) {
        self.allowance.set(limit);
        self.limit.set(limit);
    }

    /// The line that reading has reached, from 1.
    pub fn line(&self) -> u64 {
        self.newlines.get() + 1
    }
}

pub(crate) struct Text<'r> {
    source: Box<dyn Read + 'r>,
    /// `None` while everything has been ASCII.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    text: Vec<u8>,
    consumed: usize,
    /// The last byte decoded, before line ends were changed.
    previous: u8,
    ended: bool,
    /// Whether to take what has arrived, where a file is read in whole chunks.
    is_feed: bool,
    pub meter: Rc<Meter>,
}

fn refusal(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.into())
}

impl<'r> Text<'r> {
    pub fn new(
        mut input: impl Read + 'r,
        encoding: Option<&'static Encoding>,
        is_feed: bool,
    ) -> io::Result<Text<'r>> {
        let mut magic = Vec::new();
        input.by_ref().take(2).read_to_end(&mut magic)?;
        let is_gzip: bool = magic == [0x1f, 0x8b];
        let input = Cursor::new(magic).chain(input);
        let source: Box<dyn Read + 'r> =
            if is_gzip { Box::new(Unpacked::new(input)) } else { Box::new(input) };
        let (raw, text, meter): (Vec<u8>, Vec<u8>, Rc<Meter>) = Default::default();
        let mut text = Text {
            source,
            decoder: None,
            raw,
            text,
            consumed: 0,
            previous: b'\n',
            ended: false,
            is_feed,
            meter,
        };
        text.meter.allow(LONGEST_LINE);
        text.read_raw()?;
        while !text.ended && !shows_its_kind(&text.raw) {
            text.read_more()?;
        }
        if let Some(encoding) =
            Encoding::for_bom(&text.raw).map(|(marked, _)| marked).or(encoding).or_else(|| sniff(&text.raw))
        {
            text.choose(encoding, false);
        }
        text.decode()?;
        Ok(text)
    }

    /// The text that has been read ahead.
    pub fn ahead(&self) -> io::Result<&str> {
        str::from_utf8(&self.text[self.consumed..]).map_err(io::Error::other)
    }

    /// Reads further ahead; `false` at the end, and at the limit for a line.
    pub fn read_ahead(&mut self) -> io::Result<bool> {
        if self.ended || self.text.len() - self.consumed > LONGEST_LINE {
            return Ok(false);
        }
        self.read_raw().and_then(|()| self.decode()).map(|()| true)
    }

    /// Whether nothing follows what has been read ahead.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// The fewest whole lines that make `bytes` bytes and `lines` lines, as far as the file and the limit allow.
    pub fn peek(&mut self, bytes: usize, lines: usize) -> io::Result<&str> {
        let (mut counted, mut newlines) = (self.consumed, 0);
        loop {
            let has_line_end =
                |from: usize| self.text.get(from.max(counted)..).is_some_and(|rest| rest.contains(&b'\n'));
            newlines += count_newlines(&self.text[counted..]);
            let is_enough = newlines >= lines && has_line_end(self.consumed + bytes);
            counted = self.text.len();
            if is_enough || !self.read_ahead()? {
                break;
            }
        }
        let ahead = self.ahead()?;
        let ends = || ahead.match_indices('\n').map(|(end, _)| end);
        match ends().skip(lines - 1).find(|&end| end >= bytes).or_else(|| ahead.rfind('\n')) {
            Some(end) => Ok(&ahead[..=end]),
            None if ahead.is_empty() => Ok(ahead),
            None => Err(too_long(LONGEST_LINE)),
        }
    }

    fn choose(&mut self, encoding: &'static Encoding, is_guess: bool) {
        self.decoder = Some(encoding.new_decoder_with_bom_removal());
        self.meter.encoding.set((encoding != UTF_8).then_some((encoding, is_guess)));
    }

    fn read_raw(&mut self) -> io::Result<()> {
        self.raw.clear();
        if !self.is_feed {
            self.ended = self.source.by_ref().take(CHUNK as u64).read_to_end(&mut self.raw)? < CHUNK;
            return Ok(());
        }
        self.read_more()?;
        // Half a character would mislead the choice of the encoding.
        while !self.ended
            && self.decoder.is_none()
            && self.raw.len() < 2 * CHUNK
            && self.raw.last().is_some_and(|byte| !byte.is_ascii())
        {
            self.read_more()?;
        }
        Ok(())
    }

    /// Waits for a feed, and adds what has arrived.
    fn read_more(&mut self) -> io::Result<()> {
        let before = self.raw.len();
        self.raw.resize(before + CHUNK, 0);
        let bytes = self.source.read(&mut self.raw[before..])?;
        self.raw.truncate(before + bytes);
        self.ended = bytes == 0;
        Ok(())
    }

    fn decode(&mut self) -> io::Result<()> {
        if self.decoder.is_none() && !self.raw.is_ascii() {
            // A character may be cut by the end of the chunk, but not by the end of the file.
            let is_utf8 = str::from_utf8(&self.raw)
                .map_or_else(|error| error.error_len().is_none() && !self.ended, |_| true);
            // Anything else fails as UTF-8, with a message that names the line and the flag.
            self.choose(if !is_utf8 && seems_western(&self.raw) { WINDOWS_1252 } else { UTF_8 }, true);
        }
        let start = self.text.len();
        if let Some(decoder) = &mut self.decoder {
            self.text.resize(start + 3 * self.raw.len() + 16, 0);
            let (result, _, written) =
                decoder.decode_to_utf8_without_replacement(&self.raw, &mut self.text[start..], self.ended);
            self.text.truncate(start + written);
            if result != DecoderResult::InputEmpty {
                let (name, line) = (decoder.encoding().name(), count_newlines(&self.text[self.consumed..]));
                let line = self.meter.line() + line as u64;
                return Err(refusal(format!(
                    "line {line} is not valid {name}; name the file's encoding with --encoding"
                )));
            }
        } else {
            self.text.extend_from_slice(&self.raw);
        }
        if self.text[start..].contains(&0) {
            return Err(refusal(
                "this is a binary file; jaywalk reads GPX, GeoJSON, WKT, CSV and plain text",
            ));
        }
        self.unify_line_ends(start);
        Ok(())
    }

    fn unify_line_ends(&mut self, start: usize) {
        if self.previous == b'\r' || self.text[start..].contains(&b'\r') {
            let mut kept = start;
            for index in start..self.text.len() {
                let byte = self.text[index];
                self.text[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from((std::mem::replace(&mut self.previous, byte), byte) != (b'\r', b'\n'));
            }
            self.text.truncate(kept);
        } else if let Some(&last) = self.text[start..].last() {
            self.previous = last;
        }
        // DOS ended files with Ctrl-Z.
        if self.ended && self.text.len() > start && self.previous == 0x1a {
            self.text.pop();
        }
        if self.ended && !matches!(self.previous, b'\r' | b'\n') {
            self.meter.is_cut.set(true);
            self.text.push(b'\n');
        }
    }
}

impl BufRead for Text<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.meter.allowance.get() == 0 {
            return Err(too_long(self.meter.limit.get()));
        }
        while self.consumed == self.text.len() && !self.ended {
            self.text.clear();
            self.consumed = 0;
            self.read_raw()?;
            self.decode()?;
        }
        Ok(&self.text[self.consumed..])
    }

    #[inline]
    fn consume(&mut self, bytes: usize) {
        let newlines = count_newlines(&self.text[self.consumed..][..bytes]);
        self.meter.newlines.update(|before| before + newlines as u64);
        self.meter.allowance.update(|left| left.saturating_sub(bytes));
        self.consumed += bytes;
    }
}

impl Read for Text<'_> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.fill_buf()?.read(buffer)?;
        self.consume(bytes);
        Ok(bytes)
    }
}

pub(crate) fn too_long(limit: usize) -> io::Error {
    let what = if limit == LONGEST_LINE { "line, row or element" } else { "geometry" };
    refusal(format!("one {what} is longer than the limit of {} MiB", limit >> 20))
}

#[inline]
fn count_newlines(bytes: &[u8]) -> usize {
    // Small sums are vectorised.
    bytes
        .chunks(255)
        .map(|chunk| usize::from(chunk.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>()))
        .sum()
}

/// Whether bytes that are not UTF-8 may be Windows-1252. There, accents stand among ASCII letters and
/// hardly ever spell UTF-8; other scripts come in runs.
fn seems_western(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.invalid().len() as i64 - chunk.valid().chars().filter(|c| !c.is_ascii()).count() as i64
    };
    bytes.utf8_chunks().map(balance).sum::<i64>() > 0 && bytes.split(u8::is_ascii).all(|run| run.len() < 5)
}

/// Whether enough has arrived to tell the encoding and the format: a line, or the opening of JSON or XML.
fn shows_its_kind(start: &[u8]) -> bool {
    let is_object = start.starts_with(b"{\"");
    let is_xml = start.starts_with(b"<gpx") || (start.starts_with(b"<?xml") && start.contains(&b'>'));
    is_object || is_xml || start.len() >= SNIFFED || start.iter().any(|byte| b"\r\n".contains(byte))
}

/// The encoding of a file without a byte-order mark, if its start gives it away.
fn sniff(start: &[u8]) -> Option<&'static Encoding> {
    let start = &start[..start.len().min(SNIFFED)];
    let zeros =
        |skip: usize| -> usize { start.iter().skip(skip).step_by(2).filter(|&&byte| byte == 0).count() };
    match (zeros(0), zeros(1)) {
        (0, odd) if 4 * odd > start.len() => return Some(UTF_16LE),
        (even, 0) if 4 * even > start.len() => return Some(UTF_16BE),
        _ => {}
    }
    let start = String::from_utf8_lossy(start);
    let declaration = start.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // Files are often saved again under a declaration of UTF-8 or UTF-16 that is no longer true.
    Encoding::for_label(label.as_bytes())
        .filter(|&encoding| encoding != UTF_8 && encoding.is_ascii_compatible())
}

/// A gzip stream that refuses to unpack without bound.
struct Unpacked<R> {
    decoder: MultiGzDecoder<io::Take<R>>,
    unpacked: u64,
}

impl<R: Read> Unpacked<R> {
    fn new(packed: R) -> Self {
        Unpacked { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), unpacked: 0 }
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self
            .decoder
            .read(buffer)
            .map_err(|error| refusal(format!("cannot unpack the gzip data: {error}")))?;
        self.unpacked += bytes as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.unpacked > LONGEST_LINE as u64 + MOST_EXPANSION as u64 * packed {
            return Err(refusal(format!(
                "it unpacks to over {MOST_EXPANSION} times its size, which is the limit; unpack it first"
            )));
        }
        Ok(bytes)
    }
}
