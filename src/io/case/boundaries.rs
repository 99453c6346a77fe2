//! The boundaries of a case against its ground: those that miss it, and water that has no way out.

use super::document::Origin;
use super::parts::greatest_at;
use super::survey::Survey;
use crate::forcing::{Boundary, Condition, DataEdge, Series};
use crate::io::error::{ErrorKind, Result};
use crate::io::{Georeference, Warning};
use crate::{Axis, Real, Stepper};

/// In metres: how deep rain may stand against a closed edge before it leaves, and raise no doubt.
const POND_DEPTH: f64 = 1.0;
/// A wave that takes this many crossings of a closed basin to rise lifts all of it alike, to twice
/// its own height. A sine rises in 0.4 of its period, so the basin is under a tenth of its length.
const SLOW_RISE: f64 = 4.0;

const ON_THE_EDGE: &str = "put a boundary on the edge of the data with side = \"edge\", `points` or a `polygon`";

/// Sets the boundaries, and gives the lowest bed by which water can leave.
pub(super) fn set<'a, T: Real>(
    stepper: &mut Stepper<T>,
    boundaries: impl Iterator<Item = (&'a Origin, &'a str, &'a Boundary)>,
    end: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Option<f64>> {
    let mut outlets = Vec::new();
    let mut waves = Vec::new();
    let mut boundaries: Vec<_> = boundaries.collect();
    // The whole edge has what the others leave.
    boundaries.sort_by_key(|(.., item)| item.edge.as_ref().is_some_and(DataEdge::is_whole));
    for (origin, name, item) in boundaries {
        let cells = &origin.check(cells_along(stepper, name, item))?;
        let Some(bed) = lowest(stepper, cells, |cell| Some(stepper.state().bed().at(cell).as_f64())) else {
            let what = format!("\"{name}\" touches no ground: the terrain has no data in any cell along it");
            if item.condition.series().next().is_some() {
                return Err(
                    origin.blame(ErrorKind::conflict(format!("{what}, so no water could cross it; {ON_THE_EDGE}")))
                );
            }
            warnings.push(origin.warning(format!("{what}, so it is left out; {ON_THE_EDGE}")));
            continue;
        };
        let item = &origin.check(eased_in(stepper, item, cells, bed))?;
        origin.check(stepper.set_boundary(name, item.clone()))?;
        warnings.extend(below_the_bed(&item.condition, bed, end).map(|doubt| origin.warning(doubt)));
        match &item.condition {
            Condition::Wall => {}
            Condition::Discharge(inflow, _) if inflow.range(0.0, end).0 >= 0.0 => {}
            _ => outlets.push(bed),
        }
        if let Condition::Open(Some(level)) = &item.condition {
            waves.extend(slow_wave(stepper, item, level, bed, end).map(|doubt| origin.warning(doubt)));
        }
    }
    // With another opening the wave may pass through.
    warnings.extend(waves.into_iter().filter(|_| outlets.len() == 1));
    Ok(outlets.into_iter().reduce(f64::min))
}

/// The fluid cells along a boundary that are held here. One on the edge of the data is set to find them.
fn cells_along<T: Real>(stepper: &mut Stepper<T>, name: &str, boundary: &Boundary) -> crate::Result<Vec<[usize; 2]>> {
    if boundary.edge.is_some() {
        stepper.set_boundary(name, boundary.clone())?;
    }
    let (grid, axis, run) = (stepper.grid(), boundary.side.axis(), stepper.run());
    let mut cells: Vec<_> = if boundary.edge.is_some() {
        let stretches = run.processes.boundaries.iter().flat_map(|boundaries| &boundaries.stretches);
        let own = stretches.filter(|stretch| run.progress.ledger.name(stretch.account) == name);
        own.flat_map(|stretch| &stretch.ports).map(|port| port.face.cell.map(|index| index as usize)).collect()
    } else {
        let outermost = if boundary.side.is_high() { grid.shape()[axis as usize] - 1 } else { 0 };
        boundary.faces(grid).map_err(|error| error.named(name))?.map(|index| axis.orient(outermost, index)).collect()
    };
    cells.retain(|&[i, j]| grid.is_fluid(i, j));
    Ok(cells)
}

/// Starts the ramp of a level from the water along the boundary, or from its lowest `bed` if that is dry.
fn eased_in<T: Real>(
    stepper: &Stepper<T>,
    boundary: &Boundary,
    cells: &[[usize; 2]],
    bed: f64,
) -> crate::Result<Boundary> {
    let (mut eased, state) = (boundary.clone(), stepper.state());
    if let Condition::Level(level) | Condition::Reservoir(level) | Condition::Open(Some(level)) = &mut eased.condition
        && let Some(duration) = level.ramp_duration()
    {
        let surface = |cell| {
            let depth = state.depth().at(cell).as_f64();
            (depth > 0.0).then(|| state.bed().at(cell).as_f64() + depth)
        };
        *level = level.clone().ramped(lowest(stepper, cells, surface).unwrap_or(bed), duration)?;
    }
    Ok(eased)
}

/// The least `height` of the `cells` of all parts.
fn lowest<T: Real>(
    stepper: &Stepper<T>,
    cells: &[[usize; 2]],
    height: impl Fn([usize; 2]) -> Option<f64>,
) -> Option<f64> {
    let depths = cells.iter().copied().filter_map(height).map(|height| (-height, 0));
    greatest_at(stepper.link(), depths).map(|(depth, _)| -depth)
}

/// Levels that are heights on a gauge, and not above the terrain's datum, mostly lie under the ground.
fn below_the_bed(condition: &Condition, bed: f64, end: f64) -> Option<String> {
    let what = match condition {
        Condition::Rating(curve) if curve.last()?[0] <= bed => "the whole rating curve lies",
        Condition::Rating(curve) if curve.last()?[0] - bed < bed - curve.first()?[0] => "most of the rating curve lies",
        Condition::Wall | Condition::Discharge(..) => return None,
        other if other.series().next()?.range(0.0, end).1 < bed => "every level lies",
        _ => return None,
    };
    Some(format!(
        "{what} below the lowest bed along the boundary, {} m; levels are above the terrain's datum, \
         so add the height of the gauge's zero to heights on a gauge, with `datum`",
        bed as f32
    ))
}

fn slow_wave<T: Real>(stepper: &Stepper<T>, boundary: &Boundary, level: &Series, bed: f64, end: f64) -> Option<String> {
    let (least, greatest) = level.range(0.0, end);
    // The slope is weighted by the change that it makes, so that a calm counts for nothing.
    let pieces = level.points().windows(2).map(|pair| ((pair[1].1 - pair[0].1).abs(), pair[1].0 - pair[0].0));
    let (change, weighted) = pieces.fold((0.0, 0.0), |sums, (rise, time)| (sums.0 + rise, sums.1 + rise * rise / time));
    let rise_time = (greatest - least) * change / weighted;
    // From the edge of the data it may run along either axis.
    let axes = Axis::BOTH.into_iter().filter(|&axis| boundary.edge.is_some() || axis == boundary.side.axis());
    let extents = axes.map(|axis| stepper.grid().edges(axis)).map(|edges| edges[edges.len() - 1] - edges[0]);
    let crossing = extents.fold(0.0, f64::max) / (stepper.scheme().gravity() * (greatest - bed)).sqrt();
    (rise_time > SLOW_RISE * crossing).then(|| {
        format!(
            "the wave rises in about {rise_time:.0} s and crosses the basin in {crossing:.0} s, so with its reflection \
             the water will have twice its range; for a tide that a gauge has measured, use kind = \"level\""
        )
    })
}

/// Why rain would pond, given the lowest bed by which water can leave.
pub(super) fn trapped_rain<T: Real>(
    stepper: &Stepper<T>,
    outlet: Option<f64>,
    survey: Survey,
    cells: &Georeference,
) -> Option<String> {
    let Some(outlet) = outlet else {
        return Some(format!(
            "the rain has no way out: the sides and the edge of the data are walls, and no boundary opens them; \
             {ON_THE_EDGE}"
        ));
    };
    let (lowest, index) = survey.lowest_on_edge?;
    let depth = stepper.state().depth().get(index % cells.nx(), index / cells.nx());
    let is_in_a_lake = stepper.link().any(depth.is_some_and(|depth| depth > T::zero()));
    (outlet - lowest > POND_DEPTH && !is_in_a_lake).then(|| {
        format!(
            "the rain has no way out at the lowest point of the terrain's edge, {}: it must stand {:.1} m deep there \
             to reach a boundary, since the edge is a wall there; {ON_THE_EDGE}",
            cells.name_cell(index),
            outlet - lowest
        )
    })
}
