//! A scheme's formulas as loops over a row. Only these are compiled for each choice of operators.

use super::{
    frame::{Frame, Row, Rows},
    simd::update,
};
use crate::{
    grid::Axis,
    operators::site::{Flow, Site},
    real::Real,
    scheme::{Composed, Stage},
};

/// What the passes over a row leave for the momentum equation.
pub(crate) struct Transported<'a, T> {
    pub(super) velocity: [Rows<'a, T>; 2],
    pub(super) new_depth: Rows<'a, T>,
    pub(super) momentum_flux: [[Rows<'a, T>; 2]; 2],
}

/// The three passes over row j. Each reads only what the passes before it, on this row and the one
/// below, have written.
pub(crate) trait Kernel<T: Real>: Send + Sync {
    /// The mass fluxes through the x-faces of row j and the y-faces of row j + 1.
    fn mass_fluxes(&self, frame: &Frame<'_, T>, out: &mut [Row<T>; 2]);

    /// The new depth of row j, and the momentum fluxes through its centres and south-west corners.
    fn transport<'a>(&self, frame: &Frame<'a, T>, flux: &[Rows<'a, T>; 2], out: &mut [Row<T>; 5]);

    /// The new velocities on the x-faces of row j − 1 and the y-faces of row j.
    fn velocities<'a>(&self, frame: &Frame<'a, T>, transported: &Transported<'a, T>, out: &mut [Row<T>; 2]);
}

impl<T: Real, C: Composed<T>> Kernel<T> for C {
    fn mass_fluxes(&self, frame: &Frame<'_, T>, out: &mut [Row<T>; 2]) {
        if frame.is_uniform() {
            mass_fluxes::<T, C, true>(self, frame, out)
        } else {
            mass_fluxes::<T, C, false>(self, frame, out)
        }
    }

    fn transport<'a>(&self, frame: &Frame<'a, T>, flux: &[Rows<'a, T>; 2], out: &mut [Row<T>; 5]) {
        if frame.is_uniform() {
            transport::<T, C, true>(self, frame, flux, out)
        } else {
            transport::<T, C, false>(self, frame, flux, out)
        }
    }

    fn velocities<'a>(&self, frame: &Frame<'a, T>, transported: &Transported<'a, T>, out: &mut [Row<T>; 2]) {
        if const { crate::scheme::has_two_stages::<C::Family>() } {
            match (frame.input.start, frame.is_uniform()) {
                (Some(_), true) => return velocities::<T, C, true, true>(self, frame, transported, out),
                (Some(_), false) => return velocities::<T, C, false, true>(self, frame, transported, out),
                (None, _) => {}
            }
        }
        if frame.is_uniform() {
            velocities::<T, C, true, false>(self, frame, transported, out);
        } else {
            velocities::<T, C, false, false>(self, frame, transported, out);
        }
    }
}

fn mass_fluxes<T: Real, C: Composed<T>, const UNIFORM: bool>(scheme: &C, frame: &Frame<'_, T>, out: &mut [Row<T>; 2]) {
    #[inline(always)]
    fn flux<T: Real, const UNIFORM: bool>(
        scheme: &impl Composed<T>,
        frame: &Frame<'_, T>,
        index: usize,
        axis: Axis,
    ) -> T {
        let site = frame.site::<UNIFORM>(index, axis as isize);
        let velocity = site.read_face(&frame.water.velocity, axis, [0, 0]);
        let depth = site.face(&frame.water.depth, axis, velocity);
        scheme.face_depth(depth, site.pair(&frame.bed, axis), site.step_share(axis)) * velocity
    }
    update(
        frame,
        out,
        #[inline(always)]
        |index, _| {
            [flux::<T, UNIFORM>(scheme, frame, index, Axis::X), flux::<T, UNIFORM>(scheme, frame, index, Axis::Y)]
        },
    );
}

fn transport<'a, T: Real, C: Composed<T>, const UNIFORM: bool>(
    scheme: &C,
    frame: &Frame<'a, T>,
    flux: &[Rows<'a, T>; 2],
    out: &mut [Row<T>; 5],
) {
    update(
        frame,
        out,
        #[inline(always)]
        |index, _| {
            let (site, constants) = (frame.site::<UNIFORM>(index, 0), frame.input.constants);
            let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux };
            let x = scheme.momentum_flux(site, &flow, Axis::X, constants.gravity);
            let y = scheme.momentum_flux(site, &flow, Axis::Y, constants.gravity);
            [scheme.new_depth(site, &flow, constants.step), x[0], x[1], y[0], y[1]]
        },
    );
}

fn velocities<'a, T: Real, C: Composed<T>, const UNIFORM: bool, const SECOND: bool>(
    scheme: &C,
    frame: &Frame<'a, T>,
    transported: &Transported<'a, T>,
    out: &mut [Row<T>; 2],
) {
    update(
        frame,
        out,
        #[inline(always)]
        |index, _| {
            let Transported { velocity, new_depth, momentum_flux } = transported;
            let start = (&frame.start.depth, &frame.start.velocity);
            let stage = Stage { bed: &frame.bed, depth: &frame.water.depth, velocity, new_depth, momentum_flux, start };
            let (x, y) = (frame.site::<UNIFORM>(index, -1), frame.site::<UNIFORM>(index, 0));
            [
                scheme.new_velocity::<_, SECOND>(x, &stage, Axis::X, x.step_share(Axis::X), frame.input.constants),
                scheme.new_velocity::<_, SECOND>(y, &stage, Axis::Y, y.step_share(Axis::Y), frame.input.constants),
            ]
        },
    );
}
