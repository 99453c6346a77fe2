//! A failure on one rank reaches all with its message, and leaves none waiting.

use std::{fmt::Debug, io};

use shallow_water::{
    Axis, Error, Field, MacGrid, Observer, Result, Scheme, State, Stepper,
    distributed::{DistributedStepper, Ranks},
    forcing::{Friction, Region, Source},
};

pub const TESTS: &[crate::Test] = &[
    ("bad values in one rank's rows", bad_values),
    ("a step that fails in one rank's rows", failed_step),
    ("an observer that fails on one rank", failed_observer),
    ("a checkpoint that fails on one rank", failed_checkpoint),
    ("grids that cannot be split, or are not", bad_grids),
];

#[track_caller]
fn assert_fails<V: Debug>(result: Result<V>, part: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(part), "no `{part}` in: {message}");
}

fn is_solid(x: f64, y: f64) -> bool {
    x > 9.0 && y > 39.0
}

fn grid(ranks: &Ranks) -> MacGrid {
    ranks.uniform_grid([10, 40], 0.0..10.0, 0.0..40.0, is_solid).unwrap()
}

/// `odd` in cell (3, 38), and 1 elsewhere.
fn with_odd_cell(grid: &MacGrid, odd: f64) -> Result<Field> {
    Field::from_fn(grid, |i, j| if (i, j) == (3, 38) { odd } else { 1.0 })
}

fn column(ranks: &Ranks) -> DistributedStepper<'_> {
    let grid = grid(ranks);
    ranks.stepper(|| State::on_flat_bed(with_odd_cell(&grid, 5.0)?), Scheme::first_order()).unwrap()
}

fn bad_values(ranks: &Ranks) {
    let grid = grid(ranks);
    let negative = || State::on_flat_bed(with_odd_cell(&grid, -1.0)?);
    assert_fails(ranks.stepper(negative, Scheme::first_order()), "-1.0 at cell (3, 38)");
    let mut stepper = column(ranks);
    assert_fails(stepper.set_friction(Friction::manning(with_odd_cell(&grid, -1.0).unwrap())), "cell (3, 38)");
    assert_fails(stepper.set_bed(with_odd_cell(&grid, f64::NAN).unwrap()), "cell (3, 38)");
    assert_fails(stepper.set_source("well", Source::new(Region::point(9.5, 39.5), 1.0)), "solid");
    assert_fails(stepper.reading(9.5, 39.5), "solid");
    stepper.run_until(0.1).unwrap();
}

fn failed_step(ranks: &Ranks) {
    let whole = MacGrid::uniform([10, 40], 0.0..10.0, 0.0..40.0).unwrap().without(is_solid);
    let state = State::on_flat_bed(with_odd_cell(&whole, 5.0).unwrap()).unwrap();
    let (mut whole, mut part) = (Stepper::new(state, Scheme::first_order()).unwrap(), column(ranks));
    let fail = |stepper: &mut Stepper| (0..50).find_map(|_| stepper.step(5.0).err()).unwrap().to_string();
    assert_eq!(fail(&mut part), fail(&mut whole));
    assert_eq!(part.budget(), whole.budget());
}

fn failed_observer(ranks: &Ranks) {
    /// Only the last rank's asks for a time, and fails there.
    struct Fragile(bool);
    impl Observer<f64> for Fragile {
        fn observe(&mut self, stepper: &Stepper) -> Result<()> {
            if self.0 && stepper.time() == 0.3 { Err(Error::External("the pen broke".into())) } else { Ok(()) }
        }

        fn next_time(&self, _: f64) -> Option<f64> {
            self.0.then_some(0.3)
        }
    }
    let mut stepper = column(ranks);
    assert_fails(stepper.run_observed(1.0, &mut [&mut Fragile(ranks.rank() + 1 == ranks.count())]), "the pen broke");
    assert_eq!(stepper.time(), 0.3);
}

fn failed_checkpoint(ranks: &Ranks) {
    let mut stepper = column(ranks);
    assert_fails(
        stepper.save_checkpoint(&mut [0; 2000][..]),
        &io::Write::write_all(&mut &mut [0u8; 0][..], b"x").unwrap_err().to_string(),
    );
    let folder = tempfile::tempdir().unwrap();
    assert_fails(stepper.save_checkpoint_file(folder.path().join("absent/saved")), "saved");

    // Each rank has a folder of its own, so only the first finds the file.
    let path = folder.path().join("saved");
    stepper.save_checkpoint_file(&path).unwrap();
    assert_eq!(path.exists(), ranks.rank() == 0);
    stepper.run_until(0.1).unwrap();
    if ranks.count() > 1 {
        assert_fails(stepper.restore_checkpoint_file(&path), "saved");
        assert_eq!(stepper.time(), 0.1);
    }
}

fn bad_grids(ranks: &Ranks) {
    assert_fails(ranks.uniform_grid([0, 40], 0.0..1.0, 0.0..1.0, is_solid), "number of cells in x");
    if ranks.count() == 1 {
        return;
    }
    let most = format!("use at most {}", ranks.count() - 1);
    assert_fails(ranks.uniform_grid([5, 4 * ranks.count() - 1], 0.0..1.0, 0.0..1.0, is_solid), &most);
    assert_fails(ranks.uniform_grid([5, 1], 0.0..1.0, 0.0..1.0, is_solid), "use at most 1");
    assert_fails(ranks.uniform_grid([5, 40 + ranks.rank()], 0.0..1.0, 0.0..1.0, is_solid), "grids differ");
    let on = |grid: MacGrid| ranks.stepper::<f64>(|| State::dry(Field::zeros(&grid)?), Scheme::first_order());
    assert_fails(on(MacGrid::uniform([5, 40], 0.0..1.0, 0.0..1.0).unwrap()), "not split over these ranks");
    assert_fails(on(if ranks.rank() == 0 { grid(ranks).periodic(Axis::Y) } else { grid(ranks) }), "grids differ");
}
