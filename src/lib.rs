//! A staggered solver of the 2D shallow water equations.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod atomic;
mod checkpoint;
mod error;
pub mod exact;
mod field;
pub mod forcing;
mod grid;
#[cfg(feature = "io")]
pub mod io;
#[allow(dead_code)]
mod link;
pub mod observe;
pub mod operators;
mod real;
mod scheme;
mod state;
#[allow(dead_code)]
mod stepper;
#[allow(dead_code)]
mod sweep;

pub use error::{CheckpointFault, Error, Place, Result};
pub use field::{Cell, Face, Field, Location, VectorField, XFace, YFace};
pub use grid::{Axis, DualFace, DualMesh, MacGrid, Side};
pub use real::Real;
pub use scheme::{Family, FirstOrder, Operators, Paper, SecondOrder};
pub use state::State;
pub use stepper::{Account, AccountKind, Budget, Envelopes, Observer, Reading, Scheme, StepLimits, Stepper, TimeStep};
pub use sweep::InstructionSet;
