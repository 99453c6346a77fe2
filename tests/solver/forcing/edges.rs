//! Boundaries on the edge of the data, mostly at an angle to the grid.

use shallow_water::{
    balance::Balance,
    forcing::{Boundary, DataEdge, Friction, Rain, Region},
};

use super::*;

/// The side that a boundary is made for before it is moved.
const ANY: Side = Side::West;

/// A rectangle of ground amid no data, with coordinates s along it and n across, from its middle.
struct Strip {
    grid: MacGrid,
    turn: (f64, f64),
    half: [f64; 2],
}

impl Strip {
    fn new(degrees: f64, [length, width]: [f64; 2]) -> Self {
        let turn @ (sin, cos) = degrees.to_radians().sin_cos();
        let [x, y] = [[cos, sin], [sin, cos]].map(|[a, b]| (0.5 * (length * a.abs() + width * b.abs())).ceil() + 2.0);
        let grid = MacGrid::uniform([x, y].map(|half| 2 * half as usize), -x..x, -y..y).unwrap();
        let strip = Self { grid, turn, half: [0.5 * length, 0.5 * width] };
        let grid = strip.grid.clone().without(|x, y| (0..2).any(|k| strip.local(x, y)[k].abs() > strip.half[k]));
        Self { grid, ..strip }
    }

    fn local(&self, x: f64, y: f64) -> [f64; 2] {
        [x * self.turn.1 + y * self.turn.0, y * self.turn.1 - x * self.turn.0]
    }

    fn point(&self, s: f64, n: f64) -> [f64; 2] {
        [s * self.turn.1 - n * self.turn.0, s * self.turn.0 + n * self.turn.1]
    }

    /// A line across the upper (−1) or the lower (1) end, drawn well past both banks.
    fn end(&self, sign: f64) -> DataEdge {
        DataEdge::along([-1.0, 1.0].map(|bank| self.point(sign * self.half[0], bank * (self.half[1] + 3.0))))
    }

    /// Water of one depth and speed on a bed that falls along s.
    fn stream(&self, slope: f64, depth: f64, speed: f64) -> State {
        let bed = Field::sample(&self.grid, |x, y| -slope * self.local(x, y)[0]).unwrap();
        let state = State::new(bed, Field::constant(&self.grid, depth).unwrap()).unwrap();
        state.with_velocity(VectorField::sample(&self.grid, |_, _| self.point(speed, 0.0)).unwrap()).unwrap()
    }

    /// The mean depth and velocity (along s, along n) of the middle half of the width, between two values of s.
    fn mean(&self, stepper: &Stepper, along: std::ops::Range<f64>) -> [f64; 3] {
        let (mut sums, mut count) = ([0.0; 3], 0.0);
        for ([i, j], depth) in stepper.state().depth().iter() {
            let ([x, y], [u, v]) = (self.grid.centre(i, j).unwrap(), stepper.cell_velocity(i, j).unwrap());
            if along.contains(&self.local(x, y)[0]) && self.local(x, y)[1].abs() < 0.5 * self.half[1] {
                let [s, n] = self.local(u, v);
                (sums, count) = ([sums[0] + depth, sums[1] + s, sums[2] + n], count + 1.0);
            }
        }
        sums.map(|sum| sum / count)
    }
}

/// The outflow in a first step too short to change the water.
fn first_outflow(state: State, boundary: Boundary) -> f64 {
    let mut stepper = Stepper::new(state, Scheme::first_order()).unwrap();
    stepper.set_friction(Friction::manning(1e-2)).unwrap();
    stepper.set_boundary("out", boundary).unwrap();
    stepper.step(1e-6).unwrap();
    assert_budget_closes(&stepper);
    -stepper.account("out").unwrap().net() / 1e-6
}

#[test]
fn a_slanted_edge_carries_the_flow_of_its_true_length() {
    // Manning's law for a depth of 1 m.
    let (normal, flux) = (|edge| Boundary::normal_depth(ANY, 1e-4).on(edge), 1.0);
    for degrees in [0.0, 8.0, 30.0, 45.0, 117.0, 200.0, 315.0] {
        let strip = Strip::new(degrees, [24.0, 40.0]);
        let length = |edge| first_outflow(strip.stream(0.0, 1.0, 0.0), normal(edge)) / flux;
        // Each end of a line is uncertain by half a cell. A staircase would be up to 41% longer.
        assert_near(length(strip.end(1.0)), 40.0, 1.5);
        assert_near(length(DataEdge::along([strip.point(-12.0, 15.0), strip.point(-12.0, -15.0)])), 30.0, 1.0);
        let corners = [[9.0, -15.0], [15.0, -15.0], [15.0, 15.0], [9.0, 15.0]].map(|[s, n]| strip.point(s, n));
        assert_near(length(DataEdge::inside(Region::polygon(corners))), 30.0, 1.0);
        assert_near(length(DataEdge::whole()), 128.0, 4.0);
    }
    let disc = MacGrid::uniform([70, 45], -21.0..21.0, -22.0..23.0).unwrap().without(|x, y| x.hypot(y) > 20.0);
    let pool = State::on_flat_bed(Field::constant(&disc, 1.0).unwrap()).unwrap();
    assert_near(first_outflow(pool, normal(DataEdge::whole())) / (40.0 * std::f64::consts::PI), 1.0, 0.03);
}

#[test]
fn a_slanted_river_keeps_its_normal_depth_with_every_outlet() {
    // Manning's law gives 1 m/s at a depth of 0.25 m.
    let (slope, depth, width) = (4e-3, 0.25, 16.0);
    let (roughness, discharge, level) =
        (f64::powf(depth, 2.0 / 3.0) * f64::sqrt(slope), depth * width, depth - 10.0 * slope);
    let outlets = [
        (30.0, Boundary::normal_depth(ANY, slope)),
        (135.0, Boundary::level(ANY, level)),
        (197.0, Boundary::rating_curve(ANY, [(level - depth, 0.0), (level, discharge)])),
        (290.0, Boundary::open(ANY)),
        (60.0, Boundary::reservoir(ANY, level)),
    ];
    for (degrees, outlet) in outlets {
        each_scheme(|scheme| {
            let strip = Strip::new(degrees, [20.0, width]);
            let mut stepper = Stepper::new(strip.stream(slope, depth, 1.0), scheme).unwrap();
            stepper.set_friction(Friction::manning(roughness)).unwrap();
            stepper.set_boundary("in", Boundary::discharge(ANY, discharge).on(strip.end(-1.0))).unwrap();
            stepper.set_boundary("out", outlet.clone().on(strip.end(1.0))).unwrap();
            stepper.run_until(30.0).unwrap();
            let ([upper, lower], inflow) = ([-9.0..-5.0, 5.0..9.0].map(|s| strip.mean(&stepper, s)), discharge * 30.0);
            println!("  {degrees}°: {upper:.3?} {lower:.3?}");
            assert_near(stepper.account("in").unwrap().inflow, inflow, 1e-10);
            // The stairs of the banks add some drag.
            for [found, along, across] in [upper, lower] {
                assert_below("the depth's error", (found / depth - 1.0).abs(), 0.1);
                assert_below("the velocity's error", (along - 1.0).hypot(across), 0.15);
            }
            assert_budget_closes(&stepper);
        });
    }
}

#[test]
fn water_enters_dry_ground_along_the_normal_and_falls_off_the_other_end() {
    for degrees in [20.0, 135.0, 250.0] {
        each_scheme(|scheme| {
            let strip = Strip::new(degrees, [12.0, 24.0]);
            let run = |inlet: Boundary| {
                let mut stepper = Stepper::new(strip.stream(0.0, 0.0, 0.0), scheme.clone()).unwrap();
                stepper.set_boundary("in", inlet.on(strip.end(-1.0))).unwrap();
                stepper.set_boundary("out", Boundary::outfall(ANY).on(strip.end(1.0))).unwrap();
                stepper.run_until(5.0).unwrap();
                assert_budget_closes(&stepper);
                assert_eq!(stepper.account("out").unwrap().inflow, 0.0);
                stepper
            };
            // The cells make the end somewhat shorter or longer than it was drawn.
            let width =
                first_outflow(strip.stream(0.0, 1.0, 0.0), Boundary::normal_depth(ANY, 1e-4).on(strip.end(-1.0)));
            assert_near(width, 24.0, 1.5);
            // With no friction a jet keeps its depth and speed.
            let jet = run(Boundary::supercritical_inflow(ANY, width * 0.2 * 5.0, 0.2));
            let [depth, along, across] = strip.mean(&jet, -4.0..5.0);
            assert_below("the jet's error", greatest([depth / 0.2 - 1.0, along / 5.0 - 1.0, across / 5.0]), 0.06);
            // A reservoir pours in as over a broad weir.
            let poured = run(Boundary::reservoir(ANY, 0.5)).account("in").unwrap().inflow;
            assert_below("the weir's error", (poured / (5.0 * width * 1.705 * f64::powf(0.5, 1.5)) - 1.0).abs(), 0.02);
        });
    }
}

/// An island with a ragged shore, a hole and a stepped bed. Its east and north shores end where tiles do.
fn island(scheme: Scheme, level: f64) -> Stepper {
    let grid = MacGrid::uniform([40, 20], 0.0..40.0, 0.0..20.0)
        .unwrap()
        .without(|x, y| x > 32.0 || y > 16.0 || x + y < 18.0 + 3.0 * noise(x, y) || (x - 24.0).hypot(y - 9.0) < 2.0);
    let bed = Field::sample(&grid, |x, y| (4.0 * noise(y, x)).floor() * 0.15).unwrap();
    Stepper::new(State::lake(bed, level).unwrap(), scheme).unwrap()
}

#[test]
fn a_lake_stays_at_rest_within_a_ragged_edge() {
    for boundary in
        [Boundary::level(ANY, 0.4), Boundary::reservoir(ANY, 0.4), Boundary::wave(ANY, 0.4), Boundary::open(ANY)]
    {
        each_scheme(|scheme| {
            let mut stepper = island(scheme, 0.4);
            stepper.set_boundary("sea", boundary.clone().on(DataEdge::whole())).unwrap();
            stepper.run_until(4.0).unwrap();
            assert_below("the flow", stepper.budget().inflow() + stepper.budget().outflow(), 1e-10);
        });
    }
}

#[test]
fn a_sea_fills_a_ragged_island_to_its_level() {
    each_scheme(|scheme| {
        let mut stepper = island(scheme, -1.0);
        stepper.set_friction(Friction::manning(0.1)).unwrap();
        // A level reflects the seiche that the filling leaves, so that needs time to die down.
        let tide = sampled(50.0, 50, |time| 0.4 - 0.4 * (std::f64::consts::PI * time / 50.0).cos()).extended();
        stepper.set_boundary("sea", Boundary::level(ANY, tide).on(DataEdge::whole())).unwrap();
        stepper.run_until(100.0).unwrap();
        assert_below("the level's error", greatest(stepper.state().level().iter().map(|(_, level)| level - 0.8)), 0.02);
        assert_budget_closes(&stepper);
    });
}

fn storm(scheme: Scheme) -> Stepper {
    let mut stepper = island(scheme, 0.2);
    stepper.set_friction(Friction::manning(0.03)).unwrap();
    stepper.set_rain(Rain::uniform(1e-3)).unwrap();
    stepper.set_boundary("rest", Boundary::outfall(ANY).on(DataEdge::whole())).unwrap();
    stepper
        .set_boundary("river", Boundary::discharge(ANY, 2.0).on(DataEdge::along([[6.0, 13.5], [14.0, 5.5]])))
        .unwrap();
    stepper.set_boundary("sea", Boundary::level(Side::South, 0.5)).unwrap();
    stepper
}

#[test]
fn the_edge_keeps_its_bits_through_checkpoints_failed_steps_and_skipped_tiles() {
    each_scheme(|scheme| {
        let (mut first, mut second, mut bytes) = (storm(scheme.clone()), storm(scheme.clone()), Vec::new());
        first.run_until(1.0).unwrap();
        first.save_checkpoint(&mut bytes).unwrap();
        let before = first.state().clone();
        first.step(50.0).unwrap_err();
        assert_eq!(first.state(), &before);
        second.set_skip_dry(false);
        second.restore_checkpoint(&bytes[..]).unwrap();
        first.run_until(2.0).unwrap();
        second.run_until(2.0).unwrap();
        assert_eq!((first.state(), first.budget()), (second.state(), second.budget()));
        assert_budget_closes(&first);
        // The east shore's faces belong to a tile that is all solid.
        assert!((0..16).any(|j| first.state().velocity().get(Axis::X, 32, j).unwrap() > 0.0));

        let mut moved = storm(scheme);
        moved.set_boundary("river", Boundary::open(ANY).on(DataEdge::along([[7.0, 12.5], [10.0, 9.5]]))).unwrap();
        assert!(moved.restore_checkpoint(&bytes[..]).unwrap_err().to_string().contains("edge of the data"));
    });
}

#[test]
fn the_balances_close_on_the_edge() {
    for scheme in [Scheme::first_order(), Scheme::second_order()] {
        let mut stepper = storm(scheme);
        stepper.run_until(1.0).unwrap();
        let balance = Balance::of_step_toward(&mut stepper, 2.0).unwrap().unwrap();
        for finding in balance.audit().findings().iter().filter(|finding| finding.check.is_identity()) {
            assert!(finding.holds(), "{finding:?}");
        }
    }
}

#[test]
fn the_edge_of_a_padded_grid_acts_as_the_side_of_a_cropped_one() {
    each_scheme(|scheme| {
        let run = |pad: usize, place: &dyn Fn(Boundary, f64) -> Boundary| {
            let [x, y] = [12.0, 6.0].map(|size| -(pad as f64)..size + pad as f64);
            let grid = MacGrid::uniform([12 + 2 * pad, 6 + 2 * pad], x, y).unwrap();
            let grid = grid.without(|x, y| !(0.0..12.0).contains(&x) || !(0.0..6.0).contains(&y));
            let bed = Field::sample(&grid, |x, y| 0.01 * y - 0.02 * x).unwrap();
            let mut stepper = Stepper::new(State::dry(bed).unwrap(), scheme.clone()).unwrap();
            stepper.set_friction(Friction::manning(0.03)).unwrap();
            stepper.set_boundary("in", place(Boundary::discharge(Side::West, 1.0), 0.0)).unwrap();
            stepper.set_boundary("out", place(Boundary::outfall(Side::East), 12.0)).unwrap();
            stepper.run_until(12.0).unwrap();
            stepper.state().depth().iter().map(|(_, depth)| depth).collect::<Vec<f64>>()
        };
        let padded = run(3, &|boundary, x| boundary.on(DataEdge::along([[x, -2.0], [x, 8.0]])));
        assert_below("the difference", greatest(run(0, &|side, _| side).iter().zip(padded).map(|(a, b)| a - b)), 1e-12);
    });
}

#[test]
fn holes_stay_walls_and_misplaced_boundaries_are_refused() {
    let mut stepper = storm(Scheme::default());
    stepper.run_until(0.5).unwrap();
    let flux = stepper.mass_flux().unwrap();
    assert_eq!([22, 26].map(|i| flux.get(Axis::X, i, 9)), [Some(0.0); 2]);

    let mut refusal = |edge| stepper.set_boundary("new", Boundary::open(ANY).on(edge)).unwrap_err().to_string();
    assert!(refusal(DataEdge::along([[39.0, 2.0], [39.0, 9.0]])).contains("is 7 m away at point (32, "));
    assert!(refusal(DataEdge::inside(Region::circle(24.5, 9.5, 3.0))).contains("is 3.5 m away"));
    assert!(refusal(DataEdge::along([[28.0, 8.2], [36.0, 8.2]])).contains("runs across the edge"));
    assert!(refusal(DataEdge::along([[6.0, 13.5], [10.0, 9.5]])).contains("overlaps the boundary \"river\""));
    assert!(refusal(DataEdge::along([[6.0, 13.5], [6.0, 13.5]])).contains("at least 2"));
    assert!(refusal(DataEdge::along([[6.0, f64::NAN], [6.0, 13.5]])).contains("NaN at index 0"));
    assert!(refusal(DataEdge::whole()).contains("leave it no face"));

    let ring = MacGrid::uniform([4, 4], 0.0..4.0, 0.0..4.0).unwrap().periodic(Axis::X);
    let mut stepper: Stepper =
        Stepper::new(State::dry(Field::zeros(&ring).unwrap()).unwrap(), Scheme::default()).unwrap();
    let refused = stepper.set_boundary("all", Boundary::open(ANY).on(DataEdge::whole())).unwrap_err();
    assert!(refused.to_string().contains("periodic"));
}
