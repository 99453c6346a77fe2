//! The boundaries and forcing of a case: read from its file, and handed to a stepper.

use super::document::{Origin, Table, Value};
use super::doubts;
use super::inputs::{Between, MapInput, series};
use crate::error::Expect;
use crate::forcing::{Boundary, Friction, Infiltration, Rain, Region, Series, Source, Wind};
use crate::io::error::Result;
use crate::io::{Georeference, Warning};
use crate::{Real, Side, Stepper};

/// In m/s.
const MM_PER_HOUR: f64 = 1e-3 / 3600.0;
/// In rad/s.
const EARTH_ROTATION: f64 = 7.292_115e-5;

#[derive(Clone, Debug)]
pub(super) struct Forcing {
    friction: Option<(Law, MapInput)>,
    rain: Option<(Origin, Series, Option<MapInput>)>,
    /// The conductivity, and Green and Ampt's suction and deficit.
    infiltration: Option<(MapInput, Option<[MapInput; 2]>)>,
    wind: Option<Wind>,
    coriolis: f64,
    boundaries: Vec<Named<Boundary>>,
    sources: Vec<Named<Source>>,
}

#[derive(Clone, Debug)]
pub(super) struct Named<V> {
    pub(super) origin: Origin,
    pub(super) name: String,
    pub(super) item: V,
}

/// Gives out names, each once.
#[derive(Default)]
pub(super) struct Names(std::collections::HashSet<String>);

impl Names {
    /// Names the `item` that `table` describes as it asks, or else by `default`.
    pub(super) fn give<V>(&mut self, value: &Value, table: &Table, default: String, item: V) -> Result<Named<V>> {
        let name = table.optional("name", Value::name)?.unwrap_or(default);
        if !self.0.insert(name.clone()) {
            return Err(value.conflict(format!("the name \"{name}\" is used twice")));
        }
        Ok(Named { origin: value.origin.clone(), name, item })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Law {
    Manning,
    Chezy,
    DarcyWeisbach,
}

#[derive(Clone, Copy)]
enum Kind {
    Wall,
    Open,
    Outfall,
    Wave,
    Level,
    Discharge,
    NormalDepth,
    RatingCurve,
}

/// What values are checked against.
#[derive(Clone, Copy)]
struct Reader<'a> {
    terrain: &'a Georeference,
    end: f64,
}

impl Forcing {
    pub(super) fn read(root: &Table, terrain: &Georeference, end: f64) -> Result<Self> {
        let (reader, mut names) = (Reader { terrain, end }, Names::default());
        Ok(Self {
            friction: root.optional("friction", |value| reader.friction(value))?,
            rain: root.optional("rain", |value| reader.rain(value))?,
            infiltration: root.optional("infiltration", |value| reader.infiltration(value))?,
            wind: root.optional("wind", |value| reader.wind(value))?,
            coriolis: root.optional("coriolis", coriolis)?.unwrap_or(0.0),
            boundaries: root.each("boundary", |index, value| {
                let table = value.table(&["name", "side", "from", "to", "kind", "value", "depth", "slope", "curve"])?;
                names.give(value, &table, format!("boundary {}", index + 1), reader.boundary(&table)?)
            })?,
            sources: root.each("source", |index, value| {
                let table = value.table(&["name", "x", "y", "radius", "polygon", "discharge", "outlet"])?;
                names.give(value, &table, format!("source {}", index + 1), reader.source(&table)?)
            })?,
        })
    }

    pub(super) fn apply<T: Real>(&self, stepper: &mut Stepper<T>, warnings: &mut Vec<Warning>) -> Result<()> {
        let (grid, link) = (stepper.grid().clone(), stepper.link.clone());
        let map = |input: &MapInput, unit| input.map::<T>(&grid, unit, &*link).map(|(map, _)| map);
        if let Some((law, input)) = &self.friction {
            let (roughness, spread) = input.map(&grid, 1.0, &*link)?;
            warnings.extend(doubts::roughness(*law, spread).map(|doubt| input.origin.warning(doubt)));
            input.origin.check(stepper.set_friction(match law {
                Law::Manning => Friction::manning(roughness),
                Law::Chezy => Friction::chezy(roughness),
                Law::DarcyWeisbach => Friction::darcy_weisbach(roughness),
            }))?;
        }
        if let Some((origin, rate, pattern)) = &self.rain {
            origin.check(stepper.set_rain(match pattern {
                Some(pattern) => Rain::patterned(rate.clone(), map(pattern, 1.0)?),
                None => Rain::uniform(rate.clone()),
            }))?;
        }
        if let Some((input, front)) = &self.infiltration {
            let rate = map(input, MM_PER_HOUR)?;
            input.origin.check(stepper.set_infiltration(match front {
                Some([suction, deficit]) => Infiltration::green_ampt(rate, map(suction, 1.0)?, map(deficit, 1.0)?),
                None => Infiltration::constant(rate),
            }))?;
        }
        stepper.set_wind(self.wind.clone())?;
        stepper.set_coriolis(self.coriolis)?;
        for Named { origin, name, item } in &self.boundaries {
            origin.check(stepper.set_boundary(name, item.clone()))?;
        }
        for Named { origin, name, item } in &self.sources {
            origin.check(stepper.set_source(name, item.clone()))?;
        }
        Ok(())
    }
}

impl Reader<'_> {
    fn linear(self, value: &Value, expect: Expect) -> Result<Series> {
        series(value, Between::Linear, expect, self.end)
    }

    fn non_negative_map(self, value: &Value) -> Result<MapInput> {
        MapInput::read(value, self.terrain, Expect::NonNegative)
    }

    fn friction(self, value: &Value) -> Result<(Law, MapInput)> {
        const KEYS: &[&str] = &["manning", "chezy", "darcy_weisbach"];
        let (index, roughness) = value.table(KEYS)?.require_one_of(KEYS)?;
        let law = [Law::Manning, Law::Chezy, Law::DarcyWeisbach][index];
        let expect = if matches!(law, Law::Chezy) { Expect::Positive } else { Expect::NonNegative };
        Ok((law, MapInput::read(&roughness, self.terrain, expect)?))
    }

    fn rain(self, value: &Value) -> Result<(Origin, Series, Option<MapInput>)> {
        let table = value.table(&["mm_per_hour", "pattern"])?;
        let rate = series(&table.require("mm_per_hour")?, Between::Hold, Expect::NonNegative, self.end)?;
        let pattern = table.optional("pattern", |value| self.non_negative_map(value))?;
        Ok((value.origin.clone(), rate.scaled(MM_PER_HOUR), pattern))
    }

    fn infiltration(self, value: &Value) -> Result<(MapInput, Option<[MapInput; 2]>)> {
        let table = value.table(&["mm_per_hour", "suction", "deficit"])?;
        let map = |key| self.non_negative_map(&table.require(key)?);
        let has_front = table.get("suction").or(table.get("deficit")).is_some();
        Ok((map("mm_per_hour")?, if has_front { Some([map("suction")?, map("deficit")?]) } else { None }))
    }

    fn wind(self, value: &Value) -> Result<Wind> {
        let table = value.table(&["stress_x", "stress_y", "water_density"])?;
        let stress = |key| -> Result<Series> {
            Ok(table.optional(key, |value| self.linear(value, Expect::Finite))?.unwrap_or(0.0.into()))
        };
        let wind = Wind::stress(stress("stress_x")?, stress("stress_y")?);
        Ok(match table.optional("water_density", Value::positive)? {
            Some(density) => wind.with_water_density(density),
            None => wind,
        })
    }

    fn boundary(self, table: &Table) -> Result<Boundary> {
        let sides = [("west", Side::West), ("east", Side::East), ("south", Side::South), ("north", Side::North)];
        let side = table.require("side")?.choice(&sides)?;
        let kind = table.require("kind")?.choice(&[
            ("wall", Kind::Wall),
            ("open", Kind::Open),
            ("outfall", Kind::Outfall),
            ("wave", Kind::Wave),
            ("level", Kind::Level),
            ("discharge", Kind::Discharge),
            ("normal-depth", Kind::NormalDepth),
            ("rating-curve", Kind::RatingCurve),
        ])?;
        let value = || self.linear(&table.require("value")?, Expect::Finite);
        let (boundary, used): (_, &[&str]) = match kind {
            Kind::Wall => (Boundary::wall(side), &[]),
            Kind::Open => (Boundary::open(side), &[]),
            Kind::Outfall => (Boundary::outfall(side), &[]),
            Kind::Wave => (Boundary::wave(side, value()?), &["value"]),
            Kind::Level => (Boundary::level(side, value()?), &["value"]),
            Kind::Discharge => match table.optional("depth", |depth| self.linear(depth, Expect::NonNegative))? {
                Some(depth) => (Boundary::supercritical_inflow(side, value()?, depth), &["value", "depth"]),
                None => (Boundary::discharge(side, value()?), &["value"]),
            },
            Kind::NormalDepth => (Boundary::normal_depth(side, table.require("slope")?.positive()?), &["slope"]),
            Kind::RatingCurve => {
                let points = table.require("curve")?.pairs()?;
                (Boundary::rating_curve(side, points.into_iter().map(Into::into)), &["curve"])
            }
        };
        let unused: Vec<_> =
            ["value", "depth", "slope", "curve"].into_iter().filter(|key| !used.contains(key)).collect();
        table.refuse(&unused, "on this kind of boundary")?;

        let along = side.axis().other() as usize;
        let (first, last) = (self.terrain.corner()[along], self.terrain.far_corner()[along]);
        let (from, to) = (table.optional("from", Value::finite)?, table.optional("to", Value::finite)?);
        let outside = [("from", from.is_some_and(|from| from >= last)), ("to", to.is_some_and(|to| to <= first))];
        if let Some((key, _)) = outside.into_iter().find(|(_, outside)| *outside) {
            return Err(table.require(key)?.must_be(&format!("within the side, which runs from {first} to {last}")));
        }
        Ok(if from.or(to).is_some() { boundary.between(from.unwrap_or(first), to.unwrap_or(last)) } else { boundary })
    }

    fn source(self, table: &Table) -> Result<Source> {
        let (place, discharge) = (region(table)?, table.require("discharge")?);
        Ok(match table.optional("outlet", |value| region(&value.table(&["x", "y", "radius", "polygon"])?))? {
            Some(outlet) => Source::pump(place, outlet, self.linear(&discharge, Expect::NonNegative)?),
            None => Source::new(place, self.linear(&discharge, Expect::Finite)?),
        })
    }
}

fn region(table: &Table) -> Result<Region> {
    if let Some(corners) = table.optional("polygon", Value::pairs)? {
        table.refuse(&["x", "y", "radius"], "beside a polygon")?;
        return Ok(Region::polygon(corners));
    }
    let radius = table.optional("radius", |value| value.number(Expect::NonNegative))?;
    Ok(Region::circle(table.require("x")?.finite()?, table.require("y")?.finite()?, radius.unwrap_or(0.0)))
}

fn coriolis(value: &Value) -> Result<f64> {
    const KEYS: &[&str] = &["parameter", "latitude_degrees"];
    let (index, value) = value.table(KEYS)?.require_one_of(KEYS)?;
    match (index, value.finite()?) {
        (0, parameter) => Ok(parameter),
        (_, latitude) if latitude.abs() <= 90.0 => Ok(2.0 * EARTH_ROTATION * latitude.to_radians().sin()),
        _ => Err(value.must_be("between -90 and 90")),
    }
}
