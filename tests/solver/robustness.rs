//! What the two practical schemes must survive, with the automatic step and no tuning.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use shallow_water::{
    Axis, Field, MacGrid, Scheme, Side, State, Stepper, VectorField,
    exact::{GRAVITY, Paraboloid, Riemann, Solution},
    forcing::{Boundary, Rain, Region, Series, Source},
};

use crate::basins::{advance, available_energy};

fn practical() -> [Scheme; 2] {
    [Scheme::first_order(), Scheme::second_order()]
}

/// Edges over `0..length` whose widths vary smoothly and periodically by ±`stretch`.
pub fn stretched(cells: usize, length: f64, stretch: f64) -> Vec<f64> {
    let edge = |s: f64| length * (s + stretch * (2.0 * PI * s).sin() / (2.0 * PI));
    (0..=cells).map(|k| edge(k as f64 / cells as f64)).collect()
}

/// A fixed, irregular value in −½..½ for each cell.
pub fn noise(i: usize, j: usize) -> f64 {
    let mixed = ((i as u64) << 32 | j as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11) as f64 / (1u64 << 53) as f64 - 0.5
}

#[test]
fn thin_films_do_not_shrink_the_step_over_ten_periods() {
    for scheme in practical() {
        let mut stepper = Paraboloid.stepper(&Paraboloid.grid(64).unwrap(), scheme).unwrap();
        let mut period = |count: u32| {
            let before = stepper.steps();
            stepper.run_until(f64::from(count) * Paraboloid.end_time()).unwrap();
            (stepper.steps() - before) as f64
        };
        let steps: Vec<f64> = (1..=10).map(&mut period).collect();
        assert!(steps[9] <= 1.2 * steps[0], "{steps:?}");
    }
}

#[test]
fn a_shore_cell_at_half_the_dry_depth_makes_no_waves() {
    for scheme in practical() {
        let (grid, film) = (MacGrid::uniform([6, 1], 0.0..6.0, 0.0..1.0).unwrap(), 0.5 * scheme.dry_depth());
        // The film is part of the lake, or lies above it.
        for shore in [-film, 0.25] {
            let bed = Field::from_slice(&grid, &[-1.0, -1.0, -0.5, shore, 0.5, 1.0]).unwrap();
            let lake = State::new(bed, Field::from_slice(&grid, &[1.0, 1.0, 0.5, film, 0.0, 0.0]).unwrap()).unwrap();
            let mut stepper = Stepper::new(lake.clone(), scheme.clone()).unwrap();
            stepper.run_until(100.0).unwrap();
            assert!(stepper.state().velocity().max_norm() < 1e-14);
            assert!((stepper.state().depth() - lake.depth()).unwrap().max_norm() < 1e-15);
        }
    }
}

#[test]
fn the_paraboloid_filled_to_its_rim_stays_at_rest() {
    let grid = Paraboloid.grid(100).unwrap();
    let lake = State::lake(Field::sample(&grid, |x, y| Paraboloid.bed(x, y)).unwrap(), 0.0).unwrap();
    for scheme in practical() {
        let mut stepper = Stepper::new(lake.clone(), scheme).unwrap();
        stepper.run_until(Paraboloid.end_time()).unwrap();
        assert!(stepper.state().velocity().max_norm() < 1e-14);
    }
}

#[test]
fn dry_fronts_and_dry_gaps_make_no_water() {
    for (scheme, [left, right]) in practical()
        .into_iter()
        .flat_map(|scheme| [[[1.0, 0.0], [0.0, 0.0]], [[1.0, -8.0], [1.0, 8.0]]].map(|states| (scheme.clone(), states)))
    {
        let problem = Riemann::new(left, right).unwrap();
        let mut stepper = Stepper::new(problem.state(&problem.grid(300).unwrap()).unwrap(), scheme).unwrap();
        let volume = stepper.state().volume();
        stepper
            .run_observed(
                problem.end_time(),
                &mut [&mut |stepper: &Stepper| assert!(stepper.state().depth().min() >= 0.0)],
            )
            .unwrap();
        assert!((stepper.state().volume() / volume - 1.0).abs() < 1e-14);
    }
}

#[test]
fn water_falls_off_a_ledge_near_the_speed_of_free_fall() {
    let (drop, grid) = (10.0, MacGrid::uniform([80, 1], 0.0..80.0, 0.0..1.0).unwrap());
    let free_fall = (2.0 * GRAVITY * drop).sqrt();
    for (scheme, pool) in practical().into_iter().flat_map(|scheme| [0.0, 2.0].map(|pool| (scheme.clone(), pool))) {
        let bed = Field::sample(&grid, |x, _| if x < 20.0 { drop + pool } else { 0.0 }).unwrap();
        let mut stepper = Stepper::new(State::lake(bed, pool).unwrap(), scheme).unwrap();
        stepper.set_boundary("in", Boundary::discharge(Side::West, 0.03)).unwrap();
        stepper.set_boundary("out", Boundary::open(Side::East)).unwrap();
        let mut fastest: f64 = 0.0;
        stepper
            .run_observed(
                200.0,
                &mut [&mut |stepper: &Stepper| fastest = fastest.max(stepper.state().velocity().max_norm())],
            )
            .unwrap();
        assert!(fastest < 1.1 * free_fall, "{fastest} m/s into a pool of {pool} m");
        assert!(pool > 0.0 || fastest > 0.6 * free_fall, "{fastest} m/s");
        assert!((stepper.steps() as f64) < 200.0 * 2.5 * free_fall, "{} steps", stepper.steps());
        // Nothing below the ledge may dam the film: it approaches at no more than the critical depth.
        let (depth, critical) = (stepper.state().depth().get(15, 0).unwrap(), (0.03f64.powi(2) / GRAVITY).cbrt());
        assert!(depth < 1.2 * critical, "{depth} m before a pool of {pool} m");
    }
}

#[test]
fn rain_that_runs_off_a_cliff_does_not_shrink_the_step() {
    let grid = MacGrid::uniform([20, 4], 0.0..20.0, 0.0..4.0).unwrap();
    let bed = Field::sample(&grid, |x, _| if x < 10.0 { 8.0 + 0.05 * (10.0 - x) } else { 0.0 }).unwrap();
    for scheme in practical() {
        let mut stepper = Stepper::new(State::lake(bed.clone(), 3.0).unwrap(), scheme).unwrap();
        let still_step = stepper.automatic_step();
        stepper.set_rain(Rain::uniform(2e-5)).unwrap();
        stepper.run_until(600.0).unwrap();
        assert!(600.0 / stepper.steps() as f64 > 0.5 * still_step, "{} steps", stepper.steps());
    }
}

#[test]
fn water_stays_off_a_roof_above_its_energy_head() {
    let grid = MacGrid::from_edges(stretched(60, 30.0, 0.2), stretched(24, 12.0, 0.2)).unwrap();
    let is_roof = |x: f64, y: f64| (14.0..17.0).contains(&x) && (4.5..7.5).contains(&y);
    for scheme in practical() {
        // A reservoir at 1 m feeds a stream, which falls freely at the far end. Its head is below 1.1 m.
        let bed = Field::sample(&grid, |x, y| if is_roof(x, y) { 1.15 } else { 0.0 }).unwrap();
        let mut stepper = Stepper::new(State::lake(bed, 1.0).unwrap(), scheme).unwrap();
        stepper.set_boundary("in", Boundary::open(Side::West)).unwrap();
        stepper
            .set_boundary(
                "out",
                Boundary::level(Side::East, Series::linear([(0.0, 1.0), (30.0, 0.0)]).unwrap().extended()),
            )
            .unwrap();
        stepper.track_envelopes(0.0, 0.0).unwrap();
        stepper.run_until(60.0).unwrap();
        assert!(stepper.reading(12.0, 2.0).unwrap().velocity[0] > 1.0);
        let deepest = stepper.envelopes().unwrap().max_depth();
        assert!(
            deepest
                .iter()
                .all(|([i, j], depth)| depth == 0.0 || grid.centre(i, j).is_some_and(|[x, y]| !is_roof(x, y)))
        );
    }
}

#[test]
fn a_fast_sheet_does_not_climb_a_wall_above_its_head() {
    // 5 cm at 3 m/s has a head of 0.51 m.
    let grid = MacGrid::uniform([100, 1], 0.0..10.0, 0.0..1.0).unwrap();
    let bed = Field::sample(&grid, |x, _| if x > 8.0 { 0.55 } else { 0.0 }).unwrap();
    let sheet = State::lake(bed, 0.05)
        .unwrap()
        .with_velocity(VectorField::sample(&grid, |x, _| [if x < 7.95 { 3.0 } else { 0.0 }, 0.0]).unwrap());
    for scheme in practical() {
        let mut stepper = Stepper::new(sheet.as_ref().unwrap().clone(), scheme).unwrap();
        stepper.run_until(5.0).unwrap();
        assert_eq!(stepper.state().depth().to_vec()[80..], [0.0; 20]);
    }
}

#[test]
fn noise_in_a_uniform_stream_decays() {
    let grids = [
        MacGrid::uniform([24, 24], 0.0..24.0, 0.0..24.0),
        MacGrid::from_edges(stretched(24, 24.0, 0.4), stretched(24, 12.0, 0.4)),
    ];
    for (scheme, grid) in
        practical().into_iter().flat_map(|scheme| grids.iter().map(move |grid| (scheme.clone(), grid)))
    {
        let grid = grid.as_ref().unwrap().clone().periodic(Axis::X).periodic(Axis::Y);
        let depth = Field::from_fn(&grid, |i, j| 1.0 + 1e-8 * noise(i, j)).unwrap();
        for (froude, direction) in [0.0, 0.1, 0.3, 0.8, 1.0, 1.5, 3.0]
            .into_iter()
            .flat_map(|froude| [[1.0, 0.0], [FRAC_1_SQRT_2, -FRAC_1_SQRT_2]].map(|direction| (froude, direction)))
        {
            let stream =
                VectorField::sample(&grid, |_, _| direction.map(|part| part * froude * GRAVITY.sqrt())).unwrap();
            let mut stepper =
                Stepper::new(State::on_flat_bed(depth.clone()).unwrap().with_velocity(stream).unwrap(), scheme.clone())
                    .unwrap();
            let mut size = || {
                advance(&mut stepper, 1500);
                (stepper.state().depth() - 1.0).l2_norm() / (&depth - 1.0).l2_norm()
            };
            let sizes = [size(), size()];
            assert!(sizes[0] < 0.5 && sizes[1] < 0.5, "{scheme:?} at Froude {froude} along {direction:?}: {sizes:?}");
        }
    }
}

#[test]
fn shocks_overshoot_by_less_than_two_percent() {
    let problems = [
        [1.0, 0.0, 0.99, 0.0],
        [1.0, 0.0, 0.9, 0.0],
        [1.0, 0.0, 0.5, 0.0],
        [1.0, 0.0, 0.1, 0.0],
        [1.0, 0.5, 1.0, -0.5],
        [1.0, 3.0, 1.0, -3.0],
        [1.0, 9.0, 1.0, -9.0],
        [3.0, -2.0, 1.0, -6.0],
    ];
    for (scheme, [hl, ul, hr, ur]) in
        practical().into_iter().flat_map(|scheme| problems.map(|problem| (scheme.clone(), problem)))
    {
        let problem = Riemann::new([hl, ul], [hr, ur]).unwrap();
        let ([middle, middle_speed], shock_speed) = (problem.middle(), problem.shock_speeds()[1].unwrap());
        let time = 0.4 / ((GRAVITY * middle.max(hl)).sqrt() + ul.abs().max(ur.abs()));
        let line = MacGrid::from_edges(stretched(300, 2.0, 0.3), [0.0, 2.0]).unwrap();
        for (grid, normal) in
            [(line, [1.0, 0.0]), (MacGrid::uniform([100; 2], 0.0..2.0, 0.0..2.0).unwrap(), [FRAC_1_SQRT_2; 2])]
        {
            let distance = |x: f64, y: f64| (x - 1.0) * normal[0] + (y - 1.0) * normal[1] - 1e-9;
            let depth = Field::sample(&grid, |x, y| if distance(x, y) < 0.0 { hl } else { hr }).unwrap();
            let velocity =
                VectorField::sample(&grid, |x, y| normal.map(|part| part * if distance(x, y) < 0.0 { ul } else { ur }))
                    .unwrap();
            let mut stepper =
                Stepper::new(State::on_flat_bed(depth).unwrap().with_velocity(velocity).unwrap(), scheme.clone())
                    .unwrap();
            stepper.run_until(time).unwrap();
            // From halfway to the contact, to well beyond the shock; along the diagonal in 2D.
            let near =
                (0.5 * (middle_speed + shock_speed) * time).max(shock_speed * time - 0.1)..shock_speed * time + 0.1;
            let cells = stepper.state().depth().iter().filter(|&([i, j], _)| {
                j == i * usize::from(normal[1] > 0.0)
                    && grid.centre(i, j).is_some_and(|[x, y]| near.contains(&distance(x, y)))
            });
            let (least, most) =
                cells.fold((f64::MAX, 0.0f64), |(least, most), (_, depth)| (least.min(depth), most.max(depth)));
            let (over, under) = ((most - middle) / (middle - hr), (hr - least) / (middle - hr));
            assert!(
                over > -0.5 && over < 0.02 && under < 0.02,
                "{scheme:?} {problem:?} along {normal:?}: {over} over, {under} under"
            );
        }
    }
}

/// The greatest energy of each tenth of a run in a closed basin with an island, over that at the start.
fn energy_history(scheme: Scheme, rough: bool, amplitude: f64, steps: usize) -> Vec<f64> {
    let grid = MacGrid::from_edges(stretched(14, 14.0, 0.3), stretched(10, 8.0, 0.3))
        .unwrap()
        .without(|x, y| x > 11.0 && y < 2.0);
    let island = |i: usize, j: usize| {
        1.6 * (-((i as f64 - 5.0).powi(2) + (j as f64 - 5.0).powi(2)) / 6.0).exp() + 0.3 * noise(i, j)
    };
    let bed = Field::from_fn(&grid, |i, j| if rough { island(i, j) - 1.0 } else { -1.0 }).unwrap();
    let level = Field::sample(&grid, |x, _| {
        amplitude * if amplitude > 0.1 { (7.0 - x).signum() } else { (PI * x / 14.0).cos() }
    })
    .unwrap();
    let depth = level.zip_with(&bed, |level, z| (level - z).max(0.0)).unwrap();
    let mut stepper = Stepper::new(State::new(bed, depth).unwrap(), scheme).unwrap();
    let start = available_energy(stepper.state(), 0.0);
    let mut sample = |_| {
        advance(&mut stepper, steps / 200);
        available_energy(stepper.state(), 0.0) / start
    };
    (0..10).map(|_| (0..20).map(&mut sample).fold(0.0, f64::max)).collect()
}

#[test]
fn energy_does_not_grow_over_a_hundred_thousand_steps() {
    for (scheme, (rough, amplitude)) in practical()
        .into_iter()
        .flat_map(|scheme| [(false, 1e-7), (true, 1e-7), (true, 0.7)].map(|case| (scheme.clone(), case)))
    {
        let history = energy_history(scheme.clone(), rough, amplitude, 100_000);
        // Once the waves have died, what is left is the energy of the mean level, to round-off.
        assert!(
            history[0] < 1.0 && history.windows(2).all(|pair| pair[1] < pair[0] + 1e-6),
            "{scheme:?}, {amplitude} m: {history:?}"
        );
    }
}

#[test]
fn a_source_on_dry_ground_spreads_symmetrically() {
    let grid = MacGrid::uniform([41, 41], -20.5..20.5, -20.5..20.5).unwrap();
    for scheme in practical() {
        let bed = Field::sample(&grid, |x, y| 0.002 * (x * x + y * y)).unwrap();
        let mut stepper = Stepper::new(State::dry(bed).unwrap(), scheme).unwrap();
        stepper.set_source("spring", Source::new(Region::point(0.0, 0.0), 2.0)).unwrap();
        stepper.run_until(10.0).unwrap();
        let depth = stepper.state().depth();
        assert!(depth.get(28, 20).unwrap() > 1e-3);
        for ([i, j], value) in depth.iter() {
            assert!([depth.get(j, i), depth.get(40 - i, j)].iter().all(|image| (image.unwrap() - value).abs() < 1e-10));
        }
    }
}
