//! A map projection with all its numbers: where it puts a point, and how it stretches the ground.

use std::f64::consts::PI;

use proj4rs::Proj;

use super::method::{Method, Role, Spelling};
use super::wkt::{Authority, Node};

/// In metres: what the round-off in a definition's text can move a place by.
pub(super) const ROUND_OFF: f64 = 0.1;

/// The figure of the Earth that a projection starts from.
#[derive(Clone, Debug)]
pub(super) struct Earth {
    pub(super) name: String,
    pub(super) code: Option<u16>,
    pub(super) datum: String,
    pub(super) ellipsoid: String,
    /// In metres, at the equator.
    pub(super) radius: f64,
    /// Zero for a sphere.
    pub(super) inverse_flattening: f64,
    /// In degrees east of Greenwich.
    pub(super) prime_meridian: f64,
    /// The seven numbers of Helmert's shift to WGS 84, if the file gave them.
    pub(super) to_wgs84: Option<[f64; 7]>,
}

impl Earth {
    pub(super) fn unnamed(radius: f64, inverse_flattening: f64) -> Self {
        let [name, datum, ellipsoid] = ["unknown"; 3].map(String::from);
        Self { name, code: None, datum, ellipsoid, radius, inverse_flattening, prime_meridian: 0.0, to_wgs84: None }
    }

    pub(super) fn of_axes(equatorial: f64, polar: f64) -> Self {
        Self::unnamed(equatorial, if equatorial > polar { equatorial / (equatorial - polar) } else { 0.0 })
    }

    /// From the node of a geographic system.
    pub(super) fn of_wkt(system: &Node) -> Option<Self> {
        let (datum, ellipsoid) =
            (system.child("DATUM GEODETICDATUM TRF ENSEMBLE")?, system.find("SPHEROID ELLIPSOID")?);
        let meridian = system.child("PRIMEM PRIMEMERIDIAN");
        Some(Self {
            name: system.value(0).into(),
            code: system.epsg(),
            datum: datum.value(0).into(),
            ellipsoid: ellipsoid.value(0).into(),
            radius: ellipsoid.number(1)? * own_unit(ellipsoid).unwrap_or(1.0),
            inverse_flattening: ellipsoid.number(2)?,
            prime_meridian: meridian.and_then(|node| Some(node.number(1)? * degrees(own_unit(node)))).unwrap_or(0.0),
            to_wgs84: datum.child("TOWGS84").map(|tie| std::array::from_fn(|k| tie.number(k).unwrap_or(0.0))),
        })
    }

    /// The ellipsoid in a PROJ string.
    pub(super) fn figure(&self) -> String {
        format!("+a={} +b={}", self.radius, self.radius * (1.0 - self.flattening()))
    }

    fn flattening(&self) -> f64 {
        if self.inverse_flattening > 1.0 { 1.0 / self.inverse_flattening } else { 0.0 }
    }

    /// Where a longitude and latitude in radians lie in space, in metres from the centre.
    fn place(&self, longitude: f64, latitude: f64) -> [f64; 3] {
        let squared_ratio = (1.0 - self.flattening()).powi(2);
        let normal = self.radius / (latitude.cos().powi(2) + squared_ratio * latitude.sin().powi(2)).sqrt();
        let from_axis = normal * latitude.cos();
        [from_axis * longitude.cos(), from_axis * longitude.sin(), squared_ratio * normal * latitude.sin()]
    }
}

/// The size of the unit that a node gives its own number, in metres, radians or ones.
pub(super) fn own_unit(node: &Node) -> Option<f64> {
    node.child("UNIT LENGTHUNIT ANGLEUNIT SCALEUNIT")?.number(1)
}

/// The degrees in a unit of so many radians, without the round-off of the text that gave it.
fn degrees(radians: Option<f64>) -> f64 {
    radians.map(|radians| radians * 180.0 / PI).filter(|degrees| (degrees - 1.0).abs() > 1e-9).unwrap_or(1.0)
}

#[derive(Clone, Debug)]
pub(super) struct Projection {
    /// As the file gave it.
    pub(super) method_name: String,
    pub(super) method: Option<&'static Method>,
    pub(super) earth: Earth,
    /// By the names that the file gave; in degrees and metres.
    pub(super) parameters: Vec<(String, f64)>,
}

impl Projection {
    /// From the node of a projected system whose unit has so many `metres`.
    pub(super) fn of_wkt(system: &Node, method: Option<&'static Method>, metres: f64) -> Option<Self> {
        let base = system.child("GEOGCS BASEGEOGCRS BASEGEODCRS")?;
        let conversion = system.child("CONVERSION").unwrap_or(system);
        let parameter = |node: &Node| {
            let (name, own) = (node.value(0), own_unit(node));
            let factor = match Spelling::of(name).map(|spelling| spelling.role) {
                Some(Role::Easting | Role::Northing) => own.unwrap_or(metres),
                Some(Role::Scale) => own.unwrap_or(1.0),
                None if node.child("ANGLEUNIT").is_none() => own.unwrap_or(1.0),
                _ => degrees(own.or(own_unit(base))),
            };
            Some((name.to_owned(), node.number(1)? * factor))
        };
        Some(Self {
            method_name: conversion.child("PROJECTION METHOD")?.value(0).into(),
            method,
            earth: Earth::of_wkt(base)?,
            parameters: conversion.each("PARAMETER").map(parameter).collect::<Option<_>>()?,
        })
    }

    pub(super) fn new(method: &'static Method, earth: Earth, parameters: Vec<(String, f64)>) -> Self {
        Self { method_name: method.name.into(), method: Some(method), earth, parameters }
    }

    pub(super) fn utm(zone: u8, is_south: bool, earth: Earth) -> Option<Self> {
        let parameters = [
            ("latitude_of_origin", 0.0),
            ("central_meridian", 6.0 * f64::from(zone) - 183.0),
            ("scale_factor", 0.9996),
            ("false_easting", 5e5),
            ("false_northing", if is_south { 1e7 } else { 0.0 }),
        ];
        let parameters = parameters.map(|(name, value)| (name.into(), value)).into();
        (1..=60).contains(&zone).then_some(Self::new(Method::of_proj("tmerc")?, earth, parameters))
    }

    pub(super) fn get(&self, role: Role) -> Option<f64> {
        let has_role = |name: &str| Spelling::of(name).is_some_and(|spelling| spelling.role == role);
        self.parameters.iter().find(|(name, _)| has_role(name)).map(|&(_, value)| value)
    }

    pub(super) fn is(&self, method: &str) -> bool {
        self.method.is_some_and(|own| own.name == method)
    }

    /// In degrees east of Greenwich.
    pub(super) fn central_meridian(&self) -> f64 {
        self.get(Role::Longitude).unwrap_or(0.0) + self.earth.prime_meridian
    }

    /// Whether both have one central meridian and one false origin.
    pub(super) fn has_origin_of(&self, other: &Self) -> bool {
        let offset = |role| (self.get(role).unwrap_or(0.0) - other.get(role).unwrap_or(0.0)).abs();
        let turn = (self.central_meridian() - other.central_meridian()).abs().to_radians();
        (turn * self.earth.radius).max(offset(Role::Easting)).max(offset(Role::Northing)) <= ROUND_OFF
    }

    /// Where a polar projection has its scale, which the formats give in either of two roles.
    pub(super) fn polar_parallel(&self) -> f64 {
        self.get(Role::FirstParallel).or(self.get(Role::Latitude)).unwrap_or(90.0)
    }

    /// The Earth that the formulas are worked on.
    fn earth_of_formulas(&self) -> Earth {
        let mut earth = self.earth.clone();
        if self.is("Mercator_Auxiliary_Sphere") {
            earth.inverse_flattening = 0.0;
        }
        earth
    }

    /// The map that a PROJ string without an ellipsoid describes, and its longitudes and latitudes.
    pub(super) fn map_and_globe(&self, text: &str) -> Option<[Proj; 2]> {
        let figure = self.earth_of_formulas().figure();
        let [map, globe] = [text, "+proj=longlat"].map(|text| Proj::from_proj_string(&format!("{text} {figure}")).ok());
        Some([map?, globe?])
    }

    /// The places in space of points of the map, which are given in metres.
    pub(super) fn places<const N: usize>(&self, points: [[f64; 2]; N]) -> Option<[[f64; 3]; N]> {
        let (earth, [map, globe]) = (self.earth_of_formulas(), self.map_and_globe(&self.proj_string()?)?);
        let mut places = [[0.0; 3]; N];
        for (place, [x, y]) in places.iter_mut().zip(points) {
            let (longitude, latitude) = proj4rs::adaptors::transform_xy(&map, &globe, x, y).ok()?;
            *place = earth.place(longitude, latitude);
        }
        places.as_flattened().iter().all(|coordinate| coordinate.is_finite()).then_some(places)
    }

    pub(super) fn proj_string(&self) -> Option<String> {
        let name = Some(self.method?.proj).filter(|name| !name.is_empty())?;
        let [latitude, easting, northing] =
            [Role::Latitude, Role::Easting, Role::Northing].map(|role| self.get(role).unwrap_or(0.0));
        let (first, scale) = (self.get(Role::FirstParallel), self.get(Role::Scale).unwrap_or(1.0));
        let parallels = match (name, first) {
            _ if self.is("Polar_Stereographic") => {
                format!("+lat_0={} +lat_ts={}", 90f64.copysign(self.polar_parallel()), self.polar_parallel())
            }
            ("lcc" | "aea" | "eqdc", _) => {
                let first = first.unwrap_or(latitude);
                format!("+lat_0={latitude} +lat_1={first} +lat_2={}", self.get(Role::SecondParallel).unwrap_or(first))
            }
            ("merc" | "eqc" | "cea", Some(first)) if first != 0.0 => format!("+lat_0={latitude} +lat_ts={first}"),
            _ => format!("+lat_0={latitude}"),
        };
        let meridian = self.central_meridian();
        Some(format!("+proj={name} {parallels} +lon_0={meridian} +k={scale} +x_0={easting} +y_0={northing}"))
    }

    /// The map's length over the true length at a point, in the direction in which that is furthest
    /// from 1: an axis of Tissot's indicatrix.
    pub(super) fn stretch(&self, [x, y]: [f64; 2]) -> Option<f64> {
        /// In metres: long beside the error of inverting a projection, and short beside the Earth.
        const STEP: f64 = 100.0;
        let [here, east, north] = self.places([[x, y], [x + STEP, y], [x, y + STEP]])?;
        let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|k| (a[k] - here[k]) * (b[k] - here[k])).sum::<f64>();
        let (xx, xy, yy) = (dot(east, east), dot(east, north), dot(north, north));
        let (mean, spread) = (0.5 * (xx + yy), (0.5 * (xx - yy)).hypot(xy));
        let stretches = [mean + spread, mean - spread].map(|squared| STEP / squared.sqrt());
        Some(worst_stretch(stretches)).filter(|stretch| stretch.is_finite())
    }

    /// Version 1 of well-known text, in a unit of so many `metres`, up to that unit's node.
    pub(super) fn wkt1_arguments(&self, metres: f64) -> Option<String> {
        if self.method_name.contains("Spherical") && self.earth.flattening() != 0.0 {
            // That version cannot put a sphere's formulas on an ellipsoid.
            return None;
        }
        let Earth { name, code, datum, ellipsoid, radius, inverse_flattening, prime_meridian, to_wgs84 } = &self.earth;
        let tie = to_wgs84.filter(|_| code.is_none()).map(|tie| tie.map(|number| number.to_string()).join(","));
        let tie = tie.map_or(String::new(), |numbers| format!(",TOWGS84[{numbers}]"));
        let meridian = if *prime_meridian == 0.0 { "Greenwich" } else { "unknown" };
        let mut text = format!(
            "GEOGCS[\"{name}\",DATUM[\"{}\",SPHEROID[\"{ellipsoid}\",{radius},{inverse_flattening}]{tie}],\
             PRIMEM[\"{meridian}\",{prime_meridian}],UNIT[\"degree\",0.0174532925199433]{}],PROJECTION[\"{}\"]",
            datum.trim_end_matches(" ensemble").replace(' ', "_"),
            Authority(*code),
            self.wkt1_method(),
        );
        for (name, value) in &self.parameters {
            let role = Spelling::of(name).map(|spelling| spelling.role);
            let value = if matches!(role, Some(Role::Easting | Role::Northing)) { value / metres } else { *value };
            text += &format!(",PARAMETER[\"{}\",{value}]", self.wkt1_parameter(name));
        }
        Some(text)
    }

    fn wkt1_method(&self) -> String {
        let parallels = |role| if self.get(role).is_some() { "2SP" } else { "1SP" };
        match self.method.map(|method| method.name) {
            Some(name @ "Lambert_Conformal_Conic") => format!("{name}_{}", parallels(Role::SecondParallel)),
            Some(name @ "Mercator") => format!("{name}_{}", parallels(Role::FirstParallel)),
            name => name.unwrap_or(&self.method_name).into(),
        }
    }

    /// A method that version 1 has no name for keeps EPSG's names, which GDAL reads there too.
    fn wkt1_parameter<'a>(&self, name: &'a str) -> &'a str {
        let Some((method, spelling)) = self.method.zip(Spelling::of(name)) else { return name };
        let has_centre =
            ["aea", "laea", "aeqd", "eqdc", "mill"].contains(&method.proj) || method.name.contains("Oblique_M");
        match spelling.role {
            Role::Latitude if has_centre => "latitude_of_center",
            Role::Longitude if has_centre || ["sinu", "robin"].contains(&method.proj) => "longitude_of_center",
            Role::FirstParallel if self.is("Polar_Stereographic") => "latitude_of_origin",
            _ => spelling.name,
        }
    }
}

/// The one that is furthest from 1 as a ratio.
pub(super) fn worst_stretch(stretches: impl IntoIterator<Item = f64>) -> f64 {
    stretches.into_iter().max_by(|a, b| a.ln().abs().total_cmp(&b.ln().abs())).unwrap_or(1.0)
}
