//! The times of a table's rows, as seconds from the start.

use jiff::tz::TimeZone;

use super::calendar::Calendar;
use super::columns::{DATE, TIME};
use super::dates::{complete, date_order, is_compact_date, joined, usual_columns};
use super::{Notes, Options};
use crate::io::date::{self, Date, DateOrder, Stamp, clock_parts, is_date};
use crate::io::error::{ErrorKind, Result};
use crate::io::table::{Row, Table};
use crate::io::text::words;
use crate::io::units::time_units;

pub(super) const IN_SECONDS: &str = "in seconds from the start of the run, and headed as in `time_s`";
/// In seconds. Longer units have no fixed length.
const DAY: f64 = 86_400.0;

/// Some text of a table, and its line.
type Cited = (String, usize);

/// The unit of times that are numbers, and the date that they count from if that is not the start.
pub(in crate::io) struct TimeUnit {
    pub(in crate::io) seconds: f64,
    pub(in crate::io) origin: Option<Date>,
}

impl TimeUnit {
    pub(in crate::io) fn parse(text: &str) -> Result<Self> {
        let (unit, origin) = text.split_once(" since ").map_or((text, None), |(unit, origin)| (unit, Some(origin)));
        match time_units(unit)[..] {
            [seconds] if seconds <= DAY && words(unit).len() == 1 => {
                Ok(Self { seconds, origin: origin.map(str::parse).transpose()? })
            }
            _ => {
                Err(ErrorKind::value("time_unit", text, "s, min, h or days, or as in `hours since 1900-01-01`").into())
            }
        }
    }

    /// That of a heading such as `time (hours since 1900-01-01)`.
    fn of_heading(heading: &str) -> Option<Self> {
        let (before, origin) = heading.split_once(" since ")?;
        Self::parse(&format!("{} since {}", words(before).last()?, origin.trim_end_matches([')', ']']))).ok()
    }
}

/// The seconds in the unit that the heading of a column names, and that heading; or what leaves it in doubt.
pub(super) fn named_unit(table: &Table, column: usize) -> Result<(f64, Cited), Cited> {
    if let Some(header) = &table.header {
        let cited = (header.cell(column).to_owned(), header.line);
        // Headings that could not be parted also hold the value's unit, which comes later.
        let mut units = time_units(&cited.0);
        units.truncate(if header.cells.len() == 1 { 1 } else { usize::MAX });
        units.dedup();
        // As in `24 hour storm`, a unit after a number describes something else.
        let is_counted =
            || header.words(column).iter().any(|word| word.starts_with(|digit: char| digit.is_ascii_digit()));
        match units[..] {
            _ if units.contains(&1.0) => return Ok((1.0, cited)),
            [] if !header.mentions(column, DATE) => {}
            [unit] if unit <= DAY && !header.mentions(column, DATE) && !is_counted() => return Ok((unit, cited)),
            _ => return Err(cited),
        }
    }
    let mut titles = table.titles.iter().map(|row| (row.cells.join(" "), row.line));
    titles.find(|(title, _)| gives_other_time_unit(title)).map_or(Ok((1.0, Cited::default())), Err)
}

/// `# time in hours` and `Minutes Stage` do, and `24 hour storm` does not.
fn gives_other_time_unit(title: &str) -> bool {
    let words: Vec<_> = words(title).into_iter().filter(|word| word != "in").collect();
    let is_other_unit = |word: &String| time_units(word).iter().any(|&seconds| seconds != 1.0);
    let starts_with_unit = words.first().is_some_and(|word| ["min", "minutes", "hours", "days"].contains(&&**word));
    let is_short = words.len() <= 3;
    (starts_with_unit && is_short) || words.windows(2).any(|pair| TIME.contains(&&*pair[0]) && is_other_unit(&pair[1]))
}

/// Where a table has its times, and in which form.
pub(super) struct Times {
    pub(super) columns: Vec<usize>,
    form: Form,
}

enum Form {
    /// Numbers from the start, with the seconds in each.
    Elapsed(f64),
    /// As `36:00`, with the seconds in the first part.
    Clock(f64),
    /// Numbers from a date.
    Counted(f64, Date, Calendar),
    /// With the column, if any, whose `15` is a quarter past midnight.
    Written(DateOrder, Option<usize>, Calendar),
}

impl Times {
    pub(super) fn find(table: &Table, options: &Options, notes: &mut Notes) -> Result<Self> {
        let first = table.rows().next().unwrap_or_default();
        let stated = options.time_unit.as_deref().map(TimeUnit::parse).transpose()?;
        let chosen = options.time_columns.iter().map(|column| column.find(table, "time_column"));
        let mut columns = chosen.collect::<Result<Vec<_>>>()?;
        if columns.is_empty() {
            columns = usual_columns(table, &first, options.start.is_some(), stated.is_some());
        }
        let (column, cell) = (columns[0], first.cell(columns[0]));
        let heading = table.header.as_ref().map_or("", |header| header.cell(column));
        let refuse = |option: &str, when: &str| {
            Err(ErrorKind::conflict(format!("`{option}` has no effect {when}")).on_line(first.line))
        };

        if columns.len() > 1 || is_date(cell) || (stated.is_none() && is_compact_date(cell)) {
            if stated.is_some() {
                return refuse("time_unit", "on dates");
            }
            let padded = complete(table, &first, &mut columns);
            let calendar = Calendar::new(table, &columns, options, notes)?;
            let order = date_order(table, (&columns, padded), options, notes)?;
            return Ok(Self { columns, form: Form::Written(order, padded, calendar) });
        }
        let is_unix = table.header.as_ref().is_some_and(|header| header.mentions(column, &["unix", "epoch", "posix"]));
        let unix = || TimeUnit::parse("s since 1970-01-01T00:00Z").ok().filter(|_| is_unix);
        let headed = || TimeUnit::of_heading(heading).or_else(unix).filter(|_| options.start.is_some());
        let form = match (stated.or_else(headed), clock_parts(cell)) {
            (Some(TimeUnit { seconds, origin: Some(origin) }), _) => {
                Form::Counted(seconds, origin, Calendar::new(table, &columns, options, notes)?)
            }
            _ if options.zone.is_some() => return refuse("zone", "without dates"),
            (Some(unit), Some(_)) => Form::Clock(unit.seconds),
            (Some(unit), None) => Form::Elapsed(unit.seconds),
            (None, Some(_)) => {
                let remedy = notes.spell("time_unit = \"h\"");
                let advice = format!(
                    "it has no date; if it counts hours and minutes from the start of the run, say so as in {remedy}"
                );
                return Err(ErrorKind::ambiguous(cell, advice).on_line(first.line));
            }
            (None, None) => Form::Elapsed(named_unit(table, column).map(|unit| unit.0).map_err(|(text, line)| {
                let expected = format!(
                    "{IN_SECONDS}; or say which unit as in {}, or \"days since 1899-12-30\" for a spreadsheet's",
                    notes.spell("time_unit = \"s\"")
                );
                ErrorKind::value("the time column", text, expected).on_line(line)
            })?),
        };
        if options.date_order.is_some() {
            return refuse("date_order", "without dates");
        }
        Ok(Self { columns, form })
    }

    pub(super) fn are_dates(&self) -> bool {
        matches!(self.form, Form::Counted(..) | Form::Written(..))
    }

    pub(super) fn column_of_numbers(&self) -> Option<usize> {
        matches!(self.form, Form::Elapsed(_) | Form::Counted(..)).then_some(self.columns[0])
    }

    pub(super) fn sequence(&self) -> Sequence<'_> {
        Sequence { times: self, last: None, is_falling: None }
    }

    /// The first and the last moment that a row may mean.
    fn of(&self, row: &Row, number: impl Fn() -> Result<f64>) -> Result<[f64; 2]> {
        let cell = row.cell(self.columns[0]);
        let refuse = |text: &str, expected| ErrorKind::value("the time", text.replace('\t', " "), expected);
        match &self.form {
            Form::Elapsed(seconds) => Ok([number()? * seconds; 2]),
            Form::Clock(seconds) => match clock_parts(cell) {
                Some((parts, "")) => {
                    Ok([parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per)| part * (seconds / per)).sum(); 2])
                }
                _ => Err(refuse(cell, "written as in 36:00")),
            },
            Form::Counted(seconds, origin, calendar) => {
                // Fractions of a day are printed to about a millisecond, at best.
                let duration = date::duration((number()? * seconds * 1e3).round() / 1e3);
                let civil = duration.and_then(|duration| origin.civil().checked_add(duration).ok());
                let zone = origin.has_zone().then(|| TimeZone::fixed(origin.offset()));
                let civil = civil.ok_or_else(|| refuse(cell, "within the calendar"));
                civil.and_then(|civil| calendar.start.seconds_to(civil, zone.as_ref().or(calendar.zone.as_ref())))
            }
            Form::Written(order, padded, calendar) => {
                let text = joined(row, &self.columns, *padded);
                let stamp = Stamp::parse(&text);
                match stamp.and_then(|stamp| Some((stamp.civil(*order, calendar.year)?, stamp.zone))) {
                    Some((civil, zone)) => calendar.seconds_to(civil, zone),
                    None => Err(refuse(&text, "a day of the calendar and a time of day, written as in the other rows")),
                }
            }
        }
        .map_err(|kind| kind.on_line(row.line))
    }
}

/// Reads the rows' times in their order, which tells the two passes of an hour that the clocks repeat.
pub(super) struct Sequence<'a> {
    times: &'a Times,
    last: Option<f64>,
    is_falling: Option<bool>,
}

impl Sequence<'_> {
    /// Some agencies put the latest row first.
    pub(super) fn is_falling(&self) -> bool {
        self.is_falling == Some(true)
    }

    pub(super) fn next(&mut self, row: &Row, number: impl Fn() -> Result<f64>) -> Result<f64> {
        let ([early, late], are_dates) = (self.times.of(row, number)?, self.times.are_dates());
        let Some(last) = self.last else { return Ok(*self.last.insert(early)) };
        let time = match *self.is_falling.get_or_insert(are_dates && late < last) {
            true => [late, early].into_iter().find(|&time| time < last),
            false => [early, late].into_iter().find(|&time| time > last),
        };
        let time = time.ok_or_else(|| {
            let expected = match (are_dates, if self.is_falling() { "earlier" } else { "later" }) {
                (false, _) => format!("later than the {last} s of the row before"),
                (true, way) => format!(
                    "{way} than that of the row before; if summer time ends here, set `zone` as in \"Europe/Rome\""
                ),
            };
            ErrorKind::value("the time", joined(row, &self.times.columns, None).replace('\t', " "), expected)
                .on_line(row.line)
        })?;
        Ok(*self.last.insert(time))
    }
}
