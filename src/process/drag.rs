//! The law of drag, which both the bed and the boundaries need.

use crate::{
    field::Plane,
    real::{Real, inverse_cube_root, max, select},
};

/// The coefficient for Manning's `n`.
pub(super) fn manning<T: Real>(gravity: T, n: T) -> T {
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

/// Solves u′ (1 + `drag` (|u′| + `excess`)) = `unbraked`, with `drag` = δt C_f / h. The `excess` of the
/// speed over that along the normal is that of the old velocity, which is exact in steady flow.
#[inline(always)]
pub(super) fn brake<T: Real>(unbraked: T, excess: T, drag: T) -> T {
    let half = T::of(0.5) * (T::one() + drag * excess);
    unbraked / (half + (half * half + drag * unbraked.abs()).sqrt())
}
