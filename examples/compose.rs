//! One step of the paper's scheme, assembled by hand from the operators, and checked against the
//! [`Stepper`], which fuses the same operators into one sweep.

mod support;

use std::process::ExitCode;

use shallow_water::{
    Field, MacGrid, Result, Scheme, State, Stepper, VectorField,
    operators::{
        AreaWeighted, Centred, Convection, Divergence, Gradient, Interpolation, MacDivergence, MacGradient, Upwind,
        UpwindConvection,
    },
};
use support::{Outcome, console::say, ensure};

/// Arithmetic between two fields gives a `Result`, since they might lie on different grids.
fn step_by_hand(state: &State, scheme: &Scheme, dt: f64) -> Result<State> {
    let (z, h, u, g) = (state.bed(), state.depth(), state.velocity(), scheme.gravity());

    // Mass: h′ = h − δt div(h u)
    let flux = (&Upwind.apply(h, u)? * u)?;
    let new_h = (h - &(&MacDivergence.apply(&flux)? * dt))?;

    // Pressure: p′ = ½ g h′²
    let pressure = new_h.map(|h| 0.5 * g * h * h);

    // Momentum: h′_D u′ = h_D u − δt (div(h u ⊗ u) + ∇p′ + g h′ ∇z)
    let convection = UpwindConvection.apply(h, u, &flux)?;
    let slope = (&(&Centred.apply(&new_h, u)? * g) * &MacGradient.apply(z)?)?;
    let loss = (&(&convection + &MacGradient.apply(&pressure)?)? + &slope)?;
    let momentum = (&(&AreaWeighted.apply(h, u)? * u)? - &(&loss * dt))?;
    let new_u = momentum.zip_with(&AreaWeighted.apply(&new_h, u)?, |momentum, dual_depth| {
        if dual_depth > scheme.dry_depth() { momentum / dual_depth } else { 0.0 }
    })?;

    State::new(z.clone(), new_h)?.with_velocity(new_u)
}

/// A swirling hump of water beside a beach, on a stretched L-shaped grid.
fn initial_state() -> Result<State> {
    let edges: Vec<f64> = (0..=40).map(|index| (f64::from(index) / 40.0).exp_m1()).collect();
    let grid = MacGrid::from_edges(edges.clone(), edges)?.without(|x, y| x > 1.0 && y > 1.0);
    let bed = Field::average(&grid, |x, _| 0.8 * x)?;
    let level = Field::average(&grid, |x, y| 1.0 + 0.2 * (-20.0 * ((x - 0.5).powi(2) + (y - 0.7).powi(2))).exp())?;
    let depth = (&level - &bed)?.map(|depth| depth.max(0.0));
    State::new(bed, depth)?.with_velocity(VectorField::average(&grid, |x, y| [0.7 - y, x - 0.5])?)
}

fn compare() -> Outcome {
    let (start, scheme) = (initial_state()?, Scheme::paper());
    let mut stepper = Stepper::new(start.clone(), scheme.clone())?;
    let limits = stepper.step_limits()?;
    let dt = 0.5 * limits.positivity.min(limits.kinetic).min(limits.wave);
    say(format!("{limits:.5?}\none step of {dt:.5} s"));

    let by_hand = step_by_hand(&start, &scheme, dt)?;
    stepper.step(dt)?;

    let distance = |a: &State, b: &State| -> Result<[f64; 2]> {
        Ok([(a.depth() - b.depth())?.max_norm(), (a.velocity() - b.velocity())?.max_norm()])
    };
    let (change, gap) = (distance(&start, &by_hand)?, distance(stepper.state(), &by_hand)?);
    say(format!("the step changes h by {:.1e} m and u by {:.1e} m/s", change[0], change[1]));
    say(format!("the Stepper differs by {:.1e} m and {:.1e} m/s", gap[0], gap[1]));
    ensure(gap[0] < 1e-14 && gap[1] < 1e-14, "the two steps differ by more than round-off")
}

fn main() -> ExitCode {
    support::report(compare())
}

#[test]
fn the_step_by_hand_equals_the_steppers() -> Outcome {
    compare()
}
