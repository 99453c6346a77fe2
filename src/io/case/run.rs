//! A run of a case from its start, or from its checkpoint, to its files.

use std::hash::{DefaultHasher, Hasher};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::folder::{Note, OutputFolder};
use super::output::{CHECKPOINT, WET_DEPTH};
use super::parts::{OnFirst, agreed};
use super::recorder::{Instruments, Recorder, VARIABLES};
use super::results::{Ending, Reserve};
use super::signals::Signals;
use super::{Case, Precision, Summary, disk, limits, results};
use crate::io::Warning;
use crate::io::error::{Error, ErrorKind, Result, with_file};
use crate::link::{Link, Whole};
use crate::{Observer, Real, Stepper};

/// The share by which two sums of one volume may differ in their round-off, in either precision.
const SAME_VOLUME: f64 = 1e-6;

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time reached.
    pub time: f64,
    /// The steps taken since time zero.
    pub steps: u64,
}

type Watcher<'a> = Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>;

/// A run of a [`Case`] that writes its outputs to a folder. See [`Case::run`].
#[must_use = "a run does nothing until it is executed"]
pub struct Run<'a> {
    pub(crate) case: &'a Case,
    folder: PathBuf,
    resume: bool,
    stop_on_signals: bool,
    watcher: Watcher<'a>,
    warn: Box<dyn FnMut(&Warning) + 'a>,
}

impl<'a> Run<'a> {
    pub(super) fn new(case: &'a Case, folder: &Path) -> Self {
        Self {
            case,
            folder: folder.to_owned(),
            resume: false,
            stop_on_signals: false,
            watcher: Box::new(|_| ControlFlow::Continue(())),
            warn: Box::new(|_| ()),
        }
    }

    /// Whether to go on from the folder's checkpoint. The outputs then have the bytes of a run that
    /// was never interrupted, except for `solver_seconds`. If the case has changed, as to prolong the
    /// run, every stored frame and row is kept.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Calls `watcher` at the start and after every step. If it breaks, the run saves a checkpoint,
    /// writes its outputs as they stand, and gives a summary that is not [`finished`](Summary::finished).
    pub fn on_progress(self, watcher: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { watcher: Box::new(watcher), ..self }
    }

    /// Calls `warn` with each of the case's [`warnings`](Case::warnings), before the first step, and with
    /// any about the folder. The summary lists them too.
    pub fn on_warning(self, warn: impl FnMut(&Warning) + 'a) -> Self {
        Self { warn: Box::new(warn), ..self }
    }

    /// Makes SIGINT and SIGTERM stop the run as a [watcher](Self::on_progress) does, and sets
    /// [`Summary::signal`]. So do SIGUSR1, SIGUSR2 and SIGXCPU, and on Linux SIGHUP unless it is ignored.
    ///
    /// Before the run touches its folder, and after it has ended, these signals end the process. So a
    /// host with handlers of its own should use a watcher instead.
    pub fn stop_on_signals(self) -> Self {
        Self { stop_on_signals: true, ..self }
    }

    /// Runs the case, on the threads of the current rayon pool.
    ///
    /// # Errors
    /// Before the folder is touched: as [`Case::stepper`]; if a gauge or section misses the terrain;
    /// if there would be more steps, readings or frames than `docs/results.md` allows, or no memory to
    /// write the results; if another run has the folder; if an output would replace an input or the
    /// checkpoint of an unfinished run; or if there is no fitting checkpoint to resume.
    ///
    /// Later, if a file cannot be written or a step fails; the outputs
    /// are then written for the last good step, as far as they can be.
    pub fn execute(self) -> Result<Summary, Error> {
        self.execute_linked(Arc::new(Whole))
    }

    pub(crate) fn execute_linked(self, link: Arc<dyn Link>) -> Result<Summary> {
        match self.case.precision() {
            Precision::F64 => self.execute_in::<f64>(link),
            Precision::F32 => self.execute_in::<f32>(link),
        }
    }

    fn execute_in<T: Real>(self, link: Arc<dyn Link>) -> Result<Summary> {
        let Self { case, folder: ref path, resume, stop_on_signals, watcher, mut warn } = self;
        let (end, checkpoint) = (case.end_time(), path.join(CHECKPOINT));
        with_file(&case.path, || limits::check_case(case))?;
        let (mut stepper, mut warnings) = case.prepare::<T>(link.clone())?;
        warnings.iter().for_each(&mut warn);
        let mut note = |message| {
            let warning = Warning { key: None, line: None, message };
            warn(&warning);
            warnings.push(warning);
        };
        let link = &*link;
        let instruments = with_file(&case.path, || Instruments::new(case, &stepper))
            .map_err(|error| case.model.terrain.restate(error))?;
        with_file(&case.path, || Ok(stepper.track_envelopes(WET_DEPTH, case.output.arrival_depth)?))?;
        let reserve = with_file(&case.path, || Reserve::new(case, link))?;
        let check_start = |stepper: &Stepper<T>| {
            with_file(&case.path, || {
                stepper.run().check_run(end).map_err(Error::from).and(limits::check_pace(stepper, end))
            })
        };
        if !resume {
            check_start(&stepper)?;
        }
        let signals = agreed(link, stop_on_signals.then(Signals::listen).transpose().map_err(Error::from))?;
        let mut folder = OnFirst::new(link, || OutputFolder::take(case, path, resume))?;
        if resume {
            stepper = restored(stepper, &checkpoint, &mut note)?;
            check_start(&stepper)?;
        }
        let mut recorder = Recorder::open(case, instruments, &stepper, path, resume)?;
        // An earlier run's results must not pass for those of this one, should it be killed.
        folder.with(link, |folder| if resume { folder.clear_final(&mut note) } else { folder.clear_all(&mut note) })?;
        recorder.start(case, &stepper, path)?;
        if let Some(shortage) = disk::shortage(case, VARIABLES.len(), stepper.time(), path) {
            note(shortage);
        }

        let mut attendant = Attendant {
            case,
            recorder,
            checkpoint,
            watcher,
            signals,
            first_step: stepper.steps(),
            saved: resume.then_some(stepper.time()),
            stop: None,
            stepping: Duration::ZERO,
            since: Instant::now(),
        };
        let ran = stepper.run_observed(end, &mut [&mut attendant]);
        let ran = if attendant.stop.is_some() { Ok(()) } else { with_file(&case.path, || Ok(ran?)) };
        let finished = ran.is_ok() && stepper.time() == end;
        let signal = attendant.stop.flatten().filter(|_| !finished);
        let solver_seconds = attendant.stepping.as_secs_f64();
        drop(reserve);
        let written = folder.with(link, |folder| folder.begin_results(&mut note)).and_then(|()| {
            let summary = results::write(case, &stepper, path, Ending { finished, signal, solver_seconds, warnings })?;
            folder.with(link, OutputFolder::end_results).map(|()| summary)
        });
        ran.and(written)
    }
}

/// A checkpoint brings its own bed and water, which must not silently undo a change to the case.
fn restored<T: Real>(stepper: Stepper<T>, checkpoint: &Path, note: Note<'_>) -> Result<Stepper<T>> {
    let digest = |stepper: &Stepper<T>| {
        let mut hasher = DefaultHasher::new();
        // Adding zero gives both zeros one sign.
        stepper.state().bed().iter().for_each(|(_, height)| hasher.write_u64((height.as_f64() + 0.0).to_bits()));
        hasher.finish()
    };
    let (terrain, water) = (digest(&stepper), stepper.budget().initial);
    let stepper = stepper.replaced_by_checkpoint(checkpoint)?;
    if stepper.link().any(digest(&stepper) != terrain) {
        let reason = "it was saved on other heights than those of terrain.bed; restore that terrain, or start anew \
                      in another folder";
        return Err(Error::from(ErrorKind::conflict(reason)).in_file(checkpoint));
    }
    let saved = stepper.budget().initial;
    if (saved - water).abs() > SAME_VOLUME * water {
        note(format!(
            "the case starts with {water:.6e} m³ of water, but the run that is resumed started with {saved:.6e} m³; \
             a change to [initial] needs a new run"
        ));
    }
    Ok(stepper)
}

impl std::fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { case, folder, resume, .. } = self;
        f.debug_struct("Run")
            .field("case", &case.path)
            .field("folder", folder)
            .field("resume", resume)
            .finish_non_exhaustive()
    }
}

/// Does all that happens between two steps.
struct Attendant<'a, T: Real> {
    case: &'a Case,
    recorder: Recorder<'a, T>,
    checkpoint: PathBuf,
    watcher: Watcher<'a>,
    signals: Option<Signals>,
    first_step: u64,
    /// The time of the last checkpoint.
    saved: Option<f64>,
    /// Whether the run was stopped, and then by which signal, if any.
    stop: Option<Option<u8>>,
    stepping: Duration,
    since: Instant,
}

impl<T: Real> Attendant<'_, T> {
    /// Checkpoints follow the first step past each multiple of the interval, so they alter no step.
    /// A run that has a checkpoint at all also gets one at its end, from which it can be prolonged.
    fn is_checkpoint_due(&self, time: f64) -> bool {
        let passes = |interval: f64, saved: f64| {
            time - saved > interval || (time / interval).floor() > (saved / interval).floor()
        };
        match (self.case.output.checkpoint_interval, self.saved) {
            (interval, None) => interval.is_some(),
            (_, Some(_)) if time == self.case.end_time() => true,
            (interval, Some(saved)) => interval.is_some_and(|interval| passes(interval, saved)),
        }
    }
}

impl<T: Real> Observer<T> for Attendant<'_, T> {
    fn observe(&mut self, stepper: &Stepper<T>) -> crate::Result<()> {
        self.stepping += self.since.elapsed();
        self.recorder.record(stepper).map_err(Error::into_external)?;
        let (time, steps) = (stepper.time(), stepper.steps());
        let breaks = (self.watcher)(Progress { time, steps }).is_break();
        let signal = self.signals.as_ref().map_or(0, Signals::received);
        let stops = stepper.link().any(breaks || signal > 0);
        if stops || self.is_checkpoint_due(time) {
            self.recorder.sync(stepper).map_err(Error::into_external)?;
            stepper.save_checkpoint_file(&self.checkpoint)?;
            self.saved = Some(time);
        }
        if stops {
            self.stop = Some(Some(stepper.link().max(signal as f64) as u8).filter(|&signal| signal > 0));
            return Err(crate::Error::Conflict { reason: "the run was stopped" });
        }
        if steps - self.first_step == limits::TRIAL_STEPS {
            limits::check_pace(stepper, self.case.end_time()).map_err(Error::into_external)?;
        }
        self.since = Instant::now();
        Ok(())
    }

    fn next_time(&self, now: f64) -> Option<f64> {
        self.recorder.next_time(now)
    }
}
