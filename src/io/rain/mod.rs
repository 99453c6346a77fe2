//! Rain from NetCDF grids, in their own projection and a frame at a time.

mod clock;
mod dataset;
mod mapping;
mod options;
mod plane;
mod reader;
mod record;
mod review;
mod source;
mod timeline;
mod weights;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

pub(super) use record::Record;

use super::error::{Error, ErrorKind, Result};
use super::{Date, Gaps, Georeference, Totals, Warning};
use crate::error::Expect;
use crate::forcing::Rain;
use crate::{Real, Stepper};
use options::Options;
use reader::Reader;
use review::{Review, agreed};

/// Rain from a radar or a weather model, in NetCDF-3 or -4 files. Each cell gets the mean of the pixels by the
/// areas that they share with it, and the stepper reads each frame when it gets there. The options are those of a
/// case file, and `docs/rain.md` lists the accepted forms.
///
/// ```
/// use shallow_water::io::{Case, RainGrid};
///
/// # let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/rain");
/// let case = Case::read(folder.join("dry.toml"))?;
/// let mut stepper = case.stepper::<f64>()?;
/// let radar = RainGrid::new(folder.join("radar_*.nc")).variable("precipitation");
/// let (rain, _warnings) = radar.start("2020-10-31T05:00Z".parse()?).read(case.georeference(), &stepper, 1200.0)?;
/// stepper.set_rain(rain)?;
/// stepper.run_until(1200.0)?;
/// assert!(stepper.budget().current > 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RainGrid {
    pattern: PathBuf,
    options: Options,
}

impl RainGrid {
    /// A file, or all that match a pattern with `*` and `?`. None is opened yet.
    pub fn new(files: impl AsRef<Path>) -> Self {
        Self { pattern: files.as_ref().to_owned(), options: Options::default() }
    }

    /// The variable that holds the rain, where several lie on the grid.
    pub fn variable(mut self, name: &str) -> Self {
        self.options.variable = Some(name.into());
        self
    }

    /// A depth such as `"mm"`, or a rate such as `"mm/h"`. It overrides the file's.
    pub fn unit(mut self, unit: &str) -> Self {
        self.options.unit = Some(unit.into());
        self
    }

    /// The grid's coordinate system: a code, a PROJ string or well-known text. It overrides the file's.
    pub fn system(mut self, system: &str) -> Self {
        self.options.system = Some(system.into());
        self
    }

    /// The date of time zero, which files with dates need.
    pub fn start(mut self, start: Date) -> Self {
        self.options.start = Some(start);
        self
    }

    /// The time that each frame stands for, where the file gives no bounds.
    pub fn totals(mut self, totals: Totals) -> Self {
        self.options.totals = Some(totals);
        self
    }

    /// What becomes of lost frames. [`Gaps::Zero`] also leaves the ground dry where the grid has no data.
    pub fn gaps(mut self, gaps: Gaps) -> Self {
        self.options.gaps = gaps;
        self
    }

    /// Lets the run be dry before the first frame and after the last.
    pub fn dry_beyond(mut self) -> Self {
        self.options.is_dry_beyond = true;
        self
    }

    /// The rain from time zero to `end` for a `stepper` whose grid lies on `cells`, and what is doubtful in it.
    /// Every frame of that time is checked, and none is kept.
    ///
    /// # Errors
    /// With the file: if its variable, unit, grid, system, times or calendar cannot be told or used; if it does not
    /// cover the ground and the time; or if it holds more rain than can fall.
    pub fn read<T: Real>(
        &self,
        cells: &Georeference,
        stepper: &Stepper<T>,
        end: f64,
    ) -> Result<(Rain<T>, Vec<Warning>), Error> {
        let record = agreed(&*stepper.run().model.link, self.open(cells, end))?;
        let (rain, review) = record.rain(stepper)?;
        let doubts = record.doubts.into_iter().chain(review.doubt);
        Ok((rain, doubts.map(|message| Warning { key: None, line: None, message }).collect()))
    }

    /// Reads the headers alone.
    pub(super) fn open(&self, cells: &Georeference, end: f64) -> Result<Record> {
        Record::open(&self.pattern, &self.options, cells, Expect::NonNegative.check("the end time", end)?)
    }
}

impl Record {
    pub(super) fn rain<T: Real>(&self, stepper: &Stepper<T>) -> Result<(Rain<T>, Review)> {
        let (grid, link) = (stepper.grid(), &*stepper.run().model.link);
        ErrorKind::check_count("columns in the stepper's grid", self.cells.nx(), grid.shape()[0])?;
        ErrorKind::check_count("rows in the stepper's grid", self.cells.ny(), grid.shape()[1])?;
        let mut reader = agreed(link, Reader::new(self, grid))?;
        let review = reader.review(link)?;
        let (reader, rows) = (Mutex::new(reader), grid.local_rows());
        let times = self.spells.iter().map(|spell| spell.from).chain(self.spells.last().map(|last| last.to));
        let rain = Rain::frames(times, move |frame, wanted, means| {
            let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
            let mut read = || {
                if wanted != rows || means.len() != rows.len() * reader.record.cells.nx() {
                    return Err(ErrorKind::conflict("the rain was read for a stepper on another grid").into());
                }
                let spell = reader.record.spells[frame];
                reader.rates(spell).map(|rates| reader.weights.apply(&rates, means))
            };
            read().map_err(Error::into_external)
        })?;
        Ok((rain, review))
    }
}
