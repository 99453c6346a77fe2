//! How operators combine into a stage: at one cell or face, and as passes over a row.

mod erased;
pub mod family;
mod formulas;
mod frame;
mod kernel;
mod marks;
pub(crate) mod momentum;
mod operators;
mod rate;

pub use erased::Scheme;
pub(crate) use formulas::{Constants, feels_new_depth};
pub(crate) use frame::{Frame, Input, Path, RowSite, WaterRows};
pub(crate) use kernel::{Passes, flux_rows};
pub(crate) use marks::Lookout;
pub use operators::Operators;
pub(crate) use rate::{Limits, raise_rates};
