//! The outputs of a run's end: maps, the picture and the summary.

use std::path::Path;

use serde_json::json;

use super::Case;
use super::output::{MAPS, MEASURES, MapFormat, PICTURE, SUMMARY, TRACER_MAP};
use super::parts::{OnFirst, agreed, on_first};
use super::provenance::{CHECKSUMS, checksum};
use super::terrain::Measure;
use crate::io::error::{ErrorKind, Result, with_file};
use crate::io::picture::FloodPicture;
use crate::io::raster::RasterWriter;
use crate::io::{Date, Warning, atomic};
use crate::link::Link;
use crate::{Account, Budget, Real, Stepper, TracerBudget};

/// The figures of a run, as in its `summary.json`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the run reached the case's end time.
    pub finished: bool,
    /// The number of the [signal](super::Run::stop_on_signals) that stopped the run, if one did.
    pub signal: Option<u8>,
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
    /// The same for each tracer, by name.
    pub tracers: Vec<(String, TracerBudget)>,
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
    fn to_json(&self, start: Option<&Date>, checksums: serde_json::Value) -> String {
        let account = |Account { name, inflow, outflow, shortfall, .. }: &Account| json!({ "name": name, "volume_in": inflow, "volume_out": outflow, "shortfall": shortfall });
        let mut object = json!({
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
            CHECKSUMS: checksums,
        });
        for (name, budget) in &self.tracers {
            let account = |own: &Account| json!({ "name": own.name, "in": own.inflow, "out": own.outflow });
            let accounts: Vec<_> = budget.accounts.iter().map(account).collect();
            object["tracers"][name] = json!({ "initial": budget.initial, "final": budget.current, "decayed": budget.decayed, "accounts": accounts });
        }
        if let Some(start) = start {
            object["start"] = json!(start.to_string());
            object["date"] = json!(start.after(self.time).ok().map(|date| date.to_string()));
        }
        format!("{object:#}\n")
    }
}

/// How the run went.
pub(super) struct Ending {
    pub(super) finished: bool,
    pub(super) signal: Option<u8>,
    pub(super) solver_seconds: f64,
    pub(super) warnings: Vec<Warning>,
}

/// A value for each cell, computed as it is written, so that no map is ever held whole.
type Quantity<'a, T> = &'a dyn Fn([usize; 2]) -> T;

/// Address space for writing the results. It is held while the run steps, and so is sure to be there
/// at the end; it is never touched, and so takes no physical memory.
pub(super) struct Reserve(#[expect(dead_code, reason = "it is only held")] Vec<u8>);

impl Reserve {
    /// For the blocks of rows on their way, their encoders, and the sweep's scratch space.
    const BYTES: usize = 8 << 20;
    /// A block holds at least one row, of four quantities, in a vector that doubles.
    const BYTES_PER_COLUMN: usize = 64;

    pub(super) fn new(case: &Case, link: &dyn Link) -> Result<Self> {
        let grid = case.georeference();
        let blocks = Self::BYTES + Self::BYTES_PER_COLUMN * grid.nx();
        let picture = if case.output.picture && link.part() == 0 { FloodPicture::bytes(grid) } else { 0 };
        let reserve = |bytes: usize| {
            let mut space = Vec::new();
            space.try_reserve_exact(bytes).map(|()| std::hint::black_box(space))
        };
        // Frames and checkpoints need their blocks during the run, so as much again must be free.
        let reserved = reserve(blocks + picture).and_then(|held| reserve(blocks).map(|_| Self(held)));
        let too_large = |_| {
            let (nx, ny, needed) = (grid.nx(), grid.ny(), (2 * blocks + picture).div_ceil(1 << 20));
            let what = format!("a grid of {nx} × {ny} cells, with {needed} MiB more for writing its results,");
            ErrorKind::TooLarge { what, limit: "the free memory".into() }.into()
        };
        agreed(link, reserved.map_err(too_large))
    }
}

/// Writes the summary last, so that it vouches for the rest.
pub(super) fn write<T: Real>(case: &Case, stepper: &Stepper<T>, folder: &Path, ending: Ending) -> Result<Summary> {
    let (link, state, wet) = (stepper.link(), stepper.state(), T::of(case.output.arrival_depth));
    let envelopes = stepper.envelopes().ok_or_else(|| ErrorKind::missing("envelopes"))?;
    let depth = |cell| state.depth().at(cell);
    let max_depth = |cell| envelopes.max_depth_at(cell);
    let max_level = |cell| if max_depth(cell) > wet { envelopes.max_level_at(cell) } else { T::nan() };
    let max_speed = |cell| envelopes.max_speed_at(cell);
    let arrival_time = |cell| envelopes.arrival_time_at(cell);
    let maps: [Quantity<'_, T>; MAPS.len()] = [&depth, &max_depth, &max_level, &max_speed, &arrival_time];
    for ((name, measure), quantity) in MAPS.into_iter().zip(MEASURES).zip(maps) {
        write_map(case, stepper, &folder.join(case.output.format.file(name)), measure, quantity)?;
    }
    let mut tracers = Vec::new();
    for name in &case.output.tracers {
        let (values, file) = (stepper.tracer(name)?, case.output.format.file(&format!("{TRACER_MAP}{name}")));
        let where_wet = |cell| if depth(cell) > wet { values.at(cell) } else { T::nan() };
        write_map(case, stepper, &folder.join(file), Measure::Unknown, &where_wet)?;
        tracers.push((name.clone(), stepper.tracer_budget(name)?));
    }
    if case.output.picture {
        let mut picture = OnFirst::new(link, || Ok(FloodPicture::new(&case.georeference().in_metres()?)))?;
        let bed = |cell| state.bed().at(cell);
        picture.stream(stepper, [&bed, &max_depth], |picture, [bed, depth]| picture.add_rows(bed, depth))?;
        picture.finish(link, |picture| picture.write(&folder.join(PICTURE)))?;
    }

    let greatest = |quantity: Quantity<'_, T>| {
        link.max(stepper.grid().fluid_cells().map(|cell| quantity(cell).as_f64()).fold(f64::NEG_INFINITY, f64::max))
    };
    let mut cells = vec![0.0; link.parts()];
    cells[link.part()] = stepper.grid().fluid_cells().count() as f64;
    link.sum(&mut cells);
    let summary = Summary {
        finished: ending.finished,
        signal: ending.signal,
        cells: cells.iter().sum::<f64>() as u64,
        steps: stepper.steps(),
        time: stepper.time(),
        solver_seconds: link.max(ending.solver_seconds),
        budget: stepper.budget(),
        tracers,
        min_depth: 0.0 - greatest(&|cell| -depth(cell)),
        max_depth: greatest(&max_depth),
        max_speed: greatest(&max_speed),
        warnings: ending.warnings,
    };
    on_first(link, || {
        atomic::write(&folder.join(SUMMARY), summary.to_json(case.start(), checksums(case, folder)?).as_bytes())
    })?;
    Ok(summary)
}

/// By these a later run tells the files that it may remove.
fn checksums(case: &Case, folder: &Path) -> Result<serde_json::Value> {
    let written = case.output.final_files().into_iter().filter(|name| folder.join(name).exists());
    let entry = |name: String| {
        let path = folder.join(&name);
        with_file(&path, || Ok((name, checksum(&path)?)))
    };
    written.map(entry).collect()
}

fn write_map<T: Real>(
    case: &Case,
    stepper: &Stepper<T>,
    path: &Path,
    measure: Measure,
    quantity: Quantity<'_, T>,
) -> Result<()> {
    let cells = case.model.terrain.cells_for(measure, case.output.format == MapFormat::Ascii);
    let mut writer = OnFirst::new(stepper.link(), || match case.output.format {
        MapFormat::GeoTiff => RasterWriter::geotiff(path, &cells),
        MapFormat::Ascii => RasterWriter::ascii(path, &cells, RasterWriter::USUAL_NODATA),
    })?;
    writer.stream(stepper, [quantity], |writer, [block]| writer.write_rows(block))?;
    writer.finish(stepper.link(), RasterWriter::finish)
}
