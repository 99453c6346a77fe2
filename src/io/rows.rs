//! The order in which every writer takes a grid.
//!
//! Blocks of whole rows come from north to south, the order of image files. Inside a block the
//! layout is the solver's own, southern row first, so a whole grid or one rank's slab is a block.

use std::ops::Range;

use super::error::{ErrorKind, Result};
use super::georeference::Georeference;

/// Counts the rows that a writer has been fed.
#[derive(Clone)]
pub(super) struct RowCursor {
    nx: usize,
    ny: usize,
    rows_left: usize,
}

impl RowCursor {
    pub(super) fn new(grid: &Georeference) -> Self {
        Self { nx: grid.nx(), ny: grid.ny(), rows_left: grid.ny() }
    }

    /// Accepts the next block, and gives the rows `j` that it holds.
    pub(super) fn advance(&mut self, block: &[f64]) -> Result<Range<usize>> {
        let rows = block.len().div_ceil(self.nx).min(self.rows_left);
        ErrorKind::check_count("values in the block of rows", rows * self.nx, block.len())?;
        self.rows_left -= rows;
        Ok(self.rows_left..self.rows_left + rows)
    }

    pub(super) fn check_complete(&self) -> Result<()> {
        Ok(ErrorKind::check_count("rows", self.ny, self.ny - self.rows_left)?)
    }
}

/// Reverses the order of the rows.
pub(super) fn flip(values: &mut [f64], nx: usize) {
    let mut rows = values.chunks_exact_mut(nx);
    while let (Some(first), Some(last)) = (rows.next(), rows.next_back()) {
        first.swap_with_slice(last);
    }
}
