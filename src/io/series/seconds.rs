//! The simplest series: two columns, of seconds and of values as written.

use std::path::Path;

use super::{columns, times};
use crate::io::error::{Error, ErrorKind, Result, excerpt, with_file};
use crate::io::gap_marks;
use crate::io::table::Table;
use crate::io::text::Text;

/// Reads pairs of a time in seconds and a value from a CSV file with those two columns.
///
/// The encoding, delimiter, decimal mark and header are detected. The values are those written,
/// in whatever unit their heading names. [`SeriesFile`](super::SeriesFile) converts them, and reads
/// dates, other columns and gaps.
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
/// If the file is unreadable or has no data; if a number is missing, ambiguous, not finite or a mark
/// of a gap such as −9999; if there is a third column of numbers; or if the times do not increase or
/// are not in seconds.
pub fn read_series(path: impl AsRef<Path>) -> Result<Vec<(f64, f64)>, Error> {
    let path = path.as_ref();
    with_file(path, || {
        let text = Text::read(path)?.content;
        let table = columns::table(&text)?;
        pairs(&table).map_err(|error| dated(&table).unwrap_or(error))
    })
}

fn pairs(table: &Table) -> Result<Vec<(f64, f64)>> {
    let [time, value] = columns::pair(table);
    match times::named_unit(table, time) {
        Ok((1.0, _)) => {}
        Ok((_, (text, line))) | Err((text, line)) => {
            return Err(ErrorKind::value("the time column", text, times::IN_SECONDS).on_line(line));
        }
    }
    let samples = table.numbers([(time, "the time in seconds"), (value, "the value")])?;
    table.check_width(time.max(value) + 1, "a time and a value")?;
    let refuse = |index: usize, name: &str, column: usize, expected: String| {
        let row = table.rows().nth(index).unwrap_or_default();
        Err(ErrorKind::value(name, row.cell(column), expected).on_line(row.line))
    };
    if let Some(before) = samples.windows(2).position(|pair| pair[1][0] <= pair[0][0]) {
        let expected = format!("later than the {} s of the row before", samples[before][0]);
        return refuse(before + 1, "the time", time, expected);
    }
    if let Some(gap) = gap_marks::find(samples.iter().map(|sample| sample[1]), gap_marks::is_sure_mark) {
        return refuse(gap, "the value", value, "a value, not the mark of a gap; delete the row to bridge it".into());
    }
    Ok(samples.into_iter().map(Into::into).collect())
}

/// The true fault of a table that gives its times as dates, whatever else is wrong with it.
fn dated(table: &Table) -> Option<Error> {
    let row = table.rows().next().filter(|row| !(row.is_number(0) && row.is_number(1)))?;
    let date = row.cell((0..row.cells.len()).find(|&column| row.is_dated(column))?);
    let what = format!("a series with dates or clock times, such as `{}`,", excerpt(date));
    let advice = "read it with `SeriesFile`, or give two columns: the seconds from the start of the run, and the value";
    Some(ErrorKind::unsupported(what, advice).on_line(row.line))
}
