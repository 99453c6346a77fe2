//! Points, lines and polygons from GeoJSON files and shapefiles.

mod dbf;
mod feature;
mod geo_json;
mod shp;

use std::fs::File;
use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};

pub use feature::{Feature, Shape};

use super::crs::{Crs, Said, Surface};
use super::error::{Error, ErrorKind, Result, with_file};
use super::text::{self, Text};
use super::{Georeference, Warning};

/// The features of a GeoJSON file or a shapefile.
///
/// ```
/// use shallow_water::io::{Georeference, Layer};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("house.geojson");
/// std::fs::write(&path, r#"{"type": "Polygon", "coordinates": [[[0, 0], [20, 0], [20, 10], [0, 10], [0, 0]]]}"#)?;
/// let cells = Georeference::new([5, 5], [0.0, 0.0], [10.0, 10.0])?;
/// let (layer, _warning) = Layer::read(&path)?.reprojected(&cells)?;
/// assert_eq!(layer.features()[0].shapes()[0].cells_inside(&cells), [(0, 0..2)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Layer {
    pub(super) features: Vec<Feature>,
    pub(super) crs: Option<Crs>,
    pub(super) path: PathBuf,
}

impl Layer {
    /// Reads a file, whose content tells its format, in its own coordinates.
    ///
    /// # Errors
    /// If the file is unreadable or damaged, a coordinate is not finite, or a line or a ring has too few points.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let is_beside_shapes =
            path.extension().is_some_and(|own| ["dbf", "shx"].iter().any(|it| own.eq_ignore_ascii_case(it)));
        let path = shp::part(path, "shp").filter(|_| is_beside_shapes).unwrap_or_else(|| path.to_owned());
        let (features, crs) = with_file(&path, || {
            let (mut features, crs) = match Format::of(&path)? {
                Some(Format::Shapefile) => shp::read(&path)?,
                Some(Format::GeoJson) => geo_json::parse(&Text::read(&path)?)?,
                None => {
                    let advice = "unpack it if it is an archive, or convert it: `ogr2ogr out.geojson in.gpkg`";
                    return Err(ErrorKind::unsupported("a file that is neither GeoJSON nor a shapefile", advice).into());
                }
            };
            features.iter_mut().try_for_each(check)?;
            Ok((features, crs))
        })?;
        Ok(Self { features, crs, path })
    }

    /// In the file's order.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// The same in the coordinates of `cells`; heights stay as they are. The warning says what had to be assumed.
    ///
    /// A file that names no system is taken to be in that of the cells; or in WGS 84, as GeoJSON should be, if the
    /// cells have a place on Earth and all its points could be longitudes and latitudes.
    ///
    /// # Errors
    /// If a projection or the shift between two datums is not known, or a point lies beyond a system's reach.
    pub fn reprojected(mut self, cells: &Georeference) -> Result<(Self, Option<Warning>), Error> {
        let path = self.path.clone();
        let refusal = |reason: String| {
            Error::from(ErrorKind::conflict(format!("it cannot be reprojected, since {reason}"))).in_file(&path)
        };
        let wanted = cells.crs.as_ref().filter(|crs| crs.places_on_earth() || crs.full_turn().is_some());
        let own = self.crs.take().or_else(|| Crs::wgs84().filter(|_| wanted.is_some() && self.could_be_degrees()));
        match (own.as_ref().map(|own| (own.surface(), own.plane_unit())), wanted) {
            (Some((Surface::Degrees, _)), None) => {
                return Err(refusal("it is in degrees and the terrain names no coordinate system; give it one".into()));
            }
            (Some((_, Said::Unclear(reason))), Some(_)) => return Err(refusal(format!("it {reason}"))),
            _ => {}
        }
        let advised = |reason| {
            refusal(format!("{reason}; do so with `ogr2ogr -t_srs {} out.geojson in.geojson`", cells.system_for_gdal()))
        };
        let (transform, doubt) = cells.route(own.as_ref(), wanted).map_err(advised)?;
        if let Some((transform, own)) = transform.zip(own) {
            for point in self.features.iter_mut().flat_map(|feature| &mut feature.shapes).flat_map(Shape::points_mut) {
                let beyond = || refusal(format!("{point:?} in {} has no place in the terrain's system", own.name()));
                *point = transform.apply(*point).ok_or_else(beyond)?;
            }
        }
        self.crs = cells.crs.clone();
        Ok((self, doubt.map(|message| Warning { key: None, line: None, message })))
    }

    /// Whether a file is one of features, and not a table.
    pub(super) fn is_at(path: &Path) -> bool {
        path.is_file() && Format::of(path).is_ok_and(|format| format.is_some())
    }

    pub(super) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.features.iter().flat_map(Feature::shapes)
    }

    pub(super) fn could_be_degrees(&self) -> bool {
        self.shapes().flat_map(Shape::points).all(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0)
    }
}

enum Format {
    Shapefile,
    GeoJson,
}

impl Format {
    fn of(path: &Path) -> Result<Option<Self>> {
        let mut start = Vec::new();
        File::open(path)?.take(4).read_to_end(&mut start)?;
        let is_object = |mut text: std::io::BufReader<_>| {
            text.fill_buf().is_ok_and(|text| text.trim_ascii_start().starts_with(b"{"))
        };
        Ok(match start == shp::SIGNATURE {
            true => Some(Self::Shapefile),
            false => text::open(path).is_ok_and(is_object).then_some(Self::GeoJson),
        })
    }
}

/// Drops the shapes that are empty, and refuses those that are not whole.
fn check(feature: &mut Feature) -> Result<(), ErrorKind> {
    feature.shapes.retain(|shape| shape.points().next().is_some());
    for shape in &feature.shapes {
        let (least, what) = match shape {
            Shape::Point(_) => (1, "a point"),
            Shape::Line { .. } => (2, "a line of fewer than two points"),
            Shape::Polygon(_) => (4, "a ring of fewer than three corners"),
        };
        let is_finite = shape.points().flatten().all(f64::is_finite);
        if !is_finite || shape.paths().iter().any(|path| path.len() < least) {
            let what = if is_finite { what } else { "a point without two finite coordinates" };
            return Err(ErrorKind::conflict(format!("feature {} has {what}", feature.number)));
        }
    }
    Ok(())
}
