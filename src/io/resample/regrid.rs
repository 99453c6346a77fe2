//! The cells that a raster gets in another system, size or extent.

use std::path::Path;

use crate::io::bounds::{Bounds, rounded, spoken};
use crate::io::crs::{Crs, Likeness, Surface};
use crate::io::error::{Error, ErrorKind, Result};
use crate::io::georeference::Georeference;
use crate::io::raster::RasterReader;
use crate::io::units::Unit;

/// Chooses north-up cells for a raster, which may be rotated or in degrees. What is not set stays as the
/// file has it. [`Raster::read_onto`](crate::io::Raster::read_onto) has an example.
#[derive(Clone, Debug, Default)]
pub struct Regrid {
    pub(in crate::io) system: Option<String>,
    pub(in crate::io) cell_size: Option<f64>,
    pub(in crate::io) extent: Option<[f64; 4]>,
}

impl Regrid {
    /// Changes nothing but a rotation.
    pub fn new() -> Self {
        Self::default()
    }

    /// A projected system: a code such as `EPSG:32613`, a PROJ string or well-known text. A raster
    /// that names no system is taken to be in it already.
    pub fn with_system(self, system: impl Into<String>) -> Self {
        Self { system: Some(system.into()), ..self }
    }

    /// Square cells of this size, in the unit of the coordinates.
    pub fn with_cell_size(self, cell_size: f64) -> Self {
        Self { cell_size: Some(cell_size), ..self }
    }

    /// The west, south, east and north edges. Pixels that can be kept are cut at their nearest edges;
    /// new cells start from the north-west corner, as many as fit best.
    pub fn with_extent(self, extent: [f64; 4]) -> Self {
        Self { extent: Some(extent), ..self }
    }

    /// The cells for a raster file, of which only the header is read.
    ///
    /// # Errors
    /// If the file is unreadable; if the system is no known projection, or the raster cannot be brought
    /// into it; or if the extent misses the raster, or holds no cell or too many.
    pub fn cells(&self, path: impl AsRef<Path>) -> Result<Georeference, Error> {
        let reader = RasterReader::open_tilted(path.as_ref())?;
        self.cut(self.turn(reader.georeference())?)
    }

    /// The first step: the raster in the system, and north-up.
    pub(in crate::io) fn turn(&self, pixels: &Georeference) -> Result<Turned> {
        let mut cells = pixels.clone();
        let mut is_moved = false;
        if let Some(text) = &self.system {
            let wanted = Crs::of_user(text)?;
            cells.crs = Some(wanted.with_heights_of(pixels.crs.as_ref()));
            match (&pixels.crs, cells.likeness(pixels)) {
                (None, _) => {}
                (Some(_), Likeness::Same) => cells.crs = pixels.crs.clone(),
                // A site's grid is given its place, as a raster with no system is.
                (Some(own), Likeness::Untold) if !own.places_on_earth() => {}
                (Some(_), _) => (is_moved, cells.stated_unit) = (true, None),
            }
        }
        if !is_moved && pixels.tilt.is_none() {
            return Ok(Turned { bounds: cells.bounds(), spacing: [cells.dx(), cells.dy()], keeps_pixels: true, cells });
        }
        let refusal =
            |reason: String| pixels.error(ErrorKind::conflict(format!("it cannot be reprojected, since {reason}")));
        let systems = pixels.crs.as_ref().zip(cells.crs.as_ref()).filter(|_| is_moved);
        let transform = systems.map(|(own, wanted)| own.transform_to(wanted)).transpose().map_err(refusal)?;
        let moved = |point| transform.as_ref().map_or(Some(point), |transform| transform.apply(point));
        let out_of_reach = || refusal("it lies beyond the reach of that system".into());
        let bounds = Bounds::of(pixels.lattice().filter_map(moved)).ok_or_else(out_of_reach)?;

        // A pixel keeps its area, as it is in the middle of what is wanted.
        let middle_of_extent = || {
            let ([west, south, east, north], (own, wanted)) = (self.extent?, systems?);
            wanted.transform_to(own).ok()?.apply([0.5 * (west + east), 0.5 * (south + north)])
        };
        let middle = [pixels.nx(), pixels.ny()].map(|count| 0.5 * count as f64);
        let [i, j] = middle_of_extent().map_or(middle, |point| pixels.index_at(point));
        let corner = |index| moved(pixels.point_at(index)).ok_or_else(out_of_reach);
        let [a, b, c] = [corner([i, j])?, corner([i + 1.0, j])?, corner([i, j + 1.0])?];
        let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        let size = rounded(area.abs().sqrt(), if is_moved { 2 } else { 6 });
        Ok(Turned { cells, bounds, spacing: [size; 2], keeps_pixels: false })
    }

    /// The second step: the size and the extent.
    pub(in crate::io) fn cut(&self, Turned { cells, bounds, spacing, keeps_pixels }: Turned) -> Result<Georeference> {
        if let Some(size) = self.cell_size.filter(|size| !(size.is_finite() && *size > 0.0)) {
            return Err(ErrorKind::value("the cell size", size, "positive and finite").into());
        }
        let is_own_size = self.cell_size.is_none_or(|size| spacing.iter().all(|own| (own / size - 1.0).abs() < 1e-12));
        if keeps_pixels && is_own_size && self.extent.is_none() {
            return Ok(cells);
        }
        let spacing = self.cell_size.map_or(spacing, |size| [size; 2]);
        let wanted = self.extent.map(|extent| checked_extent(extent, &bounds, &cells)).transpose()?;
        let on_lines = |point: [f64; 2], origin: [f64; 2], whole: fn(f64) -> f64| {
            [0, 1].map(|k| origin[k] + whole((point[k] - origin[k]) / spacing[k]) * spacing[k])
        };
        let [least, greatest] = match wanted {
            Some(wanted) if keeps_pixels && self.cell_size.is_none() => {
                [wanted.least, wanted.greatest].map(|point| on_lines(point, bounds.least, f64::round))
            }
            Some(wanted) => [wanted.least, wanted.greatest],
            None if keeps_pixels => [bounds.least, bounds.greatest],
            None => [on_lines(bounds.least, [0.0; 2], f64::floor), on_lines(bounds.greatest, [0.0; 2], f64::ceil)],
        };
        let counts = [0, 1].map(|k| ((greatest[k] - least[k]) / spacing[k]).round());
        if counts.contains(&0.0) {
            let reason = format!("{} hold no cell of {}", wanted.unwrap_or(bounds), spacing[0]);
            return Err(cells.error(ErrorKind::conflict(reason)));
        }
        let south = greatest[1] - counts[1] * spacing[1];
        let corner = [least[0], if (south - least[1]).abs() < 1e-6 * spacing[1] { least[1] } else { south }];
        Ok(Georeference::new(counts.map(|count| count as usize), corner, spacing)?.described_as(cells))
    }
}

/// A raster in the system that is wanted.
pub(in crate::io) struct Turned {
    /// Its system and labels; and its place too, if it keeps its pixels.
    cells: Georeference,
    pub(in crate::io) bounds: Bounds,
    /// Of cells that are as large as its pixels.
    pub(in crate::io) spacing: [f64; 2],
    keeps_pixels: bool,
}

impl Turned {
    /// The unit of its coordinates, unless they are no lengths.
    pub(in crate::io) fn coordinate_unit(&self) -> Result<Unit> {
        match self.cells.crs.as_ref().map(Crs::surface) {
            // The stretch of a map of the world is judged where it is cut.
            Some(Surface::World(_)) => Ok(self.cells.coordinate_unit()),
            _ => self.cells.checked_coordinate_unit(),
        }
    }
}

fn checked_extent(extent: [f64; 4], raster: &Bounds, cells: &Georeference) -> Result<Bounds> {
    let [west, south, east, north] = extent;
    if !(west < east && south < north && extent.iter().all(|edge| edge.is_finite())) {
        return Err(ErrorKind::value(
            "the extent",
            format!("{extent:?}"),
            "west, south, east and north, in that order",
        )
        .into());
    }
    let wanted = Bounds { least: [west, south], greatest: [east, north] };
    if !wanted.overlaps(raster) {
        let distance = spoken(wanted.distance(raster) * cells.coordinate_unit().size);
        return Err(
            cells.error(ErrorKind::conflict(format!("the extent lies {distance} from the raster, which has {raster}")))
        );
    }
    Ok(wanted)
}
