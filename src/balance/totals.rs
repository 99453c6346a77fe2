//! Mass, momentum and energy on the whole grid.

use crate::{
    error::Result,
    grid::Axis,
    link::integrate,
    observe::Log,
    real::Real,
    stepper::{Observer, Stepper},
};

/// What a state holds in all, divided by the water's density.
///
/// Momentum and kinetic energy are summed over the dual cells of the interior faces. The velocity on
/// a boundary is imposed, and does not count. The dual depth is the paper's, whatever the scheme's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Totals {
    /// The time of the state.
    pub time: f64,
    /// Σ |K| h: the mass over the density, which is the volume.
    pub mass: f64,
    /// Σ |D| h_D u, along x and along y.
    pub momentum: [f64; 2],
    /// Σ |D| ½ h_D u²
    pub kinetic: f64,
    /// Σ |K| (½ g h² + g h z)
    pub potential: f64,
}

impl Totals {
    /// The totals of the stepper's current state.
    pub fn of<T: Real>(stepper: &Stepper<T>) -> Self {
        let (state, gravity) = (stepper.state(), T::of(stepper.scheme().gravity()).as_f64());
        let depth = |cell| state.depth().at(cell).as_f64();
        // Half of each cell lies in the dual cell of either face.
        let on_faces = |axis: Axis, quantity: fn(f64) -> f64| {
            integrate(stepper.link(), stepper.grid(), |[i, j]| {
                let [di, dj] = axis.orient(1, 0);
                let faces =
                    [[i, j], [i + di, j + dj]].into_iter().filter(|&[i, j]| state.grid().is_interior(axis, i, j));
                let velocities = faces.filter_map(|[i, j]| state.velocity().get(axis, i, j));
                0.5 * depth([i, j]) * velocities.map(|velocity| quantity(velocity.as_f64())).sum::<f64>()
            })
        };
        Self {
            time: stepper.time(),
            mass: integrate(stepper.link(), stepper.grid(), depth),
            momentum: Axis::BOTH.map(|axis| on_faces(axis, |velocity| velocity)),
            kinetic: Axis::BOTH.map(|axis| on_faces(axis, |velocity| 0.5 * velocity * velocity)).iter().sum(),
            potential: integrate(stepper.link(), stepper.grid(), |cell| {
                gravity * depth(cell) * (0.5 * depth(cell) + state.bed().at(cell).as_f64())
            }),
        }
    }

    /// Kinetic and potential energy together: the paper's entropy.
    pub fn energy(&self) -> f64 {
        self.kinetic + self.potential
    }
}

/// An [`Observer`] that records the [`Totals`].
///
/// ```
/// use shallow_water::{Field, MacGrid, Scheme, State, Stepper, balance::History};
/// let grid = MacGrid::uniform([50, 1], 0.0..10.0, 0.0..1.0)?;
/// let depth = Field::sample(&grid, |x, _| if x < 5.0 { 2.0 } else { 1.0 })?;
/// let mut stepper = Stepper::new(State::on_flat_bed(depth)?, Scheme::default())?;
/// let mut history = History::new().every(0.5)?;
/// stepper.run_observed(1.0, &mut [&mut history])?;
/// let [start, _, end] = history.totals() else { panic!("three records were due") };
/// assert!(end.energy() < start.energy());
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct History(Log<Totals>);

impl History {
    /// An empty history that records every step.
    pub fn new() -> Self {
        Self::default()
    }

    /// Records only at the multiples of `interval`, on which steps then end.
    ///
    /// # Errors
    /// If the interval is not positive.
    pub fn every(self, interval: f64) -> Result<Self> {
        self.0.every(interval).map(Self)
    }

    /// The records, earliest first.
    pub fn totals(&self) -> &[Totals] {
        &self.0.values
    }
}

impl<T: Real> Observer<T> for History {
    fn observe(&mut self, stepper: &Stepper<T>) -> Result<()> {
        self.0.record(stepper.time(), || Ok(Totals::of(stepper)))
    }

    fn next_time(&self, now: f64) -> Option<f64> {
        self.0.schedule.next_time(now)
    }
}
