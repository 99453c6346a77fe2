//! Random basins: uneven or periodic grids, solid cells, thin walls, rough beds, films and dry ground.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use shallow_water::{Axis, Field, MacGrid, Real, Scheme, State, Stepper, VectorField, balance::Balance};

pub const GRAVITY: f64 = 9.81;

pub fn config() -> ProptestConfig {
    ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(2019), failure_persistence: None, ..ProptestConfig::default() }
}

/// Declares properties that are checked in both float types, each by a function of a [`Basin`].
macro_rules! properties {
    ($($name:ident),* $(,)?) => {
        mod in_f32_and_f64 {
            use $crate::balances::basin::{basins, config};
            proptest::proptest! {
                #![proptest_config(config())]
                $(#[test]
                fn $name(basin in basins()) {
                    super::$name::<f64>(&basin);
                    super::$name::<f32>(&basin);
                })*
            }
        }
    };
}
pub(crate) use properties;

/// A cell with its west and south faces.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub solid: bool,
    pub bed: f64,
    pub depth: f64,
    pub walls: [bool; 2],
    pub velocity: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Basin {
    /// Multiples of ⅛, so that a mirrored grid has the same widths to the last bit.
    pub widths: [Vec<f64>; 2],
    pub periodic: [bool; 2],
    pub patches: Vec<Patch>,
    /// The step, as a share of the longest that a property allows.
    pub haste: f64,
}

pub fn basins() -> impl Strategy<Value = Basin> {
    let widths = || {
        let width = (2..16).prop_map(|eighths| f64::from(eighths) / 8.0);
        prop_oneof![3 => vec(width, 1..8), 1 => vec(Just(0.75), 1..8)]
    };
    let chance = proptest::bool::weighted;
    let depth = prop_oneof![2 => Just(0.0), 1 => (-10.0..-1.0).prop_map(|power| 10f64.powf(power)), 7 => 0.05..2.0];
    let speed = || prop_oneof![1 => Just(0.0), 9 => -3.0..3.0];
    let patch = (chance(0.12), -1.0..1.0, depth, [chance(0.08), chance(0.08)], [speed(), speed()])
        .prop_map(|(solid, bed, depth, walls, velocity)| Patch { solid, bed, depth, walls, velocity });
    let relief = prop_oneof![Just(0.0), Just(0.1), Just(1.0), Just(5.0)];
    let datum = prop_oneof![3 => Just(0.0), 1 => Just(300.0)];
    ([widths(), widths()], [chance(0.3), chance(0.3)], vec(patch, 49), relief, datum, 0.05..1.0).prop_map(
        |(widths, periodic, mut patches, relief, datum, haste)| {
            patches.truncate(widths[0].len() * widths[1].len());
            patches.iter_mut().for_each(|patch| patch.bed = datum + relief * patch.bed);
            (patches[0].solid, patches[0].depth) = (false, 1.0);
            Basin { widths, periodic, patches, haste }
        },
    )
}

impl Basin {
    pub fn shape(&self) -> [usize; 2] {
        self.widths.each_ref().map(Vec::len)
    }

    /// The last face along an axis is the first again.
    pub fn patch(&self, i: usize, j: usize) -> Patch {
        let [nx, ny] = self.shape();
        self.patches[j % ny * nx + i % nx]
    }

    pub fn with(&self, change: impl FnMut(&mut Patch)) -> Self {
        let mut basin = self.clone();
        basin.patches.iter_mut().for_each(change);
        basin
    }

    /// Without solid cells or thin walls.
    pub fn cleared(&self) -> Self {
        self.with(|patch| (patch.solid, patch.walls) = (false, [false; 2]))
    }

    pub fn grid(&self) -> MacGrid {
        let [x, y] = self
            .widths
            .each_ref()
            .map(|widths| (0..=widths.len()).map(|cells| widths[..cells].iter().sum()).collect::<Vec<f64>>());
        let is_uniform = self.widths.iter().all(|widths| widths.iter().all(|&width| width == widths[0]));
        let grid = if is_uniform {
            MacGrid::uniform(self.shape(), 0.0..x[x.len() - 1], 0.0..y[y.len() - 1])
        } else {
            MacGrid::from_edges(x, y)
        };
        let solid: Vec<_> = self.patches.iter().map(|patch| patch.solid).collect();
        let mut grid = grid.unwrap().without_cells(&solid).unwrap();
        for (k, axis) in Axis::BOTH.into_iter().enumerate() {
            grid = if self.periodic[k] { grid.periodic(axis) } else { grid };
            for (index, _) in self.patches.iter().enumerate().filter(|(_, patch)| patch.walls[k]) {
                let face = [index % self.shape()[0], index / self.shape()[0]];
                if face[k] > 0 || self.periodic[k] {
                    grid = grid.with_wall(axis, face[0], face[1]).unwrap();
                }
            }
        }
        grid
    }

    pub fn state<T: Real>(&self) -> State<T> {
        let grid = self.grid();
        let field = |value: fn(Patch) -> f64| Field::from_fn(&grid, |i, j| T::of(value(self.patch(i, j)))).unwrap();
        let velocity = VectorField::from_fn(&grid, |axis, i, j| T::of(self.patch(i, j).velocity[axis as usize]));
        let state = State::new(field(|patch| patch.bed), field(|patch| patch.depth)).unwrap();
        state.with_velocity(velocity.unwrap()).unwrap()
    }

    pub fn stepper<T: Real>(&self, scheme: Scheme<T>) -> Stepper<T> {
        Stepper::new(self.state(), scheme).unwrap()
    }

    /// Takes a step of at most the automatic length.
    pub fn step<T: Real>(&self, stepper: &mut Stepper<T>) -> Balance {
        let end = stepper.time() + self.haste * stepper.automatic_step().min(1.0);
        Balance::of_step_toward(stepper, end).unwrap().unwrap()
    }
}

pub fn schemes<T: Real>() -> [Scheme<T>; 3] {
    [Scheme::paper(), Scheme::first_order(), Scheme::second_order()]
}

/// Every face that touches a fluid cell.
pub fn faces(grid: &MacGrid) -> Vec<(Axis, usize, usize)> {
    Axis::BOTH.map(|axis| grid.dual(axis).cells().map(|[i, j]| (axis, i, j)).collect::<Vec<_>>()).concat()
}

pub fn on_face<T: Real>(field: &VectorField<T>, (axis, i, j): (Axis, usize, usize)) -> f64 {
    field.get(axis, i, j).unwrap().as_f64()
}

/// Asserts that two values differ by round-off in parts of the given size.
#[track_caller]
pub fn assert_close<T: Real>(found: f64, expected: f64, size: f64) {
    let tolerance = 16.0 * T::epsilon().as_f64() * size + T::min_positive_value().as_f64();
    assert!((found - expected).abs() <= tolerance, "{found:e} is not {expected:e} within {tolerance:e}");
}
