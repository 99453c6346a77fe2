//! Point and area sources, sinks and pumps. The sweep adds their gains; losses follow once the water has moved.

use std::ops::Range;

use super::{
    hooks::{Attempt, Process, Setting},
    ledger::{AccountKind, Ledger, total_of_rows},
    region::Region,
    series::Series,
    spots::images,
};
use crate::{
    error::{Error, Expect, Result},
    field::{Field, HALO},
    grid::{Axis, FLUID, MacGrid},
    link::Link,
    real::{Real, add_unbiased, max},
    rows::{Blocks, Row, Tiles},
    scheme::Frame,
    state::Water,
};

/// A discharge in m³/s, spread evenly over the fluid cells of a region.
///
/// A sink or a pump takes what dry or shallow cells lack from the wet ones. If the whole region holds too
/// little, the [`Budget`](crate::Budget) reports the shortfall.
#[derive(Clone, Debug)]
pub struct Source {
    region: Region,
    pub(crate) discharge: Series,
    outlet: Option<Region>,
}

impl Source {
    /// Adds water without momentum, or takes it away while `discharge` is negative.
    pub fn new(region: Region, discharge: impl Into<Series>) -> Self {
        Self { region, discharge: discharge.into(), outlet: None }
    }

    /// Moves water from `intake` to `outlet`, which gets exactly what was taken, in the same step
    /// and at the velocity of the water there. The discharge must not be negative.
    pub fn pump(intake: Region, outlet: Region, discharge: impl Into<Series>) -> Self {
        Self { outlet: Some(outlet), ..Self::new(intake, discharge) }
    }
}

pub(crate) struct Sources<T> {
    placed: Vec<Placed>,
    /// Sorted by row.
    runs: Vec<Run>,
    /// The depth that each source adds in the step being tried, and that step's dither.
    gains: Vec<T>,
    dither: T,
}

/// Cells of one row, perhaps in the halo, that belong to a source.
struct Run {
    j: isize,
    columns: Range<isize>,
    source: usize,
}

struct Placed {
    account: usize,
    discharge: Series,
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
    pub(crate) fn new() -> Self {
        Self { placed: Vec::new(), runs: Vec::new(), gains: Vec::new(), dither: T::zero() }
    }

    pub(crate) fn set(&mut self, name: &str, source: Source, on: Setting<'_, T>, ledger: &mut Ledger) -> Result<()> {
        let (grid, link) = (on.grid(), on.link);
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
    fn rebuild_runs(&mut self, grid: &MacGrid) {
        let held = grid.local_rows().start as isize - HALO as isize..(grid.local_rows().end + HALO) as isize;
        self.runs.clear();
        for (source, placed) in self.placed.iter().enumerate().filter(|(_, placed)| placed.outlet.is_none()) {
            for (j, columns) in &placed.cells.runs {
                for j in images(grid, Axis::Y).map(|shift| *j as isize + shift).filter(|j| held.contains(j)) {
                    self.runs.extend(images(grid, Axis::X).map(|shift| Run {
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

    fn runs_in(&self, j: isize) -> impl Iterator<Item = &Run> {
        self.runs[self.runs.partition_point(|run| run.j < j)..].iter().take_while(move |run| run.j == j)
    }
}

impl<T: Real> Process<T> for Sources<T> {
    fn remove(&mut self, account: usize, grid: &MacGrid) -> bool {
        let removed = self.placed.extract_if(.., |placed| placed.account == account).count();
        self.rebuild_runs(grid);
        removed > 0
    }

    fn series(&self, ledger: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        self.placed.iter().for_each(|placed| show(ledger.name(placed.account), &placed.discharge));
    }

    fn pin(&self, _: &MacGrid, tiles: &mut Tiles) {
        let regions = self.placed.iter().flat_map(|placed| placed.outlet.iter().chain([&placed.cells]));
        regions.flat_map(|cells| &cells.runs).for_each(|(j, columns)| tiles.pin(columns.clone(), *j..j + 1));
    }

    fn begin(&mut self, &Attempt { on, interval, dither, .. }: &Attempt<'_, T>, _: &Water<T>) -> f64 {
        let mut delivered: f64 = 0.0;
        for (placed, gain) in self.placed.iter_mut().zip(&mut self.gains) {
            placed.volume = placed.discharge.integral(interval.from, interval.to);
            *gain = T::of(placed.volume.max(0.0) / placed.cells.area);
            delivered = delivered.max(placed.outlet.as_ref().map_or(0.0, |outlet| placed.volume / outlet.area));
        }
        self.dither = dither;
        // A pump delivers after the sweep, which therefore does not see the waves that it will make.
        if delivered > 0.0 {
            on.scheme.limits(on.grid()).wave_rate(T::of(delivered), on.terrain.finest()).as_f64()
        } else {
            0.0
        }
    }

    fn wets(&self, frame: &Frame<'_, T>, j: isize) -> Blocks {
        self.runs_in(j).fold(Blocks::NONE, |all, run| all | frame.blocks_of(run.columns.start - 1..run.columns.end + 1))
    }

    fn supply(&self, frame: &Frame<'_, T>, [depth]: &mut [Row<T>; 1]) {
        for run in self.runs_in(frame.j) {
            let flags = frame.input.terrain.flags.window(frame.i, frame.j);
            for (index, _) in frame.indices_of(run.columns.clone()).filter(|&(index, _)| flags[index] & FLUID != 0) {
                depth[index] = add_unbiased(depth[index], self.gains[run.source], self.dither);
            }
        }
    }

    /// Runs the sinks and pumps, and books every source.
    fn accept(&mut self, attempt: &Attempt<'_, T>, depth: &mut Field<T>, ledger: &mut Ledger) {
        let (dither, link) = (attempt.dither, attempt.on.link);
        for placed in self.placed.iter_mut().filter(|placed| placed.volume != 0.0) {
            if placed.outlet.is_none() && placed.volume > 0.0 {
                ledger.book(placed.account, [placed.volume, 0.0, 0.0]);
                continue;
            }
            attempt.show_before(placed.account, depth);
            let (volumes, change) = placed.cells.draw(depth, placed.volume.abs(), dither, link);
            ledger.book(placed.account, volumes);
            if let Some(outlet) = &mut placed.outlet {
                let delivered = -change / T::of(outlet.area);
                outlet.shift(depth, |_| delivered, dither, link);
                ledger.book(placed.account, [volumes[1] - volumes[0], 0.0, 0.0]);
            }
        }
    }

    fn supplied(&self, account: usize, depth: &mut Field<T>) -> bool {
        let Some(source) = self.placed.iter().position(|placed| placed.account == account) else { return false };
        for (j, columns) in self.placed[source].cells.runs.iter().filter(|_| self.placed[source].outlet.is_none()) {
            for i in columns.clone() {
                if depth.grid().is_fluid(i, *j) {
                    depth.plane.set([i as isize, *j as isize], self.gains[source]);
                }
            }
        }
        true
    }
}
