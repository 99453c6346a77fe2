//! A fast, composable solver of the 2D shallow water equations, on the staggered (MAC) scheme of
//! Herbin, Latché, Nasseri and Therme.
//!
//! ```
//! use shallow_water::{Field, MacGrid, Scheme, State, Stepper};
//!
//! let grid = MacGrid::uniform([100, 20], 0.0..50.0, 0.0..10.0)?;
//! let depth = Field::sample(&grid, |x, _| if x < 10.0 { 2.0 } else { 0.0 })?;
//! let mut stepper = Stepper::new(State::on_flat_bed(depth)?, Scheme::default())?;
//! stepper.run_until(3.0)?;
//! assert!(stepper.reading(20.0, 5.0)?.depth > 0.2);
//! # Ok::<(), shallow_water::Error>(())
//! ```
//!
//! | To | See |
//! | --- | --- |
//! | Describe the ground and the water | [`MacGrid`], [`Field`], [`VectorField`], [`State`] |
//! | Run | [`Stepper`], [`Scheme`], [`TimeStep`] |
//! | Add boundaries, friction and sources | [`forcing`] |
//! | Record results | [`observe`], [`Envelopes`], [`Budget`], [`Stepper::save_checkpoint`] |
//! | Apply or replace an operator | [`operators`], [`Operators`], [`DualMesh`] |
//! | Check a scheme | [`balance`], [`exact`] |
//!
//! Units are SI. The features `io`, `capi` and `mpi` add files, the C interface and runs over several
//! processes, and `ndarray` and `approx` add views and comparisons of fields. The manual is the
//! package's `docs` folder; start with `guide.md`.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod atomic;
pub mod balance;
#[cfg(feature = "capi")]
mod capi;
mod checkpoint;
#[cfg(feature = "mpi")]
pub mod distributed;
mod error;
pub mod exact;
mod field;
pub mod forcing;
mod grid;
#[cfg(feature = "io")]
pub mod io;
#[cfg(feature = "io")]
mod launch;
mod link;
pub mod observe;
pub mod operators;
#[cfg(any(feature = "io", feature = "mpi"))]
mod partition;
mod process;
mod real;
mod rows;
mod scheme;
mod state;
mod step;
mod stepper;
mod terrain;

pub use error::{CheckpointFault, Error, Place, Result};
pub use field::{Cell, Face, Field, Location, VectorField, XFace, YFace};
pub use grid::{Axis, DualFace, DualMesh, MacGrid, Side};
#[cfg(feature = "io")]
pub use launch::Processes;
/// The crate whose `Float` is the bound of [`Real`].
pub use num_traits;
pub use process::ledger::{Account, AccountKind, Budget};
pub use process::{tracers::TracerBudget, transfers::Transfers};
pub use real::Real;
pub use rows::InstructionSet;
pub use scheme::{Operators, Scheme, family};
pub use state::State;
pub use step::{Envelopes, Reading, StepLimits, TimeStep};
pub use stepper::{Observer, Stepper};

/// The code in the manual runs as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/guide.md")]
#[doc = include_str!("../docs/forcing.md")]
#[doc = include_str!("../docs/balances.md")]
#[doc = include_str!("../docs/mixing.md")]
struct Manual;
