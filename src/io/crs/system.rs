//! What a coordinate system means, whichever form it came in; and reading that from well-known text.

use super::epsg;
use super::method::{Method, Role};
use super::projection::{Earth, Projection};
use super::wkt::{Authority, Node, plain};
use crate::io::units::Unit;

const HORIZONTAL: &str = "PROJCS PROJCRS PROJECTEDCRS GEOGCS GEOGCRS GEOGRAPHICCRS GEODCRS GEODETICCRS GEOCCS \
    LOCAL_CS ENGCRS ENGINEERINGCRS DERIVEDPROJCRS";
const VERTICAL: &str = "VERT_CS VERTCS VERTCRS VERTICALCRS";

/// What a file says of a unit.
#[derive(Clone, Debug, Default)]
pub(in crate::io) enum Said {
    #[default]
    Nothing,
    Unit(Unit),
    /// What it says instead of a known unit. It completes "the raster …".
    Unclear(String),
}

impl Said {
    pub(in crate::io) fn unit(&self) -> Option<&Unit> {
        if let Self::Unit(unit) = self { Some(unit) } else { None }
    }

    pub(super) fn of_size(name: &str, metres: Option<f64>) -> Self {
        match metres {
            Some(metres) if metres.is_normal() && metres > 0.0 => Self::Unit(Unit::new(name, metres)),
            _ => Self::unknown_unit(name),
        }
    }

    pub(in crate::io) fn unknown_unit(name: &str) -> Self {
        Self::Unclear(format!("has the unit `{}`, which is not understood", crate::io::error::excerpt(name)))
    }

    fn of_wkt(system: &Node) -> Self {
        let unit = [system].into_iter().chain(system.each("AXIS")).find_map(|node| node.child("UNIT LENGTHUNIT"));
        unit.map_or(Self::Nothing, |unit| Self::of_size(unit.value(0), unit.number(1)))
    }
}

/// How far lengths on the map can be from those on the ground.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::io) enum Surface {
    /// A site's or a region's plane, made to keep lengths.
    #[default]
    Regional,
    /// A projection, by its name, that is made for the world or is not known.
    World(String),
    Degrees,
    Geocentric,
}

impl Surface {
    pub(super) fn of_method(name: &str, method: Option<&Method>) -> Self {
        let is_regional = method.map_or_else(|| Method::is_other_regional(name), |method| !method.is_for_the_world);
        if is_regional { Self::Regional } else { Self::World(crate::io::error::excerpt(name)) }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Horizontal {
    pub(super) name: String,
    pub(super) code: Option<u16>,
    pub(super) unit: Said,
    pub(super) surface: Surface,
    pub(super) projection: Option<Projection>,
    /// For longitudes and latitudes: what they lie on, and the degrees in their unit.
    pub(super) globe: Option<(Earth, f64)>,
    /// Where the axes point, unless that is east and north in some order.
    pub(super) turned_axes: Option<[String; 2]>,
    /// The well-known text of this part alone, if it came so.
    pub(super) text: Option<String>,
}

impl Horizontal {
    pub(super) fn of_code(code: u16) -> Option<Self> {
        let read = |text: Option<&str>| Self::of_wkt(&Node::parse(text?)?);
        let mut system = read(epsg::definition(code))?;
        system.code = system.code.or(Some(code));
        if let Some(mut current) = read(epsg::current_definition(code)).and_then(|current| current.projection) {
            current.earth.to_wgs84 = system.projection.as_ref().and_then(|listed| listed.earth.to_wgs84);
            let is_outdated = system.projection.is_some_and(|listed| !listed.has_origin_of(&current));
            (system.text, system.projection) = (system.text.filter(|_| !is_outdated), Some(current));
        }
        Some(system)
    }

    pub(super) fn of_wkt(root: &Node) -> Option<Self> {
        let node = root.find(HORIZONTAL)?;
        let (unit, name) = (Said::of_wkt(node), node.value(0));
        let mut system = Self { name: name.into(), code: node.epsg(), unit, ..Self::default() };
        if node.is("GEOGCS GEOGCRS GEOGRAPHICCRS GEODCRS GEODETICCRS GEOCCS") {
            let is_cartesian =
                node.is("GEOCCS") || node.child("CS").is_some_and(|cs| plain(cs.value(0)) == "cartesian");
            system.unit = Said::Nothing;
            system.surface = if is_cartesian { Surface::Geocentric } else { Surface::Degrees };
            let unit = [node].into_iter().chain(node.each("AXIS")).find_map(|node| node.child("UNIT ANGLEUNIT"));
            // A degree is often written with few digits, and no other unit comes near it.
            let degrees =
                unit.and_then(|unit| unit.number(1)).map(f64::to_degrees).filter(|size| (size - 1.0).abs() > 0.01);
            system.globe = Earth::of_wkt(node).zip(Some(degrees.unwrap_or(1.0)).filter(|size| *size > 0.0));
        } else if let Some(method_name) = node.find("PROJECTION METHOD").map(|method| method.value(0)) {
            // Version 1 can tell Web Mercator from the true one only by its name, or by an extension.
            let is_web = plain(name).contains("pseudomercator") || node.text.contains("+nadgrids=@null +wktext");
            let is_web = is_web && plain(method_name).starts_with("mercator");
            let method = Method::named(if is_web { "Mercator_Auxiliary_Sphere" } else { method_name });
            system.surface = Surface::of_method(if is_web { "Web Mercator" } else { method_name }, method);
            system.projection = Projection::of_wkt(node, method, system.metres());
        }
        // At the poles both axes point along meridians.
        let axes: Vec<_> = node.each("AXIS").map(|axis| axis.value(1).to_ascii_lowercase()).collect();
        if let [first, second, ..] = &axes[..]
            && first != second
            && [first, second].iter().any(|axis| ["west", "south"].contains(&axis.as_str()))
        {
            system.turned_axes = Some([first.clone(), second.clone()]);
        }
        system.note_turned_method();
        // A third axis would give every map a vertical datum.
        match axes.len() > 2 && system.projection.is_some() {
            true => system.code = None,
            false => system.text = Some(node.text.into()),
        }
        Some(system)
    }

    /// GeoTIFF says by the method that the axes are turned, and ESRI by a negative scale.
    pub(super) fn note_turned_method(&mut self) {
        let is_turned = |own: &Projection| {
            own.is("Transverse_Mercator_South_Orientated") || own.get(Role::Scale).is_some_and(|scale| scale < 0.0)
        };
        if self.projection.as_ref().is_some_and(is_turned) {
            self.turned_axes = Some(["west", "south"].map(String::from));
        }
    }

    /// The size of the unit, which is the metre unless another is known.
    pub(super) fn metres(&self) -> f64 {
        self.unit.unit().map_or(1.0, |unit| unit.size)
    }

    /// The projection, if its coordinates are those of the raster.
    pub(super) fn upright_projection(&self) -> Option<&Projection> {
        self.projection.as_ref().filter(|_| self.turned_axes.is_none())
    }

    /// Version 1 of well-known text, which alone is read from `.prj` files.
    pub(super) fn wkt1(&self) -> Option<String> {
        let is_version_1 = |text: &&String| Node::parse(text).is_some_and(|root| is_wkt1(&root));
        if let Some(text) = self.text.as_ref().filter(is_version_1) {
            return Some(text.clone());
        }
        let (arguments, metres) = (self.projection.as_ref()?.wkt1_arguments(self.metres())?, self.metres());
        let unit = self.unit.unit().filter(|unit| !unit.is_metre()).map_or("metre", |unit| &unit.name);
        let axis = |direction: &String| format!(",AXIS[\"{direction}ing\",{}]", direction.to_ascii_uppercase());
        let axes: String = self.turned_axes.iter().flatten().map(axis).collect();
        let name = if self.name.is_empty() { "unnamed" } else { &self.name };
        Some(format!("PROJCS[\"{name}\",{arguments},UNIT[\"{unit}\",{metres}]{axes}{}]", Authority(self.code)))
    }
}

pub(super) fn is_wkt1(root: &Node) -> bool {
    root.child("PROJCS GEOGCS GEOCCS LOCAL_CS COMPD_CS").is_some()
}

#[derive(Clone, Debug, Default)]
pub(super) struct Vertical {
    pub(super) code: Option<u16>,
    pub(super) datum_code: Option<u16>,
    pub(super) datum_name: String,
    pub(super) unit: Said,
    pub(super) points_down: bool,
}

impl Vertical {
    pub(super) fn of_code(code: u16) -> Option<Self> {
        if let Some((heights, unit)) = epsg::unlisted_depth(code) {
            return Some(Self {
                code: Some(code),
                unit: Said::Unit(unit),
                points_down: true,
                ..Self::of_code(heights)?
            });
        }
        Self::of_wkt(&Node::parse(epsg::definition(code)?)?)
    }

    pub(super) fn of_wkt(root: &Node) -> Option<Self> {
        let is_down = |axis: &Node| axis.value(1).eq_ignore_ascii_case("down");
        let Some(node) = root.find(VERTICAL) else {
            // A horizontal system may have a third axis instead.
            let system = root.find(HORIZONTAL)?;
            let axis = system.each("AXIS").nth(2)?;
            let unit = Said::of_wkt(if axis.child("LENGTHUNIT UNIT").is_some() { axis } else { system });
            return Some(Self { unit, points_down: is_down(axis), ..Self::default() });
        };
        let is_reversal =
            |parameter: &Node| plain(parameter.value(0)) == "direction" && parameter.number(1) == Some(-1.0);
        let datum = node.find("VERT_DATUM VDATUM VERTICALDATUM VRF ENSEMBLE DATUM");
        Some(Self {
            code: node.epsg(),
            datum_code: datum.and_then(Node::epsg),
            datum_name: datum.map_or("", |datum| datum.value(0)).into(),
            unit: Said::of_wkt(node),
            points_down: node.each("AXIS").any(is_down) || node.each("PARAMETER").any(is_reversal),
        })
    }

    pub(super) fn is_metres_up(&self) -> bool {
        !self.points_down && self.unit.unit().map_or(matches!(self.unit, Said::Nothing), Unit::is_metre)
    }

    /// Heights in metres above the same datum. EPSG derives most systems in feet from such a one.
    pub(super) fn in_metres_up(&self) -> Self {
        let base = |&code: &u16| match epsg::unlisted_depth(code) {
            Some((heights, _)) => Some(heights),
            None => Node::parse(epsg::definition(code)?)?.find("BASEVERTCRS")?.epsg(),
        };
        let fits = |&code: &u16| Self::of_code(code).map_or(self.is_metres_up(), |listed| listed.is_metres_up());
        let code = std::iter::successors(self.code, base).find(fits);
        Self { code, unit: Said::Unit(Unit::metre()), points_down: false, ..self.clone() }
    }
}
