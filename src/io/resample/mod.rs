//! Rasters on other cells than their own.

mod locator;
mod overlap;
mod reader;
mod regrid;
mod rule;

use std::path::Path;

pub(super) use locator::{Locator, out_of_reach};
pub(super) use reader::Resampler;
pub use regrid::Regrid;
pub use rule::Resampling;

use super::error::Error;
use super::raster::RasterReader;
use super::{Georeference, Raster, Warning};

impl Raster {
    /// Reads a raster file onto other `cells`, from any rotation and coordinate system. The values keep the
    /// file's unit. The warning says what had to be assumed of the two systems.
    ///
    /// ```
    /// use shallow_water::io::{Raster, Regrid, Resampling};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("bed.asc");
    /// std::fs::write(&path, "ncols 4 nrows 2 xllcorner 0 yllcorner 0 cellsize 1\n1 2 5 5\n3 4 5 5")?;
    /// let cells = Regrid::new().with_cell_size(2.0).cells(&path)?;
    /// let (bed, _warning) = Raster::read_onto(&path, &cells, Resampling::MeanWhereHalfCovered)?;
    /// assert_eq!(bed.values(), [2.5, 5.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`read`](Self::read), but for a rotation. [`ErrorKind::OtherGrid`](super::ErrorKind::OtherGrid) if the
    /// raster misses the cells, or a projection or the shift between two datums is not known.
    pub fn read_onto(
        path: impl AsRef<Path>,
        cells: &Georeference,
        resampling: Resampling,
    ) -> Result<(Self, Option<Warning>), Error> {
        let mut resampler = Resampler::new(RasterReader::open_tilted(path.as_ref())?, cells)?;
        let values = resampler.read_rows(0..cells.ny(), resampling, Ok)?;
        let (pixels, mut cells) = (resampler.file().georeference(), cells.clone());
        cells.crs = cells.crs.map(|crs| crs.with_heights_of(pixels.crs.as_ref()));
        (cells.labels, cells.source) = (pixels.labels.clone(), pixels.source.clone());
        let warning = resampler.doubt().map(|doubt| Warning { key: None, line: None, message: doubt.clone() });
        Ok((Self::new(cells, values)?, warning))
    }
}
