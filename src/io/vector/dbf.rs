//! The attributes of a shapefile, as text. The crate `dbase` drops deleted rows without telling, which
//! would give the later shapes the attributes of others.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::io::error::{ErrorKind, Result};

/// The bytes of the file's header, and of each field's description.
const BLOCK: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

/// The names and values of a row, unless it is deleted.
pub(super) type Record = Option<Vec<(String, String)>>;

/// `code_page` is the content of a `.cpg` file.
pub(super) fn parse(bytes: &[u8], code_page: &str) -> Result<Vec<Record>> {
    let damaged = || ErrorKind::conflict("the table of attributes is damaged or cut short");
    let header: &[u8; BLOCK] = bytes.first_chunk().ok_or_else(damaged)?;
    let number =
        |at: std::ops::Range<usize>| header[at].iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
    let (count, start, length) = (number(4..8), number(8..10), number(10..12));

    let label = code_page.trim().trim_start_matches("ANSI ").replace("8859", "iso-8859-").replace("--", "-");
    let stated = [code_page.trim().to_owned(), format!("windows-{label}"), label];
    let stated = stated.iter().find_map(|label| Encoding::for_label(label.as_bytes()));
    let text = |bytes: &[u8]| {
        let encoding = stated.unwrap_or(if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 });
        encoding.decode_without_bom_handling(bytes).0.split('\0').next().unwrap_or("").trim().to_owned()
    };
    let descriptions = bytes.get(BLOCK..start).ok_or_else(damaged)?.chunks_exact(BLOCK);
    let fields: Vec<_> = descriptions
        .take_while(|field| field[0] != END_OF_FIELDS)
        .map(|field| (text(&field[..11]), field[11], usize::from(field[16])))
        .collect();
    let rows = bytes[start..].get(..count.saturating_mul(length)).ok_or_else(damaged)?;
    if fields.iter().map(|(.., width)| width).sum::<usize>() >= length {
        return Err(damaged().into());
    }
    let record = |row: &[u8]| {
        let mut end = 1;
        let attribute = |(name, kind, width): &(String, u8, usize)| {
            end += width;
            let value = text(&row[end - width..end]);
            let value = match kind {
                // Stars stand for no number.
                b'N' | b'F' if value.starts_with('*') => String::new(),
                b'N' | b'F' if value.contains('.') => value.parse().map_or(value, |number: f64| number.to_string()),
                _ => value,
            };
            (name.clone(), value)
        };
        (row[0] != DELETED).then(|| fields.iter().map(attribute).collect())
    };
    Ok(rows.chunks_exact(length).map(record).collect())
}
