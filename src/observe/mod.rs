//! Observers that record time series. Pass them to [`Stepper::run_observed`](crate::Stepper::run_observed).
//!
//! If the clock goes back, as when a checkpoint is restored, they drop what they recorded after that time.
//! Maps of the extremes are kept by the stepper itself: see [`Envelopes`](crate::Envelopes).

mod gauge;
mod log;
mod schedule;
mod section;

pub use crate::stepper::Observer;
pub use gauge::Gauge;
pub(crate) use log::Log;
pub(crate) use schedule::Schedule;
pub use section::Section;
