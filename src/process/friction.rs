//! Bed friction: a force −C_f |u| u per unit area and density.

use std::sync::Arc;

use super::{
    drag::{Drag, brake, manning},
    hooks::{Braking, Process, Setting},
    map::Map,
};
use crate::{
    error::{Expect, Result},
    grid::Axis,
    operators::{shore::MOST_DRAWN, site::Site},
    real::{Real, max, mean, min, root, select},
    rows::{Rows, update},
    scheme::{Frame, RowSite},
};

/// A law of bed friction and its roughness, uniform or as a field.
///
/// Friction is implicit: it is stable on the thinnest film, never reverses the flow, and gives a
/// steady flow that does not depend on the time step.
#[derive(Clone, Debug)]
pub struct Friction<T: Real = f64> {
    law: Law,
    roughness: Map<T>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Law {
    Manning,
    Chezy,
    DarcyWeisbach,
}

impl<T: Real> Friction<T> {
    /// C_f = g n² / h^⅓, with Manning's n ≥ 0 in s/m^⅓.
    pub fn manning(n: impl Into<Map<T>>) -> Self {
        Self { law: Law::Manning, roughness: n.into() }
    }

    /// C_f = g / C², with Chézy's C > 0 in m^½/s.
    pub fn chezy(c: impl Into<Map<T>>) -> Self {
        Self { law: Law::Chezy, roughness: c.into() }
    }

    /// C_f = f / 8, with the Darcy-Weisbach factor f ≥ 0.
    pub fn darcy_weisbach(f: impl Into<Map<T>>) -> Self {
        Self { law: Law::DarcyWeisbach, roughness: f.into() }
    }
}

pub(crate) struct BedFriction<T> {
    pub(crate) drag: Arc<Drag<T>>,
    two_stages: bool,
}

impl<T: Real> BedFriction<T> {
    pub(crate) fn new(Friction { law, roughness }: Friction<T>, on: Setting<'_, T>) -> Result<Self> {
        let gravity = T::of(on.scheme.gravity());
        let (what, expect) = match law {
            Law::Manning => ("Manning's n", Expect::NonNegative),
            Law::Chezy => ("Chézy's C", Expect::Positive),
            Law::DarcyWeisbach => ("the Darcy-Weisbach factor", Expect::NonNegative),
        };
        let coefficient = roughness.prepare(on.grid(), on.link, what, expect, |value| match law {
            Law::Manning => manning(gravity, value),
            Law::Chezy => gravity / (value * value),
            Law::DarcyWeisbach => value / T::of(8.0),
        })?;
        Ok(Self {
            drag: Arc::new(Drag { coefficient, manning: law == Law::Manning }),
            two_stages: on.scheme.two_stages,
        })
    }
}

impl<T: Real> Process<T> for BedFriction<T> {
    fn brake<'a>(&'a self, frame: &Frame<'a, T>, braking: Braking<'a, '_, T>) {
        // On a level bed no sheet falls.
        if self.two_stages || frame.input.bed.is_uniform() {
            passes::<T, false>(&self.drag, frame, braking);
        } else {
            passes::<T, true>(&self.drag, frame, braking);
        }
    }
}

/// The formula is one long chain, on which the processor would wait, so it is cut into three short loops. The
/// scratch rows get the depths, and then the drags, along x and y, and the two excess speeds.
fn passes<'a, T: Real, const SHEETS: bool>(
    Drag { coefficient, manning }: &'a Drag<T>,
    frame: &Frame<'a, T>,
    Braking { new_depth, velocities, scratch, later }: Braking<'a, '_, T>,
) {
    let coefficient = &Rows::behind(coefficient.window(frame.i, frame.j - 1), coefficient.window(frame.i, frame.j));
    let step = frame.input.constants.step * T::of(if frame.input.start.is_some() { 0.5 } else { 1.0 });
    let (manning, unbraked, new_depth, blocks) = (*manning, &*velocities, &new_depth, frame.marks.active);
    frame.fill(
        scratch,
        blocks,
        [later[0]],
        #[inline(always)]
        move |path, index, _| {
            let [x, y] = [frame.face(path, index, Axis::X), frame.face(path, index, Axis::Y)];
            [
                depth_at::<T, SHEETS>(x, Axis::X, [new_depth, &frame.bed], unbraked[0][index]),
                depth_at::<T, SHEETS>(y, Axis::Y, [new_depth, &frame.bed], unbraked[1][index]),
                excess_at(x, Axis::X, &frame.water.velocity),
                excess_at(y, Axis::Y, &frame.water.velocity),
            ]
        },
    );
    let [drags, excesses] = scratch.as_chunks_mut::<2>().0 else { unreachable!("four rows are two pairs") };
    frame.fill(
        drags,
        blocks,
        [later[1]],
        #[inline(always)]
        move |path, index, [x, y]| {
            [
                step * frame.face(path, index, Axis::X).dual_mean(coefficient, Axis::X) * Drag::per_depth(manning, x),
                step * frame.face(path, index, Axis::Y).dual_mean(coefficient, Axis::Y) * Drag::per_depth(manning, y),
            ]
        },
    );
    let (drags, excesses) = (&*drags, &*excesses);
    update(
        frame.input.instructions,
        velocities,
        blocks,
        [later[2]],
        #[inline(always)]
        move |index, [x, y]| {
            [brake(x, excesses[0][index], drags[0][index]), brake(y, excesses[1][index], drags[1][index])]
        },
    );
}

#[inline(always)]
fn depth_at<'a, T: Real, const SHEETS: bool>(
    face: RowSite<'_, 'a, T>,
    axis: Axis,
    [depth, bed]: [&Rows<'a, T>; 2],
    velocity: T,
) -> T {
    let dual = face.dual_mean(depth, axis);
    if SHEETS { sheet_depth(dual, face.pair(depth, axis), face.pair(bed, axis), velocity) } else { dual }
}

/// By how much the speed exceeds that along the face's normal.
#[inline(always)]
fn excess_at<'a, T: Real>(face: RowSite<'_, 'a, T>, axis: Axis, velocity: &[Rows<'a, T>; 2]) -> T {
    let (along, [behind, ahead]) = (face.read_face(velocity, axis, [0, 0]), face.transverse(axis));
    let across = mean(behind, ahead);
    max(root(along * along + across * across) - along.abs(), T::zero())
}

/// The fall of a sheet's surface from cell to cell, over its depth, at which its wave outruns its own diffusion:
/// the wave speed 5u/3 times δx equals u h / 2S.
const KINEMATIC_FALL: f64 = 0.3;

/// The depth at which a single stage takes friction on a face: the `dual` one, except in a sheet that
/// falls by more than [`KINEMATIC_FALL`]. That is a kinematic wave, which is unstable
/// unless its discharge follows the upwind depth. `depths` and `beds` are behind and ahead of the face.
#[inline(always)]
fn sheet_depth<T: Real>(dual: T, depths: [T; 2], beds: [T; 2], velocity: T) -> T {
    let (forward, zero) = (velocity >= T::zero(), T::zero());
    let (upwind, drop) = (select(forward, depths[0], depths[1]), select(forward, beds[0] - beds[1], beds[1] - beds[0]));
    let deepening = max(dual - upwind, zero);
    // Where the sheet deepens, its flux takes the centred depth a, and the velocity has to make up for that:
    // a d^⅔ = h^(5/3) gives d = h (h/a)^(3/2), here by its tangent at a = h and its value at the greatest a.
    let wanted = max(upwind - T::of(1.5) * deepening, T::of(1.0 / (MOST_DRAWN * MOST_DRAWN.sqrt())) * upwind);
    let most = max(drop - T::of(2.0) * deepening - T::of(KINEMATIC_FALL) * upwind, zero);
    dual + max(min(wanted - dual, most), -most)
}
