//! The arguments of the commands that ask questions.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use jaywalk::Method;

use super::{Filters, Reading, Stretch};
use crate::request::Side;

/// The curve to ask with.
#[derive(Args)]
pub struct Query {
    /// A file, - for standard input, inline WKT, or @NAME for a stored curve
    pub query: String,
    /// The curve to take from a file with several: its name, its title, or its number from 1
    #[arg(long, value_name = "CURVE")]
    pub pick: Option<String>,
}

/// The two curves of `distance` and `shortcut`.
#[derive(Args)]
pub struct Pair {
    /// The store's folder
    pub store: PathBuf,
    /// The stored curve, or live track
    pub name: String,
    #[command(flatten)]
    pub query: Query,
}

/// What `distance`, `shortcut` and `compare` share.
#[derive(Args)]
pub struct Comparison {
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
    /// Stop after this long, with the bounds reached so far; --within and --output then fail
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// Draw the result
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

#[derive(Args)]
pub struct Distance {
    #[command(flatten)]
    pub pair: Pair,
    #[command(flatten)]
    pub comparison: Comparison,
    /// Only say whether the distance is at most D
    #[arg(long, value_name = "D", allow_negative_numbers = true, conflicts_with_all = ["eps", "method", "matching", "plot"])]
    pub within: Option<f64>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Shortcut {
    #[command(flatten)]
    pub pair: Pair,
    /// Clean: drop as little as possible to come within D, or else give the least distance that can be reached
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    pub within: Option<f64>,
    #[command(flatten)]
    pub cleaning: Cleaning,
    #[command(flatten)]
    pub comparison: Comparison,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Compare {
    /// A file, - for standard input, or inline WKT; it stands for the stored curve, and --from and --to are on it
    pub a: String,
    /// Another, which stands for the query
    pub b: String,
    /// The curve to take from a file with several: its name, title or number from 1; twice for A and then B
    #[arg(long, value_name = "CURVE")]
    pub pick: Vec<String>,
    /// Use the shortcut distance; --cut, --max-shortcuts, --trim and --output imply this
    #[arg(long)]
    pub shortcut: bool,
    /// Only say whether the distance is at most D; with shortcuts, drop as little as possible to come within it
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    pub within: Option<f64>,
    #[command(flatten)]
    pub cleaning: Cleaning,
    #[command(flatten)]
    pub comparison: Comparison,
    #[command(flatten)]
    pub reading: Reading,
}

/// What `shortcut` and `compare` share.
#[derive(Args)]
pub struct Cleaning {
    #[command(flatten)]
    pub cutting: Cutting,
    /// Let the cut curve also drop vertices at its start and end
    #[arg(long)]
    pub trim: bool,
    /// Write the cut curve as kept: .geojson, .gpx, .csv or .wkt
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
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
    /// Fail after this long
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// The values of the vertices to write, or `none` [default: all]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', requires = "output")]
    pub values: Option<Vec<String>>,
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
    #[command(flatten)]
    pub query: Query,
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
    /// Draw the query and its matches
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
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
    pub filters: Filters,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Locate {
    #[command(flatten)]
    pub lookup: Lookup,
    /// Only this curve
    #[arg(long, value_name = "NAME", conflicts_with_all = ["prefix", "filters"])]
    pub curve: Option<String>,
    /// Every occurrence within D that fits without overlap, not just each curve's best
    #[arg(long, conflicts_with = "nearest")]
    pub all: bool,
    #[command(flatten)]
    pub filters: Filters,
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
