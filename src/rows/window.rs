//! Rows of a fixed length: views of planes, and scratch space.

use super::blocks::{BLOCK, Blocks};
use crate::{
    field::{Plane, WINDOW},
    real::Real,
};

/// A span of columns with its margins. The span starts at index [`LEAD`](crate::field::LEAD).
pub(crate) type Row<T> = [T; WINDOW];

/// The windows of the rows from two below the current one to two above it.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, V>(pub(crate) [&'a Row<V>; 5]);

impl<'a, V: Copy> Rows<'a, V> {
    /// Below the halo its lowest row repeats.
    #[inline(always)]
    pub(crate) fn of(plane: &'a Plane<V>, i: usize, j: isize) -> Self {
        let window = |j| plane.window(i, j);
        Self([window((j - 2).max(plane.lowest_row())), window(j - 1), window(j), window(j + 1), window(j + 2)])
    }

    /// Rows of which only the current one and the one below are read.
    #[inline(always)]
    pub(crate) fn behind(below: &'a Row<V>, current: &'a Row<V>) -> Self {
        Self([below, below, current, current, current])
    }

    /// Moves up one row, to row `j`.
    #[inline(always)]
    pub(crate) fn advance(&mut self, plane: &'a Plane<V>, i: usize, j: isize) {
        self.0 = [self.0[1], self.0[2], self.0[3], self.0[4], plane.window(i, j + 2)];
    }
}

#[derive(Clone)]
#[repr(align(64))]
struct Slot<T, const N: usize>([Row<T>; N]);

/// The `N` rows that a pass wrote, for each of the last `KEPT` rows of the grid. They are zero where it did not run.
pub(crate) struct Ring<T, const N: usize, const KEPT: usize> {
    slots: Vec<Slot<T, N>>,
    written: [Blocks; KEPT],
}

impl<T: Real, const N: usize, const KEPT: usize> Ring<T, N, KEPT> {
    pub(crate) fn new() -> Self {
        Self { slots: vec![Slot([[T::zero(); WINDOW]; N]); KEPT], written: [Blocks::NONE; KEPT] }
    }

    #[inline(always)]
    fn slot(j: isize) -> usize {
        // No sweep reaches this far below row 0.
        (j + 8 * KEPT as isize) as usize % KEPT
    }

    #[inline(always)]
    pub(crate) fn at(&self, j: isize) -> &[Row<T>; N] {
        &self.slots[Self::slot(j)].0
    }

    /// The blocks of row `j` that may be other than zero.
    #[inline(always)]
    pub(crate) fn written(&self, j: isize) -> Blocks {
        self.written[Self::slot(j)]
    }

    /// The rows of `j`, to change where they were written.
    #[inline(always)]
    pub(crate) fn at_mut(&mut self, j: isize) -> &mut [Row<T>; N] {
        &mut self.slots[Self::slot(j)].0
    }

    /// The rows for a pass that is to write these `blocks` of row `j`.
    #[inline(always)]
    pub(crate) fn open(&mut self, j: isize, blocks: Blocks) -> &mut [Row<T>; N] {
        let stale = std::mem::replace(&mut self.written[Self::slot(j)], blocks).without(blocks);
        let rows = self.at_mut(j);
        for (_, start) in stale.each() {
            rows.iter_mut().for_each(|row| row[start..start + BLOCK].fill(T::zero()));
        }
        rows
    }

    #[inline(always)]
    pub(crate) fn about(&self, j: isize) -> Slots<'_, T, N> {
        Slots([self.at(j - 2), self.at(j - 1), self.at(j), self.at(j + 1)])
    }
}

/// What a pass wrote from two rows below the current one to one above it, as far as its [`Ring`] keeps that.
#[derive(Clone, Copy)]
pub(crate) struct Slots<'a, T, const N: usize>([&'a [Row<T>; N]; 4]);

impl<'a, T, const N: usize> Slots<'a, T, N> {
    /// The pass's output `k`, which belongs `lead` rows above the row that it ran on. Called within a loop, it leaves
    /// that one address to keep for each slot, and not one for each row.
    #[inline(always)]
    pub(crate) fn rows(&self, k: usize, lead: isize) -> Rows<'a, T> {
        let row = |index: isize| &self.0[(index - lead).clamp(0, 3) as usize][k];
        Rows([row(0), row(1), row(2), row(3), row(4)])
    }
}
