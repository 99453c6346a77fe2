//! Refuses runs that would go on until they are killed.

use super::Case;
use super::document::Origin;
use crate::io::error::{ErrorKind, Result};
use crate::{Real, Stepper, TimeStep};

/// The most of something that a run may have.
struct Limit(f64, &'static str);

/// Above one a second for a year.
const READINGS: Limit = Limit(5e7, "readings");
/// Above one an hour for a century.
const FRAMES: Limit = Limit(1e6, "frames");
/// Above a hundred a second for a year.
const STEPS: Limit = Limit(5e9, "steps");

/// A dry start allows any step, so the automatic step is judged again after so many.
pub(super) const TRIAL_STEPS: u64 = 1000;

impl Limit {
    fn check(&self, length: f64, span: f64, what: impl FnOnce(f64) -> String) -> Result<(), ErrorKind> {
        let (Self(most, things), count) = (self, span / length);
        if count.round() > *most {
            let what = format!("{}, so the number of {things}, {count:.1e},", what(length));
            return Err(ErrorKind::TooLarge { what, limit: format!("{most:e}") });
        }
        Ok(())
    }

    fn check_key(&self, origin: &Option<Origin>, length: f64, end: f64) -> Result<()> {
        let what = |length| format!("it is {length:e} s in a run of {end:?} s");
        origin.as_ref().map_or(Ok(()), |origin| origin.check(self.check(length, end, what)))
    }
}

/// Checks the intervals and the step that the case gives.
pub(super) fn check_case(case: &Case) -> Result<()> {
    let (output, end) = (&case.output, case.end_time());
    if output.has_readings() {
        READINGS.check_key(&output.gauge_interval_origin, output.gauge_interval, end)?;
    }
    if !output.fields.is_empty() {
        FRAMES.check_key(&output.field_interval_origin, output.field_interval, end)?;
    }
    match case.model.time_step {
        TimeStep::Automatic => Ok(()),
        TimeStep::AtMost(step) | TimeStep::Fixed(step) => STEPS.check_key(&case.model.time_step_origin, step, end),
    }
}

/// Checks that automatic steps as long as the next would reach the end.
pub(super) fn check_pace<T: Real>(stepper: &Stepper<T>, end: f64) -> Result<()> {
    if matches!(stepper.time_step(), TimeStep::Fixed(_)) {
        return Ok(());
    }
    let (time, courant) = (stepper.time(), stepper.scheme().courant());
    let what = |step| {
        format!(
            "time.end is {end:?} s, but at {time:?} s the water and a Courant number of {courant:?} allow steps of {step:.1e} s"
        )
    };
    Ok(STEPS.check(stepper.automatic_step(), end - time, what)?)
}
