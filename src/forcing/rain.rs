//! Water that falls on the ground, and water that soaks into it.

use super::{Map, Series};
use crate::real::{Real, root};

/// Rain on every fluid cell. It brings no momentum.
#[derive(Clone, Debug)]
pub struct Rain<T: Real = f64> {
    pub(crate) rate: Series,
    pub(crate) pattern: Map<T>,
}

impl<T: Real> Rain<T> {
    /// The same rate everywhere, in m/s.
    pub fn uniform(rate: impl Into<Series>) -> Self {
        Self::patterned(rate, T::one())
    }

    /// `rate` times `pattern` in each cell, in m/s. For a field of rates, give a `rate` of 1.
    pub fn patterned(rate: impl Into<Series>, pattern: impl Into<Map<T>>) -> Self {
        Self { rate: rate.into(), pattern: pattern.into() }
    }
}

/// Loss to the soil, which never takes more than a cell holds.
#[derive(Clone, Debug)]
pub struct Infiltration<T: Real = f64> {
    pub(crate) conductivity: Map<T>,
    pub(crate) suction: Map<T>,
    pub(crate) deficit: Map<T>,
}

impl<T: Real> Infiltration<T> {
    /// A constant rate, in m/s.
    pub fn constant(rate: impl Into<Map<T>>) -> Self {
        Self::green_ampt(rate, T::zero(), T::zero())
    }

    /// Green and Ampt's rate K (1 + ψ Δθ / F), where F is the depth taken so far: the saturated
    /// `conductivity` K in m/s, the `suction` ψ at the wetting front in m, and the moisture `deficit` Δθ.
    pub fn green_ampt(conductivity: impl Into<Map<T>>, suction: impl Into<Map<T>>, deficit: impl Into<Map<T>>) -> Self {
        Self { conductivity: conductivity.into(), suction: suction.into(), deficit: deficit.into() }
    }
}

/// The most that soaks in over a step: δF = K δt (1 + ψ Δθ / (F + δF/2)), which is finite at F = 0.
#[inline(always)]
pub(crate) fn infiltration_capacity<T: Real>(conducted: T, suction: T, taken: T) -> T {
    let (half, pull) = (T::of(0.5) * conducted + taken, T::of(2.0) * conducted * suction);
    conducted + pull / (half + root(half * half + pull))
}
