//! The momentum that crosses each dual face, and the control that a step has over the flow.

use super::{
    family::has_two_stages,
    formulas::{Composed, Constants},
};
use crate::{
    grid::Axis,
    operators::{
        Convection, DualFaceStencil, Line, Viscosity,
        control::Approach,
        inflow::{Opening, Sides, attainable, blockage, blocked_upstream, entrance, separation, slipping},
        shore::{Bank, resolved},
        site::{Flow, Surveyed},
    },
    real::{Real, least_divisor, max, min, root, select},
};

/// What the dual faces need to know besides the flow.
pub(crate) struct Ground<'a, Cells> {
    pub(crate) bed: &'a Cells,
    /// For each component, the [`blockage`] at centres and at corners.
    pub(crate) blockage: &'a [[Cells; 2]; 2],
    /// For each component, the [`crosswinds`] of its faces.
    pub(crate) crosswind: &'a [[Cells; 2]; 2],
}

pub(crate) type FlowOnGround<'a, Cells, Faces> = (&'a Flow<'a, Cells, Faces>, &'a Ground<'a, Cells>);

/// What crosses a dual face, per unit length.
#[derive(Clone, Copy)]
pub(crate) struct Carried<T> {
    /// q_ε and u_ε
    pub(crate) mass_flux: T,
    pub(crate) velocity: T,
    /// What is taken from u_ε, since the stream crosses the axes.
    pub(crate) crosswind: T,
    /// The viscous pressure.
    pub(crate) pressure: T,
    /// The momentum flux that the ground adds for the dual cell downstream alone.
    pub(crate) slip: T,
}

impl<T: Real> Carried<T> {
    /// The momentum flux that both dual cells see.
    #[inline(always)]
    pub(crate) fn shared(self) -> T {
        self.mass_flux * (self.velocity - self.crosswind) + self.pressure
    }

    /// The slip, for the dual cells behind and ahead.
    #[inline(always)]
    pub(crate) fn slips(self) -> [T; 2] {
        let (forward, none) = (self.mass_flux >= T::zero(), T::neg_zero());
        [select(forward, none, self.slip), select(forward, self.slip, none)]
    }

    /// The velocity downstream, and by how much it exceeds the one that is brought to it, as far as water of this
    /// `depth` can make that up.
    #[inline(always)]
    fn shortfall(self, velocities: Line<T>, depth: T, gravity: T) -> [T; 2] {
        let downstream = select(self.mass_flux >= T::zero(), velocities.ahead, velocities.behind);
        [downstream, attainable(downstream - (self.velocity - self.crosswind), root(gravity * depth))]
    }
}

/// The [`blockage`] between the cell's two faces normal to `axis`.
#[inline(always)]
pub(crate) fn centre_blockage<T: Real, S: Surveyed<T>>(site: S, depth: &S::Cells, bed: &S::Cells, axis: Axis) -> T {
    // A straight wall across the stream is a mirror, and a side may be a boundary. Only a stair is gone round.
    #[inline(always)]
    fn is_stair<T: Real>(face: impl Surveyed<T>, axis: Axis) -> bool {
        let near = face.is_open(axis, axis.orient(0, -1)) | face.is_open(axis, axis.orient(0, 1));
        near | face.is_open(axis, axis.orient(0, -2)) | face.is_open(axis, axis.orient(0, 2))
    }
    let ahead = site.moved(axis.orient(1, 0));
    between([site, ahead], [is_stair(site, axis), is_stair(ahead, axis)], depth, bed, axis)
}

/// The [`blockage`] between the two faces normal to `axis` that meet at the corner.
#[inline(always)]
pub(crate) fn corner_blockage<T: Real, S: Surveyed<T>>(site: S, depth: &S::Cells, bed: &S::Cells, axis: Axis) -> T {
    between([site.moved(axis.orient(0, -1)), site], [true; 2], depth, bed, axis)
}

/// `blocks` says whether each face does so if it is closed.
#[inline(always)]
fn between<T: Real, S: Surveyed<T>>(
    [behind, ahead]: [S; 2],
    blocks: [bool; 2],
    depth: &S::Cells,
    bed: &S::Cells,
    axis: Axis,
) -> T {
    if behind.is_level() {
        return T::zero();
    }
    let is_open = [behind.is_open(axis, [0, 0]), ahead.is_open(axis, [0, 0])];
    let walls =
        select(!is_open[1] & blocks[1], T::one(), T::zero()) - select(!is_open[0] & blocks[0], T::one(), T::zero());
    let ground = blockage(
        Opening::new(behind.pair(depth, axis), behind.pair(bed, axis)),
        Opening::new(ahead.pair(depth, axis), ahead.pair(bed, axis)),
    );
    select(is_open[0] & is_open[1], ground, walls)
}

/// The steps on the cell's low and high face, positive where they rise along the axis.
#[inline(always)]
fn steps<T: Real, S: Surveyed<T>>(site: S, bed: &S::Cells, axis: Axis) -> [T; 2] {
    [site.step(bed, axis), site.moved(axis.orient(1, 0)).step(bed, axis)]
}

/// 1 for upwind convection, and 0 for one that is exact on a straight line and so diffuses nothing across a
/// stream. It is a constant to the compiler.
#[inline(always)]
pub(crate) fn upwindness<T: Real>(convection: &impl Convection<T>) -> T {
    let line = Line::new([T::of(-3.0), -T::one(), T::one(), T::of(3.0)]);
    max(min(-convection.velocity(line, T::one()), T::one()), T::zero())
}

/// The convected velocity at a cell's centre. Two stages use their slopes only where the `steps` are low.
#[inline(always)]
fn at_centre<T: Real, C: Composed<T> + ?Sized>(scheme: &C, line: Line<T>, flux: T, steps: T, depth: T) -> T {
    let velocity = scheme.convection().velocity(line, flux);
    if const { has_two_stages::<C::Family>() } { resolved(velocity, line.upwind(flux), steps, depth) } else { velocity }
}

#[inline(always)]
fn plain<T: Real>(convection: &impl Convection<T>, (face, line): (DualFaceStencil<T>, Line<T>)) -> Carried<T> {
    let mass_flux = convection.mass_flux(face);
    // Adding −0 or taking +0 changes no number, so the compiler drops it.
    let (velocity, none) = (convection.velocity(line, mass_flux), T::neg_zero());
    Carried { mass_flux, velocity, crosswind: T::zero(), pressure: none, slip: none }
}

/// What to take from the face's velocity where it leaves the dual cell through centres, and through corners.
#[inline(always)]
pub(crate) fn crosswinds<T: Real, C: Composed<T> + ?Sized, S: Surveyed<T>>(
    scheme: &C,
    site: S,
    flow: &Flow<'_, S::Cells, S::Faces>,
    [centres, corners]: &[S::Cells; 2],
    axis: Axis,
) -> [T; 2] {
    let (convection, metric, is_rough) = (scheme.convection(), site.metric(axis), !site.is_level());
    let ([back, next], [below, above]) =
        ([axis.orient(-1, 0), axis.orient(1, 0)], [axis.orient(0, -1), axis.orient(0, 1)]);
    let velocity = site.read_face(flow.velocity, axis, [0, 0]);
    // Flows are over the dual cell's area.
    let [low, high] = [site.corner_face(flow, axis), site.moved(above).corner_face(flow, axis)];
    let (per_length, per_width) = (metric.inverse_distance, site.metric(axis.other()).inverse_width);
    let along = Sides {
        flows: [
            convection.mass_flux(site.moved(back).centre_face(flow, axis)) * per_length,
            convection.mass_flux(site.centre_face(flow, axis)) * per_length,
        ],
        blockages: is_rough.then_some([site.read_cell(centres, back), site.read_cell(centres, [0, 0])]),
        excesses: [
            velocity - site.read_face(flow.velocity, axis, back),
            velocity - site.read_face(flow.velocity, axis, next),
        ],
    };
    let across = Sides {
        flows: [convection.mass_flux(low) * per_width, convection.mass_flux(high) * per_width],
        blockages: is_rough.then_some([site.read_cell(corners, [0, 0]), site.read_cell(corners, above)]),
        excesses: [
            velocity - site.read_face(flow.velocity, axis, below),
            velocity - site.read_face(flow.velocity, axis, above),
        ],
    };
    let share = select(site.is_open(axis, [0, 0]), upwindness(convection), T::zero());
    [share * along.crosswind(across), share * across.crosswind(along)]
}

/// The crosswind of the face that a `flux` comes from; `faces` are the offsets of those behind and ahead.
#[inline(always)]
fn crosswind<T: Real, S: Surveyed<T>>(site: S, crosswinds: &S::Cells, faces: [[isize; 2]; 2], flux: T) -> T {
    select(flux >= T::zero(), site.read_cell(crosswinds, faces[0]), site.read_cell(crosswinds, faces[1]))
}

/// What crosses the dual face of component `axis` through the cell's centre.
#[inline(always)]
pub(crate) fn through_centre<T: Real, C: Composed<T> + ?Sized, S: Surveyed<T>>(
    scheme: &C,
    site: S,
    (flow, ground): FlowOnGround<'_, S::Cells, S::Faces>,
    axis: Axis,
    gravity: T,
) -> Carried<T> {
    let (face, line) = site.centre(flow, axis);
    let pressure = scheme.viscosity().pressure(site.viscous(flow, axis, gravity));
    let mut carried = Carried { pressure, ..plain(scheme.convection(), (face, line)) };
    if !C::has_banks() {
        return carried;
    }
    let ([centres, _], flux) = (&ground.blockage[axis as usize], carried.mass_flux);
    if upwindness(scheme.convection()) > T::zero() {
        carried.crosswind = crosswind(site, &ground.crosswind[axis as usize][0], [[0, 0], axis.orient(1, 0)], flux);
    }
    if site.is_level() {
        return carried;
    }

    let ([low_step, high_step], depth) = (steps(site, ground.bed, axis), max(face.depth, least_divisor()));
    carried.velocity = at_centre(scheme, line, flux, low_step.abs() + high_step.abs(), depth);
    let (blocked, per_depth) = (blocked_upstream(site.read_cell(centres, [0, 0]), flux), depth.recip());
    let ([low, high], aspect) = (site.opposite(flow.flux, axis.other()), site.aspect(axis));
    // Only water that came in sideways has gone round the face upstream.
    let turning = min(slipping(blocked) * flux.abs(), T::of(0.5) * (low - high) * aspect);
    let step_ahead = select(flux >= T::zero(), high_step, -low_step);
    let unslowed = max(turning, entrance(step_ahead * per_depth) * flux.abs());
    let arriving = line.upwind(flux);
    let separated = separation(blocked, arriving * arriving * (per_depth * gravity.recip())) * flux.abs();
    let [downstream, shortfall] = carried.shortfall(line, face.depth, gravity);
    let share = select(downstream * shortfall >= T::zero(), unslowed, separated);
    Carried { slip: select(flux >= T::zero(), share, -share) * shortfall, ..carried }
}

/// What crosses the dual face of component `axis` through the corner.
#[inline(always)]
pub(crate) fn through_corner<T: Real, C: Composed<T> + ?Sized, S: Surveyed<T>>(
    scheme: &C,
    site: S,
    (flow, ground): FlowOnGround<'_, S::Cells, S::Faces>,
    axis: Axis,
    gravity: T,
) -> Carried<T> {
    let (face, line) = site.corner(flow, axis);
    let mut carried = plain(scheme.convection(), (face, line));
    if !C::has_banks() {
        return carried;
    }
    let ([_, corners], flux, back) = (&ground.blockage[axis as usize], carried.mass_flux, axis.orient(-1, 0));
    if upwindness(scheme.convection()) > T::zero() {
        carried.crosswind = crosswind(site, &ground.crosswind[axis as usize][1], [axis.orient(0, -1), [0, 0]], flux);
    }
    if site.is_level() {
        return carried;
    }

    let [downstream, shortfall] = carried.shortfall(line, face.depth, gravity);
    // What comes through a boundary brings the velocity that the boundary gives it.
    let is_inside = site.is_open(axis.other(), back) | site.is_open(axis.other(), [0, 0]);
    let blockage = site.read_cell(corners, [0, 0]);
    let mut share = slipping(blocked_upstream(blockage, flux));
    if upwindness(scheme.convection()) < T::one() {
        // Water enters a slanted step through corners too. Under upwind convection the crosswind sees to that.
        share = max(share, entrance(blocked_upstream(-blockage, flux)));
    }
    let slip = share * flux * shortfall;
    Carried { slip: select(is_inside & (downstream * shortfall >= T::zero()), slip, T::zero()), ..carried }
}

/// The new `velocity` of a face, held to critical flow for the head upstream if the face has a step.
#[inline(always)]
pub(crate) fn controlled<T: Real, C: Composed<T> + ?Sized, S: Surveyed<T>>(
    scheme: &C,
    site: S,
    (&Flow { depth, velocity: old, flux }, bed): (&Flow<'_, S::Cells, S::Faces>, &S::Cells),
    axis: Axis,
    velocity: T,
    Constants { step: time_step, gravity, .. }: Constants<T>,
) -> T {
    #[inline(always)]
    fn entering<T: Real, S: Surveyed<T>>(cell: S, old: &S::Faces, across: Axis) -> T {
        let [low, high] = cell.opposite(old, across);
        let speed = max(max(low, -high), T::zero());
        speed * speed
    }
    let (forward, behind, zero) = (velocity >= T::zero(), site.moved(axis.orient(-1, 0)), T::zero());
    let (beds, share) = (site.pair(bed, axis), site.step_share(axis));
    let (depths, step) = (site.pair(depth, axis), site.step(bed, axis));
    let upstream = max(select(forward, depths[0], depths[1]), least_divisor());

    let line = Line::select(forward, behind.velocities_along(old, axis), site.velocities_along(old, axis));
    let other_step = select(forward, behind.step(bed, axis), site.moved(axis.orient(1, 0)).step(bed, axis));
    let arriving = at_centre(scheme, line, velocity, step.abs() + other_step.abs(), upstream);
    let arriving = max(select(forward, arriving, -arriving), zero);
    let across = [entering(behind, old, axis.other()), entering(site, old, axis.other())];
    let (before, after) = (select(forward, across[0], across[1]), select(forward, across[1], across[0]));
    let (rise, is_rising) = ((beds[1] - beds[0]).abs(), select(forward, step, -step) > zero);
    let approach = Approach {
        surface: Bank::new(depths, beds, share).surface(forward),
        depth: upstream,
        carried: [site.read_face(old, axis, [0, 0]), site.read_face(flux, axis, [0, 0])],
        squared_speed: arriving * arriving + before,
        diverted: select(is_rising, after, zero),
    };
    // Down a slope that is mostly smooth, the stream has passed its control and must be free to speed up.
    let held = approach.control(velocity, [step.abs(), rise], time_step * site.metric(axis).inverse_distance, gravity);
    select(is_rising | (step.abs() > T::of(0.5) * rise), held, velocity)
}
