//! Run-time choice of the instruction set.

use fearless_simd::Level;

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

    /// Runs `body(out)`, a loop over values of `T`, compiled for this set. The body must be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<T, O>(self, out: &mut O, body: impl Fn(&mut O)) {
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
        if const { !vectorises::<T>() } {
            return baseline(task(out, &body));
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

/// Whether loops over `T` gain from copies for each instruction set and path. Those over dual numbers
/// do not, and would take nine times as long to compile.
pub(crate) const fn vectorises<T>() -> bool {
    size_of::<T>() <= size_of::<f64>()
}

impl Default for InstructionSet {
    /// The fastest available set.
    fn default() -> Self {
        Self::available().last().unwrap_or(Self(Set::Baseline))
    }
}

/// Asks for a cache line to be loaded. It reads nothing, so any address will do.
#[inline(always)]
pub(super) fn prefetch<V>(_start: *const V) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn fetch(_sse2: Sse2, address: *const i8) {
                _mm_prefetch::<_MM_HINT_T1>(address);
            }
        );
        if let Some(sse2) = Level::baseline().as_sse2() {
            fetch(sse2, _start.cast());
        }
    }
}
