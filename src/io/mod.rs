//! Files: terrain and maps from GeoTIFF and ESRI ASCII, series and gauges from CSV.
//!
//! `docs/files.md` lists the accepted forms and the limits.

// The writers of results have no caller until the case file uses them.
#![allow(dead_code)]

mod ascii_grid;
pub(crate) mod atomic;
mod crs;
mod error;
pub(crate) mod frames;
pub(crate) mod gauge_log;
mod gauges;
mod georeference;
mod geotiff;
pub(crate) mod netcdf;
mod number;
pub(crate) mod picture;
pub(crate) mod raster;
mod rows;
mod series;
mod table;
pub(crate) mod text;
pub(crate) mod vtk;

pub use error::{Error, ErrorKind};
pub use gauges::{GaugeSite, read_gauges};
pub use georeference::Georeference;
pub use raster::Raster;
pub use series::read_series;
