//! Checkpoints that release 0.1.0 wrote open whole and run on. The bits after that are today's own.

#[path = "../fixtures/release-0.1.0/estuary.rs"]
mod estuary;

use std::fs;

use estuary::{contents, estuary};
use shallow_water::{Real, Scheme};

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
        opened.lines().zip(stored.lines()).for_each(|(opened, stored)| assert_eq!(opened, stored));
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
