//! How operators combine into a step.

mod formulas;
mod operators;

pub(crate) use formulas::{Composed, Constants, Stage, feels_new_depth};
pub use operators::{Family, FirstOrder, Operators, Paper, SecondOrder};

pub(crate) const fn has_two_stages<M: Family>() -> bool {
    M::TWO_STAGES
}
