//! The folder of a run: nothing in it from an earlier run may pass for this one's, and nothing of
//! the user's may be lost.

use std::fs;
use std::path::{Path, PathBuf};

use super::Case;
use super::lock::Lock;
use super::output::{CHECKPOINT, FRAMES, FieldFormat, GROWING_FILES, Output, TRACER_MAP};
use super::provenance::{Author, Provenance};
use crate::atomic::destination_of;
use crate::io::error::{Error, ErrorKind, Result, with_file};
use crate::io::vtk::frame_number;
use crate::io::{Georeference, atomic, sidecars};

/// Takes the message of a warning.
pub(super) type Note<'a> = &'a mut dyn FnMut(String);

pub(super) struct OutputFolder<'a> {
    path: &'a Path,
    output: &'a Output,
    /// The files that the case reads, with no links in their paths.
    inputs: Vec<PathBuf>,
    lock: Lock,
}

impl<'a> OutputFolder<'a> {
    /// Takes the folder for this run alone. A refusal changes nothing in it.
    pub(super) fn take(case: &'a Case, path: &'a Path, resume: bool) -> Result<Self> {
        let checkpoint = path.join(CHECKPOINT);
        let missing = "there is no checkpoint to resume; a case saves one if it has [checkpoint]";
        if resume && !path.is_dir() {
            return conflict(&checkpoint, missing);
        }
        with_file(path, || Ok(fs::create_dir_all(path)?))?;
        let inputs = case.inputs.iter().flat_map(with_sidecars).filter_map(|input| input.canonicalize().ok()).collect();
        let folder = Self { path, output: &case.output, inputs, lock: Lock::take(path)? };
        folder.check_room()?;
        match (resume, checkpoint.exists()) {
            (true, false) => conflict(&checkpoint, missing),
            (false, true) if !Provenance::read(path, &[]).is_finished() => conflict(
                &checkpoint,
                "this is the checkpoint of an unfinished run; resume it, or delete it to start again",
            ),
            _ => Ok(folder),
        }
    }

    /// Clears away all the results of an earlier run.
    pub(super) fn clear_all(&mut self, note: Note<'_>) -> Result<()> {
        // The checkpoint goes first: without the summary it would pass for that of an unfinished run.
        let growing = GROWING_FILES.map(str::to_owned).into_iter().chain(self.frames()?);
        self.clear([CHECKPOINT.to_owned()].into_iter().chain(self.final_files()?).chain(growing).collect(), note)?;
        // This fails, as it should, unless the folder is empty.
        let _ = fs::remove_dir(self.path.join(FRAMES));
        Ok(())
    }

    /// Clears away the results of an earlier end, and keeps those that grow.
    pub(super) fn clear_final(&mut self, note: Note<'_>) -> Result<()> {
        self.clear(self.final_files()?, note)?;
        sidecars::remove_caches(&self.path.join(FieldFormat::NetCdf.file()))?;
        if self.writes_frames() && !self.path.join(FieldFormat::Vtk.file()).exists() {
            // A new series would count from zero, over these.
            let frames: Vec<_> = self.frames()?.iter().map(|frame| self.path.join(frame)).collect();
            self.move_aside(frames, note)?;
        }
        Ok(())
    }

    /// Makes way for the final results. They count as a run's until [`end_results`](Self::end_results).
    pub(super) fn begin_results(&mut self, note: Note<'_>) -> Result<()> {
        self.clear_final(note)?;
        self.lock.claim(self.output.final_files())
    }

    /// The summary now vouches for the results.
    pub(super) fn end_results(&mut self) -> Result<()> {
        self.lock.claim(Vec::new())
    }

    fn check_room(&self) -> Result<()> {
        let frames = if self.writes_frames() { self.frames()? } else { Vec::new() };
        for path in self.output.files().iter().chain(&frames).map(|name| self.path.join(name)) {
            if self.is_input(&path) {
                return conflict(&path, "an output would replace this input of the case; write to another folder");
            }
            if path.is_dir() {
                return conflict(&path, "the run writes a file of this name; write to another folder");
            }
        }
        let frames = self.path.join(FRAMES);
        if self.writes_frames() && frames.exists() && !frames.is_dir() {
            return conflict(&frames, "the run makes a folder of this name; write to another folder");
        }
        Ok(())
    }

    /// Removes those of `names` that a run wrote, in their order, and moves the user's out of the way.
    fn clear(&mut self, names: Vec<String>, note: Note<'_>) -> Result<()> {
        let (provenance, written) = (Provenance::read(self.path, self.lock.claimed()), self.output.files());
        let (mut ours, mut caches, mut moved) = (Vec::new(), self.temporaries()?, Vec::new());
        for name in names {
            let path = self.path.join(&name);
            let is_written =
                written.contains(&name) || (self.writes_frames() && name.starts_with(&format!("{FRAMES}/")));
            let author = path.is_file().then(|| provenance.author(&name));
            if self.is_input(&path) || (author == Some(Author::User) && !is_written) {
                continue;
            }
            let is_raster = name.ends_with(".tif") || name.ends_with(".asc");
            if is_raster && (author.is_some() || is_written) {
                moved.extend(sidecars::others(&path));
            }
            if author.is_none_or(|author| author == Author::Run) {
                caches.extend(sidecars::caches(&path));
                ours.extend(author.map(|_| name));
            } else {
                let system = name.ends_with(".asc").then(|| path.with_extension("prj"));
                moved.extend(sidecars::caches(&path).chain([path]).chain(system));
            }
        }
        self.move_aside(moved, note)?;
        // Once the summary is gone, nothing else tells whose the maps are.
        let vouched = self.final_files()?;
        self.lock.claim(ours.iter().filter(|&name| vouched.contains(name)).cloned().collect())?;
        let removed = caches.into_iter().chain(ours.iter().map(|name| self.path.join(name)));
        removed.filter(|path| !self.is_input(path)).try_for_each(|path| atomic::remove(&path))?;
        self.lock.claim(Vec::new())
    }

    /// Moves files to a new folder inside this one.
    fn move_aside(&self, files: Vec<PathBuf>, note: Note<'_>) -> Result<()> {
        let mut numbered = (1..).map(|number| self.path.join(format!("set-aside-{number}")));
        let aside = numbered.find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
        let mut moved = Vec::new();
        for file in files {
            // Two rasters may share a sidecar.
            if file.is_file() && !self.is_input(&file) {
                let name = file.strip_prefix(self.path).unwrap_or(&file);
                let target = aside.join(name);
                with_file(&file, || {
                    fs::create_dir_all(target.parent().unwrap_or(&aside))?;
                    Ok(fs::rename(&file, &target)?)
                })?;
                moved.push(name.display().to_string());
            }
        }
        if !moved.is_empty() {
            const NAMED: usize = 12;
            let more = if moved.len() > NAMED { format!(" and {} more", moved.len() - NAMED) } else { String::new() };
            moved.truncate(NAMED);
            note(format!("moved to {}, so as not to pass for results: {}{more}", aside.display(), moved.join(", ")));
        }
        Ok(())
    }

    fn is_input(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    fn writes_frames(&self) -> bool {
        self.output.fields.contains(&FieldFormat::Vtk)
    }

    /// Those of any case, with this one's tracers and any whose maps are here, whole or not.
    fn final_files(&self) -> Result<Vec<String>> {
        let tracer = |file: &str| {
            Some(destination_of(file).unwrap_or(file).strip_prefix(TRACER_MAP)?.split_once('.')?.0.to_owned())
        };
        let found = files_in(self.path, |file| tracer(file).is_some())?;
        let mut tracers: Vec<_> =
            found.iter().filter_map(|file| tracer(file)).chain(self.output.tracers.clone()).collect();
        tracers.sort();
        tracers.dedup();
        Ok(Output::all_final_files(&tracers))
    }

    fn frames(&self) -> Result<Vec<String>> {
        let frames = files_in(&self.path.join(FRAMES), |name| frame_number(name).is_some())?;
        Ok(frames.iter().map(|name| format!("{FRAMES}/{name}")).collect())
    }

    /// The halves of results that a killed run has left.
    fn temporaries(&self) -> Result<Vec<PathBuf>> {
        let (results, mut found) = (self.final_files()?, Vec::new());
        let is_result = |name: &str| {
            let is_named = name == CHECKPOINT || GROWING_FILES.contains(&name);
            is_named || results.iter().any(|result| result == name) || frame_number(name).is_some()
        };
        for folder in [self.path, &self.path.join(FRAMES)] {
            let names = files_in(folder, |name| destination_of(name).is_some_and(is_result))?;
            found.extend(names.iter().map(|name| folder.join(name)));
        }
        Ok(found)
    }
}

fn conflict<V>(path: &Path, reason: &str) -> Result<V> {
    Err(Error::from(ErrorKind::conflict(reason)).in_file(path))
}

/// An input, and the files that say how to read it.
fn with_sidecars(input: &PathBuf) -> Vec<PathBuf> {
    let has_system = || Georeference::read(input).is_ok() || crate::io::Layer::is_at(input);
    let system = Some(input.with_extension("prj")).filter(|prj| prj.exists() && has_system());
    [input.clone()].into_iter().chain(system).chain(sidecars::caches(input)).collect()
}

/// The names that are `wanted` among the files of a folder, if there is one.
fn files_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> Result<Vec<String>> {
    let mut names = Vec::new();
    if folder.is_dir() {
        with_file(folder, || {
            for entry in fs::read_dir(folder)? {
                let name = entry?.file_name().into_string().ok();
                names.extend(name.filter(|name| wanted(name) && folder.join(name).is_file()));
            }
            Ok(())
        })?;
    }
    names.sort();
    Ok(names)
}
