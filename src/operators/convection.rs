//! The transport of momentum on the dual meshes.

use super::{
    Divergence, DualFaceStencil, Line, MacDivergence,
    site::{FieldFlow, FieldSite, Site},
};
use crate::{
    error::Result,
    field::{Field, VectorField},
    grid::{Axis, Side},
    real::Real,
};

/// Carries each velocity component through the faces of its dual cells. The momentum flux through
/// a dual face is [`mass_flux`](Self::mass_flux) times [`velocity`](Self::velocity).
///
/// In the whole-field calls, `flux` is the mass flux per unit length on the primal faces.
pub trait Convection<T: Real>: Send + Sync + 'static {
    /// The velocity that crosses a dual face, from the velocities on either side of it.
    fn velocity(&self, velocities: Line<T>, mass_flux: T) -> T;

    /// The mass flux per unit length through a dual face. The provided one is the paper's, with which
    /// the dual cells conserve mass.
    #[inline(always)]
    fn mass_flux(&self, face: DualFaceStencil<T>) -> T {
        face.shares.mean(face.fluxes)
    }

    /// The mass flux and the velocity on every dual face.
    ///
    /// # Errors
    /// If the fields lie on different grids.
    fn dual_fluxes(&self, depth: &Field<T>, velocity: &VectorField<T>, flux: &VectorField<T>) -> Result<DualFluxes<T>> {
        let (grid, flow) = (depth.grid(), FieldFlow::checked(depth, velocity, flux)?);
        let on_side = |side: Side| {
            let crossing = |axis, i, j| crossing(self, FieldSite::new(grid, i, j), &flow, axis, side);
            let outward = VectorField::from_fn(grid, |axis, i, j| {
                let [along, across] = axis.orient(i as isize, j as isize);
                let length = if side.axis() == axis {
                    grid.spacing(axis.other()).width(across)
                } else {
                    grid.spacing(axis).distance(along)
                };
                crossing(axis, i, j)[0] * T::of(if side.is_high() { length } else { -length })
            })?;
            Ok([outward, VectorField::from_fn(grid, |axis, i, j| crossing(axis, i, j)[1])?])
        };
        Ok(DualFluxes([on_side(Side::West)?, on_side(Side::East)?, on_side(Side::South)?, on_side(Side::North)?]))
    }

    /// div(h u ⊗ u) on every interior face, and zero on walls.
    ///
    /// # Errors
    /// If the fields lie on different grids.
    fn apply(&self, depth: &Field<T>, velocity: &VectorField<T>, flux: &VectorField<T>) -> Result<VectorField<T>> {
        let flow = FieldFlow::checked(depth, velocity, flux)?;
        VectorField::from_fn(depth.grid(), |axis, i, j| {
            let site = FieldSite::new(depth.grid(), i, j);
            let [west, east, south, north] = Side::ALL.map(|side| {
                let [mass, velocity] = crossing(self, site, &flow, axis, side);
                mass * velocity
            });
            let [along, across] = axis.orient([west, east], [south, north]);
            if site.is_interior(axis) {
                MacDivergence.divergence(site.dual_cell(axis, along, across))
            } else {
                T::zero()
            }
        })
    }
}

/// The mass flux per unit length and the velocity on one side of the dual cell of a face.
fn crossing<T: Real>(
    convection: &(impl Convection<T> + ?Sized),
    site: FieldSite<'_>,
    flow: &FieldFlow<'_, T>,
    axis: Axis,
    side: Side,
) -> [T; 2] {
    let high = isize::from(side.is_high());
    let (face, velocities) = if side.axis() == axis {
        let cell = site.moved(axis.orient(high - 1, 0));
        if !cell.is_fluid() {
            // The dual cell is half a cell, and ends on the primal face itself.
            return [flow.flux, flow.velocity].map(|values| site.read_face(values, axis, [0, 0]));
        }
        cell.centre(flow, axis)
    } else {
        site.moved(axis.orient(0, high)).corner(flow, axis)
    };
    let mass = convection.mass_flux(face);
    [mass, convection.velocity(velocities, mass)]
}

/// What crosses each side of each dual cell, as fields on the dual cells' own faces σ.
#[derive(Clone, Debug)]
pub struct DualFluxes<T: Real = f64>([[VectorField<T>; 2]; 4]);

impl<T: Real> DualFluxes<T> {
    /// F_{σ,ε}: the volume per second that leaves each dual cell by `side`.
    pub fn outward(&self, side: Side) -> &VectorField<T> {
        &self.0[side as usize][0]
    }

    /// u_ε: the velocity that it carries.
    pub fn velocity(&self, side: Side) -> &VectorField<T> {
        &self.0[side as usize][1]
    }
}

/// The paper's convection: the velocity of the dual cell that the mass comes from.
#[derive(Clone, Copy, Debug, Default)]
pub struct UpwindConvection;

impl<T: Real> Convection<T> for UpwindConvection {
    #[inline(always)]
    fn velocity(&self, velocities: Line<T>, mass_flux: T) -> T {
        velocities.upwind(mass_flux)
    }
}

/// The upwind velocity with a limited slope: second order where the flow is smooth.
#[derive(Clone, Copy, Debug, Default)]
pub struct MusclConvection;

impl<T: Real> Convection<T> for MusclConvection {
    #[inline(always)]
    fn velocity(&self, velocities: Line<T>, mass_flux: T) -> T {
        velocities.limited(mass_flux)
    }
}
