//! Sampson's damped oscillation.

use std::ops::Range;

use super::{GRAVITY, Solution};
use crate::{
    error::Result,
    forcing::{FaceWater, SourceTerm},
    grid::MacGrid,
    real::Real,
    stepper::Stepper,
};

/// A flat surface that rocks along x in a parabolic channel and is slowed by linear friction, with
/// the values of the SWASHES compilation (Delestre et al., 2013). The friction is a [`SourceTerm`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Sampson;

const DOMAIN: [Range<f64>; 2] = [0.0..10_000.0, 0.0..1.0];
/// The depth and the half-width of the lake at rest.
const REST_DEPTH: f64 = 10.0;
const REACH: f64 = 3000.0;
/// τ in ∂u/∂t = −τ u, and the velocity's amplitude at the start.
const DAMPING: f64 = 1e-3;
const AMPLITUDE: f64 = 5.0;

/// The lake slides as a whole, like a damped spring: its displacement and its velocity.
fn slide(time: f64) -> [f64; 2] {
    let stiffness = 2.0 * GRAVITY * REST_DEPTH / (REACH * REACH);
    let frequency = (stiffness - 0.25 * DAMPING * DAMPING).sqrt();
    let ((sin, cos), size) = ((frequency * time).sin_cos(), AMPLITUDE * (-0.5 * DAMPING * time).exp());
    [-size * (frequency * cos + 0.5 * DAMPING * sin) / stiffness, size * sin]
}

impl<T: Real> SourceTerm<T> for Sampson {
    #[inline(always)]
    fn acceleration(&self, face: FaceWater<T>) -> T {
        -T::of(DAMPING) * face.velocity
    }
}

impl Solution for Sampson {
    fn domain(&self) -> [Range<f64>; 2] {
        DOMAIN
    }

    fn end_time(&self) -> f64 {
        6000.0
    }

    fn bed(&self, x: f64, _y: f64) -> f64 {
        REST_DEPTH * ((x - 0.5 * DOMAIN[0].end) / REACH).powi(2)
    }

    fn depth(&self, x: f64, y: f64, time: f64) -> f64 {
        (REST_DEPTH - self.bed(x - slide(time)[0], y)).max(0.0)
    }

    fn velocity(&self, _x: f64, _y: f64, time: f64) -> [f64; 2] {
        [slide(time)[1], 0.0]
    }

    fn grid(&self, cells: usize) -> Result<MacGrid> {
        let [x, y] = DOMAIN;
        MacGrid::uniform([cells, 1], x, y)
    }

    fn set_forcing<T: Real>(&self, stepper: &mut Stepper<T>) -> Result<()> {
        stepper.set_term("linear friction", Self)
    }
}
