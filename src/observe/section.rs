//! The discharge through a line.

use super::Log;
use crate::{
    error::Result,
    grid::{Axis, MacGrid},
    link::share,
    real::{Real, Total},
    stepper::{Observer, Stepper},
};

/// Records the discharge in m³/s through a line, as the scheme's own mass flux through the nearest
/// faces. It is positive to the right of the line: eastward for one drawn from south to north.
/// Along a side it gives the flow through the boundary in the last step.
#[derive(Clone, Debug)]
pub struct Section<T: Real = f64> {
    name: String,
    grid: MacGrid,
    /// Each face, with its length signed by the way that it counts.
    faces: Vec<(Axis, [usize; 2], T)>,
    log: Log<T>,
}

impl<T: Real> Section<T> {
    /// A section along the line through `points` that records every step.
    ///
    /// # Errors
    /// With the name, if a point is not finite or the line passes between no two cells.
    pub fn new(stepper: &Stepper<T>, name: &str, points: &[[f64; 2]]) -> Result<Self> {
        let grid = stepper.grid().clone();
        let with_length = |(axis, face, sign): (Axis, [usize; 2], f64)| {
            (axis, face, T::of(sign * grid.spacing(axis.other()).width(face[axis.other() as usize] as isize)))
        };
        let faces =
            grid.faces_crossed(points).map_err(|error| error.named(name))?.into_iter().map(with_length).collect();
        Ok(Self { name: name.to_owned(), grid, faces, log: Log::default() })
    }

    /// Records only at the multiples of `interval`, on which steps then end.
    ///
    /// # Errors
    /// With the name, if the interval is not positive.
    pub fn every(self, interval: f64) -> Result<Self> {
        Ok(Self { log: self.log.every(interval).map_err(|error| error.named(&self.name))?, ..self })
    }

    /// The section's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The times of the discharges.
    pub fn times(&self) -> &[f64] {
        &self.log.times
    }

    /// The discharges.
    pub fn discharges(&self) -> &[T] {
        &self.log.values
    }

    /// The discharge in the stepper's current state.
    ///
    /// # Errors
    /// With the name, if the stepper has another grid.
    pub fn discharge(&self, stepper: &Stepper<T>) -> Result<T> {
        let link = stepper.link();
        link.agree(stepper.grid().check_same(&self.grid, "the section")).map_err(|error| error.named(&self.name))?;
        let through = |&(axis, face, length): &(Axis, [usize; 2], T)| {
            let row = face[1].min(self.grid.shape()[1] - 1);
            if self.grid.local_rows().contains(&row) {
                length * stepper.run().mass_flux_at(axis, face)
            } else {
                T::zero()
            }
        };
        if !link.is_split() {
            return Ok(Total::of(self.faces.iter().map(through)));
        }
        // Face by face, so that the sum is the same however the grid is split.
        let mut discharges: Vec<T> = self.faces.iter().map(through).collect();
        share(link, &mut discharges, &mut Vec::new());
        Ok(Total::of(discharges))
    }
}

impl<T: Real> Observer<T> for Section<T> {
    fn observe(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let mut log = std::mem::take(&mut self.log);
        let result = log.record(stepper.time(), || self.discharge(stepper));
        self.log = log;
        result
    }

    fn next_time(&self, now: f64) -> Option<f64> {
        self.log.schedule.next_time(now)
    }
}
