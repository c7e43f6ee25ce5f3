//! Ending tracks where their points pause.
//!
//! The tracks of one id are called `id`, `id#2`, `id#3` and so on. An id that itself ends like that starts
//! at `#1`, so no two ids ever share a name.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crate::formats::read::collector::Fix;
use crate::{Live, Result, Store, Time};

/// An id's open track.
struct Trip {
    name: String,
    number: u64,
    last_time: Option<Time>,
    /// When its last point came, by the clock and by the feed's times.
    arrived: Instant,
    seen: Option<Time>,
}

pub(super) struct Trips<'s> {
    store: &'s Store,
    live: Live<'s>,
    gap: Duration,
    open: HashMap<String, Trip>,
    /// Tracks that are over, and wait to be sealed together.
    over: Vec<String>,
    /// For each id in `over`, the number of its last track.
    numbers: HashMap<String, u64>,
    clock: Clock,
    now: Instant,
}

/// How far the feed's own times have come, for telling that a track has fallen silent.
#[derive(Default)]
struct Clock {
    /// The least of these counts, so that one wild time ends no track.
    recent: [Option<Time>; 3],
    /// Never goes back, so whether a track is silent does not depend on when that is asked.
    latest: Option<Time>,
    /// Once they have gone back by a gap, one track's times say nothing of another's, and `latest` stops.
    is_out_of_order: bool,
}

fn name(id: &str, number: u64) -> String {
    if number == 1 && split(id).0 == id { id.to_owned() } else { format!("{id}#{number}") }
}

/// The id and the number in a track's name.
fn split(name: &str) -> (&str, u64) {
    let numbered =
        name.rsplit_once('#').and_then(|(id, digits)| Some((id, digits.parse::<u32>().ok()?, digits)));
    numbered
        .filter(|(_, number, digits)| number.to_string() == *digits)
        .map_or((name, 1), |(id, number, _)| (id, number.into()))
}

fn is_pause(from: Option<Time>, to: Option<Time>, gap: Duration) -> bool {
    from.zip(to).is_some_and(|(from, to)| {
        i128::from(to.unix_micros()) - i128::from(from.unix_micros()) >= gap.as_micros().max(1) as i128
    })
}

impl<'s> Trips<'s> {
    /// Takes over the tracks of an earlier feed: those of one id, or all.
    pub fn new(store: &'s Store, gap: Duration, only: Option<&str>) -> Result<Self> {
        let (open, over, numbers, clock) = Default::default();
        let mut trips =
            Trips { store, live: store.live()?, gap, open, over, numbers, clock, now: Instant::now() };
        let mut names = trips.live.list();
        names.sort_by_key(|(name, _)| split(name).1);
        for (name, _) in names.iter().filter(|(name, _)| only.is_none_or(|id| split(name).0 == id)) {
            // A damaged track is left for a salvage, and one whose name is taken for `seal --as`.
            if let Ok(last_time) = trips.live.last_time(name)
                && !store.snapshot().contains(name)?
            {
                let (id, number) = split(name);
                trips.end(id);
                trips.open.insert(
                    id.to_owned(),
                    Trip { name: name.clone(), number, last_time, arrived: trips.now, seen: None },
                );
            }
        }
        Ok(trips)
    }

    /// Appends a point to its id's track, or after a pause to the next.
    pub fn append(&mut self, id: &str, fix: Fix<'_>) -> Result<()> {
        let before = self.clock.latest;
        self.clock.see(fix.time, self.gap);
        let (arrived, seen, gap) = (self.now, self.clock.latest, self.gap);
        let goes_on =
            |trip: &Trip| !is_pause(trip.last_time, fix.time, gap) && !trip.is_left_behind(before, gap);
        if let Some(trip) = self.open.get_mut(id).filter(|trip| goes_on(trip)) {
            (trip.last_time, trip.arrived, trip.seen) = (fix.time.or(trip.last_time), arrived, seen);
            return fix.append_to(self.live, &trip.name);
        }
        self.end(id);
        let number = self.next_number(id)?;
        let trip = Trip { name: name(id, number), number, last_time: fix.time, arrived, seen };
        fix.append_to(self.live, &trip.name)?;
        self.open.insert(id.to_owned(), trip);
        Ok(())
    }

    fn end(&mut self, id: &str) {
        if let Some((id, trip)) = self.open.remove_entry(id) {
            self.numbers.insert(id, trip.number);
            self.over.push(trip.name);
        }
    }

    /// A number that no curve or track has, just above one that is taken. O(log tracks of the id).
    fn next_number(&self, id: &str) -> Result<u64> {
        let stored = self.store.snapshot();
        let is_taken = |number| -> Result<bool> {
            Ok(self.live.has(&name(id, number)) || stored.contains(&name(id, number))?)
        };
        let (mut taken, mut step) = (self.numbers.get(id).copied().unwrap_or(0), 1);
        while is_taken(taken + step)? {
            (taken, step) = (taken + step, 2 * step);
        }
        let mut free = taken + step;
        while free - taken > 1 {
            let middle = taken.midpoint(free);
            if is_taken(middle)? { taken = middle } else { free = middle }
        }
        Ok(free)
    }

    /// Sets the time at which the next points arrive.
    pub fn set_now(&mut self, now: Instant) {
        self.now = now;
    }

    /// Seals, in one commit, the tracks that are over or have fallen silent. Returns their number.
    pub fn seal(&mut self, is_idle: bool) -> Result<usize> {
        let is_silent = |trip: &Trip| {
            // Behind a backlog, only a point's own time says when it came.
            let has_waited = (is_idle || trip.last_time.is_none()) && self.now - trip.arrived >= self.gap;
            has_waited || trip.is_left_behind(self.clock.latest, self.gap)
        };
        self.over.extend(self.open.extract_if(|_, trip| is_silent(trip)).map(|(_, trip)| trip.name));
        let over = std::mem::take(&mut self.over);
        self.numbers.clear();
        if !over.is_empty() {
            self.live.end(&Vec::from_iter(over.iter().map(|name| (name.as_str(), Some(name.as_str())))))?;
        }
        Ok(over.len())
    }
}

impl Trip {
    /// Whether the feed's times have moved on by a gap without it. A clock that is merely slow does not count.
    fn is_left_behind(&self, latest: Option<Time>, gap: Duration) -> bool {
        self.last_time.is_some() && is_pause(self.last_time.max(self.seen), latest, gap)
    }
}

impl Clock {
    fn see(&mut self, time: Option<Time>, gap: Duration) {
        if time.is_some() && !self.is_out_of_order {
            self.recent = [self.recent[1], self.recent[2], time];
            self.latest = self.latest.max(self.recent.into_iter().min().flatten());
            self.is_out_of_order |= is_pause(self.recent.into_iter().max().flatten(), self.latest, gap);
        }
    }
}
