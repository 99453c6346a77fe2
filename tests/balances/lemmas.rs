//! Signs, steady states and symmetries.

use shallow_water::{
    Axis, Field, MacGrid, Real, Scheme, State, Stepper, VectorField,
    balance::{Balance, Check, Term},
};

use super::basin::{Basin, GRAVITY, Patch, assert_close, faces, on_face, properties, schemes};

properties!(
    depths_stay_positive_under_the_first_condition,
    the_kinetic_residual_is_not_negative_under_the_second_condition,
    the_potential_residual_keeps_its_bound,
    the_practical_schemes_do_no_more_work_than_is_released,
    a_lake_stays_at_rest,
    a_uniform_stream_stays_as_it_is,
    a_mirrored_basin_gives_the_mirrored_step,
    swapping_x_and_y_swaps_the_step,
);

fn depths_stay_positive_under_the_first_condition<T: Real>(basin: &Basin) {
    let mut stepper = basin.stepper(Scheme::<T>::paper());
    // At the limit itself a cell is emptied, and round-off decides the sign.
    let limit = stepper.step_limits().unwrap().positivity.min(1.0) * (1.0 - 16.0 * T::epsilon().as_f64());
    stepper.step(limit).unwrap();
    assert!(stepper.state().depth().min() >= T::zero());
}

#[test]
fn both_conditions_are_sharp() {
    let grid = MacGrid::uniform([4, 1], 0.0..4.0, 0.0..1.0).unwrap();
    let stepper = |velocities: [f64; 5]| {
        let velocity = VectorField::new(Field::from_slice(&grid, &velocities).unwrap(), Field::zeros(&grid).unwrap());
        let state = State::on_flat_bed(Field::constant(&grid, 1.0).unwrap()).unwrap();
        Stepper::new(state.with_velocity(velocity.unwrap()).unwrap(), Scheme::paper().with_gravity(1e-9)).unwrap()
    };
    let parting = [0.0, -1.0, 1.0, 0.0, 0.0];
    assert_eq!(stepper(parting).step_limits().unwrap().positivity, 0.5);
    assert!(stepper(parting).step(0.499).is_ok() && stepper(parting).step(0.501).is_err());

    // A ring that carries one fast face, with all the others at 1 m/s.
    let ring = |length: f64| {
        let grid = grid.clone().periodic(Axis::X);
        let velocity = VectorField::from_fn(&grid, |axis, i, _| [[1.0, 1.01][usize::from(i == 2)], 0.0][axis as usize]);
        let state = State::on_flat_bed(Field::constant(&grid, 1.0).unwrap()).unwrap();
        let scheme = Scheme::paper().with_gravity(1e-9);
        let mut stepper = Stepper::new(state.with_velocity(velocity.unwrap()).unwrap(), scheme).unwrap();
        let limit = stepper.step_limits().unwrap().kinetic;
        Balance::of_step(&mut stepper, length * limit).unwrap().kinetic().residual().x().min()
    };
    assert!(ring(0.97) > -1e-15 && ring(1.03) < -1e-7, "{} {}", ring(0.97), ring(1.03));
}

fn the_kinetic_residual_is_not_negative_under_the_second_condition<T: Real>(basin: &Basin) {
    for scheme in [Scheme::<T>::paper(), Scheme::first_order()] {
        let mut stepper = basin.stepper(scheme);
        let limits = stepper.step_limits().unwrap();
        let balance = Balance::of_step(&mut stepper, limits.kinetic.min(0.49 * limits.positivity).min(1.0)).unwrap();
        assert!(balance.audit().finding(Check::KineticSign).holds(), "{}", balance.audit());
        let residual = balance.kinetic().residual();
        assert_close::<T>(residual.x().min().min(residual.y().min()).min(0.0), 0.0, 4.0 * 2.0 * 27.0);
    }
}

fn the_potential_residual_keeps_its_bound<T: Real>(basin: &Basin) {
    // On a flat bed the default scheme takes the upwind depth, to the round-off of the deeper cell.
    let flat = basin.with(|patch| (patch.bed, patch.depth) = (0.0, if patch.depth < 0.05 { 0.0 } else { patch.depth }));
    for (basin, scheme) in [(basin, Scheme::<T>::paper()), (&flat, Scheme::first_order())] {
        let balance = basin.step(&mut basin.stepper(scheme));
        assert!(balance.audit().finding(Check::PotentialBound).holds(), "{}", balance.audit());
        let margin = (balance.potential().residual() - balance.potential_bound()).unwrap();
        assert_close::<T>(margin.min().min(0.0), 0.0, 4.0 * GRAVITY / balance.time_step());
    }
}

fn the_practical_schemes_do_no_more_work_than_is_released<T: Real>(basin: &Basin) {
    let flat = basin.with(|patch| patch.bed = 0.0);
    for (basin, scheme) in [&flat, basin, basin].into_iter().zip(schemes::<T>()) {
        let mut stepper = basin.stepper(scheme);
        let balance = basin.step(&mut stepper);
        assert!(balance.audit().finding(Check::Work).holds(), "{stepper:?}\n{}", balance.audit());
    }
}

fn a_lake_stays_at_rest<T: Real>(basin: &Basin) {
    let bed = basin.state::<T>().bed().clone();
    // The paper's lemma needs water in every cell; the practical schemes allow islands.
    let [flooded, with_islands] = [bed.max(), bed.get(0, 0).unwrap()].map(|bed| bed + T::of(0.3));
    for (level, scheme) in [flooded, with_islands, with_islands].into_iter().zip(schemes::<T>()) {
        let lake = State::lake(bed.clone(), level).unwrap();
        let mut stepper = Stepper::new(lake.clone(), scheme).unwrap();
        let (step, deepest) = (basin.step(&mut stepper).time_step(), lake.depth().max().as_f64());
        assert_close::<T>(stepper.state().velocity().max_norm().as_f64(), 0.0, 4.0 * step * GRAVITY * deepest);
        assert_close::<T>((stepper.state().depth() - lake.depth()).unwrap().max_norm().as_f64(), 0.0, deepest);
    }
}

fn a_uniform_stream_stays_as_it_is<T: Real>(basin: &Basin) {
    let first = basin.cleared().patches[0];
    let basin = Basin { periodic: [true; 2], ..basin.with(|patch| *patch = first) };
    for scheme in schemes::<T>() {
        let mut stepper = basin.stepper(scheme);
        let (old, balance, new) = (basin.state::<T>(), basin.step(&mut stepper), stepper.state());
        assert_close::<T>((new.depth() - old.depth()).unwrap().max_norm().as_f64(), 0.0, 1.0);
        assert_close::<T>((new.velocity() - old.velocity()).unwrap().max_norm().as_f64(), 0.0, 3.0);
        for (term, field) in balance.entropy().terms().filter(|term| *term.0 != Term::Change) {
            assert!(field.max_norm() < 1e4 * T::epsilon().as_f64(), "{term}: {field:?}");
        }
    }
}

/// Steps a basin and its image, in which cell (i, j) lies at `cell(i, j)`, and compares the depth, the
/// velocity, the entropy residual and the entropy flux. `face` gives a face's image and sign.
fn assert_symmetric<T: Real>(
    [basin, image]: [&Basin; 2],
    cell: impl Fn(usize, usize) -> [usize; 2],
    face: impl Fn((Axis, usize, usize)) -> ((Axis, usize, usize), f64),
) {
    for scheme in schemes::<T>() {
        let mut steppers = [basin, image].map(|basin| basin.stepper(scheme.clone()));
        let step = basin.step(&mut steppers[0]);
        let balances = [&step, &Balance::of_step(&mut steppers[1], step.time_step()).unwrap()];
        let (states, residuals) = (steppers.each_ref().map(Stepper::state), balances.map(|b| b.entropy().residual()));
        for [i, j] in basin.grid().fluid_cells() {
            let [k, l] = cell(i, j);
            let depths = [states[0].depth().get(i, j), states[1].depth().get(k, l)].map(|h| h.unwrap().as_f64());
            assert_close::<T>(depths[0], depths[1], states[0].depth().max_norm().as_f64());
            let size = residuals[0].max_norm() + 4.0 * GRAVITY / step.time_step();
            assert_close::<T>(residuals[0].get(i, j).unwrap(), residuals[1].get(k, l).unwrap(), size);
        }
        let (velocities, fluxes) = (states.map(State::velocity), balances.map(Balance::entropy_flux));
        for here in faces(&basin.grid()) {
            let ((there, sign), fastest) = (face(here), velocities[0].max_norm().as_f64());
            assert_close::<T>(on_face(velocities[0], here), sign * on_face(velocities[1], there), fastest);
            assert_close::<T>(on_face(fluxes[0], here), sign * on_face(fluxes[1], there), fluxes[0].max_norm());
        }
    }
}

fn patches([nx, ny]: [usize; 2], patch: impl Fn(usize, usize) -> Patch) -> Vec<Patch> {
    (0..nx * ny).map(|index| patch(index % nx, index / nx)).collect()
}

fn a_mirrored_basin_gives_the_mirrored_step<T: Real>(basin: &Basin) {
    let (mut image, [nx, _]) = (basin.clone(), basin.shape());
    image.widths[0].reverse();
    image.patches = patches(basin.shape(), |i, j| {
        let (mut patch, east) = (basin.patch(nx - 1 - i, j), basin.patch(nx - i, j));
        (patch.walls[0], patch.velocity[0]) = (east.walls[0], -east.velocity[0]);
        patch
    });
    let face = |(axis, i, j)| if axis == Axis::X { ((axis, nx - i, j), -1.0) } else { ((axis, nx - 1 - i, j), 1.0) };
    assert_symmetric::<T>([basin, &image], |i, j| [nx - 1 - i, j], face);
}

fn swapping_x_and_y_swaps_the_step<T: Real>(basin: &Basin) {
    let mut image = basin.clone();
    image.widths.reverse();
    image.periodic.reverse();
    image.patches = patches(image.shape(), |i, j| {
        let mut patch = basin.patch(j, i);
        patch.walls.reverse();
        patch.velocity.reverse();
        patch
    });
    assert_symmetric::<T>([basin, &image], |i, j| [j, i], |(axis, i, j)| ((axis.other(), j, i), 1.0));
}
