//! GeoJSON, with the `crs` member that GDAL and QGIS still write.

use geojson::{GeoJson, GeometryValue, Position};
use serde_json::Value;

use super::feature::{Feature, Shape};
use crate::io::crs::Crs;
use crate::io::error::{ErrorKind, Result};
use crate::io::text::Text;

pub(super) fn parse(text: &Text) -> Result<(Vec<Feature>, Option<Crs>)> {
    let root: GeoJson = serde_json::from_str(&text.content).map_err(|error| {
        let kind = ErrorKind::conflict(format!("not valid GeoJSON: {error:.200}"));
        if error.line() > 0 { kind.on_line(error.line()) } else { kind.into() }
    })?;
    let (members, records) = match root {
        GeoJson::FeatureCollection(all) => (all.foreign_members, all.features),
        GeoJson::Feature(one) => (one.foreign_members.clone(), vec![one]),
        GeoJson::Geometry(one) => (one.foreign_members.clone(), vec![one.into()]),
    };
    let feature = |(number, record): (usize, geojson::Feature)| {
        let mut shapes = Vec::new();
        record.geometry.iter().for_each(|geometry| add_shapes(&geometry.value, &mut shapes));
        let id = record.id.map(|id| match id {
            geojson::feature::Id::String(id) => id,
            geojson::feature::Id::Number(id) => id.to_string(),
        });
        let properties = record.properties.into_iter().flatten().map(|(name, value)| (name, as_text(&value)));
        Feature { number, shapes, attributes: properties.chain(id.map(|id| ("id".into(), id))).collect() }
    };
    let system = members.as_ref().and_then(|members| members.get("crs")).and_then(system);
    Ok(((1..).zip(records).map(feature).collect(), system))
}

fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn add_shapes(geometry: &GeometryValue, shapes: &mut Vec<Shape>) {
    fn position<const N: usize>(position: &Position) -> [f64; N] {
        std::array::from_fn(|k| position.as_slice().get(k).copied().unwrap_or(f64::NAN))
    }
    let point = |point: &Position| Shape::Point(position(point));
    let line = |line: &Vec<Position>| Shape::line(line.iter().map(position).collect());
    let polygon = |rings: &Vec<Vec<Position>>| {
        Shape::polygon(rings.iter().map(|ring| ring.iter().map(position).collect()).collect())
    };
    match geometry {
        GeometryValue::Point { coordinates } => shapes.push(point(coordinates)),
        GeometryValue::MultiPoint { coordinates } => shapes.extend(coordinates.iter().map(point)),
        GeometryValue::LineString { coordinates } => shapes.push(line(coordinates)),
        GeometryValue::MultiLineString { coordinates } => shapes.extend(coordinates.iter().map(line)),
        GeometryValue::Polygon { coordinates } => shapes.push(polygon(coordinates)),
        GeometryValue::MultiPolygon { coordinates } => shapes.extend(coordinates.iter().map(polygon)),
        GeometryValue::GeometryCollection { geometries } => {
            geometries.iter().for_each(|part| add_shapes(&part.value, shapes))
        }
    }
}

/// From a name such as `urn:ogc:def:crs:EPSG::2965`, or a bare code.
fn system(member: &Value) -> Option<Crs> {
    let name = match (member.pointer("/properties/name"), member.pointer("/properties/code")) {
        (None, Some(code)) => format!("EPSG:{}", as_text(code)),
        (name, _) => as_text(name.unwrap_or(member)),
    };
    let lower = name.to_ascii_lowercase();
    // Of a compound system the horizontal one comes first.
    let first = lower.split(',').find(|part| part.contains("epsg")).filter(|_| !lower.contains(['[', '+']));
    let code = match lower.trim_end_matches('h').rsplit([':', '/']).next() {
        Some("crs84") => Some("4326"),
        Some("crs83") => Some("4269"),
        Some("crs27") => Some("4267"),
        _ => first.and_then(|part| part.rsplit([':', '/', '#']).next()),
    };
    Crs::of_text(&code.map_or(name, |code| format!("EPSG:{code}")))
}
