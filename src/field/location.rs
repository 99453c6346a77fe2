//! Where on the grid a field's values lie.

use std::fmt::Debug;

use crate::{
    error::Place,
    grid::{Axis, MacGrid},
};

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Cell {}
    impl Sealed for super::XFace {}
    impl Sealed for super::YFace {}
}

/// The location of a [`Field`](super::Field): [`Cell`], [`XFace`] or [`YFace`].
pub trait Location: sealed::Sealed + Copy + Debug + Send + Sync + 'static {
    /// The axis normal to the faces, or `None` for cells.
    const NORMAL: Option<Axis>;
}

/// The location of a velocity component: [`XFace`] or [`YFace`].
pub trait Face: Location {
    /// The axis normal to the faces.
    const AXIS: Axis;
}

/// Cell centres, where depth and bed lie.
#[derive(Clone, Copy, Debug)]
pub enum Cell {}

/// Faces normal to x, where the velocity u lies.
#[derive(Clone, Copy, Debug)]
pub enum XFace {}

/// Faces normal to y, where the velocity v lies.
#[derive(Clone, Copy, Debug)]
pub enum YFace {}

impl Location for Cell {
    const NORMAL: Option<Axis> = None;
}

impl Location for XFace {
    const NORMAL: Option<Axis> = Some(Axis::X);
}

impl Location for YFace {
    const NORMAL: Option<Axis> = Some(Axis::Y);
}

impl Face for XFace {
    const AXIS: Axis = Axis::X;
}

impl Face for YFace {
    const AXIS: Axis = Axis::Y;
}

/// The values that `L` has beyond one for each cell, in x and y.
pub(super) fn extra<L: Location>() -> [usize; 2] {
    L::NORMAL.map_or([0, 0], |axis| axis.orient(1, 0))
}

pub(crate) fn place<L: Location>([i, j]: [usize; 2]) -> Place {
    L::NORMAL.map_or(Place::Cell { i, j }, |axis| axis.face([i, j]))
}

/// The area of the cell or dual cell.
pub(crate) fn measure<L: Location>(grid: &MacGrid, [i, j]: [usize; 2]) -> f64 {
    L::NORMAL.map_or_else(|| grid.area(i, j), |axis| grid.dual_area(axis, i, j))
}

/// The centre of the cell or face.
pub(crate) fn position<L: Location>(grid: &MacGrid, index: [usize; 2]) -> [f64; 2] {
    Axis::BOTH.map(|axis| {
        let (spacing, index) = (grid.spacing(axis), index[axis as usize]);
        if L::NORMAL == Some(axis) { spacing.edges[index] } else { spacing.centre(index) }
    })
}

pub(super) fn slice_name<L: Location>() -> &'static str {
    match L::NORMAL {
        None => "the slice of nx × ny cells",
        Some(Axis::X) => "the slice of (nx + 1) × ny x-faces",
        Some(Axis::Y) => "the slice of nx × (ny + 1) y-faces",
    }
}
