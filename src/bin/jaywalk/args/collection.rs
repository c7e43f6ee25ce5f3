//! The arguments of the commands that ask about a whole collection.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args};
use jaywalk::{Filter, Time};

use super::{Query, Reading, seconds};

/// The filters but for the prefix.
#[derive(Args)]
#[group(id = "filters", multiple = true)]
#[command(next_help_heading = "Choosing curves")]
pub struct Filters {
    /// Only curves with this property; of several values for one key, any will do
    #[arg(long = "where", value_name = "KEY=VALUE", value_parser = property)]
    pub properties: Vec<(String, String)>,
    /// Only curves with a vertex at this time or later
    #[arg(long, value_name = "T")]
    pub after: Option<Time>,
    /// Only curves with a vertex at this time or earlier
    #[arg(long, value_name = "T")]
    pub before: Option<Time>,
    /// Only curves whose bounding boxes meet this one
    #[arg(long, value_name = "W,S,E,N", value_parser = bbox, allow_hyphen_values = true)]
    pub bbox: Option<[f64; 4]>,
}

impl Filters {
    pub fn filter(&self) -> Filter {
        let filter =
            self.properties.iter().fold(Filter::new(), |filter, (key, value)| filter.property(key, value));
        let filter =
            self.before.into_iter().fold(self.after.into_iter().fold(filter, Filter::after), Filter::before);
        self.bbox.into_iter().fold(filter, Filter::bbox)
    }
}

fn property(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.to_owned(), value.to_owned()))
}

fn bbox(text: &str) -> Result<[f64; 4], String> {
    let sides: Option<Vec<f64>> = text.split(',').map(|side| side.trim().parse().ok()).collect();
    sides
        .and_then(|sides| sides.try_into().ok())
        .ok_or_else(|| "expected four numbers: west,south,east,north".to_owned())
}

/// What `pairs`, `matrix`, `routes` and `overlap` share.
#[derive(Args)]
pub struct Collection {
    /// Also accept one of two curves reversed
    #[arg(long)]
    pub either_direction: bool,
    /// Fail after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// The number of threads, which does not change the output [default: one a core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Only curves whose names start with this
    #[arg(long, help_heading = "Choosing curves")]
    pub prefix: Option<String>,
    #[command(flatten)]
    pub filters: Filters,
}

/// What `pairs` and `matrix` share.
#[derive(Args)]
pub struct Join {
    /// The store's folder
    pub store: PathBuf,
    /// Pair its curves with those of this store, and not with each other; the filters hold for both
    #[arg(long, value_name = "OTHER")]
    pub with: Option<PathBuf>,
    /// The upper bounds are at most 1 + E times the lower [default: 0.01]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub eps: Option<f64>,
    #[command(flatten)]
    pub collection: Collection,
}

#[derive(Args)]
#[command(group(ArgGroup::new("wanted").required(true)))]
pub struct Pairs {
    /// Each pair within D, once
    #[arg(long, value_name = "D", group = "wanted", allow_negative_numbers = true)]
    pub within: Option<f64>,
    /// For each curve, its K nearest others
    #[arg(long, value_name = "K", group = "wanted")]
    pub nearest: Option<usize>,
    /// Give names without distances, which is faster
    #[arg(long)]
    pub names_only: bool,
    #[command(flatten)]
    pub join: Join,
}

#[derive(Args)]
pub struct Matrix {
    /// The file to write: .npy, or .csv, which has the names too
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub join: Join,
}

#[derive(Args)]
pub struct Routes {
    /// The store's folder
    pub store: PathBuf,
    /// Each curve is within D of the one that stands for its route
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    pub within: f64,
    /// Write the curves with the property `route`: .geojson, .ndjson, .csv or .tsv
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the routes
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub collection: Collection,
}

#[derive(Args)]
pub struct Overlap {
    /// The store's folder
    pub store: PathBuf,
    #[command(flatten)]
    pub query: Query,
    /// The two stretches are within D of each other
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    pub within: f64,
    /// Only stretches of at least this length along the query [default: 10 D]
    #[arg(long, value_name = "L", allow_negative_numbers = true)]
    pub min_length: Option<f64>,
    /// Only this curve
    #[arg(long, value_name = "NAME", conflicts_with_all = ["prefix", "filters"])]
    pub curve: Option<String>,
    /// Also further stretches of each curve, which do not overlap on the query
    #[arg(long)]
    pub all: bool,
    /// A stretch may fall short of the longest by this share, or by D [default: 0.01]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub eps: Option<f64>,
    /// Draw the query and the stretches
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub collection: Collection,
    #[command(flatten)]
    pub reading: Reading,
}
