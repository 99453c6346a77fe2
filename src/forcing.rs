//! Boundaries, friction, sources and time series.
//!
//! Each is handed to a [`Stepper`](crate::Stepper), which checks it against the grid, and each can
//! be replaced between steps.

#[cfg(feature = "io")]
pub(crate) use crate::process::boundaries::Condition;
pub use crate::process::{
    boundaries::{Boundary, DataEdge},
    culverts::Culvert,
    friction::Friction,
    map::Map,
    rain::Rain,
    region::Region,
    series::Series,
    soil::Infiltration,
    sources::Source,
    term::{CellWater, FaceWater, SourceTerm},
    tracers::Tracer,
    viscosity::EddyViscosity,
    weirs::Weir,
    wind::Wind,
};
