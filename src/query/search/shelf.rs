//! Many curves, as a search sees them.

use std::ops::Range;

use super::sieve::Sieve;
use crate::frechet::Watch;
use crate::index::footprint::Footprint;
use crate::index::search::{Group, Layout};
use crate::thresholds::{FANOUT, FEW_CURVES};
use crate::{Result, Space, Subcurve};

/// Curves in numbered slots, under one search tree.
pub(crate) trait Outlined: Sync {
    fn layout(&self) -> &Layout;
    /// Verified words of the search tree.
    fn words(&self, words: Range<usize>) -> Result<&[f64]>;
    /// The footprints of some entries of its level 0, or none at all.
    fn footprints(&self, entries: Range<usize>) -> Result<&[Footprint]>;
    fn name(&self, slot: usize) -> Result<&str>;
    fn curve(&self, slot: usize) -> Result<Subcurve<'_>>;
}

/// The part of such a set that is to be searched.
pub(crate) struct Shelf<'a> {
    pub curves: &'a dyn Outlined,
    pub slots: Range<usize>,
    /// Slots to pass over, ascending.
    pub dead: &'a [u32],
}

/// All the curves there are.
pub(crate) trait Library: Sync + std::panic::RefUnwindSafe {
    fn space(&self) -> Option<Space>;
    /// Where the curves whose names start with `prefix` are.
    fn shelves(&self, prefix: &str) -> Result<Vec<Shelf<'_>>>;
    fn named(&self, name: &str) -> Result<Subcurve<'_>>;
}

/// Where a curve is among some shelves.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub shelf: u32,
    pub slot: u32,
}

impl Place {
    pub fn new(shelf: usize, slot: usize) -> Place {
        Place { shelf: shelf as u32, slot: slot as u32 }
    }

    pub fn curve<'a>(self, shelves: &[Shelf<'a>]) -> Result<Subcurve<'a>> {
        shelves[self.shelf as usize].curves.curve(self.slot as usize)
    }
}

/// Every curve, in the order of the names.
pub(super) fn members<'a>(shelves: &[Shelf<'a>]) -> Result<Vec<(&'a str, Place)>> {
    let mut all = Vec::with_capacity(shelves.iter().map(Shelf::count).sum());
    for (rank, shelf) in shelves.iter().enumerate() {
        for slot in shelf.slots.clone().filter(|&slot| shelf.holds(slot)) {
            all.push((shelf.curves.name(slot)?, Place::new(rank, slot)));
        }
    }
    all.sort();
    Ok(all)
}

/// Visits each curve that `Shelf::open` lets through, and perhaps others.
pub(super) fn candidates<const N: usize>(
    shelves: &[Shelf<'_>],
    limit: f64,
    sieve: Option<&Sieve<N>>,
    floor2: impl Fn(&[f64], &[f64]) -> f64,
    watch: &Watch<'_>,
    mut visit: impl FnMut(Place) -> Result<()>,
) -> Result<()> {
    let mut pending = Vec::with_capacity(64);
    for (rank, shelf) in shelves.iter().enumerate() {
        pending.extend(shelf.roots());
        while let Some(item) = pending.pop() {
            watch.spend(8)?;
            match item {
                Item::Curve(slot) => visit(Place::new(rank, slot))?,
                Item::Group(group) => {
                    // In the order of the tree its words are read front to back, which the processor foresees.
                    let before = pending.len();
                    shelf.open(group, limit, sieve, &floor2, |_, item| pending.push(item))?;
                    pending[before..].reverse();
                }
            }
        }
    }
    Ok(())
}

/// What an entry of the tree stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Curve(usize),
    Group(Group),
}

impl Shelf<'_> {
    pub(super) fn count(&self) -> usize {
        self.slots
            .len()
            .saturating_sub(self.dead.iter().filter(|&&slot| self.slots.contains(&(slot as usize))).count())
    }

    /// Where a search starts.
    pub(super) fn roots(&self) -> impl Iterator<Item = Item> {
        let is_few = self.slots.len() <= FEW_CURVES.get() && self.curves.layout().root().level > 1;
        let few = self
            .slots
            .clone()
            .take(if is_few { FEW_CURVES.get() } else { 0 })
            .filter(|&slot| self.holds(slot));
        few.inspect(|_| FEW_CURVES.passed())
            .map(Item::Curve)
            .chain((!is_few).then(|| Item::Group(self.curves.layout().root())))
    }

    #[inline]
    pub(crate) fn holds(&self, slot: usize) -> bool {
        self.slots.contains(&slot) && self.dead.binary_search(&(slot as u32)).is_err()
    }

    /// Visits each entry of a group for which `floor2`, given its least and greatest outline, is at most the square of `limit`.
    /// A curve has to pass the sieve too.
    #[inline]
    pub(super) fn open<const N: usize>(
        &self,
        group: Group,
        limit: f64,
        sieve: Option<&Sieve<N>>,
        floor2: impl Fn(&[f64], &[f64]) -> f64,
        mut visit: impl FnMut(f64, Item),
    ) -> Result<()> {
        let layout = self.curves.layout();
        let entries = self.curves.words(layout.group(group))?.chunks_exact(layout.entry_words(group.level));
        let first = group.rank * FANOUT.get();
        let footprints = if sieve.is_some() && group.level == 0 {
            self.curves.footprints(first..first + entries.len())?
        } else {
            &[]
        };
        for (rank, entry) in entries.enumerate() {
            let (least, most) = layout.extremes(group.level, entry);
            let floor2 = floor2(least, most);
            let passes =
                || sieve.zip(footprints.get(rank)).is_none_or(|(sieve, own)| sieve.passes(least, own, limit));
            if floor2 <= limit * limit && group.level > 0 {
                visit(floor2, Item::Group(group.child(rank)));
            } else if floor2 <= limit * limit && passes() && self.holds(layout.slot(entry)) {
                visit(floor2, Item::Curve(layout.slot(entry)));
            }
        }
        Ok(())
    }
}
