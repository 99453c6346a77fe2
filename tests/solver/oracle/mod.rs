//! The sweep against a naive version of the paper's scheme, on random basins.
//!
//! `PROPTEST_CASES` sets the number of basins, and `PROPTEST_RNG_SEED` draws other ones.

mod naive;

use naive::{Computed, DRY_DEPTH, Flow, Mesh};
use proptest::{
    prelude::*,
    test_runner::{RngAlgorithm, RngSeed, TestRng},
};
use shallow_water::{Axis, Field, MacGrid, Real, Scheme, State, Stepper, VectorField};

const STEPS: usize = 4;
/// The error allowed, in roundings of the terms that make up a value.
const ROUNDINGS: f64 = 8.0;

#[derive(Clone, Debug)]
struct Basin {
    shape: [usize; 2],
    uniform: bool,
    periodic: [bool; 2],
    solid_share: f64,
    wall_share: f64,
    dry_share: f64,
    /// The share of depths that are spread evenly over twelve decades, about the dry depth.
    film_share: f64,
    /// Whether the water starts in one rectangle, so that the sweep has dry ground to skip.
    puddle: bool,
    seed: [u8; 16],
}

fn basins(shape: impl Strategy<Value = [usize; 2]>) -> impl Strategy<Value = Basin> {
    let share = |most: f64| prop_oneof![Just(0.0), 0.0..most];
    let rarely = || prop::bool::weighted(0.25);
    (shape, any::<bool>(), [rarely(), rarely()], [share(0.5), share(0.2), share(0.8)], rarely(), any::<[u8; 16]>())
        .prop_map(|(shape, uniform, periodic, [solid_share, wall_share, dry_share], puddle, seed)| Basin {
            shape,
            uniform,
            periodic,
            solid_share,
            wall_share,
            dry_share,
            film_share: 0.1,
            puddle,
            seed,
        })
}

fn small_shapes() -> impl Strategy<Value = [usize; 2]> {
    let side = || prop_oneof![Just(1usize), 1..5usize, 1..40usize];
    [side(), side()]
}

/// Shapes that cross the seams of the sweep's spans and tiles.
fn long_shapes() -> impl Strategy<Value = [usize; 2]> {
    prop_oneof![[505..530usize, 1..4usize], [1020..1040usize, 1..4usize], [1..40usize, 60..140usize]]
}

impl Basin {
    /// The same geometry for the oracle and for the crate.
    fn geometry(&self, random: &mut impl FnMut() -> f64) -> (Mesh, MacGrid) {
        let [nx, ny] = self.shape;
        // Multiples of 1/64 add up exactly, so both see the same widths.
        let mut width = || (8.0 + (120.0 * random()).floor()) / 64.0;
        let widths =
            self.shape.map(|n| if self.uniform { vec![width(); n] } else { (0..n).map(|_| width()).collect() });
        let [x, y] = widths.each_ref().map(|widths| {
            widths.iter().fold(vec![-3.0], |mut edges, width| {
                edges.push(edges[edges.len() - 1] + width);
                edges
            })
        });
        let mut marks = |share| (0..nx * ny).map(|_| random() < share).collect::<Vec<_>>();
        let (solid, walls) = (marks(self.solid_share), [(); 2].map(|()| marks(self.wall_share)));

        let grid = if self.uniform {
            MacGrid::uniform(self.shape, x[0]..x[nx], y[0]..y[ny])
        } else {
            MacGrid::from_edges(x, y)
        };
        let mut grid = grid.unwrap().without_cells(&solid).unwrap();
        for (number, axis) in Axis::BOTH.into_iter().enumerate() {
            if self.periodic[number] {
                grid = grid.periodic(axis);
            }
            for face in (0..nx * ny).filter(|&entry| walls[number][entry]).map(|entry| [entry % nx, entry / nx]) {
                if self.periodic[number] || face[number] > 0 {
                    grid = grid.with_wall(axis, face[0], face[1]).unwrap();
                }
            }
        }
        (Mesh { widths, periodic: self.periodic, solid, walls }, grid)
    }

    fn build<T: Real>(&self) -> (Mesh, Stepper<T>) {
        let mut generator = TestRng::from_seed(RngAlgorithm::XorShift, &self.seed);
        let mut random = || f64::from(generator.next_u32()) / 2f64.powi(32);
        let (mesh, grid) = self.geometry(&mut random);
        let [columns, rows] = self.shape.map(|n| {
            let [a, b] = [random(), random()].map(|share| (share * n as f64) as usize);
            if self.puddle { a.min(b)..=a.max(b) } else { 0..=n }
        });
        let wet = |i, j| columns.contains(&i) && rows.contains(&j);
        let bed = Field::from_fn(&grid, |_, _| T::of(random() - 0.5)).unwrap();
        let depth = Field::from_fn(&grid, |i, j| {
            let depth = if random() < self.film_share { 10f64.powf(-12.0 * random()) } else { 3.0 * random() };
            T::of(if wet(i, j) && random() >= self.dry_share { depth } else { 0.0 })
        });
        let velocity = VectorField::from_fn(&grid, |_, i, j| {
            T::of(if wet(i, j) && random() < 0.9 { 4.0 * random() - 2.0 } else { 0.0 })
        });
        let state = State::new(bed, depth.unwrap()).unwrap().with_velocity(velocity.unwrap()).unwrap();
        (mesh, Stepper::new(state, Scheme::paper()).unwrap())
    }
}

fn in_f64<T: Real>(field: &Field<T>) -> Vec<f64> {
    field.to_vec().into_iter().map(T::as_f64).collect()
}

fn flow<'a, T: Real>(mesh: &'a Mesh, bed: &'a [f64], state: &State<T>) -> Flow<'a> {
    let velocity = Axis::BOTH.map(|axis| {
        mesh.cells().map(|[i, j]| state.velocity().get(axis, i as usize, j as usize).unwrap().as_f64()).collect()
    });
    Flow { mesh, bed, depth: in_f64(state.depth()), velocity }
}

fn agrees<T: Real>(found: T, expected: Computed) -> bool {
    let allowed = ROUNDINGS * (T::epsilon().as_f64() * expected.scale + T::min_positive_value().as_f64());
    (found.as_f64() - expected.value).abs() <= allowed
}

/// Both start each step from the stepper's state, so that round-off does not pile up.
fn check_steps<T: Real>(basin: &Basin) -> Result<(), TestCaseError> {
    let (mesh, mut stepper) = basin.build::<T>();
    let bed = in_f64(stepper.state().bed());
    for step in 0..STEPS {
        let old = flow(&mesh, &bed, stepper.state());
        let dt = (0.9 * old.positivity_limit()).min(0.4 * old.crossing_time()).min(1.0);
        stepper.step(dt)?;
        for ([i, j], depth) in stepper.state().depth().iter() {
            let expected = old.new_depth([i as isize, j as isize], dt);
            prop_assert!(agrees(depth, expected), "step {step}, cell ({i}, {j}): {depth:?}, not {expected:?}");
        }
        let (u, v) = (stepper.state().velocity().x().iter(), stepper.state().velocity().y().iter());
        for (axis, ([i, j], found)) in u.map(|face| (0, face)).chain(v.map(|face| (1, face))) {
            let (expected, dual_depth) = old.new_velocity([i as isize, j as isize], axis, dt).unwrap_or_default();
            // Round-off may put a face on either side of the dry depth.
            let moves = dual_depth > 0.9999 * DRY_DEPTH && agrees(found, expected);
            let rests = dual_depth < 1.0001 * DRY_DEPTH && found == T::zero();
            prop_assert!(moves || rests, "step {step}, axis {axis}, face ({i}, {j}): {found:?}, not {expected:?}");
        }
    }
    Ok(())
}

/// The default number of cases over `divisor`, from a fixed seed unless another is asked for.
fn config(divisor: u32) -> ProptestConfig {
    let default = ProptestConfig::default();
    let rng_seed = if default.rng_seed == RngSeed::Random { RngSeed::Fixed(2019) } else { default.rng_seed };
    ProptestConfig { cases: default.cases.div_ceil(divisor), rng_seed, failure_persistence: None, ..default }
}

proptest! {
    #![proptest_config(config(1))]

    #[test]
    fn the_sweep_equals_the_oracle_on_small_grids(basin in basins(small_shapes())) {
        check_steps::<f64>(&basin)?;
        check_steps::<f32>(&basin)?;
    }

    #[test]
    fn the_step_limits_are_the_papers_two_conditions(basin in basins(small_shapes())) {
        // As printed, the second condition loses a film's depth in the round-off of its inflow.
        let (mesh, stepper) = Basin { film_share: 0.0, ..basin }.build::<f64>();
        let (limits, flow) = (stepper.step_limits()?, flow(&mesh, &[], stepper.state()));
        let expected = flow.positivity_limit();
        prop_assert!(limits.positivity == expected || (limits.positivity / expected - 1.0).abs() < 1e-14);
        if limits.kinetic.is_finite() {
            prop_assert!(flow.meets_kinetic_condition(0.9999 * limits.kinetic));
            prop_assert!(!flow.meets_kinetic_condition(1.0001 * limits.kinetic));
        } else {
            prop_assert!(flow.meets_kinetic_condition(1e3));
        }
    }
}

proptest! {
    #![proptest_config(config(10))]

    #[test]
    fn the_sweep_equals_the_oracle_on_long_grids(basin in basins(long_shapes())) {
        check_steps::<f64>(&basin)?;
        check_steps::<f32>(&basin)?;
    }
}

proptest! {
    #![proptest_config(config(50))]

    #[test]
    fn the_sweep_equals_the_oracle_on_large_grids(basin in basins([513..560usize, 33..70usize])) {
        check_steps::<f64>(&basin)?;
        check_steps::<f32>(&basin)?;
    }
}
