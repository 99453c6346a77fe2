use shallow_water::{Axis, Error, Field, MacGrid, Observer, Result, Scheme, State, Stepper, TimeStep, VectorField};

use super::{assert_close, bay, l_shape, rough_state, rough_stepper, schemes};

fn pond(cells: usize, depth: f64) -> Stepper {
    let grid = MacGrid::uniform([cells; 2], 0.0..100.0, 0.0..100.0).unwrap();
    Stepper::new(State::on_flat_bed(Field::constant(&grid, depth).unwrap()).unwrap(), Scheme::paper()).unwrap()
}

fn times_until(stepper: &mut Stepper, end: f64) -> Vec<f64> {
    let mut times = Vec::new();
    stepper.run_observed(end, &mut [&mut |stepper: &Stepper| times.push(stepper.time())]).unwrap();
    times
}

/// Asks for steps to end on the multiples of an interval, and fails after a given time.
struct Metronome {
    interval: f64,
    fails_after: f64,
    seen: Vec<f64>,
}

impl Metronome {
    fn every(interval: f64) -> Self {
        Self { interval, fails_after: f64::INFINITY, seen: Vec::new() }
    }
}

impl Observer<f64> for Metronome {
    fn observe(&mut self, stepper: &Stepper) -> Result<()> {
        self.seen.push(stepper.time());
        if stepper.time() > self.fails_after { Err(Error::External("the disk is full".into())) } else { Ok(()) }
    }

    fn next_time(&self, now: f64) -> Option<f64> {
        Some(((now / self.interval + 1e-9).floor() + 1.0) * self.interval)
    }
}

#[test]
fn a_new_stepper_holds_the_state_that_it_was_given() {
    for (scheme, grid) in schemes().into_iter().flat_map(|s| [(s.clone(), bay()), (s, bay().periodic(Axis::Y))]) {
        let stepper = Stepper::new(rough_state(&grid), scheme).unwrap();
        assert_eq!((stepper.time(), stepper.steps(), stepper.grid()), (0.0, 0, &grid));
        assert_eq!(stepper.into_state(), rough_state(&grid));
    }
}

#[test]
fn every_kind_of_step_lands_exactly_and_keeps_the_volume() {
    for scheme in schemes() {
        for time_step in [TimeStep::Automatic, TimeStep::AtMost(0.013), TimeStep::Fixed(0.013)] {
            let mut stepper = Stepper::new(rough_state(&bay()), scheme.clone()).unwrap();
            stepper.set_time_step(time_step).unwrap();
            for end in [0.1, 0.1 + 0.2, 1.0 / 3.0, 1.0 / 3.0, 0.7] {
                stepper.run_until(end).unwrap();
                assert_eq!(stepper.time(), end);
            }
            assert_close(stepper.state().volume(), rough_state(&bay()).volume());
        }
    }
}

#[test]
fn fixed_steps_are_single_steps_with_the_last_one_shortened() {
    let (mut run, mut by_hand) = (rough_stepper(), rough_stepper());
    run.set_time_step(TimeStep::Fixed(1.0 / 32.0)).unwrap();
    assert_eq!(times_until(&mut run, 5.0 / 64.0), [0.0, 1.0 / 32.0, 1.0 / 16.0, 5.0 / 64.0]);
    [1.0 / 32.0, 1.0 / 32.0, 1.0 / 64.0].into_iter().for_each(|length| by_hand.step(length).unwrap());
    assert_eq!((run.state(), run.steps()), (by_hand.state(), 3));
}

#[test]
fn round_off_in_the_clock_adds_no_sliver_of_a_step() {
    for (start, length, count) in [
        (0.0, 0.1, 10),
        (0.0, 0.01, 7),
        (0.0, 0.7, 3000),
        (86400.0, 0.001, 1000),
        (1.7e9, 0.1, 1000),
        (1.7e9, 0.3, 1000),
    ] {
        let mut stepper = pond(1, 1.0);
        stepper.set_time(start).unwrap();
        stepper.set_time_step(TimeStep::Fixed(length)).unwrap();
        stepper.run_until(start + length * count as f64).unwrap();
        assert_eq!(stepper.steps(), count, "steps of {length} s from {start} s");
    }
}

#[test]
fn automatic_steps_obey_the_wave_limit_and_the_bound_given() {
    let mut stepper = pond(10, 4.0);
    let longest = stepper.automatic_step();
    // The sweep takes the wave speed's root in single precision.
    let courant = longest / stepper.step_limits().unwrap().wave;
    assert!((courant / stepper.scheme().courant() - 1.0).abs() < f64::from(f32::EPSILON));
    assert_close(stepper.step_toward(f64::INFINITY).unwrap(), longest);
    for (time_step, bound, end) in [(TimeStep::Automatic, longest, 20.0), (TimeStep::AtMost(0.3), 0.3, 30.0)] {
        stepper.set_time_step(time_step).unwrap();
        let times = times_until(&mut stepper, end);
        assert!(times.windows(2).all(|pair| (0.9 * bound..1.000001 * bound).contains(&(pair[1] - pair[0]))));
    }
    assert_eq!(stepper.step_toward(30.0).unwrap(), 0.0);
}

#[test]
fn step_limits_have_their_closed_forms() {
    let grid = MacGrid::uniform([4, 4], 0.0..8.0, 0.0..2.0).unwrap().periodic(Axis::X).periodic(Axis::Y);
    let still = State::on_flat_bed(Field::constant(&grid, 3.0).unwrap()).unwrap();
    let stream = still.clone().with_velocity(VectorField::sample(&grid, |_, _| [4.0, -0.5]).unwrap()).unwrap();
    let limits = |state| Stepper::new(state, Scheme::paper().with_gravity(12.0)).unwrap().step_limits().unwrap();
    let (at_rest, moving) = (limits(still), limits(stream));
    assert_eq!([at_rest.positivity, at_rest.kinetic], [f64::INFINITY; 2]);
    assert_close(at_rest.wave, 1.0 / (6.0 * 0.5f64.hypot(2.0)));
    assert_close(moving.positivity, 1.0 / 6.0);
    assert_close(moving.kinetic, 1.0 / 3.0);
    assert_eq!(pond(3, 0.0).step_limits().unwrap().wave, f64::INFINITY);
}

#[test]
fn observers_see_every_state_and_change_nothing() {
    let (mut watched, mut alone) = (rough_stepper(), rough_stepper());
    let times = times_until(&mut watched, 1.0);
    alone.run_until(1.0).unwrap();
    assert_eq!((watched.state(), times.len() as u64), (alone.state(), alone.steps() + 1));
    assert_eq!(times_until(&mut watched, 1.0), [1.0]);
}

#[test]
fn steps_end_on_the_times_that_observers_ask_for() {
    for time_step in [TimeStep::Automatic, TimeStep::Fixed(0.03)] {
        let (mut stepper, mut a, mut b) = (rough_stepper(), Metronome::every(0.25), Metronome::every(0.4));
        stepper.set_time_step(time_step).unwrap();
        stepper.run_observed(1.0, &mut [&mut a, &mut b]).unwrap();
        assert_eq!(a.seen, b.seen);
        assert!([0.0, 0.25, 0.4, 0.5, 0.75, 0.8, 1.0].iter().all(|time| a.seen.contains(time)));
    }
}

#[test]
fn an_observers_error_ends_the_run_and_keeps_its_steps() {
    let (mut stepper, mut observer) = (rough_stepper(), Metronome { fails_after: 0.49, ..Metronome::every(0.5) });
    assert_eq!(stepper.run_observed(2.0, &mut [&mut observer]).unwrap_err().to_string(), "the disk is full");
    assert_eq!(stepper.time(), 0.5);
    stepper.run_until(2.0).unwrap();
}

#[test]
fn a_replaced_state_runs_like_a_new_one() {
    for scheme in schemes() {
        // Wide, so that the sweep skips different parts of it before and after.
        let grid = MacGrid::uniform([600, 40], 0.0..600.0, 0.0..40.0).unwrap();
        let puddle = |at: f64| {
            let depth = Field::sample(&grid, |x, y| (1.0 - 0.2 * (x - at).hypot(y - 8.0)).max(0.0)).unwrap();
            State::new(Field::sample(&grid, |x, _| 1e-5 * at * x).unwrap(), depth).unwrap()
        };
        let [mut used, mut new] = [20.0, 580.0].map(|at| Stepper::new(puddle(at), scheme.clone()).unwrap());
        (0..3).for_each(|_| used.step(0.02).unwrap());
        used.set_state(puddle(580.0)).unwrap();
        assert_eq!(used.automatic_step(), new.automatic_step());
        for _ in 0..3 {
            [&mut used, &mut new].into_iter().for_each(|stepper| stepper.step(0.02).unwrap());
            assert_eq!(used.state(), new.state());
        }
    }
}

#[test]
fn a_new_bed_lifts_the_water_and_a_reading_shows_it() {
    let (grid, depth) = (l_shape(), Field::constant(&l_shape(), 2.0).unwrap());
    let velocity = VectorField::sample(&grid, |_, _| [1.0, 3.0]).unwrap();
    let state = State::on_flat_bed(depth).unwrap().with_velocity(velocity).unwrap();
    let mut stepper = Stepper::new(state, Scheme::default()).unwrap();
    stepper.set_bed(Field::sample(&grid, |x, _| x).unwrap()).unwrap();
    let reading = stepper.reading(1.2, 0.1).unwrap();
    let ([i, j], flux) = (grid.locate(1.2, 0.1).unwrap(), stepper.mass_flux().unwrap());
    assert_eq!((reading.depth, reading.level), (2.0, 4.0));
    assert_eq!(reading.velocity, flux.at_centre(i, j).unwrap().map(|discharge| discharge / 2.0));
    assert_eq!(reading.velocity[1], 1.5);
    assert!(matches!(stepper.reading(5.0, 4.0), Err(Error::Solid { .. })));
    assert!(matches!(stepper.reading(-1.0, 0.0), Err(Error::Outside { .. })));
}

#[test]
fn grids_without_water_or_without_room_to_move_run_to_the_end() {
    let single = MacGrid::uniform([1, 1], 0.0..1.0, 0.0..1.0).unwrap();
    for (grid, depth) in [(bay(), 0.0), (bay().without(|_, _| true), 1.0), (single, 1.0)] {
        for scheme in schemes() {
            let state = State::on_flat_bed(Field::constant(&grid, depth).unwrap()).unwrap();
            let mut stepper = Stepper::new(state.clone(), scheme).unwrap();
            stepper.run_until(5.0).unwrap();
            assert_eq!((stepper.time(), stepper.state()), (5.0, &state));
        }
    }
}

#[test]
fn schemes_are_found_by_their_names() {
    for scheme in schemes() {
        assert_eq!(scheme.name().parse::<Scheme>().unwrap().courant(), scheme.courant());
    }
    assert_eq!(Scheme::<f64>::default().name(), "first-order");
    assert!("upwind".parse::<Scheme>().unwrap_err().to_string().contains("\"upwind\""));
}
