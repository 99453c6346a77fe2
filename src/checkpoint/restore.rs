//! Reads a checkpoint beside a stepper, and hands it over only once all of it is known to be good.

use std::{fmt::Display, io::Read};

use super::{
    ACCOUNT_KINDS, AXES, BED, BOUNDARIES, BUDGET, CLOCK, CONCENTRATION, DEPTH, EARLIER, END, ENVELOPES, MASK, PEAKS,
    SCHEME, SOIL, TRACER, VELOCITY,
    record::{Reader, Tag, width},
};
use crate::{
    error::{CheckpointFault, Error, Place, Result},
    field::{Field, Location, Plane, VectorField},
    grid::{Axis, FLUID, MacGrid, Side, WALL},
    process::{boundaries::characteristics::Crossing, ledger::Ledger},
    real::{Real, Total},
    rows::halo,
    state::{State, Water},
    step::{Peaks, Simulation, Tracker},
};

/// The water outside, and the last flux, at each port of a boundary.
type Ports<T> = Vec<(Crossing<T>, T)>;

/// A concentration, its accounts, and the amount that has decayed.
type SavedTracer<T> = (Field<T>, Ledger, Total<f64>);

/// The held rows of a checkpoint that fits a stepper.
pub(super) struct Saved<T: Real> {
    steps: u64,
    time: f64,
    rate: f64,
    state: State<T>,
    ledger: Ledger,
    /// In the order of the stepper's boundaries.
    ports: Vec<Ports<T>>,
    soil: Option<Field<T>>,
    tracker: Option<Tracker<T>>,
    /// In the order of the stepper's.
    tracers: Vec<SavedTracer<T>>,
}

impl<T: Real> Saved<T> {
    pub(super) fn apply(self, run: &mut Simulation<T>) {
        (run.progress.state, run.progress.ledger, run.progress.tracker) = (self.state, self.ledger, self.tracker);
        let stretches = run.processes.boundaries.iter_mut().flat_map(|boundaries| &mut boundaries.stretches);
        for (stretch, saved) in stretches.zip(self.ports) {
            for (port, (outside, flux)) in stretch.ports.iter_mut().zip(saved) {
                (port.outside, port.passed) = (outside, flux);
            }
        }
        if let Some((soil, taken)) = run.processes.soil.as_mut().zip(self.soil) {
            soil.taken = taken;
        }
        for (tracer, saved) in run.processes.tracers.iter_mut().flat_map(|tracers| &mut tracers.all).zip(self.tracers) {
            (tracer.concentration, tracer.ledger, tracer.decayed) = saved;
            halo::refresh(&run.model.terrain.grid, [&mut tracer.concentration.plane], &*run.model.link);
        }
        run.adopt_state();
        // The saved rate also knows the boundaries and pumps of the last step.
        (run.progress.steps, run.progress.time, run.progress.rate) = (self.steps, self.time, self.rate);
    }
}

/// Fields are read into the `spare` planes of the stepper's grid, and then into new ones.
pub(super) fn read<T: Real>(run: &Simulation<T>, source: &mut dyn Read, mut spare: Vec<Plane<T>>) -> Result<Saved<T>> {
    let (input, grid, spare) = (&mut Reader::start(source)?, run.grid(), &mut spare);
    input.open(SCHEME)?;
    same(other_setup, "the number of bits in a value", input.count()?, 8 * width::<T>())?;
    same(other_setup, "the scheme", &*input.text()?, run.model.scheme.name())?;
    same(other_setup, "gravity", input.real(f64::is_finite)?, run.model.scheme.gravity())?;
    check_grid(input, grid)?;

    input.open(CLOCK)?;
    let (steps, time, rate) = (input.integer()?, input.real(f64::is_finite)?, input.real(|rate| rate >= 0.0)?);
    if steps > u64::MAX / 2 {
        return Err(input.damaged("the number of steps is out of range"));
    }
    let (bed, depth) = (field(input, BED, grid, spare, f64::is_finite)?, field(input, DEPTH, grid, spare, is_depth)?);
    let velocity = VectorField {
        x: field(input, VELOCITY[0], grid, spare, f64::is_finite)?,
        y: field(input, VELOCITY[1], grid, spare, f64::is_finite)?,
    };
    let (ledger, ports) = (budget(input, &run.progress.ledger)?, boundaries(input, run)?);

    let has_soil = input.is_next(SOIL)?;
    same(other_setup, "infiltration", presence(has_soil), presence(run.processes.soil.is_some()))?;
    let soil = has_soil.then(|| field(input, SOIL, grid, spare, f64::is_finite)).transpose()?;
    let tracker = envelopes(input, run, spare)?;
    let tracers = tracers(input, run, &ledger, spare)?;
    input.open(END)?;
    let state = State { bed, water: Water { depth, velocity } };
    Ok(Saved { steps, time, rate, state, ledger, ports, soil, tracker, tracers })
}

fn is_depth(value: f64) -> bool {
    value >= 0.0 && value.is_finite()
}

fn is_number(value: f64) -> bool {
    !value.is_nan()
}

fn presence(is_set: bool) -> &'static str {
    if is_set { "set" } else { "not set" }
}

fn other_grid([what, saved, current]: [String; 3]) -> Error {
    CheckpointFault::OtherGrid { what, saved, current }.error()
}

fn other_setup([what, saved, current]: [String; 3]) -> Error {
    CheckpointFault::OtherSetup { what, saved, current }.error()
}

fn same<V: PartialEq + Display>(fault: fn([String; 3]) -> Error, what: impl Display, saved: V, here: V) -> Result<()> {
    if saved == here { Ok(()) } else { Err(fault([what.to_string(), saved.to_string(), here.to_string()])) }
}

fn check_grid(input: &mut Reader<'_>, grid: &MacGrid) -> Result<()> {
    for ((tag, axis), name) in AXES.into_iter().zip(Axis::BOTH).zip(["x", "y"]) {
        input.open(tag)?;
        same(other_grid, format_args!("the number of cells in {name}"), input.count()?, grid.spacing(axis).cells())?;
        let periodic = [input.integer()? != 0, grid.is_periodic(axis)].map(presence);
        same(other_grid, format_args!("periodicity in {name}"), periodic[0], periodic[1])?;
        for (index, &edge) in grid.edges(axis).iter().enumerate() {
            same(other_grid, format_args!("{name} edge {index}"), input.real(f64::is_finite)?, edge)?;
        }
    }
    let describe = |flags: u8| {
        let walls = [(WALL[0], " with a wall to the west"), (WALL[1], " with a wall to the south")];
        let walls = walls.into_iter().filter(|(flag, _)| flags & flag != 0).map(|(_, words)| words);
        [if flags & FLUID == 0 { "solid" } else { "fluid" }].into_iter().chain(walls).collect::<String>()
    };
    let [nx, ny] = grid.shape();
    rows(input, MASK, [nx, ny], grid.local_rows(), |input, [i, j]| {
        let ([saved], here) = (input.array()?, grid.flags([i as isize, j as isize]));
        if saved == here {
            return Ok(());
        }
        Err(other_grid([Place::Cell { i, j }.to_string(), describe(saved), describe(here)]))
    })
}

/// Reads the records of all rows of the whole grid, and hands on each value of the `held` ones.
fn rows(
    input: &mut Reader<'_>,
    tag: Tag,
    [columns, count]: [usize; 2],
    held: std::ops::Range<usize>,
    mut take: impl FnMut(&mut Reader<'_>, [usize; 2]) -> Result<()>,
) -> Result<()> {
    for j in 0..count {
        input.open(tag)?;
        if held.contains(&j) {
            (0..columns).try_for_each(|i| take(input, [i, j]))?;
        } else {
            input.skip();
        }
    }
    Ok(())
}

fn field<T: Real, L: Location>(
    input: &mut Reader<'_>,
    tag: Tag,
    grid: &MacGrid,
    spare: &mut Vec<Plane<T>>,
    allowed: fn(f64) -> bool,
) -> Result<Field<T, L>> {
    let mut field = spare.pop().map_or_else(|| Field::zeros(grid), |plane| Ok(Field::zeros_in(grid, plane)))?;
    rows(input, tag, [field.shape()[0], field.whole_rows()], field.row_range(), |input, [i, j]| {
        let value = input.real(allowed)?;
        if field.holds([i, j]) {
            field.plane.set([i as isize, j as isize], value);
        }
        Ok(())
    })?;
    Ok(field)
}

/// The saved accounts in their order, then any that only the stepper has. Indices stay as they are.
fn budget(input: &mut Reader<'_>, current: &Ledger) -> Result<Ledger> {
    input.open(BUDGET)?;
    let mut ledger = Ledger { initial: input.real(is_number)?, ..current.clone() };
    ledger.entries.iter_mut().for_each(|entry| entry.totals = Default::default());
    let mut saved = Vec::new();
    for _ in 0..input.count()? {
        let (name, code) = (input.text()?, input.count()?);
        let unknown = || CheckpointFault::Newer { what: format!("an account of kind {code}") }.error();
        let account = ledger.open(&name, *ACCOUNT_KINDS.get(code).ok_or_else(unknown)?);
        for total in &mut ledger.entries[account].totals {
            *total = Total { sum: input.real(|_| true)?, lost: input.real(|_| true)? };
        }
        saved.push(account);
    }
    ledger.order.sort_by_cached_key(|account| saved.iter().position(|other| other == account).unwrap_or(usize::MAX));
    Ok(ledger)
}

fn boundaries<T: Real>(input: &mut Reader<'_>, run: &Simulation<T>) -> Result<Vec<Ports<T>>> {
    input.open(BOUNDARIES)?;
    let stretches = run.processes.boundaries.as_ref().map_or(&[][..], |boundaries| &boundaries.stretches);
    let name_of = |slot: usize| run.progress.ledger.name(stretches[slot].account);
    let one_sided = |name: &str, saved: bool| {
        other_setup([format!("the boundary {name:?}"), presence(saved).into(), presence(!saved).into()])
    };
    let describe = |[side, a, b]: [usize; 3]| match Side::ALL.get(side) {
        Some(side) => format!("on faces {a}..{b} of the side {side:?}"),
        None => format!("on {a} faces of the edge of the data, with the checksum {b:08x}"),
    };
    let mut ports = vec![Vec::new(); stretches.len()];
    for _ in 0..input.count()? {
        let name = input.text()?;
        let side = input.count()?;
        if side > Side::ALL.len() {
            return Err(input.damaged("there is no such side"));
        }
        let slot = (0..stretches.len()).find(|&slot| name_of(slot) == name).ok_or_else(|| one_sided(&name, true))?;
        let (stretch, saved) = (&stretches[slot], describe([side, input.count()?, input.count()?]));
        let here = describe(stretch.signature());
        same(other_setup, format_args!("the boundary {name:?}"), saved, here)?;
        for _ in &stretch.ports {
            let outside = Crossing { depth: input.real(is_depth)?, velocity: input.real(f64::is_finite)? };
            ports[slot].push((outside, input.real(|_| true)?));
        }
    }
    match ports.iter().position(Vec::is_empty) {
        Some(slot) => Err(one_sided(name_of(slot), false)),
        None => Ok(ports),
    }
}

/// Their accounts take the indices of the `water`'s.
fn tracers<T: Real>(
    input: &mut Reader<'_>,
    run: &Simulation<T>,
    water: &Ledger,
    spare: &mut Vec<Plane<T>>,
) -> Result<Vec<SavedTracer<T>>> {
    let all = run.processes.tracers.as_ref().map_or(&[][..], |tracers| &tracers.all);
    let one_sided = |name: &str, saved| {
        other_setup([format!("the tracer {name:?}"), presence(saved).into(), presence(!saved).into()])
    };
    let mut saved = vec![None; all.len()];
    while input.is_next(TRACER)? {
        input.open(TRACER)?;
        let (name, decayed) = (input.text()?, Total { sum: input.real(|_| true)?, lost: input.real(|_| true)? });
        let slot = all.iter().position(|tracer| tracer.name == name).ok_or_else(|| one_sided(&name, true))?;
        let ledger = budget(input, water)?;
        if ledger.entries.len() > water.entries.len() {
            return Err(input.damaged("a tracer has an account that the water lacks"));
        }
        saved[slot] = Some((field(input, CONCENTRATION, run.grid(), spare, f64::is_finite)?, ledger, decayed));
    }
    saved.into_iter().zip(all).map(|(saved, tracer)| saved.ok_or_else(|| one_sided(&tracer.name, false))).collect()
}

/// Saved envelopes go on even if the stepper was not tracking any, so that none are lost.
fn envelopes<T: Real>(
    input: &mut Reader<'_>,
    run: &Simulation<T>,
    spare: &mut Vec<Plane<T>>,
) -> Result<Option<Tracker<T>>> {
    if !input.is_next(ENVELOPES)? {
        same(other_setup, "the tracking of envelopes", presence(false), presence(run.progress.tracker.is_some()))?;
        return Ok(None);
    }
    input.open(ENVELOPES)?;
    let (depths, grid) = ([input.real(is_depth)?, input.real(is_depth)?], run.grid());
    if let Some(tracker) = &run.progress.tracker {
        same(other_setup, "the envelopes' depth for speed", depths[0], tracker.depths[0])?;
        same(other_setup, "the envelopes' depth for arrival", depths[1], tracker.depths[1])?;
    }
    let mut peak = |input: &mut Reader<'_>, tag| field(input, tag, grid, spare, is_number);
    let peaks = Peaks([peak(input, PEAKS[0])?, peak(input, PEAKS[1])?, peak(input, PEAKS[2])?]);
    let earlier =
        if input.is_next(EARLIER[0])? { Some([peak(input, EARLIER[0])?, peak(input, EARLIER[1])?]) } else { None };
    Ok(Some(Tracker { peaks, depths, earlier }))
}
