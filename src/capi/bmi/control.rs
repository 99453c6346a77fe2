//! BMI's functions of control and time.

use std::ffi::{c_char, c_int};

use super::{Text, This, describe, handle, verdict};
use crate::{
    Real, Stepper, TimeStep,
    capi::{
        change, inspect,
        model::not_started,
        pointers::Out,
        run::{sw_get_time, sw_run_until},
        setup::{sw_new, sw_start_case},
    },
};

/// The step while nothing moves. Unlimited, it would leave the host no moment to bring water.
const IDLE_STEP: f64 = 1.0;

pub(super) extern "C" fn initialize(mut this: This<'_>, path: Text<'_>) -> c_int {
    if let Some(bmi) = this.as_mut().filter(|bmi| bmi.data.is_null()) {
        bmi.data = Box::into_raw(sw_new());
    }
    verdict(sw_start_case(handle(this), path))
}

pub(super) extern "C" fn finalize(this: This<'_>) -> c_int {
    let Some(bmi) = this else { return verdict(1) };
    if !bmi.data.is_null() {
        // SAFETY: it is the box that `initialize` made, and is forgotten here.
        drop(unsafe { Box::from_raw(std::mem::replace(&mut bmi.data, std::ptr::null_mut())) });
    }
    verdict(0)
}

/// Where the next `update` ends: one step on, but on `end` rather than across it.
fn next_time<T: Real>(stepper: &Stepper<T>, end: Option<f64>) -> f64 {
    let (now, automatic) = (stepper.time(), stepper.automatic_step());
    let length = match stepper.time_step() {
        TimeStep::Fixed(length) => length,
        TimeStep::AtMost(length) => length.min(automatic),
        TimeStep::Automatic if automatic.is_finite() => automatic,
        TimeStep::Automatic => IDLE_STEP,
    };
    // Rounded up, the interval would take two automatic steps.
    let rounds_up = (now + length) - now > length && stepper.time_step() != TimeStep::Fixed(length);
    let next = if rounds_up { (now + length).next_down().max(now.next_up()) } else { now + length };
    end.filter(|&end| now < end && end - next < 1e-6 * length).unwrap_or(next)
}

pub(super) extern "C" fn update(this: This<'_>) -> c_int {
    verdict(change(handle(this), |model| {
        Ok(with_stepper!(model, stepper => stepper.run_until(next_time(stepper, model.end)))?)
    }))
}

pub(super) extern "C" fn update_until(this: This<'_>, time: f64) -> c_int {
    verdict(sw_run_until(handle(this), time))
}

pub(super) extern "C" fn get_time_step(this: This<'_>, length: Out<'_, f64>) -> c_int {
    verdict(inspect(handle(this), move |model| {
        length.put(with_stepper!(model, stepper => next_time(stepper, model.end) - stepper.time()))
    }))
}

pub(super) extern "C" fn get_current_time(this: This<'_>, time: Out<'_, f64>) -> c_int {
    verdict(sw_get_time(handle(this), time))
}

pub(super) extern "C" fn get_start_time(this: This<'_>, time: Out<'_, f64>) -> c_int {
    describe(this, |_| time.put(0.0))
}

pub(super) extern "C" fn get_end_time(this: This<'_>, time: Out<'_, f64>) -> c_int {
    describe(this, |model| time.put(model.end.ok_or_else(not_started)?))
}

pub(super) extern "C" fn get_time_units(this: This<'_>, units: Out<'_, c_char>) -> c_int {
    describe(this, |_| units.put_text("s"))
}
