//! No result depends on the threads, the instruction set, the skipping of dry tiles or the path
//! that a loop takes.

use shallow_water::{
    Axis, Field, InstructionSet, MacGrid, Real, Scheme, Side, State, Stepper,
    forcing::{Boundary, Friction, Infiltration, Rain, Region, Series, Source, Wind},
};

use crate::robustness::noise;

/// A partly dry valley wider than one span, with solid ground, steps and smooth stretches, and
/// forcing that wakes parts of it at different times.
fn valley<T: Real>(scheme: Scheme<T>, uniform: bool, forced: bool) -> Stepper<T> {
    let grid = if uniform {
        MacGrid::uniform([1100, 70], 0.0..1100.0, 0.0..70.0)
    } else {
        let edges = |cells: usize| (0..=cells).map(|k| k as f64 + 0.3 * noise(k, 0)).collect::<Vec<_>>();
        MacGrid::from_edges(edges(1100), edges(70))
    };
    let grid = grid.unwrap().periodic(Axis::Y).without(|x, y| (300.0..400.0).contains(&x) && y < 40.0);
    let bed =
        Field::from_fn(&grid, |i, j| T::of(if (500..600).contains(&i) { 0.3 * noise(i, j) } else { 0.0 })).unwrap();
    let depth = Field::sample(&grid, |x, y| {
        T::of(if x < 30.0 || (440.0..640.0).contains(&x) || (x - 1020.0).hypot(y - 60.0) < 9.0 {
            1.0 + 0.01 * y
        } else {
            0.0
        })
    })
    .unwrap();
    let mut stepper = Stepper::new(State::new(bed, depth).unwrap(), scheme).unwrap();
    stepper.track_envelopes(1e-3, 1e-2).unwrap();
    if forced {
        stepper.set_friction(Friction::manning(T::of(0.03))).unwrap();
        stepper.set_infiltration(Infiltration::green_ampt(T::of(1e-3), T::of(0.1), T::of(0.3))).unwrap();
        stepper.set_rain(Rain::uniform(Series::held([(0.0, 0.0), (1.5, 1e-3), (1.6, 0.0)]).unwrap())).unwrap();
        stepper.set_wind(Wind::stress(1.0, -0.5)).unwrap();
        stepper.set_coriolis(0.01).unwrap();
        stepper.set_source("spring", Source::new(Region::circle(160.0, 32.0, 3.0), 9.0)).unwrap();
        stepper.set_source("pump", Source::pump(Region::point(450.0, 33.0), Region::point(800.0, 31.9), 0.4)).unwrap();
        stepper.set_boundary("sea", Boundary::level(Side::East, 0.5).between(20.0, 45.0)).unwrap();
    }
    stepper
}

fn bits<T: Real>(mut stepper: Stepper<T>, set_up: impl Fn(&mut Stepper<T>)) -> Vec<u64> {
    set_up(&mut stepper);
    stepper.run_until(2.5).unwrap();
    let (state, envelopes, budget) = (stepper.state(), stepper.envelopes().unwrap(), stepper.budget());
    let fields = [
        state.depth().to_vec(),
        state.velocity().x().to_vec(),
        state.velocity().y().to_vec(),
        envelopes.max_depth().to_vec(),
        envelopes.max_speed().to_vec(),
        envelopes.arrival_time().to_vec(),
    ];
    fields.concat().into_iter().map(T::as_f64).chain([budget.inflow(), budget.outflow()]).map(f64::to_bits).collect()
}

fn assert_same_bits<T: Real>(scheme: Scheme<T>, uniform: bool, forced: bool) {
    let run = |set_up: &dyn Fn(&mut Stepper<T>)| bits(valley(scheme.clone(), uniform, forced), set_up);
    let reference = run(&|stepper| {
        stepper.set_threads(1);
        stepper.set_skip_dry(false);
    });
    for set in InstructionSet::available() {
        assert!(run(&|stepper| stepper.set_instruction_set(set)) == reference, "{scheme:?} with {}", set.name());
    }
    #[cfg(feature = "parallel")]
    for threads in [2, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let stepper = valley(scheme.clone(), uniform, forced);
        assert!(pool.install(|| bits(stepper, |_| ())) == reference, "{scheme:?} on {threads} threads");
    }
}

#[test]
fn every_way_of_running_gives_the_same_bits() {
    assert_same_bits::<f64>(Scheme::paper(), true, false);
    assert_same_bits::<f64>(Scheme::first_order(), false, true);
    assert_same_bits::<f32>(Scheme::first_order(), true, true);
    assert_same_bits::<f64>(Scheme::second_order(), true, true);
    assert_same_bits::<f64>(Scheme::second_order(), false, false);
}

/// The same cells, given as edges, take the general path everywhere.
#[test]
fn the_paths_for_uniform_grids_change_no_number() {
    let edges = |cells: u32| (0..=cells).map(f64::from).collect::<Vec<_>>();
    let grids = [
        MacGrid::uniform([150, 40], 0.0..150.0, 0.0..40.0).unwrap(),
        MacGrid::from_edges(edges(150), edges(40)).unwrap(),
    ];
    for scheme in [Scheme::paper(), Scheme::first_order(), Scheme::second_order()] {
        let [fast, general] = grids.clone().map(|grid| {
            let grid = grid
                .without(|x, y| (x - 71.0).hypot(y - 20.0) < 3.0)
                .with_wall(Axis::X, 104, 11)
                .unwrap()
                .with_wall(Axis::Y, 39, 30)
                .unwrap();
            let bed = Field::sample(&grid, |x, y| {
                x / 1024.0 + if (23.0..25.0).contains(&x) && (8.0..12.0).contains(&y) { 0.25 } else { 0.0 }
            })
            .unwrap();
            let depth = Field::from_fn(&grid, |i, j| 1.0 + 0.2 * noise(i, j)).unwrap();
            let mut stepper = Stepper::new(State::new(bed, depth).unwrap(), scheme.clone()).unwrap();
            stepper.run_until(1.0).unwrap();
            stepper.state().depth().to_vec()
        });
        assert!(fast == general, "{scheme:?}");
    }
}

/// Splashes and springs start at every distance from the edges and corners of tiles, and run into dry ones.
#[test]
fn skipping_dry_ground_changes_no_bit_at_any_front() {
    let grid = MacGrid::uniform([161, 81], 0.0..161.0, 0.0..81.0).unwrap();
    for (scheme, shift) in
        [Scheme::first_order(), Scheme::second_order()].iter().flat_map(|s| (0..10).map(move |k| (s, k)))
    {
        let [skipping, whole] = [true, false].map(|skip| {
            let bed = Field::from_fn(&grid, |i, j| 0.05 * noise(i, j)).unwrap();
            let splashes = [[27 + shift, 11 + shift], [112, 27 + shift], [59 + shift, 72], [132 - shift, 59 + shift]];
            let depth = Field::from_fn(&grid, |i, j| if splashes.contains(&[i, j]) { 9.0 } else { 0.0 }).unwrap();
            let mut stepper = Stepper::new(State::new(bed, depth).unwrap(), scheme.clone()).unwrap();
            stepper.set_friction(Friction::manning(0.01)).unwrap();
            stepper.set_source("spring", Source::new(Region::point(24.5 + shift as f64, 56.5), 5.0)).unwrap();
            stepper.set_skip_dry(skip);
            stepper.run_until(2.0).unwrap();
            stepper.into_state()
        });
        assert!(skipping == whole, "{scheme:?}, {shift}");
    }
}
