//! The size of each step, and runs of many.

use super::parts::{Simulation, TimeStep};
use crate::{
    error::{Error, Expect, Place, Result},
    process::{
        hooks::{Interval, Probe},
        series::Series,
    },
    real::Real,
    rows::on_worker,
};

/// How far the Courant number that an automatic step ends with may exceed the one aimed at. Beyond
/// it, as when a flood reaches dry ground, the step is tried again shorter.
const TOLERATED_GROWTH: f64 = 1.5;
/// Each retry at least shortens the step by [`TOLERATED_GROWTH`], and mostly by 4.
const MOST_TRIES: usize = 40;
/// More steps than this are lost in the round-off of the time.
const MOST_STEPS: f64 = 1e15;

impl<T: Real> Simulation<T> {
    pub(crate) fn set_time_step(&mut self, time_step: TimeStep) -> Result<()> {
        if let TimeStep::AtMost(length) | TimeStep::Fixed(length) = time_step {
            Expect::Positive.check("the time step", length)?;
        }
        self.model.time_step = time_step;
        Ok(())
    }

    pub(crate) fn automatic_step(&self) -> f64 {
        self.processes
            .each()
            .fold(self.model.scheme.courant() / self.progress.rate, |step, process| step.min(process.longest_step()))
    }

    #[inline(never)]
    pub(crate) fn step(&mut self, length: f64, probe: Option<&Probe<'_, T>>) -> Result<()> {
        let to = self.progress.time + Expect::Positive.check("the time step", length)?;
        self.take(Interval { from: self.progress.time, to, length }, probe)
    }

    #[inline(never)]
    pub(crate) fn step_toward(&mut self, end: f64, probe: Option<&Probe<'_, T>>) -> Result<f64> {
        self.check_not_past(end)?;
        let from = self.progress.time;
        match self.model.time_step {
            _ if end == from => return Ok(0.0),
            TimeStep::Fixed(length) if end - from > length + self.clock_slack(length) => {
                return self.step(length, probe).map(|()| length);
            }
            TimeStep::Fixed(_) => self.take(Interval { from, to: end, length: end - from }, probe)?,
            TimeStep::AtMost(length) => self.take_automatic(end, length, probe)?,
            TimeStep::Automatic => self.take_automatic(end, f64::INFINITY, probe)?,
        }
        Ok(self.progress.time - from)
    }

    pub(crate) fn run_until(&mut self, end: f64) -> Result<()> {
        self.check_run(end)?;
        let forks = !self.link().is_split() && self.scratch.sweeper.threads(self.model.terrain.cells()) > 1;
        let mut run = || {
            while self.step_toward(end, None)? > 0.0 {}
            Ok(())
        };
        if forks { on_worker(run) } else { run() }
    }

    /// How far a last fixed step may stretch, so that round-off in the sum of the steps leaves no sliver.
    fn clock_slack(&self, length: f64) -> f64 {
        (self.progress.steps as f64 * f64::EPSILON * self.progress.time.abs()).clamp(1e-6 * length, 1e-2 * length)
    }

    /// Checks that a run to `end` could start.
    pub(crate) fn check_run(&self, end: f64) -> Result<()> {
        self.check_not_past(Expect::Finite.check("the end time", end)?)?;
        self.check_edges()?;
        self.check_series(end)?;
        let (chosen, automatic) = match self.model.time_step {
            TimeStep::Automatic => (f64::INFINITY, self.automatic_step()),
            TimeStep::AtMost(length) => (length, self.automatic_step()),
            TimeStep::Fixed(length) => (length, f64::INFINITY),
        };
        if end - self.progress.time > MOST_STEPS * chosen {
            let expected = "long enough for the run to end";
            return Err(Error::InvalidValue { what: "the time step", value: chosen, place: Place::Argument, expected });
        }
        if end - self.progress.time > MOST_STEPS * automatic {
            Err(self.stall(&self.progress.state.water, automatic))
        } else {
            Ok(())
        }
    }

    fn check_not_past(&self, end: f64) -> Result<()> {
        if end >= self.progress.time { Ok(()) } else { Err(Error::Past { end, time: self.progress.time }) }
    }

    fn check_edges(&self) -> Result<()> {
        let has_edges = self.processes.boundaries.as_ref().is_some_and(|boundaries| boundaries.has_edges());
        if has_edges && (self.processes.tracers.is_some() || self.processes.eddies.is_some()) {
            let reason = "tracers and an eddy viscosity cannot be used with a boundary on the edge of the data";
            return Err(Error::Conflict { reason });
        }
        Ok(())
    }

    fn check_series(&self, end: f64) -> Result<()> {
        let mut checked = Ok(());
        self.each_series(|name, series| {
            if checked.is_ok() {
                checked = series.check_covers(self.progress.time, end).map_err(|error| error.named(name));
            }
        });
        checked
    }

    /// Shows every series that is set, with the name of what it drives.
    fn each_series(&self, mut show: impl FnMut(&str, &Series)) {
        self.processes.each().for_each(|process| process.series(&self.progress.ledger, &mut show));
    }

    fn fetch(&mut self, interval: Interval) -> Result<()> {
        let on = self.model.on(&self.progress.state.bed);
        self.processes.each_mut().try_for_each(|process| process.fetch(on, interval))
    }

    fn check_interval(&self, interval: Interval) -> Result<()> {
        if interval.to == interval.from || !interval.to.is_finite() || T::of(interval.length) == T::zero() {
            return Err(Error::InvalidValue {
                what: "the time step",
                value: interval.length,
                place: Place::Argument,
                expected: "finite, and long enough to change the time",
            });
        }
        self.check_edges()?;
        self.check_series(interval.to)
    }

    fn take(&mut self, interval: Interval, probe: Option<&Probe<'_, T>>) -> Result<()> {
        self.check_interval(interval)?;
        self.fetch(interval)?;
        self.fit_transfers()?;
        let rate = self.attempt(interval, f64::INFINITY, probe);
        if rate < f64::INFINITY {
            self.accept(interval, rate, probe);
            return Ok(());
        }
        self.reject();
        Err(self.failure(interval))
    }

    fn take_automatic(&mut self, mut end: f64, at_most: f64, probe: Option<&Probe<'_, T>>) -> Result<()> {
        self.fit_transfers()?;
        let (from, courant) = (self.progress.time, self.model.scheme.courant());
        if self.progress.rate == 0.0 {
            // With nothing to limit it, a step could net a storm against the dry days around it.
            self.each_series(|_, series| end = end.min(series.next_point(from)));
        }
        // A state whose rate overflows allows no step; trying one finds the place to report.
        let aim = if self.progress.rate < f64::INFINITY { self.automatic_step() } else { 1.0 };
        let (mut longest, mut failed) = (aim.min(at_most), None);
        if end.min(longest) == f64::INFINITY {
            return Err(Error::Conflict {
                reason: "no water moves, so nothing limits the step: give a finite end time",
            });
        }
        for _ in 0..MOST_TRIES {
            // Equal steps to the end: a short one at regular intervals would pump the shortest waves.
            let count = ((end - from) / longest * (1.0 - 1e-12)).ceil();
            let to = if count > MOST_STEPS {
                from + longest
            } else if count > 1.0 {
                from + (end - from) / count
            } else {
                end
            };
            let interval = Interval { from, to, length: if to > from { to - from } else { longest } };
            if let Err(error) = self.check_interval(interval) {
                return Err(failed.map_or(error, |interval| self.failure(interval)));
            }
            let tolerated = TOLERATED_GROWTH * courant / interval.length;
            self.fetch(interval)?;
            let rate = self.attempt(interval, tolerated, probe);
            if rate <= tolerated {
                self.accept(interval, rate, probe);
                return Ok(());
            }
            self.reject();
            (longest, failed) = (
                if rate < f64::INFINITY { (courant / rate).max(0.25 * interval.length) } else { 0.5 * interval.length },
                Some(interval),
            );
        }
        Err(self.failure(failed.unwrap_or(Interval { from, to: end, length: longest })))
    }
}
