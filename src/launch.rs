//! The processes that share the run of a case: this one alone, or those that a launcher has started.

use std::path::Path;

#[cfg(feature = "mpi")]
use crate::distributed::{Ranks, mpi};
use crate::io::{Case, Error, ErrorKind, Run, Summary};

/// The variables in which launchers give a process its rank: Open MPI, PMIx, and MPICH and its kin.
const RANKS: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];
/// And those in which they give the number of processes.
const COUNTS: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

/// What a program needs to run a [`Case`] the same way with and without `mpirun`, and with and without
/// the feature `mpi`. Every process makes the same calls, and gets the same errors.
///
/// ```no_run
/// let processes = shallow_water::Processes::join()?;
/// let case = processes.read_case("case.toml")?;
/// let summary = processes.execute(case.run("results").stop_on_signals())?;
/// if processes.is_first() {
///     println!("{} steps", summary.steps);
/// }
/// # Ok::<(), shallow_water::io::Error>(())
/// ```
pub struct Processes {
    /// The universe ends MPI when dropped, so it comes last.
    #[cfg(feature = "mpi")]
    launched: Option<(Ranks, mpi::environment::Universe)>,
}

impl Processes {
    /// This process by itself, whatever started it.
    pub fn alone() -> Self {
        Self {
            #[cfg(feature = "mpi")]
            launched: None,
        }
    }

    /// All the processes that an MPI launcher has started; without one, this process, and MPI is not
    /// started. Otherwise MPI lasts until this value is dropped.
    ///
    /// # Errors
    /// If several processes were launched that cannot work together, and so would each do the whole run.
    pub fn join() -> Result<Self, Error> {
        let number = |name: &&'static str| Some((*name, std::env::var(name).ok()?.parse::<usize>().ok()?));
        let ranks: Vec<_> = RANKS.iter().filter_map(number).collect();
        if ranks.is_empty() {
            return Ok(Self::alone());
        }
        #[cfg(feature = "mpi")]
        if let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            && mpi::traits::Communicator::size(&universe.world()) > 1
        {
            return Ok(Self { launched: Some((Ranks::new(&universe.world()), universe)) });
        }
        // A launcher that is started inside a step of Slurm has the last word.
        let count = COUNTS.iter().find_map(number).filter(|&(_, count)| count > 1);
        let Some((name, value)) = count.or(ranks.into_iter().find(|&(_, rank)| rank > 0)) else {
            return Ok(Self::alone());
        };
        let remedy = if cfg!(feature = "mpi") {
            "MPI does not connect them; use the launcher of the MPI that it was built with"
        } else {
            "it cannot share a run; build it with the feature `mpi`, or start it without the launcher"
        };
        let reason = format!("this program was launched as one of several processes ({name} is {value}), but {remedy}");
        Err(ErrorKind::conflict(reason).into())
    }

    /// Whether this is the process that speaks for all.
    pub fn is_first(&self) -> bool {
        #[cfg(feature = "mpi")]
        if let Some((ranks, _)) = &self.launched {
            return ranks.rank() == 0;
        }
        true
    }

    /// Makes a failure of the program's own work, in any process, that of all.
    ///
    /// # Errors
    /// That of the first process that has one.
    pub fn agree<V>(&self, result: Result<V, Box<dyn std::error::Error + Send + Sync>>) -> Result<V, Error> {
        let result = result.map_err(crate::Error::External);
        #[cfg(feature = "mpi")]
        if let Some((ranks, _)) = &self.launched {
            return Ok(ranks.agree(result)?);
        }
        Ok(result?)
    }

    /// [`Case::read`] in every process.
    ///
    /// # Errors
    /// As for that call.
    pub fn read_case(&self, path: impl AsRef<Path>) -> Result<Case, Error> {
        #[cfg(feature = "mpi")]
        if let Some((ranks, _)) = &self.launched {
            return ranks.read_case(path);
        }
        Case::read(path)
    }

    /// [`Run::execute`], with the grid split over the processes.
    ///
    /// # Errors
    /// As for that call, or if there are fewer than 4 rows for each of several processes.
    pub fn execute(&self, run: Run<'_>) -> Result<Summary, Error> {
        #[cfg(feature = "mpi")]
        if let Some((ranks, _)) = &self.launched {
            return ranks.execute(run);
        }
        run.execute()
    }
}

impl std::fmt::Debug for Processes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Processes").field("is_first", &self.is_first()).finish_non_exhaustive()
    }
}
