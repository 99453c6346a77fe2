//! How operators combine into a step.

pub mod family;
mod formulas;
pub(crate) mod momentum;
mod operators;

pub(crate) use family::Family;
pub(crate) use formulas::{Composed, Constants, Stage, feels_new_depth};
pub use operators::Operators;

pub(crate) const fn has_two_stages<M: Family>() -> bool {
    M::TWO_STAGES
}

pub(crate) const fn has_banks<M: Family>() -> bool {
    M::BANKS
}
