//! Boundaries, forces and sources each have their term.

use proptest::{
    strategy::{Strategy, ValueTree},
    test_runner::TestRunner,
};
use shallow_water::{
    AccountKind, Axis, Field, MacGrid, Real, Scheme, Side, State, Stepper, VectorField,
    balance::{Balance, Check, Term, Totals},
    forcing::{Boundary, CellWater, FaceWater, Friction, Infiltration, Rain, Region, Source, SourceTerm, Wind},
};

use super::{
    basin::{Basin, GRAVITY, assert_close, basins, config, properties, schemes},
    identities::check_totals,
};

properties!(the_balances_close_under_all_forcing_at_once);

/// Slows the water at 0.3/s and evaporates 1% of it each second.
struct Reeds;

impl<T: Real> SourceTerm<T> for Reeds {
    fn acceleration(&self, face: FaceWater<T>) -> T {
        T::of(-0.3) * face.velocity
    }

    fn depth_rate(&self, cell: CellWater<T>) -> T {
        T::of(-0.01) * cell.depth
    }
}

fn force<T: Real>(basin: &Basin, stepper: &mut Stepper<T>) {
    let grid = basin.grid();
    let [first, last] = [grid.fluid_cells().next(), grid.fluid_cells().last()]
        .map(|cell| cell.and_then(|[i, j]| grid.centre(i, j)).map(|[x, y]| Region::point(x, y)).unwrap());
    stepper.set_friction(Friction::manning(T::of(0.05))).unwrap();
    stepper.set_coriolis(0.4).unwrap();
    stepper.set_wind(Wind::stress(30.0, -20.0)).unwrap();
    stepper.set_rain(Rain::patterned(0.02, basin.state::<T>().depth().clone())).unwrap();
    stepper.set_infiltration(Infiltration::green_ampt(T::of(1e-3), T::of(0.1), T::of(0.3))).unwrap();
    stepper.set_source("spring", Source::new(first.clone(), 0.2)).unwrap();
    stepper.set_source("drain", Source::new(last.clone(), -0.1)).unwrap();
    stepper.set_source("pump", Source::pump(first, last, 0.1)).unwrap();
    stepper.set_term("reeds", Reeds).unwrap();
    let boundaries = [
        Boundary::discharge(Side::West, 0.5),
        Boundary::open(Side::East),
        Boundary::level(Side::South, basin.patches[0].bed + 0.8),
        Boundary::normal_depth(Side::North, 0.01),
    ];
    for (side, boundary) in Side::ALL.into_iter().zip(boundaries) {
        let k = side.axis() as usize;
        let end = if matches!(side, Side::West | Side::South) { 0 } else { basin.shape()[k] - 1 };
        if !basin.periodic[k] && grid.fluid_cells().any(|cell| cell[k] == end) {
            stepper.set_boundary(&format!("{side:?}"), boundary).unwrap();
        }
    }
}

fn the_balances_close_under_all_forcing_at_once<T: Real>(basin: &Basin) {
    for scheme in schemes::<T>().into_iter().skip(1) {
        let mut stepper = basin.stepper(scheme);
        force(basin, &mut stepper);
        for _ in 0..2 {
            let (before, energy) = (stepper.budget(), Totals::of(&stepper).kinetic + 1.0);
            let (balance, after) = (check_totals(basin, &mut stepper), stepper.budget());
            assert!(balance.audit().passes(), "{stepper:?}\n{}", balance.audit());
            // A first stage's friction can act against a velocity that the second reverses.
            if stepper.scheme().name() == "first-order" {
                let friction = balance.kinetic().term(&Term::Friction).unwrap();
                assert_close::<T>(
                    friction.x().min().min(friction.y().min()).min(0.0),
                    0.0,
                    energy / balance.time_step(),
                );
            }
            for (old, new) in before.accounts.iter().zip(&after.accounts) {
                let term = match new.kind {
                    AccountKind::Boundary => Term::Boundary(new.name.clone()),
                    AccountKind::Source => Term::Source(new.name.clone()),
                    AccountKind::SourceTerm => Term::SourceTerm(new.name.clone()),
                    AccountKind::Rain => Term::Rain,
                    _ => Term::Infiltration,
                };
                let lost = (new.outflow - old.outflow) - (new.inflow - old.inflow);
                assert_close::<T>(
                    balance.time_step() * balance.mass().total(&term),
                    lost,
                    before.current + after.current,
                );
            }
        }
    }
}

/// Prints the worst defect of each scheme, in epsilons, with every other basin forced.
fn survey<T: Real>() {
    for scheme in schemes::<T>() {
        let (mut runner, mut worst) = (TestRunner::new(config()), 0.0f64);
        for case in 0..1000 {
            let basin = basins().new_tree(&mut runner).unwrap().current();
            let mut stepper = basin.stepper(scheme.clone());
            if case % 2 == 1 {
                force(&basin, &mut stepper);
            }
            for _ in 0..2 {
                let balance = basin.step(&mut stepper);
                assert!(balance.audit().passes(), "{stepper:?}\n{}\n{basin:?}", balance.audit());
                assert!(scheme.name() == "paper" || balance.audit().finding(Check::Work).holds(), "{basin:?}");
                worst = worst.max(balance.audit().worst().defect / T::epsilon().as_f64());
            }
        }
        println!("worst defect, {}, {}: {worst:.2} epsilons", scheme.name(), std::any::type_name::<T>());
    }
}

#[test]
#[ignore = "audits 12,000 steps"]
fn the_identities_hold_on_a_thousand_basins() {
    survey::<f64>();
    survey::<f32>();
}

const DEPTH: f64 = 2.0;
const BED: f64 = 5.0;
const SPEED: f64 = 1.5;
const STEP: f64 = 1e-6;

/// A short step of a uniform stream along x over 1 m², with each scheme.
fn stream(periodic: bool, force: impl Fn(&mut Stepper)) -> [Balance; 3] {
    let grid = MacGrid::from_edges([0.0, 0.1, 0.4, 0.6, 1.0], [0.0, 0.3, 1.0]).unwrap().periodic(Axis::Y);
    let grid = if periodic { grid.periodic(Axis::X) } else { grid };
    let state = State::lake(Field::constant(&grid, BED).unwrap(), BED + DEPTH).unwrap();
    let state = state.with_velocity(VectorField::sample(&grid, |_, _| [SPEED, 0.0]).unwrap()).unwrap();
    schemes().map(|scheme: Scheme| {
        let mut stepper = Stepper::new(state.clone(), scheme).unwrap();
        force(&mut stepper);
        Balance::of_step(&mut stepper, STEP).unwrap()
    })
}

/// The terms differ from the differential equations' by a share of about `STEP`.
#[track_caller]
fn assert_loses(balances: &[Balance], term: Term, power: f64) {
    for balance in balances {
        let found = balance.entropy().total(&term);
        assert!((found - power).abs() <= 10.0 * STEP * power.abs().max(0.1), "{power}\n{}", balance.entropy());
        assert!(balance.audit().passes(), "{}", balance.audit());
    }
}

#[test]
fn forces_do_the_work_that_the_equations_say() {
    let balances = stream(true, |stepper| {
        stepper.set_friction(Friction::darcy_weisbach(0.8)).unwrap();
        stepper.set_wind(Wind::stress(400.0, 100.0)).unwrap();
        stepper.set_coriolis(0.5).unwrap();
    });
    assert_loses(&balances, Term::Friction, 0.1 * SPEED.powi(3));
    assert_loses(&balances, Term::Wind, -0.4 * SPEED);
    assert_loses(&balances, Term::Coriolis, 0.0);
}

#[test]
fn water_comes_and_goes_with_its_energy() {
    let everywhere = || Region::rectangle(0.0..1.0, 0.0..1.0);
    let balances = stream(true, |stepper| {
        stepper.set_rain(Rain::uniform(0.1)).unwrap();
        stepper.set_source("spring", Source::new(everywhere(), 0.2)).unwrap();
        stepper.set_source("drain", Source::new(everywhere(), -0.3)).unwrap();
        stepper.set_infiltration(Infiltration::constant(0.4)).unwrap();
        stepper.set_term("reeds", Reeds).unwrap();
    });
    // Water arrives at rest and slows the stream, and leaves at the stream's speed.
    let [arriving, leaving] = [-0.5, 0.5].map(|share| GRAVITY * (BED + DEPTH) + share * SPEED * SPEED);
    assert_loses(&balances, Term::Rain, -0.1 * arriving);
    assert_loses(&balances, Term::Source("spring".into()), -0.2 * arriving);
    assert_loses(&balances, Term::Source("drain".into()), 0.3 * leaving);
    assert_loses(&balances, Term::Infiltration, 0.4 * leaving);
    assert_loses(&balances, Term::SourceTerm("reeds".into()), DEPTH * (0.01 * leaving + 0.3 * SPEED * SPEED));
}

#[test]
fn a_stream_carries_its_energy_head_through_boundaries() {
    let balances = stream(false, |stepper| {
        stepper.set_boundary("in", Boundary::discharge(Side::West, DEPTH * SPEED)).unwrap();
        stepper.set_boundary("out", Boundary::open(Side::East)).unwrap();
    });
    let power = DEPTH * SPEED * (GRAVITY * (BED + DEPTH) + 0.5 * SPEED * SPEED);
    assert_loses(&balances, Term::Boundary("in".into()), -power);
    assert_loses(&balances, Term::Boundary("out".into()), power);
}
