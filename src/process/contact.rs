//! The depth over which neighbouring cells touch, and so can exchange momentum or a tracer by mixing.

use super::hooks::Attempt;
use crate::{
    field::{Field, Plane},
    grid::Axis,
    operators::shore::Bank,
    real::{Real, min, select},
    rows::{each_row, halo},
    terrain::Terrain,
};

/// The most that a mixing depth can be, as a multiple of the depth of contact. Where the depth varies by less than a
/// fifth the mean holds, which is of second order; and yet a film beside deep water needs no shorter step.
pub(super) const MOST_MIXED: f64 = 1.25;

/// The depth over which cells of this `mean` depth mix.
#[inline(always)]
pub(super) fn mixing_depth<T: Real>(mean: T, contact: T) -> T {
    min(mean, T::of(MOST_MIXED) * contact)
}

/// 1/δx² + 1/δy² of the narrowest column and row.
pub(super) fn sharpness<T: Real>(terrain: &Terrain<T>) -> f64 {
    terrain.finest().iter().map(|inverse| inverse.as_f64().powi(2)).sum()
}

/// A row of cells in a pass over whole fields.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) j: isize,
    pub(super) len: usize,
}

impl Line {
    /// The values at an offset from each cell.
    #[inline(always)]
    pub(super) fn at<V: Copy>(self, plane: &Plane<V>, [di, dj]: [isize; 2]) -> &[V] {
        plane.run([di, self.j + dj], self.len)
    }

    /// The values behind and ahead of each cell's low face.
    #[inline(always)]
    pub(super) fn pair<V: Copy>(self, plane: &Plane<V>, axis: Axis) -> [&[V]; 2] {
        [self.at(plane, axis.orient(-1, 0)), self.at(plane, [0, 0])]
    }

    /// The values on each cell's low and high face.
    #[inline(always)]
    pub(super) fn opposite<V: Copy>(self, plane: &Plane<V>, axis: Axis) -> [&[V]; 2] {
        [self.at(plane, [0, 0]), self.at(plane, axis.orient(1, 0))]
    }
}

/// Lets `work` write each held row of the `fields`, and then fills their halos. Its three figures go to `rows`.
pub(super) fn fill<T: Real, const N: usize>(
    attempt: &Attempt<'_, T>,
    mut fields: [&mut Field<T>; N],
    rows: &mut [[f64; 3]],
    work: impl Fn(Line, [&mut [T]; N]) -> [f64; 3] + Sync,
) {
    let grid = attempt.on.grid();
    let written = fields.each_mut().map(|field| &mut **field);
    each_row(written, &mut rows[grid.local_rows()], attempt.threads, &|j, values| {
        let len = grid.shape()[0];
        work(Line { j: j as isize, len }, values.map(|row| &mut row[..len]))
    });
    halo::refresh(grid, fields.map(|field| &mut field.plane), attempt.on.link);
}

/// Finds the contact on each cell's west and south face: the lesser depth above any step or crest, or zero at a wall.
pub(super) fn find_contacts<T: Real>(
    attempt: &Attempt<'_, T>,
    depth: &Field<T>,
    contacts: &mut [Field<T>; 2],
    rows: &mut [[f64; 3]],
) {
    let (on, zero) = (attempt.on, T::zero());
    fill(attempt, contacts.each_mut(), rows, |line, contacts| {
        for (axis, contact) in Axis::BOTH.into_iter().zip(contacts) {
            let ([behind, ahead], beds) = (line.pair(&depth.plane, axis), line.pair(&on.bed.plane, axis));
            let steps = line.at(&on.terrain.steps[axis as usize], [0, 0]);
            for i in 0..line.len {
                let share = Some(Terrain::<T>::step_share(steps[i]));
                let [low, high] = Bank::new([behind[i], ahead[i]], [beds[0][i], beds[1][i]], share).clear();
                let least = min(low, high);
                contact[i] = select((steps[i] >= 0) & (least > attempt.constants.dry_depth), least, zero);
            }
            for crest in on.terrain.crests_in(axis, line.j) {
                let i = crest.face[0] as usize;
                let over = min(behind[i] + beds[0][i], ahead[i] + beds[1][i]) - T::of(crest.level);
                contact[i] = select(over > attempt.constants.dry_depth, min(over, contact[i]), zero);
            }
        }
        [0.0; 3]
    });
}
