//! The shore treatments and time integrators that [`Operators`](crate::Operators) can have. Its constructors
//! choose one, so these names are needed only in generic code.

mod sealed {
    pub trait Sealed {
        const NAME: &str;
        /// Whether faces have the shore treatment.
        const BANKS: bool;
        /// Whether a step has Heun's two stages.
        const TWO_STAGES: bool;
        const COURANT: f64;
        const DRY_DEPTH: f64;
    }
}

/// A scheme's shore treatment and time integrator: [`Paper`], [`FirstOrder`] or [`SecondOrder`].
pub trait Family: sealed::Sealed + Send + Sync + 'static {}

impl<M: sealed::Sealed + Send + Sync + 'static> Family for M {}

/// The paper's decoupled step, with no shore treatment.
#[derive(Clone, Copy, Debug)]
pub enum Paper {}

/// The paper's decoupled step, with the shore treatment.
#[derive(Clone, Copy, Debug)]
pub enum FirstOrder {}

/// Two decoupled stages, with the shore treatment.
#[derive(Clone, Copy, Debug)]
pub enum SecondOrder {}

impl sealed::Sealed for Paper {
    const NAME: &str = "paper";
    const BANKS: bool = false;
    const TWO_STAGES: bool = false;
    const COURANT: f64 = 0.5;
    const DRY_DEPTH: f64 = 1e-10;
}

impl sealed::Sealed for FirstOrder {
    const NAME: &str = "first-order";
    const BANKS: bool = true;
    const TWO_STAGES: bool = false;
    const COURANT: f64 = 0.75;
    const DRY_DEPTH: f64 = 1e-6;
}

impl sealed::Sealed for SecondOrder {
    const NAME: &str = "second-order";
    const BANKS: bool = true;
    const TWO_STAGES: bool = true;
    const COURANT: f64 = 0.65;
    const DRY_DEPTH: f64 = 1e-6;
}

pub(crate) const fn has_two_stages<M: Family>() -> bool {
    M::TWO_STAGES
}

pub(crate) const fn has_banks<M: Family>() -> bool {
    M::BANKS
}
