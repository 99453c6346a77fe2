//! The solver through its public interface. One binary, so that each scheme is compiled once.

mod api;
mod catalogue;
mod checkpoint;
mod oracle;
mod paper;
mod accuracy;
mod basins;
mod checkpoint;
mod determinism;
mod robustness;
