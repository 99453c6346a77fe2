use shallow_water::{
    Axis, Field, MacGrid, Scheme, Side, State, Stepper, VectorField,
    operators::{
        AreaWeighted, Centred, Convection, Divergence, Gradient, Interpolation, Inviscid, LimitedViscosity,
        MacDivergence, MacGradient, Muscl, MusclConvection, ShockViscosity, Upwind, UpwindConvection, Viscosity,
    },
};

use super::{assert_close, bay, l_shape, rough_state};

fn grids() -> [MacGrid; 3] {
    let walled = bay().with_wall_along(&[[1.0, 1.0], [3.0, 6.0]]).unwrap();
    [bay(), walled, bay().without(|x, y| x < 1.0 && y < 2.0).periodic(Axis::X).periodic(Axis::Y)]
}

fn mass_flux(state: &State) -> VectorField {
    (&Upwind.apply(state.depth(), state.velocity()).unwrap() * state.velocity()).unwrap()
}

fn interior_faces(grid: &MacGrid) -> impl Iterator<Item = (Axis, usize, usize)> {
    let faces = grid.fluid_cells().flat_map(|[i, j]| Axis::BOTH.map(|axis| (axis, i, j)));
    faces.filter(|&(axis, i, j)| grid.is_interior(axis, i, j))
}

/// |D|, with both halves on a periodic side.
fn dual_area(grid: &MacGrid, axis: Axis, i: usize, j: usize) -> f64 {
    let [nx, ny] = grid.shape();
    let [k, l] = if axis == Axis::X { [(i + nx - 1) % nx, j] } else { [i, (j + ny - 1) % ny] };
    0.5 * (grid.area(i, j) + grid.area(k, l))
}

#[test]
fn divergence_and_gradient_are_exact_for_linear_fields() {
    let grid = bay();
    let divergence = MacDivergence.apply(&VectorField::sample(&grid, |x, y| [2.0 * x + y, x - 5.0 * y]).unwrap());
    divergence.unwrap().iter().for_each(|(_, value)| assert_close(value, -3.0));
    let gradient = MacGradient.apply(&Field::sample(&grid, |x, y| 2.0 * x - 5.0 * y).unwrap()).unwrap();
    for (axis, slope) in [(Axis::X, 2.0), (Axis::Y, -5.0)] {
        for [i, j] in grid.dual(axis).cells() {
            assert_close(gradient.get(axis, i, j).unwrap(), if grid.is_interior(axis, i, j) { slope } else { 0.0 });
        }
    }
}

#[test]
fn the_gradient_is_minus_the_adjoint_of_the_divergence() {
    for state in grids().iter().map(rough_state) {
        let (p, u) = (state.depth(), state.velocity());
        let work = (&MacGradient.apply(p).unwrap() * u).unwrap();
        let expansion = (p * &MacDivergence.apply(u).unwrap()).unwrap();
        assert_close(expansion.integral(), -work.x().integral() - work.y().integral());
    }
}

#[test]
fn interpolations_give_the_papers_face_values() {
    let grid = l_shape();
    let depth = Field::from_slice(&grid, &[3.0, 6.0, 12.0, 1.0, 4.0, 0.0]).unwrap();
    let velocity = VectorField::sample(&grid, |x, _| [2.0 - x, 0.0]).unwrap();
    let check = |interpolation: &dyn Interpolation<f64>, expected: [f64; 8], northward: f64| {
        let faces = interpolation.apply(&depth, &velocity).unwrap();
        faces.x().to_vec().into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected));
        assert_close(faces.y().get(0, 1).unwrap(), northward);
    };
    check(&Upwind, [3.0, 3.0, 12.0, 12.0, 1.0, 1.0, 4.0, 0.0], 3.0);
    check(&Centred, [3.0, 4.5, 9.0, 12.0, 1.0, 2.5, 4.0, 0.0], 2.0);
    check(&AreaWeighted, [3.0, 5.0, 10.0, 12.0, 1.0, 3.0, 4.0, 0.0], 1.8);
}

#[test]
fn muscl_is_exact_on_a_ramp_and_stays_between_its_two_cells() {
    let grid = MacGrid::uniform([1, 6], 0.0..1.0, 0.0..6.0).unwrap();
    let ramp = Field::sample(&grid, |_, y| 3.0 * y).unwrap();
    for direction in [-1.0, 1.0] {
        let faces = Muscl.apply(&ramp, &VectorField::sample(&grid, |_, _| [0.0, direction]).unwrap()).unwrap();
        assert_eq!(faces.y().to_vec()[2..5], [6.0, 9.0, 12.0]);
    }
    let state = rough_state(&bay());
    let faces = Muscl.apply(state.depth(), state.velocity()).unwrap();
    for (_, i, j) in interior_faces(state.grid()).filter(|face| face.0 == Axis::X) {
        let face = faces.x().get(i, j).unwrap();
        let [behind, ahead] = [i - 1, i].map(|i| state.depth().get(i, j).unwrap() - face);
        assert!(behind * ahead < 1e-15, "face ({i}, {j})");
    }
}

#[test]
fn the_dual_cells_conserve_mass() {
    for state in grids().iter().map(rough_state) {
        let (grid, h, u, flux) = (state.grid(), state.depth(), state.velocity(), mass_flux(&state));
        let dual_loss = AreaWeighted.apply(&MacDivergence.apply(&flux).unwrap(), u).unwrap();
        let fluxes = UpwindConvection.dual_fluxes(h, u, &flux).unwrap();
        for (axis, i, j) in interior_faces(grid) {
            let leaving = Side::ALL.map(|side| fluxes.outward(side).get(axis, i, j).unwrap()).iter().sum();
            assert_close(leaving, dual_area(grid, axis, i, j) * dual_loss.get(axis, i, j).unwrap());
        }
    }
}

#[test]
fn what_leaves_a_dual_cell_enters_its_neighbour_at_the_upwind_velocity() {
    for state in grids().iter().map(rough_state) {
        let fluxes = UpwindConvection.dual_fluxes(state.depth(), state.velocity(), &mass_flux(&state)).unwrap();
        for dual in Axis::BOTH.map(|axis| state.grid().dual(axis)) {
            let at = |field: &VectorField, [i, j]: [usize; 2]| field.get(dual.axis(), i, j).unwrap();
            for here in dual.cells() {
                for (number, face) in dual.faces(here[0], here[1]).unwrap().into_iter().enumerate() {
                    let leaving = at(fluxes.outward(face.side), here);
                    assert_eq!(
                        -leaving,
                        face.neighbour.map_or(0.0, |cell| at(fluxes.outward(Side::ALL[number ^ 1]), cell))
                    );
                    if let Some(beyond) = face.neighbour.filter(|_| leaving != 0.0) {
                        let source = if leaving > 0.0 { here } else { beyond };
                        assert_eq!(at(fluxes.velocity(face.side), here), at(state.velocity(), source));
                    }
                }
            }
        }
    }
}

#[test]
fn convection_is_the_sum_of_the_dual_momentum_fluxes() {
    for state in grids().iter().map(rough_state) {
        let (grid, h, u, flux) = (state.grid(), state.depth(), state.velocity(), mass_flux(&state));
        for convection in [&UpwindConvection as &dyn Convection<f64>, &MusclConvection] {
            let (whole, fluxes) =
                (convection.apply(h, u, &flux).unwrap(), convection.dual_fluxes(h, u, &flux).unwrap());
            for (axis, i, j) in interior_faces(grid) {
                let at = |field: &VectorField| field.get(axis, i, j).unwrap();
                let leaving = Side::ALL.map(|side| at(fluxes.outward(side)) * at(fluxes.velocity(side))).iter().sum();
                assert_close(dual_area(grid, axis, i, j) * at(&whole), leaving);
            }
        }
    }
}

#[test]
fn viscosities_only_take_energy_out() {
    let state = rough_state(&bay());
    let (h, u, flux) = (state.depth(), state.velocity(), mass_flux(&state));
    for viscosity in [&ShockViscosity as &dyn Viscosity<f64>, &LimitedViscosity] {
        let [along_x, along_y] = viscosity.apply(h, u, &flux, 9.81).unwrap();
        let power = |[i, j]: [usize; 2]| {
            let stretch = |axis, k, l| u.get(axis, k, l).unwrap() - u.get(axis, i, j).unwrap();
            [
                along_x.get(i, j).unwrap() * stretch(Axis::X, i + 1, j),
                along_y.get(i, j).unwrap() * stretch(Axis::Y, i, j + 1),
            ]
        };
        let powers: Vec<f64> = state.grid().fluid_cells().flat_map(power).collect();
        assert!(powers.iter().all(|&power| power <= 0.0) && powers.iter().any(|&power| power < 0.0));
    }
    assert_eq!(Inviscid.apply(h, u, &flux, 9.81).unwrap().map(|pressure| pressure.max_norm()), [0.0; 2]);
}

#[test]
fn the_steppers_mass_flux_is_the_upwind_one() {
    for state in grids().iter().map(rough_state) {
        assert_eq!(Stepper::new(state.clone(), Scheme::paper()).unwrap().mass_flux().unwrap(), mass_flux(&state));
    }
}
