//! North-up GeoTIFF, written strip by strip.

use std::path::Path;

use geotiff_core::geokeys::{GeoKeyDirectory, GeoKeyValue};
use tiff_reader::constants::{Compression, Predictor};
use tiff_reader::{Tag, TagValue};
use tiff_writer::{ImageBuilder, ImageHandle, TiffWriter, WriteOptions};

use super::*;
use crate::io::atomic::AtomicFile;
use crate::io::crs::Crs;
use crate::io::error::Result;
use crate::io::georeference::Georeference;

pub struct Writer {
    file: TiffWriter<AtomicFile>,
    image: ImageHandle,
    strip: Vec<f64>,
    strip_cells: usize,
    strips_written: usize,
}

impl Writer {
    pub fn create(path: &Path, grid: &Georeference) -> Result<Self> {
        let strip_rows = STRIP_CELLS.div_ceil(grid.nx()).min(grid.ny());
        let (west, north) = (grid.corner()[0], grid.far_corner()[1]);
        let mut image = ImageBuilder::new(grid.nx() as u32, grid.ny() as u32)
            .sample_type::<f64>()
            .compression(Compression::Deflate)
            .predictor(Predictor::FloatingPoint)
            .strips(strip_rows as u32)
            .tag(Tag::new(PIXEL_SCALE, TagValue::Double(vec![grid.dx(), grid.dy(), 0.0])))
            .tag(Tag::new(TIEPOINT, TagValue::Double(vec![0.0, 0.0, 0.0, west, north, 0.0])))
            .tag(Tag::new(GDAL_NODATA, TagValue::Ascii("nan".into())));
        if let Some(labels) = grid.labels.to_tag() {
            image = image.tag(Tag::new(GDAL_METADATA, TagValue::Ascii(labels)));
        }
        if let Some(keys) = grid.crs.as_ref().and_then(Crs::geokeys) {
            let (directory, doubles, text) = serialize(keys)?;
            image = image.tag(Tag::new(KEY_DIRECTORY, TagValue::Short(directory)));
            if !doubles.is_empty() {
                image = image.tag(Tag::new(KEY_DOUBLES, TagValue::Double(doubles)));
            }
            if !text.is_empty() {
                image = image.tag(Tag::new(KEY_TEXT, TagValue::Ascii(text)));
            }
        }
        let mut file = TiffWriter::new(AtomicFile::create(path)?, WriteOptions::auto()).map_err(write_error)?;
        let image = file.add_image(image).map_err(write_error)?;
        Ok(Self { file, image, strip: Vec::new(), strip_cells: strip_rows * grid.nx(), strips_written: 0 })
    }

    pub fn write_row(&mut self, row: &[f64]) -> Result<()> {
        if self.strip.len() == self.strip_cells {
            self.write_strip()?;
        }
        self.strip.extend_from_slice(row);
        Ok(())
    }

    fn write_strip(&mut self) -> Result<()> {
        self.file.write_block(&self.image, self.strips_written, &self.strip).map_err(write_error)?;
        self.strips_written += 1;
        self.strip.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_strip()?;
        Ok(self.file.finish().map_err(write_error)?.commit()?)
    }
}

/// The three tags that hold `keys`.
fn serialize(mut keys: GeoKeyDirectory) -> Result<(Vec<u16>, Vec<f64>, String)> {
    // GDAL parts the names within a citation by `|`, which the encoder refuses.
    const STAND_IN: &str = "\x7f";
    for key in &mut keys.keys {
        if let GeoKeyValue::Ascii(text) = &mut key.value {
            *text = text.replace(|c: char| !c.is_ascii() || c.is_control(), " ").replace('|', STAND_IN);
        }
    }
    let (directory, doubles, text) = keys.serialize().map_err(tiff_error)?;
    Ok((directory, doubles, text.replace(STAND_IN, "|")))
}

fn write_error(error: tiff_writer::Error) -> Error {
    match error {
        tiff_writer::Error::Io(error) => error.into(),
        other => tiff_error(other),
    }
}
