//! Files that appear whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Why a file could not be put at its destination.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) destination: PathBuf,
    pub(crate) cause: io::Error,
}

/// A hidden file beside its destination: renamed onto it by `commit`, removed if dropped.
pub(crate) struct AtomicFile {
    file: BufWriter<File>,
    temporary: PathBuf,
    destination: PathBuf,
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> Result<Self, Failure> {
        static SERIAL: AtomicUsize = AtomicUsize::new(0);
        loop {
            let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
            let mut name = OsString::from(".");
            name.push(path.file_name().unwrap_or_default());
            name.push(format!(".{}-{serial}.part", std::process::id()));
            let temporary = path.with_file_name(name);
            match File::create_new(&temporary) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                file => {
                    let file = BufWriter::new(file.map_err(|cause| Failure { destination: path.to_owned(), cause })?);
                    return Ok(Self { file, temporary, destination: path.to_owned() });
                }
            }
        }
    }

    pub(crate) fn commit(mut self) -> Result<(), Failure> {
        self.file
            .flush()
            .and_then(|()| self.file.get_ref().sync_all())
            .and_then(|()| fs::rename(&self.temporary, &self.destination))
            .map_err(|cause| Failure { destination: self.destination.clone(), cause })
    }
}

/// The name of the file that a temporary of this name was to become.
#[cfg(feature = "io")]
pub(crate) fn destination_of(temporary: &str) -> Option<&str> {
    let (destination, writer) = temporary.strip_prefix('.')?.strip_suffix(".part")?.rsplit_once('.')?;
    let (process, serial) = writer.split_once('-')?;
    (process.parse::<u32>().is_ok() && serial.parse::<usize>().is_ok()).then_some(destination)
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        // After a commit there is nothing left to remove.
        let _ = fs::remove_file(&self.temporary);
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result");
        let holding = |bytes: &[u8]| {
            let mut file = AtomicFile::create(&path).unwrap();
            file.write_all(bytes).unwrap();
            file
        };
        holding(b"old").commit().unwrap();
        drop(holding(b"half"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        holding(b"new").commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
