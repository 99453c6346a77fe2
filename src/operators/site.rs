//! Gathers stencils, in one way for whole fields and for the sweep, and for both axes.
//!
//! A site is a cell together with its west face, its south face and its south-west corner.
//! Offsets are (along, across) an axis.

use super::{CellStencil, DualFaceStencil, FaceStencil, Line, Shares, ViscousStencil};
use crate::{
    field::{Field, VectorField},
    grid::{Axis, FLUID, MacGrid, Spacing},
    real::{Real, mean, root, select},
};

/// The lengths along one axis of a cell and of the dual cell of its low face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric<T> {
    pub(crate) width: T,
    pub(crate) inverse_width: T,
    pub(crate) inverse_distance: T,
    pub(crate) shares: Shares<T>,
}

impl<T: Real> Metric<T> {
    pub(crate) fn new(spacing: &Spacing, index: isize) -> Self {
        Self {
            width: T::of(spacing.width(index)),
            inverse_width: T::of(spacing.width(index).recip()),
            inverse_distance: T::of(spacing.distance(index).recip()),
            shares: Shares(Some(spacing.shares(index).map(T::of))),
        }
    }
}

pub(crate) trait Site<T: Real>: Copy {
    type Cells;
    type Faces;

    /// The cell value at an offset in (x, y).
    fn read_cell(self, values: &Self::Cells, offset: [isize; 2]) -> T;
    /// The value on the face normal to `normal` at an offset in (x, y).
    fn read_face(self, values: &Self::Faces, normal: Axis, offset: [isize; 2]) -> T;
    /// Whether that face lies between two fluid cells and has no wall.
    fn is_open(self, normal: Axis, offset: [isize; 2]) -> bool;
    fn metric(self, axis: Axis) -> Metric<T>;

    /// The cell's width along `axis` over its width across it.
    #[inline(always)]
    fn aspect(self, axis: Axis) -> T {
        self.metric(axis).width * self.metric(axis.other()).inverse_width
    }

    /// The values of the cells behind and ahead of the face.
    #[inline(always)]
    fn pair(self, values: &Self::Cells, axis: Axis) -> [T; 2] {
        [self.read_cell(values, axis.orient(-1, 0)), self.read_cell(values, [0, 0])]
    }

    /// The values on the cell's low and high face.
    #[inline(always)]
    fn opposite(self, values: &Self::Faces, axis: Axis) -> [T; 2] {
        [self.read_face(values, axis, [0, 0]), self.read_face(values, axis, axis.orient(1, 0))]
    }

    #[inline(always)]
    fn face(self, values: &Self::Cells, axis: Axis, velocity: T) -> FaceStencil<T> {
        let [behind, ahead] = self.pair(values, axis);
        let far_behind =
            select(self.is_open(axis, axis.orient(-1, 0)), self.read_cell(values, axis.orient(-2, 0)), behind);
        let far_ahead = select(self.is_open(axis, axis.orient(1, 0)), self.read_cell(values, axis.orient(1, 0)), ahead);
        let Metric { shares, inverse_distance, .. } = self.metric(axis);
        FaceStencil { values: Line { far_behind, behind, ahead, far_ahead }, velocity, shares, inverse_distance }
    }

    #[inline(always)]
    fn cell(self, values: &Self::Faces) -> CellStencil<T> {
        let inverse_width = [self.metric(Axis::X).inverse_width, self.metric(Axis::Y).inverse_width];
        CellStencil { x: self.opposite(values, Axis::X), y: self.opposite(values, Axis::Y), inverse_width }
    }

    /// The dual cell of the face, given the values on its low and high dual faces.
    #[inline(always)]
    fn dual_cell(self, axis: Axis, along: [T; 2], across: [T; 2]) -> CellStencil<T> {
        let [x, y] = axis.orient(along, across);
        let inverse_width = axis.orient(self.metric(axis).inverse_distance, self.metric(axis.other()).inverse_width);
        CellStencil { x, y, inverse_width }
    }

    /// The velocities along `axis` about the centre. A wall mirrors them oddly.
    #[inline(always)]
    fn velocities_along(self, velocity: &Self::Faces, axis: Axis) -> Line<T> {
        let [behind, ahead] = self.opposite(velocity, axis);
        let (low, high) =
            (self.read_face(velocity, axis, axis.orient(-1, 0)), self.read_face(velocity, axis, axis.orient(2, 0)));
        let far_behind = select(self.is_open(axis, [0, 0]), low, behind - (ahead - behind));
        let far_ahead = select(self.is_open(axis, axis.orient(1, 0)), high, ahead + (ahead - behind));
        Line { far_behind, behind, ahead, far_ahead }
    }

    /// The dual face of component `axis` through the cell's centre.
    #[inline(always)]
    fn centre_face(self, flow: &Flow<'_, Self::Cells, Self::Faces>, axis: Axis) -> DualFaceStencil<T> {
        let (fluxes, velocities) = (self.opposite(flow.flux, axis), self.opposite(flow.velocity, axis));
        DualFaceStencil { fluxes, velocities, shares: Shares::HALVES, depth: self.read_cell(flow.depth, [0, 0]) }
    }

    /// That dual face, and the velocities about it.
    #[inline(always)]
    fn centre(self, flow: &Flow<'_, Self::Cells, Self::Faces>, axis: Axis) -> (DualFaceStencil<T>, Line<T>) {
        (self.centre_face(flow, axis), self.velocities_along(flow.velocity, axis))
    }

    /// The dual face of component `axis` through the corner.
    #[inline(always)]
    fn corner_face(self, flow: &Flow<'_, Self::Cells, Self::Faces>, axis: Axis) -> DualFaceStencil<T> {
        let (other, back) = (axis.other(), axis.orient(-1, 0));
        let below = mean(self.read_cell(flow.depth, [-1, -1]), self.read_cell(flow.depth, axis.orient(0, -1)));
        DualFaceStencil {
            fluxes: [self.read_face(flow.flux, other, back), self.read_face(flow.flux, other, [0, 0])],
            velocities: [self.read_face(flow.velocity, other, back), self.read_face(flow.velocity, other, [0, 0])],
            shares: self.metric(axis).shares,
            depth: mean(below, mean(self.read_cell(flow.depth, back), self.read_cell(flow.depth, [0, 0]))),
        }
    }

    /// That dual face, and the velocities about it.
    #[inline(always)]
    fn corner(self, flow: &Flow<'_, Self::Cells, Self::Faces>, axis: Axis) -> (DualFaceStencil<T>, Line<T>) {
        let (stencil, other) = (self.corner_face(flow, axis), axis.other());
        let (behind, ahead) =
            (self.read_face(flow.velocity, axis, axis.orient(0, -1)), self.read_face(flow.velocity, axis, [0, 0]));
        let low_open = self.is_open(other, axis.orient(-1, -1)) & self.is_open(other, axis.orient(0, -1));
        let high_open = self.is_open(other, axis.orient(-1, 1)) & self.is_open(other, axis.orient(0, 1));
        let far_behind = select(low_open, self.read_face(flow.velocity, axis, axis.orient(0, -2)), behind);
        let far_ahead = select(high_open, self.read_face(flow.velocity, axis, axis.orient(0, 1)), ahead);
        (stencil, Line { far_behind, behind, ahead, far_ahead })
    }

    #[inline(always)]
    fn viscous(self, flow: &Flow<'_, Self::Cells, Self::Faces>, axis: Axis, gravity: T) -> ViscousStencil<T> {
        let (depth, velocities) = (self.read_cell(flow.depth, [0, 0]), self.velocities_along(flow.velocity, axis));
        let [low, high] = self.opposite(flow.velocity, axis.other());
        let aspect = self.aspect(axis);
        let expansion = velocities.difference() + (high - low) * aspect;
        let (fluxes, [low, high]) = (self.opposite(flow.flux, axis), self.opposite(flow.flux, axis.other()));
        let outflow = (fluxes[1] - fluxes[0]) + (high - low) * aspect;
        ViscousStencil { velocities, fluxes, depth, celerity: root(gravity * depth), expansion, outflow }
    }
}

/// A site that knows the steps in the bed.
pub(crate) trait Surveyed<T: Real>: Site<T> {
    /// The site at an offset in (x, y), for reading values only.
    fn moved(self, offset: [isize; 2]) -> Self;
    /// Whether all ground within reach is known, at compile time, to be level and open.
    fn is_level(self) -> bool;
    /// The share of the bed's rise across the face that is a step; none if the ground [`is_level`](Self::is_level).
    fn step_share(self, axis: Axis) -> Option<T>;

    /// The step on the face, positive if it rises along the axis.
    #[inline(always)]
    fn step(self, bed: &Self::Cells, axis: Axis) -> T {
        let [behind, ahead] = self.pair(bed, axis);
        self.step_share(axis).unwrap_or(T::zero()) * (ahead - behind)
    }
}

/// The depth, the velocity, and the mass flux per unit length that they give.
pub(crate) struct Flow<'a, Cells, Faces> {
    pub(crate) depth: &'a Cells,
    pub(crate) velocity: &'a Faces,
    pub(crate) flux: &'a Faces,
}

pub(crate) type FieldFlow<'a, T> = Flow<'a, Field<T>, VectorField<T>>;

impl<'a, T: Real> FieldFlow<'a, T> {
    pub(crate) fn checked(
        depth: &'a Field<T>,
        velocity: &'a VectorField<T>,
        flux: &'a VectorField<T>,
    ) -> crate::Result<Self> {
        depth.grid().check_same(velocity.grid(), "the velocity")?;
        depth.grid().check_same(flux.grid(), "the mass flux")?;
        Ok(Self { depth, velocity, flux })
    }
}

/// A site in whole fields.
#[derive(Clone, Copy)]
pub(crate) struct FieldSite<'a> {
    grid: &'a MacGrid,
    index: [isize; 2],
}

impl<'a> FieldSite<'a> {
    pub(crate) fn new(grid: &'a MacGrid, i: usize, j: usize) -> Self {
        Self { grid, index: [i as isize, j as isize] }
    }

    pub(crate) fn moved(self, [di, dj]: [isize; 2]) -> Self {
        Self { index: [self.index[0] + di, self.index[1] + dj], ..self }
    }

    pub(crate) fn is_fluid(self) -> bool {
        self.grid.flags(self.index) & FLUID != 0
    }

    /// Whether the face normal to `axis` lies between two fluid cells and has no wall.
    pub(crate) fn is_interior(self, axis: Axis) -> bool {
        self.grid.is_open(axis, self.index)
    }
}

impl<T: Real> Site<T> for FieldSite<'_> {
    type Cells = Field<T>;
    type Faces = VectorField<T>;

    fn read_cell(self, values: &Field<T>, offset: [isize; 2]) -> T {
        values.extended(self.moved(offset).index)
    }

    fn read_face(self, values: &VectorField<T>, normal: Axis, offset: [isize; 2]) -> T {
        values.extended(normal, self.moved(offset).index)
    }

    fn is_open(self, normal: Axis, offset: [isize; 2]) -> bool {
        self.moved(offset).is_interior(normal)
    }

    fn metric(self, axis: Axis) -> Metric<T> {
        Metric::new(self.grid.spacing(axis), self.index[axis as usize])
    }
}
