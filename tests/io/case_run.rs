//! The files that a run of a case writes.

use std::collections::BTreeMap;
use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use shallow_water::io::{Case, Error, Raster, Summary};

use crate::{Folder, assert_refused, cells};

fn case(folder: &Folder, text: &str) -> Case {
    Case::read(folder.write("case.toml", text)).unwrap()
}

fn run(folder: &Folder, text: &str) -> Result<Summary, Error> {
    case(folder, text).run(folder.path("out")).execute()
}

fn map(folder: &Folder, name: &str) -> Vec<Option<f64>> {
    cells(&Raster::read(folder.path("out").join(name)).unwrap())
}

fn lines(folder: &Folder, name: &str) -> Vec<String> {
    fs::read_to_string(folder.path("out").join(name)).unwrap().lines().map(str::to_owned).collect()
}

fn summary(folder: &Folder) -> serde_json::Value {
    serde_json::from_str(&lines(folder, "summary.json").concat()).unwrap()
}

#[test]
fn a_gauge_in_the_north_west_cell_reads_that_cell_and_maps_keep_their_orientation() {
    for origin in ["xllcorner 100 yllcorner 200", "xllcenter 105 yllcenter 205"] {
        let folder = Folder::new();
        folder.write("bed.asc", format!("ncols 3 nrows 2 {origin} cellsize 10\n1 2 3\n4 5 9\n"));
        folder.write("sites.csv", "name,x_m,y_m\n=north-west,101,219\n");
        let output = "output = { format = 'asc', gauges = 'sites.csv', gauge_interval = 0.1 }";
        run(&folder, &format!("terrain.bed = 'bed.asc'\ntime.end = 0.3\ninitial.level = 8\n{output}")).unwrap();
        let rows = ["0", "0.1", "0.2", "0.3"].map(|time| format!("{time},'=north-west,7.0,8.0,0.0,0.0"));
        assert_eq!(lines(&folder, "gauges.csv")[0], "time_s,gauge,depth_m,level_m,u_m_s,v_m_s");
        assert_eq!(
            lines(&folder, "gauges.csv")[1..].iter().map(|row| row.replace("-0.0", "0.0")).collect::<Vec<_>>(),
            rows
        );
        for name in ["depth.asc", "max_depth.asc"] {
            assert_eq!(map(&folder, name), [4.0, 3.0, 0.0, 7.0, 6.0, 5.0].map(Some));
        }
        let where_wet = |value| [0, 1, 2, 3, 4, 5].map(|k| (k != 2).then_some(value));
        assert_eq!(map(&folder, "arrival_time.asc"), where_wet(0.0));
        assert_eq!(map(&folder, "max_level.asc"), where_wet(8.0));
        assert_eq!(Raster::read(folder.path("out/depth.asc")).unwrap().georeference().corner(), [100.0, 200.0]);
    }
}

#[test]
fn nodata_is_solid_by_the_header_alone() {
    let folder = Folder::new();
    folder.write(
        "bed.asc",
        "ncols 4 nrows 1 xllcorner 0 yllcorner 0 cellsize 100 nodata_value -99999\n-1 -99999 nan -9999",
    );
    run(&folder, "terrain.bed = 'bed.asc'\ntime.end = 1\ninitial.level = 0").unwrap();
    assert_eq!(map(&folder, "depth.tif"), [Some(1.0), None, None, Some(9999.0)]);
    let summary = summary(&folder);
    assert_eq!(
        (&summary["cells"], &summary["volume_final"], &summary["min_depth"]),
        (&2.into(), &1e8.into(), &1.0.into())
    );
}

/// A slope of 24 × 4 cells of 5 m that falls to the east.
fn channel() -> Folder {
    let folder = Folder::new();
    let row: String = (0..24).map(|i| format!("{} ", -0.01 * (5.0 * f64::from(i) + 2.5))).collect();
    folder.write("bed.asc", format!("ncols 24 nrows 4 xllcorner 0 yllcorner 0 cellsize 5\n{}", row.repeat(4)));
    folder.write("sites.csv", "name,x_m,y_m\nmiddle,62,7\n");
    folder
}

const RIVER: &str = "
    terrain.bed = 'bed.asc'
    friction.manning = 0.05
    boundary = [{ side = 'west', kind = 'discharge', value = 5 }, { side = 'east', kind = 'normal-depth', slope = 0.01 }]
    section = [{ name = 'middle', points = [[60, 0], [60, 20]] }]
    output = { gauges = 'sites.csv', gauge_interval = 7.3, fields = ['netcdf', 'vtk'], field_interval = 50 }
";

#[test]
fn a_river_reaches_its_normal_depth_in_either_precision() {
    for (precision, tolerance) in [("f64", 1e-12), ("f32", 1e-4)] {
        let folder = channel();
        run(&folder, &format!("{RIVER}time.end = 1500\nnumerics.precision = '{precision}'")).unwrap();
        let last = |file| -> f64 { lines(&folder, file).last().unwrap().split(',').nth(2).unwrap().parse().unwrap() };
        let normal_depth = (0.25f64 * 0.05 / 0.1).powf(0.6);
        assert!((last("gauges.csv") / normal_depth - 1.0).abs() < 0.01, "{}", last("gauges.csv"));
        assert!((last("sections.csv") - 5.0).abs() < 1e-3);
        let summary = summary(&folder);
        let [initial, end, inflow, outflow] =
            ["volume_initial", "volume_final", "volume_in", "volume_out"].map(|key| summary[key].as_f64().unwrap());
        assert!((initial + inflow - outflow - end).abs() < tolerance * inflow);
        assert!((summary["volume_accounts"][0]["volume_in"].as_f64().unwrap() / 7500.0 - 1.0).abs() < tolerance);
        let arrival = map(&folder, "arrival_time.tif");
        assert!(arrival[..24].is_sorted() && arrival[0].is_some() && arrival[0] < arrival[23]);
    }
}

#[test]
fn a_reservoir_spills_the_flow_of_a_weir() {
    let folder = channel();
    let sides = "{ side = 'west', kind = 'reservoir', value = 1 }, { side = 'east', kind = 'outfall' }";
    let section = "section = [{ name = 'middle', points = [[60, 0], [60, 20]] }]";
    run(&folder, &format!("terrain.bed = 'bed.asc'\ntime.end = 300\nboundary = [{sides}]\n{section}")).unwrap();
    let discharge: f64 = lines(&folder, "sections.csv").last().unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert!((discharge / (20.0 * 1.705) - 1.0).abs() < 0.01, "{discharge}");
}

/// Every file's bytes, without the one figure that is a wall time.
fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        match entry.file_name().into_string().unwrap() {
            _ if entry.path().is_dir() => found.extend(files(&entry.path())),
            name if name == "summary.json" => {
                let text = fs::read_to_string(entry.path()).unwrap();
                found.insert(
                    name,
                    text.lines().filter(|line| !line.contains("solver_seconds")).flat_map(str::bytes).collect(),
                );
            }
            name => drop(found.insert(name, fs::read(entry.path()).unwrap())),
        }
    }
    found
}

#[test]
fn checkpoints_alter_nothing_and_a_resumed_run_has_the_same_bytes() {
    let (folder, out) = (channel(), |folder: &Folder| files(&folder.path("out")));
    run(&folder, &format!("{RIVER}time.end = 200")).unwrap();
    let unbroken = out(&folder);
    assert_eq!(unbroken.len(), 12 + 5);

    let case = case(&folder, &format!("{RIVER}time.end = 200\ncheckpoint.interval = 13"));
    let (start, checkpoint) = (|| case.run(folder.path("out")), folder.path("out/checkpoint.bin"));
    assert_refused(start().resume(true).execute(), &["checkpoint.bin", "no checkpoint"]);
    let stop_at = |time| {
        move |now: shallow_water::io::Progress| {
            if now.time >= time { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    };
    // At the start, between outputs, on a gauge's time, and on a frame's.
    for time in [0.0, 31.0, 73.0, 100.0] {
        assert!(!start().on_progress(stop_at(time)).execute().unwrap().finished);
        let (stopped, early) = (out(&folder), fs::read(&checkpoint).unwrap());
        assert_refused(start().execute(), &["unfinished run"]);
        assert!(out(&folder) == stopped);

        // A run that is killed has written more than its checkpoint knows.
        start().resume(true).on_progress(stop_at(160.0)).execute().unwrap();
        fs::write(&checkpoint, early).unwrap();
        assert!(start().resume(true).execute().unwrap().finished);
        let mut resumed = out(&folder);
        resumed.remove("checkpoint.bin").unwrap();
        assert!(resumed == unbroken, "resumed from {time} s");
    }
}

#[test]
fn a_run_that_fails_keeps_what_it_had_finished() {
    let folder = channel();
    // The fixed step is too long for the flood that starts at 30 s.
    let text = "terrain.bed = 'bed.asc'\ntime = { end = 100, step = 2 }\noutput = { gauges = 'sites.csv', gauge_interval = 10 }
        source = [{ x = 60, y = 10, discharge = [[0, 0], [30, 0], [32, 500], [100, 500]] }]";
    assert_refused(run(&folder, text), &["case.toml", "a step of 2.0 s", "cell ("]);
    assert_eq!(lines(&folder, "gauges.csv").len(), 1 + 4);
    let summary = summary(&folder);
    assert!(summary["finished"] == false && (30.0..40.0).contains(&summary["time"].as_f64().unwrap()));
    let volume: f64 = map(&folder, "depth.tif").into_iter().flatten().map(|depth| 25.0 * depth).sum();
    assert!((volume - summary["volume_in"].as_f64().unwrap()).abs() < 1e-9);
}

#[test]
fn a_refused_run_touches_nothing() {
    let folder = channel();
    folder.write("gauges.csv", "name,x_m,y_m\nmiddle,62,7\n");
    folder.write("astray.csv", "name,x_m,y_m\nastray,62,70\n");
    let start = "terrain.bed = 'bed.asc'\ntime.end = 1\n";
    let case = case(&folder, &format!("{start}output.gauges = 'gauges.csv'"));
    let before = files(&folder.path(""));
    assert_refused(case.run(folder.path(".")).execute(), &["gauges.csv", "would replace this input"]);
    assert_refused(case.run(folder.path("bed.asc")).execute(), &["bed.asc"]);
    assert!(files(&folder.path("")) == before);
    let astray = run(&folder, &format!("{start}output.gauges = 'astray.csv'"));
    assert_refused(astray, &["line 3", "astray.csv", "\"astray\"", "outside"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn tracers_are_mapped_and_budgeted_and_their_maps_go_with_them() {
    let folder = Folder::new();
    folder.write("bed.asc", "ncols 3 nrows 1 xllcorner 0 yllcorner 0 cellsize 10\n0 0 9\n");
    let pond = "terrain.bed = 'bed.asc'\ntime.end = 2\ninitial.level = 1\nviscosity.constant = 0.1\n";
    let spring = "[[source]]\nx = 5\ny = 5\ndischarge = 3\nconcentration = { salt = 35 }\n";
    let tracers = "[[tracer]]\nname = 'salt'\ndiffusivity = 1\n[[tracer]]\nname = 'dye'\ninitial = 2\ndecay = 0.5\n";
    run(&folder, &format!("{pond}{spring}{tracers}")).unwrap();
    assert!((summary(&folder)["tracers"]["salt"]["final"].as_f64().unwrap() - 35.0 * 6.0).abs() < 1e-11);
    assert!((summary(&folder)["tracers"]["dye"]["final"].as_f64().unwrap() - 400.0 / 1f64.exp()).abs() < 1e-11);
    assert!(matches!(map(&folder, "tracer_salt.tif")[..], [Some(near), Some(far), None] if near > far && far > 0.0));

    folder.write("out/tracer_mine.tif", "not a result");
    run(&folder, pond).unwrap();
    assert!(!folder.path("out/tracer_salt.tif").exists() && folder.path("out/tracer_mine.tif").exists());
    for (text, words) in [
        (spring, "no [[tracer]] has this name"),
        ("[[tracer]]\nname = '../salt'", "ASCII letters"),
        ("[[tracer]]\nname = 'salt'\ndecay = -1", "decay"),
        ("viscosity.smagorinsky = 2", "smagorinsky"),
    ] {
        assert_refused(Case::read(folder.write("case.toml", format!("{pond}{text}"))), &[words]);
    }
}
