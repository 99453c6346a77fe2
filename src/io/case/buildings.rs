//! Buildings: polygons whose cells are solid, or raised.

use std::collections::HashMap;
use std::ops::Range;

use super::document::Value;
use super::features::{check_attribute, fault};
use super::terrain::{Heights, Terrain};
use crate::error::Expect;
use crate::io::bounds::Bounds;
use crate::io::error::{ErrorKind, Result};
use crate::io::units::Quantity;
use crate::io::{Feature, Layer, Shape};

/// Those of one `[[building]]`, each with its height in metres. One that is solid has no end.
#[derive(Clone, Debug)]
pub(super) struct Buildings(Vec<(Shape, f64)>);

impl Buildings {
    pub(super) fn read(value: &Value, terrain: &Terrain) -> Result<Self> {
        let table = value.table(&["polygon", "height"])?;
        let polygon = table.require("polygon")?;
        let layer = terrain.polygons(&polygon)?;
        let heights = table.optional("height", |height| heights(height, &layer, terrain))?;
        let heights = heights.unwrap_or_else(|| vec![f64::INFINITY; layer.features.len()]);

        let is_on_terrain =
            |shape: &&Shape| Bounds::of(shape.points()).is_some_and(|own| own.overlaps(&terrain.cells.bounds()));
        let on_terrain = || layer.shapes().filter(is_on_terrain);
        let lost = on_terrain().filter(|shape| shape.cells_inside(&terrain.cells).is_empty()).count();
        if lost > 0 {
            let count = on_terrain().count();
            polygon.warn(format!(
                "{lost} of the {count} polygons on the terrain hold the centre of no cell, and are left out"
            ));
        }
        let parts = |(feature, height): (Feature, f64)| feature.shapes.into_iter().map(move |shape| (shape, height));
        Ok(Self(layer.features.into_iter().zip(heights).flat_map(parts).collect()))
    }

    /// The runs of cells that they make solid.
    pub(super) fn solid_cells(all: &[Self], terrain: &Terrain) -> Vec<(usize, Range<usize>)> {
        let solid = all.iter().flat_map(|buildings| &buildings.0).filter(|(_, height)| height.is_infinite());
        solid.flat_map(|(shape, _)| shape.cells_inside(&terrain.cells)).collect()
    }

    /// Where buildings overlap, the highest counts.
    pub(super) fn put_up(all: &[Self], terrain: &Terrain, ground: &mut Heights) {
        let mut rises = HashMap::new();
        for (shape, height) in all.iter().flat_map(|buildings| &buildings.0) {
            for (j, columns) in shape.cells_inside(&terrain.cells).into_iter().filter(|(j, _)| ground.rows.contains(j))
            {
                for index in columns.map(|i| (j - ground.rows.start) * terrain.cells.nx() + i) {
                    rises.entry(index).and_modify(|rise| *rise = height.max(*rise)).or_insert(*height);
                }
            }
        }
        for (index, rise) in rises {
            ground.values[index] += if rise.is_finite() { rise } else { f64::NAN };
        }
    }
}

/// In metres, for each feature: from a length, or from `{ attribute, unit }`.
fn heights(value: &Value, layer: &Layer, terrain: &Terrain) -> Result<Vec<f64>> {
    if value.kind().as_table().is_none() {
        let measured = value.measured(Quantity::Length, Expect::Positive)?;
        let height = measured.map_or_else(|| value.positive(), Ok)?;
        if measured.is_none() {
            terrain.doubt_bare_height(value, &format!("\"{height} m\" or \"{height} ft\""));
        }
        return Ok(vec![height; layer.features.len()]);
    }
    let table = value.table(&["attribute", "unit"])?;
    let (name, unit) =
        (table.require("attribute")?.name()?, table.optional("unit", |unit| unit.unit(Quantity::Length))?);
    check_attribute(value, layer, &name)?;
    if unit.is_none() {
        terrain.doubt_bare_height(value, "{ attribute = \"...\", unit = \"ft\" }");
    }
    let height = |feature: &Feature| {
        let text = feature.attribute(&name).unwrap_or("");
        let height = text.parse().ok().filter(|height: &f64| height.is_finite() && *height >= 0.0);
        let refusal = || {
            ErrorKind::value(format!("`{name}` of feature {}", feature.number), text, "a height that is not negative")
        };
        Ok(height.ok_or_else(|| fault(value, layer, refusal()))? * unit.as_ref().map_or(1.0, |unit| unit.size))
    };
    layer.features.iter().map(height).collect()
}
