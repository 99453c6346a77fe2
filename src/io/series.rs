//! Time series from CSV.

use std::path::Path;

use super::error::{Error, ErrorKind, Result, with_file};
use super::gap_marks;
use super::table::{Row, Table};
use super::text::{Text, words};
use super::units::time_units;

const TIME: &[&str] = &["time", "t", "seconds", "zeit", "temps", "tiempo", "tempo", "tijd"];
const DATE: &[&str] = &["date", "datum", "fecha", "doy", "julian", "hhmm"];
const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Reads pairs of a time in seconds and a value from a CSV file with those two columns.
///
/// The encoding, delimiter, decimal mark and header are detected. The values are those written,
/// in whatever unit their heading names; a [`Case`](super::Case) converts them.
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
    Ok(SeriesFile::read(path.as_ref())?.samples)
}

/// A file's numbers, and the words that may name their unit.
pub(super) struct SeriesFile {
    pub(super) samples: Vec<(f64, f64)>,
    /// That of the values, with its line.
    pub(super) heading: Option<(String, usize)>,
    /// The titles and comments above the data, and the notes beside its first row.
    pub(super) remarks: Vec<String>,
}

impl SeriesFile {
    pub(super) fn read(path: &Path) -> Result<Self> {
        with_file(path, || {
            let text = Text::read(path)?.content;
            let table = Table::parse(&text, |row| row.column(TIME).is_some())?;
            Self::of(&table).map_err(|error| dated(&table).unwrap_or(error))
        })
    }

    fn of(table: &Table) -> Result<Self> {
        let first = table.first_column();
        let (mut time, mut value) = (first, first + 1);
        if let Some(header) = &table.header
            && names_time(header, value)
            && !names_time(header, time)
        {
            (time, value) = (value, time);
        }
        check_in_seconds(table, time)?;
        let samples = table.numbers([(time, "the time in seconds"), (value, "the value")])?;
        table.check_width(first + 2, "a time and a value")?;
        let refuse = |index: usize, name: &str, column: usize, expected: String| {
            let row = table.rows().nth(index).unwrap_or_default();
            Err(ErrorKind::value(name, row.cell(column), expected).on_line(row.line))
        };
        if let Some(before) = samples.windows(2).position(|pair| pair[1][0] <= pair[0][0]) {
            let expected = format!("later than the {} s of the row before", samples[before][0]);
            return refuse(before + 1, "the time", time, expected);
        }
        if let Some(gap) = gap_marks::find(samples.iter().map(|sample| sample[1]), gap_marks::is_sure_mark) {
            return refuse(
                gap,
                "the value",
                value,
                "a value, not the mark of a gap; delete the row to bridge it".into(),
            );
        }
        // Headings that could not be parted are all in the first cell.
        let column = |header: &Row| if header.cells.len() == 1 { 0 } else { value };
        let heading = table.header.as_ref().map(|header| (header.cell(column(header)).to_owned(), header.line));
        let notes = table.rows().take(1).flat_map(|row| row.cells.into_iter().skip(first + 2));
        let remarks = table.titles.iter().map(|row| row.cells.join(" ")).chain(notes).collect();
        Ok(Self { samples: samples.into_iter().map(Into::into).collect(), heading, remarks })
    }
}

/// Refuses times that their heading, or else a title, gives in another unit.
fn check_in_seconds(table: &Table, column: usize) -> Result<()> {
    let refuse = |text: &str, line| {
        let expected = "in seconds from the start of the run, and headed as in `time_s`";
        Err(ErrorKind::value("the time column", text, expected).on_line(line))
    };
    if let Some(header) = &table.header {
        // Headings that could not be parted also hold the value's unit, which comes later.
        let mut units = time_units(header.cell(column));
        units.truncate(if header.cells.len() == 1 { 1 } else { usize::MAX });
        if units.contains(&1.0) {
            return Ok(());
        } else if !units.is_empty() || header.mentions(column, DATE) {
            return refuse(header.cell(column), header.line);
        }
    }
    let mut titles = table.titles.iter().map(|row| (row.cells.join(" "), row.line));
    titles.find(|(title, _)| gives_other_time_unit(title)).map_or(Ok(()), |(title, line)| refuse(&title, line))
}

/// `# time in hours` and `Minutes Stage` do, and `24 hour storm` does not.
fn gives_other_time_unit(title: &str) -> bool {
    let words: Vec<_> = words(title).into_iter().filter(|word| word != "in").collect();
    let is_other_unit = |word: &String| time_units(word).iter().any(|&seconds| seconds != 1.0);
    let starts_with_unit = words.first().is_some_and(|word| ["min", "minutes", "hours", "days"].contains(&&**word));
    let is_short = words.len() <= 3;
    (starts_with_unit && is_short) || words.windows(2).any(|pair| TIME.contains(&&*pair[0]) && is_other_unit(&pair[1]))
}

/// `Time (s)` does, and `Q(t)` does not.
fn names_time(header: &Row, column: usize) -> bool {
    header.words(column).first().is_some_and(|word| TIME.contains(&word.as_str()))
}

/// The true fault of a table that gives its times as dates, whatever else is wrong with it.
fn dated(table: &Table) -> Option<Error> {
    /// Some formats put rows of types or units above the data.
    const FIRST_ROWS: usize = 4;
    let (date, line) = table.rows().take(FIRST_ROWS).find_map(|row| {
        // A date after a time and a value is a note.
        let is_timed = row.is_number(0) && row.is_number(1);
        Some((row.cells.iter().find(|cell| !is_timed && is_date(cell))?.clone(), row.line))
    })?;
    let what = format!("a series with dates or clock times, such as `{}`,", super::error::excerpt(&date));
    Some(
        ErrorKind::unsupported(what, "give two columns: the seconds from the start of the run, and the value")
            .on_line(line),
    )
}

/// As `2016-07-06`, `6.7.2016`, `04:00` and `06JUL2016`.
fn is_date(cell: &str) -> bool {
    let is_number = |part: &str| !part.is_empty() && part.len() <= 4 && part.bytes().all(|byte| byte.is_ascii_digit());
    let has_parts = |word: &str, mark: char, counts: &[usize]| {
        counts.contains(&word.split(mark).count()) && word.split(mark).all(is_number)
    };
    let is_numeric =
        |word: &str| ['-', '/', '.'].iter().any(|&mark| has_parts(word, mark, &[3])) || has_parts(word, ':', &[2, 3]);
    let has_month = MONTHS.iter().any(|month| cell.to_lowercase().contains(month));
    cell.split([' ', 'T']).any(is_numeric)
        || (has_month && cell.matches(|digit: char| digit.is_ascii_digit()).count() >= 3)
}
