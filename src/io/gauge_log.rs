//! The readings of gauges or sections as CSV, written as the run goes.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use super::atomic;
use super::error::{ErrorKind, Result, with_file};

pub(super) const GAUGE_HEADER: &str = "time_s,gauge,depth_m,level_m,u_m_s,v_m_s\n";
pub(super) const SECTION_HEADER: &str = "time_s,section,discharge_m3_s\n";

/// Each time's rows reach the file in one write, so a run that dies keeps all the earlier ones.
pub(crate) struct GaugeLog {
    path: PathBuf,
    file: File,
    length: u64,
    names: Vec<String>,
}

impl GaugeLog {
    pub(crate) fn create<'a>(path: &Path, header: &str, names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        atomic::write(path, header.as_bytes())?;
        Self::resume(path, header, names, f64::NEG_INFINITY)
    }

    /// Keeps the complete sets of rows up to and including `time`, and continues after them.
    pub(crate) fn resume<'a>(
        path: &Path,
        header: &str,
        names: impl IntoIterator<Item = &'a str>,
        time: f64,
    ) -> Result<Self> {
        with_file(path, || {
            let names: Vec<String> = names.into_iter().map(spreadsheet_text).collect();
            let length = kept_length(path, header, &names, time)?;
            File::options().write(true).open(path)?.set_len(length)?;
            let file = File::options().append(true).open(path)?;
            Ok(Self { path: path.to_owned(), file, length, names })
        })
    }

    /// Appends the values of each gauge, in the order of the names.
    pub(crate) fn write<const N: usize>(&mut self, time: f64, readings: &[[f64; N]]) -> Result<()> {
        with_file(&self.path, || {
            ErrorKind::check_count("gauge readings", self.names.len(), readings.len())?;
            let row = |(name, values): (_, &[f64; N])| {
                format!("{time},{name},{}\n", values.map(|value| format!("{value:?}")).join(","))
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

    pub(crate) fn sync(&self) -> Result<()> {
        with_file(&self.path, || Ok(self.file.sync_data()?))
    }
}

fn kept_length(path: &Path, header: &str, names: &[String], last_time: f64) -> Result<u64> {
    let mut file = BufReader::new(File::open(path)?);
    let mut bytes = Vec::new();
    let mut read = file.read_until(b'\n', &mut bytes)?;
    if bytes != header.as_bytes() {
        return Err(ErrorKind::value("the header", String::from_utf8_lossy(&bytes).trim(), header.trim()).on_line(1));
    }
    let mut kept = read;
    for (index, name) in names.iter().cycle().enumerate() {
        bytes.clear();
        read += file.read_until(b'\n', &mut bytes)?;
        let Some(row) = bytes.strip_suffix(b"\n").map(String::from_utf8_lossy) else {
            break;
        };
        let time = row.split_once(',').filter(|(_, rest)| rest.starts_with(&format!("{name},")));
        match time.and_then(|(time, _)| time.parse::<f64>().ok()) {
            None => {
                return Err(ErrorKind::value("the row", row, format!("a reading of {name}")).on_line(index + 2));
            }
            Some(time) if time > last_time => break,
            Some(_) if (index + 1) % names.len() == 0 => kept = read,
            Some(_) => {}
        }
    }
    Ok(kept as u64)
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
        let mut log = GaugeLog::create(&path, GAUGE_HEADER, ["a", "b"]).unwrap();
        log.write(0.0, &[[1.0, 2.0, 3.0, 4.0], [0.5; 4]]).unwrap();
        let first = format!("{GAUGE_HEADER}0,a,1.0,2.0,3.0,4.0\n0,b,0.5,0.5,0.5,0.5\n");
        assert_eq!(content(), first);
        log.write(10.0, &[[1.0; 4]; 2]).unwrap();
        let both = content();

        assert!(GaugeLog::resume(&path, GAUGE_HEADER, ["a", "c"], 0.0).is_err());
        assert_eq!(content(), both);
        GaugeLog::resume(&path, GAUGE_HEADER, ["a", "b"], 0.0).unwrap();
        assert_eq!(content(), first);
        std::fs::write(&path, &both[..both.len() - 3]).unwrap();
        let mut log = GaugeLog::resume(&path, GAUGE_HEADER, ["a", "b"], 10.0).unwrap();
        log.write(10.0, &[[1.0; 4]; 2]).unwrap();
        assert_eq!(content(), both);
    }
}
