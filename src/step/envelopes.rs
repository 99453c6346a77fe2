//! The extremes of a run in every cell.

use super::{
    parts::{Simulation, Tracker},
    peaks::{Peaks, Thresholds, squared},
};
use crate::{
    error::{Expect, Result},
    field::Field,
    grid::Axis,
    link::agreed,
    operators::site::Site,
    real::{Real, max},
    terrain::TerrainSite,
};

/// The extremes of every state since [`Stepper::track_envelopes`](crate::Stepper::track_envelopes), the current one included.
///
/// Like every field they are zero in solid cells; [`Field::to_vec_or`] puts another value there.
#[derive(Clone, Copy)]
pub struct Envelopes<'a, T: Real = f64> {
    run: &'a Simulation<T>,
    tracker: &'a Tracker<T>,
}

impl<T: Real> Envelopes<'_, T> {
    /// The greatest depth.
    pub fn max_depth(&self) -> Field<T> {
        self.field(Self::max_depth_at)
    }

    /// The highest level of the surface; that of the bed where the cell stayed dry.
    pub fn max_level(&self) -> Field<T> {
        self.field(Self::max_level_at)
    }

    /// The greatest [speed](crate::Stepper::cell_velocity), while the cell was deep enough to count.
    pub fn max_speed(&self) -> Field<T> {
        self.field(Self::max_speed_at)
    }

    /// The time of the first state in which the cell was deeper than the arrival depth; NaN if none was.
    pub fn arrival_time(&self) -> Field<T> {
        self.field(Self::arrival_time_at)
    }

    pub(crate) fn max_depth_at(&self, cell: [usize; 2]) -> T {
        self.with_earlier(0, cell, self.peak_at(cell, 0))
    }

    pub(crate) fn max_level_at(&self, cell: [usize; 2]) -> T {
        self.with_earlier(1, cell, self.peak_at(cell, 0) + self.run.state().bed.at(cell))
    }

    pub(crate) fn max_speed_at(&self, cell: [usize; 2]) -> T {
        let squared = self.peak_at(cell, 1);
        if squared > T::zero() { squared.sqrt() } else { squared }
    }

    pub(crate) fn arrival_time_at(&self, cell: [usize; 2]) -> T {
        let time = self.peak_at(cell, 2);
        if time.is_finite() { time } else { T::nan() }
    }

    fn field(&self, value: fn(&Self, [usize; 2]) -> T) -> Field<T> {
        let mut field = self.tracker.peaks.0[0].clone();
        field.update(|cell, _| value(self, cell));
        field
    }

    fn peak_at(&self, cell: [usize; 2], which: usize) -> T {
        let (depth, thresholds) = (self.run.state().depth().at(cell), self.run.thresholds());
        // The velocity is costly. Only the speed needs it, and only if the faces that bound it are fast enough.
        let counts = which == 1 && {
            let site = TerrainSite::new(&self.run.model.terrain, cell.map(|index| index as isize));
            let bound = |axis| {
                site.opposite(self.run.state().velocity(), axis)
                    .into_iter()
                    .fold(T::zero(), |most, u| max(u.abs(), most))
            };
            depth > thresholds.speed_depth
                && squared([bound(Axis::X), bound(Axis::Y)]) > self.tracker.peaks.0[1].at(cell)
        };
        let velocity = if counts { self.run.cell_velocity(cell[0], cell[1]) } else { None };
        self.tracker.peaks.at(cell, depth, velocity.unwrap_or([T::zero(); 2]), thresholds)[which]
    }

    fn peak(&self, which: usize) -> Field<T> {
        let mut field = self.tracker.peaks.0[which].clone();
        field.update(|cell, _| self.peak_at(cell, which));
        field
    }

    fn with_earlier(&self, which: usize, cell: [usize; 2], value: T) -> T {
        self.tracker.earlier.as_ref().map_or(value, |earlier| max(value, earlier[which].at(cell)))
    }
}

impl<T: Real> std::fmt::Debug for Envelopes<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Envelopes").field("time", &self.run.progress.time).finish_non_exhaustive()
    }
}

impl<T: Real> Simulation<T> {
    pub(crate) fn track_envelopes(&mut self, speed_depth: f64, arrival_depth: f64) -> Result<()> {
        let depths = [
            Expect::NonNegative.check("the depth for speed", speed_depth)?,
            Expect::NonNegative.check("the depth for arrival", arrival_depth)?,
        ];
        self.progress.tracker =
            Some(Tracker { peaks: agreed(self.link(), Peaks::new(self.grid()))?, depths, earlier: None });
        self.scratch.sweeper.tiles.wake_all();
        Ok(())
    }

    pub(crate) fn envelopes(&self) -> Option<Envelopes<'_, T>> {
        self.progress.tracker.as_ref().map(|tracker| Envelopes { run: self, tracker })
    }

    /// Takes in the speeds along the boundaries. The sweep would see them with the boundary velocities
    /// of a step that may yet fail.
    pub(super) fn set_speeds_aside(&mut self) {
        let mut speeds = std::mem::take(&mut self.scratch.aside);
        speeds.clear();
        if let Some((envelopes, boundaries)) = self.envelopes().zip(self.processes.boundaries.as_ref()) {
            speeds.extend(boundaries.cells(self.grid()).map(|cell| envelopes.peak_at(cell, 1)));
        }
        self.scratch.aside = speeds;
    }

    pub(super) fn put_speeds_back(&mut self) {
        let (Some(tracker), Some(boundaries)) = (&mut self.progress.tracker, &self.processes.boundaries) else {
            return;
        };
        for (cell, &speed) in boundaries.cells(&self.model.terrain.grid).zip(&self.scratch.aside) {
            tracker.peaks.0[1].plane.set(cell.map(|index| index as isize), speed);
        }
    }

    pub(super) fn thresholds(&self) -> Thresholds<T> {
        let [speed_depth, arrival_depth] =
            self.progress.tracker.as_ref().map_or([0.0; 2], |tracker| tracker.depths).map(T::of);
        Thresholds { speed_depth, arrival_depth, time: T::of(self.progress.time) }
    }

    /// Takes in the current state before it is replaced by one on `new_bed`. A state that no step has
    /// reached or left is only set-up, and does not count.
    pub(super) fn settle_envelopes(&mut self, new_bed: &Field<T>) {
        let Some(envelopes) = self.envelopes().filter(|_| self.progress.steps > 0) else { return };
        let bed_moves = self.link().any(*new_bed != self.progress.state.bed);
        let earlier = bed_moves.then(|| [envelopes.max_depth(), envelopes.max_level()]);
        let mut peaks = Peaks([0, 1, 2].map(|which| envelopes.peak(which)));
        let Some(tracker) = &mut self.progress.tracker else { return };
        if earlier.is_some() {
            peaks.0[0].update(|_, _| T::zero());
            tracker.earlier = earlier;
            self.scratch.sweeper.tiles.wake_all();
        }
        tracker.peaks = peaks;
    }
}
