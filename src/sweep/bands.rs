//! Shares rows among threads, and cuts each thread's share into spans of awake tiles.

use std::{ops::Range, sync::RwLock};

use super::{
    Input, InstructionSet, Job, Limits, Peaks,
    span::{Scratch, Target},
    tiles::{TILE, Tile, Tiles},
};
use crate::{
    error::Result,
    field::{Plane, SPAN},
    grid::MacGrid,
    real::Real,
    state::Water,
};

/// The least work that repays waking a thread.
const CELLS_PER_THREAD: usize = 12_000;

/// The rows of tiles in a slab. Sweeps take the slabs in turn upward and downward, so that each
/// starts on what the last one left in the cache.
const SLAB: usize = 8;

/// The sweep's settings and working space.
pub(crate) struct Sweeper<T> {
    pub(crate) tiles: Tiles,
    pub(crate) instructions: InstructionSet,
    pub(crate) most_threads: usize,
    scratch: Vec<Scratch<T>>,
    downward: bool,
}

impl<T: Real> Sweeper<T> {
    pub(crate) fn new(grid: &MacGrid) -> Result<Self> {
        Ok(Self {
            tiles: Tiles::new(grid)?,
            instructions: InstructionSet::default(),
            most_threads: usize::MAX,
            scratch: Vec::new(),
            downward: false,
        })
    }

    /// The threads to use on so many cells.
    pub(crate) fn threads(&self, cells: usize) -> usize {
        match self.most_threads.min(cells / CELLS_PER_THREAD) {
            #[cfg(feature = "parallel")]
            wanted @ 2.. => wanted.min(rayon::current_num_threads()),
            _ => 1,
        }
    }

    /// Computes one stage on the awake tiles of the given rows of tiles.
    pub(crate) fn sweep(
        &mut self,
        job: &Job<'_, T>,
        tile_rows: Range<usize>,
        out: &mut Water<T>,
        peaks: Option<&mut Peaks<T>>,
    ) {
        if tile_rows.is_empty() {
            return;
        }
        let grid = &job.input.terrain.grid;
        let rows = cell_rows(grid, &tile_rows);
        let top = usize::from(rows.end == grid.local_rows().end);
        let stride = out.depth.plane.stride();
        let water = out.planes_mut().map(|plane| rows_of(plane, rows.start, rows.len() + top));
        let peaks = peaks.map(|peaks| peaks.planes_mut().map(|plane| rows_of(plane, rows.start, rows.len())));
        let target = Target { first_row: rows.start, stride, water, peaks };
        self.each_span(grid, tile_rows, target, &|span, scratch, target| job.compute(span, scratch, target));
    }

    /// Finds the rate of every tile of the input's water, as the state being computed.
    pub(crate) fn measure(&mut self, input: Input<'_, T>, limits: Limits<T>) {
        self.tiles.wake_all();
        let nothing = Target {
            first_row: input.terrain.grid.local_rows().start,
            stride: 0,
            water: [&mut [], &mut [], &mut []],
            peaks: None,
        };
        self.each_span(&input.terrain.grid, self.tiles.all(), nothing, &|span, scratch, _| {
            super::span::measure(input, limits, span, scratch)
        });
    }

    fn each_span(&mut self, grid: &MacGrid, tile_rows: Range<usize>, target: Target<'_, T>, work: &Work<'_, T>) {
        let columns = self.tiles.columns;
        let tile_range = tile_rows.start * columns..tile_rows.end * columns;
        let threads = self.threads(awake(&self.tiles.tiles[tile_range.clone()]) * TILE[0] * TILE[1]);
        // Sized for the whole grid at once, so that a spreading flood allocates nothing.
        let most = self.threads(self.tiles.tiles.len() * TILE[0] * TILE[1]);
        if self.scratch.len() < most {
            self.scratch.resize_with(most, Scratch::new);
        }
        self.downward = !self.downward;
        let band = Band {
            downward: self.downward,
            grid,
            rows: tile_rows,
            columns,
            tiles: &mut self.tiles.tiles[tile_range],
            target,
        };
        band.share(&mut self.scratch[..threads], work);
    }
}

type Work<'a, T> = dyn Fn(Span<'_>, &mut Scratch<T>, &mut Target<'_, T>) + Sync + 'a;

/// A rectangle of awake tiles, at most [`SPAN`] cells wide.
pub(super) struct Span<'a> {
    pub(super) columns: Range<usize>,
    pub(super) rows: Range<usize>,
    /// Its first tile and those after it, in rows of `tile_stride`.
    pub(super) tiles: &'a mut [Tile],
    pub(super) tile_stride: usize,
}

struct Band<'a, T> {
    grid: &'a MacGrid,
    /// Rows and columns of tiles.
    rows: Range<usize>,
    columns: usize,
    tiles: &'a mut [Tile],
    target: Target<'a, T>,
    downward: bool,
}

impl<T: Real> Band<'_, T> {
    /// Splits the band by awake tiles until each part has the scratch space of one thread or of two.
    fn share(self, scratch: &mut [Scratch<T>], work: &Work<'_, T>) {
        match scratch {
            [only, ..] if self.rows.len() < 2 => self.run(only, work),
            [only] => self.run(only, work),
            [low, high] => self.run_from_both_ends([low, high], work),
            _ => {
                let first = (scratch.len() / 2).next_multiple_of(2);
                let count = self.rows_holding(awake(self.tiles) * first / scratch.len(), false);
                let count = count.clamp(1, self.rows.len() - 1);
                let ((low, high), scratch) = (self.split(count), scratch.split_at_mut(first));
                join(|| low.share(scratch.0, work), || high.share(scratch.1, work));
            }
        }
    }

    /// Two threads take ever smaller pieces until they meet, so neither waits long for the other,
    /// whatever its tiles cost and however fast its core is.
    fn run_from_both_ends(self, [low, high]: [&mut Scratch<T>; 2], work: &Work<'_, T>) {
        // A `Mutex` would allocate on some systems.
        let rest = RwLock::new(Some(self));
        let take = |from_top: bool| {
            let mut rest = rest.write().ok()?;
            let band = rest.take()?;
            let (rows, count) = (band.rows.len(), band.rows_holding(awake(band.tiles) / 3, from_top).max(1));
            if count >= rows {
                return Some(band);
            }
            let (below, above) = band.split(if from_top { rows - count } else { count });
            let (piece, left) = if from_top { (above, below) } else { (below, above) };
            *rest = Some(left);
            Some(piece)
        };
        let run = |from_top, scratch: &mut Scratch<T>| {
            while let Some(piece) = take(from_top) {
                piece.run(scratch, work);
            }
        };
        join(|| run(false, low), || run(true, high));
    }

    /// The rows of tiles at one end that hold about `wanted` awake ones.
    fn rows_holding(&self, wanted: usize, from_top: bool) -> usize {
        let (rows, mut so_far) = (self.rows.len(), 0);
        let counts = (0..rows)
            .map(|k| if from_top { rows - 1 - k } else { k })
            .map(|row| awake(&self.tiles[row * self.columns..][..self.columns]));
        counts
            .take_while(|count| {
                so_far += count;
                so_far - count / 2 <= wanted
            })
            .count()
    }

    /// The first `count` rows of tiles, and the rest.
    fn split(self, count: usize) -> (Self, Self) {
        let (middle, tiles) = (self.rows.start + count, self.tiles.split_at_mut(count * self.columns));
        let targets = self.target.split(count * TILE[1]);
        (
            Band { rows: self.rows.start..middle, tiles: tiles.0, target: targets.0, ..self },
            Band { rows: middle..self.rows.end, tiles: tiles.1, target: targets.1, ..self },
        )
    }

    fn run(mut self, scratch: &mut Scratch<T>, work: &Work<'_, T>) {
        let slabs = self.rows.len().div_ceil(SLAB);
        for slab in 0..slabs {
            let slab = if self.downward { slabs - 1 - slab } else { slab };
            let (mut row, last) = (slab * SLAB, self.rows.len().min((slab + 1) * SLAB));
            while row < last {
                // Rows of tiles that are awake alike go together, which saves recomputing between them.
                let pattern =
                    |row: usize| self.tiles[row * self.columns..][..self.columns].iter().map(|tile| tile.awake);
                let end = (row + 1..last).find(|&next| !pattern(next).eq(pattern(row))).unwrap_or(last);
                self.run_alike(row..end, scratch, work);
                row = end;
            }
        }
    }

    fn run_alike(&mut self, tile_rows: Range<usize>, scratch: &mut Scratch<T>, work: &Work<'_, T>) {
        let rows = cell_rows(self.grid, &(self.rows.start + tile_rows.start..self.rows.start + tile_rows.end));
        let (first, mut column) = (tile_rows.start * self.columns, 0);
        while column < self.columns {
            // To compute a lone sleeping tile changes nothing, and costs less than to go round it.
            let ahead = &self.tiles[first..][column..self.columns];
            let is_awake = |index: usize| ahead.get(index).is_some_and(|tile| tile.awake);
            let run = (0..).take_while(|&index| is_awake(index) || (index > 0 && is_awake(index + 1))).count();
            let width = run.div_ceil(run.div_ceil(SPAN / TILE[0]).max(1));
            if width > 0 {
                let columns = column * TILE[0]..((column + width) * TILE[0]).min(self.grid.shape()[0]);
                let span = Span {
                    columns,
                    rows: rows.clone(),
                    tiles: &mut self.tiles[first + column..],
                    tile_stride: self.columns,
                };
                work(span, scratch, &mut self.target);
            }
            column += width.max(1);
        }
    }
}

fn awake(tiles: &[Tile]) -> usize {
    tiles.iter().filter(|tile| tile.awake).count()
}

fn cell_rows(grid: &MacGrid, tile_rows: &Range<usize>) -> Range<usize> {
    let [start, end] = [tile_rows.start, tile_rows.end]
        .map(|row| (grid.local_rows().start + row * TILE[1]).min(grid.local_rows().end));
    start..end
}

/// `count` whole rows of a plane, from column 0 of row `first`.
pub(super) fn rows_of<T: Copy>(plane: &mut Plane<T>, first: usize, count: usize) -> &mut [T] {
    plane.run_mut([0, first as isize], count * plane.stride())
}

pub(super) fn join(a: impl FnOnce() + Send, b: impl FnOnce() + Send) {
    #[cfg(feature = "parallel")]
    rayon::join(a, b);
    #[cfg(not(feature = "parallel"))]
    {
        a();
        b();
    }
}

/// Runs `task` on a thread of the current pool, from which a step can fork without a hand-over.
pub(crate) fn on_worker<R: Send>(task: impl FnOnce() -> R + Send) -> R {
    #[cfg(feature = "parallel")]
    return rayon::join(task, || ()).0;
    #[cfg(not(feature = "parallel"))]
    task()
}
