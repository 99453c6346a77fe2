//! Time series of cell fields as CF NetCDF, in the classic format with 64-bit offsets.
//!
//! The format suits a run that may die: frames are records at the end of the file, and a count in
//! the header, raised only when a frame is on disk, says how many are valid.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::crs::GridMapping;
use super::error::{ErrorKind, Result, with_file};
use super::frames::{Frame, FrameWriter, Variable, array_bytes, no_frame, other_frames, other_start};
use super::georeference::Georeference;
use super::netcdf_layout::{Layout, MAGIC};
use super::{Date, atomic};

/// The bytes that count the records.
const COUNT: std::ops::Range<usize> = 4..8;
const NOMINAL_TIME: &str = "The date is nominal: it stands for time zero of the run.";
const TIME_BYTES: u64 = 8;
/// NetCDF's default for floats, which every reader knows.
const FILL: f32 = 9.969_21e36;

// The format's codes for lists and types.
const DIMENSIONS: usize = 10;
const VARIABLES: usize = 11;
const ATTRIBUTES: usize = 12;
const CHAR: usize = 2;
const INT: usize = 4;
const FLOAT: usize = 5;
const DOUBLE: usize = 6;

pub(crate) struct NetCdfWriter {
    path: PathBuf,
    file: File,
    grid: Georeference,
    variables: u64,
    records_start: u64,
    frames: usize,
    frame: Option<Frame>,
}

impl NetCdfWriter {
    pub(crate) fn create(
        path: &Path,
        grid: &Georeference,
        variables: &[Variable],
        start: Option<&Date>,
    ) -> Result<Self> {
        atomic::write(path, &with_file(path, || preamble(grid, variables, start))?)?;
        Self::open(path, grid, variables, start)
    }

    /// Goes on with a file that any release made for the same grid and variables. Opening changes nothing.
    /// A file with a nominal date keeps it.
    pub(crate) fn open(path: &Path, grid: &Georeference, variables: &[Variable], start: Option<&Date>) -> Result<Self> {
        with_file(path, || {
            let expected = Layout::read(Cursor::new(preamble(grid, variables, start)?))?;
            let file = File::options().read(true).write(true).open(path)?;
            let found = Layout::read(&file).ok().filter(|found| found.has_frames_like(&expected));
            let Layout { frames, records_start, time, .. } = found.ok_or_else(other_frames)?;
            if time[1] != NOMINAL_TIME.as_bytes() && time != expected.time {
                return Err(other_start().into());
            }
            let (path, grid, variables) = (path.to_owned(), grid.clone(), variables.len() as u64);
            let mut writer = Self { path, file, grid, variables, records_start, frames, frame: None };
            let stored = writer.file.metadata()?.len().saturating_sub(records_start) / writer.record_bytes();
            writer.frames = frames.min(stored as usize);
            Ok(writer)
        })
    }

    fn record_bytes(&self) -> u64 {
        TIME_BYTES + self.variables * array_bytes(&self.grid)
    }

    fn records_end(&self) -> u64 {
        self.records_start + self.frames as u64 * self.record_bytes()
    }

    fn set_count(&mut self, frames: usize) -> Result<()> {
        self.file.seek(SeekFrom::Start(COUNT.start as u64))?;
        self.file.write_all(&(frames as u32).to_be_bytes())?;
        self.frames = frames;
        Ok(())
    }
}

impl FrameWriter for NetCdfWriter {
    fn begin_frame(&mut self, time: f64) -> Result<()> {
        let start = self.records_end();
        with_file(&self.path, || {
            self.file.seek(SeekFrom::Start(start))?;
            self.file.write_all(&time.to_be_bytes())?;
            let starts = (0..self.variables).map(|v| start + TIME_BYTES + v * array_bytes(&self.grid));
            let encode = |value: f32| if value.is_nan() { FILL } else { value }.to_be_bytes();
            self.frame = Some(Frame::new(&self.grid, starts, encode));
            Ok(())
        })
    }

    fn write_rows(&mut self, variable: usize, block: &[f64]) -> Result<()> {
        with_file(&self.path, || self.frame.as_mut().ok_or_else(no_frame)?.write_rows(&mut self.file, variable, block))
    }

    fn end_frame(&mut self) -> Result<()> {
        with_file(&self.path.clone(), || {
            self.frame.take().ok_or_else(no_frame)?.check_complete()?;
            self.file.sync_data()?;
            self.set_count(self.frames + 1)
        })
    }

    fn times(&mut self) -> Result<Vec<f64>> {
        let time = |frame: usize| {
            let (mut file, mut bytes) = (&self.file, [0; TIME_BYTES as usize]);
            file.seek(SeekFrom::Start(self.records_start + frame as u64 * self.record_bytes()))?;
            file.read_exact(&mut bytes)?;
            Ok(f64::from_be_bytes(bytes))
        };
        with_file(&self.path, || (0..self.frames).map(time).collect())
    }

    fn truncate(&mut self, frames: usize) -> Result<()> {
        with_file(&self.path.clone(), || {
            self.set_count(frames.min(self.frames))?;
            Ok(self.file.set_len(self.records_end())?)
        })
    }
}

/// A variable's entry in the header.
struct Entry<'a> {
    name: &'a str,
    dimensions: &'a [usize],
    attributes: Vec<(&'a str, Attribute<'a>)>,
    kind: usize,
    bytes: u64,
}

enum Attribute<'a> {
    Text(&'a str),
    Float(f32),
    Doubles(&'a [f64]),
}

fn texts<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<(&'a str, Attribute<'a>)> {
    pairs.into_iter().map(|(name, text)| (name, Attribute::Text(text))).collect()
}

/// All that comes before the first record: the header, the coordinates and the grid mapping.
fn preamble(grid: &Georeference, variables: &[Variable], start: Option<&Date>) -> Result<Vec<u8>> {
    if array_bytes(grid) > u64::from(u32::MAX) {
        let what = format!("a NetCDF frame of {} × {} cells", grid.nx(), grid.ny());
        return Err(ErrorKind::TooLarge { what, limit: "2³⁰ − 1 cells; use VTK".into() }.into());
    }
    let (wkt, mapping) = grid.crs.as_ref().map_or((None, None), |crs| (crs.wkt(), crs.grid_mapping()));
    let (mut entries, mut data, unit) = (Vec::new(), Vec::new(), grid.coordinate_unit().udunits());
    let axes: [(_, &[usize], _, _, _); 2] = [
        ("x", &[2], "X", "projection_x_coordinate", grid.nx()),
        ("y", &[1], "Y", "projection_y_coordinate", grid.ny()),
    ];
    for (axis, (name, dimensions, letter, standard_name, cells)) in axes.into_iter().enumerate() {
        let attributes = texts([("standard_name", standard_name), ("units", &unit), ("axis", letter)]);
        entries.push(Entry { name, dimensions, attributes, kind: DOUBLE, bytes: 8 * cells as u64 });
        data.extend((0..cells).flat_map(|i| grid.coordinate(axis, i as f64 + 0.5).to_be_bytes()));
    }
    if let Some(wkt) = &wkt {
        let mut attributes = texts([("long_name", "coordinate system"), ("crs_wkt", wkt), ("spatial_ref", wkt)]);
        if let Some(GridMapping { name, numbers }) = &mapping {
            attributes.push(("grid_mapping_name", Attribute::Text(name)));
            attributes.extend(numbers.iter().map(|(name, values)| (*name, Attribute::Doubles(values))));
        }
        entries.push(Entry { name: "crs", dimensions: &[], attributes, kind: INT, bytes: 4 });
        data.extend([0; 4]);
    }
    let units = format!("seconds since {}", start.map_or("1970-01-01 00:00:00".into(), Date::in_cf));
    let comment = match start.map(Date::has_zone) {
        None => NOMINAL_TIME,
        Some(true) => "The dates are in UTC.",
        Some(false) => "The dates are in the zone of the case, which names none.",
    };
    let attributes = texts([
        ("standard_name", "time"),
        ("units", &units),
        ("calendar", "standard"),
        ("axis", "T"),
        ("comment", comment),
    ]);
    entries.push(Entry { name: "time", dimensions: &[0], attributes, kind: DOUBLE, bytes: TIME_BYTES });
    // CF allows no grid mapping but its own. GDAL reads any other system from the attribute `crs`.
    let system = wkt.as_deref().map(|wkt| if mapping.is_some() { ("grid_mapping", "crs") } else { ("crs", wkt) });
    for variable in variables {
        let mut attributes =
            texts([("long_name", variable.long_name), ("units", variable.units)].into_iter().chain(system));
        attributes.push(("_FillValue", Attribute::Float(FILL)));
        entries.push(Entry {
            name: variable.name,
            dimensions: &[0, 1, 2],
            attributes,
            kind: FLOAT,
            bytes: array_bytes(grid),
        });
    }
    // The header holds offsets that depend on its own length.
    let length = header(grid, &entries, 0).len();
    Ok([header(grid, &entries, length as u64), data].concat())
}

fn header(grid: &Georeference, entries: &[Entry], mut offset: u64) -> Vec<u8> {
    let mut out = Encoder(MAGIC.to_vec());
    out.integers(&[0, DIMENSIONS, 3]);
    for (name, length) in [("time", 0), ("y", grid.ny()), ("x", grid.nx())] {
        out.text(name);
        out.integers(&[length]);
    }
    out.attributes(&texts([
        ("Conventions", "CF-1.8"),
        ("title", "Depth, level and velocity of a flood"),
        ("source", env!("CARGO_PKG_NAME")),
        ("history", concat!("Computed by ", env!("CARGO_PKG_NAME"))),
    ]));
    out.integers(&[VARIABLES, entries.len()]);
    for entry in entries {
        out.text(entry.name);
        out.integers(&[entry.dimensions.len()]);
        out.integers(entry.dimensions);
        out.attributes(&entry.attributes);
        out.integers(&[entry.kind, entry.bytes as usize]);
        out.0.extend(offset.to_be_bytes());
        offset += entry.bytes;
    }
    out.0
}

/// Big-endian items, each padded to four bytes.
struct Encoder(Vec<u8>);

impl Encoder {
    fn integers(&mut self, values: &[usize]) {
        self.0.extend(values.iter().flat_map(|&value| (value as u32).to_be_bytes()));
    }

    fn text(&mut self, text: &str) {
        self.integers(&[text.len()]);
        self.0.extend(text.as_bytes());
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    fn attributes(&mut self, attributes: &[(&str, Attribute)]) {
        self.integers(&[ATTRIBUTES, attributes.len()]);
        for (name, value) in attributes {
            self.text(name);
            match value {
                Attribute::Text(text) => {
                    self.integers(&[CHAR]);
                    self.text(text);
                }
                Attribute::Float(value) => {
                    self.integers(&[FLOAT, 1]);
                    self.0.extend(value.to_be_bytes());
                }
                Attribute::Doubles(values) => {
                    self.integers(&[DOUBLE, values.len()]);
                    self.0.extend(values.iter().flat_map(|value| value.to_be_bytes()));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::frames::fixture::{self, abandon_frame, grid, write_frame};
    use super::*;

    #[test]
    fn only_ended_frames_count_and_a_resumed_file_equals_an_unbroken_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("fields.nc");
        let content = || std::fs::read(&path).unwrap();
        let open = |west| NetCdfWriter::open(&path, &grid(west), fixture::VARIABLES, None);
        let mut writer = NetCdfWriter::create(&path, &grid(0.0), fixture::VARIABLES, None).unwrap();
        write_frame(&mut writer, 0.0);
        write_frame(&mut writer, 100.0);
        let unbroken = content();
        let mut record = 100f64.to_be_bytes().to_vec();
        record.extend((100..106).chain(110..116).flat_map(|value| (value as f32).to_be_bytes()));
        assert!(unbroken.ends_with(&record));

        abandon_frame(&mut writer);
        assert_eq!(content()[COUNT], [0, 0, 0, 2]);
        assert!(open(1.0).is_err(), "a shifted grid");
        assert!(NetCdfWriter::open(&path, &grid(0.0), &fixture::VARIABLES[..1], None).is_err(), "other fields");
        let mut writer = open(0.0).unwrap();
        assert_eq!(writer.times().unwrap(), [0.0, 100.0]);
        assert!(content().starts_with(&unbroken));
        writer.truncate(1).unwrap();
        write_frame(&mut writer, 100.0);
        assert_eq!(content(), unbroken);
    }
}
