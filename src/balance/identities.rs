//! The terms of each balance, per unit area and time. None is found from the others.
//!
//! A prime marks the end of the step, δq = q′ − q, and fluxes and forces are means over the stages.

use std::ops::Index;

use super::{
    Term,
    amount::{Amount, exact, less},
    mesh::{Cell, Cells, Face, Faces, Kind, faces_of},
    record::{Gain, Outlet, Record, Stage, corner_shares},
};
use crate::{error::Result, grid::Axis};

/// Terms that sum to zero. A name may occur more than once.
pub(super) type Terms<Table> = Vec<(Term, Table)>;

/// The sum of the terms whose names `wanted` accepts.
pub(super) fn sum<P: Copy, Table: Index<P, Output = Amount>>(
    terms: &Terms<Table>,
    place: P,
    wanted: impl Fn(&Term) -> bool,
) -> Amount {
    terms.iter().filter(|term| wanted(&term.0)).map(|term| term.1[place]).sum()
}

impl Record {
    /// Σ |σ| flux_{K,σ} / |K| over the faces that `counts`.
    fn divergence(&self, cell: Cell, counts: impl Fn(Kind) -> bool, flux: impl Fn(Face) -> Amount) -> Amount {
        let faces = faces_of(cell).filter(|&(face, _)| counts(self.mesh.kind[face]));
        faces.map(|(face, outward)| flux(face) * (outward * self.mesh.length(face))).sum::<Amount>()
            / self.mesh.area[cell]
    }

    fn outflow(&self, cell: Cell, flux: impl Fn(Face) -> Amount) -> Amount {
        self.divergence(cell, |kind| kind != Kind::Wall, flux)
    }

    /// The change of a quantity, and its flux between cells and through each boundary.
    fn conserved(
        &self,
        change: impl Fn(Cell) -> Amount,
        flux: impl Fn(Face) -> Amount,
    ) -> Result<Terms<Cells<Amount>>> {
        let mut terms = vec![(Term::Change, self.mesh.cells(|cell| change(cell) / self.length)?)];
        for (kind, term) in [(Kind::Interior, Term::Transport)].iter().chain(&self.boundaries) {
            terms.push((term.clone(), self.mesh.cells(|cell| self.divergence(cell, |other| other == *kind, &flux))?));
        }
        Ok(terms)
    }

    fn mass_flux(&self, face: Face) -> Amount {
        self.mean(|stage| exact(stage.flux[face]))
    }

    /// The mean over the stages of a sum over the faces of a dual cell.
    fn around(&self, face: Face, quantity: impl Fn(Outlet) -> Amount) -> Amount {
        self.mean(|stage| stage.outlets(&self.mesh, face).into_iter().map(&quantity).sum())
    }

    /// δh/δt + div(h u) = gains
    pub(super) fn mass(&self) -> Result<Terms<Cells<Amount>>> {
        let mut terms =
            self.conserved(|cell| less(self.new.depth[cell], self.old.depth[cell]), |face| self.mass_flux(face))?;
        for gain in &self.gains {
            terms.push((gain.term.clone(), self.mesh.cells(|cell| exact(-gain.depth[cell] / self.length))?));
        }
        Ok(terms)
    }

    /// δh_D/δt + Σ F_{σ,ε} / |D| = gains
    pub(super) fn dual_mass(&self) -> Result<Terms<Faces<Amount>>> {
        let mesh = &self.mesh;
        let transport = mesh.faces(|face| {
            // On a side the dual cell is half a cell, and ends on the primal face itself.
            let [behind, ahead] = face.cells().map(|cell| f64::from(mesh.area[cell] > 0.0));
            let through_side = self.mass_flux(face) * ((behind - ahead) * mesh.length(face));
            // What other boundary faces pass into the solid half does not cross the dual cell.
            let solid =
                face.cells().into_iter().filter(|&cell| mesh.area[cell] == 0.0 && mesh.grid.wrap(cell).is_some());
            let past = solid.map(|ahead| {
                let low = Face { ahead, ..face }.turned();
                (self.mass_flux(low) - self.mass_flux(low.moved(1, 0))) * (0.5 * mesh.length(low))
            });
            (self.around(face, |outlet| outlet.outflow) + through_side + past.sum::<Amount>()) / mesh.dual_area(face)
        })?;
        let change = mesh.faces(|face| less(self.new.dual_depth[face], self.old.dual_depth[face]) / self.length)?;
        let mut terms = vec![(Term::Change, change), (Term::Transport, transport)];
        for gain in &self.gains {
            terms.push((gain.term.clone(), mesh.faces(|face| -self.dual_gain(gain, face))?));
        }
        Ok(terms)
    }

    fn dual_gain(&self, gain: &Gain, face: Face) -> Amount {
        let halves = face.cells().map(|cell| exact(0.5 * self.mesh.area[cell] * gain.depth[cell]));
        (halves[0] + halves[1]) / (self.mesh.dual_area(face) * self.length)
    }

    /// u and u′
    fn velocities(&self, face: Face) -> [f64; 2] {
        [self.old.velocity[face], self.new.velocity[face]]
    }

    /// δ(½ h_D u²)/δt + Σ F_{σ,ε} ½ u_ε² / |D| + u′ forces + R_σ = 0, with
    /// |D| R_σ = |D| h′_D δu² / 2δt + Σ F_{σ,ε} (δu (u_ε − u) − ½ (u_ε − u)²).
    ///
    /// The velocity on a boundary is imposed, so such a face has no balance.
    pub(super) fn kinetic(&self) -> Result<Terms<Faces<Amount>>> {
        let mesh = &self.mesh;
        let per_area = |total: &dyn Fn(Face) -> Amount| {
            mesh.faces(|face| match mesh.kind[face] {
                Kind::Boundary(_) => Amount::default(),
                _ => total(face) / mesh.dual_area(face),
            })
        };
        let change = mesh.interior(|face| {
            let [old, new] =
                [&self.old, &self.new].map(|water| exact(water.velocity[face]).half_square() * water.dual_depth[face]);
            (new - old) / self.length
        })?;
        let residual = per_area(&|face| {
            let [old, new] = self.velocities(face);
            less(new, old).half_square() * (self.swept_dual_depth[face] * mesh.dual_area(face) / self.length)
                + self.around(face, |outlet| self.mixing(face, outlet))
        })?;
        let transport = per_area(&|face| self.around(face, carried))?;
        let mut terms = vec![(Term::Change, change), (Term::Transport, transport)];
        for (index, (term, _)) in self.stages[0].forces.iter().enumerate() {
            let work = |face| self.mean(|stage| stage.forces[index].1[face]) * self.new.velocity[face];
            if *term == Term::EddyTransport {
                let lost = |face| self.mean(|stage| exact(stage.dissipation.as_ref().map_or(0.0, |lost| lost[face])));
                terms.push((Term::EddyDissipation, mesh.interior(lost)?));
                terms.push((Term::EddyTransport, mesh.interior(|face| work(face) - lost(face))?));
                continue;
            }
            terms.push((term.clone(), mesh.interior(work)?));
        }
        terms.push((Term::KineticResidual, residual));
        for gain in &self.gains {
            let work = mesh.interior(|face| {
                // Early water comes without momentum, and late water with that of the flow.
                let [old, new] = self.velocities(face).map(exact);
                self.dual_gain(gain, face)
                    * if gain.is_late { -new.half_square() } else { old * new - old.half_square() }
            })?;
            terms.push((gain.term.clone(), work));
        }
        Ok(terms)
    }

    /// One dual face's part of |D| R_σ.
    fn mixing(&self, face: Face, outlet: Outlet) -> Amount {
        let [old, new] = self.velocities(face);
        let jump = less(outlet.velocity, old);
        outlet.outflow * (less(new, old) * jump - jump.half_square())
    }

    /// Σ q_ε (u_ε − ū) (u_behind − u_ahead) over the dual faces, with ū the mean of the two.
    pub(super) fn convective_loss(&self, face: Face) -> Amount {
        self.around(face, |outlet| outlet.loss)
    }

    /// −Π Δu, summed over the axes.
    pub(super) fn viscous_loss(&self, ahead: Cell) -> Amount {
        let along = |stage: &Stage, face: Face| {
            less(stage.velocity[face], stage.velocity[face.moved(1, 0)]) * stage.viscous[face]
        };
        self.mean(|stage| Axis::BOTH.into_iter().map(|axis| along(stage, Face { axis, ahead })).sum())
    }

    /// Whether the paper's second CFL condition, δt Σ F⁻ ≤ |D| h′_D, holds on a face.
    pub(super) fn meets_kinetic_limit(&self, face: Face) -> bool {
        let inflow = self.around(face, |outlet| exact((-outlet.outflow.value).max(0.0))).value;
        self.length * inflow <= self.mesh.dual_area(face) * self.swept_dual_depth[face]
    }

    /// ½ g h_σ² u
    fn potential_flux(&self, face: Face) -> Amount {
        self.mean(|stage| exact(0.5 * self.gravity * face_depth(stage, face) * stage.flux[face]))
    }

    /// ½ g h²
    fn pressure(&self, depth: f64) -> f64 {
        0.5 * self.gravity * depth * depth
    }

    fn potential_change(&self, cell: Cell) -> Amount {
        less(self.pressure(self.new.depth[cell]), self.pressure(self.old.depth[cell]))
    }

    /// p div u
    fn compression(&self, cell: Cell) -> Amount {
        self.outflow(cell, |face| self.mean(|stage| exact(stage.velocity[face]))) * self.pressure(self.old.depth[cell])
    }

    /// δh, as far as the mass flux makes it.
    fn transported(&self, cell: Cell) -> Amount {
        self.outflow(cell, |face| self.mass_flux(face)) * -self.length
    }

    /// |K| R_K = −|K| g δh² / 2δt − ½ g Σ |σ| u_{K,σ} (h_σ − h_K)²
    pub(super) fn potential_residual(&self, cell: Cell) -> Amount {
        let jump = |stage: &Stage, face| less(face_depth(stage, face), self.old.depth[cell]).half_square();
        let mixing = self.outflow(cell, |face| self.mean(|stage| jump(stage, face) * stage.velocity[face]));
        (self.transported(cell).half_square() / self.length + mixing) * -self.gravity
    }

    /// g δh Σ F_{K,σ} / |K|
    pub(super) fn potential_bound(&self, cell: Cell) -> Amount {
        self.outflow(cell, |face| self.mass_flux(face)) * self.transported(cell) * self.gravity
    }

    /// What each gain does to ½ g h² + g h z, with `bed` for z.
    fn potential_gains(&self, bed: impl Fn(Cell) -> f64) -> Result<Terms<Cells<Amount>>> {
        let mut depth = self.mesh.cells(|cell| exact(self.old.depth[cell]) + self.transported(cell))?;
        let mut terms = Vec::new();
        for Gain { term, depth: gain, .. } in &self.gains {
            let level = |cell| depth[cell] + exact(0.5 * gain[cell]) + exact(bed(cell));
            terms.push((
                term.clone(),
                self.mesh.cells(|cell| level(cell) * (-self.gravity * gain[cell] / self.length))?,
            ));
            depth = self.mesh.cells(|cell| depth[cell] + exact(gain[cell]))?;
        }
        Ok(terms)
    }

    /// δ(½ g h²)/δt + div(½ g h_σ² u) + p div u + R_K = gains
    pub(super) fn potential(&self) -> Result<Terms<Cells<Amount>>> {
        let mut terms = self.conserved(|cell| self.potential_change(cell), |face| self.potential_flux(face))?;
        terms.push((Term::Pressure, self.mesh.cells(|cell| self.compression(cell))?));
        terms.push((Term::PotentialResidual, self.mesh.cells(|cell| self.potential_residual(cell))?));
        terms.extend(self.potential_gains(|_| 0.0)?);
        Ok(terms)
    }

    /// G per unit length, along the axis.
    pub(super) fn kinetic_flux(&self, face: Face) -> Amount {
        let mesh = &self.mesh;
        let out_of = |half: usize| self.around(face, |outlet| carried(outlet) * outlet.shares[half]);
        // Each cell gets half of an interior dual cell's balance, and none of a boundary's.
        let normal = match mesh.kind[face] {
            Kind::Wall => return Amount::default(),
            Kind::Interior => (out_of(1) - out_of(0)) * 0.5,
            Kind::Boundary(_) if mesh.area[face.ahead] > 0.0 => out_of(1),
            Kind::Boundary(_) => -out_of(0),
        };
        let tangential = [(face.turned(), 1), (face.turned().moved(1, 0), 0)].map(|(corner, half)| {
            let flux =
                self.mean(|stage| stage.corners[corner].flux * exact(stage.corners[corner].velocity).half_square());
            flux * (mesh.distance(corner) * corner_shares(mesh, corner)[half])
        });
        (normal + tangential[0] + tangential[1]) / mesh.length(face)
    }

    /// G + ½ g h_σ² u + g q z_σ + (p′_σ + Π_σ) u′, where z_σ, p′_σ and the viscous Π_σ are centred.
    pub(super) fn entropy_flux(&self, face: Face) -> Amount {
        let mesh = &self.mesh;
        let pressure = self.mean(|stage| {
            exact(mesh.centred(face, |cell| self.pressure(stage.felt_depth[cell])))
                + exact(mesh.centred(face, |ahead| stage.viscous[Face { ahead, ..face }]))
        });
        self.kinetic_flux(face)
            + self.potential_flux(face)
            + self.mass_flux(face) * (self.gravity * mesh.centred(face, |cell| self.bed[cell]))
            + pressure * self.new.velocity[face]
    }

    /// A cell's half of a term on its interior faces.
    fn gathered(&self, cell: Cell, term: &Faces<Amount>) -> Amount {
        let faces = faces_of(cell).filter(|&(face, _)| self.mesh.kind[face] == Kind::Interior);
        faces.map(|(face, _)| term[face] * (0.5 * self.mesh.dual_area(face))).sum::<Amount>() / self.mesh.area[cell]
    }

    /// The part of R_σ on walls that arises on the cell's side of them.
    fn lost_on_walls(&self, cell: Cell) -> Amount {
        let walls = faces_of(cell).filter(|&(face, _)| self.mesh.kind[face] == Kind::Wall);
        let lost = walls.map(|(face, outward)| {
            self.around(face, |outlet| self.mixing(face, outlet) * outlet.shares[usize::from(outward < 0.0)])
        });
        lost.sum::<Amount>() / self.mesh.area[cell]
    }

    /// p div u − p′ div u′ − ½ g Σ |σ| (q − h′_σ,c u′)_{K,σ} (z_L − z_K) / |K|
    fn exchange_residual(&self, cell: Cell) -> Amount {
        let (mesh, new) = (&self.mesh, |face| exact(self.new.velocity[face]));
        let climb = self.divergence(
            cell,
            |kind| kind == Kind::Interior,
            |face| {
                let depth = self.mean(|stage| exact(mesh.centred(face, |cell| stage.felt_depth[cell])));
                let rise: f64 = face.cells().map(|other| self.bed[other] - self.bed[cell]).iter().sum();
                (self.mass_flux(face) - depth * new(face)) * (0.5 * self.gravity * rise)
            },
        );
        self.compression(cell)
            - self.mean(|stage| exact(self.pressure(stage.felt_depth[cell]))) * self.outflow(cell, new)
            - climb
    }

    /// δ(E_k + ½ g h² + g h z)/δt + div `flux` + R_e = the work of the other forces and the gains
    pub(super) fn entropy(&self, kinetic: &Terms<Faces<Amount>>, flux: &Faces<Amount>) -> Result<Terms<Cells<Amount>>> {
        let mesh = &self.mesh;
        let change = |cell| {
            self.potential_change(cell)
                + less(self.new.depth[cell], self.old.depth[cell]) * (self.gravity * self.bed[cell])
        };
        let mut terms = self.conserved(change, |face| flux[face])?;
        for (term, table) in kinetic {
            let in_cells = match term {
                // These three are in the flux and in the exchange residual.
                Term::Transport | Term::Pressure | Term::Bed => continue,
                Term::Viscosity => mesh.cells(|ahead| {
                    let pressure = |face| self.mean(|stage| exact(stage.viscous[Face { ahead, ..face }]));
                    -self.outflow(ahead, |face| pressure(face) * self.new.velocity[face])
                }),
                Term::KineticResidual => mesh.cells(|cell| self.gathered(cell, table) + self.lost_on_walls(cell)),
                _ => mesh.cells(|cell| self.gathered(cell, table)),
            };
            terms.push((term.clone(), in_cells?));
        }
        terms.push((Term::PotentialResidual, mesh.cells(|cell| self.potential_residual(cell))?));
        terms.push((Term::ExchangeResidual, mesh.cells(|cell| self.exchange_residual(cell))?));
        terms.extend(self.potential_gains(|cell| self.bed[cell])?);
        Ok(terms)
    }
}

/// F_{σ,ε} ½ u_ε²
fn carried(outlet: Outlet) -> Amount {
    outlet.outflow * exact(outlet.velocity).half_square()
}

/// The h_σ that the sweep used. It does not matter where nothing flows.
fn face_depth(stage: &Stage, face: Face) -> f64 {
    if stage.velocity[face] == 0.0 { 0.0 } else { stage.flux[face] / stage.velocity[face] }
}
