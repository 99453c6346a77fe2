//! Takes a step and keeps what the sweep read and computed on the way, for the balances.

use std::sync::{Mutex, PoisonError};

use super::parts::Simulation;
use crate::{
    error::{Error, Result},
    field::{Field, VectorField},
    grid::Axis,
    process::{
        boundaries::BoundaryFace,
        hooks::{Force, Interval, Probe, Probed},
    },
    real::Real,
    rows::halo,
    scheme::Constants,
    state::Water,
};

/// One step. Accounts are indices into the ledger.
pub(crate) struct Trace<T: Real> {
    pub(crate) constants: Constants<T>,
    pub(crate) stages: Vec<StageTrace<T>>,
    /// The depth that rain and each source were to add before the momentum equation, by account.
    pub(crate) supplies: Vec<(usize, Field<T>)>,
    /// The depth just before each later change, by account and in order.
    pub(crate) before: Vec<(usize, Field<T>)>,
    /// Each face that has a boundary, and the account.
    pub(crate) ports: Vec<(BoundaryFace, usize)>,
    /// The faces that structures hold, by account.
    pub(crate) held: Vec<(usize, Axis, [isize; 2])>,
    pub(crate) has_friction: bool,
}

pub(crate) struct StageTrace<T: Real> {
    /// What the stage read, with the halo that it read.
    pub(crate) input: Water<T>,
    /// The mass flux per unit length, with its periodic halo.
    pub(crate) flux: VectorField<T>,
    /// The input's velocity after each explicit force in turn.
    pub(crate) kicked: Vec<(Force, VectorField<T>)>,
    /// The new velocity before friction.
    pub(crate) unbraked: VectorField<T>,
    /// The same after friction, before steps control it.
    pub(crate) braked: VectorField<T>,
    /// What the eddy viscosity, if there is one, dissipates in the input.
    pub(crate) dissipation: Option<VectorField>,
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

impl<T: Real> Simulation<T> {
    /// Traces the one step that `take` takes with the probe, and whose length it gives.
    pub(crate) fn trace(
        &mut self,
        take: impl FnOnce(&mut Self, Option<&Probe<'_, T>>) -> Result<f64>,
    ) -> Result<Trace<T>> {
        if self.link().is_split() {
            return Err(Error::Conflict { reason: "the balances need the whole grid in one process" });
        }
        let grid = self.grid().clone();
        let shown = Mutex::new(Shown { shape: grid.shape().map(|cells| cells + 1), planes: Vec::new() });
        let probe = |stage, what, index, row: &[T]| {
            shown.lock().unwrap_or_else(PoisonError::into_inner).keep((stage, what), index, row);
        };
        let length = take(self, Some(&probe))?;
        let shown = shown.into_inner().unwrap_or_else(PoisonError::into_inner);

        // Accepting the step has left the old state in the candidate's place.
        let inputs = [&self.scratch.candidate].into_iter().chain(&self.scratch.predicted);
        let before = shown.planes.iter().filter_map(|&(key, _)| match key.1 {
            Probed::Before(account) => Some(Field::from_fn(&grid, shown.reader(key)).map(|depth| (account, depth))),
            _ => None,
        });
        let ports = (self.processes.boundaries.iter().flat_map(|boundaries| &boundaries.stretches))
            .flat_map(|stretch| stretch.ports.iter().map(|port| (port.face, stretch.account)));
        Ok(Trace {
            constants: self.model.scheme.constants(length),
            stages: inputs.enumerate().map(|(stage, input)| self.stage(&shown, stage, input)).collect::<Result<_>>()?,
            supplies: self.supplies()?,
            before: before.collect::<Result<_>>()?,
            ports: ports.collect(),
            held: self.processes.each().flat_map(|process| process.held_faces()).collect(),
            has_friction: self.processes.friction.is_some(),
        })
    }

    fn supplies(&self) -> Result<Vec<(usize, Field<T>)>> {
        let (mut supplies, mut depth) = (Vec::new(), Field::zeros(self.grid())?);
        for process in self.processes.each() {
            for &account in &self.progress.ledger.order {
                if process.supplied(account, &mut depth) {
                    supplies.push((account, std::mem::replace(&mut depth, Field::zeros(self.grid())?)));
                }
            }
        }
        Ok(supplies)
    }

    fn stage(&self, shown: &Shown<T>, stage: usize, input: &Water<T>) -> Result<StageTrace<T>> {
        let faces = |what: &dyn Fn(Axis) -> Probed| {
            let readers = Axis::BOTH.map(|axis| shown.reader((stage, what(axis))));
            VectorField::from_fn(self.grid(), |axis, i, j| readers[axis as usize](i, j))
        };
        let mut flux = faces(&Probed::MassFlux)?;
        flux.planes_mut().into_iter().for_each(|plane| halo::wrap(self.grid(), plane));
        let forces = shown.planes.iter().filter_map(|plane| match plane.0 {
            (shown_in, Probed::Kicked(Axis::X, force)) if shown_in == stage => Some(force),
            _ => None,
        });
        let kicked =
            forces.map(|force| Ok((force, faces(&|axis| Probed::Kicked(axis, force))?))).collect::<Result<_>>()?;
        let now = (Interval { from: 0.0, to: 0.0, length: 0.0 }, 0);
        let attempt = self.model.attempt(self.state().bed(), &self.scratch.sweeper, now, None);
        Ok(StageTrace {
            input: input.clone(),
            flux,
            kicked,
            unbraked: faces(&Probed::Unbraked)?,
            braked: faces(&Probed::Braked)?,
            dissipation: self
                .processes
                .eddies
                .as_ref()
                .map(|eddies| eddies.dissipation(&attempt, input))
                .transpose()?,
        })
    }
}
