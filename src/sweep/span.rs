//! One stage on one span: the order of the passes.

use super::{
    Forces, Input, Kernel, Limits, Thresholds,
    bands::Span,
    frame::{Frame, Row, Rows, WaterRows},
    kernel::{Fluxes, Transported},
    loops::update,
    peaks, rate,
    tiles::TILE,
};
use crate::{
    field::{LEAD, WINDOW},
    grid::Axis,
    real::{Real, max, mean},
};

/// An intermediate value of a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Probed {
    /// The mass flux per unit length, boundaries included.
    MassFlux(Axis),
    /// h − δt div q, before rain and sources.
    Transported,
    /// The old velocity after each explicit force in turn: Coriolis (0), wind (1), and the user's
    /// terms (2 and up). A force that is not set gives none.
    Kicked(Axis, usize),
    /// The new velocity before friction, zero on boundaries.
    Unbraked(Axis),
    /// That velocity after friction, before steps control it.
    Braked(Axis),
    /// The depth after the sweep, just before the term, sink, pump or soil of this account changes it.
    Before(usize),
}

/// Is shown intermediate values along a row from index (i, j) on, some of them more than once.
pub(crate) type Probe<'a, T> = dyn Fn(Probed, [usize; 2], &[T]) + Sync + 'a;

/// One stage of one step.
pub(crate) struct Job<'a, T: Real> {
    pub(crate) input: Input<'a, T>,
    pub(crate) kernel: &'a dyn Kernel<T>,
    pub(crate) forces: Forces<'a, T>,
    pub(crate) limits: Limits<T>,
    pub(crate) thresholds: Thresholds<T>,
    pub(crate) probe: Option<&'a Probe<'a, T>>,
}

#[derive(Clone)]
#[repr(align(64))]
struct Slot<T, const N: usize>([Row<T>; N]);

/// Sets of `N` rows, for the last four rows.
struct Ring<T, const N: usize>(Vec<Slot<T, N>>);

impl<T: Real, const N: usize> Ring<T, N> {
    fn new() -> Self {
        Self(vec![Slot([[T::zero(); WINDOW]; N]); 4])
    }

    fn at(&self, j: isize) -> &[Row<T>; N] {
        &self.0[(j & 3) as usize].0
    }

    fn at_mut(&mut self, j: isize) -> &mut [Row<T>; N] {
        &mut self.0[(j & 3) as usize].0
    }

    fn behind(&self, j: isize, k: usize) -> Rows<'_, T> {
        Rows::behind(&self.at(j - 1)[k], &self.at(j)[k])
    }

    /// The rows about row `j`, of a pass that computes each `lead` rows early.
    fn about(&self, j: isize, lead: isize, k: usize) -> Rows<'_, T> {
        Rows([-2, -1, 0, 1, 2].map(|above| &self.at(j + above - lead)[k]))
    }

    /// Rows that are computed one row early.
    fn ahead(&self, j: isize, k: usize) -> Rows<'_, T> {
        Rows::ahead(&self.at(j - 1)[k], &self.at(j)[k])
    }
}

/// One thread's working rows.
pub(super) struct Scratch<T> {
    fluxes: Ring<T, 2>,
    blockages: Ring<T, 4>,
    crosswinds: Ring<T, 4>,
    cells: Ring<T, 9>,
    kicked: Ring<T, 2>,
    velocities: Ring<T, 2>,
    drags: Ring<T, 4>,
    rates: Ring<T, 1>,
}

impl<T: Real> Scratch<T> {
    pub(super) fn new() -> Self {
        Self {
            fluxes: Ring::new(),
            blockages: Ring::new(),
            crosswinds: Ring::new(),
            cells: Ring::new(),
            kicked: Ring::new(),
            velocities: Ring::new(),
            drags: Ring::new(),
            rates: Ring::new(),
        }
    }
}

/// The rows that one thread writes: depth, u and v, and the peaks if they are kept.
pub(super) struct Target<'a, T> {
    pub(super) first_row: usize,
    pub(super) stride: usize,
    pub(super) water: [&'a mut [T]; 3],
    pub(super) peaks: Option<[&'a mut [T]; 3]>,
}

impl<'a, T: Real> Target<'a, T> {
    /// The first `rows` rows, and the rest.
    pub(super) fn split(self, rows: usize) -> (Self, Self) {
        let split = |planes: [&'a mut [T]; 3]| {
            let [a, b, c] = planes.map(|plane| plane.split_at_mut(rows * self.stride));
            ([a.0, b.0, c.0], [a.1, b.1, c.1])
        };
        let (water, peaks) = (split(self.water), self.peaks.map(split).unzip());
        let (first_row, stride) = (self.first_row, self.stride);
        (
            Self { first_row, stride, water: water.0, peaks: peaks.0 },
            Self { first_row: first_row + rows, stride, water: water.1, peaks: peaks.1 },
        )
    }

    fn offset(&self, i: usize, j: isize) -> usize {
        (j as usize - self.first_row) * self.stride + i
    }
}

impl<T: Real> Job<'_, T> {
    pub(super) fn compute(&self, mut span: Span<'_>, scratch: &mut Scratch<T>, target: &mut Target<'_, T>) {
        let Scratch { fluxes, blockages, crosswinds, cells, kicked, velocities, drags, rates } = scratch;
        let (first, last) = (span.rows.start as isize, span.rows.end as isize);
        let mut frame = Frame::new(self.input, &span, first - 2);
        let mut lead = Frame::new(self.input, &span, first - 3);
        for j in first - 4..=last {
            lead.look_ahead([std::ptr::null(); 3], [std::ptr::null(); 3]);
            self.kernel.mass_fluxes(&lead, fluxes.at_mut(j + 1));
            self.forces.impose(&lead, [j + 1, j + 2], |side| &side.flux, fluxes.at_mut(j + 1));
            self.show_faces(&lead, [j + 1, j + 2], Probed::MassFlux, fluxes.at(j + 1));
            self.kernel.blockages(&lead, blockages.at_mut(j + 1));
            if j >= first - 2 {
                let blockage = [0, 2].map(|k| [blockages.about(j + 1, 0, k), blockages.about(j + 1, 1, k + 1)]);
                self.kernel.crosswind_rows(
                    &lead,
                    &[fluxes.about(j + 1, 0, 0), fluxes.about(j + 1, 1, 1)],
                    &blockage,
                    crosswinds.at_mut(j),
                );
            }
            if j < last {
                lead.advance();
            }
            if j < first - 2 {
                continue;
            }
            let windows = |planes: &[&mut [T]; 3], j: isize| {
                let offset = target.offset(frame.i, j.max(first)).wrapping_sub(LEAD);
                planes.each_ref().map(|plane| plane.as_ptr().wrapping_add(offset))
            };
            let peaks = target.peaks.as_ref().map_or(windows(&target.water, j - 1), |peaks| windows(peaks, j + 1));
            frame.look_ahead(windows(&target.water, j - 1), peaks);
            if j >= first - 1 {
                let mass = [fluxes.behind(j, 0), fluxes.ahead(j, 1)];
                let blockage = [0, 2].map(|k| [blockages.behind(j, k), blockages.ahead(j, k + 1)]);
                let crosswind = [
                    [crosswinds.behind(j, 0), crosswinds.behind(j, 1)],
                    [crosswinds.ahead(j, 2), crosswinds.ahead(j, 3)],
                ];
                self.kernel.transport(&frame, &Fluxes { mass, blockage, crosswind }, cells.at_mut(j));
                if (first..last).contains(&j) {
                    self.raise_peaks(&frame, &mass, target);
                }
                self.show(&frame, Probed::Transported, j, &cells.at(j)[0]);
                self.finish_depth(&frame, std::array::from_mut(&mut cells.at_mut(j)[0]));
            }
            if j >= first {
                let show = |force, rows: &[Row<T>; 2]| {
                    self.show_faces(&frame, [j - 1, j], |axis| Probed::Kicked(axis, force), rows)
                };
                let velocity = match self.forces.kick(&frame, kicked.at_mut(0), show) {
                    true => kicked.at(0).each_ref().map(|row| Rows([row; 5])),
                    false => frame.water.velocity,
                };
                let new_depth = cells.behind(j, 0);
                let ahead = if self.kernel.has_banks() { 4 } else { 0 };
                let momentum_flux =
                    [[1, 2], [3, 4]].map(|rows| rows.map(|k| [k, k + ahead].map(|k| cells.behind(j, k))));
                self.kernel.velocities(
                    &frame,
                    &Transported { velocity, new_depth, momentum_flux },
                    velocities.at_mut(j),
                );
                self.show_faces(&frame, [j - 1, j], Probed::Unbraked, velocities.at(j));
                self.forces.brake(&frame, &new_depth, velocities.at_mut(j), drags.at_mut(0));
                self.show_faces(&frame, [j - 1, j], Probed::Braked, velocities.at(j));
                self.kernel.control(&frame, &[fluxes.behind(j, 0), fluxes.ahead(j, 1)], velocities.at_mut(j));
                self.forces.impose(&frame, [j - 1, j], |side| &side.velocity, velocities.at_mut(j));
            }
            if j > first {
                let water = WaterRows {
                    depth: cells.behind(j, 0),
                    velocity: [Rows([&velocities.at(j)[0]; 5]), velocities.behind(j, 1)],
                };
                let offset = target.offset(frame.i, j - 1);
                let copies = target.water.each_mut().map(|plane| &mut plane[offset..][..frame.width]);
                record_rates(&frame, &water, self.limits, &mut span, &mut rates.at_mut(0)[0], Some(copies));
                self.finish_row(&frame, &water, target);
            }
            frame.advance();
        }
    }

    /// Adds rain and sources. The second stage then takes the mean with the start of the step.
    fn finish_depth(&self, frame: &Frame<'_, T>, depth: &mut [Row<T>; 1]) {
        self.forces.supply(frame, depth);
        if self.input.start.is_some() {
            let start = frame.start.depth.0[2];
            update(
                frame,
                depth,
                #[inline(always)]
                move |index, [depth]| [mean(start[index], depth)],
            );
        }
    }

    /// Stores the faces on the grid's east and north sides, which no span has as its west or south
    /// ones.
    fn finish_row(&self, frame: &Frame<'_, T>, water: &WaterRows<'_, T>, target: &mut Target<'_, T>) {
        let (grid, i, j, width) = (&self.input.terrain.grid, frame.i, frame.j - 1, frame.width);
        let offset = target.offset(i, j);
        if i + width == grid.shape()[0] {
            target.water[1][offset + width] = water.velocity[0].0[1][LEAD + width];
        }
        if frame.j == grid.local_rows().end as isize {
            target.water[2][offset + target.stride..][..width]
                .copy_from_slice(&water.velocity[1].0[2][LEAD..][..width]);
        }
    }

    /// Takes the input's row into the peaks.
    fn raise_peaks<'a>(&self, frame: &Frame<'a, T>, flux: &[Rows<'a, T>; 2], target: &mut Target<'_, T>) {
        let offset = target.offset(frame.i, frame.j);
        if let Some(planes) = &mut target.peaks {
            let rows = planes.each_mut().map(|plane| &mut plane[offset..][..frame.width]);
            peaks::raise(frame, flux, self.thresholds, rows);
        }
    }

    fn show_faces(&self, frame: &Frame<'_, T>, rows: [isize; 2], what: impl Fn(Axis) -> Probed, values: &[Row<T>; 2]) {
        for axis in Axis::BOTH {
            self.show(frame, what(axis), rows[axis as usize], &values[axis as usize]);
        }
    }

    fn show(&self, frame: &Frame<'_, T>, what: Probed, j: isize, row: &Row<T>) {
        let Some(probe) = self.probe else { return };
        let axis = match what {
            Probed::Transported | Probed::Before(_) => None,
            Probed::MassFlux(axis) | Probed::Kicked(axis, _) | Probed::Unbraked(axis) | Probed::Braked(axis) => {
                Some(axis)
            }
        };
        let [di, dj] = axis.map_or([0, 0], |axis| axis.orient(1, 0));
        if (frame.rows.start as isize..(frame.rows.end + dj) as isize).contains(&j) {
            probe(what, [frame.i, j as usize], &row[LEAD..][..frame.width + di]);
        }
    }
}

/// Finds the rates of a span of the input's own water.
pub(super) fn measure<T: Real>(input: Input<'_, T>, limits: Limits<T>, mut span: Span<'_>, scratch: &mut Scratch<T>) {
    let mut frame = Frame::new(input, &span, span.rows.start as isize + 1);
    for _ in span.rows.clone() {
        record_rates(&frame, &frame.water, limits, &mut span, &mut scratch.rates.at_mut(0)[0], None);
        frame.advance();
    }
}

/// Takes in the rates of the row below the frame's, and hands them to the tiles that it completes.
fn record_rates<'a, T: Real>(
    frame: &Frame<'a, T>,
    water: &WaterRows<'a, T>,
    limits: Limits<T>,
    span: &mut Span<'_>,
    greatest: &mut Row<T>,
    copies: Option<[&mut [T]; 3]>,
) {
    let row = frame.j as usize - 1 - span.rows.start;
    if row.is_multiple_of(TILE[1]) {
        greatest[..LEAD + frame.width].fill(T::zero());
    }
    rate::raise(frame, water, limits, greatest, copies);
    if (row + 1).is_multiple_of(TILE[1]) || row + 1 == span.rows.len() {
        let tiles = &mut span.tiles[row / TILE[1] * span.tile_stride..];
        for (tile, rates) in tiles.iter_mut().zip(greatest[LEAD..][..frame.width].chunks(TILE[0])) {
            tile.new_rate = rates.iter().fold(T::zero(), |greatest, &rate| max(rate, greatest)).as_f64();
        }
    }
}
