//! Critical flow, which is the most that a head of water can drive over a crest.

use super::shore::{MOST_DRAWN, RESOLVED_RELIEF};
use crate::real::{Real, least_divisor, max, min, root, select};

/// q² = (8/27) g E³: the square of the most that a `head` E above a crest carries over it.
#[inline(always)]
pub(crate) fn squared_critical_flux<T: Real>(head: T, gravity: T) -> T {
    T::of(8.0 / 27.0) * gravity * head * (head * head)
}

/// The water that comes to a face with a step.
#[derive(Clone, Copy)]
pub(crate) struct Approach<T> {
    pub(crate) depth: T,
    /// The height of its surface above the bed at the face.
    pub(crate) surface: T,
    /// The velocity and the mass flux that the face had, whose ratio is its flux depth.
    pub(crate) carried: [T; 2],
    /// The square of its speed.
    pub(crate) squared_speed: T,
    /// The square of the speed across on top of the step: the flow that takes the other face of a stair.
    pub(crate) diverted: T,
}

impl<T: Real> Approach<T> {
    /// `velocity`, held to what the head allows, after δt/δx = `pace` on a face where the bed has a `rise`
    /// or fall of this height, of which `step` is a step.
    #[inline(always)]
    pub(crate) fn control(self, velocity: T, [step, rise]: [T; 2], pace: T, gravity: T) -> T {
        let (head, [old, flux]) = (self.surface + self.squared_speed * (T::of(0.5) / gravity), self.carried);
        let is_known = flux * velocity > least_divisor::<T>().sqrt();
        let (old, flux) = (select(is_known, old, T::one()), select(is_known, flux, self.surface));
        let most = squared_critical_flux(head, gravity) * (old * old) / max(flux * flux, least_divisor());
        // The stairs of a slanted crest are at most √2 times as long as the crest.
        let most = root(max(most - self.diverted, T::of(0.5) * most));
        // It is a force. That grows from nothing with the part of the step that the scheme does not resolve, to what
        // the whole fall has on a dual cell with half the depth that is drawn.
        let unresolved = max(step * T::of(RESOLVED_RELIEF.recip()) - self.depth, T::zero());
        let strength = min(unresolved, T::of(MOST_DRAWN) * (head + rise));
        let most = max(most, velocity.abs() - gravity * pace * strength);
        // NaN passes, so that it is reported rather than hidden.
        select(velocity < T::zero(), -min(most, -velocity), min(most, velocity))
    }
}
