//! Finds where in a row there is water to compute, and where the ground under it is as good as level.

use super::frame::{Frame, Marks};
use crate::{
    field::LANES,
    operators::shore::RESOLVED_RELIEF,
    real::Real,
    rows::{Blocks, Row, vectorises},
};

/// What the rows from two below a frame to one above it hold. Each pass reads within those.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lookout([Marks; 4]);

impl Lookout {
    /// Takes in the row that is `above` the frame's, `among` some blocks. It gets water in the `supplied` ones.
    #[inline]
    pub(crate) fn scan<T: Real>(&mut self, frame: &Frame<'_, T>, above: isize, among: Blocks, supplied: Blocks) {
        let mut marks = Marks { active: supplied & among, ..Marks::default() };
        if !among.is_empty() {
            let row = (2 + above) as usize;
            let (depth, [u, v]) = (frame.water.depth.0[row], frame.water.velocity.map(|rows| rows.0[row]));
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
                        marks.level = among.those(|block, _| relief[block] == 0.0);
                        let sloping = marks.active.without(marks.level);
                        marks.smooth = marks.level | sloping.those(|block, start| covers(depth, start, relief[block]));
                    }
                },
            );
        }
        self.0 = [self.0[1], self.0[2], self.0[3], marks];
    }

    /// The marks of the row below the one that was scanned last.
    #[inline]
    pub(crate) fn marks(&self) -> Marks {
        let [lowest, below, here, above] = self.0;
        Marks {
            active: below.active | here.active | above.active,
            level: here.level,
            smooth: here.level | (lowest.smooth & below.smooth & here.smooth & above.smooth),
        }
    }
}

/// Those of the `open` blocks with a value that is not zero, in them or next to them. The rest of `all` may have one.
#[inline(always)]
fn near_water<T: Real, const N: usize>(rows: [&Row<T>; N], open: Blocks, all: Blocks) -> Blocks {
    #[inline(always)]
    fn is_set<T: Real, const N: usize>(rows: [&Row<T>; N], index: usize) -> bool {
        rows.iter().fold(false, |any, row| any | (row[index] != T::zero()))
    }
    let wet = open.those(
        #[inline(always)]
        |_, start| rows[0][start] != T::zero() || (0..LANES).fold(false, |any, lane| any | is_set(rows, start + lane)),
    );
    let (dry, maybe) = (open.without(wet), wet | all.without(open));
    wet | (dry & maybe.eastward()).those(|_, start| is_set(rows, start - 1))
        | (dry & maybe.westward()).those(|_, start| is_set(rows, start + LANES))
}

/// Whether the water in a block, and two cells to either side, is deep enough to resolve this `relief`.
#[inline(always)]
fn covers<T: Real>(depth: &Row<T>, start: usize, relief: f32) -> bool {
    let least = T::of(f64::from(relief) / RESOLVED_RELIEF);
    depth[start] >= least
        && (0..LANES)
            .fold(true, |all, lane| all & (depth[start + lane - 2] >= least) & (depth[start + lane + 2] >= least))
}
