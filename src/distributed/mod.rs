//! One grid split by rows over the ranks of an MPI communicator. `docs/mpi.md` has the figures.
//!
//! Every rank makes the same calls in the same order, with the same arguments apart from its own
//! rows of each field. Results have the same bits on any number of ranks.
//!
//! ```no_run
//! use shallow_water::{Field, Scheme, State, distributed::{Ranks, mpi}};
//!
//! let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).unwrap();
//! let ranks = Ranks::new(&universe.world());
//! let is_island = |x: f64, y: f64| (x - 70.0).hypot(y - 50.0) < 10.0;
//! let grid = ranks.uniform_grid([2000, 2000], 0.0..100.0, 0.0..100.0, is_island)?;
//! let dam = || State::on_flat_bed(Field::sample(&grid, |x, _| if x < 30.0 { 2.0 } else { 0.0 })?);
//! let mut stepper = ranks.stepper::<f64>(dam, Scheme::default())?;
//! stepper.run_until(10.0)?;
//! let (whole_volume, own_rows) = (stepper.budget().current, stepper.state().depth().to_vec());
//! # Ok::<(), shallow_water::Error>(())
//! ```

mod channel;

use std::{
    fmt,
    ops::{Deref, DerefMut, Range},
    sync::Arc,
};

/// The version of the `mpi` crate whose communicators [`Ranks`] takes.
pub use mpi;

use crate::{
    error::{Error, Result},
    field::HALO,
    grid::{Axis, MacGrid},
    link::{self, Link, agreed},
    partition::{balanced_share, even_share},
    real::Real,
    scheme::Scheme,
    state::State,
    stepper::Stepper,
};

/// The processes that share a grid. Rank 0 holds the southern rows, and writes the files.
///
/// All calls but [`rank`](Self::rank) and [`count`](Self::count) are collective. An error on one rank
/// is returned on all: on the others as [`Error::OtherRank`], with the same message. A panic that
/// drops this value aborts the job.
///
/// MPI is called only on the thread that made this value, so `Threading::Funneled` is enough.
pub struct Ranks(channel::Registration);

impl Ranks {
    /// The ranks of `communicator`. It is duplicated, so no message can meet one of the host's.
    pub fn new(communicator: &impl mpi::traits::Communicator) -> Self {
        Self(channel::Registration::new(communicator))
    }

    /// The rank of this process.
    pub fn rank(&self) -> usize {
        self.link().part()
    }

    /// The number of ranks.
    pub fn count(&self) -> usize {
        self.link().parts()
    }

    /// This rank's rows of a [uniform](MacGrid::uniform) grid, [without](MacGrid::without) the cells
    /// whose centre is `solid`. All ranks get about as many fluid cells.
    ///
    /// # Errors
    /// As for [`MacGrid::uniform`], or if there are fewer than 4 rows for each rank.
    pub fn uniform_grid(
        &self,
        shape: [usize; 2],
        x: Range<f64>,
        y: Range<f64>,
        solid: impl FnMut(f64, f64) -> bool,
    ) -> Result<MacGrid> {
        self.split(shape[1], |rows| MacGrid::uniform_rows(shape, x.clone(), y.clone(), rows), solid)
    }

    /// As [`uniform_grid`](Self::uniform_grid), for a grid [with the given edges](MacGrid::from_edges).
    ///
    /// # Errors
    /// As for [`MacGrid::from_edges`], or if there are fewer than 4 rows for each rank.
    pub fn grid_from_edges(&self, x: &[f64], y: &[f64], solid: impl FnMut(f64, f64) -> bool) -> Result<MacGrid> {
        self.split(y.len().saturating_sub(1), |rows| MacGrid::from_edges_rows(x.to_vec(), y.to_vec(), rows), solid)
    }

    /// A stepper for the `state` that each rank makes on its rows of a grid from these ranks.
    ///
    /// # Errors
    /// That of `state`; as for [`Stepper::new`]; or if the ranks' grids are not the parts of one.
    pub fn stepper<T: Real>(
        &self,
        state: impl FnOnce() -> Result<State<T>>,
        scheme: impl Into<Scheme<T>>,
    ) -> Result<DistributedStepper<'_, T>> {
        let state = self.agree(state())?;
        self.check_parts(state.grid())?;
        let link = Arc::new(self.0.link(state.grid().is_periodic(Axis::Y)));
        Ok(DistributedStepper { stepper: Stepper::linked(state, scheme.into(), link)?, ranks: self })
    }

    /// Makes a failure of the host's own work, on any rank, that of all. Wrap an error of your own
    /// type in [`Error::External`].
    ///
    /// # Errors
    /// That of the lowest rank that has one.
    pub fn agree<V>(&self, result: Result<V>) -> Result<V> {
        agreed(&self.link(), result)
    }

    /// A link for all but exchanges.
    fn link(&self) -> impl Link {
        self.0.link(false)
    }

    fn split(
        &self,
        ny: usize,
        part: impl Fn(Range<usize>) -> Result<MacGrid>,
        mut solid: impl FnMut(f64, f64) -> bool,
    ) -> Result<MacGrid> {
        let link = self.link();
        let even = self.agree(part(even_share(&link, ny)))?.without(&mut solid);
        self.check_alike(&even)?;
        let mut counts = vec![0.0; ny];
        even.fluid_cells().for_each(|[_, j]| counts[j] += 1.0);
        link.sum(&mut counts);
        let rows = balanced_share(&counts, self.rank(), self.count())?;
        Ok(self.agree(part(rows))?.without(solid))
    }

    /// Ranks that differ in these would wait for messages that never come.
    fn check_alike(&self, grid: &MacGrid) -> Result<()> {
        let traits = Axis::BOTH.map(|axis| {
            let edges = grid.edges(axis);
            [edges.len() as f64, edges[0], edges[edges.len() - 1], f64::from(u8::from(grid.is_periodic(axis)))]
        });
        let link = self.link();
        let differences = traits.as_flattened().iter().filter(|&&own| link.max(own) != own).count();
        let reason = "the ranks' grids differ in size, extent or periodic sides";
        link.agree(if differences == 0 { Ok(()) } else { Err(Error::Conflict { reason }) })
    }

    fn check_parts(&self, grid: &MacGrid) -> Result<()> {
        self.check_alike(grid)?;
        let (starts, rows) = (link::row_starts(&self.link(), grid), grid.local_rows());
        let fits = starts[0] == 0 && rows.end == starts[self.rank() + 1] && (rows.len() >= HALO || self.count() == 1);
        let reason =
            "the grid is not split over these ranks; make it with `Ranks::uniform_grid` or `Ranks::grid_from_edges`";
        self.agree(if fits { Ok(()) } else { Err(Error::Conflict { reason }) })
    }
}

#[cfg(feature = "io")]
impl Ranks {
    /// [`Case::read`](crate::io::Case::read) on every rank.
    ///
    /// # Errors
    /// As for that call, on any rank.
    pub fn read_case(&self, path: impl AsRef<std::path::Path>) -> Result<crate::io::Case, crate::io::Error> {
        self.agree_on_files(crate::io::Case::read(path))
    }

    /// [`Case::stepper`](crate::io::Case::stepper), with each rank reading only its rows.
    ///
    /// # Errors
    /// As for that call, or if there are fewer than 4 rows for each rank.
    pub fn case_stepper<T: Real>(&self, case: &crate::io::Case) -> Result<DistributedStepper<'_, T>, crate::io::Error> {
        let stepper = case.linked_stepper(Arc::new(self.0.link(case.is_periodic(Axis::Y))));
        Ok(DistributedStepper { stepper: self.agree_on_files(stepper)?, ranks: self })
    }

    /// [`Run::execute`](crate::io::Run::execute), which writes the same files on any number of ranks.
    /// The run stops if the watcher of any rank breaks.
    ///
    /// # Errors
    /// As for that call, or if there are fewer than 4 rows for each rank.
    pub fn execute(&self, run: crate::io::Run<'_>) -> Result<crate::io::Summary, crate::io::Error> {
        let link = Arc::new(self.0.link(run.case.is_periodic(Axis::Y)));
        self.agree_on_files(run.execute_linked(link))
    }

    fn agree_on_files<V>(&self, result: Result<V, crate::io::Error>) -> Result<V, crate::io::Error> {
        Ok(self.agree(result.map_err(crate::io::Error::into_external))?)
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranks").field("rank", &self.rank()).field("count", &self.count()).finish()
    }
}

/// One rank's part of a [`Stepper`], with all of its calls.
///
/// Steps, settings, checkpoints, [`budget`](Stepper::budget), [`reading`](Stepper::reading),
/// [`mass_flux`](Stepper::mass_flux), [`step_limits`](Stepper::step_limits), gauges and sections are
/// collective, and speak of the whole grid. Fields hold only this rank's [rows](MacGrid::local_rows), and
/// their sums, extremes and operators see nothing else. Each rank passes as many observers.
///
/// A checkpoint is written by rank 0, and read in full by every rank, however many there are then.
///
/// # Panics
/// If the inner stepper is lent to another thread, as by rayon's `install`, and makes a collective
/// call there. Steps use the global rayon pool.
#[derive(Debug)]
pub struct DistributedStepper<'a, T: Real = f64> {
    stepper: Stepper<T>,
    ranks: &'a Ranks,
}

impl<'a, T: Real> DistributedStepper<'a, T> {
    /// The ranks that share the grid.
    pub fn ranks(&self) -> &'a Ranks {
        self.ranks
    }

    /// Ends the run and gives up this rank's rows of its state.
    pub fn into_state(self) -> State<T> {
        self.stepper.into_state()
    }
}

impl<T: Real> Deref for DistributedStepper<'_, T> {
    type Target = Stepper<T>;

    fn deref(&self) -> &Stepper<T> {
        &self.stepper
    }
}

impl<T: Real> DerefMut for DistributedStepper<'_, T> {
    fn deref_mut(&mut self) -> &mut Stepper<T> {
        &mut self.stepper
    }
}
