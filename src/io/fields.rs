//! From rasters to the solver's grid and fields, and back.

use std::ops::Range;

use super::error::{Error, ErrorKind, Result};
use super::units::Unit;
use super::{Georeference, Raster};
use crate::{Axis, Field, MacGrid, Real};

impl Raster {
    /// The grid of this terrain: one cell for each of its own, solid where it has no data.
    ///
    /// ```
    /// use shallow_water::{State, io::{Georeference, Raster}};
    ///
    /// let cells = Georeference::new([3, 1], [500.0, 100.0], [10.0, 10.0])?;
    /// let terrain = Raster::new(cells.clone(), vec![1.0, 3.0, f64::NAN])?;
    /// let grid = terrain.to_grid()?;
    /// let lake = State::lake(terrain.to_field(&grid)?, 2.0)?;
    /// assert_eq!(lake.volume(), 100.0);
    ///
    /// let depth = Raster::from_field(cells, lake.depth())?;
    /// assert!(depth.values()[0] == 1.0 && depth.values()[2].is_nan());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Georeference::check_metric`], or if the grid does not fit in memory.
    pub fn to_grid(&self) -> Result<MacGrid, Error> {
        self.georeference().check_metric()?;
        grid_of(self.georeference(), 0..self.georeference().ny(), self.values())
    }

    /// The values as a field on `grid`.
    ///
    /// # Errors
    /// If the cells are not those of `grid`, a fluid cell has no data, or the raster says that its
    /// values are heights in another unit than that of the grid.
    pub fn to_field<T: Real>(&self, grid: &MacGrid) -> Result<Field<T>, Error> {
        self.georeference().check_heights_are_in(&check_cells(self.georeference(), grid)?)?;
        let (nx, rows) = (grid.shape()[0], grid.local_rows());
        let field = field_of(grid, &self.values()[rows.start * nx..rows.end * nx])?;
        check_has_data(&field, self.georeference()).map_err(|kind| self.georeference().error(kind))?;
        Ok(field)
    }

    /// A field as a raster, with no data in its solid cells. It keeps no vertical datum, by which GDAL
    /// would lift a depth; [`new`](Self::new) keeps it, for a level.
    ///
    /// # Errors
    /// If the field's cells are not those of `georeference`, or its grid is split over processes.
    pub fn from_field<T: Real>(georeference: Georeference, field: &Field<T>) -> Result<Self, Error> {
        let grid = field.grid();
        check_cells(&georeference, grid)?;
        Self::new(georeference.for_values(None), cells(grid, grid.local_rows(), |cell| field.at(cell)).collect())
    }
}

/// The grid, in metres, that holds some rows of a terrain, whose `bed` covers those rows alone.
pub(super) fn grid_of(terrain: &Georeference, rows: Range<usize>, bed: &[f64]) -> Result<MacGrid> {
    let metres = terrain.coordinate_unit().size;
    let [[west, south], [east, north]] =
        [terrain.corner(), terrain.far_corner()].map(|[x, y]| [x * metres, y * metres]);
    let solid: Vec<bool> = bed.iter().map(|level| level.is_nan()).collect();
    Ok(MacGrid::uniform_rows([terrain.nx(), terrain.ny()], west..east, south..north, rows)?.without_cells(&solid)?)
}

/// `values` cover the rows that `grid` holds.
pub(super) fn field_of<T: Real>(grid: &MacGrid, values: &[f64]) -> Result<Field<T>> {
    let (nx, first) = (grid.shape()[0], grid.local_rows().start);
    Ok(Field::from_fn(grid, |i, j| T::of(values[(j - first) * nx + i]))?)
}

pub(super) fn check_has_data<T: Real>(field: &Field<T>, cells: &Georeference) -> Result<(), ErrorKind> {
    let Some(([i, j], _)) = field.iter().find(|(_, value)| value.is_nan()) else { return Ok(()) };
    Err(ErrorKind::missing(format!("data for {}, where the terrain has some", cells.name_cell(j * cells.nx() + i))))
}

/// The values of some rows, with NaN in the solid cells.
pub(super) fn cells<T: Real>(
    grid: &MacGrid,
    rows: Range<usize>,
    value: impl Fn([usize; 2]) -> T,
) -> impl Iterator<Item = f64> {
    let indices = rows.flat_map(|j| (0..grid.shape()[0]).map(move |i| [i, j]));
    indices.map(move |[i, j]| if grid.is_fluid(i, j) { value([i, j]).as_f64() } else { f64::NAN })
}

/// Gives the grid's unit: that of the raster's coordinates, or the metre.
fn check_cells(raster: &Georeference, grid: &MacGrid) -> Result<Unit> {
    let [Some(dx), Some(dy)] = Axis::BOTH.map(|axis| grid.spacing(axis).uniform) else {
        return Err(ErrorKind::unsupported("a raster on a grid made from edges", "use a uniform grid").into());
    };
    let mut own = Georeference::new(grid.shape(), Axis::BOTH.map(|axis| grid.edges(axis)[0]), [dx, dy])?;
    own.source = Some("the solver".into());
    match raster.check_same_grid(&own) {
        Ok(()) => Ok(raster.coordinate_unit()),
        Err(error) => raster.in_metres()?.check_same_grid(&own).map(|()| Unit::metre()).map_err(|_| error),
    }
}
