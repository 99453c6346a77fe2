//! The balances close, and their terms are the paper's.

use shallow_water::{
    Axis, Field, MacGrid, Real, Scheme, Side, State, Stepper, VectorField,
    balance::{Balance, Check, Equation, History, Term, Totals, audit},
    operators::{
        AreaWeighted, Convection, Divergence, Gradient, Interpolation, MacDivergence, MacGradient, UpwindConvection,
    },
};

use super::basin::{Basin, GRAVITY, assert_close, faces, on_face, properties, schemes};

properties!(
    divergence_and_gradient_are_dual,
    every_balance_closes_in_every_cell,
    the_balances_sum_to_the_change_of_the_totals,
    fluxes_are_conservative_and_stop_at_walls,
    momentum_is_conserved_without_walls_or_slopes,
    the_paper_scheme_has_the_residuals_and_the_flux_of_the_paper,
);

fn face_total<T: Real>(field: &VectorField<T>) -> [f64; 2] {
    [field.x().integral() + field.y().integral(), field.x().l1_norm() + field.y().l1_norm()].map(T::as_f64)
}

fn divergence_and_gradient_are_dual<T: Real>(basin: &Basin) {
    let state = basin.state::<T>();
    let (pressure, velocity) = (state.depth(), state.velocity());
    let in_cells = (pressure * &MacDivergence.apply(velocity).unwrap()).unwrap().integral().as_f64();
    let [on_faces, _] = face_total(&(velocity * &MacGradient.apply(pressure).unwrap()).unwrap());
    // |σ| / |D| is at most 4.
    assert_close::<T>(in_cells, -on_faces, 4.0 * pressure.max_norm().as_f64() * face_total(velocity)[1]);
}

fn every_balance_closes_in_every_cell<T: Real>(basin: &Basin) {
    for scheme in schemes::<T>() {
        let mut stepper = basin.stepper(scheme);
        for _ in 0..2 {
            let balance = basin.step(&mut stepper);
            assert!(balance.audit().passes(), "{stepper:?}\n{}", balance.audit());
        }
    }
}

/// The size of the parts of the energy, which cancel where the bed is below zero.
fn energy_size<T: Real>(stepper: &Stepper<T>) -> f64 {
    let (state, totals) = (stepper.state(), Totals::of(stepper));
    totals.kinetic + GRAVITY * totals.mass * (state.depth().max_norm() + state.bed().max_norm()).as_f64()
}

fn losses<F>(equation: &Equation<F>) -> f64 {
    equation.totals().filter(|total| ![Term::Change, Term::Transport].contains(total.0)).map(|total| total.1).sum()
}

/// Checks the totals of each balance against those of the states before and after a step.
pub fn check_totals<T: Real>(basin: &Basin, stepper: &mut Stepper<T>) -> Balance {
    let squares = |stepper: &Stepper<T>| {
        let depths = stepper.state().depth().iter();
        depths.map(|([i, j], depth)| stepper.grid().area(i, j) * 0.5 * GRAVITY * depth.as_f64().powi(2)).sum::<f64>()
    };
    let (old, old_squares, old_size) = (Totals::of(stepper), squares(stepper), energy_size(stepper));
    let balance = basin.step(stepper);
    let (new, size, step) = (Totals::of(stepper), old_size + energy_size(stepper), balance.time_step());
    assert_close::<T>(new.mass - old.mass, -step * losses(balance.mass()), old.mass + new.mass);
    assert_close::<T>(new.energy() - old.energy(), -step * losses(balance.entropy()), size);
    assert_close::<T>(squares(stepper) - old_squares, -step * losses(balance.potential()), size);
    let kinetic = balance.kinetic();
    assert_close::<T>(new.kinetic - old.kinetic, -step * (losses(kinetic) + kinetic.total(&Term::Transport)), size);
    // Each of the two dual meshes holds all the water.
    let dual_change = step * balance.dual_mass().total(&Term::Change);
    assert_close::<T>(2.0 * (new.mass - old.mass), dual_change, old.mass + new.mass);
    balance
}

fn the_balances_sum_to_the_change_of_the_totals<T: Real>(basin: &Basin) {
    for scheme in schemes::<T>() {
        check_totals(basin, &mut basin.stepper(scheme));
    }
}

fn fluxes_are_conservative_and_stop_at_walls<T: Real>(basin: &Basin) {
    for scheme in schemes::<T>() {
        let mut stepper = basin.stepper(scheme);
        let (balance, grid) = (basin.step(&mut stepper), stepper.grid());
        let (size, flux) = (energy_size(&stepper) / balance.time_step(), balance.entropy_flux());
        for equation in [balance.mass(), balance.potential(), balance.entropy()] {
            assert_close::<f64>(equation.total(&Term::Transport), 0.0, size + 4.0 * face_total(flux)[1]);
        }
        for equation in [balance.dual_mass(), balance.kinetic()] {
            assert_close::<f64>(equation.total(&Term::Transport), 0.0, size);
        }
        for face in faces(grid).into_iter().filter(|&(axis, i, j)| !grid.is_interior(axis, i, j)) {
            assert_eq!([on_face(flux, face), on_face(balance.kinetic_flux(), face)], [0.0; 2], "{face:?}");
        }
        let difference = &MacDivergence.apply(flux).unwrap() - balance.entropy().term(&Term::Transport).unwrap();
        assert_close::<f64>(difference.unwrap().max_norm(), 0.0, 4.0 * flux.max_norm());
    }
}

fn momentum_is_conserved_without_walls_or_slopes<T: Real>(basin: &Basin) {
    let flat = basin.cleared().with(|patch| (patch.bed, patch.depth) = (0.0, 1.0 + 0.4 * patch.depth));
    let basin = Basin { periodic: [true; 2], ..flat };
    for scheme in schemes::<T>() {
        let mut stepper = basin.stepper(scheme);
        let old = Totals::of(&stepper);
        basin.step(&mut stepper);
        for (new, momentum) in Totals::of(&stepper).momentum.into_iter().zip(old.momentum) {
            assert_close::<T>(new, momentum, old.mass * (3.0 + (1.8 * GRAVITY).sqrt()));
        }
    }
}

/// Writes the upwind forms out again, from the public operators.
fn the_paper_scheme_has_the_residuals_and_the_flux_of_the_paper<T: Real>(basin: &Basin) {
    let basin = Basin { periodic: [false; 2], ..basin.clone() };
    let mut stepper = basin.stepper(Scheme::<T>::paper());
    let (old, flux, grid) = (stepper.state().clone(), stepper.mass_flux().unwrap(), basin.grid());
    let dual = UpwindConvection.dual_fluxes(old.depth(), old.velocity(), &flux).unwrap();
    let (balance, new) = (basin.step(&mut stepper), stepper.state());
    let (step, dual_depth) = (balance.time_step(), AreaWeighted.apply(new.depth(), new.velocity()).unwrap());
    let carried = |side, face| on_face(dual.outward(side), face) * on_face(dual.velocity(side), face).powi(2);

    for face @ (axis, i, j) in faces(&grid).into_iter().filter(|&(axis, i, j)| grid.is_interior(axis, i, j)) {
        let (area, velocity) = (grid.dual(axis).area(i, j), on_face(old.velocity(), face));
        let change = on_face(new.velocity(), face) - velocity;
        let in_time = area * on_face(&dual_depth, face) * change * change / (2.0 * step);
        let in_space = Side::ALL.map(|side| {
            let jump = on_face(dual.velocity(side), face) - velocity;
            (-on_face(dual.outward(side), face)).max(0.0) * (0.5 * jump * jump - jump * change)
        });
        let size = in_time + 2.0 * flux.max_norm().as_f64() * (6.0 + change.abs()) * 6.0;
        let residual = area * on_face(balance.kinetic().residual(), face);
        assert_close::<T>(residual, in_time + in_space.iter().sum::<f64>(), size);

        // G as the paper has it, where no wall touches the face.
        let beside = [j, j + 1].map(|j| (Axis::Y, i.wrapping_sub(1), j));
        let is_clear =
            |j| [(Axis::X, i), (Axis::Y, i - 1), (Axis::Y, i)].iter().all(|&(axis, i)| grid.is_interior(axis, i, j));
        if axis == Axis::X && is_clear(j) && is_clear(j + 1) && grid.is_interior(Axis::X, i, j - 1) {
            let sum = carried(Side::East, face) - carried(Side::West, face)
                + carried(Side::East, beside[0])
                + carried(Side::East, beside[1]);
            let found = basin.widths[1][j] * on_face(balance.kinetic_flux(), face);
            assert_close::<T>(found, 0.25 * sum, 18.0 * flux.max_norm().as_f64());
        }
    }

    for [i, j] in grid.fluid_cells() {
        let depth = |state: &State<T>, i, j| state.depth().get(i, j).map_or(0.0, T::as_f64);
        let sides = [
            ((Axis::X, i, j), 1.0 / basin.widths[0][i], [i.wrapping_sub(1), j]),
            ((Axis::X, i + 1, j), -1.0 / basin.widths[0][i], [i + 1, j]),
            ((Axis::Y, i, j), 1.0 / basin.widths[1][j], [i, j.wrapping_sub(1)]),
            ((Axis::Y, i, j + 1), -1.0 / basin.widths[1][j], [i, j + 1]),
        ];
        let mixing = sides.map(|(face, inward, [k, l])| {
            (inward * on_face(old.velocity(), face)).max(0.0) * (depth(&old, k, l) - depth(&old, i, j)).powi(2)
        });
        let in_time = (depth(new, i, j) - depth(&old, i, j)).powi(2) / step;
        let (residual, size) = (balance.potential().residual().get(i, j).unwrap(), 4.0 * GRAVITY / step);
        assert_close::<T>(residual, 0.5 * GRAVITY * (mixing.iter().sum::<f64>() - in_time), size);
        assert_close::<T>(balance.potential_bound().get(i, j).unwrap(), -GRAVITY * in_time, size);
    }
}

/// A flood that spreads over rough dry ground, on a grid wide enough to be cut up and partly skipped.
fn flood() -> State {
    let grid =
        MacGrid::uniform([560, 36], 0.0..56.0, 0.0..3.6).unwrap().without(|x, y| (x - 29.0).hypot(y - 2.0) < 0.5);
    let bed = Field::sample(&grid, |x, y| 0.2 * (3.0 * x).sin() * (2.0 * y).cos()).unwrap();
    let depth =
        Field::sample(&grid, |x, y| if x < 54.0 && y < 0.8 + 0.1 * x.sin() { 1.0 + 0.5 * x.cos() } else { 0.0 });
    State::new(bed, depth.unwrap()).unwrap()
}

#[test]
fn a_balance_takes_the_same_step_as_the_stepper_on_a_large_grid() {
    for scheme in [Scheme::first_order(), Scheme::second_order()] {
        let [mut plain, mut audited] = [(); 2].map(|()| Stepper::new(flood(), scheme.clone()).unwrap());
        plain.run_until(0.1).unwrap();
        audited.run_until(0.1).unwrap();
        plain.step(0.002).unwrap();
        let balance = Balance::of_step(&mut audited, 0.002).unwrap();
        assert!(balance.audit().passes(), "{}", balance.audit());
        assert_eq!((plain.state(), plain.time()), (audited.state(), audited.time()));
    }
}

#[test]
fn the_default_scheme_names_the_terms_that_it_adds() {
    // Two cells of 1 m², with the water on the face between them moving east at 1 m/s.
    let step = |scheme: Scheme, beds: [f64; 2], depths: [f64; 2]| {
        let grid = MacGrid::uniform([2, 1], 0.0..2.0, 0.0..1.0).unwrap();
        let state =
            State::new(Field::from_slice(&grid, &beds).unwrap(), Field::from_slice(&grid, &depths).unwrap()).unwrap();
        let state = state.with_velocity(VectorField::sample(&grid, |_, _| [1.0, 0.0]).unwrap()).unwrap();
        Balance::of_step(&mut Stepper::new(state, scheme).unwrap(), 1e-7).unwrap()
    };
    let paper = step(Scheme::paper(), [0.0, 0.25], [0.5; 2]);
    assert_eq!((paper.entropy().total(&Term::Viscosity), paper.entropy().term(&Term::Shore)), (0.0, None));

    // Only the cell ahead is compressed, and a flat wet bed has no shore.
    let flat = step(Scheme::first_order(), [0.0; 2], [0.5; 2]);
    let viscosity = flat.entropy().term(&Term::Viscosity).unwrap().to_vec();
    assert!(viscosity[0] == 0.0 && viscosity[1] > 0.1, "{viscosity:?}");
    assert_close::<f64>(flat.entropy().total(&Term::Shore), 0.0, 1.0);

    // A film of 1 cm falls into a pool 2 m deep, whose surface is 3.01 m lower. The centred depth
    // would give it a hundred times the energy that its fall releases, and the shore takes that back.
    let ledge = step(Scheme::first_order(), [5.0, 0.0], [0.01, 2.0]);
    let [pressure, bed, shore] = [Term::Pressure, Term::Bed, Term::Shore].map(|term| ledge.kinetic().total(&term));
    assert!((pressure + bed + GRAVITY * 1.005 * 3.01).abs() < 1e-3, "{}", ledge.kinetic());
    assert!((pressure + bed + shore + GRAVITY * 0.01 * 3.01).abs() < 1e-5, "{}", ledge.kinetic());
}

#[test]
fn a_step_that_fails_gives_its_error_and_changes_nothing() {
    let grid = MacGrid::uniform([2, 1], 0.0..2.0, 0.0..1.0).unwrap();
    let state = State::on_flat_bed(Field::constant(&grid, 1.0).unwrap()).unwrap();
    let state = state.with_velocity(VectorField::sample(&grid, |_, _| [1.0, 0.0]).unwrap()).unwrap();
    let mut stepper = Stepper::new(state.clone(), Scheme::default()).unwrap();
    for (length, cause) in [(2.0, "depth -1.0 at cell (0, 0)"), (-1.0, "the time step"), (f64::NAN, "the time step")] {
        let error = Balance::of_step(&mut stepper, length).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(Balance::of_step_toward(&mut stepper, -1.0).is_err());
    assert!(Balance::of_step_toward(&mut stepper, 0.0).unwrap().is_none());
    assert_eq!((stepper.state(), stepper.steps()), (&state, 0));

    let dry = State::dry(Field::<f64>::zeros(&grid).unwrap()).unwrap();
    assert!(audit(Scheme::default(), &dry).unwrap_err().to_string().contains("no water"));
    assert!(audit(Scheme::default(), &state).unwrap().finding(Check::Entropy).holds());
}

#[test]
fn a_history_records_the_totals_of_a_uniform_stream() {
    let grid = MacGrid::from_edges([0.0, 1.0, 3.0], [0.0, 0.5, 2.0]).unwrap().periodic(Axis::X).periodic(Axis::Y);
    let state = State::lake(Field::constant(&grid, 1.0).unwrap(), 3.0).unwrap();
    let state = state.with_velocity(VectorField::sample(&grid, |_, _| [3.0, -4.0]).unwrap()).unwrap();
    let (mut stepper, mut history) =
        (Stepper::new(state, Scheme::default()).unwrap(), History::new().every(0.5).unwrap());
    stepper.run_observed(1.0, &mut [&mut history]).unwrap();
    assert_eq!(history.totals().iter().map(|totals| totals.time).collect::<Vec<_>>(), [0.0, 0.5, 1.0]);
    for totals in history.totals() {
        let found = [totals.mass, totals.momentum[0], totals.momentum[1], totals.kinetic, totals.potential];
        for (found, expected) in found.into_iter().zip([12.0, 36.0, -48.0, 150.0, 24.0 * GRAVITY]) {
            assert_close::<f64>(found, expected, expected.abs());
        }
    }
}
