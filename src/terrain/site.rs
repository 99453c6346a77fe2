//! A site in whole fields that sees what the sweep sees.

use super::Terrain;
use crate::{
    field::{Field, VectorField},
    grid::Axis,
    operators::site::{Metric, Site, Surveyed},
    real::Real,
};

/// It reads the fields' halos, and knows from the terrain which faces beyond a seam are open.
#[derive(Clone, Copy)]
pub(crate) struct TerrainSite<'a, T> {
    terrain: &'a Terrain<T>,
    pub(crate) index: [isize; 2],
}

impl<'a, T> TerrainSite<'a, T> {
    pub(crate) fn new(terrain: &'a Terrain<T>, index: [isize; 2]) -> Self {
        Self { terrain, index }
    }
}

impl<T: Real> Site<T> for TerrainSite<'_, T> {
    type Cells = Field<T>;
    type Faces = VectorField<T>;

    fn read_cell(self, values: &Field<T>, offset: [isize; 2]) -> T {
        values.plane.at(self.moved(offset).index)
    }

    fn read_face(self, values: &VectorField<T>, normal: Axis, offset: [isize; 2]) -> T {
        values.planes()[normal as usize].at(self.moved(offset).index)
    }

    fn is_open(self, normal: Axis, offset: [isize; 2]) -> bool {
        self.terrain.step_at(normal, self.moved(offset).index).is_some()
    }

    fn metric(self, axis: Axis) -> Metric<T> {
        self.terrain.metric(axis, self.index[axis as usize])
    }
}

impl<T: Real> Surveyed<T> for TerrainSite<'_, T> {
    fn moved(self, [di, dj]: [isize; 2]) -> Self {
        Self { index: [self.index[0] + di, self.index[1] + dj], ..self }
    }

    fn is_level(self) -> bool {
        false
    }

    fn step_share(self, axis: Axis) -> Option<T> {
        Some(self.terrain.step_at(axis, self.index).unwrap_or_else(T::zero))
    }
}
