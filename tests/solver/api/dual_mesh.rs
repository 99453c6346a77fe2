use shallow_water::{Axis, MacGrid, Side};

use super::{assert_close, bay, l_shape};

#[test]
fn a_dual_cell_is_made_of_the_halves_of_its_fluid_cells() {
    let [x, y] = Axis::BOTH.map(|axis| l_shape().dual(axis));
    assert_eq!((x.shape(), y.shape(), y.axis(), y.grid()), ([4, 2], [3, 3], Axis::Y, &l_shape()));
    assert_eq!([0, 1, 2, 3, 4].map(|i| x.area(i, 1)), [1.5, 4.5, 3.0, 0.0, 0.0]);
    assert_eq!([0, 1, 2].map(|j| y.area(2, j)), [4.0, 4.0, 0.0]);
    assert_eq!((x.cells().count(), y.cells().count()), (7, 8));
    assert_eq!((x.faces(3, 1), x.faces(usize::MAX, usize::MAX)), (None, None));
}

#[test]
fn dual_faces_have_lengths_and_neighbours() {
    let faces = |i, j| l_shape().dual(Axis::X).faces(i, j).unwrap().map(|face| (face.length, face.neighbour));
    assert_eq!(faces(1, 0), [(2.0, Some([0, 0])), (2.0, Some([2, 0])), (1.5, None), (1.5, Some([1, 1]))]);
    assert_eq!(faces(2, 1), [(3.0, Some([1, 1])), (3.0, None), (1.0, Some([2, 0])), (1.0, None)]);
    assert_eq!(faces(3, 0), [(2.0, Some([2, 0])), (2.0, None), (2.0, None), (2.0, None)]);
}

#[test]
fn each_dual_mesh_covers_the_domain() {
    for grid in [bay(), bay().periodic(Axis::X).periodic(Axis::Y)] {
        let area = grid.fluid_cells().map(|[i, j]| grid.area(i, j)).sum();
        for dual in Axis::BOTH.map(|axis| grid.dual(axis)) {
            assert_close(dual.cells().map(|[i, j]| dual.area(i, j)).sum(), area);
        }
    }
}

#[test]
fn a_neighbour_exists_and_points_back_on_every_mask() {
    for (mask, periodic) in (0..1 << 9).flat_map(|mask| [(mask, false), (mask, true)]) {
        let solid: Vec<bool> = (0..9).map(|bit| mask >> bit & 1 == 1).collect();
        let mut grid = MacGrid::uniform([3, 3], 0.0..3.0, 0.0..3.0).unwrap().without_cells(&solid).unwrap();
        if periodic {
            grid = grid.periodic(Axis::X).periodic(Axis::Y);
        }
        let identified = |cell: [usize; 2]| cell.map(|index| if periodic { index % 3 } else { index });
        for dual in Axis::BOTH.map(|axis| grid.dual(axis)) {
            for [i, j] in dual.cells() {
                for (number, face) in dual.faces(i, j).unwrap().into_iter().enumerate() {
                    assert_eq!(face.side, Side::ALL[number]);
                    let Some([k, l]) = face.neighbour else { continue };
                    let beyond = dual.faces(k, l).unwrap_or_else(|| panic!("mask {mask:b}: no cell ({k}, {l})"));
                    assert_eq!(beyond[number ^ 1].neighbour.map(identified), Some(identified([i, j])));
                }
            }
        }
    }
}
