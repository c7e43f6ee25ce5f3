//! Standard output for results, standard error for everything else.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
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
#[derive(Default)]
pub struct Printer {
    is_closed: bool,
}

impl Printer {
    fn unless_closed<T>(&mut self, nothing: T, print: impl FnOnce(Stdout) -> io::Result<T>) -> io::Result<T> {
        match (!self.is_closed).then(|| print(io::stdout())) {
            Some(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
            Some(outcome) => return outcome,
            None => {}
        }
        Ok(nothing)
    }
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(bytes.len(), |mut out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed((), |mut out| out.flush())
    }
}

impl Console {
    pub fn new(json: bool) -> Console {
        Console { out: BufWriter::with_capacity(1 << 16, Printer::default()), json }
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
