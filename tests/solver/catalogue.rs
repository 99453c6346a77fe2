//! The exact solutions against the equations themselves, and against the `swashes` program.

use std::process::Command;

use shallow_water::{
    Axis, Error, Field, MacGrid, Scheme, State,
    exact::{GRAVITY, Paraboloid, PartialDamBreak, RadialBowl, Riemann, Solution, Vortex},
};

/// Pairs of `[depth, velocity]` that give every pattern of waves.
const RIEMANN_STATES: [[[f64; 2]; 2]; 10] = [
    [[2.0, 0.0], [1.0, 0.0]],
    [[0.01, 0.3], [3.0, -1.0]],
    [[1.0, 2.0], [0.5, -3.0]],
    [[1.0, -2.0], [2.0, 1.5]],
    [[1.0, -7.0], [0.5, 6.0]],
    [[1.0, 0.0], [0.0, 0.0]],
    [[0.0, 9.0], [1.0, 8.0]],
    [[1.0, -8.0], [0.0, 0.0]],
    [[1.0, 5.0], [1.0, 5.0]],
    [[1.0, 0.0], [1e-12, 0.0]],
];

/// The greatest residual of the three conservation laws, by central differences, at wet points.
fn residual(solution: &impl Solution) -> f64 {
    const DELTA: f64 = 1e-5;
    // Row k holds what the three laws differentiate along x, y and time.
    let terms = |[x, y, time]: [f64; 3]| {
        let (h, [u, v]) = (solution.depth(x, y, time), solution.velocity(x, y, time));
        let pressure = 0.5 * GRAVITY * h * h;
        [[h * u, h * u * u + pressure, h * u * v], [h * v, h * u * v, h * v * v + pressure], [h, h * u, h * v]]
    };
    let grid = solution.grid(23).unwrap();
    let points = grid.fluid_cells().map(|[i, j]| grid.centre(i, j).unwrap());
    let events = points.flat_map(|[x, y]| [0.0, 0.13, 0.41, 0.9].map(|share| [x, y, share * solution.end_time()]));
    let residuals = events.filter(|&[x, y, time]| solution.depth(x, y, time) > 1e-3).flat_map(|event| {
        let weight = GRAVITY * solution.depth(event[0], event[1], event[2]);
        let mut sums = [0.0; 3];
        for (k, sign) in (0..3).flat_map(|k| [(k, -1.0), (k, 1.0)]) {
            let mut near = event;
            near[k] += sign * DELTA;
            (0..3).for_each(|law| sums[law] += sign * terms(near)[k][law]);
            if k < 2 {
                sums[k + 1] += sign * weight * solution.bed(near[0], near[1]);
            }
        }
        sums.map(|sum| sum.abs() / (2.0 * DELTA))
    });
    residuals.max_by(f64::total_cmp).unwrap()
}

#[test]
fn smooth_solutions_satisfy_the_equations() {
    for residual in [residual(&Paraboloid), residual(&RadialBowl), residual(&Vortex)] {
        assert!(residual < 1e-8, "{residual:e}");
    }
}

#[test]
fn the_vortex_is_periodic_in_space_and_time() {
    assert!(Axis::BOTH.iter().all(|&axis| Vortex.grid(4).unwrap().is_periodic(axis)));
    assert!(Vortex.depth(6.0, 6.0, 0.0) < 0.9);
    assert_eq!(Vortex.depth(6.5, 5.0, 24.0), Vortex.depth(6.5, 5.0, 0.0));
    assert_eq!(Vortex.velocity(0.0, 9.5, 6.0), Vortex.velocity(12.0, 9.5, 6.0));
}

#[test]
fn riemann_solutions_conserve_mass_and_momentum_up_to_every_point() {
    // A solution of x / t alone has ∫ q dx = [x q − t f(q)] between any two points.
    const PIECES: usize = 100_000;
    for [left, right] in RIEMANN_STATES {
        let problem = Riemann::new(left, right).unwrap();
        let (time, dx) = (problem.end_time(), 10.0 / PIECES as f64);
        let water = |x| [problem.depth(x, 0.5, time), problem.velocity(x, 0.5, time)[0]];
        let primitive = |x: f64| {
            let [h, u] = water(x);
            [(x - 5.0) * h - time * h * u, (x - 5.0) * h * u - time * (h * u * u + 0.5 * GRAVITY * h * h)]
        };
        for (x, [depth, velocity]) in [(0.99, left), (9.01, right)] {
            assert_eq!(water(x), [depth, if depth > 0.0 { velocity } else { 0.0 }]);
        }
        let mut integral = primitive(0.0);
        for piece in 0..PIECES {
            let ([h, u], expected) = (water((piece as f64 + 0.5) * dx), primitive((piece + 1) as f64 * dx));
            integral = [integral[0] + h * dx, integral[1] + h * u * dx];
            // The midpoint rule misses by up to half a piece of each jump.
            assert!((0..2).all(|k| (integral[k] - expected[k]).abs() < 10.0 * dx), "{left:?} {right:?} {piece}");
        }
    }
}

#[test]
fn riemann_waves_are_of_the_right_kind_and_shocks_meet_the_jump_conditions() {
    let kinds = [[false, true], [true, false], [true, true], [false, false], [false, false], [false, false]];
    for (states, shocks) in RIEMANN_STATES.into_iter().zip(kinds) {
        let problem = Riemann::new(states[0], states[1]).unwrap();
        assert_eq!(problem.shock_speeds().map(|speed| speed.is_some()), shocks, "{states:?}");
        for (outer, speed) in states.into_iter().zip(problem.shock_speeds()) {
            let Some(speed) = speed else { continue };
            let through = |[h, u]: [f64; 2]| [h * (u - speed), h * u * (u - speed) + 0.5 * GRAVITY * h * h];
            let (before, after) = (through(outer), through(problem.middle()));
            assert!((0..2).all(|k| (before[k] - after[k]).abs() < 1e-12), "{states:?}");
        }
    }
    let gap = Riemann::new([1.0, -7.0], [0.5, 6.0]).unwrap();
    assert_eq!((gap.middle(), gap.depth(5.0, 0.5, 0.1)), ([0.0; 2], 0.0));
    let nothing = Riemann::new([0.0; 2], [0.0; 2]).unwrap();
    assert_eq!([0.0, 1.0].map(|time| nothing.depth(5.0, 0.5, time)), [0.0; 2]);
}

#[test]
fn a_riemann_problem_runs_alike_along_both_axes_and_converges() {
    for [left, right] in RIEMANN_STATES {
        let error = |axis, cells| {
            let problem = Riemann::new(left, right).unwrap().along(axis);
            let mut stepper = problem.stepper(&problem.grid(cells).unwrap(), Scheme::<f64>::default()).unwrap();
            assert!(problem.l1_error(stepper.state(), 0.0) == 0.0);
            stepper.run_until(problem.end_time()).unwrap();
            problem.l1_error(stepper.state(), stepper.time())
        };
        let (coarse, turned, fine) = (error(Axis::X, 100), error(Axis::Y, 100), error(Axis::X, 401));
        assert!((coarse - turned).abs() < 1e-10, "{left:?} {right:?}: {coarse} {turned}");
        assert!(fine < 0.6 * coarse + 1e-12, "{left:?} {right:?}: {coarse} {fine}");
    }
}

#[test]
fn a_riemann_problem_refuses_bad_states() {
    let error = Riemann::new([1.0, 0.0], [-2.0, 0.0]).unwrap_err();
    assert!(matches!(error, Error::InvalidValue { what: "the right depth", value: -2.0, .. }));
    assert!(Riemann::new([1.0, f64::NAN], [1.0, 0.0]).is_err());
}

#[test]
fn a_state_is_sampled_on_any_grid_and_moves_only_beside_water() {
    let grid = MacGrid::from_edges([0.0, 2.0, 3.0, 4.0], [0.0, 0.5, 1.5, 2.5, 4.0]).unwrap();
    let state: State<f32> = Paraboloid.state(&grid).unwrap();
    assert_eq!((state.depth().get(1, 2), state.bed().get(1, 2)), (Some(0.1), Some(-0.075)));
    let speed = (0.5 * (0.2 * GRAVITY).sqrt()) as f32;
    assert_eq!([1, 2, 3].map(|j| state.velocity().y().get(1, j).unwrap()), [0.0, speed, speed]);
    let dry = State::<f64>::dry(Field::zeros(&grid).unwrap()).unwrap();
    assert!((Paraboloid.l1_error(&dry, 0.0) - 0.1).abs() < 1e-15);
    assert_eq!(Paraboloid.paper_step(&grid), 0.5 / 8.0);
}

#[test]
fn the_dam_is_symmetric_about_its_axis_on_every_grid() {
    assert_eq!(PartialDamBreak.grid(200).unwrap().fluid_cells().count(), 200 * 200 - 10 * (95 + 30));
    for cells in 1..150 {
        let grid = PartialDamBreak.grid(cells).unwrap();
        assert!(grid.fluid_cells().all(|[i, j]| grid.is_fluid(cells - 1 - i, j)), "{cells}");
    }
}

/// The rows of numbers that `swashes` prints.
fn swashes(arguments: &str) -> Vec<Vec<f64>> {
    let output = Command::new("swashes").args(arguments.split(' ')).output().expect("`swashes` should be on PATH");
    let text = String::from_utf8(output.stdout).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#') && !line.trim().is_empty());
    rows.map(|line| line.split_whitespace().map(|number| number.parse().unwrap()).collect()).collect()
}

/// Compares with rows of x, y, h, u, v and z, to a share of the greatest depth and speed.
fn check_rows(solution: &impl Solution, time: f64, rows: &[[f64; 6]], tolerance: f64) {
    let greatest = |column: usize| rows.iter().map(|row| row[column].abs()).fold(0.0, f64::max);
    let (depth, speed) = (greatest(2), (GRAVITY * greatest(2)).sqrt());
    assert!(depth > 0.0);
    for &[x, y, h, u, v, z] in rows {
        assert!((solution.depth(x, y, time) - h).abs() < tolerance * depth, "depth at ({x}, {y})");
        assert!((solution.bed(x, y) - z).abs() < tolerance * depth, "bed at ({x}, {y})");
        let [exact_u, exact_v] = solution.velocity(x, y, time);
        assert!(h == 0.0 || (exact_u - u).hypot(exact_v - v) < tolerance * speed, "velocity at ({x}, {y})");
    }
}

#[test]
#[ignore = "needs the program swashes on PATH"]
fn the_formulas_agree_with_swashes() {
    let line = |arguments| swashes(arguments).iter().map(|r| [r[0], 0.5, r[1], r[2], 0.0, r[3]]).collect::<Vec<_>>();
    let plane = |arguments| swashes(arguments).iter().map(|r| [r[0], r[1], r[2], r[3], r[4], r[6]]).collect::<Vec<_>>();
    // The program prints seven digits, and finds Stoker's middle state by an iteration to fewer.
    check_rows(&Riemann::new([0.005, 0.0], [0.001, 0.0]).unwrap(), 6.0, &line("1 3 1 1 500"), 1e-5);
    check_rows(&Riemann::new([0.005, 0.0], [0.0, 0.0]).unwrap(), 6.0, &line("1 3 1 2 500"), 1e-6);
    check_rows(&RadialBowl, RadialBowl.end_time(), &plane("2 1 1 1 50 50"), 1e-6);
    check_rows(&Paraboloid, 3.0 * Paraboloid.end_time(), &plane("2 1 1 2 50 50"), 1e-6);
}
