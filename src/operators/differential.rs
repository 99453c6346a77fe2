//! Divergence and gradient.

use super::{
    CellStencil, FaceStencil,
    site::{FieldSite, Site},
};
use crate::{
    error::Result,
    field::{Field, VectorField},
    real::Real,
};

/// Gives a cell the net outflow per unit area of a vector on its faces. A scheme uses it on cells
/// for mass and on dual cells for momentum.
///
/// ```
/// use shallow_water::{MacGrid, VectorField, operators::{Divergence, MacDivergence}};
/// let grid = MacGrid::from_edges([0.0, 1.0, 3.0], [0.0, 2.0])?;
/// let vector = VectorField::sample(&grid, |x, y| [2.0 * x, y])?;
/// assert_eq!(MacDivergence.apply(&vector)?.to_vec(), [3.0, 3.0]);
/// # Ok::<(), shallow_water::Error>(())
/// ```
pub trait Divergence<T: Real>: Send + Sync + 'static {
    /// The value in one cell.
    fn divergence(&self, cell: CellStencil<T>) -> T;

    /// The value in every cell.
    ///
    /// # Errors
    /// If the result does not fit in memory.
    fn apply(&self, vector: &VectorField<T>) -> Result<Field<T>> {
        Field::from_fn(vector.grid(), |i, j| self.divergence(FieldSite::new(vector.grid(), i, j).cell(vector)))
    }
}

/// Gives a face the normal derivative of a cell quantity.
///
/// ```
/// use shallow_water::{Field, MacGrid, operators::{Gradient, MacGradient}};
/// let grid = MacGrid::from_edges([0.0, 1.0, 4.0], [0.0, 2.0])?;
/// let pressure = Field::sample(&grid, |x, _| 3.0 * x)?;
/// assert_eq!(MacGradient.apply(&pressure)?.x().to_vec(), [0.0, 3.0, 0.0]);
/// # Ok::<(), shallow_water::Error>(())
/// ```
pub trait Gradient<T: Real>: Send + Sync + 'static {
    /// The value on one face. The stencil's velocity is zero.
    fn gradient(&self, face: FaceStencil<T>) -> T;

    /// The value on every interior face, and zero on walls.
    ///
    /// # Errors
    /// If the result does not fit in memory.
    fn apply(&self, values: &Field<T>) -> Result<VectorField<T>> {
        VectorField::from_fn(values.grid(), |axis, i, j| {
            let site = FieldSite::new(values.grid(), i, j);
            if site.is_interior(axis) { self.gradient(site.face(values, axis, T::zero())) } else { T::zero() }
        })
    }
}

/// The paper's divergence, Σ |σ| q_{K,σ} / |K|.
#[derive(Clone, Copy, Debug, Default)]
pub struct MacDivergence;

impl<T: Real> Divergence<T> for MacDivergence {
    #[inline(always)]
    fn divergence(&self, cell: CellStencil<T>) -> T {
        (cell.x[1] - cell.x[0]) * cell.inverse_width[0] + (cell.y[1] - cell.y[0]) * cell.inverse_width[1]
    }
}

/// The paper's gradient, |σ| (p_L − p_K) / |D|: minus the adjoint of [`MacDivergence`].
#[derive(Clone, Copy, Debug, Default)]
pub struct MacGradient;

impl<T: Real> Gradient<T> for MacGradient {
    #[inline(always)]
    fn gradient(&self, face: FaceStencil<T>) -> T {
        face.values.difference() * face.inverse_distance
    }
}
