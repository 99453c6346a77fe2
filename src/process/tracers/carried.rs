//! One tracer: its description, its state and its budget.

use crate::{
    error::{Error, Expect, Result},
    field::Field,
    link::{Link, agreed, integrate},
    process::{
        hooks::{Interval, Setting},
        ledger::{Account, Ledger},
        map::Map,
        series::Series,
    },
    real::{Real, Total, is_plain},
    rows::halo,
};

/// A substance that the water carries, and that does not act on it. Its concentration may have any unit and sign.
#[derive(Clone, Debug)]
pub struct Tracer<T: Real = f64> {
    initial: Map<T>,
    diffusivity: f64,
    decay: f64,
}

impl<T: Real> Tracer<T> {
    /// A tracer that starts with this concentration.
    pub fn new(initial: impl Into<Map<T>>) -> Self {
        Self { initial: initial.into(), diffusivity: 0.0, decay: 0.0 }
    }

    /// Sets its diffusivity, in m²/s.
    #[must_use]
    pub fn with_diffusivity(self, diffusivity: f64) -> Self {
        Self { diffusivity, ..self }
    }

    /// Lets it decay as exp(−`rate` t), with the rate in 1/s.
    #[must_use]
    pub fn with_decay(self, rate: f64) -> Self {
        Self { decay: rate, ..self }
    }
}

/// The amounts of a tracer, as concentration times m³, since it was set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TracerBudget {
    /// The amount at the start.
    pub initial: f64,
    /// The amount now.
    pub current: f64,
    /// The amount that has decayed.
    pub decayed: f64,
    /// What came and went with the water of each account of the [`Budget`](crate::Budget).
    pub accounts: Vec<Account>,
}

impl TracerBudget {
    /// The amount that nothing explains, which is round-off.
    pub fn imbalance(&self) -> f64 {
        let accounts = self.accounts.iter().flat_map(|account| [-account.inflow, account.outflow]);
        Total::of([self.current, -self.initial, self.decayed].into_iter().chain(accounts))
    }
}

pub(crate) struct Carried<T: Real> {
    pub(crate) name: String,
    /// With its halo filled.
    pub(crate) concentration: Field<T>,
    pub(super) diffusivity: f64,
    pub(super) decay: f64,
    /// The concentration of what enters, by account.
    pub(super) inflows: Vec<(usize, Series)>,
    /// Its accounts have the indices of the water's.
    pub(crate) ledger: Ledger,
    pub(crate) decayed: Total<f64>,
}

impl<T: Real> Carried<T> {
    pub(crate) fn new(name: &str, tracer: Tracer<T>, depth: &Field<T>, on: Setting<'_, T>) -> Result<Self> {
        if !is_plain::<T>() {
            return Err(Error::Conflict { reason: "a tracer carries no derivatives, so it needs plain f32 or f64" });
        }
        let diffusivity = Expect::NonNegative.check("the diffusivity", tracer.diffusivity)?.abs();
        let decay = Expect::NonNegative.check("the rate of decay", tracer.decay)?;
        let initial = tracer.initial.prepare(on.grid(), on.link, "the concentration", Expect::Finite, |value| value)?;
        let mut concentration =
            agreed(on.link, Field::from_fn(on.grid(), |i, j| initial.at([i as isize, j as isize])))?;
        halo::refresh(on.grid(), [&mut concentration.plane], on.link);
        let (inflows, ledger, decayed) = Default::default();
        let mut new = Self { name: name.to_owned(), concentration, diffusivity, decay, inflows, ledger, decayed };
        new.ledger.initial = new.amount(depth, on.link);
        Ok(new)
    }

    pub(crate) fn set_inflow(&mut self, account: usize, concentration: Series) -> Result<()> {
        concentration.check("the concentration", Expect::Finite)?;
        self.inflows.retain(|inflow| inflow.0 != account);
        self.inflows.push((account, concentration));
        Ok(())
    }

    /// The concentration of what an account brings in a step.
    pub(super) fn inflow(&self, account: usize, Interval { from, to, .. }: Interval) -> T {
        T::of(self.inflows.iter().find(|inflow| inflow.0 == account).map_or(0.0, |(_, series)| series.mean(from, to)))
    }

    pub(crate) fn amount(&self, depth: &Field<T>, link: &dyn Link) -> f64 {
        integrate(link, depth.grid(), |cell| depth.at(cell).as_f64() * self.concentration.at(cell).as_f64())
    }

    pub(crate) fn budget(&self, depth: &Field<T>, link: &dyn Link) -> TracerBudget {
        let own = self.ledger.budget(self.amount(depth, link));
        TracerBudget {
            initial: own.initial,
            current: own.current,
            decayed: self.decayed.value(),
            accounts: own.accounts,
        }
    }
}
