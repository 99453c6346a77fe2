//! The sweep's view of the rows about the one that it is computing.

use std::ptr::null;

use super::{InstructionSet, bands::Span, terrain::Terrain};
use crate::{
    field::{LEAD, Plane, WINDOW},
    grid::Axis,
    operators::{
        Shares,
        site::{Metric, Site, Surveyed},
    },
    real::Real,
    scheme::Constants,
    state::Water,
};

/// A span of columns with its margins. The span starts at index [`LEAD`].
pub(crate) type Row<T> = [T; WINDOW];

/// The windows of the rows from two below the current one to two above it.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, V>(pub(super) [&'a Row<V>; 5]);

impl<'a, V: Copy> Rows<'a, V> {
    #[inline(always)]
    pub(super) fn of(plane: &'a Plane<V>, i: usize, j: isize) -> Self {
        Self([
            plane.window(i, (j - 2).max(plane.lowest_row())),
            plane.window(i, j - 1),
            plane.window(i, j),
            plane.window(i, j + 1),
            plane.window(i, j + 2),
        ])
    }

    /// Scratch rows of which only the current one and the one below are kept.
    #[inline(always)]
    pub(super) fn behind(below: &'a Row<V>, current: &'a Row<V>) -> Self {
        Self([below, below, current, current, current])
    }

    /// Scratch rows of which only the current one and the one above are kept.
    #[inline(always)]
    pub(super) fn ahead(current: &'a Row<V>, above: &'a Row<V>) -> Self {
        Self([current, current, current, above, above])
    }

    #[inline(always)]
    fn advance(&mut self, plane: &'a Plane<V>, i: usize, j: isize) {
        self.0 = [self.0[1], self.0[2], self.0[3], self.0[4], plane.window(i, j + 2)];
    }
}

/// Depth and velocity about the current row.
#[derive(Clone, Copy)]
pub(crate) struct WaterRows<'a, T> {
    pub(super) depth: Rows<'a, T>,
    pub(super) velocity: [Rows<'a, T>; 2],
}

impl<'a, T: Real> WaterRows<'a, T> {
    pub(super) fn of(water: &'a Water<T>, i: usize, j: isize) -> Self {
        Self {
            depth: Rows::of(&water.depth.plane, i, j),
            velocity: water.velocity.planes().map(|plane| Rows::of(plane, i, j)),
        }
    }

    fn advance(&mut self, water: &'a Water<T>, i: usize, j: isize) {
        self.depth.advance(&water.depth.plane, i, j);
        self.velocity.iter_mut().zip(water.velocity.planes()).for_each(|(rows, plane)| rows.advance(plane, i, j));
    }
}

/// What a stage reads and does not change.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a, T: Real> {
    pub(crate) terrain: &'a Terrain<T>,
    pub(crate) bed: &'a Plane<T>,
    pub(crate) water: &'a Water<T>,
    /// In the second stage, the water at the start of the step.
    pub(crate) start: Option<&'a Water<T>>,
    pub(crate) constants: Constants<T>,
    pub(crate) instructions: InstructionSet,
}

/// The windows that the passes fetch ahead of their use.
pub(super) struct Later<T> {
    pub(super) bed: *const T,
    pub(super) steps: [*const i16; 2],
    pub(super) input: [*const T; 3],
    pub(super) start: [*const T; 3],
    pub(super) output: [*const T; 3],
    pub(super) peaks: [*const T; 3],
}

/// The input about one row of one span of columns.
pub(crate) struct Frame<'a, T: Real> {
    pub(super) input: Input<'a, T>,
    /// The span's first column, and the current row.
    pub(super) i: usize,
    pub(super) j: isize,
    pub(super) width: usize,
    /// The span's rows.
    pub(super) rows: std::ops::Range<usize>,
    /// The columns computed, in blocks of [`LANES`](crate::field::LANES): the span and the faces and cells around it.
    pub(super) blocks: usize,
    pub(super) water: WaterRows<'a, T>,
    pub(super) start: WaterRows<'a, T>,
    pub(super) bed: Rows<'a, T>,
    pub(super) later: Later<T>,
    steps: [Rows<'a, i16>; 2],
    columns: [&'a Row<T>; 5],
    uniform: Metric<T>,
    /// The metrics of the rows below, at and above the current one.
    row_metrics: [Metric<T>; 3],
}

impl<'a, T: Real> Frame<'a, T> {
    pub(super) fn new(input: Input<'a, T>, span: &Span<'_>, j: isize) -> Self {
        let (columns, i, terrain) = (&span.columns, span.columns.start, input.terrain);
        let input = Input { bed: terrain.bed(input.bed), ..input };
        Self {
            input,
            i,
            j,
            width: columns.len(),
            rows: span.rows.clone(),
            blocks: super::terrain::blocks_of(columns.len()),
            water: WaterRows::of(input.water, i, j),
            start: WaterRows::of(input.start.unwrap_or(input.water), i, j),
            bed: Rows::of(input.bed, i, j),
            later: Later {
                bed: null(),
                steps: [null(); 2],
                input: [null(); 3],
                start: [null(); 3],
                output: [null(); 3],
                peaks: [null(); 3],
            },
            steps: terrain.steps.each_ref().map(|plane| Rows::of(plane, i, j)),
            columns: terrain.column_metrics(i),
            uniform: Metric::new(terrain.grid.spacing(Axis::X), 0),
            row_metrics: [j - 1, j, j + 1].map(|j| terrain.row_metric(j)),
        }
    }

    /// Moves up one row.
    pub(super) fn advance(&mut self) {
        self.j += 1;
        let (input, i, j) = (self.input, self.i, self.j);
        self.water.advance(input.water, i, j);
        if let Some(start) = input.start {
            self.start.advance(start, i, j);
        }
        self.bed.advance(input.bed, i, j);
        self.steps.iter_mut().zip(&input.terrain.steps).for_each(|(rows, plane)| rows.advance(plane, i, j));
        self.row_metrics = [self.row_metrics[1], self.row_metrics[2], input.terrain.row_metric(j + 1)];
    }

    /// Notes the rows that come next from memory: the input's, and those to be written.
    pub(super) fn look_ahead(&mut self, output: [*const T; 3], peaks: [*const T; 3]) {
        let WaterRows { depth, velocity: [u, v] } = &self.water;
        let [bed, depth, u, v] = [self.bed.0[4], depth.0[4], u.0[3], v.0[4]].map(|row| row.as_ptr());
        let WaterRows { depth: start_depth, velocity: [start_u, start_v] } = &self.start;
        let start = [start_depth.0[3], start_u.0[2], start_v.0[3]].map(|row| row.as_ptr());
        self.later =
            Later { bed, steps: self.steps.map(|rows| rows.0[4].as_ptr()), input: [depth, u, v], start, output, peaks };
    }

    /// The row's blocks, in runs that can take one path.
    #[inline(always)]
    pub(super) fn paths(&self) -> impl Iterator<Item = (Path, std::ops::Range<usize>)> {
        let (paths, mut start) = (self.input.terrain.paths(self.i, self.j, self.blocks), 0);
        std::iter::from_fn(move || {
            let &(path, len) = paths.get(start)?;
            let blocks = start..paths.len().min(start + usize::from(len));
            start = blocks.end;
            Some((path, blocks))
        })
    }

    /// The site at `index` of the window, `above` rows above the current one.
    #[inline(always)]
    pub(super) fn site(&self, path: Path, index: usize, above: isize) -> RowSite<'_, 'a, T> {
        RowSite { frame: self, path, index, above }
    }

    /// The indices in the window, and the columns, of the span and `around` columns on either side.
    pub(super) fn columns(&self, around: usize) -> impl Iterator<Item = (usize, isize)> + use<T> {
        (LEAD - around..LEAD + self.width + around).zip(self.i as isize - around as isize..)
    }

    /// The indices in the window of those of `columns` that the stage's stencils reach.
    pub(super) fn indices_of(&self, columns: &std::ops::Range<isize>) -> std::ops::Range<usize> {
        let index =
            |column: isize| LEAD.wrapping_add_signed((column - self.i as isize).clamp(-3, self.width as isize + 3));
        index(columns.start)..index(columns.end)
    }
}

/// What a loop may assume of its sites, so that loads and tests become constants. Where two paths
/// apply they give the same bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Path {
    General,
    /// All cells are alike.
    Uniform,
    /// So they are, and all ground within reach is level and open.
    Plain,
}

/// A site in the sweep.
#[derive(Clone, Copy)]
pub(super) struct RowSite<'f, 'a, T: Real> {
    frame: &'f Frame<'a, T>,
    path: Path,
    pub(super) index: usize,
    above: isize,
}

impl<T: Real> RowSite<'_, '_, T> {
    #[inline(always)]
    fn read<V: Copy>(self, rows: &Rows<'_, V>, [di, dj]: [isize; 2]) -> V {
        rows.0[(2 + self.above + dj) as usize][self.index.wrapping_add_signed(di)]
    }
}

impl<T: Real> Surveyed<T> for RowSite<'_, '_, T> {
    #[inline(always)]
    fn moved(self, [di, dj]: [isize; 2]) -> Self {
        Self { index: self.index.wrapping_add_signed(di), above: self.above + dj, ..self }
    }

    #[inline(always)]
    fn is_level(self) -> bool {
        self.path == Path::Plain
    }

    #[inline(always)]
    fn step_share(self, axis: Axis) -> Option<T> {
        if self.is_level() {
            None
        } else {
            Some(Terrain::step_share(self.read(&self.frame.steps[axis as usize], [0, 0])))
        }
    }
}

impl<'a, T: Real> Site<T> for RowSite<'_, 'a, T> {
    type Cells = Rows<'a, T>;
    type Faces = [Rows<'a, T>; 2];

    #[inline(always)]
    fn read_cell(self, values: &Self::Cells, offset: [isize; 2]) -> T {
        self.read(values, offset)
    }

    #[inline(always)]
    fn read_face(self, values: &Self::Faces, normal: Axis, offset: [isize; 2]) -> T {
        self.read(&values[normal as usize], offset)
    }

    #[inline(always)]
    fn is_open(self, normal: Axis, offset: [isize; 2]) -> bool {
        self.path == Path::Plain || self.read(&self.frame.steps[normal as usize], offset) >= 0
    }

    #[inline(always)]
    fn metric(self, axis: Axis) -> Metric<T> {
        let (columns, index) = (&self.frame.columns, self.index);
        match axis {
            Axis::X if self.path != Path::General => Metric { shares: Shares::HALVES, ..self.frame.uniform },
            Axis::X => Metric {
                width: columns[0][index],
                inverse_width: columns[1][index],
                inverse_distance: columns[2][index],
                shares: Shares(Some([columns[3][index], columns[4][index]])),
            },
            Axis::Y if self.path != Path::General => Metric { shares: Shares::HALVES, ..self.frame.row_metrics[1] },
            Axis::Y => {
                let row = self.frame.row_metrics[(1 + self.above) as usize];
                Metric { shares: Shares(Some(row.shares.get())), ..row }
            }
        }
    }
}
