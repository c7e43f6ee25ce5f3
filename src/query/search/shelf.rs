//! Many curves, as a search sees them.

use std::ops::Range;

use crate::index::search::{Group, Layout};
use crate::thresholds::FEW_CURVES;
use crate::{Result, Space, Subcurve};

/// Curves in numbered slots, under one search tree.
pub(crate) trait Outlined {
    fn layout(&self) -> &Layout;
    /// Verified words of the search tree.
    fn words(&self, words: Range<usize>) -> Result<&[f64]>;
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

/// What an entry of the tree stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Curve(usize),
    Group(Group),
}

impl Shelf<'_> {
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
    fn holds(&self, slot: usize) -> bool {
        self.slots.contains(&slot) && self.dead.binary_search(&(slot as u32)).is_err()
    }

    /// Visits each entry of a group for which `floor`, given its least and greatest outline, is at most
    /// `limit`.
    #[inline]
    pub(super) fn open(
        &self,
        group: Group,
        limit: f64,
        floor: impl Fn(&[f64], &[f64]) -> f64,
        mut visit: impl FnMut(f64, Item),
    ) -> Result<()> {
        let layout = self.curves.layout();
        for (rank, entry) in
            self.curves.words(layout.group(group))?.chunks_exact(layout.entry_words(group.level)).enumerate()
        {
            let (least, most) = layout.extremes(group.level, entry);
            let floor = floor(least, most);
            if floor <= limit && group.level > 0 {
                visit(floor, Item::Group(group.child(rank)));
            } else if floor <= limit && self.holds(layout.slot(entry)) {
                visit(floor, Item::Curve(layout.slot(entry)));
            }
        }
        Ok(())
    }
}
