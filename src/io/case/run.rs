//! A run of a case from its start, or from its checkpoint, to its files.

use std::fs;
use std::io::ErrorKind::NotFound;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::output::{CHECKPOINT, WET_DEPTH};
use super::parts::on_first;
use super::recorder::{Instruments, Recorder};
use super::{Case, Precision, Summary, results};
use crate::io::Warning;
use crate::io::error::{Error, ErrorKind, Result, with_file};
use crate::link::{Link, Whole};
use crate::{Observer, Real, Stepper};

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
    watcher: Watcher<'a>,
    warn: Box<dyn FnMut(&Warning) + 'a>,
}

impl<'a> Run<'a> {
    pub(super) fn new(case: &'a Case, folder: &Path) -> Self {
        Self {
            case,
            folder: folder.to_owned(),
            resume: false,
            watcher: Box::new(|_| ControlFlow::Continue(())),
            warn: Box::new(|_| ()),
        }
    }

    /// Whether to go on from the folder's checkpoint. The outputs then have the bytes of a run that
    /// was never interrupted, except for `solver_seconds`.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Calls `watcher` at the start and after every step. If it breaks, the run saves a checkpoint,
    /// writes its outputs as they stand, and gives a summary that is not [`finished`](Summary::finished).
    pub fn on_progress(self, watcher: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { watcher: Box::new(watcher), ..self }
    }

    /// Calls `warn` with each of the case's [`warnings`](Case::warnings), before the first step. The
    /// summary lists them too.
    pub fn on_warning(self, warn: impl FnMut(&Warning) + 'a) -> Self {
        Self { warn: Box::new(warn), ..self }
    }

    /// Runs the case, on the threads of the current rayon pool.
    ///
    /// # Errors
    /// Before the folder is touched: as [`Case::stepper`]; if a gauge or section misses the terrain;
    /// if an output would replace an input or the checkpoint of an unfinished run; or if there is no
    /// fitting checkpoint to resume. Later, if a file cannot be written or a step fails; the outputs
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

    fn execute_in<T: Real>(mut self, link: Arc<dyn Link>) -> Result<Summary> {
        let Self { case, ref folder, resume, .. } = self;
        let (mut stepper, warnings) = case.prepare::<T>(link.clone())?;
        warnings.iter().for_each(&mut self.warn);
        let instruments = with_file(&case.path, || Instruments::new(case, &stepper))?;
        stepper.track_envelopes(WET_DEPTH, case.output.arrival_depth)?;
        on_first(&*link, || self.check_folder())?;
        let checkpoint = folder.join(CHECKPOINT);
        if resume {
            stepper.restore_checkpoint_file(&checkpoint)?;
        }
        with_file(&case.path, || Ok(stepper.check_run(case.end_time())?))?;
        on_first(&*link, || with_file(folder, || Ok(fs::create_dir_all(folder)?)))?;
        if !resume {
            on_first(&*link, || remove(&checkpoint))?;
        }
        let recorder = Recorder::open(case, instruments, &stepper, folder, resume)?;
        // An earlier run's results must not pass for those of this one, should it be killed.
        on_first(&*link, || case.output.final_files().iter().try_for_each(|file| remove(&folder.join(file))))?;

        let mut attendant = Attendant {
            case,
            recorder,
            checkpoint,
            watcher: self.watcher,
            saved: resume.then_some(stepper.time()),
            stopped: false,
            stepping: Duration::ZERO,
            since: Instant::now(),
        };
        let ran = stepper.run_observed(case.end_time(), &mut [&mut attendant]);
        let ran = if attendant.stopped { Ok(()) } else { with_file(&case.path, || Ok(ran?)) };
        let finished = ran.is_ok() && stepper.time() == case.end_time();
        ran.and(results::write(case, &stepper, folder, finished, attendant.stepping.as_secs_f64(), warnings))
    }

    fn check_folder(&self) -> Result<()> {
        let conflict = |path: &Path, reason| Err(Error::from(ErrorKind::conflict(reason)).in_file(path));
        let inputs: Vec<_> = self.case.inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        for path in self.case.output.files().iter().map(|file| self.folder.join(file)) {
            if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
                return conflict(&path, "an output would replace this input of the case; write to another folder");
            }
        }
        let checkpoint = self.folder.join(CHECKPOINT);
        match (self.resume, checkpoint.exists()) {
            (true, false) => {
                conflict(&checkpoint, "there is no checkpoint to resume; a case saves one if it has [checkpoint]")
            }
            (false, true) if !results::is_finished(&self.folder) => conflict(
                &checkpoint,
                "this is the checkpoint of an unfinished run; resume it, or delete it to start again",
            ),
            _ => Ok(()),
        }
    }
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

fn remove(path: &Path) -> Result<()> {
    with_file(path, || match fs::remove_file(path) {
        Err(error) if error.kind() != NotFound => Err(error.into()),
        _ => Ok(()),
    })
}

/// Does all that happens between two steps.
struct Attendant<'a, T: Real> {
    case: &'a Case,
    recorder: Recorder<'a, T>,
    checkpoint: PathBuf,
    watcher: Watcher<'a>,
    /// The time of the last checkpoint.
    saved: Option<f64>,
    stopped: bool,
    stepping: Duration,
    since: Instant,
}

impl<T: Real> Attendant<'_, T> {
    /// Checkpoints follow the first step past each multiple of the interval, so they alter no step.
    fn is_checkpoint_due(&self, time: f64) -> bool {
        let passes =
            |interval: f64| self.saved.is_none_or(|saved| (time / interval).floor() > (saved / interval).floor());
        self.case.output.checkpoint_interval.is_some_and(|interval| passes(interval) || time == self.case.end_time())
    }
}

impl<T: Real> Observer<T> for Attendant<'_, T> {
    fn observe(&mut self, stepper: &Stepper<T>) -> crate::Result<()> {
        self.stepping += self.since.elapsed();
        self.recorder.record(stepper).map_err(Error::into_external)?;
        let (time, steps) = (stepper.time(), stepper.steps());
        let breaks = (self.watcher)(Progress { time, steps }).is_break();
        let stops = stepper.link.any(breaks);
        if stops || self.is_checkpoint_due(time) {
            self.recorder.sync(stepper).map_err(Error::into_external)?;
            stepper.save_checkpoint_file(&self.checkpoint)?;
            self.saved = Some(time);
        }
        (self.stopped, self.since) = (stops, Instant::now());
        if stops { Err(crate::Error::Conflict { reason: "the run was stopped" }) } else { Ok(()) }
    }

    fn next_time(&self, now: f64) -> Option<f64> {
        self.recorder.next_time(now)
    }
}
