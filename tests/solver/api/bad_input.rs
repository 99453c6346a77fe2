use std::fmt::Debug;

use shallow_water::{
    Axis, Error, Field, MacGrid, Place, Result, Scheme, State, Stepper, TimeStep, VectorField,
    operators::{Convection, Interpolation, ShockViscosity, Upwind, UpwindConvection, Viscosity},
};

use super::{bay, l_shape, rough_state, rough_stepper, schemes};

const NOT_FINITE: [f64; 3] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY];

/// Checks that the error carries this value and place, and that its message shows them.
#[track_caller]
fn assert_invalid(result: Result<impl Debug>, bad: f64, at: Place) {
    let error = result.unwrap_err();
    let Error::InvalidValue { value, place, .. } = error else { panic!("{error:?}") };
    assert!(place == at && (value == bad || value.is_nan() && bad.is_nan()), "{error}");
    let message = error.to_string();
    assert!(message.contains(&format!("{bad:?}")) && (at == Place::Argument || message.contains(&at.to_string())));
}

#[track_caller]
fn mismatch(result: Result<impl Debug>) -> String {
    let error = result.unwrap_err();
    assert!(matches!(error, Error::GridMismatch { .. }), "{error:?}");
    error.to_string()
}

fn ones(grid: &MacGrid) -> Field {
    Field::constant(grid, 1.0).unwrap()
}

#[test]
fn edges_must_be_finite_and_increase() {
    for bad in [1.0, 0.5].into_iter().chain(NOT_FINITE) {
        assert_invalid(MacGrid::from_edges([0.0, 1.0, bad, 3.0], [0.0, 1.0]), bad, Place::Index(2));
        assert_invalid(MacGrid::from_edges([0.0, 1.0], [0.0, 1.0, bad]), bad, Place::Index(2));
    }
    assert!(matches!(MacGrid::from_edges([0.0, 1.0], [0.0]), Err(Error::TooFew { found: 1, least: 2, .. })));
    assert!(matches!(MacGrid::from_edges([], []), Err(Error::TooFew { found: 0, .. })));
    assert_invalid(MacGrid::from_edges([-1e308, 1e308], [0.0, 1.0]), f64::INFINITY, Place::Argument);
}

#[test]
fn a_uniform_grid_needs_cells_and_room_for_them() {
    for shape in [[0, 3], [3, 0], [0, 0], [usize::MAX, 0]] {
        assert_invalid(MacGrid::uniform(shape, 0.0..1.0, 0.0..1.0), 0.0, Place::Argument);
    }
    for bad in [0.0, -2.0].into_iter().chain(NOT_FINITE) {
        assert_invalid(MacGrid::uniform([2, 2], 0.0..1.0, 0.0..bad), bad, Place::Argument);
    }
    // So far from the origin, the edges of such narrow cells are the same number.
    assert_invalid(MacGrid::uniform([100, 1], 1e16..1e16 + 2.0, 0.0..1.0), 1e16, Place::Index(1));
}

#[test]
fn a_size_that_overflows_or_cannot_be_allocated_is_an_error() {
    for shape in [[usize::MAX; 2], [usize::MAX, 1], [1, usize::MAX], [usize::MAX / 2 + 1, 2], [1 << 30; 2]] {
        let error = MacGrid::uniform(shape, 0.0..1.0, 0.0..1.0).unwrap_err();
        assert!(matches!(error, Error::TooLarge { nx, ny, .. } if [nx, ny] == shape), "{error}");
    }
}

#[test]
fn slices_and_masks_must_have_the_right_length() {
    let mut field = ones(&l_shape());
    let errors = [
        Field::<f64>::from_slice(&l_shape(), &[2.0; 5]).unwrap_err(),
        field.copy_from_slice(&[2.0; 5]).unwrap_err(),
        field.copy_to_slice(&mut [2.0; 5]).unwrap_err(),
        l_shape().without_cells(&[true; 5]).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Error::Length { found: 5, expected: 6, .. })));
    assert_eq!(field, ones(&l_shape()));
}

#[test]
fn a_state_names_the_value_that_it_refuses() {
    let (grid, cell) = (l_shape(), Place::Cell { i: 1, j: 1 });
    let spoilt = |bad| Field::from_fn(&grid, |i, j| if [i, j] == [1, 1] { bad } else { 1.0 }).unwrap();
    assert_invalid(State::on_flat_bed(spoilt(-1e-300)), -1e-300, cell);
    for bad in NOT_FINITE {
        assert_invalid(State::new(ones(&grid), spoilt(bad)), bad, cell);
        assert_invalid(State::dry(spoilt(bad)), bad, cell);
        assert_invalid(State::lake(spoilt(bad), 2.0), bad, cell);
        assert_invalid(State::lake(ones(&grid), bad), bad, Place::Argument);
        assert_invalid(Stepper::new(rough_state(&grid), Scheme::paper()).unwrap().set_bed(spoilt(bad)), bad, cell);
        for (normal, place) in [(Axis::X, Place::XFace { i: 1, j: 1 }), (Axis::Y, Place::YFace { i: 1, j: 1 })] {
            let velocity =
                VectorField::from_fn(&grid, |axis, i, j| if (axis, i, j) == (normal, 1, 1) { bad } else { 0.0 });
            assert_invalid(rough_state(&grid).with_velocity(velocity.unwrap()), bad, place);
        }
    }
}

#[test]
fn fields_from_another_grid_are_refused_everywhere() {
    let (here, there) = (rough_state(&bay()), rough_state(&l_shape()));
    let (h, u, other_h, other_u) = (here.depth(), here.velocity(), there.depth(), there.velocity());
    mismatch(h + other_h);
    mismatch(u * other_u);
    mismatch(VectorField::new(u.x().clone(), other_u.y().clone()));
    mismatch(State::new(h.clone(), other_h.clone()));
    mismatch(here.clone().with_velocity(other_u.clone()));
    mismatch(Upwind.apply(h, other_u));
    mismatch(UpwindConvection.apply(h, other_u, u));
    mismatch(UpwindConvection.dual_fluxes(h, u, other_u));
    mismatch(ShockViscosity.apply(other_h, u, u, 9.81));
    let mut stepper = rough_stepper();
    mismatch(stepper.set_state(there.clone()));
    mismatch(stepper.set_bed(other_h.clone()));
    assert_eq!(stepper.state(), &here);
}

#[test]
fn a_mismatch_says_how_the_grids_differ() {
    let difference = |other: MacGrid| mismatch(&ones(&l_shape()) + &ones(&other));
    assert!(difference(bay()).contains("9 cells"));
    assert!(difference(l_shape().periodic(Axis::X)).contains("periodic"));
    assert!(difference(l_shape().without(|x, y| x > 3.0 && y < 2.0)).contains("cell (2, 0)"));
    assert!(difference(l_shape().with_wall(Axis::X, 1, 1).unwrap()).contains("cell (1, 1)"));
    let moved = difference(MacGrid::from_edges([0.0, 1.0, 3.0, 7.0], [0.0, 2.5, 5.0]).unwrap());
    assert!(moved.contains("y edge 1 is at 2.5, not 2"), "{moved}");
}

#[test]
fn steps_and_times_out_of_range_are_refused() {
    let mut stepper = rough_stepper();
    stepper.set_time(5.0).unwrap();
    for bad in [0.0, -0.1].into_iter().chain(NOT_FINITE) {
        assert_invalid(stepper.step(bad), bad, Place::Argument);
        assert_invalid(stepper.set_time_step(TimeStep::Fixed(bad)), bad, Place::Argument);
        assert_invalid(stepper.set_time_step(TimeStep::AtMost(bad)), bad, Place::Argument);
    }
    for bad in NOT_FINITE {
        assert_invalid(stepper.run_until(bad), bad, Place::Argument);
        assert_invalid(stepper.run_observed(bad, &mut []), bad, Place::Argument);
    }
    for past in [stepper.step_toward(4.0).map(drop), stepper.run_until(4.0), stepper.run_observed(4.0, &mut [])] {
        assert!(matches!(past, Err(Error::Past { end: 4.0, time: 5.0, .. })));
    }
    assert!(matches!(stepper.step_toward(f64::NAN), Err(Error::Past { end, .. }) if end.is_nan()));
    assert_invalid(stepper.set_time(f64::NAN), f64::NAN, Place::Argument);
    // Steps too short to move the clock would never end the run.
    assert_invalid(stepper.step(1e-20), 1e-20, Place::Argument);
    for time_step in [TimeStep::Fixed(1e-20), TimeStep::AtMost(1e-20)] {
        stepper.set_time_step(time_step).unwrap();
        assert_invalid(stepper.run_until(6.0), 1e-20, Place::Argument);
    }
    assert_eq!((stepper.time(), stepper.steps(), stepper.state()), (5.0, 0, &rough_state(&bay())));
}

#[test]
fn constants_of_a_scheme_out_of_range_are_refused() {
    let stepper = |scheme: Scheme| Stepper::new(rough_state(&bay()), scheme);
    for bad in [0.0, -1.0].into_iter().chain(NOT_FINITE) {
        for with in [Scheme::with_gravity, Scheme::with_dry_depth, Scheme::with_courant] {
            assert_invalid(stepper(with(Scheme::paper(), bad)), bad, Place::Argument);
        }
    }
    assert_invalid(stepper(Scheme::paper().with_courant(1.5)), 1.5, Place::Argument);
}

#[test]
fn a_step_that_would_overdraw_a_cell_names_it() {
    let grid = MacGrid::uniform([4, 3], 0.0..4.0, 0.0..3.0).unwrap();
    let jet = VectorField::from_fn(&grid, |axis, i, j| if (axis, i, j) == (Axis::X, 3, 1) { 2.0 } else { 0.0 });
    let state = State::on_flat_bed(ones(&grid)).unwrap().with_velocity(jet.unwrap()).unwrap();
    for scheme in schemes() {
        let mut stepper = Stepper::new(state.clone(), scheme).unwrap();
        stepper.set_time(7.0).unwrap();
        assert_eq!(
            stepper.step(0.75).unwrap_err().to_string(),
            "a step of 0.75 s from t = 7 s would make the depth -0.5 at cell (2, 1)"
        );
        assert_eq!((stepper.time(), stepper.steps(), stepper.state()), (7.0, 0, &state));
    }
}

#[test]
fn a_run_goes_on_after_a_failed_step_as_if_it_had_not_been_tried() {
    // Mostly dry, so that a failed step could leave its values where later ones do not look.
    let grid = MacGrid::uniform([600, 70], 0.0..600.0, 0.0..70.0).unwrap().periodic(Axis::Y);
    let depth = Field::sample(&grid, |x, y| (1.0 - 0.2 * (x - 505.0).hypot(y - 26.0)).max(0.0)).unwrap();
    let state = State::on_flat_bed(depth).unwrap();
    for scheme in schemes() {
        let [mut tried, mut spared] = [(); 2].map(|()| Stepper::new(state.clone(), scheme.clone()).unwrap());
        for too_long in [50.0, 1e308].repeat(5) {
            [&mut tried, &mut spared].into_iter().for_each(|stepper| stepper.step(0.05).unwrap());
            let error = tried.step(too_long).unwrap_err();
            assert!(matches!(error, Error::StepFailed { time, .. } if time == spared.time()), "{error}");
            assert_eq!((tried.state(), tried.automatic_step()), (spared.state(), spared.automatic_step()));
        }
    }
}

#[test]
fn a_run_that_fails_keeps_its_good_steps() {
    let mut stepper = Stepper::new(rough_state(&bay()), Scheme::paper()).unwrap();
    stepper.set_time_step(TimeStep::Fixed(0.25)).unwrap();
    let mut last = None;
    let error = stepper.run_observed(100.0, &mut [&mut |stepper: &Stepper| last = Some(stepper.state().clone())]);
    assert!(matches!(error, Err(Error::StepFailed { time, step: 0.25, .. }) if time == stepper.time() && time > 0.0));
    assert_eq!(Some(stepper.state()), last.as_ref());
}

#[test]
fn values_that_overflow_fail_the_step_and_name_a_place() {
    for (depth, speed) in [(1e200, 1e150), (1e308, 1e10), (1.0, 1e308)] {
        let depth = Field::from_fn(&bay(), |i, _| depth / (1 + i) as f64).unwrap();
        let velocity = VectorField::sample(&bay(), |_, _| [speed; 2]).unwrap();
        let state = State::on_flat_bed(depth).unwrap().with_velocity(velocity).unwrap();
        for scheme in schemes() {
            let mut stepper = Stepper::new(state.clone(), scheme).unwrap();
            assert!(matches!(stepper.step(1.0), Err(Error::StepFailed { time: 0.0, .. })), "{speed:e}");
            assert!(matches!(stepper.run_until(1.0), Err(Error::Stalled { time: 0.0, .. })), "{speed:e}");
            assert_eq!(stepper.state(), &state);
        }
    }
}
