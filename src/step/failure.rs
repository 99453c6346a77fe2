//! Finds the place to name when a step fails or a run cannot end.

use super::parts::Simulation;
use crate::{
    error::{Error, Place, Result},
    field::{Field, Location, place},
    operators::site::Site,
    process::hooks::Interval,
    real::Real,
    state::Water,
    terrain::TerrainSite,
};

/// The first value of `field` that is `bad`, with its name and place.
fn first<T: Real, L: Location>(
    what: &'static str,
    field: &Field<T, L>,
    bad: impl Fn(T) -> bool,
) -> Option<(&'static str, f64, Place)> {
    field.iter().find(|(_, value)| bad(*value)).map(|(index, value)| (what, value.as_f64(), place::<L>(index)))
}

impl<T: Real> Simulation<T> {
    /// Names the first value of the dropped candidate that is negative or not finite, or else the water
    /// in it that allows no step.
    pub(super) fn failure(&self, interval: Interval) -> Error {
        let fail = |found: Option<_>| -> Result<()> {
            self.link().agree(found.map_or(Ok(()), |(what, value, place)| {
                Err(Error::StepFailed { time: interval.from, step: interval.length, what, value, place })
            }))
        };
        let faults =
            self.scratch.predicted.iter().chain([&self.scratch.candidate]).try_for_each(|Water { depth, velocity }| {
                fail(first("depth", depth, |depth| depth < T::zero() || !depth.is_finite()))?;
                let is_bad = |velocity: T| !velocity.is_finite();
                fail(first("velocity", velocity.x(), is_bad).or_else(|| first("velocity", velocity.y(), is_bad)))
            });
        faults.err().unwrap_or_else(|| self.stall(&self.scratch.candidate, interval.length))
    }

    /// Names the cell of `water` that changes fastest.
    pub(super) fn stall(&self, water: &Water<T>, step: f64) -> Error {
        let limits = self.model.scheme.limits(self.grid());
        let rates = water.depth.iter().map(|(cell, depth)| {
            let site = TerrainSite::new(&self.model.terrain, cell.map(|index| index as isize));
            (limits.rate(depth, site.cell(&water.velocity)).as_f64(), cell, depth.as_f64())
        });
        let (rate, [i, j], depth) = rates.fold((-1.0, [0, 0], 0.0), |a, b| if b.0 > a.0 { b } else { a });
        let error = Error::Stalled { time: self.progress.time, step, depth, place: Place::Cell { i, j } };
        let own = if rate >= self.link().max(rate) { Err(error) } else { Ok(()) };
        self.link().agree(own).expect_err("some part has the greatest rate")
    }
}
