//! Bad input is refused with its name and the cause, and changes nothing.

use shallow_water::{
    Result,
    forcing::{Boundary, Friction, Infiltration, Rain, Region, Source, Wind},
    observe::{Gauge, Section},
};

use super::*;

/// A pond with a solid north-east corner and an open stretch called "gap".
fn pond() -> Stepper {
    let grid = MacGrid::uniform([4, 4], 0.0..4.0, 0.0..4.0).unwrap().without(|x, y| x > 3.0 && y > 3.0);
    let depth = Field::sample(&grid, |x, _| 1.0 + 0.1 * x).unwrap();
    let mut stepper = Stepper::new(State::on_flat_bed(depth).unwrap(), Scheme::first_order()).unwrap();
    stepper.set_boundary("gap", Boundary::open(Side::West).between(1.0, 3.0)).unwrap();
    stepper
}

#[track_caller]
fn assert_refused<V: std::fmt::Debug>(words: &[&str], call: impl Fn(&mut Stepper) -> Result<V>) {
    let (mut stepper, mut untouched) = (pond(), pond());
    let message = call(&mut stepper).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
    stepper.run_until(1.0).unwrap();
    untouched.run_until(1.0).unwrap();
    assert_eq!((stepper.state(), stepper.budget()), (untouched.state(), untouched.budget()));
}

#[test]
fn bad_boundaries() {
    let east = Side::East;
    for (boundary, cause) in [
        (Boundary::level(Side::West, 1.0).between(2.0, 4.0), "overlaps the boundary \"gap\" at point (0, 2.5)"),
        (Boundary::wall(Side::West), "overlaps"),
        (Boundary::open(east).between(5.0, 7.0), "point (4, 6) is outside"),
        (Boundary::open(east).between(3.0, 4.0), "point (4, 3.5) is solid"),
        (Boundary::open(east).between(2.0, 1.0), "greater than its start"),
        (Boundary::open(east).between(f64::NAN, 1.0), "the stretch"),
        (Boundary::level(east, f64::NAN), "NaN"),
        (Boundary::discharge(east, f64::INFINITY), "inf"),
        (Boundary::supercritical_inflow(east, 1.0, -0.1), "depth is -0.1"),
        (Boundary::normal_depth(east, 0.0), "slope is 0"),
        (Boundary::normal_depth(east, 0.01), "needs friction"),
        (Boundary::rating_curve(east, [(1.0, 1.0)]), "at least 2"),
        (Boundary::rating_curve(east, [(1.0, 1.0), (0.5, 2.0)]), "level is 0.5 at index 1"),
        (Boundary::rating_curve(east, [(1.0, 3.0), (2.0, 2.0)]), "discharge is 2.0 at index 1"),
    ] {
        assert_refused(&["\"mouth\"", cause], |stepper| stepper.set_boundary("mouth", boundary.clone()));
    }
    assert_refused(&["\"mouth\"", "no boundary"], |stepper| stepper.remove("mouth"));

    let ring = Field::<f64>::zeros(&pond().grid().clone().periodic(Axis::X)).unwrap();
    let mut stepper = Stepper::new(State::dry(ring).unwrap(), Scheme::first_order()).unwrap();
    assert!(stepper.set_boundary("mouth", Boundary::open(east)).unwrap_err().to_string().contains("periodic"));
    stepper.set_friction(Friction::manning(0.03)).unwrap();
    stepper.set_boundary("mouth", Boundary::normal_depth(Side::South, 0.01)).unwrap();
    assert!(stepper.set_friction(None).unwrap_err().to_string().contains("\"mouth\": normal depth needs friction"));
}

#[test]
fn bad_sources_and_observers() {
    let inside = || Region::point(1.0, 1.0);
    for (source, cause) in [
        (Source::new(Region::point(5.0, 1.0), 1.0), "point (5, 1) is outside"),
        (Source::new(Region::point(3.5, 3.5), 1.0), "point (3.5, 3.5) is solid"),
        (Source::new(Region::point(f64::NAN, 1.0), 1.0), "outside"),
        (Source::new(Region::rectangle(6.0..8.0, 0.0..2.0), 1.0), "point (7, 1) is outside"),
        (Source::new(Region::circle(1.0, 1.0, -1.0), 1.0), "radius is -1"),
        (Source::new(Region::polygon([]), 1.0), "at least 3"),
        (Source::new(inside(), f64::NAN), "discharge is NaN"),
        (Source::pump(inside(), Region::point(3.5, 3.5), 1.0), "solid"),
        (Source::pump(inside(), inside(), -1.0), "discharge is -1"),
    ] {
        assert_refused(&["\"well\"", cause], |stepper| stepper.set_source("well", source.clone()));
    }
    assert_refused(&["\"pier\"", "point (-1, 2) is outside"], |stepper| Gauge::new(stepper, "pier", -1.0, 2.0));
    assert_refused(&["\"pier\"", "is solid"], |stepper| Gauge::new(stepper, "pier", 3.5, 3.5));
    assert_refused(&["\"pier\"", "interval is 0"], |stepper| Gauge::new(stepper, "pier", 1.0, 1.0)?.every(0.0));
    assert_refused(&["\"ford\"", "no two"], |stepper| Section::new(stepper, "ford", &[[9.0, 0.0], [9.0, 4.0]]));
    assert_refused(&["\"ford\"", "NaN"], |stepper| Section::new(stepper, "ford", &[[2.0, 0.0], [f64::NAN, 4.0]]));
    assert_refused(&["x-face (0, 1)"], |stepper| stepper.grid().clone().with_wall(Axis::X, 0, 1));
    assert_refused(&["no two"], |stepper| stepper.grid().clone().with_wall_along(&[[0.0, 0.0], [0.0, 4.0]]));
}

#[test]
fn bad_parameters() {
    assert_refused(&["Manning's n is -0.03"], |stepper| stepper.set_friction(Friction::manning(-0.03)));
    assert_refused(&["Chézy's C is 0"], |stepper| stepper.set_friction(Friction::chezy(0.0)));
    assert_refused(&["Darcy-Weisbach", "-1.0 at cell (2, 1)"], |stepper| {
        let factor = Field::from_fn(stepper.grid(), |i, j| if [i, j] == [2, 1] { -1.0 } else { 0.1 })?;
        stepper.set_friction(Friction::darcy_weisbach(factor))
    });
    assert_refused(&["Manning's n lies on another grid"], |stepper| {
        stepper.set_friction(Friction::manning(Field::zeros(&MacGrid::uniform([4, 4], 1.0..5.0, 0.0..4.0)?)?))
    });
    assert_refused(&["rain is -1"], |stepper| stepper.set_rain(Rain::uniform(-1.0)));
    assert_refused(&["infiltration is -1"], |stepper| stepper.set_infiltration(Infiltration::constant(-1.0)));
    assert_refused(&["deficit is 30"], |stepper| stepper.set_infiltration(Infiltration::green_ampt(1e-6, 0.1, 30.0)));
    assert_refused(&["Coriolis", "NaN"], |stepper| stepper.set_coriolis(f64::NAN));
    assert_refused(&["density is 0"], |stepper| stepper.set_wind(Wind::stress(1.0, 0.0).with_water_density(0.0)));
}

#[test]
fn a_series_too_short_is_refused_before_the_run() {
    assert_refused(&["time is 1.0 at index 2"], |_| Series::linear([(0.0, 1.0), (2.0, 1.0), (1.0, 1.0)]));
    assert_refused(&["NaN at index 1"], |_| Series::held([(0.0, 1.0), (2.0, f64::NAN)]));
    assert_refused(&["at least 1 entry, but has 0"], |_| Series::held([]));

    type Use = fn(&mut Stepper, Series) -> Result<()>;
    let uses: [(&str, Use); 4] = [
        ("river", |stepper, series| stepper.set_boundary("river", Boundary::discharge(Side::South, series))),
        ("well", |stepper, series| stepper.set_source("well", Source::new(Region::point(1.0, 1.0), series))),
        ("rain", |stepper, series| stepper.set_rain(Rain::uniform(series))),
        ("wind", |stepper, series| stepper.set_wind(Wind::stress(0.0, series))),
    ];
    for ((name, set), first) in uses.into_iter().flat_map(|entry| [(entry, 0.0), (entry, 1.0)]) {
        let (mut stepper, short) = (pond(), Series::linear([(first, 0.01), (2.0 + 2.0 * first, 0.02)]).unwrap());
        set(&mut stepper, short.clone()).unwrap();
        let message = stepper.run_until(3.0).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains("the run needs 0 s to 3 s"), "{message}");
        assert_eq!(stepper.steps(), 0);
        for (series, end) in [(short.clone().extended(), 5.0), (short.repeated(), 9.0)] {
            set(&mut stepper, series).unwrap();
            stepper.run_until(end).unwrap();
        }
    }
}
