//! Tracers from C's arrays.

use std::ffi::{c_char, c_int};

use super::{
    Handle, change,
    forcing::{map, series},
    inspect,
    pointers::{In, Out},
};
use crate::{Real, error::check_length, forcing::Tracer};

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_tracer(
    model: Handle<'_>,
    name: In<'_, c_char>,
    initial: In<'_, f64>,
    count: usize,
    diffusivity: f64,
    decay: f64,
) -> c_int {
    change(model, |model| {
        with_stepper!(model, stepper => {
            let tracer = Tracer::new(map(stepper.grid(), "the concentration", initial, count)?);
            Ok(stepper.set_tracer(name.text("the name")?, tracer.with_diffusivity(diffusivity).with_decay(decay))?)
        })
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_concentration(
    model: Handle<'_>,
    tracer: In<'_, c_char>,
    account: In<'_, c_char>,
    times: In<'_, f64>,
    values: In<'_, f64>,
    count: usize,
    flags: c_int,
) -> c_int {
    change(model, |model| {
        let (tracer, account) = (tracer.text("the tracer")?, account.text("the account")?);
        let concentration = series(times, values, count, flags)?;
        Ok(with_stepper!(model, stepper => stepper.set_concentration(tracer, account, concentration))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_tracer(
    model: Handle<'_>,
    name: In<'_, c_char>,
    values: Out<'_, f64>,
    count: usize,
) -> c_int {
    inspect(model, move |model| {
        let name = name.text("the name")?;
        let own: Vec<_> = with_stepper!(model, stepper => stepper.tracer(name)?.rows().flatten().map(|value| value.as_f64()).collect());
        check_length("the array", count, own.len())?;
        values.fill(&own)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_tracer_budget(model: Handle<'_>, name: In<'_, c_char>, amounts: Out<'_, f64>) -> c_int {
    inspect(model, move |model| {
        let name = name.text("the name")?;
        let budget = with_stepper!(model, stepper => stepper.tracer_budget(name))?;
        let [inflow, outflow] =
            budget.accounts.iter().fold([0.0; 2], |sums, own| [sums[0] + own.inflow, sums[1] + own.outflow]);
        amounts.fill(&[budget.initial, budget.current, inflow, outflow, budget.decayed, budget.imbalance()])
    })
}
