//! A run and its steps: the order of the passes, the size of a step, its failure, and its record.

mod attempt;
mod carriage;
mod envelopes;
mod failure;
mod inspect;
mod parts;
mod peaks;
mod seams;
mod setup;
mod sizing;
mod stage;
pub(crate) mod trace;

pub use envelopes::Envelopes;
pub use inspect::{Reading, StepLimits};
pub use parts::TimeStep;
pub(crate) use parts::{Simulation, Tracker};
pub(crate) use peaks::Peaks;
