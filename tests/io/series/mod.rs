//! Series as agencies write them.

mod cases;
mod dates;
mod public_series;
mod ratings;
mod values;

use shallow_water::forcing::Series;
use shallow_water::io::{Date, Error, Quantity, SeriesFile};

use crate::{Folder, assert_refused};

/// By their definitions.
const FOOT: f64 = 0.3048;
const CFS: f64 = 0.028_316_846_592;

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

/// The series and its warnings, from 6 July 2016 at 04:00 UTC unless `options` say otherwise.
fn read_as(
    quantity: Quantity,
    content: impl AsRef<[u8]>,
    options: impl FnOnce(SeriesFile) -> SeriesFile,
) -> Result<(Series, String), Error> {
    let folder = Folder::new();
    let file = SeriesFile::new(folder.write("s.csv", content)).start(date("2016-07-06T04:00:00Z"));
    let (series, warnings) = options(file).read(quantity)?;
    Ok((series, warnings.iter().map(ToString::to_string).collect()))
}

/// Discharges that raise no doubt.
fn flows(content: impl AsRef<[u8]>, options: impl FnOnce(SeriesFile) -> SeriesFile) -> Result<Vec<(f64, f64)>, Error> {
    let (series, warnings) = read_as(Quantity::Discharge, content, options)?;
    assert_eq!(warnings, "");
    Ok(series.points().to_vec())
}

#[track_caller]
fn assert_points(found: &[(f64, f64)], expected: &[(f64, f64)]) {
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-12 * b.abs();
    let are_close = found.iter().zip(expected).all(|(a, b)| is_close(a.0, b.0) && is_close(a.1, b.1));
    assert!(are_close && found.len() == expected.len(), "{found:?} against {expected:?}");
}
