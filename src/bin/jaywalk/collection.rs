//! `jaywalk pairs`, `matrix` and `routes`.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::Path;

use jaywalk::formats::{self, Export, Format, Plot};
use jaywalk::{CurvePair, Matrix, Pairs, Route, Routes, Snapshot, Store};
use serde::Serialize;
use serde_json::json;

use crate::args::{self, Collection};
use crate::console::{self, Console, count, shown};
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::prose::{self, Units};

#[derive(Serialize)]
struct Line<'a> {
    a: &'a str,
    b: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reversed: Option<bool>,
}

impl Collection {
    /// The curves of a store that pass the filters.
    fn open(&self, store: &Path) -> Outcome<Snapshot> {
        let filter = self.filters.filter().prefix(self.prefix.as_deref().unwrap_or_default());
        let chosen = Store::open_read_only(store)?.snapshot().filter(&filter)?;
        if chosen.info().curves == 0 {
            console::tell(format_args!("note: {}: no stored curve is chosen", store.display()));
        }
        Ok(chosen)
    }

    pub fn threads(&self) -> usize {
        self.threads.map_or(0, NonZeroUsize::get)
    }
}

impl args::Join {
    fn open(&self) -> Outcome<(Snapshot, Option<Snapshot>)> {
        Ok((
            self.collection.open(&self.store)?,
            self.with.as_deref().map(|other| self.collection.open(other)).transpose()?,
        ))
    }

    fn ask<'a>(&self, (first, second): &'a (Snapshot, Option<Snapshot>)) -> Pairs<'a> {
        let pairs = second.as_ref().map_or_else(|| first.pairs(), |second| first.pairs_with(second));
        let pairs = self.collection.time_limit.into_iter().fold(pairs, Pairs::time_limit);
        self.eps
            .into_iter()
            .fold(pairs, Pairs::eps)
            .either_direction(self.collection.either_direction)
            .threads(self.collection.threads())
    }
}

pub fn pairs(args: &args::Pairs, console: &mut Console) -> Outcome {
    let (snapshots, bar) = (args.join.open()?, console::progress("pairing", "{percent}%"));
    let (progress, shares_screen) = (console::mover(bar.clone()), io::stdout().is_terminal());
    let (pairs, mut found) = (args.join.ask(&snapshots).progress(&progress), 0_u64);
    let mut print = |a: &str, b: &str, pair: Option<CurvePair<'_>>| -> Outcome {
        // Once pairs scroll by, they are the progress.
        if shares_screen && found == 0 {
            bar.finish_and_clear();
            bar.set_draw_target(indicatif::ProgressDrawTarget::hidden());
        }
        found += 1;
        let text = std::fmt::from_fn(|f| {
            write!(f, "{}\t{}", shown(a), shown(b))?;
            pair.iter().try_for_each(|pair| {
                let resolution = snapshots.0.curve(a).map_or(0.0, |curve| curve.resolution());
                let units = Units::of(snapshots.0.space(), resolution, true);
                write!(
                    f,
                    "\t{}{}",
                    units.interval(pair.lower, pair.upper),
                    if pair.reversed { ", reversed" } else { "" }
                )
            })
        });
        let (lower, upper) = pair.map(|pair| (pair.lower, pair.upper)).unzip();
        console.print(&Line { a, b, lower, upper, reversed: pair.map(|pair| pair.reversed) }, text)?;
        if console.is_closed() { Err(jaywalk::Error::Stopped.into()) } else { Ok(()) }
    };
    let outcome = match (args.within, args.nearest.unwrap_or(0)) {
        (Some(distance), _) if args.names_only => pairs.names_within(distance, |a, b| print(a, b, None)),
        (Some(distance), _) => pairs.within(distance, |pair| print(pair.a, pair.b, Some(pair))),
        (None, count) => {
            pairs.nearest(count, |pair| print(pair.a, pair.b, Some(pair).filter(|_| !args.names_only)))
        }
    };
    bar.finish_and_clear();
    match outcome {
        _ if console.is_closed() => {}
        Err(failure) if found > 0 => {
            return Err(Failure::Other(format!("{failure}; the pairs so far are not all")));
        }
        Ok(()) if found == 0 && !console.json => console::tell("no pair matches"),
        outcome => outcome?,
    }
    Ok(())
}

pub fn matrix(args: &args::Matrix, console: &mut Console) -> Outcome {
    Matrix::check_name(&args.output).map_err(|error| Failure::Usage(error.to_string()))?;
    let snapshots = args.join.open()?;
    let bar = console::progress("measuring", "{human_pos}/{human_len} rows");
    let progress = console::mover(bar.clone());
    let matrix = args.join.ask(&snapshots).progress(&progress).matrix()?;
    bar.finish_and_clear();
    matrix.save(&args.output)?;
    let (rows, columns) = (matrix.rows.len(), matrix.columns.len());
    console.print(
        &json!({"rows": rows, "columns": columns}),
        format_args!("wrote {rows} by {columns} distances to {}", args.output.display()),
    )
}

pub fn routes(args: &args::Routes, console: &mut Console) -> Outcome {
    if let Some(path) = args
        .output
        .as_deref()
        .filter(|path| matches!(Format::of_path(path), None | Some(Format::Gpx | Format::Wkt)))
    {
        return Err(Failure::Usage(format!(
            "{}: the name must end in .geojson, .ndjson, .csv or .tsv, which can hold the route",
            path.display()
        )));
    }
    let (snapshot, bar) = (args.collection.open(&args.store)?, console::progress("pairing", "{percent}%"));
    let progress = console::mover(bar.clone());
    let asked = snapshot
        .routes()
        .either_direction(args.collection.either_direction)
        .threads(args.collection.threads());
    let routes = args
        .collection
        .time_limit
        .into_iter()
        .fold(asked, Routes::time_limit)
        .progress(&progress)
        .within(args.within)?;
    bar.finish_and_clear();
    for Route { name, members, .. } in &routes {
        let text = std::fmt::from_fn(|f| {
            let names = prose::listed(members.iter().map(|name| shown(name).into_owned()));
            write!(f, "{}\t{}{names}", shown(name), count(members.len(), "curve"))
        });
        console.print(&json!({"route": name, "members": members}), text)?;
    }
    if let Some(path) = &args.output {
        let members = || routes.iter().flat_map(|route| route.members.iter().map(|&name| (name, route.name)));
        let curves: Outcome<Vec<_>> = members().map(|(name, _)| Ok((name, snapshot.curve(name)?))).collect();
        output::warn_of_losses(
            &Export::new(curves?).property("route", members().map(|(_, route)| route)).save(path)?,
        );
    }
    args.plot.iter().try_for_each(|path| {
        let plot = Plot::routes(&snapshot, &routes)?;
        formats::save(path, |out| write!(out, "{plot}").map_err(Failure::at(path)))
    })
}
