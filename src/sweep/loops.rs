//! The loops along a row that every pass uses. Their closures must be `#[inline(always)]`.
//!
//! Every index has a constant bound, which lets the compiler drop the bounds checks and vectorise.

use std::ops::Range;

use super::{
    frame::{Frame, Path, Row},
    simd::{prefetch, vectorises},
};
use crate::{
    field::{LANES, MARGIN, SPAN},
    real::Real,
};

const MOST_BLOCKS: usize = (SPAN + 2 * MARGIN) / LANES;

/// The index in the window at which a block starts.
#[inline(always)]
pub(super) fn block_start(block: usize) -> usize {
    LANES + block.min(MOST_BLOCKS - 1) * LANES
}

/// Replaces the values at each of the frame's columns by `new(index, values)`.
#[inline(always)]
pub(super) fn update<T: Real, const N: usize>(
    frame: &Frame<'_, T>,
    rows: &mut [Row<T>; N],
    new: impl Fn(usize, [T; N]) -> [T; N],
) {
    let blocks = frame.blocks;
    frame.input.instructions.run::<T, _>(
        rows,
        #[inline(always)]
        move |rows: &mut [Row<T>; N]| {
            for index in LANES..LANES + blocks.min(MOST_BLOCKS) * LANES {
                replace(rows, index, &new);
            }
        },
    );
}

/// [`update`] with `new(path, index, values)`, which is compiled once for each path.
///
/// Meanwhile it fetches the windows `later` from memory. A pass that first touched a row would else
/// wait for it, while the passes that only compute left the memory idle.
#[inline(always)]
pub(super) fn fill<T: Real, const N: usize, const M: usize>(
    frame: &Frame<'_, T>,
    rows: &mut [Row<T>; N],
    later: [*const T; M],
    new: impl Fn(Path, usize, [T; N]) -> [T; N] + Copy,
) {
    if const { !vectorises::<T>() } {
        return update(frame, rows, |index, old| new(Path::General, index, old));
    }
    for (path, blocks) in frame.paths() {
        if path != Path::Plain {
            // Such runs may be too short and far apart for the processor to foresee. A line holds two blocks.
            for block in (blocks.start..=blocks.end).step_by(2) {
                frame.later.steps.iter().for_each(|row| prefetch(row.wrapping_add(block_start(block))));
            }
        }
        match path {
            Path::General => on_path::<T, N, M, { Path::General as u8 }>(frame, rows, blocks, later, new),
            Path::Uniform => on_path::<T, N, M, { Path::Uniform as u8 }>(frame, rows, blocks, later, new),
            Path::Plain => on_path::<T, N, M, { Path::Plain as u8 }>(frame, rows, blocks, later, new),
        }
    }
}

/// [`fill`] for a formula that changes nothing on level, open ground.
#[inline(always)]
pub(super) fn fill_uneven<T: Real, const N: usize>(
    frame: &Frame<'_, T>,
    rows: &mut [Row<T>; N],
    new: impl Fn(Path, usize, [T; N]) -> [T; N] + Copy,
) {
    if const { !vectorises::<T>() } {
        return fill(frame, rows, [], new);
    }
    for (path, blocks) in frame.paths() {
        match path {
            Path::General => on_path::<T, N, 0, { Path::General as u8 }>(frame, rows, blocks, [], new),
            Path::Uniform => on_path::<T, N, 0, { Path::Uniform as u8 }>(frame, rows, blocks, [], new),
            Path::Plain => {}
        }
    }
}

/// [`fill`] on some blocks, by the path with this number.
#[inline(always)]
pub(super) fn on_path<T: Real, const N: usize, const M: usize, const PATH: u8>(
    frame: &Frame<'_, T>,
    rows: &mut [Row<T>; N],
    blocks: Range<usize>,
    later: [*const T; M],
    new: impl Fn(Path, usize, [T; N]) -> [T; N],
) {
    frame.input.instructions.run::<T, _>(
        rows,
        #[inline(always)]
        move |rows: &mut [Row<T>; N]| {
            let path = [Path::General, Path::Uniform, Path::Plain][usize::from(PATH)];
            for block in blocks.clone() {
                let start = block_start(block);
                for row in later {
                    prefetch(row.wrapping_add(start));
                }
                for lane in 0..LANES {
                    replace(
                        rows,
                        start + lane,
                        #[inline(always)]
                        |index, old| new(path, index, old),
                    );
                }
            }
        },
    );
}

#[inline(always)]
fn replace<T: Real, const N: usize>(rows: &mut [Row<T>; N], index: usize, new: impl Fn(usize, [T; N]) -> [T; N]) {
    let mut values = [T::zero(); N];
    for k in 0..N {
        values[k] = rows[k][index];
    }
    let values = new(index, values);
    for k in 0..N {
        rows[k][index] = values[k];
    }
}
