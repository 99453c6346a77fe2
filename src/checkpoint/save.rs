//! Writes the sections of a checkpoint.

use std::io::Write;

use super::{
    ACCOUNT_KINDS, AXES, BED, BOUNDARIES, BUDGET, CLOCK, DEPTH, EARLIER, END, ENVELOPES, MASK, PEAKS, SCHEME, SOIL,
    VELOCITY,
    record::{Payload, Tag, Writer, width},
};
use crate::{
    error::{Error, Result},
    field::{Field, Location},
    grid::Axis,
    real::Real,
    stepper::{Ledger, Stepper},
};

pub(super) fn save<T: Real>(stepper: &Stepper<T>, sink: &mut dyn Write) -> Result<()> {
    if size_of::<T>() > width::<T>() {
        return Err(Error::Conflict { reason: "a checkpoint can hold only plain f32 or f64 values" });
    }
    if stepper.link.is_split() {
        return Err(Error::Conflict { reason: "a part of a split grid cannot be saved on its own" });
    }
    let (mut out, grid, state) = (Writer::start(sink)?, stepper.grid(), stepper.state());
    out.record(SCHEME, |payload| {
        payload.count(8 * width::<T>());
        payload.text(stepper.scheme().name());
        payload.reals(&[stepper.scheme().gravity()]);
    })?;
    for (tag, axis) in AXES.into_iter().zip(Axis::BOTH) {
        out.record(tag, |payload| {
            payload.count(grid.spacing(axis).cells());
            payload.integer(grid.is_periodic(axis).into());
            payload.reals(grid.edges(axis));
        })?;
    }
    let [nx, ny] = grid.shape();
    rows(&mut out, MASK, ny, |j, payload| payload.0.extend((0..nx).map(|i| grid.flags([i as isize, j as isize]))))?;
    out.record(CLOCK, |payload| {
        payload.integer(stepper.steps);
        payload.reals(&[stepper.time, stepper.rate]);
    })?;
    field(&mut out, BED, state.bed())?;
    field(&mut out, DEPTH, state.depth())?;
    field(&mut out, VELOCITY[0], state.velocity().x())?;
    field(&mut out, VELOCITY[1], state.velocity().y())?;
    out.record(BUDGET, |payload| budget(payload, &stepper.ledger))?;
    out.record(BOUNDARIES, |payload| boundaries(payload, stepper))?;
    if let Some(taken) = stepper.infiltrated() {
        field(&mut out, SOIL, taken)?;
    }
    if let Some(tracker) = &stepper.tracker {
        out.record(ENVELOPES, |payload| payload.reals(&tracker.depths))?;
        let earlier = EARLIER.into_iter().zip(tracker.earlier.iter().flatten());
        for (tag, peak) in PEAKS.into_iter().zip(&tracker.peaks.0).chain(earlier) {
            field(&mut out, tag, peak)?;
        }
    }
    out.record(END, |_| {})?;
    out.flush()
}

/// Writes a record for each of the whole grid's `count` rows. All that is as large as the grid passes here.
fn rows(out: &mut Writer<'_>, tag: Tag, count: usize, fill: impl Fn(usize, &mut Payload)) -> Result<()> {
    (0..count).try_for_each(|j| out.record(tag, |payload| fill(j, payload)))
}

fn field<T: Real, L: Location>(out: &mut Writer<'_>, tag: Tag, field: &Field<T, L>) -> Result<()> {
    rows(out, tag, field.whole_rows(), |j, payload| payload.reals(field.plane.run([0, j as isize], field.shape()[0])))
}

fn budget(payload: &mut Payload, ledger: &Ledger) {
    payload.reals(&[ledger.initial]);
    payload.count(ledger.order.len());
    for entry in ledger.order.iter().map(|&account| &ledger.entries[account]) {
        payload.text(&entry.name);
        payload.count(ACCOUNT_KINDS.iter().take_while(|&&kind| kind != entry.kind).count());
        entry.totals.iter().for_each(|total| payload.reals(&[total.sum, total.lost]));
    }
}

fn boundaries<T: Real>(payload: &mut Payload, stepper: &Stepper<T>) {
    let boundaries = &stepper.forcing.boundaries;
    payload.count(boundaries.stretches.len());
    for stretch in &boundaries.stretches {
        payload.text(stepper.ledger.name(stretch.account));
        [stretch.side as usize, stretch.faces.start, stretch.faces.end].into_iter().for_each(|n| payload.count(n));
        for port in &stretch.ports {
            let flux = boundaries.sides[stretch.side as usize].as_ref().map_or(T::zero(), |flow| flow.flux[port.index]);
            payload.reals(&[port.outside.depth, port.outside.velocity, flux]);
        }
    }
}
