//! Keeps the record of what a step moves, and lets the tracers follow it.

use std::sync::{PoisonError, RwLock};

use super::parts::{Progress, Scratch, Simulation};
use crate::{
    error::Result,
    grid::Side,
    process::{
        hooks::{Interval, Probe},
        tracers::Moved,
        transfers::Transfers,
    },
    real::Real,
};

impl<T: Real> Simulation<T> {
    pub(crate) fn record_transfers(&mut self, is_wanted: bool) -> Result<()> {
        let before = std::mem::replace(&mut self.scratch.wants_transfers, is_wanted);
        self.fit_transfers().inspect_err(|_| self.scratch.wants_transfers = before)
    }

    pub(crate) fn transfers(&self) -> Option<&Transfers<T>> {
        self.scratch.transfers.as_ref().filter(|transfers| transfers.length.is_some())
    }

    /// Makes the room that the record and the tracers need for today's accounts, or frees it.
    pub(crate) fn fit_transfers(&mut self) -> Result<()> {
        let Self { model, processes, progress: Progress { state, ledger, .. }, scratch } = self;
        if !scratch.wants_transfers && processes.tracers.is_none() {
            scratch.transfers = None;
            return Ok(());
        }
        processes.tracers.iter_mut().for_each(|tracers| tracers.fit(ledger));
        let on = model.on(&state.bed);
        match &mut scratch.transfers {
            Some(transfers) => transfers.fit(on, ledger),
            none => none.insert(Transfers::new(on)?).fit(on, ledger),
        }
    }

    /// Does some `work` with a probe that fills the record, if one is kept, and then calls the given one.
    pub(super) fn recording<R>(
        &mut self,
        probe: Option<&Probe<'_, T>>,
        work: impl FnOnce(&mut Self, Option<&Probe<'_, T>>) -> R,
    ) -> R {
        let Some(transfers) = self.scratch.transfers.take() else { return work(self, probe) };
        // A `Mutex` would allocate on some systems.
        let transfers = RwLock::new(transfers);
        let both = |stage, what, index, row: &[T]| {
            if Transfers::<T>::wants(what) {
                transfers.write().unwrap_or_else(PoisonError::into_inner).see(stage, what, index, row);
            }
            probe.inspect(|probe| probe(stage, what, index, row));
        };
        let result = work(self, Some(&both));
        self.scratch.transfers = Some(transfers.into_inner().unwrap_or_else(PoisonError::into_inner));
        result
    }

    /// Ends the record of a step that has been accepted, and carries the tracers through it.
    pub(super) fn carry(&mut self, interval: Interval) {
        let Self { model, processes, progress: Progress { state, ledger, steps, .. }, scratch } = self;
        let Scratch { transfers: Some(transfers), candidate, predicted, sweeper, .. } = scratch else { return };
        let supplied = |account, depth: &mut _| processes.each().any(|process| process.supplied(account, depth));
        transfers.end(interval.length, state.depth(), supplied, &ledger.order);

        let Some(tracers) = &mut processes.tracers else { return };
        let ports = |account: usize, show: &mut dyn FnMut(Side, [isize; 2])| {
            processes.boundaries.iter().for_each(|boundaries| boundaries.each_port(account, state.grid(), show));
        };
        let depths = [&candidate.depth, &predicted.as_ref().unwrap_or(candidate).depth, state.depth()];
        tracers.follow(
            &model.attempt(&state.bed, sweeper, (interval, *steps), None),
            &Moved { transfers, depths, ports: &ports },
        );
    }

    /// The amount of each tracer.
    pub(super) fn tracer_amounts(&self) -> Vec<f64> {
        let all = self.processes.tracers.iter().flat_map(|tracers| &tracers.all);
        all.map(|tracer| tracer.amount(self.state().depth(), self.link())).collect()
    }

    /// Books the change from the amounts `before` an edit of the depth, which leaves concentrations as they are.
    pub(super) fn book_tracer_edits(&mut self, before: Vec<f64>) {
        let (after, Progress { ledger, steps, .. }) = (self.tracer_amounts(), &self.progress);
        let Some(tracers) = &mut self.processes.tracers else { return };
        tracers.fit(ledger);
        for (tracer, (before, after)) in tracers.all.iter_mut().zip(before.into_iter().zip(after)) {
            if *steps == 0 {
                tracer.ledger.initial = after;
            } else {
                tracer.ledger.book_edit(after - before);
            }
        }
    }
}
