//! The flow through one boundary face, from the waves that reach it. Velocities point outward.

use crate::{
    operators::control::squared_critical_flux,
    real::{Real, inverse_cube_root, least_divisor, max, mean, min, minmod, root},
};

/// The three cells in from a boundary face, nearest first. Beyond a wall they repeat the last one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<T> {
    pub(crate) depths: [T; 3],
    pub(crate) beds: [T; 3],
    /// The velocity on the face between the first two, and the depth in the scheme's flux there.
    pub(crate) inner_velocity: T,
    pub(crate) inner_depth: T,
    /// What flows into the first along the side, per unit length of the side.
    pub(crate) sideways: T,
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

    /// How far the bed rises from the first cell's centre to the face, if it goes on as it does inside.
    fn sill(&self) -> T {
        T::of(0.5) * minmod(self.beds[0] - self.beds[1], self.beds[1] - self.beds[2])
    }

    /// The water in the first cell, which carries the inner face's flux. Near critical flow any other
    /// velocity would let a wrong depth stand there. So would a stream that turned supercritical within the cell,
    /// where nothing controls it: it speeds up only as far as critical flow.
    pub(crate) fn inside(&self, gravity: T) -> Crossing<T> {
        self.inside_against(T::zero(), gravity)
    }

    /// The same where a level is held, `outside` deep. The cell then also passes on what it gets sideways. Else the
    /// wave that makes up for that would stand as a jump in level, and pump a current round for ever.
    pub(crate) fn inside_against(&self, outside: T, gravity: T) -> Crossing<T> {
        let depth = self.depths[0];
        let flux = self.inner_depth * self.inner_velocity
            + min(outside / max(depth, least_divisor()), T::one()) * self.sideways;
        let most = max(self.inner_velocity.abs(), root(gravity * depth));
        Crossing { depth, velocity: max(min(flux / max(depth, least_divisor()), most), -most) }
    }

    /// Whether the stream that enters the first cell is fast enough to sweep a jump to `depth` out of it.
    fn sweeps(&self, depth: T, gravity: T) -> bool {
        let stream = min(self.inner_depth, self.depths[1]);
        let jump = max(max(self.depths[0], stream), depth);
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
        let (inside, two) = (self.inside(gravity), T::of(2.0));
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
            depth = max(depth - max(self.sill(), T::zero()), T::zero());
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
        let (inside, two) = (self.inside_against(depth, gravity), T::of(2.0));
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

    /// A face with still water at `level` beyond it. What enters keeps that head; what leaves loses its speed.
    pub(crate) fn reservoir(&self, level: T, gravity: T) -> Crossing<T> {
        let outside = max(level - self.rise() - self.beds[0], T::zero());
        let held = self.level_of(outside, gravity);
        if held.velocity >= T::zero() {
            return held;
        }
        let (inside, sill) = (self.inside_against(outside, gravity), max(self.sill(), T::zero()));
        let (two, three) = (T::of(2.0), T::of(3.0));
        let (head, depth) = (max(level - self.beds[0] - sill, T::zero()), inside.depth + (self.rise() - sill));
        // The outgoing wave brings u + 2c to the face, where the head is (c² + u²/2) / g.
        let brought = Crossing::carrying(inside.flux(), depth).velocity + two * root(gravity * depth);
        let celerity = (brought + root(three * gravity * head - brought * brought / two)) / three;
        if brought > celerity {
            Crossing { depth: celerity * celerity / gravity, velocity: min(brought - two * celerity, T::zero()) }
        } else {
            Crossing::carrying(-root(squared_critical_flux(head, gravity)), two / three * head)
        }
    }

    /// `crossing`, held to what friction lets through the half cell between the centre and a brink. `loss` is
    /// C_f / h times that distance.
    ///
    /// With X the square of Froude's number at the centre, the backwater curve from critical depth at the brink
    /// is X `loss` = (fall of the bed) / h + (1 − X)² / 4.
    pub(crate) fn braked(&self, crossing: Crossing<T>, loss: T, gravity: T) -> Crossing<T> {
        let (depth, two) = (max(self.depths[0], least_divisor()), T::of(2.0));
        let fall = max(-self.sill(), T::zero()) / depth;
        if crossing.velocity <= T::zero() || fall >= loss || self.is_supercritical(gravity) {
            return crossing;
        }
        let squared_froude =
            (T::one() + T::of(4.0) * fall) / (T::one() + two * (loss + root(loss * loss + (loss - fall))));
        let most = depth * root(squared_froude * gravity * depth);
        if crossing.flux() > most { Crossing::carrying(most, max(crossing.depth, depth)) } else { crossing }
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
        let inside = self.inside(gravity);
        let most = inside.depth * max(root(gravity * inside.depth), inside.velocity);
        Crossing::carrying(min(outflow, most), inside.depth)
    }
}
