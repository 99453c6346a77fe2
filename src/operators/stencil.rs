//! What an operator sees of its neighbours.

use crate::real::{Real, max, mean, min, minmod, select};

/// Four values in a row along an axis, about the point where an operator is evaluated.
///
/// ```text
/// far_behind   behind  |  ahead   far_ahead      → axis
/// ```
///
/// A far value that lies beyond a wall is replaced by the mirror image of the near ones.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line<T> {
    /// The second value on the low side.
    pub far_behind: T,
    /// The nearest value on the low side.
    pub behind: T,
    /// The nearest value on the high side.
    pub ahead: T,
    /// The second value on the high side.
    pub far_ahead: T,
}

impl<T: Real> Line<T> {
    /// The line of these values, from the low side to the high one.
    #[inline(always)]
    pub fn new([far_behind, behind, ahead, far_ahead]: [T; 4]) -> Self {
        Self { far_behind, behind, ahead, far_ahead }
    }

    /// The near value that `flow` comes from; `behind` if there is no flow.
    #[inline(always)]
    pub fn upwind(&self, flow: T) -> T {
        select(flow >= T::zero(), self.behind, self.ahead)
    }

    /// The upwind value, extended to the middle with a monotonised central slope.
    #[inline(always)]
    pub fn limited(&self, flow: T) -> T {
        let forward = flow >= T::zero();
        let (far, near) = (select(forward, self.far_behind, self.far_ahead), self.upwind(flow));
        near + half_slope(near - far, select(forward, self.ahead, self.behind) - near)
    }

    /// `a` where `condition` holds, else `b`.
    #[inline(always)]
    pub(crate) fn select(condition: bool, a: Self, b: Self) -> Self {
        Self {
            far_behind: select(condition, a.far_behind, b.far_behind),
            behind: select(condition, a.behind, b.behind),
            ahead: select(condition, a.ahead, b.ahead),
            far_ahead: select(condition, a.far_ahead, b.far_ahead),
        }
    }

    /// `ahead − behind`.
    #[inline(always)]
    pub fn difference(&self) -> T {
        self.ahead - self.behind
    }
}

/// Half the monotonised central slope between two one-sided differences.
#[inline(always)]
pub(super) fn half_slope<T: Real>(a: T, b: T) -> T {
    let central = T::of(0.25) * (a + b);
    max(min(min(a, b), central), min(max(max(a, b), central), T::zero()))
}

/// The part of `difference` that its neighbours in the line do not share.
#[inline(always)]
pub(super) fn unresolved<T: Real>(line: &Line<T>) -> T {
    let neighbours = T::of(2.0) * half_slope(line.behind - line.far_behind, line.far_ahead - line.ahead);
    line.difference() - minmod(line.difference(), neighbours)
}

/// Two weights that sum to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shares<T>(pub(crate) Option<[T; 2]>);

impl<T: Real> Shares<T> {
    /// Known at compile time on a uniform grid, where it saves a multiplication.
    pub(crate) const HALVES: Self = Self(None);

    /// The two weights.
    #[inline(always)]
    pub fn get(self) -> [T; 2] {
        self.0.unwrap_or([T::of(0.5); 2])
    }

    /// The weighted mean of two values.
    #[inline(always)]
    pub fn mean(self, [a, b]: [T; 2]) -> T {
        match self.0 {
            Some(shares) => shares[0] * a + shares[1] * b,
            None => mean(a, b),
        }
    }
}

/// The cells on either side of a face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceStencil<T> {
    /// The cell values along the face's normal.
    pub values: Line<T>,
    /// The velocity through the face.
    pub velocity: T,
    /// The shares of the dual cell that lie behind and ahead of the face.
    pub shares: Shares<T>,
    /// |σ| / |D|: one over the distance between the two centres.
    pub inverse_distance: T,
}

/// The faces of a cell or of a dual cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellStencil<T> {
    /// The values on the west and east faces.
    pub x: [T; 2],
    /// The values on the south and north faces.
    pub y: [T; 2],
    /// One over the cell's width in x and in y.
    pub inverse_width: [T; 2],
}

/// The two primal faces that are parallel to a dual face and nearest to it: the two faces of the
/// cell that it cuts in half, or the two faces that it lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DualFaceStencil<T> {
    /// Their mass fluxes per unit length.
    pub fluxes: [T; 2],
    /// Their velocities.
    pub velocities: [T; 2],
    /// Their weights: halves within a cell, else the share of the dual face that lies on each.
    pub shares: Shares<T>,
    /// The mean depth of the cells that touch the dual face.
    pub depth: T,
}

/// A cell, seen along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ViscousStencil<T> {
    /// The velocities along the axis; the near ones are on the cell's own faces.
    pub velocities: Line<T>,
    /// The mass fluxes per unit length through those two faces.
    pub fluxes: [T; 2],
    /// The depth h.
    pub depth: T,
    /// The wave speed √(g h).
    pub celerity: T,
    /// The divergence of the velocity, times the cell's width along the axis.
    pub expansion: T,
    /// The divergence of the mass flux, times that width. It is zero in steady flow, whatever the bed.
    pub outflow: T,
}
