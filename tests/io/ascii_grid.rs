//! ESRI ASCII grids, and the checks on a georeference.

use shallow_water::io::{ErrorKind, Georeference, Raster};

use crate::{Folder, assert_refused, cells, encodings, raster};

pub const GRID: &str =
    "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -99999\n1 2 3\n4 5 6.5\n";
const FEET: &str = r#"PROJCS["Plane, [ft]",GEOGCS["G",UNIT["Degree",0.0174]],UNIT["Foot_US",0.3048006]]"#;
const METRES: &str = r#"PROJCS["Plane",GEOGCS["G",UNIT["Degree",0.0174]],UNIT["Meter",1.0]]"#;

#[test]
fn every_form_of_a_grid_is_read_from_the_south_west() {
    let forms = [
        GRID.to_owned(),
        GRID.to_uppercase(),
        GRID.replace("xllcorner 100", "xllcenter 105").replace("yllcorner 200", "yllcenter 205"),
        GRID.replace("cellsize 10", "dx 10\ndy 1.0D1"),
        GRID.replace('.', ","),
        GRID.replace('\n', "\n\n").replace(' ', " \t"),
        GRID.replace('\n', " "),
        format!("Höhen of 2020\n{GRID}\x1a"),
    ];
    for file in forms.iter().flat_map(|form| encodings(form)) {
        let raster = raster(&file).unwrap();
        let grid = raster.georeference();
        assert_eq!((grid.nx(), grid.ny(), grid.corner(), grid.dx(), grid.dy()), (3, 2, [100.0, 200.0], 10.0, 10.0));
        assert_eq!(raster.values(), [4.0, 5.0, 6.5, 1.0, 2.0, 3.0]);
    }
}

#[test]
fn only_the_headers_value_and_nan_are_nodata() {
    let bed = raster(GRID.replace("4 5 6.5", "-9999 -99999.0 NaN")).unwrap();
    assert_eq!(cells(&bed)[..3], [Some(-9999.0), None, None]);
    let bed = raster(GRID.replace("NODATA_value -99999\n1", "-9999")).unwrap();
    assert_eq!(bed.values()[3], -9999.0);
    let bed = raster(GRID.replace("-99999\n1", "-3.40282e38\n-3.4028234663852886e38")).unwrap();
    assert_eq!(cells(&bed)[3..], [None, Some(2.0), Some(3.0)]);
}

#[test]
fn both_formats_keep_every_bit() {
    let folder = Folder::new();
    let grid = Georeference::new([3, 2], [-0.25, 7.5], [0.5, 0.125]).unwrap();
    let written = Raster::new(grid, vec![0.1 + 0.2, -9999.0, f64::NAN, 1e-300, -0.0, 1e22]).unwrap();
    written.write_ascii(folder.path("a")).unwrap();
    written.write_geotiff(folder.path("b")).unwrap();
    let text = std::fs::read_to_string(folder.path("a")).unwrap();
    assert!(text.ends_with("1e-300 -0.0 1e22\n0.30000000000000004 -9999.0 -99999\n"), "{text}");
    for name in ["a", "b"] {
        let read = Raster::read(folder.path(name)).unwrap();
        let bits = |raster| cells(raster).iter().map(|cell| cell.map(f64::to_bits)).collect::<Vec<_>>();
        assert_eq!(bits(&read), bits(&written));
        let grid = read.georeference();
        assert_eq!((grid.corner(), grid.dx(), grid.dy()), ([-0.25, 7.5], 0.5, 0.125));
    }
}

#[test]
fn faults_are_named_with_their_place() {
    for (from, to, parts) in [
        ("5 6.5", "x5 6.5", &["input, line 8", "x5"][..]),
        ("5 6.5", "inf 6.5", &["line 8", "finite"]),
        (" 6.5", "", &["expected 6", "found 5"]),
        ("6.5", "6 7", &["expected 6", "found 7"]),
        ("ncols 3", "ncols 2.5", &["line 1", "ncols", "2.5"]),
        ("nrows 2\n", "", &["nrows"]),
        ("cellsize 10", "cellsize 0", &["cell size", "positive"]),
        ("cellsize 10", "celsize 10", &["line 5", "celsize"]),
        ("cellsize 10", "cellsize 10 dx 5", &["dx", "ambiguous"]),
        ("3\nnrows 2", "900000\nnrows 900000", &["900000 × 900000", "limit"]),
        ("3\nnrows 2", "60000\nnrows 60000", &["expected 3600000000", "found 6"]),
    ] {
        for file in encodings(&GRID.replace(from, to)) {
            assert_refused(raster(file), parts);
        }
    }
    assert_refused(raster("a,b\n1,2\n"), &["GeoTIFF", "ESRI ASCII"]);
    let absent = Raster::read(Folder::new().path("absent.tif")).unwrap_err();
    assert!(matches!(absent.kind(), ErrorKind::Io(_)) && absent.path().unwrap().ends_with("absent.tif"));
}

#[test]
fn a_prj_file_tells_the_unit_and_survives_both_formats() {
    let folder = Folder::new();
    let path = folder.write("bed.asc", GRID);
    let heights = format!(r#"{METRES},VERTCS["V",UNIT["Foot",0.3048]]"#);
    for (prj, unit) in [
        (METRES, None),
        (FEET, Some("Foot_US")),
        (&heights, Some("heights")),
        (r#"GEOGCS["G",UNIT["Degree",0.0174]]"#, Some("degrees")),
        (r#"PROJCRS["P",AXIS["x",east,LENGTHUNIT["foot",0.3048]]]"#, Some("foot")),
    ] {
        folder.write("bed.prj", prj);
        Raster::read(&path).unwrap().write_geotiff(folder.path("first.tif")).unwrap();
        Raster::read(folder.path("first.tif")).unwrap().write_ascii(folder.path("copy.asc")).unwrap();
        assert_eq!(std::fs::read_to_string(folder.path("copy.prj")).unwrap(), prj);
        for name in ["bed.asc", "first.tif"] {
            let check = Georeference::read(folder.path(name)).unwrap().check_metric();
            match unit {
                Some(unit) => assert_refused(check, &[name, unit, "gdalwarp"]),
                None => check.unwrap(),
            }
        }
    }
    folder.write("bed.prj", "Projection GEOGRAPHIC\nUnits DD\n");
    assert_refused(Georeference::read(&path).unwrap().check_metric(), &["degrees"]);
}

#[test]
fn bare_degrees_are_told_from_a_laboratory_grid() {
    let check = |corner, cell| Georeference::new([500, 500], corner, [cell; 2]).unwrap().check_metric();
    assert_refused(check([8.0, 47.0], 1.0 / 3600.0), &["degrees"]);
    check([-2.0, 0.1], 0.0005).unwrap();
    check([8.0, 47.0], 0.014).unwrap();
}

#[test]
fn a_map_must_lie_on_the_terrains_grid() {
    let terrain = raster(GRID).unwrap();
    let check =
        |from, to| raster(GRID.replace(from, to)).unwrap().georeference().check_same_grid(terrain.georeference());
    check("xllcorner 100", "xllcenter 105.0001").unwrap();
    assert_refused(check("xllcorner", "xllcenter"), &["input", "corner", "95.0"]);
    assert_refused(check("cellsize 10", "cellsize 10.1"), &["10.1"]);
    assert_refused(check("3\nnrows 2", "2\nnrows 3"), &["2 × 3", "3 × 2"]);
}
