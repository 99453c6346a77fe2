//! One try at one step: computed beside the state, then accepted or dropped.

use super::{Stepper, boundaries::Ground, budget::total_of_rows, trace::show_before};
use crate::{
    forcing::{Rotation, stretch::Moment},
    grid::Axis,
    link::Seams,
    real::{Real, max},
    scheme::Constants,
    state::Water,
    sweep::{Forces, Input, Job, Limits, Peaks, Probed, Sweeper, Thresholds, halo},
};

/// The step being tried. `to − from` is `length` up to round-off.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) length: f64,
}

/// Is shown, for each stage (0 or 1), what a [`Probe`](crate::sweep::Probe) is.
pub(crate) type StageProbe<'a, T> = dyn Fn(usize, Probed, [usize; 2], &[T]) + Sync + 'a;

impl<T: Real> Stepper<T> {
    /// Computes a step into the candidate, and gives the rate of change that it ends with: infinite
    /// if it failed. It gives up early once the rate is known to exceed `tolerated`.
    pub(super) fn attempt(&mut self, interval: Interval, tolerated: f64, probe: Option<&StageProbe<'_, T>>) -> f64 {
        self.forcing.boundaries.begin(&self.state.water);
        let delivered = self.forcing.sources.begin(interval.from, interval.to);
        // A pump delivers after the sweep, which therefore does not see the waves that it will make.
        let pumped = if delivered > 0.0 {
            self.limits().wave_rate(T::of(delivered), self.terrain.finest()).as_f64()
        } else {
            0.0
        };
        self.set_speeds_aside();
        let mut rate = self.impose_boundaries(interval, 0);
        if max(rate, pumped) > tolerated {
            return max(rate, pumped);
        }
        let raining = self.rainfall(interval) > 0.0;
        self.sweeper.tiles.plan(&self.state.water, T::of(self.scheme.dry_depth()), self.skip_dry, raining);
        self.sweep(interval, 0, probe);
        self.put_speeds_back();
        if self.scheme.two_stages {
            let predicted = self.link.max(self.sweeper.tiles.new_rate());
            if predicted == f64::INFINITY {
                return predicted;
            }
            rate = max(self.impose_boundaries(interval, 1), rate);
            self.sweep(interval, 1, probe);
        }
        self.apply_terms(interval, probe);
        max(self.link.max(self.sweeper.tiles.new_rate()), rate) + pumped
    }

    /// Makes the candidate the state, and takes from it what sinks and the soil take.
    pub(super) fn accept(&mut self, interval: Interval, rate: f64, probe: Option<&StageProbe<'_, T>>) {
        std::mem::swap(&mut self.state.water, &mut self.candidate);
        self.sweeper.tiles.accept();
        let (dither, fallen, constants) = (self.dither(), self.rainfall(interval), self.constants(interval.length));
        let Self { forcing, ledger, link, state, terrain, sweeper, .. } = self;
        forcing.boundaries.book(ledger);
        forcing.term_accounts.iter().for_each(|&(account, volumes)| ledger.book(account, volumes));
        forcing.rain.iter().for_each(|rain| ledger.book(rain.account, [fallen * rain.area, 0.0, 0.0]));
        forcing.sources.finish(&mut state.water.depth, dither, &**link, ledger, probe);
        if let Some((account, soil)) = &mut forcing.soil {
            let input = Input {
                terrain,
                bed: &state.bed.plane,
                water: &self.candidate,
                start: None,
                constants,
                instructions: sweeper.instructions,
            };
            let (rows, threads) = (terrain.grid.local_rows(), sweeper.threads(terrain.cells()));
            show_before(probe, *account, &state.water.depth);
            soil.soak(input, dither, threads, &mut state.water.depth, &mut forcing.rows[rows]);
            ledger.book(*account, total_of_rows(&mut forcing.rows, &**link));
        }
        self.refresh_depth();
        (self.time, self.steps, self.rate) = (interval.to, self.steps + 1, rate);
    }

    /// Fills the halo of the state's depth, so that its mass flux can be read with no word from other processes.
    pub(super) fn refresh_depth(&mut self) {
        halo::refresh(&self.terrain.grid, [&mut self.state.water.depth.plane], &*self.link);
    }

    /// Drops the candidate.
    pub(super) fn reject(&mut self) {
        self.forcing.boundaries.undo(&mut self.state.water);
    }

    /// Finds the rate of change of the state itself.
    pub(super) fn measure_state(&mut self) {
        let (limits, constants) = (self.limits(), self.constants(0.0));
        let Self { state, terrain, sweeper, .. } = self;
        sweeper.measure(
            Input {
                terrain,
                bed: &state.bed.plane,
                water: &state.water,
                start: None,
                constants,
                instructions: sweeper.instructions,
            },
            limits,
        );
        sweeper.tiles.accept();
        self.rate = self.link.max(self.sweeper.tiles.new_rate());
    }

    fn impose_boundaries(&mut self, interval: Interval, stage: usize) -> f64 {
        let Constants { step, gravity, dry_depth } = self.constants(interval.length);
        let Self { forcing, state, predicted, terrain, link, scheme, .. } = self;
        // Two stages straddle the middle of the step; a single one has to aim at it.
        let (lead, share) = if scheme.two_stages { (T::zero(), 0.5) } else { (T::of(0.5) * step, 1.0) };
        let manning = forcing.drag.as_ref().is_some_and(|drag| drag.manning);
        let moment = Moment {
            from: interval.from,
            to: interval.to,
            is_first_stage: stage == 0,
            lead,
            width: T::one(),
            gravity,
            dry_depth,
            manning,
        };
        let water = predicted.as_mut().filter(|_| stage == 1).unwrap_or(&mut state.water);
        let ground = Ground::new(terrain, &state.bed, &forcing.drag, &**link, scheme);
        forcing.boundaries.impose(water, ground, moment, [share, interval.length])
    }

    fn sweep(&mut self, interval: Interval, stage: usize, probe: Option<&StageProbe<'_, T>>) {
        let (limits, constants, dither, fallen) =
            (self.limits(), self.constants(interval.length), self.dither(), self.rainfall(interval));
        let thresholds = self.thresholds();
        let Self { forcing, state, candidate, predicted, terrain, link, scheme, sweeper, tracker, .. } = self;
        let (water, start, out) = match (predicted, stage) {
            (None, _) => (&mut state.water, None, candidate),
            (Some(predicted), 0) => (&mut state.water, None, predicted),
            (Some(predicted), _) => (predicted, Some(&state.water), candidate),
        };
        let forces = Forces {
            sides: &forcing.boundaries.sides,
            rain: forcing.rain.as_ref().filter(|_| fallen > 0.0).map(|rain| (T::of(fallen), &rain.pattern)),
            sources: (&forcing.sources.runs, &forcing.sources.gains),
            dither,
            rotation: (forcing.coriolis != 0.0)
                .then(|| Rotation::new(forcing.coriolis * interval.length, scheme.two_stages)),
            wind: forcing.wind.as_ref().map(|wind| {
                wind.stress.each_ref().map(|stress| T::of(stress.mean(interval.from, interval.to) / wind.density))
            }),
            terms: &forcing.terms,
            drag: forcing.drag.as_ref(),
            two_stages: scheme.two_stages,
            time: [interval.from, interval.to][stage],
        };
        let staged = probe.map(|probe| move |what, index, values: &[T]| probe(stage, what, index, values));
        let probe = staged.as_ref().map(|probe| probe as _);
        let (instructions, grid) = (sweeper.instructions, &terrain.grid);
        let run = |sweeper: &mut Sweeper<T>,
                   water: &Water<T>,
                   rows,
                   out: &mut Water<T>,
                   peaks: Option<&mut Peaks<T>>| {
            let input = Input { terrain, bed: &state.bed.plane, water, start, constants, instructions };
            sweeper.sweep(&Job { input, kernel: &*scheme.parts, forces, limits, thresholds, probe }, rows, out, peaks);
        };

        let mut peaks = tracker.as_mut().filter(|_| stage == 0).map(|tracker| &mut tracker.peaks);
        let (all, interior) = (sweeper.tiles.all(), sweeper.tiles.interior(link.seams()));
        water.planes_mut().into_iter().for_each(|plane| halo::wrap(grid, plane));
        let meanwhile = &mut |water: &Water<T>| run(sweeper, water, interior.clone(), out, peaks.as_deref_mut());
        link.exchange(3 * halo::message_len(grid), &mut Overlap { water, meanwhile });
        for rows in [all.start..interior.start, interior.end..all.end] {
            run(sweeper, water, rows, out, peaks.as_deref_mut());
        }
    }

    /// Applies the depth rates of the user's terms to the candidate.
    fn apply_terms(&mut self, interval: Interval, probe: Option<&StageProbe<'_, T>>) {
        let (limits, constants, dither) = (self.limits(), self.constants(interval.length), self.dither());
        let Self { forcing, state, candidate, terrain, link, sweeper, .. } = self;
        let input = Input {
            terrain,
            bed: &state.bed.plane,
            water: &state.water,
            start: None,
            constants,
            instructions: sweeper.instructions,
        };
        for (term, (account, volumes)) in forcing.terms.iter().zip(&mut forcing.term_accounts) {
            show_before(probe, *account, &candidate.depth);
            let (middle, threads) = (0.5 * (interval.from + interval.to), sweeper.threads(terrain.cells()));
            term.supply_all(
                input,
                middle,
                dither,
                threads,
                &mut candidate.depth,
                &mut forcing.rows[terrain.grid.local_rows()],
            );
            *volumes = total_of_rows(&mut forcing.rows, &**link);
        }
        if forcing.term_accounts.iter().any(|(_, volumes)| volumes[..2] != [0.0; 2]) {
            sweeper.measure(Input { water: candidate, ..input }, limits);
        }
    }

    pub(super) fn rainfall(&self, interval: Interval) -> f64 {
        self.forcing.rain.as_ref().map_or(0.0, |rain| rain.rate.integral(interval.from, interval.to))
    }

    /// Spreads evenly over (−½, ½) from step to step, as multiples of the golden ratio do.
    fn dither(&self) -> T {
        let fraction = ((self.steps + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 44) as f64;
        T::of((fraction + 0.5) / f64::from(1 << 20) - 0.5)
    }

    pub(super) fn constants(&self, step: f64) -> Constants<T> {
        Constants {
            step: T::of(step),
            gravity: T::of(self.scheme.gravity()),
            dry_depth: T::of(self.scheme.dry_depth()),
        }
    }

    pub(super) fn limits(&self) -> Limits<T> {
        Limits::new(self.grid(), self.scheme.gravity(), self.scheme.dry_depth(), self.scheme.courant())
    }

    pub(super) fn thresholds(&self) -> Thresholds<T> {
        let [speed_depth, arrival_depth] = self.tracker.as_ref().map_or([0.0; 2], |tracker| tracker.depths).map(T::of);
        Thresholds { speed_depth, arrival_depth, time: T::of(self.time) }
    }
}

/// Sweeps the interior while the water's halo is on its way.
struct Overlap<'a, T: Real> {
    water: &'a mut Water<T>,
    meanwhile: &'a mut dyn FnMut(&Water<T>),
}

impl<T: Real> Seams for Overlap<'_, T> {
    fn pack(&self, side: usize, buffer: &mut [f64]) {
        let [u, v] = Axis::BOTH.map(|axis| self.water.velocity.planes()[axis as usize]);
        halo::pack(self.water.depth.grid(), [&self.water.depth.plane, u, v], side, buffer);
    }

    fn meanwhile(&mut self) {
        (self.meanwhile)(self.water);
    }

    fn unpack(&mut self, side: usize, buffer: &[f64]) {
        halo::unpack(&self.water.depth.grid().clone(), self.water.planes_mut(), side, buffer);
    }
}
