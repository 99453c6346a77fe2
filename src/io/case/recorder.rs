//! The outputs that grow as a run goes: gauges, sections, flows and frames of the fields.

use std::path::Path;

use super::Case;
use super::forcing::Named;
use super::logs::Logs;
use super::parts::OnFirst;
use super::timetable::{Timetable, as_written};
use crate::io::GaugeSite;
use crate::io::error::{Result, with_file};
use crate::io::frames::Variable;
use crate::link::Link;
use crate::observe::Section;
use crate::{Account, Real, Stepper};

pub(super) const VARIABLES: [Variable; 4] = [
    Variable { name: "depth", long_name: "water depth", units: "m" },
    Variable { name: "level", long_name: "level of the water surface, or of the bed where dry", units: "m" },
    Variable { name: "u", long_name: "velocity along x", units: "m s-1" },
    Variable { name: "v", long_name: "velocity along y", units: "m s-1" },
];

/// The gauges and sections of a case, checked against its grid.
pub(super) struct Instruments<'a, T: Real> {
    gauges: &'a [GaugeSite],
    sections: Vec<Section<T>>,
}

impl<'a, T: Real> Instruments<'a, T> {
    pub(super) fn new(case: &'a Case, stepper: &Stepper<T>) -> Result<Self> {
        let mut gauges: &[GaugeSite] = &[];
        if let Some((origin, path, sites)) = &case.output.gauges {
            origin.check(with_file(path, || sites.iter().try_for_each(|site| read(stepper, site).map(drop))))?;
            gauges = sites;
        }
        let section = |Named { origin, name, item }: &Named<Vec<_>>| origin.check(Section::new(stepper, name, item));
        Ok(Self { gauges, sections: case.output.sections.iter().map(section).collect::<Result<_>>()? })
    }
}

fn read<T: Real>(stepper: &Stepper<T>, site: &GaugeSite) -> Result<[f64; 4]> {
    let [x, y] = site.position();
    let reading = stepper.reading(x, y).map_err(|error| error.named(site.name()))?;
    Ok([reading.depth, reading.level, reading.velocity[0], reading.velocity[1]].map(T::as_f64))
}

/// Those of the budget, without the sum over the grid that it needs.
fn accounts<T: Real>(stepper: &Stepper<T>) -> Vec<Account> {
    stepper.run().progress.ledger.budget(0.0).accounts
}

pub(super) struct Recorder<'a, T: Real> {
    instruments: Instruments<'a, T>,
    files: OnFirst<Logs>,
    readings: Option<Timetable>,
    frames: Option<Timetable>,
    /// The gauge interval and the end of the run, if there are flows to write.
    flows: Option<[f64; 2]>,
    /// The time of the last state that it was shown.
    seen: f64,
}

impl<'a, T: Real> Recorder<'a, T> {
    /// If `resumed`, takes up the files that are there. None changes before [`start`](Self::start).
    pub(super) fn open(
        case: &Case,
        instruments: Instruments<'a, T>,
        stepper: &Stepper<T>,
        folder: &Path,
        resumed: bool,
    ) -> Result<Self> {
        let (output, link, mut later) = (&case.output, stepper.link(), [Vec::new(), Vec::new()]);
        let files = OnFirst::new(link, || {
            let files = if resumed {
                Logs::open(case, &VARIABLES, &accounts(stepper), folder, stepper.time())?
            } else {
                Logs::default()
            };
            later = files.later_times(case.end_time());
            Ok(files)
        })?;
        let [readings, frames] = later.map(|times| from_first(link, times));
        let readings = output.has_readings().then(|| Timetable::new(output.gauge_interval, readings)).transpose()?;
        let frames = (!output.fields.is_empty()).then(|| Timetable::new(output.field_interval, frames)).transpose()?;
        let flows = output.has_flows.then_some([output.gauge_interval, case.end_time()]);
        Ok(Self { instruments, files, readings, frames, flows, seen: stepper.time() })
    }

    pub(super) fn start(&mut self, case: &Case, stepper: &Stepper<T>, folder: &Path) -> Result<()> {
        self.files.with(stepper.link(), |files| files.start(case, &VARIABLES, &accounts(stepper), folder))
    }

    pub(super) fn next_time(&self, now: f64) -> Option<f64> {
        let times = self.readings.iter().chain(&self.frames).filter_map(|timetable| timetable.next_time(now));
        times.reduce(f64::min)
    }

    /// Writes whatever is due.
    pub(super) fn record(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let is_due = |times: &mut Option<Timetable>| times.as_mut().is_some_and(|own| own.is_due(stepper.time()));
        let (is_gauge_time, now) = (is_due(&mut self.readings), stepper.time());
        if is_gauge_time {
            self.write_readings(stepper)?;
        }
        let before = std::mem::replace(&mut self.seen, now);
        // The flows alone alter no step: they then follow the first step past each gauge time.
        let passes = |interval: f64| now == 0.0 || (now / interval).floor() > (before / interval).floor();
        if self
            .flows
            .is_some_and(|[interval, end]| is_gauge_time || now == end || (self.readings.is_none() && passes(interval)))
        {
            self.write_flows(stepper)?;
        }
        if is_due(&mut self.frames) {
            self.write_frame(stepper)?;
        }
        Ok(())
    }

    /// Makes the logs as durable as the frames, before a checkpoint comes to rely on them.
    pub(super) fn sync(&mut self, stepper: &Stepper<T>) -> Result<()> {
        self.files.with(stepper.link(), |files| files.sync())
    }

    fn write_readings(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let Instruments { gauges, sections } = &self.instruments;
        let readings = gauges.iter().map(|site| read(stepper, site)).collect::<Result<Vec<_>>>()?;
        let discharge = |section: &Section<T>| Ok([section.discharge(stepper)?.as_f64()]);
        let discharges = sections.iter().map(discharge).collect::<Result<Vec<_>>>()?;
        let time = as_written(stepper.time());
        self.files.with(stepper.link(), |files| {
            let [gauges, sections] = files.tables.each_mut().map(|log| log.as_mut()?.lacking(time));
            gauges.map_or(Ok(()), |log| log.write(time, &readings))?;
            sections.map_or(Ok(()), |log| log.write(time, &discharges))
        })
    }

    fn write_flows(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let time = as_written(stepper.time());
        self.files.with(stepper.link(), |files| {
            let log = files.flows.as_mut().and_then(|log| log.lacking(time));
            log.map_or(Ok(()), |log| log.write(time, &accounts(stepper)))
        })
    }

    fn write_frame(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let (link, state, time) = (stepper.link(), stepper.state(), as_written(stepper.time()));
        let depth = |cell| state.depth().at(cell);
        let level = |cell| depth(cell) + state.bed().at(cell);
        let [u, v] =
            [0, 1].map(|k| move |[i, j]: [usize; 2]| stepper.cell_velocity(i, j).map_or(T::nan(), |own| own[k]));
        self.files.with(link, |files| files.each_series(time, |series| series.begin_frame(time)))?;
        self.files.stream(stepper, [&depth, &level, &u, &v], |files, blocks| {
            files.each_series(time, |series| {
                blocks.iter().enumerate().try_for_each(|(variable, block)| series.write_rows(variable, block))
            })
        })?;
        self.files.with(link, |files| files.each_series(time, |series| series.end_frame()))
    }
}

/// The first part's values on every part. The others must give none.
fn from_first(link: &dyn Link, mut values: Vec<f64>) -> Vec<f64> {
    values.resize(link.max(values.len() as f64) as usize, 0.0);
    link.sum(&mut values);
    values
}
