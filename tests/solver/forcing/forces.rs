//! Friction, rotation and wind.

use std::f64::consts::TAU;

use shallow_water::{
    TimeStep,
    forcing::{FaceWater, Friction, SourceTerm, Wind},
};

use super::*;

/// A uniform stream without sides.
fn stream(scheme: Scheme, cell: f64, depth: f64, velocity: [f64; 2]) -> Stepper {
    let grid = MacGrid::uniform([3, 2], 0.0..3.0 * cell, 0.0..2.0 * cell).unwrap().periodic(Axis::X).periodic(Axis::Y);
    let state = State::on_flat_bed(Field::constant(&grid, depth).unwrap()).unwrap();
    Stepper::new(state.with_velocity(VectorField::sample(&grid, |_, _| velocity).unwrap()).unwrap(), scheme).unwrap()
}

fn velocity(stepper: &Stepper) -> [f64; 2] {
    stepper.reading(0.0, 0.0).unwrap().velocity
}

/// Each law with its C_f at `depth`, uniform and as a field.
fn laws(grid: &MacGrid, depth: f64) -> Vec<(Friction, f64)> {
    let field = |value| Field::constant(grid, value).unwrap();
    let [manning, chezy, darcy] = [G * 0.03 * 0.03 / depth.cbrt(), G / 1600.0, 0.01];
    vec![
        (Friction::manning(0.03), manning),
        (Friction::manning(field(0.03)), manning),
        (Friction::chezy(40.0), chezy),
        (Friction::chezy(field(40.0)), chezy),
        (Friction::darcy_weisbach(0.08), darcy),
        (Friction::darcy_weisbach(field(0.08)), darcy),
    ]
}

#[test]
fn a_stream_slows_by_each_law_and_keeps_its_course() {
    each_scheme(|scheme| {
        for start in [[2.0, 0.0], [0.0, -2.0], [-1.2, 1.6]] {
            for law in 0..6 {
                let mut stepper = stream(scheme.clone(), 1.0, 0.5, start);
                let (friction, coefficient) = laws(stepper.grid(), 0.5).swap_remove(law);
                stepper.set_friction(friction).unwrap();
                stepper.set_time_step(TimeStep::Fixed(0.1)).unwrap();
                stepper.run_until(30.0).unwrap();
                let left = 1.0 / (1.0 + coefficient * 2.0 * 30.0 / 0.5);
                // The leading term of the implicit step's error, with room for the next.
                let lag = 1.1 * 0.1 * (coefficient * 2.0 / 0.5) * left * -left.ln();
                (0..2).for_each(|k| assert_near(velocity(&stepper)[k], left * start[k], lag * left * start[k].abs()));
            }
        }
    });
}

#[test]
fn friction_never_reverses_the_thinnest_film() {
    each_scheme(|scheme| {
        for depth in [1.1 * scheme.dry_depth(), 1e-3] {
            let mut stepper = stream(scheme.clone(), 100.0, depth, [3.0, -1.0]);
            stepper.set_friction(Friction::manning(0.5)).unwrap();
            for _ in 0..20 {
                let [u, v] = velocity(&stepper);
                stepper.step(10.0).unwrap();
                let [new_u, new_v] = velocity(&stepper);
                assert!(0.0 <= new_u && new_u < u && v < new_v && new_v <= 0.0, "{new_u}, {new_v} after {u}, {v}");
            }
        }
    });
}

struct Tilt([f64; 2]);

impl SourceTerm<f64> for Tilt {
    fn acceleration(&self, face: FaceWater<f64>) -> f64 {
        G * self.0[face.axis as usize]
    }
}

#[test]
fn steady_diagonal_flow_does_not_depend_on_the_step() {
    each_scheme(|scheme| {
        for (depth, step) in [(0.5, 1.0), (0.5, 20.0), (1e-4, 20.0)] {
            for law in [0, 3, 4] {
                let mut stepper = stream(scheme.clone(), 200.0, depth, [0.0; 2]);
                let (friction, coefficient) = laws(stepper.grid(), depth).swap_remove(law);
                stepper.set_friction(friction).unwrap();
                stepper.set_term("tilt", Tilt([0.006, -0.008])).unwrap();
                stepper.set_time_step(TimeStep::Fixed(step)).unwrap();
                stepper.run_until(1000.0).unwrap();
                let speed = (G * 0.01 * depth / coefficient).sqrt();
                assert_near(velocity(&stepper)[0], 0.6 * speed, 1e-9 * speed);
                assert_near(velocity(&stepper)[1], -0.8 * speed, 1e-9 * speed);
            }
        }
    });
}

#[test]
fn an_inertial_oscillation_keeps_its_amplitude_and_period() {
    each_scheme(|scheme| {
        for (parameter, cell) in [(1e-4, 1e4), (-1e-4, 1e3), (1e-4, 1e6)] {
            let mut stepper = stream(scheme.clone(), cell, 10.0, [0.3, 0.0]);
            stepper.set_coriolis(parameter).unwrap();
            stepper.run_until(5.25 * TAU / 1e-4).unwrap();
            assert_near(velocity(&stepper)[0], 0.0, 1e-11);
            assert_near(velocity(&stepper)[1], -0.3 * f64::signum(parameter), 1e-11);
        }
    });
}

/// Σ ½ |D| h_D u² + Σ ½ |K| g η², on a grid with walls all round.
fn energy(state: &State) -> f64 {
    let (grid, level) = (state.grid(), state.level());
    let in_cell = |[i, j]: [usize; 2]| {
        let faces = [(Axis::X, i, j), (Axis::X, i + 1, j), (Axis::Y, i, j), (Axis::Y, i, j + 1)];
        let squares: f64 = faces.iter().map(|&(axis, i, j)| state.velocity().get(axis, i, j).unwrap().powi(2)).sum();
        grid.area(i, j)
            * (0.25 * state.depth().get(i, j).unwrap() * squares + 0.5 * G * level.get(i, j).unwrap().powi(2))
    };
    grid.fluid_cells().map(in_cell).sum()
}

#[test]
fn rotation_does_no_work_on_an_uneven_grid() {
    let edges = |seed| (0..9).map(|k| f64::from(k) + 0.6 * noise(f64::from(k), seed)).collect::<Vec<_>>();
    let grid = MacGrid::from_edges(edges(1.0), edges(2.0)).unwrap().without(|x, y| x > 6.0 && y > 6.0);
    let state = State::lake(Field::sample(&grid, |x, y| -0.1 - noise(x, y)).unwrap(), 0.0).unwrap();
    let swirl = VectorField::sample(&grid, |x, y| [noise(y, x), noise(x + y, x)]).unwrap();
    let state = state.with_velocity(swirl).unwrap();
    each_scheme(|scheme| {
        let [still, turning] = [0.0, 1.0].map(|parameter| {
            let mut stepper = Stepper::new(state.clone(), scheme.clone()).unwrap();
            stepper.set_coriolis(parameter).unwrap();
            stepper.step(1e-6).unwrap();
            stepper.into_state()
        });
        // It changes the velocities by f δt, and the energy only by the square of that.
        assert!(turning.velocity().zip_with(still.velocity(), |a, b| a - b).unwrap().max_norm() > 1e-7);
        assert_below("work", (energy(&turning) / energy(&still) - 1.0).abs(), 1e-11);
    });
}

#[test]
fn a_geostrophic_current_stays_in_balance() {
    each_way([2, 20], [2e4, 2e5], |reach, scheme| {
        let reach = Reach { grid: reach.grid.clone().periodic(reach.outlet.axis()), ..*reach };
        // The surface stands higher to the right of the current.
        let right = if matches!(reach.outlet, Side::West | Side::North) { 1.0 } else { -1.0 };
        let state = reach.state(|_, n| [-50.0, 50.0 + right * 1e-4 * 0.5 / G * (n - 1e5), 0.5]);
        let mut stepper = Stepper::new(state, scheme).unwrap();
        stepper.set_coriolis(1e-4).unwrap();
        stepper.run_until(86400.0).unwrap();
        // A single stage spins the current down at the rate f² δt / 2.
        let bound =
            if stepper.scheme().name() == "first-order" { 0.5e-8 * stepper.automatic_step() * 86400.0 } else { 0.0 };
        assert_below(
            "change",
            greatest(reach.centres(1).map(|n| reach.read(&stepper, 5e3, n)[2] / 0.5 - 1.0)),
            bound + 0.005,
        );
    });
}

#[test]
fn wind_sets_up_a_closed_basin() {
    each_way([25, 1], [5000.0, 200.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 2.0, 0.0]), scheme).unwrap();
        let (from, to) = (reach.point(0.0, 0.0), reach.point(1.0, 0.0));
        // A rise this slow and smooth starts no seiche.
        let [x, y] =
            [0, 1].map(|k| sampled(4e4, 200, |time| 0.75 * (to[k] - from[k]) * (1.0 - (TAU * time / 8e4).cos())));
        stepper.set_wind(Wind::stress(x.extended(), y.extended()).with_water_density(1025.0)).unwrap();
        stepper.run_until(5e4).unwrap();
        // g h ∂h/∂s = τ / ρ, and the volume stays.
        let depth = |first: f64, s: f64| (first + 2.0 * 1.5 / (1025.0 * G) * s).sqrt();
        let first = root_between(0.0, 9.0, |first| reach.centres(0).map(|s| depth(first, s) - 2.0).sum());
        let error = greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 1.0)[0] - depth(first, s)));
        assert_below("error over set-up", error / (depth(first, 5000.0) - depth(first, 0.0)), 1e-3);
    });
}

#[test]
fn a_gale_bares_a_shore_without_shrinking_the_step() {
    each_way([40, 1], [2000.0, 50.0], |reach, scheme| {
        let mut stepper =
            Stepper::new(State::lake(reach.field(|s, _| ((s - 1000.0) / 800.0).powi(2)), 1.0).unwrap(), scheme)
                .unwrap();
        stepper.set_friction(Friction::manning(0.025)).unwrap();
        let (from, to) = (reach.point(0.0, 0.0), reach.point(1.0, 0.0));
        stepper.set_wind(Wind::stress(3.0 * (to[0] - from[0]), 3.0 * (to[1] - from[1]))).unwrap();
        stepper.run_until(2e4).unwrap();
        assert_below(
            "steps over those of still water",
            stepper.steps() as f64 / (2e4 * G.sqrt() / 50.0 / stepper.scheme().courant()),
            1.2,
        );
        assert_below("upwind depth", reach.read(&stepper, 225.0, 1.0)[0], 1e-3);
    });
}
