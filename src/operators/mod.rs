//! The discrete operators: traits, and the implementations that the built-in schemes use.
//!
//! An operator is its value at one cell or face, from a small stencil of neighbours, written once
//! for both axes. That one definition gives the whole-field call `apply` and, through
//! [`Operators`](crate::Operators), the stepper's vectorised sweep. To keep the sweep's speed, mark
//! the method `#[inline]` and keep it to arithmetic, comparisons and `if`.
//!
//! The sweep also calls operators on dry and solid cells and on padding, and drops the result. They
//! must not panic, and must give finite values for finite ones, zero included.

pub(crate) mod control;
mod convection;
mod differential;
pub(crate) mod inflow;
pub(crate) mod interpolation;
pub(crate) mod shore;
pub(crate) mod site;
mod stencil;
mod viscosity;

pub use convection::{Convection, DualFluxes, MusclConvection, UpwindConvection};
pub use differential::{Divergence, Gradient, MacDivergence, MacGradient};
pub use interpolation::{AreaWeighted, Centred, Interpolation, Muscl, Upwind};
pub use stencil::{CellStencil, DualFaceStencil, FaceStencil, Line, Shares, ViscousStencil};
pub use viscosity::{Inviscid, LimitedViscosity, ShockViscosity, Viscosity};
