//! Padded, aligned storage that the sweep can read past every side without a bounds check.

use crate::{
    error::{Result, allocate},
    grid::MacGrid,
};

/// Ghost cells on each side: enough for second order, periodic sides and seams between processes.
pub(crate) const HALO: usize = 4;
/// Rows are aligned to this many values: one cache line of `f32`.
pub(crate) const LANES: usize = 16;
/// The most columns that the sweep takes at a time: with their margins, they have a bit in a word for each block.
pub(crate) const SPAN: usize = 480;
/// The columns that the sweep computes on either side of a span.
pub(crate) const MARGIN: usize = LANES / 2;
/// Where in a window the span starts.
pub(crate) const LEAD: usize = LANES + MARGIN;
/// The length of a window: a span, its margins, and room for the stencils at their ends. It holds the block of
/// any bit in a word, so the compiler needs to know no more than that.
pub(crate) const WINDOW: usize = SPAN + 2 * LEAD + 2 * LANES;

/// A value for every cell or face of a grid's rows, with a halo. All planes of a grid are laid out
/// alike. Row indices are those of the whole grid.
#[derive(Debug)]
pub(crate) struct Plane<V> {
    values: Vec<V>,
    /// The index of column 0 of the first held row.
    origin: usize,
    first_row: isize,
    stride: usize,
}

impl<V: Copy> Plane<V> {
    pub(crate) fn new(grid: &MacGrid, fill: V) -> Result<Self> {
        let stride = (grid.shape()[0] + 2 * HALO).next_multiple_of(LANES);
        Self::with_stride(grid, stride, stride.checked_mul(grid.local_rows().len() + 2 * HALO), fill)
    }

    /// A plane of one value. All its rows are the same memory, which therefore stays in cache.
    pub(crate) fn uniform(grid: &MacGrid, value: V) -> Result<Self> {
        Self::with_stride(grid, 0, Some(grid.shape()[0]), value)
    }

    fn with_stride(grid: &MacGrid, stride: usize, len: Option<usize>, fill: V) -> Result<Self> {
        let len = len.and_then(|len| len.checked_add(WINDOW + LANES + LEAD));
        let values = allocate(len, fill, grid.shape())?;
        Ok(Self { origin: Self::origin(&values, stride), values, first_row: grid.local_rows().start as isize, stride })
    }

    fn origin(values: &[V], stride: usize) -> usize {
        values.as_ptr().align_offset(64) % LANES + LEAD + HALO * stride
    }

    pub(crate) fn fill(&mut self, value: V) {
        self.values.fill(value);
    }

    pub(crate) fn is_uniform(&self) -> bool {
        self.stride == 0
    }

    pub(crate) fn lowest_row(&self) -> isize {
        self.first_row - HALO as isize
    }

    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    fn index(&self, [i, j]: [isize; 2]) -> usize {
        self.origin.wrapping_add_signed((j - self.first_row) * self.stride as isize + i)
    }

    #[inline(always)]
    pub(crate) fn at(&self, place: [isize; 2]) -> V {
        self.values[self.index(place)]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, place: [isize; 2], value: V) {
        let index = self.index(place);
        self.values[index] = value;
    }

    /// `len` values from `start` on; they run on into the rows above.
    #[inline(always)]
    pub(crate) fn run(&self, start: [isize; 2], len: usize) -> &[V] {
        &self.values[self.index(start)..][..len]
    }

    #[inline(always)]
    pub(crate) fn run_mut(&mut self, start: [isize; 2], len: usize) -> &mut [V] {
        let index = self.index(start);
        &mut self.values[index..][..len]
    }

    /// The window of row `j` whose span starts at column `i`.
    #[inline(always)]
    pub(crate) fn window(&self, i: usize, j: isize) -> &[V; WINDOW] {
        self.values[self.index([i as isize - LEAD as isize, j])..]
            .first_chunk()
            .expect("a plane ends in a window of padding")
    }

    /// The address of that window, to prefetch. The row need not exist.
    #[inline(always)]
    pub(crate) fn address(&self, i: usize, j: isize) -> *const V {
        self.values.as_ptr().wrapping_add(self.index([i as isize - LEAD as isize, j]))
    }

    /// `count` whole rows, from column 0 of row `first`.
    pub(crate) fn rows_mut(&mut self, first: usize, count: usize) -> &mut [V] {
        self.run_mut([0, first as isize], count * self.stride)
    }

    /// Copies row `from`, with its halo, over row `to`.
    pub(crate) fn copy_row(&mut self, from: isize, to: isize) {
        let [from, to] = [from, to].map(|j| self.index([-(HALO as isize), j]));
        self.values.copy_within(from..from + self.stride, to);
    }
}

impl<V: Copy> Clone for Plane<V> {
    fn clone(&self) -> Self {
        let mut values = self.values.clone();
        let origin = Self::origin(&values, self.stride);
        if origin > self.origin {
            values.rotate_right(origin - self.origin);
        } else {
            values.rotate_left(self.origin - origin);
        }
        Self { values, origin, ..*self }
    }
}
