//! The boundaries and forcing of a case: read from its file, and handed to a stepper.

use super::boundaries;
use super::buildings::Buildings;
use super::document::{Origin, Table, Value};
use super::doubts::{self, Law};
use super::map::{Holds, MapInput};
use super::rain::RainInput;
use super::series::{SeriesReader, rating_curve};
use super::structures::{self, CULVERT_KEYS, WEIR_KEYS};
use super::survey::Survey;
use super::terrain::Terrain;
use crate::error::Expect;
use crate::forcing::{
    Boundary, Culvert, DataEdge, EddyViscosity, Friction, Infiltration, Region, Series, Source, Weir, Wind,
};
use crate::io::error::Result;
use crate::io::units::{MM_PER_HOUR, Quantity};
use crate::io::{Date, Georeference, Warning};
use crate::{Real, Side, Stepper};

/// In rad/s.
const EARTH_ROTATION: f64 = 7.292_115e-5;

#[derive(Clone, Debug)]
pub(super) struct Forcing {
    friction: Option<(Law, MapInput)>,
    rain: Option<RainInput>,
    /// The conductivity, and Green and Ampt's suction and deficit.
    infiltration: Option<(MapInput, Option<[MapInput; 2]>)>,
    wind: Option<Wind>,
    coriolis: f64,
    viscosity: Option<EddyViscosity>,
    boundaries: Vec<Named<Boundary>>,
    sources: Vec<Named<Source>>,
    weirs: Vec<Named<Weir>>,
    culverts: Vec<Named<Culvert>>,
    end: f64,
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

#[derive(Clone, Copy)]
enum Kind {
    Wall,
    Open,
    Outfall,
    Wave,
    Level,
    Reservoir,
    Discharge,
    NormalDepth,
    RatingCurve,
}

/// What values are checked against.
#[derive(Clone, Copy)]
struct Reader<'a> {
    terrain: &'a Terrain,
    start: Option<&'a Date>,
    end: f64,
}

impl Forcing {
    pub(super) fn read(root: &Table, terrain: &Terrain, start: Option<&Date>, end: f64) -> Result<Self> {
        let (reader, mut names) = (Reader { terrain, start, end }, Names::default());
        let first_with_directions = ["boundary", "wind", "coriolis"].into_iter().find_map(|key| root.get(key));
        if let Some((value, [x, y])) =
            first_with_directions.zip(terrain.cells.crs.as_ref().and_then(|crs| crs.turned_axes()))
        {
            value.warn(format!("the terrain's axes point {x} and {y}, but sides and directions are named as if x pointed east and y north"));
        }
        Ok(Self {
            end,
            friction: root.optional("friction", |value| reader.friction(value))?,
            rain: root.optional("rain", |value| {
                RainInput::read(value, reader.reader_of(Quantity::Rate, Expect::NonNegative))
            })?,
            infiltration: root.optional("infiltration", |value| reader.infiltration(value))?,
            wind: root.optional("wind", |value| reader.wind(value))?,
            coriolis: root.optional("coriolis", coriolis)?.unwrap_or(0.0),
            viscosity: root.optional("viscosity", viscosity)?,
            boundaries: root.each("boundary", |index, value| {
                let table = value.table(&[
                    "name",
                    "side",
                    "points",
                    "polygon",
                    "from",
                    "to",
                    "kind",
                    "value",
                    "depth",
                    "slope",
                    "curve",
                    "concentration",
                ])?;
                names.give(value, &table, format!("boundary {}", index + 1), reader.boundary(value, &table)?)
            })?,
            sources: root.each("source", |index, value| {
                let table =
                    value.table(&["name", "x", "y", "radius", "polygon", "discharge", "outlet", "concentration"])?;
                names.give(value, &table, format!("source {}", index + 1), reader.source(&table)?)
            })?,
            weirs: root.each("weir", |index, value| {
                let table = value.table(WEIR_KEYS)?;
                let levels = SeriesReader { terrain, start, end, quantity: Quantity::Length, expect: Expect::Finite };
                names.give(value, &table, format!("weir {}", index + 1), structures::weir(&table, levels)?)
            })?,
            culverts: root.each("culvert", |index, value| {
                let table = value.table(CULVERT_KEYS)?;
                names.give(value, &table, format!("culvert {}", index + 1), structures::culvert(&table, terrain)?)
            })?,
        })
    }

    /// Keeps the walls of solid buildings shut where they stand on the edge of the data.
    pub(super) fn around(mut self, buildings: &[Buildings], terrain: &Terrain) -> Self {
        for edge in self.boundaries.iter_mut().filter_map(|boundary| boundary.item.edge.as_mut()) {
            edge.built = Buildings::solid_cells(buildings, terrain).into();
        }
        self
    }

    /// Whether any of it has an account in the budget.
    pub(super) fn has_accounts(&self) -> bool {
        let named = self.boundaries.len() + self.sources.len() + self.weirs.len() + self.culverts.len();
        self.rain.is_some() || self.infiltration.is_some() || named > 0
    }

    pub(super) fn apply<T: Real>(
        &self,
        stepper: &mut Stepper<T>,
        (cells, survey): (&Georeference, Survey),
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        let (grid, link) = (stepper.grid().clone(), stepper.run().model.link.clone());
        let map = |input: &MapInput, unit| input.map::<T>(&grid, unit, &*link);
        let warn = |warnings: &mut Vec<Warning>, origin: &Origin, doubt: Option<String>| {
            warnings.extend(doubt.map(|doubt| origin.warning(doubt)))
        };
        if let Some((law, input)) = &self.friction {
            let (roughness, spread) = map(input, 1.0)?;
            warn(warnings, &input.origin, doubts::roughness(*law, spread));
            input.origin.check(stepper.set_friction(match law {
                Law::Manning => Friction::manning(roughness),
                Law::Chezy => Friction::chezy(roughness),
                Law::DarcyWeisbach => Friction::darcy_weisbach(roughness),
            }))?;
        }
        // In mm/h: the heaviest rain, less what the soil is sure to take.
        let mut runoff = 0.0;
        if let Some(rain) = &self.rain {
            runoff = rain.apply(stepper, warnings)?;
            warn(warnings, &rain.origin, doubts::tiny_rate(runoff));
        }
        if let Some((input, front)) = &self.infiltration {
            let (rate, spread) = map(input, MM_PER_HOUR)?;
            warn(warnings, &input.origin, doubts::tiny_rate(spread.greatest));
            runoff -= spread.least;
            input.origin.check(stepper.set_infiltration(match front {
                Some([suction, deficit]) => {
                    let (heads, spread) = map(suction, 1.0)?;
                    warn(warnings, &suction.origin, doubts::suction(spread));
                    Infiltration::green_ampt(rate, heads, map(deficit, 1.0)?.0)
                }
                None => Infiltration::constant(rate),
            }))?;
        }
        stepper.set_wind(self.wind.clone())?;
        stepper.set_coriolis(self.coriolis)?;
        stepper.set_viscosity(self.viscosity)?;
        let named = self.boundaries.iter().map(|Named { origin, name, item }| (origin, name.as_str(), item));
        let outlet = boundaries::set(stepper, named, self.end, warnings)?;
        for Named { origin, name, item } in &self.sources {
            origin.check(stepper.set_source(name, item.clone()))?;
        }
        for Named { origin, name, item } in &self.weirs {
            origin.check(stepper.set_weir(name, item.clone()))?;
        }
        for Named { origin, name, item } in &self.culverts {
            origin.check(stepper.set_culvert(name, item.clone()))?;
        }
        let has_sink = self.sources.iter().any(|source| source.item.discharge.range(0.0, self.end).0 < 0.0);
        if let Some(RainInput { origin, .. }) = self.rain.as_ref().filter(|_| runoff > 0.0 && !has_sink) {
            warnings
                .extend(boundaries::trapped_rain(stepper, outlet, survey, cells).map(|doubt| origin.warning(doubt)));
        }
        Ok(())
    }
}

impl<'a> Reader<'a> {
    fn reader_of(self, quantity: Quantity, expect: Expect) -> SeriesReader<'a> {
        SeriesReader { terrain: self.terrain, start: self.start, end: self.end, quantity, expect }
    }

    fn series(self, value: &Value, quantity: Quantity, expect: Expect) -> Result<Series> {
        self.reader_of(quantity, expect).read(value)
    }

    fn map(self, value: &Value, quantity: Quantity, expect: Expect) -> Result<MapInput> {
        MapInput::read(value, self.terrain, Holds::Other(quantity), expect)
    }

    fn friction(self, value: &Value) -> Result<(Law, MapInput)> {
        const KEYS: &[&str] = &["manning", "chezy", "darcy_weisbach"];
        let (index, roughness) = value.table(KEYS)?.require_one_of(KEYS)?;
        let law = [Law::Manning, Law::Chezy, Law::DarcyWeisbach][index];
        let expect = if matches!(law, Law::Chezy) { Expect::Positive } else { Expect::NonNegative };
        Ok((law, MapInput::read(&roughness, self.terrain, Holds::Roughness, expect)?))
    }

    fn infiltration(self, value: &Value) -> Result<(MapInput, Option<[MapInput; 2]>)> {
        let table = value.table(&["mm_per_hour", "suction", "deficit"])?;
        let map = |key, quantity, expect| self.map(&table.require(key)?, quantity, expect);
        let front = || -> Result<_> {
            Ok([
                map("suction", Quantity::Length, Expect::NonNegative)?,
                map("deficit", Quantity::Fraction, Expect::Fraction)?,
            ])
        };
        let has_front = table.get("suction").or(table.get("deficit")).is_some();
        Ok((map("mm_per_hour", Quantity::Rate, Expect::NonNegative)?, has_front.then(front).transpose()?))
    }

    fn wind(self, value: &Value) -> Result<Wind> {
        let table = value.table(&["stress_x", "stress_y", "water_density"])?;
        let stress = |key| -> Result<Series> {
            Ok(table.optional(key, |value| self.series(value, Quantity::Stress, Expect::Finite))?.unwrap_or(0.0.into()))
        };
        let wind = Wind::stress(stress("stress_x")?, stress("stress_y")?);
        Ok(match table.optional("water_density", Value::positive)? {
            Some(density) => wind.with_water_density(density),
            None => wind,
        })
    }

    /// The side of a boundary, or the part of the edge that takes its place.
    fn site(self, table: &Table) -> Result<(Side, Option<DataEdge>)> {
        let sides = [("west", Side::West), ("east", Side::East), ("south", Side::South), ("north", Side::North)];
        let sides = [&sides.map(|(name, side)| (name, Some(side)))[..], &[("edge", None)]].concat();
        let side = table.optional("side", |side| side.choice(&sides))?;
        if let Some(Some(side)) = side {
            return table
                .refuse(&["points", "polygon"], "on a side of the grid; leave `side` out")
                .map(|()| (side, None));
        }
        table.refuse(&["from", "to"], "without a side of the grid; choose a part of the edge with `points`")?;
        let edge = match table.one_of(&["points", "polygon"])? {
            Some((0, points)) => DataEdge::along(self.terrain.points(&points)?),
            Some((_, polygon)) => DataEdge::inside(self.terrain.region(&polygon)?),
            None => table.require_one_of(&["side", "points", "polygon"]).map(|_| DataEdge::whole())?,
        };
        Ok((Side::West, Some(edge)))
    }

    fn boundary(self, whole: &Value, table: &Table) -> Result<Boundary> {
        let (side, edge) = self.site(table)?;
        let kind = table.require("kind")?.choice(&[
            ("wall", Kind::Wall),
            ("open", Kind::Open),
            ("outfall", Kind::Outfall),
            ("wave", Kind::Wave),
            ("level", Kind::Level),
            ("reservoir", Kind::Reservoir),
            ("discharge", Kind::Discharge),
            ("normal-depth", Kind::NormalDepth),
            ("rating-curve", Kind::RatingCurve),
        ])?;
        let quantity = if matches!(kind, Kind::Discharge) { Quantity::Discharge } else { Quantity::Length };
        let value = || self.series(&table.require("value")?, quantity, Expect::Finite);
        let (boundary, used): (_, &[&str]) = match kind {
            Kind::Wall => (Boundary::wall(side), &[]),
            Kind::Open => (Boundary::open(side), &[]),
            Kind::Outfall => (Boundary::outfall(side), &[]),
            Kind::Wave => (Boundary::wave(side, value()?), &["value"]),
            Kind::Level => (Boundary::level(side, value()?), &["value"]),
            Kind::Reservoir => (Boundary::reservoir(side, value()?), &["value"]),
            Kind::Discharge => {
                match table.optional("depth", |depth| self.series(depth, Quantity::Length, Expect::NonNegative))? {
                    Some(depth) => (Boundary::supercritical_inflow(side, value()?, depth), &["value", "depth"]),
                    None => (Boundary::discharge(side, value()?), &["value"]),
                }
            }
            Kind::NormalDepth => (Boundary::normal_depth(side, table.require("slope")?.positive()?), &["slope"]),
            Kind::RatingCurve => {
                (Boundary::rating_curve(side, rating_curve(&table.require("curve")?, self.terrain)?), &["curve"])
            }
        };
        let unused: Vec<_> =
            ["value", "depth", "slope", "curve"].into_iter().filter(|key| !used.contains(key)).collect();
        table.refuse(&unused, "on this kind of boundary")?;
        if let Some(edge) = edge {
            return Ok(boundary.on(edge));
        }

        let along = side.axis().other() as usize;
        let (first, last) = (self.terrain.cells.corner()[along], self.terrain.cells.far_corner()[along]);
        let (from, to) = (table.optional("from", Value::finite)?, table.optional("to", Value::finite)?);
        let outside = [("from", from.is_some_and(|from| from >= last)), ("to", to.is_some_and(|to| to <= first))];
        if let Some((key, _)) = outside.into_iter().find(|(_, outside)| *outside) {
            return Err(table.require(key)?.must_be(&format!("within the side, which runs from {first} to {last}")));
        }
        let [start, end] = [from.unwrap_or(first), to.unwrap_or(last)];
        if end <= start {
            return Err(whole.conflict(format!("the end of the stretch is {end}, but must be greater than its start")));
        }
        let [start, end] = [start, end].map(|coordinate| self.terrain.in_metres(coordinate));
        Ok(if from.or(to).is_some() { boundary.between(start, end) } else { boundary })
    }

    fn region(self, table: &Table) -> Result<Region> {
        if let Some(region) = table.optional("polygon", |value| self.terrain.region(value))? {
            table.refuse(&["x", "y", "radius"], "beside a polygon")?;
            return Ok(region);
        }
        let radius = table.optional("radius", |value| value.number(Expect::NonNegative))?;
        let disc = [table.require("x")?.finite()?, table.require("y")?.finite()?, radius.unwrap_or(0.0)];
        let [x, y, radius] = disc.map(|length| self.terrain.in_metres(length));
        Ok(Region::circle(x, y, radius))
    }

    fn source(self, table: &Table) -> Result<Source> {
        let (place, discharge) = (self.region(table)?, table.require("discharge")?);
        Ok(match table.optional("outlet", |value| self.region(&value.table(&["x", "y", "radius", "polygon"])?))? {
            Some(outlet) => {
                Source::pump(place, outlet, self.series(&discharge, Quantity::Discharge, Expect::NonNegative)?)
            }
            None => Source::new(place, self.series(&discharge, Quantity::Discharge, Expect::Finite)?),
        })
    }
}

fn viscosity(value: &Value) -> Result<EddyViscosity> {
    let table = value.table(&["constant", "smagorinsky"])?;
    let number = |key, expect| table.optional(key, |value| value.number(expect));
    match (number("constant", Expect::NonNegative)?, number("smagorinsky", Expect::Fraction)?) {
        (None, None) => Err(value.conflict("give `constant`, `smagorinsky` or both")),
        (constant, more) => Ok(EddyViscosity::constant(constant.unwrap_or(0.0)).with_smagorinsky(more.unwrap_or(0.0))),
    }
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
