//! What is legal but almost surely a slip.

use super::*;
use crate::assert_refused;

#[test]
fn a_warning_comes_before_the_run_and_is_listed_in_the_summary() {
    let folder = Folder::new();
    folder.write("bed.asc", "ncols 2 nrows 1 xllcorner 0 yllcorner 0 cellsize 10\n0 1");
    let text = "terrain.bed = 'bed.asc'\ntime.end = 1\nfriction.manning = 30\noutput.picture = false";
    let case = Case::read(folder.write("case.toml", text)).unwrap();
    let mut heard = Vec::new();
    let run = case.run(folder.path("results")).on_warning(|warning| {
        assert!(!folder.path("results/summary.json").exists());
        heard.push(warning.clone());
    });
    let summary = run.execute().unwrap();
    assert_eq!((&summary.warnings, &case.warnings().unwrap()), (&heard, &heard));
    assert_eq!((heard.len(), heard[0].key.as_deref(), heard[0].line), (1, Some("friction.manning"), Some(3)));
    let json: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.path("results/summary.json")).unwrap()).unwrap();
    assert!(json["warnings"][0].as_str().unwrap().starts_with("line 3: friction.manning: no ground is as rough as 30"));
}

#[test]
fn a_number_that_no_ground_or_storm_has_is_doubted() {
    let folder = ground("0 0 0").grid("classes", [0.0; 2], 10.0, "0 3 1").grid("n", [0.0; 2], 10.0, "0 0.8 0.03");
    let soil = "infiltration = { mm_per_hour = 5, deficit = 0.3, suction = ";
    let rain = "boundary = [{ side = 'east', kind = 'outfall' }]\nrain.mm_per_hour = ";
    for (slip, cause, sound) in [
        ("friction.manning = 30", "as rough as 30", "friction.manning = 0.033"),
        ("friction.manning = 'classes'", "from 0 to 3, like classes", "friction.manning = 'n'"),
        ("friction.darcy_weisbach = 'classes'", "like classes", "friction.darcy_weisbach = 3"),
        ("friction.chezy = 0.03", "as rough as 0.03", "friction.chezy = 30"),
        (&format!("{soil}110 }}"), "suction of 110 m", &format!("{soil}'110 mm' }}")),
        ("infiltration.mm_per_hour = 2e-6", "in m/s", "infiltration.mm_per_hour = '2e-6 m/s'"),
        (&format!("{rain}1.4e-5"), "in m/s", &format!("{rain}50")),
        ("initial.level = -2", "starts dry", "initial.level = 2"),
    ] {
        folder.read(slip).unwrap().warned(&[cause]);
        folder.read(sound).unwrap().quiet();
    }
}

#[test]
fn an_undeclared_mark_in_the_terrain_is_no_data() {
    let clean = ground("1 nan nan / 2 3 nan").read("").unwrap().quiet();
    for mark in ["-9999", "-999", "-32768", "-3.4028235e38", "9.96921e36"] {
        let folder = ground(&format!("1 {mark} {mark} / 2 3 {mark}"));
        assert_eq!(folder.read("").unwrap().warned(&["line 1", "no data", "nodata value"]).state(), clean.state());
        folder.write("bed.aux.xml", band_sidecar(&format!("<NoDataValue>{mark}</NoDataValue>")));
        assert_eq!(folder.read("").unwrap().quiet().state(), clean.state());
    }
    ground("1 2 / 3 -5000").read("").unwrap().warned(&["cell (1, 0) at (15, 5) lies 5003 m below its neighbour"]);
    ground("1 2 / 3 32767").read("").unwrap().warned(&["32765 m above", "marks a gap"]);
    // An ocean trench, and mountains on a coarse grid.
    assert_eq!(ground("-9990 -9999").read("").unwrap().quiet().state().bed().to_vec(), [-9990.0, -9999.0]);
    Folder::new().grid("bed", [0.0; 2], 1000.0, "4000 5500").read("").unwrap().quiet();
}

#[test]
fn an_undeclared_mark_in_a_map_is_no_data() {
    let folder = ground("0 0").grid("map", [0.0; 2], 10.0, "0.5 -9999").grid("high", [0.0; 2], 10.0, "0.5 9999");
    for key in ["level", "depth"] {
        assert_eq!(
            folder.read(&format!("initial.{key} = 'map'")).unwrap().quiet().state().depth().to_vec(),
            [0.5, 0.0]
        );
        folder.read(&format!("initial.{key} = 'high'")).unwrap().warned(&["9999", "mark of a gap"]);
    }
    assert_refused(folder.read("friction.manning = 'map'"), &["no data for cell (1, 0)"]);
}

#[test]
fn heights_on_a_gauge_are_doubted_until_its_zero_is_added() {
    let folder = ground("101 100 / 102 101");
    let read = |keys| folder.read(&format!("boundary = [{{ side = 'east', {keys} }}]")).unwrap();
    let rating = |zero: f64| format!("kind = 'rating-curve', curve = [[{zero}, 0], [{}, 50]]", zero + 3.0);
    read(rating(0.0)).warned(&[
        "line 3",
        "the whole rating curve lies below",
        "100 m",
        "add the height of the gauge's zero",
    ]);
    read(rating(98.0)).warned(&["most of the rating curve"]);
    read(rating(100.0)).quiet();
    read("kind = 'level', value = [[0, 1], [600, 2]]".into()).warned(&["every level lies below"]);
    read("kind = 'level', value = [[0, 99], [600, 102]]".into()).quiet();
}

#[test]
fn rain_with_no_way_out_is_doubted() {
    let outfalls = |sides: &str| {
        let outfall = |side| format!("{{ side = '{side}', kind = 'outfall' }},");
        format!("rain.mm_per_hour = 50\nboundary = [{}]", sides.split_whitespace().map(outfall).collect::<String>())
    };
    // The catchment drains to the east, where a column of no data parts it from the side.
    let masked = ground("nan 9 nan nan / 9 6 3 nan / nan 9 nan nan");
    masked.read(&outfalls("")).unwrap().warned(&["line 3: rain", "no way out", "no boundary"]);
    let missed = masked.read(&outfalls("east")).unwrap().warnings;
    assert!(
        missed.len() == 2 && missed[0].contains("touches no ground") && missed[1].contains("no way out"),
        "{missed:?}"
    );
    masked.read(&outfalls("west north south")).unwrap().warned(&[
        "cell (2, 1) at (25, 15)",
        "6.0 m deep",
        "side = \"edge\"",
    ]);
    let mut cropped = ground("nan 9 nan / 9 6 3 / nan 9 nan").read(&outfalls("east")).unwrap().quiet();
    cropped.run_until(600.0).unwrap();
    assert!(cropped.budget().outflow() > 0.5 * cropped.budget().inflow());

    for way_out in ["infiltration.mm_per_hour = 60", "source = [{ x = 25, y = 15, discharge = -1 }]"] {
        masked.read(&format!("{way_out}\n{}", outfalls(""))).unwrap().quiet();
    }
    masked.read(&format!("initial.level = 9\n{}", outfalls("west"))).unwrap().quiet();
}

#[test]
fn a_tide_given_as_a_wave_doubles_in_a_short_basin_and_is_doubted() {
    let folder = Folder::new().grid("bed", [0.0; 2], 25.0, "-10 -10 -10 -10");
    let tide = |k: i32| format!("[{}, {}],", 15 * k, 0.05 * (1.0 - (std::f64::consts::PI * f64::from(k) / 20.0).cos()));
    let read = |kind: &str, others: &str| {
        let west =
            format!("{{ side = 'west', kind = \"{kind}\", value = [{}] }}", (0..=40).map(tide).collect::<String>());
        folder.read(&format!("initial.level = 0\nboundary = [{west}, {others}]")).unwrap()
    };
    let high_water = |mut stepper: Stepper| {
        stepper.run_until(300.0).unwrap();
        stepper.reading(90.0, 5.0).unwrap().level
    };
    assert!((high_water(read("wave", "").warned(&["twice its range", "kind = \"level\""])) - 0.2).abs() < 0.01);
    assert!((high_water(read("level", "").quiet()) - 0.1).abs() < 0.01);
    read("wave", "{ side = 'east', kind = 'open' }").quiet();
    let pulse = "{ side = 'west', kind = 'wave', value = [[0, 0], [5, 0.1], [10, 0], [600, 0]] }";
    folder.read(&format!("initial.level = 0\nboundary = [{pulse}]")).unwrap().quiet();
}
