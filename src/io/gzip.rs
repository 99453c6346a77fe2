//! Files that may be packed with gzip.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use super::error::Result;

const SIGNATURE: [u8; 2] = [0x1f, 0x8b];
/// The most that Deflate can shrink anything by.
const GREATEST_RATIO: u64 = 1032;

/// The content of a file, unpacked if need be.
pub(super) fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    let mut file = BufReader::new(File::open(path)?);
    let is_packed = file.fill_buf()?.starts_with(&SIGNATURE);
    Ok(if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) })
}

pub(super) fn is_packed(path: &Path) -> bool {
    let mut start = [0; 2];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == SIGNATURE
}

/// A bound on the length of the content.
pub(super) fn most_bytes(path: &Path) -> Result<u64> {
    Ok(path.metadata()?.len().saturating_mul(if is_packed(path) { GREATEST_RATIO } else { 1 }))
}

/// The name that a file had before it was packed, which its sidecars still go by.
pub(super) fn former_name(path: &Path) -> Option<PathBuf> {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz")).then(|| path.with_extension(""))
}
