//! Which parts of the grid a step has to compute.
//!
//! A tile is calm if it is solid, or if it and the cells just around it are dry and at rest. A
//! step leaves a calm tile as it is, so once every buffer holds its values it can be skipped.

use std::ops::Range;

use crate::{
    error::{Result, allocate},
    field::{HALO, LANES},
    grid::MacGrid,
    real::Real,
    state::Water,
};

/// The cells over which water can act in one step: one in each stage.
const REACH: usize = 2;
/// The columns and rows of a tile.
pub(super) const TILE: [usize; 2] = [2 * LANES, 16];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tile {
    /// The greatest rate of its cells, in the current state and in the one being computed.
    rate: f64,
    pub(super) new_rate: f64,
    has_fluid: bool,
    /// Water may arrive from a source, a boundary, or across a seam or a periodic side.
    pinned: bool,
    /// All buffers hold the same values here.
    mirrored: bool,
    pub(super) awake: bool,
}

impl Tile {
    /// Whether it is dry and at rest, and gets water only from its neighbours.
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
        let within = |range: Range<usize>, held: &Range<usize>, size: usize| {
            let (start, end) = (range.start.saturating_sub(HALO).max(held.start), (range.end + HALO).min(held.end));
            if start < end { (start - held.start) / size..(end - held.start).div_ceil(size) } else { 0..0 }
        };
        for row in within(rows, &self.rows, TILE[1]) {
            let columns = within(columns.clone(), &(0..self.nx), TILE[0]);
            self.tiles[row * self.columns..][columns].iter_mut().for_each(|tile| tile.pinned = true);
        }
    }

    /// Wakes every tile, after the water has changed outside a sweep.
    pub(crate) fn wake_all(&mut self) {
        self.tiles.iter_mut().for_each(|tile| (tile.awake, tile.mirrored) = (true, false));
    }

    /// Decides which tiles the next step computes. `raining` disturbs all but solid tiles.
    pub(crate) fn plan<T: Real>(&mut self, water: &Water<T>, dry_depth: T, skip: bool, raining: bool) {
        let columns = self.columns;
        for (row, column) in self.all().flat_map(|row| (0..columns).map(move |column| (row, column))) {
            let tile = self.tiles[row * self.columns + column];
            let is_still = || !raining && tile.is_idle() && self.is_clear_around([column, row], water, dry_depth);
            let calm = skip && (!tile.has_fluid || is_still());
            let tile = &mut self.tiles[row * self.columns + column];
            (tile.awake, tile.mirrored, tile.new_rate) = (!(calm && tile.mirrored), calm, 0.0);
        }
    }

    /// Whether the cells within reach of a tile are dry and at rest. Only those of busy tiles are read.
    fn is_clear_around<T: Real>(&self, [column, row]: [usize; 2], water: &Water<T>, dry_depth: T) -> bool {
        let around = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
        // The cells of tile `other` that lie within reach of tile `own`, along one axis.
        let near = |own: usize, other: usize, size: usize, count: usize| {
            (other * size).max((own * size).saturating_sub(REACH))
                ..((other + 1) * size).min((own + 1) * size + REACH).min(count)
        };
        let [u, v] = water.velocity.planes();
        around(row, self.row_count()).all(|other_row| {
            around(column, self.columns).filter(|other| !self.tiles[other_row * self.columns + other].is_idle()).all(
                |other| {
                    let columns = near(column, other, TILE[0], self.nx);
                    near(row, other_row, TILE[1], self.rows.len()).all(|j| {
                        let ([i, j], len) =
                            ([columns.start, self.rows.start + j].map(|index| index as isize), columns.len());
                        let faces = [u.run([i, j], len + 1), v.run([i, j], len), v.run([i, j + 1], len)];
                        water.depth.plane.run([i, j], len).iter().all(|&depth| depth <= dry_depth)
                            && faces.iter().all(|run| run.iter().all(|&velocity| velocity == T::zero()))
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
