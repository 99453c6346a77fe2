//! Finds the steps and the relief of a bed, and keeps them with the lengths of the cells.

use crate::{
    error::{Result, allocate},
    field::{Field, HALO, LEAD, MARGIN, Plane, WINDOW},
    grid::{Axis, FLUID, MacGrid, joins},
    link::Link,
    operators::{Shares, shore::step_share, site::Metric},
    real::{Real, is_plain, max},
    rows::{BLOCK, Blocks, Row, halo},
};

/// A step share of 1 in fixed point. Two bytes a face keep the sweep's memory traffic low.
const WHOLE_STEP: f64 = 16384.0;
const CLOSED: i16 = -1;
/// The cells and faces on each side of a site that any one pass reads.
const REACH: usize = 2;

/// A crest that stands on an open face, thinner than a cell.
#[derive(Clone, Copy)]
pub(crate) struct Crest {
    pub(crate) axis: Axis,
    pub(crate) face: [isize; 2],
    pub(crate) level: f64,
}

pub(crate) struct Terrain<T> {
    /// Those of the step being tried, sorted by axis and row.
    pub(crate) crests: Vec<Crest>,
    pub(crate) grid: MacGrid,
    /// The grid's flags, with a halo.
    pub(crate) flags: Plane<u8>,
    /// For each face, the share of the bed's rise that is a step, or a negative value if it is closed.
    pub(crate) steps: [Plane<i16>; 2],
    /// The bed, if it is level: the sweep then has one plane less to fetch.
    level_bed: Option<Plane<T>>,
    /// For each block of each row, the greatest rise across any face within [`REACH`] of it: zero on level ground,
    /// and infinite if a face is closed or the cells are not all alike.
    relief: Vec<f32>,
    /// A bit for each of those that is finite, and one for each that is zero.
    ground: [Vec<u64>; 2],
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
        let relief = allocate(blocks(grid).checked_mul(rows.len() + 2 * HALO), f32::INFINITY, shape)?;
        let bits = || allocate(Some(relief.len() / 64 + 2), 0, shape);
        let ground = [bits()?, bits()?];
        let mut flags = Plane::new(grid, 0)?;
        for place in rows.clone().flat_map(|j| (0..shape[0]).map(move |i| [i as isize, j as isize])) {
            flags.set(place, grid.flags(place));
        }
        let rows = (rows.start as isize - HALO as isize..(rows.end + HALO) as isize)
            .map(|j| Metric::new(grid.spacing(Axis::Y), j))
            .collect();
        Ok(Self {
            crests: Vec::new(),
            grid: grid.clone(),
            flags,
            steps: [Plane::new(grid, CLOSED)?, Plane::new(grid, CLOSED)?],
            level_bed: None,
            relief,
            ground,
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
            self.find_relief(&bed.plane);
        }
        self.level_bed = self.level_of(&bed.plane).and_then(|level| Plane::uniform(&self.grid, level).ok());
    }

    /// The level of all fluid cells, those of the halo included, if they share one.
    fn level_of(&self, bed: &Plane<T>) -> Option<T> {
        let (nx, rows, halo) = (self.grid.shape()[0] as isize, self.grid.local_rows(), HALO as isize);
        let cells = (rows.start as isize - halo..rows.end as isize + halo).flat_map(|j| (0..nx).map(move |i| [i, j]));
        let mut levels = cells.filter(|&cell| self.flags.at(cell) & FLUID != 0).map(|cell| bed.at(cell));
        levels.next().filter(|&first| is_plain::<T>() && levels.all(|level| level == first))
    }

    /// The plane to read for the `bed` that was surveyed.
    pub(crate) fn bed<'a>(&'a self, bed: &'a Plane<T>) -> &'a Plane<T> {
        self.level_bed.as_ref().unwrap_or(bed)
    }

    fn find_relief(&mut self, bed: &Plane<T>) {
        let (count, lowest) = (blocks(&self.grid), bed.lowest_row());
        for (j, row) in (lowest..).zip(self.relief.chunks_mut(count)) {
            for (block, relief) in row.iter_mut().enumerate() {
                let (west, len) = ((block * BLOCK) as isize - (MARGIN + REACH) as isize, BLOCK + 2 * REACH);
                let greatest = Axis::BOTH.into_iter().fold(0.0, |greatest, axis| {
                    let [di, dj] = axis.orient(1, 0);
                    let beds = bed.run([west, j], len).iter().zip(bed.run([west - di, lowest.max(j - dj)], len));
                    let faces = self.steps[axis as usize].run([west, j], len).iter().zip(beds);
                    faces.fold(greatest, |greatest, (&step, (&ahead, &behind))| {
                        max(if step == CLOSED { f64::INFINITY } else { (ahead - behind).abs().as_f64() }, greatest)
                    })
                });
                *relief = if greatest > 0.0 { (greatest as f32).next_up() } else { 0.0 };
            }
        }
        // Each round takes in one more row on either side.
        for _ in 0..REACH {
            let len = self.relief.len();
            (0..len - count).for_each(|k| self.relief[k] = max(self.relief[k], self.relief[k + count]));
            (count..len).rev().for_each(|k| self.relief[k] = max(self.relief[k], self.relief[k - count]));
        }
        for (word, reliefs) in self.relief.chunks(64).enumerate() {
            let bits = |test: fn(f32) -> bool| {
                reliefs.iter().rev().fold(0, |bits, &relief| bits << 1 | u64::from(test(relief)))
            };
            (self.ground[0][word], self.ground[1][word]) = (bits(f32::is_finite), bits(|relief| relief == 0.0));
        }
    }

    pub(crate) fn is_uniform(&self) -> bool {
        Axis::BOTH.iter().all(|&axis| self.grid.spacing(axis).uniform.is_some())
    }

    /// The relief of the blocks of row `j`, for a span that starts at column `i`.
    #[inline(always)]
    pub(crate) fn relief(&self, i: usize, j: isize) -> &[f32] {
        &self.relief[self.block(i, j)..]
    }

    /// Which of those blocks are open, and which are level too.
    #[inline(always)]
    pub(crate) fn ground(&self, i: usize, j: isize) -> [Blocks; 2] {
        let first = self.block(i, j);
        [Blocks::from_bits(&self.ground[0], first), Blocks::from_bits(&self.ground[1], first)]
    }

    #[inline(always)]
    fn block(&self, i: usize, j: isize) -> usize {
        (j - self.flags.lowest_row()) as usize * blocks(&self.grid) + i / BLOCK
    }

    /// That of an open face.
    #[inline(always)]
    pub(crate) fn step_share(stored: i16) -> T {
        T::of(f64::from(stored)) * T::of(WHOLE_STEP.recip())
    }

    /// The share of the bed's rise that is a step, unless the face is closed.
    pub(crate) fn step_at(&self, axis: Axis, face: [isize; 2]) -> Option<T> {
        Some(self.steps[axis as usize].at(face)).filter(|&stored| stored >= 0).map(Self::step_share)
    }

    /// The crests on the faces of row `j` that are normal to `axis`.
    pub(crate) fn crests_in(&self, axis: Axis, j: isize) -> impl Iterator<Item = &Crest> {
        let (key, row) = (|crest: &Crest| (crest.axis as usize, crest.face[1]), (axis as usize, j));
        let rest = &self.crests[self.crests.partition_point(|crest| key(crest) < row)..];
        rest.iter().take_while(move |crest| key(crest) == row)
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

    /// The width of each column.
    pub(crate) fn widths(&self) -> &[T] {
        &self.columns[0][LEAD..]
    }

    /// One over the width of each column.
    pub(crate) fn inverse_widths(&self) -> &[T] {
        &self.columns[1][LEAD..]
    }

    /// One over the distance between the centres beside each x-face.
    pub(crate) fn inverse_distances(&self) -> &[T] {
        &self.columns[2][LEAD..]
    }

    pub(crate) fn column_metrics(&self, i: usize) -> [&Row<T>; 5] {
        self.columns.each_ref().map(|column| window(column, i))
    }

    /// The x of the faces normal to `axis` in the window at column `i`, and their y in row `j`.
    pub(crate) fn face_positions(&self, axis: Axis, i: usize, j: isize) -> (&Row<f64>, f64) {
        (window(&self.positions[axis as usize], i), position(&self.grid, Axis::Y, j)[axis.other() as usize])
    }

    /// The lengths of a column or a held row, or of one in the halo.
    #[inline(always)]
    pub(crate) fn metric(&self, axis: Axis, index: isize) -> Metric<T> {
        match axis {
            Axis::X => metric_at({
                let ([a, b, c, d, e], index) = (&self.columns, LEAD.wrapping_add_signed(index));
                [a[index], b[index], c[index], d[index], e[index]]
            }),
            Axis::Y => self.rows[(index - self.flags.lowest_row()) as usize],
        }
    }
}

/// A column's lengths, from its values in [`Terrain::column_metrics`].
#[inline(always)]
pub(crate) fn metric_at<T>([width, inverse_width, inverse_distance, behind, ahead]: [T; 5]) -> Metric<T> {
    Metric { width, inverse_width, inverse_distance, shares: Shares(Some([behind, ahead])) }
}

/// The blocks of a whole row, with the cells beyond its ends that a sweep computes.
fn blocks(grid: &MacGrid) -> usize {
    (MARGIN + grid.shape()[0] + HALO).div_ceil(BLOCK)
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
