//! A flood described in a TOML file.

mod boundaries;
mod buildings;
mod cells;
mod disk;
mod document;
mod doubts;
mod features;
mod folder;
mod footprint;
mod forcing;
mod legend;
mod limits;
mod lock;
mod logs;
mod map;
mod model;
mod output;
mod parts;
mod places;
mod provenance;
mod rain;
mod recorder;
mod results;
mod run;
mod series;
mod signals;
mod structures;
mod survey;
mod terrain;
mod timetable;
mod tracers;
mod walls;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use results::Summary;
pub use run::{Progress, Run};

use super::error::{Error, Result, with_file};
use super::text::Text;
use super::{Date, Georeference, Warning};
use crate::link::{Link, Whole};
use crate::{Real, Stepper};

/// The version of the format that this release reads.
const VERSION: f64 = 1.0;
const KEYS: &[&str] = &[
    "version",
    "terrain",
    "wall",
    "building",
    "initial",
    "time",
    "numerics",
    "friction",
    "rain",
    "infiltration",
    "wind",
    "coriolis",
    "viscosity",
    "tracer",
    "boundary",
    "source",
    "weir",
    "culvert",
    "section",
    "output",
    "checkpoint",
];

/// The float type that a case asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// `f32`
    F32,
    /// `f64`
    #[default]
    F64,
}

/// A flood described in a TOML file: terrain, water, forcing and outputs. `docs/case-file.md` lists
/// the keys.
///
/// ```
/// use shallow_water::io::Case;
///
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// std::fs::write(folder.join("bed.asc"), "ncols 2 nrows 1 xllcorner 0 yllcorner 0 cellsize 10\n0 1")?;
/// std::fs::write(folder.join("case.toml"), r#"
///     terrain.bed = "bed.asc"
///     time.end = 60
///     rain.mm_per_hour = 30
/// "#)?;
/// let case = Case::read(folder.join("case.toml"))?;
/// let summary = case.run(folder.join("results")).execute()?;
/// assert!((summary.budget.current - 0.1).abs() < 1e-12);
/// assert!(folder.join("results/max_depth.tif").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Case {
    path: PathBuf,
    /// Every file that the case reads.
    inputs: Vec<PathBuf>,
    model: model::Model,
    forcing: forcing::Forcing,
    tracers: Vec<tracers::TracerInput>,
    output: output::Output,
    /// Those that reading has raised.
    warnings: Vec<Warning>,
}

impl Case {
    /// Reads a case file, its series and gauges, and the headers of its rasters.
    ///
    /// # Errors
    /// With the line and key: if a key is unknown, missing or out of range; if a file cannot be read;
    /// if the terrain's unit is no known length, or a map misses it; or if a series ends too soon.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        with_file(path, || {
            let text = Text::read(path)?;
            let document = document::Document::parse(&text, path.parent().unwrap_or(Path::new("")))?;
            document.check_version(VERSION)?;
            let root = document.root(KEYS)?;
            let model = model::Model::read(&root)?;
            let forcing = forcing::Forcing::read(&root, &model.terrain, model.start.as_ref(), model.end)?
                .around(&model.buildings, &model.terrain);
            let tracers = tracers::read(&root, &model.terrain, model.start.as_ref(), model.end)?;
            let mut output = output::Output::read(&root, &model.terrain, model.end)?;
            output.tracers.extend(tracers.iter().map(|tracer| tracer.name.clone()));
            output.has_flows = forcing.has_accounts();
            let inputs = document.files().into_iter().chain([path.to_owned()]).collect();
            Ok(Self { path: path.to_owned(), inputs, model, forcing, tracers, output, warnings: document.warnings() })
        })
    }

    /// The time at which the run ends. It starts at zero.
    pub fn end_time(&self) -> f64 {
        self.model.end
    }

    /// The date of time zero, if the case gives one.
    pub fn start(&self) -> Option<&Date> {
        self.model.start.as_ref()
    }

    /// The float type that a [`run`](Self::run) computes in.
    pub fn precision(&self) -> Precision {
        self.model.numerics.precision
    }

    /// Where the terrain's cells lie.
    pub fn georeference(&self) -> &Georeference {
        &self.model.terrain.cells
    }

    /// A stepper at time zero with the case's terrain, water, scheme and forcing, in any float type.
    /// It writes nothing. Its coordinates and heights are in metres, whatever the terrain's unit.
    ///
    /// # Errors
    /// With the line and key: if a raster is damaged, lacks data or has a value out of range; if a
    /// wall, boundary or source misses the terrain; or if the grid does not fit in memory.
    pub fn stepper<T: Real>(&self) -> Result<Stepper<T>, Error> {
        self.linked_stepper(Arc::new(Whole))
    }

    /// What is legal but almost surely a slip. It reads every map, and runs nothing.
    ///
    /// # Errors
    /// As [`stepper`](Self::stepper).
    pub fn warnings(&self) -> Result<Vec<Warning>, Error> {
        Ok(match self.precision() {
            Precision::F64 => self.prepare::<f64>(Arc::new(Whole))?.1,
            Precision::F32 => self.prepare::<f32>(Arc::new(Whole))?.1,
        })
    }

    /// A run that writes the case's outputs to `folder`, which is made if need be.
    pub fn run(&self, folder: impl AsRef<Path>) -> Run<'_> {
        Run::new(self, folder.as_ref())
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn is_periodic(&self, axis: crate::Axis) -> bool {
        self.model.periodic.contains(&axis)
    }

    pub(crate) fn linked_stepper<T: Real>(&self, link: Arc<dyn Link>) -> Result<Stepper<T>> {
        Ok(self.prepare(link)?.0)
    }

    /// The stepper at time zero, and the warnings, which are the same on every part.
    fn prepare<T: Real>(&self, link: Arc<dyn Link>) -> Result<(Stepper<T>, Vec<Warning>)> {
        with_file(&self.path, || {
            let mut warnings = self.warnings.clone();
            let (mut stepper, survey) = self.model.stepper(link, &mut warnings)?;
            self.forcing.apply(&mut stepper, (self.georeference(), survey), &mut warnings)?;
            self.tracers.iter().try_for_each(|tracer| tracer.apply(&mut stepper))?;
            Ok((stepper, warnings))
        })
        .map_err(|error| self.model.terrain.restate(error))
    }
}
