//! Reading and writing files.

mod ascii_grid;
mod case_file;
mod case_run;
mod geotiff;
mod inputs;
mod measured_floods;
mod never_panics;
mod public_rasters;
mod public_rasters_of_rain;
mod released_cases;
mod results;
mod series;
mod tables;

use std::fmt::Debug;
use std::path::PathBuf;

use shallow_water::io::{Error, Raster};

/// A temporary folder of fixtures.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

/// Reads a raster from a file whose name says nothing of its format.
fn raster(content: impl AsRef<[u8]>) -> Result<Raster, Error> {
    Raster::read(Folder::new().write("input", content))
}

/// The values, with `None` for no data so that they can be compared.
fn cells(raster: &Raster) -> Vec<Option<f64>> {
    raster.values().iter().map(|&value| (!value.is_nan()).then_some(value)).collect()
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, Error>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    for part in parts {
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
}

/// The same Latin-1 text as different programs save it.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        let plain = text.replace('\n', line_end);
        files.push(plain.chars().map(|c| u8::try_from(c).unwrap()).collect());
        for text in [format!("\u{feff}{plain}"), plain] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
    }
    files
}
