//! The volume budget, and changes between steps.

use shallow_water::{
    AccountKind,
    forcing::{Boundary, Friction, Infiltration, Rain, Region, Source, Wind},
};

use super::*;

fn with_everything(scheme: Scheme) -> Stepper {
    let edges =
        |seed, cells| (0..=cells).map(|k| 5.0 * f64::from(k) + 2.0 * noise(f64::from(k), seed)).collect::<Vec<_>>();
    let grid =
        MacGrid::from_edges(edges(1.0, 20), edges(2.0, 12)).unwrap().without(|x, y| (x - 40.0).hypot(y - 30.0) < 7.0);
    let grid = grid.with_wall_along(&[[60.0, 10.0], [75.0, 40.0]]).unwrap();
    let field = |value: &dyn Fn(f64, f64) -> f64| Field::sample(&grid, value).unwrap();
    let bed = field(&|x, y| 1.0 - 0.015 * x + 0.02 * (y - 30.0).abs() + 0.2 * noise(x, y));
    let mut stepper = Stepper::new(State::lake(bed, 0.4).unwrap(), scheme).unwrap();
    let swing = |mean: f64, range: f64, period: f64| {
        Series::linear([(0.0, mean - range), (0.4 * period, mean + range), (period, mean - range)]).unwrap().repeated()
    };
    stepper.set_friction(Friction::manning(field(&|x, y| 0.02 + 0.03 * noise(y, x)))).unwrap();
    for (name, boundary) in [
        ("river", Boundary::discharge(Side::West, swing(3.0, 4.0, 310.0)).between(15.0, 45.0)),
        ("tide", Boundary::level(Side::East, swing(0.2, 0.8, 470.0)).between(0.0, 30.0)),
        ("swell", Boundary::wave(Side::East, swing(0.4, 0.1, 23.0)).between(30.0, 70.0)),
        ("weir", Boundary::rating_curve(Side::South, [(0.3, 0.0), (1.0, 5.0)]).between(70.0, 110.0)),
        ("ditch", Boundary::normal_depth(Side::South, 0.01).between(0.0, 70.0)),
        ("open", Boundary::open(Side::North)),
    ] {
        stepper.set_boundary(name, boundary).unwrap();
    }
    stepper.set_source("well", Source::new(Region::circle(20.0, 45.0, 8.0), swing(0.0, 1.0, 130.0))).unwrap();
    stepper
        .set_source("pump", Source::pump(Region::point(90.0, 30.0), Region::rectangle(5.0..15.0, 5.0..12.0), 0.7))
        .unwrap();
    stepper.set_rain(Rain::patterned(swing(2e-5, 2e-5, 700.0), field(&noise))).unwrap();
    stepper.set_infiltration(Infiltration::green_ampt(field(&|x, _| 1e-7 * x), 0.1, 0.3)).unwrap();
    stepper.set_wind(Wind::stress(swing(0.0, 1.0, 200.0), 0.3)).unwrap();
    stepper.set_coriolis(1e-3).unwrap();
    stepper.track_envelopes(0.01, 0.01).unwrap();
    stepper
}

fn closes_until(end: f64) {
    each_scheme(|scheme| {
        let mut stepper = with_everything(scheme);
        stepper.run_until(end).unwrap();
        let budget = stepper.budget();
        assert!(budget.accounts.iter().all(|account| account.inflow + account.outflow > 0.1), "{budget:?}");
        assert_below("imbalance over the volume held", budget.imbalance().abs() / budget.current, 1e-12);
        assert_below("speed", stepper.envelopes().unwrap().max_speed().max(), 5.0);
        assert_below("steps per second", stepper.steps() as f64 / end, 2.5);
    });
}

#[test]
fn the_budget_closes_with_everything_on() {
    closes_until(1500.0);
}

#[test]
#[ignore = "hundreds of thousands of steps"]
fn the_budget_closes_over_two_days() {
    closes_until(172_800.0);
}

#[test]
fn a_draining_channel_loses_what_its_outlet_counts_every_time() {
    each_way([30, 1], [30.0, 1.0], |reach, scheme| {
        let [first, second] = [(); 2].map(|()| {
            let mut stepper = Stepper::new(reach.state(|s, _| [-0.01 * s, 1.0, 0.0]), scheme.clone()).unwrap();
            stepper.set_boundary("out", Boundary::level(reach.outlet, -9.0)).unwrap();
            stepper.run_until(60.0).unwrap();
            assert_near(30.0 - stepper.state().volume(), stepper.budget().outflow(), 1e-12);
            stepper.budget()
        });
        assert!(first.outflow() > 29.0);
        assert_eq!(first, second);
    });
}

#[test]
fn forcing_set_anew_at_every_step_changes_nothing() {
    each_scheme(|scheme| {
        let [once, anew] = [false, true].map(|anew| {
            let mut stepper = with_everything(scheme.clone());
            for step in 0..200 {
                if anew || step == 0 {
                    stepper.set_friction(Friction::chezy(35.0)).unwrap();
                    stepper.set_boundary("river", Boundary::discharge(Side::West, 4.0)).unwrap();
                    stepper.set_boundary("swell", Boundary::wave(Side::East, 0.5).between(30.0, 70.0)).unwrap();
                    stepper.set_boundary("open", Boundary::open(Side::North)).unwrap();
                    stepper.set_source("well", Source::new(Region::point(20.0, 45.0), 0.5)).unwrap();
                    stepper.set_rain(Rain::uniform(1e-5)).unwrap();
                    stepper.set_infiltration(Infiltration::green_ampt(1e-6, 0.1, 0.3)).unwrap();
                    stepper.set_bed(stepper.state().bed().clone()).unwrap();
                }
                stepper.step_toward(1e3).unwrap();
            }
            stepper
        });
        assert_eq!(once.state().depth().to_vec(), anew.state().depth().to_vec());
        assert_eq!(once.budget(), anew.budget());
    });
}

#[test]
fn a_river_follows_a_new_discharge_roughness_and_bed() {
    each_way([10, 1], [200.0, 1.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0; 3]), scheme).unwrap();
        for (flux, n, slope) in [(1.0, 0.03, 0.002), (0.4, 0.03, 0.002), (0.4, 0.06, 0.002), (0.4, 0.06, 0.01)] {
            stepper.set_bed(reach.field(|s, _| -slope * s)).unwrap();
            stepper.set_friction(Friction::manning(n)).unwrap();
            stepper.set_boundary("in", Boundary::discharge(reach.inlet, flux)).unwrap();
            stepper.set_boundary("out", Boundary::normal_depth(reach.outlet, slope)).unwrap();
            stepper.run_until(stepper.time() + 3000.0).unwrap();
            assert_near(reach.read(&stepper, 110.0, 0.5)[0], (flux * n / f64::sqrt(slope)).powf(0.6), 1e-5);
        }
        let before = stepper.state().volume();
        stepper.set_state(reach.state(|_, _| [0.0, 1.0, 0.0])).unwrap();
        let edit = stepper.budget().accounts.pop().unwrap();
        assert_eq!(edit.kind, AccountKind::Edit);
        assert_near(edit.inflow, 200.0 - before, 1e-12);
        assert_budget_closes(&stepper);
    });
}
