//! The share that each pixel has in each cell. It is found once, and serves every frame.

use std::ops::Range;

use crate::MacGrid;
use crate::error::reserve;
use crate::io::error::{ErrorKind, Result};
use crate::io::georeference::Georeference;
use crate::io::resample::Locator;

/// A cell that pixels cover this much of is covered: coordinates in single precision are not exact.
const COVERED: f64 = 0.99;

/// A cell's shares depend on no other cell, so every split of the rows gives the same bits.
pub(super) struct Weights {
    /// The columns and rows of pixels around those that count.
    pub(super) window: [Range<usize>; 2],
    /// Whether each pixel of the window lies on some ground.
    pub(super) counts: Vec<bool>,
    /// A pixel of the window and its share, cell after cell.
    shares: Vec<(usize, f64)>,
    /// Where the shares of each cell end.
    ends: Vec<usize>,
}

impl Weights {
    /// For the fluid cells in the rows that `grid` holds. One beyond the pixels is an error, unless it `may_be_dry`.
    pub(super) fn new(
        locator: &Locator,
        [pixels, cells]: [&Georeference; 2],
        grid: &MacGrid,
        may_be_dry: bool,
    ) -> Result<Self> {
        let (rows, nx, width) = (grid.local_rows(), cells.nx(), pixels.nx());
        let (mut shares, mut ends, mut own) = (Vec::new(), Vec::new(), Vec::new());
        let beyond_memory = |_| ErrorKind::beyond_memory("the grid of rain".into());
        reserve(&mut ends, rows.len() * nx).map_err(beyond_memory)?;
        // A cell on the seam of a grid of the whole world has pixels at both of its ends.
        let is_global = locator.pixels_round_the_globe().is_some_and(|turn| (turn - width as f64).abs() < 0.5);
        let shifts = if is_global { vec![0.0, width as f64, -(width as f64)] } else { vec![0.0] };
        let mut south = locator.corners(rows.start);
        for j in rows {
            let north = locator.corners(j + 1);
            for i in 0..nx {
                if grid.is_fluid(i, j) {
                    let quad = locator.quad([south[i], south[i + 1], north[i + 1], north[i]]);
                    for quad in shifts.iter().filter_map(|&shift| quad.as_ref()?.shifted(shift)) {
                        let reach = quad.reach(1, pixels.ny()).flat_map(|y| quad.reach(0, width).map(move |x| [x, y]));
                        own.extend(reach.map(|[x, y]| (y * width + x, quad.overlap([x, y]) / quad.area())));
                    }
                    own.retain(|(_, share)| *share > 0.0);
                    let covered: f64 = own.iter().map(|(_, share)| share).sum();
                    if covered >= COVERED {
                        own.iter_mut().for_each(|(_, share)| *share /= covered);
                    } else if !may_be_dry {
                        let cell = cells.name_cell(j * nx + i);
                        let reason =
                            format!("it does not cover the terrain's {cell}; gaps = \"zero\" leaves such ground dry");
                        return Err(pixels.error(ErrorKind::conflict(reason)));
                    }
                    shares.try_reserve(own.len()).map_err(beyond_memory)?;
                    shares.append(&mut own);
                }
                ends.push(shares.len());
            }
            south = north;
        }
        let span = |place: &dyn Fn(usize) -> usize| {
            let places = || shares.iter().map(|(pixel, _)| place(*pixel));
            places().min().unwrap_or(0)..places().max().map_or(0, |last| last + 1)
        };
        let window = [span(&|pixel| pixel % width), span(&|pixel| pixel / width)];
        let mut counts = Vec::new();
        reserve(&mut counts, window[0].len() * window[1].len()).map_err(beyond_memory)?;
        counts.resize(window[0].len() * window[1].len(), false);
        for (pixel, _) in &mut shares {
            *pixel = (*pixel / width - window[1].start) * window[0].len() + *pixel % width - window[0].start;
            counts[*pixel] = true;
        }
        Ok(Self { window, counts, shares, ends })
    }

    /// The mean in each cell of some `values` of the window.
    pub(super) fn apply(&self, values: &[f64], means: &mut [f64]) {
        let mut start = 0;
        for (mean, &end) in means.iter_mut().zip(&self.ends) {
            *mean = self.shares[start..end].iter().fold(0.0, |sum, &(pixel, share)| sum + share * values[pixel]);
            start = end;
        }
    }

    /// The middle of a pixel of the window, in pixels from the corner of the whole grid.
    pub(super) fn middle(&self, pixel: usize) -> [f64; 2] {
        let [columns, rows] = &self.window;
        [columns.start + pixel % columns.len(), rows.start + pixel / columns.len()].map(|index| index as f64 + 0.5)
    }
}
