//! The verdict on a scheme.

use std::fmt;

use super::Balance;
use crate::{
    error::{Error, Place, Result},
    real::Real,
    scheme::Scheme,
    state::State,
    stepper::Stepper,
};

/// The defect that round-off explains, in epsilons: it allows for the few dozen roundings in a step.
const TOLERATED_EPSILONS: f64 = 16.0;
/// Water that starts at rest has no flux to check in its first step.
const AUDITED_STEPS: usize = 4;

/// A statement about a step. It is an [identity](Self::is_identity) or an inequality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// [`Balance::mass`] closes.
    Mass,
    /// [`Balance::dual_mass`] closes.
    DualMass,
    /// [`Balance::kinetic`] closes.
    Kinetic,
    /// [`Balance::potential`] closes.
    Potential,
    /// [`Balance::entropy`] closes.
    Entropy,
    /// The convection and the flux depth give back a uniform velocity and depth.
    Consistency,
    /// R_σ ≥ 0 on the faces where the paper's second CFL condition holds. It needs upwind convection
    /// and a single stage.
    KineticSign,
    /// R_K is at least [`Balance::potential_bound`]. It needs the upwind depth in the mass flux and a
    /// single stage.
    PotentialBound,
    /// On each face of the old state, pressure and slope do no more work than the mass flux releases
    /// as potential energy. The paper's scheme has this only on a flat bed.
    Work,
    /// The convected velocity lies on the upwind side of the mean of its neighbours, so that convection
    /// takes energy out. A steep limiter gives this up in places.
    ConvectionSign,
    /// The viscous pressure opposes the velocity difference across each cell.
    ViscositySign,
}

impl Check {
    /// Whether it is an identity, which every built-in scheme satisfies on every state.
    pub fn is_identity(self) -> bool {
        matches!(
            self,
            Self::Mass | Self::DualMass | Self::Kinetic | Self::Potential | Self::Entropy | Self::Consistency
        )
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mass => "mass balance",
            Self::DualMass => "dual mass balance",
            Self::Kinetic => "kinetic energy balance",
            Self::Potential => "potential energy balance",
            Self::Entropy => "entropy balance",
            Self::Consistency => "consistency",
            Self::KineticSign => "kinetic residual ≥ 0",
            Self::PotentialBound => "potential residual ≥ bound",
            Self::Work => "work ≤ energy released",
            Self::ConvectionSign => "convection dissipates",
            Self::ViscositySign => "viscosity dissipates",
        })
    }
}

/// The worst case of one [`Check`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// What was checked.
    pub check: Check,
    /// By how much it is missed, as a share of the size of its terms before they cancel.
    pub defect: f64,
    /// The defect that round-off explains: 16 epsilons of the stepper's float type.
    pub tolerance: f64,
    /// Where the defect is greatest, unless it is zero everywhere.
    pub place: Option<Place>,
}

impl Finding {
    /// The worst of the defects.
    pub(super) fn worst(check: Check, epsilon: f64, defects: impl Iterator<Item = (Place, f64)>) -> Self {
        let none = Self { check, defect: 0.0, tolerance: TOLERATED_EPSILONS * epsilon, place: None };
        defects.map(|(place, defect)| Self { defect, place: Some(place), ..none }).fold(none, Self::worse)
    }

    fn worse(self, other: Self) -> Self {
        if other.defect > self.defect || (other.defect.is_nan() && !self.defect.is_nan()) { other } else { self }
    }

    /// Whether the defect is within the tolerance.
    pub fn holds(&self) -> bool {
        self.defect <= self.tolerance
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match (self.holds(), self.check.is_identity()) {
            (true, _) => "holds",
            (false, true) => "FAILS",
            (false, false) => "not met",
        };
        write!(f, "{:<27} {verdict:<8}", self.check)?;
        match self.place {
            Some(place) => write!(f, "{:>8.1e} at {place}", self.defect),
            None => write!(f, "{:>8}", 0),
        }
    }
}

/// Which of the [`Check`]s a scheme meets. `Display` gives a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Audit {
    /// In the order of [`Check`]'s variants.
    pub(super) findings: [Finding; 11],
}

impl Audit {
    /// Whether every identity holds. The inequalities do not count, since a scheme may give them up
    /// for accuracy. So a scheme that passes may yet be unstable, as downwind convection is: read the
    /// [`findings`](Self::findings) too.
    pub fn passes(&self) -> bool {
        self.worst().holds()
    }

    /// The identity with the greatest defect.
    pub fn worst(&self) -> Finding {
        let identities = self.findings.into_iter().filter(|finding| finding.check.is_identity());
        identities.fold(self.findings[0], Finding::worse)
    }

    /// The outcome of one check.
    pub fn finding(&self, check: Check) -> Finding {
        self.findings[check as usize]
    }

    /// The outcome of every check.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        let Finding { check, tolerance, .. } = self.worst();
        if self.passes() {
            write!(f, "Every identity holds to round-off, which is {tolerance:.1e} of its terms.")
        } else {
            write!(f, "The {check} fails worst; round-off explains {tolerance:.1e} of its terms.")
        }
    }
}

/// Takes four automatic steps from a copy of `state`, and reports the worst case of every [`Check`].
///
/// A fault shows only where the state exercises it, so give it flow along both axes over an uneven
/// bed, on a grid that is not uniform. For a step with forcing, see [`Balance::audit`].
///
/// ```
/// use shallow_water::balance::{Check, audit};
/// use shallow_water::{Field, MacGrid, Operators, State, operators::Centred};
///
/// let grid = MacGrid::from_edges([0.0, 1.0, 3.0, 3.5, 6.0], [0.0, 1.0, 4.0])?;
/// let state = State::on_flat_bed(Field::sample(&grid, |x, y| 1.0 + x + y)?)?;
/// assert!(audit(Operators::first_order(), &state)?.passes());
///
/// let report = audit(Operators::first_order().with_dual_depth(Centred), &state)?;
/// assert!(!report.finding(Check::DualMass).holds(), "{report}");
/// # Ok::<(), shallow_water::Error>(())
/// ```
///
/// # Errors
/// If the state is dry, or as for [`Stepper::new`] and [`Stepper::step_toward`].
pub fn audit<T: Real>(scheme: impl Into<Scheme<T>>, state: &State<T>) -> Result<Audit> {
    let mut stepper = Stepper::new(state.clone(), scheme)?;
    let mut report: Option<Audit> = None;
    for _ in 0..AUDITED_STEPS {
        if stepper.automatic_step().is_infinite() {
            break;
        }
        let Some(Balance { audit, .. }) = Balance::of_step_toward(&mut stepper, f64::INFINITY)? else { break };
        let worst = &mut report.get_or_insert_with(|| audit.clone()).findings;
        worst.iter_mut().zip(audit.findings).for_each(|(worst, finding)| *worst = worst.worse(finding));
    }
    report.ok_or(Error::Conflict { reason: "the state has no water that could move, so there is nothing to audit" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_defect_that_is_not_a_number_is_the_worst() {
        let defects =
            [0.0, f64::NAN, 1.0, f64::NAN].into_iter().enumerate().map(|(k, defect)| (Place::Index(k), defect));
        let finding = Finding::worst(Check::Mass, f64::EPSILON, defects);
        assert_eq!((finding.holds(), finding.place), (false, Some(Place::Index(1))));
    }
}
