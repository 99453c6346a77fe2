//! The float bound, and the few branch-free helpers that every stencil shares.

use std::{any::TypeId, fmt::Debug};

use num_traits::Float;

/// A number that the solver can compute with: `f32`, `f64`, a dual number, or any other
/// [`num_traits::Float`].
pub trait Real: Float + Debug + Send + Sync + 'static {
    /// The nearest number to `value`, for literals in generic code.
    ///
    /// ```
    /// use shallow_water::Real;
    /// assert_eq!(f32::of(0.5), 0.5);
    /// ```
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::from(value).unwrap_or_else(Self::nan)
    }

    /// The value as an `f64`, without any derivatives that it carries.
    #[inline(always)]
    fn as_f64(self) -> f64 {
        self.to_f64().unwrap_or(f64::NAN)
    }
}

impl<T: Float + Debug + Send + Sync + 'static> Real for T {}

/// Whether `T` is `f32` or `f64`. Dual numbers can be equal and yet differ in their derivatives.
pub(crate) fn is_plain<T: Real>() -> bool {
    [TypeId::of::<f32>(), TypeId::of::<f64>()].contains(&TypeId::of::<T>())
}

// `Float::max` and `Float::min` pay for their handling of NaN; these are one instruction each.

/// The greater value, or `b` if either is NaN.
#[inline(always)]
pub(crate) fn max<T: PartialOrd>(a: T, b: T) -> T {
    select(a > b, a, b)
}

/// The lesser value, or `b` if either is NaN.
#[inline(always)]
pub(crate) fn min<T: PartialOrd>(a: T, b: T) -> T {
    select(a < b, a, b)
}

/// `a` where `condition` holds, else `b`. Both are evaluated, so the loop keeps no branch.
#[inline(always)]
pub(crate) fn select<T>(condition: bool, a: T, b: T) -> T {
    std::hint::select_unpredictable(condition, a, b)
}

#[inline(always)]
pub(crate) fn mean<T: Real>(a: T, b: T) -> T {
    T::of(0.5) * (a + b)
}

/// The argument nearer to zero, or zero if their signs differ.
#[inline(always)]
pub(crate) fn minmod<T: Real>(a: T, b: T) -> T {
    max(min(a, b), min(max(a, b), T::zero()))
}

/// The least number to divide by. The derivative of a quotient holds the divisor's square, which
/// below this underflows and gives NaN.
#[inline(always)]
pub(crate) fn least_divisor<T: Real>() -> T {
    T::min_positive_value().sqrt()
}

/// A square root whose derivative stays finite at zero.
#[inline(always)]
pub(crate) fn root<T: Real>(value: T) -> T {
    max(value, T::min_positive_value()).sqrt()
}

/// x^(−1/3) to round-off for x in the normal range of `f32`, in operations that vectorise.
#[inline(always)]
pub(crate) fn inverse_cube_root<T: Real>(x: T) -> T {
    // A third of the exponent is a guess within 4%. With e = 1 − x y³, the root is y (1 − e)^(−1/3).
    // Four terms of its series leave an error of 4e-5, and then of round-off.
    #[inline(always)]
    fn refine<T: Real>(x: T, y: T) -> T {
        let e = T::one() - x * y * (y * y);
        y + y * e * ((T::of(1.0 / 3.0) + e * T::of(2.0 / 9.0)) + e * e * T::of(14.0 / 81.0))
    }
    let single = x.to_f32().unwrap_or(f32::NAN);
    let guess = refine(single, f32::from_bits(0x54a2_fa8c - (single.to_bits() >> 16) * 0x5555));
    refine(x, T::of(f64::from(guess)))
}

/// `depth + change`, rounded up or down so that the mean over evenly spread `dither`s in (−½, ½)
/// is exact. Plain rounding would lose every drop of a light rain on deep water.
#[inline(always)]
pub(crate) fn add_unbiased<T: Real>(depth: T, change: T, dither: T) -> T {
    let binade = f32::from_bits(depth.to_f32().unwrap_or(0.0).to_bits() & 0x7f80_0000);
    let last_place = T::of(f64::from(binade)) * T::epsilon();
    depth + (change + select(change == T::zero(), T::zero(), dither * last_place))
}

/// A running total with Neumaier's compensation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Total<T> {
    pub(crate) sum: T,
    pub(crate) lost: T,
}

impl<T: Real> Default for Total<T> {
    fn default() -> Self {
        Self { sum: T::zero(), lost: T::zero() }
    }
}

impl<T: Real> Total<T> {
    pub(crate) fn of(terms: impl IntoIterator<Item = T>) -> T {
        let mut total = Self::default();
        terms.into_iter().enumerate().for_each(|(count, term)| {
            total.add(term);
            // Left to grow over a million terms, the lost part would lose digits itself in `f32`.
            if count % 256 == 255 && total.sum.is_finite() {
                let lost = std::mem::replace(&mut total.lost, T::zero());
                total.add(lost);
            }
        });
        total.value()
    }

    pub(crate) fn add(&mut self, term: T) {
        let sum = self.sum + term;
        let (large, small) = select(self.sum.abs() >= term.abs(), (self.sum, term), (term, self.sum));
        self.lost = self.lost + ((large - sum) + small);
        self.sum = sum;
    }

    pub(crate) fn value(self) -> T {
        if self.sum.is_finite() { self.sum + self.lost } else { self.sum }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inverse_cube_root_is_exact_to_round_off() {
        for step in -3000..1200 {
            let x = 10f64.powf(f64::from(step) / 100.0);
            assert!((inverse_cube_root(x) * x.cbrt() - 1.0).abs() < 4.0 * f64::EPSILON, "{x}");
            let x = x as f32;
            assert!((inverse_cube_root(x) * x.cbrt() - 1.0).abs() < 4.0 * f32::EPSILON, "{x}");
        }
    }

    #[test]
    fn a_total_keeps_what_plain_addition_loses() {
        assert_eq!(Total::of([1.0, 1e100, 1.0, -1e100]), 2.0);
    }
}
