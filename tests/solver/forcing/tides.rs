//! Imposed levels.

use std::f64::consts::TAU;

use shallow_water::forcing::{Boundary, Friction};

use super::*;

#[test]
fn a_lake_at_the_imposed_level_stays_still() {
    each_way([12, 10], [12.0, 10.0], |reach, scheme| {
        let bed = reach.field(|s, n| 100.0 + 0.1 * n - 0.03 * s + 0.4 * noise(s, n));
        let mut stepper = Stepper::new(State::lake(bed, 100.7).unwrap(), scheme).unwrap();
        for (k, side) in Side::ALL.into_iter().enumerate() {
            let boundary = if k % 3 == 0 { Boundary::wave(side, 100.7) } else { Boundary::level(side, 100.7) };
            stepper.set_boundary(&format!("{side:?}"), boundary).unwrap();
        }
        stepper.run_until(100.0).unwrap();
        assert_below("speed", stepper.state().velocity().max_norm(), 1e-10);
    });
}

#[test]
fn a_disturbed_lake_calms_down_between_imposed_levels() {
    each_way([16, 12], [16.0, 12.0], |reach, scheme| {
        let bed = |s: f64, n: f64| 0.1 * n - 0.03 * s + 0.4 * noise(s, n) - 1.0;
        let state = reach.state(|s, n| [bed(s, n), 0.1 * noise(n, s) - bed(s, n), 0.3 * (noise(s + n, n) - 0.5)]);
        for boundary in [Boundary::level as fn(_, f64) -> _, Boundary::reservoir] {
            let mut stepper = Stepper::new(state.clone(), scheme.clone()).unwrap();
            for side in Side::ALL {
                stepper.set_boundary(&format!("{side:?}"), boundary(side, 0.0)).unwrap();
            }
            stepper.run_until(400.0).unwrap();
            assert_below("flux", stepper.mass_flux().unwrap().max_norm(), 0.05);
        }
    });
}

#[test]
fn a_tide_stands_in_a_closed_channel() {
    each_way([40, 1], [4000.0, 1.0], |reach, scheme| {
        let (height, wavenumber, celerity) = (0.001, 1.0 / 4000.0, (10.0 * G).sqrt());
        let period = TAU / (wavenumber * celerity);
        let shape = |s: f64| height * (wavenumber * (4000.0 - s)).cos() / f64::cos(1.0);
        let mut stepper = Stepper::new(reach.state(|s, _| [-10.0, 10.0 + shape(s), 0.0]), scheme).unwrap();
        let tide = sampled(period, 400, |time| height * (TAU * time / period).cos()).repeated();
        stepper.set_boundary("sea", Boundary::level(reach.inlet, tide)).unwrap();
        stepper.run_until(2.0 * period).unwrap();
        let error = greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 0.5)[1] - shape(s)));
        assert_below("error over height", error / height, 0.05);
    });
}

fn tide_on_a_flat<T: Real>(reach: &Reach, scheme: Scheme<T>) {
    let bed = reach.field(|s, n| 0.002 * s + 0.01 * (n - 30.0).abs() + 0.02 * noise(s, n));
    let mut stepper = Stepper::new(State::dry(bed).unwrap(), scheme).unwrap();
    stepper.set_friction(Friction::manning(T::of(0.02))).unwrap();
    let tide = sampled(9000.0, 100, |time| -(TAU * time / 9000.0).cos()).repeated();
    stepper.set_boundary("sea", Boundary::level(reach.inlet, tide)).unwrap();
    stepper.track_envelopes(0.01, 0.01).unwrap();
    for start in [0.0, 9000.0] {
        stepper.run_until(start + 4500.0).unwrap();
        assert_near(reach.read(&stepper, 195.0, 35.0)[1], 1.0, 0.05);
        let full = stepper.budget().current;
        stepper.run_until(start + 9000.0).unwrap();
        assert_below("left at low water", stepper.budget().current / full, 0.01);
    }
    assert_below("speed", stepper.envelopes().unwrap().max_speed().max().as_f64(), 1.5);
    // Waves in 1 m of water would set 5300 steps if the tide were always in.
    assert_below("steps", stepper.steps() as f64, 4000.0);
    let budget = stepper.budget();
    assert_below("imbalance", budget.imbalance().abs() / budget.inflow(), 100.0 * T::epsilon().as_f64());
}

#[test]
fn a_tide_floods_and_dries_its_own_boundary() {
    each_way([10, 3], [200.0, 60.0], tide_on_a_flat);
    schemes::<f32>()
        .into_iter()
        .for_each(|scheme| tide_on_a_flat(&Reach::new(Side::South, [10, 3], [200.0, 60.0]), scheme));
}

#[test]
fn a_level_below_the_bed_is_a_free_outfall() {
    each_way([100, 1], [100.0, 1.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 1.0, 0.0]), scheme).unwrap();
        stepper.set_boundary("cliff", Boundary::level(reach.outlet, -5.0)).unwrap();
        stepper.run_until(25.0).unwrap();
        // Ritter's discharge at the dam.
        assert_below("error", (reach.discharge(&stepper, 100.0) / (8.0 / 27.0 * G.sqrt()) - 1.0).abs(), 0.02);
    });
}

#[test]
fn a_raised_level_sends_in_a_bore() {
    each_way([100, 1], [100.0, 1.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 1.0, 0.0]), scheme).unwrap();
        stepper.set_boundary("lock", Boundary::level(reach.inlet, 1.5)).unwrap();
        stepper.run_until(15.0).unwrap();
        let [depth, _, velocity] = reach.read(&stepper, 20.5, 0.5);
        assert_near(depth, 1.5, 0.005);
        assert_near(velocity, 0.5 * (G * 1.25 / 1.5).sqrt(), 0.02);
    });
}
