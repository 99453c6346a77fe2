//! Files for a grid that may be split over processes. Each part reads its own rows; the first
//! writes everything, a block at a time. Every part makes the same calls, and gets the same error.

use std::ops::Range;

use crate::io::Georeference;
use crate::io::error::{Error, Result};
use crate::io::fields::cells;
use crate::link::{self, Link};
use crate::partition::{balanced_share, even_share};
use crate::{Real, Stepper};

/// About how many cells are read or handed over at a time.
const BLOCK_CELLS: usize = 1 << 16;

pub(super) fn agreed<V>(link: &dyn Link, result: Result<V>) -> Result<V> {
    Ok(link::agreed(link, result.map_err(Error::into_external))?)
}

/// Something that only the first part has, such as an open file.
pub(super) struct OnFirst<V>(Option<V>);

impl<V> OnFirst<V> {
    pub(super) fn new(link: &dyn Link, make: impl FnOnce() -> Result<V>) -> Result<Self> {
        agreed(link, (link.part() == 0).then(make).transpose()).map(Self)
    }

    pub(super) fn with(&mut self, link: &dyn Link, work: impl FnOnce(&mut V) -> Result<()>) -> Result<()> {
        agreed(link, self.0.as_mut().map_or(Ok(()), work))
    }

    pub(super) fn finish(self, link: &dyn Link, work: impl FnOnce(V) -> Result<()>) -> Result<()> {
        agreed(link, self.0.map_or(Ok(()), work))
    }

    /// Gives `take` the whole grid's values of `N` quantities, in blocks of rows from north to south.
    pub(super) fn stream<T: Real, const N: usize>(
        &mut self,
        stepper: &Stepper<T>,
        quantities: [&dyn Fn([usize; 2]) -> T; N],
        mut take: impl FnMut(&mut V, [&[f64]; N]) -> Result<()>,
    ) -> Result<()> {
        let (link, grid, nx) = (stepper.link(), stepper.grid(), stepper.grid().shape()[0]);
        let starts = link::row_starts(link, grid);
        // After a failure the blocks are still received, so that no part is left waiting.
        let (mut values, mut result) = (Vec::new(), Ok(()));
        for part in (0..link.parts()).rev().filter(|&part| link.part() == 0 || link.part() == part) {
            for rows in blocks(starts[part]..starts[part + 1], nx) {
                let len = rows.len() * nx;
                values.clear();
                if part == link.part() {
                    values.extend(quantities.iter().flat_map(|quantity| cells(grid, rows.clone(), quantity)));
                }
                values.resize(N * len, 0.0);
                link.hand_over(part, &mut values);
                if let (Some(own), Ok(())) = (&mut self.0, &result) {
                    result = take(own, std::array::from_fn(|k| &values[k * len..][..len]));
                }
            }
        }
        agreed(link, result)
    }
}

pub(super) fn on_first(link: &dyn Link, work: impl FnOnce() -> Result<()>) -> Result<()> {
    OnFirst::new(link, work).map(drop)
}

/// The greatest of all the parts' values, and the least index that has it.
pub(super) fn greatest_at(link: &dyn Link, values: impl Iterator<Item = (f64, usize)>) -> Option<(f64, usize)> {
    let (own, index) = values.fold((f64::NEG_INFINITY, 0), |best, next| if next.0 > best.0 { next } else { best });
    let greatest = link.max(own);
    let index = -link.max(if own == greatest { -(index as f64) } else { f64::NEG_INFINITY });
    (greatest > f64::NEG_INFINITY).then_some((greatest, index as usize))
}

/// The rows of this part, chosen so that all have about as many cells with data.
pub(super) fn held_rows(
    link: &dyn Link,
    cells: &Georeference,
    mut read_rows: impl FnMut(Range<usize>) -> Result<Vec<f64>>,
) -> Result<Range<usize>> {
    let (nx, ny) = (cells.nx(), cells.ny());
    if link.parts() == 1 {
        return Ok(0..ny);
    }
    let mut counts = vec![0.0; ny];
    let counted = blocks(even_share(link, ny), nx).try_for_each(|rows| {
        for (count, row) in counts[rows.clone()].iter_mut().zip(read_rows(rows)?.chunks(nx)) {
            *count = row.iter().filter(|level| !level.is_nan()).count() as f64;
        }
        Ok(())
    });
    agreed(link, counted)?;
    link.sum(&mut counts);
    Ok(balanced_share(&counts, link.part(), link.parts())?)
}

/// Cuts rows into blocks, from north to south.
pub(super) fn blocks(rows: Range<usize>, nx: usize) -> impl Iterator<Item = Range<usize>> {
    let height = BLOCK_CELLS.div_ceil(nx);
    rows.clone().step_by(height).rev().map(move |start| start..rows.end.min(start + height))
}
