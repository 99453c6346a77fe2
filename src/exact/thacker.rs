//! Thacker's two oscillations in the bowl z = h₀ (r² − 1), about the middle of a square of side 4.

use std::{f64::consts::TAU, ops::Range};

use super::{GRAVITY, Solution, least_width};
use crate::grid::MacGrid;

const DOMAIN: [Range<f64>; 2] = [0.0..4.0, 0.0..4.0];
/// h₀: the depth in the middle of the lake at rest, whose radius is 1.
const REST_DEPTH: f64 = 0.1;

fn from_middle(x: f64, y: f64) -> [f64; 2] {
    [x - 2.0, y - 2.0]
}

fn bowl(x: f64, y: f64) -> f64 {
    let [x, y] = from_middle(x, y);
    REST_DEPTH * (x * x + y * y - 1.0)
}

/// The angular frequency of a particle that slides in the bowl, √(2 g h₀).
fn frequency() -> f64 {
    (2.0 * GRAVITY * REST_DEPTH).sqrt()
}

/// The paper's first test case: a drop of radius 1 with a flat, tilted surface circles a paraboloid
/// once, without changing shape.
#[derive(Clone, Copy, Debug, Default)]
pub struct Paraboloid;

/// The radius of the circle that the drop's centre runs on.
const ORBIT: f64 = 0.5;

impl Paraboloid {
    /// The paper's fixed step, δx / 8, with the least width of a cell for δx.
    pub fn paper_step(&self, grid: &MacGrid) -> f64 {
        least_width(grid) / 8.0
    }
}

impl Solution for Paraboloid {
    fn domain(&self) -> [Range<f64>; 2] {
        DOMAIN
    }

    fn end_time(&self) -> f64 {
        TAU / frequency()
    }

    fn bed(&self, x: f64, y: f64) -> f64 {
        bowl(x, y)
    }

    fn depth(&self, x: f64, y: f64, time: f64) -> f64 {
        // The lake at rest, moved to the drop's centre.
        let (sin, cos) = (frequency() * time).sin_cos();
        (-bowl(x - ORBIT * cos, y - ORBIT * sin)).max(0.0)
    }

    fn velocity(&self, _x: f64, _y: f64, time: f64) -> [f64; 2] {
        let (sin, cos) = (frequency() * time).sin_cos();
        [-sin, cos].map(|direction| ORBIT * frequency() * direction)
    }
}

/// Thacker's radial oscillation: in the bowl of [`Paraboloid`], a mound at rest spreads and gathers
/// again three times.
#[derive(Clone, Copy, Debug, Default)]
pub struct RadialBowl;

/// (1 − r₀²) / (1 + r₀²), where the first surface crosses level zero at r₀ = 0.8.
const AMPLITUDE: f64 = (1.0 - 0.64) / (1.0 + 0.64);

impl Solution for RadialBowl {
    fn domain(&self) -> [Range<f64>; 2] {
        DOMAIN
    }

    fn end_time(&self) -> f64 {
        3.0 * TAU / (2.0 * frequency())
    }

    fn bed(&self, x: f64, y: f64) -> f64 {
        bowl(x, y)
    }

    fn depth(&self, x: f64, y: f64, time: f64) -> f64 {
        // The lake at rest, with its area divided by `squeeze` and its depth multiplied by it.
        let squeeze = (1.0 - AMPLITUDE * AMPLITUDE).sqrt() / (1.0 - AMPLITUDE * (2.0 * frequency() * time).cos());
        let [x, y] = from_middle(x, y);
        REST_DEPTH * squeeze * (1.0 - squeeze * (x * x + y * y)).max(0.0)
    }

    fn velocity(&self, x: f64, y: f64, time: f64) -> [f64; 2] {
        let (sin, cos) = (2.0 * frequency() * time).sin_cos();
        from_middle(x, y).map(|offset| offset * frequency() * AMPLITUDE * sin / (1.0 - AMPLITUDE * cos))
    }
}
