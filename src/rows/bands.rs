//! Shares rows among threads, and cuts each thread's share into spans of awake tiles.

use std::{ops::Range, sync::RwLock};

use super::{
    blocks::Blocks,
    simd::InstructionSet,
    threads::join,
    tiles::{TILE, Tile, Tiles},
    window::Row,
};
use crate::{
    error::Result,
    field::{HALO, LEAD, Plane, SPAN},
    grid::MacGrid,
    real::{Real, max},
};

/// The least work that repays waking a thread.
const CELLS_PER_THREAD: usize = 12_000;

/// The rows of tiles in a slab. Sweeps take the slabs in turn upward and downward, so that each
/// starts on what the last one left in the cache.
const SLAB: usize = 8;

/// The sweep's settings, and the working space `S` of each thread.
pub(crate) struct Sweeper<S> {
    pub(crate) tiles: Tiles,
    pub(crate) instructions: InstructionSet,
    pub(crate) most_threads: usize,
    scratch: Vec<S>,
    downward: bool,
}

impl<S: Default + Send> Sweeper<S> {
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

    /// Calls `work` on the spans that hold the awake tiles of some rows of tiles, with those rows of the `outputs`.
    /// The last row comes with the one above it, for its faces.
    pub(crate) fn sweep<T: Real, const N: usize>(
        &mut self,
        grid: &MacGrid,
        tile_rows: Range<usize>,
        outputs: [Option<&mut Plane<T>>; N],
        work: &Work<'_, T, S, N>,
    ) {
        if tile_rows.is_empty() {
            return;
        }
        let rows = cell_rows(grid, &tile_rows);
        let count = rows.len() + usize::from(rows.end == grid.local_rows().end);
        let stride = outputs.iter().flatten().next().map_or(0, |plane| plane.stride());
        let planes = outputs.map(|plane| plane.map(|plane| plane.rows_mut(rows.start, count)).unwrap_or_default());
        let target = Target { first_row: rows.start, stride, planes };
        let columns = self.tiles.columns;
        let tile_range = tile_rows.start * columns..tile_rows.end * columns;
        let threads = self.threads(awake(&self.tiles.tiles[tile_range.clone()]) * TILE[0] * TILE[1]);
        // Sized for the whole grid at once, so that a spreading flood allocates nothing.
        let most = self.threads(self.tiles.tiles.len() * TILE[0] * TILE[1]);
        if self.scratch.len() < most {
            self.scratch.resize_with(most, S::default);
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

type Work<'a, T, S, const N: usize> = dyn Fn(Span<'_>, &mut S, &mut Target<'_, T, N>) + Sync + 'a;

/// The rows that one thread writes, of `N` planes. One that is not kept is empty.
pub(crate) struct Target<'a, T, const N: usize> {
    first_row: usize,
    stride: usize,
    planes: [&'a mut [T]; N],
}

impl<T, const N: usize> Target<'_, T, N> {
    /// The first `rows` rows, and the rest.
    fn split(mut self, rows: usize) -> (Self, Self) {
        let (first_row, stride) = (self.first_row, self.stride);
        let planes = self.planes.each_mut().map(|plane| plane.split_off_mut(..rows * stride).unwrap_or_default());
        (Self { first_row, stride, planes }, Self { first_row: first_row + rows, ..self })
    }

    /// What follows cell (i, j) in three planes, from plane `K` on.
    #[inline(always)]
    pub(crate) fn starting_at<const K: usize>(&mut self, i: usize, j: isize) -> [&mut [T]; 3] {
        let offset = (j as usize - self.first_row) * self.stride + i;
        let [a, b, c, ..] = &mut self.planes[K..] else { unreachable!("there are three planes from there on") };
        [&mut a[offset..], &mut b[offset..], &mut c[offset..]]
    }

    /// The address of the window at (i, j) in plane `k`, to prefetch.
    #[inline(always)]
    pub(crate) fn address(&self, k: usize, i: usize, j: isize) -> *const T {
        let offset = (j - self.first_row as isize) * self.stride as isize + i as isize - LEAD as isize;
        self.planes[k].as_ptr().wrapping_offset(offset)
    }
}

/// A rectangle of tiles, at most [`SPAN`] cells wide and one slab high.
pub(crate) struct Span<'a> {
    pub(crate) columns: Range<usize>,
    pub(crate) rows: Range<usize>,
    /// For each row of tiles, the blocks of its awake ones and of the cells within their reach.
    awake: [Blocks; SLAB],
    /// Its first tile and those after it, in rows of `tile_stride`.
    tiles: &'a mut [Tile],
    tile_stride: usize,
}

impl Span<'_> {
    /// The blocks to write in row `j`; beyond the span, those of its nearest row.
    #[inline(always)]
    pub(crate) fn awake(&self, j: isize) -> Blocks {
        let row = (j - self.rows.start as isize).clamp(0, self.rows.len() as isize - 1);
        self.awake[row as usize / TILE[1]]
    }

    /// The blocks of row `j` that those to be written may depend on.
    #[inline(always)]
    pub(crate) fn within_reach(&self, j: isize) -> Blocks {
        self.awake(j - HALO as isize) | self.awake(j) | self.awake(j + HALO as isize)
    }

    /// If `j` is the last row of its tiles, hands them the `greatest` rates of their columns, and clears those.
    #[inline(always)]
    pub(crate) fn collect_rates<T: Real>(&mut self, j: isize, greatest: &mut Row<T>) {
        let row = j as usize - self.rows.start;
        if (row + 1).is_multiple_of(TILE[1]) || row + 1 == self.rows.len() {
            let tiles = &mut self.tiles[row / TILE[1] * self.tile_stride..];
            let columns = greatest[LEAD..][..self.columns.len()].chunks(TILE[0]);
            for (tile, rates) in tiles.iter_mut().zip(columns).filter(|(tile, _)| tile.awake) {
                tile.new_rate = rates.iter().fold(T::zero(), |greatest, &rate| max(rate, greatest)).as_f64();
            }
            greatest.fill(T::zero());
        }
    }
}

struct Band<'a, T, const N: usize> {
    grid: &'a MacGrid,
    /// Rows and columns of tiles.
    rows: Range<usize>,
    columns: usize,
    tiles: &'a mut [Tile],
    target: Target<'a, T, N>,
    downward: bool,
}

impl<T: Real, const N: usize> Band<'_, T, N> {
    /// Splits the band by awake tiles until each part has the scratch space of one thread or of two.
    fn share<S: Send>(self, scratch: &mut [S], work: &Work<'_, T, S, N>) {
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
    fn run_from_both_ends<S: Send>(self, [low, high]: [&mut S; 2], work: &Work<'_, T, S, N>) {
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
        let run = |from_top, scratch: &mut S| {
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

    fn run<S: Send>(mut self, scratch: &mut S, work: &Work<'_, T, S, N>) {
        let slabs = self.rows.len().div_ceil(SLAB);
        for slab in 0..slabs {
            let slab = if self.downward { slabs - 1 - slab } else { slab };
            let tile_rows = slab * SLAB..self.rows.len().min((slab + 1) * SLAB);
            let width = self.columns.div_ceil(self.columns.div_ceil(SPAN / TILE[0]));
            for column in (0..self.columns).step_by(width) {
                self.run_span(tile_rows.clone(), column..self.columns.min(column + width), scratch, work);
            }
        }
    }

    fn run_span<S>(&mut self, rows: Range<usize>, columns: Range<usize>, scratch: &mut S, work: &Work<'_, T, S, N>) {
        let cells = columns.start * TILE[0]..(columns.end * TILE[0]).min(self.grid.shape()[0]);
        let blocks_of = |row: usize| {
            let tiles = self.tiles[row * self.columns..][columns.clone()].iter().zip((0..).step_by(TILE[0]));
            let blocks = |west: usize| west as isize - HALO as isize..(cells.len().min(west + TILE[0]) + HALO) as isize;
            let awake = tiles.filter(|(tile, _)| tile.awake);
            awake.fold(Blocks::NONE, |all, (_, west)| all | Blocks::covering(blocks(west)))
        };
        let Some(first) = rows.clone().find(|&row| !blocks_of(row).is_empty()) else { return };
        let mut awake = [Blocks::NONE; SLAB];
        awake.iter_mut().zip(first..rows.end).for_each(|(blocks, row)| *blocks = blocks_of(row));
        let (start, count) = (self.rows.start + first, awake.iter().rposition(|row| !row.is_empty()).unwrap_or(0) + 1);
        let (tiles, tile_stride) = (&mut self.tiles[first * self.columns + columns.start..], self.columns);
        let span =
            Span { columns: cells, rows: cell_rows(self.grid, &(start..start + count)), awake, tiles, tile_stride };
        work(span, scratch, &mut self.target);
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
