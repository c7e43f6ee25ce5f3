//! A line as a file has it.

use std::borrow::Cow;

use crate::formats::conventions::{ELEVATION, MEASURE, free_name};
use crate::geometry::Values;
use crate::geometry::values::{MOST_COLUMNS, check_room};

#[derive(Default)]
pub(crate) struct Line {
    pub dimension: usize,
    pub coordinates: Vec<f64>,
    /// A raw time for each vertex, or none at all.
    pub times: Vec<i64>,
    pub values: Values,
    /// Whether there were values that no curve could hold.
    pub has_lost_values: bool,
}

/// The name for a number of a position that is none of its coordinates.
pub(crate) fn axis_name(axis: usize) -> Cow<'static, str> {
    match axis {
        2 => ELEVATION.into(),
        3 => MEASURE.into(),
        _ => format!("x{}", axis + 1).into(),
    }
}

impl Line {
    pub fn new(dimension: usize) -> Line {
        Line { dimension, ..Line::default() }
    }

    pub fn vertices(&self) -> usize {
        self.coordinates.len() / self.dimension.max(1)
    }

    fn has_room_for(&mut self, name: &str) -> bool {
        let has_room = self.values.0.contains_key(name) || check_room(name, self.values.0.len()).is_ok();
        self.has_lost_values |= !has_room;
        has_room
    }

    /// Sets a value that is finite or missing.
    pub fn set(&mut self, name: &str, vertex: usize, value: f64) {
        if self.has_room_for(name) {
            self.values.set(name, vertex, value);
        }
    }

    /// Adds a column of such values, under a name that is free.
    pub fn add(&mut self, name: &str, column: Vec<f64>) {
        let name = free_name(name, |name| self.values.0.contains_key(name));
        if self.has_room_for(&name) {
            self.values.0.insert(name, column);
        }
    }

    /// Keeps the first two coordinates, and makes values of the others.
    pub fn flatten(&mut self) {
        let (all, dimension) =
            (std::mem::take(&mut self.coordinates), std::mem::replace(&mut self.dimension, 2));
        for axis in 2..dimension.min(MOST_COLUMNS + 3) {
            self.add(&axis_name(axis), all.chunks(dimension).map(|vertex| vertex[axis]).collect());
        }
        self.coordinates = all.chunks(dimension).flat_map(|vertex| [vertex[0], vertex[1]]).collect();
    }
}
