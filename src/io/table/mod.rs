//! Delimited text with at least two columns of numbers: its delimiter, header and decimal mark.

mod dated;

use std::cell::LazyCell;
use std::cmp::Reverse;

use super::error::{ErrorKind, Result};
use super::number::Readings;
use super::text::words;
use super::units::Quantity::{Discharge, Length, Rate, Stress};
use super::units::time_units;

const DELIMITERS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];
/// How many rows show the delimiter.
const SAMPLE_ROWS: usize = 200;
/// How far to look for the header.
const MAX_TITLE_ROWS: usize = 10_000;

/// A row that is not blank, with its cells trimmed and the empty ones at its end left off.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn is_number(&self, column: usize) -> bool {
        Readings::of(self.cell(column)).is_number()
    }

    pub(super) fn numbers(&self) -> usize {
        (0..self.cells.len()).filter(|&column| self.is_number(column)).count()
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// `#1,10,20` is a gauge and no comment, and `#N/A,5` is a faulty row.
    fn is_comment(&self) -> bool {
        let rest = self.cell(0).strip_prefix('#');
        let is_remark = |rest: &str| rest.is_empty() || rest.starts_with(' ') || self.numbers() < 2;
        rest.is_some_and(|rest| is_remark(rest) && !(self.numbers() > 0 && is_spreadsheet_error(rest)))
    }

    pub(super) fn words(&self, column: usize) -> Vec<String> {
        words(self.cell(column))
    }

    pub(super) fn mentions(&self, column: usize, words: &[&str]) -> bool {
        self.words(column).iter().any(|word| words.contains(&word.as_str()))
    }

    /// The first column whose heading has one of `words`.
    pub(super) fn column(&self, words: &[&str]) -> Option<usize> {
        (0..self.cells.len()).find(|&column| self.mentions(column, words))
    }

    /// A row like `s,m3/s` or `,[m],[m]` below the header.
    fn is_units(&self) -> bool {
        self.numbers() == 0 && !self.is_rdb_formats() && self.cells.iter().any(|cell| is_unit(cell))
    }

    /// Whether it has no heading besides its units.
    pub(super) fn is_units_alone(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_empty() || is_unit(cell))
    }

    /// The widths and types, such as `5s` and `14n`, below the header of the USGS's format.
    pub(super) fn is_rdb_formats(&self) -> bool {
        let is_format = |cell: &String| {
            cell.strip_suffix(['s', 'n', 'd', 'S', 'N', 'D']).is_some_and(|width| width.parse::<u8>().is_ok())
        };
        self.cells.len() >= 2 && self.cells.iter().all(is_format)
    }

    /// A row below the header that holds nothing but its layout.
    fn is_rule(&self) -> bool {
        let is_line = |cell: &String| cell.len() >= 3 && cell.chars().all(|mark| "-=_ ".contains(mark));
        self.is_rdb_formats() || self.cells.iter().all(is_line)
    }

    /// This title as a header, if spaces part it into as many headings as tabs part the `data`.
    fn respaced(&self, data: &Self) -> Option<Self> {
        let [title] = &self.cells[..] else { return None };
        let words = title.trim_start_matches('#').split_whitespace().map(String::from);
        let mut header = Self { line: self.line, cells: words.collect() };
        header.regroup(data.cells.len());
        (header.filled() >= 2 && header.numbers() == 0).then_some(header)
    }

    /// Fits this header to data of so many `columns`, of which a `clock` may lack a heading, and joins
    /// it with the `units` below it.
    fn complete(&mut self, mut units: Option<Self>, delimiter: u8, columns: usize, clock: Option<usize>) {
        if delimiter == b' ' {
            for row in units.iter_mut().chain([&mut *self]).filter(|row| row.cell(0) == "#") {
                row.cells.remove(0);
            }
            let mut shorter = self.clone();
            shorter.regroup(columns.saturating_sub(1));
            self.regroup(columns);
            if let Some(clock) = clock.filter(|&clock| self.cells.len() == 1 && clock < shorter.cells.len()) {
                shorter.cells.insert(clock, String::new());
                *self = shorter;
            }
        }
        for (column, unit) in
            units.into_iter().flat_map(|row| row.cells).enumerate().filter(|(_, unit)| !unit.is_empty())
        {
            let last = self.cells.len() - 1;
            let heading = &mut self.cells[column.min(last)];
            *heading = format!("{heading} ({})", unit.trim_matches(['(', ')', '[', ']', '#']));
        }
    }

    /// Spaces part the words of a heading too. A bracket belongs to the word before it; if the headings
    /// still match no `columns`, they become one cell.
    fn regroup(&mut self, columns: usize) {
        let mut headings: Vec<String> = Vec::new();
        for word in &self.cells {
            let is_open = |heading: &str| heading.matches(['(', '[']).count() > heading.matches([')', ']']).count();
            match headings.last_mut() {
                Some(last) if word.starts_with(['(', '[']) || is_open(last) => *last = format!("{last} {word}"),
                _ => headings.push(word.clone()),
            }
        }
        self.cells = if headings.len() == columns { headings } else { vec![self.cells.join(" ")] };
    }
}

fn is_unit(cell: &str) -> bool {
    let bare = cell.trim_matches(['(', ')', '[', ']']);
    let is_time = words(bare).len() == 1 && !time_units(bare).is_empty();
    is_time || [Length, Discharge, Rate, Stress].iter().any(|quantity| quantity.parse_unit(bare).is_some())
}

/// Whether `rest`, after a `#`, is what a spreadsheet in any language puts for a value that it lacks.
fn is_spreadsheet_error(rest: &str) -> bool {
    rest.starts_with(|first: char| first.is_uppercase() || "#¡¿".contains(first))
        && !rest.contains(|letter: char| letter.is_lowercase() || letter == ' ')
}

/// It keeps no rows of data, which would take many times the room of their text.
pub(super) struct Table<'a> {
    /// The rows above the header, and the comments between it and the data.
    pub(super) titles: Vec<Row>,
    /// The headings, joined with the units below them.
    pub(super) header: Option<Row>,
    text: &'a str,
    /// The line of the first row of data.
    first_line: usize,
    delimiter: u8,
}

impl<'a> Table<'a> {
    /// Splits `text`. The header is the last row above the data that `is_known`, or else the last
    /// with several cells and no number.
    pub(super) fn parse(text: &'a str, is_known: impl Fn(&Row) -> bool) -> Result<Self> {
        // As `1,2,  3,  4` is, when spaces part it.
        let is_padded = |row: &Row| row.cells.iter().filter(|cell| cell.ends_with(',')).count() >= 2;
        // The right delimiter gives most rows two numbers, and cuts no decimal comma in half.
        let misfit = |&delimiter: &u8| {
            let sample = split(text, delimiter).take(SAMPLE_ROWS).filter(|row| row.numbers() >= 2 && !is_padded(row));
            sample.fold((Reverse(0), 0), |(Reverse(rows), cells), row| (Reverse(rows + 1), cells + row.filled()))
        };
        let likeliest = DELIMITERS.into_iter().min_by_key(misfit);
        let delimiter = likeliest
            .filter(|delimiter| misfit(delimiter).1 > 0)
            .unwrap_or_else(|| [b';', b'\t'].into_iter().find(|mark| text.as_bytes().contains(mark)).unwrap_or(b','));
        if text.contains('"') {
            check_quotes(text, delimiter)?;
        }

        // Stations and zones are often headed by their numbers, as in `time,1,2`.
        let is_numbered = |row: &Row| {
            (row.numbers() >= 2 || (row.numbers() == 1 && row.filled() >= 3))
                && !row.is_comment()
                && row.words(0).len() <= 2
                && is_known(&Row { line: 0, cells: row.cells[..1].to_vec() })
        };
        let is_data = |row: &Row| {
            !row.is_comment() && !is_numbered(row) && (row.numbers() >= 2 || (row.is_number(0) && row.filled() >= 2))
        };
        let mut above: Vec<Row> = split(text, delimiter).take_while(|row| !is_data(row)).take(MAX_TITLE_ROWS).collect();
        let is_heading = |row: &Row| row.filled() >= 2 && row.numbers() == 0;
        let is_plain_heading =
            |row: &Row| is_heading(row) && !row.is_comment() && row.cells.iter().all(|cell| could_be_heading(cell));
        let header_at = above
            .iter()
            .rposition(|row| (is_heading(row) && is_known(row)) || is_numbered(row))
            .or_else(|| above.iter().rposition(is_plain_heading));
        // Without a header, only a lone cell is a title: a faulty first row must not pass for one.
        let titles =
            above.iter().take_while(|row| (row.filled() == 1 && row.numbers() == 0) || row.is_comment()).count();
        let below = above.split_off(header_at.map_or(titles, |at| at + 1));
        let is_layout = |row: &Row| row.is_comment() || (header_at.is_some() && row.is_rule());
        let mut rows = split(text, delimiter).skip(above.len()).filter(|row| !is_layout(row)).peekable();
        let mut header = above.pop_if(|_| header_at.is_some());
        // A header that is a comment has its units in one too.
        let commented = header.as_ref().filter(|header| header.is_comment()).and_then(|header| {
            below.first().filter(|row| row.is_comment() && row.cells.len() == header.cells.len() && row.is_units())
        });
        let units = commented.cloned().or_else(|| rows.next_if(|row| header.is_some() && row.is_units()));
        let first = rows.next().ok_or_else(|| ErrorKind::missing("rows of data"))?;
        header = header.or_else(|| above.last()?.respaced(&first).filter(&is_known));
        if let Some(header) = &mut header {
            header.complete(units, delimiter, first.cells.len(), None);
        }
        above.extend(below.into_iter().filter(is_layout));
        Ok(Self { titles: above, header, text, first_line: first.line, delimiter })
    }

    /// The data, of which there is at least one row.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        split(self.text, self.delimiter).filter(|row| row.line >= self.first_line && !row.is_comment())
    }

    /// The first column that holds anything but the unnamed row numbers of pandas and R.
    pub(super) fn first_column(&self) -> usize {
        let starts = || self.rows().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty()));
        let mut column = starts().find(|&start| start == 0).or_else(|| starts().min()).unwrap_or(0);
        if let Some(header) = &self.header {
            let is_unnamed = header.cell(column).is_empty() || header.cell(column).starts_with("Unnamed:");
            column += usize::from(is_unnamed && header.filled() >= 2);
        }
        column
    }

    /// Refuses a number to the right of the first `width` columns.
    pub(super) fn check_width(&self, width: usize, columns: &str) -> Result<()> {
        let Some(row) = self.rows().find(|row| (width..row.cells.len()).any(|column| row.is_number(column))) else {
            return Ok(());
        };
        let advice = format!(
            "it has more numbers than {columns}; remove the other columns, or, if a comma lies within a number, part the columns by semicolons"
        );
        let written = row.cells.join(&char::from(self.delimiter).to_string()).replace('\t', " ");
        Err(ErrorKind::ambiguous(&written, advice).on_line(row.line))
    }

    /// As [`check_width`](Self::check_width), but at no cost where the `numeric` columns are known to pass.
    pub(super) fn check_width_of(&self, numeric: &[usize], width: usize, columns: &str) -> Result<()> {
        if numeric.last().is_some_and(|&last| last >= width) { self.check_width(width, columns) } else { Ok(()) }
    }

    /// The columns that hold a number in some row.
    pub(super) fn numeric_columns(&self) -> Vec<usize> {
        let mut found = Vec::new();
        for row in self.rows() {
            found.resize(found.len().max(row.cells.len()), false);
            (0..row.cells.len()).for_each(|column| found[column] = found[column] || row.is_number(column));
        }
        (0..found.len()).filter(|&column| found[column]).collect()
    }

    /// Where spaces part the `numeric` columns, a blank cell would shift the later ones.
    pub(super) fn check_aligned(&self, numeric: &[usize]) -> Result<()> {
        let is_short = |row: &Row| row.numbers() > 0 && numeric.last().is_some_and(|&last| row.cells.len() <= last);
        let Some(row) = (self.delimiter == b' ').then(|| self.rows().find(is_short)).flatten() else { return Ok(()) };
        let advice = "it lacks a cell, and spaces do not show which; write NaN there";
        Err(ErrorKind::ambiguous(&row.cells.join(" "), advice).on_line(row.line))
    }

    /// An empty list with room for an item of each row.
    pub(super) fn room<V>(&self) -> Result<Vec<V>> {
        let (mut items, most) = (Vec::new(), self.text.lines().count() + 1);
        items.try_reserve_exact(most).map_err(|_| ErrorKind::beyond_memory(format!("a table of {most} rows")))?;
        Ok(items)
    }

    /// The numbers of each row in two named columns.
    pub(super) fn numbers(&self, [first, second]: [(usize, &str); 2]) -> Result<Vec<[f64; 2]>> {
        let (number, mut numbers) = (self.reader([first.0, second.0]), self.room()?);
        for row in self.rows() {
            numbers.push([number(&row, 0, first.1)?, number(&row, 1, second.1)?]);
        }
        Ok(numbers)
    }

    /// What reads the number that a row has in the first or the second of two columns, given its name.
    pub(super) fn reader(&self, columns: [usize; 2]) -> impl Fn(&Row, usize, &str) -> Result<f64> {
        let mark = LazyCell::new(move || self.decimal_marks(columns));
        move |row, k, name| {
            let text = row.cell(columns[k]);
            let Readings { point, comma } = Readings::of(text);
            match (point, comma) {
                (Some(point), Some(comma)) if point != comma => match mark.settle(text, k) {
                    Some('.') => Ok(point),
                    Some(_) => Ok(comma),
                    None => Err(ErrorKind::ambiguous(text, format!("{name} may be {point} or {comma}; write it without a thousands separator, or with one more decimal"))),
                },
                (Some(value), _) | (_, Some(value)) => Ok(value),
                _ if text.is_empty() => Err(ErrorKind::missing(format!("number for {name}"))),
                _ => Err(ErrorKind::value(name, text, "a finite number")),
            }
            .map_err(|kind| kind.on_line(row.line))
        }
    }

    fn decimal_marks(&self, columns: [usize; 2]) -> DecimalMarks {
        let mut marks = DecimalMarks { delimiter: self.delimiter, ..Default::default() };
        for row in self.rows() {
            for (k, column) in columns.into_iter().enumerate() {
                let text = row.cell(column);
                let Readings { point, comma } = Readings::of(text);
                marks.point |= point.is_some() && comma.is_none();
                marks.comma |= comma.is_some() && point.is_none();
                marks.grouped |= text.matches(['.', ',']).count() > 1;
                marks.has_integers[k] |= point.is_some() && !text.contains(['.', ',']);
            }
        }
        marks
    }
}

/// What the plain numbers of a table say about the doubtful ones, such as `1.250` and `1,250`.
#[derive(Default)]
struct DecimalMarks {
    delimiter: u8,
    point: bool,
    comma: bool,
    /// Some number certainly has a thousands separator.
    grouped: bool,
    has_integers: [bool; 2],
}

impl DecimalMarks {
    /// The decimal mark to read `text` with, if the table leaves no doubt.
    fn settle(&self, text: &str, column: usize) -> Option<char> {
        let own = if text.contains('.') { '.' } else { ',' };
        let shown = match (self.point, self.comma) {
            (true, true) => return None,
            (true, false) => '.',
            (false, true) => ',',
            (false, false) => {
                return match (self.delimiter, own) {
                    // Semicolons go with decimal commas, so `600` then `1.200` may be counting up.
                    (b';', '.') if self.has_integers[column] => None,
                    (b';', _) | (_, '.') => Some(own),
                    _ => None,
                };
            }
        };
        (shown == own || self.grouped || (self.delimiter, shown) == (b',', '.')).then_some(shown)
    }
}

/// Mistyped numbers and placeholders make a faulty row of data, not a header.
fn could_be_heading(cell: &str) -> bool {
    let is_placeholder = ["n/a", "na", "nan", "null", "tbd"].contains(&cell.to_lowercase().as_str());
    let is_word = cell.contains(char::is_alphabetic) && !cell.starts_with(|c: char| c.is_ascii_digit() || c == '#');
    cell.is_empty() || (is_word && !is_placeholder)
}

/// A quote that is left open would silently swallow the rows below it.
fn check_quotes(text: &str, delimiter: u8) -> Result<()> {
    for row in split(text, delimiter) {
        for (start, rest) in row.cells.iter().filter_map(|cell| cell.split_once('\n')) {
            if split(rest, delimiter).any(|swallowed| swallowed.numbers() >= 2) {
                let advice = "its opening quote takes in the rows below; close it";
                return Err(ErrorKind::ambiguous(start, advice).on_line(row.line));
            }
        }
    }
    Ok(())
}

/// The rows that are not blank. A space as the delimiter stands for any run of white space.
fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
        .into_records();
    let (mut line, mut counted) = (1, 0);
    std::iter::from_fn(move || {
        loop {
            // Records of valid text, of any length and from memory, cannot fail.
            let record = reader.next()?.ok()?;
            // A record's position is that of the empty lines before it.
            let mut start = record.position()?.byte() as usize;
            start += text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
            line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
            counted = start;
            let mut cells: Vec<String> = record.iter().map(trim).collect();
            if delimiter == b' ' {
                cells =
                    cells.iter().flat_map(|cell| cell.split('\t')).filter(|cell| !cell.is_empty()).map(trim).collect();
            }
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !cells.is_empty() {
                return Some(Row { line, cells });
            }
        }
    })
}

/// Removes white space, invisible marks, and the quotes of a cell that a space came before.
fn trim(cell: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}'..='\u{200f}' | '\u{feff}');
    let bare = cell.trim_matches(is_blank);
    let unquoted = bare.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(bare).to_owned()
}
