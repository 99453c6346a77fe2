//! Banks, ledges and dry ground: what the practical schemes change at a face whose bed is not flat.
//!
//! The potential energy that a mass flux releases is g h_σ u Δη, and the force does the work
//! g h_f u Δη. Both depths are bounded here so that, whatever the bed, the work never exceeds the
//! release.

use super::stencil::half_slope;
use crate::real::{Real, least_divisor, max, mean, min, select};

/// The most that a flux depth can be, as a multiple of the depth that it drains.
pub(crate) const MOST_DRAWN: f64 = 2.0;

/// The change of the bed from cell to cell, over the depth, up to which the plain scheme resolves it. It neither
/// blocks nor controls the flow. Mixing over such a step loses its square, 0.4%, of the velocity head.
pub(crate) const RESOLVED_RELIEF: f64 = 1.0 / 16.0;

/// The share of the bed's rise across a face that is a step: what the limited slope of the upper cell does not
/// explain. A crest has no slope, so it is never lowered; a smooth slope has nearly no step.
///
/// The slopes are across this face, and across the faces behind and ahead if they are open. At a wall or a side the
/// ground is taken to go on as it comes.
pub(crate) fn step_share(here: f64, [behind, ahead]: [Option<f64>; 2]) -> f64 {
    if here == 0.0 {
        return 0.0;
    }
    let beyond = if here > 0.0 { ahead.or(behind) } else { behind.or(ahead) };
    (1.0 - 2.0 * half_slope(here, beyond.unwrap_or(0.0)) / here).clamp(0.0, 1.0)
}

/// A `sloped` reconstruction, which gives way to the `upwind` value as the `steps` on one or two faces outgrow
/// what is resolved and near half the `depth`. Slopes across such steps are the bed's, and say nothing of the flow.
#[inline(always)]
pub(crate) fn resolved<T: Real>(sloped: T, upwind: T, steps: T, depth: T) -> T {
    let least = 2.0 * RESOLVED_RELIEF;
    let unresolved = max(steps - T::of(least) * depth, T::zero()) / max(T::of(0.5 - least) * depth, least_divisor());
    sloped + (upwind - sloped) * min(unresolved, T::one())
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
    /// A `step_share` of `None` means level ground, known at compile time.
    #[inline(always)]
    pub(crate) fn new(depths: [T; 2], beds: [T; 2], step_share: Option<T>) -> Self {
        let Some(step_share) = step_share else { return Self { depths, steps: None, rise: T::neg_zero() } };
        let rise = beds[1] - beds[0];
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

    /// The height of the step, unless the ground is known to be level.
    #[inline(always)]
    pub(crate) fn step(&self) -> Option<T> {
        self.steps.map(|[up, down]| up + down)
    }

    /// The height of the surface upstream above the bed at the face.
    #[inline(always)]
    pub(crate) fn surface(&self, forward: bool) -> T {
        let (depth, rise) = select(forward, (self.depths[0], self.rise), (self.depths[1], -self.rise));
        max(depth - mean(rise, self.step().unwrap_or(T::zero())), T::zero())
    }

    /// The interpolated flux depth less the step, kept between the centred depth and the depth
    /// under the upwind level. On a flat bed the upwind depth passes unchanged.
    #[inline(always)]
    pub(crate) fn flux_depth(&self, interpolated: T, velocity: T, gravity: T) -> T {
        let (forward, [behind, ahead]) = (velocity >= T::zero(), self.clear());
        let (centred, half_rise) = (mean(behind, ahead), mean(self.depths[1] - self.depths[0], self.rise));
        let under_level = select(forward, centred - half_rise, centred + half_rise);
        let [back, front] = self.steps.unwrap_or([T::zero(); 2]);
        let depth = max(interpolated - select(forward, back, front), min(centred, max(under_level, T::zero())));
        let depth = min(min(depth, max(centred, under_level)), T::of(MOST_DRAWN) * select(forward, behind, ahead));
        if self.steps.is_none() {
            return depth;
        }
        // No water climbs onto ground above its head. It would gain more energy than its speed can repay.
        let climb = select(forward, self.rise - self.depths[0], -self.rise - self.depths[1]);
        select(T::of(2.0) * gravity * climb > velocity * velocity, T::zero(), depth)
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
