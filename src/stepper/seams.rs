//! What whole-field formulas need in order to see past the seams of a split grid.

use super::Stepper;
use crate::{
    error::Result,
    field::{Field, HALO, Location, VectorField},
    grid::{Axis, MacGrid},
    link::{Seams, agreed},
    operators::site::{Metric, Site},
    real::Real,
    sweep::{Terrain, halo},
};

/// The current depth, with that of the rows beyond the seams: the state's own halo is a step old.
pub(super) struct DepthWithSeams<'a, T: Real> {
    depth: &'a Field<T>,
    /// As [`halo::pack`] lays them out; empty where there is no seam.
    beyond: [Vec<f64>; 2],
}

impl<'a, T: Real> DepthWithSeams<'a, T> {
    pub(super) fn fetch(stepper: &'a Stepper<T>) -> Self {
        let mut fetched = Self { depth: stepper.state.depth(), beyond: Default::default() };
        stepper.link.exchange(halo::message_len(stepper.grid()), &mut fetched);
        fetched
    }

    pub(super) fn at(&self, [i, j]: [isize; 2]) -> T {
        let (grid, rows) = (self.depth.grid(), self.depth.grid().local_rows());
        let (side, row) = if j < rows.start as isize {
            (0, j + HALO as isize - rows.start as isize)
        } else {
            (1, j - rows.end as isize)
        };
        let index = row * (halo::message_len(grid) / HALO) as isize + i + HALO as isize;
        let fetched = self.beyond[side].get(index as usize).filter(|_| row >= 0);
        fetched.map_or_else(|| self.depth.extended([i, j]), |&depth| T::of(depth))
    }
}

impl<T: Real> Seams for DepthWithSeams<'_, T> {
    fn pack(&self, side: usize, buffer: &mut [f64]) {
        halo::pack(self.depth.grid(), [&self.depth.plane], side, buffer);
    }

    fn meanwhile(&mut self) {}

    fn unpack(&mut self, side: usize, buffer: &[f64]) {
        self.beyond[side] = buffer.to_vec();
    }
}

/// A site that reads through functions, and knows from the terrain which faces beyond a seam are open.
#[derive(Clone, Copy)]
pub(super) struct TerrainSite<'a, T> {
    pub(super) terrain: &'a Terrain<T>,
    pub(super) index: [isize; 2],
}

impl<T> TerrainSite<'_, T> {
    fn moved(&self, [di, dj]: [isize; 2]) -> [isize; 2] {
        [self.index[0] + di, self.index[1] + dj]
    }
}

impl<'a, T: Real> Site<T> for TerrainSite<'a, T> {
    type Cells = &'a dyn Fn([isize; 2]) -> T;
    type Faces = VectorField<T>;

    fn read_cell(self, values: &Self::Cells, offset: [isize; 2]) -> T {
        values(self.moved(offset))
    }

    fn read_face(self, values: &VectorField<T>, normal: Axis, offset: [isize; 2]) -> T {
        values.planes()[normal as usize].at(self.moved(offset))
    }

    fn is_open(self, normal: Axis, offset: [isize; 2]) -> bool {
        self.terrain.step_at(normal, self.moved(offset)).is_some()
    }

    fn metric(self, axis: Axis) -> Metric<T> {
        Metric::new(self.terrain.grid.spacing(axis), self.index[axis as usize])
    }
}

/// A part's rows and those just beyond its seams, as a whole grid of their own.
pub(super) struct Slab<'a, T: Real> {
    stepper: &'a Stepper<T>,
    grid: MacGrid,
    /// The row of the split grid that is the slab's first.
    first: isize,
}

impl<'a, T: Real> Slab<'a, T> {
    pub(super) fn new(stepper: &'a Stepper<T>) -> Result<Self> {
        // The last row of the halo holds the slab's northern faces.
        let [south, north] = stepper.link.seams().map(|seam| isize::from(seam) * (HALO as isize - 1));
        let held = stepper.grid().local_rows();
        let rows = held.start as isize - south..held.end as isize + north;
        let grid = stepper.grid().slab(rows.clone(), |cell| stepper.terrain.flags.at(cell));
        Ok(Self { stepper, grid: agreed(&*stepper.link, grid)?, first: rows.start })
    }

    /// The slab's rows that the part holds.
    pub(super) fn held(&self) -> std::ops::Range<usize> {
        let held = self.stepper.grid().local_rows();
        let start = (held.start as isize - self.first) as usize;
        start..start + held.len()
    }

    pub(super) fn field<L: Location>(&self, field: &Field<T, L>) -> Result<Field<T, L>> {
        let (link, mut plane) = (&*self.stepper.link, field.plane.clone());
        halo::refresh(field.grid(), [&mut plane], link);
        agreed(link, Field::from_fn(&self.grid, |i, j| plane.at([i as isize, j as isize + self.first])))
    }

    pub(super) fn vector(&self, field: &VectorField<T>) -> Result<VectorField<T>> {
        VectorField::new(self.field(field.x())?, self.field(field.y())?)
    }
}
