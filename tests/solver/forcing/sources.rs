//! Rain, infiltration, sources, sinks and pumps.

use shallow_water::{
    TimeStep,
    forcing::{Boundary, CellWater, Friction, Infiltration, Rain, Region, Source, SourceTerm},
};

use super::*;

fn pond<T: Real>(scheme: Scheme<T>, depth: f64) -> Stepper<T> {
    let grid = MacGrid::uniform([4, 3], 0.0..40.0, 0.0..30.0).unwrap();
    Stepper::new(State::on_flat_bed(Field::constant(&grid, T::of(depth)).unwrap()).unwrap(), scheme).unwrap()
}

#[test]
fn rain_on_steep_ground_is_all_kept() {
    each_way([32, 8], [800.0, 200.0], |reach, scheme| {
        let bed = reach.field(|s, n| 0.25 * (800.0 - s).powi(2) / 800.0 + 0.05 * n * noise(s, n));
        let mut stepper = Stepper::new(State::dry(bed).unwrap(), scheme).unwrap();
        stepper.set_friction(Friction::manning(0.01)).unwrap();
        stepper.set_rain(Rain::uniform(Series::held([(0.0, 3e-5), (600.0, 0.0)]).unwrap())).unwrap();
        let mut watch = |stepper: &Stepper| assert!(stepper.state().depth().min() >= 0.0);
        stepper.run_observed(1200.0, &mut [&mut watch]).unwrap();
        assert_near(stepper.state().volume() / (3e-5 * 600.0 * 800.0 * 200.0), 1.0, 1e-13);
        // No water is faster than 5 m/s, or deeper than 1 m.
        assert_below("steps", stepper.steps() as f64, 700.0);
    });
}

#[test]
fn rain_that_switches_within_a_step_gives_its_integral() {
    each_scheme(|scheme| {
        let mut stepper = pond(scheme, 0.1);
        stepper.set_rain(Rain::uniform(Series::held([(0.0, 0.0), (0.3, 0.01), (1.7, 0.0)]).unwrap())).unwrap();
        for depth in [0.107, 0.114, 0.114] {
            stepper.step(1.0).unwrap();
            assert_near(stepper.reading(5.0, 5.0).unwrap().depth, depth, 1e-16);
        }
    });
}

#[test]
fn a_field_of_rain_falls_on_fluid_cells_only() {
    let grid = MacGrid::from_edges([0.0, 1.0, 3.0, 4.0, 7.0], [0.0, 2.0]).unwrap().without(|x, _| x == 2.0);
    let grid = grid.with_wall(Axis::X, 3, 0).unwrap();
    each_scheme(|scheme| {
        let mut stepper = Stepper::new(State::dry(Field::zeros(&grid).unwrap()).unwrap(), scheme).unwrap();
        stepper.set_rain(Rain::patterned(1e-3, Field::from_slice(&grid, &[1.0, 9.0, 0.0, 3.0]).unwrap())).unwrap();
        stepper.run_until(10.0).unwrap();
        for (x, depth) in [(0.5, 0.01), (3.5, 0.0), (5.0, 0.03)] {
            assert_near(stepper.reading(x, 1.0).unwrap().depth, depth, 1e-16);
        }
        assert_near(stepper.budget().account("rain").unwrap().inflow, 0.2, 1e-15);
    });
}

#[test]
fn light_rain_and_seepage_do_not_round_away() {
    for (scheme, sign) in schemes::<f32>().into_iter().flat_map(|scheme| [(scheme.clone(), 1.0), (scheme, -1.0)]) {
        let (mut stepper, rate) = (pond(scheme, 1.0), 1e-3 / 3600.0);
        if sign > 0.0 {
            stepper.set_rain(Rain::uniform(rate)).unwrap();
        } else {
            stepper.set_infiltration(Infiltration::constant(rate as f32)).unwrap();
        }
        stepper.set_time_step(TimeStep::Fixed(0.1)).unwrap();
        stepper.run_until(900.0).unwrap();
        assert_near((stepper.budget().current / 1200.0 - 1.0) / (900.0 * rate), sign, 0.01);
    }
}

#[test]
fn a_dry_start_does_not_skip_the_event() {
    let burst =
        |peak: f64| Series::linear([(0.0, 0.0), (1000.0, 0.0), (1020.0, peak), (1040.0, 0.0)]).unwrap().extended();
    each_way([40, 1], [80.0, 2.0], |reach, scheme| {
        let [x, y] = reach.point(5.0, 1.0);
        type Event<'a> = &'a dyn Fn(&mut Stepper) -> shallow_water::Result<()>;
        let events: [Event; 4] = [
            &|stepper| stepper.set_source("spring", Source::new(Region::point(x, y), burst(0.5))),
            &|stepper| stepper.set_boundary("river", Boundary::discharge(reach.inlet, burst(0.5))),
            &|stepper| stepper.set_boundary("sea", Boundary::level(reach.inlet, burst(0.3))),
            &|stepper| stepper.set_rain(Rain::uniform(burst(3e-3))),
        ];
        for event in events {
            let [long, short] = [1, 2160].map(|calls| {
                let mut stepper =
                    Stepper::new(State::dry(reach.field(|s, _| -0.01 * s)).unwrap(), scheme.clone()).unwrap();
                stepper.set_friction(Friction::manning(0.03)).unwrap();
                event(&mut stepper).unwrap();
                (1..=calls).for_each(|call| stepper.run_until(1080.0 * f64::from(call) / f64::from(calls)).unwrap());
                stepper.into_state()
            });
            let difference: f64 = long.depth().iter().zip(short.depth().iter()).map(|(a, b)| (a.1 - b.1).abs()).sum();
            assert_below("difference", 4.0 * difference / short.volume(), 0.05);
        }
    });
}

#[test]
fn ponded_water_soaks_in_as_green_and_ampt_say() {
    each_scheme(|scheme| {
        let (conductivity, pull) = (3e-6, 0.11 * 0.3);
        let mut stepper = pond(scheme, 0.1);
        let suction = Field::constant(stepper.grid(), 0.11).unwrap();
        stepper.set_infiltration(Infiltration::green_ampt(conductivity, suction, 0.3)).unwrap();
        for time in [60.0, 600.0, 6000.0] {
            stepper.run_until(time).unwrap();
            let exact = root_between(0.0, 1.0, |taken| taken - pull * (taken / pull).ln_1p() - conductivity * time);
            assert_below("error", (stepper.infiltrated().unwrap().max() / exact - 1.0).abs(), 1e-3);
            assert_near(stepper.state().depth().max() + stepper.infiltrated().unwrap().max(), 0.1, 1e-14);
        }
        stepper.run_until(1e5).unwrap();
        assert_below("left", stepper.state().depth().max(), stepper.scheme().dry_depth());
        assert_budget_closes(&stepper);
    });
}

#[test]
fn rain_ponds_when_mein_and_larson_say() {
    each_scheme(|scheme| {
        let (conductivity, pull, rate) = (3e-6, 0.033, 1.5e-5);
        let mut stepper = pond(scheme, 0.0);
        stepper.set_infiltration(Infiltration::green_ampt(conductivity, 0.11, 0.3)).unwrap();
        stepper.set_rain(Rain::uniform(rate)).unwrap();
        let at_ponding = pull * conductivity / (rate - conductivity);
        stepper.run_until(0.9 * at_ponding / rate).unwrap();
        assert_eq!(stepper.state().volume(), 0.0);
        stepper.run_until(3600.0).unwrap();
        let clock = |taken: f64| (taken - pull * (taken / pull).ln_1p()) / conductivity;
        let exact = root_between(0.0, 1.0, |taken| clock(taken) - clock(at_ponding) - (3600.0 - at_ponding / rate));
        assert_below("error", (stepper.infiltrated().unwrap().max() / exact - 1.0).abs(), 2e-3);
    });
}

#[test]
fn only_the_rain_that_the_soil_cannot_take_runs_off() {
    each_way([10, 1], [100.0, 10.0], |reach, scheme| {
        for capacity in [3e-5, 1.5e-5] {
            let mut stepper = Stepper::new(State::dry(reach.field(|s, _| -0.05 * s)).unwrap(), scheme.clone()).unwrap();
            stepper.set_friction(Friction::manning(0.03)).unwrap();
            stepper.set_boundary("foot", Boundary::open(reach.outlet)).unwrap();
            stepper.set_rain(Rain::uniform(2e-5)).unwrap();
            stepper.set_infiltration(Infiltration::constant(capacity)).unwrap();
            stepper.run_until(3000.0).unwrap();
            let before = stepper.budget().accounts[0].outflow;
            stepper.run_until(4000.0).unwrap();
            let runoff = (stepper.budget().accounts[0].outflow - before) / 1e6;
            assert_near(runoff, f64::max(2e-5 - capacity, 0.0), 2e-8);
            assert_budget_closes(&stepper);
        }
    });
}

#[test]
fn a_pump_delivers_only_what_it_finds() {
    let grid = MacGrid::uniform([80, 1], 0.0..80.0, 0.0..1.0).unwrap().with_wall(Axis::X, 1, 0).unwrap();
    each_scheme(|scheme| {
        let depth = Field::sample(&grid, |x, _| if x < 1.0 { 0.1 } else { 0.0 }).unwrap();
        let mut stepper = Stepper::new(State::on_flat_bed(depth).unwrap(), scheme).unwrap();
        stepper.set_source("pump", Source::pump(Region::point(0.5, 0.5), Region::point(75.5, 0.5), 1.0)).unwrap();
        stepper.run_until(5.0).unwrap();
        let account = &stepper.budget().accounts[0];
        for (found, expected) in [(account.outflow, 0.1), (account.inflow, 0.1), (account.shortfall, 4.9)] {
            assert_near(found, expected, 1e-13);
        }
        assert_eq!(stepper.reading(0.5, 0.5).unwrap().depth, 0.0);
        assert!(stepper.reading(73.5, 0.5).unwrap().depth > 0.0);
        assert_near(stepper.state().volume(), 0.1, 1e-15);
    });
}

#[test]
fn a_pump_on_a_bank_takes_its_water_from_the_ditch() {
    let grid = MacGrid::uniform([9, 100], 0.0..45.0, 0.0..500.0).unwrap();
    let ditch = Field::sample(&grid, |x, _| if (20.0..25.0).contains(&x) { 0.0 } else { 2.5 }).unwrap();
    let intake = || Region::circle(22.5, 252.5, 8.0);
    each_scheme(|scheme| {
        for (source, left) in
            [(Source::new(intake(), -1.0), 4000.0), (Source::pump(intake(), Region::point(22.5, 2.5), 1.0), 5000.0)]
        {
            let mut stepper = Stepper::new(State::lake(ditch.clone(), 2.0).unwrap(), scheme.clone()).unwrap();
            stepper.set_source("pump", source).unwrap();
            stepper.run_until(1000.0).unwrap();
            let account = stepper.account("pump").unwrap();
            assert_near(account.outflow, 1000.0, 1e-9);
            assert_eq!(account.shortfall, 0.0);
            assert_near(stepper.state().volume(), left, 1e-9);
        }
    });
}

#[test]
fn a_sink_drains_a_funnel_without_shrinking_the_step() {
    let grid = MacGrid::uniform([15, 15], -7.5..7.5, -7.5..7.5).unwrap();
    each_scheme(|scheme| {
        let bed = Field::sample(&grid, |x, y| 0.1 * x.hypot(y)).unwrap();
        let mut stepper = Stepper::new(State::lake(bed, 0.6).unwrap(), scheme).unwrap();
        stepper.set_friction(Friction::manning(0.02)).unwrap();
        stepper.set_source("drain", Source::new(Region::point(0.0, 0.0), -5.0)).unwrap();
        stepper.run_until(60.0).unwrap();
        let budget = stepper.budget();
        assert_below("left", budget.current / budget.initial, 0.01);
        assert_near(budget.accounts[0].outflow + budget.accounts[0].shortfall, 300.0, 1e-10);
        assert_below("steps", stepper.steps() as f64, 800.0);
        assert_budget_closes(&stepper);
    });
}

#[test]
fn a_source_is_spread_evenly_over_its_region() {
    let grid = MacGrid::uniform([10, 10], 0.0..10.0, 0.0..10.0).unwrap().without(|x, y| x == 4.5 && y == 4.5);
    let regions = [
        (Region::rectangle(3.0..6.0, 4.0..6.0), 5),
        (Region::circle(5.0, 5.0, 1.7), 11),
        (Region::polygon([[-1.0, -1.0], [4.2, -1.0], [-1.0, 4.2]]), 6),
        (Region::circle(7.1, 2.1, 0.2), 1),
        (Region::point(10.0, 10.0), 1),
    ];
    for (region, cells) in regions {
        let mut stepper =
            Stepper::new(State::dry(Field::zeros(&grid).unwrap()).unwrap(), Scheme::first_order()).unwrap();
        stepper.set_source("spring", Source::new(region, 1.0)).unwrap();
        stepper.step(0.01).unwrap();
        let wet: Vec<f64> = stepper.state().depth().iter().map(|cell| cell.1).filter(|&depth| depth > 0.0).collect();
        assert_eq!(wet, vec![0.01 / f64::from(cells); cells as usize]);
    }
}

#[test]
fn forcing_on_a_periodic_side_acts_as_in_the_middle() {
    let grid = MacGrid::uniform([12, 10], 0.0..12.0, 0.0..10.0).unwrap().periodic(Axis::X).periodic(Axis::Y);
    each_scheme(|scheme| {
        let [on_side, inside] = [[0, 0], [6, 5]].map(|[di, dj]: [usize; 2]| {
            let at = |i: usize, j: usize| Region::point(((i + di) % 12) as f64 + 0.5, ((j + dj) % 10) as f64 + 0.5);
            let field = |scale: f64| {
                Field::from_fn(&grid, |i, j| scale * noise(((i + 12 - di) % 12) as f64, ((j + 10 - dj) % 10) as f64))
                    .unwrap()
            };
            let mut stepper = Stepper::new(State::dry(field(0.05)).unwrap(), scheme.clone()).unwrap();
            stepper.set_source("corner", Source::new(at(0, 0), 0.5)).unwrap();
            stepper.set_source("opposite", Source::new(at(11, 9), 0.2)).unwrap();
            stepper.set_source("pump", Source::pump(at(0, 9), at(11, 3), 0.1)).unwrap();
            stepper.set_rain(Rain::patterned(1e-3, field(1.0))).unwrap();
            stepper.set_friction(Friction::manning(field(0.1))).unwrap();
            stepper.set_coriolis(0.1).unwrap();
            stepper.run_until(8.0).unwrap();
            assert_budget_closes(&stepper);
            Field::<f64>::from_fn(&grid, |i, j| stepper.state().depth().get((i + di) % 12, (j + dj) % 10).unwrap())
                .unwrap()
        });
        assert_eq!(on_side.to_vec(), inside.to_vec());
    });
}

struct Evaporation(f64);

impl SourceTerm<f64> for Evaporation {
    fn depth_rate(&self, _: CellWater<f64>) -> f64 {
        -self.0
    }
}

#[test]
fn a_term_of_ones_own_is_in_the_budget() {
    each_scheme(|scheme| {
        let mut stepper = pond(scheme, 0.1);
        stepper.set_term("evaporation", Evaporation(1e-3)).unwrap();
        stepper.run_until(40.0).unwrap();
        assert_near(stepper.state().depth().max(), 0.06, 1e-15);
        stepper.run_until(150.0).unwrap();
        let account = &stepper.budget().accounts[0];
        assert_eq!(stepper.state().volume(), 0.0);
        assert_near(account.outflow, 120.0, 1e-12);
        assert_near(account.shortfall, 60.0, 1e-12);
    });
}
