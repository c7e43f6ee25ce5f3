//! Vertices of the whole curve that have refused a tunnel. They mostly refuse its neighbours too, without a sweep.

use std::cell::Cell;
use std::ops::Range;

use crate::frechet::{Line, Offset};
use crate::geometry::vector::max;
use crate::index::spine::Track;
use crate::thresholds::BLOCKER_SAMPLES;

/// Two vertices in order, or one twice. The pair that served last comes first.
#[derive(Default)]
pub(super) struct Blockers([Cell<[usize; 2]>; 3]);

impl Blockers {
    /// A leash over `radius` that some of them need, with which a walker on `line` could at best follow `vertices`.
    #[inline]
    pub fn refusal<const N: usize>(
        &self,
        whole: &Track<'_, N>,
        vertices: &Range<usize>,
        line: &Line<N>,
        radius: f64,
    ) -> Option<f64> {
        self.0.iter().find_map(|pair| {
            let [earlier, later] = pair.get();
            (vertices.start <= earlier && later < vertices.end).then_some(())?;
            let late = line.offset(whole.vertex(later));
            let mut needed2 = line.gap2(late);
            if earlier < later {
                let early = line.offset(whole.vertex(earlier));
                needed2 = max(max(needed2, line.gap2(early)), early.backtrack2(late));
            }
            (needed2 > radius * radius).then(|| needed2.sqrt()).inspect(|_| self.0[0].swap(pair))
        })
    }

    /// Takes in a refusal at vertex `blocked`. That one only just refuses, so it looks for a worse obstacle, first in a sample.
    pub fn learn<const N: usize>(
        &self,
        whole: &Track<'_, N>,
        vertices: &Range<usize>,
        blocked: usize,
        line: &Line<N>,
        radius: f64,
    ) {
        let stride = vertices.len().div_ceil(BLOCKER_SAMPLES.get());
        let sample = (vertices.start..blocked).step_by(stride).chain((blocked..vertices.end).step_by(stride));
        let found = worst(whole, sample, line, radius).inspect(|_| BLOCKER_SAMPLES.passed());
        let close = blocked.saturating_sub(64 * BLOCKER_SAMPLES.get()).max(vertices.start)
            ..vertices.end.min(blocked + stride);
        if let Some(pair) = found.or_else(|| worst(whole, close, line, radius)) {
            self.0[2].set(self.0[1].replace(self.0[0].replace(pair)));
        }
    }
}

/// Of some vertices in order, the one or two that need the longest leash, if that is over `radius`.
fn worst<const N: usize>(
    whole: &Track<'_, N>,
    sample: impl Iterator<Item = usize>,
    line: &Line<N>,
    radius: f64,
) -> Option<[usize; 2]> {
    let (mut worst, mut excess) = (None, radius * radius);
    let (mut leader, mut enter): (Option<(usize, Offset)>, f64) = (None, f64::NEG_INFINITY);
    for vertex in sample {
        let offset = line.offset(whole.vertex(vertex));
        let half = max(radius * radius - offset.across2, 0.0).sqrt();
        let alone = (line.gap2(offset), vertex);
        let behind = leader
            .filter(|_| enter > offset.along + half)
            .map(|(earlier, own)| (own.backtrack2(offset), earlier));
        let (needed2, earlier) = behind.filter(|behind| behind.0 > alone.0).unwrap_or(alone);
        if needed2 > excess {
            (excess, worst) = (needed2, Some([earlier, vertex]));
        }
        if offset.along - half > enter {
            (leader, enter) = (Some((vertex, offset)), offset.along - half);
        }
    }
    worst
}
