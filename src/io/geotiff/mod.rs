//! GeoTIFF with one band.

mod read;
mod write;

pub(super) use read::Reader;
pub(super) use write::Writer;

use super::error::{Error, ErrorKind};

const SUBFILE_TYPE: u16 = 254;
const PIXEL_SCALE: u16 = 33550;
const TIEPOINT: u16 = 33922;
const TRANSFORMATION: u16 = 34264;
const KEY_DIRECTORY: u16 = 34735;
const KEY_DOUBLES: u16 = 34736;
const KEY_TEXT: u16 = 34737;
const GDAL_METADATA: u16 = 42112;
const GDAL_NODATA: u16 = 42113;
/// The subfile type of a mask at full resolution.
const MASK: u32 = 4;
/// Roughly how many cells are decoded or encoded at once.
const STRIP_CELLS: usize = 1 << 15;

fn tiff_error(cause: impl ToString) -> Error {
    ErrorKind::Tiff { detail: cause.to_string() }.into()
}
