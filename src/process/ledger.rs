//! Where the water came from and where it went.

use crate::{
    error::{Error, Result},
    link::Link,
    real::Total,
};

/// The volumes, in m³, that have entered and left since the start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// The volume at the start.
    pub initial: f64,
    /// The volume now.
    pub current: f64,
    /// Each boundary, source and structure that was ever set, in the order of setting.
    pub accounts: Vec<Account>,
}

/// What one boundary or source has moved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Account {
    /// Its name: the one given, or `"rain"`, `"infiltration"` or `"edit"`.
    pub name: String,
    /// What it is.
    pub kind: AccountKind,
    /// The volume that it brought in.
    pub inflow: f64,
    /// The volume that it took out.
    pub outflow: f64,
    /// The volume that a sink, a pump, a term or an imposed outflow asked for and did not find.
    pub shortfall: f64,
}

/// What an [`Account`] belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AccountKind {
    /// A [`Boundary`](crate::forcing::Boundary).
    Boundary,
    /// A [`Source`](crate::forcing::Source). A pump's water counts as both outflow and inflow.
    Source,
    /// A [`SourceTerm`](crate::forcing::SourceTerm).
    SourceTerm,
    /// [`Rain`](crate::forcing::Rain).
    Rain,
    /// [`Infiltration`](crate::forcing::Infiltration).
    Infiltration,
    /// Calls of [`Stepper::set_state`](crate::Stepper::set_state) and [`Stepper::set_depth`](crate::Stepper::set_depth).
    Edit,
    /// A [`Weir`](crate::forcing::Weir). Inflow is what passed to its right, and outflow to its left.
    Weir,
    /// A [`Culvert`](crate::forcing::Culvert). Inflow is what passed from its first end, and outflow to it.
    Culvert,
}

/// The accounts that the stepper names itself.
const RESERVED: [(&str, AccountKind); 3] =
    [("rain", AccountKind::Rain), ("infiltration", AccountKind::Infiltration), ("edit", AccountKind::Edit)];

impl Account {
    /// The inflow less the outflow.
    pub fn net(&self) -> f64 {
        self.inflow - self.outflow
    }
}

impl Budget {
    /// All accounts but those of structures, whose water stays on the grid.
    fn exchanges(&self) -> impl Iterator<Item = &Account> {
        self.accounts.iter().filter(|account| !matches!(account.kind, AccountKind::Weir | AccountKind::Culvert))
    }

    /// The volume that has entered. What passes a weir or a culvert neither enters nor leaves.
    pub fn inflow(&self) -> f64 {
        Total::of(self.exchanges().map(|account| account.inflow))
    }

    /// The volume that has left.
    pub fn outflow(&self) -> f64 {
        Total::of(self.exchanges().map(|account| account.outflow))
    }

    /// The volume that the accounts do not explain, which is round-off.
    pub fn imbalance(&self) -> f64 {
        Total::of([self.current, -self.initial, -self.inflow(), self.outflow()])
    }

    /// The account of that name.
    pub fn account(&self, name: &str) -> Option<&Account> {
        self.accounts.iter().find(|account| account.name == name)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ledger {
    pub(crate) initial: f64,
    pub(crate) entries: Vec<Entry>,
    /// The accounts in the order of opening, which after a restart need not be that of `entries`.
    pub(crate) order: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) kind: AccountKind,
    /// Inflow, outflow and shortfall.
    pub(crate) totals: [Total<f64>; 3],
}

impl Entry {
    fn account(&self) -> Account {
        let [inflow, outflow, shortfall] = self.totals.map(Total::value);
        Account { name: self.name.clone(), kind: self.kind, inflow, outflow, shortfall }
    }
}

impl Ledger {
    /// Checks that `name` is free for an account of this kind, or has one already.
    pub(crate) fn check_name(&self, name: &str, kind: AccountKind) -> Result<()> {
        let mut taken = self.entries.iter().map(|entry| (&*entry.name, entry.kind)).chain(RESERVED);
        if taken.any(|other| other.0 == name && other.1 != kind) {
            return Err(Error::Conflict { reason: "the budget has this name for an account of another kind" });
        }
        Ok(())
    }

    /// [`open`](Self::open) for the rain, the infiltration or the edits.
    pub(crate) fn open_reserved(&mut self, kind: AccountKind) -> usize {
        self.open(RESERVED.iter().find(|reserved| reserved.1 == kind).map_or("", |reserved| reserved.0), kind)
    }

    /// The index of an account, which is opened if it is new.
    pub(crate) fn open(&mut self, name: &str, kind: AccountKind) -> usize {
        self.entries.iter().position(|entry| entry.name == name && entry.kind == kind).unwrap_or_else(|| {
            self.order.push(self.entries.len());
            self.entries.push(Entry { name: name.to_owned(), kind, totals: Default::default() });
            self.entries.len() - 1
        })
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.entries.iter().position(|entry| entry.name == name)
    }

    pub(crate) fn account(&self, name: &str) -> Option<Account> {
        self.find(name).map(|account| self.entries[account].account())
    }

    /// The budget of a run that holds the `current` volume.
    pub(crate) fn budget(&self, current: f64) -> Budget {
        let accounts = self.order.iter().map(|&index| self.entries[index].account()).collect();
        Budget { initial: self.initial, current, accounts }
    }

    pub(crate) fn name(&self, account: usize) -> &str {
        &self.entries[account].name
    }

    pub(crate) fn book(&mut self, account: usize, volumes: [f64; 3]) {
        self.entries[account].totals.iter_mut().zip(volumes).for_each(|(total, volume)| total.add(volume));
    }

    pub(crate) fn book_edit(&mut self, change: f64) {
        let account = self.open_reserved(AccountKind::Edit);
        self.book(account, [change.max(0.0), (-change).max(0.0), 0.0]);
    }
}

/// Sums the gain, loss and shortfall of each row, which only one part holds, over the whole grid.
pub(crate) fn total_of_rows(rows: &mut [[f64; 3]], link: &dyn Link) -> [f64; 3] {
    link.sum(rows.as_flattened_mut());
    let totals = [0, 1, 2].map(|k| Total::of(rows.iter().map(|row| row[k])));
    rows.fill([0.0; 3]);
    totals
}
