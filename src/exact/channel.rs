//! Steady flows along x, from an imposed discharge in the west to the east side.

use std::ops::Range;

use super::{GRAVITY, Solution};
use crate::{
    error::Result,
    forcing::{Boundary, Friction, Rain},
    grid::{MacGrid, Side},
    real::Real,
    stepper::Stepper,
};

/// The width of every channel, so that its discharge is that per unit width.
const WIDTH: Range<f64> = 0.0..1.0;

fn critical_depth(flux: f64) -> f64 {
    crate::process::boundaries::characteristics::critical_depth(flux, GRAVITY)
}

/// The place in `range` where `is_before` stops holding.
fn bisect(mut range: Range<f64>, is_before: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (range.start + range.end);
        range = if is_before(middle) { middle..range.end } else { range.start..middle };
    }
    range.start
}

/// Flow without friction over a bump 0.2 m high in a channel 25 m long, as in the SWASHES
/// compilation (Delestre et al., 2013). It starts from the steady state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bump {
    /// 4.42 m²/s under a level of 2 m.
    Subcritical,
    /// 1.53 m²/s, which is critical on the crest and leaves supercritical below a level of 0.66 m.
    Transcritical,
    /// 0.18 m²/s, which is critical on the crest and jumps to a level of 0.33 m.
    Jump,
}

const CREST: f64 = 10.0;

impl Bump {
    /// The discharge, and the level at the outlet.
    fn flow(self) -> [f64; 2] {
        match self {
            Self::Subcritical => [4.42, 2.0],
            Self::Transcritical => [1.53, 0.66],
            Self::Jump => [0.18, 0.33],
        }
    }
}

impl Solution for Bump {
    fn domain(&self) -> [Range<f64>; 2] {
        [0.0..25.0, WIDTH]
    }

    fn end_time(&self) -> f64 {
        200.0
    }

    fn bed(&self, x: f64, _y: f64) -> f64 {
        (0.2 - 0.05 * (x - CREST).powi(2)).max(0.0)
    }

    fn depth(&self, x: f64, y: f64, _time: f64) -> f64 {
        let [flux, outlet] = self.flow();
        let (critical, bed) = (critical_depth(flux), self.bed(x, y));
        let energy = |depth: f64| depth + flux * flux / (2.0 * GRAVITY * depth * depth);
        let thrust = |depth: f64| flux * flux / depth + 0.5 * GRAVITY * depth * depth;
        let slow = |head: f64| bisect(critical..head, |depth| bed + energy(depth) < head);
        let (at_crest, tailwater) = (self.bed(CREST, y) + energy(critical), slow(energy(outlet)));
        let fast = bisect(0.0..critical, |depth| bed + energy(depth) > at_crest);
        match self {
            Self::Subcritical => tailwater,
            _ if x < CREST => slow(at_crest),
            Self::Jump if thrust(tailwater) > thrust(fast) => tailwater,
            _ => fast,
        }
    }

    fn velocity(&self, x: f64, y: f64, time: f64) -> [f64; 2] {
        [self.flow()[0] / self.depth(x, y, time), 0.0]
    }

    fn grid(&self, cells: usize) -> Result<MacGrid> {
        MacGrid::uniform([cells, 1], 0.0..25.0, WIDTH)
    }

    fn set_forcing<T: Real>(&self, stepper: &mut Stepper<T>) -> Result<()> {
        let [flux, outlet] = self.flow();
        stepper.set_boundary("inlet", Boundary::discharge(Side::West, flux))?;
        stepper.set_boundary("outlet", Boundary::level(Side::East, outlet))
    }
}

/// MacDonald's channels, 1 km long with Manning's friction, as in the SWASHES compilation. The depth
/// is chosen, and the bed, which ends at level zero, is what makes it steady. They start from that state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MacDonald {
    /// 2 m²/s, close to critical at both ends.
    Subcritical,
    /// 2.5 m²/s.
    Supercritical,
    /// 2 m²/s, with a jump in the middle.
    Jump,
    /// The depth of [`Subcritical`](Self::Subcritical), from 1 m²/s and rain of 1 mm/s.
    Rain,
}

const LENGTH: f64 = 1000.0;

impl MacDonald {
    /// The inflow, the rain and Manning's n.
    fn flow(self) -> [f64; 3] {
        match self {
            Self::Subcritical => [2.0, 0.0, 0.033],
            Self::Supercritical => [2.5, 0.0, 0.04],
            Self::Jump => [2.0, 0.0, 0.0218],
            Self::Rain => [1.0, 1e-3, 0.033],
        }
    }

    fn flux(self, x: f64) -> f64 {
        let [inflow, rain, _] = self.flow();
        inflow + rain * x
    }

    /// The depth at `x`, on the branch before or after the middle.
    fn profile(self, x: f64, is_upper: bool) -> f64 {
        let s = x / LENGTH - 0.5;
        critical_depth(2.0)
            * match self {
                Self::Subcritical | Self::Rain => 1.0 + 0.5 * (-16.0 * s * s).exp(),
                Self::Supercritical => 1.0 - 0.2 * (-36.0 * s * s).exp(),
                Self::Jump if is_upper => 0.9 - (-x / 250.0).exp() / 6.0,
                Self::Jump => {
                    let decay = (-20.0 * s).exp();
                    1.0 + decay * (-0.348427 + decay * (0.552264 - decay * 0.55558)) + 0.8 * (s - 0.5).exp()
                }
            }
    }

    /// The fall of the bed along one branch: the gain in specific energy, and the head lost to
    /// friction and to speeding up the rain.
    fn fall(self, from: f64, to: f64, is_upper: bool) -> f64 {
        const PANELS: u32 = 100;
        let ([_, rain, n], width) = (self.flow(), (to - from) / f64::from(PANELS));
        let water = |x| (self.profile(x, is_upper), self.flux(x) / self.profile(x, is_upper));
        let energy = |(depth, speed): (f64, f64)| depth + speed * speed / (2.0 * GRAVITY);
        let loss = |(depth, speed): (f64, f64)| ((n * speed).powi(2) / depth.cbrt() + rain * speed / GRAVITY) / depth;
        // Two-point Gauss quadrature.
        let nodes = (0..PANELS).flat_map(|k| [-1.0, 1.0].map(|sign| f64::from(k) + 0.5 + sign / 12f64.sqrt()));
        energy(water(to)) - energy(water(from))
            + 0.5 * width * nodes.map(|node| loss(water(from + node * width))).sum::<f64>()
    }
}

impl Solution for MacDonald {
    fn domain(&self) -> [Range<f64>; 2] {
        [0.0..LENGTH, WIDTH]
    }

    fn end_time(&self) -> f64 {
        2000.0
    }

    fn bed(&self, x: f64, _y: f64) -> f64 {
        let middle = 0.5 * LENGTH;
        self.fall(x.min(middle), middle, true) + self.fall(x.max(middle), LENGTH, false)
    }

    fn depth(&self, x: f64, _y: f64, _time: f64) -> f64 {
        self.profile(x, x <= 0.5 * LENGTH)
    }

    fn velocity(&self, x: f64, y: f64, time: f64) -> [f64; 2] {
        [self.flux(x) / self.depth(x, y, time), 0.0]
    }

    fn grid(&self, cells: usize) -> Result<MacGrid> {
        MacGrid::uniform([cells, 1], 0.0..LENGTH, WIDTH)
    }

    fn set_forcing<T: Real>(&self, stepper: &mut Stepper<T>) -> Result<()> {
        let [inflow, rain, n] = self.flow();
        stepper.set_friction(Friction::manning(T::of(n)))?;
        stepper.set_rain((rain > 0.0).then(|| Rain::uniform(rain)))?;
        // A subcritical depth is not imposed.
        stepper.set_boundary("inlet", Boundary::supercritical_inflow(Side::West, inflow, self.profile(0.0, true)))?;
        stepper.set_boundary("outlet", Boundary::level(Side::East, self.profile(LENGTH, false)))
    }
}
