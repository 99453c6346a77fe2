//! Which parts of the grid a step has to compute.
//!
//! A tile is calm if it is solid, or if nothing changes in it and in the cells just around it. A
//! step leaves a calm tile as it is, so once every buffer holds its values it can be skipped.

use std::ops::Range;

use crate::{
    error::{Result, allocate},
    field::{HALO, LANES},
    grid::MacGrid,
};

/// The cells over which a change can act in one step: one in each stage.
const REACH: usize = 2;
/// The columns and rows of a tile.
pub(super) const TILE: [usize; 2] = [2 * LANES, 16];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tile {
    /// The greatest rate of its cells, in the current state and in the one being computed.
    rate: f64,
    pub(super) new_rate: f64,
    has_fluid: bool,
    /// It may be changed from outside, or across a seam or a periodic side.
    pinned: bool,
    /// All buffers hold the same values here.
    mirrored: bool,
    pub(super) awake: bool,
}

impl Tile {
    /// Whether only its neighbours could change it.
    fn is_idle(&self) -> bool {
        self.rate == 0.0 && !(self.pinned && self.has_fluid)
    }
}

pub(crate) struct Tiles {
    pub(super) tiles: Vec<Tile>,
    pub(super) columns: usize,
    nx: usize,
    rows: Range<usize>,
}

impl Tiles {
    pub(super) fn new(grid: &MacGrid) -> Result<Self> {
        let (nx, rows) = (grid.shape()[0], grid.local_rows());
        let columns = nx.div_ceil(TILE[0]);
        let mut tiles = allocate(Some(columns * rows.len().div_ceil(TILE[1])), Tile::default(), grid.shape())?;
        for [i, j] in grid.fluid_cells() {
            tiles[(j - rows.start) / TILE[1] * columns + i / TILE[0]].has_fluid = true;
        }
        Ok(Self { tiles, columns, nx, rows })
    }

    pub(super) fn row_count(&self) -> usize {
        self.tiles.len() / self.columns
    }

    /// The rows of tiles that read nothing beyond a seam.
    pub(crate) fn interior(&self, seams: [bool; 2]) -> Range<usize> {
        let end = if seams[1] { self.rows.len().saturating_sub(HALO) / TILE[1] } else { self.row_count() };
        usize::from(seams[0]).min(end)..end
    }

    pub(crate) fn all(&self) -> Range<usize> {
        0..self.row_count()
    }

    pub(crate) fn unpin_all(&mut self) {
        self.tiles.iter_mut().for_each(|tile| tile.pinned = false);
    }

    /// Keeps the tiles at and around these cells awake.
    pub(crate) fn pin(&mut self, columns: Range<usize>, rows: Range<usize>) {
        self.change_around(columns, rows, |tile| tile.pinned = true);
    }

    /// The same, and from now on they count as fluid.
    pub(crate) fn pin_even_if_solid(&mut self, columns: Range<usize>, rows: Range<usize>) {
        self.change_around(columns, rows, |tile| (tile.pinned, tile.has_fluid) = (true, true));
    }

    fn change_around(&mut self, columns: Range<usize>, rows: Range<usize>, change: fn(&mut Tile)) {
        let within = |range: Range<usize>, held: &Range<usize>, size: usize| {
            let (start, end) = (range.start.saturating_sub(HALO).max(held.start), (range.end + HALO).min(held.end));
            if start < end { (start - held.start) / size..(end - held.start).div_ceil(size) } else { 0..0 }
        };
        for row in within(rows, &self.rows, TILE[1]) {
            let columns = within(columns.clone(), &(0..self.nx), TILE[0]);
            self.tiles[row * self.columns..][columns].iter_mut().for_each(change);
        }
    }

    /// Wakes every tile, after the values have changed outside a sweep.
    pub(crate) fn wake_all(&mut self) {
        self.tiles.iter_mut().for_each(|tile| (tile.awake, tile.mirrored) = (true, false));
    }

    /// Decides which tiles the next step computes. `is_quiet(first, len)` says whether nothing changes in some
    /// cells of a row. A step that `disturbs` does so to all but solid tiles.
    pub(crate) fn plan(&mut self, is_quiet: impl Fn([isize; 2], usize) -> bool, skip: bool, disturbs: bool) {
        let columns = self.columns;
        for (row, column) in self.all().flat_map(|row| (0..columns).map(move |column| (row, column))) {
            let tile = self.tiles[row * self.columns + column];
            let is_still = || !disturbs && tile.is_idle() && self.is_clear_around([column, row], &is_quiet);
            let calm = skip && (!tile.has_fluid || is_still());
            let tile = &mut self.tiles[row * self.columns + column];
            (tile.awake, tile.mirrored, tile.new_rate) = (!(calm && tile.mirrored), calm, 0.0);
        }
    }

    /// Whether the cells within reach of a tile are quiet. Only those of busy tiles are read.
    fn is_clear_around(&self, [column, row]: [usize; 2], is_quiet: impl Fn([isize; 2], usize) -> bool) -> bool {
        let around = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
        // The cells of tile `other` that lie within reach of tile `own`, along one axis.
        let near = |own: usize, other: usize, size: usize, count: usize| {
            (other * size).max((own * size).saturating_sub(REACH))
                ..((other + 1) * size).min((own + 1) * size + REACH).min(count)
        };
        around(row, self.row_count()).all(|other_row| {
            around(column, self.columns).filter(|other| !self.tiles[other_row * self.columns + other].is_idle()).all(
                |other| {
                    let columns = near(column, other, TILE[0], self.nx);
                    near(row, other_row, TILE[1], self.rows.len()).all(|j| {
                        is_quiet([columns.start, self.rows.start + j].map(|index| index as isize), columns.len())
                    })
                },
            )
        })
    }

    /// The greatest rate in the state being computed.
    pub(crate) fn new_rate(&self) -> f64 {
        self.tiles.iter().fold(0.0, |greatest, tile| crate::real::max(tile.new_rate, greatest))
    }

    /// Makes the state being computed the current one.
    pub(crate) fn accept(&mut self) {
        self.tiles.iter_mut().for_each(|tile| tile.rate = tile.new_rate);
    }
}
