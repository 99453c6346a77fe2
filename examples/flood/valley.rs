//! An invented valley: a winding river, and a village on its flood plain.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use shallow_water::io::{Georeference, Raster};

use crate::support::{Outcome, console::remark, make_directory};

pub const CASE: &str = "case.toml";
const SHAPE: [usize; 2] = [300, 150];
const CELL: f64 = 4.0;

/// Writes the case file and its inputs, as a pattern for a case of one's own. A file that is there
/// already stays, since it may have become that case.
pub fn write(folder: &Path) -> Outcome {
    make_directory(folder)?;
    let kept = |path: &Path| {
        remark(format!("{} has been changed, and is used as it is; delete it for the bundled one.", path.display()))
    };
    for (name, map) in [("bed.tif", bed as fn(f64, f64) -> f64), ("manning.tif", manning)] {
        let (path, centre) = (folder.join(name), |index: usize| (index as f64 + 0.5) * CELL);
        let values = (0..SHAPE[0] * SHAPE[1]).map(|k| map(centre(k % SHAPE[0]), centre(k / SHAPE[0]))).collect();
        let bundled = Raster::new(Georeference::new(SHAPE, [0.0; 2], [CELL; 2])?, values)?;
        if !path.exists() {
            bundled.write_geotiff(path)?;
        } else if !Raster::read(&path).is_ok_and(|found| found.values() == bundled.values()) {
            kept(&path);
        }
    }
    for (name, text) in [
        ("inflow.csv", "time_s,discharge_m3_s\n0,10\n600,260\n1200,120\n1800,40\n"),
        ("gauges.csv", "name,x_m,y_m\nupstream,125,370\nvillage,690,226\ndownstream,1125,370\n"),
        (CASE, include_str!("valley.toml")),
    ] {
        let path = folder.join(name);
        if !path.exists() {
            fs::write(&path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        } else if !fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
            kept(&path);
        }
    }
    Ok(())
}

/// How much of the channel's depth is cut at a point: 1 on the river's axis.
fn channel(x: f64, y: f64) -> f64 {
    let axis = 300.0 + 70.0 * (TAU * x / 500.0).sin();
    (-((y - axis) / 18.0).powi(2)).exp()
}

fn bed(x: f64, y: f64) -> f64 {
    let from_middle = (y - 300.0 - 25.0 * (TAU * x / 900.0).sin()).abs();
    let hillside = ((from_middle - 110.0).max(0.0) / 190.0).powf(1.5);
    let spurs = 1.0 + 0.35 * (x / 47.0 + y / 130.0).sin() + 0.15 * (x / 19.0 - y / 41.0).sin();
    let is_house = (600.0..780.0).contains(&x) && (200.0..260.0).contains(&y) && x % 28.0 < 12.0 && y % 24.0 >= 12.0;
    let house = if is_house { 6.0 } else { 0.0 };
    50.0 - 0.004 * x + 0.004 * from_middle + 45.0 * hillside * spurs - 2.2 * channel(x, y) + house
}

fn manning(x: f64, y: f64) -> f64 {
    0.06 - 0.03 * channel(x, y)
}
