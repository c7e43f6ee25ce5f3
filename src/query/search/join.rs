//! The pairs of curves whose outlines allow them to be within a distance: two search trees, walked against each other.

use std::cell::OnceCell;
use std::fmt;

use super::effort::Effort;
use super::outline::Spread;
use super::rank::Ranking;
use super::scope::backwards;
use super::shelf::{Library, Place, Shelf};
use super::similar::{Similarity, ranking};
use crate::error::non_negative;
use crate::frechet::{Deadline, Limit, Watch, padded};
use crate::geometry::Points;
use crate::index::search::Group;
use crate::parallel::Emit;
use crate::thresholds::{FANOUT, JOIN_TASKS};
use crate::{Curve, Result, Space, Subcurve};

/// The options that `Pairs` and `Routes` share.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub first: &'a dyn Library,
    /// `None` for the pairs within the first.
    pub second: Option<&'a dyn Library>,
    pub either_direction: bool,
    pub limit: Limit<'a>,
    pub effort: Effort<'a>,
}

/// The setters of `Sides`.
macro_rules! side_options {
    () => {
        /// Also accepts one curve of a pair backwards. The distance is then the smaller of the two.
        pub fn either_direction(mut self, either: bool) -> Self {
            self.sides.either_direction = either;
            self
        }

        super::scope::limit_options!(sides);
        super::effort::effort_options!(sides.effort);
    };
}
pub(super) use side_options;

impl<'a> Sides<'a> {
    pub fn new(first: &'a dyn Library, second: Option<&'a dyn Library>) -> Self {
        Sides { first, second, either_direction: false, limit: Limit::default(), effort: Effort::default() }
    }

    /// Starts the clock.
    pub fn start(&self) -> Result<Join<'a>> {
        let spaces = [Some(self.first), self.second].map(|library| library?.space());
        spaces[0].zip(spaces[1]).map_or(Ok(()), |(first, second)| first.require(second))?;
        let shelves = [self.first.shelves("")?, self.second.unwrap_or(self.first).shelves("")?];
        let space = spaces[0].or(spaces[1]).unwrap_or(Space::Planar(2));
        Ok(Join { sides: *self, shelves, space, deadline: self.limit.share() })
    }
}

impl fmt::Debug for Sides<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sides")
            .field("either_direction", &self.either_direction)
            .field("effort", &self.effort)
            .finish_non_exhaustive()
    }
}

pub(super) struct Join<'a> {
    pub sides: Sides<'a>,
    pub shelves: [Vec<Shelf<'a>>; 2],
    pub space: Space,
    pub deadline: Deadline<'a>,
}

/// Two curves that may be near each other.
pub(super) struct Candidate<'c, 'a, const N: usize> {
    pub places: [Place; 2],
    pub curves: [Subcurve<'a>; 2],
    /// The distance to the first.
    pub ranking: &'c Ranking<'c, Similarity<'c, N>, N>,
}

/// Makes a result of a candidate, if it is one.
pub(super) type Judge<'j, 'a, T, const N: usize> =
    &'j (dyn Fn(Candidate<'_, 'a, N>) -> Result<Option<T>> + Sync);

/// An entry of a search tree.
#[derive(Clone, Copy)]
struct Node<'a, const N: usize> {
    level: usize,
    rank: usize,
    spread: Spread<'a, N>,
    /// On level 0.
    slot: usize,
}

impl<const N: usize> Node<'_, N> {
    /// The ranks of its entries on level 0; the last may be past their end.
    fn leaves(&self) -> std::ops::Range<usize> {
        let width = FANOUT.get().pow(self.level as u32);
        self.rank * width..(self.rank + 1) * width
    }
}

impl<'a> Join<'a> {
    /// Judges each pair once that may be within `limit`, and hands the results to `take`.
    pub fn run<T: Send, const N: usize>(
        &self,
        limit: f64,
        judge: Judge<'_, 'a, T, N>,
        take: Emit<'_, T>,
    ) -> Result<()> {
        non_negative("distance", limit)?;
        let mut tasks: Vec<(usize, Node<'a, N>)> = Vec::new();
        for (rank, shelf) in self.shelves[0].iter().enumerate() {
            let layout = shelf.curves.layout();
            let entries = |level: usize| layout.level(level).len() / layout.entry_words(level);
            let level = (1..=layout.root().level.min(2)).rfind(|&level| entries(level) >= JOIN_TASKS.get());
            let level = level.inspect(|_| JOIN_TASKS.passed()).unwrap_or(0);
            for group in 0..entries(level).div_ceil(FANOUT.get()) {
                tasks.extend(self.nodes(shelf, Group { level, rank: group })?.map(|node| (rank, node)));
            }
        }
        let work = |task: usize, watch: &Watch<'_>, emit: Emit<'_, T>| {
            self.task(tasks[task], limit, judge, watch, emit)
        };
        self.sides.effort.run(tasks.len(), self.deadline, &work, take)
    }

    #[inline]
    fn nodes<const N: usize>(
        &self,
        shelf: &Shelf<'a>,
        group: Group,
    ) -> Result<impl Iterator<Item = Node<'a, N>> + use<'a, N>> {
        let (layout, level, dimension) =
            (shelf.curves.layout(), group.level, self.space.embedded_dimension());
        let entries = shelf.curves.words(layout.group(group))?.chunks_exact(layout.entry_words(level));
        Ok(entries.zip(group.rank * FANOUT.get()..).map(move |(entry, rank)| {
            let spread = Spread(
                <[&[f64]; 2]>::from(layout.extremes(level, entry)).map(|words| Points::new(words, dimension)),
            );
            Node { level, rank, spread, slot: layout.slot(entry) }
        }))
    }

    /// The pairs whose first curve is under one node of one shelf.
    fn task<T, const N: usize>(
        &self,
        (home, top): (usize, Node<'a, N>),
        limit: f64,
        judge: Judge<'_, 'a, T, N>,
        watch: &Watch<'_>,
        emit: Emit<'_, T>,
    ) -> Result<()> {
        let (own, is_within_one) = (&self.shelves[0][home], self.sides.second.is_none());
        let (reach, either, is_curved) =
            (padded(limit, top.spread.scale()), self.sides.either_direction, self.space == Space::Geographic);
        // What is known of each first curve is made when it is first needed.
        let curves: Vec<OnceCell<(Subcurve<'a>, Option<Curve>)>> =
            top.leaves().map(|_| OnceCell::new()).collect();
        let rankings: Vec<OnceCell<Ranking<'_, Similarity<'_, N>, N>>> =
            top.leaves().map(|_| OnceCell::new()).collect();
        let mut pending: Vec<[Node<'a, N>; 2]> = Vec::new();
        for (away, other) in self.shelves[1].iter().enumerate().skip(if is_within_one { home } else { 0 }) {
            let is_open = |[a, b]: &[Node<'a, N>; 2]| {
                a.spread.may_meet(&b.spread, reach, either, is_curved)
                    && (!is_within_one || away != home || b.leaves().end > a.leaves().start + 1)
                    && (a.level > 0 || own.holds(a.slot))
                    && (b.level > 0 || other.holds(b.slot))
            };
            pending
                .extend(self.nodes(other, other.curves.layout().root())?.map(|b| [top, b]).filter(is_open));
            while let Some([a, b]) = pending.pop() {
                watch.spend(8)?;
                let below = |node: &Node<'a, N>| Group { level: node.level - 1, rank: node.rank };
                if a.level > 0 && a.level >= b.level {
                    pending.extend(self.nodes(own, below(&a))?.map(|a| [a, b]).filter(is_open));
                    continue;
                } else if b.level > 0 {
                    pending.extend(self.nodes(other, below(&b))?.map(|b| [a, b]).filter(is_open));
                    continue;
                }
                let rank = a.rank - top.leaves().start;
                let (first, reversed) = match curves[rank].get() {
                    Some(known) => known,
                    None => {
                        let first = own.curves.curve(a.slot)?;
                        let reversed = backwards(&first, either)?;
                        curves[rank].get_or_init(|| (first, reversed))
                    }
                };
                let ranking = rankings[rank].get_or_init(|| ranking(*first, reversed, None, watch));
                let places = [Place::new(home, a.slot), Place::new(away, b.slot)];
                judge(Candidate { places, curves: [*first, other.curves.curve(b.slot)?], ranking })?
                    .map_or(Ok(()), &mut *emit)?;
            }
        }
        Ok(())
    }
}
