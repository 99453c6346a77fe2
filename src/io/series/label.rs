//! The words of a table that may name the unit of a column.

use crate::io::error::{ErrorKind, Result};
use crate::io::table::{Row, Table};
use crate::io::units::{Found, Quantity};

const UNIT: &[&str] = &["unit", "units", "uom", "einheit", "unité", "unidad", "eenheid"];
/// The USGS's codes of parameters, for a file that has lost its comments.
const PARAMETERS: [(&str, &str); 3] =
    [("00060", "Discharge (cfs)"), ("00065", "Gage height (ft)"), ("00045", "Precipitation (in)")];

pub(super) struct Label {
    /// The heading, or what stands for it where that is a code or names no unit.
    pub(super) text: String,
    pub(super) line: usize,
    /// The titles and comments above the data, and the notes beside its first row.
    pub(super) remarks: Vec<String>,
    /// The table is the USGS's, and so not in SI units unless it says so.
    pub(super) needs_a_unit: bool,
}

impl Label {
    /// Only an agency's titles, which come with dates, are trusted: a person's may say what was converted.
    pub(super) fn of(table: &Table, column: usize, quantity: Quantity, is_dated: bool) -> Result<Self> {
        let first = table.rows().next().ok_or_else(|| ErrorKind::missing("rows of data"))?;
        let blank = Row::default();
        let header = table.header.as_ref().unwrap_or(&blank);
        // Headings that could not be parted are all in the first cell.
        let heading = header.cell(if header.cells.len() == 1 { 0 } else { column });
        let is_rdb = table.titles.iter().any(Row::is_rdb_formats);
        let titles = || table.titles.iter().map(|row| (row, row.cells.join(" ")));

        let code = header.words(column);
        let explains = |title: &str| {
            let words = crate::io::text::words(title);
            is_rdb && !code.is_empty() && code.iter().all(|part| words.contains(part))
        };
        let is_on_units =
            |row: &Row| is_dated && row.words(0).first().is_some_and(|word| UNIT.contains(&word.as_str()));
        let legends =
            titles().filter(|(row, title)| explains(title) || is_on_units(row)).map(|(row, title)| (title, row.line));
        let coded = PARAMETERS.iter().filter(|(known, _)| is_rdb && code.iter().any(|part| part == known));
        let coded = coded.map(|(_, meaning)| ((*meaning).to_owned(), header.line));
        let is_unit_column = |other: &usize| is_dated && *other != column && header.mentions(*other, UNIT);
        let cells = (0..header.cells.len())
            .filter(is_unit_column)
            .map(|other| (format!("{heading} ({})", first.cell(other)), first.line));

        let names_unit =
            |(text, _): &(String, usize)| matches!(quantity.find_unit(text), Found::Unit(_) | Found::Total(_));
        let own = (heading.to_owned(), header.line);
        let (text, line) = match quantity.find_unit(heading) {
            Found::Nothing | Found::Doubt => {
                cells.clone().chain(legends).chain(coded).find(names_unit).or(cells.clone().next()).unwrap_or(own)
            }
            _ => own,
        };
        let notes = first.cells.iter().enumerate().filter(|&(other, _)| other > column && !first.is_number(other));
        let remarks = titles().map(|(_, title)| title).chain(notes.map(|(_, note)| note.clone())).collect();
        Ok(Self { text, line, remarks, needs_a_unit: is_rdb })
    }
}
