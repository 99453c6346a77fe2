//! Source terms that users write.

use super::{
    hooks::{Attempt, Force, Kicks, Process},
    ledger::{AccountKind, Ledger, total_of_rows},
};
use crate::{
    error::Result,
    field::Field,
    grid::{Axis, FLUID, MacGrid},
    operators::site::Site,
    real::{Real, Total, add_unbiased, max, mean, select},
    rows::each_row,
    scheme::Frame,
    state::Water,
};

/// A source term of your own, evaluated explicitly.
///
/// ```
/// use shallow_water::forcing::{FaceWater, SourceTerm};
///
/// struct LinearDrag(f64);
/// impl SourceTerm<f64> for LinearDrag {
///     #[inline]
///     fn acceleration(&self, face: FaceWater<f64>) -> f64 {
///         -self.0 * face.velocity
///     }
/// }
/// ```
pub trait SourceTerm<T: Real>: Send + Sync + 'static {
    /// What the term adds to ∂u/∂t on a face. It runs in the sweep, so it may also be called on dry and
    /// solid faces and on padding, where its result is dropped.
    #[inline(always)]
    fn acceleration(&self, _face: FaceWater<T>) -> T {
        T::zero()
    }

    /// What the term adds to ∂h/∂t in a fluid cell, at the velocity of the water there. A loss stops
    /// when the cell is empty. The budget counts both.
    #[inline(always)]
    fn depth_rate(&self, _cell: CellWater<T>) -> T {
        T::zero()
    }
}

/// The water on a face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceWater<T> {
    /// The direction of the face's normal, and so of `velocity` and of the acceleration.
    pub axis: Axis,
    /// The centre (x, y) of the face.
    pub position: [f64; 2],
    /// The time of these values.
    pub time: f64,
    /// The length of the step.
    pub step: T,
    /// The depth of the dual cell.
    pub depth: T,
    /// The velocity along `axis`.
    pub velocity: T,
    /// The mean of the four nearest velocities along the other axis.
    pub transverse_velocity: T,
}

/// The water in a cell, after the step has moved it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellWater<T> {
    /// The cell's (i, j).
    pub index: [usize; 2],
    /// The centre (x, y) of the cell.
    pub position: [f64; 2],
    /// The middle of the step.
    pub time: f64,
    /// The length of the step.
    pub step: T,
    /// The depth.
    pub depth: T,
    /// The level of the bed.
    pub bed: T,
}

pub(crate) struct Terms<T> {
    placed: Vec<Placed<T>>,
    /// The time of the stage's input.
    time: f64,
    /// Each row's gain, loss and shortfall, while they are being counted.
    rows: Vec<[f64; 3]>,
}

struct Placed<T> {
    account: usize,
    term: Box<dyn Passes<T>>,
    /// Its volumes in the step being tried.
    volumes: [f64; 3],
}

impl<T: Real> Terms<T> {
    pub(crate) fn new(grid: &MacGrid) -> Self {
        Self { placed: Vec::new(), time: 0.0, rows: vec![[0.0; 3]; grid.shape()[1]] }
    }

    pub(crate) fn set(&mut self, name: &str, term: impl SourceTerm<T>, ledger: &mut Ledger) -> Result<()> {
        ledger.check_name(name, AccountKind::SourceTerm)?;
        let placed =
            Placed { account: ledger.open(name, AccountKind::SourceTerm), term: Box::new(term), volumes: [0.0; 3] };
        match self.placed.iter_mut().find(|old| old.account == placed.account) {
            Some(old) => *old = placed,
            None => self.placed.push(placed),
        }
        Ok(())
    }
}

impl<T: Real> Process<T> for Terms<T> {
    fn remove(&mut self, account: usize, _: &MacGrid) -> bool {
        self.placed.extract_if(.., |placed| placed.account == account).count() > 0
    }

    fn prepare(&mut self, attempt: &Attempt<'_, T>, stage: usize, _: &mut Water<T>) -> f64 {
        self.time = [attempt.interval.from, attempt.interval.to][stage];
        0.0
    }

    fn kick(&self, frame: &Frame<'_, T>, kicks: &mut Kicks<'_, T>) {
        self.placed.iter().for_each(|placed| placed.term.kick(frame, self.time, Force::Term(placed.account), kicks));
    }

    fn amend(&mut self, attempt: &Attempt<'_, T>, depth: &mut Field<T>) -> bool {
        for Placed { account, term, volumes } in &mut self.placed {
            attempt.show_before(*account, depth);
            let rows = &mut self.rows[attempt.on.grid().local_rows()];
            each_row([&mut *depth], rows, attempt.threads, &|j, [depths]| term.supply(attempt, j, depths));
            *volumes = total_of_rows(&mut self.rows, attempt.on.link);
        }
        self.placed.iter().any(|placed| placed.volumes[..2] != [0.0; 2])
    }

    fn accept(&mut self, _: &Attempt<'_, T>, _: &mut Field<T>, ledger: &mut Ledger) {
        self.placed.iter().for_each(|placed| ledger.book(placed.account, placed.volumes));
    }
}

/// A source term as loops over a row.
trait Passes<T: Real>: Send + Sync {
    fn kick(&self, frame: &Frame<'_, T>, time: f64, force: Force, kicks: &mut Kicks<'_, T>);

    /// Changes the depths of row `j`, and gives the volumes gained, lost, and wanted but not there.
    fn supply(&self, attempt: &Attempt<'_, T>, j: usize, depths: &mut [T]) -> [f64; 3];
}

impl<T: Real, S: SourceTerm<T>> Passes<T> for S {
    fn kick(&self, frame: &Frame<'_, T>, time: f64, force: Force, kicks: &mut Kicks<'_, T>) {
        let (terrain, step) = (frame.input.terrain, frame.input.constants.step);
        let positions =
            [terrain.face_positions(Axis::X, frame.i, frame.j - 1), terrain.face_positions(Axis::Y, frame.i, frame.j)];
        kicks.apply(
            frame,
            force,
            #[inline(always)]
            move |site, axis, kicked| {
                let ((x, y), [behind, ahead]) = (positions[axis as usize], site.transverse(axis));
                let (depth, velocity) =
                    (site.dual_mean(&frame.water.depth, axis), site.read_face(&frame.water.velocity, axis, [0, 0]));
                let face = FaceWater {
                    axis,
                    position: [x[site.index], y],
                    time,
                    step,
                    depth,
                    velocity,
                    transverse_velocity: mean(behind, ahead),
                };
                select(depth > frame.input.constants.dry_depth, kicked + step * self.acceleration(face), kicked)
            },
        );
    }

    fn supply(&self, attempt: &Attempt<'_, T>, j: usize, depths: &mut [T]) -> [f64; 3] {
        let (grid, step, start) = (attempt.on.grid(), attempt.constants.step, [0, j as isize]);
        let (time, dither) = (0.5 * (attempt.interval.from + attempt.interval.to), attempt.dither);
        let (beds, flags) =
            (attempt.on.bed.plane.run(start, depths.len()), attempt.on.terrain.flags.run(start, depths.len()));
        let (x, y) = (grid.edges(Axis::X).windows(2), grid.spacing(Axis::Y).centre(j));
        let mut totals = [Total::default(); 3];
        for (i, (((depth, &bed), flags), x)) in depths.iter_mut().zip(beds).zip(flags).zip(x).enumerate() {
            if flags & FLUID == 0 {
                continue;
            }
            let rate = self.depth_rate(CellWater {
                index: [i, j],
                position: [mean(x[0], x[1]), y],
                time,
                step,
                depth: *depth,
                bed,
            });
            // A negative depth is the sweep's failure, and must be left to be found.
            if rate != T::zero() && *depth >= T::zero() {
                let wanted = add_unbiased(*depth, step * rate, dither);
                let (new, area) = (if wanted.is_finite() { max(wanted, T::zero()) } else { wanted }, grid.area(i, j));
                totals[usize::from(new < *depth)].add((new - *depth).abs().as_f64() * area);
                totals[2].add((new - wanted).as_f64() * area);
                *depth = new;
            }
        }
        totals.map(Total::value)
    }
}
