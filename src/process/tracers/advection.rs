//! Carries a tracer through the stages of a step, and through what the accounts add and take.
//!
//! Each new concentration is a weighted mean of old ones, with weights that are depths of water and never negative.
//! It is written as a sum of differences, so that a uniform one keeps its bits.

use super::{
    carried::Carried,
    space::{Moved, Space, inverse_lengths},
};
use crate::{
    field::Field,
    grid::Axis,
    process::{
        contact::{Line, fill},
        hooks::Attempt,
        ledger::{AccountKind, total_of_rows},
    },
    real::{Real, max, mean, min, minmod, select},
};

/// Each round settles one more cell in a chain of those that pass on more than they held. A stable step has few.
const MOST_ROUNDS: usize = 64;

pub(super) fn advect<T: Real>(
    tracer: &mut Carried<T>,
    space: &mut Space<T>,
    attempt: &Attempt<'_, T>,
    moved: &Moved<'_, T>,
) {
    let stages = moved.transfers.fluxes.len();
    for index in 0..stages {
        let stage = Stage { attempt, moved, index, share: (stages as f64).recip() };
        let is_overdrawn = stage.reconstruct(tracer, space);
        for round in 1..=MOST_ROUNDS {
            stage.find_faces(tracer, space);
            stage.mix(tracer, space);
            if !is_overdrawn || round == MOST_ROUNDS || !stage.pass_on(space) {
                break;
            }
        }
        stage.book(tracer, space);
    }
    std::mem::swap(&mut tracer.concentration, &mut space.stages[stages - 1]);

    for &account in &moved.transfers.late {
        let Some(gain) = moved.transfers.gain(account) else { continue };
        let (brought, amounts) = exchange(tracer, account, gain, &tracer.concentration, attempt, &mut space.rows);
        tracer.ledger.book(account, amounts);
        fill(attempt, [&mut tracer.concentration, &mut space.depth], &mut space.rows, |line, [values, depths]| {
            for ((value, depth), &gain) in values.iter_mut().zip(depths).zip(line.at(&gain.plane, [0, 0])) {
                *depth = max(*depth + gain, T::zero());
                *value = select(gain > T::zero(), *value + gain / *depth * (brought - *value), *value);
            }
            [0.0; 3]
        });
    }
}

/// The concentration of an account's gains, and the amounts that it brings and takes, if its losses have these
/// `values`. One that does both, as a pump does, delivers what it took.
fn exchange<T: Real>(
    tracer: &Carried<T>,
    account: usize,
    gain: &Field<T>,
    values: &Field<T>,
    attempt: &Attempt<'_, T>,
    rows: &mut [[f64; 3]],
) -> (T, [f64; 3]) {
    let (grid, widths) = (attempt.on.grid(), attempt.on.terrain.widths());
    for (j, (gains, values)) in grid.local_rows().zip(gain.rows().zip(values.rows())) {
        let mut sums = [0.0; 3];
        for ((gain, value), width) in gains.iter().zip(values).zip(widths).filter(|((gain, _), _)| !gain.is_zero()) {
            let section = gain.as_f64() * width.as_f64();
            let lost = max(-section, 0.0);
            sums = [sums[0] + max(section, 0.0), sums[1] + lost, sums[2] + lost * value.as_f64()];
        }
        rows[j] = sums.map(|sum| sum * grid.spacing(Axis::Y).width(j as isize));
    }
    let [gained, lost, taken] = total_of_rows(rows, attempt.on.link);
    let delivers = lost > 0.0 && tracer.ledger.entries[account].kind != AccountKind::SourceTerm;
    let brought = if delivers { T::of(taken / lost) } else { tracer.inflow(account, attempt.interval) };
    (brought, [gained * brought.as_f64(), taken, 0.0])
}

struct Stage<'a, T: Real> {
    attempt: &'a Attempt<'a, T>,
    moved: &'a Moved<'a, T>,
    index: usize,
    /// Its share of the step.
    share: f64,
}

impl<T: Real> Stage<'_, T> {
    /// The accounts that act within a stage, with their gains.
    fn supplies(&self) -> impl Iterator<Item = (usize, &Field<T>)> {
        let transfers = self.moved.transfers;
        transfers.early.iter().filter_map(|&account| Some((account, transfers.gain(account)?)))
    }

    /// The depths that enter each cell of a row by its low and high face; negative if they leave.
    #[inline(always)]
    fn entering(&self, line: Line, axis: Axis) -> impl Fn(usize) -> [T; 2] {
        let [low, high] = line.opposite(self.moved.transfers.fluxes[self.index].planes()[axis as usize], axis);
        let (lengths, step) = (inverse_lengths(self.attempt, line, axis), self.attempt.constants.step);
        move |i| [low[i], -high[i]].map(|flux| step * flux * lengths(i)[0])
    }

    /// Finds what each cell keeps, and its slopes. Says whether any gives more than it holds.
    fn reconstruct(&self, tracer: &Carried<T>, space: &mut Space<T>) -> bool {
        let Space { stages, kept, leaving, slopes: [x, y], rows, .. } = space;
        let (values, depth) =
            (&[&tracer.concentration, &stages[0]][self.index].plane, &self.moved.depths[self.index].plane);
        let (attempt, zero) = (self.attempt, T::zero());
        fill(attempt, [kept, leaving, x, y], rows, |line, [kept, leaving, x, y]| {
            let (own, held) = (line.at(values, [0, 0]), line.at(depth, [0, 0]));
            leaving.copy_from_slice(own);
            let (along_x, along_y) = (self.entering(line, Axis::X), self.entering(line, Axis::Y));
            for i in 0..line.len {
                let [x, y] = [along_x(i), along_y(i)].map(|[low, high]| min(low, zero) + min(high, zero));
                kept[i] = held[i] + (x + y);
            }
            for (_, gain) in self.supplies() {
                kept.iter_mut()
                    .zip(line.at(&gain.plane, [0, 0]))
                    .for_each(|(kept, &gain)| *kept = *kept + min(gain, zero));
            }
            for (axis, slope) in Axis::BOTH.into_iter().zip([x, y]).filter(|_| attempt.on.scheme.two_stages) {
                let beside = |plane| [-1, 1].map(|side| line.at::<T>(plane, axis.orient(side, 0)));
                let (others, depths, lengths) = (beside(values), beside(depth), inverse_lengths(attempt, line, axis));
                let steps = line.opposite(&attempt.on.terrain.steps[axis as usize], axis);
                for i in 0..line.len {
                    let ([low, high], [per_width, per_low, per_high]) =
                        ([own[i] - others[0][i], others[1][i] - own[i]], lengths(i));
                    // Van Leer's monotonised centred slope, over half a cell.
                    let limited =
                        minmod(mean(low * per_low, high * per_high) / (per_width + per_width), minmod(low, high));
                    let is_wet = min(min(depths[0][i], depths[1][i]), kept[i]) > attempt.constants.dry_depth;
                    // The water that stays must make up for the slope in the water that leaves.
                    let room = min(kept[i] / (held[i] - kept[i]), T::one());
                    slope[i] = select(is_wet & (steps[0][i] >= 0) & (steps[1][i] >= 0), room * limited, zero);
                }
            }
            [f64::from(kept.iter().fold(false, |any, &kept| any | (kept < zero))), 0.0, 0.0]
        });
        self.any(rows)
    }

    /// Whether a pass has flagged any row.
    fn any(&self, rows: &mut [[f64; 3]]) -> bool {
        total_of_rows(rows, self.attempt.on.link)[0] > 0.0
    }

    /// Shows each held face of an account's boundary: its axis, its place, its cell, and the flux inward.
    fn each_port(&self, account: usize, mut show: impl FnMut(Axis, [isize; 2], [isize; 2], T)) {
        (self.moved.ports)(account, &mut |side, [i, j]| {
            let (axis, [di, dj]) = (side.axis(), side.axis().orient(isize::from(side.is_high()), 0));
            let flux = self.moved.transfers.fluxes[self.index].planes()[axis as usize].at([i + di, j + dj]);
            show(axis, [i + di, j + dj], [i, j], if side.is_high() { -flux } else { flux });
        });
    }

    /// Finds the concentration of all that moves.
    fn find_faces(&self, tracer: &Carried<T>, space: &mut Space<T>) {
        let Space { leaving, slopes, faces, exchanges, rows, .. } = space;
        fill(self.attempt, faces.each_mut(), rows, |line, faces| {
            for (axis, face) in Axis::BOTH.into_iter().zip(faces) {
                let flux = line.at(self.moved.transfers.fluxes[self.index].planes()[axis as usize], [0, 0]);
                let (values, slopes) = (line.pair(&leaving.plane, axis), line.pair(&slopes[axis as usize].plane, axis));
                for i in 0..line.len {
                    face[i] = select(flux[i] > T::zero(), values[0][i] + slopes[0][i], values[1][i] - slopes[1][i]);
                }
            }
            [0.0; 3]
        });
        for account in 0..tracer.ledger.entries.len() {
            let outside = tracer.inflow(account, self.attempt.interval);
            self.each_port(account, |axis, face, cell, inward| {
                faces[axis as usize].plane.set(face, if inward > T::zero() { outside } else { leaving.plane.at(cell) });
            });
        }
        for (account, gain) in self.supplies() {
            exchanges[account] = exchange(tracer, account, gain, leaving, self.attempt, rows);
        }
    }

    /// Mixes what enters each cell with what stays; the second stage also with the water at the start of the step.
    /// A cell that gives more than it held mixes first, and then gives of that.
    fn mix(&self, tracer: &Carried<T>, space: &mut Space<T>) {
        let Space { stages: [first, second], depth, kept, faces, exchanges, rows, .. } = space;
        let (values, new) = if self.index == 0 { (&tracer.concentration, first) } else { (&*first, second) };
        let (zero, share, again) = (T::zero(), T::of(self.share), T::of(self.index as f64));
        fill(self.attempt, [new, depth], rows, |line, [excess, added]| {
            let [own, kept, held, start, start_depth] =
                [values, kept, self.moved.depths[self.index], &tracer.concentration, self.moved.depths[0]]
                    .map(|field| line.at(&field.plane, [0, 0]));
            for i in 0..line.len {
                added[i] = again * start_depth[i];
                excess[i] = added[i] * (start[i] - own[i]);
            }
            let mut take = |i: usize, depth: T, value: T| {
                let inward = max(depth, zero);
                (excess[i], added[i]) =
                    (excess[i] + select(kept[i] < zero, inward, depth) * (value - own[i]), added[i] + inward);
            };
            for axis in Axis::BOTH {
                let (entering, values) = (self.entering(line, axis), line.opposite(&faces[axis as usize].plane, axis));
                for (i, (&low, &high)) in values[0].iter().zip(values[1]).enumerate() {
                    take(i, entering(i)[0], low);
                    take(i, entering(i)[1], high);
                }
            }
            for (account, gain) in self.supplies() {
                let gains = line.at(&gain.plane, [0, 0]).iter().enumerate();
                gains.for_each(|(i, &gain)| take(i, max(gain, zero), exchanges[account].0));
            }
            for i in 0..line.len {
                let mixed = added[i] + select(kept[i] < zero, held[i], kept[i]);
                // A product with a depth that has all but underflowed has lost its digits.
                excess[i] = select(mixed > T::min_positive_value(), own[i] + excess[i] / mixed, own[i]);
                added[i] = share * max(added[i] + kept[i], zero);
            }
            [0.0; 3]
        });
    }

    /// Lets the cells that give more than they held give of their mixture. Says whether that has changed anything.
    fn pass_on(&self, Space { stages, kept, leaving, rows, .. }: &mut Space<T>) -> bool {
        fill(self.attempt, [leaving], rows, |line, [leaving]| {
            let ([kept, mixed], mut changed) =
                ([&*kept, &stages[self.index]].map(|field| line.at(&field.plane, [0, 0])), 0.0);
            for i in (0..line.len).filter(|&i| kept[i] < T::zero()) {
                if (mixed[i] - leaving[i]).abs() > T::epsilon() * mixed[i].abs() {
                    (leaving[i], changed) = (mixed[i], 1.0);
                }
            }
            [changed, 0.0, 0.0]
        });
        self.any(rows)
    }

    fn book(&self, tracer: &mut Carried<T>, Space { faces, exchanges, rows, .. }: &mut Space<T>) {
        let (on, time) = (self.attempt.on, self.share * self.attempt.constants.step.as_f64());
        for (account, _) in self.supplies() {
            tracer.ledger.book(account, exchanges[account].1.map(|amount| self.share * amount));
        }
        for account in 0..tracer.ledger.entries.len() {
            if tracer.ledger.entries[account].kind == AccountKind::Boundary {
                self.each_port(account, |axis, face, cell, inward| {
                    let length = on.grid().spacing(axis.other()).width(cell[axis.other() as usize]);
                    rows[cell[1] as usize][usize::from(inward < T::zero())] +=
                        time * length * inward.abs().as_f64() * faces[axis as usize].plane.at(face).as_f64();
                });
                tracer.ledger.book(account, total_of_rows(rows, on.link));
            }
        }
    }
}
