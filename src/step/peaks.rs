//! The running peaks behind the envelopes.
//!
//! A step takes in the state that it starts from, which it has in cache anyway and which stands even
//! if the step fails. Whoever reads the peaks must take in the current state first.

use crate::{
    error::Result,
    field::{Field, LEAD, Plane, SPAN},
    grid::{Axis, MacGrid},
    operators::{interpolation::cell_velocity, site::Site},
    real::{Real, select},
    rows::{Blocks, Slots},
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
    fn raise(self, depth: T, [u, v]: [T; 2], [deepest, fastest, arrival]: [&mut T; 3]) {
        let squared_speed = select(depth > self.speed_depth, u * u + v * v, T::zero());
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
        thresholds.raise(depth, velocity, peaks.each_mut());
        peaks
    }
}

/// Takes in some `blocks` of the frame's row of the input, whose mass `fluxes` are known.
pub(super) fn raise<T: Real>(
    frame: &Frame<'_, T>,
    fluxes: Slots<'_, T, 2>,
    (thresholds, blocks): (Thresholds<T>, Blocks),
    mut peaks: [&mut [T]; 3],
) {
    frame.input.instructions.run::<T, _>(
        &mut peaks,
        #[inline(always)]
        move |[deepest, fastest, arrival]| {
            let (width, water, flux, thresholds) = (frame.width.min(SPAN), frame.water, flux_rows(&fluxes), thresholds);
            let (deepest, fastest, arrival) = (&mut deepest[..width], &mut fastest[..width], &mut arrival[..width]);
            for columns in blocks.columns(width) {
                for column in columns.start..columns.end.min(width) {
                    let site = frame.site(Path::Uniform, LEAD + column, 0);
                    let depth = site.read_cell(&water.depth, [0, 0]);
                    let velocity = [
                        cell_velocity(depth, site.opposite(&flux, Axis::X), site.opposite(&water.velocity, Axis::X)),
                        cell_velocity(depth, site.opposite(&flux, Axis::Y), site.opposite(&water.velocity, Axis::Y)),
                    ];
                    thresholds.raise(
                        depth,
                        velocity,
                        [&mut deepest[column], &mut fastest[column], &mut arrival[column]],
                    );
                }
            }
        },
    );
}
