//! What can be read off a stepper.

use super::front::Stepper;
use crate::{
    error::Result,
    field::VectorField,
    process::ledger::{Account, Budget},
    real::Real,
    step::{Envelopes, Reading, StepLimits},
};

impl<T: Real> Stepper<T> {
    /// The water in the cell that holds (x, y).
    ///
    /// # Errors
    /// If the point is outside the grid or in a solid cell.
    #[inline(never)]
    pub fn reading(&self, x: f64, y: f64) -> Result<Reading<T>> {
        self.run().reading(x, y)
    }

    /// The scheme's mass flux per unit length, h_σ u, on every face. On a boundary it is the mean of the
    /// last step.
    ///
    /// # Errors
    /// If the result does not fit in memory.
    #[inline(never)]
    pub fn mass_flux(&self) -> Result<VectorField<T>> {
        self.run().mass_flux()
    }

    /// The velocity (u, v) of a cell: its discharge per unit width, the mean of the
    /// [`mass_flux`](Self::mass_flux) through opposite faces, over its depth. Gauges and envelopes report this.
    ///
    /// Each component is at most the greater speed on those faces, which matters where a front enters a film.
    /// It is zero in a dry or solid cell, and none outside the grid or in a row held by another process.
    #[inline(never)]
    pub fn cell_velocity(&self, i: usize, j: usize) -> Option<[T; 2]> {
        self.run().cell_velocity(i, j)
    }

    /// The paper's two CFL limits and the wave limit, for the current state.
    ///
    /// # Errors
    /// If the working space does not fit in memory.
    #[inline(never)]
    pub fn step_limits(&self) -> Result<StepLimits> {
        self.run().step_limits()
    }

    /// Starts, or starts again, to keep [`Envelopes`] at every step. Speed counts where the water is
    /// deeper than `speed_depth`, and water has arrived once it is deeper than `arrival_depth`.
    ///
    /// # Errors
    /// If a depth is negative or not finite, or the envelopes do not fit in memory.
    #[inline(never)]
    pub fn track_envelopes(&mut self, speed_depth: f64, arrival_depth: f64) -> Result<()> {
        self.run_mut().track_envelopes(speed_depth, arrival_depth)
    }

    /// The envelopes, if they are being [tracked](Self::track_envelopes).
    #[inline(never)]
    pub fn envelopes(&self) -> Option<Envelopes<'_, T>> {
        self.run().envelopes()
    }

    /// The volume budget. It sums over the grid, so it costs more than a step.
    #[inline(never)]
    pub fn budget(&self) -> Budget {
        self.run().progress.ledger.budget(self.run().volume())
    }

    /// One account of the [`budget`](Self::budget), without the sum over the grid.
    pub fn account(&self, name: &str) -> Option<Account> {
        self.run().progress.ledger.account(name)
    }
}
