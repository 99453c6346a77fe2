//! The maps of a case: numbers and rasters, in the units that the case file means.

use std::path::{Path, PathBuf};

use toml::de::DeValue;

use super::document::{Origin, Value};
use super::doubts::{self, Spread};
use super::parts::agreed;
use super::terrain::Terrain;
use crate::error::Expect;
use crate::forcing::Map;
use crate::io::crs::{Likeness, Said};
use crate::io::error::{ErrorKind, Result, with_file};
use crate::io::fields::{check_has_data, field_of};
use crate::io::raster::RasterReader;
use crate::io::units::{Quantity, Unit};
use crate::io::{Georeference, gap_marks};
use crate::link::Link;
use crate::{Field, MacGrid, Real};

/// What a map holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    /// Heights above the terrain's datum.
    Levels,
    Depths,
    Other(Quantity),
    /// A coefficient in SI units, whatever tags its raster has inherited.
    Roughness,
}

impl Holds {
    fn quantity(self) -> Option<Quantity> {
        match self {
            Self::Levels | Self::Depths => Some(Quantity::Length),
            Self::Other(quantity) => Some(quantity),
            Self::Roughness => None,
        }
    }
}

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
    /// With the terrain's cells, and the factor to the key's usual unit.
    Raster(PathBuf, Box<Georeference>, f64),
}

impl MapInput {
    pub(super) fn read(value: &Value, terrain: &Terrain, holds: Holds, expect: Expect) -> Result<Self> {
        let raster = |file: &Value, stated: Option<Unit>| -> Result<Values> {
            let path = file.path()?;
            let factor = value.origin.check(factor(value, &path, stated, terrain, holds))?;
            Ok(Values::Raster(path, Box::new(terrain.cells.clone()), factor))
        };
        let measured = holds.quantity().map(|quantity| value.measured(quantity, expect)).transpose()?.flatten();
        let values = match (value.kind(), measured, holds.quantity()) {
            (_, Some(number), _) => Values::Uniform(number),
            (DeValue::Integer(_) | DeValue::Float(_), ..) => {
                let number = value.number(expect)?;
                if matches!(holds, Holds::Levels | Holds::Depths) && number != 0.0 {
                    terrain.doubt_bare_height(value, &format!("\"{number} m\" or \"{number} ft\""));
                }
                Values::Uniform(number)
            }
            (DeValue::String(_), ..) => raster(value, None)?,
            (DeValue::Table(_), _, Some(quantity)) => {
                let table = value.table(&["file", "unit"])?;
                raster(&table.require("file")?, table.optional("unit", |unit| unit.unit(quantity))?)?
            }
            _ => return Err(value.must_be("a number, or the path of a raster")),
        };
        Ok(Self { origin: value.origin.clone(), values, expect })
    }

    /// The values times `unit`, and their spread before that.
    pub(super) fn map<T: Real>(&self, grid: &MacGrid, unit: f64, link: &dyn Link) -> Result<(Map<T>, Spread)> {
        match self.values {
            Values::Uniform(value) => Ok((self.in_precision::<T>(value * unit)?.into(), Spread::uniform(value))),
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
            Values::Uniform(value) => Field::constant(grid, self.in_precision(*value)?).map_err(Into::into),
            Values::Raster(path, terrain, factor) => with_file(path, || {
                let mut values = RasterReader::open_on(path, terrain)?.read_rows(grid.local_rows())?;
                // No map but one of levels can hold such a value, and so low a level leaves the ground dry.
                let meant = |value: f64| {
                    if gap_marks::is_sure_mark(value) && self.is_gap(value) { f64::NAN } else { value * factor }
                };
                values.iter_mut().for_each(|value| *value = meant(*value));
                let mut field: Field<T> = field_of(grid, &values)?;
                if let Some(otherwise) = otherwise {
                    field.update(|cell, value| if value.is_nan() { otherwise.at(cell) } else { value });
                }
                check_has_data(&field, terrain)?;
                field.check("the value", self.expect)?;
                Ok(field)
            }),
        })
    }

    /// Whether a mark of a gap cannot be a value of this map.
    fn is_gap(&self, mark: f64) -> bool {
        mark > 0.0 || self.expect.check("", mark).is_err()
    }

    /// Single precision may not hold a number that was in range.
    fn in_precision<T: Real>(&self, value: f64) -> Result<T> {
        self.origin.check(self.expect.check("the value in this precision", T::of(value).as_f64()))?;
        Ok(T::of(value))
    }
}

/// Checks a raster's header, and gives what turns its values into the key's usual unit.
fn factor(value: &Value, path: &Path, stated: Option<Unit>, terrain: &Terrain, holds: Holds) -> Result<f64> {
    let reader = RasterReader::open_on(path, &terrain.cells)?;
    let cells = reader.georeference();
    doubts::empty_sidecar(path).into_iter().for_each(|doubt| value.warn(doubt));
    if let Likeness::Untold = cells.likeness(&terrain.cells) {
        value.warn("its coordinate system is written otherwise than the terrain's, and is taken to be the same");
    }
    let Some(quantity) = holds.quantity() else { return Ok(1.0) };
    let said = match (holds, cells.tagged_unit(Quantity::Length)) {
        (Holds::Levels | Holds::Depths, _) => cells.height_unit(),
        // A map that was made from the terrain has often kept its tag.
        (_, Said::Unit(unit)) if quantity != Quantity::Length && unit.is_like(&terrain.height) => Said::Nothing,
        _ => match cells.tagged_unit(quantity) {
            // A pattern of rain may be in any unit, if the series makes up for it.
            Said::Unclear(_) if quantity == Quantity::Fraction => Said::Nothing,
            said => said,
        },
    };
    let unit = match (stated, said) {
        (Some(unit), _) | (None, Said::Unit(unit)) => unit,
        (None, Said::Unclear(reason)) => {
            let usual = quantity.usual_unit().name;
            let advice = format!("correct the file, or give the unit as in {{ file = \"...\", unit = \"{usual}\" }}");
            return Err(cells.error(ErrorKind::NotMetric { reason, advice }));
        }
        (None, Said::Nothing) if matches!(holds, Holds::Levels | Holds::Depths) && !terrain.is_metric() => {
            value.warn(format!(
                "the raster names no unit, so it is taken to be in that of the terrain's heights, {}; \
                 say which as in {{ file = \"...\", unit = \"ft\" }}",
                terrain.height.name
            ));
            terrain.height.clone()
        }
        (None, Said::Nothing) => quantity.usual_unit(),
    };
    let systems = cells.crs.as_ref().zip(terrain.cells.crs.as_ref()).filter(|_| holds == Holds::Levels);
    if let Some([own, theirs]) = systems.and_then(|(own, theirs)| own.other_datum(theirs)) {
        value.warn(format!("its levels are above {own}, but the terrain's are above {theirs}; they are not shifted"));
    }
    let sign = if holds == Holds::Levels && cells.points_down() { -1.0 } else { 1.0 };
    Ok(sign * unit.in_units_of(&quantity.usual_unit()))
}
