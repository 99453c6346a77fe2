//! The water at a point.

use super::Log;
use crate::{
    error::Result,
    real::Real,
    step::Reading,
    stepper::{Observer, Stepper},
};

/// Records the depth, level and velocity of the cell that holds a point.
///
/// ```
/// # use shallow_water::{Field, MacGrid, Scheme, State, Stepper, observe::Gauge};
/// # let grid = MacGrid::uniform([50, 1], 0.0..10.0, 0.0..1.0)?;
/// # let mut stepper = Stepper::new(State::on_flat_bed(Field::constant(&grid, 1.0)?)?, Scheme::default())?;
/// let mut gauge = Gauge::new(&stepper, "bridge", 4.0, 0.5)?.every(0.5)?;
/// stepper.run_observed(1.0, &mut [&mut gauge])?;
/// assert_eq!(gauge.times(), [0.0, 0.5, 1.0]);
/// assert_eq!(gauge.readings()[2].depth, 1.0);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gauge<T: Real = f64> {
    name: String,
    point: [f64; 2],
    log: Log<Reading<T>>,
}

impl<T: Real> Gauge<T> {
    /// A gauge at (x, y) that records every step.
    ///
    /// # Errors
    /// With the name, if the point is outside the stepper's grid or in a solid cell.
    pub fn new(stepper: &Stepper<T>, name: &str, x: f64, y: f64) -> Result<Self> {
        stepper.reading(x, y).map_err(|error| error.named(name))?;
        Ok(Self { name: name.to_owned(), point: [x, y], log: Log::default() })
    }

    /// Records only at the multiples of `interval`, on which steps then end.
    ///
    /// # Errors
    /// With the name, if the interval is not positive.
    pub fn every(self, interval: f64) -> Result<Self> {
        Ok(Self { log: self.log.every(interval).map_err(|error| error.named(&self.name))?, ..self })
    }

    /// The gauge's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The point (x, y).
    pub fn position(&self) -> [f64; 2] {
        self.point
    }

    /// The times of the readings.
    pub fn times(&self) -> &[f64] {
        &self.log.times
    }

    /// The readings.
    pub fn readings(&self) -> &[Reading<T>] {
        &self.log.values
    }
}

impl<T: Real> Observer<T> for Gauge<T> {
    fn observe(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let [x, y] = self.point;
        self.log.record(stepper.time(), || stepper.reading(x, y).map_err(|error| error.named(&self.name)))
    }

    fn next_time(&self, now: f64) -> Option<f64> {
        self.log.schedule.next_time(now)
    }
}
