//! Eddy viscosity.

use std::f64::consts::TAU;

use shallow_water::{
    balance::{Balance, Term},
    forcing::EddyViscosity,
};

use super::*;

/// Edges from 0 to 1 m, of cells whose widths vary smoothly by `unevenness` either way.
pub(super) fn edges(cells: usize, unevenness: f64) -> Vec<f64> {
    (0..=cells).map(|k| k as f64 / cells as f64).map(|s| s + unevenness * (TAU * s).sin() / TAU).collect()
}

pub(super) fn torus(cells: usize, unevenness: f64) -> MacGrid {
    let grid = MacGrid::from_edges(edges(cells, unevenness), edges(cells, -unevenness)).unwrap();
    grid.periodic(Axis::X).periodic(Axis::Y)
}

/// Uneven cells, an island, a wall, a terrace, shores and films, all stirred.
pub(super) fn rough_basin() -> State {
    let grid = MacGrid::from_edges(edges(14, 0.4), edges(11, -0.3)).unwrap();
    let grid = grid.without(|x, y| (x - 0.4).hypot(y - 0.5) < 0.1).with_wall(Axis::X, 3, 2).unwrap();
    let bed = |x: f64, y: f64| 0.08 * x + 0.01 * noise(x, y) + if x + y > 1.3 { 0.05 } else { 0.0 };
    let depth = |x: f64, y: f64| (0.12 - 0.08 * x - bed(x, y)).max(if y > 0.7 { 1e-5 * noise(y, x) } else { 0.0 });
    let state = State::new(Field::sample(&grid, bed).unwrap(), Field::sample(&grid, depth).unwrap()).unwrap();
    state
        .with_velocity(VectorField::sample(&grid, |x, y| [noise(x, y), noise(y, x)].map(|u| 0.4 * u - 0.2)).unwrap())
        .unwrap()
}

fn stirred(grid: &MacGrid, scheme: Scheme, law: Option<EddyViscosity>, flow: impl Fn(f64, f64) -> [f64; 2]) -> Stepper {
    let state = State::on_flat_bed(Field::constant(grid, 0.01).unwrap()).unwrap();
    let mut stepper =
        Stepper::new(state.with_velocity(VectorField::sample(grid, flow).unwrap()).unwrap(), scheme).unwrap();
    stepper.set_viscosity(law).unwrap();
    stepper
}

#[test]
fn a_shear_wave_decays_at_its_rate_at_any_angle() {
    const CELLS: usize = 16;
    for (scheme, [m, n], unevenness) in [
        (Scheme::paper(), [1.0, 0.0], 0.0),
        (Scheme::first_order(), [0.0, 1.0], 0.3),
        (Scheme::first_order(), [1.0, 1.0], 0.0),
        (Scheme::second_order(), [1.0, -1.0], 0.2),
    ] {
        let (grid, viscosity, squared) = (torus(CELLS, unevenness), 0.02, TAU * TAU * (m * m + n * n));
        let wave = |x: f64, y: f64| [n, -m].map(|share| 1e-6 * share * (TAU * (m * x + n * y)).sin());
        let mut stepper = stirred(&grid, scheme, Some(EddyViscosity::constant(viscosity)), wave);
        stepper.run_until(0.25 / (viscosity * squared)).unwrap();
        let (found, start) = (stepper.state().velocity(), VectorField::sample(&grid, wave).unwrap());
        let dot = |a: &VectorField| {
            let pairs = a.x().to_vec().into_iter().zip(start.x().to_vec());
            pairs.chain(a.y().to_vec().into_iter().zip(start.y().to_vec())).map(|(a, b)| a * b).sum::<f64>()
        };
        // Centred differences miss (k δx)² / 12 of the rate, and Euler's step ν k² δt / 2.
        let bound = (TAU * (1.0 + unevenness) / CELLS as f64).powi(2) / 12.0 + 0.125 / stepper.steps() as f64;
        assert_near((dot(found) / dot(&start)).ln() / -0.25, 1.0, bound);
    }
}

#[test]
fn a_rigid_rotation_is_untouched_over_any_depth() {
    let grid = MacGrid::from_edges(edges(16, 0.4), edges(16, -0.3)).unwrap();
    // An island of water, whose shore turns with it.
    let depth = Field::sample(&grid, |x, y| (0.1 - (x - 0.5).powi(2) - (y - 0.5).powi(2)).max(0.0)).unwrap();
    let velocity = VectorField::sample(&grid, |x, y| [0.5 - y, x - 0.5]).unwrap();
    let state = State::on_flat_bed(depth).unwrap().with_velocity(velocity).unwrap();
    let [plain, viscous] = [None, Some(EddyViscosity::constant(0.1).with_smagorinsky(0.5))].map(|law| {
        let mut stepper = Stepper::new(state.clone(), Scheme::first_order()).unwrap();
        stepper.set_viscosity(law).unwrap();
        stepper.step(1e-3).unwrap();
        [stepper.state().velocity().x().to_vec(), stepper.state().velocity().y().to_vec()].concat()
    });
    assert_below("the change", greatest(plain.iter().zip(viscous).map(|(a, b)| a - b)), 1e-14);
}

#[test]
fn the_dissipation_is_that_of_the_law() {
    let grid = torus(32, 0.0);
    let dissipation = |law, flow: &dyn Fn(f64, f64) -> [f64; 2]| {
        let mut stepper = stirred(&grid, Scheme::first_order(), Some(law), flow);
        Balance::of_step(&mut stepper, 1e-4).unwrap().entropy().total(&Term::EddyDissipation) / 0.01
    };
    // The means of 2 ν u_x² and of (C δx)² |v_x|³. Differences and means of neighbours miss less than (k δx)² / 2.
    let (bound, squeeze) = (0.5 * (TAU / 32.0).powi(2), |x: f64, _| [(TAU * x).sin() / TAU, 0.0]);
    assert_near(dissipation(EddyViscosity::constant(0.1), &squeeze) / 0.1, 1.0, bound);
    let shear = dissipation(EddyViscosity::constant(0.0).with_smagorinsky(0.2), &|x, _| [0.0, (TAU * x).sin() / TAU]);
    assert_near(shear / ((0.2f64 / 32.0).powi(2) * 8.0 / (3.0 * TAU)), 1.0, bound);
}

#[test]
fn eddies_only_take_energy_from_a_rough_basin_and_the_step_respects_them() {
    each_scheme(|scheme| {
        for law in [EddyViscosity::constant(0.5), EddyViscosity::constant(0.0).with_smagorinsky(1.0)] {
            let mut stepper = Stepper::new(rough_basin(), scheme.clone()).unwrap();
            stepper.set_viscosity(law).unwrap();
            for _ in 0..25 {
                stepper.step_toward(10.0).unwrap();
            }
            // No water outruns its first speed and the front of a dam break as deep as the basin.
            let velocity = stepper.state().velocity();
            let fastest = greatest([velocity.x().to_vec(), velocity.y().to_vec()].concat());
            assert_below("the speed", fastest, 0.2 + 2.0 * (G * 0.12).sqrt());
            let balance = Balance::of_step_toward(&mut stepper, 10.0).unwrap().unwrap();
            assert!(balance.audit().passes(), "{}", balance.audit());
            assert!(balance.entropy().term(&Term::EddyDissipation).unwrap().iter().all(|(_, lost)| lost >= 0.0));
            // As the step vanishes, the work of the stresses is their dissipation.
            let mut stepper = Stepper::new(rough_basin(), scheme.clone()).unwrap();
            stepper.set_viscosity(law).unwrap();
            let balance = Balance::of_step(&mut stepper, 1e-11).unwrap();
            let [moved, lost] = [Term::EddyTransport, Term::EddyDissipation].map(|term| balance.entropy().total(&term));
            assert_below("what transport makes", (moved / lost).abs(), 1e-6);
        }
    });
}

#[test]
fn a_bad_viscosity_is_refused() {
    let mut stepper = Stepper::new(rough_basin(), Scheme::default()).unwrap();
    for (law, words) in [
        (EddyViscosity::constant(-1.0), "eddy viscosity"),
        (EddyViscosity::constant(0.0).with_smagorinsky(f64::NAN), "Smagorinsky"),
    ] {
        assert!(stepper.set_viscosity(law).unwrap_err().to_string().contains(words));
    }
}
