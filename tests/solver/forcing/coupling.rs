//! What a host does between steps: it reads accounts, edits the water, rolls back and stops runs.

use shallow_water::{
    Error, Place, TimeStep,
    exact::Sampson,
    forcing::{Boundary, Region, Source},
    observe::{Gauge, Observer},
};

use super::*;

/// A lake 1 m deep and 2 m wide that is fed by 0.5 m³/s.
fn fed(scheme: Scheme) -> (Reach, Stepper) {
    let reach = Reach::new(Side::East, [10, 2], [10.0, 2.0]);
    let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 1.0, 0.0]), scheme).unwrap();
    stepper.set_boundary("river", Boundary::discharge(Side::West, 0.5)).unwrap();
    (reach, stepper)
}

#[test]
fn a_name_stands_for_one_account() {
    let ((_, mut stepper), spring) = (fed(Scheme::default()), || Source::new(Region::point(5.0, 1.0), 2.0));
    stepper.set_source("spring", spring()).unwrap();
    for refused in [
        stepper.set_source("river", spring()),
        stepper.set_source("rain", spring()),
        stepper.set_boundary("spring", Boundary::open(Side::East)),
        stepper.set_term("river", Sampson),
    ] {
        assert!(refused.unwrap_err().to_string().contains("an account of another kind"));
    }
    stepper.run_until(2.0).unwrap();
    assert_near(stepper.account("river").unwrap().net(), 1.0, 1e-14);
    assert_near(stepper.account("spring").unwrap().net(), 4.0, 1e-14);
    assert_eq!((stepper.account("rain"), stepper.budget().accounts.len()), (None, 2));
}

#[test]
fn a_section_along_a_side_gives_the_last_step_whatever_follows_it() {
    each_scheme(|scheme| {
        let (reach, mut stepper) = fed(scheme);
        stepper.set_boundary("sea", Boundary::level(Side::East, 0.8)).unwrap();
        stepper.step(0.05).unwrap();
        let expected = stepper.account("sea").unwrap().outflow / 0.05;
        assert!(expected > 0.5);
        assert_near(reach.discharge(&stepper, 10.0), expected, 1e-14);
        stepper.step(50.0).unwrap_err();
        stepper.set_boundary("sea", Boundary::level(Side::East, 0.9)).unwrap();
        stepper.remove("river").unwrap();
        assert_near(reach.discharge(&stepper, 10.0), expected, 1e-14);
    });
}

#[test]
fn a_new_depth_keeps_every_velocity_and_is_booked() {
    let (_, mut stepper) = fed(Scheme::default());
    stepper.run_until(1.0).unwrap();
    let velocity = stepper.state().velocity().clone();
    assert!(stepper.set_depth(stepper.state().depth() - 2.0).is_err());
    stepper.set_depth(stepper.state().depth() + 0.25).unwrap();
    assert!(*stepper.state().velocity() == velocity && velocity.x().get(0, 0) > Some(0.1));
    assert_near(stepper.account("edit").unwrap().net(), 5.0, 1e-13);
    assert_budget_closes(&stepper);
}

/// Ritter's solution has the discharge 8/27 h √(g h) at the dam.
#[test]
fn an_outfall_drains_a_lake_as_a_dam_break_does() {
    each_way([200, 1], [20.0, 1.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 1.0, 0.0]), scheme).unwrap();
        stepper.set_boundary("edge", Boundary::outfall(reach.outlet)).unwrap();
        stepper.run_until(5.0).unwrap();
        // The fan starts within one cell, whose water bounds the error.
        assert_near(stepper.account("edge").unwrap().net(), -5.0 * 8.0 / 27.0 * G.sqrt(), 0.1);
    });
}

#[test]
fn a_disc_may_have_its_centre_outside() {
    let (_, mut stepper) = fed(Scheme::default());
    stepper.set_source("spring", Source::new(Region::circle(11.0, 1.0, 2.0), 1.0)).unwrap();
    stepper.step(1e-3).unwrap();
    assert_near(stepper.reading(9.5, 0.5).unwrap().depth, 1.0005, 1e-12);
    assert!(stepper.set_source("lost", Source::new(Region::circle(13.0, 1.0, 2.0), 1.0)).is_err());
}

#[test]
fn gauges_forget_a_run_that_is_rolled_back() {
    let (_, mut stepper) = fed(Scheme::default());
    let mut gauges = [0.5, 9.5].map(|x| Gauge::new(&stepper, "gauge", x, 1.0).unwrap().every(0.5).unwrap()).to_vec();
    let mut saved = Vec::new();
    stepper.run_observed(1.0, &mut [&mut gauges]).unwrap();
    stepper.save_checkpoint(&mut saved).unwrap();
    stepper.run_observed(3.0, &mut [&mut gauges]).unwrap();
    stepper.restore_checkpoint(&mut &saved[..]).unwrap();
    stepper.set_boundary("river", Boundary::discharge(Side::West, 2.0)).unwrap();
    stepper.run_observed(2.0, &mut [&mut gauges]).unwrap();
    assert!(gauges.iter().all(|gauge| gauge.times() == [0.0, 0.5, 1.0, 1.5, 2.0]));
    assert_eq!(gauges[0].readings()[4], stepper.reading(0.5, 1.0).unwrap());
}

#[test]
fn an_observer_can_end_a_run() {
    struct Steps(u64);
    impl Observer<f64> for Steps {
        fn observe(&mut self, stepper: &Stepper) -> shallow_water::Result<()> {
            self.0 = stepper.steps();
            Ok(())
        }

        fn is_done(&self) -> bool {
            self.0 == 3
        }
    }
    let (_, mut stepper) = fed(Scheme::default());
    stepper.run_observed(100.0, &mut [&mut Steps(0)]).unwrap();
    assert_eq!(stepper.steps(), 3);
    let mut outside = |stepper: &Stepper| {
        stepper.reading(-1.0, 0.0)?;
        Ok(())
    };
    assert!(matches!(stepper.run_observed(100.0, &mut [&mut outside]), Err(Error::Outside { .. })));
}

#[test]
fn a_run_that_could_never_end_is_refused_with_the_cause() {
    let (reach, mut stepper) = fed(Scheme::default());
    stepper.set_time_step(TimeStep::AtMost(1e-300)).unwrap();
    assert!(matches!(stepper.run_until(1.0), Err(Error::InvalidValue { value: 1e-300, .. })));
    stepper.set_time_step(TimeStep::Automatic).unwrap();
    let mut depth = reach.field(|_, _| 1.0);
    // NetCDF's value for missing data
    depth.set(3, 1, 9.97e36).unwrap();
    stepper.set_depth(depth).unwrap();
    let error = stepper.run_until(1.0).unwrap_err();
    assert!(matches!(error, Error::Stalled { depth: 9.97e36, place: Place::Cell { i: 3, j: 1 }, .. }), "{error}");
    assert_eq!(format!("{error:?}"), error.to_string());
}
