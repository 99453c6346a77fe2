//! Compiles the default scheme and the stepper for `f64` in this crate, so that a user's crate does not.
//!
//! A generic function that is `#[inline(never)]` is linked from the crate that first compiled it for those types.
//! So the stepper's costly methods have that attribute, and are named here.

use std::hint::black_box;

use super::front::Stepper;
use crate::{scheme::Scheme, state::State};

#[used]
static COMPILED: fn() = name_all;

fn name_all() {
    macro_rules! name {
        ($($function:expr),* $(,)?) => {$(black_box($function as *const ());)*};
    }
    type Double = Stepper<f64>;
    name!(Scheme::<f64>::first_order, State::<f64>::new, State::<f64>::lake, Double::linked);
    name!(Double::set_state, Double::set_depth, Double::set_bed, Double::set_time_step, Double::remove);
    name!(Double::set_boundary, Double::set_source, Double::replace_friction, Double::replace_rain);
    name!(Double::replace_infiltration, Double::track_envelopes);
    name!(Double::step, Double::step_toward, Double::run_until, Double::run_observed, Double::automatic_step);
    name!(Double::reading, Double::mass_flux, Double::cell_velocity, Double::step_limits, Double::budget);
}
