//! Random rough, partly dry basins, run with the automatic step and checked for every fault that a
//! practical scheme must not have. `PROPTEST_CASES` sets how many.

use proptest::{
    prelude::*,
    test_runner::{Config, RngAlgorithm, TestRng, TestRunner},
};
use shallow_water::{
    Axis, Field, MacGrid, Real, Scheme, State, Stepper, VectorField,
    exact::GRAVITY,
    operators::{AreaWeighted, Interpolation},
};

/// The energy above that of a lake at rest at `level`. It differs from the total energy by a
/// multiple of the volume, and stays accurate for the smallest waves.
pub fn available_energy(state: &State, level: f64) -> f64 {
    let potential = state
        .depth()
        .zip_with(state.bed(), |h, z| if z > level { h * (h + 2.0 * (z - level)) } else { (h + z - level).powi(2) });
    let dual_depth = AreaWeighted.apply(state.depth(), state.velocity()).unwrap();
    let kinetic = dual_depth.zip_with(state.velocity(), |h, u| h * u * u).unwrap();
    0.5 * (GRAVITY * potential.unwrap().integral() + kinetic.x().integral() + kinetic.y().integral())
}

#[derive(Clone, Debug)]
pub struct Basin {
    pub grid: MacGrid,
    pub bed: Vec<f64>,
    pub level: f64,
    /// For each cell, what is added to the level, and the velocity of its west and south faces.
    disturbance: Vec<[f64; 3]>,
}

impl Basin {
    pub fn lake<T: Real>(&self) -> State<T> {
        let bed: Vec<T> = self.bed.iter().map(|&z| T::of(z)).collect();
        State::lake(Field::from_slice(&self.grid, &bed).unwrap(), T::of(self.level)).unwrap()
    }

    pub fn disturbed(&self) -> State {
        let ([nx, ny], lake) = (self.grid.shape(), self.lake::<f64>());
        let at = |i: usize, j: usize| self.disturbance[j % ny * nx + i % nx];
        let depth =
            Field::from_fn(&self.grid, |i, j| (self.level + at(i, j)[0] - self.bed[j * nx + i]).max(0.0)).unwrap();
        let moving = VectorField::from_fn(&self.grid, |axis, i, j| at(i, j)[1 + axis as usize]).unwrap();
        let upstream = shallow_water::operators::Upwind.apply(&depth, &moving).unwrap();
        let velocity = moving.zip_with(&upstream, |u, h| if h > 0.0 { u } else { 0.0 }).unwrap();
        State::new(lake.bed().clone(), depth).unwrap().with_velocity(velocity).unwrap()
    }
}

/// Beds of slopes, noise and blocks within about 3 m of zero, on cells of 0.3 to 3 m.
pub fn basins() -> impl Strategy<Value = Basin> {
    let widths = || (prop::collection::vec(0.3..3.0, 1..14), any::<bool>(), prop::bool::weighted(0.2));
    let cells = prop::collection::vec(prop::array::uniform6(0.0..1.0f64), 13 * 13);
    let scale = |values: &'static [f64]| prop::sample::select(values);
    let relief = (scale(&[0.0, 0.02, 0.3]), scale(&[0.0, 0.01, 0.3, 2.0]), scale(&[0.0, 0.2]), scale(&[0.0, 0.15]));
    let motion = (scale(&[1e-5, 1e-2, 0.3, 2.0]), scale(&[0.0, 1.0, 3.0]), -0.5..1.5f64);
    (widths(), widths(), cells, relief, motion).prop_map(
        |(x, y, cells, (slope, noise, blocks, solid), (wave, current, level))| {
            let shape = [x.0.len(), y.0.len()];
            let edges = |widths: &[f64]| (0..=widths.len()).map(|k| widths[..k].iter().sum()).collect::<Vec<f64>>();
            let mut grid = if x.1 && y.1 {
                MacGrid::uniform(shape, 0.0..x.0[0] * shape[0] as f64, 0.0..y.0[0] * shape[1] as f64).unwrap()
            } else {
                MacGrid::from_edges(edges(&x.0), edges(&y.0)).unwrap()
            };
            for (axis, periodic) in [(Axis::X, x.2), (Axis::Y, y.2)] {
                grid = if periodic { grid.periodic(axis) } else { grid };
            }
            let cells = &cells[..shape[0] * shape[1]];
            let bed = cells.iter().enumerate().map(|(k, cell)| {
                let [x, y] = grid.centre(k % shape[0], k / shape[0]).unwrap();
                slope * (0.4 * x - 0.3 * y) + noise * (cell[0] - 0.5) + if cell[1] < blocks { 2.0 } else { 0.0 }
            });
            let (bed, mask) = (bed.collect(), cells.iter().map(|cell| cell[2] < solid).collect::<Vec<_>>());
            let disturbance = cells.iter().map(|cell| {
                [wave * (cell[3] - 0.5), wave * current * (cell[4] - 0.5), wave * current * (cell[5] - 0.5)]
            });
            Basin { grid: grid.without_cells(&mask).unwrap(), bed, level, disturbance: disturbance.collect() }
        },
    )
}

pub fn check(default_cases: u32, test: impl Fn(Basin) -> Result<(), TestCaseError>) {
    let cases = std::env::var("PROPTEST_CASES").map_or(default_cases, |cases| cases.parse().unwrap());
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 2000, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    runner.run(&basins(), test).unwrap();
}

/// Takes automatic steps, of at most a second where nothing limits them.
pub fn advance<T: Real>(stepper: &mut Stepper<T>, steps: usize) {
    for _ in 0..steps {
        let end = if stepper.automatic_step() < 1.0 { f64::INFINITY } else { stepper.time() + 1.0 };
        stepper.step_toward(end).unwrap();
    }
}

fn stays_at_rest<T: Real>(basin: &Basin, scheme: Scheme<T>) -> Result<(), TestCaseError> {
    let lake = basin.lake::<T>();
    let mut stepper = Stepper::new(lake.clone(), scheme).unwrap();
    advance(&mut stepper, 200);
    // The level is flat only to the round-off of h and z. That slope can act for the whole run on
    // water too thin to level itself.
    let round_off = 4.0 * T::epsilon().as_f64() * (lake.depth().max_norm() + lake.bed().max_norm()).as_f64();
    let moved = (stepper.state().depth() - lake.depth()).unwrap().max_norm().as_f64();
    let speed = stepper.state().velocity().max_norm().as_f64();
    prop_assert!(moved <= 16.0 * round_off, "the level moved by {moved}");
    prop_assert!(speed <= GRAVITY * round_off / 0.3 * stepper.time(), "the speed is {speed}");
    Ok(())
}

#[test]
fn any_lake_stays_at_rest() {
    check(100, |basin| {
        stays_at_rest::<f64>(&basin, Scheme::first_order())?;
        stays_at_rest::<f64>(&basin, Scheme::second_order())?;
        stays_at_rest::<f32>(&basin, Scheme::first_order())
    });
}

/// The most that the available energy can be over its start. A step moves the water before it
/// feels the force, so the energy of the shortest waves swings by (1 + C) / (1 − C) at a Courant number C.
pub fn energy_bound(scheme: &Scheme) -> f64 {
    (1.0 + scheme.courant()) / (1.0 - scheme.courant())
}

fn has_no_fault(basin: &Basin, scheme: Scheme) -> Result<(), TestCaseError> {
    let start = basin.disturbed();
    let (name, volume, energy) = (scheme.name(), start.volume(), available_energy(&start, basin.level));
    // No water can outrun the front of a dam break that also falls to the lowest bed.
    let wet_level = start.level().zip_with(start.depth(), |level, h| if h > 0.0 { level } else { f64::MIN });
    let fall = (wet_level.unwrap().max() - start.bed().min()).max(0.0);
    let fastest = start.velocity().max_norm() + 2.0 * (GRAVITY * fall).sqrt();
    let mut stepper = Stepper::new(start.clone(), scheme).unwrap();
    for step in 1..=300 {
        advance(&mut stepper, 1);
        let (state, speed) = (stepper.state(), stepper.state().velocity().max_norm());
        prop_assert!(state.depth().min() >= 0.0, "{name}: a negative depth");
        prop_assert!(speed <= fastest, "{name}: {speed} m/s, over {fastest}");
        let (now, most) = (available_energy(state, basin.level), energy_bound(stepper.scheme()) * energy);
        prop_assert!(now <= most, "{name}: after {step} steps the energy is {} times its start", now / energy);
    }
    // The bound is on a swing. It does not add up.
    let growth = available_energy(stepper.state(), basin.level) - energy;
    prop_assert!(growth <= 1e-9 * energy, "{name}: the energy grew by {:e} of itself", growth / energy);
    prop_assert!((stepper.state().volume() - volume).abs() <= 1e-13 * volume, "{name}: the volume changed");
    // On the finest cells the fastest flow, with its waves, would allow this step.
    let least_step = 0.3 * stepper.scheme().courant() / (3.0 * fastest);
    prop_assert!(stepper.time() >= 300.0 * least_step.min(1.0), "{name}: the step collapsed");
    Ok(())
}

#[test]
fn a_lake_on_a_ramp_draws_no_energy_from_a_film() {
    let grid = MacGrid::uniform([12, 1], 0.0..12.0, 0.0..1.0).unwrap();
    for (scheme, speed) in [Scheme::first_order(), Scheme::second_order()].iter().flat_map(|s| [(s, 1e-5), (s, -1e-5)])
    {
        let lake = State::lake(Field::sample(&grid, |x, _| 0.5 * x).unwrap(), 3.05).unwrap();
        let start = lake.with_velocity(VectorField::sample(&grid, |_, _| [speed, 0.0]).unwrap()).unwrap();
        let mut stepper = Stepper::new(start.clone(), scheme.clone()).unwrap();
        for _ in 0..2000 {
            advance(&mut stepper, 1);
            let growth = available_energy(stepper.state(), 3.05) / available_energy(&start, 3.05);
            assert!(growth <= energy_bound(scheme), "{scheme:?}: {growth}");
        }
        assert_eq!(stepper.state().depth().to_vec()[6..], [0.0; 6]);
    }
}

#[test]
fn rough_basins_show_no_fault() {
    check(200, |basin| {
        has_no_fault(&basin, Scheme::first_order())?;
        has_no_fault(&basin, Scheme::second_order())
    });
}

/// About one basin in 400 has a fast film that is fed from the side.
#[test]
#[ignore = "takes several seconds"]
fn rare_basins_show_no_fault_either() {
    check(1500, |basin| has_no_fault(&basin, Scheme::first_order()));
}
