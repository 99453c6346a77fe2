//! Substances that the water carries: ∂(h c)/∂t + div(q c) = div(κ h ∇c) − k h c + what enters.
//!
//! They follow a step once it has been accepted, through the very fluxes that moved the water.

mod advection;
mod carried;
mod diffusion;
mod space;

pub(crate) use carried::Carried;
pub use carried::{Tracer, TracerBudget};
pub(crate) use space::Moved;
use space::Space;

use super::{
    hooks::{Attempt, Process, Setting},
    ledger::Ledger,
    series::Series,
};
use crate::{error::Result, real::Real};

pub(crate) struct Tracers<T: Real> {
    pub(crate) all: Vec<Carried<T>>,
    space: Space<T>,
}

impl<T: Real> Tracers<T> {
    pub(crate) fn new(on: Setting<'_, T>) -> Result<Self> {
        Ok(Self { all: Vec::new(), space: Space::new(on)? })
    }

    /// Opens the accounts that are new in the water's `ledger`, so that all have the same indices.
    pub(crate) fn fit(&mut self, ledger: &Ledger) {
        for Carried { ledger: own, .. } in &mut self.all {
            for entry in ledger.entries.iter().skip(own.entries.len()) {
                own.open(&entry.name, entry.kind);
            }
        }
        self.space.exchanges.resize(ledger.entries.len(), (T::zero(), [0.0; 3]));
    }

    /// With two stages, half of the diffusion and decay comes first: Strang's splitting, which is of second order.
    pub(crate) fn follow(&mut self, attempt: &Attempt<'_, T>, moved: &Moved<'_, T>) {
        let (Self { all, space }, [start, _, end]) = (self, moved.depths);
        let first = if attempt.on.scheme.two_stages { 0.5 * attempt.interval.length } else { 0.0 };
        for tracer in all {
            diffusion::spread_and_decay(tracer, space, attempt, start, first);
            advection::advect(tracer, space, attempt, moved);
            diffusion::spread_and_decay(tracer, space, attempt, end, attempt.interval.length - first);
        }
    }
}

impl<T: Real> Process<T> for Tracers<T> {
    fn series(&self, _: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        self.all.iter().for_each(|tracer| tracer.inflows.iter().for_each(|(_, series)| show(&tracer.name, series)));
    }

    fn longest_step(&self) -> f64 {
        let steps = self.all.iter().map(|tracer| diffusion::longest_step(tracer, &self.space));
        steps.fold(f64::INFINITY, f64::min)
    }
}
