//! Sets of the blocks of a row, which say where a pass has work to do.

use std::ops::{BitAnd, BitOr, Range};

use crate::field::{LANES, LEAD, MARGIN, SPAN};

const MOST_BLOCKS: usize = (SPAN + 2 * MARGIN) / LANES;
const _: () = assert!(MOST_BLOCKS < u64::BITS as usize);

/// Some of the blocks of [`LANES`] values in a window. The first begins [`MARGIN`] columns before the span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blocks(u64);

impl Blocks {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self((1 << MOST_BLOCKS) - 1);

    /// The blocks that hold these columns, which count from the span's first.
    #[inline]
    pub(crate) fn covering(columns: Range<isize>) -> Self {
        let place = |column: isize| (column + MARGIN as isize).clamp(0, (MOST_BLOCKS * LANES) as isize) as usize;
        let (start, end) = (place(columns.start), place(columns.end));
        if start < end { Self((1 << end.div_ceil(LANES)) - (1 << (start / LANES))) } else { Self::NONE }
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether they hold this index of the window.
    #[inline(always)]
    pub(crate) fn holds(self, index: usize) -> bool {
        self.0 >> (index / LANES - 1) & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The blocks just east of these.
    #[inline(always)]
    pub(crate) fn eastward(self) -> Self {
        Self(self.0 << 1)
    }

    /// The blocks just west of these.
    #[inline(always)]
    pub(crate) fn westward(self) -> Self {
        Self(self.0 >> 1)
    }

    /// The number of each block, and the index in the window at which it starts. That has a constant bound, so
    /// that loops need no bounds checks.
    #[inline(always)]
    pub(crate) fn each(mut self) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(
            #[inline(always)]
            move || {
                (!self.is_empty()).then(|| {
                    let block = (self.0.trailing_zeros() as usize).min(MOST_BLOCKS - 1);
                    self.0 &= self.0 - 1;
                    (block, LANES + block * LANES)
                })
            },
        )
    }

    /// Those that pass `test(number, start)`.
    #[inline(always)]
    pub(crate) fn those(self, test: impl Fn(usize, usize) -> bool) -> Self {
        let mut passed = 0;
        for (block, start) in self.each() {
            passed |= u64::from(test(block, start)) << block;
        }
        Self(passed)
    }

    /// The runs of columns that they hold of a span of this width.
    #[inline(always)]
    pub(crate) fn columns(mut self, width: usize) -> impl Iterator<Item = Range<usize>> {
        let column = move |block: u32| (LANES + block as usize * LANES).saturating_sub(LEAD).min(width).min(SPAN);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                (!self.is_empty()).then(|| {
                    let (first, beyond) = (self.0.trailing_zeros(), self.0 + (self.0 & self.0.wrapping_neg()));
                    self.0 &= beyond;
                    column(first)..column(beyond.trailing_zeros())
                })
            },
        )
    }
}

impl BitOr for Blocks {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Blocks {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_cover_their_columns_and_no_more_than_their_own() {
        let blocks = Blocks::covering(-50..3) | Blocks::covering(24..41) | Blocks::covering(985..5000);
        assert_eq!(blocks.columns(990).collect::<Vec<_>>(), [0..8, 24..56, 984..990]);
        assert!(blocks.holds(LEAD + 55) && !blocks.holds(LEAD + 56));
        assert_eq!(Blocks::covering(-20..-8) | Blocks::covering(7..7), Blocks::NONE);
    }
}
