//! ESRI ASCII grids: a header of keys and values, then the rows from the north.

use std::collections::HashMap;
use std::fs;
use std::io::{BufReader, Bytes, Read, Write};
use std::ops::Range;
use std::path::Path;

use super::atomic::{self, AtomicFile};
use super::error::{ErrorKind, Result};
use super::georeference::Georeference;
use super::metadata::{Meaning, is_nodata};
use super::{gzip, number, rows, text};

/// Room for the largest float printed in full.
const MAX_WORD_BYTES: usize = 512;
/// How far to look for the header below a title.
const MAX_TITLE_WORDS: usize = 200;

/// The words of a text file, one at a time, since a single line may hold the whole grid.
struct Words {
    bytes: Bytes<BufReader<Box<dyn Read + Send>>>,
    /// The current word; empty at the end of the file.
    word: Vec<u8>,
    line: usize,
    next_line: usize,
    previous_byte: u8,
}

impl Words {
    fn open(path: &Path) -> Result<Self> {
        let bytes = text::decode(gzip::open(path)?)?.bytes();
        let mut words = Self { bytes, word: Vec::new(), line: 1, next_line: 1, previous_byte: 0 };
        words.advance()?;
        Ok(words)
    }

    fn advance(&mut self) -> Result<()> {
        self.word.clear();
        for byte in &mut self.bytes {
            let byte = byte?;
            let ends_line = byte == b'\r' || (byte == b'\n' && self.previous_byte != b'\r');
            self.next_line += usize::from(ends_line);
            self.previous_byte = byte;
            if !byte.is_ascii_whitespace() && char::from(byte) != text::END_OF_FILE {
                self.line = self.next_line;
                self.word.push(byte);
                if self.word.len() > MAX_WORD_BYTES {
                    let expected = "a key or a number, set off by spaces";
                    return Err(ErrorKind::value("a word", self.text(), expected).on_line(self.line));
                }
            } else if !self.word.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn text(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.word)
    }

    /// The current word as a header key, in its usual spelling.
    fn key(&self) -> Option<&'static str> {
        Some(match self.text().to_ascii_lowercase().as_str() {
            "ncols" => "ncols",
            "nrows" => "nrows",
            "xllcorner" => "xllcorner",
            "yllcorner" => "yllcorner",
            "xllcenter" | "xllcentre" => "xllcenter",
            "yllcenter" | "yllcentre" => "yllcenter",
            "cellsize" => "cellsize",
            "dx" | "xdim" | "xcellsize" => "dx",
            "dy" | "ydim" | "ycellsize" => "dy",
            "nodata_value" | "nodata" => "nodata_value",
            _ => return None,
        })
    }

    fn number(&self, name: &str) -> Result<f64> {
        let text = self.text();
        let spells_nan = || {
            let letters = text.trim_start_matches('-').to_ascii_lowercase();
            ["na", "null", "nan(ind)", "1.#qnan", "1.#ind"].contains(&&*letters).then_some(f64::NAN)
        };
        // Grids are written by programs, which never group thousands: a comma is a decimal mark.
        let value = text.parse().ok().or_else(|| number::parse_plain(&text.replace(',', "."))).or_else(spells_nan);
        value.ok_or_else(|| ErrorKind::value(name, &text, "a number").on_line(self.line))
    }
}

/// Each key's value and line.
struct Header(HashMap<&'static str, (f64, usize)>);

impl Header {
    fn read(words: &mut Words) -> Result<Self> {
        let mut header = HashMap::new();
        for _ in 0..MAX_TITLE_WORDS {
            if words.key().is_some() || words.advance().is_err() {
                break;
            }
        }
        while let Some(key) = words.key() {
            words.advance()?;
            if header.insert(key, (words.number(key)?, words.line)).is_some() {
                return Err(ErrorKind::ambiguous(key, "the header gives it twice").on_line(words.line));
            }
            words.advance()?;
        }
        if header.is_empty() {
            return Err(ErrorKind::missing("GeoTIFF signature or ESRI ASCII header (ncols, nrows, …)").into());
        }
        if !words.word.is_empty() {
            words.number("the word after the header's known keys")?;
        }
        Ok(Self(header))
    }

    fn count(&self, key: &str) -> Result<usize> {
        match self.0.get(key) {
            None => Err(ErrorKind::missing(format!("`{key}` in the header")).into()),
            Some(&(value, _)) if value >= 1.0 && value.fract() == 0.0 => Ok(value as usize),
            Some(&(value, line)) => Err(ErrorKind::value(key, value, "a positive whole number").on_line(line)),
        }
    }

    /// The value of whichever key is there, and whether that is the second.
    fn either(&self, first: &str, second: &str) -> Result<(f64, bool)> {
        match (self.0.get(first), self.0.get(second)) {
            (Some(&(value, _)), None) => Ok((value, false)),
            (None, Some(&(value, _))) => Ok((value, true)),
            (None, None) => Err(ErrorKind::missing(format!("`{first}` or `{second}` in the header")).into()),
            (Some(_), Some(&(_, line))) => {
                Err(ErrorKind::ambiguous(second, format!("the header also gives `{first}`; keep one")).on_line(line))
            }
        }
    }

    fn georeference(&self) -> Result<Georeference> {
        let size = [self.count("ncols")?, self.count("nrows")?];
        let (dx, dy) = (self.either("cellsize", "dx")?.0, self.either("cellsize", "dy")?.0);
        let edge = |(value, is_centre), spacing: f64| {
            if is_centre { value - spacing / 2.0 } else { value }
        };
        let corner =
            [edge(self.either("xllcorner", "xllcenter")?, dx), edge(self.either("yllcorner", "yllcenter")?, dy)];
        Georeference::new(size, corner, [dx, dy])
    }
}

pub(super) struct Reader {
    words: Words,
    nx: usize,
    ny: usize,
    nodata: f64,
    /// What an `.aux.xml` file adds to the header.
    meaning: Meaning,
    values_passed: usize,
}

impl Reader {
    const VALUES: &str = "values (ncols × nrows)";

    pub(super) fn open(path: &Path, meaning: Meaning) -> Result<(Self, Georeference)> {
        let mut words = Words::open(path)?;
        let header = Header::read(&mut words)?;
        let grid = header.georeference()?;
        let nodata = header.0.get("nodata_value").map_or(f64::NAN, |&(value, _)| value);
        let mut reader = Self { words, nx: grid.nx(), ny: grid.ny(), nodata, meaning, values_passed: 0 };
        // A file with fewer bytes than cells is cut short: say so before allocating for them.
        if gzip::most_bytes(path)? < (grid.nx() * grid.ny()) as u64 {
            reader.check_total()?;
        }
        Ok((reader, grid))
    }

    /// Fills the empty `values` with the rows `j`, from the south.
    pub(super) fn read_rows(&mut self, path: &Path, rows: Range<usize>, values: &mut Vec<f64>) -> Result<()> {
        let wanted = (self.ny - rows.end) * self.nx..(self.ny - rows.start) * self.nx;
        if self.values_passed > wanted.start {
            let (reopened, _) = Self::open(path, self.meaning)?;
            (self.words, self.values_passed) = (reopened.words, 0);
        }
        while self.values_passed < wanted.end && !self.words.word.is_empty() {
            if self.values_passed >= wanted.start {
                values.push(self.value()?);
            }
            self.pass_value()?;
        }
        if self.words.word.is_empty() || rows.start == 0 {
            self.check_total()?;
        }
        rows::flip(values, self.nx);
        Ok(())
    }

    fn value(&self) -> Result<f64> {
        let sample = self.words.number("a cell")?;
        match self.meaning.value(sample) {
            _ if is_nodata(sample, self.nodata) => Ok(f64::NAN),
            value if value.is_infinite() => {
                Err(ErrorKind::value("a cell", self.words.text(), "finite").on_line(self.words.line))
            }
            value => Ok(value),
        }
    }

    fn pass_value(&mut self) -> Result<()> {
        self.values_passed += 1;
        self.words.advance()
    }

    fn check_total(&mut self) -> Result<()> {
        while !self.words.word.is_empty() {
            self.pass_value()?;
        }
        ErrorKind::check_count(Self::VALUES, self.nx * self.ny, self.values_passed)
            .map_err(|kind| kind.on_line(self.words.line))
    }
}

pub(super) struct Writer {
    file: AtomicFile,
    nodata: f64,
    prj: Option<String>,
    labels: Option<String>,
}

impl Writer {
    pub(super) fn create(path: &Path, grid: &Georeference, nodata: f64) -> Result<Self> {
        let mut file = AtomicFile::create(path)?;
        let [x, y] = grid.corner();
        writeln!(file, "ncols {}\nnrows {}\nxllcorner {x}\nyllcorner {y}", grid.nx(), grid.ny())?;
        if grid.dx() == grid.dy() {
            writeln!(file, "cellsize {}", grid.dx())?;
        } else {
            writeln!(file, "dx {}\ndy {}", grid.dx(), grid.dy())?;
        }
        writeln!(file, "NODATA_value {nodata}")?;
        let prj = grid.crs.as_ref().and_then(|crs| crs.prj());
        Ok(Self { file, nodata, prj, labels: grid.labels.to_sidecar() })
    }

    pub(super) fn write_row(&mut self, row: &[f64]) -> Result<()> {
        if let Some(value) = row.iter().find(|&&value| is_nodata(value, self.nodata)) {
            return Err(ErrorKind::value("a cell", value, "distinct from the nodata value").into());
        }
        for (i, value) in row.iter().enumerate() {
            let end = if i + 1 == row.len() { '\n' } else { ' ' };
            match value.is_nan() {
                true => write!(self.file, "{}{end}", self.nodata)?,
                // The shortest text that reads back as the same bits.
                false => write!(self.file, "{value:?}{end}")?,
            }
        }
        Ok(())
    }

    pub(super) fn finish(self, path: &Path) -> Result<()> {
        let (sidecar, replaces_a_grid) = (path.with_extension("prj"), path.exists());
        match self.prj {
            Some(prj) => atomic::write(&sidecar, prj.as_bytes())?,
            // The old grid's coordinate system must not pass for the new one's.
            None if replaces_a_grid && sidecar.exists() => fs::remove_file(sidecar)?,
            None => {}
        }
        if let Some(labels) = self.labels {
            let mut sidecar = path.to_owned();
            sidecar.as_mut_os_string().push(".aux.xml");
            atomic::write(&sidecar, labels.as_bytes())?;
        }
        Ok(self.file.commit()?)
    }
}
