//! Discharges, normal depth and rating curves.

use shallow_water::forcing::{Boundary, Friction, Rain};

use super::*;

pub fn normal_depth(flux: f64, n: f64, slope: f64) -> f64 {
    (flux * n / slope.sqrt()).powf(0.6)
}

/// A dry plane with Manning's n = 0.03 that is fed `flux` per unit width.
fn fed_plane(reach: &Reach, scheme: Scheme, slope: f64, flux: f64) -> Stepper {
    let bed = reach.field(|s, _| slope * (reach.size[0] - s));
    let mut stepper = Stepper::new(State::dry(bed).unwrap(), scheme).unwrap();
    stepper.set_friction(Friction::manning(0.03)).unwrap();
    stepper.set_boundary("in", Boundary::discharge(reach.inlet, flux * reach.size[1])).unwrap();
    stepper
}

#[test]
fn a_dry_channel_fills_to_normal_depth_by_each_law() {
    let (slope, flux) = (0.002, 1.0);
    let laws = [
        (Friction::manning(0.03), normal_depth(flux, 0.03, slope)),
        (Friction::chezy(30.0), (flux * flux / (900.0 * slope)).cbrt()),
        (Friction::darcy_weisbach(0.1), (0.1 * flux * flux / (8.0 * G * slope)).cbrt()),
    ];
    each_way([20, 1], [400.0, 3.0], |reach, scheme| {
        for (friction, depth) in &laws {
            let mut stepper = fed_plane(reach, scheme.clone(), slope, flux);
            stepper.set_friction(friction.clone()).unwrap();
            stepper.set_boundary("out", Boundary::normal_depth(reach.outlet, slope)).unwrap();
            stepper.run_until(5000.0).unwrap();
            assert_below("error", greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 1.0)[0] - depth)), 1e-6);
            assert_near(stepper.budget().account("in").unwrap().inflow, 15000.0, 1e-9);
            assert_budget_closes(&stepper);
        }
    });
}

#[test]
fn supercritical_flow_finds_normal_depth_whatever_the_outlet() {
    // The bed falls by more than the depth from cell to cell. Froude's number is 1.8, short of roll waves.
    let (slope, flux) = (0.03, 0.5);
    let depth = normal_depth(flux, 0.03, slope);
    each_way([30, 1], [300.0, 1.0], |reach, scheme| {
        for outlet in [
            Boundary::open(reach.outlet),
            Boundary::normal_depth(reach.outlet, slope),
            Boundary::level(reach.outlet, 0.2),
            Boundary::rating_curve(reach.outlet, [(0.0, 0.0), (0.3, 1.0)]),
        ] {
            let mut stepper = fed_plane(reach, scheme.clone(), slope, flux);
            stepper.set_boundary("out", outlet).unwrap();
            stepper.run_until(600.0).unwrap();
            let error = greatest(reach.centres(0).skip(15).map(|s| reach.read(&stepper, s, 0.5)[0] / depth - 1.0));
            assert_below("error", error, 1e-4);
        }
    });
}

#[test]
fn a_high_tailwater_pushes_a_jump_upstream() {
    each_way([60, 1], [120.0, 1.0], |reach, scheme| {
        for outlet in [
            Boundary::level(reach.outlet, 1.5),
            Boundary::rating_curve(reach.outlet, [(1.0, 0.0), (2.0, 1.0)]),
            Boundary::normal_depth(reach.outlet, (0.5 * 0.03 / 1.5f64.powf(5.0 / 3.0)).powi(2)),
        ] {
            let mut stepper = fed_plane(reach, scheme.clone(), 0.03, 0.5);
            stepper.set_boundary("out", Boundary::open(reach.outlet)).unwrap();
            stepper.run_until(200.0).unwrap();
            stepper.set_boundary("out", outlet).unwrap();
            stepper.run_until(1200.0).unwrap();
            assert_near(reach.read(&stepper, 111.0, 0.5)[1], 1.5, 0.05);
            assert_near(reach.read(&stepper, 41.0, 0.5)[0], normal_depth(0.5, 0.03, 0.03), 1e-3);
            assert_near(reach.discharge(&stepper, 120.0), 0.5, 0.005);
        }
    });
}

#[test]
fn a_jet_keeps_its_depth_until_it_is_drowned() {
    each_way([30, 2], [30.0, 2.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0; 3]), scheme).unwrap();
        stepper.set_boundary("gate", Boundary::supercritical_inflow(reach.inlet, 2.0, 0.2)).unwrap();
        stepper.set_boundary("out", Boundary::open(reach.outlet)).unwrap();
        stepper.run_until(60.0).unwrap();
        assert_below("jet", greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 0.5)[0] - 0.2)), 1e-6);
        // The sequent depth is 0.91 m.
        stepper.set_boundary("out", Boundary::level(reach.outlet, 0.85)).unwrap();
        stepper.run_until(120.0).unwrap();
        assert_near(reach.read(&stepper, 29.5, 0.5)[0], 0.2, 1e-6);
        stepper.set_boundary("out", Boundary::level(reach.outlet, 1.2)).unwrap();
        stepper.run_until(600.0).unwrap();
        assert_below("drowned", greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 0.5)[0] - 1.2)), 0.01);
    });
}

#[test]
fn a_compound_channel_is_fed_and_drained_by_conveyance() {
    // A channel, a rougher flood plain and a dry bank, all in uniform flow under one level.
    let (slope, bed, n) = (0.001f64, [0.0f64, 0.0, 1.5, 1.5, 3.0], [0.03, 0.03, 0.06, 0.06, 0.06]);
    let column = |n: f64| (n / 10.0) as usize;
    let flux = |k: usize| (2.0 - bed[k]).max(0.0).powf(5.0 / 3.0) * slope.sqrt() / n[k];
    let total: f64 = (0..5).map(|k| 10.0 * flux(k)).sum();
    each_way([16, 5], [800.0, 50.0], |reach, scheme| {
        for (outlet, tolerance) in [
            (Boundary::normal_depth(reach.outlet, slope), 1e-4),
            (Boundary::rating_curve(reach.outlet, [(1.0, 0.3 * total), (2.0, total), (3.0, 2.5 * total)]), 0.01),
            (Boundary::level(reach.outlet, 2.0), 0.01),
        ] {
            let state = State::dry(reach.field(|s, n| slope * (800.0 - s) + bed[column(n)])).unwrap();
            let mut stepper = Stepper::new(state, scheme.clone()).unwrap();
            stepper.set_friction(Friction::manning(reach.field(|_, across| n[column(across)]))).unwrap();
            stepper.set_boundary("in", Boundary::discharge(reach.inlet, total)).unwrap();
            stepper.set_boundary("out", outlet).unwrap();
            stepper.run_until(7000.0).unwrap();
            let error = |(s, across)| {
                let [depth, _, velocity] = reach.read(&stepper, s, across);
                (depth * velocity - flux(column(across)))
                    .abs()
                    .max((depth - (2.0 - bed[column(across)]).max(0.0)).abs())
            };
            let places = [25.0, 425.0, 775.0].into_iter().flat_map(|s| reach.centres(1).map(move |n| (s, n)));
            assert_below("error", greatest(places.map(error)), tolerance);
        }
    });
}

fn rough_valley<T: Real>(reach: &Reach, scheme: Scheme<T>, outlet: Boundary) {
    let bed = reach.field(|s, n| 500.0 - 0.004 * s + 0.002 * (n - 37.0).powi(2) + 0.3 * noise(s, n));
    let mut stepper = Stepper::new(State::dry(bed).unwrap(), scheme).unwrap();
    stepper.set_friction(Friction::manning(T::of(0.035))).unwrap();
    let flood = Series::linear([(0.0, 0.0), (100.0, 0.0), (400.0, 40.0)]).unwrap().extended();
    stepper.set_boundary("in", Boundary::discharge(reach.inlet, flood)).unwrap();
    stepper.set_boundary("out", outlet).unwrap();
    stepper.track_envelopes(0.01, 0.01).unwrap();
    stepper.run_until(1000.0).unwrap();
    let mut unsteadiness = 0.0;
    let mut watch =
        |stepper: &Stepper<T>| unsteadiness = greatest([unsteadiness, reach.discharge(stepper, 100.0) / 40.0 - 1.0]);
    stepper.run_observed(1020.0, &mut [&mut watch]).unwrap();
    assert_below("unsteadiness", unsteadiness, 0.01);
    assert_below("speed", stepper.envelopes().unwrap().max_speed().max().as_f64(), 4.0);
    // Waves at 3.5 m/s on a flow of 2.5 m/s would set 2300 steps.
    assert_below("steps", stepper.steps() as f64, 2500.0);
    assert_near(stepper.budget().account("in").unwrap().inflow, 40.0 * 770.0, 0.1);
    let levels =
        reach.centres(1).map(|n| reach.read(&stepper, 2.5, n)).filter(|water| water[0] > 0.05).map(|water| water[1]);
    let (low, high) = levels.fold((f64::MAX, f64::MIN), |(low, high), level| (low.min(level), high.max(level)));
    assert_below("unevenness at the inlet", high - low, 0.2);
}

#[test]
fn a_flood_settles_in_a_rough_valley() {
    let outlets = |side| {
        [
            Boundary::open(side),
            Boundary::normal_depth(side, 0.004),
            Boundary::level(side, 500.8),
            Boundary::rating_curve(side, [(500.0, 3.0), (500.5, 15.0), (501.0, 50.0)]),
        ]
    };
    for (k, side) in Side::ALL.into_iter().enumerate() {
        let reach = Reach::new(side, [20, 15], [100.0, 75.0]);
        each_scheme(|scheme| rough_valley(&reach, scheme, outlets(side)[k].clone()));
        rough_valley(&reach, schemes::<f32>()[k / 2].clone(), outlets(side)[3 - k].clone());
    }
}

#[test]
fn a_steep_rating_curve_does_not_chatter() {
    each_way([20, 1], [200.0, 10.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 4.9, 0.0]), scheme).unwrap();
        stepper.set_friction(Friction::manning(0.1)).unwrap();
        stepper.set_boundary("in", Boundary::discharge(reach.inlet, 50.0)).unwrap();
        let spillway = [(0.0, 0.0), (5.0, 0.0), (5.02, 100.0), (6.0, 100.0)];
        stepper.set_boundary("out", Boundary::rating_curve(reach.outlet, spillway)).unwrap();
        stepper.run_until(3000.0).unwrap();
        assert_near(reach.discharge(&stepper, 200.0), 50.0, 0.05);
        assert_near(reach.read(&stepper, 195.0, 5.0)[1], 5.01, 0.01);
    });
}

#[test]
fn a_rating_curve_lets_nothing_in() {
    each_way([40, 1], [40.0, 1.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|s, _| [0.0, f64::from(s < 20.0), 0.0]), scheme).unwrap();
        stepper.set_boundary("weir", Boundary::rating_curve(reach.outlet, [(3.0, 0.0), (4.0, 2.0)])).unwrap();
        stepper.run_until(30.0).unwrap();
        assert_eq!((stepper.budget().inflow(), stepper.budget().outflow()), (0.0, 0.0));
    });
}

#[test]
fn rain_on_high_banks_does_not_raise_the_stage() {
    each_way([4, 21], [40.0, 210.0], |reach, scheme| {
        let bed = reach.field(|_, n| if (n - 105.0).abs() < 5.0 { 0.0 } else { 20.0 + 0.2 * (n - 105.0).abs() });
        let mut stepper = Stepper::new(State::lake(bed, 0.5).unwrap(), scheme).unwrap();
        stepper.set_friction(Friction::manning(0.1)).unwrap();
        stepper.set_rain(Rain::uniform(5e-5)).unwrap();
        stepper.set_boundary("weir", Boundary::rating_curve(reach.outlet, [(0.5, 0.0), (1.0, 4.2)])).unwrap();
        stepper.run_until(1500.0).unwrap();
        assert_near(reach.read(&stepper, 35.0, 105.0)[1], 0.55, 0.005);
    });
}

#[test]
fn a_withdrawal_takes_what_it_can_and_reports_the_rest() {
    each_way([10, 2], [10.0, 2.0], |reach, scheme| {
        let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 1.0, 0.0]), scheme).unwrap();
        stepper.set_boundary("intake", Boundary::discharge(reach.outlet, -0.2).between(0.0, 1.0)).unwrap();
        stepper.run_until(20.0).unwrap();
        assert_near(stepper.state().volume(), 16.0, 1e-12);
        assert_eq!(stepper.budget().accounts[0].shortfall, 0.0);
        stepper.run_until(500.0).unwrap();
        let account = &stepper.budget().accounts[0];
        assert_near(account.outflow, 20.0, 0.2);
        assert_near(account.outflow + account.shortfall, 100.0, 1e-7);
    });
}

#[test]
fn stretches_share_a_side_and_meet_in_a_corner() {
    let grid =
        MacGrid::uniform([10, 10], 0.0..10.0, 0.0..10.0).unwrap().without(|x, y| x < 1.0 && (2.0..3.0).contains(&y));
    each_scheme(|scheme| {
        let mut stepper = Stepper::new(State::dry(Field::zeros(&grid).unwrap()).unwrap(), scheme).unwrap();
        stepper.set_friction(Friction::manning(0.03)).unwrap();
        stepper.set_boundary("a", Boundary::discharge(Side::West, 1.0).between(0.0, 4.0)).unwrap();
        stepper.set_boundary("b", Boundary::discharge(Side::West, 0.5).between(4.0, 4.6)).unwrap();
        stepper.set_boundary("c", Boundary::discharge(Side::South, 0.5).between(0.1, 0.2)).unwrap();
        stepper.set_boundary("d", Boundary::open(Side::East).between(8.0, 20.0)).unwrap();
        stepper.set_boundary("e", Boundary::normal_depth(Side::North, 0.01).between(8.0, 10.0)).unwrap();
        stepper.run_until(300.0).unwrap();
        let before = stepper.budget();
        stepper.run_until(400.0).unwrap();
        assert_near(stepper.budget().inflow(), 800.0, 1e-10);
        assert_near(stepper.budget().outflow() - before.outflow(), 200.0, 1.0);
        assert_budget_closes(&stepper);
        // Closed again, it keeps what it has.
        ["a", "b", "c", "d"].into_iter().for_each(|name| stepper.remove(name).unwrap());
        stepper.set_boundary("e", Boundary::wall(Side::North)).unwrap();
        let volume = stepper.state().volume();
        stepper.run_until(410.0).unwrap();
        assert_near(stepper.state().volume(), volume, 1e-12);
    });
}
#[test]
fn sheet_flow_on_a_coarse_steep_grid_does_not_surge() {
    // Froude numbers of 2 to 4.4, with a fall of many depths from cell to cell.
    for (slope, flux, n, rain, length) in
        [(0.3, 1.0, 0.03, 0.0, 4e3), (0.1, 0.0, 0.01, 3e-5, 100.0), (0.05, 0.0, 0.015, 3e-6, 800.0)]
    {
        each_way([40, 1], [length, 1.0], |reach, scheme| {
            let mut stepper = fed_plane(reach, scheme, slope, flux);
            stepper.set_friction(Friction::manning(n)).unwrap();
            stepper.set_rain(Rain::uniform(rain)).unwrap();
            stepper.set_boundary("out", Boundary::open(reach.outlet)).unwrap();
            let depth = |s| normal_depth(flux + rain * s, n, slope);
            stepper.run_until(5.0 * length * depth(length) / (flux + rain * length)).unwrap();
            let error = greatest(reach.centres(0).skip(20).map(|s| reach.read(&stepper, s, 0.5)[0] / depth(s) - 1.0));
            assert_below("error", error, 0.05);
        });
    }
}
