//! Coordinate systems: what they say of lengths and heights, and how they reach the outputs.

mod cf;
mod datum;
mod epsg;
mod keys;
mod method;
mod plain_text;
mod projection;
mod system;
mod transform;
mod wkt;

pub(super) use cf::GridMapping;
use geotiff_core::geokeys::GeoKeyDirectory;
use projection::ROUND_OFF;
use system::{Horizontal, Vertical, is_wkt1};
pub(super) use system::{Said, Surface};
pub(super) use transform::Transform;
use wkt::{Node, plain};

use super::error::{ErrorKind, excerpt};
use super::text::is_placeholder;
use super::units::Unit;

/// What ArcGIS writes for "unknown".
const ESRI_UNKNOWN: &str = "B286C06B-0879-11D2-AACA-00C04FA33C20";

/// A coordinate system: its meaning, and the form that its file gave, which is written back unchanged
/// wherever it can be.
#[derive(Clone, Debug)]
pub(super) struct Crs {
    horizontal: Horizontal,
    vertical: Option<Vertical>,
    keys: Option<GeoKeyDirectory>,
    text: Option<String>,
}

/// How two systems compare.
pub(super) enum Likeness {
    Same,
    /// With the names of the two.
    Different([String; 2]),
    /// Too little is known of one of them.
    Untold,
}

fn unknown_code(code: u16) -> Said {
    Said::Unclear(format!("names the system EPSG:{code}, which is not known"))
}

/// Two statements of one unit must agree.
pub(super) fn agreed_unit(first: Unit, second: Unit) -> Said {
    match first.is_like(&second) {
        true => Said::Unit(first),
        false => Said::Unclear(format!("gives both `{}` and `{}` as the unit of its values", first.name, second.name)),
    }
}

impl Crs {
    pub(super) fn of_keys(keys: GeoKeyDirectory) -> Option<Self> {
        keys::name_a_system(&keys).then(|| {
            let (horizontal, vertical) = (keys::horizontal(&keys), keys::vertical(&keys));
            let is_the_system = |wkt: &&str| horizontal.text.as_ref().is_some_and(|own| wkt.contains(own));
            let text = keys::cited_wkt(&keys).filter(is_the_system).map(str::to_owned);
            Self { horizontal, vertical, text, keys: Some(keys) }
        })
    }

    /// From a `.prj` file or an `.aux.xml` file's `SRS`.
    pub(super) fn of_text(text: &str) -> Option<Self> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0');
        if is_placeholder(text) || text.contains(ESRI_UNKNOWN) {
            return None;
        }
        let of_wkt = |root: Node| match (Horizontal::of_wkt(&root), Vertical::of_wkt(&root)) {
            (None, None) => None,
            (horizontal, vertical) => Some((horizontal.unwrap_or_default(), vertical)),
        };
        let (mut horizontal, vertical) =
            Node::parse(text).and_then(of_wkt).or_else(|| plain_text::parse(text)).unwrap_or_else(|| {
                let unit =
                    Said::Unclear(format!("has a coordinate system that is not understood, `{}`", excerpt(text)));
                (Horizontal { unit, ..Horizontal::default() }, None)
            });
        // Text that was edited to another unit often keeps its code.
        let listed = horizontal.code.and_then(Horizontal::of_code).filter(|_| horizontal.projection.is_some());
        if listed.is_some_and(|listed| (listed.metres() / horizontal.metres() - 1.0).abs() > 1e-9) {
            horizontal.code = None;
        }
        Some(Self { horizontal, vertical, keys: None, text: Some(text.into()) })
    }

    /// A system to reproject to, as a user has written it.
    pub(super) fn of_user(text: &str) -> Result<Self, ErrorKind> {
        let refusal = |expected| ErrorKind::value("the coordinate system", text, expected);
        let is_known = |crs: &Self| !matches!(crs.plane_unit(), Said::Unclear(_));
        let crs = Self::of_text(text).filter(is_known);
        let crs = crs.ok_or_else(|| refusal("a known code such as EPSG:32613, a PROJ string or well-known text"))?;
        match (crs.surface(), crs.height_unit()) {
            (Surface::Degrees | Surface::Geocentric, _) => Err(refusal("a projection, such as the local UTM zone")),
            (_, Said::Nothing) => Ok(crs),
            _ => Err(refusal("a horizontal system alone, since heights are not shifted")),
        }
    }

    /// Longitude and latitude as GPS and GeoJSON have them.
    pub(super) fn wgs84() -> Option<Self> {
        Self::of_text("EPSG:4326")
    }

    /// This horizontal system with the vertical one of another.
    pub(super) fn with_heights_of(&self, other: Option<&Self>) -> Self {
        Self { vertical: other.and_then(|other| other.vertical.clone()), ..self.without_heights() }
    }

    /// The error completes "it cannot be reprojected, since …".
    pub(super) fn transform_to(&self, other: &Self) -> Result<Transform, String> {
        Transform::new((&self.horizontal, &self.name()), (&other.horizontal, &other.name()))
    }

    /// The same with no shift between the datums, as for the sphere of a weather model.
    pub(super) fn unshifted_to(&self, other: &Self) -> Result<Transform, String> {
        Transform::unshifted((&self.horizontal, &self.name()), (&other.horizontal, &other.name()))
    }

    /// 360 degrees in the unit of its longitudes, if it has such.
    pub(super) fn full_turn(&self) -> Option<f64> {
        self.horizontal.globe.as_ref().map(|(_, degrees)| 360.0 / degrees)
    }

    pub(super) fn epsg(&self) -> Option<u16> {
        self.horizontal.code
    }

    pub(super) fn name(&self) -> String {
        match (self.epsg(), &*self.horizontal.name) {
            (Some(code), _) => format!("EPSG:{code}"),
            (None, "") => "an unnamed system".into(),
            (None, name) => format!("`{}`", excerpt(name)),
        }
    }

    pub(super) fn surface(&self) -> &Surface {
        &self.horizontal.surface
    }

    pub(super) fn plane_unit(&self) -> &Said {
        &self.horizontal.unit
    }

    pub(super) fn height_unit(&self) -> Said {
        self.vertical.as_ref().map_or(Said::Nothing, |vertical| vertical.unit.clone())
    }

    pub(super) fn points_down(&self) -> bool {
        self.vertical.as_ref().is_some_and(|vertical| vertical.points_down)
    }

    /// Where the axes point, unless that is east and north.
    pub(super) fn turned_axes(&self) -> Option<&[String; 2]> {
        self.horizontal.turned_axes.as_ref()
    }

    /// Whether it is more than a unit, or a site's own grid.
    pub(super) fn places_on_earth(&self) -> bool {
        let has_projection = self.keys.as_ref().is_some_and(keys::has_projection);
        let is_named = !matches!(&*self.horizontal.name, "" | "UNKNOWN");
        has_projection || (self.keys.is_none() && (is_named || matches!(self.horizontal.unit, Said::Unclear(_))))
    }

    /// Whether [`stretch`](Self::stretch) has a projection to measure.
    pub(super) fn has_measurable_stretch(&self) -> bool {
        self.horizontal.upright_projection().and_then(|own| own.method).is_some_and(|method| !method.proj.is_empty())
    }

    /// The map's length over the true length, where that is furthest from 1 among some points.
    pub(super) fn stretch(&self, points: &[[f64; 2]]) -> Option<f64> {
        let (projection, metres) = (self.horizontal.upright_projection()?, self.horizontal.metres());
        let stretches = points.iter().map(|point| projection.stretch(point.map(|coordinate| coordinate * metres)));
        stretches.collect::<Option<Vec<_>>>().map(projection::worst_stretch)
    }

    /// Whether the coordinates of `point` mean the same place in both, to within a `tolerance` in
    /// their unit. Dialects name and parameterise one system in many ways, so places are compared.
    pub(super) fn compare(&self, other: &Self, point: [f64; 2], tolerance: f64) -> Likeness {
        let (own, theirs) = (&self.horizontal, &other.horizontal);
        let is_angular = |system: &Horizontal| system.surface == Surface::Degrees;
        let place = |system: &Horizontal| system.upright_projection()?.places([point.map(|x| x * system.metres())]);
        let is_same = match (own.code.zip(theirs.code), own.unit.unit().zip(theirs.unit.unit())) {
            (Some((first, second)), _) => first == second,
            _ if self.text.is_some() && self.text == other.text => true,
            _ if is_angular(own) || is_angular(theirs) => is_angular(own) == is_angular(theirs),
            (_, Some((first, second))) if !first.is_like(second) => false,
            _ => match (place(own).zip(place(theirs)), own.projection.as_ref().zip(theirs.projection.as_ref())) {
                (Some(([first], [second])), _) => {
                    let distance = (0..3).map(|k| (first[k] - second[k]).powi(2)).sum::<f64>().sqrt();
                    distance <= ROUND_OFF.max(tolerance * own.metres())
                }
                (None, Some((first, second))) => first.has_origin_of(second),
                (None, None) if plain(&own.name) == plain(&theirs.name) && self.text.is_none() => true,
                (None, None) => return Likeness::Untold,
            },
        };
        if is_same { Likeness::Same } else { Likeness::Different([self.name(), other.name()]) }
    }

    /// The names of the two vertical datums, if they are known to differ.
    pub(super) fn other_datum(&self, other: &Self) -> Option<[String; 2]> {
        let (own, theirs) = (self.vertical.as_ref()?, other.vertical.as_ref()?);
        let name = |vertical: &Vertical, code| match vertical.datum_name.as_str() {
            "" => format!("EPSG:{code}"),
            name => excerpt(name),
        };
        let (first, second) = (own.datum_code?, theirs.datum_code?);
        (first != second).then(|| [name(own, first), name(theirs, second)])
    }

    /// The system for values that are no heights. GDAL would add the geoid to a depth that had a datum.
    pub(super) fn without_heights(&self) -> Self {
        if self.vertical.is_none() {
            return self.clone();
        }
        let keys = self.keys.clone().map(|keys| keys::flattened(keys, &self.horizontal));
        // Arc/Info's lines may be the only description there is, and hold no datum.
        let is_flat = self.vertical.as_ref().is_some_and(Vertical::is_metres_up) && self.horizontal.wkt1().is_none();
        let text = self.horizontal.text.clone().or_else(|| self.text.clone().filter(|_| is_flat));
        Self { horizontal: self.horizontal.clone(), vertical: None, keys, text }
    }

    /// The system for heights in metres above this one's datum.
    pub(super) fn with_heights_in_metres(&self) -> Self {
        match &self.vertical {
            Some(vertical) if vertical.is_metres_up() && self.keys.is_none() => self.clone(),
            Some(vertical) if vertical.is_metres_up() && vertical.code.or(vertical.datum_code).is_none() => {
                self.clone()
            }
            vertical => Self { vertical: vertical.as_ref().map(Vertical::in_metres_up), ..self.without_heights() },
        }
    }

    /// Well-known text of the horizontal system, in either version.
    pub(super) fn wkt(&self) -> Option<String> {
        self.horizontal.wkt1().or_else(|| self.horizontal.text.clone())
    }

    pub(super) fn grid_mapping(&self) -> Option<GridMapping> {
        GridMapping::of(self.horizontal.upright_projection()?, self.horizontal.metres())
    }

    /// The content of a `.prj` file.
    pub(super) fn prj(&self) -> Option<String> {
        let is_usual = |text: &String| match Node::parse(text) {
            Some(root) => is_wkt1(&root),
            None => text.to_ascii_lowercase().starts_with("projection"),
        };
        self.text.clone().filter(is_usual).or_else(|| self.horizontal.wkt1()).or_else(|| self.text.clone())
    }

    /// The keys for a GeoTIFF whose coordinates refer to cell corners.
    pub(super) fn geokeys(&self) -> Option<GeoKeyDirectory> {
        let wkt = self.text.clone().filter(|text| Node::parse(text).is_some());
        let needs_text = wkt.is_some() && self.vertical.as_ref().is_some_and(|vertical| vertical.code.is_none());
        let mut keys = match (&self.keys, self.epsg()) {
            (Some(own), _) => own.clone(),
            (None, Some(code)) if !needs_text => keys::of_code(code, self.surface()),
            (None, _) => keys::citing(&wkt.or_else(|| self.wkt())?),
        };
        self.vertical.iter().for_each(|vertical| keys::add_vertical(&mut keys, vertical));
        keys::anchor_at_corners(&mut keys);
        Some(keys)
    }
}
