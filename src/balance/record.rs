//! A step in `f64`: what the sweep computed, and what the scheme's operators give on its inputs.

use std::collections::{BTreeSet, HashMap};

use super::{
    Term,
    amount::{Amount, exact, less},
    mesh::{Cells, Face, Faces, Kind, Mesh, read},
};
use crate::{
    error::Result,
    field::{Field, VectorField},
    grid::Axis,
    operators::{
        DualFaceStencil, FaceStencil, Line,
        site::{FieldSite, Flow, Site},
    },
    process::{hooks::Force, ledger::AccountKind},
    real::Real,
    scheme::{
        feels_new_depth,
        momentum::{Carried, Ground, centre_blockage, corner_blockage},
    },
    step::{
        Simulation,
        trace::{StageTrace, Trace},
    },
    terrain::TerrainSite,
};

pub(super) struct Record {
    pub(super) mesh: Mesh,
    pub(super) length: f64,
    pub(super) gravity: f64,
    pub(super) bed: Cells<f64>,
    pub(super) old: Water,
    pub(super) new: Water,
    /// h′_D in the momentum equation, before the gains that are late.
    pub(super) swept_dual_depth: Faces<f64>,
    pub(super) stages: Vec<Stage>,
    /// In the order in which they were made.
    pub(super) gains: Vec<Gain>,
    pub(super) boundaries: Vec<(Kind, Term)>,
    /// In the old state: the potential energy that the mass flux releases, less the force's work.
    pub(super) unspent: Faces<Amount>,
    /// How far the face values of uniform fields are from them.
    pub(super) inconsistency: Faces<Amount>,
}

pub(super) struct Water {
    pub(super) depth: Cells<f64>,
    pub(super) dual_depth: Faces<f64>,
    pub(super) velocity: Faces<f64>,
}

/// Depth that was added other than through faces; negative if it was taken.
pub(super) struct Gain {
    pub(super) term: Term,
    pub(super) depth: Cells<f64>,
    /// Whether it followed the momentum equation, and so left the velocity as it was.
    pub(super) is_late: bool,
}

/// The step is the mean of its stages' fluxes and forces.
pub(super) struct Stage {
    pub(super) velocity: Faces<f64>,
    /// The mass flux per unit length.
    pub(super) flux: Faces<f64>,
    /// The dual faces of each component through centres and through corners.
    pub(super) centres: Faces<Crossing>,
    pub(super) corners: Faces<Crossing>,
    /// The depth whose pressure the stage feels.
    pub(super) felt_depth: Cells<f64>,
    /// The viscous pressure at the centres.
    pub(super) viscous: Faces<f64>,
    /// What each force takes from ∂(h u)/∂t on the interior faces.
    pub(super) forces: Vec<(Term, Faces<Amount>)>,
    /// The part of the eddies' work that they dissipate.
    pub(super) dissipation: Option<Faces<f64>>,
}

/// What crosses a dual face.
#[derive(Clone, Copy, Default)]
pub(super) struct Crossing {
    /// The mass flux per unit length.
    pub(super) flux: Amount,
    pub(super) velocity: f64,
    /// The energy that it takes out, beyond what a centred velocity would.
    pub(super) loss: Amount,
}

/// One face ε of a dual cell.
#[derive(Clone, Copy)]
pub(super) struct Outlet {
    /// F_{σ,ε}
    pub(super) outflow: Amount,
    /// u_ε
    pub(super) velocity: f64,
    /// See [`Crossing::loss`].
    pub(super) loss: Amount,
    /// The shares of it that the cells behind and ahead of σ answer for.
    pub(super) shares: [f64; 2],
}

impl Stage {
    pub(super) fn outlets(&self, mesh: &Mesh, face: Face) -> [Outlet; 4] {
        let outlet = |crossing: Crossing, length, shares| Outlet {
            outflow: crossing.flux * length,
            velocity: crossing.velocity,
            loss: crossing.loss,
            shares,
        };
        let (length, distance, above) = (mesh.length(face), mesh.distance(face), face.moved(0, 1));
        [
            outlet(self.centres[face.moved(-1, 0)], -length, [1.0, 0.0]),
            outlet(self.centres[face], length, [0.0, 1.0]),
            outlet(self.corners[face], -distance, corner_shares(mesh, face)),
            outlet(self.corners[above], distance, corner_shares(mesh, above)),
        ]
    }
}

/// How what crosses a corner's dual face is shared by the two faces under it. A wall gets nothing.
pub(super) fn corner_shares(mesh: &Mesh, corner: Face) -> [f64; 2] {
    let passes = [corner.moved(-1, 0), corner].map(|at| f64::from(mesh.kind[at.turned()] != Kind::Wall));
    passes.map(|share| share / (passes[0] + passes[1]).max(1.0))
}

impl Record {
    /// Reads the step that a `run` has just taken.
    pub(super) fn new<T: Real>(run: &Simulation<T>, trace: &Trace<T>) -> Result<Self> {
        let (mesh, new) = (Mesh::new(run.grid(), &trace.ports)?, &run.state().water);
        let swept = trace.before.first().map_or(&new.depth, |first| &first.1);
        let held = trace.held.iter().map(|&(account, axis, face)| ((axis as usize, run.grid().wrap(face)), account));
        let reader = Reader { run, trace, mesh: &mesh, swept, holders: held.collect() };

        let mut gains = Vec::new();
        for (account, depth) in &trace.supplies {
            gains.push(Gain { term: reader.term(*account), depth: mesh.read_cells(depth)?, is_late: false });
        }
        let afters = trace.before.iter().skip(1).map(|next| &next.1).chain([&new.depth]);
        for ((account, before), after) in trace.before.iter().zip(afters) {
            let depth = mesh.cells(|cell| after.plane.at(cell).as_f64() - before.plane.at(cell).as_f64())?;
            gains.push(Gain { term: reader.term(*account), depth, is_late: true });
        }
        let mut accounts: Vec<_> = trace.ports.iter().map(|port| port.1).collect();
        accounts.dedup();

        let water = |water: &crate::state::Water<T>| -> Result<Water> {
            Ok(Water {
                depth: mesh.read_cells(&water.depth)?,
                dual_depth: reader.dual_depth(&water.depth, &water.velocity)?,
                velocity: mesh.read_faces(&water.velocity)?,
            })
        };
        Ok(Self {
            length: trace.constants.step.as_f64(),
            gravity: trace.constants.gravity.as_f64(),
            bed: mesh.read_cells(run.state().bed())?,
            old: water(&trace.stages[0].input)?,
            new: water(new)?,
            swept_dual_depth: reader.dual_depth(swept, &new.velocity)?,
            stages: (0..trace.stages.len()).map(|stage| reader.stage(stage)).collect::<Result<_>>()?,
            gains,
            boundaries: accounts.into_iter().map(|account| (Kind::Boundary(account), reader.term(account))).collect(),
            unspent: mesh.interior(|face| reader.unspent(face))?,
            inconsistency: mesh.interior(|face| reader.inconsistency(face))?,
            mesh,
        })
    }

    /// The mean of a quantity over the stages.
    pub(super) fn mean(&self, quantity: impl Fn(&Stage) -> Amount) -> Amount {
        self.stages.iter().map(quantity).sum::<Amount>() / self.stages.len() as f64
    }
}

struct Reader<'a, T: Real> {
    run: &'a Simulation<T>,
    trace: &'a Trace<T>,
    mesh: &'a Mesh,
    /// The depth that the last stage left.
    swept: &'a Field<T>,
    /// The account of the structure that holds a face, by its axis and the cell ahead.
    holders: HashMap<(usize, Option<[usize; 2]>), usize>,
}

impl<T: Real> Reader<'_, T> {
    fn term(&self, account: usize) -> Term {
        let entry = &self.run.progress.ledger.entries[account];
        match entry.kind {
            AccountKind::Boundary => Term::Boundary(entry.name.clone()),
            AccountKind::SourceTerm => Term::SourceTerm(entry.name.clone()),
            AccountKind::Weir => Term::Weir(entry.name.clone()),
            AccountKind::Culvert => Term::Culvert(entry.name.clone()),
            AccountKind::Rain => Term::Rain,
            AccountKind::Infiltration => Term::Infiltration,
            AccountKind::Source | AccountKind::Edit => Term::Source(entry.name.clone()),
        }
    }

    fn holder(&self, face: Face) -> Option<usize> {
        self.holders.get(&(face.axis as usize, self.mesh.grid.wrap(face.ahead))).copied()
    }

    fn site(&self, face: Face) -> FieldSite<'_> {
        let [i, j] = face.index();
        FieldSite::new(&self.mesh.grid, i, j)
    }

    fn stencil(&self, values: &Field<T>, face: Face, velocity: T) -> FaceStencil<T> {
        self.site(face).face(values, face.axis, velocity)
    }

    /// The scheme's h_D. It has none on walls and boundaries, which get the paper's.
    fn dual_depth(&self, depth: &Field<T>, velocity: &VectorField<T>) -> Result<Faces<f64>> {
        let (operator, depths) = (self.run.model.scheme.parts.dual_depth(), self.mesh.read_cells(depth)?);
        self.mesh.faces(|face| match self.mesh.kind[face] {
            Kind::Interior => operator.interpolate(self.stencil(depth, face, read(velocity, face))).as_f64(),
            _ => self.mesh.dual_mean(&depths, face),
        })
    }

    /// The depth and velocity that a stage left.
    fn output(&self, stage: usize) -> (&Field<T>, &VectorField<T>) {
        let last = (self.swept, self.run.state().velocity());
        self.trace.stages.get(stage + 1).map_or(last, |next| (&next.input.depth, &next.input.velocity))
    }

    /// The depth whose pressure a stage feels.
    fn felt(&self, stage: usize) -> &Field<T> {
        if feels_new_depth(self.trace.stages.len() > 1, stage > 0) {
            self.output(stage).0
        } else {
            &self.trace.stages[stage].input.depth
        }
    }

    fn stage(&self, index: usize) -> Result<Stage> {
        let (mesh, parts, traced) = (self.mesh, &self.run.model.scheme.parts, &self.trace.stages[index]);
        let flow = Flow { depth: &traced.input.depth, velocity: &traced.input.velocity, flux: &traced.flux };
        let site = |at: Face| TerrainSite::new(&self.run.model.terrain, at.ahead);
        let bed = self.run.state().bed();
        let blockages = |axis| {
            self.tabulate(2, |site| {
                [centre_blockage(site, flow.depth, bed, axis), corner_blockage(site, flow.depth, bed, axis)]
            })
        };
        let blockage = [blockages(Axis::X)?, blockages(Axis::Y)?];
        let crosswinds =
            |axis: Axis| self.tabulate(1, |site| parts.crosswinds(site, &flow, &blockage[axis as usize], axis));
        let crosswind = [crosswinds(Axis::X)?, crosswinds(Axis::Y)?];
        let on = (&flow, &Ground { bed, blockage: &blockage, crosswind: &crosswind });
        let centres =
            mesh.centres(|at| Some(parts.through_centre(site(at), on, at.axis, self.trace.constants.gravity)))?;
        let corners =
            mesh.corners(|at| Some(parts.through_corner(site(at), on, at.axis, self.trace.constants.gravity)))?;
        let crossing = |carried: Option<Carried<T>>, (face, velocities): (DualFaceStencil<T>, Line<T>)| {
            let Some(Carried { mass_flux, velocity, .. }) = carried else { return Crossing::default() };
            let ([a, b], velocity) = (face.fluxes.map(T::as_f64), velocity.as_f64());
            let [behind, ahead] = [velocities.behind, velocities.ahead].map(T::as_f64);
            let flux = exact(mass_flux.as_f64()).at_least(0.5 * (a.abs() + b.abs()));
            Crossing { flux, velocity, loss: flux * less(velocity, 0.5 * (behind + ahead)) * less(behind, ahead) }
        };
        let mut stage = Stage {
            velocity: mesh.read_faces(&traced.input.velocity)?,
            flux: mesh.read_faces(&traced.flux)?,
            centres: mesh.centres(|at| crossing(centres[at], site(at).centre(&flow, at.axis)))?,
            corners: mesh.corners(|at| crossing(corners[at], site(at).corner(&flow, at.axis)))?,
            felt_depth: mesh.read_cells(self.felt(index))?,
            viscous: mesh.centres(|at| centres[at].map_or(0.0, |carried| carried.pressure.as_f64()))?,
            forces: Vec::new(),
            dissipation: traced.dissipation.as_ref().map(|lost| mesh.read_faces(lost)).transpose()?,
        };
        if self.run.model.scheme.has_banks {
            let crosswind = |carried: Carried<T>| [-(carried.mass_flux * carried.crosswind); 2];
            stage.forces.push((Term::Crosswind, self.dual_divergence([&centres, &corners], crosswind)?));
            stage.forces.push((Term::Slip, self.dual_divergence([&centres, &corners], Carried::slips)?));
        }
        self.add_forces(index, &mut stage)?;
        Ok(stage)
    }

    /// Two values at every site, and at those within `reach` of the grid.
    fn tabulate(&self, reach: isize, values: impl Fn(TerrainSite<'_, T>) -> [T; 2]) -> Result<[Field<T>; 2]> {
        let grid = &self.mesh.grid;
        let ([nx, ny], mut fields) =
            (grid.shape().map(|cells| cells as isize), [Field::zeros(grid)?, Field::zeros(grid)?]);
        for index in (-reach..ny + reach).flat_map(|j| (-reach..nx + reach).map(move |i| [i, j])) {
            let values = values(TerrainSite::new(&self.run.model.terrain, index));
            fields.iter_mut().zip(values).for_each(|(field, value)| field.plane.set(index, value));
        }
        Ok(fields)
    }

    /// The divergence on dual cells of a momentum flux, which `sides` gives for those behind and ahead of a dual face.
    fn dual_divergence(
        &self,
        [centres, corners]: [&Faces<Option<Carried<T>>>; 2],
        sides: impl Fn(Carried<T>) -> [T; 2],
    ) -> Result<Faces<Amount>> {
        let seen =
            |carried: Option<Carried<T>>, side: usize| carried.map_or(0.0, |carried| sides(carried)[side].as_f64());
        self.mesh.interior(|face| {
            less(seen(centres[face], 0), seen(centres[face.moved(-1, 0)], 1)) / self.mesh.distance(face)
                + less(seen(corners[face.moved(0, 1)], 0), seen(corners[face], 1)) / self.mesh.length(face)
        })
    }

    /// The pressure and bed terms are the paper's, not the scheme's, so that a scheme which strays
    /// from them leaves a defect.
    fn add_forces(&self, index: usize, stage: &mut Stage) -> Result<()> {
        let (mesh, traced, constants) = (self.mesh, &self.trace.stages[index], self.trace.constants);
        let (step, gravity, bed) =
            (constants.step.as_f64(), constants.gravity.as_f64(), mesh.read_cells(self.run.state().bed())?);
        let (felt, viscous) = (&stage.felt_depth, &stage.viscous);
        let pressure = mesh.interior(|face| {
            let [behind, ahead] = face.cells().map(|cell| exact(felt[cell]).half_square());
            (ahead - behind) * (gravity / mesh.distance(face))
        })?;
        let slope = mesh.interior(|face| {
            let [behind, ahead] = face.cells().map(|cell| bed[cell]);
            exact(gravity * mesh.centred(face, |cell| felt[cell]) * (ahead - behind) / mesh.distance(face))
        })?;
        let viscosity = mesh.interior(|face| less(viscous[face], viscous[face.moved(-1, 0)]) / mesh.distance(face))?;
        let mut forces = vec![(Term::Pressure, pressure), (Term::Bed, slope), (Term::Viscosity, viscosity)];
        forces.append(&mut stage.forces);

        let push = |depth: &Faces<f64>, before: &VectorField<T>, after: &VectorField<T>, time: f64| {
            mesh.interior(|face| less(read(before, face).as_f64(), read(after, face).as_f64()) * (depth[face] / time))
        };
        let mut velocity = &traced.input.velocity;
        let dual_depth = self.dual_depth(&traced.input.depth, velocity)?;
        for (kick, kicked) in &traced.kicked {
            let term = match kick {
                Force::Coriolis => Term::Coriolis,
                Force::Wind => Term::Wind,
                Force::Eddies => Term::EddyTransport,
                Force::Term(account) => self.term(*account),
            };
            forces.push((term, push(&dual_depth, velocity, kicked, step)?));
            velocity = kicked;
        }

        let is_last = index + 1 == self.trace.stages.len();
        if self.run.model.scheme.has_banks {
            let shore = mesh.interior(|face| {
                let unbraked = read(&traced.unbraked, face);
                if unbraked != T::zero() {
                    return self.shore_force(
                        self.stencil(self.felt(index), face, read(velocity, face)),
                        face,
                        unbraked,
                    );
                }
                // A bank that stops a face takes all the momentum that it would have had.
                let carried = stage.outlets(mesh, face).into_iter().map(|outlet| outlet.outflow * outlet.velocity);
                exact(dual_depth[face] * stage.velocity[face] / step)
                    - carried.sum::<Amount>() / mesh.dual_area(face)
                    - forces.iter().map(|force| force.1[face]).sum()
            })?;
            forces.push((Term::Shore, shore));
        }
        // The last stage brakes and controls the mean of the stages.
        let ((depth, new), time) = (self.output(index), step / if is_last { index + 1 } else { 1 } as f64);
        let new_depth = self.dual_depth(depth, new)?;
        if self.trace.has_friction {
            forces.push((Term::Friction, push(&new_depth, &traced.unbraked, &traced.braked, time)?));
        }
        let flow = Flow { depth: &traced.input.depth, velocity: &traced.input.velocity, flux: &traced.flux };
        let (old, scheme) = ((&flow, self.run.state().bed()), &self.run.model.scheme);
        let controlled = |face: Face| {
            let (site, braked) = (TerrainSite::new(&self.run.model.terrain, face.ahead), read(&traced.braked, face));
            if scheme.has_banks { scheme.parts.controlled(site, old, face.axis, braked, constants) } else { braked }
        };
        let slowing = |face: Face, from: T, to: T| less(from.as_f64(), to.as_f64()) * (new_depth[face] / time);
        if scheme.has_banks {
            let control = mesh.interior(|face| slowing(face, read(&traced.braked, face), controlled(face)))?;
            forces.push((Term::Control, control));
        }
        for account in self.holders.values().copied().collect::<BTreeSet<_>>() {
            let force = mesh.interior(|face| match self.holder(face) == Some(account) {
                true => slowing(face, controlled(face), read(new, face)),
                false => Amount::default(),
            })?;
            forces.push((self.term(account), force));
        }
        stage.forces = forces;
        Ok(())
    }

    /// The scheme's pressure and bed force against flow in `direction`.
    fn force(&self, depth: FaceStencil<T>, face: Face, direction: T) -> f64 {
        let (run, bed) = (self.run, self.stencil(self.run.state().bed(), face, T::zero()));
        let step_share = run.model.terrain.step_at(face.axis, face.ahead).unwrap_or_else(T::zero);
        let forces = run.model.scheme.parts.forces(depth, bed, step_share, self.trace.constants.gravity);
        forces[usize::from(direction < T::zero())].as_f64()
    }

    /// What the shore treatment adds to g I(h) ∇(h + z), with the scheme's own operators.
    fn shore_force(&self, depth: FaceStencil<T>, face: Face, direction: T) -> Amount {
        let parts = &self.run.model.scheme.parts;
        let slopes =
            [FaceStencil { velocity: T::zero(), ..depth }, self.stencil(self.run.state().bed(), face, T::zero())]
                .map(|values| exact(parts.gradient().gradient(values).as_f64()));
        let weight = self.trace.constants.gravity.as_f64() * parts.bed_depth().interpolate(depth).as_f64();
        exact(self.force(depth, face, direction)) - (slopes[0] + slopes[1]) * weight
    }

    /// Gives the convection the face's velocity, and the flux depth the depth ahead, on all sides.
    fn inconsistency(&self, face: Face) -> Amount {
        let (parts, StageTrace { input, flux, .. }) = (&self.run.model.scheme.parts, &self.trace.stages[0]);
        let (velocity, depth) = (read(&input.velocity, face), input.depth.extended(face.ahead));
        let stencil = FaceStencil { values: Line::new([depth; 4]), ..self.stencil(&input.depth, face, velocity) };
        let misses = [
            (velocity, parts.convection().velocity(Line::new([velocity; 4]), read(flux, face))),
            (depth, parts.face_depth(stencil, [T::zero(); 2], T::zero(), self.trace.constants.gravity)),
        ];
        let misses = misses.map(|(given, found)| less(found.as_f64(), given.as_f64()));
        misses.into_iter().map(|miss| Amount { value: miss.value.abs(), ..miss }).sum()
    }

    /// u f − g q ∇(h + z)
    fn unspent(&self, face: Face) -> Amount {
        // A weir's flux is not the scheme's.
        if self.holder(face).is_some_and(|account| matches!(self.term(account), Term::Weir(_))) {
            return Amount::default();
        }
        let StageTrace { input, flux, .. } = &self.trace.stages[0];
        let velocity = read(&input.velocity, face);
        let depth = self.stencil(&input.depth, face, velocity);
        let [h, z] =
            [&input.depth, self.run.state().bed()].map(|values| self.site(face).pair(values, face.axis).map(T::as_f64));
        let slope = (less(h[1], h[0]) + exact(z[1] - z[0]))
            * (self.trace.constants.gravity.as_f64() / self.mesh.distance(face));
        exact(self.force(depth, face, velocity)).at_least(slope.size * (h[0] + h[1])) * velocity.as_f64()
            - slope * read(flux, face).as_f64()
    }
}
