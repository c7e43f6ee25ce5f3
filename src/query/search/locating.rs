//! The stretch of one track that is closest to a query, and all that are close enough.
//!
//! This is the free-space decision with a free start and a free end: it sets out from every run near
//! the query's first vertex, which the spine tree finds without reading the rest of the track.

use crate::frechet::{Bounds, Narrowing, Stopped, Verdict, Watch, padded, roomy};
use crate::geometry::Point;
use crate::geometry::vector::max;
use crate::index::spine::{Run, Spot, Track};
use crate::query::free_space::{self, Front};
use crate::query::obstacle::Obstacles;

/// A way along the track: the run it starts in, and the run it ends in.
#[derive(Clone, Copy)]
struct Passage {
    start: Run,
    end: Run,
}

pub(super) struct Locating<'l, 'a, const N: usize> {
    track: Track<'a, N>,
    query: &'l Track<'a, N>,
    /// Only a passage whose last run reaches this edge counts.
    least_end: usize,
    scale: f64,
    watch: &'l Watch<'l>,
}

/// A stretch of the whole curve, with bounds on its distance.
pub(super) type Located = (Bounds, [Spot; 2]);

impl<'l, 'a, const N: usize> Locating<'l, 'a, N> {
    pub fn new(track: Track<'a, N>, query: &'l Track<'a, N>, query_scale: f64, watch: &'l Watch<'l>) -> Self {
        Locating { track, query, least_end: 0, scale: max(query_scale, track.scale()), watch }
    }

    fn starts(&self, radius: f64) -> Vec<Run> {
        let mut starts: Vec<Run> = Vec::new();
        self.track.runs_near(0..self.track.edges, self.query.head, radius, 0, &mut starts);
        starts
    }

    /// The passage from one of `starts` that ends first, on edge `least_end` or later.
    fn passage(
        &self,
        starts: &[Run],
        least_end: usize,
        radius: f64,
        obstacles: &mut Obstacles,
    ) -> Result<Option<Passage>, Stopped> {
        Front::with(|front| {
            front.runs.clear();
            front.runs.extend(starts.iter().enumerate().map(|(tag, run)| Run { tag, ..*run }));
            front.follow(&self.track, self.query, radius, self.watch, obstacles)?;
            Ok(front
                .runs
                .iter()
                .find(|run| run.last >= least_end)
                .map(|&end| Passage { start: starts[end.tag], end }))
        })
    }

    fn decide(&self, radius: f64, obstacles: &mut Obstacles) -> Result<Option<Passage>, Stopped> {
        self.passage(&self.starts(radius), self.least_end, radius, obstacles)
    }

    pub fn is_within(&self, limit: f64) -> Result<bool, Stopped> {
        Ok(self.decide(padded(limit, self.scale), &mut Obstacles::new(false))?.is_some())
    }

    /// The closest stretch, within `1 + eps`.
    pub fn closest(&self, known: Bounds, eps: f64) -> Result<Located, Stopped> {
        let (spot, head_gap2): (Spot, f64) = self.track.nearest(0..self.track.edges, self.query.head);
        // Until a passage is found, the stretch is a single point.
        let mut best: Option<(Passage, f64)> = None;
        if known.upper.is_finite() {
            let radius: f64 = roomy(known.upper, self.scale);
            best = self.decide(radius, &mut Obstacles::new(false))?.map(|passage| (passage, radius));
        }
        let point: Point<N> = self.track.point(spot);
        let upper: f64 = if best.is_some() {
            known.upper
        } else {
            self.query.distance_to_segment(point, point, 0.0).upper
        };
        let lower: f64 = max(known.lower, max(head_gap2.sqrt(), self.track.gap_to(self.query.tail)));
        let bounds: Bounds =
            Narrowing::new(Bounds::at_least(lower).and(Bounds { lower: 0.0, upper }), eps, self.scale).run(
                |probe, bounds| {
                    let (radius, mut obstacles): (f64, Obstacles) =
                        (padded(probe, self.scale), Obstacles::new(bounds.wants_hint()));
                    if let Some(passage) = self.decide(radius, &mut obstacles)? {
                        best = Some((passage, radius));
                        return Ok(Verdict::AtMost(probe));
                    }
                    let lower: f64 = max(probe, obstacles.witness_on_rows(&self.track, self.query, probe));
                    Ok(Verdict::AtLeast { lower, hint: obstacles.hint(&self.track, self.query, radius) })
                },
            )?;
        let ends: [Spot; 2] = best.map_or(Ok([spot; 2]), |(passage, radius)| self.ends(passage, radius))?;
        Ok((bounds, ends.map(|spot| self.track.on_curve(spot))))
    }

    /// The ends of a passage, as near to the query's as the radius allows.
    fn ends(&self, Passage { start, end }: Passage, radius: f64) -> Result<[Spot; 2], Stopped> {
        let nearest = |run: Run, point: Point<N>| {
            self.track.nearest(run.start.edge..run.last + 1, point).0.later(run.start)
        };
        // Ending later in the same run is always possible; starting later is not.
        let to: Spot = nearest(end, self.query.tail);
        let from: Spot = nearest(start, self.query.head).earlier(to);
        let holds: bool = free_space::decide(&self.track.part(from, to), self.query, radius, self.watch)?;
        Ok([if holds { from } else { start.start }, to])
    }

    /// As many stretches within `limit` as fit without overlapping, last first.
    ///
    /// Taking each time the one that ends first finds the most. Each is then improved within the room
    /// that its neighbours leave.
    pub fn occurrences(&self, limit: f64, eps: f64) -> Result<Vec<Located>, Stopped> {
        let radius: f64 = padded(limit, self.scale);
        let mut starts: Vec<Run> = self.starts(radius);
        let mut ends: Vec<Run> = Vec::new();
        let (mut next, mut count): (usize, usize) = (0, 1);
        while next < starts.len() {
            // Ways cannot cross without meeting, so later starts end no earlier and can wait.
            let tried: &[Run] = &starts[next..starts.len().min(next + count)];
            // One visit to the query's end is one occurrence, however short the query is.
            let Some(Passage { end, .. }) = self.passage(
                tried,
                ends.last().map_or(0, |end| end.last + 1),
                radius,
                &mut Obstacles::new(false),
            )?
            else {
                (next, count) = (next + count, 2 * count);
                continue;
            };
            let is_past = |run: &Run| self.track.run_end(run, self.query.head, radius) < end.start;
            (next, count) = (next + starts[next..].partition_point(is_past), 1);
            if let Some(run) = starts.get_mut(next) {
                run.start = run.start.later(end.start);
            }
            ends.push(end);
        }

        let mut found: Vec<Located> = Vec::new();
        for (rank, end) in ends.iter().enumerate().rev() {
            let from: Spot =
                self.track.on_curve(rank.checked_sub(1).map_or(Spot::START, |before| ends[before].start));
            let to: Spot = self.track.on_curve(self.track.run_end(end, self.query.tail, radius));
            let to: Spot = found.last().map_or(to, |(_, [next, _])| to.earlier(*next)).later(from);
            let track: Track<'a, N> = Track::new(self.track.tree, from, to);
            let least_end: usize =
                (self.track.base + end.start.edge).saturating_sub(track.base).min(track.edges - 1);
            found.push(
                Locating { track, least_end, ..*self }.closest(Bounds { lower: 0.0, upper: limit }, eps)?,
            );
        }
        Ok(found)
    }
}
