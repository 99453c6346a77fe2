//! A parameter that is uniform or varies from cell to cell.

use crate::{
    error::{Expect, Result},
    field::{Field, Plane, WINDOW},
    grid::MacGrid,
    real::Real,
};

/// One value for the whole grid, or one for each cell. A number or a [`Field`] converts to it.
#[derive(Clone, Debug)]
pub struct Map<T: Real = f64>(Values<T>);

#[derive(Clone, Debug)]
enum Values<T: Real> {
    Uniform(T),
    Cells(Field<T>),
}

impl<T: Real> From<T> for Map<T> {
    fn from(value: T) -> Self {
        Self(Values::Uniform(value))
    }
}

impl<T: Real> From<Field<T>> for Map<T> {
    fn from(field: Field<T>) -> Self {
        Self(Values::Cells(field))
    }
}

impl<T: Real> From<&Field<T>> for Map<T> {
    fn from(field: &Field<T>) -> Self {
        field.clone().into()
    }
}

impl<T: Real> Map<T> {
    /// Checks the values, and lays out `convert` of them for the sweep.
    pub(crate) fn prepare(
        self,
        grid: &MacGrid,
        what: &'static str,
        expect: Expect,
        convert: impl Fn(T) -> T,
    ) -> Result<Coefficient<T>> {
        match self.0 {
            Values::Uniform(value) => {
                expect.check(what, value.as_f64())?;
                Ok(Coefficient::Uniform(Box::new([convert(value); WINDOW])))
            }
            Values::Cells(mut field) => {
                grid.check_same(field.grid(), what)?;
                field.check(what, expect)?;
                field.update(|_, value| convert(value));
                Ok(Coefficient::Cells(field.plane))
            }
        }
    }
}

/// A checked map. A uniform one is a single row that stays in cache, so one loop serves both kinds.
pub(crate) enum Coefficient<T> {
    Uniform(Box<[T; WINDOW]>),
    Cells(Plane<T>),
}

impl<T: Real> Coefficient<T> {
    #[inline(always)]
    pub(crate) fn window(&self, i: usize, j: isize) -> &[T; WINDOW] {
        match self {
            Self::Uniform(row) => row,
            Self::Cells(plane) => plane.window(i, j),
        }
    }

    pub(crate) fn at(&self, cell: [isize; 2]) -> T {
        match self {
            Self::Uniform(row) => row[0],
            Self::Cells(plane) => plane.at(cell),
        }
    }
}
