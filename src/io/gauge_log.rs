//! The readings of gauges or sections as CSV, written as the run goes.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::error::{ErrorKind, Result, with_file};
use super::frames::other_start;
use super::{Date, atomic};

pub(super) const GAUGE_HEADER: &str = "time_s,gauge,depth_m,level_m,u_m_s,v_m_s\n";
pub(super) const SECTION_HEADER: &str = "time_s,section,discharge_m3_s\n";
const REMEDY: &str = "move the file away, and the run starts a new one";

/// A `header` with a last column for the date.
pub(super) fn dated(header: &str) -> String {
    header.replace('\n', ",date\n")
}

/// Each time's rows reach the file in one write, so a run that dies keeps all the earlier ones.
pub(crate) struct GaugeLog {
    path: PathBuf,
    file: File,
    length: u64,
    names: Vec<String>,
    /// The date of time zero, if the rows end with their dates.
    start: Option<Date>,
}

impl GaugeLog {
    pub(crate) fn create<'a>(
        path: &Path,
        header: &str,
        names: impl IntoIterator<Item = &'a str>,
        start: Option<&Date>,
    ) -> Result<Self> {
        atomic::write(path, start.map_or(header.into(), |_| dated(header)).as_bytes())?;
        let (mut log, _) = Self::open(path, header, names, start, f64::NEG_INFINITY)?;
        log.truncate()?;
        Ok(log)
    }

    /// Goes on after the rows up to and including `time`, whichever gauges they are of. Also gives the
    /// time of the last of those, and every later time. Nothing changes until [`truncate`](Self::truncate).
    /// A file that has no dates goes on without them.
    pub(crate) fn open<'a>(
        path: &Path,
        header: &str,
        names: impl IntoIterator<Item = &'a str>,
        start: Option<&Date>,
        time: f64,
    ) -> Result<(Self, Vec<f64>)> {
        with_file(path, || {
            let names = names.into_iter().map(spreadsheet_text).collect();
            let (length, times, is_dated) = survey(path, header, start, time)?;
            let file = File::options().write(true).open(path)?;
            Ok((Self { path: path.to_owned(), file, length, names, start: start.filter(|_| is_dated).cloned() }, times))
        })
    }

    /// Drops the later rows, and a torn one.
    pub(crate) fn truncate(&mut self) -> Result<()> {
        with_file(&self.path, || {
            self.file.set_len(self.length)?;
            Ok(self.file.seek(SeekFrom::Start(self.length)).map(drop)?)
        })
    }

    /// Appends the values of each gauge, in the order of the names.
    pub(crate) fn write<const N: usize>(&mut self, time: f64, readings: &[[f64; N]]) -> Result<()> {
        with_file(&self.path, || {
            ErrorKind::check_count("gauge readings", self.names.len(), readings.len())?;
            let date = self.start.as_ref().map(|start| start.after(time)).transpose()?;
            let date = date.map(|date| format!(",{date}")).unwrap_or_default();
            let row = |(name, values): (_, &[f64; N])| {
                format!("{time},{name},{}{date}\n", values.map(|value| format!("{value:?}")).join(","))
            };
            let rows: String = self.names.iter().zip(readings).map(row).collect();
            if let Err(error) = self.file.write_all(rows.as_bytes()) {
                // A full disk must not leave half a row; the first error is the one to report.
                let _ = self.file.set_len(self.length);
                return Err(error.into());
            }
            self.length += rows.len() as u64;
            Ok(())
        })
    }

    /// Shows the time of each row that is kept, with the number of its name and its first value if the name is known.
    pub(crate) fn read_back(&self, mut show: impl FnMut(f64, Option<(usize, f64)>)) -> Result<()> {
        with_file(&self.path, || {
            let rows = BufReader::new(File::open(&self.path)?.take(self.length)).lines();
            for (row, line) in rows.zip(1..).skip(1) {
                let row = row?;
                let number = |text: &str| {
                    let value = text.split(',').next().and_then(|cell| cell.parse::<f64>().ok());
                    value.ok_or_else(|| ErrorKind::value("the row", &row, format!("a reading; {REMEDY}")).on_line(line))
                };
                let rest = row.split_once(',').map_or("", |(_, rest)| rest);
                let mut values =
                    self.names.iter().map(|name| rest.strip_prefix(name.as_str())?.strip_prefix(',')).enumerate();
                let found = values.find_map(|(name, values)| Some(number(values?).map(|value| (name, value))));
                show(number(&row)?, found.transpose()?);
            }
            Ok(())
        })
    }

    pub(crate) fn sync(&self) -> Result<()> {
        with_file(&self.path, || Ok(self.file.sync_data()?))
    }
}

/// The length of the rows up to `last_time`; their last time, followed by the later ones; and whether they
/// have dates.
fn survey(path: &Path, header: &str, start: Option<&Date>, last_time: f64) -> Result<(u64, Vec<f64>, bool)> {
    let mut file = BufReader::new(File::open(path)?);
    let (mut bytes, mut times) = (Vec::new(), Vec::new());
    let mut kept = file.read_until(b'\n', &mut bytes)?;
    let is_dated = bytes == dated(header).as_bytes();
    if is_dated && start.is_none() {
        return Err(other_start().on_line(1));
    } else if !is_dated && bytes != header.as_bytes() {
        let (found, expected) = (String::from_utf8_lossy(&bytes), format!("{}; {REMEDY}", header.trim()));
        return Err(ErrorKind::value("the header", found.trim_end_matches('\n'), expected).on_line(1));
    }
    for line in 2.. {
        bytes.clear();
        let length = file.read_until(b'\n', &mut bytes)?;
        let Some(row) = bytes.strip_suffix(b"\n").map(String::from_utf8_lossy) else {
            break;
        };
        let time = row.split_once(',').and_then(|(time, _)| time.parse::<f64>().ok());
        let Some(time) = time.filter(|time| times.last().is_none_or(|last| time >= last)) else {
            let expected = format!("a reading, in the order of time; {REMEDY}");
            return Err(ErrorKind::value("the row", row, expected).on_line(line));
        };
        if let Some(start) = start.filter(|_| is_dated && line == 2) {
            let stored = row.rsplit(',').next().and_then(|date| date.parse::<Date>().ok());
            if !stored.is_some_and(|stored| start.after(time).is_ok_and(|date| date.coincides_with(&stored))) {
                return Err(other_start().on_line(line));
            }
        }
        if time <= last_time {
            kept += length;
            times.clear();
        }
        if times.last() != Some(&time) {
            times.push(time);
        }
    }
    Ok((kept as u64, times, is_dated))
}

/// A CSV cell that a spreadsheet neither runs as a formula nor rewrites as a number or date.
fn spreadsheet_text(name: &str) -> String {
    let mut text = name.replace(char::is_control, " ");
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let is_numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && text.chars().all(|c| c.is_ascii_digit() || ".,-/:%eE+".contains(c));
    let is_shown_as_written = text.parse::<u32>().is_ok_and(|number| number.to_string() == text);
    if is_formula || (is_numeric && !is_shown_as_written) {
        text.insert(0, '\'');
    }
    // Some locales split cells at semicolons.
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        for plain in ["ch5", "P1", "44", "Pont d'Arc", "Brücke-2"] {
            assert_eq!(spreadsheet_text(plain), plain);
        }
        for guarded in ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "007", "1-2", "1e5"] {
            assert_eq!(spreadsheet_text(guarded), format!("'{guarded}"));
        }
        assert_eq!(spreadsheet_text("\t=A(\"b\",1)"), "\"' =A(\"\"b\"\",1)\"");
    }

    #[test]
    fn a_resumed_log_drops_later_and_torn_rows() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("gauges.csv");
        let content = || std::fs::read_to_string(&path).unwrap();
        let mut log = GaugeLog::create(&path, GAUGE_HEADER, ["a", "b"], None).unwrap();
        log.write(0.0, &[[1.0, 2.0, 3.0, 4.0], [0.5; 4]]).unwrap();
        let first = format!("{GAUGE_HEADER}0,a,1.0,2.0,3.0,4.0\n0,b,0.5,0.5,0.5,0.5\n");
        assert_eq!(content(), first);
        log.write(10.0, &[[1.0; 4]; 2]).unwrap();
        let both = content();

        let open = |time| GaugeLog::open(&path, GAUGE_HEADER, ["a", "b"], None, time).unwrap();
        assert_eq!((open(0.0).1, open(10.0).1, content()), (vec![0.0, 10.0], vec![10.0], both.clone()));
        std::fs::write(&path, &both[..both.len() - 3]).unwrap();
        let (mut log, _) = open(5.0);
        log.truncate().unwrap();
        assert_eq!(content(), first);
        log.write(10.0, &[[1.0; 4]; 2]).unwrap();
        assert_eq!(content(), both);
    }
}
