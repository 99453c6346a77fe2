//! From one coordinate system to another. The coordinates are those of `gdaltransform` 3.6.

use shallow_water::io::{Georeference, Layer, Raster, Shape};

use super::*;
use crate::assert_refused;

/// In ESRI's dialect, which gives neither a code nor a shift.
const GREEK_GRID: &str = r#"PROJCS["Greek_Grid",GEOGCS["GCS_GGRS_1987",DATUM["D_GGRS_1987",
    SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
    PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["Central_Meridian",24.0],
    PARAMETER["Scale_Factor",0.9996],UNIT["Meter",1.0]]"#;

fn moved(from: &str, to: &str, point: [f64; 2]) -> Result<([f64; 2], String), Error> {
    let system = format!(r#""crs": {{"type": "name", "properties": {{"name": "{from}"}}}}"#);
    let folder = Folder::new().grid("bed", [5e5, 5e6], 1.0, "0").with("bed.prj", to);
    let path = folder.write("point", format!(r#"{{"type": "Point", {system}, "coordinates": {point:?}}}"#));
    let (layer, warning) = Layer::read(path)?.reprojected(&Georeference::read(folder.path("bed"))?)?;
    let [Shape::Point(point)] = layer.features()[0].shapes() else { panic!("{layer:?}") };
    Ok((*point, warning.map_or(String::new(), |warning| warning.message)))
}

#[test]
fn a_point_goes_where_gdal_puts_it_and_a_change_of_datum_is_told() {
    for (from, to, point, expected, tolerance, doubt) in [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:32633", [12.75, 45.54], [324340.0005, 5045402.7764], 1e-3, ""),
        (
            "EPSG:4326",
            "+proj=utm +zone=56 +south +datum=WGS84",
            [151.74, -32.94],
            [382212.5356, 6354660.3143],
            1e-3,
            "",
        ),
        ("urn:ogc:def:crs:EPSG::4269", "EPSG:2965", [-85.38, 40.2], [408159.3141, 1803682.8038], 1e-3, ""),
        ("EPSG:3857", "EPSG:32632", [1e6, 6e6], [498727.6622, 5244471.3879], 1e-3, ""),
        ("EPSG:32633", "EPSG:32632", [3e5, 5.2e6], [756790.6994, 5202174.0306], 1e-3, ""),
        ("EPSG:4807", "EPSG:27572", [0.5, 52.5], [634063.5223, 2250118.7751], 1e-2, ""),
        ("EPSG:4326", "EPSG:25832", [9.5, 50.0], [535833.4592, 5538750.4775], 1e-3, "coincide"),
        ("EPSG:4326", "EPSG:27700", [-2.94, 54.9], [339817.2669, 556546.2320], 1e-2, "Helmert"),
        ("EPSG:4326", "EPSG:2056", [8.54, 47.37], [2683186.2856, 1247156.7441], 1e-2, "Helmert"),
        ("EPSG:4326", "EPSG:28992", [5.1, 52.1], [135321.2181, 456900.4281], 0.1, "Helmert"),
        ("EPSG:4326", GREEK_GRID, [23.7, 38.0], [473511.0811, 4205569.5605], 1e-2, "Helmert"),
    ] {
        let ([x, y], warning) = moved(from, to, point).unwrap();
        assert!((x - expected[0]).hypot(y - expected[1]) < tolerance, "{to}: {x} {y}");
        assert!(warning.contains(doubt) && warning.is_empty() == doubt.is_empty(), "{to}: {warning}");
    }
}

#[test]
fn what_cannot_be_reprojected_rightly_is_refused() {
    let unlisted = GREEK_GRID.replace("GGRS", "Other");
    for (from, to, cause) in [
        ("EPSG:4326", "EPSG:26713", "shift between the datums"),
        ("EPSG:4326", &unlisted, "shift between the datums"),
        ("EPSG:4326", "+proj=utm +zone=34 +datum=carthage", "shift between the datums"),
        ("EPSG:4326", "EPSG:2048", "too little is known of EPSG:2048"),
        ("EPSG:4326", "", "names no coordinate system"),
        ("EPSG:1", "EPSG:32632", "not known"),
    ] {
        assert_refused(moved(from, to, [20.0, 40.0]), &["point", cause]);
    }
    assert_refused(moved("EPSG:4326", "EPSG:32632", [5e5, 5e6]), &["has no place"]);
}

/// Four pixels of 0.001° that meet at a point.
fn around(name: &str, folder: Folder, [x, y]: [f64; 2]) -> Folder {
    folder.grid(name, [x - 0.001, y - 0.001], 0.001, "3 4/1 2")
}

#[test]
fn a_terrain_in_degrees_is_reprojected_and_its_results_are_in_that_system() {
    // Where 105.5° W, 40.15° N lies. Cells that are 25 m off it lie within one pixel each.
    let (x, y) = (457413.59, 4444525.78);
    let keys = format!(
        "terrain.crs = 'EPSG:32613'\nterrain.cell_size = 50\nterrain.extent = {:?}\n",
        [x - 75.0, y - 75.0, x + 75.0, y + 75.0]
    );
    let corners = |stepper: Stepper| [0, 2, 6, 8].map(|k| bed(&stepper)[k].unwrap());
    let folder = around("bed", Folder::new(), [-105.5, 40.15]);
    assert_eq!(corners(folder.read(&keys).unwrap().warned(&["taken to be in WGS 84"])), [1.0, 2.0, 3.0, 4.0]);
    let folder = around("bed", folder, [254.5, 40.15]).with("bed.prj", "EPSG:4326+6360");
    let stepper = folder.read(&keys).unwrap().quiet();
    assert!((bed(&stepper)[4].unwrap() / SURVEY_FOOT - 2.5).abs() < 1e-3);
    assert_close(&corners(stepper), &[1.0, 2.0, 3.0, 4.0].map(|feet| feet * SURVEY_FOOT), "longitudes to 360");

    // A map with no system goes with the terrain's file.
    let folder = around("map", folder, [254.5, 40.15]);
    let text = format!("{keys}initial.depth = {{ file = 'map', unit = 'm' }}\noutput.picture = false");
    assert_eq!(depths(&folder.read(&text).unwrap().quiet())[8], 4.0);
    folder.case(&keys).unwrap().run(folder.path("out")).execute().unwrap();
    let written = Raster::read(folder.path("out/depth.tif")).unwrap();
    let expected = Folder::new().grid("a", [x - 75.0, y - 75.0], 50.0, "0 0 0/0 0 0/0 0 0").with("a.prj", "EPSG:32614");
    let expected = Georeference::read(expected.path("a")).unwrap();
    assert_refused(written.georeference().check_same_grid(&expected), &["it is in EPSG:32613"]);

    // The area of a pixel is 85.2 m × 111.0 m.
    assert_eq!(folder.case("terrain.crs = 32613").unwrap().georeference().dx(), 97.0);
    for (system, cause) in [
        ("EPSG:4269", "a projection"),
        ("EPSG:26713", "shift between the datums"),
        ("EPSG:32613+5703", "heights are not shifted"),
        ("UTM 13", "a known code"),
        ("EPSG:3857", "times too long"),
    ] {
        assert_refused(folder.case(&format!("terrain.crs = '{system}'")), &["line 3", "terrain.crs", cause]);
    }
    assert_refused(folder.case("terrain.cell_size = 30"), &["degrees", "terrain.crs"]);
}

#[test]
fn a_map_in_degrees_may_cross_the_antimeridian() {
    let folder = Folder::new()
        .grid("bed", [819_451.55 - 15.0, 8_117_998.19 - 40.0], 10.0, "0 0 0")
        .with("bed.prj", "EPSG:32760");
    let folder = around("map", folder, [-180.0, -17.0]).with("map.prj", "EPSG:4326");
    let depths = depths(&folder.read("initial.depth = 'map'").unwrap().quiet());
    assert_eq!([depths[0], depths[2]], [1.0, 2.0]);
}

#[test]
fn heights_keep_the_unit_of_the_files_coordinates() {
    let folder =
        Folder::new().grid("bed", [408_000.0, 1_803_000.0], 100.0, "900 900/900 900").with("bed.prj", "EPSG:2965");
    let stepper = folder.read("terrain.crs = 'EPSG:26916'").unwrap().warned(&["names no unit for its heights"]);
    assert!(bed(&stepper).into_iter().flatten().all(|height| (height - 900.0 * SURVEY_FOOT).abs() < 1e-9));
    assert_eq!(folder.case("terrain.crs = 'EPSG:26916'").unwrap().georeference().dx(), 30.0);
}
