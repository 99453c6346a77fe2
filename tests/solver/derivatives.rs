//! The solver on dual numbers, against central differences of the solver on `f64`.

use autofloat::AutoFloat;
use shallow_water::{
    Field, MacGrid, Real, Scheme, Side, State, Stepper, TimeStep,
    forcing::{Boundary, Friction, Infiltration, Rain, Region, Series, Source, Wind},
};

type Dual = AutoFloat<f64, 2>;

/// Manning's n, and the height of the hump of water.
const PARAMETERS: [f64; 2] = [0.035, 0.3];

#[derive(Clone, Debug)]
enum Forcing {
    FrictionOnly,
    Boundaries(Vec<Boundary>),
    Weather,
}

/// A hump of water that runs up an uneven beach. The east end is dry.
fn beach<T: Real>(scheme: Scheme<T>, [n, height]: [T; 2], forcing: &Forcing) -> Stepper<T> {
    let grid = MacGrid::uniform([40, 8], 0.0..40.0, 0.0..8.0).unwrap();
    let bed = |x: f64, y: f64| 0.031 * x - 0.6 + 0.04 * (0.7 * y + 0.2 * x).sin();
    let hump = |x: f64, y: f64| (1.0 - ((x - 9.2).powi(2) + 0.3 * (y - 2.9).powi(2)) / 30.0).max(0.0).powi(2);
    let depth = Field::sample(&grid, |x, y| T::of((-bed(x, y)).max(0.0)) + height * T::of(hump(x, y))).unwrap();
    let state = State::new(Field::sample(&grid, |x, y| T::of(bed(x, y))).unwrap(), depth).unwrap();
    let mut stepper = Stepper::new(state, scheme).unwrap();
    // The automatic step depends on the parameters, and derivatives do not follow it.
    stepper.set_time_step(TimeStep::Fixed(0.04)).unwrap();
    stepper.set_friction(Friction::manning(n)).unwrap();
    match forcing {
        Forcing::FrictionOnly => {}
        Forcing::Boundaries(boundaries) => {
            for (index, boundary) in boundaries.iter().enumerate() {
                stepper.set_boundary(&index.to_string(), boundary.clone()).unwrap();
            }
        }
        Forcing::Weather => {
            stepper.set_friction(Friction::chezy(n.recip())).unwrap();
            stepper.set_rain(Rain::uniform(Series::held([(0.0, 0.0), (2.0, 1e-3), (5.0, 0.0)]).unwrap())).unwrap();
            stepper.set_infiltration(Infiltration::green_ampt(n * T::of(1e-3), T::of(0.1), T::of(0.3))).unwrap();
            stepper.set_wind(Wind::stress(0.5, 0.2)).unwrap();
            stepper.set_coriolis(0.01).unwrap();
            stepper.set_source("pump", Source::pump(Region::point(20.5, 4.5), Region::point(33.5, 2.5), 0.05)).unwrap();
        }
    }
    stepper.track_envelopes(0.01, 0.01).unwrap();
    stepper
}

/// The depths, the velocities and the greatest depths at the end.
fn outcome<T: Real>(mut stepper: Stepper<T>) -> [Vec<T>; 4] {
    let wet = |stepper: &Stepper<T>| stepper.state().depth().map(|h| T::of(f64::from(h > T::of(0.005)))).integral();
    let before = wet(&stepper);
    stepper.run_until(10.0).unwrap();
    assert!((wet(&stepper) - before).abs() > T::of(5.0), "the shore must move");
    let (state, greatest) = (stepper.state(), stepper.envelopes().unwrap().max_depth());
    [state.depth().to_vec(), state.velocity().x().to_vec(), state.velocity().y().to_vec(), greatest.to_vec()]
}

fn check(forcing: Forcing) {
    for (plain, dual) in
        [(Scheme::first_order(), Scheme::first_order()), (Scheme::second_order(), Scheme::second_order())]
    {
        let duals = outcome(beach(dual, [0, 1].map(|k| Dual::variable(PARAMETERS[k], k)), &forcing));
        let shifted = |k: usize, shift: f64| {
            let mut parameters = PARAMETERS;
            parameters[k] += shift;
            outcome(beach(plain.clone(), parameters, &forcing))
        };
        let case = format!("{}, {forcing:?}", plain.name());
        assert!(duals.iter().flatten().map(|dual| dual.x).eq(shifted(0, 0.0).concat()), "other values: {case}");
        for (k, parameter) in PARAMETERS.into_iter().enumerate() {
            // Small, so that no cell's wetting moves by a step; round-off then costs about 1e-6.
            let shift = 1e-8 * parameter;
            let (above, below) = (shifted(k, shift), shifted(k, -shift));
            for (field, duals) in duals.iter().enumerate() {
                let differences = above[field].iter().zip(&below[field]).map(|(a, b)| (a - b) / (2.0 * shift));
                let (mut error, mut size) = (0.0, 0.0);
                for (dual, difference) in duals.iter().zip(differences) {
                    (error, size) = (error + (dual.dx[k] - difference).abs(), size + difference.abs());
                }
                assert!(error < 1e-4 * size, "parameter {k}, field {field}: {error:e} of {size:e}; {case}");
            }
        }
    }
}

#[test]
fn with_a_moving_shore() {
    check(Forcing::FrictionOnly);
}

#[test]
fn with_rain_soil_wind_rotation_and_a_pump() {
    check(Forcing::Weather);
}

#[test]
fn with_open_sides_across_the_shore() {
    check(Forcing::Boundaries(vec![Boundary::wave(Side::West, 0.07), Boundary::open(Side::South)]));
}

#[test]
fn with_imposed_levels_and_inflows_onto_dry_ground() {
    check(Forcing::Boundaries(vec![
        Boundary::level(Side::North, 0.06),
        Boundary::discharge(Side::East, 0.3).between(0.0, 4.0),
        Boundary::supercritical_inflow(Side::East, 0.1, 0.04).between(5.0, 8.0),
    ]));
}

#[test]
fn with_outlets_that_start_dry() {
    check(Forcing::Boundaries(vec![
        Boundary::level(Side::West, 0.3),
        Boundary::normal_depth(Side::South, 0.001).between(15.0, 40.0),
        Boundary::rating_curve(Side::North, [(0.1, 0.01), (0.5, 0.3)]).between(22.0, 27.0),
        Boundary::discharge(Side::North, -0.01).between(27.0, 40.0),
    ]));
}

/// Dual numbers divide by a square, which underflows long before the value does.
#[test]
fn films_of_any_thinness_keep_derivatives_finite() {
    let grid = MacGrid::uniform([6, 3], 0.0..6.0, 0.0..3.0).unwrap();
    for scheme in [Scheme::<Dual>::first_order(), Scheme::second_order()] {
        for film in [0.0, 1e-320, 1e-300, 1e-200, 1e-160, 1e-150, 1e-100, 1e-30, 1e-12] {
            let depth = Field::from_fn(&grid, |i, j| Dual::variable(film * ((i + j) % 3) as f64, 0)).unwrap();
            let mut stepper = Stepper::new(State::on_flat_bed(depth).unwrap(), scheme.clone()).unwrap();
            stepper.set_friction(Friction::manning(Dual::variable(0.03, 1))).unwrap();
            stepper.set_coriolis(0.01).unwrap();
            for (index, boundary) in [
                Boundary::open(Side::West),
                Boundary::discharge(Side::East, 0.01),
                Boundary::level(Side::South, 0.01).between(0.0, 3.0),
                Boundary::normal_depth(Side::South, 0.01).between(3.0, 6.0),
                Boundary::discharge(Side::North, -0.01).between(0.0, 3.0),
                Boundary::rating_curve(Side::North, [(0.1, 0.1), (0.2, 0.3)]).between(3.0, 6.0),
            ]
            .into_iter()
            .enumerate()
            {
                stepper.set_boundary(&index.to_string(), boundary).unwrap();
            }
            stepper.run_until(3.0).unwrap();
            let state = stepper.state();
            let values =
                [state.depth().to_vec(), state.velocity().x().to_vec(), state.velocity().y().to_vec()].concat();
            assert!(values.iter().flat_map(|value| value.dx).all(f64::is_finite), "{film:e}, {}", scheme.name());
        }
    }
}
