//! A scheme's formulas as passes over a row. Only these are compiled for each choice of operators.

use super::{
    family::{has_banks, has_two_stages},
    formulas::{Composed, Stage},
    frame::{Frame, Path},
    momentum::{
        Carried, Ground, centre_blockage, controlled, corner_blockage, crosswinds, through_centre, through_corner,
        upwindness,
    },
};
use crate::{
    grid::Axis,
    operators::site::{Flow, Site, Surveyed},
    real::Real,
    rows::{Ring, Row, Rows, Slots},
};

/// What the passes over row j write.
pub(crate) struct Passes<T> {
    /// The mass fluxes through the x-faces of row j and the y-faces of row j + 1.
    pub(crate) fluxes: Ring<T, 2, 3>,
    /// For each component, the blockage at the centres of row j and at the south-west corners of row j + 1.
    blockages: Ring<T, 4, 3>,
    /// The two crosswinds of the x-faces of row j − 1, and those of the y-faces of row j.
    crosswinds: Ring<T, 4, 2>,
    /// The new depth of row j, and each component's momentum fluxes through its centres and south-west corners.
    /// If the scheme has banks, those four follow again, as the dual cells ahead see them.
    pub(crate) cells: Ring<T, 9, 2>,
    /// The new velocities on the x-faces of row j − 1 and the y-faces of row j.
    pub(crate) velocities: Ring<T, 2, 2>,
}

impl<T: Real> Default for Passes<T> {
    fn default() -> Self {
        Self {
            fluxes: Ring::new(),
            blockages: Ring::new(),
            crosswinds: Ring::new(),
            cells: Ring::new(),
            velocities: Ring::new(),
        }
    }
}

/// The passes of a stage, in order. The first two run one row ahead of the others.
pub(crate) trait Kernel<T: Real>: Send + Sync {
    fn mass_fluxes(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>);

    /// The blockages and the crosswinds.
    fn inflows(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>);

    fn transport(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>);

    /// The new velocities, from the old ones or else from those that forces have `kicked`. Meanwhile it fetches
    /// the windows `later`.
    fn velocities(
        &self,
        frame: &Frame<'_, T>,
        kicked: Option<&[Row<T>; 2]>,
        later: [*const T; 3],
        passes: &mut Passes<T>,
    );

    /// Holds those velocities to critical flow over steps.
    fn control(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>);
}

/// The mass fluxes about the current row.
#[inline(always)]
pub(crate) fn flux_rows<'a, T>(fluxes: &Slots<'a, T, 2>) -> [Rows<'a, T>; 2] {
    [fluxes.rows(0, 0), fluxes.rows(1, 1)]
}

#[inline(always)]
fn blockage_rows<'a, T>(blockages: &Slots<'a, T, 4>) -> [[Rows<'a, T>; 2]; 2] {
    [[blockages.rows(0, 0), blockages.rows(1, 1)], [blockages.rows(2, 0), blockages.rows(3, 1)]]
}

impl<T: Real, C: Composed<T>> Kernel<T> for C {
    fn mass_fluxes(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>) {
        #[inline(always)]
        fn flux<T: Real>(scheme: &impl Composed<T>, frame: &Frame<'_, T>, path: Path, index: usize, axis: Axis) -> T {
            let site = frame.site(path, index, axis as isize);
            let velocity = site.read_face(&frame.water.velocity, axis, [0, 0]);
            let depth = site.face(&frame.water.depth, axis, velocity);
            let (beds, gravity) = (site.pair(&frame.bed, axis), frame.input.constants.gravity);
            scheme.face_depth(depth, beds, site.step_share(axis), gravity) * velocity
        }
        frame.fill_by_ground(
            passes.fluxes.open(frame.j, frame.marks.active),
            frame.marks.level,
            [frame.later(frame.input.bed, 2)],
            #[inline(always)]
            move |path, index, _| [flux(self, frame, path, index, Axis::X), flux(self, frame, path, index, Axis::Y)],
        );
    }

    fn inflows(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>) {
        if const { has_banks::<C::Family>() } {
            blockages(frame, &mut passes.blockages);
            if upwindness(self.convection()) > T::zero() {
                let (fluxes, blockages) = (passes.fluxes.about(frame.j), passes.blockages.about(frame.j));
                frame.fill_by_ground(
                    passes.crosswinds.open(frame.j, frame.marks.active),
                    frame.marks.smooth,
                    [],
                    #[inline(always)]
                    move |path, index, _| {
                        let (flux, [x, y]) = (&flux_rows(&fluxes), &blockage_rows(&blockages));
                        let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux };
                        let [a, b] = crosswinds(self, frame.face(path, index, Axis::X), &flow, x, Axis::X);
                        let [c, d] = crosswinds(self, frame.face(path, index, Axis::Y), &flow, y, Axis::Y);
                        [a, b, c, d]
                    },
                );
            }
        }
    }

    fn transport(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>) {
        let Passes { fluxes, blockages, crosswinds, cells, .. } = passes;
        let earlier = (fluxes.about(frame.j), blockages.about(frame.j), crosswinds.about(frame.j));
        let (out, water) = (cells.open(frame.j, frame.marks.active), frame.input.water);
        let [depth, u, v] = water.planes();
        let [depth, u, v] = [frame.later(depth, 3), frame.later(u, 3), frame.later(v, 3)];
        if const { has_two_stages::<C::Family>() } {
            let [start_depth, start_u, start_v] = frame.input.start.unwrap_or(water).planes();
            let later = [depth, u, v, frame.later(start_depth, 3), frame.later(start_u, 0), frame.later(start_v, 1)];
            transport(self, frame, earlier, later, out);
        } else if const { has_banks::<C::Family>() } {
            transport(self, frame, earlier, [depth, u, v], out);
        } else if let Some(out) = out.first_chunk_mut::<5>() {
            transport(self, frame, earlier, [depth, u, v], out);
        }
    }

    fn velocities(
        &self,
        frame: &Frame<'_, T>,
        kicked: Option<&[Row<T>; 2]>,
        later: [*const T; 3],
        passes: &mut Passes<T>,
    ) {
        let velocity = kicked.map_or(frame.water.velocity, |[u, v]| [Rows([u; 5]), Rows([v; 5])]);
        if const { has_two_stages::<C::Family>() } && frame.input.start.is_some() {
            velocities::<T, C, true>(self, frame, &velocity, later, passes);
        } else {
            velocities::<T, C, false>(self, frame, &velocity, later, passes);
        }
    }

    fn control(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>) {
        if const { has_banks::<C::Family>() } {
            let fluxes = passes.fluxes.about(frame.j);
            frame.fill(
                passes.velocities.at_mut(frame.j),
                frame.marks.active.without(frame.marks.smooth),
                [],
                #[inline(always)]
                move |path, index, [x, y]| {
                    let flux = &flux_rows(&fluxes);
                    let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux };
                    let (old, constants) = ((&flow, &frame.bed), frame.input.constants);
                    [
                        controlled(self, frame.face(path, index, Axis::X), old, Axis::X, x, constants),
                        controlled(self, frame.face(path, index, Axis::Y), old, Axis::Y, y, constants),
                    ]
                },
            );
        }
    }
}

fn blockages<T: Real>(frame: &Frame<'_, T>, out: &mut Ring<T, 4, 3>) {
    let rough = frame.marks.active.without(frame.marks.smooth);
    frame.fill(
        out.open(frame.j, rough),
        rough,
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

fn transport<T: Real, const M: usize, const N: usize>(
    scheme: &impl Composed<T>,
    frame: &Frame<'_, T>,
    (fluxes, blockages, winds): (Slots<'_, T, 2>, Slots<'_, T, 4>, Slots<'_, T, 4>),
    later: [*const T; M],
    out: &mut [Row<T>; N],
) {
    #[inline(always)]
    fn sides<T: Real>(carried: Carried<T>) -> [T; 2] {
        let [behind, ahead] = carried.slips();
        [carried.shared() + behind, carried.shared() + ahead]
    }
    frame.fill_by_ground(
        out,
        frame.marks.smooth,
        later,
        #[inline(always)]
        move |path, index, mut values| {
            let (site, constants) = (frame.site(path, index, 0), frame.input.constants);
            let flow = Flow { depth: &frame.water.depth, velocity: &frame.water.velocity, flux: &flux_rows(&fluxes) };
            let crosswind = &[[winds.rows(0, -1), winds.rows(1, -1)], [winds.rows(2, 0), winds.rows(3, 0)]];
            let on = (&flow, &Ground { bed: &frame.bed, blockage: &blockage_rows(&blockages), crosswind });
            let a = sides(through_centre(scheme, site, on, Axis::X, constants.gravity));
            let b = sides(through_corner(scheme, site, on, Axis::X, constants.gravity));
            let c = sides(through_centre(scheme, site, on, Axis::Y, constants.gravity));
            let d = sides(through_corner(scheme, site, on, Axis::Y, constants.gravity));
            let all = [scheme.new_depth(site, &flow, constants.step), a[0], b[0], c[0], d[0], a[1], b[1], c[1], d[1]];
            #[expect(clippy::manual_memcpy, reason = "its debug check would keep the loop from vectorising")]
            for k in 0..N {
                values[k] = all[k];
            }
            values
        },
    );
}

fn velocities<T: Real, C: Composed<T>, const SECOND: bool>(
    scheme: &C,
    frame: &Frame<'_, T>,
    velocity: &[Rows<'_, T>; 2],
    later: [*const T; 3],
    passes: &mut Passes<T>,
) {
    #[inline(always)]
    fn sides<'a, T>(cells: &Slots<'a, T, 9>, k: usize, ahead: usize) -> [Rows<'a, T>; 2] {
        [cells.rows(k, 0), cells.rows(k + ahead, 0)]
    }
    let cells = passes.cells.about(frame.j);
    frame.fill_by_ground(
        passes.velocities.open(frame.j, frame.marks.active),
        frame.marks.level,
        later,
        #[inline(always)]
        move |path, index, _| {
            let (cells, ahead) = (&cells, if const { has_banks::<C::Family>() } { 4 } else { 0 });
            let stage = Stage {
                bed: &frame.bed,
                depth: &frame.water.depth,
                velocity,
                new_depth: &cells.rows(0, 0),
                momentum_flux: &[
                    [sides(cells, 1, ahead), sides(cells, 2, ahead)],
                    [sides(cells, 3, ahead), sides(cells, 4, ahead)],
                ],
                start: (&frame.start.depth, &frame.start.velocity),
            };
            let (x, y) = (frame.face(path, index, Axis::X), frame.face(path, index, Axis::Y));
            [
                scheme.new_velocity::<_, SECOND>(x, &stage, Axis::X, x.step_share(Axis::X), frame.input.constants),
                scheme.new_velocity::<_, SECOND>(y, &stage, Axis::Y, y.step_share(Axis::Y), frame.input.constants),
            ]
        },
    );
}
