//! Boundaries, friction, sources and time series: what they are, and their formulas at one place.
//!
//! Each is handed to a [`Stepper`](crate::Stepper), which checks it against the grid, and each can
//! be replaced between steps.

mod boundary;
pub(crate) mod characteristics;
mod force;
mod friction;
mod map;
mod rain;
mod series;
mod source;
pub(crate) mod stretch;

pub use boundary::Boundary;
pub(crate) use boundary::Condition;
pub use force::{CellWater, FaceWater, SourceTerm, Wind};
pub(crate) use force::{Rotation, wind_acceleration};
pub use friction::Friction;
pub(crate) use friction::{Drag, brake, excess_speed, sheet_depth};
pub use map::Map;
pub(crate) use rain::infiltration_capacity;
pub use rain::{Infiltration, Rain};
pub use series::Series;
pub use source::{Region, Source};
