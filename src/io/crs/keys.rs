//! Coordinate systems in the keys of a GeoTIFF.

use geotiff_core::geokeys::{self as key, GeoKeyDirectory, GeoKeyValue};

use super::epsg;
use super::method::{Method, SPELLINGS};
use super::projection::{Earth, Projection};
use super::system::{Horizontal, Said, Surface, Vertical};
use super::wkt::Node;
use crate::io::units::{Found, Quantity};

const MODEL_PROJECTED: u16 = 1;
const MODEL_GEOGRAPHIC: u16 = 2;
const MODEL_GEOCENTRIC: u16 = 3;
const USER_DEFINED: u16 = 32767;
const METRE: u16 = 9001;
const PIXEL_IS_AREA: u16 = 1;
const ANGULAR_UNITS: u16 = 2054;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN: u16 = 2061;
const TO_WGS84: u16 = 2062;
const LINEAR_UNIT_SIZE: u16 = 3077;
/// GDAL and ArcGIS read well-known text from a citation that starts so.
const WKT_CITATION: &str = "ESRI PE String = ";

fn code(keys: &GeoKeyDirectory, id: u16) -> Option<u16> {
    keys.get_short(id).filter(|&code| code != 0 && code != USER_DEFINED)
}

fn number(keys: &GeoKeyDirectory, id: u16) -> Option<f64> {
    keys.get_double(id)?.first().copied().filter(|number| number.is_finite())
}

fn citations(keys: &GeoKeyDirectory) -> impl Iterator<Item = &str> {
    [key::PROJ_CITATION, key::GT_CITATION, key::GEOG_CITATION].into_iter().filter_map(|id| keys.get_ascii(id))
}

pub(super) fn cited_wkt(keys: &GeoKeyDirectory) -> Option<&str> {
    citations(keys).find_map(|citation| citation.split_once(WKT_CITATION)?.1.split('|').next())
}

/// Whether the keys tell more than how cells are anchored.
pub(super) fn name_a_system(keys: &GeoKeyDirectory) -> bool {
    keys.keys.iter().any(|key| key.id >= key::GEOGRAPHIC_TYPE)
        || matches!(keys.get_short(key::GT_MODEL_TYPE), Some(MODEL_GEOGRAPHIC | MODEL_GEOCENTRIC))
        || cited_wkt(keys).is_some()
}

pub(super) fn has_projection(keys: &GeoKeyDirectory) -> bool {
    [key::PROJECTED_CS_TYPE, key::PROJECTION, key::PROJ_COORD_TRANS].into_iter().any(|id| code(keys, id).is_some())
}

pub(super) fn horizontal(keys: &GeoKeyDirectory) -> Horizontal {
    let model = keys.get_short(key::GT_MODEL_TYPE);
    let only_geographic =
        keys.get(key::GEOGRAPHIC_TYPE).is_some() && keys.get(key::PROJECTED_CS_TYPE).is_none() && !has_projection(keys);
    if model == Some(MODEL_GEOCENTRIC) {
        return Horizontal { surface: Surface::Geocentric, ..Horizontal::default() };
    }
    if model == Some(MODEL_GEOGRAPHIC) || (model.is_none() && only_geographic) {
        let code = code(keys, key::GEOGRAPHIC_TYPE);
        let is_in_degrees = matches!(keys.get_short(ANGULAR_UNITS), None | Some(9102 | 9122));
        let unlisted = || Horizontal { globe: earth(keys).zip(is_in_degrees.then_some(1.0)), ..Horizontal::default() };
        return Horizontal {
            surface: Surface::Degrees,
            code,
            ..code.and_then(Horizontal::of_code).unwrap_or_else(unlisted)
        };
    }
    let (code, unit) = (code(keys, key::PROJECTED_CS_TYPE), plane_unit(keys));
    let cited = || Horizontal::of_wkt(&Node::parse(cited_wkt(keys)?)?);
    let mut system = code.and_then(Horizontal::of_code).or_else(cited).unwrap_or_else(|| user_defined(keys, &unit));
    match (unit, system.unit.unit()) {
        (Said::Unit(keyed), Some(own)) if keyed.is_like(own) => {}
        // As in GDAL, the key overrides the unit that goes with the code.
        (Said::Unit(keyed), Some(_)) => (system.unit, system.code, system.text) = (Said::Unit(keyed), None, None),
        (Said::Unit(keyed), None) => system.unit = Said::Unit(keyed),
        (_, Some(_)) => {}
        (Said::Unclear(what), None) => system.unit = Said::Unclear(what),
        (Said::Nothing, None) => system.unit = code.map_or(Said::Nothing, super::unknown_code),
    }
    system
}

fn coded_unit(code: u16) -> Said {
    epsg::length_unit(code).map_or_else(|| Said::unknown_unit(&format!("EPSG:{code}")), Said::Unit)
}

fn plane_unit(keys: &GeoKeyDirectory) -> Said {
    // ERDAS and GDAL cite a unit that has no code, as in `LUnits = foot`.
    let cited = || citations(keys).find_map(|text| text.split_once("Units = ")?.1.split(['|', '\n']).next());
    let cited = cited().and_then(|name| Quantity::Length.tagged_unit(name));
    match (code(keys, key::PROJ_LINEAR_UNITS), number(keys, LINEAR_UNIT_SIZE)) {
        (Some(code), _) => coded_unit(code),
        (None, Some(metres)) => Said::of_size(&format!("units of {metres} m"), Some(metres)),
        (None, None) => cited.map_or(Said::Nothing, Said::Unit),
    }
}

fn user_defined(keys: &GeoKeyDirectory, unit: &Said) -> Horizontal {
    let name = citations(keys).next().and_then(|text| text.split(['|', '\n']).next()).unwrap_or("");
    let name = name.trim_start_matches("PCS Name = ").replace('"', "");
    let mut system = Horizontal { name, code: code(keys, key::PROJECTED_CS_TYPE), ..Horizontal::default() };
    if let Some(code) = code(keys, key::PROJ_COORD_TRANS) {
        let method = Method::of_geotiff(code);
        system.surface = Surface::of_method(method.map_or(&format!("GeoTIFF's method {code}"), |own| own.name), method);
        let metres = unit.unit().map_or(1.0, |unit| unit.size);
        let parameters = SPELLINGS.iter().filter_map(|spelling| {
            let value = spelling.geokeys.iter().find_map(|&id| number(keys, id))?;
            Some((spelling.name.to_owned(), if spelling.name.starts_with("false") { value * metres } else { value }))
        });
        system.projection =
            method.zip(earth(keys)).map(|(method, earth)| Projection::new(method, earth, parameters.collect()));
        system.note_turned_method();
    } else if let Some(code @ 16001..=16160) = code(keys, key::PROJECTION) {
        system.projection = earth(keys).and_then(|earth| Projection::utm((code % 100) as u8, code > 16100, earth));
    }
    system
}

fn earth(keys: &GeoKeyDirectory) -> Option<Earth> {
    // The datums 6001 to 6999 are those of the geographic systems 4001 to 4999.
    let of_datum =
        || code(keys, key::GEODETIC_DATUM).filter(|code| (6001..7000).contains(code)).map(|code| code - 2000);
    code(keys, key::GEOGRAPHIC_TYPE).or_else(of_datum).and_then(Earth::of_code).or_else(|| {
        let radius = number(keys, SEMI_MAJOR_AXIS)?;
        let earth = match number(keys, INVERSE_FLATTENING) {
            Some(inverse_flattening) => Earth::unnamed(radius, inverse_flattening),
            None => Earth::of_axes(radius, number(keys, SEMI_MINOR_AXIS).unwrap_or(radius)),
        };
        let to_wgs84 = keys.get_double(TO_WGS84).map(|tie| std::array::from_fn(|k| tie.get(k).copied().unwrap_or(0.0)));
        Some(Earth { prime_meridian: number(keys, PRIME_MERIDIAN).unwrap_or(0.0), to_wgs84, ..earth })
    })
}

pub(super) fn vertical(keys: &GeoKeyDirectory) -> Option<Vertical> {
    /// NGVD29 in feet. It was long the only code of that datum, and so is used with metres too.
    const NGVD29: u16 = 5702;
    /// A withdrawn system in metres.
    const YELLOW_SEA: u16 = 5704;
    if !keys.keys.iter().any(|key| (key::VERTICAL_CS_TYPE..=key::VERTICAL_UNITS).contains(&key.id)) {
        let of_code = code(keys, key::PROJECTED_CS_TYPE).and_then(Vertical::of_code);
        return of_code.or_else(|| Vertical::of_wkt(&Node::parse(cited_wkt(keys)?)?));
    }
    let own_code = code(keys, key::VERTICAL_CS_TYPE);
    let unlisted = || Vertical { datum_code: code(keys, key::VERTICAL_DATUM), ..Vertical::default() };
    let mut system = Vertical { code: own_code, ..own_code.and_then(Vertical::of_code).unwrap_or_else(unlisted) };
    let cited = keys.get_ascii(key::VERTICAL_CITATION).map(|text| Quantity::Length.find_unit(text));
    system.unit = match (code(keys, key::VERTICAL_UNITS).map(coded_unit), system.unit, cited) {
        (Some(Said::Unit(keyed)), Said::Unit(own), _) if !own.is_metre() && own_code != Some(NGVD29) => {
            super::agreed_unit(own, keyed)
        }
        (Some(keyed), ..) => keyed,
        (None, Said::Nothing, Some(Found::Unit(cited))) => Said::Unit(cited),
        // The first GeoTIFF had codes of its own for ellipsoids and datums, which give no unit.
        (None, Said::Nothing, _) => own_code
            .filter(|&code| !matches!(code, 5001..=5106 | YELLOW_SEA))
            .map_or(Said::Nothing, super::unknown_code),
        (None, own, _) => own,
    };
    Some(system)
}

/// Keys that name a system by its EPSG code.
pub(super) fn of_code(code: u16, surface: &Surface) -> GeoKeyDirectory {
    let (model, id) = match surface {
        Surface::Degrees => (MODEL_GEOGRAPHIC, key::GEOGRAPHIC_TYPE),
        Surface::Geocentric => (MODEL_GEOCENTRIC, key::GEOGRAPHIC_TYPE),
        _ => (MODEL_PROJECTED, key::PROJECTED_CS_TYPE),
    };
    let mut keys = GeoKeyDirectory::new();
    keys.set(key::GT_MODEL_TYPE, GeoKeyValue::Short(model));
    keys.set(id, GeoKeyValue::Short(code));
    keys
}

/// Keys that cite well-known text.
pub(super) fn citing(wkt: &str) -> GeoKeyDirectory {
    let mut keys = GeoKeyDirectory::new();
    keys.set(key::GT_MODEL_TYPE, GeoKeyValue::Short(USER_DEFINED));
    keys.set(key::PROJ_CITATION, GeoKeyValue::Ascii(format!("{WKT_CITATION}{wkt}")));
    keys
}

/// The same keys with no trace of a vertical system.
pub(super) fn flattened(mut keys: GeoKeyDirectory, horizontal: &Horizontal) -> GeoKeyDirectory {
    (key::VERTICAL_CS_TYPE..=key::VERTICAL_UNITS).for_each(|id| keys.remove(id));
    if let Some(own) = horizontal.code.filter(|_| code(&keys, key::PROJECTED_CS_TYPE).is_some()) {
        // The file's code may be that of a compound system.
        keys.set(key::PROJECTED_CS_TYPE, GeoKeyValue::Short(own));
    }
    let flat = |text: &str| {
        let (before, wkt) = text.split_once(WKT_CITATION)?;
        let cited = Horizontal::of_wkt(&Node::parse(wkt.split('|').next()?)?)?;
        Some(format!("{before}{WKT_CITATION}{}", cited.text.clone().or_else(|| cited.wkt1())?))
    };
    for key in &mut keys.keys {
        if let GeoKeyValue::Ascii(text) = &mut key.value {
            *text = flat(text).unwrap_or_else(|| text.clone());
        }
    }
    keys
}

/// Adds a vertical system to keys that have none, if codes can say what it is.
pub(super) fn add_vertical(keys: &mut GeoKeyDirectory, vertical: &Vertical) {
    let pairs = match (vertical.code, vertical.datum_code) {
        _ if keys.get(key::VERTICAL_CS_TYPE).is_some() => return,
        (Some(code), _) => vec![(key::VERTICAL_CS_TYPE, code)],
        (None, Some(datum)) if vertical.is_metres_up() => {
            vec![(key::VERTICAL_CS_TYPE, USER_DEFINED), (key::VERTICAL_DATUM, datum)]
        }
        _ => return,
    };
    // GDAL passes over the vertical keys of an older revision.
    keys.minor_revision = key::GEO_KEY_MINOR_REVISION_1_1;
    let unit = vertical.unit.unit().is_some_and(|unit| unit.is_metre()).then_some((key::VERTICAL_UNITS, METRE));
    pairs.into_iter().chain(unit).for_each(|(id, code)| keys.set(id, GeoKeyValue::Short(code)));
}

/// Says that coordinates refer to the corners of cells.
pub(super) fn anchor_at_corners(keys: &mut GeoKeyDirectory) {
    keys.set(key::GT_RASTER_TYPE, GeoKeyValue::Short(PIXEL_IS_AREA));
}
