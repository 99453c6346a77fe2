//! Time series of cell fields for ParaView: a `.pvd` index, and one `.vti` image per frame.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::atomic::{self, AtomicFile};
use super::error::{Result, with_file};
use super::frames::{Frame, FrameWriter, Variable, array_bytes, no_frame, other_frames};
use super::georeference::Georeference;

/// Each array is preceded by its length.
const LENGTH_BYTES: u64 = 8;
pub(super) const INDEX_START: &str = r#"<?xml version="1.0"?>
<VTKFile type="Collection" version="1.0">
<Collection>
"#;
const INDEX_END: &str = "</Collection>\n</VTKFile>\n";
pub(super) const FRAME_START: &str = r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
"#;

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
        let writer = Self::new(path, grid, variables, Vec::new());
        writer.write_index()?;
        Ok(writer)
    }

    /// Goes on with a series made for the same grid and variables. Opening changes nothing.
    pub(crate) fn open(path: &Path, grid: &Georeference, variables: &[Variable]) -> Result<Self> {
        with_file(path, || {
            let index = String::from_utf8_lossy(&fs::read(path)?).into_owned();
            let mut writer = Self::new(path, grid, variables, Vec::new());
            let lines = index.strip_prefix(INDEX_START).ok_or_else(other_frames)?.split_inclusive('\n');
            // A line that a power cut tore has no end.
            for line in lines.filter(|line| line.ends_with('\n') && !INDEX_END.contains(line)) {
                let time = line.split('"').nth(1).and_then(|time| time.parse().ok());
                let time = time.filter(|&time| line == writer.entry(writer.times.len(), time));
                writer.times.push(time.ok_or_else(other_frames)?);
            }
            // The user may have deleted frames to make room.
            let stored = (0..writer.times.len()).rev().find_map(|frame| File::open(writer.frame_path(frame)).ok());
            if let Some(file) = stored {
                let (expected, mut found) = (writer.frame_header(), Vec::new());
                file.take(expected.len() as u64).read_to_end(&mut found)?;
                if found != expected.as_bytes() {
                    return Err(other_frames().into());
                }
            }
            Ok(writer)
        })
    }

    fn new(path: &Path, grid: &Georeference, variables: &[Variable], times: Vec<f64>) -> Self {
        Self { path: path.to_owned(), grid: grid.clone(), variables: variables.to_vec(), times, frame: None }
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
            r#"{FRAME_START}<ImageData WholeExtent="{extent}" Origin="{x} {y} 0" Spacing="{dx} {dy} 1">
<Piece Extent="{extent}">
<CellData>
{arrays}</CellData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_"#
        )
    }

    fn entry(&self, frame: usize, time: f64) -> String {
        let folder = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = folder.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        format!("<DataSet timestep=\"{time}\" file=\"{folder}/{}\"/>\n", frame_name(frame))
    }

    fn write_index(&self) -> Result<()> {
        let folder = self.path.with_extension("");
        with_file(&folder, || Ok(fs::create_dir_all(&folder)?))?;
        let entries: String = self.times.iter().enumerate().map(|(frame, &time)| self.entry(frame, time)).collect();
        atomic::write(&self.path, [INDEX_START, &entries, INDEX_END].concat().as_bytes())
    }

    /// Lists the next frame in one write. To write the index anew would cost the square of the frames.
    fn extend_index(&self, time: f64) -> Result<()> {
        if !self.path.exists() {
            self.write_index()?;
        }
        let mut file = File::options().write(true).open(&self.path)?;
        let start = file.seek(SeekFrom::End(-(INDEX_END.len() as i64)))?;
        let mut end_with = |text: &str| {
            file.seek(SeekFrom::Start(start))?;
            file.write_all(text.as_bytes())?;
            file.set_len(start + text.len() as u64)?;
            file.sync_data()
        };
        let extended = end_with(&(self.entry(self.times.len(), time) + INDEX_END));
        // A full disk must not leave half a line; the first error is the one to report.
        Ok(extended.inspect_err(|_| drop(end_with(INDEX_END)))?)
    }
}

fn frame_name(frame: usize) -> String {
    format!("{frame:06}.vti")
}

/// The number of the frame that a file of this name holds.
pub(super) fn frame_number(name: &str) -> Option<usize> {
    name.strip_suffix(".vti")?.parse().ok().filter(|&frame| frame_name(frame) == name)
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
        with_file(&self.path.clone(), || {
            let (time, file, frame) = self.frame.take().ok_or_else(no_frame)?;
            frame.check_complete()?;
            file.commit()?;
            self.extend_index(time)?;
            self.times.push(time);
            Ok(())
        })
    }

    fn times(&mut self) -> Result<Vec<f64>> {
        Ok(self.times.clone())
    }

    fn truncate(&mut self, frames: usize) -> Result<()> {
        let listed = self.times.len();
        self.times.truncate(frames);
        self.write_index()?;
        // A run that was killed may have stored one frame more than it listed.
        let mut dropped = (self.times.len()..=listed).rev().map(|frame| self.frame_path(frame));
        dropped.try_for_each(|path| if path.is_file() { atomic::remove(&path) } else { Ok(()) })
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
        let open = |west| VtkWriter::open(&path, &grid(west), VARIABLES);
        let mut writer = VtkWriter::create(&path, &grid(0.0), VARIABLES).unwrap();
        write_frame(&mut writer, 0.0);
        write_frame(&mut writer, 100.0);
        let unbroken = content();
        let mut array = 24u64.to_le_bytes().to_vec();
        array.extend((110..116).flat_map(|value| (value as f32).to_le_bytes()));
        array.extend(b"\n</AppendedData>\n</VTKFile>\n");
        assert!(unbroken[1].ends_with(&array));

        abandon_frame(&mut writer);
        assert!(open(1.0).is_err(), "a shifted grid");
        let mut writer = open(0.0).unwrap();
        assert_eq!(writer.times().unwrap(), [0.0, 100.0]);
        assert_eq!((content(), files()), (unbroken.clone(), 2));
        writer.truncate(1).unwrap();
        assert_eq!(files(), 1);
        write_frame(&mut writer, 100.0);
        assert_eq!(content(), unbroken);
    }
}
