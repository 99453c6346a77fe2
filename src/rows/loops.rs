//! The loop along a row that every pass uses. Its closure must be `#[inline(always)]`.

use super::{
    blocks::Blocks,
    simd::{InstructionSet, prefetch},
    window::Row,
};
use crate::{field::LANES, real::Real};

/// Replaces the values at each index of the `blocks` by `new(index, values)`.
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
            for (_, start) in blocks.each() {
                for row in later {
                    prefetch(row.wrapping_add(start));
                }
                for lane in 0..LANES {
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
