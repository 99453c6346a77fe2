//! Observers that record time series. Pass them to [`Stepper::run_observed`](crate::Stepper::run_observed).
//!
//! Maps of the extremes are kept by the stepper itself: see [`Envelopes`](crate::Envelopes).

mod gauge;
mod schedule;
mod section;

pub use gauge::Gauge;
pub(crate) use schedule::Schedule;
pub use section::Section;
