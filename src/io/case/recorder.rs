//! The outputs that grow as a run goes: gauges, sections and frames of the fields.

use std::path::Path;

use super::Case;
use super::forcing::Named;
use super::output::{FieldFormat, GAUGES, SECTIONS};
use super::parts::OnFirst;
use crate::io::GaugeSite;
use crate::io::error::{Result, with_file};
use crate::io::frames::{FrameWriter, Variable};
use crate::io::gauge_log::{GAUGE_HEADER, GaugeLog, SECTION_HEADER};
use crate::io::netcdf::NetCdfWriter;
use crate::io::vtk::VtkWriter;
use crate::observe::{Schedule, Section};
use crate::{Real, Stepper};

const VARIABLES: [Variable; 4] = [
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

struct Files {
    gauges: Option<GaugeLog>,
    sections: Option<GaugeLog>,
    fields: Vec<Box<dyn FrameWriter>>,
}

pub(super) struct Recorder<'a, T: Real> {
    instruments: Instruments<'a, T>,
    files: OnFirst<Files>,
    readings: Option<Schedule>,
    frames: Option<Schedule>,
}

impl<'a, T: Real> Recorder<'a, T> {
    /// Starts the files, or if `resumed` keeps what they hold up to the stepper's time.
    pub(super) fn open(
        case: &Case,
        instruments: Instruments<'a, T>,
        stepper: &Stepper<T>,
        folder: &Path,
        resumed: bool,
    ) -> Result<Self> {
        let (output, grid, now) = (&case.output, case.georeference(), stepper.time());
        let (mut readings, mut frames) =
            (Schedule::every(output.gauge_interval)?, Schedule::every(output.field_interval)?);
        // The multiples of an interval that have been recorded, zero included.
        let passed =
            |schedule: &Schedule, interval: f64| schedule.next_time(now).map_or(0.0, |next| (next / interval).round());
        let last_reading = (passed(&readings, output.gauge_interval) - 0.5) * output.gauge_interval;
        let kept_frames = passed(&frames, output.field_interval) as usize;
        let log = |file, header, names: Vec<&str>| match (names.is_empty(), resumed) {
            (true, _) => Ok(None),
            (_, true) => GaugeLog::resume(&folder.join(file), header, names, last_reading).map(Some),
            (_, false) => GaugeLog::create(&folder.join(file), header, names).map(Some),
        };
        let series = |format: &FieldFormat| -> Result<Box<dyn FrameWriter>> {
            let path = &folder.join(format.file());
            Ok(match (format, resumed) {
                (FieldFormat::NetCdf, false) => Box::new(NetCdfWriter::create(path, grid, &VARIABLES)?),
                (FieldFormat::NetCdf, true) => Box::new(NetCdfWriter::resume(path, grid, &VARIABLES, kept_frames)?),
                (FieldFormat::Vtk, false) => Box::new(VtkWriter::create(path, grid, &VARIABLES)?),
                (FieldFormat::Vtk, true) => Box::new(VtkWriter::resume(path, grid, &VARIABLES, kept_frames)?),
            })
        };
        let files = OnFirst::new(&*stepper.link, || {
            Ok(Files {
                gauges: log(GAUGES, GAUGE_HEADER, instruments.gauges.iter().map(GaugeSite::name).collect())?,
                sections: log(SECTIONS, SECTION_HEADER, instruments.sections.iter().map(Section::name).collect())?,
                fields: output.fields.iter().map(series).collect::<Result<_>>()?,
            })
        })?;
        if resumed {
            // What was due at the checkpoint was written before it.
            readings.is_due(now);
            frames.is_due(now);
        }
        let has_readings = !instruments.gauges.is_empty() || !instruments.sections.is_empty();
        let (readings, frames) = (has_readings.then_some(readings), (!output.fields.is_empty()).then_some(frames));
        Ok(Self { instruments, files, readings, frames })
    }

    pub(super) fn next_time(&self, now: f64) -> Option<f64> {
        let times = self.readings.iter().chain(&self.frames).filter_map(|schedule| schedule.next_time(now));
        times.reduce(f64::min)
    }

    /// Writes whatever is due.
    pub(super) fn record(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let is_due = |schedule: &mut Option<Schedule>| schedule.as_mut().is_some_and(|own| own.is_due(stepper.time()));
        if is_due(&mut self.readings) {
            self.write_readings(stepper)?;
        }
        if is_due(&mut self.frames) {
            self.write_frame(stepper)?;
        }
        Ok(())
    }

    /// Makes the logs as durable as the frames, before a checkpoint comes to rely on them.
    pub(super) fn sync(&mut self, stepper: &Stepper<T>) -> Result<()> {
        self.files.with(&*stepper.link, |files| files.gauges.iter().chain(&files.sections).try_for_each(GaugeLog::sync))
    }

    fn write_readings(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let Instruments { gauges, sections } = &self.instruments;
        let readings = gauges.iter().map(|site| read(stepper, site)).collect::<Result<Vec<_>>>()?;
        let discharge = |section: &Section<T>| Ok([section.discharge(stepper)?.as_f64()]);
        let discharges = sections.iter().map(discharge).collect::<Result<Vec<_>>>()?;
        let time = as_written(stepper.time());
        self.files.with(&*stepper.link, |files| {
            files.gauges.iter_mut().try_for_each(|log| log.write(time, &readings))?;
            files.sections.iter_mut().try_for_each(|log| log.write(time, &discharges))
        })
    }

    fn write_frame(&mut self, stepper: &Stepper<T>) -> Result<()> {
        let (link, state, time) = (&*stepper.link, stepper.state(), as_written(stepper.time()));
        let depth = |cell| state.depth().at(cell);
        let level = |cell| depth(cell) + state.bed().at(cell);
        let [u, v] =
            [0, 1].map(|k| move |[i, j]: [usize; 2]| state.velocity().at_centre(i, j).map_or(T::nan(), |own| own[k]));
        self.files.with(link, |files| files.fields.iter_mut().try_for_each(|series| series.begin_frame(time)))?;
        self.files.stream(stepper, [&depth, &level, &u, &v], |files, blocks| {
            files.fields.iter_mut().try_for_each(|series| {
                blocks.iter().enumerate().try_for_each(|(variable, block)| series.write_rows(variable, block))
            })
        })?;
        self.files.with(link, |files| files.fields.iter_mut().try_for_each(|series| series.end_frame()))
    }
}

/// A multiple of an interval without its round-off: 0.15, not 0.15000000000000002.
fn as_written(time: f64) -> f64 {
    format!("{time:.14e}").parse().unwrap_or(time)
}
