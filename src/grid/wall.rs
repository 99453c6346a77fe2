//! Thin walls, and the faces that stand for a line.

use std::sync::Arc;

use super::{Axis, MacGrid, WALL};
use crate::error::{Error, Expect, Place, Result};

const SEPARATES_NOTHING: Error = Error::Conflict { reason: "the line passes between no two cell centres" };

pub(crate) fn check_points(line: &[[f64; 2]]) -> Result<()> {
    for (index, point) in line.iter().enumerate() {
        for &coordinate in point {
            Expect::Finite.check_at("a coordinate of the line", coordinate, Place::Index(index))?;
        }
    }
    Ok(())
}

/// The share of the way along a straight piece at which a point lies abreast of it, and its distance from the piece.
pub(crate) fn nearest_on_segment(point: [f64; 2], from: [f64; 2], to: [f64; 2]) -> (f64, f64) {
    let [[x, y], [u, v]] = [point, to].map(|point| [point[0] - from[0], point[1] - from[1]]);
    let share = if [u, v] == [0.0; 2] { 0.0 } else { (x * u + y * v) / (u * u + v * v) };
    let along = share.clamp(0.0, 1.0);
    (share, (x - along * u).hypot(y - along * v))
}

impl MacGrid {
    /// Puts a thin wall on face (i, j) normal to `axis`.
    ///
    /// # Errors
    /// If the grid has no such face, or it lies on a side, which is a wall unless given a boundary.
    pub fn with_wall(mut self, axis: Axis, i: usize, j: usize) -> Result<Self> {
        let [along, across] = axis.orient(i, j);
        let cells = self.spacing(axis).cells();
        let inner = if self.is_periodic(axis) { 0..cells + 1 } else { 1..cells };
        if !inner.contains(&along) || across >= self.spacing(axis.other()).cells() {
            return Err(Error::Outside { place: axis.face([i, j]) });
        }
        if let Some(index) = self.index(axis.orient(along % cells, across)) {
            Arc::make_mut(&mut self.0).flags[index] |= WALL[axis as usize];
        }
        Ok(self)
    }

    /// Puts thin walls, without gaps, on the faces nearest to the line through `points`.
    ///
    /// # Errors
    /// If a point is not finite, or the line separates no two cells.
    pub fn with_wall_along(mut self, points: &[[f64; 2]]) -> Result<Self> {
        let mut faces = self.faces_crossed(points)?;
        faces.retain(|&(axis, face, _)| {
            self.is_periodic(axis) || (1..self.spacing(axis).cells()).contains(&face[axis as usize])
        });
        if faces.is_empty() {
            return Err(SEPARATES_NOTHING);
        }
        for (axis, [i, j], _) in faces {
            self = self.with_wall(axis, i, j)?;
        }
        Ok(self)
    }

    /// The faces whose two cells a polyline separates, each with +1 if its axis points to the
    /// right of the line, else −1. Beyond each side lies the mirror image of the last cell.
    pub(crate) fn faces_crossed(&self, points: &[[f64; 2]]) -> Result<Vec<(Axis, [usize; 2], f64)>> {
        check_points(points)?;
        // A line exactly through a centre could leave a gap, so it is moved by a sliver of a cell
        // in a direction that no line through two centres has.
        let sliver = |axis| 1e-6 * self.spacing(axis).widths().fold(f64::INFINITY, f64::min);
        let shift = [sliver(Axis::X), sliver(Axis::Y) / std::f64::consts::PI];
        let mut faces = Vec::new();
        for (ends, axis) in points.windows(2).flat_map(|ends| Axis::BOTH.map(|axis| (ends, axis))) {
            let [[a, a_across], [b, b_across]] =
                [ends[0], ends[1]].map(|[x, y]| axis.orient(x + shift[0], y + shift[1]));
            let (along, across) = (self.spacing(axis), self.spacing(axis.other()));
            let last = along.cells() - 1;
            let reach = along.centre(0) - along.width(0)..along.centre(last) + along.width(last as isize);
            let sign = (b_across - a_across).signum() * [1.0, -1.0][axis as usize];
            for row in across.centres_within(a_across.min(b_across), a_across.max(b_across)) {
                let crossing = a + (b - a) * (across.centre(row) - a_across) / (b_across - a_across);
                if reach.contains(&crossing) {
                    let face = along.centres_within(f64::NEG_INFINITY, crossing).end;
                    faces.push((axis, axis.orient(face, row), sign));
                }
            }
        }
        if faces.is_empty() {
            return Err(SEPARATES_NOTHING);
        }
        Ok(faces)
    }
}
