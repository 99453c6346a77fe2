//! What is timed.

use shallow_water::{
    Field, MacGrid, Real, Scheme, State, Stepper, TimeStep,
    exact::{Paraboloid, PartialDamBreak, Solution},
    forcing::{Friction, Rain},
    operators::{FaceStencil, Interpolation},
};

/// An interpolation as a user would write it.
pub struct OwnUpwind;

impl Interpolation<f64> for OwnUpwind {
    #[inline]
    fn interpolate(&self, face: FaceStencil<f64>) -> f64 {
        if face.velocity >= 0.0 { face.values.behind } else { face.values.ahead }
    }
}

/// The paper's scheme takes the paper's fixed step, and the others the automatic one.
fn stepper<T: Real>(state: State<T>, scheme: Scheme<T>) -> Stepper<T> {
    let mut stepper = Stepper::new(state, scheme).unwrap();
    if stepper.scheme().name() == "paper" {
        stepper.set_time_step(TimeStep::Fixed(PartialDamBreak.paper_step(stepper.grid()))).unwrap();
    }
    stepper
}

pub fn dam_break<T: Real>(cells: usize, scheme: Scheme<T>) -> Stepper<T> {
    stepper(PartialDamBreak.state(&PartialDamBreak.grid(cells).unwrap()).unwrap(), scheme)
}

/// The dam break on a bed with a step at nearly every face, as real terrain has.
pub fn rough_bed(cells: usize, scheme: Scheme) -> Stepper {
    let flat = PartialDamBreak.state::<f64>(&PartialDamBreak.grid(cells).unwrap()).unwrap();
    let bed = Field::from_fn(flat.grid(), |i, j| 0.05 * ((i * i + 3 * j * j) as f64).sin()).unwrap();
    stepper(State::new(bed.clone(), (flat.depth() - &bed).unwrap()).unwrap(), scheme)
}

pub fn with_forcing(mut stepper: Stepper) -> Stepper {
    stepper.set_friction(Friction::manning(0.03)).unwrap();
    stepper.set_rain(Rain::uniform(1e-5)).unwrap();
    stepper.track_envelopes(1e-3, 1e-2).unwrap();
    stepper
}

/// The squared distance from the middle, over that of the rim of a disc that covers a tenth.
fn disc(x: f64, y: f64) -> f64 {
    ((x - 100.0).powi(2) + (y - 100.0).powi(2)) * std::f64::consts::PI / 4000.0
}

fn square(cells: usize) -> MacGrid {
    MacGrid::uniform([cells; 2], 0.0..200.0, 0.0..200.0).unwrap()
}

/// A lake that sloshes in a bowl.
pub fn mostly_dry(cells: usize) -> Stepper {
    let bed = Field::sample(&square(cells), |x, y| 10.0 * disc(x, y)).unwrap();
    let depth = Field::sample(bed.grid(), |x, y| (10.0 - 10.0 * disc(x - 3.0, y)).max(0.0)).unwrap();
    stepper(State::new(bed, depth).unwrap(), Scheme::first_order())
}

/// A dam break in a round tank.
pub fn mostly_solid(cells: usize) -> Stepper {
    let grid = square(cells).without(|x, y| disc(x, y) > 1.0);
    stepper(PartialDamBreak.state(&grid).unwrap(), Scheme::first_order())
}

/// A whole run, set-up included, on a grid that is fine enough for an error of 2e-3.
pub fn paraboloid_to_target() {
    let mut stepper = Paraboloid.stepper(&Paraboloid.grid(80).unwrap(), Scheme::<f64>::second_order()).unwrap();
    stepper.set_threads(1);
    stepper.run_until(Paraboloid.end_time()).unwrap();
    assert!(Paraboloid.l1_error(stepper.state(), stepper.time()) <= 2e-3);
}
