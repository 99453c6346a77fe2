//! The Basic Model Interface, version 2.0, over the same model as the rest of the C interface.

mod control;
mod grids;
mod variables;

use std::ffi::{c_char, c_int};

use super::{
    Handle,
    codes::Outcome,
    guard,
    model::Model,
    pointers::{In, Out},
};

type This<'a> = Option<&'a mut Bmi>;
type Text<'a> = In<'a, c_char>;

/// Declares the struct, and fills each member with the function of its name.
macro_rules! functions {
    ($($module:ident::$name:ident($($argument:ty),*);)*) => {
        /// `struct Bmi` of the standard's `bmi.h`. The order of the members is that header's.
        #[repr(C)]
        pub(super) struct Bmi {
            /// The `sw_model`, from `initialize` to `finalize`; else null.
            pub(super) data: *mut Model,
            $(pub(super) $name: extern "C" fn(This<'_> $(, $argument)*) -> c_int,)*
        }

        const REGISTERED: Bmi = Bmi { data: std::ptr::null_mut(), $($name: $module::$name,)* };
    };
}

functions! {
    control::initialize(Text<'_>);
    control::update();
    control::update_until(f64);
    control::finalize();

    variables::get_component_name(Out<'_, c_char>);
    variables::get_input_item_count(Out<'_, c_int>);
    variables::get_output_item_count(Out<'_, c_int>);
    variables::get_input_var_names(In<'_, Out<'_, c_char>>);
    variables::get_output_var_names(In<'_, Out<'_, c_char>>);

    variables::get_var_grid(Text<'_>, Out<'_, c_int>);
    variables::get_var_type(Text<'_>, Out<'_, c_char>);
    variables::get_var_units(Text<'_>, Out<'_, c_char>);
    variables::get_var_itemsize(Text<'_>, Out<'_, c_int>);
    variables::get_var_nbytes(Text<'_>, Out<'_, c_int>);
    variables::get_var_location(Text<'_>, Out<'_, c_char>);

    control::get_current_time(Out<'_, f64>);
    control::get_start_time(Out<'_, f64>);
    control::get_end_time(Out<'_, f64>);
    control::get_time_units(Out<'_, c_char>);
    control::get_time_step(Out<'_, f64>);

    variables::get_value(Text<'_>, Out<'_, f64>);
    variables::get_value_ptr(Text<'_>, Out<'_, *mut f64>);
    variables::get_value_at_indices(Text<'_>, Out<'_, f64>, In<'_, c_int>, c_int);
    variables::set_value(Text<'_>, In<'_, f64>);
    variables::set_value_at_indices(Text<'_>, In<'_, c_int>, c_int, In<'_, f64>);

    grids::get_grid_rank(c_int, Out<'_, c_int>);
    grids::get_grid_size(c_int, Out<'_, c_int>);
    grids::get_grid_type(c_int, Out<'_, c_char>);
    grids::get_grid_shape(c_int, Out<'_, c_int>);
    grids::get_grid_spacing(c_int, Out<'_, f64>);
    grids::get_grid_origin(c_int, Out<'_, f64>);
    grids::get_grid_x(c_int, Out<'_, f64>);
    grids::get_grid_y(c_int, Out<'_, f64>);
    grids::get_grid_z(c_int, Out<'_, f64>);
    grids::get_grid_node_count(c_int, Out<'_, c_int>);
    grids::get_grid_edge_count(c_int, Out<'_, c_int>);
    grids::get_grid_face_count(c_int, Out<'_, c_int>);
    grids::get_grid_edge_nodes(c_int, Out<'_, c_int>);
    grids::get_grid_face_edges(c_int, Out<'_, c_int>);
    grids::get_grid_face_nodes(c_int, Out<'_, c_int>);
    grids::get_grid_nodes_per_face(c_int, Out<'_, c_int>);
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn register_bmi(bmi: Out<'_, Bmi>) -> Out<'_, Bmi> {
    // A null pointer is its own answer.
    drop(bmi.put(REGISTERED));
    bmi
}

pub(super) fn handle(this: This<'_>) -> Handle<'_> {
    // SAFETY: `data` is null, or the box that `initialize` made and `finalize` has not yet freed.
    this.and_then(|bmi| unsafe { bmi.data.as_mut() })
}

/// `BMI_SUCCESS` or `BMI_FAILURE`.
fn verdict(status: c_int) -> c_int {
    (status != 0).into()
}

/// Answers a question that may come before `initialize`, when there is no model to keep an error in.
fn describe(this: This<'_>, work: impl FnOnce(&mut Model) -> Outcome) -> c_int {
    let mut unstarted = Model::default();
    verdict(guard(this.map(|bmi| handle(Some(bmi)).unwrap_or(&mut unstarted)), work))
}

/// A count as the standard's `int`.
fn int(count: usize) -> Outcome<c_int> {
    let too_large = |_| super::Fault::new(super::Status::Length, format!("{count} does not fit in the int of BMI"));
    count.try_into().map_err(too_large)
}
