//! A composed scheme behind one type.

use std::{fmt, str::FromStr, sync::Arc};

use super::{
    family::Family,
    formulas::{Composed, Constants},
    kernel::Kernel,
    momentum::{self, Carried},
    operators::Operators,
    rate::Limits,
};
use crate::{
    error::{Error, Expect, Place, Result},
    field::{Field, VectorField},
    grid::{Axis, MacGrid},
    operators::{Convection, Divergence, FaceStencil, Gradient, Interpolation, Viscosity, site::FieldFlow},
    real::Real,
    terrain::TerrainSite,
};

/// A numerical scheme and its constants: a built-in one, or any [`Operators`].
///
/// ```
/// use shallow_water::Scheme;
/// let on_mars: Scheme = Scheme::second_order().with_gravity(3.71);
/// assert_eq!(on_mars.name(), "second-order");
/// let composed: Scheme = Scheme::from(shallow_water::Operators::paper()).with_gravity(1.0);
/// assert!("third-order".parse::<Scheme>().is_err());
/// ```
#[derive(Clone)]
pub struct Scheme<T: Real = f64> {
    pub(crate) parts: Arc<dyn Parts<T>>,
    name: &'static str,
    pub(crate) two_stages: bool,
    pub(crate) has_banks: bool,
    gravity: f64,
    dry_depth: f64,
    courant: f64,
}

/// A scheme's operators one by one, for work on whole fields.
pub(crate) trait Parts<T: Real>: Kernel<T> {
    fn dual_depth(&self) -> &dyn Interpolation<T>;
    fn convection(&self) -> &dyn Convection<T>;
    fn bed_depth(&self) -> &dyn Interpolation<T>;
    fn gradient(&self) -> &dyn Gradient<T>;
    fn viscosity(&self) -> &dyn Viscosity<T>;
    /// See [`Composed::forces`].
    fn forces(&self, depth: FaceStencil<T>, bed: FaceStencil<T>, step_share: T, scale: T) -> [T; 2];
    /// See [`Composed::face_depth`].
    fn face_depth(&self, depth: FaceStencil<T>, beds: [T; 2], step_share: T, gravity: T) -> T;
    /// See [`momentum::crosswinds`].
    fn crosswinds(
        &self,
        site: TerrainSite<'_, T>,
        flow: &FieldFlow<'_, T>,
        blockage: &[Field<T>; 2],
        axis: Axis,
    ) -> [T; 2];
    /// See [`momentum::through_centre`].
    fn through_centre(&self, site: TerrainSite<'_, T>, on: FlowOnGround<'_, T>, axis: Axis, gravity: T) -> Carried<T>;
    /// See [`momentum::through_corner`].
    fn through_corner(&self, site: TerrainSite<'_, T>, on: FlowOnGround<'_, T>, axis: Axis, gravity: T) -> Carried<T>;
    /// See [`momentum::controlled`].
    fn controlled(
        &self,
        site: TerrainSite<'_, T>,
        old: (&FieldFlow<'_, T>, &Field<T>),
        axis: Axis,
        velocity: T,
        constants: Constants<T>,
    ) -> T;
}

type FlowOnGround<'a, T> = momentum::FlowOnGround<'a, Field<T>, VectorField<T>>;

impl<T: Real, C: Composed<T>> Parts<T> for C {
    fn dual_depth(&self) -> &dyn Interpolation<T> {
        Composed::dual_depth(self)
    }

    fn convection(&self) -> &dyn Convection<T> {
        Composed::convection(self)
    }

    fn bed_depth(&self) -> &dyn Interpolation<T> {
        Composed::bed_depth(self)
    }

    fn viscosity(&self) -> &dyn Viscosity<T> {
        Composed::viscosity(self)
    }

    fn gradient(&self) -> &dyn Gradient<T> {
        Composed::gradient(self)
    }

    fn forces(&self, depth: FaceStencil<T>, bed: FaceStencil<T>, step_share: T, scale: T) -> [T; 2] {
        Composed::forces(self, depth, bed, Some(step_share), scale)
    }

    fn face_depth(&self, depth: FaceStencil<T>, beds: [T; 2], step_share: T, gravity: T) -> T {
        Composed::face_depth(self, depth, beds, Some(step_share), gravity)
    }

    fn through_centre(&self, site: TerrainSite<'_, T>, on: FlowOnGround<'_, T>, axis: Axis, gravity: T) -> Carried<T> {
        momentum::through_centre(self, site, on, axis, gravity)
    }

    fn crosswinds(
        &self,
        site: TerrainSite<'_, T>,
        flow: &FieldFlow<'_, T>,
        blockage: &[Field<T>; 2],
        axis: Axis,
    ) -> [T; 2] {
        momentum::crosswinds(self, site, flow, blockage, axis)
    }

    fn through_corner(&self, site: TerrainSite<'_, T>, on: FlowOnGround<'_, T>, axis: Axis, gravity: T) -> Carried<T> {
        momentum::through_corner(self, site, on, axis, gravity)
    }

    fn controlled(
        &self,
        site: TerrainSite<'_, T>,
        old: (&FieldFlow<'_, T>, &Field<T>),
        axis: Axis,
        velocity: T,
        constants: Constants<T>,
    ) -> T {
        momentum::controlled(self, site, old, axis, velocity, constants)
    }
}

impl<T: Real> Scheme<T> {
    /// The paper's scheme as printed, with no velocity where the dual cell is dry. It is for study: it
    /// stirs a lake that has a dry bank, overshoots at shocks and is weakly unstable in a stream.
    #[inline(never)]
    pub fn paper() -> Self {
        Operators::paper().into()
    }

    /// The default: the paper's scheme with a shore treatment and a shock viscosity.
    #[inline(never)]
    pub fn first_order() -> Self {
        Operators::first_order().into()
    }

    /// Limited slopes and two stages: second order in space and time where the flow is smooth.
    #[inline(never)]
    pub fn second_order() -> Self {
        Operators::second_order().into()
    }

    /// Sets the acceleration of gravity, which is 9.81 m/s² unless given.
    #[must_use]
    pub fn with_gravity(self, gravity: f64) -> Self {
        Self { gravity, ..self }
    }

    /// Sets the depth at or below which water does not move. It is kept, not removed.
    #[must_use]
    pub fn with_dry_depth(self, dry_depth: f64) -> Self {
        Self { dry_depth, ..self }
    }

    /// Sets the Courant number of the automatic step, δt (|u|/δx + |v|/δy + c √(1/δx² + 1/δy²)),
    /// up to 1. The scheme's own is about the greatest that is safe.
    #[must_use]
    pub fn with_courant(self, courant: f64) -> Self {
        Self { courant, ..self }
    }

    /// `"paper"`, `"first-order"` or `"second-order"`: the built-in scheme that this one is, or was
    /// composed from. [`str::parse`] turns such a name into the built-in scheme.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The acceleration of gravity.
    pub fn gravity(&self) -> f64 {
        self.gravity
    }

    /// The depth at or below which water does not move.
    pub fn dry_depth(&self) -> f64 {
        self.dry_depth
    }

    /// The Courant number of the automatic step.
    pub fn courant(&self) -> f64 {
        self.courant
    }

    pub(crate) fn constants(&self, step: f64) -> Constants<T> {
        Constants { step: T::of(step), gravity: T::of(self.gravity), dry_depth: T::of(self.dry_depth) }
    }

    pub(crate) fn limits(&self, grid: &MacGrid) -> Limits<T> {
        Limits::new(grid, self.gravity, self.dry_depth, self.courant)
    }

    pub(crate) fn check(&self) -> Result<()> {
        Expect::Positive.check("gravity", T::of(self.gravity).as_f64())?;
        Expect::Positive.check("the dry depth", T::of(self.dry_depth).as_f64())?;
        if Expect::Positive.check("the Courant number", self.courant)? > 1.0 {
            return Err(Error::InvalidValue {
                what: "the Courant number",
                value: self.courant,
                place: Place::Argument,
                expected: "at most 1",
            });
        }
        Ok(())
    }
}

impl<T: Real, M: Family, F, C, V, B, W, D, G> From<Operators<M, F, C, V, B, W, D, G>> for Scheme<T>
where
    F: Interpolation<T>,
    C: Convection<T>,
    V: Viscosity<T>,
    B: Interpolation<T>,
    W: Interpolation<T>,
    D: Divergence<T>,
    G: Gradient<T>,
{
    fn from(operators: Operators<M, F, C, V, B, W, D, G>) -> Self {
        Self {
            parts: Arc::new(operators),
            name: M::NAME,
            two_stages: M::TWO_STAGES,
            has_banks: M::BANKS,
            gravity: 9.81,
            dry_depth: M::DRY_DEPTH,
            courant: M::COURANT,
        }
    }
}

impl<T: Real> Default for Scheme<T> {
    fn default() -> Self {
        Self::first_order()
    }
}

impl<T: Real> FromStr for Scheme<T> {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let scheme =
            [Self::paper(), Self::first_order(), Self::second_order()].into_iter().find(|scheme| scheme.name == name);
        scheme.ok_or_else(|| {
            Error::Conflict { reason: "the scheme must be paper, first-order or second-order" }.named(name)
        })
    }
}

impl<T: Real> fmt::Debug for Scheme<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, gravity, dry_depth, courant, .. } = self;
        f.debug_struct("Scheme")
            .field("name", name)
            .field("gravity", gravity)
            .field("dry_depth", dry_depth)
            .field("courant", courant)
            .finish_non_exhaustive()
    }
}
