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
            let mut bytes = Vec::new();
            open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
            if bytes.len() as u64 > MAX_BYTES {
                let (what, limit) = ("the text file".into(), format!("{} MiB", MAX_BYTES >> 20));
                return Err(ErrorKind::TooLarge { what, limit }.into());
            }
            let (content, code_page_assumed) = match String::from_utf8(bytes) {
                Ok(content) => (content, false),
                Err(error) => (WINDOWS_1252.decode(error.as_bytes()).0.into_owned(), true),
            };
            let content = content
                .trim_start_matches('\u{feff}')
                .trim_end_matches(END_OF_FILE)
                .replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n");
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

/// Streams a text file in an encoding that extends ASCII, without its byte-order mark.
pub(super) fn open(path: &Path) -> Result<BufReader<Box<dyn Read + Send>>> {
    let mut file = File::open(path)?;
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
    let (what, advice) = match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("UTF-32 text", "save it as UTF-8"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            ("a workbook or zip archive", "save the sheet as CSV, or unpack the archive")
        }
        [0x1f, 0x8b, ..] => ("a gzip archive", "unpack it first"),
        _ => return Ok(()),
    };
    Err(ErrorKind::unsupported(what, advice))
}

/// Digits and separators in UTF-16 have a zero in every other byte; other text has no zeros.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) > head.len() / 8).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
