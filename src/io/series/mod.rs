//! Time series and rating curves from delimited text, as people and agencies write them.

mod calendar;
mod columns;
mod dates;
mod gaps;
mod label;
mod notes;
mod options;
mod rating;
mod seconds;
mod times;
mod values;

use std::path::{Path, PathBuf};

pub use columns::Column;
pub(super) use notes::Notes;
pub(super) use options::Options;
pub use options::{Gaps, Totals};
pub use rating::RatingFile;
pub use seconds::read_series;
pub(super) use times::TimeUnit;

use super::date::{Date, DateOrder};
use super::error::{Error, ErrorKind, Result, with_file};
use super::table::Table;
use super::text::Text;
use super::units::Quantity;
use super::{Warning, gap_marks};
use crate::forcing::Series;
use label::Label;
use times::Times;

/// A series in a table as an agency writes it: with dates or in minutes, among other columns, in any
/// unit and with gaps. Most files need few of the options, which are those of a case file.
/// `docs/series.md` lists the accepted forms.
///
/// ```
/// use shallow_water::io::{Gaps, Quantity, SeriesFile};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("tide.csv");
/// std::fs::write(&path, "Date,Time (GMT),Predicted (cm),Verified (cm)
/// 1989/09/20,04:00,255,250
/// 1989/09/20,05:00,248,-
/// 1989/09/20,06:00,224,200")?;
/// let file = SeriesFile::new(&path).column("Verified").start("1989-09-20T00:00-04:00".parse()?);
/// assert!(file.read(Quantity::Length).is_err());
/// let (tide, _warnings) = file.gaps(Gaps::Bridge).read(Quantity::Length)?;
/// assert_eq!(tide.points(), [(0.0, 2.5), (7200.0, 2.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SeriesFile {
    path: PathBuf,
    options: Options,
}

impl SeriesFile {
    /// The table at `path`, which is not yet opened.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), options: Options::default() }
    }

    /// The column of the values, where there are several.
    pub fn column(mut self, column: impl Into<Column>) -> Self {
        self.options.column = Some(column.into());
        self
    }

    /// The column of the times, where it cannot be told. Further calls add the columns that a date is
    /// spread over.
    pub fn time_column(mut self, column: impl Into<Column>) -> Self {
        self.options.time_columns.push(column.into());
        self
    }

    /// The unit of times that are numbers, such as `"min"` or `"days since 1899-12-30"`.
    pub fn time_unit(mut self, unit: &str) -> Self {
        self.options.time_unit = Some(unit.into());
        self
    }

    /// The zone of the dates, such as `"+01:00"` or `"Europe/Rome"`. It overrides any that the file
    /// names, but no offset in a row.
    pub fn zone(mut self, zone: &str) -> Self {
        self.options.zone = Some(zone.into());
        self
    }

    /// The order of day and month, where the dates allow both.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.options.date_order = Some(order);
        self
    }

    /// The date of time zero, which a file with dates needs. Dates with no zone are in its zone.
    pub fn start(mut self, start: Date) -> Self {
        self.options.start = Some(start);
        self
    }

    /// The time at which the run ends. A gap before zero or after this is then no error: the series
    /// stops at it.
    pub fn end(mut self, end: f64) -> Self {
        self.options.end = Some(end);
        self
    }

    /// The unit of the values, such as `"cfs"`. It overrides the file's.
    pub fn unit(mut self, unit: &str) -> Self {
        self.options.unit = Some(unit.into());
        self
    }

    /// Says that the values are depths or volumes, and not rates.
    pub fn totals(mut self, totals: Totals) -> Self {
        self.options.totals = Some(totals);
        self
    }

    /// The height in metres of the gauge's zero, which is added to levels.
    pub fn datum(mut self, datum: f64) -> Self {
        self.options.datum = datum;
        self
    }

    /// Adds a number that marks a gap, to those such as −9999 that always do.
    pub fn missing(mut self, mark: f64) -> Self {
        self.options.missing.push(mark);
        self
    }

    /// What becomes of a gap.
    pub fn gaps(mut self, gaps: Gaps) -> Self {
        self.options.gaps = gaps;
        self
    }

    /// Whether each value holds until the next row. By default only a [rate](Quantity::Rate) does.
    pub fn held(mut self, held: bool) -> Self {
        self.options.held = Some(held);
        self
    }

    /// The series in SI units against seconds from the start, and what is doubtful in it. Values that
    /// name no unit are in SI units too, except for rates, which are in mm/h.
    ///
    /// # Errors
    /// With the line and the value: if the column, the time, its zone or a unit cannot be told; if a
    /// number or a date is faulty or out of order; or if there is a gap.
    pub fn read(&self, quantity: Quantity) -> Result<(Series, Vec<Warning>), Error> {
        let mut notes = Notes::new(&str::to_owned);
        let series = self.options.read(&self.path, quantity, &mut notes)?;
        Ok((series.scaled(quantity.usual_unit().size), notes.into_warnings()))
    }
}

impl Options {
    /// The series in the quantity's usual unit.
    pub(super) fn read(&self, path: &Path, quantity: Quantity, notes: &mut Notes) -> Result<Series> {
        with_file(path, || {
            let text = Text::read(path)?.content;
            let table = columns::table(&text)?;
            let times = Times::find(&table, self, notes)?;
            let column =
                columns::of_values(&table, (&times.columns, times.are_dates()), self.column.as_ref(), quantity, notes)?;
            let (mut points, is_reversed) = self.points(&table, &times, column)?;
            notes.is_dated = times.are_dates();
            if notes.is_dated && self.gaps == Gaps::Refuse {
                notes.doubts.extend(gaps::absent_rows(&points, self, notes));
            }
            let count = points.len();
            let cite = |index: usize| {
                let row = table.rows().nth(if is_reversed { count - 1 - index } else { index }).unwrap_or_default();
                (row.line, row.cell(column).to_owned())
            };
            gap_marks::blank(&mut points, &self.missing);
            let label = Label::of(&table, column, quantity, notes.is_dated)?;
            self.build(points, Some((&label, &cite)), quantity, notes)
        })
    }

    /// Times and values in rising order, with NaN for a gap; and whether the file has the latest first.
    fn points(&self, table: &Table, times: &Times, column: usize) -> Result<(Vec<(f64, f64)>, bool)> {
        let numbers = table.reader([times.column_of_numbers().unwrap_or(column), column]);
        let (mut points, mut order, mut footer) = (table.room()?, times.sequence(), None);
        for row in table.rows() {
            let time = match order.next(&row, || numbers(&row, 0, "the time")) {
                Err(error) if times.are_dates() && row.numbers() == 0 && !row.is_dated(times.columns[0]) => {
                    footer.get_or_insert(error);
                    continue;
                }
                time => footer.take().map_or(time, Err)?,
            };
            points.push((time, if gaps::is_gap(row.cell(column)) { f64::NAN } else { numbers(&row, 1, "the value")? }));
        }
        if points.is_empty() {
            return Err(footer.unwrap_or_else(|| ErrorKind::missing("rows of data").into()));
        }
        if order.is_falling() {
            points.reverse();
        }
        Ok((points, order.is_falling()))
    }
}
