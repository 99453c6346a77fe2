//! One balance, as named terms.

use std::fmt;

/// The name of a term in a balance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// The change of the quantity over the step, divided by the step's length.
    Change,
    /// The divergence of its flux. In cells it sums to zero; on dual cells it includes the boundaries.
    Transport,
    /// The flux out of a cell through the boundary of this name.
    Boundary(String),
    /// u′ ∇p′ in the kinetic balance, and p div u in the potential one.
    Pressure,
    /// g h′ u′ ∇z
    Bed,
    /// The work against the [`Viscosity`](crate::operators::Viscosity). In the entropy balance it is
    /// only the part that is not a flux.
    Viscosity,
    /// The work against what the practical schemes add to the force at banks, ledges and dry ground.
    Shore,
    /// R_σ: the kinetic energy that convection and the time step take.
    KineticResidual,
    /// R_K: the potential energy that the mass flux and the time step take.
    PotentialResidual,
    /// What the potential energy gives up to pressure and slope, less what the kinetic energy receives.
    ExchangeResidual,
    /// Bed friction.
    Friction,
    /// The Coriolis force.
    Coriolis,
    /// The wind.
    Wind,
    /// Rain.
    Rain,
    /// Infiltration.
    Infiltration,
    /// The source, sink or pump of this name.
    Source(String),
    /// The [`SourceTerm`](crate::forcing::SourceTerm) of this name.
    SourceTerm(String),
    /// The work against carrying momentum from where the stream comes, and not along the axes. It returns part of
    /// what upwind convection takes in the kinetic residual.
    Crosswind,
    /// The work against what banks and steps add to the momentum that flows past them, or take from it.
    Slip,
    /// What is lost where a step holds the flow to critical. It is never negative in a single stage.
    Control,
    /// The weir of this name.
    Weir(String),
    /// The culvert of this name.
    Culvert(String),
    /// τ : ∇u, which the [`EddyViscosity`](crate::forcing::EddyViscosity) dissipates. It is never negative.
    EddyDissipation,
    /// The rest of the work against it: what its stresses pass on, and the error of its explicit step.
    EddyTransport,
}

impl Term {
    /// Whether it is one of the paper's residuals, which the differential equations do not have.
    pub fn is_residual(&self) -> bool {
        matches!(self, Self::KineticResidual | Self::PotentialResidual | Self::ExchangeResidual)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Change => f.pad("change"),
            Self::Transport => f.pad("transport"),
            Self::Boundary(name) => f.pad(&format!("boundary \"{name}\"")),
            Self::Pressure => f.pad("pressure"),
            Self::Bed => f.pad("bed"),
            Self::Viscosity => f.pad("viscosity"),
            Self::Shore => f.pad("shore"),
            Self::Crosswind => f.pad("crosswind"),
            Self::Slip => f.pad("slip"),
            Self::Control => f.pad("control"),
            Self::Weir(name) => f.pad(&format!("weir \"{name}\"")),
            Self::Culvert(name) => f.pad(&format!("culvert \"{name}\"")),
            Self::EddyDissipation => f.pad("eddy dissipation"),
            Self::EddyTransport => f.pad("eddy transport"),
            Self::KineticResidual => f.pad("kinetic residual"),
            Self::PotentialResidual => f.pad("potential residual"),
            Self::ExchangeResidual => f.pad("exchange residual"),
            Self::Friction => f.pad("friction"),
            Self::Coriolis => f.pad("Coriolis"),
            Self::Wind => f.pad("wind"),
            Self::Rain => f.pad("rain"),
            Self::Infiltration => f.pad("infiltration"),
            Self::Source(name) => f.pad(&format!("source \"{name}\"")),
            Self::SourceTerm(name) => f.pad(&format!("term \"{name}\"")),
        }
    }
}

/// Terms that should sum to zero in every cell or dual cell, so a positive one other than
/// [`Term::Change`] is a loss. `F` is a [`Field`](crate::Field) or a [`VectorField`](crate::VectorField).
///
/// Fields are rates per unit area, and totals are their integrals: m³/s for mass, and power over
/// the water's density for energy. `Display` lists the totals.
#[derive(Clone, Debug)]
pub struct Equation<F> {
    pub(super) terms: Vec<(Term, F, f64)>,
    pub(super) residual: F,
    pub(super) defect: F,
}

impl<F> Equation<F> {
    /// Each term with its field.
    pub fn terms(&self) -> impl Iterator<Item = (&Term, &F)> {
        self.terms.iter().map(|(term, field, _)| (term, field))
    }

    /// The field of one term, if the balance has it.
    pub fn term(&self, term: &Term) -> Option<&F> {
        self.terms().find(|found| found.0 == term).map(|found| found.1)
    }

    /// Each term with its total over the grid.
    pub fn totals(&self) -> impl Iterator<Item = (&Term, f64)> {
        self.terms.iter().map(|(term, _, total)| (term, *total))
    }

    /// The total of one term; zero if the balance does not have it.
    pub fn total(&self, term: &Term) -> f64 {
        self.totals().find(|found| found.0 == term).map_or(0.0, |found| found.1)
    }

    /// The sum of the terms that are [residuals](Term::is_residual): the paper's R_σ, R_K or R_e.
    pub fn residual(&self) -> &F {
        &self.residual
    }

    /// The sum of all terms, which is round-off if the scheme respects the balance.
    pub fn defect(&self) -> &F {
        &self.defect
    }
}

impl<F> fmt::Display for Equation<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.totals().try_for_each(|(term, total)| writeln!(f, "{term:<24} {total:>14.6e}"))?;
        write!(f, "{:<24} {:>14.6e}", "sum", self.totals().map(|term| term.1).sum::<f64>())
    }
}
