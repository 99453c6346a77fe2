//! The terrain of a case: its units, which every coordinate and height depends on, and its heights.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::document::{Origin, Table, Value};
use super::doubts;
use super::parts::{agreed, held_rows};
use super::survey::{Rows, Survey};
use crate::io::crs::{Crs, Said, Surface};
use crate::io::error::{Error, Result, with_file};
use crate::io::fields::{field_of, grid_of};
use crate::io::gauges::read_gauges_in;
use crate::io::raster::RasterReader;
use crate::io::units::{Quantity, Unit};
use crate::io::{GaugeSite, Georeference, Warning};
use crate::link::Link;
use crate::{Axis, Field, MacGrid, Real};

#[derive(Clone, Debug)]
pub(super) struct Terrain {
    pub(super) origin: Origin,
    pub(super) path: PathBuf,
    pub(super) cells: Georeference,
    /// The unit of its coordinates, and so of the case file's.
    pub(super) length: Unit,
    pub(super) height: Unit,
}

/// What a map of results holds.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    /// Metres above the terrain's vertical datum, which no other map carries.
    Level,
    /// With its unit.
    Other(&'static str),
}

/// The heights of some rows in metres, with NaN for no data.
pub(super) struct Heights {
    rows: Range<usize>,
    values: Vec<f64>,
}

impl Terrain {
    pub(super) const KEYS: &[&str] = &["bed", "periodic", "coordinate_unit", "height_unit"];

    pub(super) fn read(table: &Table) -> Result<Self> {
        let (bed, unit) = (table.require("bed")?, |value: &Value| value.unit(Quantity::Length));
        let path = bed.path()?;
        let mut cells = bed.origin.check(Georeference::read(&path))?;
        cells.stated_unit = table.optional("coordinate_unit", unit)?;
        let length = bed.origin.check(cells.checked_coordinate_unit())?;
        if cells.stated_unit.as_ref().is_some_and(|stated| !stated.is_like(&length)) {
            let reason = format!("it contradicts the terrain's coordinate system, which is in {}", length.name);
            return Err(table.require("coordinate_unit")?.conflict(reason));
        }
        let height = match (table.optional("height_unit", unit)?, cells.height_unit()) {
            (Some(unit), _) | (None, Said::Unit(unit)) => unit,
            (None, Said::Unclear(reason)) => {
                return Err(bed.origin.blame(cells.unclear(reason, "terrain.height_unit")));
            }
            (None, Said::Nothing) if length.is_like(&Unit::metre()) => Unit::metre(),
            (None, Said::Nothing) => {
                bed.warn(format!(
                    "the raster names no unit for its heights, so they are taken to be in that of its coordinates, \
                     {}; say which with terrain.height_unit = \"ft\" or \"m\"",
                    length.name
                ));
                length.clone()
            }
        };
        doubts_of_system(&cells)
            .into_iter()
            .flatten()
            .chain(doubts::empty_sidecar(&path))
            .for_each(|doubt| bed.warn(doubt));
        Ok(Self { origin: bed.origin, path, cells, length, height })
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

    pub(super) fn points(&self, value: &Value) -> Result<Vec<[f64; 2]>> {
        Ok(value.pairs()?.into_iter().map(|point| point.map(|coordinate| self.in_metres(coordinate))).collect())
    }

    /// The gauges of a file, with their positions in metres.
    pub(super) fn gauges(&self, value: &Value, path: &Path) -> Result<Vec<GaugeSite>> {
        let (sites, heading_in_metres) = value.origin.check(read_gauges_in(path, &self.length))?;
        if let Some(heading) = heading_in_metres {
            let unit = &self.length.name;
            value.warn(format!(
                "`{heading}` is read in the terrain's unit, {unit}; head the columns `x` and `y` to say so"
            ));
        }
        Ok(sites)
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
        }
    }

    /// Reads the rows of this part.
    pub(super) fn heights(
        &self,
        link: &dyn Link,
        periodic: &[Axis],
        warnings: &mut Vec<Warning>,
    ) -> Result<(Heights, Survey)> {
        let mut reader = agreed(link, self.origin.check(RasterReader::open_on(&self.path, &self.cells)))?;
        let own = self.origin.check(held_rows(link, &mut reader))?;
        let read = own.start.saturating_sub(1)..self.cells.ny().min(own.end + 1);
        let values = agreed(link, self.origin.check(reader.read_rows(read.clone())))?;
        let metres = if self.cells.points_down() { -self.height.size } else { self.height.size };
        let cell_size = self.in_metres(self.cells.dx().max(self.cells.dy()));
        let mut rows = Rows { cells: &self.cells, first: read.start, own: own.clone(), values, metres, cell_size };
        warnings.extend(rows.mend(link).into_iter().map(|doubt| self.origin.warning(doubt)));
        let survey = rows.survey(link, periodic);
        Ok((Heights { rows: own, values: rows.into_own_heights() }, survey))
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
    /// Three minutes of arc, which is coarser than any terrain of floods.
    const COARSEST_IN_DEGREES: f64 = 0.05;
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
