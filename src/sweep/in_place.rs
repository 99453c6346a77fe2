//! Passes that change depths in place once the water has moved, and count the volume row by row.

use super::{
    Input, Term,
    bands::{join, rows_of},
};
use crate::{
    field::{Field, LANES, LEAD, Plane, SPAN, WINDOW},
    forcing::infiltration_capacity,
    grid::Axis,
    real::{Real, add_unbiased, max, select},
};

/// Checked infiltration, and the depth that each cell has taken.
pub(crate) struct Soil<T: Real> {
    /// Conductivity, suction and deficit.
    pub(crate) parameters: [Plane<T>; 3],
    pub(crate) taken: Field<T>,
}

impl<T: Real> Soil<T> {
    /// Lets water soak in over a step. `volumes` gets each held row's gain, loss and shortfall.
    pub(crate) fn soak(
        &mut self,
        input: Input<'_, T>,
        dither: T,
        threads: usize,
        depth: &mut Field<T>,
        volumes: &mut [[f64; 3]],
    ) {
        let (grid, constants, parameters) = (&input.terrain.grid, input.constants, &self.parameters);
        each_row([depth, &mut self.taken], volumes, threads, &|j, [depths, taken]| {
            let mut lanes = [0.0; LANES];
            for (i, (depths, taken)) in (0..).step_by(SPAN).zip(depths.chunks_mut(SPAN).zip(taken.chunks_mut(SPAN))) {
                let [conductivity, suction, deficit] = parameters.each_ref().map(|values| values.window(i, j as isize));
                let mut lost = [T::zero(); WINDOW];
                input.instructions.run::<T, _>(
                    &mut (&mut *depths, taken, &mut lost),
                    #[inline(always)]
                    move |(depths, taken, lost)| {
                        for (index, (depth, taken)) in (LEAD..LEAD + SPAN).zip(depths.iter_mut().zip(taken.iter_mut()))
                        {
                            let capacity = infiltration_capacity(
                                conductivity[index] * constants.step,
                                suction[index] * deficit[index],
                                *taken,
                            );
                            let left = select(
                                *depth > constants.dry_depth,
                                max(add_unbiased(*depth, -capacity, dither), T::zero()),
                                *depth,
                            );
                            lost[index] = *depth - left;
                            (*depth, *taken) = (left, add_unbiased(*taken, lost[index], dither));
                        }
                    },
                );
                // Whole blocks, since `lost` is zero beyond the row.
                let widths = &input.terrain.column_metrics(i)[0][LEAD..];
                for (lost, widths) in lost[LEAD..][..depths.len().next_multiple_of(LANES)]
                    .chunks_exact(LANES)
                    .zip(widths.chunks_exact(LANES))
                {
                    (0..LANES).for_each(|lane| lanes[lane] += lost[lane].as_f64() * widths[lane].as_f64());
                }
            }
            [0.0, lanes.iter().sum::<f64>() * grid.spacing(Axis::Y).width(j as isize), 0.0]
        });
    }
}

impl<T: Real> dyn Term<T> {
    /// Applies the term's depth rate. `volumes` gets each held row's gain, loss and shortfall.
    pub(crate) fn supply_all(
        &self,
        input: Input<'_, T>,
        time: f64,
        dither: T,
        threads: usize,
        depth: &mut Field<T>,
        volumes: &mut [[f64; 3]],
    ) {
        each_row([depth], volumes, threads, &|j, [depths]| self.supply(input, time, dither, j, depths));
    }
}

type RowWork<'a, T, const N: usize> = dyn Fn(usize, [&mut [T]; N]) -> [f64; 3] + Sync + 'a;

fn each_row<T: Real, const N: usize>(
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
        fields.map(|field| rows_of(&mut field.plane, rows.start, rows.len())),
        [rows.start, nx, stride],
        volumes,
        threads,
        work,
    );
}
