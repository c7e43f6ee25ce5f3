//! The values along a curve.

use super::Subcurve;
use crate::Result;
use crate::geometry::{Column, values};
use crate::query::{Section, Source, decode_columns};

impl<'a> Subcurve<'a> {
    /// The names of the whole curve's [columns of values](crate::Curve::with_values), in order. A stored curve's
    /// values are first read, and verified, when they are asked for.
    ///
    /// # Errors
    /// [`Error::Damaged`](crate::Error::Damaged).
    pub fn value_names(&self) -> Result<Vec<&'a str>> {
        Ok(self.columns()?.into_iter().map(|(name, _)| name).collect())
    }

    /// The value of a column at a position, interpolated along its edge; `None` where a vertex has none.
    ///
    /// # Errors
    /// [`Error::PositionOutOfRange`](crate::Error::PositionOutOfRange) and [`Error::Damaged`](crate::Error::Damaged).
    pub fn value_at(&self, name: &str, position: f64) -> Result<Option<f64>> {
        let position = self.checked(position)?;
        let column = self.columns()?.into_iter().find(|(own, _)| *own == name);
        Ok(column.map(|column| values::interpolate(column, position)).filter(|value| !value.is_nan()))
    }

    /// The columns of the whole curve.
    pub(super) fn columns(&self) -> Result<Vec<Column<'a>>> {
        match self.source {
            Source::Memory(curve, _) => Ok(curve.values().collect()),
            Source::Stored { .. } => decode_columns(self.section(Section::Values)?, self.curve_vertices())
                .ok_or_else(|| self.damaged("its values cannot be decoded")),
        }
    }
}
