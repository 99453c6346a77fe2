//! The passes that apply friction to the new velocities.
//!
//! Its formula is one long chain, on which the processor would wait. So it is cut into three short
//! loops, which leave out the blocks where nothing moves.

use std::ops::Range;

use super::{
    Forces,
    forces::{dual_mean, transverse},
    frame::{Frame, Path, Row, Rows},
    loops::{block_start, on_path},
};
use crate::{
    field::LANES,
    forcing::{Drag, brake, excess_speed, sheet_depth},
    grid::Axis,
    operators::site::Site,
    real::{Real, mean},
};

impl<T: Real> Forces<'_, T> {
    /// `velocities` hold the x-faces of the row below the frame's and the y-faces of its own.
    pub(super) fn brake<'a>(
        &'a self,
        frame: &Frame<'a, T>,
        new_depth: &Rows<'a, T>,
        velocities: &mut [Row<T>; 2],
        scratch: &mut [Row<T>; 4],
    ) {
        let Some(drag) = self.drag else { return };
        // On a level bed no sheet falls.
        let sheets = !self.two_stages && !frame.input.bed.is_uniform();
        let passes = match (frame.input.terrain.is_uniform(), sheets) {
            (true, true) => passes::<T, { Path::Uniform as u8 }, true>,
            (true, false) => passes::<T, { Path::Uniform as u8 }, false>,
            (false, true) => passes::<T, { Path::General as u8 }, true>,
            (false, false) => passes::<T, { Path::General as u8 }, false>,
        };
        let mut next = 0;
        loop {
            let moves = |&block: &usize| {
                velocities.iter().any(|row| row[block_start(block)..][..LANES].iter().any(|&u| u != T::zero()))
            };
            let Some(first) = (next..frame.blocks).find(moves) else { return };
            next = (first + 1..frame.blocks).find(|block| !moves(block)).unwrap_or(frame.blocks);
            passes(drag, frame, first..next, new_depth, velocities, scratch);
        }
    }
}

/// `scratch` gets the depths, and then the drags, along x and y, and the two excess speeds. Each pass
/// has time to fetch one of the peaks.
fn passes<'a, T: Real, const PATH: u8, const SHEETS: bool>(
    Drag { coefficient, manning }: &'a Drag<T>,
    frame: &Frame<'a, T>,
    blocks: Range<usize>,
    new_depth: &Rows<'a, T>,
    velocities: &mut [Row<T>; 2],
    scratch: &mut [Row<T>; 4],
) {
    let coefficient = &Rows::behind(coefficient.window(frame.i, frame.j - 1), coefficient.window(frame.i, frame.j));
    let step = frame.input.constants.step * T::of(if frame.input.start.is_some() { 0.5 } else { 1.0 });
    let (manning, peaks, unbraked) = (*manning, frame.later.peaks, &*velocities);
    on_path::<T, 4, 1, PATH>(
        frame,
        scratch,
        blocks.clone(),
        [peaks[0]],
        #[inline(always)]
        move |path, index, mut values| {
            for axis in Axis::BOTH {
                let (site, k) = (frame.site(path, index, axis as isize - 1), axis as usize);
                values[k] = dual_mean(site, new_depth, axis);
                if SHEETS {
                    values[k] = sheet_depth(
                        values[k],
                        site.pair(new_depth, axis),
                        site.pair(&frame.bed, axis),
                        unbraked[k][index],
                    );
                }
                let [behind, ahead] = transverse(frame, site, axis);
                values[2 + k] = excess_speed(site.read_face(&frame.water.velocity, axis, [0, 0]), mean(behind, ahead));
            }
            values
        },
    );
    let [drags, excesses] = scratch.as_chunks_mut::<2>().0 else { unreachable!("four rows are two pairs") };
    on_path::<T, 2, 1, PATH>(
        frame,
        drags,
        blocks.clone(),
        [peaks[1]],
        #[inline(always)]
        move |path, index, [x, y]| {
            [
                step * dual_mean(frame.site(path, index, -1), coefficient, Axis::X) * Drag::per_depth(manning, x),
                step * dual_mean(frame.site(path, index, 0), coefficient, Axis::Y) * Drag::per_depth(manning, y),
            ]
        },
    );
    let (drags, excesses) = (&*drags, &*excesses);
    on_path::<T, 2, 1, PATH>(
        frame,
        velocities,
        blocks,
        [peaks[2]],
        #[inline(always)]
        move |_, index, [x, y]| {
            [brake(x, excesses[0][index], drags[0][index]), brake(y, excesses[1][index], drags[1][index])]
        },
    );
}
