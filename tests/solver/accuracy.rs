//! Errors and orders of convergence of the two practical schemes. With `--nocapture` the tests
//! print the figures of `docs/schemes.md`.

use std::f64::consts::PI;

use shallow_water::{
    Axis, Field, MacGrid, Scheme, State, Stepper, VectorField, XFace,
    exact::{Paraboloid, RadialBowl, Riemann, Solution, Vortex},
};

use crate::robustness::stretched;

fn errors(name: &str, problem: &impl Solution, scheme: &Scheme, sizes: &[usize]) -> Vec<f64> {
    let error = |&cells| {
        let mut stepper = problem.stepper(&problem.grid(cells).unwrap(), scheme.clone()).unwrap();
        stepper.run_until(problem.end_time()).unwrap();
        problem.l1_error(stepper.state(), stepper.time())
    };
    let errors: Vec<f64> = sizes.iter().map(error).collect();
    println!(
        "{name}, {}, {sizes:?}: {}",
        scheme.name(),
        errors.iter().map(|error| format!("{error:.2e} ")).collect::<String>()
    );
    errors
}

fn order(coarse: f64, fine: f64) -> f64 {
    (coarse / fine).log2()
}

fn assert_paraboloid(scheme: Scheme, sizes: &[usize], bounds: &[f64]) {
    let errors = errors("paraboloid", &Paraboloid, &scheme, sizes);
    assert!(errors.iter().zip(bounds).all(|(error, bound)| error <= bound), "{errors:?}");
}

#[test]
fn paraboloid_errors_on_coarse_grids() {
    assert_paraboloid(Scheme::first_order(), &[100, 200], &[4.14e-3, 2.19e-3]);
    assert_paraboloid(Scheme::second_order(), &[100, 200], &[1.3e-3, 4.51e-4]);
}

#[test]
#[ignore = "takes several seconds"]
fn paraboloid_errors_on_a_fine_grid() {
    assert_paraboloid(Scheme::first_order(), &[400], &[1.17e-3]);
    assert_paraboloid(Scheme::second_order(), &[400], &[1.69e-4]);
}

#[test]
fn both_schemes_converge_on_dam_breaks_and_the_radial_bowl() {
    let dam = |downstream| Riemann::new([1.0, 0.0], [downstream, 0.0]).unwrap();
    // A shock or a dry front holds the L1 order to 1 at best; a first-order fan loses a logarithm.
    for (scheme, least_order) in [(Scheme::first_order(), 0.65), (Scheme::second_order(), 0.85)] {
        let lines = [100, 400, 1600];
        for errors in [
            errors("Stoker", &dam(0.2), &scheme, &lines),
            errors("Ritter", &dam(0.0), &scheme, &lines),
            errors("Ritter along y", &dam(0.0).along(Axis::Y), &scheme, &lines),
        ] {
            assert!(order(errors[0], errors[2]) / 4.0 > least_order, "{errors:?}");
        }
        let errors = errors("radial bowl", &RadialBowl, &scheme, &[40, 80, 160]);
        assert!(order(errors[0], errors[2]) / 2.0 > least_order, "{errors:?}");
    }
}

fn assert_second_order(name: &str, stretch: f64, [coarse, fine]: [[f64; 2]; 2]) {
    let orders = [order(coarse[0], fine[0]), order(coarse[1], fine[1])];
    println!("{name}, stretch {stretch}: order {:.2} in h, {:.2} in u", orders[0], orders[1]);
    assert!(orders[0] >= 1.8 && orders[1] >= 1.5);
}

#[test]
fn a_travelling_vortex_converges_at_second_order() {
    for stretch in [0.0, 0.3] {
        let errors = [64, 128].map(|cells| {
            let [x, y] = Vortex.domain().map(|range| {
                stretched(cells, range.end - range.start, stretch)
                    .iter()
                    .map(|edge| edge + range.start)
                    .collect::<Vec<_>>()
            });
            let grid = MacGrid::from_edges(x, y).unwrap().periodic(Axis::X).periodic(Axis::Y);
            let (mut stepper, time) = (Vortex.stepper(&grid, Scheme::second_order()).unwrap(), Vortex.end_time());
            stepper.run_until(time).unwrap();
            let miss = (stepper.state().velocity()
                - &VectorField::sample(&grid, |x, y| Vortex.velocity(x, y, time)).unwrap())
                .unwrap();
            [Vortex.l1_error(stepper.state(), time), miss.x().l1_norm() + miss.y().l1_norm()]
        });
        assert_second_order("vortex", stretch, errors);
    }
}

/// With no exact solution, each grid is compared with the one that halves its cells.
#[test]
fn a_gravity_wave_over_a_smooth_bed_converges_at_second_order() {
    for stretch in [0.0, 0.3] {
        let states = [48, 96, 192].map(|cells| {
            let edges = stretched(cells, 1.0, stretch);
            let grid = MacGrid::from_edges(edges.clone(), edges).unwrap().periodic(Axis::X).periodic(Axis::Y);
            let bed = |x: f64, y: f64| 0.2 * (2.0 * PI * x).sin() * (2.0 * PI * y).cos();
            let depth = Field::average(&grid, |x, y| 1.0 - bed(x, y) + 0.02 * (2.0 * PI * (x + y)).cos()).unwrap();
            let mut stepper =
                Stepper::new(State::new(Field::average(&grid, bed).unwrap(), depth).unwrap(), Scheme::second_order())
                    .unwrap();
            stepper.run_until(0.15).unwrap();
            stepper.into_state()
        });
        let errors = [0, 1].map(|level| {
            let (coarse, fine): (&State, &State) = (&states[level], &states[level + 1]);
            let (grid, area) = (coarse.grid(), |i, j| fine.grid().area(i, j));
            let mass = |i, j| area(i, j) * fine.depth().get(i, j).unwrap();
            let depth = Field::from_fn(grid, |i, j| {
                (0..4).map(|k| mass(2 * i + k % 2, 2 * j + k / 2)).sum::<f64>() / grid.area(i, j)
            })
            .unwrap();
            let flow = |i, j| area(0, j) * fine.velocity().x().get(i, j).unwrap();
            let u = Field::<f64, XFace>::from_fn(grid, |i, j| {
                (flow(2 * i, 2 * j) + flow(2 * i, 2 * j + 1)) / (area(0, 2 * j) + area(0, 2 * j + 1))
            })
            .unwrap();
            [(coarse.depth() - &depth).unwrap().l1_norm(), (coarse.velocity().x() - &u).unwrap().l1_norm()]
        });
        assert_second_order("gravity wave", stretch, errors);
    }
}
