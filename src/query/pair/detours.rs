//! Bounds for two long curves that keep close, in one walk.
//!
//! The walk goes from vertex to vertex on the longest leash that it has needed so far. Where that does not do, a short stretch
//! of each curve is measured as a pair of its own: a *detour*. That gives the upper bound. The widest detour gives the lower
//! one, if one of its stretches fits no better anywhere on the other curve.

use std::ops::Range;

use super::free_space;
use super::polyline::Pair;
use crate::frechet::{Bounds, Narrowing, Stopped, Watch, padded, quick};
use crate::geometry::Points;
use crate::geometry::vector::{gap2, max};
use crate::index::spine::Track;
use crate::thresholds::{DETOUR, DETOUR_LEASH};

/// The leash grows about as often as the logarithm of the length. Far more often, and the curves are drifting apart.
const MOST_RAISES: usize = 64;
/// A detour that is only wide because of where it starts or ends is tried again, this many times as long.
const LENGTHENINGS: [usize; 3] = [1, 8, 64];

/// A vertex of the track and one of the rows, counted along their bodies.
type Place = [usize; 2];

/// Places that have been reached, each with the number of steps that the walkers came to it together.
#[derive(Default)]
struct Trail(Vec<(Place, usize)>);

impl Trail {
    /// The latest place that is at least `steps` before `place`, or else the start.
    fn before(&self, place: Place, steps: usize) -> Place {
        let goal = (place[0] + place[1]).saturating_sub(2 * steps);
        let latest = self.0.iter().rev().find(|([i, j], together)| i + j - 2 * together <= goal);
        latest.map_or([0, 0], |&(end, _)| {
            end.map(|vertex| vertex - (end[0] + end[1]).saturating_sub(goal).div_ceil(2))
        })
    }
}

impl<'a, const N: usize> Pair<'_, 'a, N> {
    /// `floor` is at least the distance of the ends. There is no upper bound if the walk is given up.
    pub(super) fn by_detours(&self, floor: f64, eps: f64, watch: &Watch<'_>) -> Result<Bounds, Stopped> {
        let given_up = Ok(Bounds::at_least(floor));
        let (Some(a), Some(b)) = (self.track.inner_points(), self.rows.inner_points()) else {
            return given_up;
        };
        let (last, mut at, mut trail) = ([a.len() - 1, b.len() - 1], [0, 0], Trail::default());
        let mut leash =
            max(floor, max(gap2(a.get(0), b.get(0)), gap2(a.get(last[0]), b.get(last[1]))).sqrt());
        let mut raises: Vec<Range<Place>> = Vec::new();
        loop {
            let stuck =
                quick::stride(a, b, at, leash * leash, |place, together| trail.0.push((place, together)));
            watch.scan(stuck[0] + stuck[1] - at[0] - at[1])?;
            if stuck == last {
                break;
            }
            DETOUR.passed();
            for (rank, steps) in LENGTHENINGS.map(|times| times * DETOUR.get()).into_iter().enumerate() {
                at = rejoined(a, b, stuck, steps, leash * leash);
                let span = trail.before(stuck, steps)..at;
                let [own, other] = self.stretches(&span, 0);
                let detour = Pair { is_detour: true, ..Pair::with_scale(&own, &other, self.scale) };
                if detour.within(leash, watch)? {
                    break;
                }
                let (Bounds { upper, .. }, is_complete) =
                    detour.measure(Bounds::at_least(leash), eps / 4.0, watch);
                if !is_complete {
                    return Err(Stopped);
                } else if raises.len() == MOST_RAISES || self.is_dense(upper, DETOUR_LEASH.get()) {
                    DETOUR_LEASH.passed();
                    return given_up;
                } else if rank == LENGTHENINGS.len() - 1
                    || self.needs(
                        &span,
                        4 * steps,
                        Narrowing::just_below(upper, eps / 2.0, self.scale),
                        watch,
                    )?
                {
                    leash = upper;
                    raises.push(span);
                    break;
                }
            }
        }
        for below in [eps / 2.0, eps].map(|eps| Narrowing::just_below(leash, eps, self.scale)) {
            if below > floor
                && let Some(span) = raises.last()
                && self.needs(span, usize::MAX, below, watch)?
            {
                return Ok(Bounds { lower: below, upper: leash });
            }
        }
        Ok(Bounds { lower: floor, upper: leash })
    }

    /// The stretches between two places, with `margin` more vertices on either side. Past a body that is all of its track.
    fn stretches(&self, span: &Range<Place>, margin: usize) -> [Track<'a, N>; 2] {
        [(self.track, 0), (self.rows, 1)].map(|(track, side)| match track.body() {
            Some((first, last)) if margin < last - first => {
                let (from, to) = (span.start[side].saturating_sub(margin), span.end[side] + margin);
                Track::between(track.tree, first + from, last.min(first + to))
            }
            _ => *track,
        })
    }

    /// Whether one of a detour's stretches is over `limit` from all of the other curve within `margin` vertices.
    fn needs(
        &self,
        span: &Range<Place>,
        margin: usize,
        limit: f64,
        watch: &Watch<'_>,
    ) -> Result<bool, Stopped> {
        let ([own, other], [track, rows]) = (self.stretches(span, 0), self.stretches(span, margin));
        let radius = padded(limit, self.scale);
        Ok(!free_space::occurs(&track, &other, radius, watch)?
            || !free_space::occurs(&rows, &own, radius, watch)?)
    }
}

/// Where a detour from `stuck` ends. Of the places that a greedy walk comes to after `steps`, this is the first within the
/// leash, or else the closest.
fn rejoined<const N: usize>(
    a: Points<'_, N>,
    b: Points<'_, N>,
    stuck: Place,
    steps: usize,
    leash2: f64,
) -> Place {
    let (last, mut at, mut best) = ([a.len() - 1, b.len() - 1], stuck, (f64::INFINITY, stuck));
    for step in 1..=4 * steps {
        let (gap2, next) = quick::closest_step(a, b, at, leash2);
        at = next;
        if at == last || (step >= steps && gap2 <= leash2) {
            return at;
        } else if step >= steps && gap2 < best.0 {
            best = (gap2, at);
        }
    }
    best.1
}
