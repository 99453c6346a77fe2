//! Restoring with no room for a second copy of the fields.

use std::path::Path;

use crate::{error::Result, field::Plane, link::agreed, real::Real, step::Simulation, stepper::Stepper};

impl<T: Real> Stepper<T> {
    /// [`restore_checkpoint_file`](Self::restore_checkpoint_file) in the memory that stepping needs.
    /// It reads into the fields that it replaces, so a refused checkpoint takes the stepper with it.
    pub(crate) fn replaced_by_checkpoint(mut self, path: &Path) -> Result<Self> {
        let grid = self.grid().clone();
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let peaks = progress.tracker.iter_mut().flat_map(|tracker| &mut tracker.peaks.0);
        let soil = processes.soil.iter_mut().map(|soil| &mut soil.taken);
        let tracers =
            processes.tracers.iter_mut().flat_map(|tracers| &mut tracers.all).map(|own| &mut own.concentration);
        let fields = peaks.chain(soil).chain(tracers).chain([&mut progress.state.bed]).map(|field| &mut field.plane);
        let take = |plane| Ok(std::mem::replace(plane, Plane::uniform(&grid, T::zero())?));
        let spare = agreed(&*model.link, fields.chain(progress.state.water.planes_mut()).map(take).collect())?;
        self.restore_file_into(path, spare)?;
        Ok(self)
    }
}
