//! The paper's theorem: on refined grids the solution satisfies the weak equations and the weak
//! entropy inequality. `--nocapture` shows the errors and rates.

use std::f64::consts::FRAC_PI_2;

use shallow_water::{
    Axis, Field, MacGrid, Scheme, State, Stepper, TimeStep,
    exact::{GRAVITY, Riemann, Solution},
};

use super::basin::schemes;

/// First order, less what the coarsest grids lack of the limit.
const LEAST_RATE: f64 = 0.8;

/// cos⁴ within a radius of a centre, and zero beyond.
#[derive(Clone, Copy)]
struct Bump {
    centre: f64,
    radius: f64,
}

const FLAT: Bump = Bump { centre: 0.0, radius: f64::INFINITY };

impl Bump {
    fn at(self, position: f64) -> f64 {
        (FRAC_PI_2 * ((position - self.centre) / self.radius).clamp(-1.0, 1.0)).cos().powi(4)
    }

    /// The integrals of it and of its derivative.
    fn over(self, from: f64, to: f64) -> [f64; 2] {
        let simpson = (self.at(from) + 4.0 * self.at(0.5 * (from + to)) + self.at(to)) / 6.0;
        [(to - from) * simpson, self.at(to) - self.at(from)]
    }
}

/// The edges of 0..10. An uneven axis repeats four widths, so it gets no smoother as it is refined.
fn edges(cells: usize, uneven: bool) -> Vec<f64> {
    let shift = |edge: usize| if uneven { [0.0, -0.3, 0.2, 0.3][edge % 4] } else { 0.0 };
    (0..=cells).map(|edge| (edge as f64 + shift(edge)) * 10.0 / cells as f64).collect()
}

/// For each test function φ = X(x) Y(y) T(t), and for q = h, h u, h v and the entropy:
/// ∫∫ q ∂φ/∂t + flux · ∇φ + source φ, plus ∫ q φ at the start. The exact values are zero, except that
/// the entropy's is what shocks dissipate.
fn weak_residuals(
    mut stepper: Stepper,
    slope: impl Fn(f64, f64) -> [f64; 2],
    end: f64,
    tests: &[[Bump; 2]],
) -> Vec<[f64; 4]> {
    let grid = stepper.grid().clone();
    // h, u and v are all constant on a quarter of a cell.
    let halves = Axis::BOTH.map(|axis| {
        let cut = |ends: &[f64]| [[ends[0], ends[0].midpoint(ends[1])], [ends[0].midpoint(ends[1]), ends[1]]];
        grid.edges(axis).windows(2).flat_map(cut).collect::<Vec<_>>()
    });
    let weights: Vec<[Vec<[f64; 2]>; 2]> =
        tests.iter().map(|test| [0, 1].map(|k| halves[k].iter().map(|&[a, b]| test[k].over(a, b)).collect())).collect();
    let slopes = [0, 1].map(|k| Field::<f64>::sample(&grid, |x, y| slope(x, y)[k]).unwrap().to_vec());
    let (clock, nx) = (Bump { centre: 0.0, radius: end }, grid.shape()[0]);

    let mut residuals = vec![[0.0; 4]; tests.len()];
    let mut add = |state: &State, [duration, change]: [f64; 2]| {
        let (depth, bed) = (state.depth().to_vec(), state.bed().to_vec());
        let velocity = [state.velocity().x().to_vec(), state.velocity().y().to_vec()];
        for (l, k) in (0..halves[1].len()).flat_map(|l| (0..halves[0].len()).map(move |k| (l, k))) {
            let cell = l / 2 * nx + k / 2;
            let (h, u, v) =
                (depth[cell], velocity[0][l / 2 * (nx + 1) + k.div_ceil(2)], velocity[1][l.div_ceil(2) * nx + k / 2]);
            let pressure = 0.5 * GRAVITY * h * h;
            let entropy = 0.5 * h * (u * u + v * v) + pressure + GRAVITY * h * bed[cell];
            let laws = [
                [h, h * u, h * v, 0.0],
                [h * u, h * u * u + pressure, h * u * v, -GRAVITY * h * slopes[0][cell]],
                [h * v, h * u * v, h * v * v + pressure, -GRAVITY * h * slopes[1][cell]],
                [entropy, (entropy + pressure) * u, (entropy + pressure) * v, 0.0],
            ];
            for (sums, [x, y]) in residuals.iter_mut().zip(&weights) {
                let ([x, dx], [y, dy]) = (x[k], y[l]);
                for (sum, [held, along_x, along_y, source]) in sums.iter_mut().zip(laws) {
                    *sum +=
                        (held * change + source * duration) * x * y + duration * (along_x * dx * y + along_y * x * dy);
                }
            }
        }
    };
    add(stepper.state(), [0.0, clock.at(0.0)]);
    while stepper.time() < end {
        let from = stepper.time();
        stepper.step_toward(end).unwrap();
        add(stepper.state(), clock.over(from, stepper.time()));
    }
    residuals
}

/// Asserts that errors on grids that double fall at each refinement, and at first order overall.
#[track_caller]
fn assert_converges(what: &str, errors: &[f64]) {
    let rate = (errors[0] / errors[errors.len() - 1]).log2() / (errors.len() - 1) as f64;
    let table = errors.iter().map(|error| format!("{error:.2e}")).collect::<Vec<_>>().join(" ");
    println!("{what}: {table}, rate {rate:.2}");
    assert!(rate >= LEAST_RATE && errors.is_sorted_by(|coarse, fine| fine < coarse), "{what}: {table}");
}

fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| if value > most || value.is_nan() { value } else { most })
}

fn dam_break() -> Riemann {
    Riemann::new([2.0, 0.0], [0.5, 0.0]).unwrap()
}

fn channel(problem: Riemann, cells: usize, uneven: bool, scheme: &Scheme) -> Stepper {
    problem.stepper(&MacGrid::from_edges(edges(cells, uneven), [0.0, 1.0]).unwrap(), scheme.clone()).unwrap()
}

/// Test functions over the rarefaction, the dam and the shock.
fn along_the_channel() -> Vec<[Bump; 2]> {
    [2.5, 3.5, 4.5, 5.5, 6.5, 7.5].map(|centre| [Bump { centre, radius: 1.5 }, FLAT]).to_vec()
}

fn each_case(check: impl Fn(&Scheme, bool, String)) {
    for scheme in schemes() {
        for uneven in [false, true] {
            check(&scheme, uneven, format!("{}, {}", scheme.name(), if uneven { "uneven" } else { "uniform" }));
        }
    }
}

#[test]
fn the_weak_residuals_of_a_dam_break_vanish() {
    each_case(|scheme, uneven, case| {
        let residuals = [200, 400, 800, 1600].map(|cells| {
            let stepper = channel(dam_break(), cells, uneven, scheme);
            weak_residuals(stepper, |_, _| [0.0; 2], dam_break().end_time(), &along_the_channel())
        });
        for (law, name) in ["mass", "momentum"].into_iter().enumerate() {
            let errors = residuals.each_ref().map(|tests| greatest(tests.iter().map(|test| test[law].abs())));
            assert_converges(&format!("channel, {name}, {case}"), &errors);
        }
    });
}

fn check_round_bore(scheme: &Scheme, uneven: bool, case: &str, sizes: &[usize]) {
    let bed = |x: f64, y: f64| 0.2 * x.sin() * (0.7 * y).cos();
    let slope = |x: f64, y: f64| [0.2 * x.cos() * (0.7 * y).cos(), -0.14 * x.sin() * (0.7 * y).sin()];
    let tests = [[3.5, 4.0], [6.5, 5.0], [5.0, 7.0]].map(|centre| centre.map(|centre| Bump { centre, radius: 3.0 }));
    let residuals = sizes.iter().map(|&cells| {
        let grid = MacGrid::from_edges(edges(cells, uneven), edges(cells, uneven)).unwrap();
        let level = |x: f64, y: f64| if (x - 5.0).hypot(y - 5.0) < 2.0 { 2.0 } else { 1.0 };
        let depth = Field::average(&grid, |x, y| level(x, y) - bed(x, y)).unwrap();
        let state = State::new(Field::sample(&grid, bed).unwrap(), depth).unwrap();
        weak_residuals(Stepper::new(state, scheme.clone()).unwrap(), slope, 0.7, &tests)
    });
    let residuals: Vec<_> = residuals.collect();
    for (laws, name) in [(0..1, "mass"), (1..3, "momentum")] {
        let errors = residuals
            .iter()
            .map(|tests| greatest(tests.iter().flat_map(|test| &test[laws.clone()]).map(|error| error.abs())));
        assert_converges(&format!("basin, {name}, {case}"), &errors.collect::<Vec<_>>());
    }
}

#[test]
fn the_weak_residuals_of_a_round_bore_over_a_wavy_bed_vanish() {
    for (scheme, uneven, case) in
        [(Scheme::paper(), false, "paper, uniform"), (Scheme::first_order(), true, "first-order, uneven")]
    {
        check_round_bore(&scheme, uneven, case, &[32, 64, 128]);
    }
}

/// On coarser grids than these, parts of the second-order scheme's small residual cancel.
#[test]
#[ignore = "needs fine grids"]
fn the_weak_residuals_of_a_round_bore_vanish_for_every_scheme() {
    each_case(|scheme, uneven, case| check_round_bore(scheme, uneven, &case, &[128, 256]));
}

/// The exact entropy production is not negative, so the distance from it bounds any violation. That
/// distance is of order δx ln(1 / δx), since a centred rarefaction dissipates like δx / t.
#[test]
fn the_entropy_production_tends_to_that_of_the_shock() {
    const CELLS: [usize; 4] = [100, 200, 400, 800];
    let (problem, tests, ahead) = (dam_break(), along_the_channel(), 0.5);
    let (end, [behind, _], speed) = (problem.end_time(), problem.middle(), problem.shock_speeds()[1].unwrap());
    // The discharge through the bore, times g and the head that it loses.
    let dissipation = ahead * speed * GRAVITY * (behind - ahead).powi(3) / (4.0 * behind * ahead);
    let exact = tests.iter().map(|[bump, _]| {
        let (clock, times) = (Bump { centre: 0.0, radius: end }, (0..1000).map(|k| (f64::from(k) + 0.5) * end / 1e3));
        dissipation * times.map(|time| clock.at(time) * bump.at(5.0 + speed * time)).sum::<f64>() * end / 1e3
    });
    let exact: Vec<f64> = exact.collect();
    each_case(|scheme, uneven, case| {
        let production = CELLS.map(|cells| {
            let mut stepper = channel(problem, cells, uneven, scheme);
            // δt / δx falls like √δx.
            stepper.set_time_step(TimeStep::Fixed(0.12 * (10.0 / cells as f64).powf(1.5))).unwrap();
            weak_residuals(stepper, |_, _| [0.0; 2], end, &tests).into_iter().map(|test| test[3]).collect::<Vec<_>>()
        });
        let errors = production.each_ref().map(|found| greatest(found.iter().zip(&exact).map(|(a, b)| (a - b).abs())));
        let over_logarithm = [0, 1, 2, 3].map(|k| errors[k] / (CELLS[k] as f64).ln());
        assert_converges(&format!("entropy production over ln N, {case}"), &over_logarithm);
        let violations = production.each_ref().map(|found| greatest(found.iter().map(|production| -production)));
        println!("entropy violation, {case}: {:?}", violations.map(|violation| format!("{violation:.1e}")));
        assert!(violations[3] <= violations[0] * 8f64.powf(-LEAST_RATE), "{case}: {violations:?}");
    });
}

#[test]
fn shocks_move_at_the_rankine_hugoniot_speed() {
    const CELLS: usize = 1600;
    for [left, right] in [[[2.0, 0.0], [0.5, 0.0]], [[1.0, 0.0], [0.05, 0.0]], [[1.0, 1.5], [0.6, -0.5]]] {
        let problem = Riemann::new(left, right).unwrap();
        let (end, halfway) = (problem.end_time(), right[0].midpoint(problem.middle()[0]));
        let exact = problem.shock_speeds()[1].unwrap();
        each_case(|scheme, uneven, case| {
            let mut stepper = channel(problem, CELLS, uneven, scheme);
            let [first, second] = [0.25 * end, end].map(|time| {
                stepper.run_until(time).unwrap();
                let depths = stepper.state().depth().to_vec();
                let i = depths.iter().rposition(|&depth| depth > halfway).unwrap();
                let [behind, ahead] = [i, i + 1].map(|i| stepper.grid().centre(i, 0).unwrap()[0]);
                behind + (ahead - behind) * (depths[i] - halfway) / (depths[i] - depths[i + 1])
            });
            let speed = (second - first) / (0.75 * end);
            println!("shock speed, {case}: {:+.1e} of {exact:.3}", speed / exact - 1.0);
            // Within a cell over the hundreds that it crosses.
            assert!((speed - exact).abs() * 0.75 * end < 10.0 / CELLS as f64, "{case}: {speed}, not {exact}");
        });
    }
}
