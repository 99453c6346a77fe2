//! Rows of values, passes over them, halos, tiles, SIMD dispatch and threads. Nothing here knows of water.
//!
//! A sweep passes once over memory. Each thread takes bands of rows, and goes up each one span of
//! columns at a time, with the intermediate values of a few rows in scratch space that stays in cache.
//! A span recomputes the few cells around it, so no result depends on how the grid was cut.

mod bands;
mod blocks;
pub(crate) mod halo;
mod in_place;
mod loops;
mod simd;
mod threads;
mod tiles;
mod window;

pub(crate) use bands::{Span, Sweeper, Target};
pub(crate) use blocks::{BLOCK, Blocks};
pub(crate) use in_place::each_row;
pub(crate) use loops::{takes_pairs, update};
pub use simd::InstructionSet;
pub(crate) use simd::vectorises;
pub(crate) use threads::on_worker;
pub(crate) use tiles::Tiles;
pub(crate) use window::{Ring, Row, Rows, Slots};
