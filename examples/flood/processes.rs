//! The processes that share a run: this one alone, or the ranks that an MPI launcher has started.

use std::path::Path;

#[cfg(feature = "mpi")]
use shallow_water::distributed::{Ranks, mpi};
use shallow_water::io::{Case, Run, Summary};

use crate::support::Outcome;

pub enum Processes {
    Alone,
    #[cfg(feature = "mpi")]
    Launched {
        ranks: Ranks,
        /// Ends MPI when dropped, so it comes last.
        _universe: mpi::environment::Universe,
    },
}

impl Processes {
    /// Without a launcher MPI is not started, so it need not be set up to run.
    pub fn join() -> Self {
        #[cfg(feature = "mpi")]
        if ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].iter().any(|name| std::env::var_os(name).is_some())
            && let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Funneled)
        {
            return Self::Launched { ranks: Ranks::new(&universe.world()), _universe: universe };
        }
        Self::Alone
    }

    /// Whether this is the process that speaks for all.
    pub fn is_first(&self) -> bool {
        match self {
            Self::Alone => true,
            #[cfg(feature = "mpi")]
            Self::Launched { ranks, .. } => ranks.rank() == 0,
        }
    }

    pub fn agree(&self, outcome: Outcome) -> Outcome {
        match self {
            Self::Alone => outcome,
            #[cfg(feature = "mpi")]
            Self::Launched { ranks, .. } => Ok(ranks.agree(outcome.map_err(shallow_water::Error::External))?),
        }
    }

    pub fn read_case(&self, path: &Path) -> Outcome<Case> {
        Ok(match self {
            Self::Alone => Case::read(path)?,
            #[cfg(feature = "mpi")]
            Self::Launched { ranks, .. } => ranks.read_case(path)?,
        })
    }

    pub fn execute(&self, run: Run<'_>) -> Outcome<Summary> {
        Ok(match self {
            Self::Alone => run.execute()?,
            #[cfg(feature = "mpi")]
            Self::Launched { ranks, .. } => ranks.execute(run)?,
        })
    }
}
