//! Where a raster's cells lie.

use std::path::{Path, PathBuf};

use super::crs::Crs;
use super::error::{Error, ErrorKind, Result};
use super::raster::RasterReader;

/// The size, position and coordinate system of a raster whose cells are aligned with the axes.
#[derive(Clone, Debug)]
pub struct Georeference {
    size: [usize; 2],
    corner: [f64; 2],
    spacing: [f64; 2],
    pub(super) crs: Option<Crs>,
    pub(super) values_in_feet: bool,
    /// The file that errors name.
    pub(super) source: Option<PathBuf>,
}

impl Georeference {
    const MAX_SIDE: usize = 10_000_000;
    const MAX_CELLS: usize = 4_000_000_000;

    /// `[nx, ny]` cells of `[dx, dy]` from the south-west `corner`, in no named coordinate system.
    ///
    /// # Errors
    /// If there are no cells, more than 10⁷ along a side or more than 4 × 10⁹ in all; if the
    /// spacing is not positive; or if an edge is not finite.
    pub fn new(size: [usize; 2], corner: [f64; 2], spacing: [f64; 2]) -> Result<Self, Error> {
        let [nx, ny] = size;
        if nx == 0 || ny == 0 {
            return Err(ErrorKind::value("the size", format!("{nx} × {ny}"), "at least 1 × 1").into());
        }
        if nx.max(ny) > Self::MAX_SIDE || nx.saturating_mul(ny) > Self::MAX_CELLS {
            let what = format!("a raster of {nx} × {ny} cells");
            let limit = format!("{} cells along a side and {} in all", Self::MAX_SIDE, Self::MAX_CELLS);
            return Err(ErrorKind::TooLarge { what, limit }.into());
        }
        let grid = Self { size, corner, spacing, crs: None, values_in_feet: false, source: None };
        for (spacing, edge) in spacing.into_iter().zip(grid.far_corner()) {
            if !(spacing > 0.0 && spacing.is_finite()) {
                return Err(ErrorKind::value("the cell size", spacing, "positive and finite").into());
            }
            if !edge.is_finite() {
                return Err(ErrorKind::value("a corner", edge, "finite").into());
            }
        }
        Ok(grid)
    }

    /// Reads the header of a raster file, and none of its values.
    ///
    /// # Errors
    /// As [`Raster::read`](super::Raster::read).
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(RasterReader::open(path.as_ref())?.georeference().clone())
    }

    /// The number of cells from west to east.
    pub fn nx(&self) -> usize {
        self.size[0]
    }

    /// The number of cells from south to north.
    pub fn ny(&self) -> usize {
        self.size[1]
    }

    /// The outer corner `[x, y]` of the south-west cell.
    pub fn corner(&self) -> [f64; 2] {
        self.corner
    }

    /// The width of a cell.
    pub fn dx(&self) -> f64 {
        self.spacing[0]
    }

    /// The extent of a cell from south to north, which is positive.
    pub fn dy(&self) -> f64 {
        self.spacing[1]
    }

    /// The outer corner of the north-east cell.
    pub(crate) fn far_corner(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.coordinate(axis, self.size[axis] as f64))
    }

    /// The coordinate that lies a number of `cells` from the corner.
    pub(crate) fn coordinate(&self, axis: usize, cells: f64) -> f64 {
        self.corner[axis] + cells * self.spacing[axis]
    }

    /// Checks that lengths are metres on the ground, as the solver needs.
    ///
    /// A raster with no coordinate system is taken to be in metres.
    ///
    /// # Errors
    /// [`ErrorKind::NotMetric`] for degrees, feet and other units; for Web Mercator where it
    /// stretches lengths by over 2%; and, with no coordinate system, for cells under 0.001 at
    /// what looks like a longitude and latitude.
    pub fn check_metric(&self) -> Result<(), Error> {
        const EARTH_RADIUS: f64 = 6_378_137.0;
        let stretch = (self.corner[1] / EARTH_RADIUS).cosh();
        let reason = match &self.crs {
            _ if self.values_in_feet => Some("uses feet for its heights, not metres".into()),
            Some(crs) if crs.is_web_mercator() && stretch > 1.02 => {
                Some(format!("is in Web Mercator, which makes lengths here {stretch:.2} times too long"))
            }
            Some(crs) => crs.foreign_unit().map(|unit| format!("uses {unit}, not metres")),
            None => self.looks_geographic().then(|| {
                format!(
                    "names no coordinate system, and its cells of {} at {:?} look like degrees",
                    self.dx(),
                    self.corner
                )
            }),
        };
        reason.map_or(Ok(()), |reason| Err(self.error(ErrorKind::NotMetric { reason })))
    }

    /// A laboratory grid this fine would lie near its own origin.
    fn looks_geographic(&self) -> bool {
        let [x, y] = self.corner.map(f64::abs);
        let extent = (self.nx() as f64 * self.dx()).max(self.ny() as f64 * self.dy());
        self.dx() < 1e-3 && x <= 360.0 && y <= 90.0 && x.max(y) > extent.max(5.0)
    }

    /// Checks that these cells are those of `other`, to a hundredth of a cell.
    ///
    /// # Errors
    /// [`ErrorKind::OtherGrid`] if the sizes or edges differ, or both have EPSG codes that do.
    pub fn check_same_grid(&self, other: &Self) -> Result<(), Error> {
        let apart =
            |a: [f64; 2], b: [f64; 2]| (0..2).any(|axis| (a[axis] - b[axis]).abs() > 0.01 * other.spacing[axis]);
        let epsg = |grid: &Self| grid.crs.as_ref()?.epsg();
        let difference = match (epsg(self), epsg(other)) {
            (Some(own), Some(theirs)) if own != theirs => {
                format!("it is in EPSG:{own}, not EPSG:{theirs}")
            }
            _ if self.size != other.size => {
                format!("it has {} × {} cells, not {} × {}", self.nx(), self.ny(), other.nx(), other.ny())
            }
            _ if apart(self.corner, other.corner) => {
                format!("its south-west corner is {:?}, not {:?}", self.corner, other.corner)
            }
            _ if apart(self.far_corner(), other.far_corner()) => {
                format!("its cells measure {:?}, not {:?}", self.spacing, other.spacing)
            }
            _ => return Ok(()),
        };
        let other = other.source.as_ref().map_or("the other raster".into(), |path| path.display().to_string());
        Err(self.error(ErrorKind::OtherGrid { other, difference }))
    }

    pub(super) fn error(&self, kind: ErrorKind) -> Error {
        match &self.source {
            Some(path) => Error::from(kind).in_file(path),
            None => kind.into(),
        }
    }
}
