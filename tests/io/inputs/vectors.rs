//! Lines, polygons, gauges and buildings from GeoJSON files and shapefiles.

use proptest::prelude::*;
use shallow_water::io::{Layer, Shape};
use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use shapefile::{Point, PointZ, PolylineZ};

use super::*;
use crate::{assert_refused, encodings};

fn flat() -> Folder {
    ground("0 0 0 0/0 0 0 0/0 0 0 0/0 0 0 0")
}

/// Each feature by its properties, its type and its coordinates.
fn geojson(features: &[(&str, &str, &str)]) -> String {
    let feature = |(properties, kind, coordinates): &(&str, &str, &str)| {
        format!(
            r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {{"type": "{kind}", "coordinates": {coordinates}}}}}"#
        )
    };
    format!(
        "{{\"type\": \"FeatureCollection\",\n\"features\": [{}]}}",
        features.iter().map(feature).collect::<Vec<_>>().join(",\n")
    )
}

fn square(from: u8, to: u8) -> String {
    format!("{:?}", [[from, from], [to, from], [to, to], [from, to], [from, from]])
}

/// Three points named `a`, `ü` and `c`, in the files `sites.*`.
fn sites(folder: Folder) -> Folder {
    let table = TableWriterBuilder::new().add_character_field("NAME".try_into().unwrap(), 4);
    let mut writer = shapefile::Writer::from_path(folder.path("sites.shp"), table).unwrap();
    for (name, x) in [("a", 5.0), ("ü", 15.0), ("c", 25.0)] {
        let mut record = Record::default();
        record.insert("NAME".into(), FieldValue::Character(Some(name.into())));
        writer.write_shape_and_record(&Point::new(x, 5.0), &record).unwrap();
    }
    folder
}

#[test]
fn a_wall_from_a_file_is_the_wall_that_is_written() {
    let [first, second] = ["[[10, 0], [10, 40]]", "[[0, 30], [40, 30]]"];
    let lines = geojson(&[(r#""name": "Süd", "k": 1"#, "LineString", first), (r#""k": 2.0"#, "LineString", second)]);
    let folder = flat().with("lines", &lines);
    let grid = |walls: &[&str]| {
        let text: String = walls.iter().map(|points| format!("[[wall]]\npoints = {points}\n")).collect();
        folder.read(&text).unwrap().quiet().grid().clone()
    };
    assert_ne!(grid(&[first]), grid(&[second]));
    assert_eq!(grid(&["'lines'"]), grid(&[first, second]));
    assert_eq!(grid(&["{ file = 'lines', where.k = 2 }"]), grid(&[second]));
    for text in encodings(&lines) {
        folder.write("lines", text);
        assert_eq!(grid(&["{ file = 'lines', where = { NAME = ['Süd'] } }"]), grid(&[first]));
    }
    let line = PolylineZ::new(vec![PointZ::new(10.0, 0.0, 3.0, 0.0), PointZ::new(10.0, 40.0, 4.0, 0.0)]);
    shapefile::ShapeWriter::from_path(folder.path("dike.shp")).unwrap().write_shapes(&[line]).unwrap();
    assert_eq!(grid(&["'dike.shp'"]), grid(&[first]));
    let layer = Layer::read(folder.path("dike.shx")).unwrap();
    assert!(
        matches!(layer.features()[0].shapes(), [Shape::Line { heights: Some(heights), .. }] if heights == &[3.0, 4.0])
    );

    folder.write("lines", geojson(&[("", "MultiLineString", &format!("[{first}, [[900, 0], [900, 9]]]"))]));
    folder.read("[[wall]]\npoints = 'lines'").unwrap().warned(&["1 of its 2 lines"]);
    assert_refused(folder.read("[[section]]\npoints = 'lines'"), &["section.points", "2 separate lines", "where"]);
    folder.write("lines", geojson(&[("", "MultiLineString", &format!("[{first}, [[10, 40], [20, 40]]]"))]));
    folder.read("[[section]]\npoints = 'lines'").unwrap().quiet();
}

#[test]
fn a_source_covers_all_its_polygons_but_not_their_holes() {
    let frame = format!("[{}, {}]", square(0, 30), square(10, 20));
    let folder = flat().with("areas", geojson(&[("", "Polygon", &frame), ("", "LineString", &square(20, 40))]));
    let mut stepper = folder.read("[[source]]\npolygon = 'areas'\ndischarge = 1100").unwrap().quiet();
    stepper.step(1e-3).unwrap();
    let wet: String = depths(&stepper).iter().map(|depth| format!("{:.0}", depth * 1e3)).collect();
    assert_eq!(wet, ["1110", "1010", "1111", "0011"].concat());
}

#[test]
fn buildings_are_solid_or_raised_to_the_highest() {
    let [low, high] = [square(0, 20), square(10, 30)].map(|ring| format!("[{ring}]"));
    let folder = flat().with("houses", geojson(&[(r#""h": 2"#, "Polygon", &low), (r#""h": "5""#, "Polygon", &high)]));
    let read = |keys: &str| folder.read(&format!("[[building]]\npolygon = 'houses'\n{keys}"));
    let plan = |keys| -> String {
        bed(&read(keys).unwrap().quiet())
            .iter()
            .map(|cell| cell.map_or("#".into(), |height| height.to_string()))
            .collect()
    };
    assert_eq!(plan(""), ["##00", "###0", "0##0", "0000"].concat());
    assert_eq!(plan("height = '300 cm'"), ["3300", "3330", "0330", "0000"].concat());
    assert_eq!(plan("height.attribute = 'h'"), ["2200", "2550", "0550", "0000"].concat());
    assert_refused(read("height.attribute = 'top'"), &["building.height", "houses", "attribute `top`", "`h`"]);
    folder.write(
        "houses",
        geojson(&[(r#""h": 2"#, "Polygon", &low), (r#""h": null"#, "Polygon", &format!("[{}]", square(31, 34)))]),
    );
    read("").unwrap().warned(&["1 of the 2 polygons"]);
    assert_refused(read("height.attribute = 'h'"), &["`h` of feature 2"]);
}

#[test]
fn gauges_are_named_by_an_attribute_or_numbered() {
    let folder = sites(ground("1 2 3"));
    let levels = |gauges: &str| {
        let text = format!("output = {{ gauges = {gauges}, gauge_interval = 1e3, picture = false }}");
        let summary = folder.case(&text).unwrap().run(folder.path("out")).execute().unwrap();
        let rows = std::fs::read_to_string(folder.path("out/gauges.csv")).unwrap();
        let row = |row: &str| [1, 3].map(|k| row.split(',').nth(k).unwrap().chars().next().unwrap());
        (rows.lines().skip(1).flat_map(row).collect::<String>(), summary.warnings.len())
    };
    assert_eq!(levels("'sites.shp'"), ("a1ü2c3".into(), 0));
    // The first row is marked as deleted.
    let mut table = std::fs::read(folder.path("sites.dbf")).unwrap();
    table[65] = b'*';
    folder.write("sites.dbf", table);
    assert_eq!(levels("'sites.shp'"), ("ü2c3".into(), 0));
    folder.write(
        "points",
        geojson(&[(r#""a": "x", "b": 1"#, "Point", "[25, 5]"), (r#""a": "y", "b": 1"#, "MultiPoint", "[[5, 5]]")]),
    );
    assert_eq!(levels("{ file = 'points', name_attribute = 'a' }"), ("x3y1".into(), 0));
    assert_eq!(levels("'points'"), ("1321".into(), 1));
    assert_refused(folder.case("output.gauges = { file = 'points', name_attribute = 'b' }"), &["points", "feature 2"]);
}

#[test]
fn what_misses_the_ground_says_how_far_off_it_is() {
    let folder = ground("0 nan nan nan nan").with("line", geojson(&[("", "LineString", "[[45, 0], [45, 10]]")]));
    assert_refused(
        folder.read("[[wall]]\npoints = 'line'"),
        &["line 4", "wall.points", "line: it misses", "40 m away"],
    );
    folder.read("[[wall]]\npoints = [[40, 0], [40, 10]]").unwrap().warned(&["35 m away"]);
    let far = "polygon = [[-20000, 0], [-19995, 5], [-20000, 10]]";
    assert_refused(folder.read(&format!("[[source]]\n{far}\ndischarge = 1")), &["source.polygon", "20 km away"]);
    assert_refused(folder.read(&format!("[[building]]\n{far}")), &["building.polygon", "20 km away"]);
}

#[test]
fn a_file_that_will_not_do_is_refused_with_the_cause() {
    for (content, cause) in [
        (geojson(&[]), "no feature"),
        (geojson(&[("", "Point", "[5, 5]")]), "feature 1 is not a line"),
        (geojson(&[("", "LineString", "[[5, 5]]")]), "fewer than two"),
        (geojson(&[("", "Polygon", "[[[5, 5], [6, 6]]]")]), "fewer than three"),
        (geojson(&[("", "Curve", "[]")]), "not valid GeoJSON"),
        ("{\"type\": \"Feature\",\n".into(), "not valid GeoJSON"),
        ("SQLite format 3\0".into(), "ogr2ogr"),
    ] {
        assert_refused(
            flat().with("shapes", content).read("[[wall]]\npoints = 'shapes'"),
            &["wall.points", "shapes", cause],
        );
    }
    let folder = sites(flat());
    let gauges = |keys: &str| folder.read(&format!("output.gauges = {{ file = 'sites.shp', {keys} }}"));
    assert_refused(gauges("where.name = 'b'"), &["sites.shp", "`name` is `b`", "`a`, `c`, `ü`"]);
    let shapes = std::fs::read(folder.path("sites.shp")).unwrap();
    folder.write("sites.shp", &shapes[..shapes.len() - 28]);
    assert_refused(gauges(""), &["sites.shp", "cut short"]);
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_shapefile_never_panics(
        name in prop::sample::select(&["sites.shp", "sites.shx", "sites.dbf", "dike.shp"][..]),
        changes in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), Just(0x7f), Just(0x80)]), 1..6),
    ) {
        let folder = sites(Folder::new());
        let line = PolylineZ::new(vec![PointZ::default(); 2]);
        shapefile::ShapeWriter::from_path(folder.path("dike.shp")).unwrap().write_shapes(&[line]).unwrap();
        std::fs::remove_file(folder.path("dike.shx")).unwrap();
        let mut bytes = std::fs::read(folder.path(name)).unwrap();
        changes.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        prop_assert!(Layer::read(folder.write(name, bytes)).err().is_none_or(|error| error.path().is_some()));
    }
}
