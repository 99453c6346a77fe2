//! Coordinate systems: their stretch, their likeness, and what the outputs keep of them.

use geotiff_core::geokeys::GeoKeyDirectory;
use shallow_water::io::Raster;

use super::*;
use crate::assert_refused;
use crate::geotiff::keys;

/// What ArcGIS writes for no system.
const ESRI_UNKNOWN: &str = "{B286C06B-0879-11D2-AACA-00C04FA33C20}";

/// Well-known text in ESRI's dialect, on the ellipsoid of WGS 84.
fn esri(name: &str, method: &str, parameters: &[(&str, f64)]) -> String {
    let parameters: String =
        parameters.iter().map(|(name, value)| format!(r#"PARAMETER["{name}",{value}],"#)).collect();
    format!(
        r#"PROJCS["{name}",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],
        PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["{method}"],{parameters}UNIT["Meter",1.0]]"#
    )
}

fn esri_utm(zone: u8) -> String {
    let meridian = 6.0 * f64::from(zone) - 183.0;
    let parameters = [("False_Easting", 5e5), ("Central_Meridian", meridian), ("Scale_Factor", 0.9996)];
    esri(&format!("WGS_1984_UTM_Zone_{zone}N"), "Transverse_Mercator", &parameters)
}

fn placed(prj: &str, corner: [f64; 2]) -> Folder {
    Folder::new().grid("bed", corner, 10.0, "1 2").with("bed.prj", prj)
}

#[test]
fn a_projection_of_the_world_is_refused_where_it_stretches() {
    // The factors are PROJ's, against lengths on the ellipsoid.
    for (prj, corner, stretch) in [
        ("EPSG:3395".into(), [0.0, 7e6], "1.67 times too long"),
        ("EPSG:3857".into(), [0.0, 7e6], "1.67 times too long"),
        ("EPSG:4087".into(), [0.0, 7e6], "2.19 times too long"),
        ("EPSG:6933".into(), [0.0, 6e6], "1.50 times"),
        ("EPSG:8857".into(), [0.0, 6e6], "1.11 times"),
        (esri("World_Sinusoidal", "Sinusoidal", &[]), [5e6, 5e6], "1.47 times"),
        (esri("World_Mollweide", "Mollweide", &[]), [0.0, 0.0], "1.12 times"),
        (esri("Web", "Mercator_Auxiliary_Sphere", &[]), [0.0, 7e6], "1.67 times too long"),
        (esri("World_Eckert_IV", "Eckert_IV", &[]), [0.0, 0.0], "unknown amount"),
        ("+proj=merc +datum=WGS84".into(), [0.0, 7e6], "1.67 times too long"),
    ] {
        assert_refused(placed(&prj, corner).read(""), &["line 1", stretch, "-dstnodata -9999 -novshift"]);
    }
    let true_at_53 = esri("Local", "Mercator", &[("Standard_Parallel_1", 53.0)]);
    for (prj, corner) in [("EPSG:3395", [9e6, 1e5]), ("EPSG:3857", [0.0, -1e6]), (&true_at_53, [0.0, 4.2e6])] {
        placed(prj, corner).read("").unwrap().quiet();
    }
    assert_refused(placed("EPSG:4978", [0.0; 2]).read(""), &["the Earth's centre"]);
}

#[test]
fn a_regional_system_is_doubted_only_far_from_its_middle() {
    for (code, corner) in [
        (32632, [2e5, 5.2e6]),
        (27700, [4e5, 3e5]),
        (2154, [7e5, 6.6e6]),
        (27572, [6e5, 2.2e6]),
        (28992, [1.5e5, 4.6e5]),
        (2056, [2.6e6, 1.2e6]),
        (5514, [-7e5, -1e6]),
        (3035, [4.3e6, 3.2e6]),
        (5070, [0.0, 2e6]),
        (3031, [0.0, 2e6]),
        (27200, [2.5e6, 6e6]),
        (9377, [5e6, 2e6]),
        (6247, [1e5, 1e5]),
    ] {
        placed(&format!("EPSG:{code}"), corner).read("").unwrap().quiet();
    }
    placed("EPSG:32632", [2.5e6, 5.2e6]).read("").unwrap().warned(&["EPSG:32632", "1.05 times too long"]);
    placed("EPSG:3031", [0.0, 0.0]).read("").unwrap().warned(&["1.03 times too short"]);
    let turned = placed("EPSG:2048", [5e4, 3.7e6]);
    turned.read("").unwrap().quiet();
    turned.read("wind.stress_x = 1").unwrap().warned(&["line 3", "axes point west and south"]);
}

#[test]
fn a_system_that_is_not_understood_is_refused_until_the_case_gives_its_unit() {
    let keyed = |pairs: &[_]| Folder::new().tiff("bed", &[keys(pairs)]);
    for (folder, cause) in [
        (placed("Proj Title=Muncie\nEnglish Units", [0.0; 2]), "Proj Title"),
        (placed(r#"PROJCS["cut short",GEOGCS["#, [0.0; 2]), "cut short"),
        (placed("Projection STATEPLANE\nUnits CHAINS", [0.0; 2]), "chains"),
        (keyed(&[(1024, 1), (3072, 1234)]), "EPSG:1234"),
        (keyed(&[(1024, 1), (3072, 32767), (3075, 1), (3076, 9999)]), "EPSG:9999"),
    ] {
        assert_refused(folder.read(""), &["line 1", cause, "terrain.coordinate_unit = \"m\""]);
        folder.read("terrain.coordinate_unit = \"m\"").unwrap().warned(&["not known in full"]);
    }
    keyed(&[(1024, 1), (3072, 1234), (3076, 9001)])
        .read("")
        .unwrap()
        .warned(&["EPSG:1234", "only GeoTIFF maps keep it"]);
    keyed(&[(1024, 1), (3072, 9311)]).read("").unwrap().warned(&["EPSG:9311", "only GeoTIFF maps keep it"]);
    placed(ESRI_UNKNOWN, [0.0; 2]).read("").unwrap().quiet();

    let arc_minutes = Folder::new().grid("bed", [8.0, 47.0], 1.0 / 60.0, "1 2");
    arc_minutes.read("").unwrap().warned(&["look like degrees", "terrain.coordinate_unit = \"m\""]);
    arc_minutes.read("terrain.coordinate_unit = \"m\"").unwrap().quiet();
}

#[test]
fn a_site_in_metres_or_a_placeholder_runs() {
    for prj in [
        r#"LOCAL_CS["Nonearth",UNIT["Meter",1]]"#,
        r#"LOCAL_CS["unnamed",UNIT["unknown",1]]"#,
        r#"LOCAL_CS["Unknown"]"#,
        r#"ENGCRS["site",EDATUM["peg"],CS[Cartesian,2],AXIS["x",east],AXIS["y",north],LENGTHUNIT["metre",1]]"#,
        "Projection UNKNOWN\nUnits METERS",
        "Unknown",
        "Unknown Coordinate System",
        "<undefined>",
    ] {
        assert_eq!(placed(prj, [0.0; 2]).read("").expect(prj).quiet().grid().area(0, 0), 100.0, "{prj}");
    }
}

#[test]
fn only_a_stretch_that_is_unknown_can_be_vouched_for() {
    const KEY: &str = "terrain.coordinate_unit = \"m\"";
    let unknown = placed(&esri("Mine", "Snake_Grid", &[]), [0.0; 2]);
    assert_refused(unknown.read(""), &["Snake_Grid", KEY]);
    unknown.read(KEY).unwrap().warned(&["unknown amount"]);
    assert_refused(placed("EPSG:3395", [0.0, 7e6]).read(KEY), &["1.67 times too long"]);
}

#[test]
fn the_same_numbers_are_the_same_place_only_in_one_system_however_that_is_written() {
    let read = |terrain: &str, map: &str| {
        let corner = [5e5, 5.2e6];
        placed(terrain, corner).grid("n", corner, 10.0, "0.03 0.04").with("n.prj", map).read("friction.manning = 'n'")
    };
    let arc_info = |zone| format!("Projection UTM\nZone {zone}\nDatum WGS84\nUnits METERS\nParameters");
    for terrain in ["EPSG:32632".into(), esri_utm(32)] {
        for same in
            [esri_utm(32), "EPSG:32632+5773".into(), "+proj=utm +zone=32".into(), arc_info(32), ESRI_UNKNOWN.into()]
        {
            read(&terrain, &same).unwrap().quiet();
        }
        for other in [
            esri_utm(33),
            esri_utm(32).replace("6378137.0,298.257223563", "6378388,297"),
            esri_utm(32).replace("\"Meter\",1.0", "\"Foot\",0.3048"),
            "+proj=utm +zone=32 +south".into(),
            arc_info(33),
            "EPSG:4326".into(),
        ] {
            assert_refused(read(&terrain, &other), &["line 3", "not on the grid of", "it is in"]);
        }
        read(&terrain, "Projection ALBERS\nUnits METERS").unwrap().warned(&["taken to be the same"]);
    }
    assert_refused(read("EPSG:32632", &esri_utm(33)), &["`WGS_1984_UTM_Zone_33N`, not EPSG:32632"]);
}

/// Runs a lake, and leaves the results in `out`.
fn run(folder: &Folder, format: &str) {
    let output = format!("output = {{ format = '{format}', fields = 'netcdf', picture = false }}");
    let case = folder.write("case.toml", format!("terrain.bed = 'bed'\ntime.end = 0\ninitial.level = '9 m'\n{output}"));
    assert_eq!(Case::read(case).unwrap().run(folder.path("out")).execute().unwrap().warnings, []);
}

/// The codes of a map's horizontal system, vertical system, vertical datum and vertical unit.
fn codes(folder: &Folder, name: &str) -> [Option<u16>; 4] {
    let file = tiff_reader::TiffFile::open(folder.path(name)).unwrap();
    let directory = file.ifd(0).unwrap().tag(34735).unwrap().value.as_u16_slice().unwrap();
    let keys = GeoKeyDirectory::parse(directory, &[], "").unwrap();
    [3072, 4096, 4098, 4099].map(|key| keys.get_short(key))
}

#[test]
fn only_levels_carry_a_vertical_datum_and_theirs_is_in_metres_upwards() {
    let keyed = |vertical| Folder::new().tiff("bed", &[keys(&[(1024, 1), (3072, 32632), (4096, vertical)])]);
    for (folder, horizontal, vertical, datum) in [
        (keyed(5773), 32632, 5773, None),
        (keyed(6360), 32632, 5703, None),
        (keyed(5715), 32632, 5714, None),
        (keyed(5754), 32632, 32767, Some(5152)),
        (placed("EPSG:7415", [1.5e5, 4.6e5]), 28992, 5709, None),
    ] {
        run(&folder, "tif");
        assert_eq!(codes(&folder, "out/max_level.tif"), [Some(horizontal), Some(vertical), datum, Some(9001)]);
        let case = folder.case("").unwrap();
        let depth = Raster::from_field(case.georeference().clone(), case.stepper::<f64>().unwrap().state().depth());
        depth.unwrap().write_geotiff(folder.path("out/own.tif")).unwrap();
        for name in ["depth", "max_depth", "max_speed", "arrival_time", "own"] {
            assert_eq!(codes(&folder, &format!("out/{name}.tif")), [Some(horizontal), None, None, None], "{name}");
        }
    }
    let compound = format!(r#"{},VERTCS["EGM96_Geoid",VDATUM["EGM96_Geoid"],UNIT["Meter",1.0]]"#, esri_utm(32));
    let folder = placed(&compound, [5e5, 5.2e6]);
    let has = |name: &str, part| String::from_utf8_lossy(&std::fs::read(folder.path(name)).unwrap()).contains(part);
    for (format, ending) in [("tif", "tif"), ("asc", "prj")] {
        run(&folder, format);
        assert!(has(&format!("out/max_level.{ending}"), "EGM96"));
        for name in [&format!("out/max_depth.{ending}"), "out/fields.nc"] {
            assert!(has(name, "Zone_32N") && !has(name, "EGM96"), "{name}");
        }
    }
}

#[test]
fn a_recent_code_reaches_every_output() {
    let folder = placed("EPSG:9377", [5e6, 2e6]);
    Raster::read(folder.path("bed")).unwrap().write_geotiff(folder.path("bed")).unwrap();
    std::fs::remove_file(folder.path("bed.prj")).unwrap();
    run(&folder, "asc");
    let prj = std::fs::read_to_string(folder.path("out/depth.prj")).unwrap();
    for part in
        ["Transverse_Mercator", "\"central_meridian\",-73]", "\"false_easting\",5000000]", "\"EPSG\",\"9377\"]]"]
    {
        assert!(prj.contains(part), "no {part} in {prj}");
    }
    let fields = String::from_utf8_lossy(&std::fs::read(folder.path("out/fields.nc")).unwrap()).into_owned();
    assert!([&prj, "grid_mapping_name", "transverse_mercator"].iter().all(|part| fields.contains(part)));
}
