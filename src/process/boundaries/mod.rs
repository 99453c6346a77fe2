//! Boundaries: their kinds and places, the flow through one face and through a stretch, and their part in a step.

pub(crate) mod characteristics;
mod edge;
mod kinds;
mod outline;
mod placed;
mod rim;
mod sides;
mod stretch;

pub use edge::DataEdge;
pub use kinds::Boundary;
#[cfg(feature = "io")]
pub(crate) use kinds::Condition;
pub(crate) use outline::Face as BoundaryFace;
pub(crate) use sides::Boundaries;
