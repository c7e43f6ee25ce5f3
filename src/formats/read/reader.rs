//! Reading a file: from its bytes to the parser of its format.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::collector::Collector;
use super::fault::Fault;
use super::registry::detect;
use super::text::Text;
use super::{Event, Reader};
use crate::{Error, Space};

impl Reader {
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
        let (mut refused, path) = (None, path.as_ref());
        let mut sink = |event| sink(event).map_err(|error| refused = Some(error)).is_ok();
        let outcome = self
            .text(Box::new(input), path, false)
            .and_then(|text| self.parse(text, &mut Collector::new(self, path, &mut sink, None)));
        refused.map_or_else(|| outcome.map_err(E::from), Err)
    }

    /// Checks the options, and starts decoding.
    pub(crate) fn text<'r>(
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
        let encoding = self.encoding.as_ref().map(known).transpose()?;
        Text::new(input, encoding, is_feed).map_err(|error| unreadable(path, &error))
    }

    pub(crate) fn parse(&self, text: Text<'_>, out: &mut Collector<'_>) -> Result<(), Error> {
        let meter = text.meter.clone();
        let syntax = detect(text.ahead().map_err(|error| unreadable(out.path, &error))?, out.path);
        let parse = || -> Result<(), Fault> {
            (syntax.read)(text, out)?;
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

pub(crate) fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    Error::Input { path: path.to_owned(), line: None, reason: error.to_string() }
}

/// What to try when a file's curves are not in the store's space.
pub(crate) fn space_hint(store: Space, file: Space) -> &'static str {
    match (store, file) {
        (Space::Geographic, _) => "the store holds longitudes and latitudes",
        (_, Space::Geographic) => "to take the numbers as they are, pass --planar",
        _ => "choose the coordinates with --columns",
    }
}
