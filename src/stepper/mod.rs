//! The public front of a run.

mod compiled;
mod forcing;
mod front;
mod observer;
mod results;
mod run;
mod tracers;

pub use front::Stepper;
pub use observer::Observer;
