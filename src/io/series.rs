//! Time series from CSV.

use std::path::Path;

use super::error::{Error, ErrorKind, Result, with_file};
use super::table::{Row, Table};
use super::text::Text;

const TIME: &[&str] = &["time", "t", "seconds", "zeit", "temps", "tiempo", "tempo", "tijd"];
const SECONDS: &[&str] = &["s", "sec", "secs", "second", "seconds"];
const OTHER_TIME_UNITS: &[&str] =
    &["ms", "min", "mins", "minute", "minutes", "h", "hr", "hrs", "hour", "hours", "d", "day", "days"];

/// Reads pairs of a time in seconds and a value from a CSV file with those two columns.
///
/// The encoding, delimiter, decimal mark and header are detected.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("inflow.csv");
/// std::fs::write(&path, "Zeit;Abfluss\r\n0;1,5\r\n60;2,25\r\n")?;
/// assert_eq!(shallow_water::io::read_series(&path)?, [(0.0, 1.5), (60.0, 2.25)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file is unreadable or has no data; if a number is missing, ambiguous or not finite; if
/// there is a third column of numbers; or if the times do not increase or are not in seconds.
pub fn read_series(path: impl AsRef<Path>) -> Result<Vec<(f64, f64)>, Error> {
    let path = path.as_ref();
    with_file(path, || parse(&Text::read(path)?.content))
}

fn parse(text: &str) -> Result<Vec<(f64, f64)>> {
    let table = Table::parse(text, |row| row.column(TIME).is_some())?;
    let first = table.first_column();
    let (mut time, mut value) = (first, first + 1);
    if let Some(header) = &table.header {
        if names_time(header, value) && !names_time(header, time) {
            (time, value) = (value, time);
        }
        if header.mentions(time, OTHER_TIME_UNITS) && !header.mentions(time, SECONDS) {
            return Err(ErrorKind::value("the time column", header.cell(time), "in seconds").on_line(header.line));
        }
    }
    let samples = table.numbers([(time, "the time in seconds"), (value, "the value")])?;
    table.check_width(first + 2, "a time and a value")?;
    for (pair, row) in samples.windows(2).zip(&table.rows[1..]) {
        if pair[1][0] <= pair[0][0] {
            let expected = format!("later than the {} s of the row before", pair[0][0]);
            return Err(ErrorKind::value("the time", row.cell(time), expected).on_line(row.line));
        }
    }
    Ok(samples.into_iter().map(|[time, value]| (time, value)).collect())
}

/// `Time (s)` does, and `Q(t)` does not.
fn names_time(header: &Row, column: usize) -> bool {
    header.words(column).first().is_some_and(|word| TIME.contains(&word.as_str()))
}
