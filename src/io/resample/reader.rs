//! A raster file read on other cells than its own, a few rows at a time.

use std::collections::BTreeMap;
use std::ops::Range;

use super::locator::{Locator, out_of_reach};
use super::overlap::Quad;
use super::rule::Resampling;
use crate::io::error::{ErrorKind, Result, WARP_OPTIONS};
use crate::io::georeference::Georeference;
use crate::io::raster::RasterReader;

/// About how many pixels are read at once.
const BAND_PIXELS: usize = 1 << 18;

/// A cell's value depends on no other cell, so every split of the rows gives the same bits.
pub(in crate::io) struct Resampler {
    reader: RasterReader,
    cells: Georeference,
    is_same_grid: bool,
    locator: Locator,
    /// The pixels that the last row of cells needed, by the number of their band of rows.
    bands: BTreeMap<usize, Vec<f64>>,
    doubt: Option<String>,
}

impl Resampler {
    /// Refuses a raster that misses the cells, or cannot be brought into their system.
    pub(in crate::io) fn new(reader: RasterReader, cells: &Georeference) -> Result<Self> {
        let pixels = reader.georeference();
        let (transform, doubt) = cells.route(cells.crs.as_ref(), pixels.crs.as_ref()).map_err(|reason| {
            let advice = format!("reproject it: `gdalwarp -t_srs {} {WARP_OPTIONS}`", cells.system_for_gdal());
            out_of_reach(pixels, cells, &reason, advice)
        })?;
        let is_same_grid = transform.is_none() && pixels.check_same_grid(cells).is_ok();
        let locator = Locator::new(pixels, cells, transform);
        if !is_same_grid {
            locator.check_meets()?;
        }
        Ok(Self { reader, cells: cells.clone(), is_same_grid, locator, bands: BTreeMap::new(), doubt })
    }

    pub(in crate::io) fn file(&mut self) -> &mut RasterReader {
        &mut self.reader
    }

    pub(in crate::io) fn is_same_grid(&self) -> bool {
        self.is_same_grid
    }

    /// What had to be assumed of the systems.
    pub(in crate::io) fn doubt(&self) -> Option<&String> {
        self.doubt.as_ref()
    }

    /// The rows of pixels that the cells lie on.
    pub(in crate::io) fn rows_in_reach(&self) -> Range<usize> {
        self.locator.rows_in_reach()
    }

    /// The rows `j`, from the south. `clean` sees each pixel before it counts, and gives its value or
    /// NaN; or, as an error, a value for the whole cell, so that no mean hides it.
    pub(in crate::io) fn read_rows(
        &mut self,
        rows: Range<usize>,
        rule: Resampling,
        mut clean: impl FnMut(f64) -> Result<f64, f64>,
    ) -> Result<Vec<f64>> {
        if self.is_same_grid {
            let mut values = self.reader.read_rows(rows)?;
            values.iter_mut().for_each(|value| *value = clean(*value).unwrap_or_else(|whole| whole));
            return Ok(values);
        }
        let (nx, mut values, mut pixels) = (self.cells.nx(), Vec::new(), Vec::new());
        let beyond_memory = |_| ErrorKind::beyond_memory(format!("a block of {nx} × {} cells", rows.len()));
        crate::error::reserve(&mut values, rows.len() * nx).map_err(beyond_memory)?;
        values.resize(rows.len() * nx, f64::NAN);
        let mut north = self.locator.corners(rows.end);
        // Files are read fastest from the north.
        for (j, row) in rows.clone().zip(values.chunks_mut(nx)).rev() {
            let south = self.locator.corners(j);
            let quads: Vec<_> =
                (0..nx).map(|i| self.locator.quad([south[i], south[i + 1], north[i + 1], north[i]])).collect();
            self.hold(quads.iter().flatten())?;
            for (value, quad) in row.iter_mut().zip(&quads).filter_map(|(value, quad)| Some((value, quad.as_ref()?))) {
                let whole = self.gather(quad, &mut clean, &mut pixels).err();
                *value = whole.unwrap_or_else(|| rule.combine(&mut pixels, quad.area()));
            }
            north = south;
        }
        if rows.start == 0 {
            // Only its end shows whether a text has the right number of values, and so its rows.
            self.reader.read_rows(0..0)?;
        }
        Ok(values)
    }

    fn band_height(&self) -> usize {
        BAND_PIXELS.div_ceil(self.reader.georeference().nx())
    }

    /// Reads the pixels that some cells need, and drops the others.
    fn hold<'a>(&mut self, quads: impl Iterator<Item = &'a Quad>) -> Result<()> {
        let (nx, ny, height) = (self.reader.georeference().nx(), self.reader.georeference().ny(), self.band_height());
        let reaches = quads.filter(|quad| !quad.reach(0, nx).is_empty()).map(|quad| quad.reach(1, ny));
        let rows = reaches.filter(|rows| !rows.is_empty()).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let wanted = rows.map_or(0..0, |rows| rows.start / height..rows.end.div_ceil(height));
        self.bands.retain(|band, _| wanted.contains(band));
        for band in wanted.rev() {
            if !self.bands.contains_key(&band) {
                self.bands.insert(band, self.reader.read_rows(band * height..ny.min((band + 1) * height))?);
            }
        }
        Ok(())
    }

    /// Lists the values and areas of a cell's pixels with data. Neighbours of one value are joined.
    fn gather(
        &self,
        quad: &Quad,
        clean: &mut impl FnMut(f64) -> Result<f64, f64>,
        pixels: &mut Vec<(f64, f64)>,
    ) -> Result<(), f64> {
        let (nx, ny, height) = (self.reader.georeference().nx(), self.reader.georeference().ny(), self.band_height());
        pixels.clear();
        for j in quad.reach(1, ny) {
            let Some(band) = self.bands.get(&(j / height)) else { continue };
            for i in quad.reach(0, nx) {
                let area = quad.overlap([i, j]);
                let value = if area > 0.0 { clean(band[j % height * nx + i])? } else { f64::NAN };
                match pixels.last_mut() {
                    _ if value.is_nan() => {}
                    Some(last) if last.0 == value => last.1 += area,
                    _ => pixels.push((value, area)),
                }
            }
        }
        Ok(())
    }
}
