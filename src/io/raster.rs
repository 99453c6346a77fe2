//! Rasters in either format, whole or in blocks of rows.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::crs::Crs;
use super::error::{Error, ErrorKind, Result, with_file};
use super::georeference::Georeference;
use super::measure::needs_warping;
use super::metadata::{Metadata, sidecar};
use super::rows::RowCursor;
use super::text::Text;
use super::{ascii_grid, geotiff, gzip};

/// One value per cell of a georeferenced grid.
///
/// Cell `(i, j)` has index `j * nx + i`, counted from the south-west corner. NaN marks no data.
///
/// ```
/// use shallow_water::io::{Georeference, Raster};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("bed.tif");
/// let grid = Georeference::new([2, 2], [500.0, 100.0], [10.0, 10.0])?;
/// Raster::new(grid, vec![1.0, 2.0, 3.0, 4.0])?.write_geotiff(&path)?;
///
/// let bed = Raster::read(&path)?;
/// bed.georeference().check_metric()?;
/// assert_eq!(bed.values()[2], 3.0); // the north-west cell
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Raster {
    georeference: Georeference,
    values: Vec<f64>,
}

impl Raster {
    /// Puts `values` on a grid.
    ///
    /// # Errors
    /// If there is not one value per cell.
    pub fn new(georeference: Georeference, values: Vec<f64>) -> Result<Self, Error> {
        ErrorKind::check_count("values", georeference.nx() * georeference.ny(), values.len())?;
        Ok(Self { georeference, values })
    }

    /// Reads a GeoTIFF or an ESRI ASCII grid, gzipped or not, told apart by their content. The values are
    /// those that GDAL reads, with any scale and offset, in the file's own unit.
    ///
    /// # Errors
    /// If the file is unreadable, damaged, rotated, not georeferenced, has several bands or an
    /// infinite value, or exceeds the limits of [`Georeference::new`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut reader = RasterReader::open(path.as_ref())?;
        let values = reader.read_rows(0..reader.georeference.ny())?;
        Self::new(reader.georeference, values)
    }

    /// Where the cells lie.
    pub fn georeference(&self) -> &Georeference {
        &self.georeference
    }

    /// The values, row by row from the south-west corner.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Takes the values without copying them.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// Writes a compressed 64-bit GeoTIFF, whole or not at all.
    ///
    /// # Errors
    /// If a value is infinite, or the file cannot be written.
    pub fn write_geotiff(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write(RasterWriter::geotiff(path.as_ref(), &self.georeference)?)
    }

    /// Writes an ESRI ASCII grid with every digit, whole or not at all, and its `.prj` file. A
    /// unit of the values goes into an `.aux.xml` file.
    ///
    /// # Errors
    /// If a value is infinite, or a file cannot be written.
    pub fn write_ascii(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut candidates = [RasterWriter::USUAL_NODATA, -99999.0, f32::MIN.into()].into_iter();
        let nodata = candidates.find(|nodata| !self.values.contains(nodata)).unwrap_or(f64::NAN);
        self.write(RasterWriter::ascii(path.as_ref(), &self.georeference, nodata)?)
    }

    fn write(&self, mut writer: RasterWriter) -> Result<()> {
        writer.write_rows(&self.values)?;
        writer.finish()
    }
}

impl Georeference {
    /// Reads the header of a raster file, and none of its values.
    ///
    /// # Errors
    /// As [`Raster::read`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(RasterReader::open(path.as_ref())?.georeference().clone())
    }
}

/// An open raster file that gives any range of rows without holding the others.
pub(crate) struct RasterReader {
    path: PathBuf,
    georeference: Georeference,
    decoder: Decoder,
}

enum Decoder {
    GeoTiff(geotiff::Reader),
    Ascii(ascii_grid::Reader),
}

impl RasterReader {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let reader = Self::open_tilted(path)?;
        match reader.georeference.tilt {
            Some(_) => Err(reader.georeference.error(needs_warping("is rotated or sheared".into(), ""))),
            None => Ok(reader),
        }
    }

    /// Opens a raster that may be rotated, to be resampled.
    pub(super) fn open_tilted(path: &Path) -> Result<Self> {
        with_file(path, || {
            let mut magic = Vec::new();
            gzip::open(path)?.take(4).read_to_end(&mut magic)?;
            if sidecar(path, ".msk").is_some() {
                let advice = "turn it into nodata: `gdalwarp -ot Float32 -dstnodata -9999 -novshift in.tif out.tif`";
                return Err(ErrorKind::unsupported("a mask in a .msk file", advice).into());
            }
            let beside = Metadata::beside(path)?;
            if beside.has_control_points {
                let what = "a raster that its .aux.xml file moves by control points";
                return Err(ErrorKind::unsupported(what, "only a corner and a cell size are read").into());
            }
            let (decoder, mut georeference) = if let [b'I', b'I', 42 | 43, 0] | [b'M', b'M', 0, 42 | 43] = magic[..] {
                geotiff::Reader::open(path, beside).map(|(reader, grid)| (Decoder::GeoTiff(reader), grid))?
            } else {
                let (reader, mut grid) = ascii_grid::Reader::open(path, beside.meaning())?;
                // GDAL takes an ASCII grid's place from its header alone.
                (grid.crs, grid.labels) = (read_prj(path)?.or(beside.crs.clone()), beside.labels());
                (Decoder::Ascii(reader), grid)
            };
            if georeference.crs.is_none() {
                georeference.crs = read_prj(path)?;
            }
            georeference.source = Some(path.to_owned());
            Ok(Self { path: path.to_owned(), georeference, decoder })
        })
    }

    /// Takes it to be in a `system`, if it names none.
    pub(super) fn assuming(mut self, system: Option<&Crs>) -> Self {
        self.georeference.crs = self.georeference.crs.or_else(|| system.cloned());
        self
    }

    pub(crate) fn georeference(&self) -> &Georeference {
        &self.georeference
    }

    /// The rows `j`, counted and laid out from the south.
    ///
    /// Text cannot be skipped, so successive calls on an ASCII grid are fastest going south.
    pub(crate) fn read_rows(&mut self, rows: Range<usize>) -> Result<Vec<f64>> {
        with_file(&self.path, || {
            let (nx, ny) = (self.georeference.nx(), self.georeference.ny());
            if rows.start > rows.end || rows.end > ny {
                return Err(
                    ErrorKind::value("the range of rows", format!("{rows:?}"), format!("within 0..{ny}")).into()
                );
            }
            let mut values = Vec::new();
            let beyond_memory = |_| ErrorKind::beyond_memory(format!("a block of {nx} × {} cells", rows.len()));
            crate::error::reserve(&mut values, rows.len() * nx).map_err(beyond_memory)?;
            match &mut self.decoder {
                Decoder::GeoTiff(reader) => reader.read_rows(rows, &mut values)?,
                Decoder::Ascii(reader) => reader.read_rows(&self.path, rows, &mut values)?,
            }
            Ok(values)
        })
    }
}

pub(super) fn read_prj(raster: &Path) -> Result<Option<Crs>> {
    let mut sidecars = ["prj", "PRJ"].map(|ending| raster.with_extension(ending)).into_iter();
    let Some(path) = sidecars.find(|path| path != raster && path.is_file()) else {
        return gzip::former_name(raster).map_or(Ok(None), |former| read_prj(&former));
    };
    Ok(Crs::of_text(&Text::read(&path)?.content))
}

/// A raster file fed in blocks of rows (see [`rows`](super::rows)). It appears on `finish`.
pub(crate) struct RasterWriter {
    path: PathBuf,
    nx: usize,
    cursor: RowCursor,
    encoder: Encoder,
}

enum Encoder {
    GeoTiff(geotiff::Writer),
    Ascii(ascii_grid::Writer),
}

impl RasterWriter {
    pub(crate) const USUAL_NODATA: f64 = -9999.0;

    pub(crate) fn geotiff(path: &Path, grid: &Georeference) -> Result<Self> {
        let encoder = with_file(path, || geotiff::Writer::create(path, grid))?;
        Ok(Self::new(path, grid, Encoder::GeoTiff(encoder)))
    }

    /// NaN is written as `nodata`, which no value may equal.
    pub(crate) fn ascii(path: &Path, grid: &Georeference, nodata: f64) -> Result<Self> {
        let encoder = with_file(path, || ascii_grid::Writer::create(path, grid, nodata))?;
        Ok(Self::new(path, grid, Encoder::Ascii(encoder)))
    }

    fn new(path: &Path, grid: &Georeference, encoder: Encoder) -> Self {
        Self { path: path.to_owned(), nx: grid.nx(), cursor: RowCursor::new(grid), encoder }
    }

    /// Takes the next block to the south.
    pub(crate) fn write_rows(&mut self, block: &[f64]) -> Result<()> {
        with_file(&self.path, || {
            // A block that fails is not counted, so the file cannot be finished without it.
            let mut cursor = self.cursor.clone();
            let rows = cursor.advance(block)?;
            if let Some(k) = block.iter().position(|value| value.is_infinite()) {
                let cell = format!("cell ({}, {})", k % self.nx, rows.start + k / self.nx);
                return Err(ErrorKind::value(cell, block[k], "finite, or NaN for no data").into());
            }
            for row in block.rchunks(self.nx) {
                match &mut self.encoder {
                    Encoder::GeoTiff(writer) => writer.write_row(row)?,
                    Encoder::Ascii(writer) => writer.write_row(row)?,
                }
            }
            self.cursor = cursor;
            Ok(())
        })
    }

    pub(crate) fn finish(self) -> Result<()> {
        with_file(&self.path, || {
            self.cursor.check_complete()?;
            super::sidecars::remove_caches(&self.path)?;
            match self.encoder {
                Encoder::GeoTiff(writer) => writer.finish(),
                Encoder::Ascii(writer) => writer.finish(&self.path),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_of_rows_go_out_and_come_back_in_any_order() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("raster");
        // Wide enough for several strips.
        let (nx, ny) = (1500, 50);
        let grid = Georeference::new([nx, ny], [0.0; 2], [1.0; 2]).unwrap();
        let values: Vec<f64> = (0..nx * ny).map(|k| k as f64).collect();
        for writer in [RasterWriter::geotiff(&path, &grid), RasterWriter::ascii(&path, &grid, -1.0)] {
            let mut writer = writer.unwrap();
            for block in values.rchunks(7 * nx) {
                writer.write_rows(block).unwrap();
            }
            writer.finish().unwrap();
            let mut reader = RasterReader::open(&path).unwrap();
            for rows in [40..50, 17..33, 0..1, 30..31, 5..5] {
                assert_eq!(reader.read_rows(rows.clone()).unwrap(), values[rows.start * nx..rows.end * nx]);
            }
            assert!(reader.read_rows(49..51).is_err());
        }
    }

    #[test]
    fn an_incomplete_raster_never_appears() {
        let folder = tempfile::tempdir().unwrap();
        let grid = Georeference::new([2, 2], [0.0; 2], [1.0; 2]).unwrap();
        let mut writer = RasterWriter::ascii(&folder.path().join("a.asc"), &grid, -1.0).unwrap();
        writer.write_rows(&[1.0, 2.0]).unwrap();
        assert!(writer.write_rows(&[1.0]).is_err(), "half a row");
        assert!(writer.write_rows(&[1.0; 4]).is_err(), "too many rows");
        assert!(writer.write_rows(&[1.0, -1.0]).is_err(), "a value equal to nodata");
        assert!(writer.finish().is_err());
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
