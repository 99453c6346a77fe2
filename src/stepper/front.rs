//! The stepper, its state and its settings.

use std::{fmt, sync::Arc};

use crate::{
    error::{Expect, Result},
    field::Field,
    grid::MacGrid,
    link::{Link, Whole},
    real::Real,
    rows::InstructionSet,
    scheme::Scheme,
    state::State,
    step::Simulation,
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
pub struct Stepper<T: Real = f64>(Simulation<T>);

impl<T: Real> Stepper<T> {
    /// A stepper at time zero, with walls all round, no forcing and the automatic step.
    ///
    /// # Errors
    /// If a constant of the scheme is out of range, or the working space does not fit in memory.
    pub fn new(state: State<T>, scheme: impl Into<Scheme<T>>) -> Result<Self> {
        Self::linked(state, scheme.into(), Arc::new(Whole))
    }

    #[inline(never)]
    pub(crate) fn linked(state: State<T>, scheme: Scheme<T>, link: Arc<dyn Link>) -> Result<Self> {
        Simulation::new(state, scheme, link).map(Self)
    }

    /// The current state.
    pub fn state(&self) -> &State<T> {
        self.0.state()
    }

    /// Ends the run and gives up its state.
    pub fn into_state(self) -> State<T> {
        self.0.progress.state
    }

    /// The grid.
    pub fn grid(&self) -> &MacGrid {
        self.0.grid()
    }

    /// The scheme.
    pub fn scheme(&self) -> &Scheme<T> {
        &self.0.model.scheme
    }

    /// The time of the current state.
    pub fn time(&self) -> f64 {
        self.0.progress.time
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.0.progress.steps
    }

    /// Sets the clock, as for a run that does not start at zero.
    ///
    /// # Errors
    /// If `time` is not finite.
    #[inline(never)]
    pub fn set_time(&mut self, time: f64) -> Result<()> {
        self.0.progress.time = Expect::Finite.check("the time", time)?;
        Ok(())
    }

    /// Replaces the state. Once a step has been taken, the budget books the change of volume as an
    /// [edit](crate::AccountKind::Edit); before that, this is the initial state.
    ///
    /// # Errors
    /// If the state lies on another grid.
    #[inline(never)]
    pub fn set_state(&mut self, state: State<T>) -> Result<()> {
        self.0.set_state(state)
    }

    /// Replaces the depth, and keeps the velocities. The budget books it as for [`set_state`](Self::set_state).
    ///
    /// # Errors
    /// If a depth is negative or not finite, or the field lies on another grid.
    #[inline(never)]
    pub fn set_depth(&mut self, depth: Field<T>) -> Result<()> {
        self.0.set_depth(depth)
    }

    /// Replaces the bed. The depth stays, so the water rises and falls with it.
    ///
    /// # Errors
    /// If the bed is not finite or lies on another grid.
    #[inline(never)]
    pub fn set_bed(&mut self, bed: Field<T>) -> Result<()> {
        self.0.set_bed(bed)
    }

    /// Uses at most this many threads of the current rayon pool; 0, the default, allows all.
    #[inline(never)]
    pub fn set_threads(&mut self, threads: usize) {
        self.0.set_threads(threads);
    }

    /// Uses this instruction set in place of the fastest one.
    #[inline(never)]
    pub fn set_instruction_set(&mut self, instructions: InstructionSet) {
        self.0.set_instruction_set(instructions);
    }

    /// Whether to skip parts of the grid that are dry or solid, as is the default.
    #[inline(never)]
    pub fn set_skip_dry(&mut self, skip: bool) {
        self.0.set_skip_dry(skip);
    }

    /// What it stands for.
    pub(crate) fn run(&self) -> &Simulation<T> {
        &self.0
    }

    pub(crate) fn run_mut(&mut self) -> &mut Simulation<T> {
        &mut self.0
    }

    pub(crate) fn link(&self) -> &dyn Link {
        self.0.link()
    }
}

impl<T: Real> fmt::Debug for Stepper<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stepper")
            .field("grid", self.grid())
            .field("scheme", self.scheme())
            .field("time", &self.time())
            .field("steps", &self.steps())
            .finish_non_exhaustive()
    }
}
