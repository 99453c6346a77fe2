//! What can be read off the current state with the scheme's help.

use std::ops::Range;

use super::{parts::Simulation, seams::Slab};
use crate::{
    error::Result,
    field::{Field, VectorField},
    grid::{Axis, Side},
    link::{agreed, integrate, share},
    operators::{interpolation::cell_velocity, site::Site},
    process::spots::flux_depth,
    real::Real,
    terrain::TerrainSite,
};

/// The longest steps that three conditions allow from a state; infinite where one sets no limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepLimits {
    /// The paper's first CFL condition, δt ≤ |K| / Σ |σ| |u|, under which its depths stay positive.
    pub positivity: f64,
    /// The paper's second, δt ≤ |D| h′_D / Σ F⁻, under which its kinetic residual is not negative.
    pub kinetic: f64,
    /// The limit of gravity waves on still water, δt c √(1/δx² + 1/δy²) ≤ 1, which the paper omits.
    pub wave: f64,
}

/// The water in one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading<T = f64> {
    /// The depth.
    pub depth: T,
    /// The level of the surface; that of the bed if dry.
    pub level: T,
    /// The cell's [velocity](crate::Stepper::cell_velocity) (u, v): its discharge over its depth.
    pub velocity: [T; 2],
}

impl<T: Real> Simulation<T> {
    pub(crate) fn reading(&self, x: f64, y: f64) -> Result<Reading<T>> {
        let [i, j] = agreed(self.link(), self.grid().locate(x, y))?;
        let held = self.progress.state.depth().get(i, j).zip(self.cell_velocity(i, j));
        let mut values =
            held.map_or([T::zero(); 4], |(depth, [u, v])| [depth, depth + self.progress.state.bed.at([i, j]), u, v]);
        share(self.link(), &mut values, &mut Vec::new());
        Ok(Reading { depth: values[0], level: values[1], velocity: [values[2], values[3]] })
    }

    pub(crate) fn mass_flux(&self) -> Result<VectorField<T>> {
        agreed(self.link(), VectorField::from_fn(self.grid(), |axis, i, j| self.mass_flux_at(axis, [i, j])))
    }

    pub(crate) fn cell_velocity(&self, i: usize, j: usize) -> Option<[T; 2]> {
        let (depth, site) =
            (self.progress.state.depth().get(i, j)?, TerrainSite::new(&self.model.terrain, [i as isize, j as isize]));
        Some(Axis::BOTH.map(|axis| {
            let ([di, dj], velocities) = (axis.orient(1, 0), site.opposite(self.progress.state.velocity(), axis));
            if velocities == [T::zero(); 2] {
                return T::zero();
            }
            cell_velocity(depth, [[i, j], [i + di, j + dj]].map(|face| self.mass_flux_at(axis, face)), velocities)
        }))
    }

    /// The volume of water on the whole grid.
    pub(crate) fn volume(&self) -> f64 {
        integrate(self.link(), self.grid(), |cell| self.state().depth().at(cell).as_f64())
    }

    /// The mass flux on any held face.
    pub(crate) fn mass_flux_at(&self, axis: Axis, [i, j]: [usize; 2]) -> T {
        let site = TerrainSite::new(&self.model.terrain, [i as isize, j as isize]);
        let Some(depth) = flux_depth(self.model.on(self.state().bed()), &self.state().water, axis, site.index) else {
            let boundaries = self.processes.boundaries.as_ref();
            return boundaries.map_or_else(T::zero, |boundaries| boundaries.last_flux(axis, site.index));
        };
        depth * site.read_face(self.state().velocity(), axis, [0, 0])
    }

    pub(crate) fn step_limits(&self) -> Result<StepLimits> {
        let (grid, depth, velocity) = (self.grid(), self.progress.state.depth(), self.progress.state.velocity());
        let (mut positivity, mut wave, limits) = (0.0f64, 0.0f64, self.model.scheme.limits(self.grid()));
        for [i, j] in grid.fluid_cells() {
            let cell = TerrainSite::new(&self.model.terrain, [i as isize, j as isize]).cell(velocity);
            let through = |[low, high]: [T; 2], inverse_width: T| ((low.abs() + high.abs()) * inverse_width).as_f64();
            positivity =
                positivity.max(through(cell.x, cell.inverse_width[0]) + through(cell.y, cell.inverse_width[1]));
            wave = wave.max(limits.squared_wave_rate(depth.at([i, j]), cell.inverse_width).as_f64().sqrt());
        }
        let flux = self.mass_flux()?;
        let kinetic = if self.link().is_split() {
            let slab = Slab::new(&self.model.terrain, self.link())?;
            self.kinetic_rate(&slab.field(depth)?, &slab.vector(velocity)?, &slab.vector(&flux)?, slab.held())
        } else {
            self.kinetic_rate(depth, velocity, &flux, grid.local_rows())
        };
        let kinetic = agreed(self.link(), kinetic)?;
        let [positivity, kinetic, wave] = [positivity, kinetic, wave].map(|rate| self.link().max(rate).recip());
        Ok(StepLimits { positivity, kinetic, wave })
    }

    /// One over the kinetic limit of the faces in `rows`.
    fn kinetic_rate(
        &self,
        depth: &Field<T>,
        velocity: &VectorField<T>,
        flux: &VectorField<T>,
        rows: Range<usize>,
    ) -> Result<f64> {
        let (grid, parts, mut kinetic) = (depth.grid(), &self.model.scheme.parts, 0.0f64);
        // By the dual mass balance, the second condition is δt Σ F⁺ ≤ |D| h_D.
        let (fluxes, dual_depth) =
            (parts.convection().dual_fluxes(depth, velocity, flux)?, parts.dual_depth().apply(depth, velocity)?);
        for axis in Axis::BOTH {
            for [i, j] in grid.dual(axis).cells().filter(|&[i, j]| rows.contains(&j) && grid.is_interior(axis, i, j)) {
                let at = |field: &VectorField<T>| field.get(axis, i, j).map_or(0.0, T::as_f64);
                let leaving: f64 = Side::ALL.map(|side| at(fluxes.outward(side)).max(0.0)).iter().sum();
                let [along, across] = axis.orient(i as isize, j as isize);
                let area = grid.spacing(axis).distance(along) * grid.spacing(axis.other()).width(across);
                kinetic = kinetic.max(leaving / (area * at(&dual_depth)));
            }
        }
        Ok(kinetic)
    }
}
