use shallow_water::{Axis, Error, MacGrid, Place};

use super::{assert_close, l_shape};

#[test]
fn a_uniform_grid_ends_exactly_on_its_extents() {
    let grid = MacGrid::uniform([3, 7], 0.1..0.7, -1.0..1.1).unwrap();
    assert_eq!((grid.shape(), grid.local_rows()), ([3, 7], 0..7));
    assert_eq!((grid.edges(Axis::X)[0], grid.edges(Axis::X)[3], grid.edges(Axis::Y)[7]), (0.1, 0.7, 1.1));
    assert!(grid.fluid_cells().all(|[i, j]| grid.area(i, j) == grid.area(0, 0)));
    assert_close(grid.area(0, 0), 0.06);
    assert_close(grid.regularity(), 1.5);
}

#[test]
fn cells_have_centres_and_areas_unless_solid_or_outside() {
    let grid = l_shape();
    assert_eq!(grid.fluid_cells().collect::<Vec<_>>(), [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1]]);
    assert_eq!((grid.centre(1, 1), grid.area(1, 1)), (Some([2.0, 3.5]), 6.0));
    assert_eq!((grid.centre(2, 1), grid.area(2, 1)), (Some([5.0, 3.5]), 0.0));
    for [i, j] in [[3, 0], [0, 2], [usize::MAX, 0], [usize::MAX; 2]] {
        assert_eq!((grid.centre(i, j), grid.area(i, j), grid.is_fluid(i, j)), (None, 0.0, false));
        assert!(Axis::BOTH.iter().all(|&axis| !grid.is_interior(axis, i, j)));
    }
}

#[test]
fn mesh_size_and_regularity_leave_out_solid_cells() {
    assert_close(l_shape().mesh_size(), 4f64.hypot(2.0));
    // The longest y-directed face over the shortest x-directed one, though no cell has both.
    assert_eq!(l_shape().regularity(), 3.0);
    assert_eq!(l_shape().without(|x, _| x < 1.0).regularity(), 2.0);
}

#[test]
fn a_mask_removes_cells_like_a_predicate_and_leaves_clones_alone() {
    let whole = MacGrid::from_edges([0.0, 1.0, 3.0, 7.0], [0.0, 2.0, 5.0]).unwrap();
    assert_eq!(whole.clone().without_cells(&[false, false, false, false, false, true]).unwrap(), l_shape());
    assert_eq!(whole.fluid_cells().count(), 6);
    assert_ne!(whole, l_shape());
}

#[test]
fn a_point_on_an_edge_lies_in_the_cell_above_except_on_the_last() {
    let grid = l_shape();
    for ([x, y], cell) in [([0.0, 0.0], [0, 0]), ([1.0, 2.0], [1, 1]), ([7.0, 1.0], [2, 0]), ([0.5, 5.0], [0, 1])] {
        assert_eq!(grid.locate(x, y).unwrap(), cell);
    }
    assert!(matches!(grid.locate(4.0, 4.0), Err(Error::Solid { place: Place::Point { x: 4.0, y: 4.0 }, .. })));
    for x in [-0.1, 7.1, f64::NAN, f64::INFINITY] {
        assert!(matches!(grid.locate(x, 1.0), Err(Error::Outside { .. })));
    }
}

#[test]
fn interior_faces_follow_solid_cells_walls_and_periodic_sides() {
    let row = |grid: &MacGrid, j| [0, 1, 2, 3].map(|i| grid.is_interior(Axis::X, i, j));
    assert_eq!([0, 1].map(|j| row(&l_shape(), j)), [[false, true, true, false], [false, true, false, false]]);
    let ring = l_shape().periodic(Axis::X);
    assert!(ring.is_periodic(Axis::X) && !ring.is_periodic(Axis::Y));
    assert_eq!([0, 1].map(|j| row(&ring, j)), [[true; 4], [false, true, false, false]]);
    assert_eq!(row(&ring.clone().with_wall(Axis::X, 2, 0).unwrap(), 0), [true, true, false, true]);
    assert_eq!(row(&ring.with_wall(Axis::X, 3, 0).unwrap(), 0), [false, true, true, false]);
    for i in [0, 3, usize::MAX] {
        assert!(matches!(l_shape().with_wall(Axis::X, i, 0), Err(Error::Outside { .. })));
    }
}

#[test]
fn a_closed_line_of_walls_has_no_gap_even_through_cell_centres() {
    let diamond = [[5.5, 1.5], [9.5, 5.5], [5.5, 9.5], [1.5, 5.5], [5.5, 1.5]];
    let grid = MacGrid::uniform([11, 11], 0.0..11.0, 0.0..11.0).unwrap().with_wall_along(&diamond).unwrap();
    let (mut reached, mut next) = (Vec::new(), vec![[5, 5]]);
    while let Some([i, j]) = next.pop() {
        if !reached.contains(&[i, j]) {
            reached.push([i, j]);
            next.extend(grid.is_interior(Axis::X, i, j).then(|| [i - 1, j]));
            next.extend(grid.is_interior(Axis::X, i + 1, j).then_some([i + 1, j]));
            next.extend(grid.is_interior(Axis::Y, i, j).then(|| [i, j - 1]));
            next.extend(grid.is_interior(Axis::Y, i, j + 1).then_some([i, j + 1]));
        }
    }
    // Translates of the diamond tile the plane, so it holds as many centres as its area.
    assert_eq!(reached.len(), 32);
}
