//! The files that GDAL, QGIS and ArcGIS put beside a raster, and then read in place of its content.

use std::path::{Path, PathBuf};

use super::atomic;
use super::error::Result;

/// Overviews and statistics, which a GIS makes again when it needs them.
const CACHES: [&str; 6] = [".ovr", ".aux.xml", ".aux", ".rrd", ".ovr.aux.xml", ".ovr.ovr"];
/// Masks and attribute tables, which may hold someone's work.
const ANNOTATIONS: [&str; 4] = [".msk", ".msk.ovr", ".vat.dbf", ".vat.cpg"];
/// Overviews whose ending replaces the raster's, so that they may be those of another file.
const SHARED: [&str; 2] = [".aux", ".rrd"];

pub(crate) fn caches(raster: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    found(raster.to_owned(), &CACHES)
}

/// The sidecars that change what a GIS shows, but are not sure to be made again.
pub(crate) fn others(raster: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    found(raster.to_owned(), &ANNOTATIONS).chain(found(raster.with_extension(""), &SHARED))
}

/// Keeps a GIS from showing the old content of a raster that is being replaced.
pub(crate) fn remove_caches(raster: &Path) -> Result<()> {
    caches(raster).try_for_each(|cache| atomic::remove(&cache))
}

/// GDAL also looks for the endings in capitals.
fn found(start: PathBuf, endings: &'static [&'static str]) -> impl Iterator<Item = PathBuf> {
    let spellings = endings.iter().flat_map(|ending| [ending.to_string(), ending.to_uppercase()]);
    let path = move |ending: String| {
        let mut path = start.clone();
        path.as_mut_os_string().push(ending);
        path
    };
    spellings.map(path).filter(|path| path.is_file())
}
