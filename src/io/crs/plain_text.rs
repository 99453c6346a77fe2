//! Coordinate systems in text that is not well-known text: codes, PROJ strings and Arc/Info's lines.

use proj4rs::Proj;

use super::method::{Method, SPELLINGS};
use super::projection::{Earth, Projection};
use super::system::{Horizontal, Said, Surface, Vertical};
use crate::io::units::{Quantity, SURVEY_FOOT};

type Parts = (Horizontal, Option<Vertical>);

pub(super) fn parse(text: &str) -> Option<Parts> {
    let lower = text.to_ascii_lowercase();
    codes(&lower).or_else(|| proj_string(text)).or_else(|| arc_info(&lower))
}

/// As `EPSG:32632` and `EPSG:2263+6360`.
fn codes(text: &str) -> Option<Parts> {
    let prefixes = ["epsg:", "+init=epsg:", "urn:ogc:def:crs:epsg::"];
    let codes = prefixes.into_iter().find_map(|prefix| text.strip_prefix(prefix))?;
    let (first, second) = codes.split_once('+').map_or((codes, None), |(first, second)| (first, Some(second)));
    let first = first.trim().parse().ok()?;
    let unknown = || Horizontal { code: Some(first), unit: super::unknown_code(first), ..Horizontal::default() };
    let vertical = match second {
        None => Vertical::of_code(first),
        Some(code) => {
            let code = code.trim().trim_start_matches("epsg:").parse().ok()?;
            Vertical::of_code(code).or(Some(Vertical { unit: super::unknown_code(code), ..Vertical::default() }))
        }
    };
    Some((Horizontal::of_code(first).unwrap_or_else(unknown), vertical))
}

fn named_unit(name: &str) -> Said {
    Quantity::Length.parse_unit(name).map_or_else(|| Said::unknown_unit(name), Said::Unit)
}

fn proj_string(text: &str) -> Option<Parts> {
    let pairs = || text.split_whitespace().filter_map(|pair| pair.strip_prefix('+')?.split_once('='));
    let get = |key: &str| pairs().find(|pair| pair.0 == key).map(|pair| pair.1);
    let number = |key: &str| get(key)?.parse().ok().filter(|number: &f64| number.is_finite());
    let unit = |name: &str, size: &str| match get(size) {
        Some(metres) => Said::of_size(&format!("units of {metres} m"), number(size)),
        None => get(name).map_or(Said::Nothing, named_unit),
    };
    let (name, axes) = (get("proj")?, get("axis").unwrap_or("enu"));
    let is_polar = name == "stere" && number("lat_0").is_some_and(|latitude: f64| latitude.abs() == 90.0);
    let method = match name {
        "utm" => Method::of_proj("tmerc"),
        _ if is_polar => Method::named("Polar_Stereographic"),
        _ => Method::of_proj(name),
    };
    let surface = match name {
        "longlat" | "latlong" | "lonlat" | "latlon" => Surface::Degrees,
        "geocent" | "cart" => Surface::Geocentric,
        _ => Surface::of_method(name, method),
    };
    let earth = match (number("a").or(number("R")), number("rf")) {
        (Some(radius), Some(inverse_flattening)) => Some(Earth::unnamed(radius, inverse_flattening)),
        (Some(radius), None) => Some(Earth::of_axes(radius, number("b").unwrap_or(radius))),
        (None, _) => get("datum").and_then(named_datum).or_else(|| listed_ellipsoid(get("ellps").unwrap_or("WGS84"))),
    };
    let earth = earth.map(|mut earth| {
        if let Some(tie) = get("towgs84") {
            let numbers: Option<Vec<f64>> = tie.split(',').map(|number| number.parse().ok()).collect();
            earth.to_wgs84 = numbers.map(|tie| std::array::from_fn(|k| tie.get(k).copied().unwrap_or(0.0)));
        }
        // A datum that is named but not known must not pass for WGS 84.
        if let Some(name) = get("datum").filter(|_| earth.code.is_none()) {
            earth.datum = name.replace('"', "");
        }
        earth
    });
    // A description without its meridian or its axes would be a wrong one.
    let is_whole = get("pm").is_none() && axes.starts_with("en");
    let globe = earth.clone().zip((is_whole && surface == Surface::Degrees).then_some(1.0));
    let projection = method.zip(earth).filter(|_| is_whole).and_then(|(method, earth)| match name {
        "utm" => Projection::utm(get("zone")?.parse().ok()?, text.contains("+south"), earth),
        _ => {
            let value = |key: &str| match key {
                "lat_0" if is_polar => number("lat_ts").or(number(key)),
                "lat_1" if !is_polar => number(key).or(number("lat_ts")),
                "k" => number(key).or(number("k_0")),
                _ => number(key),
            };
            let parameters = SPELLINGS.iter().filter_map(|known| Some((known.name.to_owned(), value(known.proj)?)));
            Some(Projection::new(method, earth, parameters.collect()))
        }
    });
    let turned_axes = axes.starts_with("ws").then(|| ["west", "south"].map(String::from));
    let horizontal = Horizontal {
        name: text.replace('"', ""),
        unit: unit("units", "to_meter"),
        surface,
        projection,
        globe,
        turned_axes,
        ..Horizontal::default()
    };
    Some((
        horizontal,
        Some(Vertical { unit: unit("vunits", "vto_meter"), points_down: axes.ends_with('d'), ..Vertical::default() }),
    ))
}

/// By the names of PROJ and of Arc/Info.
fn named_datum(name: &str) -> Option<Earth> {
    Earth::of_code(match &*name.to_ascii_lowercase() {
        "wgs84" => 4326,
        "nad83" | "nar_c" => 4269,
        "nad27" => 4267,
        "osgb36" => 4277,
        "potsdam" => 4314,
        "nzgd49" => 4272,
        "ggrs87" => 4121,
        _ => return None,
    })
}

fn listed_ellipsoid(name: &str) -> Option<Earth> {
    name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_').then_some(())?;
    let (equatorial, polar) =
        Proj::from_proj_string(&format!("+proj=longlat +ellps={name}")).ok()?.ellipse_parameters();
    Some(Earth::of_axes(equatorial, polar))
}

fn arc_info(text: &str) -> Option<Parts> {
    let get = |key: &str| {
        text.lines()
            .find_map(|line| line.trim().split_once(char::is_whitespace).filter(|pair| pair.0 == key))
            .map(|pair| pair.1.trim())
    };
    let unit = |key: &str| match get(key) {
        None | Some("no") => Said::Nothing,
        Some("feet") => Said::of_size("feet", Some(SURVEY_FOOT)),
        // A number is that of the units in a metre.
        Some(name) => name.parse().map_or_else(
            |_| named_unit(name),
            |count: f64| Said::of_size(&format!("units of 1/{count} m"), Some(count.recip())),
        ),
    };
    let name = get("projection").or(get("units").map(|_| "unknown"))?;
    let surface = match (name, get("units")) {
        ("geographic", _) | (_, Some("dd" | "ds" | "dm" | "dms" | "radians")) => Surface::Degrees,
        ("utm" | "ups" | "unknown" | "lambert" | "lambert_azimuth" | "polar" | "greatbritain_grid", _) => {
            Surface::Regional
        }
        _ => Surface::of_method(name, Method::named(name)),
    };
    let mut horizontal =
        Horizontal { name: name.to_uppercase(), unit: unit("units"), surface, ..Horizontal::default() };
    horizontal.globe = get("datum").filter(|_| get("units") == Some("dd")).and_then(named_datum).zip(Some(1.0));
    let shift = |key| get(key).and_then(|shift| shift.parse().ok()).unwrap_or(0.0);
    if let (Some(zone), "utm", 0.0) = (get("zone").and_then(|zone| zone.parse::<i8>().ok()), name, shift("xshift")) {
        let (is_south, zone) = (zone < 0 || shift("yshift") == 1e7, u16::from(zone.unsigned_abs()));
        let code = match (get("datum"), is_south, zone) {
            (Some("wgs84"), _, 1..=60) => Some(if is_south { 32700 } else { 32600 } + zone),
            (Some("nad83" | "nar_c"), false, 1..=23) => Some(26900 + zone),
            (Some("nad27"), false, 1..=22) => Some(26700 + zone),
            _ => None,
        };
        if let Some(listed) = code.and_then(Horizontal::of_code) {
            let is_metric = horizontal.metres() == 1.0 && !matches!(horizontal.unit, Said::Unclear(_));
            horizontal = if is_metric { listed } else { Horizontal { projection: listed.projection, ..horizontal } };
        }
    }
    Some((horizontal, Some(Vertical { unit: unit("zunits"), ..Vertical::default() })))
}
