//! Which dimensions of a variable are its columns and rows, and where its pixels lie.

use std::ops::Range;

use super::dataset::{Dataset, Variable};
use super::mapping;
use crate::io::crs::{Crs, Said, Surface};
use crate::io::error::{ErrorKind, Result, excerpt};
use crate::io::georeference::Georeference;
use crate::io::units::Quantity;

/// How much of a pixel a coordinate may be off its even place, as by rounding or on a Gaussian grid.
const UNEVENNESS: f64 = 0.02;
const REMAP: &str = "put it on a regular grid with `cdo remapcon` or `gdalwarp`";

/// How the pixels of a variable are stored.
#[derive(Clone, Debug)]
pub(super) struct Plane {
    /// The places of x and y among the dimensions.
    pub(super) dimensions: [usize; 2],
    is_falling: [bool; 2],
}

/// Evenly spaced coordinates.
struct Axis {
    least_edge: f64,
    spacing: f64,
    is_falling: bool,
}

impl Plane {
    /// The pixels are in the `stated` system if there is one. Without any, they are in the unit of the `cells`.
    pub(super) fn of(
        file: &Dataset,
        rain: &Variable,
        stated: Option<&Crs>,
        cells: &Georeference,
    ) -> Result<(Self, Georeference)> {
        let [(across, x), (along, y)] = [coordinate(file, rain, 0)?, coordinate(file, rain, 1)?];
        if x.text("standard_name") == Some("grid_longitude") || x.name() == "rlon" {
            return Err(ErrorKind::unsupported("a grid around a rotated pole", REMAP).into());
        }
        let lengths = [length_unit(x)?, length_unit(y)?];
        let named = stated
            .map_or_else(|| mapping::system(file, rain, lengths[0].unwrap_or(1.0)), |crs| Ok(Some(crs.clone())))?;
        if let Some(Said::Unclear(reason)) = named.as_ref().map(Crs::plane_unit) {
            return Err(ErrorKind::conflict(format!("the grid {reason}; give its `crs`")).into());
        }
        let is_angular = |crs: &Crs| *crs.surface() == Surface::Degrees;
        let system = if is_in_degrees(x) { named.or_else(Crs::wgs84) } else { named };
        let are_angles = system.as_ref().is_some_and(is_angular);
        if (are_angles && lengths[0].is_some()) || (!are_angles && is_in_degrees(x)) {
            let (axis, system) = (&x.path, system.map(|crs| crs.name()).unwrap_or_default());
            let reason = format!("the unit of `{axis}` does not suit the system {system}; give the grid's `crs`");
            return Err(ErrorKind::conflict(reason).into());
        }
        let own_unit = system.as_ref().map(|crs| crs.plane_unit().unit().map_or(1.0, |unit| unit.size));
        let unit = own_unit.unwrap_or(cells.coordinate_unit().size);
        // The feet of a system are those of its own survey, however the axis spells them.
        let factors = lengths.map(|metres| metres.map(|own| own / unit).filter(|ratio| (ratio - 1.0).abs() > 1e-5));
        let axes = [Axis::read(file, x, are_angles)?, Axis::read(file, y, false)?];
        let scaled = |value: fn(&Axis) -> f64| [0, 1].map(|k| value(&axes[k]) * factors[k].unwrap_or(1.0));
        let size = [across, along].map(|place| rain.dimensions[place].1);
        let mut pixels = Georeference::new(size, scaled(|axis| axis.least_edge), scaled(|axis| axis.spacing))?;
        pixels.crs = system;
        Ok((Self { dimensions: [across, along], is_falling: axes.map(|axis| axis.is_falling) }, pixels))
    }

    /// The columns and rows of a `window`, from the south-west. `frame` is a dimension and a place along it.
    pub(super) fn read(
        &self,
        (file, rain): (&Dataset, &Variable),
        frame: Option<(usize, usize)>,
        window: &[Range<usize>; 2],
    ) -> Result<Vec<f64>> {
        let mut ranges = vec![0..1; rain.dimensions.len()];
        frame.into_iter().for_each(|(dimension, index)| ranges[dimension] = index..index + 1);
        for ((dimension, is_falling), range) in self.dimensions.into_iter().zip(self.is_falling).zip(window) {
            let length = rain.dimensions[dimension].1;
            ranges[dimension] = if is_falling { length - range.end..length - range.start } else { range.clone() };
        }
        let (stored, size) = (file.read(rain, &ranges)?, [window[0].len(), window[1].len()]);
        let strides = if self.dimensions[0] > self.dimensions[1] { [1, size[0]] } else { [size[1], 1] };
        let offset = |k: usize, index: usize| strides[k] * if self.is_falling[k] { size[k] - 1 - index } else { index };
        Ok((0..stored.len()).map(|index| stored[offset(0, index % size[0]) + offset(1, index / size[0])]).collect())
    }
}

/// The axis, 0 for x and 1 for y, that a variable of one dimension holds the coordinates of.
fn axis_of(variable: &Variable) -> Option<usize> {
    const SIGNS: [(&str, [&str; 2]); 3] = [
        (
            "standard_name",
            ["longitude grid_longitude projection_x_coordinate", "latitude grid_latitude projection_y_coordinate"],
        ),
        ("units", ["degrees_east degree_east degrees_e degree_e", "degrees_north degree_north degrees_n degree_n"]),
        ("axis", ["x", "y"]),
    ];
    let find = |text: &str, words: [&str; 2]| {
        words.iter().position(|words| words.split(' ').any(|word| word.eq_ignore_ascii_case(text)))
    };
    let by_name = || find(variable.name(), ["x lon longitude rlon easting", "y lat latitude rlat northing"]);
    SIGNS.into_iter().find_map(|(attribute, words)| find(variable.text(attribute)?, words)).or_else(by_name)
}

/// The place of an `axis` among the dimensions, and its coordinates.
pub(super) fn coordinate<'a>(file: &'a Dataset, rain: &Variable, axis: usize) -> Result<(usize, &'a Variable)> {
    let along = |dimension: &(String, usize)| {
        let fits = |own: &&Variable| own.dimensions == [dimension.clone()] && axis_of(own) == Some(axis);
        let others = || file.variables.iter().filter_map(|own| file.beside(rain, own.name())).find(fits);
        file.beside(rain, &dimension.0).filter(fits).or_else(others)
    };
    let found = rain.dimensions.iter().enumerate().find_map(|(place, dimension)| Some((place, along(dimension)?)));
    found.ok_or_else(|| {
        let name = ["x or longitude", "y or latitude"][axis];
        ErrorKind::missing(format!("{name} along one dimension of `{}`; {REMAP}", rain.path)).into()
    })
}

fn is_in_degrees(x: &Variable) -> bool {
    let is_longitude = |name: &str| ["lon", "longitude"].contains(&&*name.to_lowercase());
    x.text("units").map_or(is_longitude(x.text("standard_name").unwrap_or(x.name())), |unit| {
        unit.to_lowercase().starts_with("deg")
    })
}

/// In metres, unless the coordinates are degrees or name no unit.
fn length_unit(axis: &Variable) -> Result<Option<f64>> {
    let Some(text) = axis.text("units").filter(|unit| !unit.to_lowercase().starts_with("deg")) else { return Ok(None) };
    let refusal = || ErrorKind::value(format!("{}:units", axis.path), text, "degrees or a unit of length");
    Ok(Some(Quantity::Length.parse_unit(text).ok_or_else(refusal)?.size))
}

impl Axis {
    fn read(file: &Dataset, variable: &Variable, is_longitude: bool) -> Result<Self> {
        let mut centres = file.read_all(variable)?;
        for k in (1..centres.len()).filter(|_| is_longitude) {
            // As in 359, 0, 1.
            centres[k] -= 360.0 * ((centres[k] - centres[k - 1]) / 360.0).round();
        }
        let bounds = variable.text("bounds").and_then(|name| file.beside(variable, name));
        let edges = bounds.map(|bounds| file.read_all(bounds)).transpose()?.unwrap_or_default();
        let step = match (&centres[..], &edges[..]) {
            ([first, .., last], _) => (last - first) / (centres.len() - 1) as f64,
            ([_], [from, to]) => to - from,
            _ => {
                let what = format!("size of the pixels: `{}` has fewer than two values, and no bounds", variable.path);
                return Err(ErrorKind::missing(what).into());
            }
        };
        let round_off = if variable.is_single_precision() { f64::from(f32::EPSILON) * centres[0].abs() } else { 0.0 };
        let is_even = |(k, centre): (usize, &f64)| {
            (centre - centres[0] - k as f64 * step).abs() <= UNEVENNESS * step.abs() + round_off
        };
        if step == 0.0 || !centres.iter().enumerate().all(is_even) {
            return Err(
                ErrorKind::unsupported(format!("the uneven spacing of `{}`", excerpt(&variable.path)), REMAP).into()
            );
        }
        // Some grids give a corner of each pixel, which only their bounds tell.
        let first = match edges[..] {
            [from, to, ..] if (0.5 * (from + to) - centres[0]).abs() <= step.abs() => 0.5 * (from + to),
            _ => centres[0],
        };
        let least = first.min(first + step * (centres.len() - 1) as f64);
        Ok(Self { least_edge: least - 0.5 * step.abs(), spacing: step.abs(), is_falling: step < 0.0 })
    }
}
