//! Water that falls on the ground.

use std::{fmt, ops::Range, panic::AssertUnwindSafe, sync::Arc};

use super::{
    hooks::{Attempt, Interval, Process, Setting},
    ledger::{AccountKind, Ledger},
    map::Map,
    series::Series,
};
use crate::{
    error::{Error, Expect, Place, Result, allocate},
    field::{Field, Plane},
    grid::{FLUID, MacGrid},
    link::{agreed, integrate},
    real::{Real, Total, add_unbiased, select},
    rows::{Blocks, Row},
    scheme::Frame,
    state::Water,
};

/// Rain on every fluid cell. It brings no momentum.
#[derive(Clone, Debug)]
pub struct Rain<T: Real = f64> {
    /// One, unless there are zones.
    rates: Vec<Series>,
    pattern: Map<T>,
    layout: Layout,
}

/// What a pattern means.
#[derive(Clone, Debug)]
enum Layout {
    /// It multiplies the rate.
    Weights,
    /// It is the index of each cell's rate.
    Zones,
    /// It is replaced by each frame in turn. The rate is 1, with a point at each of the frames' times.
    Frames(Reel),
}

impl<T: Real> Rain<T> {
    /// The same rate everywhere, in m/s.
    pub fn uniform(rate: impl Into<Series>) -> Self {
        Self::patterned(rate, T::one())
    }

    /// `rate` times `pattern` in each cell, in m/s. For a field of rates, give a `rate` of 1.
    pub fn patterned(rate: impl Into<Series>, pattern: impl Into<Map<T>>) -> Self {
        Self { rates: vec![rate.into()], pattern: pattern.into(), layout: Layout::Weights }
    }

    /// A rate in m/s for each zone. `zones` has the index of each cell's rate, counted from 0.
    pub fn zoned(rates: impl IntoIterator<Item = impl Into<Series>>, zones: impl Into<Map<T>>) -> Self {
        Self { rates: rates.into_iter().map(Into::into).collect(), pattern: zones.into(), layout: Layout::Zones }
    }

    /// Rain whose pattern changes, as a radar's does. Frame `k` holds from `times[k]` to `times[k + 1]`, and a step
    /// across such a time gets its exact share of each frame.
    ///
    /// `read(k, rows, rates)` is called when a step needs frame `k`, perhaps more than once, and must give the same
    /// each time. It fills `rates` in m/s for the `rows` that this process holds, row by row from the south-west. Its
    /// error, such as an [`Error::External`], is that of the step, which then changes nothing.
    ///
    /// ```
    /// # use shallow_water::{Field, MacGrid, Scheme, State, Stepper, forcing::Rain};
    /// # let grid = MacGrid::uniform([2, 1], 0.0..2.0, 0.0..1.0)?;
    /// # let mut stepper = Stepper::new(State::on_flat_bed(Field::constant(&grid, 0.0)?)?, Scheme::<f64>::default())?;
    /// // A shower on the western cell, and then on the eastern one.
    /// stepper.set_rain(Rain::frames([0.0, 10.0, 30.0], |frame, _rows, rates| {
    ///     rates[frame] = 1e-5;
    ///     Ok(())
    /// })?)?;
    /// stepper.run_until(30.0)?;
    /// assert!((stepper.budget().current - 3e-4).abs() < 1e-15);
    /// # Ok::<(), shallow_water::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there are two times or more, which are finite and rise.
    pub fn frames(
        times: impl IntoIterator<Item = f64>,
        read: impl Fn(usize, Range<usize>, &mut [f64]) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        let rate = Series::held(times.into_iter().map(|time| (time, 1.0)))?;
        if rate.points().len() < 2 {
            return Err(Error::Conflict { reason: "a frame of rain needs two times: its start and its end" });
        }
        let reel = Reel { read: Arc::new(AssertUnwindSafe(Box::new(read))), last: None, shown: None };
        Ok(Self { rates: vec![rate], pattern: T::zero().into(), layout: Layout::Frames(reel) })
    }
}

type ReadFrame = dyn Fn(usize, Range<usize>, &mut [f64]) -> Result<()> + Send + Sync;

/// What a step gets depends on its times alone, so a checkpoint needs nothing of this.
#[derive(Clone)]
struct Reel {
    read: Arc<AssertUnwindSafe<Box<ReadFrame>>>,
    /// The frame that was read last, and its rates.
    last: Option<(usize, Vec<f64>)>,
    /// The frame that the pattern is, unless that is a blend.
    shown: Option<usize>,
}

impl fmt::Debug for Reel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reel").finish_non_exhaustive()
    }
}

impl Reel {
    /// The sum of some frames, each times its share.
    fn blend<T: Real>(&mut self, grid: &MacGrid, shares: impl Iterator<Item = (usize, f64)>) -> Result<Field<T>> {
        let (rows, nx) = (grid.local_rows(), grid.shape()[0]);
        let zeros = || allocate(rows.len().checked_mul(nx), 0.0, grid.shape());
        let mut sums = zeros()?;
        for (frame, share) in shares {
            let rates = match self.last.take().filter(|(last, _)| *last == frame) {
                Some((_, rates)) => rates,
                None => {
                    let mut rates = zeros()?;
                    (self.read.0)(frame, rows.clone(), &mut rates)?;
                    rates
                }
            };
            // No other frame may hide a negative rate.
            let add = |sum: f64, rate: f64| if sum.min(rate) < 0.0 { sum.min(rate) } else { sum + share * rate };
            sums.iter_mut().zip(&rates).for_each(|(sum, &rate)| *sum = add(*sum, rate));
            self.last = Some((frame, rates));
        }
        Field::from_fn(grid, |i, j| T::of(sums[(j - rows.start) * nx + i]))
    }
}

pub(crate) struct Rainfall<T> {
    account: usize,
    rates: Vec<Series>,
    pattern: Plane<T>,
    layout: Layout,
    /// For each rate, the integral of the pattern or the area of the zone.
    areas: Vec<f64>,
    /// The depth that falls at each rate in the step being tried, whether any does, and that step's dither.
    fallen: Vec<f64>,
    is_raining: bool,
    dither: T,
}

impl<T: Real> Rainfall<T> {
    pub(crate) fn new(
        Rain { rates, pattern, layout }: Rain<T>,
        on: Setting<'_, T>,
        ledger: &mut Ledger,
    ) -> Result<Self> {
        rates.iter().try_for_each(|rate| rate.check("the rate of rain", Expect::NonNegative))?;
        let pattern = lay_out(pattern, on)?;
        let areas = match layout {
            Layout::Zones => zone_areas(&pattern, rates.len(), on)?,
            _ => vec![weighted_area(&pattern, on)],
        };
        let (account, fallen) = (ledger.open_reserved(AccountKind::Rain), vec![0.0; rates.len()]);
        Ok(Self { account, rates, pattern, layout, areas, fallen, is_raining: false, dither: T::zero() })
    }

    /// The depth that falls in the step being tried on a cell of some `zone`.
    #[inline(always)]
    fn in_zone(&self, zone: T) -> T {
        T::of(self.fallen.get(zone.as_f64() as usize).copied().unwrap_or(0.0))
    }

    /// Adds the `depth` that each value of the pattern stands for.
    #[inline(always)]
    fn pour(&self, frame: &Frame<'_, T>, row: &mut [Row<T>; 1], depth: impl Fn(T) -> T) {
        let (flags, pattern) =
            (frame.input.terrain.flags.window(frame.i, frame.j), self.pattern.window(frame.i, frame.j));
        let dither = self.dither;
        frame.update(
            row,
            #[inline(always)]
            move |index, [old]| {
                [add_unbiased(old, select(flags[index] & FLUID != 0, depth(pattern[index]), T::zero()), dither)]
            },
        );
    }
}

fn lay_out<T: Real>(pattern: Map<T>, on: Setting<'_, T>) -> Result<Plane<T>> {
    pattern.prepare(on.grid(), on.link, "the pattern of rain", Expect::NonNegative, |weight| weight)
}

fn weighted_area<T: Real>(pattern: &Plane<T>, on: Setting<'_, T>) -> f64 {
    integrate(on.link, on.grid(), |[i, j]| pattern.at([i as isize, j as isize]).as_f64())
}

/// In one pass however many zones there are, and summed by rows, so that no split of the grid changes a bit.
fn zone_areas<T: Real>(zones: &Plane<T>, count: usize, on: Setting<'_, T>) -> Result<Vec<f64>> {
    let (grid, [nx, ny]) = (on.grid(), on.grid().shape());
    let by_rows = || {
        let mut rows = allocate(count.checked_mul(ny), 0.0, grid.shape())?;
        for [i, j] in grid.local_rows().flat_map(|j| (0..nx).map(move |i| [i, j])).filter(|&[i, j]| grid.is_fluid(i, j))
        {
            let zone = zones.at([i as isize, j as isize]).as_f64();
            if zone.fract() != 0.0 || zone >= count as f64 {
                let (place, expected) = (Place::Cell { i, j }, "the index of one of the rates");
                return Err(Error::InvalidValue { what: "the zone of rain", value: zone, place, expected });
            }
            rows[zone as usize * ny + j] += grid.area(i, j);
        }
        Ok(rows)
    };
    let mut rows = agreed(on.link, by_rows())?;
    on.link.sum(&mut rows);
    Ok(rows.chunks(ny).map(|zone| Total::of(zone.iter().copied())).collect())
}

impl<T: Real> Process<T> for Rainfall<T> {
    fn series(&self, ledger: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        self.rates.iter().for_each(|rate| show(ledger.name(self.account), rate));
    }

    fn fetch(&mut self, on: Setting<'_, T>, Interval { from, to, .. }: Interval) -> Result<()> {
        let Layout::Frames(reel) = &mut self.layout else { return Ok(()) };
        let times = self.rates[0].points();
        // The first and the last frame take the round-off by which a step may pass them.
        let inner = &times[1..times.len() - 1];
        let [first, last] =
            [inner.partition_point(|point| point.0 <= from), inner.partition_point(|point| point.0 < to)];
        if first != last || reel.shown != Some(first) {
            let edge = |k: usize| {
                if k == first {
                    from
                } else if k > last {
                    to
                } else {
                    times[k].0
                }
            };
            let shares = (first..=last).map(|k| (k, (edge(k + 1) - edge(k)) / (to - from)));
            self.pattern = lay_out(agreed(on.link, reel.blend(on.grid(), shares))?.into(), on)?;
            self.areas[0] = weighted_area(&self.pattern, on);
            reel.shown = (first == last).then_some(first);
        }
        Ok(())
    }

    fn begin(&mut self, attempt: &Attempt<'_, T>, _: &Water<T>) -> f64 {
        // A dry frame lets the sweep skip dry ground.
        let is_dry = matches!(self.layout, Layout::Frames(_)) && self.areas[0] == 0.0;
        for (fallen, rate) in self.fallen.iter_mut().zip(&self.rates) {
            *fallen = if is_dry { 0.0 } else { rate.integral(attempt.interval.from, attempt.interval.to) };
        }
        (self.is_raining, self.dither) = (self.fallen.iter().any(|&fallen| fallen > 0.0), attempt.dither);
        0.0
    }

    fn wets_all(&self) -> bool {
        self.is_raining
    }

    fn wets(&self, _: &Frame<'_, T>, _: isize) -> Blocks {
        if self.wets_all() { Blocks::ALL } else { Blocks::NONE }
    }

    fn supply(&self, frame: &Frame<'_, T>, depth: &mut [Row<T>; 1]) {
        match self.layout {
            _ if !self.is_raining => {}
            Layout::Zones => self.pour(
                frame,
                depth,
                #[inline(always)]
                |zone| self.in_zone(zone),
            ),
            _ => {
                let fallen = T::of(self.fallen[0]);
                self.pour(
                    frame,
                    depth,
                    #[inline(always)]
                    move |weight| fallen * weight,
                );
            }
        }
    }

    fn accept(&mut self, _: &Attempt<'_, T>, _: &mut Field<T>, ledger: &mut Ledger) {
        let volume = self.fallen.iter().zip(&self.areas).map(|(fallen, area)| fallen * area).sum();
        ledger.book(self.account, [volume, 0.0, 0.0]);
    }

    fn supplied(&self, account: usize, depth: &mut Field<T>) -> bool {
        if account == self.account && self.is_raining {
            depth.update(|[i, j], _| match (&self.layout, self.pattern.at([i as isize, j as isize])) {
                (Layout::Zones, zone) => self.in_zone(zone),
                (_, weight) => T::of(self.fallen[0]) * weight,
            });
        }
        account == self.account
    }
}
