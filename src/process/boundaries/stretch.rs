//! The flow through a whole stretch. Where that is slanted, the flow is the one along its true normal.

use super::{
    characteristics::{Crossing, Edge, critical_depth},
    kinds::Condition,
    outline::Face,
};
use crate::{
    grid::Side,
    process::{drag::Drag, series::Series},
    real::{Real, least_divisor, max, min, root},
};

/// The fastest thread of a river over its mean speed, with room to spare: Manning's law gives 1.33 in a V-shaped
/// section.
const FREE_SPEED: f64 = 2.0;

/// A boundary face that has a fluid cell inside it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Port<T> {
    pub(crate) face: Face,
    /// The parts of the true normal out through the face, and along the other axis.
    pub(super) slant: [T; 2],
    /// The length of the true line that the face stands for, and its cell's width along the true normal.
    pub(super) length: T,
    pub(super) width: T,
    /// The cell's area, and the face's own length, over the true length of all the cell's ports.
    pub(super) draught: f64,
    pub(super) portion: T,
    /// Whether another boundary that water can cross meets it in its cell.
    pub(super) is_in_corner: bool,
    /// The velocities on the cell's two faces across its axis, and whether this part keeps those beyond it.
    pub(super) courses: [T; 2],
    pub(super) has_ghosts: [bool; 2],
    pub(crate) edge: Edge<T>,
    /// The water beyond an open side.
    pub(crate) outside: Crossing<T>,
    pub(crate) crossing: Crossing<T>,
    /// The mean flux along the axis in the step being tried, and in the last one that was taken.
    pub(crate) passing: T,
    pub(crate) passed: T,
    /// Whether its cell was dry when the step began.
    pub(crate) began_dry: bool,
}

/// Turns a velocity along the axis into an outward one, and back.
pub(super) fn outward<T: Real>(side: Side, value: T) -> T {
    if side.is_high() { value } else { -value }
}

impl<T: Real> Port<T> {
    /// The crossing's flux on the face, along its axis.
    pub(super) fn flux(&self) -> T {
        outward(self.face.side, self.crossing.flux() * self.slant[0])
    }

    /// Its velocity there.
    pub(super) fn velocity(&self) -> T {
        outward(self.face.side, self.crossing.velocity * self.slant[0])
    }
}

/// What a boundary's formulas need of the step.
#[derive(Clone, Copy)]
pub(crate) struct Moment<T> {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) is_first_stage: bool,
    /// The time from the state to the middle of the flux's interval.
    pub(crate) lead: T,
    pub(crate) gravity: T,
    pub(crate) dry_depth: T,
    pub(crate) manning: bool,
}

impl Condition {
    /// Sets each port's crossing from its edge.
    pub(crate) fn impose<T: Real>(&self, ports: &mut [Port<T>], moment: Moment<T>) {
        let (gravity, lead) = (moment.gravity, |port: &Port<T>| moment.lead / port.width);
        let mean = |series: &Series| T::of(series.mean(moment.from, moment.to));
        let under = |level: T, port: &Port<T>| max(level - port.edge.beds[0], T::zero());
        match self {
            Self::Wall => each(ports, |_| Crossing::none()),
            Self::Outfall => each(ports, |port| port.edge.open(Crossing::none(), lead(port), gravity)),
            Self::Open(None) => each(ports, |port| port.edge.open(port.outside, lead(port), gravity)),
            Self::Open(Some(level)) => {
                let level = mean(level);
                each(ports, |port| {
                    // A wave that runs into undisturbed water keeps its u + 2c. Onto dry ground it is critical.
                    let (depth, still) = (under(level, port), port.outside);
                    let (celerity, still_celerity) = (root(gravity * depth), root(gravity * still.depth));
                    let velocity =
                        max(still.velocity - T::of(2.0) * (celerity - still_celerity), min(still.velocity, -celerity));
                    port.edge.open(Crossing { depth, velocity }, lead(port), gravity)
                });
            }
            Self::Level(level) => hold(ports, mean(level), gravity),
            Self::Reservoir(level) => {
                let level = mean(level);
                each(ports, |port| port.edge.reservoir(level, gravity));
            }
            Self::Discharge(discharge, jet) => match mean(discharge) {
                inflow if inflow > T::zero() => feed(ports, inflow, jet.as_ref().map(mean), moment),
                inflow => drain(ports, -inflow, moment),
            },
            Self::NormalDepth(slope) => each(ports, |port| normal_flow(&port.edge, T::of(*slope), moment)),
            Self::Rating(points) => rate(ports, points, moment),
        }
        if matches!(self, Self::Outfall | Self::Open(_) | Self::Level(_) | Self::Reservoir(_)) {
            for port in ports.iter_mut().filter(|port| port.crossing.velocity > T::zero()) {
                let loss = port.edge.drag * Drag::per_depth(moment.manning, port.edge.depths[0]);
                port.crossing = port.edge.braked(port.crossing, loss * T::of(0.5) * port.width, gravity);
            }
        }
        // A film below the dry depth is at rest everywhere, so it does not leave either. Nor does the
        // first stage's rain on dry ground, which the soil has yet to be offered.
        for port in ports {
            let is_dry = port.edge.depths[0] <= moment.dry_depth;
            port.began_dry = if moment.is_first_stage { is_dry } else { port.began_dry };
            if port.crossing.velocity > T::zero() && (is_dry || port.began_dry) {
                port.crossing = Crossing::none();
            }
        }
    }

    /// The outflow that is asked for, whether or not the water is there.
    pub(crate) fn demand(&self, from: f64, to: f64) -> f64 {
        match self {
            Self::Discharge(discharge, _) => -discharge.mean(from, to),
            _ => 0.0,
        }
    }

    /// The highest level imposed during the step, which the mean may hide.
    pub(crate) fn peak_level(&self, from: f64, to: f64) -> f64 {
        match self {
            Self::Open(Some(level)) | Self::Level(level) | Self::Reservoir(level) => level.range(from, to).1,
            _ => f64::NEG_INFINITY,
        }
    }
}

fn each<T: Real>(ports: &mut [Port<T>], crossing: impl Fn(&Port<T>) -> Crossing<T>) {
    ports.iter_mut().for_each(|port| port.crossing = crossing(port));
}

/// The integral along the stretch.
fn sum<T: Real>(ports: &[Port<T>], value: impl Fn(&Port<T>) -> T) -> T {
    ports.iter().fold(T::zero(), |sum, port| sum + port.length * value(port))
}

fn lowest<T: Real>(ports: &[Port<T>]) -> &Port<T> {
    ports.iter().fold(&ports[0], |lowest, port| if port.edge.beds[0] < lowest.edge.beds[0] { port } else { lowest })
}

/// Imposes a level. That gives what enters its speed for nothing, so a jet over a shoal would feed on it. Water that
/// enters faster than [`FREE_SPEED`] times the mean therefore pays for the excess out of its level.
fn hold<T: Real>(ports: &mut [Port<T>], level: T, gravity: T) {
    let entering = |port: &Port<T>| max(-port.edge.inside_against(port.edge.depths[0], gravity).velocity, T::zero());
    let area = max(sum(ports, |port| port.edge.depths[0]), least_divisor());
    let free = T::of(FREE_SPEED) * sum(ports, |port| port.edge.depths[0] * entering(port)) / area;
    each(ports, |port| {
        let (speed, depth) = (entering(port), max(level - port.edge.rise() - port.edge.beds[0], T::zero()));
        // At critical flow a third of the head is speed.
        let paid = min(max(speed * speed - free * free, T::zero()) / (T::of(2.0) * gravity), depth / T::of(3.0));
        port.edge.level_of(depth - paid, gravity)
    });
}

/// The level along the stretch. Rain on high banks must not raise it, so faces count by the square of
/// their depth, and as no further from the deepest face's level than that face is deep.
fn mean_level<T: Real>(ports: &[Port<T>]) -> T {
    let deeper = |a: Edge<T>, port: &Port<T>| if port.edge.depths[0] > a.depths[0] { port.edge } else { a };
    let deepest = ports.iter().fold(lowest(ports).edge, deeper);
    let (level, depth) = (deepest.level(), deepest.depths[0]);
    let weight = |port: &Port<T>| port.edge.depths[0].powi(2);
    let excess = sum(ports, |port| weight(port) * max(min(port.edge.level() - level, depth), -depth));
    level + excess / max(sum(ports, weight), least_divisor())
}

/// The discharge per unit length of uniform flow at `depth`, for g S = 1 and a friction
/// coefficient of `drag`.
fn conveyance<T: Real>(depth: T, drag: T, manning: bool) -> T {
    depth / root(drag * Drag::per_depth(manning, depth))
}

/// Conveyance as a weight: with each face's own roughness, unless some face has none.
fn weight<T: Real>(ports: &[Port<T>], moment: Moment<T>) -> impl Fn(&Port<T>, T) -> T + use<T> {
    let rough = ports.iter().all(|port| port.edge.drag > T::zero());
    move |port, depth| {
        if rough { conveyance(depth, port.edge.drag, moment.manning) } else { conveyance(depth, T::one(), true) }
    }
}

/// Shares an inflow by the conveyance under one level for the whole stretch. Each face's own depth
/// would feed a hump that it had made itself.
fn feed<T: Real>(ports: &mut [Port<T>], inflow: T, jet: Option<T>, moment: Moment<T>) {
    let (gravity, deepest) = (moment.gravity, *lowest(ports));
    let bottom = deepest.edge.beds[0];
    let under = |stage: T, port: &Port<T>| max(stage - (port.edge.beds[0] - bottom), T::zero());
    let critical_flow = |stage| sum(ports, |port| under(stage, port) * root(gravity * under(stage, port)));
    let mut stage = jet.filter(|&jet| jet > T::zero()).unwrap_or_else(|| mean_level(ports) - bottom);
    if jet.is_none_or(|jet| jet == T::zero()) && critical_flow(stage) < inflow {
        // Newton's method from above on a convex function, to the stage of critical flow.
        stage = critical_depth(inflow / deepest.length, gravity);
        for _ in 0..50 {
            let change =
                (critical_flow(stage) - inflow) / sum(ports, |port| T::of(1.5) * root(gravity * under(stage, port)));
            if change <= T::of(1e-6) * stage {
                break;
            }
            stage = stage - change;
        }
    }
    let (weight, stage) = (weight(ports, moment), max(stage, moment.dry_depth));
    let total = sum(ports, |port| weight(port, under(stage, port)));
    each(ports, |port| match inflow * (weight(port, under(stage, port)) / total) {
        share if share > T::zero() => port.edge.inflow(share, jet.map(|_| under(stage, port)), gravity),
        _ => Crossing::none(),
    });
}

fn drain<T: Real>(ports: &mut [Port<T>], outflow: T, moment: Moment<T>) {
    let weight = weight(ports, moment);
    let total = max(sum(ports, |port| weight(port, port.edge.depths[0])), least_divisor());
    each(ports, |port| port.edge.outflow(outflow * (weight(port, port.edge.depths[0]) / total), moment.gravity));
}

fn normal_flow<T: Real>(edge: &Edge<T>, slope: T, moment: Moment<T>) -> Crossing<T> {
    let (inside, gravity) = (edge.inside(moment.gravity), moment.gravity);
    if !edge.is_supercritical(gravity) {
        return edge.outflow(root(gravity * slope) * conveyance(inside.depth, edge.drag, moment.manning), gravity);
    }
    edge.against(Drag::normal_depth(moment.manning, inside.flux().powi(2) * edge.drag / (gravity * slope)), gravity)
}

/// Lets out the discharge at which the curve meets the outgoing wave, along which Q + B c η is
/// constant. The curve at the present level alone would chatter wherever it is steeper than B c.
fn rate<T: Real>(ports: &mut [Port<T>], points: &[[f64; 2]], moment: Moment<T>) {
    let (gravity, bottom) = (moment.gravity, lowest(ports).edge.beds[0]);
    let arriving = sum(ports, |port| port.edge.inside(gravity).flux());
    let admittance = sum(ports, |port| root(gravity * port.edge.depths[0]));
    let area = max(sum(ports, |port| port.edge.depths[0]), least_divisor());
    let level = mean_level(ports) + sum(ports, |port| port.edge.depths[0] * port.edge.rise()) / area;
    let outflow = on_curve(points, bottom, |[stage, flow]| admittance * (stage - level) + (flow - arriving))[1];
    drain(ports, outflow, moment);
    let tailwater = on_curve(points, bottom, |[_, flow]| flow - arriving)[0];
    for port in ports.iter_mut().filter(|port| port.edge.is_supercritical(gravity)) {
        port.crossing = port.edge.against(max(tailwater - port.edge.beds[0], T::zero()), gravity);
    }
}

/// The (level, discharge) on a rating curve at which `excess`, a linear function that does not fall
/// along the curve, is zero.
fn on_curve<T: Real>(points: &[[f64; 2]], bottom: T, excess: impl Fn([T; 2]) -> T) -> [T; 2] {
    let above = points.partition_point(|point| excess(point.map(T::of)) <= T::zero()).min(points.len() - 1);
    let foot = [min(bottom, T::of(points[0][0])), T::zero()];
    let (low, high) = (above.checked_sub(1).map_or(foot, |below| points[below].map(T::of)), points[above].map(T::of));
    let share = max(-excess(low), T::zero()) / max(excess(high) - excess(low), least_divisor());
    [0, 1].map(|k| low[k] + share * (high[k] - low[k]))
}
