//! One file of gridded rain: what its header says, and its frames.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::clock::{Clock, Moment};
use super::dataset::{Dataset, Variable};
use super::options::Options;
use super::plane::{Plane, coordinate};
use crate::io::crs::Crs;
use crate::io::error::{ErrorKind, Result, excerpt, with_file};
use crate::io::georeference::Georeference;
use crate::io::units::{Quantity, Unit};

#[derive(Clone, Debug)]
pub(super) struct Source {
    pub(super) path: PathBuf,
    /// Its length and date when the header was read.
    version: (u64, Option<SystemTime>),
    variable: Variable,
    plane: Plane,
    frame_dimension: Option<usize>,
    pub(super) moments: Vec<Moment>,
    pub(super) is_dated: bool,
    pub(super) unit: Unit,
    /// Whether the unit is a depth per time, and not a depth.
    pub(super) is_rate: bool,
}

impl Source {
    /// The `system` is the one that the user has stated.
    pub(super) fn open(
        path: &Path,
        options: &Options,
        system: Option<&Crs>,
        cells: &Georeference,
    ) -> Result<(Self, Georeference)> {
        with_file(path, || {
            let (version, file) = (version(path)?, Dataset::open(path)?);
            let variable = choose(&file, options.variable.as_deref())?.clone();
            let (plane, mut pixels) = Plane::of(&file, &variable, system, cells)?;
            let Clock { dimension: frame_dimension, moments, is_dated } =
                Clock::of(&file, &variable, plane.dimensions, options.start.as_ref())?;
            let (unit, is_rate) = unit(&variable, options.unit.as_deref())?;
            pixels.source = Some(path.to_owned());
            let path = path.to_owned();
            Ok((Self { path, version, variable, plane, frame_dimension, moments, is_dated, unit, is_rate }, pixels))
        })
    }

    pub(super) fn name(&self) -> &str {
        &self.variable.path
    }

    /// In SI units: how far packing may have moved a value.
    pub(super) fn quantum(&self) -> f64 {
        self.variable.quantum() * self.unit.size
    }

    /// Whether the file says that a rate is a mean over some interval.
    pub(super) fn holds_means(&self) -> bool {
        self.variable.text("cell_methods").is_some_and(|methods| methods.contains("time: mean"))
            || self.variable.text("GRIB_stepType") == Some("avg")
    }

    /// Refuses a file that is no longer the one whose header was read.
    pub(super) fn reopen(&self) -> Result<Dataset> {
        with_file(&self.path, || match version(&self.path)? == self.version {
            true => Dataset::open(&self.path),
            false => Err(ErrorKind::conflict("the file has changed since it was first read").into()),
        })
    }

    /// A `window` of a frame, in the file's unit and with NaN for no data.
    pub(super) fn read(&self, file: &Dataset, frame: usize, window: &[Range<usize>; 2]) -> Result<Vec<f64>> {
        let frame = self.frame_dimension.map(|dimension| (dimension, frame));
        with_file(&self.path, || self.plane.read((file, &self.variable), frame, window))
    }
}

fn version(path: &Path) -> Result<(u64, Option<SystemTime>)> {
    let metadata = path.metadata()?;
    Ok((metadata.len(), metadata.modified().ok()))
}

/// The files that a `pattern` with `*` and `?` stands for, in the order of their names.
pub(super) fn matching(pattern: &Path) -> Result<Vec<PathBuf>> {
    let Some(text) = pattern.to_str().filter(|text| text.contains(['*', '?']) && !pattern.exists()) else {
        return Ok(vec![pattern.to_owned()]);
    };
    // Hidden files are left out, such as those that macOS puts beside each.
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    with_file(pattern, || {
        let found =
            glob::glob_with(&text.replace('[', "[[]"), options).map_err(|error| ErrorKind::conflict(error.msg))?;
        let paths = found.collect::<Result<Vec<_>, _>>().map_err(|error| ErrorKind::conflict(error.to_string()))?;
        if paths.is_empty() { Err(ErrorKind::missing("file that matches").into()) } else { Ok(paths) }
    })
}

/// The variable of that name, or else the only one on a grid.
fn choose<'a>(file: &'a Dataset, name: Option<&str>) -> Result<&'a Variable> {
    let is_gridded = |own: &&Variable| (0..2).all(|axis| coordinate(file, own, axis).is_ok());
    let is_place = |own: &&Variable| own.text("units").is_some_and(|unit| unit.starts_with("degree"));
    let gridded = || file.variables.iter().filter(is_gridded).filter(|own| !is_place(own));
    let found: Vec<_> = match name.map(|name| name.trim_start_matches('/')) {
        Some(name) => match file.variables.iter().find(|own| own.path == name) {
            Some(exact) => vec![exact],
            None => file.variables.iter().filter(|own| own.name().eq_ignore_ascii_case(name)).collect(),
        },
        None => gridded().collect(),
    };
    let names = gridded().map(|own| format!("`{}`", excerpt(&own.path))).collect::<Vec<_>>().join(", ");
    match (&found[..], name) {
        ([only], _) => Ok(only),
        _ if names.is_empty() => Err(ErrorKind::missing("variable on a grid with coordinates along x and y").into()),
        (_, Some(name)) => Err(ErrorKind::value("the variable", name, format!("one of {names}")).into()),
        (_, None) => Err(ErrorKind::missing(format!("`variable` to choose among {names}")).into()),
    }
}

/// The unit, and whether it is that of a rate.
fn unit(variable: &Variable, stated: Option<&str>) -> Result<(Unit, bool)> {
    const EXPECTED: &str = "a depth such as mm or kg m-2, or a rate such as mm/h";
    let missing = || ErrorKind::missing(format!("unit of `{}`; give its `unit`: {EXPECTED}", variable.path));
    let text = stated.or(variable.text("units")).ok_or_else(missing)?;
    let parsed = |quantity: Quantity| Some((quantity.parse_unit(text)?, quantity == Quantity::Rate));
    parsed(Quantity::Rate).or_else(|| parsed(Quantity::Length)).ok_or_else(|| {
        match stated {
            Some(_) => ErrorKind::value("the unit", text, EXPECTED),
            None => ErrorKind::value(format!("{}:units", variable.path), text, format!("{EXPECTED}; give its `unit`")),
        }
        .into()
    })
}
