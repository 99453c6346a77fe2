//! The running peaks behind the envelopes.
//!
//! A step takes in the state that it starts from, which it has in cache anyway and which stands even
//! if the step fails. Whoever reads the peaks must take in the current state first.

use crate::{
    error::Result,
    field::{Field, LEAD, Plane},
    grid::{Axis, MacGrid},
    operators::{interpolation::cell_velocity, site::Site},
    real::{Real, select},
    rows::{Blocks, Row, Slots},
    scheme::{Frame, Path, flux_rows},
};

/// The greatest depth, the greatest squared speed, and the time of arrival (infinite until then).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Peaks<T: Real>(pub(crate) [Field<T>; 3]);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds<T> {
    /// The depths above which speed counts, and above which water has arrived.
    pub(crate) speed_depth: T,
    pub(crate) arrival_depth: T,
    /// The time of the state being taken in.
    pub(crate) time: T,
}

impl<T: Real> Thresholds<T> {
    /// Stores only what changes: most peaks do not, and their memory then stays clean.
    #[inline(always)]
    fn raise(self, depth: T, squared_speed: T, [deepest, fastest, arrival]: [&mut T; 3]) {
        let squared_speed = select(depth > self.speed_depth, squared_speed, T::zero());
        if depth > *deepest {
            *deepest = depth;
        }
        if squared_speed > *fastest {
            *fastest = squared_speed;
        }
        if (depth > self.arrival_depth) & (self.time < *arrival) {
            *arrival = self.time;
        }
    }
}

impl<T: Real> Peaks<T> {
    pub(crate) fn new(grid: &MacGrid) -> Result<Self> {
        Ok(Self([Field::zeros(grid)?, Field::zeros(grid)?, Field::constant(grid, T::infinity())?]))
    }

    pub(super) fn planes_mut(&mut self) -> [&mut Plane<T>; 3] {
        self.0.each_mut().map(|field| &mut field.plane)
    }

    /// The three peaks of one cell, with its present `depth` and `velocity` taken in.
    pub(crate) fn at(&self, cell: [usize; 2], depth: T, velocity: [T; 2], thresholds: Thresholds<T>) -> [T; 3] {
        let mut peaks = self.0.each_ref().map(|field| field.at(cell));
        thresholds.raise(depth, squared(velocity), peaks.each_mut());
        peaks
    }
}

#[inline(always)]
pub(super) fn squared<T: Real>([u, v]: [T; 2]) -> T {
    u * u + v * v
}

/// Takes in the `awake` blocks of the frame's row of the input, whose mass `fluxes` are known. `speeds` is scratch.
pub(super) fn raise<T: Real>(
    frame: &Frame<'_, T>,
    (fluxes, speeds): (Slots<'_, T, 2>, &mut [Row<T>; 1]),
    (thresholds, awake): (Thresholds<T>, Blocks),
    [deepest, fastest, arrival]: [&mut [T]; 3],
) {
    frame.update(
        speeds,
        #[inline(always)]
        move |index, _| {
            let (site, water, flux) = (frame.site(Path::General, index, 0), &frame.water, &flux_rows(&fluxes));
            let depth = site.read_cell(&water.depth, [0, 0]);
            [squared([
                cell_velocity(depth, site.opposite(flux, Axis::X), site.opposite(&water.velocity, Axis::X)),
                cell_velocity(depth, site.opposite(flux, Axis::Y), site.opposite(&water.velocity, Axis::Y)),
            ])]
        },
    );
    let (depths, speeds) = (&frame.water.depth.0[2][LEAD..], &speeds[0][LEAD..]);
    frame.input.instructions.run::<T, _>(
        &mut (deepest, fastest, arrival),
        #[inline(always)]
        move |(deepest, fastest, arrival)| {
            for run in (frame.marks.active & awake).columns(frame.width) {
                let (depths, speeds) = (&depths[run.clone()], &speeds[run.clone()]);
                raise_run(
                    thresholds,
                    depths,
                    speeds,
                    &mut deepest[run.clone()],
                    &mut fastest[run.clone()],
                    &mut arrival[run],
                );
            }
        },
    );
}

/// As arguments the slices cannot overlap, so the loop need not check that.
#[inline(always)]
fn raise_run<T: Real>(
    thresholds: Thresholds<T>,
    depths: &[T],
    speeds: &[T],
    deepest: &mut [T],
    fastest: &mut [T],
    arrival: &mut [T],
) {
    for ((((&depth, &speed), deepest), fastest), arrival) in
        depths.iter().zip(speeds).zip(deepest).zip(fastest).zip(arrival)
    {
        thresholds.raise(depth, speed, [deepest, fastest, arrival]);
    }
}
