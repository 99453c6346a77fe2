//! Finds where in a row there is water to compute, and where the ground under it is as good as level.

use super::frame::{Frame, Marks};
use crate::{
    operators::shore::RESOLVED_RELIEF,
    real::Real,
    rows::{BLOCK, Blocks, Row, takes_pairs, vectorises},
};

/// What the rows from two below a frame to one above it hold. Each pass reads within those.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lookout([Marks; 4]);

impl Lookout {
    /// Takes in the row that is `above` the frame's, `among` some blocks. It gets water in the `supplied` ones.
    #[inline]
    pub(crate) fn scan<T: Real>(&mut self, frame: &Frame<'_, T>, above: isize, among: Blocks, supplied: Blocks) {
        let [open, level] = frame.input.terrain.ground(frame.i, frame.j + above);
        let mut marks = Marks { active: supplied & among, open, level, smooth: level };
        if !among.is_empty() {
            let row = (2 + above) as usize;
            let (depth, [u, v]) =
                (frame.water.depth.0[row], [frame.water.velocity[0].0[row], frame.water.velocity[1].0[row]]);
            let start = frame.input.start.map(|_| frame.start.depth.0[row]);
            let relief = frame.input.terrain.relief(frame.i, frame.j + above);
            frame.input.instructions.run::<T, _>(
                &mut marks,
                #[inline(always)]
                move |marks: &mut Marks| {
                    marks.active = marks.active | near_water([depth, u, v], among.without(marks.active), among);
                    if let Some(start) = start {
                        marks.active = marks.active | near_water([start], among.without(marks.active), among);
                    }
                    if const { vectorises::<T>() } {
                        let sloping = (marks.active & marks.open).without(marks.level);
                        marks.smooth = marks.level | sloping.those(|block, start| covers(depth, start, relief[block]));
                    }
                },
            );
        }
        self.0 = [self.0[1], self.0[2], self.0[3], marks];
    }

    /// The marks of the row below the one that was scanned last.
    #[inline]
    pub(crate) fn marks<T>(&self) -> Marks {
        let [lowest, below, Marks { active, open, level, smooth }, above] = self.0;
        let (active, smooth) =
            (below.active | active | above.active, level | (lowest.smooth & below.smooth & smooth & above.smooth));
        if const { takes_pairs::<T>() } {
            Marks {
                active: active.in_pairs(),
                open: open.whole_pairs(),
                level: level.whole_pairs(),
                smooth: smooth.whole_pairs(),
            }
        } else {
            Marks { active, open, level, smooth }
        }
    }
}

/// Those of the `unknown` blocks with a value that is not zero, in them or next to them. The rest of `all` may have one.
#[inline(always)]
fn near_water<T: Real, const N: usize>(rows: [&Row<T>; N], unknown: Blocks, all: Blocks) -> Blocks {
    #[inline(always)]
    fn is_set<T: Real, const N: usize>(rows: [&Row<T>; N], index: usize) -> bool {
        rows.iter().fold(false, |any, row| any | (row[index] != T::zero()))
    }
    let wet = unknown.those(
        #[inline(always)]
        |_, start| rows.iter().any(|row| holds_any(row, start, |value| value != T::zero())),
    );
    let (dry, maybe) = (unknown.without(wet), wet | all.without(unknown));
    wet | (dry & maybe.eastward()).those(|_, start| is_set(rows, start - 1))
        | (dry & maybe.westward()).those(|_, start| is_set(rows, start + BLOCK))
}

/// Whether the water in a block, and two cells to either side, is deep enough to resolve this `relief`.
#[inline(always)]
fn covers<T: Real>(depth: &Row<T>, start: usize, relief: f32) -> bool {
    let least = T::of(f64::from(relief) / RESOLVED_RELIEF);
    !holds_any(depth, start - 2, |depth| depth < least) && !holds_any(depth, start + 2, |depth| depth < least)
}

/// Whether any value of the block at `start` passes the `test`, which it asks of all so as to vectorise.
#[inline(always)]
fn holds_any<T: Real>(row: &Row<T>, start: usize, test: impl Fn(T) -> bool) -> bool {
    row[start..start + BLOCK].iter().fold(false, |any, &value| any | test(value))
}
