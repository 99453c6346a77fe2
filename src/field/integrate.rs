//! Averages over cells, integrals and norms. Sums run in a fixed order and are compensated.

use super::{Field, Location, measure};
use crate::{
    error::Result,
    grid::MacGrid,
    real::{Real, Total},
};

/// Three-point Gauss-Legendre nodes and weights on an interval of length 1 about 0.
const GAUSS: [(f64, f64); 3] =
    [(-0.387_298_334_620_741_7, 5.0 / 18.0), (0.0, 8.0 / 18.0), (0.387_298_334_620_741_7, 5.0 / 18.0)];

/// ∫ function over a rectangle; exact up to degree 5 in each variable.
fn quadrature<T: Real>(centre: [f64; 2], size: [f64; 2], function: &mut impl FnMut(f64, f64) -> T) -> T {
    let nodes = GAUSS.iter().flat_map(|x| GAUSS.iter().map(move |y| (x, y)));
    Total::of(nodes.map(|((x, wx), (y, wy))| {
        T::of(wx * wy * size[0] * size[1]) * function(centre[0] + x * size[0], centre[1] + y * size[1])
    }))
}

impl<T: Real, L: Location> Field<T, L> {
    /// The paper's projection: the mean of `function(x, y)` over each cell, or over the dual cell of
    /// each interior face and zero on walls. The quadrature is exact up to degree 5.
    ///
    /// # Errors
    /// If the field does not fit in memory.
    pub fn average(grid: &MacGrid, mut function: impl FnMut(f64, f64) -> T) -> Result<Self> {
        // A cell, or the half of it that lies `side` half-widths along the normal.
        let mut part = |cell: [isize; 2], side: f64| {
            let cell = grid.wrap(cell).unwrap_or_default();
            let mut centre = grid.centre(cell[0], cell[1]).unwrap_or_default();
            let mut size = crate::Axis::BOTH.map(|axis| grid.spacing(axis).width(cell[axis as usize] as isize));
            if let Some(axis) = L::NORMAL {
                size[axis as usize] *= 0.5;
                centre[axis as usize] += 0.5 * side * size[axis as usize];
            }
            (quadrature(centre, size, &mut function), size[0] * size[1])
        };
        Self::from_fn(grid, |i, j| {
            let here = [i as isize, j as isize];
            let (integral, area) = match L::NORMAL {
                None => part(here, 0.0),
                Some(axis) if grid.is_open(axis, here) => {
                    let [di, dj] = axis.orient(1, 0);
                    let (behind, ahead) = (part([here[0] - di, here[1] - dj], 1.0), part(here, -1.0));
                    (behind.0 + ahead.0, behind.1 + ahead.1)
                }
                Some(_) => return T::zero(),
            };
            integral / T::of(area)
        })
    }

    /// Σ |K| value, over cells or dual cells.
    pub fn integral(&self) -> T {
        self.integral_of(|value| value)
    }

    /// Σ |K| |value|.
    pub fn l1_norm(&self) -> T {
        self.integral_of(T::abs)
    }

    /// (Σ |K| value²)^½.
    pub fn l2_norm(&self) -> T {
        // Scaled, so that the squares neither overflow nor vanish.
        let scale = self.max_norm();
        if scale.is_normal() { scale * self.integral_of(|value| (value / scale).powi(2)).sqrt() } else { scale }
    }

    /// The greatest |value|; NaN if any value is.
    pub fn max_norm(&self) -> T {
        self.greatest(T::abs, T::zero())
    }

    /// The least value, solid cells left out; NaN if any value is.
    pub fn min(&self) -> T {
        -self.greatest(T::neg, T::neg_infinity())
    }

    /// The greatest value, solid cells left out; NaN if any value is.
    pub fn max(&self) -> T {
        self.greatest(|value| value, T::neg_infinity())
    }

    fn integral_of(&self, function: impl Fn(T) -> T) -> T {
        Total::of(self.iter().map(|(index, value)| T::of(measure::<L>(&self.grid, index)) * function(value)))
    }

    fn greatest(&self, function: impl Fn(T) -> T, floor: T) -> T {
        let values = self.iter().map(|(_, value)| function(value));
        values.fold(floor, |best, value| if value > best || value.is_nan() { value } else { best })
    }
}
