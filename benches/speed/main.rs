//! `cargo bench` runs every group; `cargo bench -- segment build` runs some.

mod baselines;
mod distance;
mod harness;
#[allow(dead_code, reason = "the tests use more shapes than the benchmarks")]
#[path = "../../tests/suite/support/shapes.rs"]
mod shapes;

const GROUPS: &[(&str, fn())] =
    &[("segment", distance::segment), ("polyline", distance::polyline), ("build", distance::build)];

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in
        GROUPS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wish| wish == name))
    {
        println!("\n## {name}\n");
        run();
    }
}
