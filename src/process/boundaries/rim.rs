//! The faces of the boundaries on the edge of the data, by rows, for the sweep.

use super::{outline::Face, placed::Stretch, stretch::Port};
use crate::{
    grid::{Axis, MacGrid},
    real::Real,
    rows::Row,
    scheme::Frame,
};

#[derive(Default)]
pub(super) struct Rim {
    /// In the order of their keys, each with the numbers of its stretch and its port.
    faces: Vec<(Face, [usize; 2])>,
    /// Where the x-faces and the y-faces of each row start among them, and where the last end.
    starts: Vec<usize>,
}

impl Rim {
    pub(super) fn new<T: Real>(stretches: &[Stretch<T>], grid: &MacGrid) -> Self {
        let mut faces = Vec::new();
        for (slot, stretch) in stretches.iter().enumerate().filter(|(_, stretch)| stretch.side().is_none()) {
            faces.extend(stretch.ports.iter().enumerate().map(|(number, port)| (port.face, [slot, number])));
        }
        if faces.is_empty() {
            return Self::default();
        }
        faces.sort_by_key(|(face, _)| face.key());
        let start = |k: isize| faces.partition_point(|(face, _)| face.key() < [k / 2, k % 2, 0]);
        Self { starts: (0..2 * grid.shape()[1] as isize + 3).map(start).collect(), faces }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.faces.is_empty()
    }

    fn row(&self, axis: Axis, j: isize) -> &[(Face, [usize; 2])] {
        let start = usize::try_from(2 * j + axis as isize).ok();
        start.and_then(|k| self.starts.get(k..k + 2)).map_or(&[], |ends| &self.faces[ends[0]..ends[1]])
    }

    /// Overwrites its faces in `rows`, which hold x-faces of row `j[0]` and y-faces of row `j[1]`.
    pub(super) fn overwrite<T: Real>(
        &self,
        (frame, j): (&Frame<'_, T>, [isize; 2]),
        stretches: &[Stretch<T>],
        value: impl Fn(&Port<T>) -> T,
        rows: &mut [Row<T>; 2],
    ) {
        for (axis, row) in Axis::BOTH.into_iter().zip(rows) {
            for &(face, [slot, number]) in self.row(axis, j[axis as usize]) {
                let i = face.index(0)[0];
                frame.indices_of(i..i + 1).for_each(|(index, _)| row[index] = value(&stretches[slot].ports[number]));
            }
        }
    }

    /// Empties the cells of the frame's row that lie beyond its faces: what crosses those has left the grid.
    pub(super) fn clear_beyond<T: Real>(&self, frame: &Frame<'_, T>, depth: &mut Row<T>) {
        let rows = [(Axis::X, frame.j), (Axis::Y, frame.j), (Axis::Y, frame.j + 1)];
        let beyond = rows.into_iter().flat_map(|(axis, j)| self.row(axis, j)).map(|(face, _)| face.inward(-1));
        for [i, _] in beyond.filter(|cell| cell[1] == frame.j) {
            frame.indices_of(i..i + 1).for_each(|(index, _)| depth[index] = T::zero());
        }
    }
}
