//! How fast the water changes, which bounds the automatic step.

use super::frame::{Frame, Path, WaterRows};
use crate::{
    grid::MacGrid,
    operators::{CellStencil, shore::MOST_DRAWN, site::Site},
    real::{Real, max, min, select},
    rows::{Blocks, Row, update},
};

/// An automatic step leaves at least 2% of a cell's water, so that neither round-off nor a slightly faster second
/// stage empties it.
const DRAIN_MARGIN: f64 = 1.02;

/// The constants in a cell's rate. The automatic step is the Courant number over the greatest rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits<T> {
    /// Gravity along each axis, or zero along one that is too short to carry a wave.
    gravity: [T; 2],
    dry_depth: T,
    /// The least wave rate as a share of the flow's, so that the automatic step does not empty a cell.
    drain: T,
}

impl<T: Real> Limits<T> {
    pub(crate) fn new(grid: &MacGrid, gravity: f64, dry_depth: f64, courant: f64) -> Self {
        // With no second axis either, the rate must still tell wet cells from dry ones.
        let carries = |cells| cells > 1 || grid.shape() == [1, 1];
        let gravity = grid.shape().map(|cells| T::of(if carries(cells) { gravity } else { 0.0 }));
        Self { gravity, dry_depth: T::of(dry_depth), drain: T::of(DRAIN_MARGIN * MOST_DRAWN * courant - 1.0) }
    }

    /// c √(1/δx² + 1/δy²), in single precision: that is plenty for a bound, and its root is quick.
    #[inline(always)]
    pub(crate) fn wave_rate(&self, depth: T, [x, y]: [T; 2]) -> T {
        T::of(f64::from(self.squared_wave_rate(depth, [x, y]).to_f32().unwrap_or(f32::NAN).sqrt()))
    }

    #[inline(always)]
    pub(crate) fn squared_wave_rate(&self, depth: T, [x, y]: [T; 2]) -> T {
        select(depth > self.dry_depth, depth * (self.gravity[0] * x * x + self.gravity[1] * y * y), T::zero())
    }

    /// Zero for a dry cell at rest, and infinite for a negative depth or a value that is not finite.
    #[inline(always)]
    pub(crate) fn rate(&self, depth: T, cell: CellStencil<T>) -> T {
        let ([west, east], [south, north], [x, y]) = (cell.x, cell.y, cell.inverse_width);
        // `max` passes on a NaN in its second place, where each face is for the cell that it bounds below.
        let moving = max(east.abs(), west.abs()) * x + max(north.abs(), south.abs()) * y;
        let rate = moving + max(self.drain * moving, self.wave_rate(depth, cell.inverse_width));
        select(depth >= T::zero(), min(rate, T::infinity()), T::infinity())
    }
}

/// Raises `greatest` to the rates of some `blocks` of the row below the frame's.
pub(crate) fn raise_rates<'a, T: Real>(
    frame: &Frame<'a, T>,
    water: &WaterRows<'a, T>,
    (limits, blocks): (Limits<T>, Blocks),
    greatest: &mut [Row<T>; 1],
) {
    update(
        frame.input.instructions,
        greatest,
        blocks,
        [],
        #[inline(always)]
        move |index, [greatest]| {
            let site = frame.site(Path::General, index, -1);
            [max(limits.rate(site.read_cell(&water.depth, [0, 0]), site.cell(&water.velocity)), greatest)]
        },
    );
}
