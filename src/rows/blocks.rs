//! Sets of the blocks of a row, which say where a pass has work to do.

use std::ops::{BitAnd, BitOr, Range};

use crate::field::{LANES, LEAD, MARGIN, SPAN};

/// The columns of a block: one cache line of `f64`. Loops over `f32` take two at a time.
pub(crate) const BLOCK: usize = LANES / 2;
const MOST_BLOCKS: usize = (SPAN + 2 * MARGIN) / BLOCK;
/// The first block of each pair.
const EVEN: u64 = u64::MAX / 3;
const _: () = assert!(MOST_BLOCKS < u64::BITS as usize);

/// Some of the blocks of [`BLOCK`] values in a window. The first begins [`MARGIN`] columns before the span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blocks(u64);

impl Blocks {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self((1 << MOST_BLOCKS) - 1);

    /// The blocks that hold these columns, which count from the span's first.
    #[inline]
    pub(crate) fn covering(columns: Range<isize>) -> Self {
        let place = |column: isize| (column + MARGIN as isize).clamp(0, (MOST_BLOCKS * BLOCK) as isize) as usize;
        let (start, end) = (place(columns.start), place(columns.end));
        if start < end { Self((1 << end.div_ceil(BLOCK)) - (1 << (start / BLOCK))) } else { Self::NONE }
    }

    /// The blocks that have a bit in `words`, where the `first` bit is that of the first block.
    #[inline(always)]
    pub(crate) fn from_bits(words: &[u64], first: usize) -> Self {
        let bits = u128::from(words[first / 64]) | u128::from(words[first / 64 + 1]) << 64;
        Self((bits >> (first % 64)) as u64) & Self::ALL
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether they hold this index of the window.
    #[inline(always)]
    pub(crate) fn holds(self, index: usize) -> bool {
        self.0 >> ((index - LANES) / BLOCK) & 1 != 0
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

    /// The pairs that hold any of these.
    #[inline(always)]
    pub(crate) fn in_pairs(self) -> Self {
        let pairs = (self.0 | self.0 >> 1) & EVEN;
        Self(pairs | pairs << 1)
    }

    /// The pairs that these fill.
    #[inline(always)]
    pub(crate) fn whole_pairs(self) -> Self {
        self.without(Self::ALL.without(self).in_pairs())
    }

    /// The number of each block, and the index in the window at which it starts. That has a constant bound, so
    /// that loops need no bounds checks.
    #[inline(always)]
    pub(crate) fn each(mut self) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(
            #[inline(always)]
            move || {
                (!self.is_empty()).then(|| {
                    let block = (self.0.trailing_zeros() % u64::BITS) as usize;
                    self.0 &= self.0 - 1;
                    (block, LANES + block * BLOCK)
                })
            },
        )
    }

    /// The first block of each pair.
    #[inline(always)]
    pub(super) fn even(self) -> Self {
        Self(self.0 & EVEN)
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
        let column = move |block: u32| (LANES + block as usize * BLOCK).saturating_sub(LEAD).min(width).min(SPAN);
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
        let blocks = Blocks::covering(-50..3) | Blocks::covering(24..41) | Blocks::covering(473..5000);
        assert_eq!(blocks.columns(478).collect::<Vec<_>>(), [0..8, 24..48, 472..478]);
        assert!(blocks.holds(LEAD + 47) && !blocks.holds(LEAD + 48));
        assert_eq!(blocks.in_pairs().columns(478).collect::<Vec<_>>(), [0..8, 24..56, 472..478]);
        assert_eq!(blocks.whole_pairs().columns(478).collect::<Vec<_>>(), [0..8, 24..40, 472..478]);
        assert_eq!(Blocks::covering(-20..-8) | Blocks::covering(7..7), Blocks::NONE);
    }
}
