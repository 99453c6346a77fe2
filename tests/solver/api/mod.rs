//! The core types one by one, with good input and with bad.

mod bad_input;
mod dual_mesh;
mod field;
mod grid;
mod operators;
mod stencils;
mod stepper;

use shallow_water::{Field, MacGrid, Scheme, State, Stepper, VectorField};

/// Widths 1, 2 and 4, heights 2 and 3, and no north-east cell.
fn l_shape() -> MacGrid {
    MacGrid::from_edges([0.0, 1.0, 3.0, 7.0], [0.0, 2.0, 5.0]).unwrap().without(|x, y| x > 3.0 && y > 2.0)
}

/// A stretched grid with an island.
fn bay() -> MacGrid {
    let edges = |cells: i32| (0..=cells).map(|k| f64::from(k) + 0.3 * f64::from(k * k).sin()).collect::<Vec<_>>();
    MacGrid::from_edges(edges(9), edges(7)).unwrap().without(|x, y| (x - 5.0).hypot(y - 3.0) < 1.3)
}

/// Uneven water in motion over an uneven bed.
fn rough_state(grid: &MacGrid) -> State {
    let noise = |seed: usize, i: usize, j: usize| ((seed + 7 * i * i + 13 * j * j + i * j) as f64).sin();
    let bed = Field::from_fn(grid, |i, j| 0.1 * noise(0, i, j)).unwrap();
    let depth = Field::from_fn(grid, |i, j| 1.0 + 0.3 * noise(1, i, j)).unwrap();
    let velocity = VectorField::from_fn(grid, |axis, i, j| 0.5 * noise(2 + axis as usize, i, j)).unwrap();
    State::new(bed, depth).unwrap().with_velocity(velocity).unwrap()
}

fn schemes() -> [Scheme; 3] {
    [Scheme::paper(), Scheme::first_order(), Scheme::second_order()]
}

fn rough_stepper() -> Stepper {
    Stepper::new(rough_state(&bay()), Scheme::default()).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-12 * expected.abs().max(1.0), "{found}, not {expected}");
}
