//! Weirs and culverts against their published formulas.

use shallow_water::{
    Axis, Field, MacGrid, Scheme, Side, State, Stepper, VectorField,
    balance::{Balance, Term},
    forcing::{Boundary, Culvert, Friction, Series, Weir},
};

use super::{G, assert_below, assert_budget_closes, assert_near, each_scheme, greatest, noise, root_between};

/// Still water at a `level` on a `bed`, both given at each (x, y).
fn pool(grid: &MacGrid, scheme: Scheme, bed_and_level: impl Fn(f64, f64) -> [f64; 2]) -> Stepper {
    let bed = Field::sample(grid, |x, y| bed_and_level(x, y)[0]).unwrap();
    let depth = Field::sample(grid, |x, y| (bed_and_level(x, y)[1] - bed_and_level(x, y)[0]).max(0.0)).unwrap();
    Stepper::new(State::new(bed, depth).unwrap(), scheme).unwrap()
}

/// The mean discharge of a structure between two times.
fn discharge(stepper: &mut Stepper, name: &str, times: [f64; 2]) -> f64 {
    let [before, after] = times.map(|time| {
        stepper.run_until(time).unwrap();
        stepper.account(name).unwrap().net()
    });
    assert_budget_closes(stepper);
    (after - before) / (times[1] - times[0])
}

fn uneven(cells: usize, length: f64) -> Vec<f64> {
    (0..=cells).map(|k| length * (k as f64 / cells as f64).powf(1.15)).collect()
}

#[test]
fn free_flow_is_that_of_the_true_length_at_any_angle() {
    each_scheme(|scheme| {
        // The line leans by so much over the width. The water comes from the west, or from the east.
        for (lean, way, is_even) in [(0.0, 1.0, true), (3.0, -1.0, false), (8.0, 1.0, true), (-13.0, -1.0, true)] {
            let even = MacGrid::uniform([20, 8], 0.0..20.0, 0.0..8.0);
            let grid = if is_even { even } else { MacGrid::from_edges(uneven(20, 20.0), uneven(8, 8.0)) }.unwrap();
            let is_behind = |x: f64, y: f64| way * (x - 10.1 - lean * (y / 8.0 - 0.5)) < 0.0;
            let mut stepper = pool(&grid, scheme.clone(), |x, y| [0.0, if is_behind(x, y) { 2.3 } else { 0.0 }]);
            let [inlet, outlet] = if way > 0.0 { [Side::West, Side::East] } else { [Side::East, Side::West] };
            stepper.set_boundary("lake", Boundary::reservoir(inlet, 2.3)).unwrap();
            stepper.set_boundary("fall", Boundary::outfall(outlet)).unwrap();
            let line = [[10.1 - lean, -4.0], [10.1 + lean, 12.0]];
            stepper.set_weir("weir", Weir::new(line, 2.0).with_coefficient(1.9)).unwrap();
            let expected = way * 1.9 * f64::hypot(8.0, lean) * 0.3_f64.powf(1.5);
            assert_below("error", (discharge(&mut stepper, "weir", [12.0, 24.0]) / expected - 1.0).abs(), 0.05);
        }
    });
}

#[test]
fn drowned_flow_follows_bernoulli_and_dies_away() {
    each_scheme(|scheme| {
        for tail in [0.2_f64, 0.4, 0.48, 0.498] {
            let grid = MacGrid::uniform([1, 8], 0.0..1.0, 0.0..8.0).unwrap();
            let mut stepper = pool(&grid, scheme.clone(), |_, y| [0.0, 4.0 + if y < 4.0 { 0.5 } else { tail }]);
            stepper.set_boundary("lake", Boundary::reservoir(Side::South, 4.5)).unwrap();
            stepper.set_boundary("sea", Boundary::level(Side::North, 4.0 + tail)).unwrap();
            stepper.set_weir("weir", Weir::new([[1.0, 4.0], [0.0, 4.0]], 4.0)).unwrap();
            let depth = tail.max(0.5 * 2.0 / 3.0);
            let expected = depth * (2.0 * G * (0.5 - depth)).sqrt();
            assert_below("error", (discharge(&mut stepper, "weir", [100.0, 130.0]) / expected - 1.0).abs(), 0.05);
        }
    });
}

#[test]
fn nothing_leaks_below_the_crest_until_it_falls() {
    each_scheme(|scheme| {
        let grid = MacGrid::uniform([12, 12], 0.0..12.0, 0.0..12.0).unwrap();
        let is_inside = |x: f64, y: f64| (x - 6.1).abs() + (y - 6.2).abs() < 4.0;
        let level = |x, y| if is_inside(x, y) { 0.0 } else { 1.0 + 0.02 * x };
        let mut stepper = pool(&grid, scheme, |x, y| [0.6 * noise(x, y), level(x, y)]);
        let ring = [[2.1, 6.2], [6.1, 10.2], [10.1, 6.2], [6.1, 2.2]];
        stepper.set_weir("levee", Weir::with_heights(ring, [1.6, 1.7, 1.8, 1.6])).unwrap();
        let crest = Series::linear([(3.0, 1.6), (4.0, 0.0)]).unwrap().extended();
        stepper.set_weir("breach", Weir::new([ring[3], ring[0]], crest)).unwrap();
        let inside = |stepper: &Stepper| -> f64 {
            let cells = grid.fluid_cells().filter(|&[i, j]| is_inside(i as f64 + 0.5, j as f64 + 0.5));
            cells.map(|[i, j]| stepper.state().depth().get(i, j).unwrap()).sum()
        };
        stepper.run_until(3.0).unwrap();
        assert_eq!(inside(&stepper), 0.0);
        stepper.run_until(6.0).unwrap();
        assert!(inside(&stepper) > 2.0);
        let passed = ["levee", "breach"].map(|name| stepper.account(name).unwrap().net());
        assert_near(passed[0] + passed[1], inside(&stepper), 1e-12);
    });
}

#[test]
fn a_crest_on_the_ground_changes_nothing() {
    each_scheme(|scheme| {
        let grid = MacGrid::uniform([10, 6], 0.0..10.0, 0.0..6.0).unwrap();
        let [free, sunk] = [false, true].map(|has_weir| {
            let mut stepper = pool(&grid, scheme.clone(), |x, _| [0.0, if x < 3.0 { 1.0 } else { 0.0 }]);
            if has_weir {
                stepper.set_weir("weir", Weir::new([[4.0, 0.0], [7.0, 6.0]], 0.0)).unwrap();
            }
            stepper.run_until(2.0).unwrap();
            stepper
        });
        assert!(free.state() == sunk.state());
    });
}

/// Two pools of 6 m by 6 m with a wall between them, and a bed at −1.
fn two_pools(scheme: Scheme, levels: [f64; 2]) -> Stepper {
    let grid = MacGrid::uniform([6, 3], 0.0..12.0, 0.0..6.0).unwrap().with_wall_along(&[[6.0, 0.0], [6.0, 6.0]]);
    pool(&grid.unwrap(), scheme, |x, _| [-1.0, levels[usize::from(x > 6.0)]])
}

const ENDS: [[f64; 2]; 2] = [[3.0, 3.0], [9.0, 3.0]];

/// Between pools that are held at these levels, from the higher to the lower.
#[track_caller]
fn assert_passes(culvert: &Culvert, levels: [f64; 2], expected: f64) {
    each_scheme(|scheme| {
        let mut stepper = two_pools(scheme, levels);
        stepper.set_boundary("west", Boundary::level(Side::West, levels[0])).unwrap();
        stepper.set_boundary("east", Boundary::level(Side::East, levels[1])).unwrap();
        stepper.set_culvert("culvert", culvert.clone()).unwrap();
        assert_below("error", (discharge(&mut stepper, "culvert", [15.0, 30.0]) / expected - 1.0).abs(), 0.05);
    });
}

/// HDS-5's equations, in its own feet where it has constants.
#[test]
fn culverts_follow_hds_5() {
    const FOOT: f64 = 0.3048;
    let in_metres = |intensity: f64, area: f64, rise: f64| intensity * area * (rise * FOOT).sqrt();
    let (area, slope) = (std::f64::consts::FRAC_PI_4, 0.3 / 6.0);
    let pipe = Culvert::round(ENDS, 1.0).with_inverts([1.0, 0.7]);
    // A submerged inlet: HW/D = c (Q / A√D)² + Y − S/2.
    assert_passes(&pipe, [3.0, 0.3], in_metres(((2.0 - 0.67 + 0.5 * slope) / 0.0398_f64).sqrt(), area, 1.0));
    // An open inlet: HW/D = Hc/D + K (Q / A√D)^M − S/2.
    let open = |flow: f64| {
        let critical = ((flow / 1.5).powi(2) / G).cbrt();
        1.5 * critical + 0.061 * (flow / in_metres(1.0, 1.5, 1.0)).powf(0.75) - 0.5 * slope
    };
    let low_box = Culvert::rectangular(ENDS, 1.5, 1.0).with_inverts([1.0, 0.7]);
    assert_passes(&low_box, [1.6, 0.3], root_between(0.0, 9.0, |flow| open(flow) - 0.6));
    // A full barrel loses (1 + ke + 19.63 n² L / R^1.33) V² / 2g, in either direction.
    let losses = |manning: f64| 1.5 + 19.63 * manning * manning * 6.0 / 0.25_f64.powf(1.33);
    let full = |drop: f64| area * (2.0 * G * drop / losses(0.013)).sqrt();
    assert_passes(&pipe, [3.0, 2.7], full(0.3));
    assert_passes(&pipe, [2.9, 3.0], -full(0.1));
    // With a free outlet it does so down to (dc + D) / 2. A box of 1 m by 1 m has the pipe's R.
    let rough = Culvert::rectangular(ENDS, 1.0, 1.0).with_inverts([1.0; 2]).with_manning(0.06);
    let head = |flow: f64| 0.5 * ((flow * flow / G).cbrt() + 1.0) + losses(0.06) * flow * flow / (2.0 * G);
    assert_passes(&rough, [2.5, 0.3], root_between(0.0, 9.0, |flow| head(flow) - 1.5));
    // Part full, at Manning's normal depth of 0.3 m.
    let speed = (0.3_f64 / 1.6).powf(2.0 / 3.0) * 0.01_f64.sqrt() / 0.04;
    let mild = rough.with_inverts([1.06, 1.0]).with_manning(0.04);
    assert_passes(&mild, [1.36 + 1.5 * speed * speed / (2.0 * G), 1.3], 0.3 * speed);
}

#[test]
fn levels_meet_without_chatter_or_shorter_steps() {
    each_scheme(|scheme| {
        let mut still = two_pools(scheme.clone(), [1.05; 2]);
        still.run_until(60.0).unwrap();
        let mut stepper = two_pools(scheme, [1.05, 1.0]);
        // Twin barrels, each as wide as a cell.
        for name in ["a", "b"] {
            stepper.set_culvert(name, Culvert::rectangular(ENDS, 2.0, 1.5)).unwrap();
        }
        assert_below("the last flow", discharge(&mut stepper, "a", [59.0, 60.0]).abs(), 1e-3);
        assert!(stepper.steps() <= still.steps() + 2, "{} steps", stepper.steps());
        let passed = ["a", "b"].map(|name| stepper.account(name).unwrap().net());
        assert_near(passed[0] + passed[1], 0.025 * 36.0, 0.01);
    });
}

#[test]
fn a_culvert_takes_only_what_is_there_and_a_flap_nothing() {
    each_scheme(|scheme| {
        let grid = MacGrid::from_edges(uneven(40, 80.0), uneven(3, 6.0)).unwrap();
        let mut stepper =
            pool(&grid, scheme, |x, _| if x < 6.0 { [1.0, 1.2] } else { [if x < 70.0 { 3.0 } else { -2.0 }; 2] });
        let ends = [[3.0, 3.0], [75.0, 3.0]];
        stepper.set_culvert("flap", Culvert::round([ends[1], ends[0]], 1.0).one_way()).unwrap();
        stepper.set_culvert("drain", Culvert::rectangular(ends, 4.0, 2.0).with_inverts([-1.0, -2.0])).unwrap();
        discharge(&mut stepper, "drain", [0.0, 30.0]);
        let (budget, flap) = (stepper.budget(), stepper.account("flap").unwrap());
        assert!((0.5..=1.0).contains(&(budget.account("drain").unwrap().inflow / budget.initial)), "{budget:?}");
        assert_eq!([flap.inflow, flap.outflow, budget.inflow()], [0.0; 3]);
    });
}

/// A weir and a culvert by the periodic sides of a rough basin.
fn busy(scheme: Scheme) -> Stepper {
    let grid = MacGrid::uniform([9, 7], 0.0..9.0, 0.0..7.0).unwrap().periodic(Axis::X).periodic(Axis::Y);
    let state = pool(&grid, scheme.clone(), |x, y| [0.2 * noise(x, y), 1.3 - 0.07 * x]).into_state();
    let velocity = VectorField::sample(&grid, |_, _| [0.2, -0.1]).unwrap();
    let mut stepper = Stepper::new(state.with_velocity(velocity).unwrap(), scheme).unwrap();
    stepper.set_friction(Friction::manning(0.03)).unwrap();
    stepper.set_weir("weir", Weir::with_heights([[0.1, 0.0], [6.0, 7.0]], [0.5, 1.2])).unwrap();
    stepper.set_culvert("culvert", Culvert::round([[0.5, 6.5], [8.5, 0.5]], 0.5)).unwrap();
    stepper
}

#[test]
fn the_audit_closes_and_a_checkpoint_resumes() {
    for scheme in [Scheme::first_order(), Scheme::second_order(), Scheme::paper()] {
        let (mut stepper, mut resumed, mut saved) = (busy(scheme.clone()), busy(scheme), Vec::new());
        for _ in 0..4 {
            let balance = Balance::of_step(&mut stepper, 0.03).unwrap();
            let findings = balance.audit().findings();
            assert!(findings.iter().all(|found| found.holds() || !found.check.is_identity()), "{}", balance.audit());
            assert!(stepper.scheme().name() == "paper" || balance.audit().passes(), "{}", balance.audit());
            assert!(balance.kinetic().total(&Term::Weir("weir".into())) > 0.0);
            assert!(balance.potential().total(&Term::Culvert("culvert".into())) != 0.0);
        }
        stepper.save_checkpoint(&mut saved).unwrap();
        resumed.restore_checkpoint(&saved[..]).unwrap();
        resumed.set_skip_dry(false);
        [&mut stepper, &mut resumed].into_iter().for_each(|stepper| stepper.run_until(0.5).unwrap());
        assert!(stepper.state() == resumed.state() && stepper.budget() == resumed.budget());
        assert_budget_closes(&stepper);
    }
}

#[test]
fn a_lake_stays_at_rest_and_bad_structures_are_refused() {
    let mut stepper = two_pools(Scheme::default(), [1.0; 2]);
    let line = [[1.0, 0.0], [5.0, 6.0]];
    for (weir, cause) in [
        (Weir::new([[6.0, 0.0], [6.0, 6.0]], 1.0), "no two cells"),
        (Weir::with_heights(line, [1.0]), "needs 2"),
        (Weir::new(line, f64::NAN), "crest"),
        (Weir::new(line, 1.0).with_coefficient(0.0), "coefficient"),
    ] {
        assert!(stepper.set_weir("w", weir).unwrap_err().to_string().contains(cause), "{cause}");
    }
    for (culvert, cause) in [
        (Culvert::round([ENDS[0]; 2], 1.0), "one cell"),
        (Culvert::round([ENDS[0], [99.0, 0.0]], 1.0), "outside"),
        (Culvert::rectangular(ENDS, -1.0, 1.0), "width"),
    ] {
        assert!(stepper.set_culvert("c", culvert).unwrap_err().to_string().contains(cause), "{cause}");
    }
    stepper.set_weir("w", Weir::new(line, 0.5)).unwrap();
    stepper.set_culvert("c", Culvert::round(ENDS, 1.0)).unwrap();
    stepper.run_until(3.0).unwrap();
    assert_eq!(greatest(stepper.state().depth().iter().map(|(_, depth)| depth - 2.0)), 0.0);
    stepper.remove("w").and(stepper.remove("c")).and(stepper.run_until(4.0)).unwrap();
}
