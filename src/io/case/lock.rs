//! Keeps a second run out of a folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use crate::io::error::{Error, ErrorKind, Result, with_file};

const FILE: &str = ".shallow-water.lock";

/// The system frees the lock when its process ends, however it ends, so none is ever stale.
///
/// The file also names the results that are being written or removed. Should the run be killed
/// then, no summary vouches for them, and this is how the next run knows that they are not the user's.
pub(super) struct Lock {
    path: PathBuf,
    file: File,
    claimed: Vec<String>,
}

impl Lock {
    pub(super) fn take(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        with_file(folder, || {
            loop {
                let mut file = File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
                // Some cluster file systems have no locks, and runs on them must still be possible.
                if let Err(TryLockError::WouldBlock) = file.try_lock() {
                    let reason = "another run is writing to this folder; let it end, or write to another folder";
                    return Err(Error::from(ErrorKind::conflict(reason)));
                }
                // A run that has just ended may have removed the file between its opening and its locking.
                if is_at(&file, &path)? {
                    let mut bytes = Vec::new();
                    file.read_to_end(&mut bytes)?;
                    let claimed = String::from_utf8_lossy(&bytes).lines().map(str::to_owned).collect();
                    return Ok(Self { path, file, claimed });
                }
            }
        })
    }

    pub(super) fn claimed(&self) -> &[String] {
        &self.claimed
    }

    /// Replaces the names of the claimed files.
    pub(super) fn claim(&mut self, names: Vec<String>) -> Result<()> {
        let lines: String = names.iter().flat_map(|name| [name, "\n"]).collect();
        with_file(&self.path, || {
            self.file.rewind()?;
            self.file.write_all(lines.as_bytes())?;
            Ok(self.file.set_len(lines.len() as u64)?)
        })?;
        self.claimed = names;
        Ok(())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Where `is_at` cannot tell, removing the file could let two runs in. One that stays does no harm.
        if cfg!(unix) && self.claimed.is_empty() {
            let _ = fs::remove_file(&self.path);
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        named => Ok(named?.ino() == file.metadata()?.ino()),
    }
}

#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> io::Result<bool> {
    Ok(true)
}
