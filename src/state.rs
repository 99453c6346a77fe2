//! The water and the ground under it at one time.

use crate::{
    error::{Expect, Result},
    field::{Field, Plane, VectorField},
    grid::{Axis, MacGrid},
    real::{Real, max},
};

/// The bed z and the depth h in the cells, and the velocity on the faces.
///
/// All values are finite, no depth is negative, and no water crosses a wall.
///
/// ```
/// use shallow_water::{Field, MacGrid, State};
/// let grid = MacGrid::uniform([2, 1], 0.0..2.0, 0.0..1.0)?;
/// let lake = State::lake(Field::from_slice(&grid, &[-1.0, 2.0])?, 0.5)?;
/// assert_eq!(lake.depth().to_vec(), [1.5, 0.0]);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct State<T: Real = f64> {
    pub(crate) bed: Field<T>,
    pub(crate) water: Water<T>,
}

/// The part of a state that a step changes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Water<T: Real> {
    pub(crate) depth: Field<T>,
    pub(crate) velocity: VectorField<T>,
}

impl<T: Real> Water<T> {
    pub(crate) fn zeros(grid: &MacGrid) -> Result<Self> {
        Ok(Self { depth: Field::zeros(grid)?, velocity: VectorField::zeros(grid)? })
    }

    #[inline(always)]
    pub(crate) fn planes(&self) -> [&Plane<T>; 3] {
        [&self.depth.plane, &self.velocity.x.plane, &self.velocity.y.plane]
    }

    /// Whether `len` cells of a row, from cell (i, j) on, are dry and at rest.
    pub(crate) fn is_quiet(&self, [i, j]: [isize; 2], len: usize, dry_depth: T) -> bool {
        let [depth, u, v] = self.planes();
        let faces = [u.run([i, j], len + 1), v.run([i, j], len), v.run([i, j + 1], len)];
        depth.run([i, j], len).iter().fold(true, |all, &depth| all & (depth <= dry_depth))
            && faces.iter().all(|run| run.iter().fold(true, |all, &velocity| all & (velocity == T::zero())))
    }

    pub(crate) fn planes_mut(&mut self) -> [&mut Plane<T>; 3] {
        let [u, v] = self.velocity.planes_mut();
        [&mut self.depth.plane, u, v]
    }

    /// Stops the flow through walls and sides, and makes the two ends of a periodic axis agree.
    pub(crate) fn close_walls(&mut self) {
        let (grid, rows) = (self.depth.grid().clone(), self.depth.grid().local_rows());
        for (axis, plane) in Axis::BOTH.into_iter().zip(self.velocity.planes_mut()) {
            let [di, dj] = axis.orient(1, 0);
            for j in rows.start..rows.end + dj {
                for i in 0..grid.shape()[0] + di {
                    let face = [i as isize, j as isize];
                    match grid.wrap(face).filter(|_| grid.is_open(axis, face)) {
                        None => plane.set(face, T::zero()),
                        Some([i, j]) if rows.contains(&j) => plane.set(face, plane.at([i as isize, j as isize])),
                        Some(_) => {}
                    }
                }
            }
        }
    }
}

impl<T: Real> State<T> {
    /// Water of the given depth, at rest on `bed`.
    ///
    /// # Errors
    /// If a value is not finite, a depth is negative, or the fields lie on different grids.
    #[inline(never)]
    pub fn new(bed: Field<T>, depth: Field<T>) -> Result<Self> {
        bed.grid().check_same(depth.grid(), "the depth")?;
        bed.check("the bed", Expect::Finite)?;
        depth.check("the depth", Expect::NonNegative)?;
        Ok(Self { water: Water { velocity: VectorField::zeros(bed.grid())?, depth }, bed })
    }

    /// Water of the given depth, at rest on a bed at level zero.
    ///
    /// # Errors
    /// If a depth is negative or not finite.
    pub fn on_flat_bed(depth: Field<T>) -> Result<Self> {
        Self::new(Field::zeros(depth.grid())?, depth)
    }

    /// No water on `bed`.
    ///
    /// # Errors
    /// If the bed is not finite.
    pub fn dry(bed: Field<T>) -> Result<Self> {
        let depth = Field::zeros(bed.grid())?;
        Self::new(bed, depth)
    }

    /// Still water up to `level`, and dry ground above it.
    ///
    /// # Errors
    /// If the bed or the level is not finite.
    #[inline(never)]
    pub fn lake(bed: Field<T>, level: T) -> Result<Self> {
        Expect::Finite.check("the level", level.as_f64())?;
        let depth = Field::from_fn(bed.grid(), |i, j| max(level - bed.at([i, j]), T::zero()))?;
        Self::new(bed, depth)
    }

    /// The same water with the given velocity, set to zero on walls and sides. Along a periodic
    /// axis the last face takes the value of the first.
    ///
    /// # Errors
    /// If a value is not finite, or the velocity lies on another grid.
    pub fn with_velocity(mut self, velocity: VectorField<T>) -> Result<Self> {
        self.grid().check_same(velocity.grid(), "the velocity")?;
        velocity.x().check("the velocity", Expect::Finite)?;
        velocity.y().check("the velocity", Expect::Finite)?;
        self.water.velocity = velocity;
        self.water.close_walls();
        Ok(self)
    }

    /// The grid.
    pub fn grid(&self) -> &MacGrid {
        self.bed.grid()
    }

    /// The level of the bed, z.
    pub fn bed(&self) -> &Field<T> {
        &self.bed
    }

    /// The depth h: a cell's volume of water over its area.
    pub fn depth(&self) -> &Field<T> {
        &self.water.depth
    }

    /// The velocity normal to each face. On a side with a boundary it is that of the last step.
    pub fn velocity(&self) -> &VectorField<T> {
        &self.water.velocity
    }

    /// The level of the surface; that of the bed where dry.
    pub fn level(&self) -> Field<T> {
        let mut level = self.bed.clone();
        level.update(|cell, bed| bed + self.depth().at(cell));
        level
    }

    /// The volume of water, Σ |K| h.
    pub fn volume(&self) -> T {
        self.depth().integral()
    }
}
