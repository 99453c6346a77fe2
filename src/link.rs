//! What a stepper needs of the processes that hold the grid's other rows.

use crate::{
    error::Result,
    grid::MacGrid,
    real::{Real, Total},
};

/// Connects the parts of a grid that is split by rows. Every part makes the same calls in the same
/// order. The provided methods are those of a grid that is whole.
pub(crate) trait Link: Send + Sync {
    /// Whether other processes hold the rows to the south and to the north.
    fn seams(&self) -> [bool; 2] {
        [false; 2]
    }

    /// Sends `len` values to each neighbour and starts to receive as many from each.
    /// `pack(side, buffer)` fills what goes to the south (0) or north (1); `meanwhile` runs while the
    /// messages travel; `unpack(side, buffer)` takes what came from there.
    fn exchange(&self, _len: usize, seams: &mut dyn Seams) {
        seams.meanwhile();
    }

    /// Replaces each value by its sum over the parts, of which all but one must give +0. So the sum
    /// is exact, and does not depend on how the grid is split.
    fn sum(&self, _values: &mut [f64]) {}

    /// The greatest of the parts' values.
    fn max(&self, value: f64) -> f64 {
        value
    }

    /// The error of the southernmost part that has one, on every part.
    fn agree(&self, result: Result<()>) -> Result<()> {
        result
    }

    /// The number of this part, counted from the south.
    fn part(&self) -> usize {
        0
    }

    fn parts(&self) -> usize {
        1
    }

    /// Copies the values of part `from` over those of part 0.
    fn hand_over(&self, _from: usize, _values: &mut [f64]) {}

    /// Whether `condition` holds on any part.
    fn any(&self, condition: bool) -> bool {
        self.max(f64::from(u8::from(condition))) > 0.0
    }

    fn is_split(&self) -> bool {
        self.seams() != [false; 2]
    }
}

/// The two ends of an exchange. Side 0 is the south and side 1 the north.
#[cfg_attr(not(feature = "mpi"), allow(dead_code, reason = "a whole grid has no seams"))]
pub(crate) trait Seams {
    fn pack(&self, side: usize, buffer: &mut [f64]);
    fn meanwhile(&mut self);
    fn unpack(&mut self, side: usize, buffer: &[f64]);
}

/// The link of a grid that is whole.
pub(crate) struct Whole;

impl Link for Whole {}

/// [`Link::sum`] for any float. On a whole grid the values, and their derivatives, are untouched.
pub(crate) fn share<T: Real>(link: &dyn Link, values: &mut [T], buffer: &mut Vec<f64>) {
    if link.is_split() {
        buffer.clear();
        buffer.extend(values.iter().map(|value| value.as_f64()));
        link.sum(buffer);
        values.iter_mut().zip(buffer).for_each(|(value, sum)| *value = T::of(*sum));
    }
}

/// [`Link::agree`] for a result with a value.
pub(crate) fn agreed<V>(link: &dyn Link, result: Result<V>) -> Result<V> {
    match result {
        Ok(value) => link.agree(Ok(())).map(|()| value),
        Err(error) => Err(link.agree(Err(error)).expect_err("parts agree on an error if any has one")),
    }
}

/// The first row of each part, and then the number of rows.
pub(crate) fn row_starts(link: &dyn Link, grid: &MacGrid) -> Vec<usize> {
    let mut starts = vec![0.0; link.parts()];
    starts[link.part()] = grid.local_rows().start as f64;
    link.sum(&mut starts);
    starts.into_iter().map(|start| start as usize).chain([grid.shape()[1]]).collect()
}

/// Σ |K| value over the whole grid, with the same bits however it is split.
pub(crate) fn integrate(link: &dyn Link, grid: &MacGrid, value: impl Fn([usize; 2]) -> f64) -> f64 {
    let [nx, ny] = grid.shape();
    let row = |j| Total::of((0..nx).filter(|&i| grid.is_fluid(i, j)).map(|i| grid.area(i, j) * value([i, j])));
    let mut rows: Vec<f64> = (0..ny).map(|j| if grid.local_rows().contains(&j) { row(j) } else { 0.0 }).collect();
    link.sum(&mut rows);
    Total::of(rows)
}
