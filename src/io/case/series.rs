//! The series of a case: constants, pairs and files, in the units that the case file means.

use toml::de::DeValue;

use super::document::Value;
use super::terrain::Terrain;
use crate::error::Expect;
use crate::forcing::Series;
use crate::io::error::{ErrorKind, Result, excerpt, with_file};
use crate::io::gap_marks;
use crate::io::series::SeriesFile;
use crate::io::text::words;
use crate::io::units::{Found, Quantity, Unit};

/// The starts of the words for a running total.
const CUMULATIVE: [&str; 7] = ["cumul", "accum", "acumul", "kumul", "akkumul", "aufsummiert", "summenlinie"];
const HOUR: f64 = 3600.0;

/// What a series does between its rows.
#[derive(Clone, Copy, PartialEq)]
enum Between {
    Linear,
    Hold,
}

/// What a key asks of its series.
#[derive(Clone, Copy)]
pub(super) struct SeriesReader<'a> {
    pub(super) terrain: &'a Terrain,
    /// The run's, which the series must reach.
    pub(super) end: f64,
    pub(super) quantity: Quantity,
    pub(super) expect: Expect,
}

/// What the numbers of a series stand for.
enum Meaning {
    /// Nothing says, so they are in the key's usual unit.
    Unsaid,
    Values(Unit),
    /// The sum of the quantity since some start.
    Totals(Unit),
}

impl SeriesReader<'_> {
    pub(super) fn read(self, value: &Value) -> Result<Series> {
        let series = match (value.kind(), value.measured(self.quantity, self.expect)?) {
            (_, Some(number)) => number.into(),
            (DeValue::Integer(_) | DeValue::Float(_), _) => {
                let number = value.number(self.expect)?;
                self.doubt_bare_height(value, number != 0.0, &format!("\"{number} m\" or \"{number} ft\""));
                number.into()
            }
            (DeValue::Table(_), _) => {
                let table = value.table(&["file", "points", "unit", "between", "beyond"])?;
                let chosen = [("linear", Between::Linear), ("hold", Between::Hold)];
                let between = table.optional("between", |value| value.choice(&chosen))?;
                let unit = table.optional("unit", |value| value.unit(self.quantity))?;
                let series = self.rows(&table.require_one_of(&["file", "points"])?.1, unit, between)?;
                let chosen: [(_, fn(_) -> _); 2] = [("hold", Series::extended), ("repeat", Series::repeated)];
                match table.optional("beyond", |value| value.choice(&chosen))? {
                    Some(prolong) => prolong(series),
                    None => series,
                }
            }
            _ => self.rows(value, None, None)?,
        };
        self.check_times(value, &series)?;
        Ok(series)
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

    fn rows(self, value: &Value, stated: Option<Unit>, between: Option<Between>) -> Result<Series> {
        value.origin.check(match value.kind() {
            DeValue::Array(_) => {
                let points = value.pairs()?.into_iter().map(Into::into).collect();
                self.build(value, points, stated.map_or(Meaning::Unsaid, Meaning::Values), between)
            }
            DeValue::String(_) => {
                let path = value.path()?;
                with_file(&path, || {
                    let file = SeriesFile::read(&path)?;
                    let meaning =
                        stated.map_or_else(|| self.meaning(value, &file), |unit| Ok(Meaning::Values(unit)))?;
                    self.build(value, file.samples, meaning, between)
                })
            }
            _ => return Err(value.must_be("a number, the path of a CSV file, or a list of [time, value] pairs")),
        })
    }

    /// What the heading says, with a warning for whatever else might have been meant.
    fn meaning(self, value: &Value, file: &SeriesFile) -> Result<Meaning> {
        let (heading, line) = file.heading.clone().unwrap_or_default();
        let usual = self.quantity.usual_unit();
        let remedy = format!("say which unit as in {}", with_option(value, &format!("unit = \"{}\"", usual.name)));
        let refuse = |advice: String| Err(ErrorKind::ambiguous(&heading, advice).on_line(line));
        let is_total =
            |word: &String| ["cum", "acc"].contains(&&**word) || CUMULATIVE.iter().any(|start| word.starts_with(start));
        let is_cumulative =
            matches!(self.quantity, Quantity::Rate | Quantity::Discharge) && words(&heading).iter().any(is_total);
        match self.quantity.find_unit(&heading) {
            Found::Total(unit) if is_cumulative => Ok(Meaning::Totals(unit)),
            // A sum of several inflows is a rate still.
            Found::Unit(unit) if !is_cumulative || self.quantity == Quantity::Discharge => Ok(Meaning::Values(unit)),
            _ if is_cumulative => refuse(format!(
                "a running total needs the unit of a depth or a volume, as in `Cumulative rain (mm)`; if these are rates, {remedy}"
            )),
            Found::Total(unit) if self.quantity == Quantity::Rate && are_hourly_depths(&file.samples) => {
                value.warn(format!(
                    "`{}` is read as the depth in the hour after each row's time; {remedy}",
                    excerpt(&heading)
                ));
                Ok(Meaning::Values(Unit::new(&unit.name, unit.size / HOUR)))
            }
            Found::Total(_) => refuse(format!(
                "it may be a running total, or the amount in each interval; head a total `Cumulative`, or {remedy}: {}",
                self.quantity.expected()
            )),
            Found::Wrong => {
                let expected = format!("in {}; or {remedy}", self.quantity.expected());
                Err(ErrorKind::value("the heading", &heading, expected).on_line(line))
            }
            found => {
                let names_another = |remark: &&String| match self.quantity.find_unit(remark) {
                    Found::Unit(unit) => !unit.is_like(&usual),
                    _ => false,
                };
                let doubtful = matches!(found, Found::Doubt).then_some(&heading);
                if let Some(text) = doubtful.or(file.remarks.iter().find(names_another)) {
                    value.warn(format!(
                        "the values are read as {}, though the file says `{}`; {remedy}",
                        usual.name,
                        excerpt(text)
                    ));
                }
                Ok(Meaning::Unsaid)
            }
        }
    }

    fn build(
        self,
        value: &Value,
        mut points: Vec<(f64, f64)>,
        meaning: Meaning,
        between: Option<Between>,
    ) -> Result<Series> {
        if let Some(index) = gap_marks::find(points.iter().map(|point| point.1), gap_marks::is_mark) {
            let (time, mark) = points[index];
            value.warn(format!("the {mark} at {time} s is read as a value, but looks like the mark of a gap"));
        }
        let usual = self.quantity.usual_unit();
        let mut holds = between.map_or(self.quantity == Quantity::Rate, |between| between == Between::Hold);
        let unit = match meaning {
            Meaning::Unsaid => {
                self.doubt_bare_height(
                    value,
                    points.iter().any(|point| point.1 != 0.0),
                    &with_option(value, "unit = \"ft\""),
                );
                usual.clone()
            }
            Meaning::Values(unit) => unit,
            Meaning::Totals(_) if between == Some(Between::Linear) => {
                return Err(ErrorKind::conflict("a running total gives rates that hold; remove `between`").into());
            }
            Meaning::Totals(unit) => {
                differentiate(&mut points)?;
                holds = true;
                unit
            }
        };
        let series =
            if holds { Series::held(points) } else { Series::linear(points) }?.scaled(unit.in_units_of(&usual));
        series.check("the value", self.expect)?;
        Ok(series)
    }

    fn doubt_bare_height(self, value: &Value, matters: bool, remedy: &str) {
        if self.quantity == Quantity::Length && matters {
            self.terrain.doubt_bare_height(value, remedy);
        }
    }
}

/// Whether the rows are an hour apart, and do not just rise as a running total would.
fn are_hourly_depths(samples: &[(f64, f64)]) -> bool {
    let changes = || samples.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
    let only_rises = changes().any(|(_, change)| change > 0.0) && changes().all(|(_, change)| change >= 0.0);
    !only_rises && changes().all(|(interval, _)| interval == HOUR)
}

/// Turns a running total into its rate from each row to the next. Nothing is added after the last.
fn differentiate(points: &mut [(f64, f64)]) -> Result<()> {
    for index in 0..points.len() {
        let (time, total) = points[index];
        points[index].1 = match points.get(index + 1) {
            Some(&(later, next)) if next < total => {
                let expected = format!("at least the {total} before it");
                return Err(ErrorKind::value(format!("the running total at {later} s"), next, expected).into());
            }
            Some(&(later, next)) => (next - total) / (later - time),
            None => 0.0,
        };
    }
    Ok(())
}

/// How `value` would be written with an `option`.
fn with_option(value: &Value, option: &str) -> String {
    match value.kind() {
        DeValue::String(file) => format!("{{ file = {file:?}, {option} }}"),
        DeValue::Array(_) => format!("{{ points = [...], {option} }}"),
        _ => option.into(),
    }
}
