//! Directions, and the cells along one of them.

use std::ops::Range;

use crate::error::{Expect, Place, Result, allocate, check_enough, check_increasing};

/// One of the grid's two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    /// West to east, with index i.
    X,
    /// South to north, with index j.
    Y,
}

impl Axis {
    /// Both axes, x first.
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];

    /// The axis at a right angle to this one.
    #[inline(always)]
    pub const fn other(self) -> Self {
        match self {
            Self::X => Self::Y,
            Self::Y => Self::X,
        }
    }

    /// Turns (along, across) into (x, y), and back.
    #[inline(always)]
    pub(crate) fn orient<V>(self, along: V, across: V) -> [V; 2] {
        match self {
            Self::X => [along, across],
            Self::Y => [across, along],
        }
    }

    /// The face normal to this axis on the low side of cell (i, j).
    pub(crate) fn face(self, [i, j]: [usize; 2]) -> Place {
        match self {
            Self::X => Place::XFace { i, j },
            Self::Y => Place::YFace { i, j },
        }
    }
}

/// One of the four sides of the grid's bounding box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Least x.
    West,
    /// Greatest x.
    East,
    /// Least y.
    South,
    /// Greatest y.
    North,
}

impl Side {
    /// All four sides.
    pub const ALL: [Self; 4] = [Self::West, Self::East, Self::South, Self::North];

    /// The axis normal to this side.
    pub const fn axis(self) -> Axis {
        match self {
            Self::West | Self::East => Axis::X,
            Self::South | Self::North => Axis::Y,
        }
    }

    /// Whether the outward normal points along the axis rather than against it.
    pub(crate) const fn is_high(self) -> bool {
        matches!(self, Self::East | Self::North)
    }
}

/// The cells along one axis.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spacing {
    pub(crate) edges: Vec<f64>,
    /// The width of every cell of a uniform axis. Differences of `edges` would vary by round-off.
    pub(crate) uniform: Option<f64>,
    pub(crate) periodic: bool,
}

impl Spacing {
    pub(super) fn uniform(axis: Axis, shape: [usize; 2], extent: Range<f64>) -> Result<Self> {
        let cells = shape[axis as usize];
        let length =
            Expect::Positive.check(["the extent in x", "the extent in y"][axis as usize], extent.end - extent.start)?;
        let mut edges = allocate(cells.checked_add(1), extent.end, shape)?;
        for (index, edge) in edges[..cells].iter_mut().enumerate() {
            *edge = extent.start + length * index as f64 / cells as f64;
        }
        Ok(Self { uniform: Some(length / cells as f64), ..Self::from_edges(axis, edges)? })
    }

    pub(super) fn from_edges(axis: Axis, edges: Vec<f64>) -> Result<Self> {
        let (list, entry) =
            [("the list of x edges", "the x edge"), ("the list of y edges", "the y edge")][axis as usize];
        check_enough(list, edges.len(), 2)?;
        check_increasing(entry, edges.iter().copied())?;
        Expect::Finite.check("the extent of the grid", edges[edges.len() - 1] - edges[0])?;
        Ok(Self { edges, uniform: None, periodic: false })
    }

    pub(crate) fn cells(&self) -> usize {
        self.edges.len() - 1
    }

    /// The cell that `index` stands for: itself, its periodic image, or none beyond a side.
    pub(crate) fn wrap(&self, index: isize) -> Option<usize> {
        let cells = self.cells() as isize;
        if (0..cells).contains(&index) {
            Some(index as usize)
        } else {
            self.periodic.then(|| index.rem_euclid(cells) as usize)
        }
    }

    /// The width of a cell. Those beyond a side are as wide as the last one inside.
    pub(crate) fn width(&self, index: isize) -> f64 {
        self.uniform.unwrap_or_else(|| {
            let index = self.wrap(index).unwrap_or(if index < 0 { 0 } else { self.cells() - 1 });
            self.edges[index + 1] - self.edges[index]
        })
    }

    /// The distance between the centres on either side of a face.
    pub(crate) fn distance(&self, face: isize) -> f64 {
        0.5 * (self.width(face - 1) + self.width(face))
    }

    /// The shares of a face's dual cell that lie in the cells behind and ahead of it.
    pub(crate) fn shares(&self, face: isize) -> [f64; 2] {
        [face - 1, face].map(|cell| 0.5 * self.width(cell) / self.distance(face))
    }

    pub(crate) fn centre(&self, index: usize) -> f64 {
        0.5 * (self.edges[index] + self.edges[index + 1])
    }

    /// The cell that holds `position`. An edge belongs to the cell above it, the last to the one below.
    pub(crate) fn locate(&self, position: f64) -> Option<usize> {
        let inside = (self.edges[0]..=self.edges[self.cells()]).contains(&position);
        inside.then(|| self.edges[1..self.cells()].partition_point(|&edge| edge <= position))
    }

    /// The cells whose centres lie in `from..to`.
    pub(crate) fn centres_within(&self, from: f64, to: f64) -> Range<usize> {
        let before = |position: f64| match self.locate(position) {
            Some(cell) => cell + usize::from(self.centre(cell) < position),
            None if position < self.edges[0] => 0,
            None => self.cells(),
        };
        before(from)..before(to)
    }

    pub(crate) fn widths(&self) -> impl Iterator<Item = f64> {
        (0..self.cells() as isize).map(|cell| self.width(cell))
    }
}
