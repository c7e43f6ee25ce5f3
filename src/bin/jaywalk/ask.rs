//! The commands that ask one question. Each builds the request that `batch` would read.

use jaywalk::Cut;

use crate::args::{self, Cleaning, Comparison, Lookup, Pair, Reading};
use crate::console::Console;
use crate::curves::Curves;
use crate::deliver::Delivery;
use crate::failure::{Failure, Outcome};
use crate::input;
use crate::request::{Op, Query, Request};

pub fn distance(args: &args::Distance, console: &mut Console) -> Outcome {
    let delivery = Delivery::new(None, args.comparison.plot.as_deref(), &None)?;
    ask_stored(&args.pair, &args.reading, plain(&args.comparison, args.within), &delivery, console)
}

pub fn shortcut(args: &args::Shortcut, console: &mut Console) -> Outcome {
    let Comparison { plot, .. } = &args.comparison;
    let delivery = Delivery::new(args.cleaning.output.as_deref(), plot.as_deref(), &args.reading.values)?;
    let request = with_shortcuts(&args.comparison, &args.cleaning, args.within);
    ask_stored(&args.pair, &args.reading, request, &delivery, console)
}

pub fn compare(args: &args::Compare, console: &mut Console) -> Outcome {
    let Cleaning { cutting, trim, output } = &args.cleaning;
    let Comparison { eps, method, matching, plot, .. } = &args.comparison;
    let implies_shortcuts =
        cutting.cut.is_some() || cutting.max_shortcuts.is_some() || *trim || output.is_some();
    let request = if args.shortcut || implies_shortcuts {
        with_shortcuts(&args.comparison, &args.cleaning, args.within)
    } else if args.within.is_some() && (eps.is_some() || method.is_some() || *matching || plot.is_some()) {
        let reason = "without --shortcut, --within is a yes or a no, and takes no --eps, --method, --matching or --plot";
        return Err(Failure::Usage(reason.to_owned()));
    } else {
        plain(&args.comparison, args.within)
    };
    let delivery = Delivery::new(output.as_deref(), plot.as_deref(), &args.reading.values)?;
    let [(a, label_a), (b, label_b)] = input::pair(args, cut_side(&request))?;
    let query = Some(Query::Curve(Box::new(b), Some(label_b)));
    delivery.answer(Request { curve: Some(label_a), query, ..request }, &Curves::only(a), console)
}

fn plain(args: &Comparison, within: Option<f64>) -> Request {
    Request {
        op: if within.is_some() { Op::Within } else { Op::Distance },
        within,
        from: args.stretch.from,
        to: args.stretch.to,
        eps: args.eps,
        method: args.method.map(|method| method.to_string()),
        matching: args.matching.then_some(true),
        time_limit: args.time_limit,
        ..Request::default()
    }
}

fn with_shortcuts(
    args: &Comparison,
    Cleaning { cutting, trim, .. }: &Cleaning,
    within: Option<f64>,
) -> Request {
    let (cut, max_shortcuts, trim) = (cutting.cut, cutting.max_shortcuts, Some(*trim));
    Request { op: Op::Shortcut, cut, max_shortcuts, trim, ..plain(args, within) }
}

fn ask_stored(
    pair: &Pair,
    reading: &Reading,
    request: Request,
    delivery: &Delivery<'_>,
    console: &mut Console,
) -> Outcome {
    let curves = Curves::open(&pair.store)?;
    let query = Some(input::query(&pair.query, reading.reader_of(Cut::Query, cut_side(&request)), &curves)?);
    delivery.answer(Request { curve: Some(pair.name.clone()), query, ..request }, &curves, console)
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
    let delivery = Delivery::new(args.output.as_deref(), args.plot.as_deref(), &args.values)?;
    delivery.answer(request, &Curves::open(&args.store)?, console)
}

pub fn search(args: &args::Search, console: &mut Console) -> Outcome {
    let request = Request {
        op: Op::Search,
        shortcut: args.shortcut.then_some(true),
        cut: args.cutting.cut,
        max_shortcuts: args.cutting.max_shortcuts,
        distances: Some(!args.names_only),
        filter: args.filters.filter(),
        ..Request::default()
    };
    look_up(&args.lookup, &args.reading, request, console)
}

pub fn locate(args: &args::Locate, console: &mut Console) -> Outcome {
    let request = Request {
        op: Op::Locate,
        curve: args.curve.clone(),
        all: Some(args.all),
        filter: args.filters.filter(),
        ..Request::default()
    };
    look_up(&args.lookup, &args.reading, request, console)
}

pub fn overlap(args: &args::Overlap, console: &mut Console) -> Outcome {
    let (curves, collection) = (Curves::open(&args.store)?, &args.collection);
    let request = Request {
        op: Op::Overlap,
        query: Some(input::query(&args.query, args.reading.reader(), &curves)?),
        within: Some(args.within),
        min_length: args.min_length,
        curve: args.curve.clone(),
        all: Some(args.all),
        eps: args.eps,
        prefix: collection.prefix.clone(),
        filter: collection.filters.filter(),
        either_direction: Some(collection.either_direction),
        time_limit: collection.time_limit.map(|limit| limit.as_secs_f64()),
        threads: Some(collection.threads()),
        ..Request::default()
    };
    Delivery::new(None, args.plot.as_deref(), &None)?.answer(request, &curves, console)
}

fn look_up(args: &Lookup, reading: &Reading, request: Request, console: &mut Console) -> Outcome {
    let curves = Curves::open(&args.store)?;
    let request = Request {
        query: Some(input::query(&args.query, reading.reader(), &curves)?),
        within: args.within,
        nearest: args.nearest,
        eps: args.eps,
        prefix: args.prefix.clone(),
        either_direction: Some(args.either_direction),
        time_limit: args.time_limit,
        ..request
    };
    Delivery::new(None, args.plot.as_deref(), &None)?.answer(request, &curves, console)
}

fn cut_side(request: &Request) -> Option<Cut> {
    (request.op == Op::Shortcut).then(|| request.cut())
}
