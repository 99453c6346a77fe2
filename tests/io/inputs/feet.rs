//! A terrain in feet runs as its twin in metres does.

use shallow_water::io::{Georeference, Raster};

use super::*;
use crate::assert_refused;
use crate::geotiff::keys;

const HEIGHTS: &str = "9 8 7 6 5 4 / 8 7 6 5 4 3 / 9 8 7 6 5 4 / 10 9 8 7 6 5";

/// A case with a coordinate in every key that takes one. Each is in feet times `scale`.
fn flood(scale: f64) -> (Folder, String) {
    let [x, y] = [1000.0, 2000.0].map(|corner| move |offset: f64| (corner + offset) * scale);
    let folder = Folder::new().grid("bed", [x(0.0), y(0.0)], 20.0 * scale, HEIGHTS);
    let folder = folder.with("sites.csv", format!("name,x,y\nA,{},{}\n", x(110.0), y(50.0)));
    let line = |offset, length| format!("[[{0}, {1}], [{0}, {2}]]", x(offset), y(0.0), y(length));
    let text = format!(
        "terrain.height_unit = 'ft'\ninitial.level = '5.5 ft'\nfriction.manning = 0.05\n\
         output = {{ gauges = 'sites.csv', picture = false }}\nwall = [{{ points = {} }}]\nsection = [{{ points = {} }}]\n\
         [[boundary]]\nside = 'west'\nfrom = {}\nto = {}\nkind = 'discharge'\nvalue = '30 cfs'\n\
         [[boundary]]\nside = 'east'\nkind = 'rating-curve'\n\
         curve = {{ points = [[5, 0], [7, 90]], level_unit = 'ft', discharge_unit = 'cfs' }}\n\
         [[source]]\nx = {}\ny = {}\nradius = {}\ndischarge = 0.1\noutlet.polygon = [[{x0}, {y0}], [{x1}, {y0}], [{x0}, {y1}]]",
        line(40.0, 40.0),
        line(60.0, 80.0),
        y(40.0),
        y(80.0),
        x(90.0),
        y(30.0),
        25.0 * scale,
        x0 = x(0.0),
        y0 = y(0.0),
        x1 = x(50.0),
        y1 = y(50.0),
    );
    (folder, text)
}

#[test]
fn coordinates_are_the_terrains_and_results_are_in_metres() {
    let ((metric, in_metres), (imperial, in_feet)) = (flood(FOOT), flood(1.0));
    imperial.write("bed.prj", r#"LOCAL_CS["site",UNIT["foot",0.3048]]"#);
    for (folder, text) in [(&metric, in_metres), (&imperial, in_feet)] {
        let text = format!("terrain.bed = 'bed'\ntime.end = 30\n{text}");
        let summary = Case::read(folder.write("case.toml", text)).unwrap().run(folder.path("out")).execute().unwrap();
        assert_eq!(summary.warnings, []);
        // Four cells lie 0.5 ft under the lake, three 1.5 ft and one 2.5 ft.
        assert_close(&[summary.budget.initial], &[400.0 * 9.0 * FOOT.powi(3)], "the lake");
    }
    for name in ["depth", "max_depth", "max_level", "max_speed"] {
        let [expected, found] =
            [&metric, &imperial].map(|folder| Raster::read(folder.path(&format!("out/{name}.tif"))).unwrap());
        let wet = |raster: &Raster| raster.values().iter().map(|value| value.max(1e-3)).collect::<Vec<_>>();
        assert_close(&wet(&found), &wet(&expected), name);
        found.georeference().check_same_grid(&Georeference::read(imperial.path("bed")).unwrap()).unwrap();
    }
    for name in ["out/gauges.csv", "out/sections.csv"] {
        let [expected, found] = [&metric, &imperial].map(|folder| {
            let text = std::fs::read_to_string(folder.path(name)).unwrap();
            vec![text.lines().last().unwrap().split(',').nth(2).unwrap().parse::<f64>().unwrap()]
        });
        assert!(expected[0] > 0.0);
        assert_close(&found, &expected, name);
    }
}

#[test]
fn heights_that_name_no_unit_follow_the_coordinates_with_a_warning() {
    for code in [9749, 2263] {
        let folder = Folder::new().tiff("bed", &[keys(&[(1024, 1), (3072, code)])]);
        let stepper =
            folder.read("").unwrap().warned(&["line 1", "US survey foot", "terrain.height_unit = \"ft\" or \"m\""]);
        assert_close(&stepper.state().bed().to_vec(), &SAMPLES.map(|sample| sample * SURVEY_FOOT), "the bed");
        assert_close(&[stepper.grid().area(0, 0)], &[50.0 * SURVEY_FOOT * SURVEY_FOOT], "the area");
        assert_eq!(folder.read("terrain.height_unit = \"m\"").unwrap().quiet().state().bed().to_vec(), SAMPLES);
        assert_refused(folder.read("terrain.coordinate_unit = 'm'"), &["line 3", "contradicts", "US survey foot"]);
    }
    let stated = ground("1 2").read("terrain.coordinate_unit = 'ft'\nterrain.height_unit = 'ft'").unwrap().quiet();
    assert_close(&[stated.grid().area(0, 0)], &[100.0 * FOOT * FOOT], "with no system");
}

#[test]
fn a_height_without_a_unit_is_doubted_until_it_has_one() {
    let folder = Folder::new().tiff("bed", &[band_unit("ft")]).tiff("map", &[]).with("tide.csv", "0,9\n600,9");
    let level = |value: &str| format!("boundary = [{{ side = 'west', kind = 'level', value = {value} }}]");
    let rating = |curve: &str| format!("boundary = [{{ side = 'west', kind = 'rating-curve', curve = {curve} }}]");
    for (bare, unit, said) in [
        ("initial.level = 9".into(), "read in metres", "initial.level = \"9 m\"".into()),
        ("initial.depth = 'map'".into(), "heights, feet", "initial.depth = { file = 'map', unit = \"ft\" }".into()),
        (level("9"), "read in metres", level("\"9 m\"")),
        (level("'tide.csv'"), "read in metres", level("{ file = \"tide.csv\", unit = \"m\" }")),
        (rating("[[1, 0], [9, 5]]"), "read in metres", rating("{ points = [[1, 0], [9, 5]], level_unit = \"m\" }")),
    ] {
        let mut steppers = [folder.read(&bare).unwrap().warned(&["line 3", unit]), folder.read(&said).unwrap().quiet()];
        steppers.iter_mut().for_each(|stepper| stepper.run_until(1.0).unwrap());
        assert_eq!(steppers[0].state(), steppers[1].state(), "{said}");
    }
}

#[test]
fn a_map_of_results_says_its_unit_and_so_starts_the_next_run() {
    for format in ["tif", "asc"] {
        let folder = Folder::new().tiff("bed", &[keys(&[(1024, 1), (3072, 2263), (4096, 6360)])]);
        let text = format!(
            "terrain.bed = 'bed'\ntime.end = 0\ninitial.level = '3 m'\noutput = {{ format = '{format}', picture = false }}"
        );
        Case::read(folder.write("first.toml", text)).unwrap().run(folder.path("out")).execute().unwrap();
        for key in ["depth = 'out/depth", "level = 'out/max_level"] {
            let depth = folder.read(&format!("initial.{key}.{format}'")).unwrap().quiet().state().depth().to_vec();
            assert_close(&depth, &SAMPLES.map(|sample| 3.0 - sample * SURVEY_FOOT), key);
        }
    }
}

#[test]
fn gauges_and_messages_use_the_terrains_coordinates() {
    let folder = Folder::new().tiff("bed", &[keys(&[(1024, 1), (3072, 2263), (4096, 6360)])]);
    assert_refused(folder.read("source = [{ x = 50, y = 204.5, discharge = 1 }]"), &["point (50, 204.5) is outside"]);
    let with_gauges = |table: &str| {
        folder.write("sites.csv", table);
        folder.read("output.gauges = 'sites.csv'")
    };
    with_gauges("name,x_ft,y_ft\nA,105,205").unwrap().quiet();
    with_gauges("name,x_m,y_m\nA,105,205").unwrap().warned(&["`x_m`", "US survey foot", "`x` and `y`"]);
    assert_refused(with_gauges("name,x (km),y (km)\nA,105,205"), &["line 1", "x (km)", "US survey foot"]);
    with_gauges("name,x,y\nA,131,205").unwrap().quiet();
    let run = folder.case("output.gauges = 'sites.csv'").unwrap().run(folder.path("out")).execute();
    assert_refused(run, &["\"A\"", "point (131, 205) is outside"]);
    let in_metres = ground("0 0").with("sites.csv", "name,x_ft,y_ft\nA,5,5").read("output.gauges = 'sites.csv'");
    assert_refused(in_metres, &["x_ft", "metres"]);
}
