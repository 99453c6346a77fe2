//! Flow over levees and drowned banks, against the laws of the broad weir and the orifice.

use shallow_water::{forcing::Boundary, observe::Section};

use super::*;

/// The cells of level ground before and behind a bank.
const APRON: usize = 5;

/// The most that a head carries over a crest: critical flow.
pub fn weir_flux(head: f64) -> f64 {
    (2.0 / 3.0 * head).powf(1.5) * G.sqrt()
}

/// A crest of `width` cells at `top`, whose sides fall by `up` and `down` from cell to cell.
fn bank(up: f64, width: usize, down: f64, top: f64) -> Vec<f64> {
    let side = |fall: f64| (1..).map(move |k| top - fall * f64::from(k)).take_while(|&bed| bed > 1e-9);
    let mut beds: Vec<f64> = side(up).collect();
    beds.reverse();
    beds.into_iter().chain(vec![top; width]).chain(side(down)).collect()
}

fn shapes() -> Vec<Vec<f64>> {
    let sheer = f64::MAX;
    let mut shapes =
        vec![vec![1.0, 1.7, 1.95, 2.0, 1.95, 1.7, 1.0], vec![1.9, 1.9, 2.0, 1.0], vec![1.0, 2.0, 1.9, 1.9]];
    shapes.extend([1, 2, 3, 20].map(|width| bank(sheer, width, sheer, 2.0)));
    shapes.extend([1.0, 0.5, 0.1].into_iter().flat_map(|fall| [1, 8].map(|width| bank(fall, width, fall, 2.0))));
    shapes.extend([
        bank(sheer, 1, 0.1, 1.0),
        bank(0.1, 1, sheer, 1.0),
        bank(sheer, 2, sheer, 0.5),
        bank(sheer, 9, sheer, 6.0),
    ]);
    shapes
}

/// The steady flux over `beds`, from a reservoir `head` above the crest to an outfall or to a level `tail` above it.
fn flux_over(beds: &[f64], (outlet, cell): (Side, f64), scheme: Scheme, head: f64, tail: Option<f64>) -> f64 {
    let cells = beds.len() + 2 * APRON;
    let (reach, top) = (Reach::new(outlet, [cells, 1], [cells as f64 * cell, cell]), greatest(beds.iter().copied()));
    let crest = (APRON + beds.iter().position(|&bed| bed == top).unwrap()) as f64 * cell;
    let state = reach.state(|s, _| {
        let bed = ((s / cell) as usize).checked_sub(APRON).and_then(|k| beds.get(k)).copied().unwrap_or(0.0);
        [bed, if s < crest { top + head - bed } else { tail.map_or(0.0, |tail| top + tail - bed) }, 0.0]
    });
    let mut stepper = Stepper::new(state, scheme).unwrap();
    stepper.set_boundary("in", Boundary::reservoir(reach.inlet, top + head)).unwrap();
    stepper
        .set_boundary("out", tail.map_or(Boundary::outfall(outlet), |tail| Boundary::level(outlet, top + tail)))
        .unwrap();
    // A gauge on a pool that still sloshes is no measure, so the flux is the mean over many of its periods.
    let (settled, end) = (12.0 * reach.size[0], 16.0 * reach.size[0]);
    let mut passed = |time| {
        stepper.run_until(time).unwrap();
        stepper.account("out").map(|account| account.outflow - account.inflow).unwrap()
    };
    let before = passed(settled);
    (passed(end) - before) / ((end - settled) * cell)
}

#[track_caller]
fn assert_within(what: &str, ratios: &[f64], [low, high]: [f64; 2]) {
    let (least, most) = (ratios.iter().copied().fold(f64::MAX, f64::min), greatest(ratios.iter().copied()));
    println!("  {what}: {least:.2} to {most:.2}");
    assert!(least >= low && most <= high, "{what}: {ratios:.3?}");
}

#[test]
fn a_levee_of_any_shape_passes_the_flow_of_a_weir() {
    each_scheme(|scheme| {
        // Each shape takes its heads in other directions and on other cells.
        let mut ways = Side::ALL.into_iter().cycle().zip([5.0, 1.0, 20.0, 5.0, 2.0].into_iter().cycle());
        let mut ratios = Vec::new();
        for (beds, head) in shapes().iter().flat_map(|beds| [0.1, 0.3, 0.5].map(|head| (beds, head))) {
            ratios.push(flux_over(beds, ways.next().unwrap(), scheme.clone(), head, None) / weir_flux(head));
        }
        assert_within("free flow over the weir law", &ratios, [0.85, 1.15]);
    });
}

#[test]
fn a_slanted_levee_passes_the_flow_of_its_true_length() {
    let (cell, width, head) = (5.0, 100.0, 0.3);
    each_scheme(|scheme| {
        let (mut sides, mut ratios) = (Side::ALL.into_iter().cycle(), Vec::new());
        // The thinnest crest is one cell in each row, and the cells of the diagonal one touch only at their corners.
        for (crest, side_slope) in [(1.0, f64::MAX), (2.0, f64::MAX), (5.0, f64::MAX), (2.0, 0.2), (1.0, 0.06)] {
            for angle in [10.0f64, -22.0, 33.0, -45.0].map(f64::to_radians) {
                let reach = Reach::new(sides.next().unwrap(), [38, 20], [38.0 * cell, width]);
                let beyond = |s: f64, n: f64| s - 19.1 * cell - angle.tan() * (n - 0.5 * width);
                let state = reach.state(|s, n| {
                    let bed = (2.0 - side_slope * (beyond(s, n).abs() - 0.5 * crest * cell).max(0.0)).max(0.0);
                    [bed, if beyond(s, n) < 0.0 { 2.0 + head - bed } else { 0.0 }, 0.0]
                });
                let mut stepper = Stepper::new(state, scheme.clone()).unwrap();
                stepper.set_boundary("in", Boundary::reservoir(reach.inlet, 2.0 + head)).unwrap();
                stepper.set_boundary("out", Boundary::outfall(reach.outlet)).unwrap();
                // Near the walls the flow cannot cross at a right angle, so only the middle half counts.
                let mut ends =
                    [0.25, 0.75].map(|n| reach.point(19.1 * cell + angle.tan() * (n - 0.5) * width, n * width));
                if matches!(reach.outlet, Side::West | Side::North) {
                    ends.reverse();
                }
                let section = Section::new(&stepper, "crest", &ends).unwrap();
                let discharges = (50..90).map(|k| {
                    stepper.run_until(10.0 * f64::from(k)).unwrap();
                    section.discharge(&stepper).unwrap()
                });
                ratios.push(discharges.sum::<f64>() / 40.0 / (0.5 * width / angle.cos() * weir_flux(head)));
            }
        }
        assert_within("slanted flow over the weir law", &ratios, [0.85, 1.15]);
    });
}

#[test]
fn a_drowned_bank_passes_the_root_of_its_fall() {
    let sheer = f64::MAX;
    let banks = [
        (bank(sheer, 3, sheer, 2.0), 5.0),
        (bank(sheer, 15, sheer, 2.0), 1.0),
        (bank(sheer, 1, sheer, 1.0), 5.0),
        (bank(sheer, 3, sheer, 5.0), 2.0),
        (bank(1.0, 3, 1.0, 2.0), 5.0),
        (bank(0.5, 15, 0.5, 2.0), 1.0),
        (bank(1.0 / 3.0, 15, 1.0 / 3.0, 2.0), 1.0),
    ];
    each_scheme(|scheme| {
        let (mut ratios, mut powers) = (Vec::new(), Vec::new());
        for ((beds, cell), outlet) in banks.iter().zip(Side::ALL.into_iter().cycle()) {
            let fluxes = [0.0125, 0.05].map(|fall: f64| {
                let flux = flux_over(beds, (outlet, *cell), scheme.clone(), 0.45 + fall, Some(0.45));
                ratios.push(flux / (0.45 * (2.0 * G * fall).sqrt()));
                flux
            });
            powers.push((fluxes[1] / fluxes[0]).log(4.0));
        }
        assert_within("drowned flow over h √(2 g Δη)", &ratios, [0.65, 1.05]);
        assert_within("its power of the fall", &powers, [0.45, 0.55]);
    });
}

#[test]
fn a_reservoir_holds_its_head_and_not_its_surface() {
    for cells in [10, 50] {
        each_way([cells, 1], [50.0, 2.0], |reach, scheme| {
            let mut stepper = Stepper::new(reach.state(|s, _| [-0.02 * s, 0.0, 0.0]), scheme).unwrap();
            stepper.set_boundary("lake", Boundary::reservoir(reach.inlet, 1.0)).unwrap();
            stepper.set_boundary("out", Boundary::outfall(reach.outlet)).unwrap();
            stepper.run_until(200.0).unwrap();
            assert_near(reach.discharge(&stepper, 0.0) / (2.0 * weir_flux(1.0)), 1.0, 0.01);
        });
    }
    // Into a lower pool, and back from a higher one: Bernoulli's law, since a jet loses its speed.
    each_way([10, 1], [50.0, 1.0], |reach, scheme| {
        for (far, flux) in [(0.9, 0.9 * (0.2 * G).sqrt()), (1.0, 0.0), (1.1, -(0.2 * G).sqrt())] {
            let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 1.0, 0.0]), scheme.clone()).unwrap();
            stepper.set_boundary("near", Boundary::reservoir(reach.inlet, 1.0)).unwrap();
            stepper.set_boundary("far", Boundary::reservoir(reach.outlet, far)).unwrap();
            stepper.run_until(1500.0).unwrap();
            assert_near(reach.discharge(&stepper, 25.0), flux, 1e-3 * flux.abs() + 1e-12);
            assert_budget_closes(&stepper);
        }
    });
}
