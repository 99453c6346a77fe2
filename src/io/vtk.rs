//! Time series of cell fields for ParaView: a `.pvd` index, and one `.vti` image per frame.

use std::fs;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::atomic::{self, AtomicFile};
use super::error::{ErrorKind, Result, with_file};
use super::frames::{Frame, FrameWriter, Variable, array_bytes, check_resumable, no_frame};
use super::georeference::Georeference;

/// Each array is preceded by its length.
const LENGTH_BYTES: u64 = 8;

/// The frames of `fields.pvd` are `fields/000000.vti` and so on.
pub(crate) struct VtkWriter {
    path: PathBuf,
    grid: Georeference,
    variables: Vec<Variable>,
    times: Vec<f64>,
    frame: Option<(f64, AtomicFile, Frame)>,
}

impl VtkWriter {
    pub(crate) fn create(path: &Path, grid: &Georeference, variables: &[Variable]) -> Result<Self> {
        Self::new(path, grid, variables, Vec::new()).start()
    }

    /// Keeps the first `frames` frames of a series made for the same grid and variables.
    pub(crate) fn resume(path: &Path, grid: &Georeference, variables: &[Variable], frames: usize) -> Result<Self> {
        with_file(path, || {
            let index = fs::read_to_string(path)?;
            let time = |rest: &str| rest.split('"').next()?.parse().ok();
            let times: Vec<f64> = index.split("timestep=\"").skip(1).map_while(time).take(frames).collect();
            check_resumable(frames, times.len())?;
            let writer = Self::new(path, grid, variables, times);
            if let Some(last) = frames.checked_sub(1) {
                writer.check_frame(last)?;
            }
            writer.start()
        })
    }

    fn new(path: &Path, grid: &Georeference, variables: &[Variable], times: Vec<f64>) -> Self {
        Self { path: path.to_owned(), grid: grid.clone(), variables: variables.to_vec(), times, frame: None }
    }

    /// Lists the kept frames, and removes an earlier run's later ones.
    fn start(self) -> Result<Self> {
        let folder = self.path.with_extension("");
        with_file(&folder, || Ok(fs::create_dir_all(&folder)?))?;
        self.write_index()?;
        for stale in (self.times.len()..).map(|frame| self.frame_path(frame)).take_while(|path| path.exists()) {
            with_file(&stale, || Ok(fs::remove_file(&stale)?))?;
        }
        Ok(self)
    }

    fn check_frame(&self, frame: usize) -> Result<()> {
        let (path, expected) = (self.frame_path(frame), self.frame_header());
        with_file(&path, || {
            let mut found = vec![0; expected.len()];
            std::io::Read::read_exact(&mut fs::File::open(&path)?, &mut found)?;
            if found != expected.as_bytes() {
                let what = "resuming a series with another grid or other fields";
                return Err(ErrorKind::unsupported(what, "write to a new folder").into());
            }
            Ok(())
        })
    }

    fn frame_path(&self, frame: usize) -> PathBuf {
        self.path.with_extension("").join(frame_name(frame))
    }

    fn array_offset(&self, variable: usize) -> u64 {
        variable as u64 * (LENGTH_BYTES + array_bytes(&self.grid))
    }

    fn frame_header(&self) -> String {
        let extent = format!("0 {} 0 {} 0 0", self.grid.nx(), self.grid.ny());
        let ([x, y], dx, dy) = (self.grid.corner(), self.grid.dx(), self.grid.dy());
        let array = |(index, Variable { name, .. }): (_, &Variable)| {
            let offset = self.array_offset(index);
            format!("<DataArray type=\"Float32\" Name=\"{name}\" format=\"appended\" offset=\"{offset}\"/>\n")
        };
        let arrays: String = self.variables.iter().enumerate().map(array).collect();
        format!(
            r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="{extent}" Origin="{x} {y} 0" Spacing="{dx} {dy} 1">
<Piece Extent="{extent}">
<CellData>
{arrays}</CellData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_"#
        )
    }

    fn write_index(&self) -> Result<()> {
        let folder = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = folder.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let entry = |(frame, time)| format!("<DataSet timestep=\"{time}\" file=\"{folder}/{}\"/>\n", frame_name(frame));
        let entries: String = self.times.iter().enumerate().map(entry).collect();
        let index = format!(
            r#"<?xml version="1.0"?>
<VTKFile type="Collection" version="1.0">
<Collection>
{entries}</Collection>
</VTKFile>
"#
        );
        atomic::write(&self.path, index.as_bytes())
    }
}

fn frame_name(frame: usize) -> String {
    format!("{frame:06}.vti")
}

impl FrameWriter for VtkWriter {
    fn begin_frame(&mut self, time: f64) -> Result<()> {
        let path = self.frame_path(self.times.len());
        with_file(&path, || {
            let (mut file, header) = (AtomicFile::create(&path)?, self.frame_header());
            file.write_all(header.as_bytes())?;
            let start = |variable| header.len() as u64 + self.array_offset(variable);
            let count = self.variables.len();
            for variable in 0..count {
                file.write_all(&array_bytes(&self.grid).to_le_bytes())?;
                file.seek(SeekFrom::Start(start(variable + 1)))?;
            }
            file.write_all(b"\n</AppendedData>\n</VTKFile>\n")?;
            let frame =
                Frame::new(&self.grid, (0..count).map(|variable| start(variable) + LENGTH_BYTES), f32::to_le_bytes);
            self.frame = Some((time, file, frame));
            Ok(())
        })
    }

    fn write_rows(&mut self, variable: usize, block: &[f64]) -> Result<()> {
        with_file(&self.path, || {
            let (_, file, frame) = self.frame.as_mut().ok_or_else(no_frame)?;
            frame.write_rows(file, variable, block)
        })
    }

    fn end_frame(&mut self) -> Result<()> {
        with_file(&self.path, || {
            let (time, file, frame) = self.frame.take().ok_or_else(no_frame)?;
            frame.check_complete()?;
            file.commit()?;
            self.times.push(time);
            Ok(())
        })?;
        self.write_index()
    }
}

#[cfg(test)]
mod tests {
    use super::super::frames::fixture::{VARIABLES, abandon_frame, grid, write_frame};
    use super::*;

    #[test]
    fn only_ended_frames_are_listed_and_a_resumed_series_equals_an_unbroken_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("fields.pvd");
        let content = || ["fields.pvd", "fields/000001.vti"].map(|name| fs::read(folder.path().join(name)).unwrap());
        let files = || fs::read_dir(folder.path().join("fields")).unwrap().count();
        let resume = |west, frames| VtkWriter::resume(&path, &grid(west), VARIABLES, frames);
        let mut writer = VtkWriter::create(&path, &grid(0.0), VARIABLES).unwrap();
        write_frame(&mut writer, 0.0);
        write_frame(&mut writer, 100.0);
        let unbroken = content();
        let mut array = 24u64.to_le_bytes().to_vec();
        array.extend((110..116).flat_map(|value| (value as f32).to_le_bytes()));
        array.extend(b"\n</AppendedData>\n</VTKFile>\n");
        assert!(unbroken[1].ends_with(&array));

        abandon_frame(&mut writer);
        assert!(resume(0.0, 3).is_err(), "too few frames");
        assert!(resume(1.0, 1).is_err(), "a shifted grid");
        assert_eq!((content(), files()), (unbroken.clone(), 2));
        let mut writer = resume(0.0, 1).unwrap();
        assert_eq!(files(), 1);
        write_frame(&mut writer, 100.0);
        assert_eq!(content(), unbroken);
    }
}
