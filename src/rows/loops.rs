//! The loop along a row that every pass uses. Its closure must be `#[inline(always)]`.

use std::hint::black_box;

use super::{
    blocks::{BLOCK, Blocks},
    simd::{InstructionSet, prefetch},
    window::Row,
};
use crate::real::Real;

/// Whether loops over `T` take blocks in pairs, which fill a vector.
pub(crate) const fn takes_pairs<T>() -> bool {
    size_of::<T>() < size_of::<f64>()
}

/// Replaces the values at each index of the `blocks` by `new(index, values)`. They must be in pairs if it
/// [`takes_pairs`].
///
/// Meanwhile it fetches the windows `later` from memory. A pass that first touched a row would else
/// wait for it, while the passes that only compute left the memory idle.
#[inline(always)]
pub(crate) fn update<T: Real, const N: usize, const M: usize>(
    instructions: InstructionSet,
    rows: &mut [Row<T>; N],
    blocks: Blocks,
    later: [*const T; M],
    new: impl Fn(usize, [T; N]) -> [T; N],
) {
    if blocks.is_empty() {
        return;
    }
    instructions.run::<T, _>(
        rows,
        #[inline(always)]
        move |rows: &mut [Row<T>; N]| {
            let (blocks, lanes) =
                if const { takes_pairs::<T>() } { (blocks.even(), 2 * BLOCK) } else { (blocks, BLOCK) };
            // A short loop of known length would be unrolled before it could be vectorised.
            let lanes = usize::from(black_box(true)) * lanes;
            for (_, start) in blocks.each() {
                for row in later {
                    prefetch(row.wrapping_add(start));
                }
                for lane in 0..lanes {
                    replace(rows, start + lane, &new);
                }
            }
        },
    );
}

#[inline(always)]
fn replace<T: Real, const N: usize>(rows: &mut [Row<T>; N], index: usize, new: &impl Fn(usize, [T; N]) -> [T; N]) {
    let mut values = [T::zero(); N];
    for k in 0..N {
        values[k] = rows[k][index];
    }
    let values = new(index, values);
    for k in 0..N {
        rows[k][index] = values[k];
    }
}
