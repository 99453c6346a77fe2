//! Boundaries, friction, sources, observers and the budget.

mod budget;
mod coupling;
mod eddies;
mod edges;
mod forces;
mod levees;
mod observers;
mod open;
mod outlets;
mod refusals;
mod rivers;
mod series;
mod slanted;
mod sources;
mod structures;
mod swashes;
mod tides;
mod tracers;
mod walls;

use shallow_water::{Axis, Field, MacGrid, Real, Scheme, Side, State, Stepper, VectorField, forcing::Series};

const G: f64 = 9.81;

fn schemes<T: Real>() -> [Scheme<T>; 2] {
    [Scheme::first_order(), Scheme::second_order()]
}

/// Runs `check` with both practical schemes, and says which one a failure belongs to.
fn each_scheme(check: impl Fn(Scheme)) {
    for scheme in schemes() {
        println!("{}", scheme.name());
        check(scheme);
    }
}

/// Runs `check` with both schemes on a reach of `[along, across]` cells that runs to each side in turn.
fn each_way(cells: [usize; 2], size: [f64; 2], check: impl Fn(&Reach, Scheme)) {
    for outlet in Side::ALL {
        print!("{outlet:?}: ");
        each_scheme(|scheme| check(&Reach::new(outlet, cells, size), scheme));
    }
}

/// A rectangle with coordinates s, from the inlet to the outlet, and n across.
struct Reach {
    grid: MacGrid,
    inlet: Side,
    outlet: Side,
    cells: [usize; 2],
    size: [f64; 2],
}

impl Reach {
    fn new(outlet: Side, cells: [usize; 2], size: [f64; 2]) -> Self {
        let inlet = Side::ALL.into_iter().find(|&side| side != outlet && side.axis() == outlet.axis()).unwrap();
        let [x, y] = if outlet.axis() == Axis::X { [0, 1] } else { [1, 0] };
        let grid = MacGrid::uniform([cells[x], cells[y]], 0.0..size[x], 0.0..size[y]).unwrap();
        Self { grid, inlet, outlet, cells, size }
    }

    fn point(&self, s: f64, n: f64) -> [f64; 2] {
        match self.outlet {
            Side::East => [s, n],
            Side::West => [self.size[0] - s, n],
            Side::North => [n, s],
            Side::South => [n, self.size[0] - s],
        }
    }

    /// The components along s and n of a vector, and back.
    fn turn(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        match self.outlet {
            Side::East => [x, y],
            Side::West => [-x, y],
            Side::North => [y, x],
            Side::South => [-y, x],
        }
    }

    fn local(&self, x: f64, y: f64) -> [f64; 2] {
        let [s, n] = self.turn([x, y]);
        [if matches!(self.outlet, Side::West | Side::South) { self.size[0] + s } else { s }, n]
    }

    fn field<T: Real>(&self, value: impl Fn(f64, f64) -> f64) -> Field<T> {
        Field::sample(&self.grid, |x, y| {
            let [s, n] = self.local(x, y);
            T::of(value(s, n))
        })
        .unwrap()
    }

    /// A state from the bed, the depth and the velocity along s at each (s, n).
    fn state(&self, water: impl Fn(f64, f64) -> [f64; 3]) -> State {
        let velocity = VectorField::sample(&self.grid, |x, y| {
            let [s, n] = self.local(x, y);
            let (from, to) = (self.point(0.0, 0.0), self.point(1.0, 0.0));
            [0, 1].map(|k| (to[k] - from[k]) * water(s, n)[2])
        });
        let state = State::new(self.field(|s, n| water(s, n)[0]), self.field(|s, n| water(s, n)[1].max(0.0)));
        state.unwrap().with_velocity(velocity.unwrap()).unwrap()
    }

    /// The coordinates of the cell centres along s (0) or n (1).
    fn centres(&self, k: usize) -> impl Iterator<Item = f64> {
        (0..self.cells[k]).map(move |cell| (cell as f64 + 0.5) * self.size[k] / self.cells[k] as f64)
    }

    /// The depth, the level and the velocity along s.
    fn read<T: Real>(&self, stepper: &Stepper<T>, s: f64, n: f64) -> [f64; 3] {
        let [x, y] = self.point(s, n);
        let reading = stepper.reading(x, y).unwrap();
        [reading.depth.as_f64(), reading.level.as_f64(), self.turn(reading.velocity.map(T::as_f64))[0]]
    }

    /// The discharge towards the outlet through the whole width at `s`.
    fn discharge<T: Real>(&self, stepper: &Stepper<T>, s: f64) -> f64 {
        let mut line = [self.point(s, 0.0), self.point(s, self.size[1])];
        if matches!(self.outlet, Side::West | Side::North) {
            line.reverse();
        }
        shallow_water::observe::Section::new(stepper, "section", &line).unwrap().discharge(stepper).unwrap().as_f64()
    }
}

/// A repeatable value in 0..1 that jumps from cell to cell.
fn noise(x: f64, y: f64) -> f64 {
    ((12.9898 * x + 78.233 * y).sin() * 43758.5453).rem_euclid(1.0)
}

/// `function` at `count` + 1 times from zero to `end`.
fn sampled(end: f64, count: usize, function: impl Fn(f64) -> f64) -> Series {
    Series::linear((0..=count).map(|k| end * k as f64 / count as f64).map(|time| (time, function(time)))).unwrap()
}

/// The root of an increasing function.
fn root_between(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *(if function(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The greatest magnitude; NaN if any value is.
fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance:e} of {expected}");
}

#[track_caller]
fn assert_below(what: &str, value: f64, bound: f64) {
    println!("  {what}: {value:.3e}");
    assert!(value < bound, "{what} is {value:e}, not below {bound:e}");
}

#[track_caller]
fn assert_budget_closes(stepper: &Stepper) {
    let budget = stepper.budget();
    assert!(budget.imbalance().abs() <= 1e-12 * (budget.initial + budget.inflow()), "{budget:?}");
}
