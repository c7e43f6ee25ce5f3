//! Exponential-grid tables: a node's distance to any segment, in constant time.
//!
//! Around each end of the node's spine lies a grid that gets coarser outwards. A table holds the
//! node's distance to the segment between each pair of grid points, and a query snaps to a pair.

mod build;
mod plan;
mod rings;
mod table;
mod view;

pub(crate) use build::build;
pub(crate) use plan::Plan;
pub(crate) use table::Snap;
pub(crate) use view::Tables;
