//! Finding things in a stored search tree.

use std::ops::Range;

pub(super) const FANOUT: usize = 8;

/// Up to 8 consecutive entries of one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Group {
    pub level: usize,
    pub rank: usize,
}

/// Where each level lies among the tree's words. It follows from the number of curves alone.
#[derive(Debug)]
pub(crate) struct Layout {
    dimension: usize,
    levels: Vec<Range<usize>>,
}

impl Layout {
    pub fn new(curves: usize, dimension: usize) -> Layout {
        let mut layout: Layout = Layout { dimension, levels: Vec::new() };
        let (mut entries, mut start): (usize, usize) = (curves, 0);
        loop {
            let end: usize = start + entries * layout.entry_words(layout.levels.len());
            layout.levels.push(start..end);
            if entries <= FANOUT {
                return layout;
            }
            (entries, start) = (entries.div_ceil(FANOUT), end);
        }
    }

    pub fn words(&self) -> usize {
        self.levels[self.root().level].end
    }

    pub fn root(&self) -> Group {
        Group { level: self.levels.len() - 1, rank: 0 }
    }

    pub fn entry_words(&self, level: usize) -> usize {
        if level == 0 { 4 * self.dimension + 1 } else { 8 * self.dimension }
    }

    pub fn level(&self, level: usize) -> Range<usize> {
        self.levels[level].clone()
    }

    pub fn group(&self, group: Group) -> Range<usize> {
        let (level, words): (Range<usize>, usize) =
            (self.level(group.level), FANOUT * self.entry_words(group.level));
        level.start + group.rank * words..level.end.min(level.start + (group.rank + 1) * words)
    }

    /// The least and the greatest outline of an entry; at level 0 they are the same.
    #[inline(always)]
    pub fn extremes<'w>(&self, level: usize, entry: &'w [f64]) -> (&'w [f64], &'w [f64]) {
        let (least, rest): (&[f64], &[f64]) = entry.split_at(4 * self.dimension);
        (least, if level == 0 { least } else { rest })
    }

    /// The slot in an entry of level 0.
    #[inline(always)]
    pub fn slot(&self, entry: &[f64]) -> usize {
        entry[4 * self.dimension] as usize
    }
}

impl Group {
    /// The group that this one's entry number `entry` stands for.
    pub fn child(self, entry: usize) -> Group {
        Group { level: self.level - 1, rank: self.rank * FANOUT + entry }
    }
}
