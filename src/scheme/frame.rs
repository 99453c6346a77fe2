//! The sweep's view of the rows about the one that it is computing.

use std::ops::Range;

use super::formulas::Constants;
use crate::{
    field::{LEAD, Plane},
    grid::Axis,
    operators::{
        AreaWeighted, Interpolation, Shares,
        site::{Metric, Site, Surveyed},
    },
    real::{Real, mean},
    rows::{Blocks, InstructionSet, Row, Rows, Span, update, vectorises},
    state::Water,
    terrain::{Terrain, metric_at},
};

/// Depth and velocity about the current row.
#[derive(Clone, Copy)]
pub(crate) struct WaterRows<'a, T> {
    pub(crate) depth: Rows<'a, T>,
    pub(crate) velocity: [Rows<'a, T>; 2],
}

impl<'a, T: Real> WaterRows<'a, T> {
    pub(crate) fn of(water: &'a Water<T>, i: usize, j: isize) -> Self {
        Self {
            depth: Rows::of(&water.depth.plane, i, j),
            velocity: water.velocity.planes().map(|plane| Rows::of(plane, i, j)),
        }
    }

    #[inline(always)]
    fn advance(&mut self, water: &'a Water<T>, i: usize, j: isize) {
        self.depth.advance(&water.depth.plane, i, j);
        self.velocity[0].advance(&water.velocity.x.plane, i, j);
        self.velocity[1].advance(&water.velocity.y.plane, i, j);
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

/// Where in a row the passes run, and what they may assume there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    /// Outside these blocks there is no water, before the stage or after it.
    pub(crate) active: Blocks,
    /// All cells are alike, and all faces within reach are open.
    pub(crate) open: Blocks,
    /// The ground there is level too.
    pub(crate) level: Blocks,
    /// It is open, and its relief is [resolved](crate::operators::shore::RESOLVED_RELIEF).
    pub(crate) smooth: Blocks,
}

/// The input about one row of one span of columns.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a, T: Real> {
    pub(crate) input: Input<'a, T>,
    /// The span's first column, and the current row.
    pub(crate) i: usize,
    pub(crate) j: isize,
    pub(crate) width: usize,
    pub(crate) marks: Marks,
    pub(crate) water: WaterRows<'a, T>,
    pub(crate) start: WaterRows<'a, T>,
    pub(crate) bed: Rows<'a, T>,
    steps: [Rows<'a, i16>; 2],
    columns: [&'a Row<T>; 5],
    first_column: Metric<T>,
    /// The metrics of the rows below, at and above the current one.
    row_metrics: [Metric<T>; 3],
}

impl<'a, T: Real> Frame<'a, T> {
    pub(crate) fn new(input: Input<'a, T>, span: &Span<'_>, j: isize) -> Self {
        let (i, terrain) = (span.columns.start, input.terrain);
        let input = Input { bed: terrain.bed(input.bed), ..input };
        Self {
            input,
            i,
            j,
            width: span.columns.len(),
            marks: Marks::default(),
            water: WaterRows::of(input.water, i, j),
            start: WaterRows::of(input.start.unwrap_or(input.water), i, j),
            bed: Rows::of(input.bed, i, j),
            steps: terrain.steps.each_ref().map(|plane| Rows::of(plane, i, j)),
            columns: terrain.column_metrics(i),
            first_column: terrain.metric(Axis::X, 0),
            row_metrics: [j - 1, j, j + 1].map(|j| terrain.metric(Axis::Y, j)),
        }
    }

    /// Moves up one row.
    #[inline(always)]
    pub(crate) fn advance(&mut self) {
        self.j += 1;
        let (input, i, j) = (self.input, self.i, self.j);
        self.water.advance(input.water, i, j);
        if let Some(start) = input.start {
            self.start.advance(start, i, j);
        }
        self.bed.advance(input.bed, i, j);
        self.steps[0].advance(&input.terrain.steps[0], i, j);
        self.steps[1].advance(&input.terrain.steps[1], i, j);
        self.row_metrics = [self.row_metrics[1], self.row_metrics[2], input.terrain.metric(Axis::Y, j + 1)];
    }

    /// The address of a plane's window `above` rows above the current one, to prefetch.
    #[inline(always)]
    pub(crate) fn later<V: Copy>(&self, plane: &Plane<V>, above: isize) -> *const V {
        plane.address(self.i, self.j + above)
    }

    /// Replaces the values in the active blocks by `new(index, values)`.
    #[inline(always)]
    pub(crate) fn update<const N: usize>(&self, rows: &mut [Row<T>; N], new: impl Fn(usize, [T; N]) -> [T; N]) {
        update(self.input.instructions, rows, self.marks.active, [], new);
    }

    /// Replaces those in some `blocks` by `new(path, index, values)`, which is compiled once for those that are open
    /// and once for the others. Meanwhile it fetches the windows `later`.
    #[inline(always)]
    pub(crate) fn fill<const N: usize, const M: usize>(
        &self,
        rows: &mut [Row<T>; N],
        blocks: Blocks,
        later: [*const T; M],
        new: impl Fn(Path, usize, [T; N]) -> [T; N] + Copy,
    ) {
        if const { vectorises::<T>() } {
            self.on_path::<N, M, { Path::Uniform as u8 }>(rows, blocks & self.marks.open, later, new);
            self.on_path::<N, M, { Path::General as u8 }>(rows, blocks.without(self.marks.open), later, new);
        } else {
            self.on_path::<N, M, { Path::General as u8 }>(rows, blocks, later, new);
        }
    }

    /// [`fill`](Self::fill) on the active blocks, with a third copy for those that are `plain`.
    #[inline(always)]
    pub(crate) fn fill_by_ground<const N: usize, const M: usize>(
        &self,
        rows: &mut [Row<T>; N],
        plain: Blocks,
        later: [*const T; M],
        new: impl Fn(Path, usize, [T; N]) -> [T; N] + Copy,
    ) {
        if const { vectorises::<T>() } {
            self.on_path::<N, M, { Path::Plain as u8 }>(rows, self.marks.active & plain, later, new);
            self.fill(rows, self.marks.active.without(plain), later, new);
        } else {
            self.fill(rows, self.marks.active, later, new);
        }
    }

    #[inline(always)]
    fn on_path<const N: usize, const M: usize, const PATH: u8>(
        &self,
        rows: &mut [Row<T>; N],
        blocks: Blocks,
        later: [*const T; M],
        new: impl Fn(Path, usize, [T; N]) -> [T; N],
    ) {
        update(
            self.input.instructions,
            rows,
            blocks,
            later,
            #[inline(always)]
            move |index, old| new([Path::General, Path::Uniform, Path::Plain][usize::from(PATH)], index, old),
        );
    }

    /// The site at `index` of the window, `above` rows above the current one.
    #[inline(always)]
    pub(crate) fn site(&self, path: Path, index: usize, above: isize) -> RowSite<'_, 'a, T> {
        RowSite { frame: self, path, index, above }
    }

    /// The site of the face whose new velocity this row gives: an x-face of the row below, or a y-face of its own.
    #[inline(always)]
    pub(crate) fn face(&self, path: Path, index: usize, axis: Axis) -> RowSite<'_, 'a, T> {
        self.site(path, index, axis as isize - 1)
    }

    /// The blocks of the span that hold these columns of the grid.
    #[inline]
    pub(crate) fn blocks_of(&self, columns: Range<isize>) -> Blocks {
        Blocks::covering(columns.start - self.i as isize..columns.end - self.i as isize)
    }

    /// The index in the window, and the column, of each of `columns` that is active and within the stencils' reach.
    #[inline]
    pub(crate) fn indices_of(&self, columns: Range<isize>) -> impl Iterator<Item = (usize, isize)> + use<T> {
        let (i, active) = (self.i as isize, self.marks.active);
        (columns.start.max(i - 3)..columns.end.min(i + self.width as isize + 3))
            .map(move |column| (LEAD.wrapping_add_signed(column - i), column))
            .filter(move |&(index, _)| active.holds(index))
    }
}

/// What a loop may assume of its sites, so that loads and tests become constants. Where two paths
/// apply they give the same bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Path {
    General,
    /// All cells are alike, and all faces within reach are open.
    Uniform,
    /// So they are, and the ground is as good as level to this pass.
    Plain,
}

/// A site in the sweep.
#[derive(Clone, Copy)]
pub(crate) struct RowSite<'f, 'a, T: Real> {
    frame: &'f Frame<'a, T>,
    path: Path,
    pub(crate) index: usize,
    above: isize,
}

impl<'a, T: Real> RowSite<'_, 'a, T> {
    /// The mean of cell values over the face's dual cell.
    #[inline(always)]
    pub(crate) fn dual_mean(self, values: &Rows<'a, T>, axis: Axis) -> T {
        AreaWeighted.interpolate(self.face(values, axis, T::zero()))
    }

    /// The old velocity along the other axis, at the centres behind and ahead of the face.
    #[inline(always)]
    pub(crate) fn transverse(self, axis: Axis) -> [T; 2] {
        let (velocity, other) = (&self.frame.water.velocity, axis.other());
        let (behind, ahead) =
            (self.moved(axis.orient(-1, 0)).opposite(velocity, other), self.opposite(velocity, other));
        [mean(behind[0], behind[1]), mean(ahead[0], ahead[1])]
    }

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
        let stored = self.read(&self.frame.steps[axis as usize], [0, 0]);
        match self.path {
            Path::General => Some(Terrain::step_share(stored.max(0))),
            Path::Uniform => Some(Terrain::step_share(stored)),
            Path::Plain => None,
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
        self.path != Path::General || self.read(&self.frame.steps[normal as usize], offset) >= 0
    }

    #[inline(always)]
    fn metric(self, axis: Axis) -> Metric<T> {
        let (columns, index) = (&self.frame.columns, self.index);
        match axis {
            Axis::X if self.path != Path::General => Metric { shares: Shares::HALVES, ..self.frame.first_column },
            Axis::X => metric_at([
                columns[0][index],
                columns[1][index],
                columns[2][index],
                columns[3][index],
                columns[4][index],
            ]),
            Axis::Y if self.path != Path::General => Metric { shares: Shares::HALVES, ..self.frame.row_metrics[1] },
            Axis::Y => {
                let row = self.frame.row_metrics[(1 + self.above) as usize];
                Metric { shares: Shares(Some(row.shares.get())), ..row }
            }
        }
    }
}
