//! Atomic files with this module's errors.

use std::io::Write;
use std::path::Path;

use super::error::{Error, Result, with_file};
pub(crate) use crate::atomic::AtomicFile;
use crate::atomic::Failure;

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::from(failure.cause).in_file(&failure.destination)
    }
}

/// Replaces the file at `path` by `bytes`, or leaves it as it was.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    with_file(path, || Ok(file.write_all(bytes)?))?;
    Ok(file.commit()?)
}

/// Removes the file at `path`, if there is one.
pub(crate) fn remove(path: &Path) -> Result<()> {
    with_file(path, || match std::fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(error.into()),
        _ => Ok(()),
    })
}
