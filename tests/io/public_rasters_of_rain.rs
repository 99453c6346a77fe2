//! A radar, a reanalysis and a catchment with zones, as their makers wrote them.

use std::path::PathBuf;

use shallow_water::io::{Case, Error};

use crate::{Folder, assert_refused};

fn data(name: &str) -> String {
    PathBuf::from(std::env::var_os("SHALLOW_WATER_DATA").expect("SHALLOW_WATER_DATA is not set"))
        .join(name)
        .display()
        .to_string()
}

/// The mean depth in mm in each quarter of a square of 30 km, from the south-west, on ground where it stays.
fn quarters(system: u16, [west, south]: [f64; 2], keys: &str) -> Result<[f64; 4], Error> {
    let folder = Folder::new();
    folder.write(
        "bed.asc",
        format!("ncols 40 nrows 40 xllcorner {west} yllcorner {south} cellsize 750\n{}", "0 ".repeat(1600)),
    );
    folder.write("bed.prj", format!("EPSG:{system}"));
    let case =
        Case::read(folder.write("case.toml", format!("terrain.bed = 'bed.asc'\nnumerics.dry_depth = 10\n{keys}")))?;
    let (mut stepper, mut means) = (case.stepper::<f64>()?, [0.0; 4]);
    stepper.run_until(case.end_time())?;
    stepper.state().depth().iter().for_each(|([i, j], depth)| means[j / 20 * 2 + i / 20] += 1e3 * depth / 400.0);
    Ok(means)
}

/// The `expected` depths are netCDF4's, sampled every 10 m by GDAL's warper.
#[track_caller]
fn assert_near(found: [f64; 4], expected: [f64; 4]) {
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-3);
    assert!(is_near, "{found:?} against {expected:?}");
}

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA/inputs/rain"]
fn a_radar_in_its_own_projection() {
    let files = data("inputs/rain/66_*.nc");
    let keys = format!("time = {{ start = 2020-10-31T04:50:00Z, end = 3600 }}\nrain.grid = '{files}'");
    assert_near(quarters(32756, [490e3, 6920e3], &keys).unwrap(), [3.5205, 4.2010, 17.6200, 24.3190]);
}

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA/inputs/rain"]
fn a_reanalysis_whose_unit_is_false() {
    let file = data("inputs/rain/era5_piave_precip_2d.nc");
    let run = |hours: u32, unit: &str| {
        let time = format!("time = {{ start = 2010-02-05T00:00:00Z, end = {} }}", 3600 * hours);
        quarters(32633, [300e3, 5030e3], &format!("{time}\nrain.grid = {{ file = '{file}'{unit} }}"))
    };
    assert_near(run(48, ", unit = 'mm'").unwrap(), [40.5450, 38.9901, 40.5450, 39.5338]);
    [1, 48].into_iter().for_each(|hours| assert_refused(run(hours, ""), &["era5", "`m`", "`unit`"]));
}

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA/cases/coastal-catchment"]
fn the_coastal_catchment_with_its_zones_and_classes() {
    let (source, folder) = (data("cases/coastal-catchment"), Folder::new());
    let case = |size: u32| {
        let text = format!(
            "terrain = {{ bed = '{source}/DEM.gz', cell_size = {size} }}
            time.end = 120
            friction.manning = {{ classes = '{source}/landcover.gz', table = {{ 1 = 0.055 }}, default = 0.035 }}
            output.gauges = '{source}/gauge_locations.csv'
            [rain]
            zones = '{source}/rain_mask.gz'
            mm_per_hour = {{ file = '{source}/rain_source.csv', unit = 'm/s', beyond = 'hold' }}
            columns = {{ 0 = 2, 1 = 3, 2 = 4, 3 = 5 }}"
        );
        Case::read(folder.write("case.toml", text)).unwrap()
    };
    // NumPy counts 11,782 cells of ground in zone 1, and 8542 in zone 3. The other two stay dry.
    let discharge = 100.0 * (11_782.0 * 1.38889e-5 + 8542.0 * 1.38889e-6);
    let mut fine = case(10).stepper::<f64>().unwrap();
    fine.step(1.0).unwrap();
    assert!((fine.budget().current / discharge - 1.0).abs() < 1e-12, "{}", fine.budget().current);
    let coarse = case(30).run(folder.path("out")).execute().unwrap().budget.current;
    assert!((coarse / (120.0 * discharge) - 1.0).abs() < 0.02, "{coarse} against {}", 120.0 * discharge);
}
