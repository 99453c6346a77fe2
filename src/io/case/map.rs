//! The maps of a case: numbers and rasters, in the units that the case file means.

use std::path::{Path, PathBuf};

use toml::de::DeValue;

use super::document::{Origin, Value};
use super::doubts::{self, Spread};
use super::legend::Legend;
use super::parts::agreed;
use super::terrain::Terrain;
use crate::error::Expect;
use crate::forcing::Map;
use crate::io::crs::{Crs, Said};
use crate::io::error::{ErrorKind, Result, with_file};
use crate::io::fields::{check_has_data, field_of};
use crate::io::raster::RasterReader;
use crate::io::resample::Resampler;
use crate::io::units::{Quantity, Unit};
use crate::io::{Georeference, Resampling, gap_marks};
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
    /// Numbers in a unit of the user's own.
    Plain,
}

impl Holds {
    /// No data in a map of the water is dry ground.
    fn rule(self) -> Resampling {
        match self {
            Self::Levels => Resampling::MeanWhereHalfCovered,
            Self::Depths => Resampling::MeanWithZeros,
            Self::Other(_) | Self::Roughness | Self::Plain => Resampling::Mean,
        }
    }

    fn quantity(self) -> Option<Quantity> {
        match self {
            Self::Levels | Self::Depths => Some(Quantity::Length),
            Self::Other(quantity) => Some(quantity),
            Self::Roughness | Self::Plain => None,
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
    Raster(Box<MapFile>),
}

#[derive(Clone, Debug)]
struct MapFile {
    path: PathBuf,
    /// The system that it is taken to be in, if it names none.
    assumed: Option<Crs>,
    /// Those of the terrain.
    cells: Georeference,
    rule: Resampling,
    legend: Option<Legend>,
    /// To the key's usual unit.
    factor: f64,
}

impl MapInput {
    pub(super) fn read(value: &Value, terrain: &Terrain, holds: Holds, expect: Expect) -> Result<Self> {
        let raster = |file: &Value, stated: Option<Unit>, legend: Option<Legend>| -> Result<Values> {
            let path = file.path()?;
            let pixels = value.origin.check(placed(value, &path, terrain))?;
            let (rule, factor) = match &legend {
                Some(legend) => (Resampling::Majority, class_factor(value, legend, stated, terrain, holds)?),
                None => (holds.rule(), value.origin.check(factor(value, &pixels, stated, terrain, holds))?),
            };
            let (assumed, cells) = (pixels.crs, terrain.cells.clone());
            Ok(Values::Raster(Box::new(MapFile { path, assumed, cells, rule, legend, factor })))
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
            (DeValue::String(_), ..) => raster(value, None, None)?,
            (DeValue::Table(_), _, quantity) => {
                let table = value.table(&[&["file", "classes", "unit"][..], &Legend::KEYS].concat())?;
                let unit = match quantity {
                    Some(quantity) => table.optional("unit", |unit| unit.unit(quantity))?,
                    None => table.refuse(&["unit"], "on a roughness or a concentration").map(|()| None)?,
                };
                match table.require_one_of(&["file", "classes"])? {
                    (0, file) => {
                        table.refuse(&Legend::KEYS, "without `classes`").and_then(|()| raster(&file, unit, None))?
                    }
                    (_, file) => raster(&file, unit, Some(Legend::read(value, &table, expect)?))?,
                }
            }
            _ => return Err(value.must_be("a number, or the path of a raster")),
        };
        Ok(Self { origin: value.origin.clone(), values, expect })
    }

    /// The raster of classes that `value` names, with a `legend` of numbers that have no unit.
    pub(super) fn of_classes(value: &Value, terrain: &Terrain, legend: Legend) -> Result<Self> {
        let path = value.path()?;
        let (assumed, cells) = (value.origin.check(placed(value, &path, terrain))?.crs, terrain.cells.clone());
        let file = MapFile { path, assumed, cells, rule: Resampling::Majority, legend: Some(legend), factor: 1.0 };
        Ok(Self { origin: value.origin.clone(), values: Values::Raster(Box::new(file)), expect: Expect::NonNegative })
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
            Values::Raster(file) => with_file(&file.path, || {
                let values = self.values(file, grid)?;
                let mut field: Field<T> = field_of(grid, &values)?;
                if let Some(otherwise) = otherwise {
                    field.update(|cell, value| if value.is_nan() { otherwise.at(cell) } else { value });
                }
                check_has_data(&field, &file.cells)?;
                field.check("the value", self.expect)?;
                Ok(field)
            }),
        })
    }

    /// Those of the rows that `grid` holds, in the key's usual unit.
    fn values(&self, file: &MapFile, grid: &MacGrid) -> Result<Vec<f64>> {
        let reader = RasterReader::open_tilted(&file.path)?.assuming(file.assumed.as_ref());
        let (mut resampler, rows) = (Resampler::new(reader, &file.cells)?, grid.local_rows());
        let Some(legend) = &file.legend else {
            let is_averaged = !resampler.is_same_grid();
            return resampler.read_rows(rows, file.rule, |sample| match sample * file.factor {
                // No map but one of levels can hold such a value, and so low a level leaves the ground dry.
                _ if gap_marks::is_sure_mark(sample) && (self.is_gap(sample) || is_averaged) => Ok(f64::NAN),
                value if value.is_nan() || self.expect.check("", value).is_ok() => Ok(value),
                value => Err(value),
            });
        };
        let class = |sample| Ok(if gap_marks::is_sure_mark(sample) { f64::NAN } else { sample });
        let (mut values, nx) = (resampler.read_rows(rows.clone(), file.rule, class)?, file.cells.nx());
        for (index, value) in
            (rows.start * nx..).zip(&mut values).filter(|(index, _)| grid.is_fluid(index % nx, index / nx))
        {
            *value = legend.value(*value, || file.cells.name_cell(index))? * file.factor;
        }
        Ok(values)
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

/// Checks that a raster can be brought onto the terrain's cells, and gives its pixels.
fn placed(value: &Value, path: &Path, terrain: &Terrain) -> Result<Georeference> {
    let reader = RasterReader::open_tilted(path)?;
    let own = reader.georeference().clone();
    doubts::empty_sidecar(path).into_iter().for_each(|doubt| value.warn(doubt));
    let mut file = Resampler::new(reader, &terrain.cells);
    if own.crs.is_none() && terrain.is_reprojected() && own.check_same_grid(&terrain.cells).is_err() {
        // It was made either beside the terrain's file, or for the run.
        let beside =
            Resampler::new(RasterReader::open_tilted(path)?.assuming(terrain.pixels.crs.as_ref()), &terrain.cells);
        let system = if beside.is_ok() { "that of the terrain's file" } else { "that of terrain.crs" };
        file = beside.or(file);
        if own.check_same_grid(&terrain.pixels).is_err() {
            value.warn(format!("the raster names no coordinate system, so it is taken to be in {system}"));
        }
    }
    let mut file = file?;
    file.doubt().into_iter().for_each(|doubt| value.warn(doubt));
    Ok(file.file().georeference().clone())
}

/// What turns the values of a table of classes into the key's usual unit.
fn class_factor(value: &Value, legend: &Legend, stated: Option<Unit>, terrain: &Terrain, holds: Holds) -> Result<f64> {
    let Some(quantity) = holds.quantity() else { return Ok(1.0) };
    let unit = stated.map_or_else(|| legend.unit(value, quantity), |unit| Ok(Some(unit)))?;
    if unit.is_none() && matches!(holds, Holds::Levels | Holds::Depths) {
        terrain.doubt_bare_height(value, "{ classes = \"...\", table = \"...\", unit = \"ft\" }");
    }
    Ok(unit.map_or(1.0, |unit| unit.in_units_of(&quantity.usual_unit())))
}

/// What turns a raster's values into the key's usual unit.
fn factor(value: &Value, cells: &Georeference, stated: Option<Unit>, terrain: &Terrain, holds: Holds) -> Result<f64> {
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
