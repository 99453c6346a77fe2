use shallow_water::{Axis, Error, Field, MacGrid, Place, State, VectorField, XFace, YFace};

use super::{assert_close, l_shape};

fn cells(values: [f64; 6]) -> Field {
    Field::from_slice(&l_shape(), &values).unwrap()
}

#[test]
fn slices_run_row_by_row_and_solid_cells_hold_zero() {
    let mut field = cells([1.0, 2.0, 3.0, 4.0, 5.0, f64::NAN]);
    assert_eq!(field.rows().collect::<Vec<_>>(), [[1.0, 2.0, 3.0], [4.0, 5.0, 0.0]]);
    assert_eq!(field.to_vec_or(-9.0), [1.0, 2.0, 3.0, 4.0, 5.0, -9.0]);
    assert_eq!((field.get(0, 1), field.get(2, 1), field.get(3, 0)), (Some(4.0), Some(0.0), None));
    assert_eq!(field.iter().last(), Some(([1, 1], 5.0)));
    field.set(1, 0, -2.0).unwrap();
    let mut flat = [9.0; 6];
    field.copy_to_slice(&mut flat).unwrap();
    assert_eq!(flat, [1.0, -2.0, 3.0, 4.0, 5.0, 0.0]);
    assert!(matches!(field.set(2, 1, 1.0), Err(Error::Solid { place: Place::Cell { i: 2, j: 1 }, .. })));
    assert!(matches!(field.set(0, 2, 1.0), Err(Error::Outside { place: Place::Cell { i: 0, j: 2 }, .. })));
}

#[test]
fn values_of_every_location_survive_a_slice_and_a_clone_at_every_width() {
    for nx in 1..40 {
        let grid = MacGrid::uniform([nx, 3], 0.0..1.0, 0.0..1.0).unwrap();
        let values = |count: usize| (0..count).map(|k| k as f32).collect::<Vec<_>>();
        let (h, u, v) = (values(3 * nx), values(3 * (nx + 1)), values(4 * nx));
        assert_eq!(Field::<f32>::from_slice(&grid, &h).unwrap().clone().to_vec(), h);
        assert_eq!(Field::<f32, XFace>::from_slice(&grid, &u).unwrap().clone().to_vec(), u);
        assert_eq!(Field::<f32, YFace>::from_slice(&grid, &v).unwrap().clone().to_vec(), v);
    }
}

#[test]
fn samples_are_taken_at_the_centres_of_cells_and_faces() {
    let depth: Field = Field::sample(&l_shape(), |x, y| 10.0 * x + y).unwrap();
    assert_eq!(depth.to_vec(), [6.0, 21.0, 51.0, 8.5, 23.5, 0.0]);
    let vector = VectorField::sample(&l_shape(), |x, y| [10.0 * x + y, -10.0 * x - y]).unwrap();
    assert_eq!(vector.x().to_vec(), [1.0, 11.0, 31.0, 71.0, 3.5, 13.5, 33.5, 0.0]);
    assert_eq!(vector.y().to_vec(), [-5.0, -20.0, -50.0, -7.0, -22.0, -52.0, -10.0, -25.0, 0.0]);
    assert_eq!((vector.at_centre(1, 1), vector.at_centre(3, 0)), (Some([23.5, -23.5]), None));
    assert_eq!((vector.get(Axis::X, 3, 0), vector.get(Axis::Y, 3, 0)), (Some(71.0), None));
    assert_eq!(vector.max_norm(), 71.0);
}

#[test]
fn a_point_takes_the_value_of_its_cell_or_dual_cell() {
    let vector = VectorField::sample(&l_shape(), |x, y| [x, y]).unwrap();
    assert_eq!([0.4, 0.6, 1.9, 2.1, 7.0].map(|x| vector.x().value_at(x, 1.0).unwrap()), [0.0, 1.0, 1.0, 3.0, 7.0]);
    assert_eq!([0.9, 1.1, 3.6].map(|y| vector.y().value_at(2.0, y).unwrap()), [0.0, 2.0, 5.0]);
    let field = cells([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(field.value_at(2.9, 2.1).unwrap(), 5.0);
    assert!(matches!(field.value_at(3.1, 2.1), Err(Error::Solid { .. })));
}

#[test]
fn averages_are_exact_for_polynomials_of_degree_five() {
    let polynomial = |x: f64, y: f64| x.powi(5) * y.powi(4);
    let mean = |[a, b]: [f64; 2], [c, d]: [f64; 2]| {
        (b.powi(6) - a.powi(6)) / (6.0 * (b - a)) * (d.powi(5) - c.powi(5)) / (5.0 * (d - c))
    };
    let depth: Field = Field::average(&l_shape(), polynomial).unwrap();
    assert_close(depth.get(1, 1).unwrap(), mean([1.0, 3.0], [2.0, 5.0]));
    let vector = VectorField::average(&l_shape(), |x, y| [polynomial(x, y), -polynomial(x, y)]).unwrap();
    assert_close(vector.x().get(2, 0).unwrap(), mean([2.0, 5.0], [0.0, 2.0]));
    assert_close(vector.y().get(1, 1).unwrap(), -mean([1.0, 3.0], [1.0, 3.5]));
    assert_eq!([vector.x().get(0, 0), vector.x().get(2, 1), vector.y().get(2, 1)], [Some(0.0); 3]);
}

#[test]
fn the_dual_cell_of_a_periodic_face_takes_a_half_from_each_end() {
    let u: Field<f64, XFace> = Field::average(&l_shape().periodic(Axis::X), |x, _| x).unwrap();
    assert_close(u.get(0, 0).unwrap(), (0.5 * 0.25 + 2.0 * 6.0) / 2.5);
    assert_eq!(u.get(3, 0), u.get(0, 0));
}

#[test]
fn integrals_and_norms_weigh_by_area_and_skip_solid_cells() {
    // The areas are 2, 4, 8, 3 and 6.
    let field = cells([1.0, -2.0, 0.5, -4.0, 3.0, 100.0]);
    assert_eq!([field.integral(), field.l1_norm()], [4.0, 44.0]);
    assert_close(field.l2_norm(), 122f64.sqrt());
    assert_eq!([field.min(), field.max(), field.max_norm()], [-4.0, 3.0, 4.0]);
    assert_eq!([cells([2.0; 6]).min(), cells([-2.0; 6]).max()], [2.0, -2.0]);
    assert_eq!(Field::<f64, YFace>::constant(&l_shape(), 1.0).unwrap().integral(), 23.0);
    let broken = cells([1.0, f64::NAN, 2.0, 3.0, 4.0, 5.0]);
    assert!([broken.min(), broken.max(), broken.max_norm(), broken.integral()].iter().all(|value| value.is_nan()));
}

#[test]
fn a_single_precision_integral_keeps_its_digits_over_many_cells() {
    let field: Field<f32> = Field::constant(&MacGrid::uniform([1000; 2], 0.0..1.0, 0.0..1.0).unwrap(), 0.1).unwrap();
    assert!((field.integral() / 0.1 - 1.0).abs() < 2.0 * f32::EPSILON, "{}", field.integral());
}

#[test]
fn norms_hold_where_the_squares_would_overflow_or_vanish() {
    for value in [1e-30, 1e30] {
        let field: Field<f32> = Field::constant(&l_shape(), value).unwrap();
        assert!((field.l2_norm() / (value * 23f32.sqrt()) - 1.0).abs() < 2.0 * f32::EPSILON, "{}", field.l2_norm());
    }
    assert_eq!([0.0, f64::INFINITY].map(|value| cells([value; 6]).l2_norm()), [0.0, f64::INFINITY]);
}

#[test]
fn arithmetic_goes_value_by_value_and_leaves_solid_cells_at_zero() {
    let (a, b) = (cells([1.0, 2.0, 3.0, 4.0, 5.0, 0.0]), cells([2.0; 6]));
    let pairs = [(&a + &b, &a + 2.0), (&a - &b, &a - 2.0), (&a * &b, &a * 2.0), (&a / &b, &a / 2.0)];
    for ((with_field, with_number), third) in pairs.into_iter().zip([5.0, 1.0, 6.0, 1.5]) {
        assert_eq!(with_field.unwrap(), with_number);
        assert_eq!((with_number.get(2, 0), with_number.get(2, 1)), (Some(third), Some(0.0)));
    }
    assert_eq!(-&a, a.map(|value| 0.0 - value));
    let vector = |scale: f64| VectorField::sample(&l_shape(), |x, y| [scale * x, scale * y]).unwrap();
    assert_eq!((&vector(1.0) - &(&vector(1.0) * 3.0)).unwrap(), -&vector(2.0));
}

#[test]
fn a_lake_fills_to_its_level_and_leaves_higher_ground_dry() {
    let bed = cells([-1.0, 0.0, 2.0, 0.5, 1.0, -9.0]);
    let lake = State::lake(bed.clone(), 1.0).unwrap();
    assert_eq!((lake.depth(), lake.bed()), (&cells([2.0, 1.0, 0.0, 0.5, 0.0, 0.0]), &bed));
    assert_eq!((lake.level(), lake.volume()), (cells([1.0, 1.0, 2.0, 1.0, 1.0, 0.0]), 9.5));
    assert_eq!(lake.velocity().max_norm(), 0.0);
    assert_eq!(State::dry(bed.clone()).unwrap().level(), bed);
}

#[test]
fn a_state_lets_nothing_through_walls_and_joins_periodic_faces() {
    let velocity = |grid: MacGrid| {
        let given = VectorField::sample(&grid, |x, _| [1.0 + x, 1.0]).unwrap();
        let state = State::on_flat_bed(Field::constant(&grid, 1.0).unwrap()).unwrap().with_velocity(given).unwrap();
        (state.velocity().x().to_vec(), state.velocity().y().to_vec())
    };
    let (u, v) = velocity(l_shape().with_wall(Axis::Y, 0, 1).unwrap());
    assert_eq!(u, [0.0, 2.0, 4.0, 0.0, 0.0, 2.0, 0.0, 0.0]);
    assert_eq!(v, [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(velocity(l_shape().periodic(Axis::X)).0, [1.0, 2.0, 4.0, 1.0, 0.0, 2.0, 0.0, 0.0]);
}
