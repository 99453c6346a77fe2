//! A progress bar on standard error.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use shallow_water::{Observer, Real, Result, Stepper};

const TICKS: u64 = 1000;

/// Shows how far a run is from its end. It draws on a terminal only, and is erased when dropped.
pub struct Progress {
    bar: ProgressBar,
    start: Option<f64>,
    end: f64,
}

impl Progress {
    /// A bar for a run, or several in a row, that ends at the time `end`.
    pub fn until(end: f64) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left");
        let bar = ProgressBar::new(TICKS).with_style(style.expect("the template is valid"));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), start: None, end }
    }

    pub fn show(&mut self, time: f64, steps: u64) {
        let start = *self.start.get_or_insert(time);
        let position = (TICKS as f64 * (time - start) / (self.end - start)) as u64;
        if position != self.bar.position() {
            self.bar.set_message(format!("t = {time:.2} s, step {steps}"));
            self.bar.set_position(position);
        }
    }
}

impl<T: Real> Observer<T> for Progress {
    fn observe(&mut self, stepper: &Stepper<T>) -> Result<()> {
        self.show(stepper.time(), stepper.steps());
        Ok(())
    }
}
