//! A look over the terrain's samples for what no ground has. Every part of a split grid finds the same.

use std::ops::Range;

use super::parts::{blocks, greatest_at};
use crate::Axis;
use crate::io::error::Result;
use crate::io::raster::RasterReader;
use crate::io::{Georeference, gap_marks};
use crate::link::{Link, Whole};

/// In metres: more than the drop from one cell to the next at any cliff.
const SHEER_DROP: f64 = 1000.0;
/// The drop over a cell's width that no mountain side has on a coarse grid.
const SHEER_SLOPE: f64 = 2.0;

/// What later checks need to know of the whole terrain.
#[derive(Clone, Copy)]
pub(super) struct Survey {
    /// The height and the index of the lowest cell that lies beside no data, or on a side.
    pub(super) lowest_on_edge: Option<(f64, usize)>,
}

/// The samples of a part's own rows, and of one more on either hand.
pub(super) struct Rows<'a> {
    pub(super) cells: &'a Georeference,
    /// The row that `values` start with.
    pub(super) first: usize,
    pub(super) own: Range<usize>,
    pub(super) values: Vec<f64>,
    /// The height in metres of a sample of 1.
    pub(super) metres: f64,
    /// In metres.
    pub(super) cell_size: f64,
}

/// What no ground has.
#[derive(Default)]
pub(super) struct Findings {
    /// The samples that mark gaps.
    marks: Vec<f64>,
    /// One for each mark, and then perhaps one of a sheer drop.
    pub(super) doubts: Vec<String>,
}

impl Findings {
    /// Whether samples from the `least` to the `greatest` could hold any.
    pub(super) fn are_possible([least, greatest]: [f64; 2], metres: f64) -> bool {
        (greatest - least) * metres.abs() > SHEER_DROP
            || least <= -gap_marks::LEAST_SURE
            || gap_marks::is_sure_mark(greatest)
    }

    /// Looks over some `rows` of a file, a block at a time, since a mean of pixels would hide their faults.
    pub(super) fn in_file(file: &mut RasterReader, rows: Range<usize>, metres: f64, cell_size: f64) -> Result<Self> {
        let (cells, mut all, mut drop) = (&file.georeference().clone(), Self::default(), None);
        // Each block is read once, and is seen with the two rows to its north.
        let mut north = Vec::new();
        for block in blocks(rows, cells.nx()) {
            let mut values = file.read_rows(block.clone())?;
            values.append(&mut north);
            values.iter_mut().for_each(|value| *value = all.mended(*value));
            north = values[..values.len().min(2 * cells.nx())].to_vec();
            let end = block.start + values.len() / cells.nx();
            let own = block.start + usize::from(block.start > 0)..end - usize::from(end < cells.ny());
            let mut found = Rows { cells, first: block.start, own, values, metres, cell_size }.mend(&Whole);
            drop = drop.or(found.doubts.split_off(found.marks.len()).pop());
            all.marks.append(&mut found.marks);
            all.doubts.append(&mut found.doubts);
        }
        all.doubts.extend(drop);
        Ok(all)
    }

    pub(super) fn has_marks(&self) -> bool {
        !self.marks.is_empty()
    }

    /// NaN for a mark.
    pub(super) fn mended(&self, sample: f64) -> f64 {
        if self.marks.iter().any(|&mark| gap_marks::is_same_mark(sample, mark)) { f64::NAN } else { sample }
    }
}

impl Rows<'_> {
    /// Turns marks of gaps that the file did not declare into no data, and tells what it has found.
    pub(super) fn mend(&mut self, link: &dyn Link) -> Findings {
        let mut found = Findings::default();
        while let Some((drop, index)) = greatest_at(link, self.steps()) {
            let sample = |value: Option<f64>| link.max(value.unwrap_or(f64::NEG_INFINITY));
            let is_own = self.own.contains(&(index / self.cells.nx()));
            let outlier = sample(is_own.then(|| self.at(index)));
            let neighbour = outlier - drop.copysign(outlier);
            let (fall, cell) = (drop * self.metres.abs(), self.cells.name_cell(index));
            let is_steep = fall > SHEER_SLOPE * self.cell_size;
            if is_steep && gap_marks::is_sure_mark(outlier) && gap_marks::stands_apart(outlier, neighbour) {
                let marked = self.values.iter_mut().filter(|value| gap_marks::is_same_mark(**value, outlier));
                marked.for_each(|value| *value = f64::NAN);
                found.marks.push(outlier);
                found.doubts.push(format!(
                    "{cell} holds {:?}, far from its neighbour, so every such cell is taken to have no data; \
                     declare that as the raster's nodata value",
                    outlier as f32
                ));
                continue;
            }
            if is_steep && fall > SHEER_DROP {
                let side = if outlier * self.metres < 0.0 { "below" } else { "above" };
                found.doubts.push(format!(
                    "{cell} lies {fall:.0} m {side} its neighbour; if its {:?} marks a gap, \
                     declare that as the raster's nodata value",
                    outlier as f32
                ));
            }
            break;
        }
        found
    }

    pub(super) fn survey(&self, link: &dyn Link, periodic: &[Axis]) -> Survey {
        let is_on_edge = |&index: &usize| {
            let mut neighbours = self.neighbours(index).into_iter().zip([Axis::X, Axis::X, Axis::Y, Axis::Y]);
            neighbours.any(|(neighbour, axis)| neighbour.map_or(!periodic.contains(&axis), f64::is_nan))
        };
        let depths = self.own_cells().filter(is_on_edge).map(|index| (-self.at(index) * self.metres, index));
        Survey { lowest_on_edge: greatest_at(link, depths).map(|(depth, index)| (-depth, index)) }
    }

    pub(super) fn into_own_heights(mut self) -> Vec<f64> {
        self.values.truncate((self.own.end - self.first) * self.cells.nx());
        self.values.drain(..(self.own.start - self.first) * self.cells.nx());
        self.values.iter_mut().for_each(|value| *value *= self.metres);
        self.values
    }

    /// For each cell, the greatest step to a neighbour that is nearer to zero than itself.
    fn steps(&self) -> impl Iterator<Item = (f64, usize)> {
        self.own_cells().map(|index| {
            let own = self.at(index);
            let nearer = self.neighbours(index).into_iter().flatten().filter(|other| other.abs() <= own.abs());
            (nearer.map(|other| (own - other).abs()).fold(0.0, f64::max), index)
        })
    }

    /// The indices, in the whole raster, of this part's cells that have data.
    fn own_cells(&self) -> impl Iterator<Item = usize> {
        (self.own.start * self.cells.nx()..self.own.end * self.cells.nx()).filter(|&index| !self.at(index).is_nan())
    }

    fn at(&self, index: usize) -> f64 {
        self.values[index - self.first * self.cells.nx()]
    }

    /// To the west, east, south and north; none beyond a side.
    fn neighbours(&self, index: usize) -> [Option<f64>; 4] {
        let (nx, ny) = (self.cells.nx(), self.cells.ny());
        let (i, j) = (index % nx, index / nx);
        [
            (i > 0).then(|| self.at(index - 1)),
            (i + 1 < nx).then(|| self.at(index + 1)),
            (j > 0).then(|| self.at(index - nx)),
            (j + 1 < ny).then(|| self.at(index + nx)),
        ]
    }
}
