//! A scheme's formulas as loops over a row. Only these are compiled for each choice of operators.

use super::{
    frame::{Frame, Path, Row, Rows},
    loops::{fill, fill_uneven},
};
use crate::{
    grid::Axis,
    operators::site::{Flow, Site, Surveyed},
    real::Real,
    scheme::{
        Composed, Stage,
        momentum::{
            Carried, Ground, centre_blockage, controlled, corner_blockage, crosswinds, through_centre, through_corner,
            upwindness,
        },
    },
};

/// What the passes over a row leave for the momentum equation.
pub(crate) struct Transported<'a, T> {
    pub(super) velocity: [Rows<'a, T>; 2],
    pub(super) new_depth: Rows<'a, T>,
    pub(super) momentum_flux: [[[Rows<'a, T>; 2]; 2]; 2],
}

/// What the first passes over a row leave for the transport.
pub(crate) struct Fluxes<'a, T> {
    pub(super) mass: [Rows<'a, T>; 2],
    pub(super) blockage: [[Rows<'a, T>; 2]; 2],
    pub(super) crosswind: [[Rows<'a, T>; 2]; 2],
}

/// The passes over row j. Each reads only what the passes before it, on this row and the one
/// below, have written.
pub(crate) trait Kernel<T: Real>: Send + Sync {
    /// The mass fluxes through the x-faces of row j and the y-faces of row j + 1.
    fn mass_fluxes(&self, frame: &Frame<'_, T>, out: &mut [Row<T>; 2]);

    /// For each component, the blockage at the centres of row j and at the south-west corners of row j + 1.
    fn blockages(&self, frame: &Frame<'_, T>, out: &mut [Row<T>; 4]);

    /// The two crosswinds of the x-faces of row j − 1, and of the y-faces of row j.
    fn crosswind_rows<'a>(
        &self,
        frame: &Frame<'a, T>,
        flux: &[Rows<'a, T>; 2],
        blockage: &[[Rows<'a, T>; 2]; 2],
        out: &mut [Row<T>; 4],
    );

    /// The new depth of row j, and each component's momentum fluxes through its centres and south-west corners.
    /// If the scheme [`has_banks`](Self::has_banks), those four follow again, as the dual cells ahead see them.
    fn transport<'a>(&self, frame: &Frame<'a, T>, fluxes: &Fluxes<'a, T>, out: &mut [Row<T>; 9]);

    /// The new velocities on the x-faces of row j − 1 and the y-faces of row j.
    fn velocities<'a>(&self, frame: &Frame<'a, T>, transported: &Transported<'a, T>, out: &mut [Row<T>; 2]);

    /// Holds those velocities to critical flow over steps.
    fn control<'a>(&self, frame: &Frame<'a, T>, flux: &[Rows<'a, T>; 2], velocities: &mut [Row<T>; 2]);

    fn has_banks(&self) -> bool;
}

impl<T: Real, C: Composed<T>> Kernel<T> for C {
    fn mass_fluxes(&self, frame: &Frame<'_, T>, out: &mut [Row<T>; 2]) {
        #[inline(always)]
        fn flux<T: Real>(scheme: &impl Composed<T>, frame: &Frame<'_, T>, path: Path, index: usize, axis: Axis) -> T {
            let site = frame.site(path, index, axis as isize);
            let velocity = site.read_face(&frame.water.velocity, axis, [0, 0]);
            let depth = site.face(&frame.water.depth, axis, velocity);
            let (beds, gravity) = (site.pair(&frame.bed, axis), frame.input.constants.gravity);
            scheme.face_depth(depth, beds, site.step_share(axis), gravity) * velocity
        }
        fill(
            frame,
            out,
            [frame.later.bed],
            #[inline(always)]
            move |path, index, _| [flux(self, frame, path, index, Axis::X), flux(self, frame, path, index, Axis::Y)],
        );
    }

    fn blockages(&self, frame: &Frame<'_, T>, out: &mut [Row<T>; 4]) {
        if const { crate::scheme::has_banks::<C::Family>() } {
            blockages(frame, out);
        }
    }

    fn crosswind_rows<'a>(
        &self,
        frame: &Frame<'a, T>,
        flux: &[Rows<'a, T>; 2],
        blockage: &[[Rows<'a, T>; 2]; 2],
        out: &mut [Row<T>; 4],
    ) {
        if const { crate::scheme::has_banks::<C::Family>() } && upwindness(self.convection()) > T::zero() {
            fill(
                frame,
                out,
                [],
                #[inline(always)]
                move |path, index, _| {
                    let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux };
                    let [a, b] = crosswinds(self, frame.site(path, index, -1), &flow, &blockage[0], Axis::X);
                    let [c, d] = crosswinds(self, frame.site(path, index, 0), &flow, &blockage[1], Axis::Y);
                    [a, b, c, d]
                },
            );
        }
    }

    fn transport<'a>(&self, frame: &Frame<'a, T>, fluxes: &Fluxes<'a, T>, out: &mut [Row<T>; 9]) {
        let ([depth, u, v], [start_depth, start_u, start_v]) = (frame.later.input, frame.later.start);
        if const { crate::scheme::has_two_stages::<C::Family>() } {
            transport(self, frame, fluxes, [depth, u, v, start_depth, start_u, start_v], out);
        } else if const { crate::scheme::has_banks::<C::Family>() } {
            transport(self, frame, fluxes, [depth, u, v], out);
        } else if let Some(out) = out.first_chunk_mut::<5>() {
            transport(self, frame, fluxes, [depth, u, v], out);
        }
    }

    fn control<'a>(&self, frame: &Frame<'a, T>, flux: &[Rows<'a, T>; 2], velocities: &mut [Row<T>; 2]) {
        if const { crate::scheme::has_banks::<C::Family>() } {
            fill_uneven(
                frame,
                velocities,
                #[inline(always)]
                move |path, index, [x, y]| {
                    let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux };
                    let (old, constants) = ((&flow, &frame.bed), frame.input.constants);
                    [
                        controlled(self, frame.site(path, index, -1), old, Axis::X, x, constants),
                        controlled(self, frame.site(path, index, 0), old, Axis::Y, y, constants),
                    ]
                },
            );
        }
    }

    fn has_banks(&self) -> bool {
        C::has_banks()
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

fn blockages<T: Real>(frame: &Frame<'_, T>, out: &mut [Row<T>; 4]) {
    fill(
        frame,
        out,
        [],
        #[inline(always)]
        move |path, index, _| {
            let (here, above) = (frame.site(path, index, 0), frame.site(path, index, 1));
            let (depth, bed) = (&frame.water.depth, &frame.bed);
            [
                centre_blockage(here, depth, bed, Axis::X),
                corner_blockage(above, depth, bed, Axis::X),
                centre_blockage(here, depth, bed, Axis::Y),
                corner_blockage(above, depth, bed, Axis::Y),
            ]
        },
    );
}

fn transport<'a, T: Real, const M: usize, const N: usize>(
    scheme: &impl Composed<T>,
    frame: &Frame<'a, T>,
    fluxes: &Fluxes<'a, T>,
    later: [*const T; M],
    out: &mut [Row<T>; N],
) {
    #[inline(always)]
    fn sides<T: Real>(carried: Carried<T>) -> [T; 2] {
        let [behind, ahead] = carried.slips();
        [carried.shared() + behind, carried.shared() + ahead]
    }
    fill(
        frame,
        out,
        later,
        #[inline(always)]
        move |path, index, mut values| {
            let (site, constants) = (frame.site(path, index, 0), frame.input.constants);
            let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux: &fluxes.mass };
            let on = (&flow, &Ground { bed: &frame.bed, blockage: &fluxes.blockage, crosswind: &fluxes.crosswind });
            let a = sides(through_centre(scheme, site, on, Axis::X, constants.gravity));
            let b = sides(through_corner(scheme, site, on, Axis::X));
            let c = sides(through_centre(scheme, site, on, Axis::Y, constants.gravity));
            let d = sides(through_corner(scheme, site, on, Axis::Y));
            let all = [scheme.new_depth(site, &flow, constants.step), a[0], b[0], c[0], d[0], a[1], b[1], c[1], d[1]];
            #[expect(clippy::manual_memcpy, reason = "its debug check would keep the loop from vectorising")]
            for k in 0..N {
                values[k] = all[k];
            }
            values
        },
    );
}
