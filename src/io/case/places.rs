//! The lines, polygons and gauges of a case, whether written in it or taken from a file.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use super::document::Value;
use super::features::{self, check_attribute, fault};
use super::footprint::Footprint;
use super::terrain::Terrain;
use crate::forcing::Region;
use crate::io::error::{ErrorKind, Result};
use crate::io::gauges::{NAME, NAME_SYNONYMS, read_gauges_in};
use crate::io::units::Unit;
use crate::io::{Feature, GaugeSite, Layer, Shape};

/// Its points, and perhaps their heights.
type Line = (Vec<[f64; 2]>, Option<Vec<f64>>);

impl Terrain {
    /// One line, in metres. The parts of a file may follow on from each other.
    pub(super) fn points(&self, value: &Value) -> Result<Vec<[f64; 2]>> {
        let mut lines = self.lines(value)?;
        lines.dedup_by(|next, line| {
            let follows = line.last() == next.first();
            line.extend(next.iter().skip(1).filter(|_| follows));
            follows
        });
        match <[_; 1]>::try_from(lines) {
            Ok([line]) => Ok(line),
            Err(lines) => Err(value.conflict(format!(
                "its file has {} separate lines, but one is needed; choose it as in \
                 {{ file = \"...\", where = {{ name = \"...\" }} }}",
                lines.len()
            ))),
        }
    }

    /// Any number of lines, in metres. A polygon gives its outlines.
    pub(super) fn lines(&self, value: &Value) -> Result<Vec<Vec<[f64; 2]>>> {
        Ok(self.lines_with_heights(value)?.into_iter().map(|line| line.0).collect())
    }

    /// Those lines, with the heights that a file gives them in the unit of the terrain's.
    pub(super) fn lines_with_heights(&self, value: &Value) -> Result<Vec<Line>> {
        let written = |points| Shape::Line { points, heights: None };
        let features =
            self.features(value, written, |shape| !matches!(shape, Shape::Point(_)), "a line or a polygon")?;
        let metres = self.height.in_units_of(&Unit::metre());
        let heights = |shape: &Shape| match shape {
            Shape::Line { heights: Some(heights), .. } => Some(heights.iter().map(|height| height * metres).collect()),
            _ => None,
        };
        let paths = features.shapes().flat_map(|shape| shape.paths().into_iter().map(move |path| (shape, path)));
        Ok(paths.map(|(shape, path)| (self.path_in_metres(path), heights(shape))).collect())
    }

    /// Polygons, in the terrain's coordinates. A line that ends where it starts is one too.
    pub(super) fn polygons(&self, value: &Value) -> Result<Layer> {
        let encloses = |shape: &Shape| match shape {
            Shape::Line { points, .. } => points.len() > 3 && points.first() == points.last(),
            other => matches!(other, Shape::Polygon(_)),
        };
        let mut layer = self.features(value, |corners| Shape::Polygon(vec![corners]), encloses, "a polygon")?;
        for shape in layer.features.iter_mut().flat_map(|feature| &mut feature.shapes) {
            if let Shape::Line { points, .. } = shape {
                *shape = Shape::Polygon(vec![std::mem::take(points)]);
            }
        }
        Ok(layer)
    }

    /// All that the polygons of a key cover.
    pub(super) fn region(&self, value: &Value) -> Result<Region> {
        let layer = self.polygons(value)?;
        let rings: Vec<_> = layer.shapes().flat_map(Shape::paths).collect();
        let runs = layer.shapes().filter(|_| rings.len() > 1).flat_map(|shape| shape.cells_inside(&self.cells));
        let mut runs: Vec<_> =
            runs.map(|(j, columns)| [j, columns.start, columns.end]).collect::<BTreeSet<_>>().into_iter().collect();
        runs.dedup_by(|next, run| {
            let overlaps = next[0] == run[0] && next[1] <= run[2];
            run[2] = if overlaps { run[2].max(next[2]) } else { run[2] };
            overlaps
        });
        match rings[..] {
            [ring] => return Ok(Region::polygon(self.path_in_metres(ring))),
            _ if runs.is_empty() => {
                return Err(fault(value, &layer, ErrorKind::missing("centre of a cell in any of its polygons")));
            }
            _ => {}
        }
        // A region has one ring. This one goes round each run of cells, and between them along the cells' edges.
        let tour = |[j, start, end]: [usize; 3]| [[0, j], [start, j], [start, j + 1], [end, j + 1], [end, j], [0, j]];
        let corners: Vec<_> =
            runs.into_iter().flat_map(tour).map(|index| self.cells.point_at(index.map(|k| k as f64))).collect();
        Ok(Region::polygon(self.path_in_metres(&corners)))
    }

    /// The file of the gauges, and their positions in metres.
    pub(super) fn gauges(&self, value: &Value) -> Result<(PathBuf, Vec<GaugeSite>)> {
        if let Some(path) = value.kind().as_str().map(|_| value.path()).transpose()?.filter(|path| !Layer::is_at(path))
        {
            let (sites, heading_in_metres) = value.origin.check(read_gauges_in(&path, &self.length))?;
            if let Some(heading) = heading_in_metres {
                let unit = &self.length.name;
                value.warn(format!(
                    "`{heading}` is read in the terrain's unit, {unit}; head the columns `x` and `y` to say so"
                ));
            }
            return Ok((path, sites));
        }
        let (layer, table) = features::read(value, self, &["name_attribute"])?;
        let stated = table.map(|table| table.optional("name_attribute", Value::name)).transpose()?.flatten();
        let site = |(feature, name): (&Feature, String)| match feature.shapes[..] {
            [Shape::Point(point)] => Ok(GaugeSite::new(name, point.map(|coordinate| self.in_metres(coordinate)))),
            _ => Err(fault(
                value,
                &layer,
                ErrorKind::conflict(format!("feature {} is not a single point", feature.number)),
            )),
        };
        let sites = layer.features.iter().zip(gauge_names(value, &layer, stated)?).map(site).collect::<Result<_>>()?;
        self.place(value, &layer, true);
        Ok((layer.path, sites))
    }

    /// The points that are written, as one shape; or the features of a file, all of which must be `wanted`.
    fn features(
        &self,
        value: &Value,
        written: fn(Vec<[f64; 2]>) -> Shape,
        is_wanted: fn(&Shape) -> bool,
        wanted: &str,
    ) -> Result<Layer> {
        let is_file = value.kind().as_str().is_some() || value.kind().as_table().is_some();
        let layer = match is_file {
            true => features::read(value, self, &[])?.0,
            false => {
                let feature = Feature { number: 1, shapes: vec![written(value.pairs()?)], attributes: Vec::new() };
                Layer { features: vec![feature], crs: None, path: PathBuf::new() }
            }
        };
        if let Some(other) = layer.features.iter().find(|feature| !feature.shapes.iter().all(is_wanted)) {
            let reason = format!("feature {} is not {wanted}; choose among them with `where`", other.number);
            return Err(fault(value, &layer, ErrorKind::conflict(reason)));
        }
        self.place(value, &layer, is_file);
        Ok(layer)
    }

    fn place(&self, value: &Value, layer: &Layer, is_file: bool) {
        let (origin, file) = (value.origin.clone(), is_file.then(|| layer.path.clone()));
        self.expect_on_ground(Footprint { origin, file, shapes: layer.shapes().cloned().collect() });
    }

    fn path_in_metres(&self, path: &[[f64; 2]]) -> Vec<[f64; 2]> {
        path.iter().map(|point| point.map(|coordinate| self.in_metres(coordinate))).collect()
    }
}

/// From the attribute that is stated, or the first usual one that tells all apart; or else the features' numbers.
fn gauge_names(value: &Value, layer: &Layer, stated: Option<String>) -> Result<Vec<String>> {
    let names = |attribute: &str| {
        let mut seen = HashSet::new();
        let name = |feature: &'_ Feature| {
            let name = feature.attribute(attribute).filter(|name| !name.contains(char::is_control)).map(str::to_owned);
            name.filter(|name| seen.insert(name.clone())).ok_or(feature.number)
        };
        layer.features.iter().map(name).collect::<Result<Vec<_>, usize>>()
    };
    if let Some(attribute) = stated {
        check_attribute(value, layer, &attribute)?;
        let lacking =
            |number| ErrorKind::conflict(format!("feature {number} has no `{attribute}` of its own to be named by"));
        return names(&attribute).map_err(|number| fault(value, layer, lacking(number)));
    }
    // An `id` is often a mere row number.
    let usual = NAME.iter().chain(NAME_SYNONYMS).filter(|name| **name != "id").chain(&["id"]);
    Ok(usual.into_iter().find_map(|attribute| names(attribute).ok()).unwrap_or_else(|| {
        value.warn(
            "no attribute such as `name` tells the gauges apart, so they are numbered as in the file, from 1; \
             choose one as in { file = \"...\", name_attribute = \"...\" }",
        );
        layer.features.iter().map(|feature| feature.number.to_string()).collect()
    }))
}
