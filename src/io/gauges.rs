//! The places of gauges, from CSV.

use std::collections::HashMap;
use std::path::Path;

use super::error::{Error, ErrorKind, Result, with_file};
use super::table::{Row, Table};
use super::text::Text;
use super::units::{Found, Quantity, Unit};

pub(super) const NAME: &[&str] = &["name"];
pub(super) const NAME_SYNONYMS: &[&str] = &["id", "gauge", "gage", "station", "site", "label", "point"];
const X: &[&str] = &["x", "xm", "xcoord", "east", "easting", "rechtswert"];
const Y: &[&str] = &["y", "ym", "ycoord", "north", "northing", "hochwert"];
const ANGLES: &[&str] = &["lon", "long", "lng", "longitude", "lat", "latitude", "deg", "degrees"];

/// A named point, in the terrain's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct GaugeSite {
    name: String,
    position: [f64; 2],
}

impl GaugeSite {
    pub(super) fn new(name: String, position: [f64; 2]) -> Self {
        Self { name, position }
    }

    /// The name, which is not empty and is unique within its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The point `[x, y]`, in metres.
    pub fn position(&self) -> [f64; 2] {
        self.position
    }
}

/// Reads gauges from a CSV file with the columns `name`, `x_m` and `y_m`.
///
/// The encoding, delimiter, decimal mark and header are detected. With a header, the columns may
/// come in any order and among others.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("gauges.csv");
/// std::fs::write(&path, "name,x_m,y_m\nbridge,120.5,80\n")?;
/// let gauges = shallow_water::io::read_gauges(&path)?;
/// assert_eq!((gauges[0].name(), gauges[0].position()), ("bridge", [120.5, 80.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file is unreadable or has no data; if a name is missing, repeated or in an unknown code
/// page; or if a coordinate is missing, ambiguous or not in metres.
pub fn read_gauges(path: impl AsRef<Path>) -> Result<Vec<GaugeSite>, Error> {
    Ok(read_gauges_in(path.as_ref(), &Unit::metre())?.0)
}

/// Gauges whose coordinates are in the terrain's `unit`; and a heading that says metres all the same.
pub(super) fn read_gauges_in(path: &Path, unit: &Unit) -> Result<(Vec<GaugeSite>, Option<String>)> {
    with_file(path, || parse(&Text::read(path)?, unit))
}

fn parse(text: &Text, unit: &Unit) -> Result<(Vec<GaugeSite>, Option<String>)> {
    let table = Table::parse(&text.content, |row| coordinate_columns(row).is_some())?;
    let [name, x, y] = columns(&table)?;
    let headings = table.header.iter().flat_map(|header| [x, y].map(|column| check_unit(header, column, unit)));
    let in_metres = headings.collect::<Result<Vec<_>>>()?.into_iter().flatten().next();
    let positions = table.numbers([(x, "x_m"), (y, "y_m")])?;
    let mut lines = HashMap::new();
    let site = |(row, position): (Row, [f64; 2])| {
        let name = row.cell(name).to_owned();
        text.check_legible(&name).map_err(|kind| kind.on_line(row.line))?;
        if name.is_empty() {
            return Err(ErrorKind::missing("name for the gauge").on_line(row.line));
        }
        if name.contains(char::is_control) {
            return Err(ErrorKind::value("the name", name, "one line of printable text").on_line(row.line));
        }
        if name.eq_ignore_ascii_case("total") {
            let advice = "it may be a spreadsheet's row of sums; remove or rename it";
            return Err(ErrorKind::ambiguous(&name, advice).on_line(row.line));
        }
        if let Some(earlier) = lines.insert(name.clone(), row.line) {
            let advice = format!("the gauge on line {earlier} has the same name");
            return Err(ErrorKind::ambiguous(&name, advice).on_line(row.line));
        }
        Ok(GaugeSite { name, position: position.map(|coordinate| coordinate * unit.size) })
    };
    Ok((table.rows().zip(positions).map(site).collect::<Result<_>>()?, in_metres))
}

/// Refuses a heading in another unit. `x_m` is the column's usual name, and so is only handed back.
fn check_unit(header: &Row, column: usize, unit: &Unit) -> Result<Option<String>> {
    let heading = header.cell(column);
    let said = match Quantity::Length.find_unit(heading) {
        Found::Unit(said) => Some(said),
        _ => header.mentions(column, &["km"]).then(|| Unit::new("km", 1e3)),
    };
    match said {
        _ if header.mentions(column, ANGLES) => {}
        Some(said) if said.is_like(unit) => return Ok(None),
        Some(said) if said.is_metre() => return Ok(Some(heading.into())),
        Some(_) => {}
        None => return Ok(None),
    }
    let expected =
        format!("in {}, in the terrain's coordinate system", if unit.is_metre() { "metres" } else { &unit.name });
    Err(ErrorKind::value("a coordinate column", heading, expected).on_line(header.line))
}

fn coordinate_columns(header: &Row) -> Option<(usize, usize)> {
    header.column(X).zip(header.column(Y)).filter(|(x, y)| x != y)
}

/// The columns of the name, x and y: by their headings, or else in that order.
fn columns(table: &Table) -> Result<[usize; 3]> {
    let first = table.first_column();
    let mut columns = [first, first + 1, first + 2];
    let (mut width, mut expected) = (first + 3, "x_m and y_m");
    if let Some(header) = &table.header {
        if let Some((x, y)) = coordinate_columns(header) {
            (width, expected) = (header.cells.len(), "the header has columns");
            for words in [X, Y] {
                if let Some(second) = (0..width).filter(|&column| header.mentions(column, words)).nth(1) {
                    let advice = "an earlier column names the same coordinate; keep one";
                    return Err(ErrorKind::ambiguous(header.cell(second), advice).on_line(header.line));
                }
            }
            let others = || (0..width).filter(|column| ![x, y].contains(column));
            let headed = |words| others().find(|&column| header.mentions(column, words));
            let is_text =
                |&column: &usize| table.rows().any(|row| !row.cell(column).is_empty() && !row.is_number(column));
            let name = headed(NAME).or_else(|| headed(NAME_SYNONYMS)).or_else(|| others().find(is_text));
            let name = name.or_else(|| others().find(|&column| column < x.min(y)));
            columns = [name.ok_or_else(|| ErrorKind::missing("column `name`").on_line(header.line))?, x, y];
        } else if let Some(half) =
            header.column(X).filter(|&x| x != columns[1]).or(header.column(Y).filter(|&y| y != columns[2]))
            && header.cells.len() > 1
        {
            let advice = "the other coordinate has no known heading; use name, x_m and y_m";
            return Err(ErrorKind::ambiguous(header.cell(half), advice).on_line(header.line));
        }
    }
    table.check_width(width, expected)?;
    Ok(columns)
}
