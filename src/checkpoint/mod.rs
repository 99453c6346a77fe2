//! Saves a run and takes it up again. `docs/checkpoints.md` gives the format.

mod record;
#[cfg(feature = "io")]
mod replace;
mod restore;
mod save;

use std::{
    fs::File,
    io::{BufReader, Read, Write},
    path::Path,
};

use record::Tag;

use crate::{
    atomic::{AtomicFile, Failure},
    error::{CheckpointFault, Error, Result},
    field::Plane,
    link::agreed,
    process::ledger::AccountKind,
    real::Real,
    stepper::Stepper,
};

const SCHEME: Tag = *b"SCHM";
const AXES: [Tag; 2] = [*b"XAXS", *b"YAXS"];
const MASK: Tag = *b"MASK";
const CLOCK: Tag = *b"TIME";
const BED: Tag = *b"ZBED";
const DEPTH: Tag = *b"DPTH";
const VELOCITY: [Tag; 2] = [*b"XVEL", *b"YVEL"];
const BUDGET: Tag = *b"BDGT";
const BOUNDARIES: Tag = *b"BNDS";
const SOIL: Tag = *b"SOIL";
const ENVELOPES: Tag = *b"ENVL";
const PEAKS: [Tag; 3] = [*b"PKDP", *b"PKSP", *b"PKAR"];
const EARLIER: [Tag; 2] = [*b"ERDP", *b"ERLV"];
const TRACER: Tag = *b"TRCR";
const CONCENTRATION: Tag = *b"CONC";
const END: Tag = *b"DONE";

/// The stored code of each kind of account is its index here, so new kinds go at the end.
const ACCOUNT_KINDS: [AccountKind; 8] = {
    use AccountKind::*;
    [Boundary, Source, SourceTerm, Rain, Infiltration, Edit, Weir, Culvert]
};

impl<T: Real> Stepper<T> {
    /// Writes all that a run needs to go on with the same bits: the state, the clock, the budget,
    /// the envelopes, the soil, the tracers and the water beyond open sides. The forcing itself is not stored.
    ///
    /// ```
    /// use shallow_water::{Field, MacGrid, Scheme, State, Stepper};
    /// let grid = MacGrid::uniform([50, 1], 0.0..10.0, 0.0..1.0)?;
    /// let set_up = || Stepper::new(State::on_flat_bed(Field::sample(&grid, |x, _| x)?)?, Scheme::default());
    /// let (mut first, mut second, mut bytes) = (set_up()?, set_up()?, Vec::new());
    /// first.run_until(1.0)?;
    /// first.save_checkpoint(&mut bytes)?;
    /// second.restore_checkpoint(&bytes[..])?;
    /// assert_eq!((second.time(), second.state()), (1.0, first.state()));
    /// # Ok::<(), shallow_water::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the writer fails, or `T` holds more than an `f32` or an `f64`, as a dual number does.
    pub fn save_checkpoint(&self, mut writer: impl Write) -> Result<()> {
        save::save(self.run(), &mut writer)
    }

    /// [`save_checkpoint`](Self::save_checkpoint) to a file. Even if the process is killed, `path`
    /// holds either what it held before or the whole checkpoint.
    ///
    /// # Errors
    /// As for `save_checkpoint`, with the path.
    pub fn save_checkpoint_file(&self, path: impl AsRef<Path>) -> Result<()> {
        let failed = |Failure { destination, cause }| in_file(&destination, CheckpointFault::Io(cause).error());
        let link = self.link();
        let mut file =
            agreed(link, (link.part() == 0).then(|| AtomicFile::create(path.as_ref()).map_err(failed)).transpose())?;
        let saved = match &mut file {
            Some(file) => self.save_checkpoint(file),
            None => self.save_checkpoint(std::io::sink()),
        };
        let saved = saved.map_err(|error| in_file(path.as_ref(), error));
        link.agree(saved.and_then(|()| file.map_or(Ok(()), |file| file.commit().map_err(failed))))
    }

    /// Takes up a saved run. First set this stepper up as the saved one was; change the forcing, if
    /// at all, afterwards. Nothing is read beyond the checkpoint's end.
    ///
    /// # Errors
    /// [`Error::Checkpoint`] if the checkpoint is truncated, damaged or newer than this release, or
    /// differs in its grid, precision, scheme, gravity, the names and places of its boundaries, its
    /// having infiltration, its tracers, or the depths of its envelopes. The stepper is then as it was.
    pub fn restore_checkpoint(&mut self, mut reader: impl Read) -> Result<()> {
        agreed(self.link(), restore::read(self.run(), &mut reader, Vec::new()))?.apply(self.run_mut());
        Ok(())
    }

    /// [`restore_checkpoint`](Self::restore_checkpoint) from a file.
    ///
    /// # Errors
    /// As for `restore_checkpoint`, with the path.
    pub fn restore_checkpoint_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.restore_file_into(path.as_ref(), Vec::new())
    }

    fn restore_file_into(&mut self, path: &Path, spare: Vec<Plane<T>>) -> Result<()> {
        let file = File::open(path).map_err(|cause| CheckpointFault::Io(cause).error());
        let saved = file.and_then(|file| restore::read(self.run(), &mut BufReader::new(file), spare));
        agreed(self.link(), saved.map_err(|error| in_file(path, error)))?.apply(self.run_mut());
        Ok(())
    }
}

fn in_file(path: &Path, error: Error) -> Error {
    match error {
        Error::Checkpoint { cause, .. } => Error::Checkpoint { path: Some(path.to_owned()), cause },
        other => other,
    }
}
