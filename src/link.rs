//! What a stepper needs of the processes that hold the grid's other rows.

use std::ops::Range;

use crate::{
    error::{Error, Result},
    field::HALO,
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

    /// Replaces each value by its sum over the parts. Where only one part gives other than zero,
    /// that is exact.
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

    fn is_split(&self) -> bool {
        self.seams() != [false; 2]
    }
}

/// The two ends of an exchange. Side 0 is the south and side 1 the north.
pub(crate) trait Seams {
    fn pack(&self, side: usize, buffer: &mut [f64]);
    fn meanwhile(&mut self);
    fn unpack(&mut self, side: usize, buffer: &[f64]);
}

/// The link of a grid that is whole.
pub(crate) struct Whole;

impl Link for Whole {}

/// [`Link::sum`] for any float. On a whole grid the values, and their derivatives, are untouched.
pub(crate) fn share<T: crate::Real>(link: &dyn Link, values: &mut [T], buffer: &mut Vec<f64>) {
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

/// This part's rows, if all parts have about as many.
pub(crate) fn even_share(link: &dyn Link, rows: usize) -> Range<usize> {
    rows * link.part() / link.parts()..rows * (link.part() + 1) / link.parts()
}

/// The rows of a part, if all parts have about the same sum of `weights` and can fill a halo.
pub(crate) fn balanced_share(weights: &[f64], part: usize, parts: usize) -> Result<Range<usize>> {
    let (rows, total) = (weights.len(), weights.iter().sum::<f64>());
    if parts > 1 && parts > rows / HALO {
        return Err(Error::TooManyRanks { ranks: parts, rows, most: (rows / HALO).max(1) });
    }
    let (mut share, mut before) = (0..0, 0.0);
    for later in (parts - part - 1..parts).rev() {
        let (start, target) = (share.end, before + (total - before) / (later + 1) as f64);
        let mut end = start;
        while end < rows - later * HALO && (later == 0 || end < start + HALO || before + 0.5 * weights[end] < target) {
            before += weights[end];
            end += 1;
        }
        share = start..end;
    }
    Ok(share)
}
