//! Numbers that know how much round-off they may carry.

use std::{
    iter::Sum,
    ops::{Add, Div, Mul, Neg, Sub},
};

/// A value, and the size that it would have if none of its parts had cancelled. Round-off is a few
/// epsilons of the size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Amount {
    pub(super) value: f64,
    pub(super) size: f64,
}

pub(super) fn exact(value: f64) -> Amount {
    Amount { value, size: value.abs() }
}

/// `a − b`, where either may have been rounded.
pub(super) fn less(a: f64, b: f64) -> Amount {
    exact(a) - exact(b)
}

impl Amount {
    /// The same value, as if parts of this size had cancelled in it.
    pub(super) fn at_least(self, size: f64) -> Self {
        Self { size: self.size.max(size), ..self }
    }

    pub(super) fn half_square(self) -> Self {
        self * self * 0.5
    }
}

impl Add for Amount {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, size: self.size + other.size }
    }
}

impl Neg for Amount {
    type Output = Self;
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

impl Sub for Amount {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Amount {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self { value: self.value * other.value, size: self.size * other.size }
    }
}

impl Mul<f64> for Amount {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self * exact(factor)
    }
}

impl Div<f64> for Amount {
    type Output = Self;
    fn div(self, divisor: f64) -> Self {
        Self { value: self.value / divisor, size: self.size / divisor.abs() }
    }
}

impl Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::default(), Add::add)
    }
}
