//! From TIFF tags and samples to a georeference and values.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use geotiff_core::geokeys::{self as key, GeoKeyDirectory};
use geotiff_core::{GeoTransform, RasterType};
use tiff_reader::{Ifd, OpenOptions, TiffFile};

use super::*;
use crate::io::crs::Crs;
use crate::io::error::Result;
use crate::io::georeference::Georeference;
use crate::io::metadata::{self, Meaning, Metadata};
use crate::io::{gzip, rows};

fn numbers<const N: usize>(image: &Ifd, tag: u16) -> Option<[f64; N]> {
    image.tag(tag)?.value.as_f64_vec()?.first_chunk().copied()
}

fn text(image: &Ifd, tag: u16) -> &str {
    image.tag(tag).and_then(|tag| tag.value.as_str()).unwrap_or("")
}

fn geokeys(image: &Ifd) -> Result<GeoKeyDirectory> {
    let Some(tag) = image.tag(KEY_DIRECTORY) else {
        return Ok(GeoKeyDirectory::new());
    };
    let doubles = image.tag(KEY_DOUBLES).and_then(|tag| tag.value.as_f64_vec()).unwrap_or_default();
    let parse = |directory| GeoKeyDirectory::parse(directory, &doubles, text(image, KEY_TEXT));
    tag.value.as_u16_slice().and_then(parse).ok_or_else(|| tiff_error("the coordinate system's keys are unreadable"))
}

/// The map from columns and rows to the coordinates of cell corners.
fn transform(image: &Ifd, keys: &GeoKeyDirectory, beside: Option<[f64; 6]>) -> Result<GeoTransform> {
    let anchor = match keys.get_short(key::GT_RASTER_TYPE) {
        Some(2) => RasterType::PixelIsPoint,
        _ => RasterType::PixelIsArea,
    };
    let transform =
        match (beside, numbers(image, TIEPOINT), numbers(image, PIXEL_SCALE), numbers(image, TRANSFORMATION)) {
            (Some([origin_x, pixel_width, skew_x, origin_y, skew_y, pixel_height]), ..) => {
                GeoTransform { origin_x, pixel_width, skew_x, origin_y, skew_y, pixel_height }
            }
            (_, Some(tiepoint), Some([dx, dy]), _) => {
                GeoTransform::from_tiepoint_and_scale_with_raster_type(&tiepoint, &[dx, dy, 0.0], anchor)
            }
            (.., Some(matrix)) => GeoTransform::from_transformation_matrix_with_raster_type(&matrix, anchor),
            _ => {
                let advice = "embed its world file with `gdal_translate in.tif out.tif`, or give its edges with \
                          `gdal_translate -a_ullr <west> <north> <east> <south> in.tif out.tif`";
                return Err(ErrorKind::unsupported("a TIFF without georeferencing", advice).into());
            }
        };
    Ok(transform)
}

/// The pixels, and whether the file has them from the east and from the north.
fn pixels(image: &Ifd, transform: GeoTransform) -> Result<(Georeference, [bool; 2])> {
    let size = [image.width() as usize, image.height() as usize];
    let GeoTransform { origin_x, pixel_width, skew_x, origin_y, skew_y, pixel_height } = transform;
    // Round-off leaves a skew that moves no cell by a millionth of its size.
    let is_negligible = |skew: f64, cells: u32, size: f64| (skew * f64::from(cells)).abs() <= 1e-6 * size.abs();
    if is_negligible(skew_x, image.height(), pixel_width) && is_negligible(skew_y, image.width(), pixel_height) {
        let [west, south, ..] = transform.bounds(image.width(), image.height());
        let grid = Georeference::new(size, [west, south], [pixel_width.abs(), pixel_height.abs()])?;
        return Ok((grid, [pixel_width < 0.0, pixel_height < 0.0]));
    }
    let corner = [origin_x + size[1] as f64 * skew_x, origin_y + size[1] as f64 * pixel_height];
    let steps = [[pixel_width, skew_y], [-skew_x, -pixel_height]];
    let mut grid = Georeference::new(size, corner, steps.map(|[x, y]| x.hypot(y)))?;
    let [u, v] = steps.map(|[x, y]| [x / x.hypot(y), y / x.hypot(y)]);
    if (u[0] * v[1] - u[1] * v[0]).abs() < 1e-6 {
        return Err(tiff_error("its rows and columns run the same way"));
    }
    grid.tilt = Some([u, v]);
    Ok((grid, [false, true]))
}

/// A TIFF is read out of order, so one that is gzipped is unpacked in memory.
fn open_file(path: &Path, options: OpenOptions) -> Result<TiffFile> {
    if !gzip::is_packed(path) {
        return TiffFile::open_with_options(path, options).map_err(tiff_error);
    }
    let mut bytes = Vec::new();
    gzip::open(path)?.read_to_end(&mut bytes)?;
    TiffFile::from_bytes_with_options(bytes, options).map_err(tiff_error)
}

/// What the file's own tags say of its samples. GDAL looks at its own, and then at the vertical scale.
fn tagged(image: &Ifd, keys: &GeoKeyDirectory) -> Result<Metadata> {
    let mut tags = Metadata::parse(text(image, GDAL_METADATA))?;
    tags.nodata = metadata::number("NoDataValue", text(image, GDAL_NODATA))?.or(tags.nodata);
    if let (Some([_, _, dz]), Some([_, _, k, _, _, z])) = (numbers(image, PIXEL_SCALE), numbers(image, TIEPOINT))
        && dz != 0.0
        && keys.get(key::VERTICAL_CS_TYPE).is_some()
    {
        (tags.scale, tags.offset) = (tags.scale.or(Some(dz)), tags.offset.or(Some(z - k * dz)));
    }
    Ok(tags)
}

pub struct Reader {
    file: TiffFile,
    /// The index of the image whose zeros mark cells without data.
    mask: Option<usize>,
    meaning: Meaning,
    east_first: bool,
    north_first: bool,
}

impl Reader {
    /// What lies `beside` the file comes first, as in GDAL.
    pub fn open(path: &Path, beside: Metadata) -> Result<(Self, Georeference)> {
        let file = open_file(path, OpenOptions::default())?;
        let image = file.ifd(0).map_err(tiff_error)?;
        if image.samples_per_pixel() != 1 {
            let what = format!("a raster with {} bands", image.samples_per_pixel());
            return Err(ErrorKind::unsupported(what, "choose one: `gdal_translate -b 1 in.tif out.tif`").into());
        }
        let keys = geokeys(image)?;
        let (mut grid, [east_first, north_first]) = pixels(image, transform(image, &keys, beside.transform)?)?;
        let metadata = beside.or(tagged(image, &keys)?);
        let meaning = metadata.meaning();
        (grid.labels, grid.crs) = (metadata.labels(), metadata.crs.or_else(|| Crs::of_keys(keys)));
        let is_mask = |other: &Ifd| other.tag(SUBFILE_TYPE).and_then(|tag| tag.value.as_u32()) == Some(MASK);
        let mask = file.ifds().iter().position(is_mask).filter(|&index| index > 0);
        // Rows are read in order, so the cache need hold only one row of blocks, and one of the mask's.
        let block_cache_slots = 2 * grid.nx().div_ceil(Blocks::of(image).width);
        let options = OpenOptions { block_cache_slots, ..OpenOptions::default() };
        drop(file);
        let file = open_file(path, options)?;
        Ok((Self { file, mask, meaning, east_first, north_first }, grid))
    }

    /// Fills the empty `values` with the rows `j`, from the south.
    pub fn read_rows(&self, rows: Range<usize>, values: &mut Vec<f64>) -> Result<()> {
        let image = self.file.ifd(0).map_err(tiff_error)?;
        let (nx, ny) = (image.width() as usize, image.height() as usize);
        let stored = if self.north_first { ny - rows.end..ny - rows.start } else { rows };
        let blocks = Blocks::of(image);
        let mut row = stored.start;
        while row < stored.end {
            // Whole strips or tiles at a time, so that each is decoded once.
            let end = (row + STRIP_CELLS.div_ceil(nx)).next_multiple_of(blocks.height).min(stored.end);
            let mut part = self.samples(image, row..end, nx)?;
            part.iter_mut().for_each(|sample| *sample = self.meaning.value(*sample));
            if self.meaning.nodata.is_some() {
                blocks.blank_omitted(row, &mut part, nx);
            }
            if let Some(mask) = self.mask {
                let mask = self.samples(self.file.ifd(mask).map_err(tiff_error)?, row..end, nx)?;
                part.iter_mut().zip(mask).filter(|(_, kept)| *kept == 0.0).for_each(|(value, _)| *value = f64::NAN);
            }
            if let Some(k) = part.iter().position(|value| value.is_infinite()) {
                let cell = format!("the cell in column {}, row {}", k % nx, row + k / nx);
                return Err(ErrorKind::value(cell, part[k], "finite").into());
            }
            values.append(&mut part);
            row = end;
        }
        if self.north_first {
            rows::flip(values, nx);
        }
        if self.east_first {
            values.chunks_mut(nx).for_each(<[f64]>::reverse);
        }
        Ok(())
    }

    fn samples(&self, image: &Ifd, rows: Range<usize>, nx: usize) -> Result<Vec<f64>> {
        let layout = image.raster_layout().map_err(tiff_error)?;
        let bytes =
            self.file.read_band_window_bytes_from_ifd(image, 0, rows.start, 0, rows.len(), nx).map_err(tiff_error)?;
        macro_rules! widen {
            ($sample:ty) => {
                bytes.as_chunks().0.iter().map(|&b| <$sample>::from_ne_bytes(b) as f64).collect()
            };
        }
        let samples: Vec<f64> = match (layout.sample_format, layout.bytes_per_sample) {
            (1, 1) => widen!(u8),
            (1, 2) => widen!(u16),
            (1, 4) => widen!(u32),
            (1, 8) => widen!(u64),
            (2, 1) => widen!(i8),
            (2, 2) => widen!(i16),
            (2, 4) => widen!(i32),
            (2, 8) => widen!(i64),
            (3, 4) => widen!(f32),
            (3, 8) => widen!(f64),
            (format, size) => {
                return Err(tiff_error(format!("sample format {format} of {size} bytes")));
            }
        };
        ErrorKind::check_count("samples", rows.len() * nx, samples.len())?;
        Ok(samples)
    }
}

/// The strips or tiles of an image.
struct Blocks {
    width: usize,
    height: usize,
    byte_counts: Vec<u64>,
}

impl Blocks {
    fn of(image: &Ifd) -> Self {
        Self {
            width: image.tile_width().unwrap_or(image.width()).max(1) as usize,
            height: image.tile_height().unwrap_or(image.rows_per_strip()).max(1) as usize,
            byte_counts: image.tile_byte_counts().or_else(|| image.strip_byte_counts()).unwrap_or_default(),
        }
    }

    /// A sparse file omits the blocks that hold only nodata, and the decoder gives zeros for them.
    fn blank_omitted(&self, first_row: usize, values: &mut [f64], nx: usize) {
        for (row, cells) in (first_row..).zip(values.chunks_mut(nx)) {
            let first_block = row / self.height * nx.div_ceil(self.width);
            for (block, cells) in (first_block..).zip(cells.chunks_mut(self.width)) {
                if self.byte_counts.get(block) == Some(&0) {
                    cells.fill(f64::NAN);
                }
            }
        }
    }
}
