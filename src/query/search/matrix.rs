//! All distances of a collection.

use std::fs::read_to_string;

use super::join::Join;
use super::scope::backwards;
use super::shelf::members;
use super::similar::ranking;
use crate::frechet::Watch;
use crate::geometry::with_width;
use crate::parallel::Emit;
use crate::{Error, Result, Subcurve};

/// What [`Pairs::matrix`](crate::Pairs::matrix) found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Matrix<'a> {
    /// The names of the first snapshot's curves, sorted.
    pub rows: Vec<&'a str>,
    /// Those of the second, or the same again.
    pub columns: Vec<&'a str>,
    /// An upper bound on each distance, row after row. For one snapshot it is symmetric, with 0 on the diagonal.
    pub distances: Vec<f64>,
}

pub(super) fn measure<'a>(join: &Join<'a>, eps: f64) -> Result<Matrix<'a>> {
    let [height, width]: [usize; 2] =
        join.shelves.each_ref().map(|shelves| shelves.iter().map(|shelf| shelf.count()).sum());
    let mut distances = zeros(height, width)?;
    let (rows, columns) = (members(&join.shelves[0])?, members(&join.shelves[1])?);
    let others: Vec<Subcurve<'a>> =
        columns.iter().map(|(_, place)| place.curve(&join.shelves[1])).collect::<Result<_>>()?;
    let is_symmetric = join.sides.second.is_none();
    let work = |row: usize, watch: &Watch<'_>, emit: Emit<'_, (usize, Vec<f64>)>| {
        let curve = rows[row].1.curve(&join.shelves[0])?;
        let reversed = backwards(&curve, join.sides.either_direction)?;
        let others = others.iter().skip(if is_symmetric { row + 1 } else { 0 });
        let uppers = with_width!(curve.dimension(), N => {
            let ranking = ranking::<N>(curve, &reversed, None, watch);
            let upper = |&other| Ok(ranking.measure_within(other, f64::INFINITY, eps)?.map_or(f64::INFINITY, |found| found.bounds.upper));
            others.map(upper).collect::<Result<Vec<f64>>>()
        });
        emit((row, uppers?))
    };
    join.sides.effort.run(rows.len(), join.deadline, &work, &mut |(row, uppers)| {
        for (column, upper) in (width - uppers.len()..).zip(uppers) {
            distances[row * width + column] = upper;
            if is_symmetric {
                distances[column * width + row] = upper;
            }
        }
        Ok::<(), Error>(())
    })?;
    let [rows, columns] = [rows, columns].map(|members| members.into_iter().map(|(name, _)| name).collect());
    Ok(Matrix { rows, columns, distances })
}

fn zeros(height: usize, width: usize) -> Result<Vec<f64>> {
    let (cells, mut zeros) = (height.saturating_mul(width), Vec::new());
    let bytes = 8.0 * height as f64 * width as f64;
    // A system may promise memory that it does not have, and end the process when that is used.
    if free_memory().is_some_and(|free| bytes > free) || zeros.try_reserve_exact(cells).is_err() {
        let reason = format!(
            "{height} by {width} distances take {:.1} GB, which is more than the free memory; `pairs` finds the close ones",
            bytes / 1e9
        );
        return Err(Error::invalid("matrix", reason));
    }
    zeros.resize(cells, 0.0);
    Ok(zeros)
}

/// In bytes, where Linux tells it: that of the machine, or the limit of a container.
fn free_memory() -> Option<f64> {
    let number = |path: &str, label: &str| -> Option<f64> {
        read_to_string(path)
            .ok()?
            .lines()
            .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
    };
    let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .map(|path| number(path, ""));
    let machine = number("/proc/meminfo", "MemAvailable:").map(|kilobytes| 1024.0 * kilobytes);
    limits.into_iter().chain([machine]).flatten().reduce(f64::min)
}
