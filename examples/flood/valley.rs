//! An invented valley: a winding river, and a village on its flood plain.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use shallow_water::io::{Georeference, Raster};

pub const CASE: &str = "case.toml";
const SHAPE: [usize; 2] = [300, 150];
const CELL: f64 = 4.0;

/// Writes the case file and its inputs, as a pattern for a case of one's own.
pub fn write(folder: &Path) -> crate::support::Outcome {
    let in_folder = |error| format!("{}: {error}", folder.display());
    fs::create_dir_all(folder).map_err(in_folder)?;
    for (name, map) in [("bed.tif", bed as fn(f64, f64) -> f64), ("manning.tif", manning)] {
        let centre = |index: usize| (index as f64 + 0.5) * CELL;
        let values = (0..SHAPE[0] * SHAPE[1]).map(|k| map(centre(k % SHAPE[0]), centre(k / SHAPE[0]))).collect();
        Raster::new(Georeference::new(SHAPE, [0.0; 2], [CELL; 2])?, values)?.write_geotiff(folder.join(name))?;
    }
    for (name, text) in [
        ("inflow.csv", "time_s,discharge_m3_s\n0,10\n600,260\n1200,120\n1800,40\n"),
        ("gauges.csv", "name,x_m,y_m\nupstream,125,370\nvillage,690,226\ndownstream,1125,370\n"),
        (CASE, include_str!("valley.toml")),
    ] {
        fs::write(folder.join(name), text).map_err(in_folder)?;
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
