//! The solver through its public interface. One binary, so that each scheme is compiled once.

mod accuracy;
mod api;
mod basins;
mod catalogue;
mod checkpoint;
mod derivatives;
mod determinism;
mod forcing;
mod oracle;
mod paper;
mod released_checkpoints;
mod robustness;
mod rust_hosts;
