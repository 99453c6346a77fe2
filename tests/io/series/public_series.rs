//! Agencies' files, unchanged, against their own rows.

use std::path::PathBuf;

use shallow_water::io::{RatingFile, Totals};

use super::*;

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SHALLOW_WATER_DATA").expect("SHALLOW_WATER_DATA is not set"))
        .join("inputs/series")
        .join(name)
}

/// The numbers in a column, from the rows that have one.
fn numbers(name: &str, delimiter: char, column: usize) -> Vec<f64> {
    let text = std::fs::read_to_string(path(name)).unwrap();
    text.lines().filter_map(|line| line.split(delimiter).nth(column)?.trim().parse().ok()).collect()
}

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA/inputs/series"]
fn every_series_has_the_times_and_the_values_of_its_rows() {
    use Quantity::{Discharge, Length};
    for (name, (delimiter, place), heading, quantity, unit, start, step) in [
        ("usgs_instantaneous.rdb", ('\t', 6), Some("02_00060"), Discharge, CFS, "2016-07-06T04:00Z", 900.0),
        ("usgs_instantaneous.rdb", ('\t', 8), Some("07_00065"), Length, FOOT, "2016-07-06T00:00-04:00", 900.0),
        ("noaa_charleston_hugo.csv", (',', 3), Some("Verified (m)"), Length, 1.0, "1989-09-20T00:00-04:00", 3600.0),
        ("carlisle_2005_inflows.csv", (',', 2), Some("Upstream2"), Discharge, 1.0, "2005-01-07", 900.0),
        ("towradgi_pioneer.txt", ('\t', 2), Some("Stage"), Length, 1.0, "1998-08-17", 900.0),
        ("towradgi_pioneer.txt", ('\t', 2), None, Length, 1.0, "1998-08-17", 900.0),
    ] {
        let file = heading.into_iter().fold(SeriesFile::new(path(name)), SeriesFile::column).start(date(start));
        let (series, warnings) = file.read(quantity).unwrap();
        let rows = numbers(name, delimiter, place).into_iter().zip(0..);
        assert_points(
            series.points(),
            &rows.map(|(value, row)| (f64::from(row) * step, value * unit)).collect::<Vec<_>>(),
        );
        assert_eq!(warnings, [], "{name}");
    }
    let gauge = SeriesFile::new(path("usgs_instantaneous.rdb")).start(date("2016-07-06T04:00Z")).column("22_00045");
    let (rain, _) = gauge.totals(Totals::Preceding).read(Quantity::Rate).unwrap();
    let inches: f64 = numbers("usgs_instantaneous.rdb", '\t', 10).iter().sum();
    assert!((rain.integral(-900.0, 1e6) - 0.0254 * inches).abs() < 1e-12);
}

#[test]
#[ignore = "needs the folder $SHALLOW_WATER_DATA/inputs/series"]
fn the_rating_passes_through_its_rows() {
    let (curve, warnings) = RatingFile::new(path("usgs_rating.rdb")).datum(4.0).read().unwrap();
    assert_eq!(warnings, []);
    let (rating, [stages, flows]) =
        (Series::linear(curve).unwrap(), [0, 1].map(|k| numbers("usgs_rating.rdb", '\t', k)));
    assert_eq!(stages.len(), 11);
    for (stage, flow) in stages.into_iter().zip(flows) {
        assert!((rating.value(4.0 + stage * FOOT) / (flow * CFS) - 1.0).abs() < 1e-9, "at {stage} ft");
    }
}
