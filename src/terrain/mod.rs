//! What the ground offers the flow: open faces, steps and relief, laid out for the sweep.

mod site;
mod survey;

pub(crate) use site::TerrainSite;
pub(crate) use survey::{Crest, Terrain, metric_at};
