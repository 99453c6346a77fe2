//! Making a model: its handle, grid, scheme and first state.

use std::ffi::{c_char, c_int};

use super::{
    Handle,
    codes::{AxisCode, Code, Constant, Outcome, Precision, SchemeCode},
    guard,
    model::{Draft, Model},
    pointers::In,
};
use crate::{Axis, MacGrid};

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_new() -> Box<Model> {
    Box::default()
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_free(model: Option<Box<Model>>) {
    drop(model);
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_last_error(model: Handle<'_>) -> *const c_char {
    model.map_or(c"the model is a null pointer".as_ptr(), |model| model.last_error.as_ptr())
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_threads(model: Handle<'_>, threads: usize) -> c_int {
    guard(model, |model| {
        // Also stops a negative number that was converted to `size_t`.
        if threads > 4096 {
            let (what, place) = ("the number of threads", crate::Place::Argument);
            Err(crate::Error::InvalidValue { what, value: threads as f64, place, expected: "at most 4096" })?;
        }
        model.set_threads(threads)
    })
}

fn set_grid(model: Handle<'_>, grid: impl FnOnce(&Draft) -> Outcome<MacGrid>) -> c_int {
    guard(model, |model| {
        let draft = model.draft()?;
        draft.grid = Some(grid(draft)?);
        Ok(())
    })
}

fn axis_of(code: c_int) -> Outcome<Axis> {
    Ok(Axis::BOTH[AxisCode::of(code)? as usize])
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_uniform_grid(
    model: Handle<'_>,
    nx: usize,
    ny: usize,
    west: f64,
    east: f64,
    south: f64,
    north: f64,
) -> c_int {
    set_grid(model, |_| Ok(MacGrid::uniform([nx, ny], west..east, south..north)?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_grid_edges(
    model: Handle<'_>,
    x: In<'_, f64>,
    x_count: usize,
    y: In<'_, f64>,
    y_count: usize,
) -> c_int {
    set_grid(model, |_| Ok(MacGrid::from_edges(x.slice("x", x_count)?, y.slice("y", y_count)?)?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_remove_cells(model: Handle<'_>, solid: In<'_, c_int>, count: usize) -> c_int {
    set_grid(model, |draft| {
        let solid = solid.exactly("the mask of solid cells", count, draft.grid()?.shape().iter().product())?;
        Ok(draft.grid()?.clone().without_cells(&solid.iter().map(|&flag| flag != 0).collect::<Vec<_>>())?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_periodic(model: Handle<'_>, axis: c_int) -> c_int {
    set_grid(model, |draft| Ok(draft.grid()?.clone().periodic(axis_of(axis)?)))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_add_walls(model: Handle<'_>, axis: c_int, faces: In<'_, usize>, count: usize) -> c_int {
    set_grid(model, |draft| {
        let (axis, faces) = (axis_of(axis)?, faces.slice("the list of faces", count.saturating_mul(2))?);
        Ok(faces.as_chunks().0.iter().try_fold(draft.grid()?.clone(), |grid, &[i, j]| grid.with_wall(axis, i, j))?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_add_wall_along(model: Handle<'_>, xy: In<'_, f64>, points: usize) -> c_int {
    set_grid(model, |draft| Ok(draft.grid()?.clone().with_wall_along(xy.points("the line", points)?)?))
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_scheme(model: Handle<'_>, scheme: c_int, precision: c_int) -> c_int {
    guard(model, |model| {
        model.draft()?.scheme = Some((SchemeCode::of(scheme)?, Precision::of(precision)?));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_set_constant(model: Handle<'_>, constant: c_int, value: f64) -> c_int {
    guard(model, |model| {
        let alone = Draft { constants: vec![(Constant::of(constant)?, value)], ..Draft::default() };
        alone.scheme::<f64>().check()?;
        model.draft()?.constants.extend(alone.constants);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_start(model: Handle<'_>, bed: In<'_, f64>, depth: In<'_, f64>, count: usize) -> c_int {
    guard(model, |model| {
        let cells = model.draft()?.grid()?.shape().iter().product();
        model.start(bed.exactly("the bed", count, cells)?, depth.exactly("the depth", count, cells)?)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn sw_start_case(model: Handle<'_>, path: In<'_, c_char>) -> c_int {
    guard(model, |model| model.start_case(path.path()?))
}
