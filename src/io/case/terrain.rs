//! The terrain of a case: its units, which every coordinate and height depends on, and its heights.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::cells::{self, COARSEST_IN_DEGREES};
use super::document::{Origin, Table, Value};
use super::doubts;
use super::footprint::{Footprint, Ground};
use super::parts::{agreed, held_rows};
use super::survey::{Findings, Rows, Survey};
use crate::io::crs::{Crs, Likeness, Said, Surface};
use crate::io::error::{Error, Result, with_file};
use crate::io::fields::{field_of, grid_of};
use crate::io::raster::RasterReader;
use crate::io::resample::Resampler;
use crate::io::units::{Quantity, Unit};
use crate::io::{Georeference, Resampling, Warning};
use crate::link::Link;
use crate::{Axis, Field, MacGrid, Real};

const RULE: Resampling = Resampling::MeanWhereHalfCovered;

#[derive(Clone, Debug)]
pub(super) struct Terrain {
    pub(super) origin: Origin,
    pub(super) path: PathBuf,
    /// Those of the file.
    pub(super) pixels: Georeference,
    /// About their size, in metres.
    pixel_size: f64,
    /// Those of the run.
    pub(super) cells: Georeference,
    /// The unit of its coordinates, and so of the case file's.
    pub(super) length: Unit,
    pub(super) height: Unit,
    /// All that the other keys have put on it. Only its heights show whether they touch the ground.
    footprints: Arc<Mutex<Vec<Footprint>>>,
}

/// What a map of results holds.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    /// Metres above the terrain's vertical datum, which no other map carries.
    Level,
    /// With its unit.
    Other(&'static str),
    /// In a unit of the user's own.
    Unknown,
}

/// The heights of some rows in metres, with NaN for no data.
pub(super) struct Heights {
    pub(super) rows: Range<usize>,
    pub(super) values: Vec<f64>,
}

impl Terrain {
    pub(super) const KEYS: &[&str] =
        &["bed", "periodic", "coordinate_unit", "height_unit", "crs", "cell_size", "extent"];

    pub(super) fn read(table: &Table) -> Result<Self> {
        let (bed, unit) = (table.require("bed")?, |value: &Value| value.unit(Quantity::Length));
        let path = bed.path()?;
        let mut pixels = bed.origin.check(RasterReader::open_tilted(&path))?.georeference().clone();
        pixels.stated_unit = table.optional("coordinate_unit", unit)?;
        let (cells, pixel_size) = cells::read(table, &bed, &mut pixels)?;
        let length = table.get("crs").as_ref().unwrap_or(&bed).origin.check(cells.checked_coordinate_unit())?;
        // Heights go by the file's coordinates, whatever these become.
        let own_length = if pixels.crs.is_some() { pixels.coordinate_unit() } else { length.clone() };
        if pixels.stated_unit.as_ref().is_some_and(|stated| !stated.is_like(&own_length)) {
            let reason = format!("it contradicts the terrain's coordinate system, which is in {}", own_length.name);
            return Err(table.require("coordinate_unit")?.conflict(reason));
        }
        let height = match (table.optional("height_unit", unit)?, pixels.height_unit()) {
            (Some(unit), _) | (None, Said::Unit(unit)) => unit,
            (None, Said::Unclear(reason)) => {
                return Err(bed.origin.blame(cells.unclear(reason, "terrain.height_unit")));
            }
            (None, Said::Nothing) if own_length.is_like(&Unit::metre()) => Unit::metre(),
            (None, Said::Nothing) => {
                bed.warn(format!(
                    "the raster names no unit for its heights, so they are taken to be in that of its coordinates, \
                     {}; say which with terrain.height_unit = \"ft\" or \"m\"",
                    own_length.name
                ));
                own_length
            }
        };
        doubts_of_system(&cells)
            .into_iter()
            .flatten()
            .chain(doubts::empty_sidecar(&path))
            .for_each(|doubt| bed.warn(doubt));
        let (origin, pixel_size) = (bed.origin.clone(), pixel_size * length.size);
        let terrain = Self { origin, path, pixels, pixel_size, cells, length, height, footprints: Arc::default() };
        bed.origin.check(terrain.open())?.doubt().into_iter().for_each(|doubt| bed.warn(doubt));
        Ok(terrain)
    }

    /// Whether its coordinates and its heights are in metres.
    pub(super) fn is_metric(&self) -> bool {
        self.length.is_like(&Unit::metre()) && self.height.is_metre()
    }

    /// Beside a terrain in feet, a height with no unit may have been meant in feet too.
    pub(super) fn doubt_bare_height(&self, value: &Value, remedy: &str) {
        if !self.height.is_metre() {
            let unit = &self.height.name;
            value.warn(format!(
                "it is read in metres, though the terrain's heights are in {unit}; say which, as in {remedy}"
            ));
        }
    }

    /// A coordinate or a length of the case file in metres, as the solver has them.
    pub(super) fn in_metres(&self, length: f64) -> f64 {
        length * self.length.size
    }

    /// Whether its file is in another system than its cells.
    pub(super) fn is_reprojected(&self) -> bool {
        matches!(self.pixels.likeness(&self.cells), Likeness::Different(_))
    }

    /// Has [`heights`](Self::heights) check that something touches the ground.
    pub(super) fn expect_on_ground(&self, footprint: Footprint) {
        self.footprints.lock().unwrap_or_else(PoisonError::into_inner).push(footprint);
    }

    /// Gives the point in a solver's error in the terrain's own coordinates.
    pub(super) fn restate(&self, error: Error) -> Error {
        let without_round_off = |coordinate: f64| format!("{coordinate:.13e}").parse().unwrap_or(coordinate);
        error.with_point(&|metres| without_round_off(metres / self.length.size))
    }

    /// The cells of a map of results. ASCII needs a file more to name a unit, and gets it only where
    /// the terrain's own would mislead.
    pub(super) fn cells_for(&self, measure: Measure, is_ascii: bool) -> Georeference {
        let unit = |unit| (!is_ascii || !self.is_metric()).then_some(unit);
        match measure {
            Measure::Level => self.cells.for_levels(unit("m")),
            Measure::Other(name) => self.cells.for_values(unit(name)),
            Measure::Unknown => self.cells.for_values(None),
        }
    }

    /// Reads the rows of this part.
    pub(super) fn heights(
        &self,
        link: &dyn Link,
        periodic: &[Axis],
        warnings: &mut Vec<Warning>,
    ) -> Result<(Heights, Survey)> {
        let mut file = agreed(link, self.origin.check(self.open()))?;
        let own = self.origin.check(held_rows(link, &self.cells, |rows| file.read_rows(rows, RULE, Ok)))?;
        let read = own.start.saturating_sub(1)..self.cells.ny().min(own.end + 1);
        let metres = if self.cells.points_down() { -self.height.size } else { self.height.size };
        let cell_size = self.in_metres(self.cells.dx().max(self.cells.dy()));
        let mut range = [f64::INFINITY, f64::NEG_INFINITY];
        let values = file.read_rows(read.clone(), RULE, |sample| {
            range = [range[0].min(sample), range[1].max(sample)];
            Ok(sample)
        });
        let values = agreed(link, self.origin.check(values))?;
        let mut rows = Rows { cells: &self.cells, first: read.start, own: own.clone(), values, metres, cell_size };
        let mut found = Findings::default();
        if file.is_same_grid() {
            found = rows.mend(link);
        } else if Findings::are_possible([-link.max(-range[0]), link.max(range[1])], metres) {
            // The pixels beside those in reach show whether these stand apart.
            let reach = file.rows_in_reach();
            let reach = reach.start.saturating_sub(1)..self.pixels.ny().min(reach.end + 1);
            found = agreed(link, self.origin.check(Findings::in_file(file.file(), reach, metres, self.pixel_size)))?;
            if found.has_marks() {
                let values = file.read_rows(read, RULE, |sample| Ok(found.mended(sample)));
                rows.values = agreed(link, self.origin.check(values))?;
            }
        }
        warnings.extend(found.doubts.into_iter().map(|doubt| self.origin.warning(doubt)));
        let survey = rows.survey(link, periodic);
        let heights = Heights { rows: own.clone(), values: rows.into_own_heights() };
        let ground = Ground { cells: &self.cells, rows: own, heights: &heights.values };
        let footprints = self.footprints.lock().unwrap_or_else(PoisonError::into_inner).clone();
        for footprint in footprints {
            warnings.extend(footprint.check(&ground, link)?);
        }
        Ok((heights, survey))
    }

    fn open(&self) -> Result<Resampler> {
        let reader = RasterReader::open_tilted(&self.path)?.assuming(self.pixels.crs.as_ref());
        reader.georeference().check_same_grid(&self.pixels)?;
        Resampler::new(reader, &self.cells)
    }

    pub(super) fn grid(&self, heights: &Heights) -> Result<MacGrid> {
        self.origin.check(grid_of(&self.cells, heights.rows.clone(), &heights.values))
    }

    pub(super) fn bed<T: Real>(&self, grid: &MacGrid, heights: Heights) -> Result<Field<T>> {
        self.origin.check(with_file(&self.path, || {
            let bed = field_of(grid, &heights.values)?;
            bed.check("the bed", crate::error::Expect::Finite)?;
            Ok(bed)
        }))
    }
}

/// What is doubtful in a system that can be used.
fn doubts_of_system(cells: &Georeference) -> [Option<String>; 3] {
    let degrees = cells.resemblance_to_degrees(COARSEST_IN_DEGREES).map(|reason| {
        format!("the raster {reason}, but are taken as metres; if they are, set terrain.coordinate_unit = \"m\"")
    });
    let may_stretch = |crs: &&Crs| *crs.surface() != Surface::Regional || crs.has_measurable_stretch();
    let stretch = cells.crs.as_ref().filter(may_stretch).and_then(|crs| {
        let how = cells.undue_stretch(crs)?;
        Some(format!("its coordinate system, {}, {how}; they are taken as they are", crs.name()))
    });
    let is_lost = |crs: &&Crs| crs.wkt().and(crs.prj()).is_none() && crs.places_on_earth();
    let loss = cells.crs.as_ref().filter(is_lost).map(|crs| {
        let kept = if crs.geokeys().is_some() { "GeoTIFF maps" } else { "the .prj files of ASCII maps" };
        format!(
            "its coordinate system, {}, is not known in full: only {kept} keep it, and its stretch is not checked",
            crs.name()
        )
    });
    [degrees, stretch, loss]
}
