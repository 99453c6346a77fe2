//! The series and rating curves of a case: their keys, and what is doubtful beside its terrain and its run.

use toml::de::DeValue;

use super::document::{Table, Value};
use super::terrain::Terrain;
use crate::error::Expect;
use crate::forcing::Series;
use crate::io::date::zone;
use crate::io::error::{Result, with_file};
use crate::io::series::{Notes, Options, TimeUnit};
use crate::io::units::Quantity;
use crate::io::{Column, Date, DateOrder, Gaps, RatingFile, Totals};

const KEYS: &[&str] = &[
    "file",
    "points",
    "unit",
    "between",
    "beyond",
    "ramp",
    "datum",
    "totals",
    "time_unit",
    "column",
    "time_column",
    "zone",
    "date_order",
    "gaps",
    "missing",
];
/// The keys from this one on are for files.
const FIRST_OF_FILES: usize = 9;
pub(super) const TOTALS: [(&str, Totals); 3] =
    [("preceding", Totals::Preceding), ("following", Totals::Following), ("running", Totals::Running)];
pub(super) const GAPS: [(&str, Gaps); 3] = [("refuse", Gaps::Refuse), ("bridge", Gaps::Bridge), ("zero", Gaps::Zero)];

/// What a key asks of its series.
#[derive(Clone, Copy)]
pub(super) struct SeriesReader<'a> {
    pub(super) terrain: &'a Terrain,
    pub(super) start: Option<&'a Date>,
    /// The run's, which the series must reach.
    pub(super) end: f64,
    pub(super) quantity: Quantity,
    pub(super) expect: Expect,
}

impl SeriesReader<'_> {
    /// A ramp starts from zero. That of a boundary's level is moved once the initial water is known.
    pub(super) fn read(self, value: &Value) -> Result<Series> {
        self.read_column(value, None)
    }

    /// The same for a `column` of its file that another key has chosen.
    pub(super) fn read_column(self, value: &Value, column: Option<Column>) -> Result<Series> {
        let is_file = match value.kind() {
            DeValue::Table(_) => value.entries("")?.iter().any(|(key, _)| key == "file"),
            kind => kind.is_str() && value.measured(self.quantity, self.expect)?.is_none(),
        };
        if column.is_some() && !is_file {
            return Err(value.must_be("a file, since its columns are listed"));
        } else if column.is_some() && value.kind().is_table() {
            value.table(KEYS)?.refuse(&["column"], "where the columns are listed")?;
        }
        let mut options = Options { column, start: self.start.cloned(), end: Some(self.end), ..Options::default() };
        match (value.kind(), value.measured(self.quantity, self.expect)?) {
            (_, Some(number)) => Ok(number.into()),
            (DeValue::Integer(_) | DeValue::Float(_), _) => {
                let number = value.number(self.expect)?;
                self.doubt_bare_height(value, number != 0.0, &format!("\"{number} m\" or \"{number} ft\""));
                Ok(number.into())
            }
            (DeValue::Table(_), _) => {
                let table = value.table(KEYS)?;
                let rows = table.require_one_of(&["file", "points"])?.1;
                if rows.kind().is_array() {
                    table.refuse(&KEYS[FIRST_OF_FILES..], "without a file")?;
                }
                self.amend(&mut options, &table)?;
                let repeats = table.optional("beyond", |value| value.choice(&[("hold", false), ("repeat", true)]))?;
                // Every row of a series that repeats may come within the run.
                options.end = options.end.filter(|_| repeats != Some(true));
                let series = self.rows(value, &rows, &options, repeats)?;
                match table.get("ramp") {
                    Some(ramp) => ramp.origin.check(series.ramped(0.0, ramp.positive()?)),
                    None => Ok(series),
                }
            }
            _ => self.rows(value, value, &options, None),
        }
    }

    fn amend(self, options: &mut Options, table: &Table) -> Result<()> {
        let orders = [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst), ("ymd", DateOrder::YearFirst)];
        for (key, value) in KEYS.iter().filter_map(|&key| Some((key, table.get(key)?))) {
            let items = || value.list("").unwrap_or_else(|_| vec![value.clone()]).into_iter();
            match key {
                "unit" if table.get("totals").is_some() => options.unit = Some(value.name()?),
                "unit" => options.unit = Some(value.unit(self.quantity).and_then(|_| value.name())?),
                "between" => options.held = Some(value.choice(&[("linear", false), ("hold", true)])?),
                "datum" if self.quantity != Quantity::Length => {
                    return Err(value.conflict("it has no effect on anything but levels"));
                }
                "datum" => options.datum = datum(&value, self.terrain)?,
                "totals" => options.totals = Some(value.choice(&TOTALS)?),
                "time_unit" => {
                    options.time_unit = Some(value.origin.check(TimeUnit::parse(&value.name()?)).and(value.name())?)
                }
                "column" => options.column = Some(column(&value)?),
                "time_column" => options.time_columns = items().map(|item| column(&item)).collect::<Result<_>>()?,
                "zone" => options.zone = Some(value.origin.check(zone::parse(&value.name()?)).and(value.name())?),
                "date_order" => options.date_order = Some(value.choice(&orders)?),
                "gaps" => options.gaps = value.choice(&GAPS)?,
                "missing" => options.missing = items().map(|item| item.finite()).collect::<Result<_>>()?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The `rows` are a path or pairs: the `whole` value, or a key of it.
    fn rows(self, whole: &Value, rows: &Value, options: &Options, repeats: Option<bool>) -> Result<Series> {
        let spell = |option: &str| with_option(rows, option);
        let mut notes = Notes::new(&spell);
        let checked = |series: Series| Ok(series.check("the value", self.expect).map(|()| series)?);
        let series = rows.origin.check(match rows.kind() {
            DeValue::Array(_) => {
                options.of_points(self.points(rows, options)?, self.quantity, &mut notes).and_then(checked)
            }
            DeValue::String(_) => {
                let path = rows.path()?;
                with_file(&path, || options.read(&path, self.quantity, &mut notes).and_then(checked))
            }
            _ => return Err(rows.must_be("a number, the path of a CSV file, or a list of [time, value] pairs")),
        })?;
        notes.doubts.iter().for_each(|doubt| rows.warn(doubt));
        let matters = notes.is_bare && series.points().iter().any(|point| point.1 != 0.0);
        self.doubt_bare_height(rows, matters, &spell("unit = \"ft\""));
        let series = match repeats {
            Some(true) => series.repeated(),
            Some(false) => series.extended(),
            None => series,
        };
        match self.start.filter(|_| notes.is_dated) {
            Some(start) => self.check_dates(whole, &series, start, repeats)?,
            None => self.check_times(whole, &series)?,
        }
        Ok(series)
    }

    /// Pairs of a time or a date, and a value.
    fn points(self, value: &Value, options: &Options) -> Result<Vec<(f64, f64)>> {
        let unit = options.time_unit.as_deref().map(TimeUnit::parse).transpose()?;
        if unit.as_ref().is_some_and(|unit| unit.origin.is_some()) {
            return Err(value.conflict("its times count from the start of the run; write dates in their place"));
        }
        let point = |pair: &Value| match &pair.list("two numbers in brackets")?[..] {
            [time, number] if time.kind().is_datetime() => Ok((time.time(self.start)?, number.finite()?)),
            _ => pair.pair().map(|[time, number]| (time * unit.as_ref().map_or(1.0, |unit| unit.seconds), number)),
        };
        value.list("a list of pairs")?.iter().map(point).collect()
    }

    fn check_times(self, value: &Value, series: &Series) -> Result<()> {
        let first = series.points()[0].0;
        let late = format!("its first time, {first} s, is after the run's end; times count from the start of the run");
        match (series.check_covers(0.0, self.end), first > self.end) {
            (Ok(()), false) => {}
            (Ok(()), true) => value.warn(late),
            (Err(_), true) => return Err(value.conflict(late)),
            (Err(error), false) => {
                return Err(value.conflict(format!("{error}, as in {}", with_option(value, "beyond = \"hold\""))));
            }
        }
        Ok(())
    }

    /// A record of another time is no dry spell, though it ends in zero.
    fn check_dates(self, value: &Value, series: &Series, start: &Date, repeats: Option<bool>) -> Result<()> {
        let (first, last) = (series.points()[0].0, series.points()[series.points().len() - 1].0);
        let [from, to, end] =
            [first, last, self.end].map(|time| start.after(time).map_or(format!("{time} s"), |date| date.to_string()));
        let spans = format!("the series covers {from} to {to}, but the run needs {start} to {end}");
        let misses = first > self.end || last < 0.0;
        if series.check_covers(0.0, self.end).is_err() || (misses && repeats.is_none()) {
            let remedy = with_option(value, "beyond = \"hold\"");
            return Err(value.conflict(format!("{spans}; change time.start or time.end, or prolong it as in {remedy}")));
        } else if misses && repeats == Some(false) {
            value.warn(format!("{spans}, so one value holds throughout"));
        }
        Ok(())
    }

    fn doubt_bare_height(self, value: &Value, matters: bool, remedy: &str) {
        if self.quantity == Quantity::Length && matters {
            self.terrain.doubt_bare_height(value, remedy);
        }
    }
}

/// Pairs of a level in metres and a discharge in m³/s.
pub(super) fn rating_curve(value: &Value, terrain: &Terrain) -> Result<Vec<(f64, f64)>> {
    const KEYS: &[&str] =
        &["points", "file", "level_unit", "discharge_unit", "datum", "level_column", "discharge_column"];
    let table = value.kind().as_table().map(|_| value.table(KEYS)).transpose()?;
    let get = |key| table.as_ref().and_then(|table| table.get(key));
    let rows =
        table.as_ref().map_or(Ok(value.clone()), |table| table.require_one_of(&KEYS[..2]).map(|found| found.1))?;
    let unit = |key, quantity| get(key).map(|unit| unit.unit(quantity)).transpose();
    let (level, flow) = (unit("level_unit", Quantity::Length)?, unit("discharge_unit", Quantity::Discharge)?);
    let zero = get("datum").map(|value| datum(&value, terrain)).transpose()?.unwrap_or(0.0);
    let spell = |option: &str| with_option(&rows, option);
    let mut notes = Notes::new(&spell);
    let (curve, is_in_metres) = if rows.kind().is_str() {
        let mut file = RatingFile::new(rows.path()?).datum(zero);
        let column = |key| get(key).as_ref().map(column).transpose();
        file.columns = [column("level_column")?, column("discharge_column")?];
        file.units = [level, flow].map(|unit| unit.map(|unit| unit.name));
        rows.origin.check(file.curve(&mut notes))?
    } else {
        table.iter().try_for_each(|table| table.refuse(&KEYS[5..], "without a file"))?;
        notes.is_bare = level.is_none();
        let [level, flow] = [level, flow].map(|unit| unit.map_or(1.0, |unit| unit.size));
        (
            rows.pairs()?.into_iter().map(|[stage, discharge]| (stage * level + zero, discharge * flow)).collect(),
            level == 1.0,
        )
    };
    notes.doubts.iter().for_each(|doubt| rows.warn(doubt));
    if notes.is_bare {
        terrain.doubt_bare_height(value, &spell("level_unit = \"ft\", discharge_unit = \"cfs\""));
    }
    if let Some(datum) =
        get("datum").filter(|datum| !datum.kind().is_str() && zero != 0.0 && !is_in_metres && terrain.height.is_metre())
    {
        datum.warn(format!(
            "it is read in metres, though the curve's levels are not; say which, as in \"{zero} m\" or \"{zero} ft\""
        ));
    }
    Ok(curve)
}

/// The height of a gauge's zero, in metres.
fn datum(value: &Value, terrain: &Terrain) -> Result<f64> {
    value.measured(Quantity::Length, Expect::Finite)?.map(Ok).unwrap_or_else(|| {
        let number = value.finite()?;
        if number != 0.0 {
            terrain.doubt_bare_height(value, &format!("\"{number} m\" or \"{number} ft\""));
        }
        Ok(number)
    })
}

pub(super) fn column(value: &Value) -> Result<Column> {
    match value.kind() {
        DeValue::String(_) => Ok(Column::Heading(value.name()?)),
        DeValue::Integer(_) => Ok(Column::Place(value.positive()? as usize)),
        _ => Err(value.must_be("a heading in quotes, or a column's place from 1")),
    }
}

/// How `value` would be written with an `option`.
fn with_option(value: &Value, option: &str) -> String {
    match value.kind() {
        DeValue::String(file) => format!("{{ file = {file:?}, {option} }}"),
        DeValue::Array(_) => format!("{{ points = [...], {option} }}"),
        _ => option.into(),
    }
}
