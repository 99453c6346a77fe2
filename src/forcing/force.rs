//! Forces other than gravity and friction.

use super::Series;
use crate::{
    grid::Axis,
    real::{Real, least_divisor, max},
};

/// A source term of your own, evaluated explicitly.
///
/// ```
/// use shallow_water::forcing::{FaceWater, SourceTerm};
///
/// struct LinearDrag(f64);
/// impl SourceTerm<f64> for LinearDrag {
///     #[inline]
///     fn acceleration(&self, face: FaceWater<f64>) -> f64 {
///         -self.0 * face.velocity
///     }
/// }
/// ```
pub trait SourceTerm<T: Real>: Send + Sync + 'static {
    /// What the term adds to ∂u/∂t on a face. It runs in the sweep, so it is also called on dry and
    /// solid faces and on padding, where its result is dropped.
    #[inline(always)]
    fn acceleration(&self, _face: FaceWater<T>) -> T {
        T::zero()
    }

    /// What the term adds to ∂h/∂t in a fluid cell, at the velocity of the water there. A loss stops
    /// when the cell is empty. The budget counts both.
    #[inline(always)]
    fn depth_rate(&self, _cell: CellWater<T>) -> T {
        T::zero()
    }
}

/// The water on a face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceWater<T> {
    /// The direction of the face's normal, and so of `velocity` and of the acceleration.
    pub axis: Axis,
    /// The centre (x, y) of the face.
    pub position: [f64; 2],
    /// The time of these values.
    pub time: f64,
    /// The length of the step.
    pub step: T,
    /// The depth of the dual cell.
    pub depth: T,
    /// The velocity along `axis`.
    pub velocity: T,
    /// The mean of the four nearest velocities along the other axis.
    pub transverse_velocity: T,
}

/// The water in a cell, after the step has moved it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellWater<T> {
    /// The cell's (i, j).
    pub index: [usize; 2],
    /// The centre (x, y) of the cell.
    pub position: [f64; 2],
    /// The middle of the step.
    pub time: f64,
    /// The length of the step.
    pub step: T,
    /// The depth.
    pub depth: T,
    /// The level of the bed.
    pub bed: T,
}

/// A uniform stress on the surface. Water shallower than 1 cm is accelerated as if it were that
/// deep, since a film without friction would reach any speed.
#[derive(Clone, Debug)]
pub struct Wind {
    pub(crate) stress: [Series; 2],
    pub(crate) density: f64,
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

/// τ / (ρ h)
#[inline(always)]
pub(crate) fn wind_acceleration<T: Real>(stress_over_density: T, depth: T) -> T {
    stress_over_density / max(depth, T::of(0.01))
}

/// The Coriolis force over one stage: u gains `turn` v and loses `shrink` u.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation<T> {
    turn: T,
    shrink: T,
}

impl<T: Real> Rotation<T> {
    /// The stage that makes a whole step turn a uniform flow by exactly `angle` = f δt.
    pub(crate) fn new(angle: f64, two_stages: bool) -> Self {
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
    pub(crate) fn change(self, axis: Axis, velocity: T, transverse: [T; 2], masses: [T; 2]) -> T {
        let across =
            (masses[0] * transverse[0] + masses[1] * transverse[1]) / max(masses[0] + masses[1], least_divisor());
        axis.orient(self.turn, -self.turn)[0] * across - self.shrink * velocity
    }
}
