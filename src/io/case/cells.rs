//! The cells of a case: the terrain's pixels, or others in the system, size and extent that it asks for.

use super::document::{Table, Value};
use crate::error::Expect;
use crate::io::bounds::rounded;
use crate::io::crs::Crs;
use crate::io::error::Result;
use crate::io::units::Quantity;
use crate::io::{Georeference, Regrid};

/// Three minutes of arc, which is coarser than any terrain of floods.
pub(super) const COARSEST_IN_DEGREES: f64 = 0.05;

/// From the table `terrain`: the cells, and the size of a pixel in their unit. Pixels that are to be
/// reprojected may be given the system that they lack.
pub(super) fn read(table: &Table, bed: &Value, pixels: &mut Georeference) -> Result<(Georeference, f64)> {
    let [system, size, extent] = ["crs", "cell_size", "extent"].map(|key| table.get(key));
    let mut regrid = Regrid::new();
    regrid.system = system.as_ref().map(system_text).transpose()?;
    if let Some(system) = system.as_ref().filter(|_| pixels.crs.is_none()) {
        if let Some(reason) = pixels.resemblance_to_degrees(COARSEST_IN_DEGREES) {
            bed.warn(format!("the raster {reason}, so it is taken to be in WGS 84; a .prj file beside it can say so"));
            pixels.crs = Crs::wgs84();
        } else {
            system.warn("the raster names no coordinate system, so it is taken to be in this one already");
        }
    }
    regrid.extent = extent.as_ref().map(edges).transpose()?;
    let turned = system.as_ref().unwrap_or(bed).origin.check(regrid.turn(pixels))?;
    // Degrees are refused before a size or an extent is taken to be in them.
    let unit = system.as_ref().unwrap_or(bed).origin.check(turned.coordinate_unit())?;
    if let Some(size) = &size {
        let metres = size.measured(Quantity::Length, Expect::Positive)?;
        let number = metres.map_or_else(|| size.positive(), |metres| Ok(in_unit(metres, unit.size)))?;
        if metres.is_none() && !unit.is_metre() {
            size.warn(format!(
                "it is read in the terrain's unit, {}; say which, as in \"{number} m\" or \"{number} ft\"",
                unit.name
            ));
        }
        let pixel = turned.spacing[0].min(turned.spacing[1]);
        if number <= 0.5 * pixel {
            size.warn(format!("the raster's pixels measure {pixel}, so finer cells make terraces of its slopes"));
        }
        regrid.cell_size = Some(number);
    }
    let (covered, pixel_size) = (turned.bounds, turned.spacing[0].max(turned.spacing[1]));
    let cells = extent.as_ref().or(size.as_ref()).unwrap_or(bed).origin.check(regrid.cut(turned))?;
    if let Some(extent) = &extent {
        let own = cells.bounds();
        let excess = |k: usize| (covered.least[k] - own.least[k]).max(own.greatest[k] - covered.greatest[k]);
        if excess(0) > 0.5 * cells.dx() || excess(1) > 0.5 * cells.dy() {
            extent.warn(format!("it reaches beyond the raster, which has {covered}; the cells out there are solid"));
        }
    }
    if pixels.tilt.is_some() && system.or(size).is_none() {
        bed.warn(format!(
            "the raster is rotated, so it is resampled onto north-up cells of {}; terrain.cell_size chooses them",
            cells.dx()
        ));
    }
    Ok((cells, pixel_size))
}

/// Twenty feet are twenty of the terrain's, whichever survey's those are.
fn in_unit(metres: f64, unit: f64) -> f64 {
    let (exact, round) = (metres / unit, rounded(metres / unit, 3));
    if (round / exact - 1.0).abs() < 1e-5 { round } else { exact }
}

/// Well-known text may take many lines, and a code may be a bare number.
fn system_text(value: &Value) -> Result<String> {
    let code = value.kind().as_integer().map(|code| format!("EPSG:{}", code.as_str()));
    code.or(value.kind().as_str().map(str::to_owned)).ok_or_else(|| value.must_be("a system such as \"EPSG:32613\""))
}

fn edges(value: &Value) -> Result<[f64; 4]> {
    const EXPECTED: &str = "four numbers in brackets: west, south, east and north";
    let edges = value.list(EXPECTED)?.iter().map(Value::finite).collect::<Result<Vec<_>>>()?;
    edges.try_into().map_err(|_| value.must_be(EXPECTED))
}
