//! How fast the water changes, which bounds the automatic step.

use super::{
    frame::{Frame, Row, WaterRows},
    simd::update,
};
use crate::{
    grid::MacGrid,
    operators::{shore::MOST_DRAWN, site::Site},
    real::{Real, max, select},
};

/// The constants in a cell's rate. The automatic step is the Courant number over the greatest rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits<T> {
    /// Gravity along each axis, or zero along one that is too short to carry a wave.
    gravity: [T; 2],
    dry_depth: T,
    /// Weighs the outflow so that the automatic step cannot empty a cell.
    drain: T,
}

impl<T: Real> Limits<T> {
    pub(crate) fn new(grid: &MacGrid, gravity: f64, dry_depth: f64, courant: f64) -> Self {
        // With no second axis either, the rate must still tell wet cells from dry ones.
        let carries = |cells| cells > 1 || grid.shape() == [1, 1];
        let gravity = grid.shape().map(|cells| T::of(if carries(cells) { gravity } else { 0.0 }));
        Self { gravity, dry_depth: T::of(dry_depth), drain: T::of(1.02 * MOST_DRAWN * courant) }
    }

    /// c √(1/δx² + 1/δy²)
    #[inline(always)]
    pub(crate) fn wave_rate(&self, depth: T, [x, y]: [T; 2]) -> T {
        (select(depth > self.dry_depth, depth, T::zero()) * (self.gravity[0] * x * x + self.gravity[1] * y * y)).sqrt()
    }

    /// Zero for a dry cell at rest, and infinite for a negative depth or a value that is not finite.
    #[inline(always)]
    fn rate<S: Site<T>>(&self, site: S, depth: &S::Cells, velocity: &S::Faces) -> T {
        let (depth, cell, zero) = (site.read_cell(depth, [0, 0]), site.cell(velocity), T::zero());
        let ([west, east], [south, north], [x, y]) = (cell.x, cell.y, cell.inverse_width);
        let moving = max(west.abs(), east.abs()) * x + max(south.abs(), north.abs()) * y;
        let leaving = (max(east, zero) + max(-west, zero)) * x + (max(north, zero) + max(-south, zero)) * y;
        let rate = max(moving + self.wave_rate(depth, cell.inverse_width), self.drain * leaving);
        select((depth >= zero) & ((depth + west + east + south + north).abs() < T::infinity()), rate, T::infinity())
    }
}

/// Raises `greatest` to the rates of the row below the frame's.
pub(super) fn raise<'a, T: Real>(
    frame: &Frame<'a, T>,
    water: &WaterRows<'a, T>,
    limits: Limits<T>,
    greatest: &mut [Row<T>; 1],
) {
    fn pass<'a, T: Real, const UNIFORM: bool>(
        frame: &Frame<'a, T>,
        water: &WaterRows<'a, T>,
        limits: Limits<T>,
        greatest: &mut [Row<T>; 1],
    ) {
        update(
            frame,
            greatest,
            #[inline(always)]
            move |index, [so_far]| {
                [max(limits.rate(frame.site::<UNIFORM>(index, -1), &water.depth, &water.velocity), so_far)]
            },
        );
    }
    if frame.is_uniform() {
        pass::<T, true>(frame, water, limits, greatest);
    } else {
        pass::<T, false>(frame, water, limits, greatest);
    }
}
