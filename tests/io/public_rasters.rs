//! Public files from many programs, against what GDAL reads from them.

use std::path::PathBuf;

use serde_json::{Map, Value};
use shallow_water::io::Raster;

use crate::assert_refused;

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA/rasters"]
fn every_file_reads_as_gdal_reads_it() {
    let data = std::env::var_os("SHALLOW_WATER_DATA").expect("SHALLOW_WATER_DATA is not set");
    let folder = PathBuf::from(data).join("rasters");
    let listing = std::fs::read(folder.join("expected.json")).unwrap();
    let files: Map<String, Value> = serde_json::from_slice(&listing).unwrap();
    assert!(!files.is_empty());
    for (name, expected) in files {
        let number = |key: &str| expected.pointer(key).and_then(Value::as_f64).unwrap();
        let [x, dx, skew, y, _, dy] = [0, 1, 2, 3, 4, 5].map(|k| number(&format!("/transform/{k}")));
        let result = Raster::read(folder.join(&name));
        if expected["georeferenced"] == false {
            assert_refused(result, &["without georeferencing"]);
            continue;
        } else if skew != 0.0 {
            assert_refused(result, &["rotated"]);
            continue;
        }
        let raster = result.unwrap();
        let grid = raster.georeference();
        let valid: Vec<f64> = raster.values().iter().copied().filter(|value| !value.is_nan()).collect();
        let (row, column) = (number("/probe/row") as usize, number("/probe/col") as usize);
        let j = if dy < 0.0 { grid.ny() - 1 - row } else { row };
        for (key, found) in [
            ("/width", grid.nx() as f64),
            ("/height", grid.ny() as f64),
            ("/valid_count", valid.len() as f64),
            ("/min", valid.iter().copied().fold(f64::INFINITY, f64::min)),
            ("/max", valid.iter().copied().fold(f64::NEG_INFINITY, f64::max)),
            ("/probe/value", raster.values()[j * grid.nx() + column]),
        ] {
            assert_eq!(found, number(key), "{name}{key}");
        }
        for (found, expected) in [
            (valid.iter().sum(), number("/sum")),
            (grid.corner()[0], x),
            (grid.corner()[1], y.min(y + dy * number("/height"))),
            (grid.dx(), dx),
            (grid.dy(), dy.abs()),
        ] {
            assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{name}: {found} against {expected}");
        }
        const KENTUCKY_IN_FEET: u16 = 3089;
        let is_metric = expected["geographic"] != true && expected["epsg"] != KENTUCKY_IN_FEET;
        assert_eq!(grid.check_metric().is_ok(), is_metric, "{name}");
    }
}
