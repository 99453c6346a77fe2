//! The paper's second test case.

use std::ops::Range;

use super::least_width;
use crate::{error::Result, field::Field, grid::MacGrid, real::Real, state::State};

/// The paper's partial dam break: 10 m of water west of x = 100 m and 5 m east of it, at rest in a
/// closed square. The dam fills 95 < x < 105, but for a breach from y = 95 to 170.
///
/// It has no exact solution, but its methods are named like those of a [`Solution`](super::Solution).
///
/// ```
/// use shallow_water::{Scheme, Stepper, TimeStep, exact::PartialDamBreak};
/// let grid = PartialDamBreak.grid(40)?;
/// let mut stepper: Stepper = Stepper::new(PartialDamBreak.state(&grid)?, Scheme::paper())?;
/// stepper.set_time_step(TimeStep::Fixed(PartialDamBreak.paper_step(&grid)))?;
/// stepper.run_until(PartialDamBreak.end_time())?;
/// assert_eq!(stepper.steps(), 100);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct PartialDamBreak;

/// Keeps round-off from deciding the side of a centre that lies on an edge of the dam or of the lake.
const SLIVER: f64 = 1e-9;

impl PartialDamBreak {
    /// The extents in x and y.
    pub fn domain(&self) -> [Range<f64>; 2] {
        [0.0..200.0, 0.0..200.0]
    }

    /// The time of the paper's last picture.
    pub fn end_time(&self) -> f64 {
        20.0
    }

    /// The paper's fixed step, δx / 25, with the least width of a cell for δx.
    pub fn paper_step(&self, grid: &MacGrid) -> f64 {
        least_width(grid) / 25.0
    }

    /// Whether a point lies strictly inside the dam, for [`MacGrid::without`].
    pub fn is_solid(&self, x: f64, y: f64) -> bool {
        (x - 100.0).abs() < 5.0 - SLIVER && !(95.0 - SLIVER..=170.0 + SLIVER).contains(&y)
    }

    /// A uniform grid of `cells` by `cells`, without the cells whose centres lie in the dam.
    ///
    /// # Errors
    /// If `cells` is zero, or the grid does not fit in memory.
    pub fn grid(&self, cells: usize) -> Result<MacGrid> {
        let [x, y] = self.domain();
        Ok(MacGrid::uniform([cells; 2], x, y)?.without(|x, y| self.is_solid(x, y)))
    }

    /// The state at time zero on any grid, sampled at the centres. The dam is the grid's to have.
    ///
    /// # Errors
    /// If the state does not fit in memory.
    pub fn state<T: Real>(&self, grid: &MacGrid) -> Result<State<T>> {
        State::on_flat_bed(Field::sample(grid, |x, _| T::of(if x <= 100.0 + SLIVER { 10.0 } else { 5.0 }))?)
    }
}
