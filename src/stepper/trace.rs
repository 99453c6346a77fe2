//! Takes a step and keeps what the sweep read and computed on the way, for the balances.

use std::sync::{Mutex, PoisonError};

use super::{
    Stepper,
    attempt::{Interval, StageProbe},
};
use crate::{
    error::{Error, Result},
    field::{Field, VectorField},
    grid::{Axis, Side},
    real::Real,
    scheme::Constants,
    state::Water,
    sweep::{Probed, halo},
};

/// One step. Accounts are indices into the ledger.
pub(crate) struct Trace<T: Real> {
    pub(crate) constants: Constants<T>,
    pub(crate) stages: Vec<StageTrace<T>>,
    /// The depth that rain and each source were to add before the momentum equation, by account.
    pub(crate) supplies: Vec<(usize, Field<T>)>,
    /// The depth just before each later change, by account and in order.
    pub(crate) before: Vec<(usize, Field<T>)>,
    /// Each face that has a boundary: its side, its index along that, and the account.
    pub(crate) ports: Vec<(Side, usize, usize)>,
    pub(crate) has_friction: bool,
}

pub(crate) struct StageTrace<T: Real> {
    /// What the stage read, with the halo that it read.
    pub(crate) input: Water<T>,
    /// The mass flux per unit length, with its periodic halo.
    pub(crate) flux: VectorField<T>,
    /// The input's velocity after each explicit force in turn.
    pub(crate) kicked: Vec<(Kick, VectorField<T>)>,
    /// The new velocity before friction.
    pub(crate) unbraked: VectorField<T>,
    /// The same after friction, before steps control it.
    pub(crate) braked: VectorField<T>,
}

/// An explicit force.
#[derive(Clone, Copy)]
pub(crate) enum Kick {
    Coriolis,
    Wind,
    /// A user's term, by account.
    Term(usize),
}

/// Shows the probe, if there is one, the depth that `account` is about to change.
pub(super) fn show_before<T: Real>(probe: Option<&StageProbe<'_, T>>, account: usize, depth: &Field<T>) {
    if let Some(probe) = probe {
        depth.row_range().zip(depth.rows()).for_each(|(j, row)| probe(0, Probed::Before(account), [0, j], row));
    }
}

/// What a probe was shown for each stage, in the order of first showing. What was skipped is zero.
struct Shown<T> {
    /// Room for faces as for cells.
    shape: [usize; 2],
    planes: Vec<((usize, Probed), Vec<T>)>,
}

impl<T: Real> Shown<T> {
    fn keep(&mut self, key: (usize, Probed), [i, j]: [usize; 2], row: &[T]) {
        let slot = self.planes.iter().position(|plane| plane.0 == key).unwrap_or_else(|| {
            self.planes.push((key, vec![T::zero(); self.shape[0] * self.shape[1]]));
            self.planes.len() - 1
        });
        self.planes[slot].1[j * self.shape[0] + i..][..row.len()].copy_from_slice(row);
    }

    fn reader(&self, key: (usize, Probed)) -> impl Fn(usize, usize) -> T {
        let plane = self.planes.iter().find(|plane| plane.0 == key);
        move |i, j| plane.map_or_else(T::zero, |plane| plane.1[j * self.shape[0] + i])
    }
}

impl<T: Real> Stepper<T> {
    /// Traces the one step that `take` takes with the probe, and whose length it gives.
    pub(crate) fn trace(
        &mut self,
        take: impl FnOnce(&mut Self, Option<&StageProbe<'_, T>>) -> Result<f64>,
    ) -> Result<Trace<T>> {
        if self.link.is_split() {
            return Err(Error::Conflict { reason: "the balances need the whole grid in one process" });
        }
        let (grid, from) = (self.grid().clone(), self.time);
        let shown = Mutex::new(Shown { shape: grid.shape().map(|cells| cells + 1), planes: Vec::new() });
        let probe = |stage, what, index, row: &[T]| {
            shown.lock().unwrap_or_else(PoisonError::into_inner).keep((stage, what), index, row);
        };
        let length = take(self, Some(&probe))?;
        let shown = shown.into_inner().unwrap_or_else(PoisonError::into_inner);

        // Accepting the step has left the old state in the candidate's place.
        let inputs = [&self.candidate].into_iter().chain(&self.predicted);
        let before = shown.planes.iter().filter_map(|&(key, _)| match key.1 {
            Probed::Before(account) => Some(Field::from_fn(&grid, shown.reader(key)).map(|depth| (account, depth))),
            _ => None,
        });
        let ports = self
            .forcing
            .boundaries
            .stretches
            .iter()
            .flat_map(|stretch| stretch.ports.iter().map(|port| (stretch.side, port.index, stretch.account)));
        Ok(Trace {
            constants: self.constants(length),
            stages: inputs.enumerate().map(|(stage, input)| self.stage(&shown, stage, input)).collect::<Result<_>>()?,
            supplies: self.supplies(Interval { from, to: self.time, length })?,
            before: before.collect::<Result<_>>()?,
            ports: ports.collect(),
            has_friction: self.forcing.drag.is_some(),
        })
    }

    fn stage(&self, shown: &Shown<T>, stage: usize, input: &Water<T>) -> Result<StageTrace<T>> {
        let faces = |what: &dyn Fn(Axis) -> Probed| {
            let readers = Axis::BOTH.map(|axis| shown.reader((stage, what(axis))));
            VectorField::from_fn(self.grid(), |axis, i, j| readers[axis as usize](i, j))
        };
        let mut flux = faces(&Probed::MassFlux)?;
        flux.planes_mut().into_iter().for_each(|plane| halo::wrap(self.grid(), plane));
        let terms = self.forcing.term_accounts.iter().map(|term| Kick::Term(term.0));
        let kicked = ([Kick::Coriolis, Kick::Wind].into_iter().chain(terms).enumerate())
            .filter(|&(force, _)| shown.planes.iter().any(|plane| plane.0 == (stage, Probed::Kicked(Axis::X, force))))
            .map(|(force, kick)| Ok((kick, faces(&|axis| Probed::Kicked(axis, force))?)))
            .collect::<Result<_>>()?;
        Ok(StageTrace {
            input: input.clone(),
            flux,
            kicked,
            unbraked: faces(&Probed::Unbraked)?,
            braked: faces(&Probed::Braked)?,
        })
    }

    fn supplies(&self, interval: Interval) -> Result<Vec<(usize, Field<T>)>> {
        let (grid, sources, mut supplies) = (self.grid(), &self.forcing.sources, Vec::new());
        if let Some(rain) = &self.forcing.rain {
            let fallen = T::of(self.rainfall(interval));
            let depth = Field::from_fn(grid, |i, j| fallen * rain.pattern.at([i as isize, j as isize]))?;
            supplies.push((rain.account, depth));
        }
        for (source, (placed, &gain)) in sources.placed.iter().zip(&sources.gains).enumerate() {
            let runs: Vec<_> = sources.runs.iter().filter(|run| run.source == source).collect();
            let covers = |i, j: isize| {
                let mut row = runs[runs.partition_point(|run| run.j < j)..].iter().take_while(|run| run.j == j);
                row.any(|run| run.columns.contains(&i))
            };
            let depth = Field::from_fn(grid, |i, j| if covers(i as isize, j as isize) { gain } else { T::zero() })?;
            supplies.push((placed.account, depth));
        }
        Ok(supplies)
    }
}
