//! What a run consists of.

use std::sync::Arc;

use super::{peaks::Peaks, stage::Workspace};
use crate::{
    field::Field,
    grid::MacGrid,
    link::Link,
    process::{Processes, hooks::Setting, ledger::Ledger, transfers::Transfers},
    real::Real,
    rows::Sweeper,
    scheme::Scheme,
    state::{State, Water},
    terrain::Terrain,
};

/// What a [`Stepper`](crate::Stepper) stands for.
pub(crate) struct Simulation<T: Real> {
    pub(crate) model: Model<T>,
    pub(crate) processes: Processes<T>,
    pub(crate) progress: Progress<T>,
    pub(super) scratch: Scratch<T>,
}

/// What no step changes.
pub(crate) struct Model<T: Real> {
    pub(crate) scheme: Scheme<T>,
    pub(crate) terrain: Terrain<T>,
    pub(crate) link: Arc<dyn Link>,
    pub(crate) time_step: TimeStep,
}

/// What each step changes, besides the processes' own state.
pub(crate) struct Progress<T: Real> {
    pub(crate) state: State<T>,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    /// The greatest rate of change; the automatic step is the Courant number over this.
    pub(crate) rate: f64,
    pub(crate) ledger: Ledger,
    pub(crate) tracker: Option<Tracker<T>>,
}

/// What no result depends on.
pub(super) struct Scratch<T: Real> {
    /// Where a step is computed, until it is known to be good. Afterwards it holds what the step started from.
    pub(super) candidate: Water<T>,
    /// The result of the first of two stages.
    pub(super) predicted: Option<Water<T>>,
    pub(super) sweeper: Sweeper<Workspace<T>>,
    pub(super) skip_dry: bool,
    /// The greatest speeds along the boundaries, set aside during a sweep.
    pub(super) aside: Vec<T>,
    /// What the last step moved, if the host wants it or tracers need it.
    pub(super) transfers: Option<Transfers<T>>,
    pub(super) wants_transfers: bool,
}

/// What is kept for the [`Envelopes`](crate::Envelopes).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tracker<T: Real> {
    /// Their greatest depth is that on the current bed.
    pub(crate) peaks: Peaks<T>,
    /// The depths above which speed counts, and above which water has arrived.
    pub(crate) depths: [f64; 2],
    /// The greatest depth and level on earlier beds.
    pub(crate) earlier: Option<[Field<T>; 2]>,
}

/// How [`Stepper::run_until`](crate::Stepper::run_until) and [`Stepper::step_toward`](crate::Stepper::step_toward) size their steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum TimeStep {
    /// As long as the waves, the flow and the forcing allow.
    #[default]
    Automatic,
    /// Automatic, but no longer than this.
    AtMost(f64),
    /// This long, except that the last step is shortened to end on time. As with [`Stepper::step`](crate::Stepper::step),
    /// its stability is yours to see to.
    Fixed(f64),
}

impl<T: Real> Model<T> {
    pub(crate) fn on<'a>(&'a self, bed: &'a Field<T>) -> Setting<'a, T> {
        Setting { terrain: &self.terrain, bed, scheme: &self.scheme, link: &*self.link }
    }
}

impl<T: Real> Simulation<T> {
    pub(crate) fn grid(&self) -> &MacGrid {
        &self.model.terrain.grid
    }

    pub(crate) fn link(&self) -> &dyn Link {
        &*self.model.link
    }

    pub(crate) fn state(&self) -> &State<T> {
        &self.progress.state
    }
}
