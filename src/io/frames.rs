//! What the writers of time series of cell fields share.

use std::io::{Seek, SeekFrom, Write};

use super::error::{ErrorKind, Result};
use super::georeference::Georeference;
use super::rows::RowCursor;

/// Fields are stored in single precision.
pub(super) const VALUE_BYTES: u64 = 4;

/// A field's description. The name is a plain identifier, other than `time`, `x`, `y` and `crs`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub(crate) name: &'static str,
    pub(crate) long_name: &'static str,
    /// In the spelling of UDUNITS, such as `m s-1`.
    pub(crate) units: &'static str,
}

/// A series on disk that is valid at every moment, and holds every frame that was ended.
pub(crate) trait FrameWriter {
    /// Starts a frame, abandoning one that was not ended.
    fn begin_frame(&mut self, time: f64) -> Result<()>;

    /// Takes one variable's next block to the south (see [`rows`](super::rows)). NaN is no data.
    fn write_rows(&mut self, variable: usize, block: &[f64]) -> Result<()>;

    /// Adds the frame to the series, once every variable has all its rows.
    fn end_frame(&mut self) -> Result<()>;

    /// The time of each frame.
    fn times(&mut self) -> Result<Vec<f64>>;

    /// Drops all but the first `frames` frames.
    fn truncate(&mut self, frames: usize) -> Result<()>;
}

/// The arrays of one frame at known places in a file, each stored from the south.
pub(super) struct Frame {
    nx: usize,
    arrays: Vec<(u64, RowCursor)>,
    encode: fn(f32) -> [u8; 4],
}

impl Frame {
    pub(super) fn new(grid: &Georeference, starts: impl Iterator<Item = u64>, encode: fn(f32) -> [u8; 4]) -> Self {
        Self { nx: grid.nx(), arrays: starts.map(|start| (start, RowCursor::new(grid))).collect(), encode }
    }

    pub(super) fn write_rows(&mut self, file: &mut (impl Write + Seek), variable: usize, block: &[f64]) -> Result<()> {
        let count = self.arrays.len();
        let (start, cursor) = self
            .arrays
            .get_mut(variable)
            .ok_or_else(|| ErrorKind::value("the variable", variable, format!("below {count}")))?;
        let mut advanced = cursor.clone();
        let first_cell = advanced.advance(block)?.start * self.nx;
        file.seek(SeekFrom::Start(*start + first_cell as u64 * VALUE_BYTES))?;
        for part in block.chunks(1 << 16) {
            let bytes: Vec<[u8; 4]> = part.iter().map(|&value| (self.encode)(value as f32)).collect();
            file.write_all(bytes.as_flattened())?;
        }
        *cursor = advanced;
        Ok(())
    }

    pub(super) fn check_complete(&self) -> Result<()> {
        self.arrays.iter().try_for_each(|(_, cursor)| cursor.check_complete())
    }
}

pub(crate) fn array_bytes(grid: &Georeference) -> u64 {
    (grid.nx() * grid.ny()) as u64 * VALUE_BYTES
}

pub(super) fn no_frame() -> ErrorKind {
    ErrorKind::missing("frame that was begun")
}

pub(super) fn other_frames() -> ErrorKind {
    let what = "resuming a file that is damaged, or has another grid or other fields,";
    ErrorKind::unsupported(what, "move it away, and the run starts a new one")
}

/// The stored dates would no longer be those of the stored times.
pub(super) fn other_start() -> ErrorKind {
    ErrorKind::conflict("its dates count from another time.start; restore that, or start anew in another folder")
}

#[cfg(test)]
pub(super) mod fixture {
    use super::*;

    pub(in crate::io) const VARIABLES: &[Variable] = &[
        Variable { name: "depth", long_name: "water depth", units: "m" },
        Variable { name: "u", long_name: "eastward velocity", units: "m s-1" },
    ];

    pub(in crate::io) fn grid(west: f64) -> Georeference {
        Georeference::new([3, 2], [west, 200.0], [10.0, 5.0]).unwrap()
    }

    /// Cell `k` of variable `v` holds `time + 10 v + k`, fed one row at a time.
    pub(in crate::io) fn write_frame(writer: &mut dyn FrameWriter, time: f64) {
        writer.begin_frame(time).unwrap();
        for j in [1.0, 0.0] {
            for v in 0..2 {
                writer.write_rows(v, &[0.0, 1.0, 2.0].map(|i| time + 10.0 * v as f64 + 3.0 * j + i)).unwrap();
            }
        }
        writer.end_frame().unwrap();
    }

    pub(in crate::io) fn abandon_frame(writer: &mut dyn FrameWriter) {
        writer.begin_frame(999.0).unwrap();
        writer.write_rows(0, &[9.0; 6]).unwrap();
        assert!(writer.end_frame().is_err());
    }
}
