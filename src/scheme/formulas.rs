//! The scheme itself: one stage, at one cell or face. A prime marks the end of the stage.

use super::{
    family::{Family, has_two_stages},
    operators::Operators,
};
use crate::{
    grid::Axis,
    operators::{
        Convection, Divergence, FaceStencil, Gradient, Interpolation, Line, Viscosity,
        shore::{Bank, resolved},
        site::{Flow, Site},
    },
    real::{Real, least_divisor, mean, select},
};

/// The numbers that a stage uses everywhere.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constants<T> {
    pub(crate) step: T,
    pub(crate) gravity: T,
    pub(crate) dry_depth: T,
}

/// What the momentum equation reads.
pub(crate) struct Stage<'a, Cells, Faces> {
    pub(crate) bed: &'a Cells,
    pub(crate) depth: &'a Cells,
    /// The velocity after the explicit forces.
    pub(crate) velocity: &'a Faces,
    pub(crate) new_depth: &'a Cells,
    /// For each component, the momentum fluxes through cell centres and through corners, as the dual cells
    /// behind and ahead of them see them.
    pub(crate) momentum_flux: &'a [[[Cells; 2]; 2]; 2],
    /// The depth and velocity at the start of the step, which the second stage averages with.
    pub(crate) start: (&'a Cells, &'a Faces),
}

/// A full set of operators, and the formulas that they make.
pub(crate) trait Composed<T: Real>: Send + Sync + 'static {
    type Family: Family;

    fn flux_depth(&self) -> &impl Interpolation<T>;
    fn bed_depth(&self) -> &impl Interpolation<T>;
    fn dual_depth(&self) -> &impl Interpolation<T>;
    fn convection(&self) -> &impl Convection<T>;
    fn viscosity(&self) -> &impl Viscosity<T>;
    fn divergence(&self) -> &impl Divergence<T>;
    fn gradient(&self) -> &impl Gradient<T>;
    fn has_banks() -> bool;

    /// h_σ, the depth in the mass flux q = h_σ u.
    #[inline(always)]
    fn face_depth(&self, depth: FaceStencil<T>, beds: [T; 2], step_share: Option<T>, gravity: T) -> T {
        let mut interpolated = self.flux_depth().interpolate(depth);
        if !Self::has_banks() {
            return interpolated;
        }
        let (bank, upwind) = (Bank::new(near(depth), beds, step_share), depth.values.upwind(depth.velocity));
        if let (true, Some(step)) = (const { has_two_stages::<Self::Family>() }, bank.step()) {
            interpolated = resolved(interpolated, upwind, step, upwind);
        }
        bank.flux_depth(interpolated, depth.velocity, gravity)
    }

    /// h′ = h − δt div q
    #[inline(always)]
    fn new_depth<S: Site<T>>(&self, site: S, flow: &Flow<'_, S::Cells, S::Faces>, step: T) -> T {
        site.read_cell(flow.depth, [0, 0]) - step * self.divergence().divergence(site.cell(flow.flux))
    }

    /// `scale` (∇p + g h_σ,c ∇z) / g, against flow along the axis and against flow opposite to it.
    #[inline(always)]
    fn forces(&self, depth: FaceStencil<T>, bed: FaceStencil<T>, step_share: Option<T>, scale: T) -> [T; 2] {
        let (h, still) = (depth.values, FaceStencil { velocity: T::zero(), ..depth });
        if Self::has_banks() {
            // ∇(½ h²) = h_σ,c ∇h, and this form stays accurate for a film beside deep water.
            let bank = Bank::new(near(depth), near(bed), step_share);
            let [behind, ahead] = bank.clear();
            let interpolated =
                self.bed_depth().interpolate(FaceStencil { values: Line { behind, ahead, ..h }, ..depth });
            bank.forces(interpolated, scale * (self.gradient().gradient(still) + self.gradient().gradient(bed)))
        } else {
            let values = Line::new([
                h.far_behind * h.far_behind,
                h.behind * h.behind,
                h.ahead * h.ahead,
                h.far_ahead * h.far_ahead,
            ]);
            let pressure = T::of(0.5) * self.gradient().gradient(FaceStencil { values, ..still });
            [scale * (pressure + self.bed_depth().interpolate(depth) * self.gradient().gradient(bed)); 2]
        }
    }

    /// h′_D u′ = h_D u − δt (div(h u ⊗ u) + ∇p′ + g h′_σ,c ∇z)
    ///
    /// The second stage takes the mean of that and the momentum at the start of the step.
    #[inline(always)]
    fn new_velocity<S: Site<T>, const SECOND: bool>(
        &self,
        site: S,
        stage: &Stage<'_, S::Cells, S::Faces>,
        axis: Axis,
        step_share: Option<T>,
        constants: Constants<T>,
    ) -> T {
        let Constants { step, gravity, dry_depth } = constants;
        let velocity = site.read_face(stage.velocity, axis, [0, 0]);
        let [centres, corners] = &stage.momentum_flux[axis as usize];
        let along = [site.read_cell(&centres[1], axis.orient(-1, 0)), site.read_cell(&centres[0], [0, 0])];
        let across = [site.read_cell(&corners[1], [0, 0]), site.read_cell(&corners[0], axis.orient(0, 1))];
        let transport = self.divergence().divergence(site.dual_cell(axis, along, across));
        let mut momentum =
            self.dual_depth().interpolate(site.face(stage.depth, axis, velocity)) * velocity - step * transport;

        let (new_depth, bed) = (site.face(stage.new_depth, axis, velocity), site.face(stage.bed, axis, T::zero()));
        if SECOND {
            let start = site.face(stage.start.0, axis, site.read_face(stage.start.1, axis, [0, 0]));
            momentum = mean(momentum, self.dual_depth().interpolate(start) * start.velocity);
        }
        let felt = if const { feels_new_depth(has_two_stages::<Self::Family>(), SECOND) } {
            new_depth
        } else {
            site.face(stage.depth, axis, velocity)
        };
        let forces = self.forces(felt, bed, step_share, if SECOND { T::of(0.5) * step } else { step } * gravity);

        let (candidates, dual_depth) =
            ([momentum - forces[0], momentum - forces[1]], self.dual_depth().interpolate(new_depth));
        let (momentum, moves) = if Self::has_banks() {
            (
                Bank::new(near(new_depth), near(bed), step_share).release(candidates, dry_depth),
                dual_depth > least_divisor(),
            )
        } else {
            (candidates[0], dual_depth > dry_depth)
        };
        select(moves & site.is_open(axis, [0, 0]), momentum / dual_depth, T::zero())
    }
}

/// Whether a stage feels the pressure of the depth that it leaves, rather than of the one that it reads.
///
/// Two stages feel the pressure at the start and at the end of the step, as in Verlet's method,
/// which neither amplifies nor damps a gravity wave. Heun's own pressures would amplify it.
pub(crate) const fn feels_new_depth(two_stages: bool, second: bool) -> bool {
    second || !two_stages
}

#[inline(always)]
fn near<T>(face: FaceStencil<T>) -> [T; 2] {
    [face.values.behind, face.values.ahead]
}

macro_rules! slots {
    ($($slot:ident: $bound:ident),*) => {$(
        #[inline(always)]
        fn $slot(&self) -> &impl $bound<T> {
            &self.$slot
        }
    )*};
}

impl<T: Real, M: Family, F, C, V, B, W, D, G> Composed<T> for Operators<M, F, C, V, B, W, D, G>
where
    F: Interpolation<T>,
    C: Convection<T>,
    V: Viscosity<T>,
    B: Interpolation<T>,
    W: Interpolation<T>,
    D: Divergence<T>,
    G: Gradient<T>,
{
    type Family = M;

    slots!(flux_depth: Interpolation, bed_depth: Interpolation, dual_depth: Interpolation, convection: Convection, viscosity: Viscosity, divergence: Divergence, gradient: Gradient);

    #[inline(always)]
    fn has_banks() -> bool {
        M::BANKS
    }
}
