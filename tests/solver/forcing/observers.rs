//! Gauges, sections and envelopes.

use shallow_water::{
    forcing::{Boundary, Rain, Region, Source},
    observe::{Gauge, Section},
};

use super::*;

#[test]
fn gauges_record_on_time_across_runs() {
    each_way([5, 2], [50.0, 20.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [2.0, 1.0, 0.0]), scheme).unwrap();
        stepper.set_rain(Rain::uniform(0.01)).unwrap();
        let mut timed = Gauge::new(&stepper, "timed", 3.0, 4.0).unwrap().every(0.7).unwrap();
        let mut always = Gauge::new(&stepper, "always", 3.0, 4.0).unwrap();
        for end in [2.1, 3.0, 7.0] {
            stepper.run_observed(end, &mut [&mut timed, &mut always]).unwrap();
        }
        assert_eq!((timed.times().len(), always.times().len() as u64), (11, stepper.steps() + 1));
        for (k, (&time, reading)) in timed.times().iter().zip(timed.readings()).enumerate() {
            assert_near(time, 0.7 * k as f64, 1e-14);
            assert_near(reading.level, 3.0 + 0.01 * time, 1e-14);
        }
    });
}

#[test]
fn any_section_across_a_stream_carries_its_discharge() {
    each_way([10, 6], [20.0, 6.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 2.0, 0.5]), scheme).unwrap();
        stepper.set_boundary("in", Boundary::discharge(reach.inlet, 6.0)).unwrap();
        stepper.set_boundary("out", Boundary::open(reach.outlet)).unwrap();
        stepper.run_until(1.0).unwrap();
        [0.0, 0.4, 7.0, 20.0].into_iter().for_each(|s| assert_near(reach.discharge(&stepper, s), 6.0, 1e-12));
        let mut line = [reach.point(2.0, -1.0), reach.point(15.0, 4.5), reach.point(9.0, 2.5), reach.point(5.0, 6.0)];
        let mut through = || {
            line.reverse();
            Section::new(&stepper, "crooked", &line).unwrap().discharge(&stepper).unwrap()
        };
        let (one_way, other_way) = (through(), through());
        assert_near(one_way.abs(), 6.0, 1e-12);
        assert_near(one_way + other_way, 0.0, 1e-12);
    });
}

#[test]
fn a_ring_about_a_spring_counts_what_leaves_it() {
    let grid = MacGrid::uniform([16, 16], -8.0..8.0, -8.0..8.0).unwrap();
    let mut stepper = Stepper::new(State::dry(Field::zeros(&grid).unwrap()).unwrap(), Scheme::first_order()).unwrap();
    stepper.set_source("spring", Source::new(Region::point(0.5, 0.5), 1.0)).unwrap();
    let mut ring =
        Section::new(&stepper, "ring", &[[4.2, 0.0], [0.0, 4.2], [-4.2, 0.0], [0.0, -4.2], [4.2, 0.0]]).unwrap();
    stepper.run_observed(10.0, &mut [&mut ring]).unwrap();
    let passed: f64 =
        ring.times().windows(2).zip(ring.discharges()).map(|(times, flow)| flow * (times[1] - times[0])).sum();
    let beyond = |&([i, j], _): &([usize; 2], f64)| grid.centre(i, j).is_some_and(|[x, y]| x.abs() + y.abs() > 4.2);
    assert!(passed > 5.0);
    assert_near(passed, stepper.state().depth().iter().filter(beyond).map(|cell| cell.1).sum(), 1e-12);
}

#[test]
fn envelopes_see_every_step() {
    each_way([90, 3], [90.0, 3.0], |reach, scheme| {
        let bed = |s: f64, n: f64| 0.01 * s + 0.05 * noise(s, n);
        let mut stepper = Stepper::new(reach.state(|s, n| [bed(s, n), f64::from(s < 8.0), 0.0]), scheme).unwrap();
        stepper.set_boundary("in", Boundary::discharge(reach.inlet, 0.3)).unwrap();
        stepper.track_envelopes(0.02, 0.05).unwrap();
        let mut expected = vec![[0.0, f64::MIN, 0.0, f64::NAN]; 270];
        let mut watch = |stepper: &Stepper| {
            for ([i, j], [depth, level, speed, arrival]) in reach.grid.fluid_cells().zip(&mut expected) {
                let [x, y] = reach.grid.centre(i, j).unwrap();
                let now = stepper.reading(x, y).unwrap();
                (*depth, *level) = (now.depth.max(*depth), now.level.max(*level));
                *speed = if now.depth > 0.02 { now.velocity[0].hypot(now.velocity[1]).max(*speed) } else { *speed };
                *arrival = if now.depth > 0.05 { stepper.time().min(*arrival) } else { *arrival };
            }
        };
        stepper.run_observed(6.0, &mut [&mut watch]).unwrap();
        stepper.set_bed(reach.field(|s, n| bed(s, n) - 0.3 + 0.005 * s)).unwrap();
        stepper.run_observed(14.0, &mut [&mut watch]).unwrap();
        let envelopes = stepper.envelopes().unwrap();
        let found = [envelopes.max_depth(), envelopes.max_level(), envelopes.max_speed(), envelopes.arrival_time()];
        for (k, field) in found.iter().enumerate() {
            for ((cell, found), expected) in field.iter().zip(&expected) {
                assert!(
                    (found - expected[k]).abs() < 1e-14 || found.is_nan() && expected[k].is_nan(),
                    "{k} in {cell:?}: {found}, {expected:?}"
                );
            }
        }
        assert!(expected.iter().any(|cell| cell[3].is_nan()) && expected.iter().any(|cell| cell[3] > 13.0));
    });
}
