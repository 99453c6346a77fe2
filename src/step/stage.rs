//! One stage on one span: the order of the passes.

use super::peaks::{self, Thresholds};
use crate::{
    field::LEAD,
    grid::Axis,
    process::hooks::{Braking, Kicks, Probe, Probed, Process},
    real::{Real, mean},
    rows::{Blocks, Ring, Row, Rows, Span, Target},
    scheme::{Frame, Input, Limits, Lookout, Passes, Scheme, WaterRows, raise_rates},
};

/// The planes that a stage writes: depth, u and v, and the three peaks if they are kept.
type Outputs<'a, T> = Target<'a, T, 6>;

/// One stage of one step.
pub(super) struct Stage<'a, T: Real> {
    pub(super) input: Input<'a, T>,
    pub(super) scheme: &'a Scheme<T>,
    pub(super) processes: &'a [&'a dyn Process<T>],
    pub(super) limits: Limits<T>,
    /// Those of the peaks, if this stage keeps them.
    pub(super) thresholds: Option<Thresholds<T>>,
    pub(super) skip_dry: bool,
    pub(super) probe: Option<&'a Probe<'a, T>>,
}

/// One thread's working rows.
pub(super) struct Workspace<T> {
    passes: Passes<T>,
    kicked: Ring<T, 2, 1>,
    drags: Ring<T, 4, 1>,
    /// The greatest rate in each column of the current row of tiles.
    rates: Ring<T, 1, 1>,
}

impl<T: Real> Default for Workspace<T> {
    fn default() -> Self {
        Self { passes: Passes::default(), kicked: Ring::new(), drags: Ring::new(), rates: Ring::new() }
    }
}

impl<T: Real> Stage<'_, T> {
    pub(super) fn compute(&self, mut span: Span<'_>, space: &mut Workspace<T>, outputs: &mut Outputs<'_, T>) {
        let (first, last) = (span.rows.start as isize, span.rows.end as isize);
        // The fluxes run one row ahead of the rest, and the lookout one row ahead of them.
        let (mut lead, mut lookout) = (Frame::new(self.input, &span, first - 3), Lookout::default());
        let mut frame = lead;
        self.scan(&mut lookout, &lead, -1, &span);
        self.scan(&mut lookout, &lead, 0, &span);
        for j in first - 4..=last {
            self.scan(&mut lookout, &lead, 1, &span);
            lead.marks = lookout.marks::<T>();
            self.fluxes(&lead, &span, &mut space.passes);
            if j >= first - 1 {
                self.depths(&frame, &mut space.passes);
            }
            if let Some(thresholds) = self.thresholds.filter(|_| (first..last).contains(&j)) {
                let (fluxes, speeds) =
                    (space.passes.fluxes.about(j), std::array::from_mut(&mut space.drags.at_mut(0)[0]));
                peaks::raise(
                    &frame,
                    (fluxes, speeds),
                    (thresholds, span.awake(j)),
                    outputs.starting_at::<3>(frame.i, j),
                );
            }
            if j >= first {
                self.velocities(&frame, &span, space, outputs);
            }
            if j > first {
                self.store(&frame, &mut span, space, outputs);
            }
            frame = lead;
            if j < last {
                lead.advance();
            }
        }
    }

    fn scan(&self, lookout: &mut Lookout, frame: &Frame<'_, T>, above: isize, span: &Span<'_>) {
        let (j, unskipped) = (frame.j + above, if self.skip_dry { Blocks::NONE } else { Blocks::ALL });
        let supplied = self.processes.iter().fold(unskipped, |all, process| all | process.wets(frame, j));
        lookout.scan(frame, above, span.within_reach(j), supplied);
    }

    fn fluxes(&self, frame: &Frame<'_, T>, span: &Span<'_>, passes: &mut Passes<T>) {
        self.scheme.parts.mass_fluxes(frame, passes);
        self.processes.iter().for_each(|process| process.impose_fluxes(frame, passes.fluxes.at_mut(frame.j)));
        self.show(frame, span, frame.j, Probed::MassFlux, passes.fluxes.at(frame.j));
        self.scheme.parts.inflows(frame, passes);
    }

    /// Moves the water and adds to it. The second stage then takes the mean with the start of the step.
    fn depths(&self, frame: &Frame<'_, T>, passes: &mut Passes<T>) {
        self.scheme.parts.transport(frame, passes);
        let depth = std::array::from_mut(&mut passes.cells.at_mut(frame.j)[0]);
        self.processes.iter().for_each(|process| process.supply(frame, depth));
        if self.input.start.is_some() {
            let start = frame.start.depth.0[2];
            frame.update(
                depth,
                #[inline(always)]
                move |index, [depth]| [mean(start[index], depth)],
            );
        }
    }

    fn velocities(&self, frame: &Frame<'_, T>, span: &Span<'_>, space: &mut Workspace<T>, outputs: &Outputs<'_, T>) {
        let (Workspace { passes, kicked, drags, .. }, j) = (space, frame.j);
        let show = |force, rows: &[Row<T>; 2]| self.show(frame, span, j - 1, |axis| Probed::Kicked(axis, force), rows);
        let mut kicks = Kicks::new(kicked, &show);
        self.processes.iter().for_each(|process| process.kick(frame, &mut kicks));
        let ahead = |k, j| {
            [outputs.address(k, frame.i, j), outputs.address(k + 1, frame.i, j), outputs.address(k + 2, frame.i, j)]
        };
        let written = ahead(0, j);
        self.scheme.parts.velocities(frame, kicks.into_rows(), written, passes);
        self.show(frame, span, j - 1, Probed::Unbraked, passes.velocities.at(j));

        let later = if self.thresholds.is_some() { ahead(3, j + 1) } else { written };
        let new_depth = passes.cells.about(j).rows(0, 0);
        for process in self.processes {
            let (velocities, scratch) = (passes.velocities.at_mut(j), drags.at_mut(0));
            process.brake(frame, Braking { new_depth, velocities, scratch, later });
        }
        self.show(frame, span, j - 1, Probed::Braked, passes.velocities.at(j));
        self.scheme.parts.control(frame, passes);
        self.processes.iter().for_each(|process| process.impose_velocities(frame, passes.velocities.at_mut(j)));
    }

    /// Writes the row below the frame's, and takes in its rates.
    fn store(&self, frame: &Frame<'_, T>, span: &mut Span<'_>, space: &mut Workspace<T>, outputs: &mut Outputs<'_, T>) {
        let (grid, j, width) = (&self.input.terrain.grid, frame.j, frame.width);
        let (Passes { cells, velocities, .. }, greatest) = (&space.passes, space.rates.at_mut(0));
        let (new_depth, [east, north], south) = (&cells.at(j - 1)[0], velocities.at(j), &velocities.at(j - 1)[1]);
        let water = WaterRows { depth: Rows([new_depth; 5]), velocity: [Rows([east; 5]), Rows::behind(south, north)] };
        raise_rates(frame, &water, (self.limits, velocities.written(j) | velocities.written(j - 1)), greatest);
        span.collect_rates(j - 1, &mut greatest[0]);
        let [depth, u, v] = outputs.starting_at::<0>(frame.i, j - 1);
        for columns in span.awake(j - 1).columns(width) {
            for (plane, row) in [(&mut *depth, new_depth), (&mut *u, east), (&mut *v, south)] {
                plane[columns.clone()].copy_from_slice(&row[LEAD..][columns.clone()]);
            }
        }
        // No span has the faces on the grid's east and north sides as its west or south ones.
        if frame.i + width == grid.shape()[0] {
            u[width] = east[LEAD + width];
        }
        if j == grid.local_rows().end as isize {
            outputs.starting_at::<0>(frame.i, j)[2][..width].copy_from_slice(&north[LEAD..][..width]);
        }
    }

    /// Shows the probe the x-faces of row `j` and the y-faces of the row above.
    #[inline]
    fn show(&self, frame: &Frame<'_, T>, span: &Span<'_>, j: isize, what: impl Fn(Axis) -> Probed, rows: &[Row<T>; 2]) {
        let Some(probe) = self.probe else { return };
        for (axis, row) in Axis::BOTH.into_iter().zip(rows) {
            let ([di, dj], j) = (axis.orient(1, 0), j + axis as isize);
            if (span.rows.start as isize..(span.rows.end + dj) as isize).contains(&j) {
                probe(
                    usize::from(self.input.start.is_some()),
                    what(axis),
                    [frame.i, j as usize],
                    &row[LEAD..][..frame.width + di],
                );
            }
        }
    }
}

/// Finds the rates of a span of the input's own water.
pub(super) fn measure<T: Real>(input: Input<'_, T>, limits: Limits<T>, mut span: Span<'_>, space: &mut Workspace<T>) {
    let (mut frame, greatest) = (Frame::new(input, &span, span.rows.start as isize + 1), space.rates.at_mut(0));
    let blocks = Blocks::covering(0..frame.width as isize).in_pairs();
    for _ in span.rows.clone() {
        raise_rates(&frame, &frame.water, (limits, blocks), greatest);
        span.collect_rates(frame.j - 1, &mut greatest[0]);
        frame.advance();
    }
}
