//! A pair of face fields.

use super::{Field, Plane, XFace, YFace};
use crate::{
    error::Result,
    grid::{Axis, MacGrid},
    real::Real,
};

/// A value on every face, such as a velocity, a flux or a gradient: the component normal to it.
#[derive(Clone, Debug, PartialEq)]
pub struct VectorField<T: Real = f64> {
    pub(crate) x: Field<T, XFace>,
    pub(crate) y: Field<T, YFace>,
}

impl<T: Real> VectorField<T> {
    /// Pairs two components.
    ///
    /// # Errors
    /// If they lie on different grids.
    pub fn new(x: Field<T, XFace>, y: Field<T, YFace>) -> Result<Self> {
        x.grid().check_same(y.grid(), "the y component")?;
        Ok(Self { x, y })
    }

    /// A field of zeros.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn zeros(grid: &MacGrid) -> Result<Self> {
        Ok(Self { x: Field::zeros(grid)?, y: Field::zeros(grid)? })
    }

    /// The field whose value on face (i, j) normal to `axis` is `value(axis, i, j)`.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn from_fn(grid: &MacGrid, mut value: impl FnMut(Axis, usize, usize) -> T) -> Result<Self> {
        let x = Field::from_fn(grid, |i, j| value(Axis::X, i, j))?;
        Ok(Self { x, y: Field::from_fn(grid, |i, j| value(Axis::Y, i, j))? })
    }

    /// The normal components of `function(x, y)` at the centres of the faces.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn sample(grid: &MacGrid, mut function: impl FnMut(f64, f64) -> [T; 2]) -> Result<Self> {
        let x = Field::sample(grid, |x, y| function(x, y)[0])?;
        Ok(Self { x, y: Field::sample(grid, |x, y| function(x, y)[1])? })
    }

    /// The paper's projection: the [`average`](Field::average) of each component of `function(x, y)`
    /// over its dual cells, and zero on walls.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn average(grid: &MacGrid, mut function: impl FnMut(f64, f64) -> [T; 2]) -> Result<Self> {
        let x = Field::average(grid, |x, y| function(x, y)[0])?;
        Ok(Self { x, y: Field::average(grid, |x, y| function(x, y)[1])? })
    }

    /// The component on the faces normal to x.
    pub fn x(&self) -> &Field<T, XFace> {
        &self.x
    }

    /// The component on the faces normal to y.
    pub fn y(&self) -> &Field<T, YFace> {
        &self.y
    }

    /// The grid that the field lies on.
    pub fn grid(&self) -> &MacGrid {
        self.x.grid()
    }

    /// The value on face (i, j) normal to `axis`, unless that is outside.
    pub fn get(&self, axis: Axis, i: usize, j: usize) -> Option<T> {
        match axis {
            Axis::X => self.x.get(i, j),
            Axis::Y => self.y.get(i, j),
        }
    }

    /// The vector at the centre of cell (i, j), as the mean of opposite faces, unless that is outside.
    pub fn at_centre(&self, i: usize, j: usize) -> Option<[T; 2]> {
        let (west, south) = (self.x.get(i, j)?, self.y.get(i, j)?);
        Some([crate::real::mean(west, self.x.get(i + 1, j)?), crate::real::mean(south, self.y.get(i, j + 1)?)])
    }

    /// The greatest |value| on any face; NaN if any value is.
    pub fn max_norm(&self) -> T {
        let (x, y) = (self.x.max_norm(), self.y.max_norm());
        if x > y || x.is_nan() { x } else { y }
    }

    /// The field of `function(value)`.
    #[must_use]
    pub fn map(&self, mut function: impl FnMut(T) -> T) -> Self {
        Self { x: self.x.map(&mut function), y: self.y.map(function) }
    }

    /// The field of `function(value, other's value)`.
    ///
    /// # Errors
    /// If `other` lies on another grid. The operators `+ - * /` between two fields fail likewise.
    pub fn zip_with(&self, other: &Self, mut function: impl FnMut(T, T) -> T) -> Result<Self> {
        Ok(Self { x: self.x.zip_with(&other.x, &mut function)?, y: self.y.zip_with(&other.y, function)? })
    }

    /// The value at any index: that of its periodic image, or zero outside.
    pub(crate) fn extended(&self, axis: Axis, index: [isize; 2]) -> T {
        match axis {
            Axis::X => self.x.extended(index),
            Axis::Y => self.y.extended(index),
        }
    }

    pub(crate) fn planes(&self) -> [&Plane<T>; 2] {
        [&self.x.plane, &self.y.plane]
    }

    pub(crate) fn planes_mut(&mut self) -> [&mut Plane<T>; 2] {
        [&mut self.x.plane, &mut self.y.plane]
    }
}
