//! Standard output for results, standard error for everything else.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use jaywalk::formats::Event;
use serde::Serialize;

use crate::failure::Outcome;

pub struct Console {
    pub out: BufWriter<Printer>,
    pub json: bool,
}

/// Standard output. Once its reader has seen enough, the rest goes nowhere: a closed pipe ends the printing,
/// but neither the work nor a failure.
pub struct Printer {
    out: Box<dyn Write>,
    is_closed: bool,
}

/// Passes UTF-8 on to a terminal, with the characters that would control it written as JSON writes them. Tabs and line
/// feeds stay, since they lay out the text.
pub struct Terminal<W> {
    out: W,
    /// Whether the last byte was 0xC2, which is held back: the controls U+0080 to U+009F start with it.
    is_in_character: bool,
}

impl<W: IsTerminal> Terminal<W> {
    /// `None` for a pipe or a file.
    pub fn of(out: W) -> Option<Terminal<W>> {
        out.is_terminal().then_some(Terminal { out, is_in_character: false })
    }
}

impl<W: Write> Write for Terminal<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut text = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            match (std::mem::replace(&mut self.is_in_character, byte == 0xc2), byte) {
                (true, 0x80..=0x9f) | (false, 0..=8 | 0x0b..=0x1f | 0x7f) => write!(text, "\\u{byte:04x}")?,
                (true, _) => text.extend([0xc2, byte]),
                (false, 0xc2) => {}
                (false, _) => text.push(byte),
            }
        }
        self.out.write_all(&text).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Printer {
    fn unless_closed<T>(
        &mut self,
        nothing: T,
        print: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> io::Result<T> {
        match (!self.is_closed).then(|| print(&mut self.out)) {
            Some(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
            Some(outcome) => return outcome,
            None => {}
        }
        Ok(nothing)
    }
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(bytes.len(), |out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed((), |out| out.flush())
    }
}

impl Console {
    pub fn new(json: bool) -> Console {
        let out: Box<dyn Write> = match Terminal::of(io::stdout()) {
            Some(terminal) => Box::new(terminal),
            None => Box::new(io::stdout()),
        };
        Console { out: BufWriter::with_capacity(1 << 16, Printer { out, is_closed: false }), json }
    }

    /// Prints one result: `object` on a line with `--json`, and `text` otherwise.
    pub fn print(&mut self, object: &impl Serialize, text: impl Display) -> Outcome {
        if self.json {
            serde_json::to_writer(&mut self.out, object).map_err(io::Error::from)?;
            Ok(writeln!(self.out)?)
        } else {
            Ok(writeln!(self.out, "{text}")?)
        }
    }

    /// Whether the reader of the output has seen enough.
    pub fn is_closed(&self) -> bool {
        self.out.get_ref().is_closed
    }

    pub fn flush(&mut self) -> Outcome {
        Ok(self.out.flush()?)
    }
}

/// Writes a line to standard error. There is nowhere to report a failure to do so.
pub fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", shown(&message.to_string()));
}

/// A progress bar that shows only if standard error is a terminal. `amounts` is part of its template.
pub fn progress(verb: &'static str, amounts: &str) -> ProgressBar {
    let template = format!("{{msg}} {{wide_bar}} {amounts}, {{eta}} left");
    let style = ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(0).with_style(style).with_message(verb).with_finish(ProgressFinish::AndClear)
}

/// Moves a bar to what is done of a total.
pub fn mover(bar: ProgressBar) -> impl Fn(u64, u64) + Send + Sync {
    move |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    }
}

/// Tells a reader's note or warning. `path` is for a note that does not name its file.
pub fn remark(path: Option<&Path>, event: Event) {
    match (event, path) {
        (Event::Note(note), Some(path)) => tell(format_args!("note: {}: {note}", path.display())),
        (Event::Note(note), None) => tell(format_args!("note: {note}")),
        (Event::Warning(warning), _) => tell(format_args!("warning: {warning}")),
        _ => {}
    }
}

/// Users' text, without the characters that would control a terminal.
pub fn shown(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect::<String>()
        .into()
}

/// `1 curve`, `2 curves`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    match (number.try_into().unwrap_or(u64::MAX), noun) {
        (1, _) => format!("1 {noun}"),
        (number, "vertex") => format!("{number} vertices"),
        (number, _) => format!("{number} {noun}s"),
    }
}

/// Does work of unknown length, and shows on a terminal that it goes on.
pub fn while_waiting<R>(work: impl FnOnce() -> R) -> R {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{spinner} working, {elapsed}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            let spinner = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
            while finished.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
                spinner.tick();
            }
        });
        let _working = working;
        work()
    })
}
