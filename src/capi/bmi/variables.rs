//! BMI's variables: their names, descriptions and values.

use std::ffi::{c_char, c_int};

use super::{Text, This, describe, grids::NORMALS, handle, int, verdict};
use crate::capi::{
    change,
    codes::{Fault, Outcome, Quantity, Status},
    inspect,
    pointers::{In, Out},
};

/// The standard name, the quantity and the units. All are outputs but the two that only the host gives.
const VARIABLES: [(&str, Quantity, &str); 13] = [
    ("land_surface_water__depth", Quantity::Depth, "m"),
    ("land_surface__elevation", Quantity::Bed, "m"),
    ("land_surface_water_flow__x_component_of_velocity", Quantity::XVelocity, "m s-1"),
    ("land_surface_water_flow__y_component_of_velocity", Quantity::YVelocity, "m s-1"),
    // UDUNITS has no cube root, so n is the dimensionless number that goes with k = 1 m^⅓/s.
    ("land_surface_water_flow__manning_n_parameter", Quantity::ManningN, "1"),
    ("atmosphere_water__rainfall_volume_flux", Quantity::Rainfall, "m s-1"),
    ("land_surface_water_source__volume_flow_rate", Quantity::Inflow, "m3 s-1"),
    ("land_surface_water_surface__elevation", Quantity::Level, "m"),
    ("land_surface_water_flow__speed", Quantity::Speed, "m s-1"),
    ("land_surface_water_flow__x_component_of_z_integral_of_velocity", Quantity::XFlux, "m2 s-1"),
    ("land_surface_water_flow__y_component_of_z_integral_of_velocity", Quantity::YFlux, "m2 s-1"),
    ("soil_surface_water__time_integral_of_infiltration_volume_flux", Quantity::Infiltrated, "m"),
    ("model_grid_cell__area", Quantity::Area, "m2"),
];

fn inputs() -> Vec<&'static str> {
    VARIABLES.iter().filter(|variable| variable.1.is_writable()).map(|variable| variable.0).collect()
}

fn outputs() -> Vec<&'static str> {
    VARIABLES.iter().filter(|variable| variable.1.supply().is_none()).map(|variable| variable.0).collect()
}

/// The quantity and the units.
fn find(name: Text<'_>) -> Outcome<(Quantity, &'static str)> {
    let name = name.text("the variable's name")?;
    let found = VARIABLES.iter().find(|variable| variable.0 == name).map(|variable| (variable.1, variable.2));
    found.ok_or_else(|| Fault::new(Status::Value, format!("there is no variable {name:?}")))
}

fn put_names(places: In<'_, Out<'_, c_char>>, names: &[&str]) -> Outcome {
    places.slice("the list of names", names.len())?.iter().zip(names).try_for_each(|(place, name)| place.put_text(name))
}

/// The indices, if each lies within `len` values.
fn checked(indices: In<'_, c_int>, count: c_int, len: usize) -> Outcome<Vec<usize>> {
    let count = count.try_into().map_err(|_| Fault::new(Status::Length, format!("the count is {count}")))?;
    let within = |&index: &c_int| {
        let outside = || Fault::new(Status::Value, format!("the index {index} is outside 0..{len}"));
        usize::try_from(index).ok().filter(|&index| index < len).ok_or_else(outside)
    };
    indices.slice("the list of indices", count)?.iter().map(within).collect()
}

pub(super) extern "C" fn get_component_name(this: This<'_>, name: Out<'_, c_char>) -> c_int {
    describe(this, |_| name.put_text(env!("CARGO_PKG_NAME")))
}

pub(super) extern "C" fn get_input_item_count(this: This<'_>, count: Out<'_, c_int>) -> c_int {
    describe(this, |_| count.put(int(inputs().len())?))
}

pub(super) extern "C" fn get_output_item_count(this: This<'_>, count: Out<'_, c_int>) -> c_int {
    describe(this, |_| count.put(int(outputs().len())?))
}

pub(super) extern "C" fn get_input_var_names(this: This<'_>, names: In<'_, Out<'_, c_char>>) -> c_int {
    describe(this, |_| put_names(names, &inputs()))
}

pub(super) extern "C" fn get_output_var_names(this: This<'_>, names: In<'_, Out<'_, c_char>>) -> c_int {
    describe(this, |_| put_names(names, &outputs()))
}

pub(super) extern "C" fn get_var_grid(this: This<'_>, name: Text<'_>, grid: Out<'_, c_int>) -> c_int {
    describe(this, |_| {
        let normal = find(name)?.0.normal();
        grid.put(int(NORMALS.iter().take_while(|&&other| other != normal).count())?)
    })
}

pub(super) extern "C" fn get_var_type(this: This<'_>, name: Text<'_>, kind: Out<'_, c_char>) -> c_int {
    describe(this, |_| find(name).and_then(|_| kind.put_text("double")))
}

pub(super) extern "C" fn get_var_units(this: This<'_>, name: Text<'_>, units: Out<'_, c_char>) -> c_int {
    describe(this, |_| units.put_text(find(name)?.1))
}

pub(super) extern "C" fn get_var_itemsize(this: This<'_>, name: Text<'_>, size: Out<'_, c_int>) -> c_int {
    describe(this, |_| find(name).and_then(|_| size.put(int(size_of::<f64>())?)))
}

pub(super) extern "C" fn get_var_nbytes(this: This<'_>, name: Text<'_>, size: Out<'_, c_int>) -> c_int {
    describe(this, |model| size.put(int(size_of::<f64>() * model.len(find(name)?.0)?)?))
}

pub(super) extern "C" fn get_var_location(this: This<'_>, name: Text<'_>, location: Out<'_, c_char>) -> c_int {
    describe(this, |_| find(name).and_then(|_| location.put_text("node")))
}

pub(super) extern "C" fn get_value(this: This<'_>, name: Text<'_>, values: Out<'_, f64>) -> c_int {
    verdict(inspect(handle(this), move |model| values.fill(&model.get(find(name)?.0)?)))
}

pub(super) extern "C" fn get_value_ptr(this: This<'_>, name: Text<'_>, pointer: Out<'_, *mut f64>) -> c_int {
    verdict(inspect(handle(this), move |model| pointer.put(model.pointer(find(name)?.0)?)))
}

pub(super) extern "C" fn get_value_at_indices(
    this: This<'_>,
    name: Text<'_>,
    values: Out<'_, f64>,
    indices: In<'_, c_int>,
    count: c_int,
) -> c_int {
    verdict(inspect(handle(this), move |model| {
        let all = model.get(find(name)?.0)?;
        values.fill(&checked(indices, count, all.len())?.into_iter().map(|index| all[index]).collect::<Vec<_>>())
    }))
}

pub(super) extern "C" fn set_value(this: This<'_>, name: Text<'_>, values: In<'_, f64>) -> c_int {
    verdict(change(handle(this), |model| {
        let quantity = find(name)?.0;
        let values = values.slice("the array", model.len(quantity)?)?;
        model.set(quantity, values)
    }))
}

pub(super) extern "C" fn set_value_at_indices(
    this: This<'_>,
    name: Text<'_>,
    indices: In<'_, c_int>,
    count: c_int,
    values: In<'_, f64>,
) -> c_int {
    verdict(change(handle(this), |model| {
        let quantity = find(name)?.0;
        let mut all = model.get(quantity)?;
        let indices = checked(indices, count, all.len())?;
        indices.iter().zip(values.slice("the array", indices.len())?).for_each(|(&index, &value)| all[index] = value);
        model.set(quantity, &all)
    }))
}
