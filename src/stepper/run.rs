//! The size of each step, and runs of many.

use super::{
    Observer, Stepper,
    attempt::{Interval, StageProbe},
};
use crate::{
    error::{Error, Expect, Place, Result},
    real::Real,
    sweep::on_worker,
};

/// How far the Courant number that an automatic step ends with may exceed the one aimed at. Beyond
/// it, as when a flood reaches dry ground, the step is tried again shorter.
const TOLERATED_GROWTH: f64 = 1.5;
/// Each retry at least shortens the step by [`TOLERATED_GROWTH`], and mostly by 4.
const MOST_TRIES: usize = 40;
/// More steps than this are lost in the round-off of the time.
const MOST_STEPS: f64 = 1e15;
/// The most that the Coriolis force may turn the flow in an automatic step, in radians.
const MOST_TURN: f64 = 0.1;

/// How [`Stepper::run_until`] and [`Stepper::step_toward`] size their steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum TimeStep {
    /// As long as the waves, the flow and the forcing allow.
    #[default]
    Automatic,
    /// Automatic, but no longer than this.
    AtMost(f64),
    /// This long, except that the last step is shortened to end on time. As with [`Stepper::step`],
    /// its stability is yours to see to.
    Fixed(f64),
}

impl<T: Real> Stepper<T> {
    /// Chooses between automatic and fixed steps.
    ///
    /// # Errors
    /// If the length is not positive and finite.
    pub fn set_time_step(&mut self, time_step: TimeStep) -> Result<()> {
        if let TimeStep::AtMost(length) | TimeStep::Fixed(length) = time_step {
            Expect::Positive.check("the time step", length)?;
        }
        self.time_step = time_step;
        Ok(())
    }

    /// How steps are sized.
    pub fn time_step(&self) -> TimeStep {
        self.time_step
    }

    /// The length that the next automatic step aims at; infinite if nothing limits it yet.
    pub fn automatic_step(&self) -> f64 {
        (self.scheme.courant() / self.rate).min(MOST_TURN / self.forcing.coriolis.abs())
    }

    /// Takes one step of exactly this length. One much longer than [`automatic_step`](Self::automatic_step)
    /// is unstable, and may give nonsense before it fails: to advance by a coupling interval, use
    /// [`run_until`](Self::run_until).
    ///
    /// # Errors
    /// If the length is not positive, a series ends too soon, or the step would leave a negative depth
    /// or a value that is not finite. The state is then as it was.
    pub fn step(&mut self, length: f64) -> Result<()> {
        self.step_probed(length, None)
    }

    pub(crate) fn step_probed(&mut self, length: f64, probe: Option<&StageProbe<'_, T>>) -> Result<()> {
        let to = self.time + Expect::Positive.check("the time step", length)?;
        self.take(Interval { from: self.time, to, length }, probe)
    }

    /// Takes one step of the chosen [`TimeStep`], which goes no further than `end`, and gives its
    /// length: zero if the time is `end` already. `end` may be infinite.
    ///
    /// # Errors
    /// If `end` is in the past, or as for [`step`](Self::step). An automatic step fails only when
    /// shorter ones have failed too, or when nothing limits it.
    pub fn step_toward(&mut self, end: f64) -> Result<f64> {
        self.step_toward_probed(end, None)
    }

    pub(crate) fn step_toward_probed(&mut self, end: f64, probe: Option<&StageProbe<'_, T>>) -> Result<f64> {
        self.check_not_past(end)?;
        let from = self.time;
        match self.time_step {
            _ if end == from => return Ok(0.0),
            TimeStep::Fixed(length) if end - from > length + self.clock_slack(length) => {
                return self.step_probed(length, probe).map(|()| length);
            }
            TimeStep::Fixed(_) => self.take(Interval { from, to: end, length: end - from }, probe)?,
            TimeStep::AtMost(length) => self.take_automatic(end, length, probe)?,
            TimeStep::Automatic => self.take_automatic(end, f64::INFINITY, probe)?,
        }
        Ok(self.time - from)
    }

    /// Steps until the time is exactly `end`.
    ///
    /// # Errors
    /// Before any step, if `end` is in the past or not finite, a series ends too soon, or the steps are
    /// too short ever to get there. Later, as for [`step_toward`](Self::step_toward); the state is
    /// then that of the last good step.
    pub fn run_until(&mut self, end: f64) -> Result<()> {
        self.check_run(end)?;
        let forks = !self.link.is_split() && self.sweeper.threads(self.terrain.cells()) > 1;
        let mut run = || {
            while self.step_toward(end)? > 0.0 {}
            Ok(())
        };
        if forks { on_worker(run) } else { run() }
    }

    /// [`run_until`](Self::run_until), watched by observers, any of which may [end it early](Observer::is_done).
    ///
    /// ```
    /// # use shallow_water::{Field, MacGrid, Scheme, State, Stepper};
    /// # let grid = MacGrid::uniform([50, 1], 0.0..10.0, 0.0..1.0)?;
    /// # let mut stepper = Stepper::new(State::on_flat_bed(Field::constant(&grid, 1.0)?)?, Scheme::default())?;
    /// let mut times = Vec::new();
    /// stepper.run_observed(2.0, &mut [&mut |stepper: &Stepper| times.push(stepper.time())])?;
    /// assert_eq!((times.first(), times.last()), (Some(&0.0), Some(&2.0)));
    /// # Ok::<(), shallow_water::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run_until`](Self::run_until), or an observer's.
    pub fn run_observed(&mut self, end: f64, observers: &mut [&mut dyn Observer<T>]) -> Result<()> {
        self.check_run(end)?;
        loop {
            observers.iter_mut().try_for_each(|observer| self.link.agree(observer.observe(self)))?;
            let wanted = observers.iter().filter_map(|observer| observer.next_time(self.time));
            // A multiple of an interval may miss the end by round-off.
            let is_before_end = |time: f64| end - time > 1e-12 * end.abs();
            let stop = wanted.filter(|&time| time > self.time && is_before_end(time)).fold(end, f64::min);
            let stop = if observers.iter().any(|observer| observer.is_done()) { self.time } else { stop };
            // The observers of a split grid may differ, and the earliest time counts.
            if self.step_toward(-self.link.max(-stop))? == 0.0 {
                return Ok(());
            }
        }
    }

    /// How far a last fixed step may stretch, so that round-off in the sum of the steps leaves no sliver.
    fn clock_slack(&self, length: f64) -> f64 {
        (self.steps as f64 * f64::EPSILON * self.time.abs()).clamp(1e-6 * length, 1e-2 * length)
    }

    /// Checks that a run to `end` could start.
    pub(crate) fn check_run(&self, end: f64) -> Result<()> {
        self.check_not_past(Expect::Finite.check("the end time", end)?)?;
        self.check_series(end)?;
        let (chosen, automatic) = match self.time_step {
            TimeStep::Automatic => (f64::INFINITY, self.automatic_step()),
            TimeStep::AtMost(length) => (length, self.automatic_step()),
            TimeStep::Fixed(length) => (length, f64::INFINITY),
        };
        if end - self.time > MOST_STEPS * chosen {
            let expected = "long enough for the run to end";
            return Err(Error::InvalidValue { what: "the time step", value: chosen, place: Place::Argument, expected });
        }
        if end - self.time > MOST_STEPS * automatic { Err(self.stall(&self.state.water, automatic)) } else { Ok(()) }
    }

    fn check_not_past(&self, end: f64) -> Result<()> {
        if end >= self.time { Ok(()) } else { Err(Error::Past { end, time: self.time }) }
    }

    fn check_series(&self, end: f64) -> Result<()> {
        self.series()
            .try_for_each(|(name, series)| series.check_covers(self.time, end).map_err(|error| error.named(name)))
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
        self.check_series(interval.to)
    }

    fn take(&mut self, interval: Interval, probe: Option<&StageProbe<'_, T>>) -> Result<()> {
        self.check_interval(interval)?;
        let rate = self.attempt(interval, f64::INFINITY, probe);
        if rate < f64::INFINITY {
            self.accept(interval, rate, probe);
            return Ok(());
        }
        self.reject();
        Err(self.failure(interval))
    }

    fn take_automatic(&mut self, mut end: f64, at_most: f64, probe: Option<&StageProbe<'_, T>>) -> Result<()> {
        let (from, courant) = (self.time, self.scheme.courant());
        if self.rate == 0.0 {
            // With nothing to limit it, a step could net a storm against the dry days around it.
            end = self.series().map(|(_, series)| series.next_point(from)).fold(end, f64::min);
        }
        // A state whose rate overflows allows no step; trying one finds the place to report.
        let aim = if self.rate < f64::INFINITY { self.automatic_step() } else { 1.0 };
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
