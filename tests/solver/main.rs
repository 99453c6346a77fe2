//! The solver through its public interface. One binary, so that each scheme is compiled once.

mod accuracy;
mod api;
mod basins;
mod catalogue;
mod checkpoint;
mod determinism;
mod oracle;
mod paper;
mod robustness;
mod derivatives;
mod derivatives;
mod oracle;
mod paper;
mod rust_hosts;
