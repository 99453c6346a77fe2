//! Steps and runs.

use super::{front::Stepper, observer::Observer};
use crate::{error::Result, real::Real, step::TimeStep};

impl<T: Real> Stepper<T> {
    /// Chooses between automatic and fixed steps.
    ///
    /// # Errors
    /// If the length is not positive and finite.
    #[inline(never)]
    pub fn set_time_step(&mut self, time_step: TimeStep) -> Result<()> {
        self.run_mut().set_time_step(time_step)
    }

    /// How steps are sized.
    #[inline(never)]
    pub fn time_step(&self) -> TimeStep {
        self.run().model.time_step
    }

    /// The length that the next automatic step aims at; infinite if nothing limits it yet.
    #[inline(never)]
    pub fn automatic_step(&self) -> f64 {
        self.run().automatic_step()
    }

    /// Takes one step of exactly this length. One much longer than [`automatic_step`](Self::automatic_step)
    /// is unstable, and may give nonsense before it fails: to advance by a coupling interval, use
    /// [`run_until`](Self::run_until).
    ///
    /// # Errors
    /// If the length is not positive, a series ends too soon, or the step would leave a negative depth
    /// or a value that is not finite. The state is then as it was.
    #[inline(never)]
    pub fn step(&mut self, length: f64) -> Result<()> {
        self.run_mut().step(length, None)
    }

    /// Takes one step of the chosen [`TimeStep`], which goes no further than `end`, and gives its
    /// length: zero if the time is `end` already. `end` may be infinite.
    ///
    /// # Errors
    /// If `end` is in the past, or as for [`step`](Self::step). An automatic step fails only when
    /// shorter ones have failed too, or when nothing limits it.
    #[inline(never)]
    pub fn step_toward(&mut self, end: f64) -> Result<f64> {
        self.run_mut().step_toward(end, None)
    }

    /// Steps until the time is exactly `end`.
    ///
    /// # Errors
    /// Before any step, if `end` is in the past or not finite, a series ends too soon, or the steps are
    /// too short ever to get there. Later, as for [`step_toward`](Self::step_toward); the state is
    /// then that of the last good step.
    #[inline(never)]
    pub fn run_until(&mut self, end: f64) -> Result<()> {
        self.run_mut().run_until(end)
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
    #[inline(never)]
    pub fn run_observed(&mut self, end: f64, observers: &mut [&mut dyn Observer<T>]) -> Result<()> {
        self.run().check_run(end)?;
        loop {
            observers.iter_mut().try_for_each(|observer| self.link().agree(observer.observe(self)))?;
            let wanted = observers.iter().filter_map(|observer| observer.next_time(self.time()));
            // A multiple of an interval may miss the end by round-off.
            let is_before_end = |time: f64| end - time > 1e-12 * end.abs();
            let stop = wanted.filter(|&time| time > self.time() && is_before_end(time)).fold(end, f64::min);
            let stop = if observers.iter().any(|observer| observer.is_done()) { self.time() } else { stop };
            // The observers of a split grid may differ, and the earliest time counts.
            if self.step_toward(-self.link().max(-stop))? == 0.0 {
                return Ok(());
            }
        }
    }
}
