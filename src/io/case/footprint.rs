//! Whether the lines and polygons of a case touch its ground, and how far off they are if not.

use std::ops::Range;

use super::document::Origin;
use crate::grid::nearest_on_segment;
use crate::io::bounds::{Bounds, spoken};
use crate::io::error::{Error, ErrorKind, Result};
use crate::io::{Georeference, Shape, Warning};
use crate::link::Link;

/// What a key has placed on the terrain, in the terrain's coordinates.
#[derive(Clone, Debug)]
pub(super) struct Footprint {
    pub(super) origin: Origin,
    pub(super) file: Option<std::path::PathBuf>,
    pub(super) shapes: Vec<Shape>,
}

/// The heights of some rows, with NaN for no data.
pub(super) struct Ground<'a> {
    pub(super) cells: &'a Georeference,
    pub(super) rows: Range<usize>,
    pub(super) heights: &'a [f64],
}

impl Ground<'_> {
    fn has(&self, [i, j]: [usize; 2]) -> bool {
        i < self.cells.nx()
            && self.rows.contains(&j)
            && !self.heights[(j - self.rows.start) * self.cells.nx() + i].is_nan()
    }

    fn holds_part_of(&self, shape: &Shape) -> bool {
        let holds = |point| {
            let index = self.cells.index_at(point);
            index.iter().all(|&index| index >= 0.0) && self.has(index.map(|index| index as usize))
        };
        shape.points().any(holds)
            || shape.cells_inside(self.cells).into_iter().any(|(j, mut columns)| columns.any(|i| self.has([i, j])))
    }

    /// The centres of the cells with data that lie beside one without.
    fn edge_centres(&self) -> impl Iterator<Item = [f64; 2]> {
        let is_inner = |[i, j]: [usize; 2]| {
            [[i + 1, j], [i, j + 1], [i.wrapping_sub(1), j], [i, j.wrapping_sub(1)]]
                .into_iter()
                .all(|cell| self.has(cell))
        };
        let cells = self.rows.clone().flat_map(|j| (0..self.cells.nx()).map(move |i| [i, j]));
        let wanted = cells.filter(move |&cell| self.has(cell) && !is_inner(cell));
        wanted.map(|cell| self.cells.point_at(cell.map(|index| index as f64 + 0.5)))
    }
}

impl Footprint {
    /// Every part of a split grid finds the same.
    pub(super) fn check(&self, ground: &Ground, link: &dyn Link) -> Result<Option<Warning>> {
        let Some(bounds) = Bounds::of(self.shapes.iter().flat_map(Shape::points)) else { return Ok(None) };
        if link.any(self.shapes.iter().any(|shape| ground.holds_part_of(shape))) {
            return Ok(None);
        }
        // No point lies on the ground, so a line that comes near it comes near its edge.
        let edge: Vec<_> = ground.edge_centres().collect();
        let around = Bounds::of(edge.iter().copied());
        let nearest = self.shapes.iter().flat_map(Shape::paths).fold(f64::INFINITY, |nearest, path| {
            let could_be_nearer = Bounds::of(path.iter().copied())
                .zip(around)
                .is_some_and(|(own, around)| own.distance(&around) < nearest);
            let sides = path.iter().zip(path.iter().skip(usize::from(path.len() > 1))).filter(|_| could_be_nearer);
            sides
                .flat_map(|(from, to)| edge.iter().map(|&centre| nearest_on_segment(centre, *from, *to).1))
                .fold(nearest, f64::min)
        });
        let (nearest, cells) = (-link.max(-nearest), ground.cells);
        // A line still follows the faces of a cell that it passes this near.
        let reach = cells.dx().hypot(cells.dy());
        if nearest <= reach || nearest.is_infinite() {
            return Ok(None);
        }
        let reason = format!(
            "it misses the ground: the nearest cell with data is {} away; it has {bounds}, and the terrain has {}",
            spoken(nearest * cells.coordinate_unit().size),
            cells.bounds()
        );
        // Such a line does nothing, but case files have always been allowed one.
        let is_line = matches!(self.shapes[..], [Shape::Line { .. }]);
        if self.file.is_none() && is_line && bounds.distance(&cells.bounds()) <= reach {
            return Ok(Some(self.origin.warning(reason)));
        }
        let error = Error::from(ErrorKind::conflict(reason));
        Err(self.origin.blame(self.file.iter().fold(error, |error, file| error.in_file(file))))
    }
}
