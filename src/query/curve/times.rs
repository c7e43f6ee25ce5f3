//! Between times and positions.

use std::ops::RangeBounds;

use super::Subcurve;
use super::subcurve::bound;
use crate::query::{Section, Source};
use crate::{Error, Result, Time};

impl<'a> Subcurve<'a> {
    /// The time at a position, interpolated along its edge; `None` where a vertex has none. O(1).
    ///
    /// # Errors
    /// [`Error::PositionOutOfRange`] and [`Error::Damaged`].
    pub fn time_at(&self, position: f64) -> Result<Option<Time>> {
        Ok(Time::interpolate(self.raw_times()?.0, self.checked(position)?))
    }

    /// The stretch between two times, both included, with every vertex that has one of them. O(log n).
    ///
    /// # Errors
    /// [`Error::Time`] if the curve's times are missing or out of order, or do not span those asked
    /// for; [`Error::Damaged`].
    pub fn during(&self, times: impl RangeBounds<Time>) -> Result<Subcurve<'a>> {
        let raw = self.ordered_times()?;
        let refused = |reason: String| Error::Time { reason };
        let ends = [self.from, self.to].map(|position| Time::interpolate(raw, position));
        let [Some(first), Some(last)] = ends else { return Err(self.damaged("its times make no sense")) };
        let (from, to) = (bound(times.start_bound()), bound(times.end_bound()));
        if let Some(outside) = from.iter().chain(&to).find(|time| !(first..=last).contains(time)) {
            return Err(refused(format!("{outside} is out of range: the curve runs from {first} to {last}")));
        } else if let Some((from, to)) = from.zip(to).filter(|(from, to)| from > to) {
            return Err(refused(format!("from ({from}) is after to ({to})")));
        }
        let position = |time: Time, is_before: fn(&i64, &i64) -> bool| -> f64 {
            let after = raw.partition_point(|other| is_before(other, &time.unix_micros()));
            let position = match (after.checked_sub(1), raw.get(after)) {
                (Some(vertex), Some(&next)) => {
                    vertex as f64
                        + time.unix_micros().abs_diff(raw[vertex]) as f64 / next.abs_diff(raw[vertex]) as f64
                }
                (vertex, _) => vertex.unwrap_or(0) as f64,
            };
            position.clamp(self.from, self.to)
        };
        self.subcurve(
            from.map_or(self.from, |time| position(time, i64::lt))
                ..=to.map_or(self.to, |time| position(time, i64::le)),
        )
    }

    /// A raw time for each vertex of the whole curve or none at all, and whether they are all there
    /// and in order.
    pub(crate) fn raw_times(&self) -> Result<(&'a [i64], bool)> {
        if let Source::Memory(curve, _) = self.source {
            return Ok((&curve.times, curve.times_are_ordered));
        }
        Ok(match self.section(Section::OrderedTimes)? {
            [] => (bytemuck::cast_slice(self.section(Section::LooseTimes)?), false),
            ordered => (bytemuck::cast_slice(ordered), true),
        })
    }

    fn ordered_times(&self) -> Result<&'a [i64]> {
        let (raw, is_ordered) = self.raw_times()?;
        if is_ordered {
            return Ok(raw);
        }
        let reason = match Time::first_out_of_order(raw) {
            Some(vertex) if Time::from_raw(raw[vertex]).is_none() => format!("vertex {vertex} has no time"),
            Some(vertex) => {
                format!("the times are out of order: vertex {vertex} is earlier than the one before it")
            }
            None => "the curve has no times".to_owned(),
        };
        Err(Error::Time { reason })
    }
}
