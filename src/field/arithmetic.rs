//! Value-by-value arithmetic. Two fields may lie on different grids, so combining them can fail.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Field, Location, VectorField};
use crate::{error::Result, real::Real};

impl<T: Real, L: Location> Field<T, L> {
    /// The field of `function(value)`.
    #[must_use]
    pub fn map(&self, mut function: impl FnMut(T) -> T) -> Self {
        let mut result = self.clone();
        result.update(|_, value| function(value));
        result
    }

    /// The field of `function(value, other's value)`.
    ///
    /// # Errors
    /// If `other` lies on another grid. The operators `+ - * /` between two fields fail likewise.
    pub fn zip_with(&self, other: &Self, mut function: impl FnMut(T, T) -> T) -> Result<Self> {
        self.grid.check_same(&other.grid, "the second field")?;
        Self::from_fn(&self.grid, |i, j| function(self.at([i, j]), other.at([i, j])))
    }
}

macro_rules! operators {
    ([$($generics:tt)*] $field:ty) => {
        operators!([$($generics)*] $field, Add add);
        operators!([$($generics)*] $field, Sub sub);
        operators!([$($generics)*] $field, Mul mul);
        operators!([$($generics)*] $field, Div div);

        impl<$($generics)*> Neg for &$field {
            type Output = $field;
            fn neg(self) -> $field {
                self.map(T::neg)
            }
        }
    };
    ([$($generics:tt)*] $field:ty, $name:ident $method:ident) => {
        impl<$($generics)*> $name<&$field> for &$field {
            type Output = Result<$field>;
            fn $method(self, other: &$field) -> Result<$field> {
                self.zip_with(other, T::$method)
            }
        }

        impl<$($generics)*> $name<T> for &$field {
            type Output = $field;
            fn $method(self, number: T) -> $field {
                self.map(|value| value.$method(number))
            }
        }
    };
}

operators!([T: Real, L: Location] Field<T, L>);
operators!([T: Real] VectorField<T>);
