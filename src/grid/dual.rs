//! The control volumes of one velocity component.

use super::{Axis, FLUID, MacGrid, Side};

/// The dual mesh of one velocity component: a cell D around each face, made of the halves of the
/// fluid cells on either side.
///
/// On a periodic axis the first and the last face are one. Each has the area of its own half, so
/// that areas add up to the domain's, and the faces of the whole dual cell.
/// The dual depth is [`AreaWeighted`](crate::operators::AreaWeighted), and the dual mass fluxes are
/// [`Convection::dual_fluxes`](crate::operators::Convection::dual_fluxes).
///
/// ```
/// use shallow_water::{Axis, MacGrid};
/// let dual = MacGrid::from_edges([0.0, 1.0, 4.0], [0.0, 2.0])?.dual(Axis::X);
/// assert_eq!([0, 1, 2].map(|i| dual.area(i, 0)), [1.0, 4.0, 3.0]);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DualMesh {
    grid: MacGrid,
    axis: Axis,
}

/// One of the four faces ε of a dual cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DualFace {
    /// The side of the dual cell that it lies on.
    pub side: Side,
    /// Its length |ε|.
    pub length: f64,
    /// The dual cell beyond it, unless only solid or the outside lies there.
    pub neighbour: Option<[usize; 2]>,
}

impl DualMesh {
    pub(super) fn new(grid: MacGrid, axis: Axis) -> Self {
        Self { grid, axis }
    }

    /// The primal grid.
    pub fn grid(&self) -> &MacGrid {
        &self.grid
    }

    /// The direction of the velocity component.
    pub fn axis(&self) -> Axis {
        self.axis
    }

    /// The number of dual cells in x and y: one more than the primal cells along the axis.
    pub fn shape(&self) -> [usize; 2] {
        let ([nx, ny], [di, dj]) = (self.grid.shape(), self.axis.orient(1, 0));
        [nx + di, ny + dj]
    }

    /// The indices of the dual cells that have an area, row by row.
    pub fn cells(&self) -> impl Iterator<Item = [usize; 2]> {
        let [nx, ny] = self.shape();
        (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j])).filter(|&[i, j]| self.area(i, j) > 0.0)
    }

    /// The area |D| of dual cell (i, j), or zero if it is solid or outside.
    pub fn area(&self, i: usize, j: usize) -> f64 {
        self.grid.dual_area(self.axis, i, j)
    }

    /// The west, east, south and north faces of dual cell (i, j), unless it is solid or outside.
    pub fn faces(&self, i: usize, j: usize) -> Option<[DualFace; 4]> {
        (self.area(i, j) > 0.0).then(|| {
            let [along, across] = self.axis.orient(i as isize, j as isize);
            Side::ALL.map(|side| self.face(side, along, across))
        })
    }

    fn face(&self, side: Side, along: isize, across: isize) -> DualFace {
        let (grid, axis) = (&self.grid, self.axis);
        let fluid = |along| grid.flags(axis.orient(along, across)) & FLUID != 0;
        let high = isize::from(side.is_high());
        let (length, joined, beyond) = if side.axis() == axis {
            (grid.spacing(axis.other()).width(across), fluid(along - 1 + high), [along - 1 + 2 * high, across])
        } else {
            let halves = [along - 1, along].into_iter().filter(|&cell| fluid(cell));
            let length = halves.clone().map(|cell| 0.5 * grid.spacing(axis).width(cell)).sum();
            let joined = halves.into_iter().any(|cell| grid.is_open(axis.other(), axis.orient(cell, across + high)));
            (length, joined, [along, across - 1 + 2 * high])
        };
        let index = |axis, index| grid.spacing(axis).wrap(index).unwrap_or(index as usize);
        let neighbour = joined.then(|| {
            let across = index(axis.other(), beyond[1]);
            let [i, j] = axis.orient(index(axis, beyond[0]), across);
            // Beside a solid first cell, a periodic face has only the half at the far end.
            if self.area(i, j) > 0.0 { [i, j] } else { axis.orient(grid.spacing(axis).cells(), across) }
        });
        DualFace { side, length, neighbour }
    }
}

impl MacGrid {
    pub(crate) fn dual_area(&self, axis: Axis, i: usize, j: usize) -> f64 {
        let [di, dj] = axis.orient(1, 0);
        0.5 * (self.area(i.wrapping_sub(di), j.wrapping_sub(dj)) + self.area(i, j))
    }
}
