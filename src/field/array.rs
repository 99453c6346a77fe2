//! Fields as `ndarray` arrays, indexed `[j, i]`.

use ndarray::{ArrayView2, AsArray, Ix2, ShapeBuilder};

use super::{Field, Location};
use crate::{
    error::{Result, check_length},
    grid::MacGrid,
    real::Real,
};

impl<T: Real, L: Location> Field<T, L> {
    /// The values, without a copy, as an array of shape `[ny, nx]` whose first row is the southernmost.
    ///
    /// ```
    /// use shallow_water::{Field, MacGrid};
    /// let grid = MacGrid::uniform([3, 2], 0.0..3.0, 0.0..2.0)?;
    /// let bed: Field = Field::from_array(&grid, &ndarray::array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]])?;
    /// assert_eq!((bed.get(2, 0), bed.view()[[0, 2]]), (Some(3.0), 3.0));
    /// # Ok::<(), shallow_water::Error>(())
    /// ```
    pub fn view(&self) -> ArrayView2<'_, T> {
        let ([nx, ny], stride) = (self.shape(), self.plane.stride());
        let values = self.plane.run([0, self.row_range().start as isize], (ny - 1) * stride + nx);
        ArrayView2::from_shape((ny, nx).strides((stride, 1)), values).expect("the run holds every row")
    }

    /// A copy of an array of shape `[ny, nx]`, in any memory order.
    ///
    /// # Errors
    /// If the array has another shape, or the field does not fit in memory.
    pub fn from_array<'a>(grid: &MacGrid, array: impl AsArray<'a, T, Ix2>) -> Result<Self> {
        let (array, mut field) = (array.into(), Self::zeros(grid)?);
        let ([nx, ny], first) = (field.shape(), field.row_range().start);
        check_length("each row of the array", array.ncols(), nx)?;
        check_length("each column of the array", array.nrows(), ny)?;
        field.update(|[i, j], _| array[[j - first, i]]);
        Ok(field)
    }
}
