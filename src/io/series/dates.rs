//! The columns that hold a table's dates, and the order of day and month in them.

use super::columns::ZONE;
use super::{Notes, Options, columns};
use crate::io::date::{DateOrder, Stamp, clock_parts, is_date, zone};
use crate::io::error::{ErrorKind, Result};
use crate::io::table::{Row, Table};

/// As `20160706` and `2016070600`, which no count of seconds in a run starts with.
pub(super) fn is_compact_date(cell: &str) -> bool {
    let civil = Stamp::parse(cell).and_then(|stamp| stamp.civil(DateOrder::YearFirst, 0));
    [8, 10, 12, 14].contains(&cell.len()) && civil.is_some_and(|civil| (1850..2150).contains(&civil.year()))
}

/// The columns of the times, where the user names none.
pub(super) fn usual_columns(table: &Table, first: &Row, has_start: bool, has_unit: bool) -> Vec<usize> {
    let (header, all) = (table.header.as_ref(), || 0..first.cells.len());
    let elapsed = columns::of_elapsed(table, first);
    let is_named =
        header.is_some_and(|header| columns::names_time(header, elapsed) && !header.mentions(elapsed, &["hhmm"]));
    let is_headed = |column| header.is_some_and(|header| columns::names_date(header.cell(column)));
    let is_dated =
        |&column: &usize| is_date(first.cell(column)) || (is_headed(column) && is_compact_date(first.cell(column)));
    let has_clock = |&column: &usize| Stamp::parse(first.cell(column)).is_some_and(|stamp| stamp.has_clock());
    let dated = all().filter(is_dated).find(has_clock).or_else(|| all().find(is_dated));
    // A date after a time and a value is a note.
    let is_timed = first.is_number(elapsed) && dated.is_some_and(|dated| dated > elapsed);
    let is_pair = first.is_number(0) && first.is_number(1) && first.numbers() == 2 && dated > Some(1);
    // Unless the first is headed as something else.
    let is_value = header.is_some_and(|header| !is_named && (has_start || columns::is_measured(header, elapsed)));
    let is_pair = is_pair && !(is_value && dated.is_some_and(is_headed));
    match (dated, header.and_then(columns::date_parts)) {
        (Some(_), _) if is_pair || (is_timed && (has_unit || (is_named && !has_start))) => vec![elapsed],
        (Some(dated), _) => vec![dated],
        (None, Some(parts)) => parts.collect(),
        (None, None) => {
            vec![all().find(|&column| first.is_dated(column) && !first.is_number(elapsed)).unwrap_or(elapsed)]
        }
    }
}

/// Adds the columns of the time of day and of the zone, and gives the one whose times lack leading zeros.
pub(super) fn complete(table: &Table, first: &Row, columns: &mut Vec<usize>) -> Option<usize> {
    let blank = Row::default();
    let header = table.header.as_ref().unwrap_or(&blank);
    let is_hour = |column: usize| {
        let word = header.words(column).into_iter().next().unwrap_or_default();
        first.is_number(column) && ["time", "hhmm", "hh", "hour", "hr", "uhrzeit", "hora", "heure"].contains(&&*word)
    };
    if !Stamp::parse(&joined(first, columns, None)).is_some_and(|stamp| stamp.has_clock()) {
        let next = columns[columns.len() - 1] + 1;
        let is_clock = |column: &usize| !columns.contains(column) && clock_parts(first.cell(*column)).is_some();
        // A day's first row often leaves out its midnight.
        let is_blank = first.cell(next).is_empty() && columns::names_time(header, next);
        let clock = Some(next).filter(|next| is_clock(next) || is_hour(*next) || is_blank);
        columns.extend(clock.or_else(|| (0..first.cells.len()).find(is_clock)));
    }
    let clock = columns[columns.len() - 1];
    let follows = |cell: &str| {
        ["AM", "PM"].contains(&&*cell.to_uppercase())
            || (cell.len() > 1 && cell.chars().all(char::is_alphabetic) && zone::parse(cell).is_ok())
    };
    columns.extend((clock + 1..first.cells.len()).take_while(|&column| follows(first.cell(column))));
    let is_zone =
        |column: &usize| header.mentions(*column, ZONE) && !columns.contains(column) && !first.is_number(*column);
    columns.extend((0..header.cells.len()).find(is_zone));
    let is_long = |row: Row| row.is_number(clock) && row.cell(clock).len() > 2;
    (clock != columns[0] && is_hour(clock) && (header.mentions(clock, &["hhmm"]) || table.rows().any(is_long)))
        .then_some(clock)
}

/// The cells of a date, parted by tabs.
pub(super) fn joined(row: &Row, columns: &[usize], padded: Option<usize>) -> String {
    let cell = |&column: &usize| match row.cell(column) {
        cell if Some(column) == padded => format!("{cell:0>4}"),
        cell => cell.to_owned(),
    };
    columns.iter().map(cell).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join("\t")
}

/// The order that is stated, or that the heading shows, or the only one that makes every row a date.
pub(super) fn date_order(
    table: &Table,
    (columns, padded): (&[usize], Option<usize>),
    options: &Options,
    notes: &Notes,
) -> Result<DateOrder> {
    let first = table.rows().next().unwrap_or_default();
    let text = joined(&first, columns, padded);
    let mut orders = Stamp::parse(&text).map_or(&[DateOrder::YearFirst][..], |stamp| stamp.orders()).to_vec();
    let heading = table.header.as_ref().map(|header| header.words(columns[0]).concat()).unwrap_or_default();
    let patterns = [("ddmmy", DateOrder::DayFirst), ("mmddy", DateOrder::MonthFirst), ("ymmdd", DateOrder::YearFirst)];
    let shown = patterns.into_iter().find(|(pattern, _)| heading.contains(pattern)).map(|(_, order)| order);
    // Parts that are headed so start with the year.
    let parts = table.header.as_ref().and_then(columns::date_parts).filter(|parts| parts.start == columns[0]);
    if let Some(order) = options.date_order.or(shown).or(parts.map(|_| DateOrder::YearFirst)) {
        return Ok(order);
    }
    let (year, mut differ) = (options.start.as_ref().map_or(2000, |start| start.civil().year()), None);
    for row in table.rows() {
        let text = joined(&row, columns, padded);
        let Some(stamp) = Stamp::parse(&text) else { continue };
        let (valid, dates): (Vec<_>, Vec<_>) =
            orders.iter().filter_map(|&order| Some((order, stamp.civil(order, year)?))).unzip();
        // A row that fits no order is refused when it is read.
        if !valid.is_empty() {
            orders = valid;
        }
        if orders.len() == 1 {
            return Ok(orders[0]);
        }
        if differ.is_none() && dates.iter().any(|date| *date != dates[0]) {
            differ = Some((text.replace('\t', " "), row.line));
        }
    }
    differ.map_or(Ok(orders[0]), |(text, line)| {
        let remedy = notes.spell("date_order = \"dmy\"");
        Err(ErrorKind::ambiguous(
            &text,
            format!("no row shows the order of day, month and year; give it as in {remedy}, or \"mdy\""),
        )
        .on_line(line))
    })
}
