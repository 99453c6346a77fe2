//! The files that grow as a run goes, and how a resumed run takes them up.
//!
//! What they hold is judged by its stored times alone, since the case's intervals, gauges and formats
//! may have changed.

use std::path::Path;

use super::Case;
use super::output::{FLOWS, FieldFormat, GAUGES, SECTIONS};
use super::timetable::as_written;
use crate::Account;
use crate::io::GaugeSite;
use crate::io::error::{Error, ErrorKind, Result};
use crate::io::flow_log::FlowLog;
use crate::io::frames::{FrameWriter, Variable};
use crate::io::gauge_log::{GAUGE_HEADER, GaugeLog, SECTION_HEADER};
use crate::io::netcdf::NetCdfWriter;
use crate::io::vtk::VtkWriter;

/// A file, and the times that it held when it was opened.
pub(super) struct Log<W> {
    pub(super) writer: W,
    /// Those up to the checkpoint; of a table, only the last.
    kept: Vec<f64>,
    later: Vec<f64>,
}

impl<W> Log<W> {
    fn empty(writer: W) -> Self {
        Self { writer, kept: Vec::new(), later: Vec::new() }
    }

    fn stored(writer: W, mut kept: Vec<f64>, [now, end]: [f64; 2], path: &Path) -> Result<Self> {
        let later = kept.split_off(kept.partition_point(|&time| time <= now));
        if let Some(last) = later.last().filter(|&&last| last > end) {
            let reason = format!(
                "it holds results up to {last} s, which a run that ends at {end} s would lose; raise time.end, \
                 or copy the checkpoint to an empty folder and resume there"
            );
            return Err(Error::from(ErrorKind::conflict(reason)).in_file(path));
        }
        Ok(Self { writer, kept, later })
    }

    /// The writer, unless the file has this time already.
    pub(super) fn lacking(&mut self, time: f64) -> Option<&mut W> {
        self.kept.last().is_none_or(|&last| last < time).then_some(&mut self.writer)
    }
}

/// One place for each file that a case may ask for.
#[derive(Default)]
pub(super) struct Logs {
    /// Of the gauges and of the sections.
    pub(super) tables: [Option<Log<GaugeLog>>; 2],
    pub(super) flows: Option<Log<FlowLog>>,
    pub(super) fields: Vec<(FieldFormat, Log<Box<dyn FrameWriter>>)>,
}

impl Logs {
    /// Opens those of the case's files that exist, to go on from the time `now`. It changes nothing.
    pub(super) fn open(
        case: &Case,
        variables: &[Variable],
        accounts: &[Account],
        folder: &Path,
        now: f64,
    ) -> Result<Self> {
        let (mut logs, span, grid) = (Self::default(), [now, case.end_time()].map(as_written), case.georeference());
        for (log, (file, header, names)) in logs.tables.iter_mut().zip(tables(case)) {
            let path = &folder.join(file);
            if !names.is_empty() && path.exists() {
                let (writer, times) = GaugeLog::open(path, header, names, case.start(), span[0])?;
                *log = Some(Log::stored(writer, times, span, path)?);
            }
        }
        for &format in case.output.fields.iter().filter(|format| folder.join(format.file()).exists()) {
            let path = &folder.join(format.file());
            let mut writer: Box<dyn FrameWriter> = match format {
                FieldFormat::NetCdf => Box::new(NetCdfWriter::open(path, grid, variables, case.start())?),
                FieldFormat::Vtk => Box::new(VtkWriter::open(path, grid, variables)?),
            };
            let times = writer.times()?;
            logs.fields.push((format, Log::stored(writer, times, span, path)?));
        }
        let path = &folder.join(FLOWS);
        if case.output.has_flows && path.exists() {
            let (writer, times) = FlowLog::open(path, accounts, case.start(), span[0])?;
            logs.flows = Some(Log::stored(writer, times, span, path)?);
        }
        Ok(logs)
    }

    /// Cuts the open files back to the checkpoint, and starts the case's others.
    pub(super) fn start(
        &mut self,
        case: &Case,
        variables: &[Variable],
        accounts: &[Account],
        folder: &Path,
    ) -> Result<()> {
        match &mut self.flows {
            Some(log) => log.writer.table.truncate()?,
            None if !case.output.has_flows => {}
            None => self.flows = Some(Log::empty(FlowLog::create(&folder.join(FLOWS), accounts, case.start())?)),
        }
        for (log, (file, header, names)) in self.tables.iter_mut().zip(tables(case)) {
            match log {
                Some(log) => log.writer.truncate()?,
                None if names.is_empty() => {}
                None => *log = Some(Log::empty(GaugeLog::create(&folder.join(file), header, names, case.start())?)),
            }
        }
        for &format in &case.output.fields {
            if let Some((_, log)) = self.fields.iter_mut().find(|(open, _)| *open == format) {
                log.writer.truncate(log.kept.len())?;
                continue;
            }
            let (path, grid) = (&folder.join(format.file()), case.georeference());
            let writer: Box<dyn FrameWriter> = match format {
                FieldFormat::NetCdf => Box::new(NetCdfWriter::create(path, grid, variables, case.start())?),
                FieldFormat::Vtk => Box::new(VtkWriter::create(path, grid, variables)?),
            };
            self.fields.push((format, Log::empty(writer)));
        }
        Ok(())
    }

    /// The times after the checkpoint that the tables held, and those that the fields held. The flows have rows at the
    /// `end` of the run, which is no gauge time for that.
    pub(super) fn later_times(&self, end: f64) -> [Vec<f64>; 2] {
        let tables = self.tables.iter().flatten().flat_map(|log| &log.later);
        let tables = tables.chain(self.flows.iter().flat_map(|log| &log.later).filter(|&&time| time < as_written(end)));
        [tables.copied().collect(), self.fields.iter().flat_map(|(_, log)| &log.later).copied().collect()]
    }

    /// Makes the tables as durable as the frames.
    pub(super) fn sync(&self) -> Result<()> {
        let flows = self.flows.iter().map(|log| &log.writer.table);
        self.tables.iter().flatten().map(|log| &log.writer).chain(flows).try_for_each(GaugeLog::sync)
    }

    /// Does `work` on each series of fields that lacks a frame at `time`.
    pub(super) fn each_series(&mut self, time: f64, work: impl Fn(&mut dyn FrameWriter) -> Result<()>) -> Result<()> {
        self.fields.iter_mut().filter_map(|(_, log)| log.lacking(time)).try_for_each(|series| work(&mut **series))
    }
}

/// The file, the header and the names of the gauges and of the sections.
fn tables(case: &Case) -> [(&'static str, &'static str, Vec<&str>); 2] {
    let gauges = case.output.gauges.iter().flat_map(|(_, _, sites)| sites).map(GaugeSite::name);
    let sections = case.output.sections.iter().map(|section| section.name.as_str());
    [(GAUGES, GAUGE_HEADER, gauges.collect()), (SECTIONS, SECTION_HEADER, sections.collect())]
}
