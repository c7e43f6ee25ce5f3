//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use jaywalk::{Method, Store};

use crate::failure::Outcome;
use crate::request::{Mark, Side};

/// An embedded curve database with continuous Fréchet distance queries.
#[derive(Parser)]
#[command(
    name = "jaywalk",
    version,
    after_help = "Examples:
  jaywalk import tracks.jw rides/
  jaywalk distance tracks.jw monday tuesday.gpx
  jaywalk shortcut tracks.jw monday noisy.gpx --output clean.gpx
  jaywalk search tracks.jw route.geojson --within 50

A position is a vertex number from 0; 2.5 is halfway from vertex 2 to vertex 3.
Exit status: 0, 1 for a failure, 2 for wrong usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print results as JSON, one object a line
    #[arg(long, global = true, display_order = 900)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Add the curves in files and folders, in one commit; the first import creates the store
    #[command(after_help = "Examples:
  jaywalk import tracks.jw rides/ coast.geojson.gz
  jaywalk import buses.jw log.csv --id-column trip_id
  jaywalk import pen.jw strokes.txt --columns 2,3,4 --id-column 1
  cat line.wkt | jaywalk import maps.jw - --geographic --name border")]
    Import(Import),
    /// List curves by name
    #[command(after_help = "Example:\n  jaywalk list tracks.jw 2024- --json")]
    List(List),
    /// Describe the store, or some of its curves
    #[command(after_help = "Examples:\n  jaywalk info tracks.jw\n  jaywalk info tracks.jw monday")]
    Info(Info),
    /// Remove curves, in one commit
    #[command(after_help = "Example:\n  jaywalk remove tracks.jw monday tuesday")]
    Remove(Remove),
    /// Bound the Fréchet distance between a stored curve and a query
    #[command(after_help = "Examples:
  jaywalk distance tracks.jw monday tuesday.gpx --eps 0
  jaywalk distance pen.jw a 'LINESTRING(0 0, 10 0)' --from 12.5 --to 90")]
    Distance(Distance),
    /// The same, where one curve may skip vertices, such as outliers
    #[command(after_help = "Examples:
  jaywalk shortcut tracks.jw route noisy.gpx --output clean.gpx --plot clean.svg
  jaywalk shortcut tracks.jw noisy route.gpx --cut stored --max-shortcuts 3")]
    Shortcut(Shortcut),
    /// Answer JSON requests from standard input, one a line, in order
    #[command(after_help = r#"Example:
  echo '{"op": "distance", "curve": "a", "query": [[0, 0], [10, 0]]}' | jaywalk batch pen.jw"#)]
    Batch(Batch),
}

/// A store that is to be changed.
#[derive(Args)]
pub struct Writable {
    /// The store's folder
    pub store: PathBuf,
    /// How long to wait for another writer to finish
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds, display_order = 800)]
    wait: Duration,
}

impl Writable {
    pub fn open(&self, create: bool) -> Outcome<Store> {
        Ok(Store::options().create(create).wait(self.wait).open(&self.store)?)
    }
}

/// How to read files.
#[derive(Args)]
#[command(next_help_heading = "Reading files (worked out from the file unless given)")]
pub struct Reading {
    /// Coordinates are Euclidean
    #[arg(long, conflicts_with = "geographic")]
    pub planar: bool,
    /// Coordinates are longitude and latitude
    #[arg(long)]
    pub geographic: bool,
    /// Coordinate columns, by header or by number from 1; x or longitude first
    #[arg(long, value_name = "X,Y,..", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// The column or property that names curves, or `none`
    #[arg(long, value_name = "C")]
    pub id_column: Option<String>,
    /// The column of times, `DATE+TIME` for two, or `none`
    #[arg(long, value_name = "C")]
    pub time_column: Option<String>,
    /// How times are written, such as '%d/%m/%Y %H:%M'
    #[arg(long, value_name = "FORMAT")]
    pub time_format: Option<String>,
    /// The character between cells, `tab` or `space`
    #[arg(long, value_name = "CHAR", value_parser = separator)]
    pub separator: Option<char>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = [".", ","])]
    pub decimal: Option<String>,
    /// The text encoding, such as windows-1251
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Make a curve of each segment of a GPX track
    #[arg(long)]
    pub split_segments: bool,
}

/// A stretch of a stored curve.
#[derive(Args)]
pub struct Stretch {
    /// Start at this position or time
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub from: Option<Mark>,
    /// End at this position or time
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub to: Option<Mark>,
}

#[derive(Args)]
pub struct Import {
    #[command(flatten)]
    pub target: Writable,
    /// GPX, GeoJSON, WKT, CSV or text, gzipped or not; a folder of such; or - for standard input
    #[arg(value_name = "FILE|DIR", required = true)]
    pub paths: Vec<PathBuf>,
    /// Replace curves whose names are taken
    #[arg(long)]
    pub replace: bool,
    /// Name curves without an id after this, not after their file
    #[arg(long)]
    pub name: Option<String>,
    /// Put this before every name
    #[arg(long, default_value = "", hide_default_value = true)]
    pub prefix: String,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct List {
    /// The store's folder
    pub store: PathBuf,
    /// Only names that start with this
    pub prefix: Option<String>,
}

#[derive(Args)]
pub struct Info {
    /// The store's folder
    pub store: PathBuf,
    /// The curves to describe
    #[arg(value_name = "NAME")]
    pub names: Vec<String>,
}

#[derive(Args)]
pub struct Remove {
    #[command(flatten)]
    pub target: Writable,
    /// The curves to remove
    #[arg(value_name = "NAME", required = true)]
    pub names: Vec<String>,
}

/// What `distance` and `shortcut` share.
#[derive(Args)]
pub struct Comparison {
    /// The store's folder
    pub store: PathBuf,
    /// The stored curve
    pub name: String,
    /// A file with one curve, - for standard input, inline WKT, or @NAME for a stored curve
    pub query: String,
    #[command(flatten)]
    pub stretch: Stretch,
    /// The upper bound is at most 1 + E times the lower; 0 is exact [default: 0.01]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub eps: Option<f64>,
    /// auto; for distance also spine, grid or permutation; for shortcut also fast
    #[arg(long, value_name = "M")]
    pub method: Option<Method>,
}

#[derive(Args)]
pub struct Distance {
    #[command(flatten)]
    pub comparison: Comparison,
    /// Only say whether the distance is at most D
    #[arg(long, value_name = "D", allow_negative_numbers = true, conflicts_with_all = ["eps", "method"])]
    pub within: Option<f64>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Shortcut {
    #[command(flatten)]
    pub comparison: Comparison,
    /// The curve that may skip vertices
    #[arg(long, value_enum, default_value = "query")]
    pub cut: Side,
    /// Drop at most K runs of vertices
    #[arg(long, value_name = "K")]
    pub max_shortcuts: Option<usize>,
    /// Let the cut curve also drop vertices at its start and end
    #[arg(long)]
    pub trim: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Batch {
    /// The store's folder
    pub store: PathBuf,
    /// The number of requests answered at once [default: one a core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds: Option<Duration> =
        text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, not negative".to_owned())
}

fn separator(text: &str) -> Result<char, String> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "expected one character, `tab` or `space`".to_owned()),
    }
}
