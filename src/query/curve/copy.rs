//! Making a new curve from positions of another.

use super::Subcurve;
use crate::geometry::{Values, geodesic, values, vector};
use crate::query::{Section, Source};
use crate::{Curve, Result, Space, Time};

impl<'a> Subcurve<'a> {
    /// A copy of this stretch, with its times and values and the curve's properties. Vertices come back as they
    /// were given. O(n).
    ///
    /// # Errors
    /// [`Error::Damaged`](crate::Error::Damaged).
    pub fn to_curve(&self) -> Result<Curve> {
        self.select((0..self.vertex_count()).map(|rank| self.position_of(rank)))
    }

    /// The curve through the given positions, with their times and values and the curve's properties: the way
    /// from the `kept` of a shortcut or a simplification to a curve. O(k).
    ///
    /// # Errors
    /// [`Error::PositionOutOfRange`](crate::Error::PositionOutOfRange),
    /// [`Error::EmptyCurve`](crate::Error::EmptyCurve) and [`Error::Damaged`](crate::Error::Damaged).
    pub fn select(&self, positions: impl IntoIterator<Item = f64>) -> Result<Curve> {
        let (raw_times, columns) = (self.raw_times()?.0, self.columns()?);
        let (mut times, mut picked) = (Vec::new(), vec![Vec::new(); columns.len()]);
        // A position that is not on the curve is refused just after this.
        let positions = positions.into_iter().inspect(|&position| {
            if self.range().contains(&position) {
                times.extend((!raw_times.is_empty()).then(|| Time::interpolate(raw_times, position)));
                for (picked, &column) in picked.iter_mut().zip(&columns) {
                    picked.push(values::interpolate(column, position));
                }
            }
        });
        let curve = self.shape(positions)?;
        let names = columns.iter().map(|(name, _)| (*name).to_owned());
        let mut curve = curve.with_raw_values(Values(names.zip(picked).collect()))?;
        curve.properties = self.raw_properties()?;
        if times.is_empty() { Ok(curve) } else { curve.with_times(times) }
    }

    /// As `select`, with the vertices alone.
    pub(crate) fn shape(&self, positions: impl IntoIterator<Item = f64>) -> Result<Curve> {
        let (given, dimension) = (self.given()?, self.space().dimension());
        let vertex = |index: usize| -> &[f64] { &given[index * dimension..][..dimension] };
        let mut coordinates = Vec::new();
        for position in positions {
            let (index, fraction) = (self.checked(position)? as usize, position.fract());
            if fraction == 0.0 {
                coordinates.extend(vertex(index));
            } else if let (Space::Geographic, &[x, y], &[u, v]) =
                (self.space(), vertex(index), vertex(index + 1))
            {
                coordinates.extend(geodesic::interpolate([x, y], [u, v], fraction, !self.ruler.0.is_empty()));
            } else {
                let pairs = vertex(index).iter().zip(vertex(index + 1));
                coordinates.extend(pairs.flat_map(|(&a, &b)| vector::lerp([a], [b], fraction)));
            }
        }
        Curve::new(self.space(), coordinates)
    }

    /// The coordinates as the user gave them.
    fn given(&self) -> Result<&'a [f64]> {
        match (self.source, self.space()) {
            (Source::Memory(curve, _), _) => Ok(curve.coordinates()),
            (_, Space::Geographic) => Ok(bytemuck::cast_slice(self.section(Section::Degrees)?)),
            _ => Ok(self.points),
        }
    }
}
