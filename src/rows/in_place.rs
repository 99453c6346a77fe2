//! Passes that change whole fields in place.

use super::threads::join;
use crate::{field::Field, real::Real};

type RowWork<'a, T, const N: usize> = dyn Fn(usize, [&mut [T]; N]) -> [f64; 3] + Sync + 'a;

/// Calls `work(j, rows)` on each held row of the `fields`, and keeps its three sums in `volumes`.
pub(crate) fn each_row<T: Real, const N: usize>(
    fields: [&mut Field<T>; N],
    volumes: &mut [[f64; 3]],
    threads: usize,
    work: &RowWork<'_, T, N>,
) {
    fn share<T: Real, const N: usize>(
        planes: [&mut [T]; N],
        [first, nx, stride]: [usize; 3],
        volumes: &mut [[f64; 3]],
        threads: usize,
        work: &RowWork<'_, T, N>,
    ) {
        let mut planes = planes;
        if threads < 2 {
            for (row, volume) in volumes.iter_mut().enumerate() {
                *volume = work(first + row, planes.each_mut().map(|plane| &mut plane[row * stride..][..nx]));
            }
            return;
        }
        let rows = volumes.len() * (threads / 2) / threads;
        let low = planes.each_mut().map(|plane| plane.split_off_mut(..rows * stride).unwrap_or_default());
        let (low_volumes, high_volumes) = volumes.split_at_mut(rows);
        join(
            || share(low, [first, nx, stride], low_volumes, threads / 2, work),
            || share(planes, [first + rows, nx, stride], high_volumes, threads - threads / 2, work),
        );
    }
    let (rows, nx, stride) = (fields[0].row_range(), fields[0].shape()[0], fields[0].plane.stride());
    share(
        fields.map(|field| field.plane.rows_mut(rows.start, rows.len())),
        [rows.start, nx, stride],
        volumes,
        threads,
        work,
    );
}
