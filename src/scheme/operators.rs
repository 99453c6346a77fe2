//! The operators of a scheme, each in its place.

use std::marker::PhantomData;

use super::family::{FirstOrder, Paper, SecondOrder};
use crate::operators::{
    AreaWeighted, Centred, Inviscid, LimitedViscosity, MacDivergence, MacGradient, Muscl, MusclConvection,
    ShockViscosity, Upwind, UpwindConvection,
};

/// A scheme under composition. Start from a built-in one, replace operators, and pass the result
/// wherever a [`Scheme`](crate::Scheme) is wanted; there is no need to write its type.
///
/// ```
/// use shallow_water::{Operators, Scheme, operators::{FaceStencil, Interpolation}};
///
/// struct Shallower;
/// impl Interpolation<f64> for Shallower {
///     #[inline]
///     fn interpolate(&self, face: FaceStencil<f64>) -> f64 {
///         face.values.behind.min(face.values.ahead)
///     }
/// }
/// let scheme = Scheme::from(Operators::first_order().with_flux_depth(Shallower));
/// assert_eq!(scheme.name(), "first-order");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Operators<
    M,
    F = Upwind,
    C = UpwindConvection,
    V = Inviscid,
    B = Centred,
    W = AreaWeighted,
    D = MacDivergence,
    G = MacGradient,
> {
    pub(super) family: PhantomData<M>,
    pub(super) flux_depth: F,
    pub(super) convection: C,
    pub(super) viscosity: V,
    pub(super) bed_depth: B,
    pub(super) dual_depth: W,
    pub(super) divergence: D,
    pub(super) gradient: G,
}

impl<M> Operators<M> {
    fn printed() -> Self {
        Self {
            family: PhantomData,
            flux_depth: Upwind,
            convection: UpwindConvection,
            viscosity: Inviscid,
            bed_depth: Centred,
            dual_depth: AreaWeighted,
            divergence: MacDivergence,
            gradient: MacGradient,
        }
    }
}

impl Operators<Paper> {
    /// The operators of [`Scheme::paper`](crate::Scheme::paper).
    pub fn paper() -> Self {
        Self::printed()
    }
}

impl Operators<FirstOrder, Upwind, UpwindConvection, ShockViscosity> {
    /// The operators of [`Scheme::first_order`](crate::Scheme::first_order).
    pub fn first_order() -> Self {
        Operators::printed().with_viscosity(ShockViscosity)
    }
}

impl Operators<SecondOrder, Muscl, MusclConvection, LimitedViscosity> {
    /// The operators of [`Scheme::second_order`](crate::Scheme::second_order).
    pub fn second_order() -> Self {
        Operators::printed().with_flux_depth(Muscl).with_convection(MusclConvection).with_viscosity(LimitedViscosity)
    }
}

macro_rules! replace {
    ($doc:literal, $method:ident, $slot:ident, [$($types:ident),*], [$($kept:ident),*]) => {
        #[doc = $doc]
        #[must_use]
        pub fn $method<New>(self, $slot: New) -> Operators<M, $($types),*> {
            Operators { family: self.family, $slot, $($kept: self.$kept),* }
        }
    };
}

#[rustfmt::skip]
impl<M, F, C, V, B, W, D, G> Operators<M, F, C, V, B, W, D, G> {
    replace!("Replaces the [`Interpolation`](crate::operators::Interpolation) of the depth in the mass flux.",
        with_flux_depth, flux_depth, [New, C, V, B, W, D, G], [convection, viscosity, bed_depth, dual_depth, divergence, gradient]);
    replace!("Replaces the [`Convection`](crate::operators::Convection).",
        with_convection, convection, [F, New, V, B, W, D, G], [flux_depth, viscosity, bed_depth, dual_depth, divergence, gradient]);
    replace!("Replaces the [`Viscosity`](crate::operators::Viscosity).",
        with_viscosity, viscosity, [F, C, New, B, W, D, G], [flux_depth, convection, bed_depth, dual_depth, divergence, gradient]);
    replace!("Replaces the [`Interpolation`](crate::operators::Interpolation) of the depth in the bed term.",
        with_bed_depth, bed_depth, [F, C, V, New, W, D, G], [flux_depth, convection, viscosity, dual_depth, divergence, gradient]);
    replace!("Replaces the [`Interpolation`](crate::operators::Interpolation) of the dual cell's depth.",
        with_dual_depth, dual_depth, [F, C, V, B, New, D, G], [flux_depth, convection, viscosity, bed_depth, divergence, gradient]);
    replace!("Replaces the [`Divergence`](crate::operators::Divergence).",
        with_divergence, divergence, [F, C, V, B, W, New, G], [flux_depth, convection, viscosity, bed_depth, dual_depth, gradient]);
    replace!("Replaces the [`Gradient`](crate::operators::Gradient).",
        with_gradient, gradient, [F, C, V, B, W, D, New], [flux_depth, convection, viscosity, bed_depth, dual_depth, divergence]);
}
