//! What the sweep needs of the grid and the bed, laid out for it.

use std::any::TypeId;

use super::{
    frame::{Path, Row},
    halo,
};
use crate::{
    error::{Result, allocate},
    field::{Field, HALO, LANES, LEAD, MARGIN, Plane, WINDOW},
    grid::{Axis, FLUID, MacGrid, joins},
    link::Link,
    operators::{shore::step_share, site::Metric},
    real::Real,
};

/// A step share of 1 in fixed point. Two bytes a face keep the sweep's memory traffic low.
const WHOLE_STEP: f64 = 16384.0;
const CLOSED: i16 = -1;

pub(crate) struct Terrain<T> {
    pub(crate) grid: MacGrid,
    /// The grid's flags, with a halo.
    pub(crate) flags: Plane<u8>,
    /// For each face, the share of the bed's rise that is a step, or a negative value if it is closed.
    pub(super) steps: [Plane<i16>; 2],
    /// The bed, if it is level: the sweep then has one plane less to fetch.
    level_bed: Option<Plane<T>>,
    /// For each block of each row, its path and how many blocks from it on share that.
    paths: Vec<(Path, u8)>,
    columns: [Vec<T>; 5],
    rows: Vec<Metric<T>>,
    /// The x of each column's west face and of its centre, laid out like `columns`.
    positions: [Vec<f64>; 2],
}

impl<T: Real> Terrain<T> {
    /// A terrain whose faces are all closed until [`survey`](Self::survey) is called.
    pub(crate) fn new(grid: &MacGrid) -> Result<Self> {
        let (shape, rows) = (grid.shape(), grid.local_rows());
        let column = || allocate(shape[0].checked_add(WINDOW), T::zero(), shape);
        let mut columns = [column()?, column()?, column()?, column()?, column()?];
        for index in 0..shape[0] + WINDOW {
            let Metric { width, inverse_width, inverse_distance, shares } =
                Metric::new(grid.spacing(Axis::X), index as isize - LEAD as isize);
            for (column, value) in
                columns.iter_mut().zip([width, inverse_width, inverse_distance, shares.get()[0], shares.get()[1]])
            {
                column[index] = value;
            }
        }
        let positions = [0, 1].map(|k| {
            (0..shape[0] + WINDOW).map(|index| position(grid, Axis::X, index as isize - LEAD as isize)[k]).collect()
        });
        let paths = allocate(blocks(grid).checked_mul(rows.len() + 5), (Path::General, u8::MAX), shape)?;
        let mut flags = Plane::new(grid, 0)?;
        for place in rows.clone().flat_map(|j| (0..shape[0]).map(move |i| [i as isize, j as isize])) {
            flags.set(place, grid.flags(place));
        }
        let rows = (rows.start as isize - HALO as isize..(rows.end + HALO) as isize)
            .map(|j| Metric::new(grid.spacing(Axis::Y), j))
            .collect();
        Ok(Self {
            grid: grid.clone(),
            flags,
            steps: [Plane::new(grid, CLOSED)?, Plane::new(grid, CLOSED)?],
            level_bed: None,
            paths,
            columns,
            rows,
            positions,
        })
    }

    /// Fills the bed's halo, and finds the open faces and the steps in the bed.
    pub(crate) fn survey(&mut self, bed: &mut Field<T>, link: &dyn Link) {
        let Self { grid, flags, steps, .. } = self;
        halo::refresh(grid, [&mut *flags], link);
        halo::refresh(grid, [&mut bed.plane], link);
        for (axis, steps) in Axis::BOTH.into_iter().zip(steps.iter_mut()) {
            let (spacing, [di, dj]) = (grid.spacing(axis), axis.orient(1, 0));
            let slope = |[i, j]: [isize; 2]| {
                joins(axis, flags.at([i - di, j - dj]), flags.at([i, j])).then(|| {
                    (bed.plane.at([i, j]) - bed.plane.at([i - di, j - dj])).as_f64()
                        / spacing.distance([i, j][axis as usize])
                })
            };
            for j in grid.local_rows().start as isize..grid.local_rows().end as isize {
                for i in 0..grid.shape()[0] as isize {
                    let step = slope([i, j]).map_or(CLOSED, |here| {
                        if here == 0.0 {
                            return 0;
                        }
                        let beside = [slope([i - di, j - dj]), slope([i + di, j + dj])];
                        (step_share(here, beside) * WHOLE_STEP).round() as i16
                    });
                    steps.set([i, j], step);
                }
            }
        }
        halo::refresh(grid, steps.each_mut(), link);
        if self.is_uniform() {
            self.choose_paths(&bed.plane);
        }
        self.level_bed = self.level_of(&bed.plane).and_then(|level| Plane::uniform(&self.grid, level).ok());
    }

    /// The level of all fluid cells, those of the halo included, if they share one.
    fn level_of(&self, bed: &Plane<T>) -> Option<T> {
        // Dual numbers can be equal and yet differ in their derivatives.
        let is_plain = [TypeId::of::<f32>(), TypeId::of::<f64>()].contains(&TypeId::of::<T>());
        let (nx, rows, halo) = (self.grid.shape()[0] as isize, self.grid.local_rows(), HALO as isize);
        let cells = (rows.start as isize - halo..rows.end as isize + halo).flat_map(|j| (0..nx).map(move |i| [i, j]));
        let mut levels = cells.filter(|&cell| self.flags.at(cell) & FLUID != 0).map(|cell| bed.at(cell));
        levels.next().filter(|&first| is_plain && levels.all(|level| level == first))
    }

    /// The plane to read for the `bed` that was surveyed.
    pub(super) fn bed<'a>(&'a self, bed: &'a Plane<T>) -> &'a Plane<T> {
        self.level_bed.as_ref().unwrap_or(bed)
    }

    fn choose_paths(&mut self, bed: &Plane<T>) {
        for (j, paths) in (self.grid.local_rows().start as isize - 3..).zip(self.paths.chunks_mut(blocks(&self.grid))) {
            let mut run = (Path::General, 0u8);
            for (block, slot) in paths.iter_mut().enumerate().rev() {
                let (west, rows) =
                    ((block * LANES) as isize - MARGIN as isize - 2, (j - 2).max(bed.lowest_row())..=j + 2);
                let is_clear = |plane: &Plane<i16>| {
                    rows.clone().all(|j| plane.run([west, j], LANES + 4).iter().fold(0, |any, step| any | step) == 0)
                };
                let is_level = || {
                    let level = bed.at([west, j]);
                    rows.clone().all(|j| bed.run([west, j], LANES + 4).iter().all(|&bed| bed == level))
                };
                let path = if self.steps.iter().all(is_clear) && is_level() { Path::Plain } else { Path::Uniform };
                run = (path, if path == run.0 { run.1.saturating_add(1) } else { 1 });
                *slot = run;
            }
        }
    }

    pub(super) fn is_uniform(&self) -> bool {
        Axis::BOTH.iter().all(|&axis| self.grid.spacing(axis).uniform.is_some())
    }

    /// The paths of `count` blocks of row `j`, for a span that starts at column `i`.
    pub(super) fn paths(&self, i: usize, j: isize, count: usize) -> &[(Path, u8)] {
        &self.paths[((j + 3) as usize - self.grid.local_rows().start) * blocks(&self.grid) + i / LANES..][..count]
    }

    #[inline(always)]
    pub(super) fn step_share(stored: i16) -> T {
        T::of(f64::from(stored.max(0))) * T::of(WHOLE_STEP.recip())
    }

    /// The share of the bed's rise that is a step, unless the face is closed.
    pub(crate) fn step_at(&self, axis: Axis, face: [isize; 2]) -> Option<T> {
        Some(self.steps[axis as usize].at(face)).filter(|&stored| stored >= 0).map(Self::step_share)
    }

    /// The number of cells held.
    pub(crate) fn cells(&self) -> usize {
        self.grid.shape()[0] * self.grid.local_rows().len()
    }

    /// One over the least width of a cell, in x and in y.
    pub(crate) fn finest(&self) -> [T; 2] {
        Axis::BOTH.map(|axis| self.grid.spacing(axis)).map(|spacing| {
            T::of(spacing.uniform.unwrap_or_else(|| spacing.widths().fold(f64::INFINITY, f64::min)).recip())
        })
    }

    pub(super) fn column_metrics(&self, i: usize) -> [&Row<T>; 5] {
        self.columns.each_ref().map(|column| window(column, i))
    }

    /// The x of the faces normal to `axis` in the window at column `i`, and their y in row `j`.
    pub(super) fn face_positions(&self, axis: Axis, i: usize, j: isize) -> (&Row<f64>, f64) {
        (window(&self.positions[axis as usize], i), position(&self.grid, Axis::Y, j)[axis.other() as usize])
    }

    pub(super) fn row_metric(&self, j: isize) -> Metric<T> {
        self.rows[(j + HALO as isize) as usize - self.grid.local_rows().start]
    }
}

/// The blocks of a whole row.
fn blocks(grid: &MacGrid) -> usize {
    blocks_of(grid.shape()[0])
}

/// The blocks that cover a span, its margin, and the faces and cells to its east that it reads.
pub(super) fn blocks_of(width: usize) -> usize {
    (MARGIN + width + 3).div_ceil(LANES)
}

fn window<V>(columns: &[V], i: usize) -> &Row<V> {
    columns[i..].first_chunk().expect("a window of padding follows the last column")
}

/// The coordinates of a cell's low face and of its centre; beyond a side, those of the nearest cell.
fn position(grid: &MacGrid, axis: Axis, index: isize) -> [f64; 2] {
    let spacing = grid.spacing(axis);
    let cell = spacing.wrap(index).unwrap_or((index.max(0) as usize).min(spacing.cells() - 1));
    [spacing.edges[cell], spacing.centre(cell)]
}
