//! Run-time choice of the instruction set, and the one loop that every pass uses.

use fearless_simd::Level;

use super::frame::{Frame, Row};
use crate::{
    field::{LANES, MARGIN, SPAN},
    real::Real,
};

/// Vector instructions that this processor has. All sets give the same bits.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Set);

#[derive(Clone, Copy, Debug)]
enum Set {
    Baseline,
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx2(fearless_simd::x86::Avx2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx512(fearless_simd::x86::Avx512),
}

impl InstructionSet {
    /// The sets that this processor has, from the slowest to the fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        let _level = Level::new();
        [
            Some(Set::Baseline),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            _level.as_avx2().map(Set::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            _level.as_avx512().map(Set::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// `"baseline"` (the compiler's target, such as SSE2 or NEON), `"avx2"` or `"avx512"`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Set::Baseline => "baseline",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Set::Avx2(_) => "avx2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Set::Avx512(_) => "avx512",
        }
    }

    /// Runs `body(out)`, compiled for this set. The body must be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<O>(self, out: &mut O, body: impl Fn(&mut O)) {
        // A closure of exactly two pointers is passed in registers, where `out` keeps its promise not
        // to alias. Otherwise each loop would begin by comparing dozens of addresses.
        #[inline(never)]
        fn baseline(task: impl FnOnce()) {
            task();
        }
        #[inline(always)]
        fn task<'a, O, B: Fn(&mut O)>(out: &'a mut O, body: &'a B) -> impl FnOnce() + 'a {
            #[inline(always)]
            move || body(out)
        }
        match self.0 {
            Set::Baseline => baseline(task(out, &body)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Set::Avx2(set) => fearless_simd::Simd::vectorize(set, task(out, &body)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Set::Avx512(set) => fearless_simd::Simd::vectorize(set, task(out, &body)),
        }
    }
}

impl Default for InstructionSet {
    /// The fastest available set.
    fn default() -> Self {
        Self::available().last().unwrap_or(Self(Set::Baseline))
    }
}

/// Replaces the values at each of the frame's columns by `new(index, values)`, which must be
/// `#[inline(always)]`. The constant bound on the index lets the compiler drop every bounds check.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the index is shared with every row that `new` reads")]
pub(super) fn update<T: Real, const N: usize>(
    frame: &Frame<'_, T>,
    rows: &mut [Row<T>; N],
    new: impl Fn(usize, [T; N]) -> [T; N],
) {
    let blocks = frame.blocks;
    frame.input.instructions.run(
        rows,
        #[inline(always)]
        move |rows: &mut [Row<T>; N]| {
            for index in LANES..LANES + blocks.min((SPAN + 2 * MARGIN) / LANES) * LANES {
                let mut values = [T::zero(); N];
                for k in 0..N {
                    values[k] = rows[k][index];
                }
                let values = new(index, values);
                for k in 0..N {
                    rows[k][index] = values[k];
                }
            }
        },
    );
}
