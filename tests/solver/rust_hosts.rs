//! What a Rust program that owns a stepper relies on.

use shallow_water::{Field, MacGrid, Scheme, State, Stepper};

fn dam_break() -> Stepper {
    let grid = MacGrid::uniform([256, 256], 0.0..100.0, 0.0..100.0).unwrap();
    let depth = Field::sample(&grid, |x, y| if x + y < 80.0 { 2.0 } else { 1.0 }).unwrap();
    Stepper::new(State::on_flat_bed(depth).unwrap(), Scheme::default()).unwrap()
}

#[test]
fn a_stepper_moves_between_threads() {
    let (mut stayed, mut moved) = (dam_break(), dam_break());
    let moved = std::thread::spawn(move || moved.run_until(0.1).map(|()| moved)).join().unwrap().unwrap();
    stayed.run_until(0.1).unwrap();
    assert_eq!(stayed.state(), moved.state());
}

#[cfg(feature = "parallel")]
#[test]
fn all_work_is_done_in_the_callers_pool() {
    use std::{
        collections::BTreeSet,
        sync::{Arc, Mutex},
    };

    use shallow_water::forcing::{FaceWater, SourceTerm};

    struct Witness(Arc<Mutex<BTreeSet<String>>>);
    impl SourceTerm<f64> for Witness {
        fn acceleration(&self, face: FaceWater<f64>) -> f64 {
            if face.position[0] == 50.0 {
                self.0.lock().unwrap().insert(std::thread::current().name().unwrap_or("unnamed").to_owned());
            }
            0.0
        }
    }

    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).thread_name(|index| format!("host {index}"));
    let (pool, threads, mut stepper) = (pool.build().unwrap(), Arc::default(), dam_break());
    stepper.set_term("witness", Witness(Arc::clone(&threads))).unwrap();
    // Which worker takes which band is up to the scheduler, so go on until two have been seen.
    while threads.lock().unwrap().len() < 2 {
        assert!(stepper.steps() < 2000, "the work was never shared");
        pool.install(|| stepper.run_until(stepper.time() + 0.1)).unwrap();
    }
    assert!(threads.lock().unwrap().iter().all(|name| name.starts_with("host ")), "{threads:?}");
}

#[cfg(feature = "ndarray")]
#[test]
fn arrays_are_indexed_by_row_then_column() {
    use shallow_water::{Error, XFace, YFace};

    let grid = MacGrid::uniform([3, 2], 0.0..3.0, 0.0..2.0).unwrap();
    let array = |shape| ndarray::Array2::from_shape_fn(shape, |(j, i)| (10 * j + i) as f64);
    let index = |i, j| (10 * j + i) as f64;
    let cells: Field = Field::from_fn(&grid, index).unwrap();
    assert_eq!(cells.view(), array((2, 3)));
    assert!(std::ptr::eq(&cells.view()[[1, 0]], &cells.rows().nth(1).unwrap()[0]));
    assert_eq!(Field::<f64, XFace>::from_fn(&grid, index).unwrap().view(), array((2, 4)));
    assert_eq!(Field::<f64, YFace>::from_fn(&grid, index).unwrap().view(), array((3, 3)));

    let column_major = array((2, 3)).t().as_standard_layout().into_owned().reversed_axes();
    assert_eq!(Field::from_array(&grid, &column_major).unwrap(), cells);
    assert!(matches!(
        Field::<f64>::from_array(&grid, &array((3, 2))),
        Err(Error::Length { found: 2, expected: 3, .. })
    ));
    assert!(Field::<f64>::from_array(&grid, &array((3, 3))).is_err());
}

#[cfg(feature = "approx")]
#[test]
fn approximate_comparisons_see_every_value_and_the_grid() {
    use approx::{assert_abs_diff_eq, assert_abs_diff_ne, assert_relative_eq, assert_relative_ne, assert_ulps_eq};
    use shallow_water::VectorField;

    let grid = |west| MacGrid::uniform([3, 2], west..3.0, 0.0..2.0).unwrap();
    let level: Field = Field::constant(&grid(0.0), 100.0).unwrap();
    let mut raised = level.clone();
    raised.set(2, 1, 100.01).unwrap();
    assert_abs_diff_eq!(level, raised, epsilon = 0.02);
    assert_abs_diff_ne!(level, raised, epsilon = 0.005);
    assert_relative_eq!(level, raised, max_relative = 2e-4);
    assert_relative_ne!(level, raised, max_relative = 5e-5);
    assert_ulps_eq!(level, level.map(f64::next_up), max_ulps = 1);
    approx::assert_ulps_ne!(level, level.map(|value| value.next_up().next_up()), max_ulps = 1);
    assert_abs_diff_ne!(level, Field::constant(&grid(1.0), 100.0).unwrap(), epsilon = 1.0);

    let flow = |u, v| VectorField::<f64>::sample(&grid(0.0), |_, _| [u, v]).unwrap();
    assert_abs_diff_eq!(flow(1.0, 2.0), flow(1.1, 2.1), epsilon = 0.2);
    assert_abs_diff_ne!(flow(1.0, 2.0), flow(1.0, 2.3), epsilon = 0.2);
    assert_abs_diff_ne!(flow(1.0, 2.0), flow(1.3, 2.0), epsilon = 0.2);
}
