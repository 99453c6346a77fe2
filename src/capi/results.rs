//! A model's fields, readings and budget.

use std::ffi::{c_char, c_int};

use super::{
    Handle, change,
    codes::{Code, Fault, Quantity, Status},
    guard, inspect,
    pointers::{In, Out},
    quantity::shape,
};
use crate::{Real, error::check_length};

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_shape(
    model: Handle<'_>,
    field: c_int,
    nx: Out<'_, usize>,
    ny: Out<'_, usize>,
) -> c_int {
    guard(model, |model| {
        let [columns, rows] = shape(&model.grid()?, Quantity::of(field)?.normal());
        nx.put(columns).and_then(|()| ny.put(rows))
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_field(model: Handle<'_>, field: c_int, values: Out<'_, f64>, count: usize) -> c_int {
    inspect(model, move |model| {
        let quantity = Quantity::of(field)?;
        check_length("the array", count, model.len(quantity)?)?;
        values.fill(&model.get(quantity)?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_field(model: Handle<'_>, field: c_int, values: In<'_, f64>, count: usize) -> c_int {
    change(model, |model| {
        let quantity = Quantity::of(field)?;
        let values = values.exactly("the array", count, model.len(quantity)?)?;
        model.set(quantity, values)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_track_envelopes(model: Handle<'_>, speed_depth: f64, arrival_depth: f64) -> c_int {
    inspect(model, |model| Ok(with_stepper!(model, stepper => stepper.track_envelopes(speed_depth, arrival_depth))?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_reading(model: Handle<'_>, x: f64, y: f64, reading: Out<'_, f64>) -> c_int {
    inspect(model, move |model| {
        reading.fill(&with_stepper!(model, stepper => {
            let water = stepper.reading(x, y)?;
            [water.depth, water.level, water.velocity[0], water.velocity[1]].map(Real::as_f64)
        }))
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_budget(model: Handle<'_>, volumes: Out<'_, f64>) -> c_int {
    inspect(model, move |model| {
        let budget = with_stepper!(model, stepper => stepper.budget());
        volumes.fill(&[budget.initial, budget.current, budget.inflow(), budget.outflow(), budget.imbalance()])
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_get_account(model: Handle<'_>, name: In<'_, c_char>, volumes: Out<'_, f64>) -> c_int {
    inspect(model, move |model| {
        // Not from the budget, which sums over the grid: a coupled host asks after every step.
        let name = name.text("the name")?;
        let account = with_stepper!(model, stepper => stepper.account(name));
        let account = account.ok_or_else(|| Fault::new(Status::Value, format!("there is no account {name:?}")))?;
        volumes.fill(&[account.inflow, account.outflow, account.shortfall])
    })
}
