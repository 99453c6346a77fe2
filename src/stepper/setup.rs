//! Hands forcing to a stepper. A call that is refused changes nothing.

use super::{
    AccountKind, Stepper,
    boundaries::{Boundaries, Ground, NEEDS_FRICTION},
    sources::Sources,
};
use crate::{
    error::{Error, Expect, Result},
    field::{Field, Plane},
    forcing::{Boundary, Condition, Drag, Friction, Infiltration, Rain, Series, Source, SourceTerm, Wind},
    grid::{Axis, MacGrid},
    link::agreed,
    real::Real,
    sweep::{Soil, Term, halo},
};

pub(crate) struct Forcing<T: Real> {
    pub(crate) boundaries: Boundaries<T>,
    pub(super) sources: Sources<T>,
    pub(crate) drag: Option<Drag<T>>,
    pub(super) rain: Option<Rainfall<T>>,
    /// With its account.
    pub(crate) soil: Option<(usize, Soil<T>)>,
    pub(super) coriolis: f64,
    pub(super) wind: Option<Wind>,
    pub(super) terms: Vec<Box<dyn Term<T>>>,
    /// Each term's account, and its volumes in the step being tried.
    pub(crate) term_accounts: Vec<(usize, [f64; 3])>,
    /// Each row's gain, loss and shortfall, while they are being counted.
    pub(super) rows: Vec<[f64; 3]>,
}

pub(super) struct Rainfall<T> {
    pub(super) account: usize,
    pub(super) rate: Series,
    pub(super) pattern: Plane<T>,
    /// The integral of the pattern.
    pub(super) area: f64,
}

impl<T: Real> Forcing<T> {
    pub(super) fn new(grid: &MacGrid) -> Self {
        Self {
            boundaries: Boundaries::new(),
            sources: Sources::new(),
            drag: None,
            rain: None,
            soil: None,
            coriolis: 0.0,
            wind: None,
            terms: Vec::new(),
            term_accounts: Vec::new(),
            rows: vec![[0.0; 3]; grid.shape()[1]],
        }
    }
}

impl<T: Real> Stepper<T> {
    /// Sets a boundary under a name, in place of any boundary of that name.
    ///
    /// # Errors
    /// With the name, if the stretch is outside the side, all solid, on a periodic side or overlaps
    /// another, if a value is out of range, or if the budget has the name for something else.
    pub fn set_boundary(&mut self, name: &str, boundary: Boundary) -> Result<()> {
        let ground = Ground::new(&self.terrain, &self.state.bed, &self.forcing.drag, &*self.link, &self.scheme);
        let stretches = |boundaries: &Boundaries<T>| {
            boundaries.stretches.iter().map(|stretch| (stretch.side, stretch.faces.clone())).collect::<Vec<_>>()
        };
        let before = stretches(&self.forcing.boundaries);
        self.forcing
            .boundaries
            .set(name, boundary, &self.state.water, ground, &mut self.ledger)
            .map_err(|error| error.named(name))?;
        let after = stretches(&self.forcing.boundaries);
        if !after.starts_with(&before) {
            self.close_walls();
        }
        self.pin_tiles();
        Ok(())
    }

    /// Sets a source, sink or pump under a name, in place of any of that name.
    ///
    /// # Errors
    /// With the name, if a region is outside the grid or all solid, a value is out of range, or the
    /// budget has the name for something else.
    pub fn set_source(&mut self, name: &str, source: Source) -> Result<()> {
        self.forcing
            .sources
            .set(name, source, &self.terrain.grid, &*self.link, &mut self.ledger)
            .map_err(|error| error.named(name))?;
        self.pin_tiles();
        Ok(())
    }

    /// Sets a source term of your own under a name, in place of any of that name.
    ///
    /// # Errors
    /// With the name, if the budget has it for something else.
    pub fn set_term(&mut self, name: &str, term: impl SourceTerm<T>) -> Result<()> {
        self.ledger.check_name(name, AccountKind::SourceTerm).map_err(|error| error.named(name))?;
        let (account, forcing) = (self.ledger.open(name, AccountKind::SourceTerm), &mut self.forcing);
        match forcing.term_accounts.iter().position(|old| old.0 == account) {
            Some(slot) => forcing.terms[slot] = Box::new(term),
            None => {
                forcing.terms.push(Box::new(term));
                forcing.term_accounts.push((account, [0.0; 3]));
            }
        }
        Ok(())
    }

    /// Removes the boundary, source or term of that name. The budget keeps its account.
    ///
    /// # Errors
    /// If nothing has that name.
    pub fn remove(&mut self, name: &str) -> Result<()> {
        let (Forcing { boundaries, sources, terms, term_accounts, .. }, ledger) = (&mut self.forcing, &self.ledger);
        let before = boundaries.stretches.len() + sources.placed.len() + terms.len();
        boundaries.stretches.retain(|stretch| ledger.name(stretch.account) != name);
        sources.placed.retain(|placed| ledger.name(placed.account) != name);
        if let Some(slot) = term_accounts.iter().position(|term| ledger.name(term.0) == name) {
            drop((terms.remove(slot), term_accounts.remove(slot)));
        }
        if boundaries.stretches.len() + sources.placed.len() + terms.len() == before {
            return Err(Error::Conflict { reason: "no boundary, source or term has this name" }.named(name));
        }
        boundaries.rebuild_sides(&self.terrain.grid);
        sources.rebuild_runs(&self.terrain.grid);
        self.close_walls();
        self.pin_tiles();
        Ok(())
    }

    /// Sets the bed friction; `None` removes it.
    ///
    /// # Errors
    /// If a roughness is out of range or on another grid, or a normal-depth boundary needs the friction.
    pub fn set_friction(&mut self, friction: impl Into<Option<Friction<T>>>) -> Result<()> {
        let drag = friction.into().map(|friction| friction.prepare(self.grid(), T::of(self.scheme.gravity())));
        let mut drag = agreed(&*self.link, drag.transpose())?;
        let normal = self
            .forcing
            .boundaries
            .stretches
            .iter()
            .find(|stretch| matches!(stretch.condition, Condition::NormalDepth(_)));
        match (&mut drag, normal) {
            (Some(drag), _) => self.fill_halo(&mut drag.coefficient),
            (None, Some(stretch)) => {
                return Err(NEEDS_FRICTION.named(self.ledger.name(stretch.account)));
            }
            (None, None) => {}
        }
        self.forcing.drag = drag;
        Ok(())
    }

    /// Sets the rain; `None` removes it.
    ///
    /// # Errors
    /// If a rate or the pattern is negative or not finite, or the pattern lies on another grid.
    pub fn set_rain(&mut self, rain: impl Into<Option<Rain<T>>>) -> Result<()> {
        let Some(Rain { rate, pattern }) = rain.into() else {
            self.forcing.rain = None;
            return Ok(());
        };
        rate.check("the rate of rain", Expect::NonNegative)?;
        let mut pattern = agreed(
            &*self.link,
            pattern.prepare(self.grid(), "the pattern of rain", Expect::NonNegative, |weight| weight),
        )?;
        self.fill_halo(&mut pattern);
        let area = self.integrate(|[i, j]| pattern.at([i as isize, j as isize]).as_f64());
        self.forcing.rain =
            Some(Rainfall { account: self.ledger.open_reserved(AccountKind::Rain), rate, pattern, area });
        Ok(())
    }

    /// Sets the infiltration. The soil keeps what it has taken; `None` removes it and dries the soil.
    ///
    /// # Errors
    /// If a parameter is negative, not finite or on another grid, or the deficit exceeds 1.
    pub fn set_infiltration(&mut self, infiltration: impl Into<Option<Infiltration<T>>>) -> Result<()> {
        let Some(Infiltration { conductivity, suction, deficit }) = infiltration.into() else {
            self.forcing.soil = None;
            return Ok(());
        };
        let prepare = |map: crate::forcing::Map<T>, what, expect| {
            agreed(&*self.link, map.prepare(self.grid(), what, expect, |value| value))
        };
        let parameters = [
            prepare(conductivity, "the rate of infiltration", Expect::NonNegative)?,
            prepare(suction, "the suction", Expect::NonNegative)?,
            prepare(deficit, "the moisture deficit", Expect::Fraction)?,
        ];
        let taken = match self.forcing.soil.take() {
            Some((_, soil)) => soil.taken,
            None => agreed(&*self.link, Field::zeros(self.grid()))?,
        };
        self.forcing.soil = Some((self.ledger.open_reserved(AccountKind::Infiltration), Soil { parameters, taken }));
        Ok(())
    }

    /// The depth that has soaked into each cell, if there is infiltration.
    pub fn infiltrated(&self) -> Option<&Field<T>> {
        self.forcing.soil.as_ref().map(|(_, soil)| &soil.taken)
    }

    /// Sets the Coriolis parameter f = 2 Ω sin(latitude), in 1/s; 0 removes the force.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn set_coriolis(&mut self, parameter: f64) -> Result<()> {
        self.forcing.coriolis = Expect::Finite.check("the Coriolis parameter", parameter)?;
        Ok(())
    }

    /// Sets the wind; `None` removes it.
    ///
    /// # Errors
    /// If a stress is not finite, or the density is not positive.
    pub fn set_wind(&mut self, wind: impl Into<Option<Wind>>) -> Result<()> {
        let wind = wind.into();
        if let Some(Wind { stress, density }) = &wind {
            stress.iter().try_for_each(|stress| stress.check("the wind stress", Expect::Finite))?;
            Expect::Positive.check("the density", *density)?;
        }
        self.forcing.wind = wind;
        Ok(())
    }

    /// Every series that is set, with the name of what it drives.
    pub(super) fn series(&self) -> impl Iterator<Item = (&str, &Series)> {
        let Forcing { boundaries, sources, rain, wind, .. } = &self.forcing;
        let boundaries = boundaries
            .stretches
            .iter()
            .flat_map(|stretch| stretch.condition.series().map(|series| (stretch.account, series)));
        let named = boundaries
            .chain(sources.placed.iter().map(|placed| (placed.account, &placed.discharge)))
            .chain(rain.iter().map(|rain| (rain.account, &rain.rate)));
        named
            .map(|(account, series)| (self.ledger.name(account), series))
            .chain(wind.iter().flat_map(|wind| &wind.stress).map(|series| ("wind", series)))
    }

    /// Takes the water along the open sides as what lies beyond them.
    pub(super) fn capture_outside(&mut self) {
        let ground = Ground::new(&self.terrain, &self.state.bed, &self.forcing.drag, &*self.link, &self.scheme);
        self.forcing.boundaries.capture_outside(&self.state.water, ground);
    }

    /// Keeps the sweep awake wherever water may arrive other than from a neighbouring tile.
    pub(super) fn pin_tiles(&mut self) {
        let (grid, tiles) = (&self.terrain.grid, &mut self.sweeper.tiles);
        let (nx, rows, seams) = (grid.shape()[0], grid.local_rows(), self.link.seams());
        tiles.unpin_all();
        for (end, j) in [rows.start, rows.end - 1].into_iter().enumerate() {
            if grid.is_periodic(Axis::Y) || seams[end] {
                tiles.pin(0..nx, j..j + 1);
            }
        }
        for i in [0, nx - 1].into_iter().filter(|_| grid.is_periodic(Axis::X)) {
            tiles.pin(i..i + 1, rows.clone());
        }
        for [columns, rows] in self.forcing.boundaries.stretches.iter().map(|stretch| stretch.cells(grid)) {
            tiles.pin(columns, rows);
        }
        for (j, columns) in self.forcing.sources.cells() {
            tiles.pin(columns.clone(), *j..j + 1);
        }
    }

    fn fill_halo(&self, plane: &mut Plane<T>) {
        if !plane.is_uniform() {
            halo::refresh(self.grid(), [plane], &*self.link);
        }
    }
}
