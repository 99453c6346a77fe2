//! The features that a key takes from a GeoJSON file or a shapefile.

use std::collections::BTreeSet;

use toml::de::DeValue;

use super::document::{Table, Value};
use super::terrain::Terrain;
use crate::io::error::{Error, ErrorKind, Result, excerpt};
use crate::io::{Feature, Layer};

/// How many names a message lists.
const LISTED: usize = 12;

/// The chosen features, in the terrain's coordinates, from a path or from `{ file, where }`. The table may have
/// `other_keys` too.
pub(super) fn read<'a>(
    value: &Value<'a>,
    terrain: &Terrain,
    other_keys: &[&str],
) -> Result<(Layer, Option<Table<'a>>)> {
    let keys = [&["file", "where"], other_keys].concat();
    let table = value.kind().as_table().map(|_| value.table(&keys)).transpose()?;
    let path = table.as_ref().map_or(Ok(value.clone()), |table| table.require("file"))?.path()?;
    let mut layer = value.origin.check(Layer::read(path))?;
    if let Some(wishes) = table.as_ref().and_then(|table| table.get("where")) {
        for (name, wish) in wishes.entries("a table of attributes, such as { name = \"levee\" }")? {
            choose(&mut layer, &name, &wish)?;
        }
    }
    layer.features.retain(|feature| !feature.shapes.is_empty());
    if layer.features.is_empty() {
        return Err(fault(value, &layer, ErrorKind::missing("feature with a geometry")));
    }
    if layer.crs.is_none() && !layer.could_be_degrees() && terrain.is_reprojected() {
        value.warn("the file names no coordinate system, so it is taken to be in that of terrain.crs");
    }
    let (layer, warning) = value.origin.check(layer.reprojected(&terrain.cells))?;
    warning.into_iter().for_each(|warning| value.warn(warning.message));
    Ok((layer, table))
}

/// An error that names the key and the file.
pub(super) fn fault(value: &Value, layer: &Layer, kind: ErrorKind) -> Error {
    value.origin.blame(Error::from(kind).in_file(&layer.path))
}

/// Refuses the name of an attribute that no feature has.
pub(super) fn check_attribute(value: &Value, layer: &Layer, name: &str) -> Result<()> {
    let names = || layer.features.iter().flat_map(|feature| &feature.attributes).map(|(name, _)| name.as_str());
    match names().any(|own| own.eq_ignore_ascii_case(name)) {
        true => Ok(()),
        false => Err(fault(
            value,
            layer,
            ErrorKind::missing(format!("attribute `{}`; it has {}", excerpt(name), listed(names()))),
        )),
    }
}

/// Keeps the features whose attribute has the value that is wished, or one of a list.
fn choose(layer: &mut Layer, name: &str, wish: &Value) -> Result<()> {
    check_attribute(wish, layer, name)?;
    let wishes = wish.list("").unwrap_or_else(|_| vec![wish.clone()]);
    let mut is_kept = vec![false; layer.features.len()];
    for wish in &wishes {
        let (text, number) = match wish.kind() {
            DeValue::String(_) => (wish.name()?, None),
            DeValue::Boolean(truth) => (truth.to_string(), None),
            _ => wish.finite().map(|number| (number.to_string(), Some(number)))?,
        };
        let fits = |feature: &Feature| {
            feature
                .attribute(name)
                .is_some_and(|own| own == text.trim() || (number.is_some() && own.parse().ok() == number))
        };
        if !layer.features.iter().any(fits) {
            let known = listed(layer.features.iter().filter_map(|feature| feature.attribute(name)));
            let what = format!("feature whose `{}` is `{}`; it has {known}", excerpt(name), excerpt(&text));
            return Err(fault(wish, layer, ErrorKind::missing(what)));
        }
        is_kept.iter_mut().zip(&layer.features).for_each(|(is_kept, feature)| *is_kept |= fits(feature));
    }
    let mut is_kept = is_kept.into_iter();
    layer.features.retain(|_| is_kept.next() == Some(true));
    Ok(())
}

fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: BTreeSet<_> = names.collect();
    let shown: Vec<_> = names.iter().take(LISTED).map(|name| format!("`{}`", excerpt(name))).collect();
    match names.len() {
        0 => "none".into(),
        1..=LISTED => shown.join(", "),
        count => format!("{} and {} more", shown.join(", "), count - LISTED),
    }
}
