//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, Parser, Subcommand};
use jaywalk::formats::Format;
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
    /// Keep a curve's most important vertices
    #[command(after_help = "Examples:
  jaywalk simplify tracks.jw monday --vertices 100 --output monday.geojson
  jaywalk simplify tracks.jw monday --tolerance 5 --plot monday.svg")]
    Simplify(Simplify),
    /// Find the curves that are similar to a query as a whole
    #[command(after_help = "Examples:
  jaywalk search tracks.jw route.gpx --within 50 --either-direction
  jaywalk search tracks.jw spiky.gpx --nearest 3 --shortcut")]
    Search(Search),
    /// Find where along the curves a query occurs
    #[command(after_help = "Examples:
  jaywalk locate tracks.jw climb.gpx --within 30
  jaywalk locate tracks.jw lap.gpx --within 20 --curve race --all")]
    Locate(Locate),
    /// Answer JSON requests from standard input, one a line, in order
    #[command(after_help = r#"Example:
  echo '{"op": "distance", "curve": "a", "query": [[0, 0], [10, 0]]}' | jaywalk batch pen.jw"#)]
    Batch(Batch),
    /// Write curves, or stretches of them, as GeoJSON, GPX, CSV or WKT
    #[command(after_help = "Examples:
  jaywalk export tracks.jw --output all.geojson
  jaywalk export tracks.jw monday --from 2024-05-06T08:00Z --to 2024-05-06T09:00Z --format gpx")]
    Export(Export),
    /// Build optional indices
    #[command(after_help = "Examples:
  jaywalk index tracks.jw coast --simplification
  jaywalk index pen.jw --grid 0.5 --budget 200MB")]
    Index(Index),
    /// Add points from standard input to live tracks, syncing whenever the input pauses
    #[command(after_help = "Examples:
  receiver | jaywalk append tracks.jw today --geographic --time-column 3
  tail -f fleet.csv | jaywalk append fleet.jw --id-column vehicle

Lines are read as by `import`. Queries see a track only once it is sealed.")]
    Append(Append),
    /// End live tracks, and store them as curves
    #[command(
        after_help = "Examples:\n  jaywalk seal tracks.jw today --as 2024-05-06\n  jaywalk seal fleet.jw --all"
    )]
    Seal(Seal),
    /// Look for damage; the exit status is 1 if there is any
    #[command(
        after_help = "Examples:\n  jaywalk check tracks.jw\n  jaywalk check tracks.jw --salvage saved.jw"
    )]
    Check(Check),
    /// Reclaim the space of removed and replaced curves
    #[command(after_help = "Example:\n  jaywalk compact tracks.jw")]
    Compact(Writable),
    /// Copy the curves to a new store, even while they are being written to
    #[command(after_help = "Example:\n  jaywalk backup tracks.jw /backups/tracks.jw")]
    Backup(Backup),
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
    /// List live tracks instead; this needs the writer's lock
    #[arg(long)]
    pub live: bool,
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
    /// Also give the matching, and its widest leash
    #[arg(long)]
    pub matching: bool,
    /// Stop after this long, with the bounds reached so far
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// Draw the result
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

#[derive(Args)]
pub struct Distance {
    #[command(flatten)]
    pub comparison: Comparison,
    /// Only say whether the distance is at most D
    #[arg(long, value_name = "D", allow_negative_numbers = true, conflicts_with_all = ["eps", "method", "matching", "time_limit", "plot"])]
    pub within: Option<f64>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Shortcut {
    #[command(flatten)]
    pub comparison: Comparison,
    #[command(flatten)]
    pub cutting: Cutting,
    /// Let the cut curve also drop vertices at its start and end
    #[arg(long)]
    pub trim: bool,
    /// Write the cut curve as kept: .geojson, .gpx, .csv or .wkt
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Cutting {
    /// The curve that may skip vertices [default: query]
    #[arg(long, value_enum)]
    pub cut: Option<Side>,
    /// Drop at most K runs of vertices
    #[arg(long, value_name = "K")]
    pub max_shortcuts: Option<usize>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("size").required(true)))]
pub struct Simplify {
    /// The store's folder
    pub store: PathBuf,
    /// The stored curve
    pub name: String,
    /// Keep K vertices
    #[arg(long, value_name = "K", group = "size")]
    pub vertices: Option<usize>,
    /// Stay within the Fréchet distance D
    #[arg(long, value_name = "D", group = "size", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    #[command(flatten)]
    pub stretch: Stretch,
    /// Write the result: .geojson, .gpx, .csv or .wkt
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the result
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

/// What `search` and `locate` share.
#[derive(Args)]
#[command(group(ArgGroup::new("wanted").required(true)))]
pub struct Lookup {
    /// The store's folder
    pub store: PathBuf,
    /// A file with one curve, - for standard input, inline WKT, or @NAME for a stored curve
    pub query: String,
    /// All that are within D
    #[arg(long, value_name = "D", group = "wanted", allow_negative_numbers = true)]
    pub within: Option<f64>,
    /// The K nearest
    #[arg(long, value_name = "K", group = "wanted")]
    pub nearest: Option<usize>,
    /// The width of the reported bounds; which curves match is exact [default: 0.01]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub eps: Option<f64>,
    /// Only curves whose names start with this
    #[arg(long)]
    pub prefix: Option<String>,
    /// Also accept the query reversed
    #[arg(long)]
    pub either_direction: bool,
    /// Fail after this long
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
}

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    pub lookup: Lookup,
    /// Give names without distances, which is faster
    #[arg(long)]
    pub names_only: bool,
    /// Use the shortcut distance; --cut and --max-shortcuts imply this
    #[arg(long)]
    pub shortcut: bool,
    #[command(flatten)]
    pub cutting: Cutting,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Locate {
    #[command(flatten)]
    pub lookup: Lookup,
    /// Only this curve
    #[arg(long, value_name = "NAME", conflicts_with = "prefix")]
    pub curve: Option<String>,
    /// Every occurrence within D that fits without overlap, not just each curve's best
    #[arg(long, conflicts_with = "nearest")]
    pub all: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Export {
    /// The store's folder
    pub store: PathBuf,
    /// The curves to write [default: all]
    #[arg(value_name = "NAME")]
    pub names: Vec<String>,
    /// All curves whose names start with this
    #[arg(long, conflicts_with = "names")]
    pub prefix: Option<String>,
    #[command(flatten)]
    pub stretch: Stretch,
    /// geojson, gpx, csv or wkt [default: by the file's name; else geojson if geographic, csv if not]
    #[arg(long)]
    pub format: Option<Format>,
    /// The file to write, gzipped if it ends in .gz [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("kinds").required(true).multiple(true)))]
pub struct Index {
    #[command(flatten)]
    pub target: Writable,
    /// The curves to index [default: all]
    #[arg(value_name = "NAME")]
    pub names: Vec<String>,
    /// Grid tables for `--method grid`, with an EPS from 0.05 to 1
    #[arg(long, value_name = "EPS", group = "kinds", allow_negative_numbers = true)]
    pub grid: Option<f64>,
    /// The whole curve's permutation, for `simplify`
    #[arg(long, group = "kinds")]
    pub simplification: bool,
    /// That, and per-node permutations for `--method permutation`
    #[arg(long, group = "kinds")]
    pub permutations: bool,
    /// Drop the optional indices that are not asked for here
    #[arg(long, group = "kinds")]
    pub clear: bool,
    /// The most for all new indices, such as 50MB or 2GiB [default for tables: the coordinates' size and 256KiB a curve]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    pub budget: Option<u64>,
}

#[derive(Args)]
pub struct Append {
    #[command(flatten)]
    pub target: Writable,
    /// The track; without it, --id-column names one for each row
    #[arg(required_unless_present = "id_column", conflicts_with = "id_column")]
    pub name: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Seal {
    #[command(flatten)]
    pub target: Writable,
    /// The tracks to end
    #[arg(value_name = "NAME", required_unless_present = "all", conflicts_with = "all")]
    pub names: Vec<String>,
    /// End every live track
    #[arg(long)]
    pub all: bool,
    /// Store the one track under this name
    #[arg(long = "as", value_name = "NAME", conflicts_with_all = ["all", "discard"])]
    pub stored_name: Option<String>,
    /// Throw the points away instead
    #[arg(long)]
    pub discard: bool,
}

#[derive(Args)]
pub struct Check {
    /// The store's folder
    pub store: PathBuf,
    /// Copy all that is intact to a new store
    #[arg(long, value_name = "NEW_STORE")]
    pub salvage: Option<PathBuf>,
}

#[derive(Args)]
pub struct Backup {
    /// The store's folder
    pub store: PathBuf,
    /// A missing or empty folder
    pub destination: PathBuf,
}

#[derive(Args)]
pub struct Batch {
    /// The store's folder
    pub store: PathBuf,
    /// The number of requests answered at once [default: one a core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

pub fn duration(seconds: f64) -> Result<Duration, String> {
    Duration::try_from_secs_f64(seconds).map_err(|_| "expected a number of seconds, not negative".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    duration(text.parse().unwrap_or(f64::NAN))
}

fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit): (&str, &str) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit: String = unit.to_ascii_lowercase();
    let (prefix, base): (&str, f64) =
        unit.strip_suffix("ib").map_or((unit.trim_end_matches('b'), 1000.0), |prefix| (prefix, 1024.0));
    let power: Option<usize> = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let size: Option<f64> =
        number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * base.powi(power as i32));
    size.filter(|size| *size >= 0.0)
        .map(|size| size as u64)
        .ok_or_else(|| "expected a size such as 500000, 50MB or 2GiB".to_owned())
}

fn separator(text: &str) -> Result<char, String> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "expected one character, `tab` or `space`".to_owned()),
    }
}
