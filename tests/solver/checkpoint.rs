//! Restarts give the bits of the straight run, and bad checkpoints are refused with their cause.

use shallow_water::{
    AccountKind, Axis, CheckpointFault, Error, Field, MacGrid, Real, Scheme, Side, State, Stepper, VectorField,
    forcing::{Boundary, Friction, Infiltration, Rain, Region, Series, Source},
};

const VERSION_1: &[u8] = include_bytes!("../fixtures/version-1.checkpoint");

fn save<T: Real>(stepper: &Stepper<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    stepper.save_checkpoint(&mut bytes).unwrap();
    bytes
}

fn advance<T: Real>(stepper: &mut Stepper<T>, steps: usize) {
    for _ in 0..steps {
        stepper.step_toward(1e4).unwrap();
    }
}

/// A partly dry valley over several tiles, with every kind of forcing that has a memory.
fn valley<T: Real>(scheme: Scheme<T>, periodic: bool) -> Stepper<T> {
    let grid =
        MacGrid::uniform([70, 20], 0.0..140.0, 0.0..30.0).unwrap().without(|x, y| x > 50.0 && x < 58.0 && y < 9.0);
    let grid = if periodic { grid.periodic(Axis::Y) } else { grid }.with_wall(Axis::X, 9, 4).unwrap();
    let bed = Field::sample(&grid, |x, y| T::of(0.02 * x + 0.1 * (0.4 * y).sin())).unwrap();
    let mut stepper = Stepper::new(State::lake(bed, T::of(0.8)).unwrap(), scheme).unwrap();
    stepper.set_friction(Friction::manning(T::of(0.03))).unwrap();
    stepper.set_boundary("sea", Boundary::open(Side::West)).unwrap();
    let flood = Series::linear([(0.0, 0.0), (20.0, 9.0), (1e4, 0.0)]).unwrap();
    stepper.set_boundary("river", Boundary::discharge(Side::East, flood).between(10.0, 20.0)).unwrap();
    if !periodic {
        stepper.set_boundary("tide", Boundary::wave(Side::North, 0.9).between(0.0, 30.0)).unwrap();
    }
    stepper.set_source("pump", Source::pump(Region::point(20.0, 5.0), Region::point(90.0, 25.0), 0.7)).unwrap();
    stepper.set_rain(Rain::uniform(Series::held([(0.0, 1e-4), (3.0, 0.0)]).unwrap())).unwrap();
    stepper.set_infiltration(Infiltration::green_ampt(T::of(1e-5), T::of(0.1), T::of(0.3))).unwrap();
    stepper.set_coriolis(1e-3).unwrap();
    stepper.track_envelopes(0.01, 0.05).unwrap();
    stepper
}

fn assert_same<T: Real>(a: &Stepper<T>, b: &Stepper<T>) {
    let envelopes = |stepper: &Stepper<T>| {
        let envelopes = stepper.envelopes().unwrap();
        [envelopes.max_depth(), envelopes.max_level(), envelopes.max_speed(), envelopes.arrival_time()]
            .map(|field| field.to_vec().iter().map(|value| value.as_f64().to_bits()).collect::<Vec<_>>())
    };
    assert_eq!((a.time(), a.steps(), a.automatic_step()), (b.time(), b.steps(), b.automatic_step()));
    assert_eq!((a.state(), a.infiltrated()), (b.state(), b.infiltrated()));
    assert_eq!(a.budget(), b.budget());
    assert_eq!(a.mass_flux().unwrap(), b.mass_flux().unwrap());
    assert!(envelopes(a) == envelopes(b));
    assert!(save(a) == save(b));
}

fn restart_matches<T: Real>(scheme: Scheme<T>, periodic: bool) {
    let late = || Source::new(Region::point(100.0, 5.0), 0.2);
    let first_half = || {
        let mut stepper = valley(scheme.clone(), periodic);
        advance(&mut stepper, 50);
        // An edit on a new bed, and an account that is opened after the edit's.
        let state = stepper.state();
        let edited = State::new(state.bed().map(|z| z - T::of(0.01)), state.depth().map(|h| h * T::of(0.9))).unwrap();
        stepper.set_state(edited.with_velocity(state.velocity().clone()).unwrap()).unwrap();
        stepper.set_source("late", late()).unwrap();
        advance(&mut stepper, 50);
        stepper
    };
    let (mut straight, mut saved, mut resumed) = (first_half(), first_half(), valley(scheme.clone(), periodic));
    resumed.set_source("late", late()).unwrap();
    let bytes = save(&saved);
    resumed.restore_checkpoint(&bytes[..]).unwrap();
    assert_same(&saved, &resumed);
    [&mut straight, &mut saved, &mut resumed].into_iter().for_each(|stepper| advance(stepper, 100));
    assert_same(&straight, &saved);
    assert_same(&straight, &resumed);
    // Going back in a stepper that has run on leaves no trace either.
    saved.restore_checkpoint(&bytes[..]).unwrap();
    advance(&mut saved, 100);
    assert_same(&straight, &saved);
}

#[test]
fn a_restart_gives_the_bits_of_the_straight_run() {
    for periodic in [false, true] {
        restart_matches::<f64>(Scheme::first_order(), periodic);
        restart_matches::<f64>(Scheme::second_order(), periodic);
        restart_matches::<f32>(Scheme::first_order(), periodic);
    }
}

fn pond_grid() -> MacGrid {
    let grid = MacGrid::from_edges([0.0, 1.0, 3.0, 4.0], [10.0, 12.0, 14.0]).unwrap();
    grid.without(|x, y| x > 3.0 && y > 12.0).with_wall(Axis::Y, 1, 1).unwrap()
}

/// The set-up of the fixture, without its water.
fn pond<T: Real>(grid: &MacGrid, scheme: Scheme<T>) -> Stepper<T> {
    let mut stepper = Stepper::new(State::dry(Field::zeros(grid).unwrap()).unwrap(), scheme).unwrap();
    stepper.set_boundary("sea", Boundary::open(Side::West)).unwrap();
    stepper.set_rain(Rain::uniform(0.5)).unwrap();
    stepper.set_infiltration(Infiltration::constant(T::of(0.25))).unwrap();
    stepper.track_envelopes(0.01, 0.05).unwrap();
    stepper
}

/// The fixture is a pond 2 m deep after one step of 1/16 s from t = 100 s, whose state was then
/// replaced by the one below. Never write it anew.
#[test]
fn a_version_1_file_opens() {
    let grid = pond_grid();
    let mut stepper = pond::<f64>(&grid, Scheme::first_order());
    stepper.restore_checkpoint(VERSION_1).unwrap();
    assert_eq!((stepper.time(), stepper.steps()), (100.0625, 1));
    let cells = |values: [f64; 6]| Field::from_slice(&grid, &values).unwrap();
    let state = State::new(cells([-1.0, -2.0, -3.0, 4.0, 5.0, 0.0]), cells([0.5, 1.0, 3.0, 0.0, 0.25, 0.0])).unwrap();
    assert_eq!(stepper.state(), &state.with_velocity(VectorField::sample(&grid, |x, y| [x, -y]).unwrap()).unwrap());

    let near = |field: &Field, values| assert!((field - &cells(values)).unwrap().max_norm() < 1e-12, "{field:?}");
    let (risen, envelopes) = (2.0 + 0.25 / 16.0, stepper.envelopes().unwrap());
    near(stepper.infiltrated().unwrap(), [0.25 / 16.0; 6]);
    near(&envelopes.max_depth(), [risen, risen, 3.0, risen, risen, 0.0]);
    near(&envelopes.max_level(), [risen, risen, risen, 4.0, 5.25, 0.0]);
    near(&envelopes.arrival_time(), [100.0; 6]);

    let budget = stepper.budget();
    let kinds: Vec<_> = budget.accounts.iter().map(|account| account.kind).collect();
    assert_eq!(kinds, [AccountKind::Boundary, AccountKind::Rain, AccountKind::Infiltration, AccountKind::Edit]);
    assert_eq!((budget.initial, budget.current, budget.accounts[1].inflow), (28.0, 12.0, 14.0 * 0.5 / 16.0));
    assert!(budget.imbalance().abs() < 1e-12);
    stepper.run_until(101.0).unwrap();
}

fn payload_length(record: &[u8]) -> usize {
    u64::from_le_bytes(record[4..12].try_into().unwrap()) as usize
}

/// Why `stepper` refuses `bytes`, which must leave it as it was.
fn refusal<T: Real>(stepper: &mut Stepper<T>, bytes: &[u8]) -> CheckpointFault {
    let before = save(stepper);
    let Err(Error::Checkpoint { cause, .. }) = stepper.restore_checkpoint(bytes) else { panic!("it was not refused") };
    assert!(save(stepper) == before);
    cause
}

#[test]
fn every_truncation_and_every_damaged_byte_is_named() {
    let mut stepper = pond::<f64>(&pond_grid(), Scheme::first_order());
    let mut record = 0..16;
    for index in 0..VERSION_1.len() {
        if index == record.end {
            record = index..index + 20 + payload_length(&VERSION_1[index..]);
        }
        let cause = refusal(&mut stepper, &VERSION_1[..index]);
        assert!(matches!(cause, CheckpointFault::Truncated { length, .. } if length == index as u64), "{cause}");
        let mut bytes = VERSION_1.to_vec();
        bytes[index] ^= 1 << (index % 8);
        match refusal(&mut stepper, &bytes) {
            CheckpointFault::NotACheckpoint => assert!(index < 8),
            CheckpointFault::Damaged { offset, .. } => assert_eq!(offset, record.start as u64),
            cause => panic!("byte {index}: {cause}"),
        }
    }
}

/// The fixture with other content and good checksums. `edit` gets the preamble, then the head and
/// the payload of each record.
fn rewritten(edit: impl FnOnce(&mut Vec<Vec<u8>>)) -> Vec<u8> {
    let (mut blocks, mut rest) = (vec![VERSION_1[..12].to_vec()], &VERSION_1[16..]);
    while !rest.is_empty() {
        let length = payload_length(rest);
        blocks.extend([rest[..12].to_vec(), rest[16..][..length].to_vec()]);
        rest = &rest[20 + length..];
    }
    edit(&mut blocks);
    let checksum = |end: usize| crc32fast::hash(&blocks[..=end].concat()).to_le_bytes();
    blocks.iter().enumerate().flat_map(|(index, block)| [&block[..], &checksum(index)].concat()).collect()
}

#[test]
fn later_versions_and_sections_are_refused_unless_optional() {
    let mut stepper = pond::<f64>(&pond_grid(), Scheme::first_order());
    let cause = refusal(&mut stepper, &rewritten(|blocks| blocks[0][8] = 2));
    assert_eq!(cause.to_string(), "the checkpoint has version 2, which needs a newer release");
    let with_section = |tag: &[u8]| {
        rewritten(|blocks| {
            let end = blocks.len() - 2;
            blocks.splice(end..end, [[tag, &3u64.to_le_bytes()].concat(), vec![1, 2, 3]]);
        })
    };
    assert!(matches!(refusal(&mut stepper, &with_section(b"SALT")), CheckpointFault::Newer { .. }));
    let negative = rewritten(|blocks| {
        let depth = blocks.iter().position(|block| block.starts_with(b"DPTH")).unwrap() + 1;
        blocks[depth][7] |= 0x80;
    });
    assert!(matches!(refusal(&mut stepper, &negative), CheckpointFault::Damaged { .. }));
    stepper.restore_checkpoint(&with_section(b"note")[..]).unwrap();
    assert_eq!(stepper.steps(), 1);
}

#[test]
fn another_grid_is_refused() {
    let edges = |shift: f64| MacGrid::from_edges([0.0, 1.0, 3.0, 4.0].map(|x| x + shift), [10.0, 12.0, 14.0]).unwrap();
    for (grid, words) in [
        (edges(0.5), "x edge 0 is 0 there, but 0.5 here"),
        (MacGrid::uniform([2, 3], 0.0..4.0, 10.0..14.0).unwrap(), "cells in x is 3 there, but 2 here"),
        (pond_grid().periodic(Axis::Y), "periodicity in y is not set there"),
        (pond_grid().without(|x, y| x > 3.0 && y < 12.0), "cell (2, 0) is fluid there, but solid here"),
        (edges(0.0), "cell (1, 1) is fluid with a wall to the south there, but fluid here"),
    ] {
        let cause = refusal(&mut pond::<f64>(&grid, Scheme::first_order()), VERSION_1);
        assert!(matches!(cause, CheckpointFault::OtherGrid { .. }) && cause.to_string().contains(words), "{cause}");
    }
}

#[test]
fn another_set_up_is_refused() {
    let grid = pond_grid();
    let check = |cause: CheckpointFault, words: &str| {
        assert!(matches!(cause, CheckpointFault::OtherSetup { .. }) && cause.to_string().contains(words), "{cause}");
    };
    check(refusal(&mut pond::<f32>(&grid, Scheme::first_order()), VERSION_1), "64 there, but 32 here");
    check(refusal(&mut pond::<f64>(&grid, Scheme::second_order()), VERSION_1), "first-order there");
    check(refusal(&mut pond::<f64>(&grid, Scheme::first_order().with_gravity(1.0)), VERSION_1), "gravity");
    let changed = |change: fn(&mut Stepper) -> shallow_water::Result<()>| {
        let mut stepper = pond(&grid, Scheme::first_order());
        change(&mut stepper).unwrap();
        refusal(&mut stepper, VERSION_1)
    };
    check(changed(|stepper| stepper.remove("sea")), "\"sea\" is set there");
    check(changed(|stepper| stepper.set_boundary("sea", Boundary::open(Side::South))), "West there");
    check(changed(|stepper| stepper.set_boundary("bay", Boundary::open(Side::South))), "\"bay\" is not set there");
    check(changed(|stepper| stepper.set_infiltration(None)), "infiltration is set there");
    check(changed(|stepper| stepper.track_envelopes(0.01, 0.1)), "arrival is 0.05 there");
}

#[test]
fn a_checkpoint_can_lie_inside_a_longer_stream() {
    let stream = [VERSION_1, b"the host's own state"].concat();
    let mut rest = &stream[..];
    pond::<f64>(&pond_grid(), Scheme::first_order()).restore_checkpoint(&mut rest).unwrap();
    assert_eq!(rest, b"the host's own state");
}

#[test]
fn files_are_replaced_whole_and_named_in_errors() {
    let (folder, mut stepper) = (tempfile::tempdir().unwrap(), pond::<f64>(&pond_grid(), Scheme::first_order()));
    let path = folder.path().join("run.checkpoint");
    assert!(stepper.restore_checkpoint_file(&path).unwrap_err().to_string().contains("run.checkpoint"));
    for end in [0.5, 1.0] {
        stepper.run_until(end).unwrap();
        stepper.save_checkpoint_file(&path).unwrap();
    }
    stepper.run_until(2.0).unwrap();
    stepper.restore_checkpoint_file(&path).unwrap();
    assert_eq!((stepper.time(), folder.path().read_dir().unwrap().count()), (1.0, 1));
    assert!(stepper.save_checkpoint_file(path.join("below")).unwrap_err().to_string().contains("below"));
    let full = stepper.save_checkpoint(&mut [0u8; 100][..]);
    assert!(matches!(full, Err(Error::Checkpoint { cause: CheckpointFault::Io(_), .. })));
}
