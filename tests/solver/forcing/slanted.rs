//! Rivers that run at an angle to the grid, against Manning's law.

use shallow_water::forcing::{Boundary, Friction};

use super::*;

const ROUGHNESS: f64 = 0.03;
const SLOPE: f64 = 4e-4;
const DISCHARGE: f64 = 40.0;

/// Manning's n as the middle of a river shows it, over the true one: the discharge that its own cells would carry
/// in strips, down the slope of its surface, over the one that it does carry. `section` is the height of the bed
/// at a distance from the centre line; NaN is solid.
fn apparent_roughness(
    outlet: Side,
    scheme: Scheme,
    degrees: f64,
    [cell, length]: [f64; 2],
    section: impl Fn(f64) -> f64,
) -> f64 {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let rows = ((length * (sin / cos).abs() + 50.0 / cos) / cell).ceil();
    let mut reach = Reach::new(outlet, [(length / cell) as usize, rows as usize], [length, rows * cell]);
    let in_river = |s: f64, n: f64| {
        let (s, n) = (s - 0.5 * length, n - (0.5 * rows + 0.13) * cell);
        [s * cos + n * sin, (n * cos - s * sin).abs()]
    };
    reach.grid = reach.grid.clone().without(|x, y| {
        let [s, n] = reach.local(x, y);
        section(in_river(s, n)[1]).is_nan()
    });
    let state = reach.state(|s, n| {
        let [along, off] = in_river(s, n);
        [section(off) - SLOPE * along, 2.0 - section(off), 0.0]
    });
    let mut stepper = Stepper::new(state, scheme).unwrap();
    stepper.set_friction(Friction::manning(ROUGHNESS)).unwrap();
    stepper.set_boundary("in", Boundary::discharge(reach.inlet, DISCHARGE)).unwrap();
    stepper.set_boundary("out", Boundary::level(outlet, 2.0 - SLOPE * 0.5 * length / cos)).unwrap();
    stepper.run_until(5.0 * length / cos).unwrap();

    // Eddies may come and go, so the measure is a mean over time.
    let (window, mut sums, samples) = (0.6 * length / cos, [0.0; 6], 20);
    for _ in 0..samples {
        stepper.run_until(stepper.time() + 0.1 * length).unwrap();
        for ([i, j], depth) in stepper.state().depth().iter() {
            let [x, y] = reach.grid.centre(i, j).unwrap();
            let [s, n] = reach.local(x, y);
            let (along, level) = (in_river(s, n)[0], depth + stepper.state().bed().get(i, j).unwrap());
            if along.abs() < 0.5 * window {
                let terms = [1.0, along, level, along * along, along * level, depth.powf(2.0 / 3.0)];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += depth * term);
            }
        }
    }
    let [count, along, level, square, product, conveyance] = sums;
    let slope = (along * level - count * product) / (count * square - along * along);
    conveyance * cell * cell / (window * f64::from(samples)) * slope.sqrt() / ROUGHNESS / DISCHARGE
}

fn assert_roughness(what: &str, sizes: [f64; 2], angles: &[f64], [low, high]: [f64; 2], section: impl Fn(f64) -> f64) {
    each_scheme(|scheme| {
        let ways = angles.iter().zip(Side::ALL.into_iter().cycle());
        let ratios: Vec<f64> = ways
            .map(|(&degrees, outlet)| apparent_roughness(outlet, scheme.clone(), degrees, sizes, &section))
            .collect();
        println!("  {what} at {angles:?}°: {ratios:.2?}");
        assert!(ratios.iter().all(|ratio| (low..=high).contains(ratio)));
    });
}

/// The cells, and a reach about twice as long as the h / 2C_f over which friction makes the flow forget its inlet.
const SHORT: [f64; 2] = [5.0, 300.0];
const ANGLES: [f64; 6] = [0.0, 10.0, -17.0, 22.0, -33.0, 45.0];

fn trapezoid(off: f64) -> f64 {
    ((off - 7.0) / 3.0).clamp(0.0, 5.0)
}

#[test]
fn a_trapezoid_shows_its_own_roughness_at_any_angle() {
    assert_roughness("trapezoid", SHORT, &ANGLES, [0.85, 1.15], trapezoid);
}

#[test]
#[ignore = "takes several seconds"]
fn a_trapezoid_does_so_on_a_longer_reach_and_on_finer_cells() {
    assert_roughness("long trapezoid", [5.0, 750.0], &[22.0, -45.0], [0.85, 1.15], trapezoid);
    assert_roughness("fine trapezoid", [2.5, 400.0], &[22.0, -45.0], [0.85, 1.15], trapezoid);
}

#[test]
fn a_flume_four_cells_wide_is_at_most_rougher_by_seven_tenths() {
    assert_roughness("flume in high ground", SHORT, &ANGLES, [0.85, 1.7], |off| if off < 10.0 { 0.0 } else { 6.0 });
    assert_roughness(
        "flume in solid ground",
        SHORT,
        &ANGLES,
        [0.85, 1.7],
        |off| if off < 10.0 { 0.0 } else { f64::NAN },
    );
}
