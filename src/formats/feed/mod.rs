//! Appending a text that is still arriving to live tracks.

mod arrivals;
mod points;
mod trips;

use std::cell::RefCell;
use std::fmt;
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use self::arrivals::Arrivals;
use self::trips::Trips;
use super::read::collector::Fix;
use super::{Event, Reader};
use crate::error::AtPath;
use crate::{Error, Live, Result, Store};

/// A feed that never pauses is synced this often.
const LONGEST_UNSYNCED: Duration = Duration::from_secs(1);

/// Appends the points of a text to live tracks as they arrive, and syncs whenever the text pauses.
///
/// The points are those that its [`Reader`] finds in the same text as a file, however the text is cut. Each
/// goes to the track that its id names.
///
/// ```
/// use jaywalk::Store;
/// use jaywalk::formats::{Feed, Reader};
///
/// # let folder = tempfile::tempdir()?;
/// let store = Store::open(&folder)?;
/// let mut feed = Feed::new(&store, Reader::new().id_column("bus"));
/// feed.run(&b"bus,lon,lat\n7,13.40,52.52\n9,13.10,52.50\n7,13.41,52.52\n"[..], "buses", |_| ())?;
/// assert_eq!((feed.points(), store.live()?.curve("7")?.vertex_count()), (3, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "a feed does nothing until it is run"]
pub struct Feed<'s> {
    store: &'s Store,
    reader: Reader,
    track: Option<String>,
    gap: Option<Duration>,
    points: u64,
    sealed: u64,
}

/// A feed that is running.
struct Run<'f, 's> {
    feed: &'f mut Feed<'s>,
    live: Live<'s>,
    trips: Option<Trips<'s>>,
    synced: Instant,
    /// Why the input was made to fail.
    failure: Option<Error>,
}

impl<'s> Feed<'s> {
    /// A feed into a store that is open for writing.
    pub fn new(store: &'s Store, reader: Reader) -> Self {
        Feed { store, reader, track: None, gap: None, points: 0, sealed: 0 }
    }

    /// Puts every point on this track, whatever its id.
    pub fn track(self, name: impl Into<String>) -> Self {
        Feed { track: Some(name.into()), reader: self.reader.id_column("none"), ..self }
    }

    /// Seals a track when its points pause for this long, by their times or by the clock. The next point
    /// starts the track `NAME#2`, then `NAME#3`, and so on.
    pub fn seal_after(self, gap: Duration) -> Self {
        Feed { gap: Some(gap), ..self }
    }

    /// Reads `input` to its end. `path` only names it in messages, and `remark` gets notes and warnings.
    /// Whatever fails, the points before it stay appended, and are synced if that can be done.
    ///
    /// `input` is read on a thread of its own. After a failure that thread ends with its next read.
    ///
    /// # Errors
    /// Those of [`Reader::read`], [`Live::append`], [`Live::sync`] and [`Live::seal`], and [`Error::Invalid`]
    /// for a gap of zero.
    pub fn run(
        &mut self,
        input: impl Read + Send + 'static,
        path: impl AsRef<Path>,
        mut remark: impl FnMut(Event),
    ) -> Result<()> {
        self.run_dyn(Box::new(input), path.as_ref(), &mut remark)
    }

    fn run_dyn(
        &mut self,
        input: Box<dyn Read + Send>,
        path: &Path,
        remark: &mut dyn FnMut(Event),
    ) -> Result<()> {
        if self.gap == Some(Duration::ZERO) {
            return Err(Error::invalid("gap", "it must be more than zero"));
        }
        let live = self.store.live()?;
        let reader = live.space().into_iter().fold(self.reader.clone(), Reader::assume);
        let trips = self.gap.map(|gap| Trips::new(self.store, gap, self.track.as_deref())).transpose()?;
        let period = self
            .gap
            .map_or(LONGEST_UNSYNCED, |gap| (gap / 8).clamp(Duration::from_millis(1), LONGEST_UNSYNCED));
        let run = RefCell::new(Run { feed: self, live, trips, synced: Instant::now(), failure: None });
        let mut arrivals = Arrivals::new(input, period, |is_idle| run.borrow_mut().tick(is_idle)).at(path)?;
        let outcome =
            points::follow(&reader, &mut arrivals, path, &mut |fix| run.borrow_mut().append(fix), remark);
        let mut run = run.borrow_mut();
        let saved = run.save(false);
        run.failure.take().map_or(saved.and(outcome), Err)
    }

    /// The number of points appended so far.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The number of tracks sealed so far.
    pub fn sealed(&self) -> u64 {
        self.sealed
    }
}

impl Run<'_, '_> {
    fn append(&mut self, fix: Fix<'_>) -> Result<()> {
        let id = self.feed.track.as_deref().unwrap_or(fix.id);
        match &mut self.trips {
            Some(trips) => trips.append(id, fix)?,
            None => fix.append_to(self.live, id)?,
        }
        self.feed.points += 1;
        Ok(())
    }

    fn tick(&mut self, is_idle: bool) -> io::Result<()> {
        let now = Instant::now();
        self.trips.iter_mut().for_each(|trips| trips.set_now(now));
        if is_idle || now - self.synced >= LONGEST_UNSYNCED {
            self.failure = self.save(is_idle).err();
        }
        if self.failure.is_some() { Err(io::Error::other("the store has failed")) } else { Ok(()) }
    }

    /// Seals what is over, and syncs the rest even if that fails.
    fn save(&mut self, is_idle: bool) -> Result<()> {
        let sealed = self.trips.as_mut().map_or(Ok(0), |trips| trips.seal(is_idle));
        let synced = self.live.sync();
        self.feed.sealed += sealed? as u64;
        self.synced = Instant::now();
        synced
    }
}

impl fmt::Debug for Feed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feed")
            .field("store", self.store)
            .field("points", &self.points)
            .finish_non_exhaustive()
    }
}
