//! The coordinate system that a NetCDF file gives a variable.

use super::dataset::{Attributes, Dataset, Variable};
use crate::io::crs::Crs;
use crate::io::error::{ErrorKind, Result, excerpt};

/// The attributes in which various writers put a whole system.
const TEXTS: [&str; 10] = [
    "crs_wkt",
    "spatial_ref",
    "esri_pe_string",
    "proj4",
    "proj4_params",
    "proj4text",
    "proj4string",
    "proj4_string",
    "epsg_code",
    "crs",
];
const STATE_IT: &str = "give the grid's `crs`, or reproject it with `gdalwarp` or `cdo remapcon`";

/// CF's names of projections (its appendix F), with PROJ's and the parameters that they cannot do without.
const METHODS: [(&str, &str, &[&str]); 11] = [
    ("latitude_longitude", "longlat", &[]),
    ("albers_conical_equal_area", "aea", &["lon_0", "lat_0", "lat_1"]),
    ("azimuthal_equidistant", "aeqd", &["lon_0", "lat_0"]),
    ("lambert_azimuthal_equal_area", "laea", &["lon_0", "lat_0"]),
    ("lambert_conformal_conic", "lcc", &["lon_0", "lat_0", "lat_1"]),
    ("lambert_cylindrical_equal_area", "cea", &["lon_0", "lat_1"]),
    ("mercator", "merc", &["lon_0"]),
    ("polar_stereographic", "stere", &["lon_0", "lat_0"]),
    ("sinusoidal", "sinu", &["lon_0"]),
    ("stereographic", "stere", &["lon_0", "lat_0"]),
    ("transverse_mercator", "tmerc", &["lon_0", "lat_0", "k"]),
];

/// CF's attributes, and PROJ's keys for their values. The first that is there counts.
const PARAMETERS: [(&str, &[&str]); 13] = [
    ("straight_vertical_longitude_from_pole", &["lon_0"]),
    ("longitude_of_central_meridian", &["lon_0"]),
    ("longitude_of_projection_origin", &["lon_0"]),
    ("latitude_of_projection_origin", &["lat_0"]),
    ("standard_parallel", &["lat_1", "lat_2"]),
    ("scale_factor_at_central_meridian", &["k"]),
    ("scale_factor_at_projection_origin", &["k"]),
    ("false_easting", &["x_0"]),
    ("false_northing", &["y_0"]),
    ("semi_major_axis", &["a"]),
    ("earth_radius", &["a"]),
    ("semi_minor_axis", &["b"]),
    ("inverse_flattening", &["rf"]),
];

/// Nothing, if the file names none. The grid's coordinates are in a unit of so many `metres`.
pub(super) fn system(file: &Dataset, rain: &Variable, metres: f64) -> Result<Option<Crs>> {
    let Some(mapping) = mapping(file, rain)? else {
        return Ok(written(&rain.attributes).or_else(|| written(&file.attributes)));
    };
    match (written(&mapping.attributes), mapping.text("grid_mapping_name")) {
        (_, Some(name @ "rotated_latitude_longitude")) => Err(unknown(name).into()),
        (None, Some(name)) => Ok(Crs::of_text(&proj_string(mapping, name, metres)?)),
        (system, _) => Ok(system),
    }
}

/// The variable that `rain` names, or else the only one of its kind: xarray often loses the link.
fn mapping<'a>(file: &'a Dataset, rain: &Variable) -> Result<Option<&'a Variable>> {
    if let Some(text) = rain.text("grid_mapping") {
        // The long form lists coordinates, as in `crs: x y`.
        let name = text.split(':').next().unwrap_or(text).trim();
        let missing = || ErrorKind::missing(format!("grid mapping `{}`; {STATE_IT}", excerpt(name)));
        return Ok(Some(file.beside(rain, name).ok_or_else(missing)?));
    }
    let is_mapping = |own: &&Variable| {
        own.dimensions.len() < 2 && (own.text("grid_mapping_name").is_some() || written(&own.attributes).is_some())
    };
    match file.variables.iter().filter(is_mapping).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        _ => Err(ErrorKind::ambiguous(&rain.path, format!("it names none of the grid mappings; {STATE_IT}")).into()),
    }
}

fn written(attributes: &Attributes) -> Option<Crs> {
    TEXTS.iter().find_map(|name| Crs::of_text(attributes.text(name)?))
}

fn unknown(name: &str) -> ErrorKind {
    ErrorKind::unsupported(format!("the grid mapping `{}`", excerpt(name)), "reproject it with `cdo remapcon`")
}

fn proj_string(mapping: &Variable, name: &str, metres: f64) -> Result<String> {
    let (_, method, needed) = METHODS.iter().find(|method| method.0 == name).ok_or_else(|| unknown(name))?;
    let numbers = |attribute| mapping.attributes.checked_numbers(attribute, &mapping.path);
    if numbers("longitude_of_prime_meridian")?.iter().any(|&meridian| meridian != 0.0) {
        return Err(ErrorKind::unsupported("a prime meridian other than Greenwich", STATE_IT).into());
    }
    let mut pairs: Vec<(&str, f64)> = Vec::new();
    for (attribute, keys) in PARAMETERS {
        for (&key, value) in keys.iter().zip(numbers(attribute)?) {
            pairs.push(match key {
                "lat_1" if name == "polar_stereographic" => ("lat_ts", value),
                "lon_0" if value > 180.0 => (key, value - 360.0),
                "x_0" | "y_0" => (key, value * metres),
                // No planet is so small: some converters of GRIB write kilometres.
                "a" | "b" if value < 1e4 => (key, value * 1e3),
                _ => (key, value),
            });
        }
    }
    let has = |key: &str| pairs.iter().any(|pair| pair.0 == key);
    let lacks_scale = name == "polar_stereographic" && !has("lat_ts") && !has("k");
    if let Some(key) = needed.iter().find(|key| !has(key)).or(lacks_scale.then_some(&"lat_1")) {
        let names: Vec<_> = PARAMETERS.iter().filter(|own| own.1.contains(key)).map(|own| own.0).collect();
        let what = format!("{} in the grid mapping `{}`; {STATE_IT}", names.join(" or "), mapping.path);
        return Err(ErrorKind::missing(what).into());
    }
    let mut text = format!("+proj={method}");
    text.extend(pairs.iter().map(|(key, value)| format!(" +{key}={value}")));
    let tie: Vec<_> = numbers("towgs84")?.iter().map(f64::to_string).collect();
    text.extend((!tie.is_empty()).then(|| format!(" +towgs84={}", tie.join(","))));
    Ok(if *method == "longlat" { text } else { text + " +units=m" })
}
