//! The Coriolis force.

use super::hooks::{Attempt, Force, Kicks, Process};
use crate::{
    grid::Axis,
    operators::site::Site,
    real::{Real, least_divisor, max},
    scheme::Frame,
    state::Water,
};

/// The most that the force may turn the flow in an automatic step, in radians. A single stage then slows a
/// geostrophic current by at most 5% of itself for each radian.
const MOST_TURN: f64 = 0.1;

pub(crate) struct Coriolis<T> {
    parameter: f64,
    rotation: Rotation<T>,
}

impl<T: Real> Coriolis<T> {
    pub(crate) fn new(parameter: f64) -> Self {
        Self { parameter, rotation: Rotation::new(0.0, false) }
    }
}

impl<T: Real> Process<T> for Coriolis<T> {
    fn longest_step(&self) -> f64 {
        MOST_TURN / self.parameter.abs()
    }

    fn begin(&mut self, attempt: &Attempt<'_, T>, _: &Water<T>) -> f64 {
        self.rotation = Rotation::new(self.parameter * attempt.interval.length, attempt.on.scheme.two_stages);
        0.0
    }

    fn kick(&self, frame: &Frame<'_, T>, kicks: &mut Kicks<'_, T>) {
        let rotation = self.rotation;
        kicks.apply(
            frame,
            Force::Coriolis,
            #[inline(always)]
            move |site, axis, kicked| {
                let ([behind, ahead], shares) = (site.pair(&frame.water.depth, axis), site.metric(axis).shares.get());
                let velocity = site.read_face(&frame.water.velocity, axis, [0, 0]);
                kicked + rotation.change(axis, velocity, site.transverse(axis), [shares[0] * behind, shares[1] * ahead])
            },
        );
    }
}

/// The Coriolis force over one stage: u gains `turn` v and loses `shrink` u.
#[derive(Clone, Copy, Debug)]
struct Rotation<T> {
    turn: T,
    shrink: T,
}

impl<T: Real> Rotation<T> {
    /// The stage that makes a whole step turn a uniform flow by exactly `angle` = f δt.
    fn new(angle: f64, two_stages: bool) -> Self {
        let (mut real, mut imaginary) = (angle.cos(), angle.sin());
        if two_stages {
            // Two stages R give (1 + R²) / 2, so R = √(2 e^{iθ} − 1).
            let square = (2.0 * real - 1.0, 2.0 * imaginary);
            let (modulus, argument) = (square.0.hypot(square.1).sqrt(), 0.5 * square.1.atan2(square.0));
            (real, imaginary) = (modulus * argument.cos(), modulus * argument.sin());
        }
        Self { turn: T::of(imaginary), shrink: T::of(1.0 - real) }
    }

    /// The change of the velocity along `axis`. `transverse` is the other component at the centres
    /// of the two cells, and `masses` their shares of the dual depth: with those weights the turning
    /// does no work on the grid as a whole.
    #[inline(always)]
    fn change(self, axis: Axis, velocity: T, transverse: [T; 2], masses: [T; 2]) -> T {
        let across =
            (masses[0] * transverse[0] + masses[1] * transverse[1]) / max(masses[0] + masses[1], least_divisor());
        axis.orient(self.turn, -self.turn)[0] * across - self.shrink * velocity
    }
}
