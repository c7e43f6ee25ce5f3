//! The optional indices: which to build, how large they would be, and what a curve has.

use super::{Section, Source, Subcurve};
use crate::frechet::Watch;
use crate::geometry::with_width;
use crate::index::grid::{self, Plan, Tables};
use crate::index::permutation::{self, Entry, NodePermutations};
use crate::index::spine::Track;
use crate::thresholds::GRID_LEAVES;
use crate::{Error, Result, parallel};

/// Without a budget, a curve's grid tables may take this much more than its coordinates.
const GRID_ALLOWANCE: u64 = 256 << 10;

/// A choice of optional indices, for [`Store::index`](crate::Store::index) and
/// [`Batch::set_indices`](crate::Batch::set_indices). Every stored curve has a spine tree anyway.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use = "a choice of indices does nothing until a store or a batch is given it"]
pub struct Indices {
    grid: Option<f64>,
    simplification: bool,
    permutations: bool,
    budget: Option<u64>,
}

/// The indices of a curve, and their sizes. One that is missing has 0 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct IndexInfo {
    /// The spine tree. A curve of under 32 edges needs none.
    pub spine_bytes: u64,
    /// The permutation of the whole curve.
    pub simplification_bytes: u64,
    /// The permutations of the nodes.
    pub permutations_bytes: u64,
    /// The grid tables.
    pub grid_bytes: u64,
    /// Their number. A curve of under 256 edges needs none.
    pub grid_tables: usize,
    /// Their `eps`.
    pub grid_eps: Option<f64>,
}

/// What to build for a set of curves.
pub(crate) struct IndexPlan {
    indices: Indices,
    /// The edges of the smallest node with a grid table.
    smallest: usize,
    pub bytes: u64,
}

impl Indices {
    /// No optional index.
    pub fn new() -> Indices {
        Indices::default()
    }

    /// Grid tables for [`Method::Grid`](crate::Method::Grid), with an `eps` from 0.05 to 1: one for
    /// each curve of 256 edges or more, and one for each of the largest nodes that fit the budget.
    pub fn grid(self, eps: f64) -> Indices {
        Indices { grid: Some(eps), ..self }
    }

    /// The permutation of the whole curve, for [`Subcurve::simplify`]: 8 bytes a vertex.
    pub fn simplification(self) -> Indices {
        Indices { simplification: true, ..self }
    }

    /// That, and a permutation for each large node, for [`Method::Permutation`](crate::Method::Permutation):
    /// another log2(n / 64) bytes a vertex.
    pub fn permutations(self) -> Indices {
        Indices { simplification: true, permutations: true, ..self }
    }

    /// The most bytes for these indices, over all the curves of a job, or for each curve of a batch.
    /// By default permutations have no limit, and each curve adds 256 KiB and the size of its
    /// coordinates to the budget for grid tables.
    pub fn budget(self, bytes: u64) -> Indices {
        Indices { budget: Some(bytes), ..self }
    }

    /// Shares out the budget, or refuses.
    pub(crate) fn plan(self, curves: &[Subcurve<'_>]) -> Result<IndexPlan> {
        let bad_eps =
            |eps: f64| Error::invalid("eps for grid tables", format!("{eps} is not between 0.05 and 1"));
        if let Some(eps) = self.grid.filter(|eps| !(1e-6..=1.0).contains(eps)) {
            return Err(bad_eps(eps));
        }
        let total = |bytes: &dyn Fn(&Subcurve<'_>) -> u64| -> u64 {
            curves.iter().map(bytes).fold(0, u64::saturating_add)
        };
        let fixed: u64 = total(&|curve| self.permutation_bytes(curve));
        let with_tables = |smallest: usize| -> IndexPlan {
            let tables: u64 = total(&|curve| self.grid_plan(curve, smallest).map_or(0, |plan| plan.bytes()));
            IndexPlan { indices: self, smallest, bytes: fixed.saturating_add(tables) }
        };
        let allowance = |curve: &Subcurve<'_>| {
            size_of_val(curve.points) as u64
                + if curve.edges() >= GRID_LEAVES.edges() { GRID_ALLOWANCE } else { 8 }
        };
        let budget: u64 = self.budget.unwrap_or_else(|| fixed + total(&allowance));
        let least: IndexPlan = with_tables(1 << 31);
        if least.bytes > budget {
            return Err(Error::OverBudget { needed: least.bytes, budget });
        } else if let Some(eps) = self.grid.filter(|eps| !Plan::EPS.contains(eps)) {
            return Err(bad_eps(eps));
        }
        let mut finer = (GRID_LEAVES.edges().ilog2()..31).map(|level| with_tables(1 << level));
        Ok(finer.find(|plan| plan.bytes <= budget).unwrap_or(least))
    }

    fn permutation_bytes(&self, curve: &Subcurve<'_>) -> u64 {
        let whole: usize = usize::from(self.simplification) * size_of::<Entry>() * curve.curve_vertices();
        (whole + usize::from(self.permutations) * NodePermutations::bytes(curve.edges())) as u64
    }

    fn grid_plan(&self, curve: &Subcurve<'_>, smallest: usize) -> Option<Plan> {
        self.grid.map(|eps| Plan::new(curve.edges(), curve.dimension(), eps).down_to(smallest))
    }
}

impl IndexPlan {
    /// The new sections of one whole curve. `progress` is told of bytes as they are done.
    pub fn build(
        &self,
        curve: &Subcurve<'_>,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<Vec<(Section, Vec<u8>)>> {
        let mut sections: Vec<(Section, Vec<u8>)> = Vec::new();
        if self.indices.simplification {
            sections.push((
                Section::Permutation,
                bytemuck::cast_slice(&curve.build_permutation(&Watch::default())?).to_vec(),
            ));
            progress(sections[0].1.len() as u64);
        }
        with_width!(curve.dimension(), N => {
            let track: Track<'_, N> = curve.track_with(curve.spines(parallel::cores()));
            if self.indices.permutations {
                let entries: Vec<Entry> = permutation::build_for_nodes(track.tree, progress);
                sections.push((Section::NodePermutations, bytemuck::cast_slice(&entries).to_vec()));
            }
            if let Some(plan) = self.indices.grid_plan(curve, self.smallest) {
                let bytes: Option<Vec<u8>> = grid::build(track.tree, plan, progress);
                sections.push((Section::Grid, bytes.ok_or_else(|| Error::invalid("budget", format!("{} bytes do not fit in memory", plan.bytes())))?));
            }
        });
        Ok(sections)
    }
}

impl<'a> Subcurve<'a> {
    /// The indices that are stored for the whole curve.
    ///
    /// # Errors
    /// [`Error::Damaged`].
    pub fn indices(&self) -> Result<IndexInfo> {
        let Source::Stored { sections, slot, .. } = self.source else { return Ok(IndexInfo::default()) };
        let bytes = |section: Section| -> Result<u64> { Ok(sections.section_bytes(slot, section)? as u64) };
        let plan: Option<Plan> = self.tables()?.map(|tables| tables.plan);
        Ok(IndexInfo {
            spine_bytes: bytes(Section::Spines)?,
            simplification_bytes: bytes(Section::Permutation)?,
            permutations_bytes: bytes(Section::NodePermutations)?,
            grid_bytes: bytes(Section::Grid)?,
            grid_tables: plan.map_or(0, |plan| plan.tables()),
            grid_eps: plan.map(|plan| plan.eps),
        })
    }

    pub(super) fn tables(&self) -> Result<Option<Tables<'a>>> {
        Ok(Tables::new(self.section(Section::Grid)?, self.edges(), self.dimension()))
    }

    pub(super) fn node_permutations(&self) -> Result<Option<NodePermutations<'a>>> {
        let bytes: Option<&[u8]> =
            Some(self.section(Section::NodePermutations)?).filter(|bytes| !bytes.is_empty());
        Ok(bytes.map(|bytes| NodePermutations { entries: bytemuck::cast_slice(bytes), edges: self.edges() }))
    }

    pub(super) fn missing(&self, index: Section, flag: &'static str) -> Error {
        match self.source {
            Source::Stored { name, .. } => {
                Error::MissingIndex { name: name.to_owned(), index: index.title(), flag }
            }
            Source::Memory(..) => Error::invalid(
                "method",
                format!("it needs {}, which only a stored curve can have", index.title()),
            ),
        }
    }
}
