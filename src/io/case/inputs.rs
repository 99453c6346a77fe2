//! The two kinds of value that may come from another file: maps and series.

use std::path::PathBuf;

use toml::de::DeValue;

use super::document::{Origin, Value};
use super::doubts::Spread;
use super::parts::agreed;
use crate::error::Expect;
use crate::forcing::{Map, Series};
use crate::io::error::{Result, with_file};
use crate::io::fields::{check_has_data, field_of};
use crate::io::raster::RasterReader;
use crate::io::{Georeference, read_series};
use crate::link::Link;
use crate::{Field, MacGrid, Real};

/// A number, or a raster whose header has been checked and whose values are read when needed.
#[derive(Clone, Debug)]
pub(super) struct MapInput {
    pub(super) origin: Origin,
    values: Values,
    expect: Expect,
}

#[derive(Clone, Debug)]
enum Values {
    Uniform(f64),
    Raster(PathBuf, Box<Georeference>),
}

impl MapInput {
    pub(super) fn read(value: &Value, terrain: &Georeference, expect: Expect) -> Result<Self> {
        let values = match value.kind() {
            DeValue::Integer(_) | DeValue::Float(_) => Values::Uniform(value.number(expect)?),
            DeValue::String(_) => {
                let path = value.path()?;
                value.origin.check(RasterReader::open_on(&path, terrain))?;
                Values::Raster(path, Box::new(terrain.clone()))
            }
            _ => return Err(value.must_be("a number, or the path of a raster")),
        };
        Ok(Self { origin: value.origin.clone(), values, expect })
    }

    /// The values times `unit`, and their spread before that.
    pub(super) fn map<T: Real>(&self, grid: &MacGrid, unit: f64, link: &dyn Link) -> Result<(Map<T>, Spread)> {
        match self.values {
            Values::Uniform(value) => Ok((T::of(value * unit).into(), Spread::uniform(value))),
            Values::Raster(..) => {
                let mut field = agreed(link, self.field(grid, None))?;
                let spread = Spread::of(&field, link);
                field.update(|_, value| value * T::of(unit));
                Ok((field.into(), spread))
            }
        }
    }

    /// A fluid cell without data takes its value from `otherwise`, or else is an error.
    pub(super) fn field<T: Real>(&self, grid: &MacGrid, otherwise: Option<&Field<T>>) -> Result<Field<T>> {
        self.origin.check(match &self.values {
            Values::Uniform(value) => Field::constant(grid, T::of(*value)).map_err(Into::into),
            Values::Raster(path, terrain) => with_file(path, || {
                let mut field: Field<T> =
                    field_of(grid, &RasterReader::open_on(path, terrain)?.read_rows(grid.local_rows())?)?;
                if let Some(otherwise) = otherwise {
                    field.update(|cell, value| if value.is_nan() { otherwise.at(cell) } else { value });
                }
                check_has_data(&field)?;
                field.check("the value", self.expect)?;
                Ok(field)
            }),
        })
    }
}

/// What a series does between its rows.
#[derive(Clone, Copy)]
pub(super) enum Between {
    Linear,
    Hold,
}

/// A series that covers the run from zero to `end`.
pub(super) fn series(value: &Value, between: Between, expect: Expect, end: f64) -> Result<Series> {
    let series = match value.kind() {
        DeValue::Integer(_) | DeValue::Float(_) => value.number(expect)?.into(),
        DeValue::Table(_) => {
            let table = value.table(&["file", "points", "between", "beyond"])?;
            let chosen = [("linear", Between::Linear), ("hold", Between::Hold)];
            let between = table.optional("between", |value| value.choice(&chosen))?.unwrap_or(between);
            let series = rows(&table.require_one_of(&["file", "points"])?.1, between, expect)?;
            let chosen: [(_, fn(_) -> _); 2] = [("hold", Series::extended), ("repeat", Series::repeated)];
            match table.optional("beyond", |value| value.choice(&chosen))? {
                Some(prolong) => prolong(series),
                None => series,
            }
        }
        _ => rows(value, between, expect)?,
    };
    series.check_covers(0.0, end).map_err(|error| {
        let how = match value.kind() {
            DeValue::String(file) => format!("{{ file = {file:?}, beyond = \"hold\" }}"),
            DeValue::Array(_) => "{ points = [...], beyond = \"hold\" }".into(),
            _ => "beyond = \"hold\"".into(),
        };
        value.conflict(format!("{error}, as in {how}"))
    })?;
    Ok(series)
}

fn rows(value: &Value, between: Between, expect: Expect) -> Result<Series> {
    let build = |points: Vec<(f64, f64)>| -> Result<Series> {
        let series = match between {
            Between::Linear => Series::linear(points),
            Between::Hold => Series::held(points),
        }?;
        series.check("the value", expect)?;
        Ok(series)
    };
    value.origin.check(match value.kind() {
        DeValue::Array(_) => build(value.pairs()?.into_iter().map(Into::into).collect()),
        DeValue::String(_) => {
            let path = value.path()?;
            with_file(&path, || build(read_series(&path)?))
        }
        _ => return Err(value.must_be("a number, the path of a CSV file, or a list of [time, value] pairs")),
    })
}
