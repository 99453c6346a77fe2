//! The passes that forcing adds to a stage. What is not set has no pass.

use std::ops::Range;

use super::{
    Input,
    frame::{Frame, Path, Row, RowSite, Rows},
    loops::update,
};
use crate::{
    field::Plane,
    forcing::{CellWater, Drag, FaceWater, Rotation, SourceTerm, wind_acceleration},
    grid::{Axis, FLUID, Side},
    operators::{AreaWeighted, Interpolation, site::Site},
    real::{Real, Total, add_unbiased, max, mean, select},
};

/// What the boundaries impose along one side, positive along the axis, and zero on its walls.
pub(crate) struct SideFlow<T> {
    pub(crate) flux: Vec<T>,
    pub(crate) velocity: Vec<T>,
}

/// Cells of one row, perhaps in the halo, that belong to a source.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) j: isize,
    pub(crate) columns: Range<isize>,
    pub(crate) source: usize,
}

/// The forcing of one stage.
#[derive(Clone, Copy)]
pub(crate) struct Forces<'a, T> {
    pub(crate) sides: &'a [Option<SideFlow<T>>; 4],
    /// The depth that falls where the pattern is 1, and the pattern.
    pub(crate) rain: Option<(T, &'a Plane<T>)>,
    /// Runs sorted by row, and the depth that each source adds.
    pub(crate) sources: (&'a [Run], &'a [T]),
    pub(crate) dither: T,
    pub(crate) rotation: Option<Rotation<T>>,
    /// The wind stress over the water's density.
    pub(crate) wind: Option<[T; 2]>,
    pub(crate) terms: &'a [Box<dyn Term<T>>],
    pub(crate) drag: Option<&'a Drag<T>>,
    pub(crate) two_stages: bool,
    /// The time of the stage's input.
    pub(crate) time: f64,
}

impl<T: Real> Forces<'_, T> {
    /// Overwrites the boundary faces in `rows`, which hold x-faces of row `j[0]` and y-faces of row `j[1]`.
    pub(super) fn impose(
        &self,
        frame: &Frame<'_, T>,
        j: [isize; 2],
        pick: impl Fn(&SideFlow<T>) -> &[T],
        rows: &mut [Row<T>; 2],
    ) {
        let grid = &frame.input.terrain.grid;
        for (side, flow) in Side::ALL.into_iter().zip(self.sides) {
            let Some(values) = flow.as_ref().map(&pick) else { continue };
            let (axis, along) = (side.axis(), grid.spacing(side.axis().other()));
            let face = if side.is_high() { grid.shape()[axis as usize] as isize } else { 0 };
            let value = |index| along.wrap(index).map_or_else(T::zero, |index| values[index]);
            match axis {
                Axis::X => frame.indices_of(&(face..face + 1)).for_each(|index| rows[0][index] = value(j[0])),
                Axis::Y if j[1] == face => frame.columns(3).for_each(|(index, i)| rows[1][index] = value(i)),
                Axis::Y => {}
            }
        }
    }

    /// Adds rain and sources to the new depth of the frame's row.
    pub(super) fn supply(&self, frame: &Frame<'_, T>, depth: &mut [Row<T>; 1]) {
        let (runs, gains) = self.sources;
        if self.rain.is_none() && runs.is_empty() {
            return;
        }
        let (flags, dither) = (frame.input.terrain.flags.window(frame.i, frame.j), self.dither);
        if let Some((fallen, pattern)) = self.rain {
            let pattern = pattern.window(frame.i, frame.j);
            update(
                frame,
                depth,
                #[inline(always)]
                move |index, [depth]| {
                    [add_unbiased(depth, select(flags[index] & FLUID != 0, fallen * pattern[index], T::zero()), dither)]
                },
            );
        }
        for run in runs[runs.partition_point(|run| run.j < frame.j)..].iter().take_while(|run| run.j == frame.j) {
            for index in frame.indices_of(&run.columns).filter(|&index| flags[index] & FLUID != 0) {
                depth[0][index] = add_unbiased(depth[0][index], gains[run.source], dither);
            }
        }
    }

    /// Fills `rows` with the old velocities after the explicit forces, if there are any.
    pub(super) fn kick(
        &self,
        frame: &Frame<'_, T>,
        rows: &mut [Row<T>; 2],
        show: impl Fn(usize, &[Row<T>; 2]),
    ) -> bool {
        if self.rotation.is_none() && self.wind.is_none() && self.terms.is_empty() {
            return false;
        }
        let step = frame.input.constants.step;
        rows[0] = *frame.water.velocity[0].0[1];
        rows[1] = *frame.water.velocity[1].0[2];
        if let Some(rotation) = self.rotation {
            each_face(
                frame,
                rows,
                #[inline(always)]
                move |site, axis, kicked| {
                    let ([behind, ahead], shares) =
                        (site.pair(&frame.water.depth, axis), site.metric(axis).shares.get());
                    let velocity = site.read_face(&frame.water.velocity, axis, [0, 0]);
                    kicked
                        + rotation.change(
                            axis,
                            velocity,
                            transverse(frame, site, axis),
                            [shares[0] * behind, shares[1] * ahead],
                        )
                },
            );
            show(0, rows);
        }
        if let Some(stress) = self.wind {
            each_face(
                frame,
                rows,
                #[inline(always)]
                move |site, axis, kicked| {
                    kicked + step * wind_acceleration(stress[axis as usize], dual_mean(site, &frame.water.depth, axis))
                },
            );
            show(1, rows);
        }
        for (index, term) in self.terms.iter().enumerate() {
            term.kick(frame, self.time, rows);
            show(2 + index, rows);
        }
        true
    }
}

/// Updates the x-faces of the row below the frame's and the y-faces of its own.
#[inline(always)]
fn each_face<'f, 'a, T: Real>(
    frame: &'f Frame<'a, T>,
    rows: &mut [Row<T>; 2],
    new: impl Fn(RowSite<'f, 'a, T>, Axis, T) -> T,
) {
    update(
        frame,
        rows,
        #[inline(always)]
        move |index, [x, y]| {
            [
                new(frame.site(Path::General, index, -1), Axis::X, x),
                new(frame.site(Path::General, index, 0), Axis::Y, y),
            ]
        },
    );
}

#[inline(always)]
pub(super) fn dual_mean<'a, T: Real>(site: RowSite<'_, 'a, T>, values: &Rows<'a, T>, axis: Axis) -> T {
    AreaWeighted.interpolate(site.face(values, axis, T::zero()))
}

/// The old velocity along the other axis, at the centres behind and ahead of the face.
#[inline(always)]
pub(super) fn transverse<'a, T: Real>(frame: &Frame<'a, T>, site: RowSite<'_, 'a, T>, axis: Axis) -> [T; 2] {
    let (velocity, other) = (&frame.water.velocity, axis.other());
    let [low, high] = site.opposite(velocity, other);
    [
        mean(site.read_face(velocity, other, axis.orient(-1, 0)), site.read_face(velocity, other, axis.orient(-1, 1))),
        mean(low, high),
    ]
}

/// A user's source term as loops over a row.
pub(crate) trait Term<T: Real>: Send + Sync {
    fn kick(&self, frame: &Frame<'_, T>, time: f64, rows: &mut [Row<T>; 2]);

    /// Changes the depths of row `j`, and gives the volumes gained, lost, and wanted but not there.
    fn supply(&self, input: Input<'_, T>, time: f64, dither: T, j: usize, depths: &mut [T]) -> [f64; 3];
}

impl<T: Real, S: SourceTerm<T>> Term<T> for S {
    fn kick(&self, frame: &Frame<'_, T>, time: f64, rows: &mut [Row<T>; 2]) {
        let (terrain, step) = (frame.input.terrain, frame.input.constants.step);
        let positions =
            [terrain.face_positions(Axis::X, frame.i, frame.j - 1), terrain.face_positions(Axis::Y, frame.i, frame.j)];
        each_face(
            frame,
            rows,
            #[inline(always)]
            move |site, axis, kicked| {
                let ((x, y), [behind, ahead]) = (positions[axis as usize], transverse(frame, site, axis));
                let (depth, velocity) =
                    (dual_mean(site, &frame.water.depth, axis), site.read_face(&frame.water.velocity, axis, [0, 0]));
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

    fn supply(&self, input: Input<'_, T>, time: f64, dither: T, j: usize, depths: &mut [T]) -> [f64; 3] {
        let (grid, step, start) = (&input.terrain.grid, input.constants.step, [0, j as isize]);
        let (beds, flags) = (input.bed.run(start, depths.len()), input.terrain.flags.run(start, depths.len()));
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
