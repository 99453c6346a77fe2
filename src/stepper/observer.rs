//! What watches a run.

use super::front::Stepper;
use crate::{error::Result, real::Real};

/// Watches a run. A closure that takes `&Stepper` and returns `()` or [`Result<()>`] is one, and so is
/// a `Vec` of observers.
pub trait Observer<T: Real> {
    /// Is called before the first step of a run and after every step.
    ///
    /// # Errors
    /// An error ends the run. Wrap your own in [`Error::External`](crate::Error::External).
    fn observe(&mut self, stepper: &Stepper<T>) -> Result<()>;

    /// The next time after `now` on which a step must end.
    fn next_time(&self, _now: f64) -> Option<f64> {
        None
    }

    /// Whether the run may stop early and without an error, as at a steady state.
    fn is_done(&self) -> bool {
        false
    }
}

/// What a closure that observes may return. It cannot be named, and so not implemented, outside.
#[diagnostic::on_unimplemented(message = "an observer must return `()` or `shallow_water::Result<()>`")]
pub trait Outcome {
    fn into_result(self) -> Result<()>;
}

impl Outcome for () {
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

impl Outcome for Result<()> {
    fn into_result(self) -> Result<()> {
        self
    }
}

impl<T: Real, R: Outcome, F: FnMut(&Stepper<T>) -> R> Observer<T> for F {
    fn observe(&mut self, stepper: &Stepper<T>) -> Result<()> {
        self(stepper).into_result()
    }
}

impl<T: Real, O: Observer<T>> Observer<T> for Vec<O> {
    fn observe(&mut self, stepper: &Stepper<T>) -> Result<()> {
        self.iter_mut().try_for_each(|observer| observer.observe(stepper))
    }

    fn next_time(&self, now: f64) -> Option<f64> {
        self.iter().filter_map(|observer| observer.next_time(now)).filter(|&time| time > now).reduce(f64::min)
    }

    fn is_done(&self) -> bool {
        self.iter().any(O::is_done)
    }
}
