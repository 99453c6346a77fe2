//! Boundaries: their kinds, the flow through one face and through a stretch, and their part in a step.

pub(crate) mod characteristics;
mod kinds;
mod placed;
mod sides;
mod stretch;

pub use kinds::Boundary;
#[cfg(feature = "io")]
pub(crate) use kinds::Condition;
pub(crate) use sides::Boundaries;
