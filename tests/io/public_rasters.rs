//! Public files from many programs, against what GDAL reads from them.

use std::path::PathBuf;

use serde_json::{Map, Value};
use shallow_water::Stepper;
use shallow_water::io::{Case, ClassTable, Error, Layer, Raster, Shape};

use crate::{Folder, assert_refused};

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

/// A case with no water whose paths start with `@`, for the folder of the data.
fn case(text: &str) -> Result<Case, Error> {
    let data = std::env::var("SHALLOW_WATER_DATA").expect("SHALLOW_WATER_DATA is not set");
    let data = std::fs::canonicalize(data).unwrap();
    Case::read(Folder::new().write("case.toml", format!("time.end = 0\n{}", text.replace('@', data.to_str().unwrap()))))
}

fn stepper(text: &str) -> Stepper {
    case(text).unwrap().stepper().unwrap()
}

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA"]
fn merewethers_outlines_raise_the_cells_of_its_terrain_with_buildings() {
    // That terrain leaves out house 30, and has 32 and 33 as one.
    let numbers = (0..59).filter(|number| ![30, 32, 33].contains(number)).map(|number| format!("{number:03}"));
    let names: Vec<_> = numbers.chain(["032_033".into()]).map(|number| format!("house{number}.csv")).collect();
    let polygon = format!("{{ file = '@/inputs/gis/merewether_buildings.geojson', where.name = {names:?} }}");
    let found =
        stepper(&format!("terrain.bed = '@/cases/merewether/dem.asc'\n[[building]]\npolygon = {polygon}\nheight = 3"));
    let expected = stepper("terrain.bed = '@/cases/merewether/dem_with_buildings.tif'");
    assert_eq!(found.grid().fluid_cells().count(), expected.grid().fluid_cells().count());
    for (cell, height) in expected.state().bed().iter() {
        assert!((found.state().bed().get(cell[0], cell[1]).unwrap() - height).abs() < 1e-4, "{cell:?}");
    }
}

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA"]
fn real_maps_and_lines_are_read_unedited() {
    let coast = "terrain.bed = '@/cases/coastal-catchment/DEM.gz'
        friction.manning = { classes = '@/cases/coastal-catchment/landcover.gz', table = { 1 = 0.055 }, default = 0.035 }";
    assert_eq!(case(coast).unwrap().warnings().unwrap(), []);
    let piave = "terrain = { bed = '@/cases/piave/dep.tif', cell_size = 100 }
        wall = [{ points = '@/inputs/gis/piave_weir.geojson' }]";
    assert_eq!(case(piave).unwrap().warnings().unwrap(), []);
    let muncie = "terrain = { bed = '@/inputs/gis/muncie_channel_usft.tif', cell_size = '20 ft', extent = [408000, 1803600, 409000, 1803800] }
        [friction.manning]
        classes = '@/inputs/gis/muncie_landcover.tif'
        table = '@/inputs/gis/muncie_manning.csv'
        default = 0.06";
    let muncie = case(muncie).unwrap();
    assert_eq!((muncie.georeference().dx(), muncie.warnings().unwrap()), (20.0, vec![]));

    let data = PathBuf::from(std::env::var_os("SHALLOW_WATER_DATA").unwrap()).join("inputs/gis");
    let table = |name| ClassTable::read(data.join(name), None).unwrap();
    assert_eq!(table("NLCD_SFBD_mapping.csv").get(42.0), Some(0.15));
    assert_eq!([10.0, 0.0].map(|class| table("esa_worldcover_mapping.csv").get(class)), [Some(0.12), None]);
    // As ogrinfo lists them.
    let layer = Layer::read(data.join("carlisle_points.shp")).unwrap();
    let (count, first) = (layer.features().len(), &layer.features()[0]);
    assert_eq!((count, first.attribute("Descriptio")), (30, Some("Eden level")));
    assert_eq!(first.shapes(), [Shape::Point([338_974.0, 557_134.0])]);
}
