//! The framing of a checkpoint: tagged records, each checked before any of it is believed.

use std::io::{Read, Write};

use crc32fast::Hasher;

use crate::{
    error::{CheckpointFault, Error, Result},
    real::Real,
};

const MAGIC: [u8; 8] = *b"\x89SWCKP\r\n";
const VERSION: u32 = 1;

/// Names a record. A reader may skip one that it does not know if the first letter is lower case.
pub(super) type Tag = [u8; 4];

/// The bytes that a value of `T` is stored in.
pub(super) fn width<T: Real>() -> usize {
    if T::epsilon() < T::of(1e-10) { 8 } else { 4 }
}

fn failed(cause: std::io::Error) -> Error {
    CheckpointFault::Io(cause).error()
}

/// The content of a record that is being written.
#[derive(Default)]
pub(super) struct Payload(pub(super) Vec<u8>);

impl Payload {
    pub(super) fn integer(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    pub(super) fn count(&mut self, value: usize) {
        self.integer(value as u64);
    }

    pub(super) fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.bytes());
    }

    pub(super) fn reals<T: Real>(&mut self, values: &[T]) {
        if width::<T>() == 8 {
            self.0.extend(values.iter().flat_map(|value| value.as_f64().to_le_bytes()));
        } else {
            self.0.extend(values.iter().flat_map(|value| (value.as_f64() as f32).to_le_bytes()));
        }
    }
}

pub(super) struct Writer<'a> {
    sink: &'a mut dyn Write,
    /// Of all bytes so far but the checksums, so that records cannot be dropped or swapped unseen.
    checksum: Hasher,
}

impl<'a> Writer<'a> {
    pub(super) fn start(sink: &'a mut dyn Write) -> Result<Self> {
        let mut writer = Self { sink, checksum: Hasher::new() };
        writer.checked(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
        Ok(writer)
    }

    pub(super) fn record(&mut self, tag: Tag, fill: impl FnOnce(&mut Payload)) -> Result<()> {
        let mut payload = Payload::default();
        fill(&mut payload);
        self.checked(&[&tag[..], &(payload.0.len() as u64).to_le_bytes()].concat())?;
        self.checked(&payload.0)
    }

    pub(super) fn flush(self) -> Result<()> {
        self.sink.flush().map_err(failed)
    }

    fn checked(&mut self, bytes: &[u8]) -> Result<()> {
        self.checksum.update(bytes);
        let checksum = self.checksum.clone().finalize().to_le_bytes();
        [bytes, &checksum].iter().try_for_each(|bytes| self.sink.write_all(bytes)).map_err(failed)
    }
}

/// Reads records, and the values in the current one.
pub(super) struct Reader<'a> {
    source: &'a mut dyn Read,
    checksum: Hasher,
    /// The bytes read so far, and those before the current record.
    length: u64,
    offset: u64,
    tag: Tag,
    /// Whether the current record has only been looked at.
    peeked: bool,
    payload: Vec<u8>,
    used: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn start(source: &'a mut dyn Read) -> Result<Self> {
        let (checksum, payload) = (Hasher::new(), Vec::new());
        let mut reader = Self { source, checksum, length: 0, offset: 0, tag: [0; 4], peeked: false, payload, used: 0 };
        let start = reader.checked(12);
        if reader.payload.iter().zip(MAGIC).any(|(&found, magic)| found != magic) {
            return Err(CheckpointFault::NotACheckpoint.error());
        }
        start?;
        reader.array::<8>()?;
        match u32::from_le_bytes(reader.array()?) {
            VERSION => Ok(reader),
            0 => Err(reader.damaged("there is no version 0")),
            version => Err(CheckpointFault::Newer { what: format!("version {version}") }.error()),
        }
    }

    /// Whether the next record that must be understood has this tag.
    pub(super) fn is_next(&mut self, tag: Tag) -> Result<bool> {
        if !self.peeked && self.used < self.payload.len() {
            return Err(self.damaged("it is too long"));
        }
        while !self.peeked {
            self.offset = self.length;
            self.checked(12)?;
            self.tag = self.array()?;
            let length = self.integer()?;
            self.checked(length)?;
            self.peeked = !self.tag[0].is_ascii_lowercase();
        }
        Ok(self.tag == tag)
    }

    /// Moves on to the next record, which must have this tag.
    pub(super) fn open(&mut self, tag: Tag) -> Result<()> {
        if !self.is_next(tag)? {
            // The checksums hold, so this is what was written.
            return Err(CheckpointFault::Newer { what: format!("a section {}", self.tag.escape_ascii()) }.error());
        }
        self.peeked = false;
        Ok(())
    }

    /// Passes over the rest of the current record.
    pub(super) fn skip(&mut self) {
        self.used = self.payload.len();
    }

    pub(super) fn damaged(&self, reason: &'static str) -> Error {
        CheckpointFault::Damaged { offset: self.offset, reason }.error()
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = *self.payload[self.used..].first_chunk().ok_or_else(|| self.damaged("it is too short"))?;
        self.used += N;
        Ok(bytes)
    }

    pub(super) fn integer(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        self.integer()?.try_into().map_err(|_| self.damaged("a count is too large"))
    }

    pub(super) fn text(&mut self) -> Result<String> {
        let bytes = (0..self.count()?).map(|_| self.array().map(u8::from_le_bytes)).collect::<Result<_>>()?;
        String::from_utf8(bytes).map_err(|_| self.damaged("a name is not UTF-8"))
    }

    /// A number that `allowed` accepts.
    pub(super) fn real<T: Real>(&mut self, allowed: impl Fn(f64) -> bool) -> Result<T> {
        let value = if width::<T>() == 8 {
            f64::from_le_bytes(self.array()?)
        } else {
            f32::from_le_bytes(self.array()?).into()
        };
        if allowed(value) { Ok(T::of(value)) } else { Err(self.damaged("a value is out of range")) }
    }

    /// Reads `length` bytes as the payload, and their checksum. Memory grows only as bytes arrive.
    fn checked(&mut self, length: u64) -> Result<()> {
        let (mut stored, wanted) = (Vec::new(), [length, 4]);
        self.payload.clear();
        self.used = 0;
        for (buffer, wanted) in [&mut self.payload, &mut stored].into_iter().zip(wanted) {
            let found = self.source.take(wanted).read_to_end(buffer).map_err(failed)? as u64;
            self.length += found;
            if found < wanted {
                return Err(CheckpointFault::Truncated { length: self.length }.error());
            }
        }
        self.checksum.update(&self.payload);
        if stored == self.checksum.clone().finalize().to_le_bytes() {
            Ok(())
        } else {
            Err(self.damaged("its checksum fails"))
        }
    }
}
