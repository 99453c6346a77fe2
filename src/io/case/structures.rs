//! The weirs and culverts of a case.

use super::document::{Table, Value};
use super::series::SeriesReader;
use super::terrain::Terrain;
use crate::error::Expect;
use crate::forcing::{Culvert, Weir};
use crate::io::error::Result;
use crate::io::units::Quantity;

pub(super) const WEIR_KEYS: &[&str] = &["name", "points", "crest", "crest_series", "coefficient"];
pub(super) const CULVERT_KEYS: &[&str] = &[
    "name",
    "points",
    "diameter",
    "width",
    "height",
    "inverts",
    "manning",
    "entrance_loss",
    "inlet_control",
    "one_way",
];

/// `levels` reads a series of them.
pub(super) fn weir(table: &Table, levels: SeriesReader<'_>) -> Result<Weir> {
    let (terrain, points) = (levels.terrain, table.require("points")?);
    let (lines, own_heights): (Vec<_>, Vec<_>) = terrain.lines_with_heights(&points)?.into_iter().unzip();
    let level = |height: f64| lines.iter().map(|line| vec![height; line.len()]).collect::<Vec<_>>();
    // Many programs write zeros for a line that has no heights.
    let own_heights = own_heights.into_iter().collect::<Option<Vec<_>>>();
    let own_heights = own_heights.filter(|heights| heights.iter().flatten().any(|&height| height != 0.0));
    let (heights, crest) = match (table.one_of(&["crest", "crest_series"])?, own_heights) {
        (Some((1, series)), _) => (level(0.0), levels.read(&series)?),
        (Some((_, list)), _) if list.kind().is_array() => {
            let [line] = &lines[..] else { return Err(list.conflict("a list of heights needs a line in one part")) };
            (vec![lengths(&list, terrain, line.len(), "point of the line")?], 0.0.into())
        }
        (None, Some(heights)) => (heights, 0.0.into()),
        _ => (level(length(&table.require("crest")?, terrain, Expect::Finite)?), 0.0.into()),
    };
    let mut weir = Weir::new([], crest);
    weir.lines = lines.into_iter().zip(heights).collect();
    Ok(table.optional("coefficient", Value::positive)?.into_iter().fold(weir, Weir::with_coefficient))
}

pub(super) fn culvert(table: &Table, terrain: &Terrain) -> Result<Culvert> {
    let points = table.require("points")?;
    let ends = <[_; 2]>::try_from(terrain.points(&points)?)
        .map_err(|line| points.conflict(format!("a culvert has two ends, but this line has {} points", line.len())))?;
    let size = |value: &Value| length(value, terrain, Expect::Positive);
    let mut culvert = match table.require_one_of(&["diameter", "width"])? {
        (0, diameter) => {
            table.refuse(&["height"], "beside a diameter").and(size(&diameter)).map(|d| Culvert::round(ends, d))?
        }
        (_, width) => Culvert::rectangular(ends, size(&width)?, size(&table.require("height")?)?),
    };
    if let Some(inverts) = table.optional("inverts", |list| lengths(list, terrain, 2, "end"))? {
        culvert = culvert.with_inverts([inverts[0], inverts[1]]);
    }
    if let Some(list) = table.get("inlet_control") {
        let expected = "the four constants [K, M, c, Y]";
        let constants = list.list(expected)?.iter().map(Value::positive).collect::<Result<Vec<_>>>()?;
        culvert = culvert.with_inlet_control(constants.try_into().map_err(|_| list.must_be(expected))?);
    }
    let number = |key| table.optional(key, |value| value.number(Expect::NonNegative));
    culvert = number("manning")?.into_iter().fold(culvert, Culvert::with_manning);
    culvert = number("entrance_loss")?.into_iter().fold(culvert, Culvert::with_entrance_loss);
    Ok(if table.optional("one_way", Value::boolean)? == Some(true) { culvert.one_way() } else { culvert })
}

/// In metres, unless it has a unit.
fn length(value: &Value, terrain: &Terrain, expect: Expect) -> Result<f64> {
    if let Some(length) = value.measured(Quantity::Length, expect)? {
        return Ok(length);
    }
    let number = value.number(expect)?;
    terrain.doubt_bare_height(value, &format!("\"{number} m\" or \"{number} ft\""));
    Ok(number)
}

/// A level for each of `count` places.
fn lengths(list: &Value, terrain: &Terrain, count: usize, place: &str) -> Result<Vec<f64>> {
    let items = list.list(&format!("a list with a level for each {place}"))?;
    if items.len() != count {
        return Err(list.conflict(format!("it has {} levels, but needs {count}: one for each {place}", items.len())));
    }
    items.iter().map(|item| length(item, terrain, Expect::Finite)).collect()
}
