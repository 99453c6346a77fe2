//! Where a stored NetCDF file keeps its frames, read from its own header.
//!
//! Releases differ in their attributes, and so in their offsets, yet each must go on with the frames
//! of the others.

use std::io::{self, Read, Seek, SeekFrom};

/// The classic format with 64-bit offsets.
pub(super) const MAGIC: &[u8; 4] = b"CDF\x02";
/// The bytes in a value of each of the format's types, whose codes count from 1.
const TYPE_BYTES: [u64; 6] = [1, 1, 2, 4, 4, 8];

pub(super) struct Layout {
    /// The frames that the header counts.
    pub(super) frames: usize,
    pub(super) records_start: u64,
    /// The units of the time, and the comment on it.
    pub(super) time: [Vec<u8>; 2],
    /// The global attribute that names the program.
    source: Vec<u8>,
    /// The name and the size of each variable of a frame, in their order.
    record: Vec<(Vec<u8>, u64)>,
    /// The values of `x` and `y`.
    coordinates: Vec<Vec<u8>>,
}

impl Layout {
    pub(super) fn read(file: impl Read + Seek) -> io::Result<Self> {
        let mut header = Decoder(io::BufReader::new(file));
        if header.bytes(4)? != MAGIC {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let frames = header.integer()? as usize;
        let lengths = header.list(|header| header.name().and_then(|_| header.integer()))?;
        let source = header.attributes()?.into_iter().find(|(name, _)| name == b"source").unwrap_or_default().1;
        let (mut record, mut starts, mut axes) = (Vec::new(), Vec::new(), Vec::new());
        let mut time = [Vec::new(), Vec::new()];
        header.list(|header| {
            let name = header.name()?;
            let dimensions = (0..header.integer()?).map(|_| header.integer()).collect::<io::Result<Vec<_>>>()?;
            let attributes = header.attributes()?;
            if name == b"time" {
                let text =
                    |key: &str| attributes.iter().find(|(own, _)| own == key.as_bytes()).map(|(_, text)| text.clone());
                time = ["units", "comment"].map(|key| text(key).unwrap_or_default());
            }
            let (_type, bytes, start) = (header.integer()?, header.integer()?, header.number(8)?);
            // The dimension that grows is listed with no length.
            if dimensions.first().and_then(|&first| lengths.get(first as usize)) == Some(&0) {
                record.push((name, bytes));
                starts.push(start);
            } else if name == b"x" || name == b"y" {
                axes.push((start, bytes));
            }
            Ok(())
        })?;
        let values = |(start, bytes)| header.0.seek(SeekFrom::Start(start)).and_then(|_| header.bytes(bytes));
        let coordinates = axes.into_iter().map(values).collect::<io::Result<_>>()?;
        let records_start = *starts.first().ok_or(io::ErrorKind::InvalidData)?;
        Ok(Self { frames, records_start, time, source, record, coordinates })
    }

    /// Whether a frame of one file is a frame of the other.
    pub(super) fn has_frames_like(&self, other: &Self) -> bool {
        self.record == other.record && self.coordinates == other.coordinates
    }

    pub(super) fn is_by_this_crate(&self) -> bool {
        self.source.starts_with(env!("CARGO_PKG_NAME").as_bytes())
    }
}

/// Big-endian items, each padded to four bytes.
struct Decoder<R>(R);

impl<R: Read> Decoder<R> {
    /// Grows only as bytes arrive, so a damaged length allocates no more than the file holds.
    fn bytes(&mut self, len: u64) -> io::Result<Vec<u8>> {
        let (padded, mut bytes) = (len.next_multiple_of(4), Vec::new());
        if (self.0.by_ref().take(padded).read_to_end(&mut bytes)? as u64) < padded {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        bytes.truncate(len as usize);
        Ok(bytes)
    }

    fn number(&mut self, len: u64) -> io::Result<u64> {
        Ok(self.bytes(len)?.into_iter().fold(0, |number, byte| number << 8 | u64::from(byte)))
    }

    fn integer(&mut self) -> io::Result<u64> {
        self.number(4)
    }

    fn name(&mut self) -> io::Result<Vec<u8>> {
        self.integer().and_then(|len| self.bytes(len))
    }

    fn list<V>(&mut self, mut item: impl FnMut(&mut Self) -> io::Result<V>) -> io::Result<Vec<V>> {
        let (_tag, count) = (self.integer()?, self.integer()?);
        (0..count).map(|_| item(self)).collect()
    }

    fn attributes(&mut self) -> io::Result<Vec<(Vec<u8>, Vec<u8>)>> {
        self.list(|header| {
            let (name, code, count) = (header.name()?, header.integer()?, header.integer()?);
            let width = TYPE_BYTES.get((code as usize).wrapping_sub(1)).ok_or(io::ErrorKind::InvalidData)?;
            Ok((name, header.bytes(width * count)?))
        })
    }
}
