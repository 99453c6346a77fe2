//! Moving a model in time: steps, runs and checkpoints.

use std::ffi::{c_char, c_int};

use super::{
    Handle, change,
    codes::{Code, Fault, Status, StepCode},
    guard, inspect,
    pointers::{In, Out},
};
use crate::TimeStep;

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_time(model: Handle<'_>, time: f64) -> c_int {
    change(model, |model| Ok(with_stepper!(model, stepper => stepper.set_time(time))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_time_step(model: Handle<'_>, kind: c_int, length: f64) -> c_int {
    guard(model, |model| {
        let time_step = match StepCode::of(kind)? {
            StepCode::Automatic => TimeStep::Automatic,
            StepCode::AtMost => TimeStep::AtMost(length),
            StepCode::Fixed => TimeStep::Fixed(length),
        };
        Ok(with_stepper!(model, stepper => stepper.set_time_step(time_step))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_step(model: Handle<'_>, length: f64) -> c_int {
    change(model, |model| Ok(with_stepper!(model, stepper => stepper.step(length))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_step_toward(model: Handle<'_>, end: f64) -> c_int {
    change(model, |model| Ok(with_stepper!(model, stepper => stepper.step_toward(end)).map(drop)?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_run_until(model: Handle<'_>, end: f64) -> c_int {
    change(model, |model| Ok(with_stepper!(model, stepper => stepper.run_until(end))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_time(model: Handle<'_>, time: Out<'_, f64>) -> c_int {
    guard(model, |model| time.put(with_stepper!(model, stepper => stepper.time())))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_steps(model: Handle<'_>, steps: Out<'_, i64>) -> c_int {
    guard(model, |model| steps.put(with_stepper!(model, stepper => stepper.steps()) as i64))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_automatic_step(model: Handle<'_>, length: Out<'_, f64>) -> c_int {
    inspect(model, move |model| length.put(with_stepper!(model, stepper => stepper.automatic_step())))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_save_checkpoint(model: Handle<'_>, path: In<'_, c_char>) -> c_int {
    inspect(model, |model| Ok(with_stepper!(model, stepper => stepper.save_checkpoint_file(path.path()?))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_restore_checkpoint(model: Handle<'_>, path: In<'_, c_char>) -> c_int {
    change(model, |model| Ok(with_stepper!(model, stepper => stepper.restore_checkpoint_file(path.path()?))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_save_checkpoint_bytes(
    model: Handle<'_>,
    bytes: Out<'_, u8>,
    capacity: usize,
    size: Out<'_, usize>,
) -> c_int {
    inspect(model, move |model| {
        let mut saved = Vec::new();
        with_stepper!(model, stepper => stepper.save_checkpoint(&mut saved))?;
        size.put(saved.len())?;
        if bytes.is_null() && capacity == 0 {
            Ok(())
        } else if capacity < saved.len() {
            Err(Fault::new(Status::Length, format!("the buffer has {capacity} bytes, but needs {}", saved.len())))
        } else {
            bytes.fill(&saved)
        }
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_restore_checkpoint_bytes(model: Handle<'_>, bytes: In<'_, u8>, size: usize) -> c_int {
    change(model, |model| {
        Ok(with_stepper!(model, stepper => stepper.restore_checkpoint(bytes.slice("the checkpoint", size)?))?)
    })
}
