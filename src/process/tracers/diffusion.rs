//! Diffusion and decay in water that stands still.

use super::{
    carried::Carried,
    space::{Space, inverse_lengths},
};
use crate::{
    field::Field,
    grid::Axis,
    process::{
        contact::{MOST_MIXED, fill, find_contacts, mixing_depth},
        hooks::Attempt,
        ledger::total_of_rows,
    },
    real::{Real, least_divisor, max, mean},
};

/// Diffusion takes short steps of its own, so that it seldom changes those of the water: at most so many in an
/// automatic step, and so many in any.
const USUAL_SUBSTEPS: f64 = 16.0;
const MOST_SUBSTEPS: f64 = 4096.0;

/// The longest step in which no cell gives its neighbours more than it holds.
fn substep<T: Real>(tracer: &Carried<T>, space: &Space<T>) -> f64 {
    (2.0 * MOST_MIXED * tracer.diffusivity * space.sharpness).recip()
}

pub(super) fn longest_step<T: Real>(tracer: &Carried<T>, space: &Space<T>) -> f64 {
    USUAL_SUBSTEPS * substep(tracer, space)
}

pub(super) fn spread_and_decay<T: Real>(
    tracer: &mut Carried<T>,
    space: &mut Space<T>,
    attempt: &Attempt<'_, T>,
    depth: &Field<T>,
    time: f64,
) {
    if tracer.diffusivity * time > 0.0 {
        let longest = substep(tracer, space);
        let count = (time / longest).ceil().clamp(1.0, MOST_SUBSTEPS);
        let spread = T::of(tracer.diffusivity * (time / count).min(longest));
        let Space { stages: [first, second], contacts, rows, .. } = space;
        find_contacts(attempt, depth, contacts, rows);
        let mut pass = |from: &_, to: &mut _, start: Option<&_>| {
            diffuse(attempt, (depth, contacts), spread, (from, start), to, rows)
        };
        for _ in 0..count as usize {
            pass(&tracer.concentration, first, None);
            if attempt.on.scheme.two_stages {
                pass(first, second, Some(&tracer.concentration));
                std::mem::swap(first, second);
            }
            std::mem::swap(&mut tracer.concentration, first);
        }
    }
    if tracer.decay * time > 0.0 {
        let (left, on) = (T::of((-tracer.decay * time).exp()), attempt.on);
        fill(attempt, [&mut tracer.concentration], &mut space.rows, |line, [values]| {
            let mut lost = 0.0;
            for ((value, &depth), &width) in
                values.iter_mut().zip(line.at(&depth.plane, [0, 0])).zip(on.terrain.widths())
            {
                lost += (*value - left * *value).as_f64() * depth.as_f64() * width.as_f64();
                *value = left * *value;
            }
            [lost * on.grid().spacing(Axis::Y).width(line.j), 0.0, 0.0]
        });
        tracer.decayed.add(total_of_rows(&mut space.rows, on.link)[0]);
    }
}

/// c′ = c + κ δt div(h ∇c) / h, where κ δt is the `spread`. Heun's second stage takes the mean with the `start`.
fn diffuse<T: Real>(
    attempt: &Attempt<'_, T>,
    (depth, contacts): (&Field<T>, &[Field<T>; 2]),
    spread: T,
    (old, start): (&Field<T>, Option<&Field<T>>),
    new: &mut Field<T>,
    rows: &mut [[f64; 3]],
) {
    fill(attempt, [new], rows, |line, [new]| {
        let (own, held) = (line.at(&old.plane, [0, 0]), line.at(&depth.plane, [0, 0]));
        new.fill(T::zero());
        for axis in Axis::BOTH {
            let (lengths, contacts) =
                (inverse_lengths(attempt, line, axis), line.opposite(&contacts[axis as usize].plane, axis));
            for (side, contact) in contacts.into_iter().enumerate() {
                let [other, other_depth] =
                    [old, depth].map(|field| line.at(&field.plane, axis.orient([-1, 1][side], 0)));
                for i in 0..line.len {
                    let conductance = mixing_depth(mean(held[i], other_depth[i]), contact[i]) * lengths(i)[1 + side];
                    new[i] = new[i] + conductance * (other[i] - own[i]) * lengths(i)[0];
                }
            }
        }
        for i in 0..line.len {
            new[i] = own[i] + spread * (new[i] / max(held[i], least_divisor()));
        }
        if let Some(start) = start {
            new.iter_mut().zip(line.at(&start.plane, [0, 0])).for_each(|(new, &start)| *new = mean(start, *new));
        }
        [0.0; 3]
    });
}
