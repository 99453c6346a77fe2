//! Time stepping: the step's size, its failure, the forcing that it applies, and the budget.

mod attempt;
mod boundaries;
mod budget;
mod envelopes;
mod failure;
mod inspect;
mod observer;
mod run;
mod scheme;
mod seams;
mod setup;
mod sources;
pub(crate) mod trace;

use std::{fmt, sync::Arc};

pub(crate) use budget::Ledger;
pub use budget::{Account, AccountKind, Budget};
pub use envelopes::Envelopes;
pub(crate) use envelopes::Tracker;
pub use inspect::{Reading, StepLimits};
pub use observer::Observer;
pub use run::TimeStep;
pub use scheme::Scheme;

use crate::{
    error::{Expect, Result},
    field::Field,
    grid::{Axis, MacGrid},
    link::{Link, Whole},
    real::Real,
    state::{State, Water},
    sweep::{InstructionSet, Sweeper, Terrain, halo},
};

/// Advances a [`State`] in time with a [`Scheme`], under the forcing that it has been given.
///
/// A step either succeeds or leaves everything as it was. It allocates nothing, and its result does
/// not depend on the threads, the instruction set or the skipping of dry ground. Threads come from
/// the rayon pool that the call is made in.
///
/// ```
/// use shallow_water::{Field, MacGrid, Scheme, State, Stepper};
/// let grid = MacGrid::uniform([50, 1], 0.0..10.0, 0.0..1.0)?;
/// let depth = Field::sample(&grid, |x, _| if x < 5.0 { 2.0 } else { 0.0 })?;
/// let mut stepper: Stepper = Stepper::new(State::on_flat_bed(depth)?, Scheme::default())?;
/// stepper.run_until(0.5)?;
/// assert_eq!(stepper.time(), 0.5);
/// assert!((stepper.state().volume() - 10.0).abs() < 1e-12);
/// # Ok::<(), shallow_water::Error>(())
/// ```
pub struct Stepper<T: Real = f64> {
    pub(crate) state: State<T>,
    /// Where a step is computed, until it is known to be good.
    candidate: Water<T>,
    /// The result of the first of two stages.
    pub(crate) predicted: Option<Water<T>>,
    scheme: Scheme<T>,
    pub(crate) terrain: Terrain<T>,
    sweeper: Sweeper<T>,
    pub(crate) forcing: setup::Forcing<T>,
    pub(crate) ledger: budget::Ledger,
    pub(crate) tracker: Option<envelopes::Tracker<T>>,
    pub(crate) link: Arc<dyn Link>,
    pub(crate) time_step: TimeStep,
    skip_dry: bool,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    /// The greatest rate of change; the automatic step is the Courant number over this.
    pub(crate) rate: f64,
}

impl<T: Real> Stepper<T> {
    /// A stepper at time zero, with walls all round, no forcing and the automatic step.
    ///
    /// # Errors
    /// If a constant of the scheme is out of range, or the working space does not fit in memory.
    pub fn new(state: State<T>, scheme: impl Into<Scheme<T>>) -> Result<Self> {
        Self::linked(state, scheme.into(), Arc::new(Whole))
    }

    pub(crate) fn linked(state: State<T>, scheme: Scheme<T>, link: Arc<dyn Link>) -> Result<Self> {
        let grid = state.grid().clone();
        let space = || {
            scheme.check()?;
            Ok((
                Water::zeros(&grid)?,
                scheme.two_stages.then(|| Water::zeros(&grid)).transpose()?,
                Terrain::new(&grid)?,
                Sweeper::new(&grid)?,
            ))
        };
        let (candidate, predicted, terrain, sweeper) = crate::link::agreed(&*link, space())?;
        let (forcing, ledger) = (setup::Forcing::new(&grid), budget::Ledger::default());
        let time_step = TimeStep::Automatic;
        let mut stepper = Self {
            state,
            candidate,
            predicted,
            scheme,
            terrain,
            sweeper,
            forcing,
            ledger,
            tracker: None,
            link,
            time_step,
            skip_dry: true,
            time: 0.0,
            steps: 0,
            rate: 0.0,
        };
        // On one thread, so that a host that wants none of rayon's never has them started.
        stepper.set_threads(1);
        stepper.adopt_state();
        stepper.set_threads(0);
        stepper.pin_tiles();
        stepper.ledger.initial = stepper.volume();
        Ok(stepper)
    }

    /// The current state.
    pub fn state(&self) -> &State<T> {
        &self.state
    }

    /// Ends the run and gives up its state.
    pub fn into_state(self) -> State<T> {
        self.state
    }

    /// The grid.
    pub fn grid(&self) -> &MacGrid {
        self.state.grid()
    }

    /// The scheme.
    pub fn scheme(&self) -> &Scheme<T> {
        &self.scheme
    }

    /// The time of the current state.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Sets the clock, as for a run that does not start at zero.
    ///
    /// # Errors
    /// If `time` is not finite.
    pub fn set_time(&mut self, time: f64) -> Result<()> {
        self.time = Expect::Finite.check("the time", time)?;
        Ok(())
    }

    /// Replaces the state. Once a step has been taken, the budget books the change of volume as an
    /// [edit](AccountKind::Edit); before that, this is the initial state.
    ///
    /// # Errors
    /// If the state lies on another grid.
    pub fn set_state(&mut self, state: State<T>) -> Result<()> {
        self.link.agree(self.grid().check_same(state.grid(), "the state"))?;
        let before = self.volume();
        self.settle_envelopes(&state.bed);
        self.state = state;
        self.adopt_state();
        if self.steps == 0 {
            self.ledger.initial = self.volume();
            self.capture_outside();
        } else {
            self.ledger.book_edit(self.volume() - before);
        }
        Ok(())
    }

    /// Replaces the depth, and keeps the velocities. The budget books it as for [`set_state`](Self::set_state).
    ///
    /// # Errors
    /// If a depth is negative or not finite, or the field lies on another grid.
    pub fn set_depth(&mut self, depth: Field<T>) -> Result<()> {
        let mut state = crate::link::agreed(&*self.link, State::new(self.state.bed.clone(), depth))?;
        state.water.velocity.clone_from(&self.state.water.velocity);
        self.set_state(state)
    }

    /// Replaces the bed. The depth stays, so the water rises and falls with it.
    ///
    /// # Errors
    /// If the bed is not finite or lies on another grid.
    pub fn set_bed(&mut self, bed: Field<T>) -> Result<()> {
        self.link
            .agree(self.grid().check_same(bed.grid(), "the bed").and_then(|()| bed.check("the bed", Expect::Finite)))?;
        self.settle_envelopes(&bed);
        self.state.bed = bed;
        self.terrain.survey(&mut self.state.bed, &*self.link);
        Ok(())
    }

    /// Uses at most this many threads of the current rayon pool; 0, the default, allows all.
    pub fn set_threads(&mut self, threads: usize) {
        self.sweeper.most_threads = if threads == 0 { usize::MAX } else { threads };
    }

    /// Uses this instruction set in place of the fastest one.
    pub fn set_instruction_set(&mut self, instructions: InstructionSet) {
        self.sweeper.instructions = instructions;
    }

    /// Whether to skip parts of the grid that are dry or solid, as is the default.
    pub fn set_skip_dry(&mut self, skip: bool) {
        self.skip_dry = skip;
    }

    /// Brings all that derives from the state up to date with it.
    pub(crate) fn adopt_state(&mut self) {
        self.terrain.survey(&mut self.state.bed, &*self.link);
        self.close_walls();
        self.refresh_depth();
        self.measure_state();
    }

    /// Stops the flow through every face that is neither open nor on a boundary.
    fn close_walls(&mut self) {
        let (rows, nx) = (self.grid().local_rows(), self.grid().shape()[0]);
        let kept = self.forcing.boundaries.velocities(&self.state.water);
        self.state.water.close_walls();
        // A field cannot tell whether the cell beyond a seam is solid.
        for face in [rows.start, rows.end].into_iter().flat_map(|j| (0..nx).map(move |i| [i as isize, j as isize])) {
            if self.terrain.step_at(Axis::Y, face).is_none() {
                self.state.water.velocity.y.plane.set(face, T::zero());
            }
        }
        self.forcing.boundaries.set_velocities(&mut self.state.water, &kept);
        if self.link.is_split() {
            // Two parts hold the faces on a seam, and the one to the north decides.
            halo::refresh(&self.terrain.grid, [&mut self.state.water.velocity.y.plane], &*self.link);
        }
    }
}

impl<T: Real> fmt::Debug for Stepper<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stepper")
            .field("grid", self.grid())
            .field("scheme", &self.scheme)
            .field("time", &self.time)
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}
