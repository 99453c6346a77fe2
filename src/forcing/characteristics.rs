//! The flow through one boundary face, from the waves that reach it. Velocities point outward.

use crate::real::{Real, inverse_cube_root, least_divisor, max, mean, min, minmod, root};

/// The three cells in from a boundary face, nearest first. Beyond a wall they repeat the last one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<T> {
    pub(crate) depths: [T; 3],
    pub(crate) beds: [T; 3],
    /// The velocity on the face between the first two, and the depth in the scheme's flux there.
    pub(crate) inner_velocity: T,
    pub(crate) inner_depth: T,
    /// The friction coefficient of the first.
    pub(crate) drag: T,
}

/// The water on a boundary face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing<T> {
    pub(crate) depth: T,
    pub(crate) velocity: T,
}

impl<T: Real> Crossing<T> {
    pub(crate) fn none() -> Self {
        Self { depth: T::zero(), velocity: T::zero() }
    }

    pub(crate) fn carrying(flux: T, depth: T) -> Self {
        if depth > least_divisor() { Self { depth, velocity: flux / depth } } else { Self::none() }
    }

    pub(crate) fn flux(self) -> T {
        self.depth * self.velocity
    }
}

/// (q² / g)^⅓
pub(crate) fn critical_depth<T: Real>(flux: T, gravity: T) -> T {
    let cube = flux * flux / gravity;
    cube * inverse_cube_root(max(cube, T::of(1e-30))).powi(2)
}

impl<T: Real> Edge<T> {
    pub(crate) fn level(&self) -> T {
        self.beds[0] + self.depths[0]
    }

    /// How far the surface rises from the first cell's centre to the face. A film's surface is the
    /// bed's, which says nothing of the water outside, so the rise is bounded by the depths.
    pub(crate) fn rise(&self) -> T {
        let [near, far] = [0, 1].map(|k| (self.depths[k] - self.depths[k + 1]) + (self.beds[k] - self.beds[k + 1]));
        let shallowest = min(self.depths[0], min(self.depths[1], self.depths[2]));
        T::of(0.5) * max(min(minmod(near, far), shallowest), -shallowest)
    }

    /// The water in the first cell, which carries the inner face's flux. Near critical flow any other
    /// velocity would let a wrong depth stand there. A film that a front runs into is not sped up as much.
    pub(crate) fn inside(&self) -> Crossing<T> {
        let (depth, most) = (self.depths[0], T::of(1.25));
        let ratio = if max(self.inner_depth, least_divisor()) < most * depth { self.inner_depth / depth } else { most };
        Crossing { depth, velocity: ratio * self.inner_velocity }
    }

    /// Whether the stream that enters the first cell is fast enough to sweep a jump to `depth` out of it.
    fn sweeps(&self, depth: T, gravity: T) -> bool {
        let (stream, jump) = (min(self.depths[0], self.depths[1]), max(self.depths[0], depth));
        let speed = max(self.inner_velocity, T::zero());
        speed * speed * stream > gravity * jump * mean(jump, stream)
    }

    /// Whether only a jump could carry word from outside into the first cell.
    pub(crate) fn is_supercritical(&self, gravity: T) -> bool {
        self.sweeps(T::zero(), gravity)
    }

    /// An open face with `outside` beyond it. `lead` is the time from the state to the middle of the
    /// flux's interval, over the cell's width.
    pub(crate) fn open(&self, outside: Crossing<T>, lead: T, gravity: T) -> Crossing<T> {
        let (inside, two) = (self.inside(), T::of(2.0));
        let (celerity, outer_celerity) = (root(gravity * inside.depth), root(gravity * outside.depth));
        if outside.velocity < -outer_celerity {
            return outside;
        }
        if self.is_supercritical(gravity) {
            return self.level_of(outside.depth, gravity);
        }
        // Follow the outgoing wave back from the face. It is what depth and level have in common.
        let [near, far] = [0, 1].map(|k| {
            let change = self.depths[k] - self.depths[k + 1];
            minmod(change, change + (self.beds[k] - self.beds[k + 1]))
        });
        let reach = max(T::of(0.5) - lead * (celerity + inside.velocity), T::zero());
        // The parabola through the three cells, limited so that it feeds no ripple.
        let slope = minmod(near + mean(T::one(), reach) * (near - far), two * minmod(near, far));
        let mut depth = inside.depth + reach * max(min(slope, inside.depth), -inside.depth);
        if outside.depth == T::zero() {
            // Dry ground goes on rising as it does inside, so rain does not spill over the top of a slope.
            let sill = T::of(0.5) * minmod(self.beds[0] - self.beds[1], self.beds[1] - self.beds[2]);
            depth = max(depth - max(sill, T::zero()), T::zero());
        }
        // u − 2c comes from outside; where that would be supercritical the face is critical.
        let velocity = outside.velocity + two * (root(gravity * depth) - outer_celerity);
        let sonic = (two * outer_celerity - outside.velocity) / T::of(3.0);
        if velocity < -sonic && sonic > T::zero() {
            Crossing { depth: sonic * sonic / gravity, velocity: -sonic }
        } else {
            Crossing { depth, velocity: min(velocity, root(gravity * depth)) }
        }
    }

    /// A face with water of the given depth beyond it.
    pub(crate) fn level_of(&self, depth: T, gravity: T) -> Crossing<T> {
        let (inside, two) = (self.inside(), T::of(2.0));
        let (celerity, inner_celerity) = (root(gravity * depth), root(gravity * inside.depth));
        if self.sweeps(depth, gravity) {
            Crossing { velocity: self.inner_velocity, ..inside }
        } else if depth > inside.depth {
            // A bore joins the two.
            let jump = (depth - inside.depth)
                * root(gravity * mean(depth, inside.depth) / max(depth * inside.depth, T::of(1e-30)));
            let crossing = Crossing { depth, velocity: max(inside.velocity - jump, -celerity) };
            if crossing.flux() > inside.flux() && inside.velocity > T::zero() { inside } else { crossing }
        } else {
            // A rarefaction keeps u + 2c, and cannot draw the face below critical.
            let sonic = (inside.velocity + two * inner_celerity) / T::of(3.0);
            if sonic > celerity {
                Crossing { depth: sonic * sonic / gravity, velocity: sonic }
            } else {
                Crossing { depth, velocity: max(inside.velocity + two * (inner_celerity - celerity), -celerity) }
            }
        }
    }

    /// A face with a tailwater of the given depth, which may hold the flow back but supplies none.
    pub(crate) fn against(&self, tailwater: T, gravity: T) -> Crossing<T> {
        // Twice the head stops any flow.
        let enough = T::of(2.0) * self.depths[0] + self.inner_velocity.powi(2) / gravity;
        let crossing = self.level_of(min(tailwater, enough), gravity);
        if crossing.velocity > T::zero() { crossing } else { Crossing::none() }
    }

    /// A face that takes in `inflow` > 0 per unit length, perhaps as a jet of known depth.
    pub(crate) fn inflow(&self, inflow: T, jet: Option<T>, gravity: T) -> Crossing<T> {
        let subcritical = max(self.depths[0], critical_depth(inflow, gravity));
        let thrust = |depth: T| inflow * inflow / depth + T::of(0.5) * gravity * depth * depth;
        let jet = jet.filter(|&jet| {
            jet > T::zero()
                && jet < critical_depth(inflow, gravity)
                && thrust(jet) >= thrust(max(subcritical, self.depths[1]))
        });
        Crossing::carrying(-inflow, jet.unwrap_or(subcritical))
    }

    /// A face that is asked for `outflow` ≥ 0 per unit length, and gives at most the critical flow.
    pub(crate) fn outflow(&self, outflow: T, gravity: T) -> Crossing<T> {
        let inside = self.inside();
        let most = inside.depth * max(root(gravity * inside.depth), inside.velocity);
        Crossing::carrying(min(outflow, most), inside.depth)
    }
}
