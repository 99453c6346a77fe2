//! The water that a step moved: through each face, and into each cell from each account.

use super::{
    hooks::{Probed, Setting},
    ledger::{AccountKind, Ledger},
};
use crate::{
    error::Result,
    field::{Field, VectorField},
    link::agreed,
    real::{Real, mean},
};

/// The water that the last step moved, from [`Stepper::transfers`](crate::Stepper::transfers).
///
/// In each cell, to round-off, h′ = h − δt div [`mass_flux`](Self::mass_flux) + Σ [`added`](Self::added).
#[derive(Clone, Debug)]
pub struct Transfers<T: Real = f64> {
    /// Of the step, unless none has ended since the state was last touched.
    pub(crate) length: Option<f64>,
    /// Of each stage. The sweep skips a tile only once it has shown zeros there.
    pub(super) fluxes: Vec<VectorField<T>>,
    /// By account: its name and its gain, unless it acts through faces or between steps.
    gains: Vec<Option<(String, Field<T>)>>,
    /// The accounts that acted within each stage, and those that acted afterwards, in their order.
    pub(super) early: Vec<usize>,
    pub(super) late: Vec<usize>,
}

impl<T: Real> Transfers<T> {
    /// The length δt of the step.
    pub fn time_step(&self) -> f64 {
        self.length.unwrap_or(0.0)
    }

    /// The flux per unit length along each axis, in m²/s: the mean of the stages, boundaries included.
    pub fn mass_flux(&self) -> VectorField<T> {
        let ends = [&self.fluxes[0], &self.fluxes[self.fluxes.len() - 1]];
        let mut flux = ends[0].clone();
        flux.x.update(|face, first| mean(first, ends[1].x.at(face)));
        flux.y.update(|face, first| mean(first, ends[1].y.at(face)));
        flux
    }

    /// The name of each account that acted within cells, and the depth that it added; negative where it took.
    pub fn added(&self) -> impl Iterator<Item = (&str, &Field<T>)> {
        let gains = self.early.iter().chain(&self.late).filter_map(|&account| self.gains[account].as_ref());
        gains.map(|(name, gain)| (name.as_str(), gain))
    }

    pub(crate) fn new(on: Setting<'_, T>) -> Result<Self> {
        let stages = 0..=usize::from(on.scheme.two_stages);
        let fluxes = agreed(on.link, stages.map(|_| VectorField::zeros(on.grid())).collect())?;
        Ok(Self { length: None, fluxes, gains: Vec::new(), early: Vec::new(), late: Vec::new() })
    }

    /// Makes room for the accounts that are new.
    pub(crate) fn fit(&mut self, on: Setting<'_, T>, ledger: &Ledger) -> Result<()> {
        for entry in ledger.entries.iter().skip(self.gains.len()) {
            let acts_in_cells = !matches!(entry.kind, AccountKind::Boundary | AccountKind::Weir | AccountKind::Edit);
            let gain = acts_in_cells.then(|| agreed(on.link, Field::zeros(on.grid()))).transpose()?;
            self.gains.push(gain.map(|gain| (entry.name.clone(), gain)));
            self.early.reserve(self.gains.len());
            self.late.reserve(self.gains.len());
        }
        Ok(())
    }

    pub(super) fn gain(&self, account: usize) -> Option<&Field<T>> {
        self.gains[account].as_ref().map(|(_, gain)| gain)
    }

    /// Starts a try at a step.
    pub(crate) fn begin(&mut self) {
        self.length = None;
        for account in self.early.drain(..).chain(self.late.drain(..)) {
            self.gains[account].iter_mut().for_each(|(_, gain)| gain.plane.fill(T::zero()));
        }
    }

    /// Whether it has a use for such values.
    pub(crate) fn wants(what: Probed) -> bool {
        matches!(what, Probed::MassFlux(_) | Probed::Before(_))
    }

    /// Takes in what a [probe](super::hooks::Probe) is shown.
    pub(crate) fn see(&mut self, stage: usize, what: Probed, [i, j]: [usize; 2], row: &[T]) {
        match what {
            Probed::MassFlux(axis) => {
                let [x, y] = self.fluxes[stage].planes_mut();
                let [plane, _] = axis.orient(x, y);
                plane.run_mut([i as isize, j as isize], row.len()).copy_from_slice(row);
            }
            Probed::Before(account) => {
                if self.late.last() != Some(&account) {
                    self.late.push(account);
                }
                // What one account finds is what the one before it left.
                self.count(self.late.len().checked_sub(2), j, row, T::one());
                self.count(Some(self.late.len() - 1), j, row, -T::one());
            }
            _ => {}
        }
    }

    /// Adds a row of depths, with a `sign`, to the gain of the late account in some `turn`.
    fn count(&mut self, turn: Option<usize>, j: usize, depths: &[T], sign: T) {
        if let Some((_, gain)) = turn.and_then(|turn| self.gains[self.late[turn]].as_mut()) {
            let gains = gain.plane.run_mut([0, j as isize], depths.len());
            gains.iter_mut().zip(depths).for_each(|(gain, &depth)| *gain = *gain + sign * depth);
        }
    }

    /// Ends a step of this `length`, which has left this `depth`. `supplied` is the hook of that name.
    pub(crate) fn end(
        &mut self,
        length: f64,
        depth: &Field<T>,
        supplied: impl Fn(usize, &mut Field<T>) -> bool,
        order: &[usize],
    ) {
        for (j, row) in depth.row_range().zip(depth.rows()) {
            self.count(self.late.len().checked_sub(1), j, row, T::one());
        }
        for &account in order.iter().filter(|account| !self.late.contains(account)) {
            if self.gains[account].as_mut().is_some_and(|(_, gain)| supplied(account, gain)) {
                self.early.push(account);
            }
        }
        self.length = Some(length);
    }
}
