//! Applies point and area sources. The sweep adds their gains; losses follow once the water has moved.

use std::ops::Range;

use super::{
    AccountKind,
    attempt::StageProbe,
    budget::{Ledger, total_of_rows},
    trace::show_before,
};
use crate::{
    error::{Error, Expect, Result},
    field::{Field, HALO},
    forcing::{Region, Series, Source},
    grid::{Axis, MacGrid},
    link::Link,
    real::{Real, add_unbiased, max},
    sweep::Run,
};

pub(crate) struct Sources<T> {
    pub(super) placed: Vec<Placed>,
    pub(super) runs: Vec<Run>,
    /// The depth that each source adds in the step being tried.
    pub(super) gains: Vec<T>,
}

pub(super) struct Placed {
    pub(super) account: usize,
    pub(super) discharge: Series,
    cells: Cells,
    outlet: Option<Cells>,
    /// Its volume in the step being tried.
    volume: f64,
}

/// A region on the grid.
struct Cells {
    runs: Vec<(usize, Range<usize>)>,
    area: f64,
    /// Each row's gain, loss and shortfall, while they are being counted.
    rows: Vec<[f64; 3]>,
}

impl Cells {
    fn new(region: &Region, grid: &MacGrid, link: &dyn Link) -> Result<Self> {
        let runs = region.runs(grid)?;
        let mut cells = Self { rows: vec![[0.0; 3]; runs.len()], runs, area: 0.0 };
        cells.area = cells.count(grid, link, |_, area| [area, 0.0, 0.0])[0];
        if cells.area > 0.0 { Ok(cells) } else { Err(Error::Solid { place: region.place() }) }
    }

    /// Sums `volumes(cell, area)` over the fluid cells.
    fn count(
        &mut self,
        grid: &MacGrid,
        link: &dyn Link,
        mut volumes: impl FnMut([isize; 2], f64) -> [f64; 3],
    ) -> [f64; 3] {
        for ((j, columns), row) in self.runs.iter().zip(&mut self.rows) {
            for i in columns.clone().filter(|&i| grid.is_fluid(i, *j)) {
                row.iter_mut()
                    .zip(volumes([i as isize, *j as isize], grid.area(i, *j)))
                    .for_each(|(sum, volume)| *sum += volume);
            }
        }
        total_of_rows(&mut self.rows, link)
    }

    /// Changes each depth by `change(depth)`, but not to below zero. Gives the gain, loss and shortfall, and the
    /// net gain with its derivatives.
    fn shift<T: Real>(
        &mut self,
        depth: &mut Field<T>,
        change: impl Fn(T) -> T,
        dither: T,
        link: &dyn Link,
    ) -> ([f64; 3], T) {
        let (grid, mut moved) = (depth.grid().clone(), T::zero());
        let volumes = self.count(&grid, link, |cell, area| {
            let old = depth.plane.at(cell);
            let wanted = add_unbiased(old, change(old), dither);
            let new = max(wanted, T::zero());
            depth.plane.set(cell, new);
            moved = moved + (new - old) * T::of(area);
            [new - old, old - new, new - wanted].map(|depth| depth.as_f64().max(0.0) * area)
        });
        (volumes, with_derivatives(volumes[0] - volumes[1], moved))
    }

    /// Takes `volume` evenly, and what the shallow cells lack from the others, in proportion to their depth.
    /// Gives what [`shift`](Self::shift) does.
    fn draw<T: Real>(&mut self, depth: &mut Field<T>, volume: f64, dither: T, link: &dyn Link) -> ([f64; 3], T) {
        let even = T::of(-volume / self.area);
        let (first, change) = self.shift(depth, |_| even, dither, link);
        if first[2] == 0.0 {
            return (first, change);
        }
        let mut held = T::zero();
        let left = self.count(&depth.grid().clone(), link, |cell, area| {
            held = held + depth.plane.at(cell) * T::of(area);
            [depth.plane.at(cell).as_f64() * area, 0.0, 0.0]
        })[0];
        // No rounding may leave a drop in an intake that is emptied.
        let (share, dither) = if left > first[2] {
            (with_derivatives(first[2], change) / with_derivatives(left, held), dither)
        } else {
            (T::one(), T::zero())
        };
        let (second, more) = self.shift(depth, |depth| -share * depth, dither, link);
        ([first[0] + second[0], first[1] + second[1], (first[2] - left).max(0.0)], change + more)
    }
}

/// The `value` that all parts share, with the derivatives of a sum over this one.
fn with_derivatives<T: Real>(value: f64, sum: T) -> T {
    T::of(value) + (sum - T::of(sum.as_f64()))
}

impl<T: Real> Sources<T> {
    pub(super) fn new() -> Self {
        Self { placed: Vec::new(), runs: Vec::new(), gains: Vec::new() }
    }

    pub(super) fn set(
        &mut self,
        name: &str,
        source: Source,
        grid: &MacGrid,
        link: &dyn Link,
        ledger: &mut Ledger,
    ) -> Result<()> {
        ledger.check_name(name, AccountKind::Source)?;
        source
            .discharge
            .check("the discharge", if source.outlet.is_some() { Expect::NonNegative } else { Expect::Finite })?;
        let cells = Cells::new(&source.region, grid, link)?;
        let outlet = source.outlet.map(|outlet| Cells::new(&outlet, grid, link)).transpose()?;
        let placed = Placed {
            account: ledger.open(name, AccountKind::Source),
            discharge: source.discharge,
            cells,
            outlet,
            volume: 0.0,
        };
        match self.placed.iter_mut().find(|old| old.account == placed.account) {
            Some(old) => *old = placed,
            None => self.placed.push(placed),
        }
        self.rebuild_runs(grid);
        Ok(())
    }

    /// Lists the cells that gain water, with their images in the halo.
    pub(super) fn rebuild_runs(&mut self, grid: &MacGrid) {
        let images = |axis: Axis| {
            let (cells, reach) =
                (grid.shape()[axis as usize] as isize, HALO as isize * isize::from(grid.is_periodic(axis)));
            (-reach..=reach).map(move |image| image * cells).filter(move |shift| shift.abs() < cells + HALO as isize)
        };
        let held = grid.local_rows().start as isize - HALO as isize..(grid.local_rows().end + HALO) as isize;
        self.runs.clear();
        for (source, placed) in self.placed.iter().enumerate().filter(|(_, placed)| placed.outlet.is_none()) {
            for (j, columns) in &placed.cells.runs {
                for j in images(Axis::Y).map(|shift| *j as isize + shift).filter(|j| held.contains(j)) {
                    self.runs.extend(images(Axis::X).map(|shift| Run {
                        j,
                        columns: columns.start as isize + shift..columns.end as isize + shift,
                        source,
                    }));
                }
            }
        }
        self.runs.sort_by_key(|run| run.j);
        self.gains.resize(self.placed.len(), T::zero());
    }

    /// The rows and columns of every cell that a source touches.
    pub(super) fn cells(&self) -> impl Iterator<Item = &(usize, Range<usize>)> {
        self.placed.iter().flat_map(|placed| placed.outlet.iter().chain([&placed.cells])).flat_map(|cells| &cells.runs)
    }

    /// Starts a try at a step. Gives the greatest depth that a pump may deliver in it.
    pub(super) fn begin(&mut self, from: f64, to: f64) -> f64 {
        let mut delivered: f64 = 0.0;
        for (placed, gain) in self.placed.iter_mut().zip(&mut self.gains) {
            placed.volume = placed.discharge.integral(from, to);
            *gain = T::of(placed.volume.max(0.0) / placed.cells.area);
            delivered = delivered.max(placed.outlet.as_ref().map_or(0.0, |outlet| placed.volume / outlet.area));
        }
        delivered
    }

    /// Ends a step that has succeeded: runs the sinks and pumps, and books every source.
    pub(super) fn finish(
        &mut self,
        depth: &mut Field<T>,
        dither: T,
        link: &dyn Link,
        ledger: &mut Ledger,
        probe: Option<&StageProbe<'_, T>>,
    ) {
        for placed in self.placed.iter_mut().filter(|placed| placed.volume != 0.0) {
            if placed.outlet.is_none() && placed.volume > 0.0 {
                ledger.book(placed.account, [placed.volume, 0.0, 0.0]);
                continue;
            }
            show_before(probe, placed.account, depth);
            let (volumes, change) = placed.cells.draw(depth, placed.volume.abs(), dither, link);
            ledger.book(placed.account, volumes);
            if let Some(outlet) = &mut placed.outlet {
                let delivered = -change / T::of(outlet.area);
                outlet.shift(depth, |_| delivered, dither, link);
                ledger.book(placed.account, [volumes[1] - volumes[0], 0.0, 0.0]);
            }
        }
    }
}
