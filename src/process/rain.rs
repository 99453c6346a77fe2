//! Water that falls on the ground.

use super::{
    hooks::{Attempt, Process, Setting},
    ledger::{AccountKind, Ledger},
    map::Map,
    series::Series,
};
use crate::{
    error::{Expect, Result},
    field::{Field, Plane},
    grid::{FLUID, MacGrid},
    link::integrate,
    real::{Real, add_unbiased, select},
    rows::{Blocks, Row},
    scheme::Frame,
    state::Water,
};

/// Rain on every fluid cell. It brings no momentum.
#[derive(Clone, Debug)]
pub struct Rain<T: Real = f64> {
    rate: Series,
    pattern: Map<T>,
}

impl<T: Real> Rain<T> {
    /// The same rate everywhere, in m/s.
    pub fn uniform(rate: impl Into<Series>) -> Self {
        Self::patterned(rate, T::one())
    }

    /// `rate` times `pattern` in each cell, in m/s. For a field of rates, give a `rate` of 1.
    pub fn patterned(rate: impl Into<Series>, pattern: impl Into<Map<T>>) -> Self {
        Self { rate: rate.into(), pattern: pattern.into() }
    }
}

pub(crate) struct Rainfall<T> {
    account: usize,
    rate: Series,
    pattern: Plane<T>,
    /// The integral of the pattern.
    area: f64,
    /// The depth that falls where the pattern is 1 in the step being tried, and that step's dither.
    fallen: f64,
    dither: T,
}

impl<T: Real> Rainfall<T> {
    pub(crate) fn new(Rain { rate, pattern }: Rain<T>, on: Setting<'_, T>, ledger: &mut Ledger) -> Result<Self> {
        rate.check("the rate of rain", Expect::NonNegative)?;
        let pattern =
            pattern.prepare(on.grid(), on.link, "the pattern of rain", Expect::NonNegative, |weight| weight)?;
        let area = integrate(on.link, on.grid(), |[i, j]| pattern.at([i as isize, j as isize]).as_f64());
        Ok(Self {
            account: ledger.open_reserved(AccountKind::Rain),
            rate,
            pattern,
            area,
            fallen: 0.0,
            dither: T::zero(),
        })
    }
}

impl<T: Real> Process<T> for Rainfall<T> {
    fn series(&self, ledger: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        show(ledger.name(self.account), &self.rate);
    }

    fn begin(&mut self, attempt: &Attempt<'_, T>, _: &Water<T>) -> f64 {
        (self.fallen, self.dither) = (self.rate.integral(attempt.interval.from, attempt.interval.to), attempt.dither);
        0.0
    }

    fn wets_all(&self) -> bool {
        self.fallen > 0.0
    }

    fn wets(&self, _: &Frame<'_, T>, _: isize) -> Blocks {
        if self.wets_all() { Blocks::ALL } else { Blocks::NONE }
    }

    fn supply(&self, frame: &Frame<'_, T>, depth: &mut [Row<T>; 1]) {
        if self.wets_all() {
            let (flags, pattern) =
                (frame.input.terrain.flags.window(frame.i, frame.j), self.pattern.window(frame.i, frame.j));
            let (fallen, dither) = (T::of(self.fallen), self.dither);
            frame.update(
                depth,
                #[inline(always)]
                move |index, [depth]| {
                    [add_unbiased(depth, select(flags[index] & FLUID != 0, fallen * pattern[index], T::zero()), dither)]
                },
            );
        }
    }

    fn accept(&mut self, _: &Attempt<'_, T>, _: &mut Field<T>, ledger: &mut Ledger) {
        ledger.book(self.account, [self.fallen * self.area, 0.0, 0.0]);
    }

    fn supplied(&self, grid: &MacGrid) -> Result<Vec<(usize, Field<T>)>> {
        let depth = Field::from_fn(grid, |i, j| T::of(self.fallen) * self.pattern.at([i as isize, j as isize]))?;
        Ok(vec![(self.account, depth)])
    }
}
