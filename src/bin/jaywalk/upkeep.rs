//! `jaywalk index`, `compact`, `check` and `backup`.

use indicatif::ProgressBar;
use jaywalk::{IndexJob, Indexed, Indices, Store};
use serde_json::json;

use crate::args;
use crate::console::{self, Console, count};
use crate::failure::Outcome;

/// A bar for work that is counted in bytes, and the function that moves it.
fn byte_progress(verb: &'static str) -> impl Fn(u64, u64) + Send + Sync {
    let bar: ProgressBar = console::progress(verb, "{bytes}/{total_bytes}", 0);
    move |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    }
}

pub fn index(args: &args::Index, console: &mut Console) -> Outcome {
    let mut indices: Indices = args.grid.into_iter().fold(Indices::new(), Indices::grid);
    indices = if args.permutations { indices.permutations() } else { indices };
    indices = if args.simplification { indices.simplification() } else { indices };
    indices = args.budget.into_iter().fold(indices, Indices::budget);
    let store: Store = args.target.open(false)?;
    let job: IndexJob<'_> = store.index(indices).clear(args.clear).progress(byte_progress("indexing"));
    let Indexed { curves, bytes, .. } =
        if args.names.is_empty() { job } else { job.curves(&args.names) }.run()?;
    console.print(
        &json!({"curves": curves, "bytes": bytes}),
        format_args!("indexed {} with {}", count(curves, "curve"), count(bytes, "byte")),
    )
}
