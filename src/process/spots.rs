//! Single cells and faces at which a process acts, and how the sweep finds them.

use super::hooks::Setting;
use crate::{
    field::HALO,
    grid::{Axis, MacGrid},
    operators::site::Site,
    real::Real,
    rows::Row,
    scheme::Frame,
    state::Water,
    terrain::TerrainSite,
};

/// The shifts along `axis` that take a cell to itself, and to its periodic images within reach of the halo.
pub(super) fn images(grid: &MacGrid, axis: Axis) -> impl Iterator<Item = isize> + use<> {
    let (cells, reach) = (grid.shape()[axis as usize] as isize, HALO as isize * isize::from(grid.is_periodic(axis)));
    (-reach..=reach).map(move |image| image * cells).filter(move |shift| shift.abs() < cells + HALO as isize)
}

/// The row, column and number of some cells or faces and of their images, in that order.
#[derive(Default)]
pub(super) struct Spots(Vec<(isize, isize, usize)>);

impl Spots {
    pub(super) fn new(grid: &MacGrid, numbered: impl Iterator<Item = (usize, [isize; 2])>) -> Self {
        let mut spots = Vec::new();
        for (number, [i, j]) in numbered {
            for dj in images(grid, Axis::Y) {
                spots.extend(images(grid, Axis::X).map(|di| (j + dj, i + di, number)));
            }
        }
        spots.sort_unstable();
        Self(spots)
    }

    /// The column and number of each in row `j`.
    pub(super) fn in_row(&self, j: isize) -> impl Iterator<Item = (isize, usize)> {
        let from_row = self.0[self.0.partition_point(|spot| spot.0 < j)..].iter();
        from_row.take_while(move |spot| spot.0 == j).map(|spot| (spot.1, spot.2))
    }

    /// Replaces the value of each in `row`, which is row `j`, by `new(number, value)`.
    pub(super) fn update<T: Real>(
        &self,
        frame: &Frame<'_, T>,
        j: isize,
        row: &mut Row<T>,
        new: impl Fn(usize, T) -> T,
    ) {
        for (i, number) in self.in_row(j) {
            frame.indices_of(i..i + 1).for_each(|(index, _)| row[index] = new(number, row[index]));
        }
    }
}

/// The depth in the scheme's mass flux through a face, unless that is closed. It reads the depth's halo.
pub(crate) fn flux_depth<T: Real>(on: Setting<'_, T>, water: &Water<T>, axis: Axis, face: [isize; 2]) -> Option<T> {
    let (site, step_share) = (TerrainSite::new(on.terrain, face), on.terrain.step_at(axis, face)?);
    let depth = site.face(&water.depth, axis, site.read_face(&water.velocity, axis, [0, 0]));
    Some(on.scheme.parts.face_depth(depth, site.pair(on.bed, axis), step_share, T::of(on.scheme.gravity())))
}
