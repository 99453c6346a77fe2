//! Runs that would never end are refused, and the longest real ones are not.

use shallow_water::io::{Case, ErrorKind};

use super::{FIELDS, GAUGES, Pond, stop_at};
use crate::assert_refused;

const YEAR: f64 = 366.0 * 86_400.0;

#[test]
fn absurd_intervals_and_steps_are_refused_at_once() {
    for (key, value, others, limit) in [
        ("output.gauge_interval", "1e-9", GAUGES, "5e7"),
        ("output.gauge_interval", "1.9e-7", "section = [{ points = [[10, 0], [10, 20]] }]", "5e7"),
        ("output.field_interval", "1e-9", FIELDS, "1e6"),
        ("output.field_interval", "9e-6", "output.fields = 'vtk'", "1e6"),
        ("time.step", "1e-12", "", "5e9"),
        ("time.step", "5e-324", "", "5e9"),
        ("time.max_step", "1.9e-9", "", "5e9"),
    ] {
        let pond = Pond::new();
        let error = pond.run(10.0, &[&format!("{key} = {value}"), others]).unwrap_err();
        let is_too_large = |kind: &ErrorKind| matches!(kind, ErrorKind::TooLarge { .. });
        assert!(matches!(error.kind(), ErrorKind::Setting { cause, .. } if is_too_large(cause.kind())), "{error}");
        assert_refused(Err::<(), _>(error), &["case.toml, line 5", key, value, &format!("the limit is {limit}")]);
        assert!(!pond.0.path("out").exists());
    }
}

#[test]
fn so_are_automatic_steps_that_would_never_reach_the_end() {
    for (end, keys) in [(1e13, ""), (10.0, "numerics.courant = 1e-12"), (10.0, "coriolis.parameter = 1e9")] {
        let pond = Pond::new();
        assert_refused(pond.run(end, &[keys]), &["case.toml", "time.end", "Courant", "the limit is 5e9"]);
        assert!(!pond.0.path("out").exists());
    }
}

#[test]
fn on_dry_ground_they_are_refused_soon_after_the_water_comes() {
    let pond = Pond::new();
    let text = "terrain.bed = 'bed.asc'\ntime.end = 1e13\nrain.mm_per_hour = 1\noutput.picture = false";
    let case = Case::read(pond.0.write("case.toml", text)).unwrap();
    assert_refused(case.run(pond.0.path("out")).execute(), &["time.end", "the limit is 5e9"]);
    assert!(pond.text("out/summary.json").contains("\"steps\": 1000,"));
}

#[test]
fn the_longest_real_runs_start() {
    for (end, keys) in [
        (YEAR, [GAUGES, "output.gauge_interval = 1"]),
        (YEAR, [FIELDS, "output.field_interval = 60"]),
        (100.0 * YEAR, [FIELDS, "output.field_interval = 3600\nnumerics.gravity = 1"]),
        (YEAR, ["", "time.step = 0.01"]),
    ] {
        let pond = Pond::new();
        let summary = pond.case(end, &keys).run(pond.0.path("out")).on_progress(stop_at(2.0)).execute().unwrap();
        assert!(summary.time >= 2.0);
    }
}

#[test]
fn checkpoints_come_at_most_once_in_a_step() {
    let pond = Pond::new();
    let (case, mut saved) = (pond.case(10.0, &["checkpoint.interval = 5e-324", "time.step = 0.5"]), Vec::new());
    let run = case.run(pond.0.path("out")).on_progress(|now| {
        saved.extend(pond.out().remove("checkpoint.bin"));
        stop_at(f64::INFINITY)(now)
    });
    assert_eq!(run.execute().unwrap().steps, 20);
    saved.dedup();
    assert_eq!(saved.len(), 20);
}
