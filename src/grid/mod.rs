//! The primal mesh and its two duals: geometry only.

mod axis;
mod dual;
mod wall;

use std::{fmt, ops::Range, sync::Arc};

pub(crate) use axis::Spacing;
pub use axis::{Axis, Side};
pub use dual::{DualFace, DualMesh};
pub(crate) use wall::{check_points, nearest_on_segment};

use crate::error::{Error, Expect, Place, Result, allocate, check_length};

/// A cell's flag: water can be there.
pub(crate) const FLUID: u8 = 1;
/// A cell's flags: a thin wall stands on its west or its south face.
pub(crate) const WALL: [u8; 2] = [2, 4];

/// Whether water may cross the face normal to `axis` between cells with these flags.
pub(crate) fn joins(axis: Axis, behind: u8, ahead: u8) -> bool {
    behind & ahead & FLUID != 0 && ahead & WALL[axis as usize] == 0
}

/// The flags of `rows` rows of fluid cells.
fn fluid_flags(shape: [usize; 2], rows: usize) -> Result<Vec<u8>> {
    // A system that overcommits grants each field alone, and kills the process once they are filled.
    // So a large grid first asks in one piece for what the leanest run needs, without touching it.
    type LeanestRun = [f32; 7];
    const LARGE: usize = 1 << 24;
    let has_room = |cells: usize| {
        let mut room = Vec::<LeanestRun>::new();
        let granted = room.try_reserve_exact(cells).is_ok();
        std::hint::black_box(room);
        granted
    };
    allocate(shape[0].checked_mul(rows).filter(|&cells| cells < LARGE || has_room(cells)), FLUID, shape)
}

/// A rectangular grid with depths in its cells and normal velocities on its faces.
///
/// Cell (i, j) is the i-th from the west and the j-th from the south. X-face (i, j) is its west
/// face and y-face (i, j) its south face. Removing cells gives any union of rectangles. Coordinates
/// are `f64` whatever the fields' type, and clones share their memory.
///
/// ```
/// use shallow_water::MacGrid;
/// let l_shape = MacGrid::uniform([4, 4], 0.0..2.0, 0.0..2.0)?.without(|x, y| x > 1.0 && y > 1.0);
/// assert_eq!(l_shape.fluid_cells().count(), 12);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone)]
pub struct MacGrid(Arc<Geometry>);

#[derive(Clone)]
struct Geometry {
    spacing: [Spacing; 2],
    rows: Range<usize>,
    flags: Vec<u8>,
}

impl MacGrid {
    /// A grid of `[nx, ny]` equal cells over the given extents.
    ///
    /// # Errors
    /// If a count is zero, an extent is empty or not finite, or the grid does not fit in memory.
    pub fn uniform(shape: [usize; 2], x: Range<f64>, y: Range<f64>) -> Result<Self> {
        Self::uniform_rows(shape, x, y, 0..shape[1])
    }

    /// A grid with the given cell edges, one more along each axis than there are cells.
    ///
    /// # Errors
    /// If a list has fewer than two edges or does not increase, or the grid does not fit in memory.
    pub fn from_edges(x: impl Into<Vec<f64>>, y: impl Into<Vec<f64>>) -> Result<Self> {
        let y = y.into();
        let rows = 0..y.len().saturating_sub(1);
        Self::from_edges_rows(x.into(), y, rows)
    }

    /// The given rows of a uniform grid.
    pub(crate) fn uniform_rows(shape: [usize; 2], x: Range<f64>, y: Range<f64>, rows: Range<usize>) -> Result<Self> {
        Expect::Positive.check("the number of cells in x", shape[0] as f64)?;
        Expect::Positive.check("the number of cells in y", shape[1] as f64)?;
        let flags = fluid_flags(shape, rows.len())?;
        let spacing = [Spacing::uniform(Axis::X, shape, x)?, Spacing::uniform(Axis::Y, shape, y)?];
        Ok(Self(Arc::new(Geometry { spacing, rows, flags })))
    }

    /// The given rows of a grid with any edges.
    pub(crate) fn from_edges_rows(x: Vec<f64>, y: Vec<f64>, rows: Range<usize>) -> Result<Self> {
        let spacing = [Spacing::from_edges(Axis::X, x)?, Spacing::from_edges(Axis::Y, y)?];
        let shape = spacing.each_ref().map(Spacing::cells);
        let flags = fluid_flags(shape, rows.len())?;
        Ok(Self(Arc::new(Geometry { spacing, rows, flags })))
    }

    /// A whole grid like these `rows`, which may reach past a periodic side, with the given flags.
    pub(crate) fn slab(&self, rows: Range<isize>, flags: impl Fn([isize; 2]) -> u8) -> Result<Self> {
        let ([nx, ny], [x, y]) = (self.shape(), &self.0.spacing);
        let period = y.edges[ny] - y.edges[0];
        let edge = |j: isize| match y.edges.get(j as usize) {
            Some(&edge) => edge,
            None => y.edges[j.rem_euclid(ny as isize) as usize] + period * j.div_euclid(ny as isize) as f64,
        };
        let y = Spacing { edges: (rows.start..=rows.end).map(edge).collect(), uniform: y.uniform, periodic: false };
        let mut values = allocate(nx.checked_mul(rows.len()), 0, self.shape())?;
        let cells = rows.clone().flat_map(|j| (0..nx as isize).map(move |i| [i, j]));
        values.iter_mut().zip(cells).for_each(|(value, cell)| *value = flags(cell));
        Ok(Self(Arc::new(Geometry { spacing: [x.clone(), y], rows: 0..rows.len(), flags: values })))
    }

    /// Makes solid every cell whose centre (x, y) satisfies `solid`.
    #[must_use]
    pub fn without(mut self, mut solid: impl FnMut(f64, f64) -> bool) -> Self {
        let Geometry { spacing: [x, y], rows, flags } = Arc::make_mut(&mut self.0);
        for (j, row) in rows.clone().zip(flags.chunks_mut(x.cells())) {
            for (i, flag) in row.iter_mut().enumerate() {
                if solid(x.centre(i), y.centre(j)) {
                    *flag &= !FLUID;
                }
            }
        }
        self
    }

    /// Makes solid every cell marked in `solid`, which runs row by row from the south-west corner.
    ///
    /// # Errors
    /// If `solid` does not have one entry for each cell.
    pub fn without_cells(mut self, solid: &[bool]) -> Result<Self> {
        check_length("the mask of solid cells", solid.len(), self.0.flags.len())?;
        let flags = Arc::make_mut(&mut self.0).flags.iter_mut();
        flags.zip(solid).filter(|(_, solid)| **solid).for_each(|(flag, _)| *flag &= !FLUID);
        Ok(self)
    }

    /// Joins the two sides normal to `axis`, so that what leaves by one enters by the other.
    #[must_use]
    pub fn periodic(mut self, axis: Axis) -> Self {
        Arc::make_mut(&mut self.0).spacing[axis as usize].periodic = true;
        self
    }

    /// The number of cells, `[nx, ny]`.
    #[inline]
    pub fn shape(&self) -> [usize; 2] {
        self.0.spacing.each_ref().map(Spacing::cells)
    }

    /// The rows of cells held here: all of them, unless the grid is split over processes.
    #[inline]
    pub fn local_rows(&self) -> Range<usize> {
        self.0.rows.clone()
    }

    /// The coordinates of the cell edges along `axis`.
    pub fn edges(&self, axis: Axis) -> &[f64] {
        &self.spacing(axis).edges
    }

    /// Whether the sides normal to `axis` are joined.
    #[inline]
    pub fn is_periodic(&self, axis: Axis) -> bool {
        self.spacing(axis).periodic
    }

    /// Whether cell (i, j) exists and is not solid.
    #[inline]
    pub fn is_fluid(&self, i: usize, j: usize) -> bool {
        self.index([i, j]).is_some_and(|index| self.0.flags[index] & FLUID != 0)
    }

    /// Whether face (i, j) normal to `axis` lies between two fluid cells and carries no wall.
    pub fn is_interior(&self, axis: Axis, i: usize, j: usize) -> bool {
        let [along, across] = axis.orient(i, j);
        along <= self.spacing(axis).cells()
            && across < self.spacing(axis.other()).cells()
            && self.is_open(axis, [i as isize, j as isize])
    }

    /// The indices of the fluid cells, row by row.
    pub fn fluid_cells(&self) -> impl Iterator<Item = [usize; 2]> {
        let nx = self.shape()[0];
        self.local_rows().flat_map(move |j| (0..nx).map(move |i| [i, j])).filter(|&[i, j]| self.is_fluid(i, j))
    }

    /// The centre of cell (i, j), if the grid has it.
    pub fn centre(&self, i: usize, j: usize) -> Option<[f64; 2]> {
        let [x, y] = &self.0.spacing;
        (i < x.cells() && j < y.cells()).then(|| [x.centre(i), y.centre(j)])
    }

    /// The area |K| of cell (i, j), or zero if it is solid or outside.
    #[inline]
    pub fn area(&self, i: usize, j: usize) -> f64 {
        let [x, y] = &self.0.spacing;
        if self.is_fluid(i, j) { x.width(i as isize) * y.width(j as isize) } else { 0.0 }
    }

    /// The fluid cell that holds the point (x, y).
    ///
    /// # Errors
    /// If the point is outside the grid or in a solid cell.
    pub fn locate(&self, x: f64, y: f64) -> Result<[usize; 2]> {
        let place = Place::Point { x, y };
        let (i, j) =
            self.spacing(Axis::X).locate(x).zip(self.spacing(Axis::Y).locate(y)).ok_or(Error::Outside { place })?;
        if self.flags([i as isize, j as isize]) & FLUID == 0 { Err(Error::Solid { place }) } else { Ok([i, j]) }
    }

    /// The paper's mesh size δ: the longest diagonal of a fluid cell.
    pub fn mesh_size(&self) -> f64 {
        self.fluid_widths().map(|[dx, dy]| dx.hypot(dy)).fold(0.0, f64::max)
    }

    /// The paper's regularity η: the greatest ratio of the lengths of two faces at right angles.
    pub fn regularity(&self) -> f64 {
        let [least, most] = self.fluid_widths().fold([[f64::INFINITY; 2], [0.0; 2]], |[least, most], widths| {
            [[0, 1].map(|k| widths[k].min(least[k])), [0, 1].map(|k| widths[k].max(most[k]))]
        });
        (most[0] / least[1]).max(most[1] / least[0])
    }

    /// The dual mesh of the velocity component along `axis`.
    pub fn dual(&self, axis: Axis) -> DualMesh {
        DualMesh::new(self.clone(), axis)
    }

    fn fluid_widths(&self) -> impl Iterator<Item = [f64; 2]> {
        self.fluid_cells().map(|cell| [0, 1].map(|k| self.0.spacing[k].width(cell[k] as isize)))
    }

    #[inline]
    fn index(&self, [i, j]: [usize; 2]) -> Option<usize> {
        let nx = self.shape()[0];
        (i < nx && self.0.rows.contains(&j)).then(|| (j - self.0.rows.start) * nx + i)
    }

    #[inline]
    pub(crate) fn spacing(&self, axis: Axis) -> &Spacing {
        &self.0.spacing[axis as usize]
    }

    /// The cell that `[i, j]` stands for: itself, its periodic image, or none beyond a side.
    #[inline]
    pub(crate) fn wrap(&self, [i, j]: [isize; 2]) -> Option<[usize; 2]> {
        Some([self.spacing(Axis::X).wrap(i)?, self.spacing(Axis::Y).wrap(j)?])
    }

    /// A cell's flags. The rows of another process count as fluid.
    #[inline]
    pub(crate) fn flags(&self, cell: [isize; 2]) -> u8 {
        self.wrap(cell).map_or(0, |cell| self.index(cell).map_or(FLUID, |index| self.0.flags[index]))
    }

    #[inline]
    pub(crate) fn is_open(&self, axis: Axis, [i, j]: [isize; 2]) -> bool {
        let [di, dj] = axis.orient(1, 0);
        joins(axis, self.flags([i - di, j - dj]), self.flags([i, j]))
    }

    /// Checks that `what`, which lies on `other`, lies on this grid.
    pub(crate) fn check_same(&self, other: &Self, what: &'static str) -> Result<()> {
        let difference = if self == other {
            return Ok(());
        } else if let Some(moved) = self.moved_edge(other) {
            moved
        } else if self.0.spacing != other.0.spacing || self.0.rows != other.0.rows {
            format!("{other:?}, not the cells of {self:?}")
        } else {
            let index = self.0.flags.iter().zip(&other.0.flags).position(|(a, b)| a != b).unwrap_or(0);
            let nx = self.shape()[0];
            format!(
                "the solid cells or walls differ at {}",
                Place::Cell { i: index % nx, j: self.0.rows.start + index / nx }
            )
        };
        Err(Error::GridMismatch { what, difference })
    }

    /// Names the first edge that lies elsewhere in another grid of the same shape.
    fn moved_edge(&self, other: &Self) -> Option<String> {
        Axis::BOTH.into_iter().filter(|_| self.shape() == other.shape()).find_map(|axis| {
            let mut pairs = self.edges(axis).iter().zip(other.edges(axis)).enumerate();
            let (index, (here, there)) = pairs.find(|(_, (here, there))| here != there)?;
            Some(format!("its {} edge {index} is at {there}, not {here}", ["x", "y"][axis as usize]))
        })
    }
}

impl PartialEq for MacGrid {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b) || (a.spacing == b.spacing && a.rows == b.rows && a.flags == b.flags)
    }
}

impl fmt::Debug for MacGrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.0.spacing.each_ref().map(|axis| {
            let uneven = if axis.uniform.is_some() { "" } else { " from edges" };
            let periodic = if axis.periodic { " periodic" } else { "" };
            format!("{} cells on {}..{}{uneven}{periodic}", axis.cells(), axis.edges[0], axis.edges[axis.cells()])
        });
        write!(f, "MacGrid({x} × {y})")
    }
}
