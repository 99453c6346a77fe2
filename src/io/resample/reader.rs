//! A raster file read on other cells than its own, a few rows at a time.

use std::collections::BTreeMap;
use std::ops::Range;

use super::overlap::Quad;
use super::rule::Resampling;
use crate::io::bounds::{Bounds, spoken};
use crate::io::crs::{Crs, Surface, Transform};
use crate::io::error::{Error, ErrorKind, Result, WARP_OPTIONS};
use crate::io::georeference::Georeference;
use crate::io::raster::RasterReader;

/// About how many pixels are read at once.
const BAND_PIXELS: usize = 1 << 18;
/// In pixels: a cell's corner this near to a pixel's edge lies on it.
const SNAP: f64 = 1e-6;

/// A cell's value depends on no other cell, so every split of the rows gives the same bits.
pub(in crate::io) struct Resampler {
    reader: RasterReader,
    cells: Georeference,
    is_same_grid: bool,
    /// From the system of the cells to that of the pixels.
    transform: Option<Transform>,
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
            other_grid(
                pixels,
                cells,
                format!("{}cannot be reprojected, since {reason}", in_other_system(pixels, cells)),
                advice,
            )
        })?;
        let is_same_grid = transform.is_none() && pixels.check_same_grid(cells).is_ok();
        if !is_same_grid
            && cells.crs.is_none()
            && pixels.crs.as_ref().is_some_and(|crs| *crs.surface() == Surface::Degrees)
        {
            let difference = "it is in degrees, and that grid names no coordinate system";
            return Err(other_grid(pixels, cells, difference.into(), "give it one".into()));
        }
        let resampler = Self { reader, cells: cells.clone(), is_same_grid, transform, bands: BTreeMap::new(), doubt };
        match is_same_grid || !resampler.rows_in_reach().is_empty() {
            true => Ok(resampler),
            false => Err(resampler.miss()),
        }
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
        let pixels = self.reader.georeference();
        let all = Bounds { least: [0.0; 2], greatest: [pixels.nx() as f64, pixels.ny() as f64] };
        let reach =
            Bounds::of(self.cells.lattice().map(|point| self.locate(point))).filter(|reach| reach.overlaps(&all));
        reach.map_or(0..0, |reach| reach.least[1] as usize..(reach.greatest[1].ceil() as usize).min(pixels.ny()))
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
        let mut north = self.corners(rows.end);
        // Files are read fastest from the north.
        for (j, row) in rows.clone().zip(values.chunks_mut(nx)).rev() {
            let south = self.corners(j);
            let quads: Vec<_> = (0..nx).map(|i| self.quad([south[i], south[i + 1], north[i + 1], north[i]])).collect();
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

    /// Where a point lies among the pixels, or NaN.
    fn locate(&self, point: [f64; 2]) -> [f64; 2] {
        let moved = self.transform.as_ref().map_or(Some(point), |transform| transform.apply(point));
        let pixels = self.reader.georeference();
        let [mut x, y] = pixels.index_at(moved.unwrap_or([f64::NAN; 2]));
        if let Some(turn) = self.pixels_round_the_globe() {
            x = nearest_turn(x, 0.5 * pixels.nx() as f64, turn);
        }
        [x, y].map(|index| if (index - index.round()).abs() < SNAP { index.round() } else { index })
    }

    fn pixels_round_the_globe(&self) -> Option<f64> {
        let pixels = self.reader.georeference();
        Some(pixels.crs.as_ref().and_then(Crs::full_turn).filter(|_| pixels.tilt.is_none())? / pixels.dx())
    }

    /// Those along the southern edge of a row of cells.
    fn corners(&self, j: usize) -> Vec<[f64; 2]> {
        (0..=self.cells.nx()).map(|i| self.locate(self.cells.point_at([i as f64, j as f64]))).collect()
    }

    fn quad(&self, corners: [[f64; 2]; 4]) -> Option<Quad> {
        // A cell on the seam of a map of the world must not stretch all round it.
        let turn = self.pixels_round_the_globe();
        Quad::new(corners.map(|[x, y]| [turn.map_or(x, |turn| nearest_turn(x, corners[0][0], turn)), y]))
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

    fn miss(&self) -> Error {
        let (pixels, cells) = (self.reader.georeference(), &self.cells);
        let system = if self.transform.is_some() { in_other_system(pixels, cells) } else { "it ".into() };
        let place = match pixels.bounds_in(cells) {
            Some(own) => {
                let metres = own.distance(&cells.bounds()) * cells.coordinate_unit().size;
                format!("lies {} away, with {own}, where that grid has {}", spoken(metres), cells.bounds())
            }
            None => "lies beyond the reach of that system".into(),
        };
        other_grid(pixels, cells, system + &place, "check its place and its coordinate system".into())
    }
}

/// `x` moved by whole turns to lie nearest to `middle`.
fn nearest_turn(x: f64, middle: f64, turn: f64) -> f64 {
    x - ((x - middle) / turn).round() * turn
}

/// The start of a sentence.
fn in_other_system(pixels: &Georeference, cells: &Georeference) -> String {
    let [own, theirs] = [pixels, cells].map(|grid| grid.crs.as_ref().map_or(String::new(), Crs::name));
    format!("it is in {own}, not {theirs}, and ")
}

fn other_grid(pixels: &Georeference, cells: &Georeference, difference: String, advice: String) -> Error {
    pixels.error(ErrorKind::OtherGrid { other: cells.name(), difference, advice })
}
