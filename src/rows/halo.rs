//! Fills the halos of planes from across periodic sides and seams.

use num_traits::NumCast;

use crate::{
    field::{HALO, Plane},
    grid::{Axis, MacGrid},
    link::{Link, Seams},
};

const REACH: isize = HALO as isize;

/// Fills the halos that lie across a periodic side from the plane itself.
pub(crate) fn wrap<V: Copy>(grid: &MacGrid, plane: &mut Plane<V>) {
    let ([nx, ny], rows) = (grid.shape().map(|cells| cells as isize), grid.local_rows());
    if grid.is_periodic(Axis::X) {
        // A boundary keeps values in the row below the first and in the row above the last.
        for j in rows.start as isize - 1..=rows.end as isize {
            for i in (-REACH..0).chain(nx..nx + REACH) {
                plane.set([i, j], plane.at([i.rem_euclid(nx), j]));
            }
        }
    }
    if grid.is_periodic(Axis::Y) && rows.len() as isize == ny {
        for j in (-REACH..0).chain(ny..ny + REACH) {
            plane.copy_row(j.rem_euclid(ny), j);
        }
    }
}

/// Fills all halos.
pub(crate) fn refresh<V: Copy + NumCast, const N: usize>(
    grid: &MacGrid,
    mut planes: [&mut Plane<V>; N],
    link: &dyn Link,
) {
    struct Planes<'a, V, const N: usize>(&'a MacGrid, [&'a mut Plane<V>; N]);
    impl<V: Copy + NumCast, const N: usize> Seams for Planes<'_, V, N> {
        fn pack(&self, side: usize, buffer: &mut [f64]) {
            pack(self.0, self.1.each_ref().map(|plane| &**plane), side, buffer);
        }
        fn meanwhile(&mut self) {}
        fn unpack(&mut self, side: usize, buffer: &[f64]) {
            unpack(self.0, self.1.each_mut().map(|plane| &mut **plane), side, buffer);
        }
    }
    planes.iter_mut().for_each(|plane| wrap(grid, plane));
    link.exchange(N * message_len(grid), &mut Planes(grid, planes.each_mut().map(|plane| &mut **plane)));
}

/// The values of one plane that cross one seam.
pub(crate) fn message_len(grid: &MacGrid) -> usize {
    HALO * (grid.shape()[0] + 2 * HALO)
}

/// Copies out the rows next to the south (0) or north (1) seam.
pub(crate) fn pack<V: Copy + NumCast, const N: usize>(
    grid: &MacGrid,
    planes: [&Plane<V>; N],
    side: usize,
    buffer: &mut [f64],
) {
    let (first, len) =
        ([grid.local_rows().start, grid.local_rows().end - HALO][side] as isize, message_len(grid) / HALO);
    let values =
        planes.into_iter().flat_map(|plane| (first..first + REACH).flat_map(move |j| plane.run([-REACH, j], len)));
    buffer.iter_mut().zip(values).for_each(|(slot, value)| *slot = value.to_f64().unwrap_or(f64::NAN));
}

/// Copies in the rows beyond the south (0) or north (1) seam.
pub(crate) fn unpack<V: Copy + NumCast, const N: usize>(
    grid: &MacGrid,
    planes: [&mut Plane<V>; N],
    side: usize,
    buffer: &[f64],
) {
    let (first, len) =
        ([grid.local_rows().start as isize - REACH, grid.local_rows().end as isize][side], message_len(grid) / HALO);
    for (plane, message) in planes.into_iter().zip(buffer.chunks(HALO * len)) {
        for (j, row) in (first..).zip(message.chunks(len)) {
            plane
                .run_mut([-REACH, j], len)
                .iter_mut()
                .zip(row)
                .for_each(|(slot, &value)| *slot = V::from(value).unwrap_or(*slot));
        }
    }
}
