//! Bed friction: a force −C_f |u| u per unit area and density.

use super::Map;
use crate::{
    error::{Expect, Result},
    field::Plane,
    grid::MacGrid,
    operators::shore::MOST_DRAWN,
    real::{Real, inverse_cube_root, max, min, root, select},
};

/// A law of bed friction and its roughness, uniform or as a field.
///
/// Friction is implicit: it is stable on the thinnest film, never reverses the flow, and gives a
/// steady flow that does not depend on the time step.
#[derive(Clone, Debug)]
pub struct Friction<T: Real = f64> {
    law: Law,
    roughness: Map<T>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Law {
    Manning,
    Chezy,
    DarcyWeisbach,
}

impl<T: Real> Friction<T> {
    /// C_f = g n² / h^⅓, with Manning's n ≥ 0 in s/m^⅓.
    pub fn manning(n: impl Into<Map<T>>) -> Self {
        Self { law: Law::Manning, roughness: n.into() }
    }

    /// C_f = g / C², with Chézy's C > 0 in m^½/s.
    pub fn chezy(c: impl Into<Map<T>>) -> Self {
        Self { law: Law::Chezy, roughness: c.into() }
    }

    /// C_f = f / 8, with the Darcy-Weisbach factor f ≥ 0.
    pub fn darcy_weisbach(f: impl Into<Map<T>>) -> Self {
        Self { law: Law::DarcyWeisbach, roughness: f.into() }
    }

    pub(crate) fn prepare(self, grid: &MacGrid, gravity: T) -> Result<Drag<T>> {
        let coefficient = match self.law {
            Law::Manning => self.roughness.prepare(grid, "Manning's n", Expect::NonNegative, |n| manning(gravity, n)),
            Law::Chezy => self.roughness.prepare(grid, "Chézy's C", Expect::Positive, |c| gravity / (c * c)),
            Law::DarcyWeisbach => {
                self.roughness.prepare(grid, "the Darcy-Weisbach factor", Expect::NonNegative, |f| f / T::of(8.0))
            }
        }?;
        Ok(Drag { coefficient, manning: self.law == Law::Manning })
    }
}

fn manning<T: Real>(gravity: T, n: T) -> T {
    gravity * n * n
}

/// Checked friction: C_f is the coefficient, over h^⅓ for Manning's law.
pub(crate) struct Drag<T> {
    pub(crate) coefficient: Plane<T>,
    pub(crate) manning: bool,
}

impl<T: Real> Drag<T> {
    /// An n that gives a cell's coefficient to the bit, so that setting it again changes nothing.
    /// NaN under another law.
    #[cfg(feature = "capi")]
    pub(crate) fn manning_n(&self, [i, j]: [usize; 2], gravity: T) -> T {
        let coefficient = self.coefficient.at([i as isize, j as isize]);
        let root = if self.manning { (coefficient / gravity).sqrt() } else { T::nan() };
        let near = [0.0, 0.5, -0.5, 1.0, -1.0, 1.5, -1.5, 2.0, -2.0].map(|k| root + root * T::of(k) * T::epsilon());
        near.into_iter().find(|&n| manning(gravity, n) == coefficient).unwrap_or(root)
    }

    /// C_f / h for a coefficient of 1.
    #[inline(always)]
    pub(crate) fn per_depth(manning: bool, depth: T) -> T {
        // The floor keeps dry faces, which do not move, from overflowing `f32`.
        let root = inverse_cube_root(max(depth, T::of(1e-10)));
        root * root * (root * select(manning, root, T::one()))
    }

    /// The depth at which h² over [`per_depth`](Self::per_depth) is `power`.
    pub(crate) fn normal_depth(manning: bool, power: T) -> T {
        let power = max(power, T::of(1e-30));
        if manning { power.powf(T::of(0.3)) } else { inverse_cube_root(power).recip() }
    }
}

/// The fall of a sheet's surface from cell to cell, over its depth, at which its wave outruns its own diffusion:
/// the wave speed 5u/3 times δx equals u h / 2S.
const KINEMATIC_FALL: f64 = 0.3;

/// The depth at which a single stage takes friction on a face: the `dual` one, except in a sheet that
/// falls by more than [`KINEMATIC_FALL`]. That is a kinematic wave, which is unstable
/// unless its discharge follows the upwind depth. `depths` and `beds` are behind and ahead of the face.
#[inline(always)]
pub(crate) fn sheet_depth<T: Real>(dual: T, depths: [T; 2], beds: [T; 2], velocity: T) -> T {
    let (forward, zero) = (velocity >= T::zero(), T::zero());
    let (upwind, drop) = (select(forward, depths[0], depths[1]), select(forward, beds[0] - beds[1], beds[1] - beds[0]));
    let deepening = max(dual - upwind, zero);
    // Where the sheet deepens, its flux takes the centred depth a, and the velocity has to make up for that:
    // a d^⅔ = h^(5/3) gives d = h (h/a)^(3/2), here by its tangent at a = h and its value at the greatest a.
    let wanted = max(upwind - T::of(1.5) * deepening, T::of(1.0 / (MOST_DRAWN * MOST_DRAWN.sqrt())) * upwind);
    let most = max(drop - T::of(2.0) * deepening - T::of(KINEMATIC_FALL) * upwind, zero);
    dual + max(min(wanted - dual, most), -most)
}

/// By how much the speed exceeds that along the face's normal.
#[inline(always)]
pub(crate) fn excess_speed<T: Real>(along: T, across: T) -> T {
    max(root(along * along + across * across) - along.abs(), T::zero())
}

/// Solves u′ (1 + `drag` (|u′| + `excess`)) = `unbraked`, with `drag` = δt C_f / h. The
/// [`excess_speed`] is that of the old velocity, which is exact in steady flow.
#[inline(always)]
pub(crate) fn brake<T: Real>(unbraked: T, excess: T, drag: T) -> T {
    let half = T::of(0.5) * (T::one() + drag * excess);
    unbraked / (half + (half * half + drag * unbraked.abs()).sqrt())
}
