//! The last cells of a reach, and pools along it.

use shallow_water::forcing::{Boundary, Friction, Rain};

use super::{rivers::normal_depth, *};

#[test]
fn outlets_find_normal_depth_from_any_start() {
    let (n, mut sides) = (0.03, Side::ALL.into_iter().cycle());
    for (flux, cell, froude) in [(1.0, 2.0, 0.3), (1.0, 2.0, 0.75), (1.0, 2.0, 0.95), (0.1, 5.0, 0.95), (5.0, 1.0, 0.9)]
    {
        let depth = (flux * flux / (G * froude * froude)).powf(1.0 / 3.0);
        let (slope, length) = ((flux * n).powi(2) / depth.powf(10.0 / 3.0), 40.0 * cell);
        // Dry; a fast sheet; a deep, still pool.
        for start in [[0.0, 0.0], [0.4 * depth, 2.5 * flux / depth], [2.5 * depth, 0.0]] {
            let reach = Reach::new(sides.next().unwrap(), [40, 1], [length, 1.0]);
            let curve =
                (0..=150).map(|k| 0.02 * depth * f64::from(k)).map(|h| (h, h.powf(5.0 / 3.0) * slope.sqrt() / n));
            let outlets = [
                Boundary::normal_depth(reach.outlet, slope),
                Boundary::rating_curve(reach.outlet, curve),
                Boundary::level(reach.outlet, depth),
            ];
            for (kind, outlet) in outlets.iter().enumerate() {
                for scheme in schemes() {
                    let name = scheme.name();
                    let state = reach.state(|s, _| [slope * (length - s), start[0], start[1]]);
                    let mut stepper = Stepper::new(state, scheme).unwrap();
                    stepper.set_friction(Friction::manning(n)).unwrap();
                    stepper.set_boundary("in", Boundary::discharge(reach.inlet, flux)).unwrap();
                    stepper.set_boundary("out", outlet.clone()).unwrap();
                    stepper.run_until(25.0 * length * depth / flux).unwrap();
                    let error = greatest(reach.centres(0).map(|s| reach.read(&stepper, s, 0.5)[0] / depth - 1.0));
                    let what = format!("{name}, outlet {kind}, {flux} m²/s at Froude {froude} from {start:.2?}");
                    assert_below(&what, error, 0.02);
                }
            }
        }
    }
}

/// The depth at each of the `distances` from a brink, in increasing order, of a sheet that is critical there.
/// `flux` is that at a distance, and `rain` is how fast it grows downstream.
fn backwater(distances: &[f64], [slope, n, rain]: [f64; 3], flux: impl Fn(f64) -> f64) -> Vec<f64> {
    let (mut distance, mut depth) = (0.0, 1.001 * (flux(0.0).powi(2) / G).cbrt());
    let mut advance = |to: f64| {
        while distance < to {
            let q = flux(distance);
            let loss = (n * q).powi(2) / depth.powf(10.0 / 3.0) + 2.0 * q * rain / (G * depth * depth);
            let rise = (loss - slope) / (1.0 - q * q / (G * depth.powi(3)));
            let step = (1e-4 * depth / rise.abs()).min(0.1 * depth);
            (distance, depth) = (distance + step, depth + step * rise);
        }
        depth
    };
    distances.iter().map(|&to| advance(to)).collect()
}

#[test]
fn the_last_cells_before_an_outfall_follow_the_backwater_curve() {
    let mut sides = Side::ALL.into_iter().cycle();
    for (cell, slope, n, rain, inflow) in [
        (10.0, 0.01, 0.1, 10.0 / 3.6e6, 0.0),
        (2.0, 0.01, 0.1, 50.0 / 3.6e6, 0.0),
        (20.0, 0.05, 0.2, 30.0 / 3.6e6, 0.0),
        (10.0, 0.001, 0.05, 0.0, 0.02),
        (10.0, 0.0, 0.05, 0.0, 0.05),
        (5.0, 0.002, 0.03, 0.0, 1.0),
    ] {
        let length = 40.0 * cell;
        let (reach, flux) = (Reach::new(sides.next().unwrap(), [40, 1], [length, 1.0]), inflow + rain * length);
        let distances: Vec<f64> = reach.centres(0).take(5).collect();
        let exact = backwater(&distances, [slope, n, rain], |distance| flux - rain * distance);
        // A level below the ground is an outfall too.
        for outlet in [Boundary::outfall(reach.outlet), Boundary::level(reach.outlet, -1.0)] {
            each_scheme(|scheme| {
                let mut stepper = Stepper::new(reach.state(|s, _| [slope * (length - s), 0.0, 0.0]), scheme).unwrap();
                stepper.set_friction(Friction::manning(n)).unwrap();
                stepper.set_rain(Rain::uniform(rain)).unwrap();
                stepper.set_boundary("in", Boundary::discharge(reach.inlet, inflow)).unwrap();
                stepper.set_boundary("out", outlet.clone()).unwrap();
                stepper.run_until(10.0 * length * exact[4] / flux).unwrap();
                let error =
                    |(distance, exact): (&f64, &f64)| reach.read(&stepper, length - distance, 0.5)[0] / exact - 1.0;
                assert_below("error", greatest(distances.iter().zip(&exact).map(error)), 0.15);
            });
        }
    }
    // The first of these is as good as a kinematic wave.
    assert_near(backwater(&[5.0], [0.01, 0.1, 0.0], |_| 1.1e-3)[0], normal_depth(1.1e-3, 0.1, 0.01), 2e-5);
}

#[test]
fn a_pool_under_a_steady_inflow_is_steady() {
    let pools = [(5.0, [1.5, 2.0], 0.01), (2.0, [1.0, 3.0], 0.05), (5.0, [0.5, 0.5], 0.001), (10.0, [2.0, 2.0], 0.3)];
    for ((cell, hollow, flux), outlet) in pools.into_iter().zip(Side::ALL) {
        let reach = Reach::new(outlet, [16, 1], [16.0 * cell, 1.0]);
        let state = reach.state(|s, _| {
            let dug = ((s / cell) as usize).checked_sub(7).and_then(|k| hollow.get(k));
            let bed = -0.05 * s - dug.unwrap_or(&0.0);
            [bed, if dug.is_some() { -0.05 * 9.5 * cell - bed } else { 0.0 }, 0.0]
        });
        each_scheme(|scheme| {
            let mut stepper = Stepper::new(state.clone(), scheme).unwrap();
            stepper.set_friction(Friction::manning(0.03)).unwrap();
            let ramp = Series::linear([(0.0, 0.0), (400.0 * cell, flux)]).unwrap().extended();
            stepper.set_boundary("in", Boundary::discharge(reach.inlet, ramp)).unwrap();
            stepper.set_boundary("out", Boundary::outfall(outlet)).unwrap();
            stepper.run_until(1000.0 * cell).unwrap();
            let mut swing = 0.0;
            let mut watch = |stepper: &Stepper| {
                let errors = (0..=16).map(|face| reach.discharge(stepper, f64::from(face) * cell) / flux - 1.0);
                swing = greatest(errors.chain([swing]));
            };
            stepper.run_observed(1020.0 * cell, &mut [&mut watch]).unwrap();
            assert_below("swing", swing, 0.02);
        });
    }
}

#[test]
fn a_pond_beside_runoff_reports_its_discharge_over_its_depth() {
    let rain = 0.1 / 3600.0;
    each_way([48, 1], [240.0, 1.0], |reach, scheme| {
        let state = reach.state(|s, _| if s < 200.0 { [0.2 * (200.0 - s), 0.0, 0.0] } else { [-2.5, 2.5, 0.0] });
        let mut stepper = Stepper::new(state, scheme).unwrap();
        stepper.set_friction(Friction::manning(0.03)).unwrap();
        stepper.set_rain(Rain::uniform(rain)).unwrap();
        stepper.set_boundary("out", Boundary::open(reach.outlet)).unwrap();
        stepper.run_until(1500.0).unwrap();
        stepper.track_envelopes(0.01, 0.01).unwrap();
        stepper.run_until(1600.0).unwrap();
        let ([depth, _, velocity], [x, y]) = (reach.read(&stepper, 202.5, 0.5), reach.point(202.5, 0.5));
        assert_near(velocity * depth / (rain * 202.5), 1.0, 0.02);
        let [i, j] = reach.grid.locate(x, y).unwrap();
        assert_near(stepper.envelopes().unwrap().max_speed().get(i, j).unwrap() * depth / (rain * 202.5), 1.0, 0.02);
    });
}
