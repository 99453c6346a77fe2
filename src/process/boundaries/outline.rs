//! The edge of the data: the faces between the ground and the outside, in order, and the smooth line they stand for.

use std::{collections::BTreeSet, ops::Range};

use crate::{
    grid::{Axis, MacGrid, Side},
    link::Link,
};

/// Runs of cells, as their rows and columns.
pub(crate) type Runs = [(usize, Range<usize>)];

/// The face on one `side` of a fluid `cell`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Face {
    pub(crate) cell: [isize; 2],
    pub(crate) side: Side,
}

/// A face, and the outward unit normal of the line that it is a stair of.
pub(super) type Stair = (Face, [f64; 2]);

impl Face {
    /// The cell that is so many cells in from it; −1 is the one beyond it.
    pub(crate) fn inward(self, cells: isize) -> [isize; 2] {
        let [di, dj] = self.side.axis().orient(if self.side.is_high() { -cells } else { cells }, 0);
        [self.cell[0] + di, self.cell[1] + dj]
    }

    /// The index among the faces of its axis of the one that is so many `faces` in from it.
    pub(crate) fn index(self, faces: isize) -> [isize; 2] {
        self.inward(faces - isize::from(self.side.is_high()))
    }

    /// Orders faces by their rows, as the sweep meets them.
    pub(super) fn key(self) -> [isize; 3] {
        let [i, j] = self.index(0);
        [j, self.side.axis() as isize, i]
    }

    pub(super) fn normal(self) -> [f64; 2] {
        self.side.axis().orient(if self.side.is_high() { 1.0 } else { -1.0 }, 0.0)
    }

    pub(super) fn middle(self, grid: &MacGrid) -> [f64; 2] {
        let axis = self.side.axis();
        let [along, across] = axis.orient(self.index(0)[0] as usize, self.index(0)[1] as usize);
        axis.orient(grid.edges(axis)[along], grid.spacing(axis.other()).centre(across))
    }

    /// The extents of its cell along its axis and across it.
    pub(super) fn widths(self, grid: &MacGrid) -> [f64; 2] {
        [self.side.axis(), self.side.axis().other()].map(|axis| grid.spacing(axis).width(self.cell[axis as usize]))
    }

    /// The corners that it runs from and to, with the ground on its left.
    fn ends(self) -> [[isize; 2]; 2] {
        let (low, [di, dj]) = (self.index(0), self.side.axis().orient(0, 1));
        let high = [low[0] + di, low[1] + dj];
        if matches!(self.side, Side::East | Side::South) { [low, high] } else { [high, low] }
    }

    /// The faces that may follow it: round its own cell, straight on, and round the cell beyond.
    fn successors(self) -> [Self; 3] {
        let [left, right] = match self.side {
            Side::East => [Side::North, Side::South],
            Side::North => [Side::West, Side::East],
            Side::West => [Side::South, Side::North],
            Side::South => [Side::East, Side::West],
        };
        let round = Self { side: left, ..self };
        let straight = Self { cell: round.inward(-1), ..self };
        [round, straight, Self { cell: straight.inward(-1), side: right }]
    }

    fn ordered(self) -> [isize; 3] {
        [self.cell[1], self.cell[0], self.side as isize]
    }
}

/// The whole grid's edge, as chains of faces. Every part finds the same. The solid cells that are `built` are
/// not outside.
pub(super) fn outline(grid: &MacGrid, built: &Runs, link: &dyn Link) -> Vec<Vec<Stair>> {
    chains(&edge_faces(grid, built, link)).iter().map(|chain| straightened(chain, grid)).collect()
}

fn by_row(runs: &Runs, rows: usize) -> Vec<Vec<Range<usize>>> {
    let mut all = vec![Vec::new(); rows];
    runs.iter().filter(|run| run.0 < rows).for_each(|(j, columns)| all[*j].push(columns.clone()));
    all
}

/// The runs of cells without data in each row of the whole grid.
fn voids(grid: &MacGrid, built: &[Vec<Range<usize>>], link: &dyn Link) -> Vec<Vec<Range<usize>>> {
    let [nx, ny] = grid.shape();
    let (mut counts, mut own) = (vec![0.0; ny], Vec::new());
    for j in grid.local_rows() {
        let is_void = |i: usize| i < nx && !grid.is_fluid(i, j) && !built[j].iter().any(|run| run.contains(&i));
        let before = own.len();
        own.extend((0..=nx).filter(|&i| is_void(i) != is_void(i.wrapping_sub(1))).map(|i| i as f64));
        counts[j] = (own.len() - before) as f64;
    }
    link.sum(&mut counts);
    let before = |j: usize| counts[..j].iter().sum::<f64>() as usize;
    let mut ends = vec![0.0; before(ny)];
    ends[before(grid.local_rows().start)..][..own.len()].copy_from_slice(&own);
    link.sum(&mut ends);
    let mut runs = ends.chunks_exact(2).map(|ends| ends[0] as usize..ends[1] as usize);
    counts.iter().map(|&count| runs.by_ref().take(count as usize / 2).collect()).collect()
}

/// Those of the `voids` that are joined to a side of the grid, through faces.
fn outside(voids: &[Vec<Range<usize>>], [nx, ny]: [usize; 2]) -> BTreeSet<[usize; 2]> {
    let all = (0..ny).flat_map(|j| (0..voids[j].len()).map(move |k| [j, k]));
    let mut waiting: Vec<_> =
        all.filter(|&[j, k]| j == 0 || j == ny - 1 || voids[j][k].start == 0 || voids[j][k].end == nx).collect();
    let mut found: BTreeSet<_> = waiting.iter().copied().collect();
    while let Some([j, k]) = waiting.pop() {
        let run = &voids[j][k];
        for row in [j.wrapping_sub(1), j + 1].into_iter().filter(|&row| row < ny) {
            let touching = voids[row].partition_point(|other| other.end <= run.start)
                ..voids[row].partition_point(|other| other.start < run.end);
            waiting.extend(touching.map(|k| [row, k]).filter(|&other| found.insert(other)));
        }
    }
    found
}

fn edge_faces(grid: &MacGrid, built: &Runs, link: &dyn Link) -> Vec<Face> {
    let [nx, ny] = grid.shape();
    let built = by_row(built, ny);
    let voids = voids(grid, &built, link);
    let is_ground = |[i, j]: [usize; 2]| {
        i < nx && j < ny && {
            let next = voids[j].get(voids[j].partition_point(|run| run.end <= i));
            !next.into_iter().chain(&built[j]).any(|run| run.contains(&i))
        }
    };
    let run = |[j, k]: [usize; 2]| (j as isize, voids[j][k].start as isize..voids[j][k].end as isize);
    let [nx, ny] = [nx as isize, ny as isize];
    let beyond = (0..ny).flat_map(|j| [(j, -1..0), (j, nx..nx + 1)]).chain([(-1, 0..nx), (ny, 0..nx)]);
    let mut faces = Vec::new();
    for (j, columns) in outside(&voids, grid.shape()).into_iter().map(run).chain(beyond) {
        let ends = [([columns.start - 1, j], Side::East), ([columns.end, j], Side::West)];
        let along = columns.flat_map(|i| [([i, j - 1], Side::North), ([i, j + 1], Side::South)]);
        let on_ground = along.chain(ends).filter(|(cell, _)| is_ground(cell.map(|index| index as usize)));
        faces.extend(on_ground.map(|(cell, side)| Face { cell, side }));
    }
    faces.sort_by_key(|face| face.ordered());
    faces
}

/// Strings sorted `faces` together. A chain is closed, unless something built breaks it.
fn chains(faces: &[Face]) -> Vec<Vec<Face>> {
    let find = |face: Face| faces.binary_search_by_key(&face.ordered(), |other| other.ordered()).ok();
    let next: Vec<_> = faces.iter().map(|face| face.successors().into_iter().find_map(find)).collect();
    let (mut follows, mut is_used) = (vec![false; faces.len()], vec![false; faces.len()]);
    next.iter().flatten().for_each(|&k| follows[k] = true);
    // A closed chain starts at a corner: the south-west one of its lowest row.
    let starts = (0..faces.len()).filter(|&k| !follows[k]);
    let starts = starts.chain((0..faces.len()).filter(|&k| faces[k].side == Side::South)).chain(0..faces.len());
    let chain = |start| {
        let onward = std::iter::successors(Some(start), |&k| next[k]);
        onward.take_while(|&k| !std::mem::replace(&mut is_used[k], true)).map(|k| faces[k]).collect::<Vec<_>>()
    };
    starts.map(chain).filter(|chain| !chain.is_empty()).collect()
}

/// Cuts a chain at its corners, as Douglas and Peucker do, until each piece could be the staircase of a straight
/// line. The faces of a piece get the normal of its chord, and so their projections add up to its length.
fn straightened(chain: &[Face], grid: &MacGrid) -> Vec<Stair> {
    let (mut stairs, mut pieces) = (Vec::with_capacity(chain.len()), vec![chain]);
    while let Some(piece) = pieces.pop() {
        let (from, to) = (piece[0].ends()[0], piece[piece.len() - 1].ends()[1]);
        let [a, b] = [to[0] - from[0], to[1] - from[1]];
        let offset = |k: usize| {
            let [x, y] = [0, 1].map(|axis| piece[k].ends()[0][axis] - from[axis]);
            if from == to { x * x + y * y } else { (a * y - b * x).abs() }
        };
        // Such a staircase never turns back, and keeps within a band as wide as a cell looks from the line.
        let band = a.abs() + b.abs();
        match (1..piece.len()).max_by_key(|&k| offset(k)) {
            Some(corner) if piece.len() as isize > band || offset(corner) >= band => {
                pieces.extend([&piece[corner..], &piece[..corner]]);
            }
            _ => {
                let [x, y] = Axis::BOTH.map(|axis| {
                    grid.edges(axis)[to[axis as usize] as usize] - grid.edges(axis)[from[axis as usize] as usize]
                });
                let normal = [y / x.hypot(y), -x / x.hypot(y)];
                // A side of the grid is known to be straight.
                let is_on_side = |face: Face| grid.wrap(face.inward(-1)).is_none();
                stairs.extend(piece.iter().map(|&face| (face, if is_on_side(face) { face.normal() } else { normal })));
            }
        }
    }
    stairs
}
