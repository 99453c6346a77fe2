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
    real::{Real, max, min, minmod, select},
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
/// across the cell. It vanishes in flow without divergence, so it leaves eddies alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShockViscosity;

impl<T: Real> Viscosity<T> for ShockViscosity {
    #[inline(always)]
    fn pressure(&self, cell: ViscousStencil<T>) -> T {
        damping(cell, T::of(0.25), max(-max(cell.velocities.difference(), cell.expansion), T::zero()))
    }
}

/// −h Δu (c + |Δu|) / 2, where Δu is only the part of the velocity difference that the neighbouring
/// cells do not share. It is of second order where the flow is smooth.
#[derive(Clone, Copy, Debug, Default)]
pub struct LimitedViscosity;

impl<T: Real> Viscosity<T> for LimitedViscosity {
    #[inline(always)]
    fn pressure(&self, cell: ViscousStencil<T>) -> T {
        let jump = minmod(unresolved(&cell.velocities), cell.expansion);
        let size = damping(cell, T::of(0.5), jump.abs());
        select(jump < T::zero(), size, -size)
    }
}

/// The size of the pressure against a `jump` ≥ 0.
#[inline(always)]
fn damping<T: Real>(cell: ViscousStencil<T>, linear: T, jump: T) -> T {
    // A film that falls into a pool is fast but carries little. Without this bound the pool's
    // depth would set the pressure, and dam the film.
    let carried = T::of(2.0) * (cell.fluxes[0].abs() + cell.fluxes[1].abs());
    (linear * cell.celerity + T::of(0.5) * jump) * min(cell.depth * jump, carried)
}
