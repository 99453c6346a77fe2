//! A parameter that is uniform or varies from cell to cell.

use crate::{
    error::{Expect, Result},
    field::{Field, Plane},
    grid::MacGrid,
    link::{Link, agreed},
    real::Real,
    rows::halo,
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
    /// Checks the values, and lays out `convert` of them for the sweep, halo included.
    pub(crate) fn prepare(
        self,
        grid: &MacGrid,
        link: &dyn Link,
        what: &'static str,
        expect: Expect,
        convert: impl Fn(T) -> T,
    ) -> Result<Plane<T>> {
        let lay_out = || match self.0 {
            Values::Uniform(value) => {
                expect.check(what, value.as_f64())?;
                Plane::uniform(grid, convert(value))
            }
            Values::Cells(mut field) => {
                grid.check_same(field.grid(), what)?;
                field.check(what, expect)?;
                field.update(|_, value| convert(value));
                Ok(field.plane)
            }
        };
        let mut plane = agreed(link, lay_out())?;
        if !plane.is_uniform() {
            halo::refresh(grid, [&mut plane], link);
        }
        Ok(plane)
    }
}
