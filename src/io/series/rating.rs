//! Rating curves: tables of level and discharge.

use std::path::{Path, PathBuf};

use super::label::Label;
use super::values::stated_unit;
use super::{Column, Notes};
use crate::io::Warning;
use crate::io::error::{Error, ErrorKind, Result, with_file};
use crate::io::table::{Row, Table};
use crate::io::text::Text;
use crate::io::units::{Found, Quantity};

const LEVEL: &[&str] = &["indep", "stage", "level", "height", "elevation", "wse", "h", "w", "wasserstand", "pegel"];
const DISCHARGE: &[&str] = &["dep", "discharge", "flow", "q", "abfluss", "durchfluss", "débit", "caudal"];
/// The ratio of the heads at the ends of each straight piece of a logarithmic rating. A law of the
/// third power is then met within 0.1%.
const HEAD_RATIO: f64 = 1.03;
/// Between two rows, however near the first is to no head.
const MAX_PIECES: f64 = 256.0;

/// A table of levels and discharges, such as a rating of the USGS, for
/// [`Boundary::rating_curve`](crate::forcing::Boundary::rating_curve).
///
/// ```
/// use shallow_water::io::RatingFile;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("rating.csv");
/// std::fs::write(&path, "Flow (l/s),Stage (cm)\n0,0\n4000,50")?;
/// let (curve, _warnings) = RatingFile::new(&path).datum(12.0).read()?;
/// assert_eq!(curve, [(12.0, 0.0), (12.5, 4.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RatingFile {
    path: PathBuf,
    /// Of the levels and of the discharges.
    pub(in crate::io) columns: [Option<Column>; 2],
    pub(in crate::io) units: [Option<String>; 2],
    datum: f64,
}

/// Pairs of a level in metres and a discharge in m³/s.
type Curve = Vec<(f64, f64)>;

impl RatingFile {
    /// The table at `path`, which is not yet opened.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), columns: [None, None], units: [None, None], datum: 0.0 }
    }

    /// The columns of the levels and of the discharges, where they cannot be told.
    pub fn columns(self, level: impl Into<Column>, discharge: impl Into<Column>) -> Self {
        Self { columns: [Some(level.into()), Some(discharge.into())], ..self }
    }

    /// The units of the levels and of the discharges, such as `"ft"` and `"cfs"`. They override the file's.
    pub fn units(self, level: &str, discharge: &str) -> Self {
        Self { units: [Some(level.into()), Some(discharge.into())], ..self }
    }

    /// The height in metres of the gauge's zero, which is added to the levels.
    pub fn datum(self, datum: f64) -> Self {
        Self { datum, ..self }
    }

    /// Pairs of a level in metres and a discharge in m³/s, and what is doubtful in them. A rating that
    /// declares itself logarithmic gets points between its rows.
    ///
    /// # Errors
    /// With the line and the value: if a column or a unit cannot be told, a number is faulty, the levels
    /// do not rise or the discharges fall.
    pub fn read(&self) -> Result<(Curve, Vec<Warning>), Error> {
        let mut notes = Notes::new(&str::to_owned);
        Ok((self.curve(&mut notes)?.0, notes.into_warnings()))
    }

    /// The curve, and whether the file's levels are in metres.
    pub(in crate::io) fn curve(&self, notes: &mut Notes) -> Result<(Curve, bool)> {
        with_file(&self.path, || {
            let text = Text::read(&self.path)?.content;
            let table =
                Table::parse(&text, |row| row.column(LEVEL).zip(row.column(DISCHARGE)).is_some_and(|(a, b)| a != b))?;
            let columns = self.find_columns(&table, notes)?;
            let mut unit = |k: usize, key, quantity| match &self.units[k] {
                Some(stated) => stated_unit(key, stated, quantity),
                None => Label::of(&table, columns[k], quantity, false)?.unit(key, quantity, notes),
            };
            let (level, flow) =
                (unit(0, "level_unit", Quantity::Length)?, unit(1, "discharge_unit", Quantity::Discharge)?);
            let rows = table.numbers([(columns[0], "the level"), (columns[1], "the discharge")])?;
            check(&table, &rows, columns)?;
            let curve = expanded(&table, rows).into_iter();
            Ok((
                curve.map(|[stage, discharge]| (stage * level.size + self.datum, discharge * flow.size)).collect(),
                level.is_metre(),
            ))
        })
    }

    fn find_columns(&self, table: &Table, notes: &Notes) -> Result<[usize; 2]> {
        let (numeric, first) = (table.numeric_columns(), table.first_column());
        let header = table.header.as_ref().filter(|header| header.cells.len() > 1);
        let find = |k: usize, key, names, quantity: Quantity| -> Result<Option<usize>> {
            let headed = header.and_then(|header| {
                let only = |fits: &dyn Fn(usize) -> bool| {
                    let fitting: Vec<_> = numeric.iter().copied().filter(|&column| fits(column)).collect();
                    (fitting.len() == 1).then(|| fitting[0])
                };
                only(&|column| matches!(quantity.find_unit(header.cell(column)), Found::Unit(_)))
                    .or_else(|| only(&|column| header.mentions(column, names)))
            });
            Ok(self.columns[k].as_ref().map(|column| column.find(table, key)).transpose()?.or(headed))
        };
        if let Some(header) = header {
            table.check_width_of(&numeric, header.cells.len(), "the header has columns")?;
        }
        match (
            find(0, "level_column", LEVEL, Quantity::Length)?,
            find(1, "discharge_column", DISCHARGE, Quantity::Discharge)?,
        ) {
            (Some(level), Some(flow)) if level != flow => Ok([level, flow]),
            (level, flow) => {
                let remedy = format!("or choose them as in {}", notes.spell("level_column = 1, discharge_column = 2"));
                table
                    .check_width_of(&numeric, first + 2, "a level and a discharge")
                    .map_err(|error| error.advised(&remedy))?;
                Ok(if level == Some(first + 1) || flow == Some(first) {
                    [first + 1, first]
                } else {
                    [first, first + 1]
                })
            }
        }
    }
}

fn check(table: &Table, rows: &[[f64; 2]], [level, flow]: [usize; 2]) -> Result<()> {
    let mut before = [f64::NEG_INFINITY, 0.0];
    for (row, &point) in table.rows().zip(rows) {
        let refuse = |name, column, expected| Err(ErrorKind::value(name, row.cell(column), expected).on_line(row.line));
        if point[0] <= before[0] {
            return refuse("the level", level, format!("above the {} of the row before", before[0]));
        } else if point[1] < before[1] {
            return refuse(
                "the discharge",
                flow,
                format!("at least {}, since it cannot fall as the level rises", before[1]),
            );
        }
        before = point;
    }
    if rows.len() < 2 { Err(ErrorKind::missing("second row of the rating curve").into()) } else { Ok(()) }
}

/// The USGS lists only the corners of a rating that is straight in the logarithms of the discharge and
/// of the head over an offset. The next offset takes over at each breakpoint.
fn expanded(table: &Table, rows: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let titles: Vec<String> = table.titles.iter().map(|row: &Row| row.cells.join(" ")).collect();
    let setting = |key: &str| {
        let mut ratings = titles.iter().filter(|title| title.contains("//RATING "));
        ratings.find_map(|title| {
            title.split_once(&format!(" {key}="))?.1.split_whitespace().next().map(|text| text.trim_matches('"'))
        })
    };
    if setting("EXPANSION") != Some("logarithmic") {
        return rows;
    }
    let numbered = |key: &str| (1..).map_while(|k| setting(&format!("{key}{k}"))?.parse().ok()).collect::<Vec<f64>>();
    let (offsets, breakpoints) = (numbered("OFFSET"), numbered("BREAKPOINT"));
    let mut points = vec![rows[0]];
    for pair in rows.windows(2) {
        let ([low, least], [high, most]) = (pair[0], pair[1]);
        let offset =
            offsets.get(breakpoints.partition_point(|&stage| stage <= low)).or(offsets.last()).copied().unwrap_or(0.0);
        if low > offset && least > 0.0 {
            let ratio = (high - offset) / (low - offset);
            let pieces = ratio.log(HEAD_RATIO).ceil().min(MAX_PIECES);
            let shares = (1..pieces as usize).map(|piece| piece as f64 / pieces);
            points.extend(
                shares.map(|share| [offset + (low - offset) * ratio.powf(share), least * (most / least).powf(share)]),
            );
        }
        points.push(pair[1]);
    }
    points
}
