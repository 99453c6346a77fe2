//! A staggered solver of the 2D shallow water equations.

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
mod link;
pub mod observe;
pub mod operators;
#[cfg(any(feature = "io", feature = "mpi"))]
mod partition;
mod real;
mod scheme;
mod state;
mod stepper;
mod sweep;

pub use error::{CheckpointFault, Error, Place, Result};
pub use field::{Cell, Face, Field, Location, VectorField, XFace, YFace};
pub use grid::{Axis, DualFace, DualMesh, MacGrid, Side};
pub use real::Real;
pub use scheme::{Family, FirstOrder, Operators, Paper, SecondOrder};
pub use state::State;
pub use stepper::{Account, AccountKind, Budget, Envelopes, Observer, Reading, Scheme, StepLimits, Stepper, TimeStep};
pub use sweep::InstructionSet;
