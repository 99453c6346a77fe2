//! What acts on the water besides the scheme, one file each: its description, its formula, its pass and its account.
//!
//! No process knows of another. They share the [`hooks`] of a step, the [`ledger`], series, maps and the law of drag.

pub(crate) mod boundaries;
mod contact;
pub(crate) mod coriolis;
pub(crate) mod culverts;
pub(crate) mod drag;
pub(crate) mod friction;
pub(crate) mod hooks;
pub(crate) mod ledger;
pub(crate) mod map;
pub(crate) mod rain;
pub(crate) mod region;
mod registry;
pub(crate) mod series;
pub(crate) mod soil;
pub(crate) mod sources;
pub(crate) mod spots;
pub(crate) mod term;
pub(crate) mod tracers;
pub(crate) mod transfers;
pub(crate) mod viscosity;
pub(crate) mod weirs;
pub(crate) mod wind;

pub(crate) use registry::Processes;
