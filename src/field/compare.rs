//! Comparisons with `approx`: value by value, and false between different grids.

use approx::{AbsDiffEq, RelativeEq, UlpsEq};

use super::{Field, Location, VectorField};
use crate::real::Real;

impl<T: Real, L: Location> Field<T, L> {
    fn all_pairs(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool {
        self.grid == other.grid && self.rows().flatten().zip(other.rows().flatten()).all(|(a, b)| close(a, b))
    }
}

impl<T: Real> VectorField<T> {
    fn all_pairs(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool {
        self.x.all_pairs(&other.x, &close) && self.y.all_pairs(&other.y, &close)
    }
}

macro_rules! comparisons {
    ($field:ty $(, $location:ident)?) => {
        impl<T: Real + AbsDiffEq<Epsilon = T> $(, $location: Location)?> AbsDiffEq for $field {
            type Epsilon = T;

            fn default_epsilon() -> T {
                T::default_epsilon()
            }

            fn abs_diff_eq(&self, other: &Self, epsilon: T) -> bool {
                self.all_pairs(other, |a, b| a.abs_diff_eq(b, epsilon))
            }
        }

        impl<T: Real + RelativeEq<Epsilon = T> $(, $location: Location)?> RelativeEq for $field {
            fn default_relative_epsilon() -> T {
                T::default_relative_epsilon()
            }

            fn default_max_relative() -> T {
                T::default_max_relative()
            }

            fn relative_eq(&self, other: &Self, epsilon: T, max_relative: T) -> bool {
                self.all_pairs(other, |a, b| a.relative_eq(b, epsilon, max_relative))
            }
        }

        impl<T: Real + UlpsEq<Epsilon = T> $(, $location: Location)?> UlpsEq for $field {
            fn default_max_ulps() -> u32 {
                T::default_max_ulps()
            }

            fn ulps_eq(&self, other: &Self, epsilon: T, max_ulps: u32) -> bool {
                self.all_pairs(other, |a, b| a.ulps_eq(b, epsilon, max_ulps))
            }
        }
    };
}

comparisons!(Field<T, L>, L);
comparisons!(VectorField<T>);
