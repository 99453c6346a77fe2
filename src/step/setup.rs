//! Starts a run, and changes it between steps.

use std::sync::Arc;

use super::parts::{Model, Progress, Scratch, Simulation, TimeStep};
use crate::{
    error::{Expect, Result},
    field::Field,
    grid::Axis,
    link::{Link, agreed},
    process::{Processes, ledger::Ledger},
    real::Real,
    rows::{InstructionSet, Sweeper, halo},
    scheme::Scheme,
    state::{State, Water},
    terrain::Terrain,
};

impl<T: Real> Simulation<T> {
    pub(crate) fn new(state: State<T>, scheme: Scheme<T>, link: Arc<dyn Link>) -> Result<Self> {
        let grid = state.grid();
        let space = || {
            scheme.check()?;
            let (candidate, predicted) =
                (Water::zeros(grid)?, scheme.two_stages.then(|| Water::zeros(grid)).transpose()?);
            let scratch = Scratch {
                candidate,
                predicted,
                sweeper: Sweeper::new(grid)?,
                skip_dry: true,
                aside: Vec::new(),
                transfers: None,
                wants_transfers: false,
            };
            Ok((Terrain::new(grid)?, scratch))
        };
        let (terrain, scratch) = agreed(&*link, space())?;
        let mut run = Self {
            model: Model { scheme, terrain, link, time_step: TimeStep::Automatic },
            processes: Processes::none(),
            progress: Progress { state, time: 0.0, steps: 0, rate: 0.0, ledger: Ledger::default(), tracker: None },
            scratch,
        };
        // On one thread, so that a host that wants none of rayon's never has them started.
        run.set_threads(1);
        run.adopt_state();
        run.set_threads(0);
        run.pin_tiles();
        run.progress.ledger.initial = run.volume();
        Ok(run)
    }

    pub(crate) fn set_state(&mut self, state: State<T>) -> Result<()> {
        self.link().agree(self.grid().check_same(state.grid(), "the state"))?;
        let (before, tracers) = (self.volume(), self.tracer_amounts());
        self.settle_envelopes(&state.bed);
        self.progress.state = state;
        self.adopt_state();
        if self.progress.steps == 0 {
            self.progress.ledger.initial = self.volume();
            let on = self.model.on(&self.progress.state.bed);
            self.processes
                .boundaries
                .iter_mut()
                .for_each(|boundaries| boundaries.capture_outside(&self.progress.state.water, on));
        } else {
            let change = self.volume() - before;
            self.progress.ledger.book_edit(change);
        }
        self.book_tracer_edits(tracers);
        Ok(())
    }

    pub(crate) fn set_depth(&mut self, depth: Field<T>) -> Result<()> {
        let mut state = agreed(self.link(), State::new(self.progress.state.bed.clone(), depth))?;
        state.water.velocity.clone_from(&self.progress.state.water.velocity);
        self.set_state(state)
    }

    pub(crate) fn set_bed(&mut self, bed: Field<T>) -> Result<()> {
        self.link()
            .agree(self.grid().check_same(bed.grid(), "the bed").and_then(|()| bed.check("the bed", Expect::Finite)))?;
        self.settle_envelopes(&bed);
        self.progress.state.bed = bed;
        self.model.terrain.survey(&mut self.progress.state.bed, &*self.model.link);
        Ok(())
    }

    pub(crate) fn set_threads(&mut self, threads: usize) {
        self.scratch.sweeper.most_threads = if threads == 0 { usize::MAX } else { threads };
    }

    pub(crate) fn set_instruction_set(&mut self, instructions: InstructionSet) {
        self.scratch.sweeper.instructions = instructions;
    }

    pub(crate) fn set_skip_dry(&mut self, skip: bool) {
        self.scratch.skip_dry = skip;
    }

    /// Brings all that derives from the state up to date with it.
    pub(crate) fn adopt_state(&mut self) {
        self.scratch.transfers.iter_mut().for_each(|transfers| transfers.length = None);
        self.model.terrain.survey(&mut self.progress.state.bed, &*self.model.link);
        self.close_walls();
        self.refresh_depth();
        self.measure_state();
    }

    /// Stops the flow through every face that is neither open nor on a boundary.
    pub(crate) fn close_walls(&mut self) {
        let (rows, nx) = (self.grid().local_rows(), self.grid().shape()[0]);
        let kept = self
            .processes
            .boundaries
            .as_ref()
            .map(|boundaries| (boundaries, boundaries.velocities(&self.progress.state.water)));
        self.progress.state.water.close_walls();
        // A field cannot tell whether the cell beyond a seam is solid.
        for face in [rows.start, rows.end].into_iter().flat_map(|j| (0..nx).map(move |i| [i as isize, j as isize])) {
            if self.model.terrain.step_at(Axis::Y, face).is_none() {
                self.progress.state.water.velocity.y.plane.set(face, T::zero());
            }
        }
        kept.into_iter()
            .for_each(|(boundaries, kept)| boundaries.set_velocities(&mut self.progress.state.water, &kept));
        if self.link().is_split() {
            // Two parts hold the faces on a seam, and the one to the north decides.
            halo::refresh(
                &self.model.terrain.grid,
                [&mut self.progress.state.water.velocity.y.plane],
                &*self.model.link,
            );
        }
    }

    /// Keeps the sweep awake wherever water may arrive other than from a neighbouring tile.
    pub(crate) fn pin_tiles(&mut self) {
        let (grid, tiles) = (&self.model.terrain.grid, &mut self.scratch.sweeper.tiles);
        let (nx, rows, seams) = (grid.shape()[0], grid.local_rows(), self.model.link.seams());
        tiles.unpin_all();
        for (end, j) in [rows.start, rows.end - 1].into_iter().enumerate() {
            if grid.is_periodic(Axis::Y) || seams[end] {
                tiles.pin(0..nx, j..j + 1);
            }
        }
        for i in [0, nx - 1].into_iter().filter(|_| grid.is_periodic(Axis::X)) {
            tiles.pin(i..i + 1, rows.clone());
        }
        self.processes.each().for_each(|process| process.pin(grid, tiles));
    }
}
