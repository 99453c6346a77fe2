//! Where the cells of one grid lie among the pixels of another.

use std::ops::Range;

use super::overlap::Quad;
use crate::io::bounds::{Bounds, spoken};
use crate::io::crs::{Crs, Surface, Transform};
use crate::io::error::{Error, ErrorKind, Result};
use crate::io::georeference::Georeference;

/// In pixels: a cell's corner this near to a pixel's edge lies on it.
const SNAP: f64 = 1e-6;

pub(in crate::io) struct Locator {
    pixels: Georeference,
    cells: Georeference,
    /// From the system of the cells to that of the pixels.
    transform: Option<Transform>,
}

impl Locator {
    pub(in crate::io) fn new(pixels: &Georeference, cells: &Georeference, transform: Option<Transform>) -> Self {
        Self { pixels: pixels.clone(), cells: cells.clone(), transform }
    }

    /// Refuses pixels that miss the cells.
    pub(in crate::io) fn check_meets(&self) -> Result<()> {
        let (pixels, cells) = (&self.pixels, &self.cells);
        if cells.crs.is_none() && pixels.crs.as_ref().is_some_and(|crs| *crs.surface() == Surface::Degrees) {
            let difference = "it is in degrees, and that grid names no coordinate system";
            return Err(other_grid(pixels, cells, difference.into(), "give it one".into()));
        }
        if self.rows_in_reach().is_empty() { Err(self.miss()) } else { Ok(()) }
    }

    /// The rows of pixels that the cells lie on.
    pub(super) fn rows_in_reach(&self) -> Range<usize> {
        let pixels = &self.pixels;
        let all = Bounds { least: [0.0; 2], greatest: [pixels.nx() as f64, pixels.ny() as f64] };
        let reach =
            Bounds::of(self.cells.lattice().map(|point| self.locate(point))).filter(|reach| reach.overlaps(&all));
        reach.map_or(0..0, |reach| reach.least[1] as usize..(reach.greatest[1].ceil() as usize).min(pixels.ny()))
    }

    /// Where a point lies among the pixels, or NaN.
    fn locate(&self, point: [f64; 2]) -> [f64; 2] {
        let moved = self.transform.as_ref().map_or(Some(point), |transform| transform.apply(point));
        let pixels = &self.pixels;
        let [mut x, y] = pixels.index_at(moved.unwrap_or([f64::NAN; 2]));
        if let Some(turn) = self.pixels_round_the_globe() {
            x = nearest_turn(x, 0.5 * pixels.nx() as f64, turn);
        }
        [x, y].map(|index| if (index - index.round()).abs() < SNAP { index.round() } else { index })
    }

    pub(in crate::io) fn pixels_round_the_globe(&self) -> Option<f64> {
        let pixels = &self.pixels;
        Some(pixels.crs.as_ref().and_then(Crs::full_turn).filter(|_| pixels.tilt.is_none())? / pixels.dx())
    }

    /// Those along the southern edge of a row of cells.
    pub(in crate::io) fn corners(&self, j: usize) -> Vec<[f64; 2]> {
        (0..=self.cells.nx()).map(|i| self.locate(self.cells.point_at([i as f64, j as f64]))).collect()
    }

    pub(in crate::io) fn quad(&self, corners: [[f64; 2]; 4]) -> Option<Quad> {
        // A cell on the seam of a map of the world must not stretch all round it.
        let turn = self.pixels_round_the_globe();
        Quad::new(corners.map(|[x, y]| [turn.map_or(x, |turn| nearest_turn(x, corners[0][0], turn)), y]))
    }

    fn miss(&self) -> Error {
        let (pixels, cells) = (&self.pixels, &self.cells);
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

/// The `reason` completes "it cannot be reprojected, since …".
pub(in crate::io) fn out_of_reach(pixels: &Georeference, cells: &Georeference, reason: &str, advice: String) -> Error {
    other_grid(
        pixels,
        cells,
        format!("{}cannot be reprojected, since {reason}", in_other_system(pixels, cells)),
        advice,
    )
}
