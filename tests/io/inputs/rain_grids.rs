//! Rain from NetCDF files. `tests/fixtures/rain/write.py` wrote them, and what netCDF4 and GDAL find in them.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use shallow_water::io::Progress;

use super::*;
use crate::assert_refused;

/// So that the rain stays where it falls.
pub(super) const STILL: &str = "numerics.dry_depth = 10\n";
const START: &str = "time.start = 2020-10-31T05:00:00Z";

struct Grids(Folder);

impl Grids {
    fn new() -> Self {
        let folder = Folder::new();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/rain")).unwrap().flatten()
        {
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).ok();
        }
        Self(folder)
    }

    fn case(&self, grid: &str, end: f64, keys: &str) -> Result<Case, Error> {
        let text = format!("terrain.bed = 'bed.asc'\ntime.end = {end:?}\nrain.grid = {{ {grid} }}\n{keys}");
        Case::read(self.0.write("case.toml", text))
    }

    fn read(&self, grid: &str, end: f64, keys: &str) -> Result<Read, Error> {
        let case = self.case(grid, end, keys)?;
        let warnings = case.warnings()?.into_iter().map(|warning| warning.to_string());
        Ok(Read { stepper: case.stepper()?, warnings: warnings.filter(|text| !text.contains("no way out")).collect() })
    }

    /// Replaces some text in a file by as many other bytes.
    fn edited(self, name: &str, from: &str, to: &str) -> Self {
        let mut bytes = fs::read(self.0.path(name)).unwrap();
        let at = bytes.windows(from.len()).position(|window| window == from.as_bytes()).unwrap();
        bytes[at..at + from.len()].copy_from_slice(format!("{to:0$}", from.len()).as_bytes());
        self.0.write(name, bytes);
        self
    }
}

/// Each line is a name, and the depth in mm of every cell.
const EXPECTED: &str = include_str!("../../fixtures/rain/expected.txt");

#[track_caller]
fn assert_falls_as_expected(mut stepper: Stepper, end: f64, name: &str) {
    stepper.run_until(end).unwrap();
    let line = EXPECTED.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    let expected: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let found = depths(&stepper);
    // GDAL's samples place the edge of a pixel to a 400th of a cell.
    let is_close = found.iter().zip(&expected).all(|(found, expected)| (1e3 * found - expected).abs() < 0.04);
    assert!(is_close, "{name}: {found:?} against {expected:?}");
    let (booked, volume) = (stepper.budget().account("rain").unwrap().inflow, 1e3 * expected.iter().sum::<f64>());
    assert!((booked / volume - 1.0).abs() < 1e-3, "{name}: {booked} against {volume}");
    assert_close(&[stepper.budget().current], &[booked], name);
}

#[test]
fn every_projection_puts_the_rain_where_gdal_does() {
    let grids = Grids::new();
    let names: Vec<_> = EXPECTED.split_whitespace().filter_map(|word| word.strip_prefix("projections/")).collect();
    assert_eq!(names.len(), 8);
    for name in names {
        let read = grids.read(&format!("file = 'projections.nc', variable = '{name}'"), 3600.0, STILL).unwrap();
        assert_falls_as_expected(read.quiet(), 3600.0, &format!("projections/{name}"));
    }
}

#[test]
fn every_form_gives_the_depths_that_gdal_finds() {
    let grids = Grids::new();
    for (name, grid, end, warning) in [
        ("radar", "file = 'radar_*.nc', variable = 'precipitation'", 900.0, None),
        ("world", "file = 'world.nc'", 5400.0, Some("since the frame before")),
        ("world", "file = 'world.nc', totals = 'preceding'", 5400.0, None),
        ("model", "file = 'model.nc', variable = 'rain'", 1500.0, Some("datum")),
        ("forecast", "file = 'forecast.nc'", 1500.0, None),
        ("running", "file = 'running.nc', totals = 'running'", 1800.0, None),
        ("holed", "file = 'holed.nc', gaps = 'zero', beyond = 'zero'", 5000.0, None),
        ("bridged", "file = 'holed.nc', gaps = 'bridge'", 2400.0, None),
    ] {
        // The fixed steps cross the frames' times.
        for keys in ["", "time.step = 700\nnumerics.scheme = 'second-order'"] {
            let read = grids.read(grid, end, &format!("{START}\n{STILL}{keys}")).unwrap();
            let stepper = if let Some(part) = warning { read.warned(&[part]) } else { read.quiet() };
            assert_falls_as_expected(stepper, end, name);
        }
    }
}

#[test]
fn the_options_override_the_file() {
    let volume = |grids: &Grids, grid: &str, keys: &str| {
        let mut stepper = grids.read(grid, 1200.0, &format!("{STILL}{keys}")).unwrap().stepper;
        stepper.run_until(1200.0).unwrap();
        stepper.budget().current
    };
    let (grids, radar) = (Grids::new(), "file = 'radar_?.nc'");
    let whole = volume(&grids, radar, START);
    assert_close(&[volume(&grids, &format!("{radar}, unit = 'mm/h'"), START)], &[whole / 6.0], "unit");
    assert_close(&[volume(&grids, radar, "time.start = 2020-10-31T15:00:00+10:00")], &[whole], "zone");
    let [before, after] = ["preceding", "following"].map(|totals| format!("file = 'world.nc', totals = '{totals}'"));
    let later = volume(&grids, &after, "time.start = 2020-10-31T06:00:00Z");
    assert_close(&[later], &[volume(&grids, &before, START)], "totals");

    let (running, unplaced) =
        ("file = 'running.nc', totals = 'running'", Grids::new().edited("running.nc", "crs_wkt", "comment"));
    unplaced.read(running, 600.0, START).unwrap().warned(&["no coordinate system"]);
    assert_refused(unplaced.read(&format!("{running}, crs = 'EPSG:32630'"), 600.0, START), &["running.nc", "km away"]);
    assert_refused(unplaced.read(&format!("{running}, crs = 'local'"), 600.0, START), &["not understood"]);
}

#[test]
fn what_cannot_be_honoured_is_refused_with_its_file_and_key() {
    let refused = |grids: &Grids, grid: &str, end: f64, keys: &str, parts: &[&str]| {
        assert_refused(grids.read(grid, end, keys), &[&["case.toml, line 3", "rain.grid", ".nc"], parts].concat());
    };
    let (grids, radar) = (Grids::new(), "file = 'radar_*.nc'");
    refused(&grids, "file = 'none_*.nc'", 600.0, START, &["no file that matches"]);
    refused(&grids, "file = 'radar_0.nc', variable = 'tp'", 600.0, START, &["`tp`", "`precipitation`"]);
    refused(&grids, "file = 'model.nc'", 600.0, START, &["`surface/rain`", "`surface/snow`"]);
    refused(&grids, radar, 600.0, "", &["time.start"]);
    refused(&grids, radar, 600.0, "time.start = 2020-10-31T05:00:00", &["has a zone"]);
    refused(&grids, radar, 1201.0, START, &["to 2020-10-31T05:20:00Z", "beyond = \"zero\""]);
    refused(&grids, "file = 'radar_*.nc', beyond = 'zero'", 600.0, "time.start = 2021-10-31T05:00:00Z", &["covers"]);
    refused(&grids, "file = 'radar_0.nc', unit = 'K'", 600.0, START, &["`K`"]);
    refused(&grids, "file = 'r*.nc'", 600.0, START, &["running.nc", "not on the grid of"]);
    refused(&grids, "file = 'running.nc'", 600.0, START, &["running total"]);
    refused(&grids, "file = 'world.nc', totals = 'running'", 7200.0, START, &["falls"]);
    refused(&grids, "file = 'holed.nc'", 1800.0, START, &["05:20:00Z to 2020-10-31T05:30:00Z", "gaps"]);
    refused(&grids, "file = 'holed.nc', gaps = 'bridge'", 3000.0, START, &["no data", "(291000, 5707000)"]);
    grids.0.write("bed.asc", "ncols 3 nrows 1 xllcorner 290000 yllcorner 5705000 cellsize 2500\n0 0 0");
    refused(&grids, "file = 'holed.nc'", 600.0, START, &["does not cover", "cell (2, 0)"]);
    // Ground that is not there needs no rain.
    grids.0.write("bed.asc", "ncols 3 nrows 1 xllcorner 290000 yllcorner 5705000 cellsize 2500 nodata_value 9\n0 0 9");
    grids.read("file = 'holed.nc'", 600.0, START).unwrap();
    fs::copy(grids.0.path("radar_0.nc"), grids.0.path("radar_2.nc")).unwrap();
    refused(&grids, radar, 600.0, START, &["radar_0.nc", "radar_2.nc", "has another"]);

    for (name, from, to, part) in [
        ("world.nc", "gregorian", "360_day", "calendar `360_day`"),
        ("world.nc", "hours since", "month since", "time:units"),
        ("world.nc", "CDF", "PDF", "damaged"),
        ("holed.nc", "mm h-1", "m h-1", "more than has ever fallen"),
        ("holed.nc", "mm h-1", "dBZ", "give its `unit`"),
        ("forecast.nc", "polar_stereographic", "geostationary", "`geostationary`"),
        ("forecast.nc", "standard_parallel", "standard_paralell", "standard_parallel"),
    ] {
        refused(&Grids::new().edited(name, from, to), &format!("file = '{name}'"), 600.0, START, &[part]);
    }
}

#[test]
fn a_damaged_file_is_an_error_or_is_read() {
    let grids = Grids::new();
    for (name, stride) in [("forecast.nc", 13), ("radar_0.nc", 331)] {
        let (bytes, grid) = (fs::read(grids.0.path(name)).unwrap(), format!("file = '{name}'"));
        for at in (0..bytes.len()).step_by(stride) {
            let mut damaged = bytes.clone();
            damaged[at] ^= 0xff;
            for content in [&damaged, &bytes[..at]] {
                grids.0.write(name, content);
                grids.case(&grid, 600.0, START).and_then(|case| case.stepper::<f64>()).ok();
            }
        }
    }
}

#[test]
fn a_frame_that_is_gone_fails_its_step_and_changes_nothing() {
    let grids = Grids::new();
    let start = || grids.read("file = 'radar_*.nc'", 1200.0, &format!("{START}\ntime.step = 100")).unwrap().stepper;
    let (mut stepper, mut undisturbed) = (start(), start());
    undisturbed.run_until(1200.0).unwrap();
    fs::rename(grids.0.path("radar_1.nc"), grids.0.path("away")).unwrap();
    let error = Error::from(stepper.run_until(1200.0).unwrap_err());
    assert_eq!((error.path(), stepper.time()), (Some(&*grids.0.path("radar_1.nc")), 600.0));
    fs::rename(grids.0.path("away"), grids.0.path("radar_1.nc")).unwrap();
    stepper.run_until(1200.0).unwrap();
    assert_eq!((depths(&stepper), stepper.budget()), (depths(&undisturbed), undisturbed.budget()));
    assert!(stepper.run_until(1300.0).is_err(), "the frames have ended");
}

#[test]
fn a_resumed_run_has_the_same_bits() {
    let grids = Grids::new();
    let keys = format!("{START}\ntime.max_step = 70\ncheckpoint.interval = 250\noutput.picture = false");
    let case = grids.case("file = 'forecast.nc'", 1800.0, &keys).unwrap();
    let whole = case.run(grids.0.path("whole")).execute().unwrap();
    let stop = |now: Progress| if now.time >= 800.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert!(!case.run(grids.0.path("parts")).on_progress(stop).execute().unwrap().finished);
    assert_eq!(case.run(grids.0.path("parts")).resume(true).execute().unwrap().budget, whole.budget);
    let [first, second] = ["whole/depth.tif", "parts/depth.tif"].map(|name| fs::read(grids.0.path(name)).unwrap());
    assert!(first == second);
}
