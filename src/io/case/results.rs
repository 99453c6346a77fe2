//! The outputs of a run's end: maps, the picture and the summary.

use std::path::Path;

use serde_json::json;

use super::Case;
use super::output::{MAPS, MapFormat, PICTURE, SUMMARY};
use super::parts::{OnFirst, on_first};
use crate::io::error::{ErrorKind, Result};
use crate::io::picture::FloodPicture;
use crate::io::raster::RasterWriter;
use crate::io::{Warning, atomic};
use crate::{Account, Budget, Field, Real, Stepper};

/// The figures of a run, as in its `summary.json`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the run reached the case's end time.
    pub finished: bool,
    /// The cells that are not solid.
    pub cells: u64,
    /// The steps taken since time zero.
    pub steps: u64,
    /// The time reached.
    pub time: f64,
    /// The wall time of the stepping alone, since the run started or was resumed.
    pub solver_seconds: f64,
    /// Where the water came from and where it went.
    pub budget: Budget,
    /// The least depth at the end.
    pub min_depth: f64,
    /// The greatest depth over the run.
    pub max_depth: f64,
    /// The greatest speed over the run, where the water was deeper than 1 mm.
    pub max_speed: f64,
    /// What is legal in the case, but almost surely a slip.
    pub warnings: Vec<Warning>,
}

impl Summary {
    fn to_json(&self) -> String {
        let account = |Account { name, inflow, outflow, shortfall, .. }: &Account| json!({ "name": name, "volume_in": inflow, "volume_out": outflow, "shortfall": shortfall });
        let object = json!({
            "finished": self.finished,
            "cells": self.cells,
            "steps": self.steps,
            "time": self.time,
            "solver_seconds": self.solver_seconds,
            "volume_initial": self.budget.initial,
            "volume_final": self.budget.current,
            "volume_in": self.budget.inflow(),
            "volume_out": self.budget.outflow(),
            "volume_accounts": self.budget.accounts.iter().map(account).collect::<Vec<_>>(),
            "min_depth": self.min_depth,
            "max_depth": self.max_depth,
            "max_speed": self.max_speed,
            "warnings": self.warnings.iter().map(Warning::to_string).collect::<Vec<_>>(),
        });
        format!("{object:#}\n")
    }
}

/// Whether `folder` holds the summary of a run that reached its end.
pub(super) fn is_finished(folder: &Path) -> bool {
    let summary = std::fs::read(folder.join(SUMMARY)).unwrap_or_default();
    serde_json::from_slice::<serde_json::Value>(&summary).is_ok_and(|summary| summary["finished"] == true)
}

/// Writes the summary last, so that it vouches for the rest.
pub(super) fn write<T: Real>(
    case: &Case,
    stepper: &Stepper<T>,
    folder: &Path,
    finished: bool,
    solver_seconds: f64,
    warnings: Vec<Warning>,
) -> Result<Summary> {
    let (link, depth) = (&*stepper.link, stepper.state().depth());
    let envelopes = stepper.envelopes().ok_or_else(|| ErrorKind::missing("envelopes"))?;
    let greatest = |field: &Field<T>, sign: f64| {
        link.max(field.iter().map(|(_, value)| sign * value.as_f64()).fold(f64::NEG_INFINITY, f64::max))
    };
    let map = |name, field: &Field<T>| write_map(case, stepper, &folder.join(case.output.format.file(name)), field);
    let [depth_name, max_depth_name, max_level_name, max_speed_name, arrival_name] = MAPS;

    // Each envelope is a copy of the grid's size, so it is dropped before the next is made.
    let max_depth = {
        let max_depth = envelopes.max_depth();
        map(depth_name, depth)?;
        map(max_depth_name, &max_depth)?;
        if case.output.picture {
            let mut picture = OnFirst::new(link, || Ok(FloodPicture::new(case.georeference())))?;
            let (bed, depth) = (|cell| stepper.state().bed().at(cell), |cell| max_depth.at(cell));
            picture.stream(stepper, [&bed, &depth], |picture, [bed, depth]| picture.add_rows(bed, depth))?;
            picture.finish(link, |picture| picture.write(&folder.join(PICTURE)))?;
        }
        let (mut level, wet) = (envelopes.max_level(), T::of(case.output.arrival_depth));
        level.update(|cell, level| if max_depth.at(cell) > wet { level } else { T::nan() });
        map(max_level_name, &level)?;
        greatest(&max_depth, 1.0)
    };
    let max_speed = {
        let max_speed = envelopes.max_speed();
        map(max_speed_name, &max_speed)?;
        greatest(&max_speed, 1.0)
    };
    map(arrival_name, &envelopes.arrival_time())?;

    let mut cells = vec![0.0; link.parts()];
    cells[link.part()] = stepper.grid().fluid_cells().count() as f64;
    link.sum(&mut cells);
    let summary = Summary {
        finished,
        cells: cells.iter().sum::<f64>() as u64,
        steps: stepper.steps(),
        time: stepper.time(),
        solver_seconds: link.max(solver_seconds),
        budget: stepper.budget(),
        min_depth: 0.0 - greatest(depth, -1.0),
        max_depth,
        max_speed,
        warnings,
    };
    on_first(link, || atomic::write(&folder.join(SUMMARY), summary.to_json().as_bytes()))?;
    Ok(summary)
}

fn write_map<T: Real>(case: &Case, stepper: &Stepper<T>, path: &Path, field: &Field<T>) -> Result<()> {
    let mut writer = OnFirst::new(&*stepper.link, || match case.output.format {
        MapFormat::GeoTiff => RasterWriter::geotiff(path, case.georeference()),
        MapFormat::Ascii => RasterWriter::ascii(path, case.georeference(), RasterWriter::USUAL_NODATA),
    })?;
    writer.stream(stepper, [&|cell| field.at(cell)], |writer, [block]| writer.write_rows(block))?;
    writer.finish(&*stepper.link, RasterWriter::finish)
}
