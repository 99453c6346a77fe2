//! Test problems with known answers, for tests, examples and benchmarks.
//!
//! Each is a [`Solution`], except the paper's [`PartialDamBreak`], which has no exact one. The
//! formulas are evaluated in `f64`; states and steppers come in any float type.
//!
//! ```
//! use shallow_water::Scheme;
//! use shallow_water::exact::{Paraboloid, Solution};
//!
//! let mut stepper = Paraboloid.stepper(&Paraboloid.grid(50)?, Scheme::<f64>::default())?;
//! stepper.run_until(Paraboloid.end_time())?;
//! assert!(Paraboloid.l1_error(stepper.state(), stepper.time()) < 0.1 * stepper.state().volume());
//! # Ok::<(), shallow_water::Error>(())
//! ```

mod channel;
mod dam_break;
mod riemann;
mod sampson;
mod thacker;
mod vortex;

use std::ops::Range;

pub use channel::{Bump, MacDonald};
pub use dam_break::PartialDamBreak;
pub use riemann::Riemann;
pub use sampson::Sampson;
pub use thacker::{Paraboloid, RadialBowl};
pub use vortex::Vortex;

use crate::{
    error::Result,
    field::{Cell, Field, VectorField, position},
    grid::{Axis, MacGrid},
    real::{Real, Total},
    scheme::Scheme,
    state::State,
    stepper::Stepper,
};

/// The acceleration of gravity in every problem, in m/s².
pub const GRAVITY: f64 = 9.81;

/// An exact solution of the shallow water equations, and the problem that it solves.
pub trait Solution {
    /// The extents in x and y.
    fn domain(&self) -> [Range<f64>; 2];

    /// The time at which results are usually compared.
    fn end_time(&self) -> f64;

    /// The level of the bed; zero unless overridden.
    fn bed(&self, _x: f64, _y: f64) -> f64 {
        0.0
    }

    /// The exact depth.
    fn depth(&self, x: f64, y: f64, time: f64) -> f64;

    /// The exact velocity. On dry ground it is finite, but has no meaning.
    fn velocity(&self, x: f64, y: f64, time: f64) -> [f64; 2];

    /// A uniform grid over the domain, with `cells` cells along each axis that the solution varies
    /// on and one along any other.
    ///
    /// # Errors
    /// If `cells` is zero, or the grid does not fit in memory.
    fn grid(&self, cells: usize) -> Result<MacGrid> {
        let [x, y] = self.domain();
        MacGrid::uniform([cells; 2], x, y)
    }

    /// The state at time zero on any grid, sampled at the centres of cells and faces. The velocity
    /// between two dry cells is zero.
    ///
    /// # Errors
    /// If the state does not fit in memory.
    fn state<T: Real>(&self, grid: &MacGrid) -> Result<State<T>> {
        let depth = Field::sample(grid, |x, y| T::of(self.depth(x, y, 0.0)))?;
        let sampled = VectorField::sample(grid, |x, y| self.velocity(x, y, 0.0).map(T::of))?;
        let velocity = zero_between_dry_cells(sampled, &depth);
        State::new(Field::sample(grid, |x, y| T::of(self.bed(x, y)))?, depth)?.with_velocity(velocity)
    }

    /// Gives a stepper the problem's boundaries and forces; there are none unless overridden.
    ///
    /// # Errors
    /// If the stepper refuses them.
    fn set_forcing<T: Real>(&self, _stepper: &mut Stepper<T>) -> Result<()> {
        Ok(())
    }

    /// A stepper with the problem's [`state`](Self::state), [forcing](Self::set_forcing) and
    /// [`GRAVITY`], and the automatic step.
    ///
    /// # Errors
    /// As for those two methods and [`Stepper::new`].
    fn stepper<T: Real>(&self, grid: &MacGrid, scheme: impl Into<Scheme<T>>) -> Result<Stepper<T>> {
        let mut stepper = Stepper::new(self.state(grid)?, scheme.into().with_gravity(GRAVITY))?;
        self.set_forcing(&mut stepper)?;
        Ok(stepper)
    }

    /// The error Σ |K| |h − h_exact| of a state, with the exact depth at the cell centres.
    fn l1_error<T: Real>(&self, state: &State<T>, time: f64) -> f64 {
        let grid = state.grid();
        Total::of(state.depth().iter().map(|([i, j], depth)| {
            let [x, y] = position::<Cell>(grid, [i, j]);
            grid.area(i, j) * (depth.as_f64() - self.depth(x, y, time)).abs()
        }))
    }
}

fn zero_between_dry_cells<T: Real>(mut velocity: VectorField<T>, depth: &Field<T>) -> VectorField<T> {
    let beside_water = |axis: Axis| {
        move |[i, j]: [usize; 2], value: T| {
            let ([i, j], [di, dj]) = ([i as isize, j as isize], axis.orient(1, 0));
            if depth.extended([i - di, j - dj]) + depth.extended([i, j]) > T::zero() { value } else { T::zero() }
        }
    };
    velocity.x.update(beside_water(Axis::X));
    velocity.y.update(beside_water(Axis::Y));
    velocity
}

/// The paper's δx on any grid: the least width of a cell.
fn least_width(grid: &MacGrid) -> f64 {
    Axis::BOTH.into_iter().flat_map(|axis| grid.spacing(axis).widths()).fold(f64::INFINITY, f64::min)
}
