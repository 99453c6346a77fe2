//! Loop order, tiles, SIMD dispatch and threads. The formulas come from the modules above.
//!
//! A stage passes once over memory. Each thread takes bands of rows, and goes up each one span of
//! columns at a time, with the intermediate values of two rows in scratch space that stays in cache.
//! A span recomputes the few cells around it, so no result depends on how the grid was cut.

mod bands;
mod forces;
mod frame;
mod friction;
pub(crate) mod halo;
mod in_place;
mod kernel;
mod loops;
mod peaks;
mod rate;
mod simd;
mod site;
mod span;
mod terrain;
mod tiles;

pub(crate) use bands::{Sweeper, on_worker};
pub(crate) use forces::{Forces, Run, SideFlow, Term};
pub(crate) use frame::Input;
pub(crate) use in_place::Soil;
pub(crate) use kernel::Kernel;
pub(crate) use peaks::{Peaks, Thresholds};
pub(crate) use rate::Limits;
pub use simd::InstructionSet;
pub(crate) use site::TerrainSite;
pub(crate) use span::{Job, Probed};
pub(crate) use terrain::Terrain;
