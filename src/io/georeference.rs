//! Where a raster's cells lie.

use std::path::PathBuf;

use super::crs::{Crs, Likeness};
use super::error::{Error, ErrorKind, Result, WARP_OPTIONS};
use super::metadata::Labels;
use super::units::Unit;

/// How much of a cell two grids may be apart.
const CELL_SHARE: f64 = 0.01;

/// The size, position and coordinate system of a raster whose cells are aligned with the axes.
#[derive(Clone, Debug)]
pub struct Georeference {
    size: [usize; 2],
    corner: [f64; 2],
    spacing: [f64; 2],
    /// The directions of the rows and of the columns, for the pixels of a file that is rotated. Such pixels
    /// are only ever resampled, and no public item gives them out.
    pub(super) tilt: Option<[[f64; 2]; 2]>,
    pub(super) crs: Option<Crs>,
    /// The unit of the coordinates by the word of a case file.
    pub(super) stated_unit: Option<Unit>,
    pub(super) labels: Labels,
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
        let grid = Self {
            size,
            corner,
            spacing,
            tilt: None,
            crs: None,
            stated_unit: None,
            labels: Labels::default(),
            source: None,
        };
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

    /// The point that lies so many cells along the rows and the columns.
    pub(super) fn point_at(&self, [i, j]: [f64; 2]) -> [f64; 2] {
        match self.tilt {
            None => [self.coordinate(0, i), self.coordinate(1, j)],
            Some([u, v]) => [0, 1].map(|k| self.corner[k] + i * self.dx() * u[k] + j * self.dy() * v[k]),
        }
    }

    /// The inverse of [`point_at`](Self::point_at).
    pub(super) fn index_at(&self, point: [f64; 2]) -> [f64; 2] {
        let [x, y] = [0, 1].map(|k| point[k] - self.corner[k]);
        let [u, v] = self.tilt.unwrap_or([[1.0, 0.0], [0.0, 1.0]]);
        let area = u[0] * v[1] - u[1] * v[0];
        [(x * v[1] - y * v[0]) / area / self.dx(), (y * u[0] - x * u[1]) / area / self.dy()]
    }

    /// These cells with the system, labels and file of `other`.
    pub(super) fn described_as(self, other: Self) -> Self {
        Self { size: self.size, corner: self.corner, spacing: self.spacing, tilt: self.tilt, ..other }
    }

    /// Checks that these cells are those of `other`, to a hundredth of a cell.
    ///
    /// # Errors
    /// [`ErrorKind::OtherGrid`] if the sizes or edges differ, or the coordinate systems are known to.
    pub fn check_same_grid(&self, other: &Self) -> Result<(), Error> {
        let apart =
            |a: [f64; 2], b: [f64; 2]| (0..2).any(|axis| (a[axis] - b[axis]).abs() > CELL_SHARE * other.spacing[axis]);
        let mut system = String::new();
        let difference = match self.likeness(other) {
            Likeness::Different([own, theirs]) => {
                system = format!("-t_srs {} ", other.system_for_gdal());
                format!("it is in {own}, not {theirs}")
            }
            _ if self.tilt != other.tilt => "it is rotated".into(),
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
        let ([west, south], [east, north], [nx, ny]) = (other.corner, other.far_corner(), other.size);
        let advice = format!(
            "resample it onto that grid: `gdalwarp {system}-te {west} {south} {east} {north} -ts {nx} {ny} {WARP_OPTIONS}`"
        );
        Err(self.error(ErrorKind::OtherGrid { other: other.name(), difference, advice }))
    }

    /// Its name in a message about another raster.
    pub(super) fn name(&self) -> String {
        self.source.as_ref().map_or("the other raster".into(), |path| path.display().to_string())
    }

    /// The argument of `-t_srs`.
    pub(super) fn system_for_gdal(&self) -> String {
        self.crs.as_ref().and_then(Crs::epsg).map_or("<its system>".into(), |code| format!("EPSG:{code}"))
    }

    /// A raster that names no system is taken to be in the other's.
    pub(super) fn likeness(&self, other: &Self) -> Likeness {
        let systems = self.crs.as_ref().zip(other.crs.as_ref());
        systems.map_or(Likeness::Same, |(own, theirs)| other.compare(own, theirs))
    }

    /// Whether two systems put these cells in one place.
    pub(super) fn compare(&self, first: &Crs, second: &Crs) -> Likeness {
        first.compare(second, self.corner, CELL_SHARE * self.dx().min(self.dy()))
    }

    /// The same cells with their coordinates in metres, and in no named system.
    pub(super) fn in_metres(&self) -> Result<Self> {
        let scaled = |lengths: [f64; 2]| lengths.map(|length| length * self.coordinate_unit().size);
        Ok(Self { source: self.source.clone(), ..Self::new(self.size, scaled(self.corner), scaled(self.spacing))? })
    }

    /// Names the cell that has some index in a raster's values.
    pub(super) fn name_cell(&self, index: usize) -> String {
        let (i, j) = (index % self.nx(), index / self.nx());
        let [x, y] = self.point_at([i as f64 + 0.5, j as f64 + 0.5]);
        format!("cell ({i}, {j}) at ({x}, {y})")
    }

    pub(super) fn error(&self, kind: ErrorKind) -> Error {
        match &self.source {
            Some(path) => Error::from(kind).in_file(path),
            None => kind.into(),
        }
    }
}
