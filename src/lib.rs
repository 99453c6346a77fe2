//! A staggered solver of the 2D shallow water equations.

#[cfg(feature = "io")]
pub mod io;
