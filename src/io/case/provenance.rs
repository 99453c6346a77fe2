//! Tells the results of an earlier run from the user's files of the same names.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde_json::Value;

use super::output::{CHECKPOINT, FLOWS, FieldFormat, GAUGES, MAPS, PICTURE, SECTIONS, SUMMARY, TRACER_MAP};
use crate::io::flow_log::FLOW_HEADER;
use crate::io::gauge_log::{GAUGE_HEADER, SECTION_HEADER, dated};
use crate::io::netcdf_layout::Layout;
use crate::io::vtk::{FRAME_START, INDEX_START};

/// The key of the summary that vouches for the maps and the picture.
pub(super) const CHECKSUMS: &str = "checksums";
/// The maps that every release has written.
const WHOLE_SET: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Author {
    Run,
    /// It could pass for a result, yet may hold the user's work.
    Doubtful,
    User,
}

/// What a folder says of the run that last wrote to it.
pub(super) struct Provenance<'a> {
    folder: &'a Path,
    summary: Option<Value>,
    /// See [`Lock`](super::lock::Lock).
    claimed: &'a [String],
}

impl<'a> Provenance<'a> {
    pub(super) fn read(folder: &'a Path, claimed: &'a [String]) -> Self {
        let file = File::open(folder.join(SUMMARY)).ok();
        let summary = file.and_then(|file| serde_json::from_reader::<_, Value>(io::BufReader::new(file)).ok());
        let is_ours = |summary: &Value| ["finished", "volume_accounts"].iter().all(|key| summary.get(key).is_some());
        Self { folder, summary: summary.filter(is_ours), claimed }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.summary.as_ref().is_some_and(|summary| summary["finished"] == true)
    }

    /// Of an existing file with the name of a result.
    pub(super) fn author(&self, name: &str) -> Author {
        let path = self.folder.join(name);
        let is_ours = match name {
            _ if self.claimed.iter().any(|claimed| claimed == name) => true,
            CHECKPOINT => true,
            SUMMARY => self.summary.is_some(),
            GAUGES => starts_with(&path, GAUGE_HEADER) || starts_with(&path, &dated(GAUGE_HEADER)),
            SECTIONS => starts_with(&path, SECTION_HEADER) || starts_with(&path, &dated(SECTION_HEADER)),
            FLOWS => starts_with(&path, FLOW_HEADER) || starts_with(&path, &dated(FLOW_HEADER)),
            _ if name == FieldFormat::Vtk.file() => starts_with(&path, INDEX_START),
            _ if name == FieldFormat::NetCdf.file() => {
                File::open(path).and_then(Layout::read).is_ok_and(|layout| layout.is_by_this_crate())
            }
            _ if name.ends_with(".vti") => starts_with(&path, FRAME_START),
            _ => return self.author_of_map(name),
        };
        if is_ours { Author::Run } else { Author::User }
    }

    fn author_of_map(&self, name: &str) -> Author {
        if let Some(checksums) = self.summary.as_ref().and_then(|summary| summary.get(CHECKSUMS)) {
            return match checksums.get(name) {
                None => Author::User,
                Some(listed) if checksum(&self.folder.join(name)).is_ok_and(|found| *listed == found) => Author::Run,
                Some(_) => Author::Doubtful,
            };
        }
        if name.starts_with(TRACER_MAP) {
            return Author::User;
        }
        // Version 0.1 listed nothing, and a summary may be lost; but maps come in sets.
        let ending = if name.ends_with(".tif") { "tif" } else { "asc" };
        let set = MAPS.iter().filter(|map| self.folder.join(map).with_extension(ending).is_file()).count();
        match (self.summary.is_some(), name == PICTURE) {
            (true, true) => Author::Run,
            (true, false) if set >= WHOLE_SET => Author::Run,
            (_, false) if set > 1 => Author::Doubtful,
            _ => Author::User,
        }
    }
}

/// The CRC-32 of a file, in hexadecimal.
pub(super) fn checksum(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut block) = (File::open(path)?, crc32fast::Hasher::new(), Vec::new());
    while file.by_ref().take(1 << 16).read_to_end(&mut block)? > 0 {
        hasher.update(&block);
        block.clear();
    }
    Ok(format!("{:08x}", hasher.finalize()))
}

fn starts_with(path: &Path, start: &str) -> bool {
    let mut found = vec![0; start.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut found)).is_ok() && found == start.as_bytes()
}
