//! Turns the terms into public fields, and judges them.

use std::ops::Index;

use super::{
    Audit, Balance, Check, Equation, Finding, Term,
    amount::Amount,
    identities::{Terms, sum},
    mesh::{Cell, Face, Kind},
    record::Record,
};
use crate::{
    error::{Place, Result},
    field::{Field, VectorField},
    grid::{Axis, MacGrid},
};

/// A cell or a face, and the public field that has a value on each.
trait Location: Copy {
    type Field;
    fn all(grid: &MacGrid) -> Vec<(Place, Self)>;
    fn field(grid: &MacGrid, value: impl Fn(Self) -> Amount) -> Result<Self::Field>;
    fn integral(field: &Self::Field) -> f64;
}

impl Location for Cell {
    type Field = Field;

    fn all(grid: &MacGrid) -> Vec<(Place, Self)> {
        grid.fluid_cells().map(|[i, j]| (Place::Cell { i, j }, [i as isize, j as isize])).collect()
    }

    fn field(grid: &MacGrid, value: impl Fn(Self) -> Amount) -> Result<Field> {
        Field::from_fn(grid, |i, j| value([i as isize, j as isize]).value)
    }

    fn integral(field: &Field) -> f64 {
        field.integral()
    }
}

impl Location for Face {
    type Field = VectorField;

    fn all(grid: &MacGrid) -> Vec<(Place, Self)> {
        let along = |axis: Axis| -> Vec<_> {
            let face = |index: [usize; 2]| (axis.face(index), Face { axis, ahead: index.map(|index| index as isize) });
            grid.dual(axis).cells().map(face).collect()
        };
        Axis::BOTH.map(along).concat()
    }

    fn field(grid: &MacGrid, value: impl Fn(Self) -> Amount) -> Result<VectorField> {
        VectorField::from_fn(grid, |axis, i, j| value(Face { axis, ahead: [i as isize, j as isize] }).value)
    }

    fn integral(field: &VectorField) -> f64 {
        field.x().integral() + field.y().integral()
    }
}

fn equation<L: Location>(grid: &MacGrid, terms: &Terms<impl Index<L, Output = Amount>>) -> Result<Equation<L::Field>> {
    let mut named: Vec<(Term, L::Field, f64)> = Vec::new();
    for (term, _) in terms {
        if named.iter().all(|known| known.0 != *term) {
            let tables: Vec<_> = terms.iter().filter(|other| other.0 == *term).collect();
            let field = L::field(grid, |at| tables.iter().map(|table| table.1[at]).sum())?;
            let total = L::integral(&field);
            named.push((term.clone(), field, total));
        }
    }
    Ok(Equation {
        terms: named,
        residual: L::field(grid, |at| sum(terms, at, Term::is_residual))?,
        defect: L::field(grid, |at| sum(terms, at, |_| true))?,
    })
}

struct Judge {
    epsilon: f64,
    /// Rates below this size have lost digits to underflow.
    least_size: f64,
}

impl Judge {
    /// Checks that `amount` is zero, or for an inequality that it is not negative.
    fn check<L: Copy>(&self, check: Check, places: &[(Place, L)], amount: impl Fn(L) -> Amount) -> Finding {
        let defects = places.iter().map(|&(place, at)| {
            let Amount { value, size } = amount(at);
            (place, if check.is_identity() { value.abs() } else { -value } / (size + self.least_size))
        });
        Finding::worst(check, self.epsilon, defects)
    }
}

/// `epsilon` and `least_normal` are those of the float type that the step was taken in.
pub(super) fn balance(record: &Record, epsilon: f64, least_normal: f64) -> Result<Balance> {
    let (mesh, grid) = (&record.mesh, &record.mesh.grid);
    let (mass, dual_mass, kinetic, potential) =
        (record.mass()?, record.dual_mass()?, record.kinetic()?, record.potential()?);
    let flux =
        mesh.faces(|face| if mesh.kind[face] == Kind::Wall { Amount::default() } else { record.entropy_flux(face) })?;
    let entropy = record.entropy(&kinetic, &flux)?;

    let (cells, faces, every) = (Cell::all(grid), Face::all(grid), |_: &Term| true);
    let judge = Judge { epsilon, least_size: least_normal / epsilon / record.length.min(1.0) };
    let findings = [
        judge.check(Check::Mass, &cells, |cell| sum(&mass, cell, every)),
        judge.check(Check::DualMass, &faces, |face| sum(&dual_mass, face, every)),
        judge.check(Check::Kinetic, &faces, |face| sum(&kinetic, face, every)),
        judge.check(Check::Potential, &cells, |cell| sum(&potential, cell, every)),
        judge.check(Check::Entropy, &cells, |cell| sum(&entropy, cell, every)),
        judge.check(Check::Consistency, &faces, |face| record.inconsistency[face]),
        judge.check(Check::KineticSign, &faces, |face| {
            if record.meets_kinetic_limit(face) { sum(&kinetic, face, Term::is_residual) } else { Amount::default() }
        }),
        judge.check(Check::PotentialBound, &cells, |cell| {
            record.potential_residual(cell) - record.potential_bound(cell)
        }),
        judge.check(Check::Work, &faces, |face| record.unspent[face]),
        judge.check(Check::ConvectionSign, &faces, |face| record.convective_loss(face)),
        judge.check(Check::ViscositySign, &cells, |cell| record.viscous_loss(cell)),
    ];
    Ok(Balance {
        length: record.length,
        mass: equation::<Cell>(grid, &mass)?,
        dual_mass: equation::<Face>(grid, &dual_mass)?,
        kinetic: equation::<Face>(grid, &kinetic)?,
        potential: equation::<Cell>(grid, &potential)?,
        entropy: equation::<Cell>(grid, &entropy)?,
        potential_bound: Cell::field(grid, |cell| record.potential_bound(cell))?,
        kinetic_flux: Face::field(grid, |face| record.kinetic_flux(face))?,
        entropy_flux: Face::field(grid, |face| flux[face])?,
        audit: Audit { findings },
    })
}
