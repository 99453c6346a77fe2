//! The stress of the wind.

use super::{
    hooks::{Attempt, Force, Kicks, Process},
    ledger::Ledger,
    series::Series,
};
use crate::{
    error::{Expect, Result},
    real::{Real, max},
    scheme::Frame,
    state::Water,
};

/// In metres: about the height of the ripples through which the wind takes hold. A thinner film has none.
const LEAST_DEPTH: f64 = 0.01;

/// A uniform stress on the surface. Water shallower than 1 cm is accelerated as if it were that
/// deep, since a film without friction would reach any speed.
#[derive(Clone, Debug)]
pub struct Wind {
    stress: [Series; 2],
    density: f64,
}

impl Wind {
    /// The stress along x and along y, in Pa.
    pub fn stress(x: impl Into<Series>, y: impl Into<Series>) -> Self {
        Self { stress: [x.into(), y.into()], density: 1000.0 }
    }

    /// Sets the density of the water, which is 1000 kg/m³ unless given.
    #[must_use]
    pub fn with_water_density(self, density: f64) -> Self {
        Self { density, ..self }
    }
}

pub(crate) struct Blowing<T> {
    wind: Wind,
    /// The mean stress of the step being tried, over the water's density.
    stress: [T; 2],
}

impl<T: Real> Blowing<T> {
    pub(crate) fn new(wind: Wind) -> Result<Self> {
        wind.stress.iter().try_for_each(|stress| stress.check("the wind stress", Expect::Finite))?;
        Expect::Positive.check("the density", wind.density)?;
        Ok(Self { wind, stress: [T::zero(); 2] })
    }
}

impl<T: Real> Process<T> for Blowing<T> {
    fn series(&self, _: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        self.wind.stress.iter().for_each(|series| show("wind", series));
    }

    fn begin(&mut self, Attempt { interval, .. }: &Attempt<'_, T>, _: &Water<T>) -> f64 {
        let Wind { stress, density } = &self.wind;
        self.stress = stress.each_ref().map(|stress| T::of(stress.mean(interval.from, interval.to) / density));
        0.0
    }

    /// ∂u/∂t = τ / (ρ h)
    fn kick(&self, frame: &Frame<'_, T>, kicks: &mut Kicks<'_, T>) {
        let (stress, step) = (self.stress, frame.input.constants.step);
        kicks.apply(
            frame,
            Force::Wind,
            #[inline(always)]
            move |site, axis, kicked| {
                let depth = site.dual_mean(&frame.water.depth, axis);
                kicked + step * (stress[axis as usize] / max(depth, T::of(LEAST_DEPTH)))
            },
        );
    }
}
