//! Deciding whether two curves are within a leash, one row of their free space at a time.
//!
//! Rows are the edges of one curve. What can be reached at each of its vertices is a list of runs of
//! the other, the *track*. Only the ends of runs cost time, and the spine tree skips what lies
//! between, so a long track against a few rows is decided without reading most of it.

use std::cell::Cell;

use super::obstacle::{Crossing, Obstacles};
use crate::frechet::{Line, Stopped, Watch, edge};
use crate::geometry::Point;
use crate::geometry::vector::{gap2, max};
use crate::index::spine::{Run, Spot, Track};

/// The runs reached at the current vertex of the row curve, in order.
#[derive(Clone, Default)]
pub(crate) struct Front {
    pub runs: Vec<Run>,
    next: Vec<Run>,
}

thread_local! {
    static SPARE: Cell<Front> = Cell::default();
}

impl Front {
    /// Lends out buffers that are kept between calls.
    pub fn with<R>(work: impl FnOnce(&mut Front) -> R) -> R {
        let mut front = SPARE.try_with(Cell::take).unwrap_or_default();
        let result = work(&mut front);
        // While a thread is ending there is nowhere to keep them.
        let _ = SPARE.try_with(|spare| spare.set(front));
        result
    }

    /// Stands at the head of the track, if that is within `radius` of `vertex`.
    pub fn start<const N: usize>(&mut self, track: &Track<'_, N>, vertex: Point<N>, radius: f64) {
        self.runs.clear();
        if gap2(track.head, vertex) <= radius * radius {
            self.runs.push(Run::START);
        }
    }

    /// The run that holds the tail of the track, if the front, standing at `vertex`, has reached it.
    pub fn finish<const N: usize>(
        &self,
        track: &Track<'_, N>,
        vertex: Point<N>,
        radius: f64,
    ) -> Option<&Run> {
        self.runs
            .last()
            .filter(|run| run.last == track.edges - 1 && gap2(track.tail, vertex) <= radius * radius)
    }

    /// Crosses the row from `start` to `end`. A new run has the tag of the one it was reached from.
    /// Returns the first vertex of the track that was not passed.
    #[inline]
    pub fn cross<const N: usize>(
        &mut self,
        track: &Track<'_, N>,
        start: Point<N>,
        end: Point<N>,
        radius: f64,
        watch: &Watch<'_>,
    ) -> Result<usize, Stopped> {
        let line = Line::new(start, end);
        self.next.clear();
        // Edges before this were entered from the side, and so are open along their whole length.
        let mut entered = 0;
        for (rank, run) in self.runs.iter().enumerate() {
            let Spot { edge: mut first, fraction } = run.start;
            if first < entered {
                first = entered;
            } else if fraction > 0.0 {
                let free =
                    edge::free_part(track.vertex(first), track.vertex(first + 1), end, radius * radius);
                if let Some((from, _)) = free.filter(|&(_, to)| fraction <= to) {
                    let start = Spot { edge: first, fraction: max(from, fraction) };
                    self.next.push(Run { start, last: first, tag: run.tag });
                }
                first += 1;
            }
            // From the next run on, its own walker is at the row's start, which is at least as good.
            let limit = self.runs.get(rank + 1).map_or(track.edges, |next| next.start.edge + 1);
            entered = track.reach(run.last + 1..limit, &line, radius);
            track.runs_near(first..entered, end, radius, run.tag, &mut self.next);
            watch.scan(entered.saturating_sub(first))?;
        }
        std::mem::swap(&mut self.runs, &mut self.next);
        Ok(entered)
    }

    /// The runs as they were before the latest row.
    pub fn before(&self) -> &[Run] {
        &self.next
    }

    /// Crosses every row of `rows`, unless the front dies out first.
    pub fn follow<const N: usize>(
        &mut self,
        track: &Track<'_, N>,
        rows: &Track<'_, N>,
        radius: f64,
        watch: &Watch<'_>,
        obstacles: &mut Obstacles,
    ) -> Result<(), Stopped> {
        let mut start = rows.head;
        for row in 0..rows.edges {
            let Some(&run) = self.runs.last() else { break };
            let end = rows.vertex(row + 1);
            obstacles.note(Crossing { row, run, blocker: self.cross(track, start, end, radius, watch)? });
            start = end;
        }
        Ok(())
    }

    /// Whether everything that `other` has reached is reached here too.
    pub fn covers(&self, other: &Front) -> bool {
        let mut own = self.runs.iter().peekable();
        other.runs.iter().all(|run| {
            while own.next_if(|own| own.last < run.last).is_some() {}
            own.peek().is_some_and(|own| own.start <= run.start)
        })
    }
}

/// Whether the two curves are within `radius`.
pub(crate) fn decide<const N: usize>(
    track: &Track<'_, N>,
    rows: &Track<'_, N>,
    radius: f64,
    watch: &Watch<'_>,
) -> Result<bool, Stopped> {
    Front::with(|front| {
        front.start(track, rows.head, radius);
        front.follow(track, rows, radius, watch, &mut Obstacles::new(false))?;
        Ok(front.finish(track, rows.tail, radius).is_some())
    })
}

/// Whether `rows` may be within `radius` of any stretch of the track. It is not tried if that takes over `most` runs across a row.
pub(crate) fn occurs<const N: usize>(
    track: &Track<'_, N>,
    rows: &Track<'_, N>,
    radius: f64,
    most: usize,
    watch: &Watch<'_>,
) -> Result<bool, Stopped> {
    Front::with(|front| {
        front.runs.clear();
        track.runs_near(0..track.edges, rows.head, radius, 0, &mut front.runs);
        watch.scan(track.edges)?;
        if front.runs.len() * rows.edges <= most {
            front.follow(track, rows, radius, watch, &mut Obstacles::new(false))?;
        }
        Ok(!front.runs.is_empty())
    })
}
