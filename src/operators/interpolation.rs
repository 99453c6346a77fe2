//! From cells to faces.

use super::{
    FaceStencil,
    site::{FieldSite, Site},
};
use crate::{
    error::Result,
    field::{Field, VectorField},
    real::{Real, least_divisor, max, mean, min, select},
};

/// Gives a cell quantity a value on a face. A scheme has three: the depth in the mass flux, the
/// depth in the bed term, and the depth of the dual cell.
///
/// ```
/// use shallow_water::{Field, MacGrid, VectorField, operators::{Interpolation, Upwind}};
/// let grid = MacGrid::uniform([2, 1], 0.0..2.0, 0.0..1.0)?;
/// let depth = Field::from_slice(&grid, &[3.0, 5.0])?;
/// let westward = VectorField::sample(&grid, |_, _| [-1.0, 0.0])?;
/// assert_eq!(Upwind.apply(&depth, &westward)?.x().to_vec(), [3.0, 5.0, 5.0]);
/// # Ok::<(), shallow_water::Error>(())
/// ```
pub trait Interpolation<T: Real>: Send + Sync + 'static {
    /// The value on one face.
    fn interpolate(&self, face: FaceStencil<T>) -> T;

    /// The value on every face. One with a single fluid cell takes that cell's value.
    ///
    /// # Errors
    /// If `velocity` lies on another grid.
    fn apply(&self, values: &Field<T>, velocity: &VectorField<T>) -> Result<VectorField<T>> {
        let grid = values.grid();
        grid.check_same(velocity.grid(), "the velocity")?;
        VectorField::from_fn(grid, |axis, i, j| {
            let site = FieldSite::new(grid, i, j);
            let face = site.face(values, axis, site.read_face(velocity, axis, [0, 0]));
            match (site.moved(axis.orient(-1, 0)).is_fluid(), site.is_fluid()) {
                (true, true) => self.interpolate(face),
                (true, false) => face.values.behind,
                (false, _) => face.values.ahead,
            }
        })
    }
}

/// The value of the cell that the flow comes from: the paper's depth in the mass flux.
#[derive(Clone, Copy, Debug, Default)]
pub struct Upwind;

impl<T: Real> Interpolation<T> for Upwind {
    #[inline(always)]
    fn interpolate(&self, face: FaceStencil<T>) -> T {
        face.values.upwind(face.velocity)
    }
}

/// The upwind value with a limited slope: second order where the field is smooth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Muscl;

impl<T: Real> Interpolation<T> for Muscl {
    #[inline(always)]
    fn interpolate(&self, face: FaceStencil<T>) -> T {
        face.values.limited(face.velocity)
    }
}

/// ½ (h_K + h_L): the paper's depth in the bed term, which keeps a lake at rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Centred;

impl<T: Real> Interpolation<T> for Centred {
    #[inline(always)]
    fn interpolate(&self, face: FaceStencil<T>) -> T {
        mean(face.values.behind, face.values.ahead)
    }
}

/// The mean over the dual cell: the paper's dual depth, which gives the dual mass balance.
#[derive(Clone, Copy, Debug, Default)]
pub struct AreaWeighted;

impl<T: Real> Interpolation<T> for AreaWeighted {
    #[inline(always)]
    fn interpolate(&self, face: FaceStencil<T>) -> T {
        face.shares.mean([face.values.behind, face.values.ahead])
    }
}

/// A cell's velocity along one axis: its discharge over its depth, from the `fluxes` through its two faces.
///
/// The mean of the faces' `velocities` would give a pond the speed of the sheet that falls into it. They only
/// bound the result, which a front that pours into a film would else make boundless.
#[inline(always)]
pub(crate) fn cell_velocity<T: Real>(depth: T, fluxes: [T; 2], velocities: [T; 2]) -> T {
    let fastest = max(velocities[0].abs(), velocities[1].abs());
    let velocity = mean(fluxes[0], fluxes[1]) / max(depth, least_divisor());
    select(depth > T::zero(), max(min(velocity, fastest), -fastest), T::zero())
}
