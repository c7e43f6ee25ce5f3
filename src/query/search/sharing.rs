//! The longest stretch of a query that is within a distance of some stretch of a track.
//!
//! Places on the query are *marks*: lengths from its start. A part of a shared stretch is shared too, so the farthest mark that
//! can be reached never falls as the start moves on. The reach from the end of a range of starts therefore bounds that of
//! them all, and ranges are halved, the most promising first, until none can gain more than the tolerance.

use std::collections::{BinaryHeap, HashMap};

use crate::frechet::{Stopped, Watch};
use crate::geometry::Point;
use crate::geometry::vector::{gap, lerp, max, min};
use crate::index::spine::{Run, Spot, Track};
use crate::query::pair::free_space::Front;

/// Marks are found to this share of the distance, or to that of the query's length if that is more.
const GRAIN: [f64; 2] = [1.0 / 64.0, 1e-7];
/// Once so many starts have been tried, they are told apart only to this share of the query's length. A query that runs against
/// the track is near it everywhere, and follows it nowhere.
const PATIENCE: (usize, f64) = (1 << 15, 2e-5);

/// A query in one direction, with the mark of each vertex.
pub(super) struct Tape<const N: usize> {
    points: Vec<Point<N>>,
    marks: Vec<f64>,
}

impl<const N: usize> Tape<N> {
    /// For two or more points.
    pub fn new(points: Vec<Point<N>>) -> Self {
        let mut marks = vec![0.0];
        points.array_windows().for_each(|&[a, b]| marks.push(marks[marks.len() - 1] + gap(a, b)));
        Tape { points, marks }
    }

    pub fn reversed(&self) -> Self {
        let marks = self.marks.iter().rev().map(|mark| self.length() - mark).collect();
        Tape { points: self.points.iter().rev().copied().collect(), marks }
    }

    pub fn length(&self) -> f64 {
        self.marks[self.marks.len() - 1]
    }

    /// Of vertices that share a mark, the last.
    pub fn spot(&self, mark: f64) -> Spot {
        let edge = self.marks.partition_point(|&own| own <= mark).clamp(1, self.marks.len() - 1) - 1;
        let (from, to) = (self.marks[edge], self.marks[edge + 1]);
        Spot { edge, fraction: if mark >= to { 1.0 } else { max(mark - from, 0.0) / (to - from) } }
    }

    pub fn point(&self, mark: f64) -> Point<N> {
        let Spot { edge, fraction } = self.spot(mark);
        lerp(self.points[edge], self.points[edge + 1], fraction)
    }

    /// The vertices of the stretch between two marks.
    pub fn between(&self, [from, to]: [f64; 2]) -> Vec<Point<N>> {
        let inner = &self.points[self.spot(from).edge + 1..=self.spot(to).edge];
        [&[self.point(from)], inner, &[self.point(to)]].concat()
    }
}

/// What is known of one start.
#[derive(Clone, Copy)]
struct Reach {
    /// How much farther it is from the track than the distance; 0 if it is near.
    excess: f64,
    /// If it is near: a mark that is reached, and one that none is beyond.
    ends: Option<[f64; 2]>,
}

pub(super) struct Sharing<'s, const N: usize> {
    track: Track<'s, N>,
    tape: &'s Tape<N>,
    radius: f64,
    eps: f64,
    grain: f64,
    watch: &'s Watch<'s>,
    /// By the bits of the start. Searches for further stretches halve the same ranges.
    known: HashMap<u64, Reach>,
}

impl<'s, const N: usize> Sharing<'s, N> {
    pub fn new(track: Track<'s, N>, tape: &'s Tape<N>, radius: f64, eps: f64, watch: &'s Watch<'s>) -> Self {
        let grain = max(min(GRAIN[0] * radius, tape.length()), GRAIN[1] * tape.length());
        Sharing { track, tape, radius, eps, grain, watch, known: HashMap::new() }
    }

    /// The longest shared stretch between two marks, if it has the length `least`.
    pub fn longest(&mut self, [first, last]: [f64; 2], least: f64) -> Result<Option<[f64; 2]>, Stopped> {
        let mut best: Option<[f64; 2]> = None;
        // Each range of starts under the longest that it may hold. Numbers that are not negative sort as their bits do.
        let mut pending: BinaryHeap<(u64, [u64; 2])> = BinaryHeap::new();
        let mut ranges = [Some([first; 2]), Some([0.0, self.tape.length()])];
        loop {
            for range in ranges.into_iter().flatten() {
                let (from, to) = (max(range[0], first), min(range[1], last));
                if from > to {
                    continue;
                }
                let reach = self.reach(to)?;
                let [reached, limit] =
                    reach.ends.map_or([f64::NEG_INFINITY, to], |ends| ends.map(|end| min(end, last)));
                if reached - to >= least && best.is_none_or(|[start, end]| reached - to > end - start) {
                    best = Some([to, reached]);
                }
                // The query is far for this long before a far start, and so earlier stretches have ended by then.
                let limit = limit - reach.excess;
                let is_wide = self.known.len() < PATIENCE.0 || to - from > PATIENCE.1 * self.tape.length();
                if is_wide && to - from > self.grain && limit - from >= least {
                    pending.push(((limit - from).abs().to_bits(), range.map(f64::to_bits)));
                }
            }
            self.watch.spend(4)?;
            let enough = best.map_or(-1.0, |[start, end]| {
                end - start + max(self.radius, min(self.eps, 1.0) * (end - start)) / 4.0
            });
            let Some((_, range)) = pending.pop().filter(|(most, _)| f64::from_bits(*most) > enough) else {
                return Ok(best);
            };
            let [from, to] = range.map(f64::from_bits);
            ranges = [Some([from, from.midpoint(to)]), Some([from.midpoint(to), to])];
        }
    }

    fn reach(&mut self, start: f64) -> Result<Reach, Stopped> {
        if let Some(&known) = self.known.get(&start.to_bits()) {
            return Ok(known);
        }
        let point = self.tape.point(start);
        self.watch.scan(self.track.edges)?;
        let reach = Front::with(|front| {
            front.runs.clear();
            self.track.runs_near(0..self.track.edges, point, self.radius, 0, &mut front.runs);
            if front.runs.is_empty() {
                return Ok(Reach {
                    excess: max(0.999 * self.track.gap_to(point) - self.radius, 0.0),
                    ends: None,
                });
            }
            Ok(Reach { excess: 0.0, ends: Some(self.follow(front, start)?) })
        })?;
        self.known.insert(start.to_bits(), reach);
        Ok(reach)
    }

    /// Takes a front on from a mark until it dies out, and narrows down where on that edge it does.
    fn follow(&self, front: &mut Front, start: f64) -> Result<[f64; 2], Stopped> {
        let (mut mark, mut point, mut before): (f64, Point<N>, Vec<Run>) =
            (start, self.tape.point(start), Vec::new());
        for vertex in self.tape.spot(start).edge + 1..self.tape.points.len() {
            before.clone_from(&front.runs);
            front.cross(&self.track, point, self.tape.points[vertex], self.radius, self.watch)?;
            if !front.runs.is_empty() {
                (mark, point) = (self.tape.marks[vertex], self.tape.points[vertex]);
                continue;
            }
            let [mut reached, mut limit] = [mark, self.tape.marks[vertex]];
            while limit - reached > self.grain {
                let middle = reached.midpoint(limit);
                front.runs.clone_from(&before);
                front.cross(&self.track, point, self.tape.point(middle), self.radius, self.watch)?;
                *if front.runs.is_empty() { &mut limit } else { &mut reached } = middle;
            }
            return Ok([reached, limit]);
        }
        Ok([self.tape.length(); 2])
    }
}
