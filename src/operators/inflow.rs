//! The momentum that flows into a dual cell, where the stream crosses the grid, follows a bank or meets a step.
//!
//! On a staggered grid a slanted bank is a flight of stairs, and a levee is a jump in depth. Plain upwind
//! convection takes both for a drag. `docs/schemes.md` derives what is done here instead.

use super::shore::RESOLVED_RELIEF;
use crate::real::{Real, least_divisor, max, min, select};

/// K in the head K (1 − r) u² / 2g that a stream loses where its section suddenly shrinks to r times itself.
const ENTRANCE_LOSS: f64 = 0.42;
/// The blockage from which a bank gives way in proportion. Below it the share is quadratic, and so of second order.
const FULL_SLIP: f64 = 0.5;
/// The square of the blockage, about a third, behind which a slow stream has wholly separated from the bed.
const SEPARATION: f64 = 0.125;

/// What a face offers the flow: the higher of its two beds, and the lesser of its two depths.
#[derive(Clone, Copy)]
pub(crate) struct Opening<T> {
    sill: T,
    depth: T,
}

impl<T: Real> Opening<T> {
    #[inline(always)]
    pub(crate) fn new(depths: [T; 2], beds: [T; 2]) -> Self {
        Self { sill: max(beds[0], beds[1]), depth: min(depths[0], depths[1]) }
    }
}

/// The share of one face's opening that the ground takes from its neighbour. It is positive if the face
/// `ahead` is the blocked one, and zero on resolved ground and under a sheet of even depth.
#[inline(always)]
pub(crate) fn blockage<T: Real>(behind: Opening<T>, ahead: Opening<T>) -> T {
    let (depth, lost, raised) = (max(behind.depth, ahead.depth), behind.depth - ahead.depth, ahead.sill - behind.sill);
    let resolved = T::of(RESOLVED_RELIEF) * depth;
    max(min(lost, raised - resolved), min(max(lost, raised + resolved), T::zero())) / max(depth, least_divisor())
}

/// How blocked the face that a `flux` comes from is, given the [`blockage`] that it passes.
#[inline(always)]
pub(crate) fn blocked_upstream<T: Real>(blockage: T, flux: T) -> T {
    max(select(flux >= T::zero(), -blockage, blockage), T::zero())
}

/// The two sides of a dual cell along one direction.
#[derive(Clone, Copy)]
pub(crate) struct Sides<T> {
    /// The flows through them along that direction, and the [`blockage`] that they pass.
    pub(crate) flows: [T; 2],
    pub(crate) blockages: Option<[T; 2]>,
    /// By how much the dual cell's velocity exceeds those beyond them.
    pub(crate) excesses: [T; 2],
}

impl<T: Real> Sides<T> {
    #[inline(always)]
    fn inflows(self) -> [T; 2] {
        [max(self.flows[0], T::zero()), max(-self.flows[1], T::zero())]
    }

    /// What to take from the velocity that leaves by these sides, so that it comes from where the stream does, in
    /// through the sides `across`. It passes on at most what came in there, and so makes no new extremum.
    #[inline(always)]
    pub(crate) fn crosswind(self, across: Self) -> T {
        let ([low, high], [own_low, own_high]) = (across.inflows(), self.inflows());
        let through = (low + high) + ((own_low - self.flows[0]) + (own_high + self.flows[1]));
        let [low, high] = match across.blockages {
            Some([behind, ahead]) => [low * min(T::one() + behind, T::one()), high * min(T::one() - ahead, T::one())],
            None => [low, high],
        };
        (low * across.excesses[0] + high * across.excesses[1]) / max(through, least_divisor())
    }
}

/// The share of an inflow that comes round a `blocked` face, and so does not bring that face's slowness.
#[inline(always)]
pub(crate) fn slipping<T: Real>(blocked: T) -> T {
    blocked * min(blocked * T::of(FULL_SLIP.recip()), T::one())
}

/// A `change` of velocity, held to the 2c that water can draw from its own depth, as at the front of a dam break.
/// A fast film that is fed from the side would else never be slowed by what it takes in.
#[inline(always)]
pub(crate) fn attainable<T: Real>(change: T, celerity: T) -> T {
    max(min(change, celerity + celerity), -(celerity + celerity))
}

/// The share of the momentum of a stream that a step ahead of it supplies, as the step sucks where the
/// stream speeds up. `height` is the step's, over the depth before it.
#[inline(always)]
pub(crate) fn entrance<T: Real>(height: T) -> T {
    T::of(0.5) * max(min(height, T::one()) - T::of(ENTRANCE_LOSS), T::zero())
}

/// The share of its excess momentum that a stream loses in the eddy behind a `blocked` face. A supercritical
/// one follows the bed, and loses none.
#[inline(always)]
pub(crate) fn separation<T: Real>(blocked: T, squared_froude: T) -> T {
    min(blocked * blocked * T::of(SEPARATION.recip()), T::one()) * max(T::one() - squared_froude, T::zero())
}
