//! The rain of a case: one series, one for each zone, or a grid.

use super::document::{Origin, Table, Value};
use super::legend::Legend;
use super::map::{Holds, MapInput};
use super::series::{GAPS, SeriesReader, TOTALS, column};
use crate::error::Expect;
use crate::forcing::{Rain, Series};
use crate::io::error::Result;
use crate::io::rain::Record;
use crate::io::units::{MM_PER_HOUR, Quantity};
use crate::io::{RainGrid, Warning};
use crate::{Real, Stepper};

#[derive(Clone, Debug)]
pub(super) struct RainInput {
    pub(super) origin: Origin,
    form: Form,
    end: f64,
}

/// Series are in m/s.
#[derive(Clone, Debug)]
enum Form {
    Patterned(Series, Option<MapInput>),
    /// The map gives the index of each cell's series.
    Zoned(Vec<Series>, MapInput),
    Grid(Origin, Box<Record>),
}

impl RainInput {
    /// `rates` reads a series in mm/h.
    pub(super) fn read(value: &Value, rates: SeriesReader) -> Result<Self> {
        let table = value.table(&["mm_per_hour", "pattern", "zones", "columns", "grid", "concentration"])?;
        let form = if let Some(files) = table.get("grid") {
            table.refuse(&["mm_per_hour", "pattern", "zones", "columns"], "beside a grid")?;
            Form::Grid(files.origin.clone(), Box::new(grid(&files, rates)?))
        } else if let Some(zones) = table.get("zones") {
            table.refuse(&["pattern"], "beside zones")?;
            zoned(&zones, &table, rates)?
        } else {
            table.refuse(&["columns"], "without zones")?;
            let rate = rates.read(&table.require("mm_per_hour")?)?.scaled(MM_PER_HOUR);
            let map = |value: &Value| {
                MapInput::read(value, rates.terrain, Holds::Other(Quantity::Fraction), Expect::NonNegative)
            };
            Form::Patterned(rate, table.optional("pattern", map)?)
        };
        Ok(Self { origin: value.origin.clone(), form, end: rates.end })
    }

    /// Gives the heaviest rate of the run, in mm/h.
    pub(super) fn apply<T: Real>(&self, stepper: &mut Stepper<T>, warnings: &mut Vec<Warning>) -> Result<f64> {
        let map = |input: &MapInput| input.map::<T>(stepper.grid(), 1.0, &*stepper.run().model.link);
        let peak = |rate: &Series| rate.range(0.0, self.end).1;
        let (rain, heaviest) = match &self.form {
            Form::Patterned(rate, None) => (Rain::uniform(rate.clone()), peak(rate)),
            Form::Patterned(rate, Some(pattern)) => {
                let (pattern, spread) = map(pattern)?;
                (Rain::patterned(rate.clone(), pattern), spread.greatest * peak(rate))
            }
            Form::Zoned(rates, zones) => {
                (Rain::zoned(rates.clone(), map(zones)?.0), rates.iter().map(peak).fold(0.0, f64::max))
            }
            Form::Grid(origin, record) => {
                let (rain, review) = origin.check(record.rain(stepper))?;
                warnings.extend(review.doubt.map(|doubt| origin.warning(doubt)));
                (rain, review.heaviest)
            }
        };
        self.origin.check(stepper.set_rain(rain))?;
        Ok(heaviest / MM_PER_HOUR)
    }
}

/// Each zone is named, since programs count theirs from 0 or from 1, and either guess gives a plausible flood.
fn zoned(zones: &Value, table: &Table, reader: SeriesReader) -> Result<Form> {
    const BY_ZONES: &str = "a series for each zone, as in { 1 = \"north.csv\", 2 = 12.5 }; or one file, with \
                            rain.columns = { 1 = \"North\", 2 = \"South\" }";
    let (series, columns) = (table.require("mm_per_hour")?, table.get("columns"));
    let list = columns.as_ref().unwrap_or(&series);
    let expected =
        if columns.is_some() { "the column of each zone, as in { 1 = \"North\", 2 = \"South\" }" } else { BY_ZONES };
    let (mut numbers, mut rates) = (Vec::new(), Vec::new());
    for (zone, value) in list.entries(expected)? {
        let zone: i64 = zone.trim().parse().map_err(|_| list.must_be(expected))?;
        if numbers.contains(&zone) {
            return Err(value.conflict(format!("zone {zone} is listed twice")));
        }
        let rate =
            if columns.is_some() { reader.read_column(&series, Some(column(&value)?)) } else { reader.read(&value) };
        rates.push(rate?.scaled(MM_PER_HOUR));
        numbers.push(zone);
    }
    let legend = Legend::of_zones(&numbers, list.origin.key());
    Ok(Form::Zoned(rates, MapInput::of_classes(zones, reader.terrain, legend)?))
}

fn grid(value: &Value, reader: SeriesReader) -> Result<Record> {
    const KEYS: &[&str] = &["file", "variable", "unit", "crs", "totals", "gaps", "beyond"];
    let table = value.kind().as_table().map(|_| value.table(KEYS)).transpose()?;
    let files = table.as_ref().map_or(Ok(value.clone()), |table| table.require("file"))?;
    let mut grid = reader.start.cloned().into_iter().fold(RainGrid::new(files.path()?), RainGrid::start);
    for (key, option) in KEYS.iter().filter_map(|&key| Some((key, table.as_ref()?.get(key)?))) {
        grid = match key {
            "variable" => grid.variable(&option.name()?),
            "unit" => grid.unit(&option.name()?),
            "crs" => grid.system(&option.name()?),
            "totals" => grid.totals(option.choice(&TOTALS)?),
            "gaps" => grid.gaps(option.choice(&GAPS)?),
            "beyond" => option.choice(&[("zero", ())]).map(|()| grid.dry_beyond())?,
            _ => grid,
        };
    }
    let record = value.origin.check(grid.open(&reader.terrain.cells, reader.end))?;
    record.files().for_each(|path| value.names_file(path));
    record.doubts.iter().for_each(|doubt| value.warn(doubt));
    Ok(record)
}
