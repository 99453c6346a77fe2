//! A scheme's formulas as loops over a row. Only these are compiled for each choice of operators.

use super::{
    frame::{Frame, Path, Row, Rows},
    loops::fill,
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
        #[inline(always)]
        fn flux<T: Real>(scheme: &impl Composed<T>, frame: &Frame<'_, T>, path: Path, index: usize, axis: Axis) -> T {
            let site = frame.site(path, index, axis as isize);
            let velocity = site.read_face(&frame.water.velocity, axis, [0, 0]);
            let depth = site.face(&frame.water.depth, axis, velocity);
            scheme.face_depth(depth, site.pair(&frame.bed, axis), site.step_share(axis)) * velocity
        }
        fill(
            frame,
            out,
            [frame.later.bed],
            #[inline(always)]
            move |path, index, _| [flux(self, frame, path, index, Axis::X), flux(self, frame, path, index, Axis::Y)],
        );
    }

    fn transport<'a>(&self, frame: &Frame<'a, T>, flux: &[Rows<'a, T>; 2], out: &mut [Row<T>; 5]) {
        let ([depth, u, v], [start_depth, start_u, start_v]) = (frame.later.input, frame.later.start);
        if const { crate::scheme::has_two_stages::<C::Family>() } {
            transport(self, frame, flux, [depth, u, v, start_depth, start_u, start_v], out);
        } else {
            transport(self, frame, flux, [depth, u, v], out);
        }
    }

    fn velocities<'a>(&self, frame: &Frame<'a, T>, transported: &Transported<'a, T>, out: &mut [Row<T>; 2]) {
        if const { crate::scheme::has_two_stages::<C::Family>() } && frame.input.start.is_some() {
            velocities::<T, true>(self, frame, transported, out);
        } else {
            velocities::<T, false>(self, frame, transported, out);
        }
    }
}

fn velocities<'a, T: Real, const SECOND: bool>(
    scheme: &impl Composed<T>,
    frame: &Frame<'a, T>,
    transported: &Transported<'a, T>,
    out: &mut [Row<T>; 2],
) {
    fill(
        frame,
        out,
        frame.later.output,
        #[inline(always)]
        move |path, index, _| {
            let Transported { velocity, new_depth, momentum_flux } = transported;
            let start = (&frame.start.depth, &frame.start.velocity);
            let stage = Stage { bed: &frame.bed, depth: &frame.water.depth, velocity, new_depth, momentum_flux, start };
            let (x, y) = (frame.site(path, index, -1), frame.site(path, index, 0));
            [
                scheme.new_velocity::<_, SECOND>(x, &stage, Axis::X, x.step_share(Axis::X), frame.input.constants),
                scheme.new_velocity::<_, SECOND>(y, &stage, Axis::Y, y.step_share(Axis::Y), frame.input.constants),
            ]
        },
    );
}

fn transport<'a, T: Real, const M: usize>(
    scheme: &impl Composed<T>,
    frame: &Frame<'a, T>,
    flux: &[Rows<'a, T>; 2],
    later: [*const T; M],
    out: &mut [Row<T>; 5],
) {
    fill(
        frame,
        out,
        later,
        #[inline(always)]
        move |path, index, _| {
            let (site, constants) = (frame.site(path, index, 0), frame.input.constants);
            let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux };
            let x = scheme.momentum_flux(site, &flow, Axis::X, constants.gravity);
            let y = scheme.momentum_flux(site, &flow, Axis::Y, constants.gravity);
            [scheme.new_depth(site, &flow, constants.step), x[0], x[1], y[0], y[1]]
        },
    );
}
