//! Files: whole floods from a [`Case`] file, terrain and maps from GeoTIFF and ESRI ASCII, series and
//! gauges from CSV, rain from NetCDF, lines and polygons from GeoJSON and shapefiles.
//!
//! `docs/case-file.md` lists the keys of a case, and `docs/files.md` the accepted forms and the limits.

mod ascii_grid;
mod atomic;
mod bounds;
mod case;
mod classes;
mod crs;
mod date;
mod error;
mod fields;
mod flow_log;
mod frames;
mod gap_marks;
mod gauge_log;
mod gauges;
mod georeference;
mod geotiff;
mod gzip;
mod measure;
mod metadata;
mod netcdf;
mod netcdf_layout;
mod number;
mod picture;
mod placement;
mod rain;
mod raster;
mod resample;
mod rows;
mod series;
mod sidecars;
mod table;
mod text;
mod units;
mod vector;
mod vtk;
mod warning;

pub use case::{Case, Precision, Progress, Run, Summary};
pub use classes::ClassTable;
pub use date::{Date, DateOrder};
pub use error::{Error, ErrorKind};
pub use gauges::{GaugeSite, read_gauges};
pub use georeference::Georeference;
pub use rain::RainGrid;
pub use raster::Raster;
pub use resample::{Regrid, Resampling};
pub use series::{Column, Gaps, RatingFile, SeriesFile, Totals, read_series};
pub use units::Quantity;
pub use vector::{Feature, Layer, Shape};
pub use warning::Warning;
