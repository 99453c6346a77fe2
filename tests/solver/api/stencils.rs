//! The formulas of `docs/schemes.md` at single cells and faces, against values worked out from them.

use shallow_water::{
    Axis, Field, MacGrid, Scheme, Side, State, Stepper, VectorField,
    operators::{Convection, DualFaceStencil, LimitedViscosity, Line, MusclConvection, ShockViscosity, Viscosity},
};

use super::assert_close;

/// The pressure along x in a cell of 2 m × 0.25 m with h = 4 and c = 6, across which u falls from 1 to 0.2.
fn pressure(viscosity: &dyn Viscosity<f64>, spreading: f64, flux_depth: f64) -> f64 {
    let grid = MacGrid::uniform([5, 3], 0.0..10.0, 0.0..0.75).unwrap();
    let (u, v) = ([0.0, 1.1, 1.0, 0.2, 0.0, 0.0], [0.0, 0.1, 0.1 + spreading, 0.0]);
    let velocity = VectorField::from_fn(&grid, |axis, i, j| if axis == Axis::X { u[i] } else { v[j] }).unwrap();
    let depth = Field::constant(&grid, 4.0).unwrap();
    viscosity.apply(&depth, &velocity, &(&velocity * flux_depth), 9.0).unwrap()[0].get(2, 1).unwrap()
}

#[test]
fn the_viscous_pressures_have_their_values() {
    assert_close(pressure(&ShockViscosity, 0.0, 4.0), 4.0 * 0.8 * (1.5 + 0.4));
    // The neighbours share a difference of 0.15.
    assert_close(pressure(&LimitedViscosity, 0.0, 4.0), 4.0 * 0.65 * (3.0 + 0.325));
    // Spreading along y accounts for 0.6 of the 0.8, and the difference counts up to twice what is left.
    assert_close(pressure(&ShockViscosity, 0.075, 4.0), 4.0 * 0.4 * (1.5 + 0.2));
    assert_close(pressure(&LimitedViscosity, 0.075, 4.0), 4.0 * 0.4 * (3.0 + 0.2));
    // The faces carry only a film, which fills the cell as a difference of 0.02 over its whole depth would.
    assert_close(pressure(&ShockViscosity, 0.0, 0.1), 4.0 * 0.04 * (1.5 + 0.02));
}

/// A shear u = y is carried north or south. Its slope is exact, unless it would reach across the wall.
#[test]
fn a_convected_velocity_takes_no_slope_from_beyond_a_wall() {
    let grid = MacGrid::uniform([6, 8], 0.0..6.0, 0.0..8.0).unwrap().with_wall(Axis::Y, 2, 4).unwrap();
    for (v, side, row) in [(1.0, Side::North, 4), (-1.0, Side::South, 3)] {
        let velocity = VectorField::sample(&grid, |_, y| [y, v]).unwrap();
        let fluxes = MusclConvection.dual_fluxes(&Field::constant(&grid, 1.0).unwrap(), &velocity, &velocity).unwrap();
        for (i, j) in (1..6).flat_map(|i| (2..6).map(move |j| (i, j))) {
            let reach = if j == row && (2..=3).contains(&i) { 0.0 } else { 0.5 * v };
            assert_close(fluxes.velocity(side).x().get(i, j).unwrap(), j as f64 + 0.5 + reach);
        }
    }
}

#[test]
fn a_dual_face_has_the_mean_depth_of_the_cells_that_touch_it() {
    struct Depth;
    impl Convection<f64> for Depth {
        fn velocity(&self, _: Line<f64>, _: f64) -> f64 {
            0.0
        }

        fn mass_flux(&self, face: DualFaceStencil<f64>) -> f64 {
            face.depth
        }
    }
    let grid = MacGrid::uniform([4, 4], 0.0..4.0, 0.0..4.0).unwrap();
    let (depth, still) = (Field::sample(&grid, |x, y| x + 10.0 * y).unwrap(), VectorField::zeros(&grid).unwrap());
    let fluxes = Depth.dual_fluxes(&depth, &still, &still).unwrap();
    assert_close(fluxes.outward(Side::East).x().get(2, 1).unwrap(), 2.5 + 15.0);
    assert_close(fluxes.outward(Side::North).x().get(2, 1).unwrap(), 2.0 + 20.0);
    assert_close(fluxes.outward(Side::East).y().get(2, 1).unwrap(), 3.0 + 10.0);
}

/// Four cells of 1 m in a row, with the given velocity on the middle face.
fn row(bed: [f64; 4], depth: [f64; 4], velocity: f64) -> Stepper {
    let grid = MacGrid::uniform([4, 1], 0.0..4.0, 0.0..1.0).unwrap();
    let [bed, depth] = [bed, depth].map(|values| Field::from_slice(&grid, &values).unwrap());
    let moving = VectorField::from_fn(&grid, |axis, i, _| if (axis, i) == (Axis::X, 2) { velocity } else { 0.0 });
    Stepper::new(State::new(bed, depth).unwrap().with_velocity(moving.unwrap()).unwrap(), Scheme::first_order())
        .unwrap()
}

#[test]
fn only_the_water_above_a_step_flows() {
    let flux = |bed, depth| row(bed, depth, 1.0).mass_flux().unwrap().x().get(2, 0).unwrap();
    // A smooth slope has no step, and a ledge is all step.
    assert_close(flux([0.0, 0.5, 1.0, 1.5], [2.0; 4]), 2.0);
    assert_close(flux([0.0, 0.0, 0.5, 0.5], [2.0; 4]), 1.5);
    // The flux depth lies between the centred one and that under the upwind level, which agree in a lake.
    assert_close(flux([0.0, 0.5, 1.0, 1.5], [2.5, 2.0, 1.5, 1.0]), 1.75);
    assert_close(flux([1.5, 1.0, 0.5, 0.0], [1.0, 1.0, 1.25, 1.25]), 1.125);
    // The limited slopes on either side explain 0.125 each, and leave a step of 0.25.
    assert_close(flux([-0.125, 0.0, 0.5, 0.625], [2.0, 2.0, 1.5, 1.5]), 0.5 * (1.75 + 1.5));
}

#[test]
fn a_film_that_runs_into_a_lake_is_driven_over_twice_its_own_depth() {
    let mut stepper = row([3.0, 2.0, 1.0, 0.0], [0.0, 0.01, 0.5, 1.5], 0.0);
    stepper.step(0.001).unwrap();
    assert_close(stepper.state().velocity().x().get(2, 0).unwrap(), 0.001 * 9.81 * 0.02 * 0.51 / 0.255);
}

/// So the stencils of second order see beyond a wall just what symmetry would put there.
#[test]
fn a_wall_acts_as_a_mirror() {
    let run = |cells: usize, low: f64| {
        let grid = MacGrid::uniform([cells; 2], low..low + cells as f64, low..low + cells as f64).unwrap();
        let depth = Field::sample(&grid, |x, y| 1.0 + 0.4 * (1.3 * x.abs() + 0.7 * y * y).sin()).unwrap();
        let mut stepper = Stepper::new(State::on_flat_bed(depth).unwrap(), Scheme::second_order()).unwrap();
        (0..10).for_each(|_| stepper.step(0.05).unwrap());
        stepper.into_state()
    };
    let whole = run(10, -5.0);
    for (quarter, shift) in [(run(5, -5.0), 0), (run(5, 0.0), 5)] {
        for ([i, j], depth) in quarter.depth().iter() {
            assert_close(depth, whole.depth().get(i + shift, j + shift).unwrap());
        }
    }
}
