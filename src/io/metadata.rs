//! GDAL's XML on a raster: that of a TIFF tag, and that of an `.aux.xml` file beside the raster.

use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use super::crs::Crs;
use super::error::{ErrorKind, Result, with_file};
use super::text::{Text, is_placeholder, words};

/// What a raster's tags say of its values.
#[derive(Clone, Debug, Default)]
pub(super) struct Labels {
    /// Every unit that is named, with the band's own first.
    pub(super) units: Vec<String>,
    /// CF's `positive = down`.
    pub(super) points_down: bool,
}

impl Labels {
    /// As the XML of a TIFF tag.
    pub(super) fn to_tag(&self) -> Option<String> {
        let unit = |unit| format!("<Item name=\"UNITTYPE\" sample=\"0\" role=\"unittype\">{unit}</Item>");
        self.to_xml(unit, "<Item name=\"positive\" sample=\"0\">down</Item>")
            .map(|items| format!("<GDALMetadata>{items}</GDALMetadata>"))
    }

    /// As an `.aux.xml` file.
    pub(super) fn to_sidecar(&self) -> Option<String> {
        let unit = |unit| format!("<UnitType>{unit}</UnitType>");
        self.to_xml(unit, "<Metadata><MDI key=\"positive\">down</MDI></Metadata>")
            .map(|items| format!("<PAMDataset><PAMRasterBand band=\"1\">{items}</PAMRasterBand></PAMDataset>\n"))
    }

    fn to_xml(&self, unit: impl Fn(String) -> String, down: &str) -> Option<String> {
        // A TIFF tag holds only ASCII.
        let escape = |letter: char| match letter.is_ascii_alphanumeric() || " /-().".contains(letter) {
            true => letter.to_string(),
            false => format!("&#{};", u32::from(letter)),
        };
        let unit = self.units.first().map(|name| unit(name.chars().map(escape).collect()));
        Some(unit.unwrap_or_default() + if self.points_down { down } else { "" }).filter(|xml| !xml.is_empty())
    }
}

#[derive(Default)]
pub(super) struct Metadata {
    pub(super) crs: Option<Crs>,
    /// GDAL's six numbers, from column and row to the coordinates of cell corners.
    pub(super) transform: Option<[f64; 6]>,
    /// ArcGIS has moved the raster by control points.
    pub(super) has_control_points: bool,
    pub(super) nodata: Option<f64>,
    pub(super) scale: Option<f64>,
    pub(super) offset: Option<f64>,
    band_unit: Option<String>,
    other_labels: Labels,
}

impl Metadata {
    /// From the `.aux.xml` file beside a raster, if it has one.
    pub(super) fn beside(raster: &Path) -> Result<Self> {
        let Some(path) = sidecar(raster, ".aux.xml") else { return Ok(Self::default()) };
        with_file(&path, || Self::parse(&Text::read(&path)?.content))
    }

    pub(super) fn parse(xml: &str) -> Result<Self> {
        let (xml, mut found) =
            (xml.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0'), Self::default());
        if !xml.is_empty() {
            let damaged =
                |error| ErrorKind::conflict(format!("GDAL's metadata is not valid XML: {error}; correct or remove it"));
            found.take_children(Document::parse(xml).map_err(damaged)?.root(), 0)?;
        }
        Ok(found)
    }

    /// GDAL matches names in any letter case.
    fn take_children(&mut self, parent: Node, depth: usize) -> Result<()> {
        /// Nothing of interest lies deeper.
        const MAX_DEPTH: usize = 5;
        for node in parent.children().filter(|node| node.is_element() && depth <= MAX_DEPTH) {
            let (name, text) = (node.tag_name().name().to_ascii_lowercase(), node.text().unwrap_or("").trim());
            let is_ours = |key, first| node.attribute(key).is_none_or(|band| band.trim() == first);
            match name.as_str() {
                "pamrasterband" if is_ours("band", "1") => self.take_children(node, depth + 1)?,
                "pamdataset" | "gdalmetadata" | "metadata" | "geodataxform" | "spatialreference" => {
                    self.take_children(node, depth + 1)?
                }
                "item" if is_ours("sample", "0") => match node.attribute("role") {
                    Some(role) => self.take_setting(&role.to_ascii_lowercase(), text)?,
                    None => self.take_item(node.attribute("name").unwrap_or(""), text)?,
                },
                "mdi" => self.take_item(node.attribute("key").unwrap_or(""), text)?,
                "sourcegcps" => self.has_control_points = node.has_children(),
                _ => self.take_setting(&name, text)?,
            }
        }
        Ok(())
    }

    fn take_setting(&mut self, name: &str, text: &str) -> Result<()> {
        let finite = |name| match number(name, text)? {
            Some(value) if !value.is_finite() => Err(ErrorKind::value(name, text, "a finite number")),
            value => Ok(value),
        };
        match name {
            "srs" => self.crs = Crs::of_text(text),
            "wkt" if self.crs.is_none() => self.crs = Crs::of_text(text),
            "geotransform" => {
                let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
                let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
                self.transform = Some(numbers.ok_or_else(|| ErrorKind::value("GeoTransform", text, "six numbers"))?);
            }
            "nodatavalue" => self.nodata = number("NoDataValue", text)?,
            "scale" => self.scale = finite("Scale")?,
            "offset" => self.offset = finite("Offset")?,
            "unittype" => self.band_unit = named_unit(text),
            _ => {}
        }
        Ok(())
    }

    /// The items have no fixed names: HEC-RAS writes `UNITS`, and a copy of a NetCDF file has `units`.
    fn take_item(&mut self, key: &str, text: &str) -> Result<()> {
        const SUBJECTS: [&str; 10] =
            ["", "z", "vert", "vertical", "elev", "elevation", "height", "depth", "data", "band"];
        let key = if key.contains('#') { String::new() } else { words(key).concat() };
        let subject = ["units", "unit", "unittype", "uom"].iter().find_map(|ending| key.strip_suffix(ending));
        match key.as_str() {
            "positive" => self.other_labels.points_down = text.eq_ignore_ascii_case("down"),
            "nodatavalues" => self.nodata = self.nodata.or(number("NODATA_VALUES", text)?),
            _ if subject.is_some_and(|subject| SUBJECTS.contains(&subject)) => {
                self.other_labels.units.extend(named_unit(text))
            }
            _ => {}
        }
        Ok(())
    }

    /// With the settings of `other` where these lack them.
    pub(super) fn or(mut self, other: Self) -> Self {
        self.other_labels.units.extend(other.other_labels.units);
        self.other_labels.points_down |= other.other_labels.points_down;
        Self {
            nodata: self.nodata.or(other.nodata),
            scale: self.scale.or(other.scale),
            offset: self.offset.or(other.offset),
            band_unit: self.band_unit.or(other.band_unit),
            ..self
        }
    }

    pub(super) fn labels(&self) -> Labels {
        Labels { units: self.band_unit.iter().chain(&self.other_labels.units).cloned().collect(), ..self.other_labels }
    }

    pub(super) fn meaning(&self) -> Meaning {
        Meaning { nodata: self.nodata, scale: self.scale.unwrap_or(1.0), offset: self.offset.unwrap_or(0.0) }
    }
}

/// The number that a setting has, unless it is empty.
pub(super) fn number(name: &str, text: &str) -> Result<Option<f64>, ErrorKind> {
    let parse = |text: &str| text.replace(',', ".").parse().map_err(|_| ErrorKind::value(name, text, "a number"));
    Some(text.trim()).filter(|text| !text.is_empty()).map(parse).transpose()
}

fn named_unit(text: &str) -> Option<String> {
    const NO_UNITS: &str = "1 unitless dimensionless elevation height altitude level depth z value";
    let words = words(text).concat();
    (!is_placeholder(text) && !NO_UNITS.split(' ').any(|word| word == words)).then(|| text.to_owned())
}

/// The file whose name is the raster's and a `suffix`, in small letters or in capitals.
pub(super) fn sidecar(raster: &Path, suffix: &str) -> Option<PathBuf> {
    let named = |suffix: String| {
        let mut path = raster.to_owned();
        path.as_mut_os_string().push(suffix);
        path
    };
    let own = [suffix.to_owned(), suffix.to_uppercase()].into_iter().map(named).find(|path| path.is_file());
    own.or_else(|| sidecar(&super::gzip::former_name(raster)?, suffix))
}

/// How stored samples become values.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub(super) nodata: Option<f64>,
    scale: f64,
    offset: f64,
}

impl Meaning {
    pub(super) fn value(&self, sample: f64) -> f64 {
        match self.nodata {
            Some(nodata) if is_nodata(sample, nodata) => f64::NAN,
            // Adding a zero offset would lose the sign of −0.
            _ if self.offset == 0.0 => sample * self.scale,
            _ => sample * self.scale + self.offset,
        }
    }
}

/// Whether `value` is the header's `nodata`, which one of the two may hold in single precision.
pub(super) fn is_nodata(value: f64, nodata: f64) -> bool {
    let rounded = f64::from(nodata as f32);
    // Headers print the extreme floats with as few as six digits.
    let is_same_extreme = nodata.abs() > 1e38 && (value / nodata - 1.0).abs() < 1e-5;
    value == nodata || (value == rounded && rounded != 0.0) || is_same_extreme
}
