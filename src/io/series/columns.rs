//! Which column of a table is which.

use std::ops::Range;

use super::Notes;
use crate::io::error::{ErrorKind, Result, excerpt};
use crate::io::table::{Row, Table};
use crate::io::text::words;
use crate::io::units::{Found, Quantity};

pub(super) const TIME: &[&str] = &["time", "t", "seconds", "zeit", "temps", "tiempo", "tempo", "tijd"];
pub(super) const DATE: &[&str] = &["date", "datum", "fecha", "doy", "julian", "hhmm", "yyyymmdd", "yyyymmddhh"];
pub(super) const ZONE: &[&str] = &["tz", "zone", "timezone", "zeitzone", "zeitbezug"];
const MOMENT: &[&str] = &["datetime", "timestamp", "zeitpunkt", "zeitstempel", "dato", "hora", "ora", "heure"];
/// Units that head a column of times by themselves.
const ELAPSED: &[&str] = &["sec", "min", "mins", "minutes", "hrs", "hours", "days"];
/// The headings of a date that is spread over columns, in their order.
const DATE_PARTS: [&str; 6] = [
    "year yy yyyy jahr año année anno",
    "month mm mo mon monat mes mois mese",
    "day dd dy tag dia día jour giorno",
    "hour hh hr stunde hora heure ora",
    "minute mm mn mi min",
    "second ss sec",
];
/// The last words of the headings of numbers that only describe a row or a value.
const AUXILIARY: &str = "index idx ordinate record row no nr number id cd code flag flags quality qual qc qn status \
    grade symbol sigma type stn station site lat lon latitude longitude";
/// How many headings a message lists.
const LISTED: usize = 24;

/// A column of a table: `"Flow (cfs)".into()` by its heading, or `2.into()` by its place from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// A heading. Its letter case and punctuation may differ, and a bracket at its end may be left off.
    Heading(String),
    /// A place, counted from 1.
    Place(usize),
}

impl From<&str> for Column {
    fn from(heading: &str) -> Self {
        Self::Heading(heading.into())
    }
}

impl From<usize> for Column {
    fn from(place: usize) -> Self {
        Self::Place(place)
    }
}

impl Column {
    /// Its index. `key` is the option that gave it.
    pub(super) fn find(&self, table: &Table, key: &str) -> Result<usize> {
        let (wanted, header) = match (self, &table.header) {
            (&Self::Place(place), _) if place > 0 && table.rows().any(|row| row.cells.len() >= place) => {
                return Ok(place - 1);
            }
            (Self::Place(place), _) => return Err(ErrorKind::value(key, place, "the place of a column, from 1").into()),
            (Self::Heading(wanted), None) => {
                return Err(
                    ErrorKind::value(key, wanted, "a column's place from 1, since the table has no header").into()
                );
            }
            (Self::Heading(wanted), Some(header)) => (wanted.trim(), header),
        };
        let is_like = |heading: &str| !words(wanted).is_empty() && words(heading).concat() == words(wanted).concat();
        let is_short = |heading: &str| heading.match_indices(['(', '[', '（']).any(|(at, _)| is_like(&heading[..at]));
        let tests: [&dyn Fn(&str) -> bool; 3] = [&|heading| heading == wanted, &is_like, &is_short];
        for fits in tests {
            match (0..header.cells.len()).filter(|&column| fits(header.cell(column))).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => return Ok(column),
                [first, second, ..] => {
                    let advice = format!(
                        "it heads the columns {} and {}; give `{key}` as one of these numbers",
                        first + 1,
                        second + 1
                    );
                    return Err(ErrorKind::ambiguous(wanted, advice).on_line(header.line));
                }
            }
        }
        let expected = format!("one of the headings {}", list(header, 0..header.cells.len()));
        Err(ErrorKind::value(key, wanted, expected).on_line(header.line))
    }
}

fn list(header: &Row, columns: impl Iterator<Item = usize>) -> String {
    let headings = columns.map(|column| header.cell(column)).filter(|heading| !heading.is_empty()).take(LISTED);
    headings.map(|heading| format!("`{}`", excerpt(heading))).collect::<Vec<_>>().join(", ")
}

pub(super) fn table(text: &str) -> Result<Table<'_>> {
    let is_known = |row: &Row| {
        let is_elapsed =
            row.words(0).first().is_some_and(|word| ELAPSED.contains(&word.as_str())) && !row.is_units_alone();
        row.column(TIME).or(row.column(&["yyyymmdd"])).is_some() || is_elapsed || date_parts(row).is_some()
    };
    Table::parse_dated(text, names_date)?.map_or_else(|| Table::parse(text, is_known), Ok)
}

/// Whether a heading may stand over dates.
pub(super) fn names_date(heading: &str) -> bool {
    let words = words(heading);
    words == ["data"]
        || words.iter().any(|word| [TIME, DATE, MOMENT].iter().any(|known| known.contains(&word.as_str())))
}

/// The columns that are headed year, month, day and so on.
pub(super) fn date_parts(header: &Row) -> Option<Range<usize>> {
    let is_part = |column: usize, names: &str| {
        header.words(column).first().is_some_and(|word| names.split(' ').any(|name| name == word))
    };
    let first = (0..header.cells.len()).find(|&column| is_part(column, DATE_PARTS[0]))?;
    let count = DATE_PARTS.iter().zip(first..).take_while(|(names, column)| is_part(*column, names)).count();
    (count >= 3).then_some(first..first + count)
}

/// `Time (s)` does, and `Q(t)` does not.
pub(super) fn names_time(header: &Row, column: usize) -> bool {
    header.words(column).first().is_some_and(|word| TIME.contains(&word.as_str()))
}

/// The time's and the value's, in a table that has no others.
pub(super) fn pair(table: &Table) -> [usize; 2] {
    let first = table.first_column();
    let is_swapped =
        table.header.as_ref().is_some_and(|header| names_time(header, first + 1) && !names_time(header, first));
    if is_swapped { [first + 1, first] } else { [first, first + 1] }
}

/// That of times that are numbers.
pub(super) fn of_elapsed(table: &Table, first_row: &Row) -> usize {
    let [usual, _] = pair(table);
    let Some(header) = table.header.as_ref().filter(|header| !names_time(header, usual)) else { return usual };
    let is_unit =
        |column| (is_auxiliary(header, usual) || is_measured(header, usual)) && header.mentions(column, ELAPSED);
    let is_time = |&column: &usize| first_row.is_number(column) && (names_time(header, column) || is_unit(column));
    (0..header.cells.len()).find(is_time).unwrap_or(usual)
}

/// Whether the heading names the unit of some values.
pub(super) fn is_measured(header: &Row, column: usize) -> bool {
    let names = |quantity: Quantity| matches!(quantity.find_unit(header.cell(column)), Found::Unit(_));
    [Quantity::Length, Quantity::Discharge, Quantity::Rate].into_iter().any(names)
}

fn is_auxiliary(header: &Row, column: usize) -> bool {
    let words = words(header.cell(column).split(['(', '[']).next().unwrap_or_default());
    let is_place = words.len() > 1 && header.mentions(column, &["at", "flow", "discharge", "level", "stage", "rain"]);
    let last = words.iter().rfind(|word| word.parse::<u32>().is_err());
    let describes = |word: &String| AUXILIARY.split(' ').any(|known| known == word);
    last.is_some_and(|word| {
        describes(word) && !(is_place && ["station", "site", "no", "nr", "number", "id"].contains(&&**word))
    })
}

/// The `chosen` column, or else the only one that may hold the values.
pub(super) fn of_values(
    table: &Table,
    (time_columns, are_dates): (&[usize], bool),
    chosen: Option<&Column>,
    quantity: Quantity,
    notes: &Notes,
) -> Result<usize> {
    let is_time = |column: &usize| time_columns.contains(column);
    let next = time_columns.iter().max().map_or(0, |last| last + 1);
    // Headings that could not be parted are all in one cell.
    let header = table.header.as_ref().filter(|header| header.cells.len() > 1);
    let numeric = table.numeric_columns();
    let first = table.first_column();
    let mut others: Vec<usize> =
        numeric.iter().copied().filter(|column| *column >= first && !is_time(column)).collect();
    if let Some(header) = header {
        table.check_width_of(&numeric, header.cells.len(), "the header has columns")?;
    }
    if others.len() > 1 {
        table.check_aligned(&numeric)?;
    }
    if let Some(chosen) = chosen {
        let column = chosen.find(table, "column")?;
        let taken = || ErrorKind::conflict(format!("`column` is the column {}, which holds the times", column + 1));
        return if is_time(&column) { Err(taken().into()) } else { Ok(column) };
    }
    let Some(header) = header else {
        if let [_, second, ..] = others[..] {
            let refusal = table.check_width_of(&numeric, second, "a time and a value");
            refusal.map_err(|error| {
                error.advised(&format!("or choose one by its place, as in {}", notes.spell("column = 2")))
            })?;
        }
        return Ok(others.first().copied().filter(|_| are_dates).unwrap_or(next));
    };
    // A column with nothing but gaps must not hand its role to another.
    let has_unit = |column: usize| matches!(quantity.find_unit(header.cell(column)), Found::Unit(_) | Found::Total(_));
    let last = others.last().copied().unwrap_or(0);
    let is_blank = |column: &usize| match are_dates {
        true => has_unit(*column),
        false => *column < last && (has_unit(*column) || *column == next),
    };
    others.extend(
        (first..header.cells.len()).filter(|column| !numeric.contains(column) && !is_time(column)).filter(is_blank),
    );
    others.sort_unstable();
    if others.iter().any(|&column| !is_auxiliary(header, column)) {
        others.retain(|&column| !is_auxiliary(header, column));
    }
    match others[..] {
        [] => Ok(next),
        [column] => Ok(column),
        [first, ..] => {
            let example = others.iter().copied().find(|&column| has_unit(column)).unwrap_or(first);
            let remedy = notes.spell(&format!("column = {:?}", header.cell(example)));
            let advice =
                format!("the values may be those of {}; choose one, as in {remedy}", list(header, others.into_iter()));
            Err(ErrorKind::ambiguous(&header.cells.join(","), advice).on_line(header.line))
        }
    }
}
