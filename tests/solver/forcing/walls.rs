//! Thin walls.

use shallow_water::forcing::{Friction, Wind};

use super::*;

#[test]
fn no_line_of_walls_leaks() {
    let open = MacGrid::uniform([16, 16], 0.0..16.0, 0.0..16.0).unwrap();
    let lines: [&[[f64; 2]]; 6] = [
        &[[8.0, 0.0], [8.0, 16.0]],
        &[[0.0, 7.5], [16.0, 7.5]],
        &[[0.0, 16.0], [16.0, 0.0]],
        &[[-3.0, 11.1], [19.0, 5.3]],
        &[[0.0, 9.5], [4.5, 12.5], [7.5, 4.5], [9.5, 9.5], [12.0, 0.0]],
        &[[2.5, 0.2], [6.5, 2.5], [2.5, 6.5], [0.2, 2.5], [2.5, 0.2]],
    ];
    for line in lines {
        let grid = open.clone().with_wall_along(line).unwrap();
        each_scheme(|scheme| {
            let depth = Field::sample(&grid, |x, y| if x == 2.5 && y == 2.5 { 80.0 } else { 0.0 }).unwrap();
            let mut stepper = Stepper::new(State::on_flat_bed(depth).unwrap(), scheme).unwrap();
            stepper.set_friction(Friction::manning(0.03)).unwrap();
            stepper.set_wind(Wind::stress(1.0, 1.0)).unwrap();
            stepper.set_coriolis(0.1).unwrap();
            stepper.run_until(15.0).unwrap();
            assert_eq!(stepper.reading(15.5, 15.5).unwrap().depth, 0.0, "{line:?}");
            assert!(stepper.reading(3.5, 1.5).unwrap().depth > 0.1, "{line:?}");
            assert_near(stepper.state().volume(), 80.0, 1e-11);
        });
    }
}

#[test]
fn a_wall_acts_as_a_side_whatever_lies_behind_it() {
    each_way([12, 6], [12.0, 6.0], |reach, scheme| {
        let long = Reach::new(reach.outlet, [20, 6], [20.0, 6.0]);
        let grid = long.grid.clone().with_wall_along(&[long.point(12.0, 0.0), long.point(12.0, 6.0)]).unwrap();
        let long = Reach { grid, ..long };
        let [alone, walled] = [reach, &long].map(|reach| {
            let state = reach.state(|s, n| [0.3 * noise(s, n), noise(n, s) + if s > 12.0 { 1.0 } else { 0.2 }, 0.0]);
            let mut stepper = Stepper::new(state, scheme.clone()).unwrap();
            stepper.set_friction(Friction::manning(0.03)).unwrap();
            stepper.set_coriolis(0.2).unwrap();
            (0..100).for_each(|_| stepper.step(0.04).unwrap());
            stepper
        });
        for (s, n) in reach.centres(0).flat_map(|s| reach.centres(1).map(move |n| (s, n))) {
            assert_eq!(reach.read(&alone, s, n), long.read(&walled, s, n));
        }
    });
}

#[test]
fn a_wall_can_stand_where_periodic_sides_meet() {
    let ring = MacGrid::uniform([8, 1], 0.0..8.0, 0.0..1.0).unwrap().periodic(Axis::X);
    for x in [0.0, 0.2, 8.0] {
        let grid = ring.clone().with_wall_along(&[[x, 0.0], [x, 1.0]]).unwrap();
        assert_eq!(grid, ring.clone().with_wall(Axis::X, 0, 0).unwrap());
        assert!(!grid.is_interior(Axis::X, 8, 0));
    }
}
