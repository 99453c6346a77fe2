//! An input gives the result of a clean file, or a message that names the cause.

mod classes;
mod edges;
mod feet;
mod headings;
mod heights;
mod messages;
mod rain_grids;
mod rain_zones;
mod reprojection;
mod resampling;
mod structures;
mod systems;
mod vectors;
mod warnings;

use shallow_water::Stepper;
use shallow_water::io::{Case, Error};
use tiff_reader::{Tag, TagValue};

use crate::Folder;
use crate::geotiff::{STORED, north_up, tiff};

/// In metres, by their definitions.
const FOOT: f64 = 0.3048;
const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// The samples of [`Folder::tiff`], from the south-west corner.
const SAMPLES: [f64; 6] = [4.0, 5.0, 6.0, 1.0, 2.0, 3.0];

/// A case that has been read.
#[derive(Debug)]
struct Read {
    stepper: Stepper,
    warnings: Vec<String>,
}

impl Read {
    #[track_caller]
    fn quiet(self) -> Stepper {
        assert_eq!(self.warnings, [""; 0]);
        self.stepper
    }

    /// Expects one warning, which has all of `parts`.
    #[track_caller]
    fn warned(self, parts: &[&str]) -> Stepper {
        let has_all = |warning: &String| parts.iter().all(|part| warning.contains(part));
        assert!(self.warnings.len() == 1 && has_all(&self.warnings[0]), "not just {parts:?}: {:?}", self.warnings);
        self.stepper
    }
}

impl Folder {
    /// A case of 600 s on the terrain `bed`, whose own text starts on line 3.
    fn case(&self, text: &str) -> Result<Case, Error> {
        Case::read(self.write("case.toml", format!("terrain.bed = 'bed'\ntime.end = 600\n{text}")))
    }

    fn read(&self, text: &str) -> Result<Read, Error> {
        let case = self.case(text)?;
        Ok(Read { stepper: case.stepper()?, warnings: case.warnings()?.iter().map(ToString::to_string).collect() })
    }

    /// An ASCII grid whose rows, from the north, are parted by `/`.
    fn grid(self, name: &str, [west, south]: [f64; 2], cell: f64, rows: &str) -> Self {
        let (ny, nx) = (rows.split('/').count(), rows.split('/').next().unwrap().split_whitespace().count());
        let header = format!("ncols {nx} nrows {ny} xllcorner {west} yllcorner {south} cellsize {cell}");
        self.with(name, format!("{header}\n{}", rows.replace('/', "\n")))
    }

    /// A GeoTIFF of 3 × 2 cells of 10 × 5 from (100, 200).
    fn tiff(self, name: &str, tags: &[Tag]) -> Self {
        self.with(name, tiff(&north_up(tags), &STORED, None))
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }
}

/// A terrain of 10 m cells from the origin.
fn ground(rows: &str) -> Folder {
    Folder::new().grid("bed", [0.0; 2], 10.0, rows)
}

/// The bed from the south-west corner, with `None` for solid cells.
fn bed(stepper: &Stepper) -> Vec<Option<f64>> {
    let ([nx, ny], grid) = (stepper.grid().shape(), stepper.grid());
    let cells = (0..ny).flat_map(|j| (0..nx).map(move |i| (i, j)));
    cells.map(|(i, j)| stepper.state().bed().get(i, j).filter(|_| grid.is_fluid(i, j))).collect()
}

/// The depths of the cells that are not solid.
fn depths(stepper: &Stepper) -> Vec<f64> {
    stepper.state().depth().iter().map(|(_, depth)| depth).collect()
}

fn gdal_items(items: &str) -> Tag {
    Tag::new(42112, TagValue::Ascii(format!("<GDALMetadata>{items}</GDALMetadata>")))
}

fn band_unit(unit: &str) -> Tag {
    gdal_items(&format!(r#"<Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item>"#))
}

fn band_sidecar(content: &str) -> String {
    format!(r#"<PAMDataset><PAMRasterBand band="1">{content}</PAMRasterBand></PAMDataset>"#)
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], context: &str) {
    let is_close = |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-9 * expected.abs();
    let are_close = found.len() == expected.len() && found.iter().zip(expected).all(is_close);
    assert!(are_close, "{context}: {found:?} against {expected:?}");
}
