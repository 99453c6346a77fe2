//! What a case asks to have written, and the names of the files.

use std::path::PathBuf;

use super::document::{Origin, Table, Value};
use super::forcing::{Named, Names};
use super::terrain::{Measure, Terrain};
use crate::error::Expect;
use crate::io::GaugeSite;
use crate::io::error::Result;

/// The depth, in metres, above which speed counts; and arrival, unless the case says otherwise.
pub(super) const WET_DEPTH: f64 = 1e-3;
/// The intervals in a run, where the case gives no length for them.
const GAUGE_INTERVALS: f64 = 100.0;
const FIELD_INTERVALS: f64 = 10.0;

pub(super) const SUMMARY: &str = "summary.json";
pub(super) const GAUGES: &str = "gauges.csv";
pub(super) const SECTIONS: &str = "sections.csv";
pub(super) const FLOWS: &str = "flows.csv";
pub(super) const PICTURE: &str = "flood.png";
pub(super) const CHECKPOINT: &str = "checkpoint.bin";
const NETCDF: &str = "fields.nc";
const VTK_INDEX: &str = "fields.pvd";
/// The folder of the files that the index lists.
pub(super) const FRAMES: &str = "fields";
/// The files that a run adds to as it goes.
pub(super) const GROWING_FILES: [&str; 5] = [GAUGES, SECTIONS, FLOWS, NETCDF, VTK_INDEX];
pub(super) const MAPS: [&str; 5] = ["depth", "max_depth", "max_level", "max_speed", "arrival_time"];
/// The map of a tracer is named by this and the tracer's name.
pub(super) const TRACER_MAP: &str = "tracer_";
pub(super) const MEASURES: [Measure; MAPS.len()] =
    [Measure::Other("m"), Measure::Other("m"), Measure::Level, Measure::Other("m/s"), Measure::Other("s")];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum MapFormat {
    #[default]
    GeoTiff,
    Ascii,
}

impl MapFormat {
    pub(super) fn file(self, map: &str) -> String {
        format!("{map}.{}", if self == Self::GeoTiff { "tif" } else { "asc" })
    }

    /// The files of all the maps, with those of their coordinate systems.
    fn files(self, tracers: &[String]) -> impl Iterator<Item = String> {
        let system = move |map| (self == Self::Ascii).then(|| format!("{map}.prj"));
        let maps = MAPS.into_iter().map(str::to_owned).chain(tracers.iter().map(|name| format!("{TRACER_MAP}{name}")));
        maps.flat_map(move |map| [self.file(&map)].into_iter().chain(system(map)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FieldFormat {
    NetCdf,
    Vtk,
}

impl FieldFormat {
    pub(super) fn file(self) -> &'static str {
        if self == Self::NetCdf { NETCDF } else { VTK_INDEX }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Output {
    pub(super) format: MapFormat,
    pub(super) gauges: Option<(Origin, PathBuf, Vec<GaugeSite>)>,
    pub(super) sections: Vec<Named<Vec<[f64; 2]>>>,
    /// Whether the budget has any account.
    pub(super) has_flows: bool,
    pub(super) gauge_interval: f64,
    pub(super) gauge_interval_origin: Option<Origin>,
    pub(super) fields: Vec<FieldFormat>,
    pub(super) field_interval: f64,
    pub(super) field_interval_origin: Option<Origin>,
    pub(super) arrival_depth: f64,
    pub(super) picture: bool,
    pub(super) checkpoint_interval: Option<f64>,
    pub(super) tracers: Vec<String>,
}

impl Output {
    pub(super) fn read(root: &Table, terrain: &Terrain, end: f64) -> Result<Self> {
        let mut names = Names::default();
        let share = |intervals: f64| if end > 0.0 { end / intervals } else { 1.0 };
        let mut output = Self {
            format: MapFormat::default(),
            gauges: None,
            sections: root.each("section", |index, value| {
                let table = value.table(&["name", "points"])?;
                names.give(value, &table, format!("section {}", index + 1), terrain.points(&table.require("points")?)?)
            })?,
            has_flows: false,
            gauge_interval: share(GAUGE_INTERVALS),
            gauge_interval_origin: None,
            fields: Vec::new(),
            field_interval: share(FIELD_INTERVALS),
            field_interval_origin: None,
            arrival_depth: WET_DEPTH,
            picture: true,
            tracers: Vec::new(),
            checkpoint_interval: root
                .optional("checkpoint", |value| value.table(&["interval"])?.require("interval")?.positive())?,
        };
        root.optional("output", |value| output.amend(value, terrain))?;
        Ok(output)
    }

    fn amend(&mut self, value: &Value, terrain: &Terrain) -> Result<()> {
        let keys = ["format", "gauges", "gauge_interval", "fields", "field_interval", "arrival_depth", "picture"];
        let table = value.table(&keys)?;
        for (key, value) in keys.into_iter().filter_map(|key| Some((key, table.get(key)?))) {
            match key {
                "format" => self.format = value.choice(&[("tif", MapFormat::GeoTiff), ("asc", MapFormat::Ascii)])?,
                "gauges" => {
                    let (path, sites) = terrain.gauges(&value)?;
                    self.gauges = Some((value.origin, path, sites));
                }
                "gauge_interval" => {
                    (self.gauge_interval, self.gauge_interval_origin) = (value.positive()?, Some(value.origin))
                }
                "fields" => {
                    self.fields = value.choices(&[("netcdf", FieldFormat::NetCdf), ("vtk", FieldFormat::Vtk)])?
                }
                "field_interval" => {
                    (self.field_interval, self.field_interval_origin) = (value.positive()?, Some(value.origin))
                }
                "arrival_depth" => self.arrival_depth = value.number(Expect::NonNegative)?,
                _ => self.picture = value.boolean()?,
            }
        }
        if table.get("fields").is_none() {
            table.refuse(&["field_interval"], "without output.fields")?;
        }
        Ok(())
    }

    /// Whether the steps end on the gauge times.
    pub(super) fn has_readings(&self) -> bool {
        self.gauges.is_some() || !self.sections.is_empty() || (self.has_flows && self.gauge_interval_origin.is_some())
    }

    /// The files that any case may write with these `tracers` when its run ends, the summary first.
    pub(super) fn all_final_files(tracers: &[String]) -> Vec<String> {
        let maps = [MapFormat::GeoTiff, MapFormat::Ascii].into_iter().flat_map(|format| format.files(tracers));
        [SUMMARY, PICTURE].map(str::to_owned).into_iter().chain(maps).collect()
    }

    /// The files that are written when the run ends.
    pub(super) fn final_files(&self) -> Vec<String> {
        let others = [SUMMARY].into_iter().chain(self.picture.then_some(PICTURE));
        others.map(str::to_owned).chain(self.format.files(&self.tracers)).collect()
    }

    /// Every file that the run writes.
    pub(super) fn files(&self) -> Vec<String> {
        let logs = [
            self.gauges.is_some().then_some(GAUGES),
            (!self.sections.is_empty()).then_some(SECTIONS),
            self.has_flows.then_some(FLOWS),
        ];
        let others = logs.into_iter().flatten().chain(self.fields.iter().map(|format| format.file()));
        others.chain([CHECKPOINT]).map(str::to_owned).chain(self.final_files()).collect()
    }
}
