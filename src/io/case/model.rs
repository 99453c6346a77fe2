//! The ground, the initial water and the numerics of a case, and the stepper that they make.

use std::sync::Arc;

use super::Precision;
use super::buildings::Buildings;
use super::document::{Origin, Table, Value};
use super::doubts::{self, Spread};
use super::map::{Holds, MapInput};
use super::parts::agreed;
use super::survey::Survey;
use super::terrain::{Heights, Terrain};
use super::walls::Walls;
use crate::error::Expect;
use crate::io::error::{ErrorKind, Result, with_file};
use crate::io::{Date, Warning};
use crate::link::Link;
use crate::real::max;
use crate::{Axis, Field, MacGrid, Real, Scheme, State, Stepper, TimeStep, VectorField};

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) terrain: Terrain,
    pub(super) periodic: Vec<Axis>,
    walls: Vec<Walls>,
    pub(super) buildings: Vec<Buildings>,
    water: Option<Water>,
    velocity: Option<[f64; 2]>,
    pub(super) numerics: Numerics,
    pub(super) time_step: TimeStep,
    pub(super) time_step_origin: Option<Origin>,
    pub(super) start: Option<Date>,
    pub(super) end: f64,
}

#[derive(Clone, Debug)]
enum Water {
    Level(MapInput),
    Depth(MapInput),
}

/// What is absent is left to the scheme.
#[derive(Clone, Debug, Default)]
pub(super) struct Numerics {
    scheme: Option<&'static str>,
    pub(super) precision: Precision,
    courant: Option<f64>,
    dry_depth: Option<f64>,
    gravity: Option<f64>,
}

impl Model {
    pub(super) fn read(root: &Table) -> Result<Self> {
        let ground = root.require("terrain")?.table(Terrain::KEYS)?;
        let time = root.require("time")?.table(&["start", "end", "step", "max_step"])?;
        let initial = root.optional("initial", |value| value.table(&["level", "depth", "velocity"]))?;
        let numerics = root.optional("numerics", Numerics::read)?.unwrap_or_default();
        let start = time.optional("start", Value::date)?;
        let end = end_time(&time.require("end")?, start.as_ref())?;
        let time_step = match time.one_of(&["step", "max_step"])? {
            None => TimeStep::Automatic,
            Some((0, step)) => TimeStep::Fixed(step.positive()?),
            Some((_, step)) => TimeStep::AtMost(step.positive()?),
        };
        let time_step_origin = time.get("step").or(time.get("max_step")).map(|step| step.origin);
        let periodic = ground.optional("periodic", |value| value.choices(&[("x", Axis::X), ("y", Axis::Y)]))?;
        let terrain = Terrain::read(&ground)?;
        let walls = root.each("wall", |_, value| Walls::read(value, &terrain))?;
        let buildings = root.each("building", |_, value| Buildings::read(value, &terrain))?;

        let (mut water, mut velocity) = (None, None);
        if let Some(initial) = initial {
            water = match initial.one_of(&["level", "depth"])? {
                None => initial.refuse(&["velocity"], "without a level or a depth").map(|()| None)?,
                Some((0, level)) => {
                    Some(Water::Level(MapInput::read(&level, &terrain, Holds::Levels, Expect::Finite)?))
                }
                Some((_, depth)) => {
                    Some(Water::Depth(MapInput::read(&depth, &terrain, Holds::Depths, Expect::NonNegative)?))
                }
            };
            velocity = initial.optional("velocity", Value::pair)?;
        }
        let periodic = periodic.unwrap_or_default();
        Ok(Self {
            terrain,
            periodic,
            walls,
            buildings,
            water,
            velocity,
            numerics,
            time_step,
            time_step_origin,
            start,
            end,
        })
    }

    /// A stepper for this part's rows, without forcing.
    pub(super) fn stepper<T: Real>(
        &self,
        link: Arc<dyn Link>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Stepper<T>, Survey)> {
        let Terrain { origin, path, .. } = &self.terrain;
        let (heights, survey) = self.terrain.heights(&*link, &self.periodic, warnings)?;
        let bed = agreed(&*link, self.bed(heights, warnings))?;
        let depth = self.depth(&bed, &*link, warnings)?;
        let state = agreed(&*link, self.state(bed, depth))?;
        let mut stepper = Stepper::linked(state, self.numerics.scheme()?, link)?;
        if crate::link::integrate(stepper.link(), stepper.grid(), |_| 1.0) == 0.0 {
            return origin.check(with_file(path, || Err(ErrorKind::missing("cell with data").into())));
        }
        stepper.set_time_step(self.time_step)?;
        Ok((stepper, survey))
    }

    fn bed<T: Real>(&self, mut heights: Heights, warnings: &mut Vec<Warning>) -> Result<Field<T>> {
        Buildings::put_up(&self.buildings, &self.terrain, &mut heights);
        let mut grid = self.periodic.iter().copied().fold(self.terrain.grid(&heights)?, MacGrid::periodic);
        for walls in &self.walls {
            grid = walls.put_up(grid, warnings)?;
        }
        self.terrain.bed(&grid, heights)
    }

    /// Where a map of the water has no data, the ground is dry.
    fn depth<T: Real>(&self, bed: &Field<T>, link: &dyn Link, warnings: &mut Vec<Warning>) -> Result<Field<T>> {
        let zeros = || Ok(Field::zeros(bed.grid())?);
        let (input, is_level) = match &self.water {
            None => return agreed(link, zeros()),
            Some(Water::Depth(depth)) => (depth, false),
            Some(Water::Level(level)) => (level, true),
        };
        let read = |dry: &Field<T>| input.field(bed.grid(), Some(dry));
        let mut water = agreed(link, if is_level { read(bed) } else { zeros().and_then(|dry| read(&dry)) })?;
        let given = Spread::of(&water, link);
        if is_level {
            water.update(|cell, level| max(level - bed.at(cell), T::zero()));
        }
        warnings
            .extend(doubts::initial_water(Spread::of(&water, link), given).map(|doubt| input.origin.warning(doubt)));
        Ok(water)
    }

    fn state<T: Real>(&self, bed: Field<T>, depth: Field<T>) -> Result<State<T>> {
        let grid = bed.grid().clone();
        let state = State::new(bed, depth)?;
        let Some(velocity) = self.velocity else { return Ok(state) };
        Ok(state.with_velocity(VectorField::from_fn(&grid, |axis, _, _| T::of(velocity[axis as usize]))?)?)
    }
}

fn end_time(value: &Value, start: Option<&Date>) -> Result<f64> {
    let end = value.time(start)?;
    match start {
        None => value.number(Expect::NonNegative),
        Some(start) if end < 0.0 => Err(value.must_be(&format!("no earlier than the start, {start}"))),
        Some(start) => value.origin.check(start.after(end)).map(|_| end),
    }
}

impl Numerics {
    fn read(value: &Value) -> Result<Self> {
        let table = value.table(&["scheme", "precision", "courant", "dry_depth", "gravity"])?;
        let schemes = ["first-order", "second-order", "paper"].map(|name| (name, name));
        let precisions = [("f64", Precision::F64), ("f32", Precision::F32)];
        let courant = |value: &Value| match value.positive()? {
            courant if courant <= 1.0 => Ok(courant),
            _ => Err(value.must_be("at most 1")),
        };
        Ok(Self {
            scheme: table.optional("scheme", |value| value.choice(&schemes))?,
            precision: table.optional("precision", |value| value.choice(&precisions))?.unwrap_or_default(),
            courant: table.optional("courant", courant)?,
            dry_depth: table.optional("dry_depth", Value::positive)?,
            gravity: table.optional("gravity", Value::positive)?,
        })
    }

    fn scheme<T: Real>(&self) -> Result<Scheme<T>> {
        let scheme: Scheme<T> = self.scheme.map(str::parse).transpose()?.unwrap_or_default();
        let scheme = self.courant.into_iter().fold(scheme, Scheme::with_courant);
        let scheme = self.dry_depth.into_iter().fold(scheme, Scheme::with_dry_depth);
        Ok(self.gravity.into_iter().fold(scheme, Scheme::with_gravity))
    }
}
