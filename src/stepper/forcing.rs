//! Hands forcing to a stepper. A call that is refused changes nothing.

use super::front::Stepper;
use crate::{
    error::{Error, Expect, Result},
    field::Field,
    process::{
        boundaries::{Boundaries, Boundary},
        coriolis::Coriolis,
        culverts::{Culvert, Culverts},
        friction::{BedFriction, Friction},
        rain::{Rain, Rainfall},
        soil::{Infiltration, Soil},
        sources::{Source, Sources},
        term::{SourceTerm, Terms},
        viscosity::{Eddies, EddyViscosity},
        weirs::{Weir, Weirs},
        wind::{Blowing, Wind},
    },
    real::Real,
    step::Simulation,
};

impl<T: Real> Stepper<T> {
    /// Sets a boundary under a name, in place of any boundary of that name.
    ///
    /// # Errors
    /// With the name, if the stretch is outside the side, all solid, on a periodic side, off the edge of the data
    /// or overlaps another, if a value is out of range, or if the budget has the name for something else.
    #[inline(never)]
    pub fn set_boundary(&mut self, name: &str, boundary: Boundary) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let drag = processes.friction.as_ref().map(|friction| friction.drag.clone());
        let (boundaries, state) = (processes.boundaries.get_or_insert_with(|| Boundaries::new(drag)), &progress.state);
        let set = boundaries.set(name, boundary, &state.water, model.on(&state.bed), &mut progress.ledger);
        if set.map_err(|error| error.named(name))? {
            self.run_mut().close_walls();
        }
        self.run_mut().pin_tiles();
        Ok(())
    }

    /// Sets a source, sink or pump under a name, in place of any of that name.
    ///
    /// # Errors
    /// With the name, if a region is outside the grid or all solid, a value is out of range, or the
    /// budget has the name for something else.
    #[inline(never)]
    pub fn set_source(&mut self, name: &str, source: Source) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let (sources, on) = (processes.sources.get_or_insert_with(Sources::new), model.on(&progress.state.bed));
        sources.set(name, source, on, &mut progress.ledger).map_err(|error| error.named(name))?;
        self.run_mut().pin_tiles();
        Ok(())
    }

    /// Sets a weir under a name, in place of any of that name.
    ///
    /// # Errors
    /// With the name, if its line parts no two fluid cells, a value is out of range, or the budget has the name
    /// for something else.
    #[inline(never)]
    pub fn set_weir(&mut self, name: &str, weir: Weir) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let (weirs, on) = (processes.weirs.get_or_insert_with(Weirs::new), model.on(&progress.state.bed));
        weirs.set(name, weir, on, &mut progress.ledger).map_err(|error| error.named(name))
    }

    /// Sets a culvert under a name, in place of any of that name.
    ///
    /// # Errors
    /// With the name, if an end is outside the grid or solid, both are in one cell, a value is out of range, `T` is
    /// neither `f32` nor `f64`, or the budget has the name for something else.
    #[inline(never)]
    pub fn set_culvert(&mut self, name: &str, culvert: Culvert) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let (culverts, on) = (processes.culverts.get_or_insert_with(Culverts::new), model.on(&progress.state.bed));
        culverts.set(name, culvert, on, &mut progress.ledger).map_err(|error| error.named(name))?;
        self.run_mut().pin_tiles();
        Ok(())
    }

    /// Sets a source term of your own under a name, in place of any of that name.
    ///
    /// # Errors
    /// With the name, if the budget has it for something else.
    pub fn set_term(&mut self, name: &str, term: impl SourceTerm<T>) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let terms = processes.terms.get_or_insert_with(|| Terms::new(&model.terrain.grid));
        terms.set(name, term, &mut progress.ledger).map_err(|error| error.named(name))
    }

    /// Removes the boundary, source, structure or term of that name. The budget keeps its account.
    ///
    /// # Errors
    /// If nothing has that name.
    #[inline(never)]
    pub fn remove(&mut self, name: &str) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let removed = progress
            .ledger
            .find(name)
            .is_some_and(|account| processes.each_mut().any(|process| process.remove(account, &model.terrain.grid)));
        if !removed {
            return Err(Error::Conflict { reason: "no boundary, source or term has this name" }.named(name));
        }
        self.run_mut().close_walls();
        self.run_mut().pin_tiles();
        Ok(())
    }

    /// Sets the bed friction; `None` removes it.
    ///
    /// # Errors
    /// If a roughness is out of range or on another grid, or a normal-depth boundary needs the friction.
    pub fn set_friction(&mut self, friction: impl Into<Option<Friction<T>>>) -> Result<()> {
        self.replace_friction(friction.into())
    }

    #[inline(never)]
    pub(super) fn replace_friction(&mut self, friction: Option<Friction<T>>) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let friction =
            friction.map(|friction| BedFriction::new(friction, model.on(&progress.state.bed))).transpose()?;
        if let Some(boundaries) = &mut processes.boundaries {
            boundaries.set_drag(friction.as_ref().map(|friction| friction.drag.clone()), &progress.ledger)?;
        }
        processes.friction = friction;
        Ok(())
    }

    /// Sets the rain; `None` removes it.
    ///
    /// # Errors
    /// If a rate or the pattern is negative or not finite, or the pattern lies on another grid.
    pub fn set_rain(&mut self, rain: impl Into<Option<Rain<T>>>) -> Result<()> {
        self.replace_rain(rain.into())
    }

    #[inline(never)]
    pub(super) fn replace_rain(&mut self, rain: Option<Rain<T>>) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let on = model.on(&progress.state.bed);
        processes.rain = rain.map(|rain| Rainfall::new(rain, on, &mut progress.ledger)).transpose()?;
        Ok(())
    }

    /// Sets the infiltration. The soil keeps what it has taken; `None` removes it and dries the soil.
    ///
    /// # Errors
    /// If a parameter is negative, not finite or on another grid, or the deficit exceeds 1.
    pub fn set_infiltration(&mut self, infiltration: impl Into<Option<Infiltration<T>>>) -> Result<()> {
        self.replace_infiltration(infiltration.into())
    }

    #[inline(never)]
    pub(super) fn replace_infiltration(&mut self, law: Option<Infiltration<T>>) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        let Some(law) = law else {
            processes.soil = None;
            return Ok(());
        };
        Soil::set(&mut processes.soil, law, model.on(&progress.state.bed), &mut progress.ledger)
    }

    /// The depth that has soaked into each cell, if there is infiltration.
    pub fn infiltrated(&self) -> Option<&Field<T>> {
        self.run().processes.soil.as_ref().map(|soil| &soil.taken)
    }

    /// Sets the Coriolis parameter f = 2 Ω sin(latitude), in 1/s; 0 removes the force.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn set_coriolis(&mut self, parameter: f64) -> Result<()> {
        let parameter = Expect::Finite.check("the Coriolis parameter", parameter)?;
        self.run_mut().processes.coriolis = (parameter != 0.0).then(|| Coriolis::new(parameter));
        Ok(())
    }

    /// Sets the eddy viscosity; `None` removes it.
    ///
    /// # Errors
    /// If the constant is negative or not finite, or the Smagorinsky coefficient is not from 0 to 1.
    pub fn set_viscosity(&mut self, viscosity: impl Into<Option<EddyViscosity>>) -> Result<()> {
        let Simulation { model, processes, progress, .. } = self.run_mut();
        processes.eddies = viscosity.into().map(|law| Eddies::new(law, model.on(&progress.state.bed))).transpose()?;
        Ok(())
    }

    /// Sets the wind; `None` removes it.
    ///
    /// # Errors
    /// If a stress is not finite, or the density is not positive.
    pub fn set_wind(&mut self, wind: impl Into<Option<Wind>>) -> Result<()> {
        self.run_mut().processes.wind = wind.into().map(Blowing::new).transpose()?;
        Ok(())
    }
}
