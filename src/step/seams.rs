//! What whole-field formulas need in order to see past the seams of a split grid.

use crate::{
    error::Result,
    field::{Field, HALO, Location, VectorField},
    grid::MacGrid,
    link::{Link, agreed},
    real::Real,
    rows::halo,
    terrain::Terrain,
};

/// A part's rows and those just beyond its seams, as a whole grid of their own.
pub(super) struct Slab<'a, T: Real> {
    terrain: &'a Terrain<T>,
    link: &'a dyn Link,
    grid: MacGrid,
    /// The row of the split grid that is the slab's first.
    first: isize,
}

impl<'a, T: Real> Slab<'a, T> {
    pub(super) fn new(terrain: &'a Terrain<T>, link: &'a dyn Link) -> Result<Self> {
        // The last row of the halo holds the slab's northern faces.
        let [south, north] = link.seams().map(|seam| isize::from(seam) * (HALO as isize - 1));
        let held = terrain.grid.local_rows();
        let rows = held.start as isize - south..held.end as isize + north;
        let grid = terrain.grid.slab(rows.clone(), |cell| terrain.flags.at(cell));
        Ok(Self { terrain, link, grid: agreed(link, grid)?, first: rows.start })
    }

    /// The slab's rows that the part holds.
    pub(super) fn held(&self) -> std::ops::Range<usize> {
        let held = self.terrain.grid.local_rows();
        let start = (held.start as isize - self.first) as usize;
        start..start + held.len()
    }

    pub(super) fn field<L: Location>(&self, field: &Field<T, L>) -> Result<Field<T, L>> {
        let (link, mut plane) = (self.link, field.plane.clone());
        halo::refresh(field.grid(), [&mut plane], link);
        agreed(link, Field::from_fn(&self.grid, |i, j| plane.at([i as isize, j as isize + self.first])))
    }

    pub(super) fn vector(&self, field: &VectorField<T>) -> Result<VectorField<T>> {
        VectorField::new(self.field(field.x())?, self.field(field.y())?)
    }
}
