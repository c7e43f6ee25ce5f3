//! The commands that ask one question. Each builds the request that `batch` would read.

use std::path::Path;

use jaywalk::formats::{self, Export, Plot};
use jaywalk::{Cut, Subcurve};

use crate::answer::{Answer, answer};
use crate::args::{self, Comparison, Lookup, Reading};
use crate::console::{self, Console};
use crate::curves::Curves;
use crate::failure::{Failure, Outcome};
use crate::json::Reply;
use crate::prose::Units;
use crate::request::{Op, Request};
use crate::{input, output, prose};

/// A request, and what to do with its answer besides printing it.
#[derive(Default)]
struct Question<'a> {
    request: Request,
    query: Option<(&'a str, &'a Reading)>,
    output: Option<&'a Path>,
    plot: Option<&'a Path>,
}

pub fn distance(args: &args::Distance, console: &mut Console) -> Outcome {
    let op = if args.within.is_some() { Op::Within } else { Op::Distance };
    compare(&args.comparison, &args.reading, Request { op, within: args.within, ..Request::default() })
        .ask(&args.comparison.store, console)
}

pub fn shortcut(args: &args::Shortcut, console: &mut Console) -> Outcome {
    let (cut, max_shortcuts, trim) = (args.cutting.cut, args.cutting.max_shortcuts, Some(args.trim));
    let question = compare(
        &args.comparison,
        &args.reading,
        Request { op: Op::Shortcut, cut, max_shortcuts, trim, ..Request::default() },
    );
    Question { output: args.output.as_deref(), ..question }.ask(&args.comparison.store, console)
}

fn compare<'a>(args: &'a Comparison, reading: &'a Reading, request: Request) -> Question<'a> {
    let request = Request {
        curve: Some(args.name.clone()),
        from: args.stretch.from,
        to: args.stretch.to,
        eps: args.eps,
        method: args.method.map(|method| method.to_string()),
        matching: args.matching.then_some(true),
        time_limit: args.time_limit,
        ..request
    };
    Question { request, query: Some((&args.query, reading)), output: None, plot: args.plot.as_deref() }
}

pub fn simplify(args: &args::Simplify, console: &mut Console) -> Outcome {
    let request = Request {
        op: Op::Simplify,
        curve: Some(args.name.clone()),
        from: args.stretch.from,
        to: args.stretch.to,
        vertices: args.vertices,
        tolerance: args.tolerance,
        time_limit: args.time_limit,
        ..Request::default()
    };
    Question { request, query: None, output: args.output.as_deref(), plot: args.plot.as_deref() }
        .ask(&args.store, console)
}

pub fn search(args: &args::Search, console: &mut Console) -> Outcome {
    let request = Request {
        op: Op::Search,
        shortcut: args.shortcut.then_some(true),
        cut: args.cutting.cut,
        max_shortcuts: args.cutting.max_shortcuts,
        distances: Some(!args.names_only),
        ..Request::default()
    };
    look_up(&args.lookup, &args.reading, request, console)
}

pub fn locate(args: &args::Locate, console: &mut Console) -> Outcome {
    let request =
        Request { op: Op::Locate, curve: args.curve.clone(), all: Some(args.all), ..Request::default() };
    look_up(&args.lookup, &args.reading, request, console)
}

fn look_up(args: &Lookup, reading: &Reading, request: Request, console: &mut Console) -> Outcome {
    let request = Request {
        within: args.within,
        nearest: args.nearest,
        eps: args.eps,
        prefix: args.prefix.clone(),
        either_direction: Some(args.either_direction),
        time_limit: args.time_limit,
        ..request
    };
    Question { request, query: Some((&args.query, reading)), ..Question::default() }.ask(&args.store, console)
}

impl Question<'_> {
    fn ask(mut self, store: &Path, console: &mut Console) -> Outcome {
        self.output.map(output::format_of).transpose()?;
        let curves = Curves::open(store)?;
        self.request.query = self
            .query
            .map(|(argument, reading)| input::query(argument, reading, curves.space()))
            .transpose()?;
        // The picture needs the matching, even where it is not to be printed.
        let only_for_plot =
            self.plot.is_some() && self.request.matching.is_none() && self.request.op != Op::Simplify;
        self.request.matching = self.request.matching.or(only_for_plot.then_some(true));
        let mut answer = console::while_waiting(|| answer(&self.request, &curves))?;
        let unwritten =
            self.output.take_if(|_| matches!(&answer, Answer::Shortcut(found) if !found.complete));
        if self.output.is_some() || self.plot.is_some() {
            self.save(&answer, &curves)?;
        }
        match &mut answer {
            Answer::Distance(found) if only_for_plot => found.matching = None,
            Answer::Shortcut(found) if only_for_plot => found.matching = None,
            _ => {}
        }
        match prose::describe(&answer, Units::of(curves.space(), self.resolution(&curves))) {
            text if text.is_empty() && !console.json => console::tell("no curve matches"),
            text => console.print(&Reply(None, &answer), text)?,
        }
        unwritten.map_or(Ok(()), |path| {
            Err(Failure::at(path)(
                "not written, since the query was stopped before it knew which vertices to keep",
            ))
        })
    }

    /// The finer of the two curves' resolutions: outliers make one's coarse, and take no part in the answer.
    fn resolution(&self, curves: &Curves) -> f64 {
        let both = [self.request.stretch(curves), self.request.query(curves)];
        both.iter().flatten().map(Subcurve::resolution).reduce(f64::min).unwrap_or(0.0)
    }

    fn save(&self, answer: &Answer, curves: &Curves) -> Outcome {
        let (curve, query) = (self.request.stretch(curves)?, self.request.query(curves));
        let query = query.unwrap_or(curve);
        if let Some(path) = self.output {
            let (source, kept) = match answer {
                Answer::Shortcut(found) => {
                    (if self.request.cut() == Cut::Query { query } else { curve }, &found.kept)
                }
                Answer::Simplified(found) => (curve, &found.kept),
                _ => return Ok(()),
            };
            let stem = path.file_prefix().unwrap_or_default().to_string_lossy();
            let kept = source.select(kept.iter().copied())?;
            Export::new([(source.name().unwrap_or(&stem), kept.view())]).save(path)?;
        }
        if let Some(path) = self.plot {
            let plot = match answer {
                Answer::Distance(found) => Plot::distance(curve, query, found)?,
                Answer::Shortcut(found) => Plot::shortcut(curve, query, self.request.cut(), found)?,
                Answer::Simplified(found) => Plot::simplification(curve, found)?,
                _ => return Ok(()),
            };
            formats::save(path, |out| write!(out, "{plot}").map_err(Failure::at(path)))?;
        }
        Ok(())
    }
}
