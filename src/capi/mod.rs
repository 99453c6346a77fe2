//! The C interface. `include/shallow_water.h` declares and documents it; `docs/embedding.md` shows its use.

#![allow(unsafe_code, reason = "C hands over raw pointers")]

#[macro_use]
mod codes;
#[macro_use]
mod model;

mod bmi;
mod forcing;
mod mirror;
mod pointers;
mod pool;
mod publish;
mod quantity;
mod results;
mod run;
mod setup;
#[cfg(test)]
mod tests;
mod tracers;

use std::{
    ffi::{CString, c_int},
    panic::{AssertUnwindSafe, catch_unwind},
};

use codes::{Fault, Outcome, Status};
use model::Model;

/// The first argument of every function.
type Handle<'a> = Option<&'a mut Model>;

/// Runs `work`, keeps the message of its failure in the model, and lets no panic reach C.
fn guard(model: Handle<'_>, work: impl FnOnce(&mut Model) -> Outcome) -> c_int {
    let Some(model) = model else { return Status::Null as c_int };
    if model.is_poisoned {
        return Status::Panic as c_int;
    }
    let outcome = catch_unwind(AssertUnwindSafe(|| work(model))).unwrap_or_else(|panic| {
        model.is_poisoned = true;
        let message = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Fault::new(Status::Panic, format!("a bug in the library: {}", message.unwrap_or("no message"))))
    });
    let Err(Fault { status, message }) = outcome else { return Status::Ok as c_int };
    model.last_error = CString::new(message.replace('\0', " ")).unwrap_or_default();
    status as c_int
}

/// [`guard`] for work that reads the fields: it sees what the host has written through pointers.
fn inspect(model: Handle<'_>, work: impl FnOnce(&mut Model) -> Outcome + Send) -> c_int {
    guard(model, |model| model.in_pool(|model| model.take_in_writes().and_then(|()| work(model))))
}

/// [`inspect`] for work that may change the fields: the host's pointers then show the new values.
fn change(model: Handle<'_>, work: impl FnOnce(&mut Model) -> Outcome + Send) -> c_int {
    inspect(model, |model| {
        // A run that fails keeps the steps that it had finished.
        let outcome = work(model);
        outcome.and(model.publish())
    })
}
