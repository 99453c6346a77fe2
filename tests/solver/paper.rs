//! The paper's two test cases, with its scheme and its steps.

use shallow_water::{
    Real, Scheme, State, Stepper, TimeStep,
    exact::{Paraboloid, PartialDamBreak, Solution},
};

fn run<T: Real>(state: State<T>, step: f64, end_time: f64) -> State<T> {
    let mut stepper = Stepper::new(state, Scheme::paper()).unwrap();
    stepper.set_time_step(TimeStep::Fixed(step)).unwrap();
    stepper.run_until(end_time).unwrap();
    assert_eq!(stepper.steps() as f64, (end_time / step - 1e-9).ceil());
    stepper.into_state()
}

fn check_volume<T: Real>(before: T, after: &State<T>) {
    let drift = (after.volume() / before - T::one()).abs().as_f64();
    assert!(drift < (4.0 * T::epsilon().as_f64()).max(1e-12), "the volume drifts by {drift:e}");
}

/// `published` is in the paper's table; `independent` comes from a separate plain implementation.
fn check_paraboloid<T: Real>(cells: usize, published: f64, independent: f64) {
    let grid = Paraboloid.grid(cells).unwrap();
    let start: State<T> = Paraboloid.state(&grid).unwrap();
    let (volume, end) = (start.volume(), run(start, Paraboloid.paper_step(&grid), Paraboloid.end_time()));
    let error = Paraboloid.l1_error(&end, Paraboloid.end_time());
    assert!((error / published - 1.0).abs() < 0.03, "{cells}²: {error:e}");
    assert!((error - independent).abs() < 1e-6, "{cells}²: {error:e}");
    check_volume(volume, &end);
}

/// The least and greatest depth at the end come from a separate plain implementation.
fn check_dam_break<T: Real>(cells: usize, least: f64, greatest: f64) {
    let grid = PartialDamBreak.grid(cells).unwrap();
    let start: State<T> = PartialDamBreak.state(&grid).unwrap();
    let (volume, end) = (start.volume(), run(start, PartialDamBreak.paper_step(&grid), PartialDamBreak.end_time()));
    let found = [end.depth().min(), end.depth().max()].map(T::as_f64);
    assert!((found[0] - least).abs() < 1e-3 && (found[1] - greatest).abs() < 1e-3, "{cells}²: {found:?}");
    check_volume(volume, &end);
}

#[test]
fn the_paraboloid_has_the_published_errors_on_coarse_grids() {
    check_paraboloid::<f64>(100, 3.02e-3, 3.067e-3);
    check_paraboloid::<f32>(100, 3.02e-3, 3.067e-3);
    check_paraboloid::<f64>(200, 1.54e-3, 1.554e-3);
}

#[test]
#[ignore = "takes 5 billion cell updates"]
fn the_paraboloid_has_the_published_errors_on_fine_grids() {
    check_paraboloid::<f64>(400, 0.896e-3, 0.900e-3);
    check_paraboloid::<f64>(800, 0.511e-3, 0.513e-3);
}

#[test]
fn the_dam_break_has_the_known_extrema_on_a_coarse_grid() {
    check_dam_break::<f64>(200, 3.0255, 9.3327);
    check_dam_break::<f32>(200, 3.0255, 9.3327);
}

#[test]
#[ignore = "takes 3 billion cell updates"]
fn the_dam_break_has_the_known_extrema_on_fine_grids() {
    check_dam_break::<f64>(500, 2.2581, 9.3551);
    check_dam_break::<f64>(1000, 1.8626, 9.3695);
}
