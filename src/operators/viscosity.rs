//! The pressure that damps shocks and the shortest waves.

use super::{
    ViscousStencil,
    site::{FieldFlow, FieldSite, Site},
    stencil::unresolved,
};
use crate::{
    error::Result,
    field::{Field, VectorField},
    grid::Axis,
    real::{Real, least_divisor, max, minmod},
};

/// Adds to a cell's pressure along one axis. It takes energy out wherever its sign is opposite to
/// that of the velocity difference across the cell.
pub trait Viscosity<T: Real>: Send + Sync + 'static {
    /// The added pressure in one cell, along the stencil's axis.
    fn pressure(&self, cell: ViscousStencil<T>) -> T;

    /// The added pressure in every cell, along x and along y. `flux` is the mass flux per unit length.
    ///
    /// # Errors
    /// If the fields lie on different grids.
    fn apply(
        &self,
        depth: &Field<T>,
        velocity: &VectorField<T>,
        flux: &VectorField<T>,
        gravity: T,
    ) -> Result<[Field<T>; 2]> {
        let (grid, flow) = (depth.grid(), FieldFlow::checked(depth, velocity, flux)?);
        let along =
            |axis| Field::from_fn(grid, |i, j| self.pressure(FieldSite::new(grid, i, j).viscous(&flow, axis, gravity)));
        Ok([along(Axis::X)?, along(Axis::Y)?])
    }
}

/// No added pressure, as in the paper.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inviscid;

impl<T: Real> Viscosity<T> for Inviscid {
    #[inline(always)]
    fn pressure(&self, _: ViscousStencil<T>) -> T {
        // Adding −0 changes no number, so the compiler drops the addition.
        T::neg_zero()
    }
}

/// h |Δu| (c/4 + |Δu|/2) in cells that are being compressed, where Δu is the velocity difference
/// across the cell. h |Δu| is at most twice what fills the cell, so the pressure leaves eddies, and steady
/// flow over steps, alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShockViscosity;

impl<T: Real> Viscosity<T> for ShockViscosity {
    #[inline(always)]
    fn pressure(&self, cell: ViscousStencil<T>) -> T {
        damping(cell, T::of(0.25), max(-max(cell.depth * cell.velocities.difference(), most_jump(cell)), T::zero()))
    }
}

/// −h Δu (c + |Δu|) / 2, where Δu is only the part of the velocity difference that the neighbouring
/// cells do not share, and h Δu at most twice what fills or drains the cell. It is of second order where the
/// flow is smooth.
#[derive(Clone, Copy, Debug, Default)]
pub struct LimitedViscosity;

impl<T: Real> Viscosity<T> for LimitedViscosity {
    #[inline(always)]
    fn pressure(&self, cell: ViscousStencil<T>) -> T {
        -damping(cell, T::of(0.5), minmod(cell.depth * unresolved(&cell.velocities), most_jump(cell)))
    }
}

/// The bound on h Δu. Steady flow has no outflow whatever the bed, and a flux depth is at least about half of h
/// in a shock.
#[inline(always)]
fn most_jump<T: Real>(cell: ViscousStencil<T>) -> T {
    T::of(2.0) * cell.outflow
}

/// The pressure of a `jump` h Δu, with its sign.
#[inline(always)]
fn damping<T: Real>(cell: ViscousStencil<T>, linear: T, jump: T) -> T {
    (linear * cell.celerity + T::of(0.5) * jump.abs() * max(cell.depth, least_divisor()).recip()) * jump
}
