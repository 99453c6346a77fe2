//! The C interface, called as C calls it. The hosts under `examples/hosts` call it from C itself.

mod bmi;
mod functions;
mod header;

use std::ffi::{CStr, c_int};

use super::{
    codes::{Quantity, Status},
    model::Model,
    pointers::Out,
    results::sw_get_field,
};

/// Checks that a call failed with this status, and that its message holds these words.
#[track_caller]
fn assert_refused(returned: c_int, model: &mut Model, status: Status, words: &str) {
    // SAFETY: the message lives as long as the model.
    let message = unsafe { CStr::from_ptr(super::setup::sw_last_error(Some(model))) }.to_str().unwrap();
    assert!(returned == status as c_int && message.contains(words), "{returned}: {message}");
}

fn field(model: &mut Model, quantity: Quantity) -> Vec<f64> {
    let count = model.len(quantity).unwrap();
    let mut values = vec![-1.0; count];
    assert_eq!(sw_get_field(Some(model), quantity as c_int, Out::of(&mut values), count), 0);
    values
}

fn checkpoint(model: &mut Model) -> Vec<u8> {
    let mut size = [0];
    assert_eq!(super::run::sw_save_checkpoint_bytes(Some(model), Out::NULL, 0, Out::of(&mut size)), 0);
    let (mut bytes, capacity) = (vec![0; size[0]], size[0]);
    assert_eq!(super::run::sw_save_checkpoint_bytes(Some(model), Out::of(&mut bytes), capacity, Out::of(&mut size)), 0);
    bytes
}
