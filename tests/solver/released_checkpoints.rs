//! Checkpoints that release 0.1.0 wrote open whole and run on. The bits after that are today's own.

#[path = "../fixtures/release-0.1.0/estuary.rs"]
mod estuary;

use std::fs;

use estuary::{contents, estuary};
use shallow_water::{Real, Scheme, Stepper};

/// The greatest speeds count the present state, whose speed that release took from the mean of the faces. With both
/// measures of it taken in, the two agree.
fn assert_same_peaks<T: Real>(stepper: &Stepper<T>, released: &[f64]) {
    let (nx, mut kept) = (stepper.grid().shape()[0], 0);
    for ([i, j], opened) in stepper.envelopes().unwrap().max_speed().iter() {
        let velocities = [stepper.cell_velocity(i, j), stepper.state().velocity().at_centre(i, j)];
        let now = velocities.map(|velocity| velocity.map(|[u, v]| u.hypot(v).as_f64()).unwrap());
        let [opened, released] = [opened.as_f64(), released[j * nx + i]].map(|peak| peak.max(now[0]).max(now[1]));
        assert!((opened - released).abs() <= 4.0 * T::epsilon().as_f64() * released, "{opened}, not {released}");
        kept += usize::from(opened > 1.01 * now[0].max(now[1]));
    }
    assert!(kept > 0, "no peak is older than the checkpoint");
}

fn opens_whole_and_runs_on<T: Real>(scheme: Scheme<T>, round_off: f64) {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/release-0.1.0/checkpoints");
    let stem = format!("{folder}/{}-{}", scheme.name(), std::any::type_name::<T>());
    let stored = fs::read_to_string(format!("{stem}.txt")).unwrap();

    // No accessor shows the water beyond the open sides, so it is set up at two levels, neither the saved one.
    let [from_low, from_high] = [0.5, 1.5].map(|level| {
        let mut stepper = estuary(scheme.clone(), level).unwrap();
        stepper.restore_checkpoint_file(format!("{stem}.checkpoint")).unwrap();
        let opened = contents(&stepper);
        assert_eq!(opened.lines().count(), stored.lines().count());
        for (opened, stored) in opened.lines().zip(stored.lines()) {
            match stored.strip_prefix("max speed: ") {
                Some(speeds) => assert_same_peaks(&stepper, &serde_json::from_str::<Vec<f64>>(speeds).unwrap()),
                None => assert_eq!(opened, stored),
            }
        }
        stepper.run_until(100.0).unwrap();
        stepper
    });
    assert!(contents(&from_low) == contents(&from_high), "the water of the set-up has left a trace");

    let budget = from_low.budget();
    assert!(budget.imbalance().abs() < round_off * budget.current, "{budget:?}");
    for (name, since_time_zero) in [("river", 380.0), ("chute", 200.0), ("spring", 50.0)] {
        let inflow = budget.account(name).unwrap().inflow;
        assert!((inflow / since_time_zero - 1.0).abs() < round_off, "{name} has brought {inflow}");
    }
}

#[test]
fn first_order_in_f64() {
    opens_whole_and_runs_on::<f64>(Scheme::first_order(), 1e-12);
}

#[test]
fn first_order_in_f32() {
    opens_whole_and_runs_on::<f32>(Scheme::first_order(), 1e-5);
}

#[test]
fn second_order_in_f64() {
    opens_whole_and_runs_on::<f64>(Scheme::second_order(), 1e-12);
}

#[test]
fn second_order_in_f32() {
    opens_whole_and_runs_on::<f32>(Scheme::second_order(), 1e-5);
}
