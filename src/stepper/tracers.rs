//! Tracers, and what a host needs to carry its own.

use super::front::Stepper;
use crate::{
    error::{Error, Result},
    field::Field,
    process::{
        ledger::AccountKind,
        series::Series,
        tracers::{Carried, Tracer, TracerBudget, Tracers},
        transfers::Transfers,
    },
    real::Real,
    step::Simulation,
};

const NO_TRACER: Error = Error::Conflict { reason: "no tracer has this name" };

impl<T: Real> Stepper<T> {
    /// Starts or stops keeping the [`transfers`](Self::transfers) of each step. They take two fields for each stage,
    /// and one for the rain, the soil and each source, term and culvert.
    ///
    /// # Errors
    /// If those do not fit in memory.
    pub fn record_transfers(&mut self, record: bool) -> Result<()> {
        self.run_mut().record_transfers(record)
    }

    /// The water that the last step moved, if that was [recorded](Self::record_transfers). There is none after a
    /// step that failed, an edit of the state or a restart.
    pub fn transfers(&self) -> Option<&Transfers<T>> {
        self.run().transfers()
    }

    /// Sets a tracer under a name, in place of any of that name, and starts its budget. What enters has none of it
    /// until it is given a [concentration](Self::set_concentration).
    ///
    /// ```
    /// use shallow_water::forcing::{Region, Source, Tracer};
    /// use shallow_water::{Field, MacGrid, Scheme, State, Stepper};
    ///
    /// let grid = MacGrid::uniform([10, 10], 0.0..10.0, 0.0..10.0)?;
    /// let mut stepper = Stepper::new(State::on_flat_bed(Field::constant(&grid, 1.0)?)?, Scheme::<f64>::default())?;
    /// stepper.set_source("outfall", Source::new(Region::point(5.5, 5.5), 0.5))?;
    /// stepper.set_tracer("salt", Tracer::new(0.0).with_diffusivity(0.1))?;
    /// stepper.set_concentration("salt", "outfall", 35.0)?;
    /// stepper.run_until(2.0)?;
    /// assert!((stepper.tracer_budget("salt")?.current - 35.0).abs() < 1e-10);
    /// # Ok::<(), shallow_water::Error>(())
    /// ```
    ///
    /// # Errors
    /// With the name, if a value is out of range or on another grid, or `T` is neither `f32` nor `f64`.
    pub fn set_tracer(&mut self, name: &str, tracer: Tracer<T>) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let on = model.on(&progress.state.bed);
        let new = Carried::new(name, tracer, progress.state.depth(), on).map_err(|error| error.named(name))?;
        if processes.tracers.is_none() {
            processes.tracers = Some(Tracers::new(on)?);
        }
        if let Some(Tracers { all, .. }) = &mut processes.tracers {
            match all.iter_mut().find(|old| old.name == name) {
                Some(old) => *old = new,
                None => all.push(new),
            }
        }
        self.run_mut().fit_transfers()
    }

    /// Sets the concentration of a `tracer` in the water that a boundary, a source, a term or `"rain"` brings.
    ///
    /// # Errors
    /// With the name, if there is no such tracer or `account`, or a value is not finite.
    pub fn set_concentration(&mut self, tracer: &str, account: &str, concentration: impl Into<Series>) -> Result<()> {
        use AccountKind::{Boundary, Rain, Source, SourceTerm};
        let Simulation { processes, progress, .. } = self.run_mut();
        let brings =
            |&index: &usize| matches!(progress.ledger.entries[index].kind, Boundary | Source | SourceTerm | Rain);
        let unknown = || Error::Conflict { reason: "no boundary, source, term or rain has this name" }.named(account);
        let account = progress.ledger.find(account).filter(brings).ok_or_else(unknown)?;
        let found = processes.tracers.iter_mut().flat_map(|tracers| &mut tracers.all).find(|own| own.name == tracer);
        found
            .ok_or(NO_TRACER)
            .and_then(|own| own.set_inflow(account, concentration.into()))
            .map_err(|error| error.named(tracer))
    }

    /// The concentration of a tracer. In a dry cell it means nothing.
    ///
    /// # Errors
    /// If no tracer has that name.
    pub fn tracer(&self, name: &str) -> Result<&Field<T>> {
        self.carried(name).map(|tracer| &tracer.concentration)
    }

    /// Where a tracer came from and where it went.
    ///
    /// # Errors
    /// If no tracer has that name.
    pub fn tracer_budget(&self, name: &str) -> Result<TracerBudget> {
        self.carried(name).map(|tracer| tracer.budget(self.state().depth(), self.link()))
    }

    fn carried(&self, name: &str) -> Result<&Carried<T>> {
        let mut all = self.run().processes.tracers.iter().flat_map(|tracers| &tracers.all);
        all.find(|tracer| tracer.name == name).ok_or_else(|| NO_TRACER.named(name))
    }
}
