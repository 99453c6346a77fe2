//! What a step asks of each process.

use super::{ledger::Ledger, series::Series};
use crate::{
    error::Result,
    field::Field,
    grid::{Axis, MacGrid},
    link::Link,
    operators::site::Site,
    real::Real,
    rows::{Blocks, InstructionSet, Ring, Row, Rows, Tiles},
    scheme::{Constants, Frame, Path, RowSite, Scheme},
    state::Water,
    terrain::{Crest, Terrain},
};

/// Something that acts on the water besides the scheme. The methods are in the order of a step, and each does
/// nothing unless a process needs it. Those with a [`Frame`] are passes of the sweep, on its active blocks.
pub(crate) trait Process<T: Real>: Send + Sync {
    /// Shows each of its series, with the name of what that drives.
    fn series(&self, _ledger: &Ledger, _show: &mut dyn FnMut(&str, &Series)) {}

    /// Drops the part of it that has this `account`, and says whether there was one.
    fn remove(&mut self, _account: usize, _grid: &MacGrid) -> bool {
        false
    }

    /// The longest automatic step that it allows.
    fn longest_step(&self) -> f64 {
        f64::INFINITY
    }

    /// Keeps the sweep awake wherever it may bring water.
    fn pin(&self, _grid: &MacGrid, _tiles: &mut Tiles) {}

    /// Reads what a try over an `interval` needs from outside. Its error, on every part, is that of the step.
    fn fetch(&mut self, _on: Setting<'_, T>, _interval: Interval) -> Result<()> {
        Ok(())
    }

    /// Lists the crests that it raises during a step, sorted by axis and row.
    fn crests(&self, _interval: Interval, _crests: &mut Vec<Crest>) {}

    /// Starts a try at a step. Gives the rate of change that it will add after the sweep, which cannot see it.
    fn begin(&mut self, _attempt: &Attempt<'_, T>, _water: &Water<T>) -> f64 {
        0.0
    }

    /// Whether it brings water to every cell in this try.
    fn wets_all(&self) -> bool {
        false
    }

    /// Gets ready for a `stage` (0 or 1) that reads `water`. Gives the rate of change that it causes.
    fn prepare(&mut self, _attempt: &Attempt<'_, T>, _stage: usize, _water: &mut Water<T>) -> f64 {
        0.0
    }

    /// The rate at which it damps the water that it has prepared for. This adds to that of the waves.
    fn damping(&self) -> f64 {
        0.0
    }

    /// The blocks of row `j` in which, or next to which, it will [`supply`](Self::supply) water.
    fn wets(&self, _frame: &Frame<'_, T>, _j: isize) -> Blocks {
        Blocks::NONE
    }

    /// Overwrites mass fluxes: those through the x-faces of the frame's row, and the y-faces of the row above.
    fn impose_fluxes(&self, _frame: &Frame<'_, T>, _fluxes: &mut [Row<T>; 2]) {}

    /// Adds to the new depth of the frame's row, before the momentum equation.
    fn supply(&self, _frame: &Frame<'_, T>, _depth: &mut [Row<T>; 1]) {}

    /// Applies an explicit force to the old velocities.
    fn kick(&self, _frame: &Frame<'_, T>, _kicks: &mut Kicks<'_, T>) {}

    /// Applies an implicit force to the new velocities of the frame's [faces](Frame::face).
    fn brake<'a>(&'a self, _frame: &Frame<'a, T>, _braking: Braking<'a, '_, T>) {}

    /// Overwrites some of those velocities, last of all.
    fn impose_velocities(&self, _frame: &Frame<'_, T>, _velocities: &mut [Row<T>; 2]) {}

    /// Changes the `depth` that the sweep has left, while the step may still fail. Says whether it did.
    fn amend(&mut self, _attempt: &Attempt<'_, T>, _depth: &mut Field<T>) -> bool {
        false
    }

    /// Undoes what a failed try wrote into the `water`.
    fn reject(&self, _water: &mut Water<T>) {}

    /// Ends a step that has succeeded: takes its last from the new `depth`, and books its volumes.
    fn accept(&mut self, _attempt: &Attempt<'_, T>, _depth: &mut Field<T>, _ledger: &mut Ledger) {}

    /// If `account` is its own, says so, and writes over zeros the `depth` that this was to [`supply`](Self::supply)
    /// in the last step.
    fn supplied(&self, _account: usize, _depth: &mut Field<T>) -> bool {
        false
    }

    /// For the audit: the open faces on which each account may [impose](Self::impose_velocities) a velocity.
    fn held_faces(&self) -> Vec<(usize, Axis, [isize; 2])> {
        Vec::new()
    }
}

/// What the water runs on.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a, T: Real> {
    pub(crate) terrain: &'a Terrain<T>,
    pub(crate) bed: &'a Field<T>,
    pub(crate) scheme: &'a Scheme<T>,
    pub(crate) link: &'a dyn Link,
}

impl<'a, T: Real> Setting<'a, T> {
    pub(crate) fn grid(self) -> &'a MacGrid {
        &self.terrain.grid
    }
}

/// The times of a step. `to − from` is `length` up to round-off.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) length: f64,
}

/// The step being tried.
#[derive(Clone, Copy)]
pub(crate) struct Attempt<'a, T: Real> {
    pub(crate) on: Setting<'a, T>,
    pub(crate) interval: Interval,
    pub(crate) constants: Constants<T>,
    /// For [`add_unbiased`](crate::real::add_unbiased).
    pub(crate) dither: T,
    pub(crate) instructions: InstructionSet,
    /// The threads for a pass over all cells.
    pub(crate) threads: usize,
    pub(crate) probe: Option<&'a Probe<'a, T>>,
}

impl<T: Real> Attempt<'_, T> {
    /// Shows the probe, if there is one, the depth that `account` is about to change.
    pub(super) fn show_before(&self, account: usize, depth: &Field<T>) {
        if let Some(probe) = self.probe {
            depth.row_range().zip(depth.rows()).for_each(|(j, row)| probe(0, Probed::Before(account), [0, j], row));
        }
    }
}

/// Is shown, for each stage (0 or 1), values along a row from index (i, j) on, some of them more than once.
pub(crate) type Probe<'a, T> = dyn Fn(usize, Probed, [usize; 2], &[T]) + Sync + 'a;

/// An intermediate value of a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Probed {
    /// The mass flux per unit length, boundaries included.
    MassFlux(Axis),
    /// The old velocity after each explicit force in turn.
    Kicked(Axis, Force),
    /// The new velocity before friction, zero on boundaries.
    Unbraked(Axis),
    /// That velocity after friction, before steps control it.
    Braked(Axis),
    /// The depth after the sweep, just before the term, sink, pump or soil of this account changes it.
    Before(usize),
}

/// An explicit force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Force {
    Coriolis,
    Wind,
    Eddies,
    /// A user's term, by account.
    Term(usize),
}

/// The old velocities of a frame's [faces](Frame::face), as the explicit forces leave them.
pub(crate) struct Kicks<'k, T> {
    rows: &'k mut Ring<T, 2, 1>,
    is_kicked: bool,
    show: &'k dyn Fn(Force, &[Row<T>; 2]),
}

impl<'k, T: Real> Kicks<'k, T> {
    pub(crate) fn new(rows: &'k mut Ring<T, 2, 1>, show: &'k dyn Fn(Force, &[Row<T>; 2])) -> Self {
        Self { rows, is_kicked: false, show }
    }

    /// Replaces each velocity by `new(site, axis, velocity)`.
    #[inline(always)]
    pub(super) fn apply<'f, 'a>(
        &mut self,
        frame: &'f Frame<'a, T>,
        force: Force,
        new: impl Fn(RowSite<'f, 'a, T>, Axis, T) -> T,
    ) {
        if !std::mem::replace(&mut self.is_kicked, true) {
            copy_old(frame, self.rows.open(0, frame.marks.active));
        }
        frame.update(
            self.rows.at_mut(0),
            #[inline(always)]
            move |index, [x, y]| {
                [
                    new(frame.face(Path::General, index, Axis::X), Axis::X, x),
                    new(frame.face(Path::General, index, Axis::Y), Axis::Y, y),
                ]
            },
        );
        (self.show)(force, self.rows.at(0));
    }

    /// The velocities, unless no force has acted.
    pub(crate) fn into_rows(self) -> Option<&'k [Row<T>; 2]> {
        self.is_kicked.then_some(self.rows.at(0))
    }
}

fn copy_old<T: Real>(frame: &Frame<'_, T>, rows: &mut [Row<T>; 2]) {
    frame.update(
        rows,
        #[inline(always)]
        move |index, _| {
            let (x, y) = (frame.face(Path::General, index, Axis::X), frame.face(Path::General, index, Axis::Y));
            [x.read_face(&frame.water.velocity, Axis::X, [0, 0]), y.read_face(&frame.water.velocity, Axis::Y, [0, 0])]
        },
    );
}

/// What an implicit force works on.
pub(crate) struct Braking<'a, 'b, T> {
    pub(crate) new_depth: Rows<'a, T>,
    pub(crate) velocities: &'b mut [Row<T>; 2],
    pub(crate) scratch: &'b mut [Row<T>; 4],
    /// Windows to fetch meanwhile.
    pub(crate) later: [*const T; 3],
}
