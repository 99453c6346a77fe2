//! The discrete balances of mass and energy, and an audit of any scheme against them.
//!
//! [`Balance`] takes one step and gives every balance of it, term by term. [`audit`] says in one call
//! whether a composed scheme respects them. [`Totals`] and [`History`] sum over the grid. A run that
//! uses none of these pays nothing for them.
//!
//! The new state comes from the stepper's own sweep, and every residual from its closed form, so a
//! balance closes only if the scheme is right. All results are `f64`, whatever the stepper's type.
//! `docs/balances.md` has the formulas.

mod amount;
mod audit;
mod equation;
mod identities;
mod mesh;
mod record;
mod report;
mod totals;

pub use audit::{Audit, Check, Finding, audit};
pub use equation::{Equation, Term};
pub use totals::{History, Totals};

use crate::{
    error::Result,
    field::{Field, VectorField},
    real::Real,
    step::trace::Trace,
    stepper::Stepper,
};

/// Every balance of one step. It costs far more than the step.
///
/// ```
/// use shallow_water::balance::{Balance, Term};
/// use shallow_water::{Field, MacGrid, Scheme, State, Stepper, forcing::Friction};
///
/// let grid = MacGrid::uniform([50, 1], 0.0..10.0, 0.0..1.0)?;
/// let depth = Field::sample(&grid, |x, _| if x < 5.0 { 2.0 } else { 0.0 })?;
/// let mut stepper = Stepper::new(State::on_flat_bed(depth)?, Scheme::default())?;
/// stepper.set_friction(Friction::manning(0.03))?;
///
/// let mut lost_to_friction = 0.0;
/// while let Some(balance) = Balance::of_step_toward(&mut stepper, 0.5)? {
///     assert!(balance.audit().passes(), "{}", balance.audit());
///     lost_to_friction += balance.time_step() * balance.entropy().total(&Term::Friction);
/// }
/// assert!(lost_to_friction > 0.0);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Balance {
    length: f64,
    mass: Equation<Field>,
    dual_mass: Equation<VectorField>,
    kinetic: Equation<VectorField>,
    potential: Equation<Field>,
    entropy: Equation<Field>,
    potential_bound: Field,
    kinetic_flux: VectorField,
    entropy_flux: VectorField,
    audit: Audit,
}

impl Balance {
    /// Takes a step of this length, exactly as [`Stepper::step`] does.
    ///
    /// # Errors
    /// As for [`Stepper::step`], or if the grid is split over processes. If the fields do not fit in
    /// memory, the step has been taken all the same.
    pub fn of_step<T: Real>(stepper: &mut Stepper<T>, length: f64) -> Result<Self> {
        let trace = stepper.run_mut().trace(|run, probe| run.step(length, probe).map(|()| length))?;
        Self::of_trace(stepper, &trace)
    }

    /// Takes a step exactly as [`Stepper::step_toward`] does, unless the time is `end` already.
    ///
    /// # Errors
    /// As for [`Stepper::step_toward`] and [`of_step`](Self::of_step).
    pub fn of_step_toward<T: Real>(stepper: &mut Stepper<T>, end: f64) -> Result<Option<Self>> {
        if stepper.time() == end {
            return Ok(None);
        }
        let trace = stepper.run_mut().trace(|run, probe| run.step_toward(end, probe))?;
        Self::of_trace(stepper, &trace).map(Some)
    }

    fn of_trace<T: Real>(stepper: &Stepper<T>, trace: &Trace<T>) -> Result<Self> {
        report::balance(
            &record::Record::new(stepper.run(), trace)?,
            T::epsilon().as_f64(),
            T::min_positive_value().as_f64(),
        )
    }

    /// The length δt of the step, as rounded to the stepper's float type.
    pub fn time_step(&self) -> f64 {
        self.length
    }

    /// The balance of the depth h in each cell.
    pub fn mass(&self) -> &Equation<Field> {
        &self.mass
    }

    /// The balance of the depth h_D in each dual cell.
    pub fn dual_mass(&self) -> &Equation<VectorField> {
        &self.dual_mass
    }

    /// The balance of ½ h_D u² in each dual cell. It is empty on boundaries, whose velocity is imposed.
    pub fn kinetic(&self) -> &Equation<VectorField> {
        &self.kinetic
    }

    /// The balance of ½ g h² in each cell.
    pub fn potential(&self) -> &Equation<Field> {
        &self.potential
    }

    /// The balance of the whole energy in each cell: ½ g h² + g h z and half the kinetic energy of
    /// each of its faces.
    pub fn entropy(&self) -> &Equation<Field> {
        &self.entropy
    }

    /// The paper's lower bound on the potential residual: −g δh² / δt, with δh due to the mass flux.
    pub fn potential_bound(&self) -> &Field {
        &self.potential_bound
    }

    /// G: the flux of kinetic energy per unit length along each axis. It is zero on walls.
    pub fn kinetic_flux(&self) -> &VectorField {
        &self.kinetic_flux
    }

    /// The flux of the whole energy per unit length along each axis. It is zero on walls.
    pub fn entropy_flux(&self) -> &VectorField {
        &self.entropy_flux
    }

    /// Which identities and inequalities this step meets.
    pub fn audit(&self) -> &Audit {
        &self.audit
    }
}
