//! Open sides and incoming waves.

use std::f64::consts::TAU;

use shallow_water::forcing::{Boundary, Friction, Rain};

use super::*;

/// The velocity of a simple wave that runs into still water 1 m deep.
fn simple_wave(depth: f64) -> f64 {
    2.0 * ((G * depth).sqrt() - G.sqrt())
}

/// What is left of a wave of the given shape once it has had time to leave, over its height.
fn reflection(reach: &Reach, scheme: Scheme, height: f64, shape: impl Fn(f64) -> f64) -> f64 {
    let state = reach.state(|s, _| [-1.0, 1.0 + height * shape(s), simple_wave(1.0 + height * shape(s))]);
    let mut stepper = Stepper::new(state, scheme.clone()).unwrap();
    stepper.set_boundary("sea", Boundary::open(reach.outlet)).unwrap();
    // The same wave in a longer channel has the scheme's own wake, and no reflection.
    let long = Reach::new(reach.outlet, [2 * reach.cells[0], reach.cells[1]], [2.0 * reach.size[0], reach.size[1]]);
    let state = long.state(|s, _| [-1.0, 1.0 + height * shape(s), simple_wave(1.0 + height * shape(s))]);
    let mut unbounded = Stepper::new(state, scheme).unwrap();
    for stepper in [&mut stepper, &mut unbounded] {
        stepper.run_until(0.75 * reach.size[0] / G.sqrt()).unwrap();
    }
    assert_budget_closes(&stepper);
    greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 0.5)[1] - long.read(&unbounded, s, 0.5)[1]))
        / height.abs()
}

#[test]
fn a_wave_reflects_less_than_two_percent() {
    for rows in [1, 2] {
        each_way([200, rows], [200.0, rows as f64], |reach, scheme| {
            for (height, width) in [(0.01, 12.0), (0.01, 4.0), (0.2, 12.0), (-0.2, 12.0)] {
                let pulse = |s: f64| (-((s - 150.0) / width).powi(2)).exp();
                let what = format!("pulse {height} m by {width} cells");
                assert_below(&what, reflection(reach, scheme.clone(), height, pulse), 0.02);
            }
            for length in [40.0, 20.0] {
                let train = |s: f64| if (110.0..190.0).contains(&s) { (TAU * (s - 110.0) / length).sin() } else { 0.0 };
                let what = format!("train of {length} cells");
                assert_below(&what, reflection(reach, scheme.clone(), 0.01, train), 0.02);
            }
        });
    }
}

#[test]
fn a_bore_leaves() {
    each_way([200, 1], [200.0, 1.0], |reach, scheme| {
        let step = |s: f64| if (20.0..170.0).contains(&s) { 1.0 } else { 0.0 };
        assert_below("bore", reflection(reach, scheme, 0.3, step), 0.05);
    });
}

#[test]
fn a_wave_comes_in_and_its_echo_goes_out() {
    each_way([200, 1], [100.0, 1.0], |reach, scheme| {
        let (height, crossing) = (0.002, 100.0 / G.sqrt());
        let pulse = |time: f64| height * (-((time - 15.0) / 5.0).powi(2)).exp();
        let mut stepper = Stepper::new(reach.state(|_, _| [-1.0, 1.0, 0.0]), scheme).unwrap();
        stepper.set_boundary("sea", Boundary::wave(reach.inlet, sampled(120.0, 1200, pulse))).unwrap();
        for time in [15.0 + 0.5 * crossing, 15.0 + crossing, 120.0] {
            stepper.run_until(time).unwrap();
            let exact = |s: f64| pulse(time - s / G.sqrt()) + pulse(time - (200.0 - s) / G.sqrt());
            let error = greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 0.5)[1] - exact(s)));
            assert_below("error over height", error / height, if time < 100.0 { 0.1 } else { 0.02 });
        }
    });
}

fn open_all_round(state: State, scheme: Scheme) -> Stepper {
    let mut stepper = Stepper::new(state, scheme).unwrap();
    for side in Side::ALL {
        stepper.set_boundary(&format!("{side:?}"), Boundary::open(side)).unwrap();
    }
    stepper
}

/// A rough beach that every side crosses, dry where it is above zero.
fn beach(s: f64, n: f64) -> f64 {
    0.06 * (n - 12.0) - 0.02 * s + 0.2 * noise(s, n)
}

#[test]
fn a_lake_stays_still_on_a_partly_dry_slope() {
    each_way([24, 20], [24.0, 20.0], |reach, scheme| {
        let mut stepper = open_all_round(State::lake(reach.field(beach), 0.1).unwrap(), scheme);
        stepper.run_until(100.0).unwrap();
        assert_below("speed", stepper.state().velocity().max_norm(), 1e-12);
        assert_below("inflow", stepper.budget().inflow(), 1e-10);
    });
}

#[test]
fn an_open_side_does_not_feed_itself_after_a_pulse() {
    each_way([24, 20], [24.0, 20.0], |reach, scheme| {
        let hump = |s: f64, n: f64| 0.2 * (-((s - 14.0).powi(2) + (n - 6.0).powi(2)) / 6.0).exp();
        let still = State::lake(reach.field(beach), 0.0).unwrap().volume();
        let depth = |s, n| if hump(s, n) > 2e-3 { hump(s, n) - beach(s, n) } else { -beach(s, n) };
        let mut stepper = open_all_round(reach.state(|s, n| [beach(s, n), depth(s, n), 0.0]), scheme);
        let extra = stepper.state().volume() - still;
        stepper.run_until(150.0).unwrap();
        let inflow = stepper.budget().inflow();
        stepper.run_until(300.0).unwrap();
        assert_below("left over", (stepper.state().volume() - still).abs() / extra, 0.02);
        assert_below("later inflow over earlier", stepper.budget().inflow() / inflow - 1.0, 0.1);
        assert_below("flux", stepper.mass_flux().unwrap().max_norm(), 0.01);
        assert_budget_closes(&stepper);
    });
}

#[test]
fn an_oblique_stream_passes_unchanged() {
    let grid = MacGrid::uniform([12, 9], 0.0..12.0, 0.0..6.0).unwrap();
    for stream in [[1.0, 0.5], [-0.5, 1.0], [5.0, -4.0], [-4.0, -1.0]] {
        each_scheme(|scheme| {
            let still = State::on_flat_bed(Field::constant(&grid, 1.0).unwrap()).unwrap();
            let state = still.with_velocity(VectorField::sample(&grid, |_, _| stream).unwrap()).unwrap();
            let mut stepper = open_all_round(state, scheme);
            stepper.run_until(20.0).unwrap();
            assert_near(greatest(stepper.state().depth().iter().map(|(_, depth)| depth - 1.0)), 0.0, 1e-12);
            assert_near(greatest(stepper.state().velocity().y().iter().map(|(_, v)| v - stream[1])), 0.0, 1e-12);
        });
    }
}

#[test]
fn a_round_wave_leaves_through_the_corners() {
    let grid = MacGrid::uniform([30, 30], -15.0..15.0, -15.0..15.0).unwrap();
    each_scheme(|scheme| {
        let depth = Field::sample(&grid, |x, y| 1.0 + 0.5 * (-(x * x + y * y) / 9.0).exp()).unwrap();
        let mut stepper = open_all_round(State::on_flat_bed(depth).unwrap(), scheme);
        stepper.run_until(40.0).unwrap();
        let depth = stepper.state().depth();
        assert_below("left", greatest(depth.iter().map(|(_, depth)| depth - 1.0)), 1e-3);
        let flows: Vec<f64> = stepper.budget().accounts.iter().map(|account| account.outflow).collect();
        flows.iter().for_each(|&flow| assert_near(flow, flows[0], 1e-9 * flows[0]));
    });
}

#[test]
fn a_dam_break_runs_out_as_if_the_channel_went_on() {
    each_way([100, 1], [100.0, 1.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|s, _| [0.0, f64::from(s < 50.0), 0.0]), scheme).unwrap();
        stepper.set_boundary("up", Boundary::open(reach.inlet)).unwrap();
        stepper.set_boundary("down", Boundary::open(reach.outlet)).unwrap();
        stepper.run_until(40.0).unwrap();
        let ritter = |s: f64| (2.0 * G.sqrt() - (s - 50.0) / 40.0).powi(2) / (9.0 * G);
        assert_below("error", greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 0.5)[0] - ritter(s))), 0.02);
    });
}

#[test]
fn rain_drains_off_a_slope_as_a_kinematic_wave() {
    // Subcritical and supercritical at the foot.
    for (slope, n) in [(0.02, 0.05), (0.03, 0.025)] {
        each_way([50, 1], [100.0, 1.0], |reach, scheme| {
            let rate = 0.1 / 3600.0;
            let mut stepper =
                open_all_round_but_banks(reach, State::dry(reach.field(|s, _| -slope * s)).unwrap(), scheme);
            stepper.set_friction(Friction::manning(n)).unwrap();
            stepper.set_rain(Rain::uniform(rate)).unwrap();
            let depth = |s: f64| (rate * s * n / f64::sqrt(slope)).powf(0.6);
            let filled = depth(100.0) / rate;
            stepper.run_until(0.6 * filled).unwrap();
            assert_below(
                "rising",
                (reach.discharge(&stepper, 100.0) / (100.0 * rate) / 0.6f64.powf(5.0 / 3.0) - 1.0).abs(),
                0.15,
            );
            stepper.run_until(4.0 * filled).unwrap();
            assert_near(reach.discharge(&stepper, 100.0) / (100.0 * rate), 1.0, 1e-3);
            assert_below("depth", (reach.read(&stepper, 81.0, 0.5)[0] / depth(81.0) - 1.0).abs(), 0.03);
            assert_eq!(stepper.budget().accounts[..2].iter().map(|account| account.inflow).sum::<f64>(), 0.0);
        });
    }
}

fn open_all_round_but_banks(reach: &Reach, state: State, scheme: Scheme) -> Stepper {
    let mut stepper = Stepper::new(state, scheme).unwrap();
    stepper.set_boundary("up", Boundary::open(reach.inlet)).unwrap();
    stepper.set_boundary("down", Boundary::open(reach.outlet)).unwrap();
    stepper
}
