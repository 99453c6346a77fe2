//! A smooth solution, for measuring orders of convergence.

use std::ops::Range;

use super::{GRAVITY, Solution};
use crate::{
    error::Result,
    grid::{Axis, MacGrid},
};

/// A Gaussian vortex that a uniform stream of (1, ½) m/s carries over a flat bed, 1 m deep.
///
/// It swirls at r e^((1 − r²)/2) m/s, and the dip in its surface, e^(1 − r²) / 2g, holds the water on
/// its circles. The domain is a periodic square of side 12 m, so a grid of your own must be
/// [periodic](MacGrid::periodic) along both axes. The swirl is cut off 6 m from the centre, where it
/// is 1.5e-7 m/s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Vortex;

const SIDE: f64 = 12.0;
const STREAM: [f64; 2] = [1.0, 0.5];

/// The offset from the nearest image of the centre, and the angular velocity there.
fn swirl(x: f64, y: f64, time: f64) -> ([f64; 2], f64) {
    let [x, y] = [x - STREAM[0] * time, y - STREAM[1] * time].map(|start| start.rem_euclid(SIDE) - 0.5 * SIDE);
    ([x, y], (0.5 * (1.0 - x * x - y * y)).exp())
}

impl Solution for Vortex {
    fn domain(&self) -> [Range<f64>; 2] {
        [0.0..SIDE, 0.0..SIDE]
    }

    fn end_time(&self) -> f64 {
        2.0
    }

    fn depth(&self, x: f64, y: f64, time: f64) -> f64 {
        1.0 - swirl(x, y, time).1.powi(2) / (2.0 * GRAVITY)
    }

    fn velocity(&self, x: f64, y: f64, time: f64) -> [f64; 2] {
        let ([x, y], turning) = swirl(x, y, time);
        [STREAM[0] - turning * y, STREAM[1] + turning * x]
    }

    fn grid(&self, cells: usize) -> Result<MacGrid> {
        let [x, y] = self.domain();
        Ok(MacGrid::uniform([cells; 2], x, y)?.periodic(Axis::X).periodic(Axis::Y))
    }
}
