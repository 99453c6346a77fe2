//! Reads and writes a model's fields as flat arrays of doubles.

use super::{
    codes::{Fault, Outcome, Quantity, Status},
    model::{Model, cells},
};
use crate::{
    Axis, Field, Location, MacGrid, Real, State, Stepper,
    error::Expect,
    forcing::{CellWater, Friction, SourceTerm},
};

/// The accounts of [`Model::supplies`].
pub(super) const SUPPLIES: [&str; 2] = ["host rainfall", "host inflow"];

impl Quantity {
    /// The axis normal to the faces that it lies on; none for cells.
    pub(super) fn normal(self) -> Option<Axis> {
        match self {
            Self::XVelocity | Self::XFlux => Some(Axis::X),
            Self::YVelocity | Self::YFlux => Some(Axis::Y),
            _ => None,
        }
    }

    pub(super) fn is_writable(self) -> bool {
        matches!(self, Self::Depth | Self::Bed | Self::XVelocity | Self::YVelocity | Self::ManningN)
            || self.supply().is_some()
    }

    /// Its index in [`Model::supplies`].
    pub(super) fn supply(self) -> Option<usize> {
        [Self::Rainfall, Self::Inflow].iter().position(|&supply| supply == self)
    }
}

/// The number of cells, or of faces normal to an axis, in x and in y.
pub(super) fn shape(grid: &MacGrid, normal: Option<Axis>) -> [usize; 2] {
    Axis::BOTH.map(|axis| grid.shape()[axis as usize] + usize::from(normal == Some(axis)))
}

impl Model {
    pub(super) fn len(&mut self, quantity: Quantity) -> Outcome<usize> {
        Ok(shape(&self.grid()?, quantity.normal()).iter().product())
    }

    pub(super) fn get(&mut self, quantity: Quantity) -> Outcome<Vec<f64>> {
        match quantity.supply().map(|supply| &self.supplies[supply]) {
            Some(values) if !values.is_empty() => Ok(values.clone()),
            _ => with_stepper!(self, stepper => get(stepper, quantity)),
        }
    }

    /// `values` has the quantity's [`len`](Self::len). Values that the model holds already change nothing.
    pub(super) fn set(&mut self, quantity: Quantity, values: &[f64]) -> Outcome {
        if !quantity.is_writable() {
            return Err(Fault::new(Status::Value, format!("the field {quantity:?} can only be read")));
        }
        if same_bits(&self.get(quantity)?, values) {
            return Ok(());
        }
        let Some(supply) = quantity.supply() else {
            return Ok(with_stepper!(self, stepper => set(stepper, quantity, values))?);
        };
        let given: Field = cells(&self.grid()?, values)?;
        with_stepper!(self, stepper => set_supply(stepper, supply, &given))?;
        self.supplies[supply] = given.to_vec();
        Ok(())
    }
}

pub(super) fn same_bits(a: &[f64], b: &[f64]) -> bool {
    a.iter().map(|value| value.to_bits()).eq(b.iter().map(|value| value.to_bits()))
}

fn flat<T: Real, L: Location>(field: &Field<T, L>) -> Vec<f64> {
    let mut values = Vec::with_capacity(field.shape().iter().product());
    field.rows().for_each(|row| values.extend(row.iter().map(|value| value.as_f64())));
    values
}

fn get<T: Real>(stepper: &Stepper<T>, quantity: Quantity) -> Outcome<Vec<f64>> {
    let (state, grid) = (stepper.state(), stepper.grid());
    let each = |value: &dyn Fn(usize, usize) -> f64| Field::from_fn(grid, value).map(|field: Field| field.to_vec());
    let envelopes = || stepper.envelopes().ok_or_else(|| Fault::new(Status::Order, "envelopes are not being tracked"));
    Ok(match quantity {
        Quantity::Depth => flat(state.depth()),
        Quantity::Bed => flat(state.bed()),
        Quantity::XVelocity => flat(state.velocity().x()),
        Quantity::YVelocity => flat(state.velocity().y()),
        Quantity::ManningN => each(&|i, j| {
            let n = |drag: &crate::process::drag::Drag<T>| {
                drag.manning_n([i, j], T::of(stepper.scheme().gravity())).as_f64()
            };
            stepper.run().processes.friction.as_ref().map_or(0.0, |friction| n(&friction.drag))
        })?,
        Quantity::Rainfall | Quantity::Inflow => each(&|_, _| 0.0)?,
        Quantity::Level => flat(&state.level()),
        Quantity::Speed => each(&|i, j| stepper.cell_velocity(i, j).map_or(0.0, |[u, v]| u.hypot(v).as_f64()))?,
        Quantity::XFlux => flat(stepper.mass_flux()?.x()),
        Quantity::YFlux => flat(stepper.mass_flux()?.y()),
        Quantity::Area => each(&|i, j| grid.area(i, j))?,
        Quantity::Infiltrated => stepper.infiltrated().map_or_else(|| each(&|_, _| 0.0), |taken| Ok(flat(taken)))?,
        Quantity::MaxDepth => flat(&envelopes()?.max_depth()),
        Quantity::MaxLevel => flat(&envelopes()?.max_level()),
        Quantity::MaxSpeed => flat(&envelopes()?.max_speed()),
        Quantity::ArrivalTime => flat(&envelopes()?.arrival_time()),
    })
}

fn set<T: Real>(stepper: &mut Stepper<T>, quantity: Quantity, values: &[f64]) -> crate::Result<()> {
    fn overwrite<T: Real, L: Location>(
        field: &mut Field<T, L>,
        values: &[f64],
        (what, expect): (&'static str, Expect),
    ) -> crate::Result<()> {
        let nx = field.shape()[0];
        field.update(|[i, j], _| T::of(values[j * nx + i]));
        field.check(what, expect)
    }
    if quantity == Quantity::ManningN {
        return stepper.set_friction(Friction::manning(cells::<T>(stepper.grid(), values)?));
    }
    // `State::with_velocity` would also stop the flow on the boundaries.
    let mut state = stepper.state().clone();
    let State { bed, water } = &mut state;
    match quantity.normal() {
        Some(Axis::X) => overwrite(&mut water.velocity.x, values, ("the velocity", Expect::Finite)),
        Some(Axis::Y) => overwrite(&mut water.velocity.y, values, ("the velocity", Expect::Finite)),
        None if quantity == Quantity::Bed => overwrite(bed, values, ("the bed", Expect::Finite)),
        None => overwrite(&mut water.depth, values, ("the depth", Expect::NonNegative)),
    }?;
    // The values may differ only where they are solid, or by less than single precision holds.
    if state == *stepper.state() { Ok(()) } else { stepper.set_state(state) }
}

/// A rate of change of depth that the host gives for each cell.
struct Supply<T: Real>(Field<T>);

impl<T: Real> SourceTerm<T> for Supply<T> {
    #[inline]
    fn depth_rate(&self, cell: CellWater<T>) -> T {
        self.0.get(cell.index[0], cell.index[1]).unwrap_or_else(T::zero)
    }
}

fn set_supply<T: Real>(stepper: &mut Stepper<T>, supply: usize, given: &Field) -> crate::Result<()> {
    let (grid, is_rain) = (stepper.grid(), Quantity::Rainfall.supply() == Some(supply));
    let (what, expect) = if is_rain { ("the rainfall", Expect::NonNegative) } else { ("the inflow", Expect::Finite) };
    given.check(what, expect)?;
    let rates = Field::from_fn(grid, |i, j| T::of(given.at([i, j]) / if is_rain { 1.0 } else { grid.area(i, j) }))?;
    rates.check(what, expect)?;
    stepper.set_term(SUPPLIES[supply], Supply(rates))?;
    // A term costs a pass over the grid in every step.
    if given.max_norm() == 0.0 { stepper.remove(SUPPLIES[supply]) } else { Ok(()) }
}
