//! `jaywalk append` and `seal`.
//!
//! A reader wants a whole file, but a feed never ends. So lines are read in blocks, each behind the
//! feed's opening: its lines up to the first point, which fix the meaning of the columns.

use std::io::{self, BufRead, BufReader, Read, Stdin};

use jaywalk::formats::{Event, Reader};
use jaywalk::{Curve, Error, Live, Store};
use serde_json::json;

use crate::args::{Append, Seal};
use crate::console::{self, Console, count};
use crate::failure::{Failure, Outcome};

const BUFFER: usize = 1 << 20;
/// The first point comes within this many lines.
const LONGEST_OPENING: usize = 20;

struct Feed<'s> {
    live: Live<'s>,
    reader: Reader,
    opening: Vec<u8>,
    /// The track that the opening's point went to.
    first_track: Option<String>,
    /// The lines read before the current block, and those of them in the opening.
    lines: u64,
    opening_lines: u64,
    points: u64,
}

pub fn run(args: &Append, console: &mut Console) -> Outcome {
    let store: Store = args.target.open(true)?;
    let live: Live<'_> = store.live()?;
    let known = || Some(live.curve(&live.list().first()?.0).ok()?.space());
    let reader: Reader = args.reading.reader(store.snapshot().space().or_else(known));
    let reader: Reader = args.name.iter().fold(reader, |reader, name| reader.name(name).id_column("none"));
    let mut feed: Feed<'_> =
        Feed { live, reader, opening: Vec::new(), first_track: None, lines: 0, opening_lines: 0, points: 0 };
    let outcome: Outcome =
        feed.follow(&mut BufReader::with_capacity(BUFFER, io::stdin()), args.name.as_deref());
    live.sync()?;
    match outcome {
        Err(failure) if feed.points > 0 => {
            Err(Failure::Other(format!("{failure}; {} before it stay appended", count(feed.points, "point"))))
        }
        outcome => outcome.and_then(|()| {
            console.print(
                &json!({"points": feed.points}),
                format_args!("appended {}", count(feed.points, "point")),
            )
        }),
    }
}

fn input_failure(error: io::Error) -> Failure {
    Failure::Other(format!("cannot read standard input: {error}"))
}

/// Adds a line to `block`; `false` at the end.
fn read_line(input: &mut BufReader<Stdin>, block: &mut Vec<u8>) -> Outcome<bool> {
    match input.take(BUFFER as u64).read_until(b'\n', block).map_err(input_failure)? {
        BUFFER => Err(Failure::Other("a line of a feed is longer than the limit of 1 MiB".to_owned())),
        bytes => Ok(bytes > 0),
    }
}

impl Feed<'_> {
    fn follow(&mut self, input: &mut BufReader<Stdin>, name: Option<&str>) -> Outcome {
        let start: &[u8] = input.fill_buf().map_err(input_failure)?;
        // XML, JSON, gzip and UTF-16 do not come a point a line.
        if matches!(start.trim_ascii_start(), [b'<' | b'{' | b'[' | 0x1f | 0xfe | 0xff, ..]) {
            return self
                .read(input, true)?
                .iter()
                .try_for_each(|(track, curve)| self.append(name.unwrap_or(track), curve));
        }
        self.open(input)?;
        let mut block: Vec<u8> = Vec::new();
        loop {
            // The next read may wait for ever. A fast feed piles up meanwhile, and shares the next sync.
            if !input.buffer().contains(&b'\n') {
                self.live.sync()?;
            }
            block.clear();
            while read_line(input, &mut block)? && input.buffer().contains(&b'\n') {}
            if block.is_empty() {
                return Ok(());
            }
            self.block(&block)?;
        }
    }

    /// Reads up to the first point, and appends it.
    fn open(&mut self, input: &mut BufReader<Stdin>) -> Outcome {
        let mut failure: Option<Failure> = None;
        while self.lines < LONGEST_OPENING as u64 && read_line(input, &mut self.opening)? {
            self.lines += 1;
            match self.read(self.opening.as_slice(), true) {
                Ok(curves) => {
                    (self.first_track, self.opening_lines) =
                        (curves.first().map(|(track, _)| track.clone()), self.lines);
                    return curves.iter().try_for_each(|(track, curve)| self.append(track, curve));
                }
                Err(error) => failure = Some(error.into()),
            }
        }
        failure.map_or(Ok(()), Err)
    }

    fn block(&mut self, block: &[u8]) -> Outcome {
        let curves: Vec<(String, Curve)> = match self.read(self.opening.as_slice().chain(block), false) {
            Err(Error::Input { line: Some(line), reason, .. }) if line > self.opening_lines => {
                let good: u64 = line - self.opening_lines - 1;
                let length: usize =
                    block.split_inclusive(|&byte| byte == b'\n').take(good as usize).map(<[u8]>::len).sum();
                if length < block.len() {
                    self.block(&block[..length])?;
                }
                return Err(Failure::Other(format!("stdin, line {}: {reason}", self.lines + 1)));
            }
            curves => curves?,
        };
        self.lines += block.iter().filter(|&&byte| byte == b'\n').count() as u64;
        for (track, curve) in curves {
            if Some(&track) != self.first_track.as_ref() {
                self.append(&track, &curve)?;
            } else if curve.vertex_count() > 1 {
                self.append(&track, &curve.view().subcurve(1.0..)?.to_curve()?)?;
            }
        }
        Ok(())
    }

    fn read(&self, text: impl Read, is_first: bool) -> Result<Vec<(String, Curve)>, Error> {
        let (mut curves, mut notes): (Vec<(String, Curve)>, Vec<String>) = Default::default();
        self.reader.read(text, "stdin", |event| {
            match event {
                Event::Curve { name, curve, .. } => curves.push((name, curve)),
                Event::Note(note) if is_first => notes.push(format!("note: stdin: {note}")),
                // Its line counts from the start of the block.
                Event::Warning(warning) => {
                    notes.extend(warning.split_once(": ").map(|(_, what)| format!("warning: stdin: {what}")))
                }
                _ => {}
            }
            Ok::<(), Error>(())
        })?;
        notes.iter().for_each(console::tell);
        Ok(curves)
    }

    fn append(&mut self, track: &str, points: &Curve) -> Outcome {
        self.live.append(track, points)?;
        self.points += points.vertex_count() as u64;
        Ok(())
    }
}

pub fn seal(args: &Seal, console: &mut Console) -> Outcome {
    if args.stored_name.is_some() && args.names.len() > 1 {
        return Err(Failure::Usage("--as takes one track".to_owned()));
    }
    let store: Store = args.target.open(false)?;
    let live: Live<'_> = store.live()?;
    let mut tracks: Vec<(String, usize)> = live.list();
    if let Some(unknown) = args.names.iter().find(|name| !tracks.iter().any(|(track, _)| track == *name)) {
        return Err(Failure::Other(format!("no live track is named {unknown:?}")));
    }
    tracks.retain(|(track, _)| args.all || args.names.contains(track));
    for (track, vertices) in tracks {
        let (name, verb): (&str, &str) = (
            args.stored_name.as_deref().unwrap_or(&track),
            if args.discard { "discarded" } else { "sealed" },
        );
        if args.discard {
            live.discard(&track)?
        } else {
            live.seal_as(&track, name)?
        }
        console.print(
            &json!({"name": name, "vertices": vertices}),
            format_args!("{verb} {} with {}", console::shown(name), count(vertices, "vertex")),
        )?;
    }
    Ok(())
}
