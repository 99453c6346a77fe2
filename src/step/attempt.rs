//! One try at one step: computed beside the state, then accepted or dropped.

use super::{
    parts::{Model, Progress, Scratch, Simulation},
    peaks::{Peaks, Thresholds},
    stage::{Stage, Workspace, measure},
};
use crate::{
    field::Field,
    link::Seams,
    process::{
        Processes,
        hooks::{Attempt, Interval, Probe},
    },
    real::{Real, max},
    rows::{Sweeper, halo},
    scheme::Input,
    state::Water,
};

impl<T: Real> Simulation<T> {
    /// Computes a step into the candidate, and gives the rate of change that it ends with: infinite
    /// if it failed. It gives up early once the rate is known to exceed `tolerated`.
    pub(super) fn attempt(&mut self, interval: Interval, tolerated: f64, probe: Option<&Probe<'_, T>>) -> f64 {
        self.model.terrain.crests.clear();
        self.processes.each().for_each(|process| process.crests(interval, &mut self.model.terrain.crests));
        self.set_speeds_aside();
        self.scratch.transfers.iter_mut().for_each(|transfers| transfers.begin());
        let rate = self.recording(probe, |run, probe| run.compute(interval, tolerated, probe));
        self.put_speeds_back();
        rate
    }

    fn compute(&mut self, interval: Interval, tolerated: f64, probe: Option<&Probe<'_, T>>) -> f64 {
        let thresholds = self.thresholds();
        let Self { model, processes, progress: Progress { state, tracker, steps, .. }, scratch } = self;
        let attempt = &model.attempt(&state.bed, &scratch.sweeper, (interval, *steps), probe);
        let unseen: f64 = processes.each_mut().map(|process| process.begin(attempt, &state.water)).sum();
        let prepare = |processes: &mut Processes<T>, stage, water: &mut Water<T>| {
            processes.each_mut().fold(0.0, |rate, process| max(process.prepare(attempt, stage, water), rate))
        };
        let mut rate = prepare(processes, 0, &mut state.water);
        let unseen = processes.each().fold(unseen, |rate, process| rate + process.damping());
        if max(rate, unseen) > tolerated {
            return max(rate, unseen);
        }

        let Scratch { candidate, predicted, sweeper, skip_dry, .. } = scratch;
        let is_quiet = |first, len| state.water.is_quiet(first, len, attempt.constants.dry_depth);
        sweeper.tiles.plan(is_quiet, *skip_dry, processes.each().any(|process| process.wets_all()));
        let peaks = tracker.as_mut().map(|tracker| (&mut tracker.peaks, thresholds));
        let mut sweep = Sweep { attempt, sweeper, skip_dry: *skip_dry };
        sweep.run(processes, (&mut state.water, None), predicted.as_mut().unwrap_or(candidate), peaks);
        if let Some(predicted) = predicted {
            if model.link.max(sweep.sweeper.tiles.new_rate()) == f64::INFINITY {
                return f64::INFINITY;
            }
            rate = max(prepare(processes, 1, predicted), rate);
            sweep.run(processes, (predicted, Some(&state.water)), candidate, None);
        }
        if processes.each_mut().fold(false, |any, process| any | process.amend(attempt, &mut candidate.depth)) {
            measure_rates(attempt, sweeper, candidate);
        }
        max(model.link.max(sweeper.tiles.new_rate()), rate) + unseen
    }

    /// Makes the candidate the state, and lets the processes end the step.
    pub(super) fn accept(&mut self, interval: Interval, rate: f64, probe: Option<&Probe<'_, T>>) {
        self.recording(probe, |run, probe| run.commit(interval, rate, probe));
        self.carry(interval);
    }

    fn commit(&mut self, interval: Interval, rate: f64, probe: Option<&Probe<'_, T>>) {
        let Self { model, processes, progress, scratch } = self;
        let Progress { state, ledger, steps, .. } = progress;
        std::mem::swap(&mut state.water, &mut scratch.candidate);
        scratch.sweeper.tiles.accept();
        let attempt = &model.attempt(&state.bed, &scratch.sweeper, (interval, *steps), probe);
        processes.each_mut().for_each(|process| process.accept(attempt, &mut state.water.depth, ledger));
        (progress.time, progress.steps, progress.rate) = (interval.to, progress.steps + 1, rate);
        self.refresh_depth();
    }

    /// Drops the candidate.
    pub(super) fn reject(&mut self) {
        self.processes.each().for_each(|process| process.reject(&mut self.progress.state.water));
    }

    /// Fills the halo of the state's depth, so that its mass flux can be read with no word from other processes.
    pub(super) fn refresh_depth(&mut self) {
        halo::refresh(&self.model.terrain.grid, [&mut self.progress.state.water.depth.plane], &*self.model.link);
    }

    /// Finds the rate of change of the state itself.
    pub(super) fn measure_state(&mut self) {
        let (Self { model, progress, scratch, .. }, now) = (self, Interval { from: 0.0, to: 0.0, length: 0.0 });
        let attempt = model.attempt(&progress.state.bed, &scratch.sweeper, (now, 0), None);
        measure_rates(&attempt, &mut scratch.sweeper, &progress.state.water);
        scratch.sweeper.tiles.accept();
        progress.rate = model.link.max(scratch.sweeper.tiles.new_rate());
    }
}

impl<T: Real> Model<T> {
    /// A try at the step that follows so many `steps`.
    pub(super) fn attempt<'a>(
        &'a self,
        bed: &'a Field<T>,
        sweeper: &Sweeper<Workspace<T>>,
        (interval, steps): (Interval, u64),
        probe: Option<&'a Probe<'a, T>>,
    ) -> Attempt<'a, T> {
        // It spreads evenly over (−½, ½) from step to step, as multiples of the golden ratio do.
        let fraction = ((steps + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 44) as f64;
        Attempt {
            on: self.on(bed),
            interval,
            constants: self.scheme.constants(interval.length),
            dither: T::of((fraction + 0.5) / f64::from(1 << 20) - 0.5),
            instructions: sweeper.instructions,
            threads: sweeper.threads(self.terrain.cells()),
            probe,
        }
    }
}

fn input<'a, T: Real>(attempt: &Attempt<'a, T>, water: &'a Water<T>, start: Option<&'a Water<T>>) -> Input<'a, T> {
    let Attempt { on, constants, instructions, .. } = *attempt;
    Input { terrain: on.terrain, bed: &on.bed.plane, water, start, constants, instructions }
}

/// Finds the rate of every tile of some `water`, as the state being computed.
fn measure_rates<T: Real>(attempt: &Attempt<'_, T>, sweeper: &mut Sweeper<Workspace<T>>, water: &Water<T>) {
    let (input, grid) = (input(attempt, water, None), attempt.on.grid());
    let limits = attempt.on.scheme.limits(grid);
    sweeper.tiles.wake_all();
    sweeper.sweep::<T, 0>(grid, sweeper.tiles.all(), [], &|span, space, _| measure(input, limits, span, space));
}

struct Sweep<'a, T: Real> {
    attempt: &'a Attempt<'a, T>,
    sweeper: &'a mut Sweeper<Workspace<T>>,
    skip_dry: bool,
}

impl<T: Real> Sweep<'_, T> {
    /// Computes one stage from `water`, and in the second from the `start` of the step too.
    fn run(
        &mut self,
        processes: &Processes<T>,
        (water, start): (&mut Water<T>, Option<&Water<T>>),
        out: &mut Water<T>,
        peaks: Option<(&mut Peaks<T>, Thresholds<T>)>,
    ) {
        let Self { attempt, ref mut sweeper, skip_dry } = *self;
        let ((mut peaks, thresholds), on, probe) = (peaks.unzip(), attempt.on, attempt.probe);
        let (all, interior) = (sweeper.tiles.all(), sweeper.tiles.interior(on.link.seams()));
        let limits = on.scheme.limits(on.grid());
        let mut run = |water: &Water<T>, rows| {
            let [depth, u, v] = out.planes_mut().map(Some);
            let [deepest, fastest, arrival] =
                peaks.as_mut().map_or([None, None, None], |peaks| peaks.planes_mut().map(Some));
            processes.listed(|processes| {
                let input = input(attempt, water, start);
                let stage = Stage { input, scheme: on.scheme, processes, limits, thresholds, skip_dry, probe };
                let outputs = [depth, u, v, deepest, fastest, arrival];
                sweeper.sweep(on.grid(), rows, outputs, &|span, space, outputs| stage.compute(span, space, outputs));
            });
        };
        water.planes_mut().into_iter().for_each(|plane| halo::wrap(on.grid(), plane));
        let meanwhile = &mut |water: &Water<T>| run(water, interior.clone());
        on.link.exchange(3 * halo::message_len(on.grid()), &mut Overlap { water, meanwhile });
        for rows in [all.start..interior.start, interior.end..all.end] {
            run(water, rows);
        }
    }
}

/// Sweeps the interior while the water's halo is on its way.
struct Overlap<'a, T: Real> {
    water: &'a mut Water<T>,
    meanwhile: &'a mut dyn FnMut(&Water<T>),
}

impl<T: Real> Seams for Overlap<'_, T> {
    fn pack(&self, side: usize, buffer: &mut [f64]) {
        halo::pack(self.water.depth.grid(), self.water.planes(), side, buffer);
    }

    fn meanwhile(&mut self) {
        (self.meanwhile)(self.water);
    }

    fn unpack(&mut self, side: usize, buffer: &[f64]) {
        halo::unpack(&self.water.depth.grid().clone(), self.water.planes_mut(), side, buffer);
    }
}
