//! The runs of the whole curve near each stop: the paper's near vertex-edge pairs.

use std::ops::Range;

use super::problem::Problem;
use crate::geometry::vector::{gap2, max};
use crate::index::spine::Run;
use crate::thresholds::{BLOCK, BRIDGE};

#[derive(Default)]
pub(super) struct Targets {
    pub runs: Vec<Run>,
    /// The edges that may be near some stop of the current block.
    stretches: Vec<Range<usize>>,
}

impl Targets {
    /// Finds the runs of `edges` near `rows[rank]`. Ranks must come in order, from 0, and the first edge must not
    /// fall. Returns the number of edges that it may have read.
    pub fn find<const N: usize>(
        &mut self,
        problem: &Problem<'_, N>,
        rows: &[usize],
        rank: usize,
        edges: Range<usize>,
        radius: f64,
    ) -> usize {
        let mut read = 0;
        if rank.is_multiple_of(BLOCK.get()) {
            if rank > 0 {
                BLOCK.passed();
            }
            self.survey(problem, &rows[rank..rows.len().min(rank + BLOCK.get())], edges.start, radius);
            read += problem.whole.edges;
        }
        self.runs.clear();
        let ahead = &self.stretches[self.stretches.partition_point(|stretch| stretch.end <= edges.start)..];
        for stretch in ahead.iter().take_while(|stretch| stretch.start < edges.end) {
            let clipped = stretch.start.max(edges.start)..stretch.end.min(edges.end);
            read += clipped.len();
            problem.whole.runs_near(clipped, problem.cut.point(rows[rank]), radius, 0, &mut self.runs);
        }
        read
    }

    fn survey<const N: usize>(
        &mut self,
        problem: &Problem<'_, N>,
        block: &[usize],
        first: usize,
        radius: f64,
    ) {
        let centre = problem.cut.point(block[block.len() / 2]);
        let spread = block.iter().map(|&stop| gap2(problem.cut.point(stop), centre)).fold(0.0, max).sqrt();
        self.runs.clear();
        problem.whole.runs_near(
            first..problem.whole.edges,
            centre,
            (spread + radius) * (1.0 + 1e-9),
            0,
            &mut self.runs,
        );
        self.stretches.clear();
        for run in &self.runs {
            match self.stretches.last_mut() {
                Some(stretch) if run.start.edge < stretch.end + BRIDGE.get() => stretch.end = run.last + 1,
                Some(_) => {
                    BRIDGE.passed();
                    self.stretches.push(run.start.edge..run.last + 1);
                }
                None => self.stretches.push(run.start.edge..run.last + 1),
            }
        }
    }
}
