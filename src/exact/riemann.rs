//! Two uniform states that meet on a flat bed.

use std::ops::Range;

use super::{GRAVITY, Solution};
use crate::{
    error::{Expect, Result},
    forcing::Boundary,
    grid::{Axis, MacGrid, Side},
    real::Real,
    stepper::Stepper,
};

const LENGTH: f64 = 10.0;

/// The Riemann problem: two uniform states meet in the middle of a flat channel, 10 m long and 1 m
/// wide. It covers the dam breaks of Stoker (wet bed) and Ritter (dry bed), colliding streams, and
/// streams that part and leave a dry gap.
///
/// A state is `[depth, velocity]`; the left one lies at the lesser coordinate. An end of the channel
/// where the water moves is open, and the solution holds until a wave reaches an end.
///
/// ```
/// use shallow_water::exact::Riemann;
/// let stoker = Riemann::new([2.0, 0.0], [1.0, 0.0])?;
/// let ([depth, velocity], [left, right]) = (stoker.middle(), stoker.shock_speeds());
/// assert_eq!(left, None);
/// // The bore carries off what the middle state brings.
/// assert!((right.unwrap() * (depth - 1.0) - depth * velocity).abs() < 1e-12);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Riemann {
    /// The left wave, and the mirror image of the right one.
    waves: [Wave; 2],
    axis: Axis,
}

/// A wave that runs to the left into uniform water.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Wave {
    depth: f64,
    velocity: f64,
    depth_behind: f64,
}

fn celerity(depth: f64) -> f64 {
    (GRAVITY * depth).sqrt()
}

fn mirrored([depth, velocity]: [f64; 2]) -> [f64; 2] {
    [depth, -velocity]
}

impl Wave {
    /// By the Rankine-Hugoniot conditions.
    fn shock_speed(self) -> Option<f64> {
        let Self { depth, velocity, depth_behind: behind } = self;
        (behind > depth).then(|| velocity - celerity(behind) * (0.5 * (behind + depth) / depth).sqrt())
    }

    /// A shock conserves mass, and a rarefaction keeps u + 2c.
    fn velocity_behind(self) -> f64 {
        match self.shock_speed() {
            Some(speed) => speed + (self.velocity - speed) * self.depth / self.depth_behind,
            None => self.velocity + 2.0 * (celerity(self.depth) - celerity(self.depth_behind)),
        }
    }

    /// The speeds of the wave's two edges.
    fn edges(self) -> [f64; 2] {
        let fan = || [self.velocity - celerity(self.depth), self.velocity_behind() - celerity(self.depth_behind)];
        self.shock_speed().map_or_else(fan, |speed| [speed; 2])
    }

    /// The state on the ray x / t = `speed`.
    fn on_ray(self, speed: f64) -> [f64; 2] {
        let [head, tail] = self.edges();
        if speed <= head {
            [self.depth, self.velocity]
        } else if speed < tail {
            let celerity = (self.velocity + 2.0 * celerity(self.depth) - speed) / 3.0;
            [celerity * celerity / GRAVITY, speed + celerity]
        } else {
            self.behind()
        }
    }

    fn behind(self) -> [f64; 2] {
        if self.depth_behind > 0.0 { [self.depth_behind, self.velocity_behind()] } else { [0.0; 2] }
    }
}

impl Riemann {
    /// The problem along x between two states, each `[depth, velocity]`.
    ///
    /// # Errors
    /// If a value is not finite, or a depth is negative.
    pub fn new(left: [f64; 2], right: [f64; 2]) -> Result<Self> {
        Expect::NonNegative.check("the left depth", left[0])?;
        Expect::Finite.check("the left velocity", left[1])?;
        Expect::NonNegative.check("the right depth", right[0])?;
        Expect::Finite.check("the right velocity", right[1])?;
        let waves = |depth_behind| {
            [left, mirrored(right)].map(|[depth, velocity]| Wave {
                depth,
                velocity: if depth > 0.0 { velocity } else { 0.0 },
                depth_behind,
            })
        };
        // The deeper the middle, the slower the two sides close on each other; they must just touch.
        let closing = |depth| waves(depth).map(Wave::velocity_behind).iter().sum::<f64>() > 0.0;
        let wet = left[0] > 0.0 && right[0] > 0.0 && closing(0.0);
        // Positive floats are ordered like their bits, so bisecting those ends on the last place.
        let (mut low, mut high) = (0, if wet { f64::MAX.to_bits() } else { 0 });
        while high - low > 1 {
            let middle = low.midpoint(high);
            if closing(f64::from_bits(middle)) { low = middle } else { high = middle }
        }
        Ok(Self { waves: waves(f64::from_bits(high)), axis: Axis::X })
    }

    /// The same problem along `axis`.
    #[must_use]
    pub fn along(self, axis: Axis) -> Self {
        Self { axis, ..self }
    }

    /// The depth and velocity between the two waves; both zero if it is dry there.
    pub fn middle(&self) -> [f64; 2] {
        self.waves[0].behind()
    }

    /// The speed of the left and of the right wave, for each that is a shock.
    pub fn shock_speeds(&self) -> [Option<f64>; 2] {
        [self.waves[0].shock_speed(), self.waves[1].shock_speed().map(|speed| -speed)]
    }

    fn water(&self, x: f64, y: f64, time: f64) -> [f64; 2] {
        let ([left, right], offset) = (self.waves, self.axis.orient(x, y)[0] - 0.5 * LENGTH);
        if time == 0.0 && offset.abs() < 1e-12 * LENGTH {
            // On the jump, the mean keeps the mass and momentum of a cell or dual cell across it.
            let (depths, discharges) =
                (left.depth + right.depth, left.depth * left.velocity - right.depth * right.velocity);
            return [0.5 * depths, if depths > 0.0 { discharges / depths } else { 0.0 }];
        }
        let speed = offset / time;
        if left.depth > 0.0 && speed < left.velocity_behind() {
            left.on_ray(speed)
        } else {
            mirrored(right.on_ray(-speed))
        }
    }
}

impl Solution for Riemann {
    fn domain(&self) -> [Range<f64>; 2] {
        self.axis.orient(0.0..LENGTH, 0.0..1.0)
    }

    /// When the fastest wave has run 4 of the 5 m to its end; 1 s if there is no water.
    fn end_time(&self) -> f64 {
        let fastest = self.waves.into_iter().flat_map(Wave::edges).map(f64::abs).fold(0.0, f64::max);
        if fastest > 0.0 { 0.4 * LENGTH / fastest } else { 1.0 }
    }

    fn depth(&self, x: f64, y: f64, time: f64) -> f64 {
        self.water(x, y, time)[0]
    }

    fn velocity(&self, x: f64, y: f64, time: f64) -> [f64; 2] {
        self.axis.orient(self.water(x, y, time)[1], 0.0)
    }

    fn grid(&self, cells: usize) -> Result<MacGrid> {
        let [x, y] = self.domain();
        MacGrid::uniform(self.axis.orient(cells, 1), x, y)
    }

    fn set_forcing<T: Real>(&self, stepper: &mut Stepper<T>) -> Result<()> {
        let ends = Side::ALL.into_iter().filter(|side| side.axis() == self.axis).zip(["left", "right"]);
        let mut moving = ends.zip(self.waves).filter(|(_, wave)| wave.velocity != 0.0);
        moving.try_for_each(|((side, name), _)| stepper.set_boundary(name, Boundary::open(side)))
    }
}
