//! Banks, ledges and dry ground: what the practical schemes change at a face whose bed is not flat.
//!
//! The potential energy that a mass flux releases is g h_σ u Δη, and the force does the work
//! g h_f u Δη. Both depths are bounded here so that, whatever the bed, the work never exceeds the
//! release.

use super::stencil::half_slope;
use crate::real::{Real, max, mean, min, select};

/// The most that a flux depth can be, as a multiple of the depth that it drains.
pub(crate) const MOST_DRAWN: f64 = 2.0;

/// The share of the bed's rise across a face that is a step: what is left when the bed is extended
/// to the face from both sides with limited slopes. It is 1 at a wall and nearly 0 on a smooth slope.
///
/// `slopes` are across the face behind, this face and the face ahead; `shares` are the dual cell's.
pub(crate) fn step_share([behind, here, ahead]: [f64; 3], shares: [f64; 2]) -> f64 {
    if here == 0.0 {
        return 0.0;
    }
    let explained = 2.0 * (shares[0] * half_slope(behind, here) + shares[1] * half_slope(here, ahead));
    (1.0 - explained / here).clamp(0.0, 1.0)
}

/// The water on either side of a face, and the step in the bed between them.
#[derive(Clone, Copy)]
pub(crate) struct Bank<T> {
    depths: [T; 2],
    /// The height of the step as seen from behind and from ahead; one of them is zero.
    steps: Option<[T; 2]>,
    rise: T,
}

impl<T: Real> Bank<T> {
    /// A `step_share` of `None` is zero, known at compile time.
    #[inline(always)]
    pub(crate) fn new(depths: [T; 2], beds: [T; 2], step_share: Option<T>) -> Self {
        let rise = beds[1] - beds[0];
        let Some(step_share) = step_share else { return Self { depths, steps: None, rise } };
        let step = step_share * rise;
        let up = max(step, T::zero());
        Self { depths, steps: Some([up, up - step]), rise }
    }

    /// The depths above the step.
    #[inline(always)]
    pub(crate) fn clear(&self) -> [T; 2] {
        let Some(steps) = self.steps else { return self.depths };
        [max(self.depths[0] - steps[0], T::zero()), max(self.depths[1] - steps[1], T::zero())]
    }

    /// The interpolated flux depth less the step, kept between the centred depth and the depth
    /// under the upwind level. On a flat bed the upwind depth passes unchanged.
    #[inline(always)]
    pub(crate) fn flux_depth(&self, interpolated: T, velocity: T) -> T {
        let (forward, [behind, ahead]) = (velocity >= T::zero(), self.clear());
        let (centred, half_rise) = (mean(behind, ahead), mean(self.depths[1] - self.depths[0], self.rise));
        let under_level = select(forward, centred - half_rise, centred + half_rise);
        let [back, front] = self.steps.unwrap_or([T::zero(); 2]);
        let depth = max(interpolated - select(forward, back, front), min(centred, max(under_level, T::zero())));
        min(min(depth, max(centred, under_level)), T::of(MOST_DRAWN) * select(forward, behind, ahead))
    }

    /// The force against flow along the axis and against flow opposite to it, from `slope` = g ∇η
    /// and the bed term's interpolation of [`clear`](Self::clear).
    #[inline(always)]
    pub(crate) fn forces(&self, interpolated: T, slope: T) -> [T; 2] {
        // Water that falls off a ledge is driven over its own depth, not half of it.
        let depth = max(interpolated, min(self.depths[0], self.depths[1]));
        let [behind, ahead] = self.clear();
        let (uphill, downhill) =
            (slope * depth, slope * min(depth, T::of(MOST_DRAWN) * select(slope < T::zero(), behind, ahead)));
        [max(uphill, downhill), min(uphill, downhill)]
    }

    /// The new momentum, from the candidates under the two [`forces`](Self::forces): the one whose
    /// sign agrees with its direction and which has water to carry, or else zero.
    #[inline(always)]
    pub(crate) fn release(&self, [forward, backward]: [T; 2], dry_depth: T) -> T {
        // Less than this is flushed: the tail ahead of a wave would else decay into subnormal numbers.
        let (least, [behind, ahead]) = (T::min_positive_value() / T::epsilon(), self.clear());
        // NaN passes both tests, so that it is reported rather than hidden.
        let stopped = (backward >= -least) | (ahead <= dry_depth);
        select((forward <= least) | (behind <= dry_depth), select(stopped, T::zero(), backward), forward)
    }
}
