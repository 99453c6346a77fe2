//! Values on the cells or faces of a grid.

mod arithmetic;
#[cfg(feature = "ndarray")]
mod array;
#[cfg(feature = "approx")]
mod compare;
mod integrate;
mod location;
mod plane;
mod vector;

use std::{fmt, marker::PhantomData, ops::Range};

pub use location::{Cell, Face, Location, XFace, YFace};
pub(crate) use location::{measure, place, position};
pub(crate) use plane::{HALO, LANES, LEAD, MARGIN, Plane, SPAN, WINDOW};
pub use vector::VectorField;

use crate::{
    error::{Error, Expect, Result, check_length},
    grid::MacGrid,
    real::Real,
};

/// A value on each [`Cell`], each [`XFace`] or each [`YFace`] of a grid.
///
/// Flat slices run row by row from the south-west corner. Where the cell or dual cell is solid the
/// value is zero, whatever was given.
///
/// ```
/// use shallow_water::{Field, MacGrid};
/// let grid = MacGrid::uniform([2, 1], 0.0..2.0, 0.0..3.0)?;
/// let depth: Field<f64> = Field::sample(&grid, |x, _| x)?;
/// assert_eq!(depth.to_vec(), [0.5, 1.5]);
/// assert_eq!(depth.integral(), 6.0);
/// # Ok::<(), shallow_water::Error>(())
/// ```
///
/// The location is part of the type, so faces cannot be passed for cells:
///
/// ```compile_fail,E0308
/// use shallow_water::{Field, MacGrid, State, XFace};
/// let grid = MacGrid::uniform([2, 1], 0.0..2.0, 0.0..3.0).unwrap();
/// let u: Field<f64, XFace> = Field::zeros(&grid).unwrap();
/// State::on_flat_bed(u);
/// ```
#[derive(Clone)]
pub struct Field<T: Real = f64, L: Location = Cell> {
    grid: MacGrid,
    pub(crate) plane: Plane<T>,
    location: PhantomData<L>,
}

impl<T: Real, L: Location> Field<T, L> {
    /// A field of zeros.
    ///
    /// # Errors
    /// If it does not fit in memory, like every constructor.
    pub fn zeros(grid: &MacGrid) -> Result<Self> {
        Ok(Self { grid: grid.clone(), plane: Plane::new(grid, T::zero())?, location: PhantomData })
    }

    /// A field of zeros in the memory of another on the same grid.
    pub(crate) fn zeros_in(grid: &MacGrid, mut plane: Plane<T>) -> Self {
        plane.fill(T::zero());
        Self { grid: grid.clone(), plane, location: PhantomData }
    }

    /// A field with one value everywhere.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn constant(grid: &MacGrid, value: T) -> Result<Self> {
        Self::from_fn(grid, |_, _| value)
    }

    /// The field whose value at index (i, j) is `value(i, j)`.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn from_fn(grid: &MacGrid, mut value: impl FnMut(usize, usize) -> T) -> Result<Self> {
        let mut field = Self::zeros(grid)?;
        field.update(|[i, j], _| value(i, j));
        Ok(field)
    }

    /// The values of `function(x, y)` at the centres of the cells or faces.
    ///
    /// # Errors
    /// If it does not fit in memory.
    pub fn sample(grid: &MacGrid, mut function: impl FnMut(f64, f64) -> T) -> Result<Self> {
        Self::from_fn(grid, |i, j| {
            let [x, y] = position::<L>(grid, [i, j]);
            function(x, y)
        })
    }

    /// A copy of a flat slice. No number stands for missing data: make such cells solid in the grid.
    ///
    /// # Errors
    /// If the slice has the wrong length, or the field does not fit in memory.
    pub fn from_slice(grid: &MacGrid, values: &[T]) -> Result<Self> {
        let mut field = Self::zeros(grid)?;
        field.copy_from_slice(values)?;
        Ok(field)
    }

    /// Overwrites the field from a flat slice.
    ///
    /// # Errors
    /// If the slice has the wrong length.
    pub fn copy_from_slice(&mut self, values: &[T]) -> Result<()> {
        let ([nx, ny], first) = (self.shape(), self.row_range().start);
        check_length(location::slice_name::<L>(), values.len(), nx * ny)?;
        self.update(|[i, j], _| values[(j - first) * nx + i]);
        Ok(())
    }

    /// Writes the field to a flat slice.
    ///
    /// # Errors
    /// If the slice has the wrong length.
    pub fn copy_to_slice(&self, values: &mut [T]) -> Result<()> {
        let [nx, ny] = self.shape();
        check_length(location::slice_name::<L>(), values.len(), nx * ny)?;
        values.chunks_mut(nx).zip(self.rows()).for_each(|(to, row)| to.copy_from_slice(row));
        Ok(())
    }

    /// The field as a flat vector.
    pub fn to_vec(&self) -> Vec<T> {
        self.rows().collect::<Vec<_>>().concat()
    }

    /// The field as a flat vector, with `solid` where the cell or dual cell is solid.
    pub fn to_vec_or(&self, solid: T) -> Vec<T> {
        self.indices().map(|index| if self.holds(index) { self.at(index) } else { solid }).collect()
    }

    /// The grid that the field lies on.
    pub fn grid(&self) -> &MacGrid {
        &self.grid
    }

    /// The number of values in x and y. Faces have one more than cells along their axis.
    pub fn shape(&self) -> [usize; 2] {
        [self.grid.shape()[0] + location::extra::<L>()[0], self.row_range().len()]
    }

    /// The rows of values, from south to north.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator {
        let nx = self.shape()[0];
        self.row_range().map(move |j| self.plane.run([0, j as isize], nx))
    }

    /// The value at index (i, j), unless that is outside.
    pub fn get(&self, i: usize, j: usize) -> Option<T> {
        (i < self.shape()[0] && self.row_range().contains(&j)).then(|| self.at([i, j]))
    }

    /// Sets the value at index (i, j).
    ///
    /// # Errors
    /// If the index is outside or solid.
    pub fn set(&mut self, i: usize, j: usize, value: T) -> Result<()> {
        let place = place::<L>([i, j]);
        self.get(i, j).ok_or(Error::Outside { place })?;
        if !self.holds([i, j]) {
            return Err(Error::Solid { place });
        }
        self.plane.set([i as isize, j as isize], value);
        Ok(())
    }

    /// The value of the cell or dual cell that holds the point (x, y).
    ///
    /// # Errors
    /// If the point is outside or in a solid cell.
    pub fn value_at(&self, x: f64, y: f64) -> Result<T> {
        let mut index = self.grid.locate(x, y)?;
        if let Some(axis) = L::NORMAL {
            let along = &mut index[axis as usize];
            *along += usize::from([x, y][axis as usize] >= self.grid.spacing(axis).centre(*along));
        }
        self.get(index[0], index[1]).ok_or(Error::Outside { place: crate::Place::Point { x, y } })
    }

    /// Each index that is not solid, with its value, row by row.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; 2], T)> {
        self.indices().filter(|&index| self.holds(index)).map(|index| (index, self.at(index)))
    }

    fn indices(&self) -> impl Iterator<Item = [usize; 2]> {
        let nx = self.shape()[0];
        self.row_range().flat_map(move |j| (0..nx).map(move |i| [i, j]))
    }

    pub(crate) fn row_range(&self) -> Range<usize> {
        self.grid.local_rows().start..self.grid.local_rows().end + location::extra::<L>()[1]
    }

    /// The number of rows of values in the whole grid, however it is split.
    pub(crate) fn whole_rows(&self) -> usize {
        self.grid.shape()[1] + location::extra::<L>()[1]
    }

    pub(crate) fn at(&self, [i, j]: [usize; 2]) -> T {
        self.plane.at([i as isize, j as isize])
    }

    /// The value at any index: that of its periodic image, or zero outside.
    pub(crate) fn extended(&self, index: [isize; 2]) -> T {
        let [i, j] = crate::Axis::BOTH.map(|axis| {
            let index = index[axis as usize];
            self.grid.spacing(axis).wrap(index).unwrap_or(index as usize)
        });
        self.get(i, j).unwrap_or_else(T::zero)
    }

    /// Whether an index inside the field touches a fluid cell.
    pub(crate) fn holds(&self, [i, j]: [usize; 2]) -> bool {
        let [di, dj] = location::extra::<L>();
        self.grid.is_fluid(i, j) || self.grid.is_fluid(i.wrapping_sub(di), j.wrapping_sub(dj))
    }

    /// Replaces each value that is not solid.
    pub(crate) fn update(&mut self, mut new: impl FnMut([usize; 2], T) -> T) {
        for j in self.row_range() {
            for i in 0..self.shape()[0] {
                if self.holds([i, j]) {
                    self.plane.set([i as isize, j as isize], new([i, j], self.at([i, j])));
                }
            }
        }
    }

    pub(crate) fn check(&self, what: &'static str, expect: Expect) -> Result<()> {
        self.iter().try_for_each(|(index, value)| expect.check_at(what, value.as_f64(), place::<L>(index)).map(drop))
    }
}

impl<T: Real, L: Location> PartialEq for Field<T, L> {
    fn eq(&self, other: &Self) -> bool {
        self.grid == other.grid && self.rows().eq(other.rows())
    }
}

impl<T: Real, L: Location> fmt::Debug for Field<T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [nx, ny] = self.shape();
        let mut out = f.debug_struct("Field");
        out.field("grid", &self.grid).field("normal", &L::NORMAL);
        if nx * ny <= 400 {
            out.field("rows", &self.rows().collect::<Vec<_>>()).finish()
        } else {
            out.field("min", &self.min()).field("max", &self.max()).finish_non_exhaustive()
        }
    }
}
