//! Tables whose rows are told by their dates, among whatever an agency writes above them.

use std::cmp::Reverse;

use super::{DELIMITERS, MAX_TITLE_ROWS, Row, Table, check_quotes, could_be_heading, split};
use crate::io::date::{clock_parts, is_date};
use crate::io::error::Result;

/// A record often starts with rows that have no values.
const SAMPLE_ROWS: usize = 1000;

impl Row {
    /// Whether the cell is a date or a time of day.
    pub(in crate::io) fn is_dated(&self, column: usize) -> bool {
        let cell = self.cell(column);
        is_date(cell) || clock_parts(cell).is_some_and(|(_, rest)| !rest.contains(|digit: char| digit.is_ascii_digit()))
    }

    /// The column of the date, if the row has one and a number.
    fn record(&self) -> Option<usize> {
        (0..self.cells.len())
            .find(|&column| self.is_dated(column) && !self.is_number(column))
            .filter(|_| self.numbers() > 0)
    }
}

impl<'a> Table<'a> {
    /// Splits `text`, if most of its rows have a date and a number. The header is the last row above
    /// them that `names_time` in the column of the dates, or else the one just above them.
    pub(in crate::io) fn parse_dated(text: &'a str, names_time: fn(&str) -> bool) -> Result<Option<Self>> {
        let sample = |delimiter| split(text, delimiter).filter(|row| !row.is_comment()).take(SAMPLE_ROWS);
        let (mut pairs, mut best) = (0, None::<((usize, Reverse<usize>), u8, usize)>);
        for delimiter in DELIMITERS {
            let (mut own_pairs, mut columns, mut cells) = (0, Vec::new(), 0);
            for row in sample(delimiter) {
                // A date after a time and a value is a note.
                if row.is_number(0) && row.is_number(1) && row.numbers() == 2 {
                    own_pairs += 1;
                } else if let Some(column) = row.record() {
                    columns.push(column);
                    cells += row.filled();
                }
            }
            pairs = pairs.max(own_pairs);
            let fit = (columns.len(), Reverse(cells));
            if !columns.is_empty() && best.is_none_or(|(other, ..)| fit > other) {
                best = Some((fit, delimiter, columns[columns.len() / 2]));
            }
        }
        let Some((_, delimiter, column)) = best.filter(|((records, _), ..)| *records > pairs) else { return Ok(None) };
        if text.contains('"') {
            check_quotes(text, delimiter)?;
        }

        let is_record = |row: &Row| !row.is_comment() && row.record() == Some(column);
        let mut above: Vec<Row> =
            split(text, delimiter).take_while(|row| !is_record(row)).take(MAX_TITLE_ROWS).collect();
        let Some(record) = split(text, delimiter).nth(above.len()) else { return Ok(None) };
        // Rows without a value, and those with a mistyped date, are data too.
        let is_data = |row: &Row| {
            let starts_so = row.cell(column).starts_with(|digit: char| digit.is_ascii_digit());
            let is_alike =
                row.cells.len() == record.cells.len() && row.cell(column).matches(char::is_numeric).count() >= 6;
            let is_dated =
                row.is_dated(column) && (column == 0 || row.cells.len() > column + 1 || row.cell(0) == record.cell(0));
            !row.is_comment() && (is_dated || (starts_so && is_alike && row.numbers() > 0))
        };
        let data = above.split_off(above.iter().rposition(|row| !is_data(row)).map_or(0, |last| last + 1));

        let is_heading = |row: &Row| row.filled() >= 2 && !(0..row.cells.len()).any(|column| row.is_dated(column));
        let is_known = |row: &Row| {
            let is_named = if delimiter == b' ' {
                row.cells.iter().any(|cell| names_time(cell))
            } else {
                names_time(row.cell(column))
            };
            is_heading(row) && is_named
        };
        let is_plain =
            |row: &Row| is_heading(row) && !row.is_comment() && row.cells.iter().all(|cell| could_be_heading(cell));
        let header_at = above
            .iter()
            .rposition(|row| is_known(row) && !row.is_comment())
            .or_else(|| above.iter().rposition(|row| !row.is_rule()).filter(|&last| is_plain(&above[last])))
            .or_else(|| above.iter().rposition(is_known));
        let mut below = above.split_off(header_at.map_or(above.len(), |at| at + 1));
        let mut header = above.pop_if(|_| header_at.is_some());
        header = header.or_else(|| above.last()?.respaced(&record).filter(|row| names_time(row.cell(column))));
        let first = below.iter().find(|row| !row.is_comment() && row.numbers() > 0).or(data.first()).unwrap_or(&record);
        let first_line = first.line;
        below.retain(|row| row.line < first_line);
        let units = below.iter().position(Row::is_units).map(|at| below.remove(at));
        if let Some(header) = &mut header {
            // One heading may stand over a date and its time of day.
            let clock = Some(column + 1).filter(|&next| record.is_dated(next));
            header.complete(units, delimiter, record.cells.len(), clock);
        }
        above.extend(below);
        Ok(Some(Self { titles: above, header, text, first_line, delimiter }))
    }
}
