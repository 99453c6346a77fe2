//! Cells and faces as the balances see them, and tables of values on them.

use std::ops::Index;

use crate::{
    error::{Result, allocate},
    field::{Field, VectorField},
    grid::{Axis, FLUID, MacGrid},
    process::boundaries::BoundaryFace,
    real::Real,
};

/// A cell's (i, j), which may lie one beyond a side.
pub(super) type Cell = [isize; 2];

/// The face normal to `axis` on the low side of the cell `ahead`. Values that each velocity
/// component has at a centre or a corner are indexed in the same way.
#[derive(Clone, Copy)]
pub(super) struct Face {
    pub(super) axis: Axis,
    pub(super) ahead: Cell,
}

impl Face {
    pub(super) fn moved(self, along: isize, across: isize) -> Self {
        let [di, dj] = self.axis.orient(along, across);
        Self { ahead: [self.ahead[0] + di, self.ahead[1] + dj], ..self }
    }

    /// The other face that meets this one in the south-west corner of the cell ahead.
    pub(super) fn turned(self) -> Self {
        Self { axis: self.axis.other(), ..self }
    }

    /// The cells behind and ahead.
    pub(super) fn cells(self) -> [Cell; 2] {
        [self.moved(-1, 0).ahead, self.ahead]
    }

    pub(super) fn index(self) -> [usize; 2] {
        self.ahead.map(|index| index as usize)
    }
}

/// The faces of a cell, each with the sign of its outward normal.
pub(super) fn faces_of(cell: Cell) -> impl Iterator<Item = (Face, f64)> {
    Axis::BOTH
        .into_iter()
        .map(move |axis| Face { axis, ahead: cell })
        .flat_map(|low| [(low, -1.0), (low.moved(1, 0), 1.0)])
}

/// A value for each cell. Beyond a side lie the periodic images, or else the default.
#[derive(Clone)]
pub(super) struct Cells<V> {
    values: Vec<V>,
    stride: usize,
}

impl<V: Copy + Default> Cells<V> {
    /// Asks for every index of a cell or a face.
    fn new(grid: &MacGrid, mut value: impl FnMut(Cell) -> V) -> Result<Self> {
        let [stride, rows] = grid.shape().map(|cells| cells + 3);
        let mut values = allocate(stride.checked_mul(rows), V::default(), grid.shape())?;
        let image = |axis, padded: usize| {
            let (spacing, index) = (grid.spacing(axis), padded as isize - 1);
            spacing.wrap(index).map(|index| index as isize).or((padded == spacing.cells() + 1).then_some(index))
        };
        for (j, row) in values.chunks_mut(stride).enumerate() {
            let Some(j) = image(Axis::Y, j) else { continue };
            for (i, slot) in row.iter_mut().enumerate() {
                if let Some(i) = image(Axis::X, i) {
                    *slot = value([i, j]);
                }
            }
        }
        Ok(Self { values, stride })
    }
}

impl<V> Cells<V> {
    fn slot(&self, [i, j]: Cell) -> usize {
        (j + 1) as usize * self.stride + (i + 1) as usize
    }
}

impl<V> Index<Cell> for Cells<V> {
    type Output = V;
    fn index(&self, cell: Cell) -> &V {
        &self.values[self.slot(cell)]
    }
}

/// A value for each face, padded like [`Cells`].
#[derive(Clone)]
pub(super) struct Faces<V>([Cells<V>; 2]);

impl<V: Copy + Default> Faces<V> {
    fn new(grid: &MacGrid, value: impl Fn(Face) -> V) -> Result<Self> {
        let along = |axis| Cells::new(grid, |ahead| value(Face { axis, ahead }));
        Ok(Self([along(Axis::X)?, along(Axis::Y)?]))
    }
}

impl<V> Index<Face> for Faces<V> {
    type Output = V;
    fn index(&self, face: Face) -> &V {
        &self.0[face.axis as usize][face.ahead]
    }
}

/// What sets the velocity on a face.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    /// It is zero.
    #[default]
    Wall,
    /// The momentum equation.
    Interior,
    /// The boundary with this account.
    Boundary(usize),
}

pub(super) struct Mesh {
    pub(super) grid: MacGrid,
    /// |K|, or zero if solid.
    pub(super) area: Cells<f64>,
    pub(super) kind: Faces<Kind>,
}

impl Mesh {
    /// `ports` are the boundary faces, with their accounts.
    pub(super) fn new(grid: &MacGrid, ports: &[(BoundaryFace, usize)]) -> Result<Self> {
        let mut kind =
            Faces::new(grid, |face| if grid.is_open(face.axis, face.ahead) { Kind::Interior } else { Kind::Wall })?;
        for &(face, account) in ports {
            let (axis, shape) = (face.side.axis(), grid.shape().map(|cells| cells as isize));
            let ([along, index], table) = (axis.orient(face.index(0)[0], face.index(0)[1]), &mut kind.0[axis as usize]);
            let mut mark = |across| {
                let slot = table.slot(axis.orient(along, across));
                table.values[slot] = Kind::Boundary(account);
            };
            mark(index);
            let (spacing, cells) = (grid.spacing(axis.other()), shape[axis.other() as usize]);
            [-1, cells, cells + 1]
                .into_iter()
                .filter(|&image| spacing.wrap(image) == Some(index as usize))
                .for_each(mark);
        }
        Ok(Self { grid: grid.clone(), area: Cells::new(grid, |[i, j]| grid.area(i as usize, j as usize))?, kind })
    }

    /// A table over the fluid cells.
    pub(super) fn cells<V: Copy + Default>(&self, value: impl Fn(Cell) -> V) -> Result<Cells<V>> {
        Cells::new(&self.grid, |cell| if self.area[cell] > 0.0 { value(cell) } else { V::default() })
    }

    /// A table over the faces of fluid cells.
    pub(super) fn faces<V: Copy + Default>(&self, value: impl Fn(Face) -> V) -> Result<Faces<V>> {
        Faces::new(&self.grid, |face| if self.dual_area(face) > 0.0 { value(face) } else { V::default() })
    }

    /// A table over the interior faces.
    pub(super) fn interior<V: Copy + Default>(&self, value: impl Fn(Face) -> V) -> Result<Faces<V>> {
        Faces::new(&self.grid, |face| if self.kind[face] == Kind::Interior { value(face) } else { V::default() })
    }

    /// A table over the centres of fluid cells, for each component.
    pub(super) fn centres<V: Copy + Default>(&self, value: impl Fn(Face) -> V) -> Result<Faces<V>> {
        Faces::new(&self.grid, |at| if self.grid.flags(at.ahead) & FLUID != 0 { value(at) } else { V::default() })
    }

    /// A table over all corners, for each component.
    pub(super) fn corners<V: Copy + Default>(&self, value: impl Fn(Face) -> V) -> Result<Faces<V>> {
        Faces::new(&self.grid, value)
    }

    pub(super) fn read_cells<T: Real>(&self, field: &Field<T>) -> Result<Cells<f64>> {
        self.cells(|cell| field.plane.at(cell).as_f64())
    }

    pub(super) fn read_faces<T: Real>(&self, field: &VectorField<T>) -> Result<Faces<f64>> {
        self.faces(|face| read(field, face).as_f64())
    }

    /// |σ|
    pub(super) fn length(&self, face: Face) -> f64 {
        self.grid.spacing(face.axis.other()).width(face.ahead[face.axis.other() as usize])
    }

    /// The distance between the centres on either side.
    pub(super) fn distance(&self, face: Face) -> f64 {
        self.grid.spacing(face.axis).distance(face.ahead[face.axis as usize])
    }

    /// |D|. Across a periodic side it is the whole dual cell.
    pub(super) fn dual_area(&self, face: Face) -> f64 {
        face.cells().map(|cell| 0.5 * self.area[cell]).iter().sum()
    }

    /// The mean of a cell quantity over a dual cell.
    pub(super) fn dual_mean(&self, values: &Cells<f64>, face: Face) -> f64 {
        face.cells().map(|cell| 0.5 * self.area[cell] * values[cell]).iter().sum::<f64>() / self.dual_area(face)
    }

    /// The mean of the values in the fluid cells on either side.
    pub(super) fn centred(&self, face: Face, value: impl Fn(Cell) -> f64) -> f64 {
        match face.cells().map(|cell| (self.area[cell] > 0.0).then(|| value(cell))) {
            [Some(behind), Some(ahead)] => 0.5 * (behind + ahead),
            [behind, ahead] => behind.or(ahead).unwrap_or(0.0),
        }
    }
}

pub(super) fn read<T: Real>(field: &VectorField<T>, face: Face) -> T {
    field.planes()[face.axis as usize].at(face.ahead)
}
