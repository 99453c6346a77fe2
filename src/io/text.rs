//! The one place where bytes become text.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::{ErrorKind, Result, with_file};

/// The largest text file that is read whole.
const MAX_BYTES: u64 = 128 << 20;
/// How much of a file shows its encoding.
const HEAD_BYTES: u64 = 1024;
/// Old DOS programs end a file with this character.
pub(super) const END_OF_FILE: char = '\x1a';

/// A decoded file, without a byte-order mark and with `\n` ending its lines.
pub(crate) struct Text {
    pub(crate) content: String,
    /// The file was not Unicode, and was taken to be Windows-1252.
    code_page_assumed: bool,
}

impl Text {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        with_file(path, || {
            let (mut bytes, length) = (Vec::new(), std::fs::metadata(path)?.len());
            let too_large =
                || ErrorKind::TooLarge { what: "the text file".into(), limit: format!("{} MiB", MAX_BYTES >> 20) };
            let reader = open(path)?;
            if length > MAX_BYTES {
                return Err(too_large().into());
            }
            bytes
                .try_reserve_exact(length as usize + 1)
                .map_err(|_| ErrorKind::beyond_memory("the text file".into()))?;
            reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
            // A pipe has no length.
            if bytes.len() as u64 > MAX_BYTES {
                return Err(too_large().into());
            }
            unify_line_ends(&mut bytes);
            let (mut content, code_page_assumed) = match String::from_utf8(bytes) {
                Ok(content) => (content, false),
                Err(error) => (WINDOWS_1252.decode(error.as_bytes()).0.into_owned(), true),
            };
            content.truncate(content.trim_end_matches(END_OF_FILE).len());
            content.drain(..content.len() - content.trim_start_matches('\u{feff}').len());
            Ok(Self { content, code_page_assumed })
        })
    }

    /// Refuses a name from this text that looks garbled by the wrong code page.
    ///
    /// Western words have few accented letters among plain ones. Other scripts come out as runs
    /// of accented letters, or as stray symbols.
    pub(crate) fn check_legible(&self, name: &str) -> Result<(), ErrorKind> {
        let is_stray = |c: char| !c.is_ascii() && !('À'..='ÿ').contains(&c) && !"\u{a0}°ºª–—’€œ".contains(c);
        let has_run = || name.split(|c: char| c.is_ascii()).any(|run| run.chars().count() > 2);
        if self.code_page_assumed && (name.contains(is_stray) || has_run()) {
            return Err(ErrorKind::ambiguous(name, "the file is in an unknown code page; save it as UTF-8"));
        }
        Ok(())
    }
}

/// In place, since a copy of a large file may not fit in memory.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    let mut kept = 0;
    for index in 0..bytes.len() {
        if !matches!(bytes[index..], [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..]) {
            bytes[kept] = if bytes[index] == b'\r' { b'\n' } else { bytes[index] };
            kept += 1;
        }
    }
    bytes.truncate(kept);
}

/// The lower-case words of a heading: `Time (s)`, `time_s` and `timeS` give `time` and `s`.
pub(super) fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in heading.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether `text` is what a program writes into a field that was never set.
pub(super) fn is_placeholder(text: &str) -> bool {
    const PLACEHOLDERS: &str = "none null nil nan na unknown unspecified undefined unset notset notspecified \
        notdefined notapplicable nounit nounits unknownunit unknownunits unknowncrs unknowncoordinatesystem";
    let words = words(text).concat();
    text.chars().all(|mark| " -?_\"'<>{}[]()".contains(mark)) || PLACEHOLDERS.split(' ').any(|known| known == words)
}

/// Streams a text file in an encoding that extends ASCII, without its byte-order mark.
pub(super) fn open(path: &Path) -> Result<BufReader<Box<dyn Read + Send>>> {
    decode(File::open(path)?)
}

/// The same for bytes from elsewhere.
pub(super) fn decode(mut file: impl Read + Send + 'static) -> Result<BufReader<Box<dyn Read + Send>>> {
    let mut head = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    check_is_text(&head)?;
    let decoder = DecodeReaderBytesBuilder::new()
        .encoding(unmarked_utf16(&head))
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(Cursor::new(head).chain(file));
    Ok(BufReader::new(Box::new(decoder)))
}

fn check_is_text(head: &[u8]) -> Result<(), ErrorKind> {
    const SAVE: &str = "a series or a list of gauges must be CSV";
    const CONVERT: &str = "a series or a list of gauges must be CSV, and a raster GeoTIFF or ESRI ASCII: \
                           `gdal_translate in.tif out.tif` converts one of any format";
    let (what, advice) = match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("UTF-32 text", "save it as UTF-8"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            ("a workbook or zip archive", "save the sheet as CSV, or unpack the archive")
        }
        [0x1f, 0x8b, ..] => ("a gzip archive", "unpack it first"),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => ("a NetCDF file", CONVERT),
        [0x89, b'H', b'D', b'F', ..] => ("a NetCDF-4 or HDF5 file", CONVERT),
        [b'G', b'R', b'I', b'B', _, _, _, 1 | 2, ..] => ("a GRIB file", CONVERT),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => ("a TIFF raster in place of a text file", SAVE),
        [0, 0, 0x27, 0x0a, ..] => ("a shapefile", SAVE),
        _ if head.starts_with(b"SQLite format") => ("a GeoPackage or another database", CONVERT),
        _ if head.starts_with(b"EHFA_HEADER") => ("an ERDAS Imagine file", CONVERT),
        _ if head.starts_with(b"<VRTDataset") => ("a virtual raster", CONVERT),
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => ("a picture", CONVERT),
        _ if is_binary(head) => ("a binary file of an unknown format", CONVERT),
        _ => return Ok(()),
    };
    Err(ErrorKind::unsupported(what, advice))
}

/// Text has hardly any of the first control characters, unless it is UTF-16.
fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| (1..8).contains(*byte)).count();
    controls > 1 + head.len() / 64 && unmarked_utf16(head).is_none() && Encoding::for_bom(head).is_none()
}

/// Digits and separators in UTF-16 have a zero in every other byte; other text has no zeros.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) > head.len() / 8).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
