//! The tracers of a case, and their concentrations in what enters.

use super::document::{Origin, Table, Value};
use super::map::{Holds, MapInput};
use super::series::SeriesReader;
use super::terrain::Terrain;
use crate::error::Expect;
use crate::forcing::{Series, Tracer};
use crate::io::Date;
use crate::io::error::Result;
use crate::io::units::Quantity;
use crate::{Real, Stepper};

#[derive(Clone, Debug)]
pub(super) struct TracerInput {
    origin: Origin,
    pub(super) name: String,
    initial: Option<MapInput>,
    diffusivity: f64,
    decay: f64,
    /// By the name of the account.
    inflows: Vec<(Origin, String, Series)>,
}

/// Reads them all, once the tables of the boundaries, the sources and the rain have been checked.
pub(super) fn read(root: &Table, terrain: &Terrain, start: Option<&Date>, end: f64) -> Result<Vec<TracerInput>> {
    let mut names = Vec::new();
    let mut tracers = root.each("tracer", |_, value| {
        let table = value.table(&["name", "initial", "diffusivity", "decay"])?;
        let number = |key| table.optional(key, |value| value.number(Expect::NonNegative)).map(|own| own.unwrap_or(0.0));
        Ok(TracerInput {
            origin: value.origin.clone(),
            name: name(&table.require("name")?, &mut names)?,
            initial: table.optional("initial", |map| MapInput::read(map, terrain, Holds::Plain, Expect::Finite))?,
            diffusivity: number("diffusivity")?,
            decay: number("decay")?,
            inflows: Vec::new(),
        })
    })?;
    let mut take = |default: String, value: &Value| -> Result<()> {
        let entries = value.entries("a table")?;
        let get = |key| entries.iter().find(|entry| entry.0 == key).map(|entry| &entry.1);
        let Some(given) = get("concentration") else { return Ok(()) };
        if get("outlet").is_some() {
            return Err(given.conflict("a pump delivers what it takes, so it has no concentration of its own"));
        }
        let account = get("name").map(Value::name).transpose()?.unwrap_or(default);
        for (name, value) in given.entries("a table, such as { salt = 35.0 }")? {
            let tracer = tracers.iter_mut().find(|tracer| tracer.name == name);
            let tracer = tracer.ok_or_else(|| value.conflict("no [[tracer]] has this name"))?;
            let reader = SeriesReader { terrain, start, end, quantity: Quantity::Fraction, expect: Expect::Finite };
            tracer.inflows.push((value.origin.clone(), account.clone(), reader.read(&value)?));
        }
        Ok(())
    };
    for key in ["boundary", "source"] {
        root.each(key, |index, value| take(format!("{key} {}", index + 1), value))?;
    }
    root.optional("rain", |value| take("rain".to_owned(), value))?;
    Ok(tracers)
}

/// It becomes part of a file's name, in which some systems ignore case.
fn name(value: &Value, taken: &mut Vec<String>) -> Result<String> {
    let name = value.name()?;
    if name.len() > 64 || !name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter)) {
        return Err(value.must_be("at most 64 ASCII letters, digits, `_` and `-`"));
    }
    if taken.contains(&name.to_lowercase()) {
        return Err(value.conflict(format!("the name \"{name}\" is used twice")));
    }
    taken.push(name.to_lowercase());
    Ok(name)
}

impl TracerInput {
    pub(super) fn apply<T: Real>(&self, stepper: &mut Stepper<T>) -> Result<()> {
        let initial = self.initial.as_ref().map(|map| map.map(stepper.grid(), 1.0, stepper.link())).transpose()?;
        let tracer = Tracer::new(initial.map_or_else(|| T::zero().into(), |(map, _)| map));
        self.origin
            .check(stepper.set_tracer(&self.name, tracer.with_diffusivity(self.diffusivity).with_decay(self.decay)))?;
        let mut inflows = self.inflows.iter();
        inflows.try_for_each(|(origin, account, series)| {
            origin.check(stepper.set_concentration(&self.name, account, series.clone()))
        })
    }
}
