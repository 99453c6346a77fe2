//! Writes the sections of a checkpoint.

use std::io::{self, Write};

use super::{
    ACCOUNT_KINDS, AXES, BED, BOUNDARIES, BUDGET, CLOCK, CONCENTRATION, DEPTH, EARLIER, END, ENVELOPES, MASK, PEAKS,
    SCHEME, SOIL, TRACER, VELOCITY,
    record::{Payload, Tag, Writer, width},
};
use crate::{
    error::{CheckpointFault, Error, Result},
    field::{Field, Location},
    grid::Axis,
    link::{Link, row_starts},
    process::ledger::Ledger,
    real::Real,
    step::Simulation,
};

pub(super) fn save<T: Real>(run: &Simulation<T>, sink: &mut dyn Write) -> Result<()> {
    if size_of::<T>() > width::<T>() {
        return Err(Error::Conflict { reason: "a checkpoint can hold only plain f32 or f64 values" });
    }
    let link = run.link();
    if !link.is_split() {
        return write(run, sink);
    }
    let mut sink = Patient { sink: (link.part() == 0).then_some(sink), failure: None };
    let written = write(run, &mut sink);
    link.agree(sink.failure.map_or(written, |cause| Err(CheckpointFault::Io(cause).error())))
}

/// Keeps a failure for later, so that the other parts are not left waiting to hand over their rows.
struct Patient<'a> {
    sink: Option<&'a mut dyn Write>,
    failure: Option<io::Error>,
}

impl<'a> Patient<'a> {
    fn attempt(&mut self, work: impl FnOnce(&mut (dyn Write + 'a)) -> io::Result<()>) {
        if let Some(Err(failure)) = self.sink.as_deref_mut().map(work) {
            (self.sink, self.failure) = (None, Some(failure));
        }
    }
}

impl Write for Patient<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|sink| sink.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|sink| sink.flush());
        Ok(())
    }
}

fn write<T: Real>(run: &Simulation<T>, sink: &mut dyn Write) -> Result<()> {
    let (mut out, grid, state) = (Writer::start(sink)?, run.grid(), run.state());
    let parts = Parts { link: run.link(), starts: row_starts(run.link(), grid) };
    out.record(SCHEME, |payload| {
        payload.count(8 * width::<T>());
        payload.text(run.model.scheme.name());
        payload.reals(&[run.model.scheme.gravity()]);
    })?;
    for (tag, axis) in AXES.into_iter().zip(Axis::BOTH) {
        out.record(tag, |payload| {
            payload.count(grid.spacing(axis).cells());
            payload.integer(grid.is_periodic(axis).into());
            payload.reals(grid.edges(axis));
        })?;
    }
    let encode = |payload: &mut Payload, flags: &[f64]| payload.0.extend(flags.iter().map(|&flags| flags as u8));
    parts.rows(&mut out, MASK, grid.shape(), |cell| grid.flags(cell).into(), encode)?;
    out.record(CLOCK, |payload| {
        payload.integer(run.progress.steps);
        payload.reals(&[run.progress.time, run.progress.rate]);
    })?;
    parts.field(&mut out, BED, state.bed())?;
    parts.field(&mut out, DEPTH, state.depth())?;
    parts.field(&mut out, VELOCITY[0], state.velocity().x())?;
    parts.field(&mut out, VELOCITY[1], state.velocity().y())?;
    out.record(BUDGET, |payload| budget(payload, &run.progress.ledger))?;
    out.record(BOUNDARIES, |payload| boundaries(payload, run))?;
    if let Some(taken) = run.processes.soil.as_ref().map(|soil| &soil.taken) {
        parts.field(&mut out, SOIL, taken)?;
    }
    if let Some(tracker) = &run.progress.tracker {
        out.record(ENVELOPES, |payload| payload.reals(&tracker.depths))?;
        let earlier = EARLIER.into_iter().zip(tracker.earlier.iter().flatten());
        for (tag, peak) in PEAKS.into_iter().zip(&tracker.peaks.0).chain(earlier) {
            parts.field(&mut out, tag, peak)?;
        }
    }
    for tracer in run.processes.tracers.iter().flat_map(|tracers| &tracers.all) {
        out.record(TRACER, |payload| {
            payload.text(&tracer.name);
            payload.reals(&[tracer.decayed.sum, tracer.decayed.lost]);
        })?;
        out.record(BUDGET, |payload| budget(payload, &tracer.ledger))?;
        parts.field(&mut out, CONCENTRATION, &tracer.concentration)?;
    }
    out.record(END, |_| {})?;
    out.flush()
}

/// The parts of a grid, which hand their rows to the first to be written.
struct Parts<'a> {
    link: &'a dyn Link,
    starts: Vec<usize>,
}

impl Parts<'_> {
    /// Writes a record for each of the whole grid's `count` rows. All that is as large as the grid passes here.
    fn rows(
        &self,
        out: &mut Writer<'_>,
        tag: Tag,
        [columns, count]: [usize; 2],
        value: impl Fn([isize; 2]) -> f64,
        encode: impl Fn(&mut Payload, &[f64]),
    ) -> Result<()> {
        let (own, mut values) = (self.link.part(), vec![0.0; columns]);
        for j in 0..count {
            let holder = self.starts[1..self.link.parts()].partition_point(|&start| start <= j);
            if own == holder {
                values.iter_mut().zip(0..).for_each(|(slot, i)| *slot = value([i, j as isize]));
            }
            if own == holder || own == 0 {
                self.link.hand_over(holder, &mut values);
            }
            if own == 0 {
                out.record(tag, |payload| encode(payload, &values))?;
            }
        }
        Ok(())
    }

    fn field<T: Real, L: Location>(&self, out: &mut Writer<'_>, tag: Tag, field: &Field<T, L>) -> Result<()> {
        let encode =
            |payload: &mut Payload, values: &[f64]| values.iter().for_each(|&value| payload.reals(&[T::of(value)]));
        self.rows(out, tag, [field.shape()[0], field.whole_rows()], |index| field.plane.at(index).as_f64(), encode)
    }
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

fn boundaries<T: Real>(payload: &mut Payload, run: &Simulation<T>) {
    let stretches = run.processes.boundaries.as_ref().map_or(&[][..], |boundaries| &boundaries.stretches);
    payload.count(stretches.len());
    for stretch in stretches {
        payload.text(run.progress.ledger.name(stretch.account));
        stretch.signature().into_iter().for_each(|n| payload.count(n));
        for port in &stretch.ports {
            payload.reals(&[port.outside.depth, port.outside.velocity, port.passed]);
        }
    }
}
